import numpy as np

from isoperm.figures.theme import as_files, new_figure, theme


def power_law(seed, exponent=-0.5):
    """Collinear points on log axes, each off by some last bits."""
    x = 2.0 ** np.arange(2, 40)
    y = x**exponent * (1 + 1e-14 * np.random.default_rng(seed).standard_normal(len(x)))
    with theme():
        figure = new_figure(2, 3)
        axes = figure.subplots()
        axes.loglog(x, y, linewidth=1.5)
        axes.set_ylim(1e-7, 1)
        axes.set_axis_off()  # its many ticks are slow to draw
        return as_files(figure, "line")


def test_last_bits_of_the_data_change_no_byte_of_a_figure():
    assert power_law(0) == power_law(1) == power_law(2)
    assert power_law(0)["line.png"] != power_law(0, exponent=-0.51)["line.png"]

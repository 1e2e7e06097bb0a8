"""Draw our runs over the curves that two other papers plotted."""

from matplotlib.figure import Figure

from isoperm.figures.panels import curve, label_of, log_axes, shared_legend
from isoperm.figures.theme import Inputs, new_figure

#: Each published curve has its own dashes.
_THEIRS = {"singular value thresholding": "-", "thurstone likelihood": "--"}
#: Each of our two versions of their spectral estimator takes the look of another estimator.
_SPECTRAL = {"spectral, as described": "crl", "spectral, symmetrised": "usvt"}
_TITLES = {"bradley-terry": "Bradley-Terry", "high-snr": "High signal-to-noise ratio"}


def side_by_side(inputs: Inputs) -> Figure:
    ours, curves = inputs["published_values"], inputs["published_curves"]
    figure = new_figure(5.2)
    panels = list(figure.subplots(2, 3).flat)
    for matrix, part in ours.groupby("matrix", sort=False):
        axes = panels.pop(0)
        densest = part.sort_values("games").drop_duplicates(["n", "estimator"], keep="last")
        for name, one in curves.merge(densest[["matrix", "n", "games"]]).groupby("estimator"):
            line = {"color": "0.15", "linestyle": _THEIRS.get(name, ":"), "linewidth": 0.9}
            label, one = f"Published: {name.replace('thur', 'Thur')}", one.drop_duplicates()
            axes.plot(one["n"], one["value"], label=label, **line)
        for name, one in densest.groupby("estimator", sort=False):
            label = name.capitalize() if name in _SPECTRAL else label_of(name)
            marks = {"linestyle": "", "markerfacecolor": "none", "markersize": 4}
            curve(axes, _SPECTRAL.get(name, name), one["n"], one["ours"], label=label, **marks)
        sizes = sorted(set(part["n"]))
        log_axes(axes, sizes[:: 1 + len(sizes) // 4])
        title = _TITLES.get(matrix, matrix.replace("-", " ").capitalize())
        axes.set(title=title, ylabel=part["metric"].iloc[0])
    for unused in panels:
        unused.remove()
    shared_legend(figure)
    return figure

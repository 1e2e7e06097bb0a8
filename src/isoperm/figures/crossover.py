"""Draw the real error of the printed algorithms' orders over that of sorting by totals."""

import numpy as np
from matplotlib.figure import Figure

from isoperm.figures.panels import curve, shared_legend
from isoperm.figures.theme import GUIDE, Inputs, new_figure

#: Each choice of constants has its label, and the estimator whose look it takes.
_CONSTANTS = {
    "printed": ("printed threshold, random ties", "tds-printed"),
    "printed, ties by totals": ("printed threshold, ties by totals", "tds-authors"),
    "union-bound-strict": ("union bound, the theorem's confidence", "tds-random-ties"),
    "union-bound": ("union bound, 95%", "tds"),
}


def ratios(inputs: Inputs) -> Figure:
    frame = inputs["crossover"]
    figure = new_figure(4.6)
    panels = figure.subplots(2, frame["matrix"].nunique(), sharex=True, sharey=True)
    for row, algorithm in zip(panels, ("Algorithm 3", "Algorithm 2"), strict=True):
        matrices = frame[frame["algorithm"] == algorithm].groupby("matrix", sort=False)
        for axes, (matrix, part) in zip(row, matrices, strict=True):
            for constants, (label, style) in _CONSTANTS.items():
                own = part[part["constants"] == constants]
                x, totals = np.log10(own["n"].astype(float)), own["totals"]
                band = 2 * own["standard_error"] / totals
                curve(axes, style, x, own["error"] / totals, band, label=label, markersize=2.6)
            axes.axhline(1, color=GUIDE, linewidth=0.8, label="sorting by totals")
            curve(axes, "borda", x, own["means"] / totals, label="sorting by means", marker="")
            axes.set_yscale("symlog", linthresh=0.01, linscale=0.4)
            axes.set_yticks([0, 0.01, 0.1, 1, 10, 100], ["0", "0.01", "0.1", "1", "10", "100"])
            axes.set(title=f"{algorithm}, {matrix.replace('-', ' ')}", ylim=(-0.002, 120))
            axes.xaxis.get_major_locator().set_params(integer=True, steps=[1, 2, 4], nbins=4)
            axes.xaxis.set_major_formatter("$10^{{{x:.0f}}}$")
        row[0].set_ylabel("error / that of sorting by totals")
    for axes in panels[-1]:
        axes.set_xlabel("$n$")
    shared_legend(figure)
    return figure

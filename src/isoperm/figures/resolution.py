"""Draw the resolution of the printed algorithms, up to sizes that no simulation reaches."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from isoperm.figures.panels import curve
from isoperm.figures.theme import Inputs, new_figure

#: Each curve has its label, and the estimator whose look it takes.
_CURVES = {
    "partial-sums-printed": ("Algorithm 2", "partial-sums-printed"),
    "tds-printed": ("Algorithm 3", "tds"),
    "borda": ("graph without blocks", "borda"),
    "plain-sort": ("real error of sorting by totals", "true-order"),
}
_PRINTED = ("partial-sums-printed", "tds-printed")
_SMALL = {"markersize": 2.6}


def _against_n(axes: Axes, part: pd.DataFrame, slopes: pd.DataFrame) -> None:
    for name, (label, style) in _CURVES.items():
        own, fit = part[part["estimator"] == name], slopes.loc[name]
        if name == "plain-sort":
            curve(axes, style, own["n"], own["resolution"], label=label, marker="")
            continue
        line = {"linestyle": "-"} if name in _PRINTED else {}
        text = f"{label}: ${fit['slope']:.3f}$"
        curve(axes, style, own["n"], own["resolution"], label=text, **_SMALL, **line)
    axes.legend(loc="lower left", title=r"slope against $n \,/\, \log n$", alignment="left")


def _over_rate(frame: pd.DataFrame, power: float) -> pd.Series:
    return frame["resolution"] * (frame["n"] / np.log(frame["n"])) ** power


def _constants(axes: Axes, frame: pd.DataFrame, slopes: pd.DataFrame) -> None:
    equations = ("(3.11a)", "(3.11b)", "(3.14a)", "(3.14b)")
    printed = slopes[slopes["estimator"].isin(_PRINTED)]
    for equation, fit in zip(equations, printed.itertuples(), strict=True):
        own = frame[(frame["estimator"] == fit.estimator) & (frame["metric"] == fit.metric)]
        label = rf"{equation}, $\mathcal{{{fit.metric}}}$: {fit.constant:.0f}"
        dashes, first = ("-", 0) if fit.metric == "R" else ("--", 1)
        line = {"linestyle": dashes, "markevery": (first, 2)}
        style = _CURVES[fit.estimator][1]
        curve(axes, style, own["n"], _over_rate(own, fit.power), label=label, **_SMALL, **line)
    axes.set(title="Each theorem's constant", ylabel="resolution / the theorem's rate")
    axes.set_ylim(bottom=1)
    axes.legend(loc="lower right", ncols=2, columnspacing=1)


def _block_sizes(axes: Axes, frame: pd.DataFrame, slopes: pd.DataFrame) -> None:
    others = [name for name in slopes.index if name not in _CURVES]
    looks = zip(others, ("crl", "multiscale", "refined"), strict=False)
    lines = [(name, f"$n^{{{name.rpartition('^')[2]}}}$", style) for name, style in looks]
    for name, label, style in [
        ("borda", "none", "borda"),
        *lines,
        (_PRINTED[0], "printed", _PRINTED[0]),
    ]:
        own, text = frame[frame["estimator"] == name], f"{label}: ${slopes.loc[name, 'slope']:.2f}$"
        line = {"linestyle": "-"} if name in _PRINTED else {}
        curve(axes, style, own["n"], _over_rate(own, 0.75), label=text, **_SMALL, **line)
    axes.set(title=r"Algorithm 2's $\mathcal{R}$ with other blocks")
    axes.set(ylabel=r"resolution $/\, (\log n \,/\, n)^{3/4}$")
    axes.legend(loc="upper left", title="block size: slope", alignment="left")


def curves(inputs: Inputs) -> Figure:
    frame, slopes = inputs["resolution"].astype({"n": float}), inputs["resolution_slopes"]
    figure = new_figure(5.4)
    top, (constants, blocks) = figure.subplots(2, 2, sharex=True)
    titles = {"R": r"$\mathcal{R}$: the worst pair of rows", "F": r"$\mathcal{F}$: the mean row"}
    parts = {
        metric: (
            frame[frame["metric"] == metric],
            slopes[slopes["metric"] == metric].set_index("estimator"),
        )
        for metric in titles
    }
    for axes in figure.axes:
        axes.set(xscale="log", yscale="log")
    for axes, (metric, title) in zip(top, titles.items(), strict=True):
        _against_n(axes, *parts[metric])
        axes.set(title=title, ylabel="resolution", ylim=(frame["resolution"].min() / 300, 2))
    _constants(constants, frame, slopes)
    _block_sizes(blocks, *parts["R"])
    for axes in (constants, blocks):
        axes.set_xlabel("$n$")
        axes.xaxis.set_major_locator(LogLocator(base=1000.0))
        axes.xaxis.set_major_formatter(lambda n, _: f"$10^{{{np.log10(n):.0f}}}$")
        axes.xaxis.set_minor_locator(NullLocator())
    return figure

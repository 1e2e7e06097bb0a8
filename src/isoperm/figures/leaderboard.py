"""The envelopes of the risk, over the floor."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isoperm.figures.panels import curve, log_axes, shared_legend
from isoperm.figures.theme import GUIDE, new_figure

_LABEL = r"$\sqrt{N} \times$ worst mean error"
#: On the scale of the others, these would flatten the panel of ratios.
_NEVER_NEAR_BORDA = ("crl", "usvt")


def _panel(axes: Axes, summary: pd.DataFrame, along: str) -> None:
    for name, own in summary.groupby("estimator", sort=False):
        own = own.sort_values(along)
        root = np.sqrt(own["samples"])
        curve(axes, name, own[along], root * own["error"], 2 * root * own["standard_error"])
    points = summary.drop_duplicates(along).sort_values(along)
    floor = np.sqrt(points["samples"]) * points["floor"]
    axes.plot(points[along], floor, color="0.6", linewidth=2.5, label="van Trees floor", zorder=1)


def _against_borda(axes: Axes, summary: pd.DataFrame) -> None:
    """The bands treat the two envelopes as independent, which widens them."""
    borda = summary[summary["estimator"] == "borda"].set_index("samples")
    for name, own in summary.groupby("estimator", sort=False):
        if name not in _NEVER_NEAR_BORDA:
            own = own.set_index("samples").sort_index()
            ratio = own["error"] / borda["error"]
            relative = np.hypot(*(one["standard_error"] / one["error"] for one in (own, borda)))
            curve(axes, name, ratio.index, ratio, None if name == "borda" else 2 * ratio * relative)
    log_axes(axes, log_y=False)
    axes.set(ylabel="worst error / Borda's", ylim=(0, None))


def _mark_powers(axes: Axes, n: int, samples: pd.Series) -> None:
    powers = [power for power in (2, 3, 4) if samples.min() <= n**power <= samples.max()]
    for power in powers:
        axes.axvline(n**power, color=GUIDE, linewidth=0.5, zorder=0)
    if len(powers) > 1:
        axes.set_xticks([n**power for power in powers], [f"$n^{power}$" for power in powers])
    axes.set(title=f"$n = {n}$")


def envelopes(inputs: Mapping[str, Any], sizes: list[int], n: int) -> Figure:
    """The risk times the root of N, which is flat at the minimax rate from N = n^2 to n^4."""
    summary = inputs["leaderboard_envelopes"]
    fixed = summary[summary["n"] == n]
    figure = new_figure(3.4)
    left, middle, *right = figure.subplots(1, 2 + ("borda" in set(summary["estimator"])))
    square = summary[summary["n"].isin(sizes) & (summary["samples"] == summary["n"] ** 2)]
    _panel(left, square, "n")
    log_axes(left, sizes)
    left.set(title="$N = n^2$", ylabel=_LABEL)

    _panel(middle, fixed, "samples")
    log_axes(middle)
    scaled = np.sqrt(fixed["samples"]) * fixed["error"]
    middle.set(ylabel=_LABEL, ylim=(scaled.min() / 2, scaled.max() * 1.5))
    for axes in right:
        _against_borda(axes, fixed)
    for axes in (middle, *right):
        _mark_powers(axes, n, fixed["samples"])
    shared_legend(figure, 3)
    return figure

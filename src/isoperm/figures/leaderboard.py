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
    axes.plot(
        points[along],
        floor,
        color="0.6",
        linewidth=2.5,
        label="floor under every estimator",
        zorder=1,
    )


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


def envelopes(inputs: Mapping[str, Any], sweeps: list[list[list[int]]], n: int) -> Figure:
    """The risk times the root of N, which is flat at the minimax rate from N = n^2 to n^4.

    Above, against n at the points of three ``sweeps``. Below, against N at one ``n``.
    """
    summary = inputs["leaderboard_envelopes"]
    fixed = summary[summary["n"] == n]
    figure = new_figure(5.2)
    grid = figure.add_gridspec(2, 1)
    top, bottom = grid[0], grid[1]
    titles = ("$N = n^2 / 16$", "$N = n^2$", "$N = n^3$")
    above = top.subgridspec(1, 3).subplots(squeeze=False)[0]
    for axes, title, points in zip(above, titles, sweeps, strict=True):
        _panel(axes, summary.merge(pd.DataFrame(points, columns=["n", "samples"])), "n")
        log_axes(axes, [size for size, _ in points])
        axes.set_title(title)
    figure.axes[0].set_ylabel(_LABEL)

    panels = bottom.subgridspec(1, 1 + ("borda" in set(summary["estimator"])))
    middle, *right = panels.subplots(squeeze=False)[0]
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

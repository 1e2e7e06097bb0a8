"""Draw each estimator's worst error, above the floor."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isoperm.figures.panels import BOUND, curve, log_axes, panel_grid, shared_legend
from isoperm.figures.theme import GUIDE, WIDTH, Inputs, new_figure

_LABEL = r"$\sqrt{N} \times$ worst $\mathcal{F}$"
#: On the scale of the others, these would flatten the panel of ratios.
_NEVER_NEAR_BORDA = ("crl", "usvt")
_SETTINGS = {
    "both-permuted": "Both axes permuted",
    "rows-permuted": "Columns in a known order",
    "sst": "A tournament",
    "gaussian": "Gaussian noise",
    "wide": "A wide matrix",
    "tall": "A tall matrix",
}


def _worst_errors(axes: Axes, summary: pd.DataFrame, along: str) -> None:
    """Draw the error times the root of N, which the minimax rate keeps flat from n^2 to n^4."""
    for name, own in summary.groupby("estimator", sort=False):
        own = own.sort_values(along)
        root = np.sqrt(own["samples"])
        curve(axes, name, own[along], root * own["error"], 2 * root * own["standard_error"])
    points = summary.dropna(subset="floor").drop_duplicates(along).sort_values(along)
    if len(points):
        floor = np.sqrt(points["samples"]) * points["floor"]
        marker = "o" if len(points) == 1 else ""
        axes.plot(points[along], floor, marker=marker, label="Floor under every estimator", **BOUND)


def _against_borda(axes: Axes, summary: pd.DataFrame) -> None:
    """The bands treat the two errors as independent, which widens them."""
    borda = summary[summary["estimator"] == "borda"].set_index("samples")
    for name, own in summary.groupby("estimator", sort=False):
        if name not in _NEVER_NEAR_BORDA:
            own = own.set_index("samples").sort_index()
            ratio = own["error"] / borda["error"]
            relative = np.hypot(*(one["standard_error"] / one["error"] for one in (own, borda)))
            curve(axes, name, ratio.index, ratio, None if name == "borda" else 2 * ratio * relative)
    log_axes(axes, log_y=False)
    axes.set(ylabel=r"worst $\mathcal{F}$ / Borda's", ylim=(0, None))


def _mark_powers(axes: Axes, n: int, samples: pd.Series) -> None:
    powers = [power for power in (2, 3, 4) if samples.min() <= n**power <= samples.max()]
    for power in powers:
        axes.axvline(n**power, color=GUIDE, linewidth=0.5, zorder=0)
    if len(powers) > 1:
        axes.set_xticks([n**power for power in powers], [f"$n^{power}$" for power in powers])
    axes.set(title=f"$n = {n}$")


def _amount(points: list[list[int]], power: int) -> str:
    """Write N as a multiple of this power of n."""
    factor = points[-1][1] / points[-1][0] ** power if points else 1
    if factor < 1:
        return rf"$N = n^{power} /\, {1 / factor:.3g}$"
    return f"$N = {f'{factor:.3g}' if factor > 1 else ''}n^{power}$"


def envelopes(inputs: Inputs, sweeps: list[list[list[int]]], n: int) -> Figure:
    """Draw the worst errors against n for three ``sweeps``, and below against N at one ``n``."""
    summary = inputs["leaderboard_envelopes"]
    fixed = summary[summary["n"] == n]
    figure = new_figure(5.8)
    grid = figure.add_gridspec(2, 1)
    above = grid[0].subgridspec(1, 3).subplots(squeeze=False)[0]
    for axes, power, points in zip(above, (2, 2, 3), sweeps, strict=True):
        _worst_errors(axes, summary.merge(pd.DataFrame(points, columns=["n", "samples"])), "n")
        log_axes(axes, [size for size, _ in points])
        axes.set_title(_amount(points, power))

    below = grid[1].subgridspec(1, 1 + ("borda" in set(summary["estimator"])))
    left, *right = below.subplots(squeeze=False)[0]
    _worst_errors(left, fixed, "samples")
    log_axes(left)
    for axes in right:
        _against_borda(axes, fixed)
    for axes in (left, *right):
        _mark_powers(axes, n, fixed["samples"])
    for axes in (above[0], left):
        axes.set_ylabel(_LABEL)
    shared_legend(figure)
    return figure


def by_setting(inputs: Inputs) -> Figure:
    """Draw a panel for each setting's F, and below those one for each setting's R."""
    lines = inputs["leaderboard_settings"]
    one_a_cell = np.isclose(lines["samples"], lines["n"] ** 2, rtol=0.5)  # sides are rounded
    settings = lines[one_a_cell].groupby("setting", sort=False)
    figure, panels = panel_grid(2 * len(settings), min(len(settings), 3), height=1.7)
    for number, (setting, part) in enumerate(settings):
        frobenius, max_row = panels[number], panels[number + len(settings)]
        _worst_errors(frobenius, part, "n")
        for name, own in part.sort_values("n", kind="stable").groupby("estimator", sort=False):
            curve(max_row, name, own["n"], own["max_row_error"], 2 * own["max_row_standard_error"])
        for axes, label in ((frobenius, _LABEL), (max_row, r"worst $\mathcal{R}$")):
            log_axes(axes, part["n"])
            axes.set(title=_SETTINGS.get(setting, setting), xlabel="", ylabel=label)
    for axes in panels[-3:]:
        axes.set_xlabel("$n$")
    shared_legend(figure)
    return figure


def large_sizes(inputs: Inputs) -> Figure:
    """Draw the errors at N = n^2 on a linear scale from zero, where a slow growth shows."""
    summary = inputs["leaderboard_large"]
    figure = new_figure(2.4, 0.6 * WIDTH)
    axes = figure.subplots()
    _worst_errors(axes, summary, "n")
    log_axes(axes, summary["n"], log_y=False)
    axes.set(ylabel=r"$n \times$ worst $\mathcal{F}$", ylim=(0, 1.05 * axes.get_ylim()[1]))
    axes.legend(loc="lower right")
    return figure

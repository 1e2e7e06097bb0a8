"""Draw Figure 1 and its companions, which show matrices and the errors on them against n."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isoperm.figures.experiment import ERROR_LABEL, by_model
from isoperm.figures.looks import look
from isoperm.figures.panels import (
    curve,
    draw_matrix,
    error_curves,
    guide,
    label_of,
    legend_below,
    log_axes,
    panels_across,
    shared_legend,
    style_of,
)
from isoperm.figures.theme import GUIDE, WIDTH, Inputs, new_figure

#: The paper puts the slopes of these curves at -1/2 and -3/4.
_SORTINGS = ("borda", "tds-authors", "tds", "partial-sums")


def overview(inputs: Inputs) -> Figure:
    titles = {
        "data": "The shuffled data (white: unseen)",
        "estimate": "Our estimate, in the order it found",
        "truth": "The truth, in its hidden order",
    }
    figure = new_figure(2.35)
    for axes, (name, title) in zip(figure.subplots(1, 3), titles.items(), strict=True):
        draw_matrix(axes, inputs[name], scale="right" if name == "truth" else None)
        axes.set_title(title, size=8)
    return figure


def _slope_title(slopes: Any) -> str:
    first, last = slopes["first"].min(), slopes["last"].max()
    return "" if np.isnan(first) else f"Slopes from $n = {first:.0f}$ to ${last:.0f}$"


def _matrix_and_errors(
    matrix: pd.DataFrame, errors: pd.DataFrame, slopes: pd.DataFrame | None = None
) -> Figure:
    """The colour bar lies below the matrix, so that the errors' label is not taken for its own."""
    if panels_across(2) == 2:
        figure = new_figure(3.9)
        left, right = figure.subplots(1, 2, width_ratios=[1, 3.3], gridspec_kw={"wspace": 0.07})
    else:
        figure = new_figure(5.4)
        left, right = figure.subplots(2, 1, height_ratios=[1, 2.3])
    draw_matrix(left, matrix, scale="bottom")
    left.set(title="The matrix", xlabel="columns, sorted", ylabel="rows, sorted", anchor="N")
    left.child_axes[0].set_xlabel("mean of a cell")
    error_curves(right, errors, slopes)
    right.set(title="The errors", ylabel=ERROR_LABEL)
    handles, labels = right.get_legend_handles_labels()
    ranked = np.argsort(-errors.groupby("estimator", sort=False)["error"].mean().to_numpy())
    title = None if slopes is None else _slope_title(slopes)
    legend_below(figure, {labels[k]: handles[k] for k in ranked}, columns=3, title=title)
    return figure


def _beside_matrix(
    inputs: Inputs, experiment: str, guides: list[tuple[str, float, str, float]]
) -> Figure:
    errors = inputs[experiment]
    if "shape" in errors:
        return by_model(inputs, experiment, {})
    figure = _matrix_and_errors(inputs["matrix"], errors, inputs[f"{experiment}_slopes"])
    for estimator, exponent, text, shift in guides:
        guide(figure.axes[1], errors, estimator, exponent=exponent, text=text, shift=shift)
    return figure


def figure1(inputs: Inputs) -> Figure:
    guides = [("crl", -0.5, "$n^{-1/2}$", 1.6), ("tds", -0.75, "$n^{-3/4}$", 0.6)]
    return _beside_matrix(inputs, "figure1", [*guides, ("true-order", -1, "$n^{-1}$", 1.6)])


def four_bands(inputs: Inputs) -> Figure:
    guides = [("borda", -0.5, "$n^{-1/2}$", 1.7), ("true-order", -1.0, "$n^{-1}$", 0.7)]
    return _beside_matrix(inputs, "four_bands", guides)


def local_slopes(inputs: Inputs) -> Figure:
    slopes = inputs["local_slopes"]
    titles = {
        "figure1": "Error of the estimate",
        "permutation_error": "Error of the row order alone",
    }
    figure = new_figure(3.1)
    for axes, (experiment, title) in zip(
        figure.subplots(1, 2, sharey=True), titles.items(), strict=True
    ):
        part = slopes[(slopes["experiment"] == experiment) & slopes["estimator"].isin(_SORTINGS)]
        for (_, name), one in part.groupby(["model", "estimator"], sort=False):
            middle = np.sqrt(one["first"] * one["last"])
            curve(axes, name, middle, one["slope"])
            colour = look(name).colour
            axes.fill_between(middle, one["low"], one["high"], color=colour, alpha=0.15, lw=0)
        for exponent in (-0.5, -0.75):
            axes.axhline(exponent, color=GUIDE, linewidth=0.6, zorder=0)
        log_axes(axes, [*map(int, part["first"]), *map(int, part["last"])], log_y=False)
        axes.set_title(title)
    figure.axes[0].set_ylabel("local slope")
    figure.axes[0].locator_params(axis="y", nbins=6, steps=[1, 2.5, 5, 10])
    shared_legend(figure, 4)
    return figure


def _slope_intervals(axes: Axes, slopes: pd.DataFrame) -> None:
    """Draw each slope with its interval, beside its estimator's name. This is the legend too."""
    for exponent in (-0.75, -0.5):
        axes.axvline(exponent, color="0.8", linewidth=0.6, zorder=0)
    for place, row in enumerate(slopes.sort_values("slope").to_dict("records")):
        style = style_of(row["estimator"])
        axes.plot([row["low"], row["high"]], [place, place], color=style["color"])
        axes.plot(row["slope"], place, **style)
        text = textwrap.fill(label_of(row["estimator"]), 14) + f": ${row['slope']:.2f}$"
        # The name goes on the side that has more room.
        end, offset, side = ("low", -5, "right") if row["slope"] > -0.625 else ("high", 5, "left")
        axes.annotate(
            text,
            xy=(row[end], place),
            xytext=(offset, 0),
            textcoords="offset points",
            ha=side,
            va="center",
            size=8,
        )
    axes.locator_params(axis="x", nbins=3, steps=[1, 2.5, 5, 10])
    axes.set(yticks=[], ylim=(-0.6, len(slopes) - 0.4), xlabel="slope, with its 95% interval")
    axes.spines["left"].set_visible(False)


def permutation_error(inputs: Inputs) -> Figure:
    errors, slopes = inputs["permutation_error"], inputs["permutation_error_slopes"]
    figure = new_figure(3.1)
    left, right = figure.subplots(1, 2, width_ratios=[1.6, 1], gridspec_kw={"wspace": 0.05})
    error_curves(left, errors)
    guide(left, errors, "borda", exponent=-0.5, text="$n^{-1/2}$", shift=1.35)
    guide(left, errors, "tds", exponent=-0.75, text="$n^{-3/4}$", shift=0.64)
    left.set(title="The error of the row order", ylabel="row approximation error")
    _slope_intervals(right, slopes[slopes["metric"] == "error"])
    right.set_title(_slope_title(slopes))
    return figure


def departures(inputs: Inputs) -> Figure:
    """Draw each variant's error over that of the first one listed, on the same data."""
    errors = inputs["departures"]
    names = list(errors["estimator"].unique())
    table = errors.pivot(
        index=["n", "model", "n_columns", "samples", "replicate"],
        columns="estimator",
        values="error",
    )
    ratios = table[names].div(table[names[0]], axis=0).groupby("n")
    figure = new_figure(0.26 * len(names) + 0.6, 0.75 * WIDTH)
    axes = figure.subplots()
    for number, (n, part) in enumerate(ratios):
        axes.errorbar(
            part.mean(),
            np.arange(len(names)) + 0.22 * (number - (len(ratios) - 1) / 2),
            xerr=2 * part.sem(),
            fmt="sDo^v"[number % 5],
            color=look("tds").colour,
            alpha=(number + 1.5) / (len(ratios) + 0.5),
            label=f"$n = {n}$",
        )
    axes.axvline(1, color=GUIDE, linewidth=0.6)
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_yticks(range(len(names)), list(map(label_of, names)))
    axes.set(xlabel=f"error relative to {label_of(names[0])}", ylim=(len(names) - 0.5, -0.5))
    axes.legend(loc="upper right")
    return figure


def worst_case(inputs: Inputs) -> Figure:
    return _matrix_and_errors(inputs["worst_case_matrix"], inputs["worst_case"])

"""Figure 1 and its companions: errors against n."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from isoperm.figures.panels import (
    ERROR_LABEL,
    error_curves,
    guide,
    shared_legend,
    show_matrix,
    slope_of,
)
from isoperm.figures.theme import GUIDE, WIDTH, look, new_figure

Inputs = Mapping[str, Any]


def _slope_title(slopes: Any) -> str:
    return (
        f"slope for $n \\geq {slopes['first'].min():.0f}$" if slopes["first"].notna().any() else ""
    )


def figure1(inputs: Inputs) -> Figure:
    errors, slopes = inputs["figure1"], inputs["figure1_slopes"]
    figure = new_figure(2.9)
    left, right = figure.subplots(1, 2, width_ratios=[1, 1.6])
    show_matrix(left, inputs["matrix"])
    error_curves(right, errors, slopes)
    guide(right, errors, "crl", -0.5, "$n^{-1/2}$", 1.6)
    guide(right, errors, "tds", -0.75, "$n^{-3/4}$", 0.6)
    guide(right, errors, "true-order", -1, "$n^{-1}$", 1.6)
    right.set_ylabel(r"$\|\widehat{M} - M^*\|_F^2 \,/\, n^2$")
    handles, labels = right.get_legend_handles_labels()
    ranked = np.argsort(-errors.groupby("estimator", sort=False)["error"].mean().to_numpy())
    right.legend(
        [handles[k] for k in ranked],
        [labels[k] for k in ranked],
        title=_slope_title(slopes),
        alignment="left",
        loc="upper left",
        bbox_to_anchor=(1.1, 1.0),
    )
    return figure


def permutation_error(inputs: Inputs) -> Figure:
    errors, slopes = inputs["permutation_error"], inputs["permutation_error_slopes"]
    figure = new_figure(3.0, 0.6 * WIDTH)
    axes = figure.subplots()
    error_curves(axes, errors, slopes)
    guide(axes, errors, "borda", -0.5, "$n^{-1/2}$", 1.35)
    guide(axes, errors, "tds", -0.75, "$n^{-3/4}$", 0.72)
    axes.set_ylabel("row approximation error")
    axes.legend(title=_slope_title(slopes), alignment="left", loc="lower left")
    return figure


def by_model(inputs: Inputs, experiment: str) -> Figure:
    """A panel for each model of an experiment, with each curve's slope at its end."""
    errors, slopes = inputs[experiment], inputs[f"{experiment}_slopes"]
    along = "samples" if slopes.empty else "n"
    panels = list(
        errors.groupby(["model", "n", "n_columns"] if slopes.empty else ["model"], sort=False)
    )
    n_columns = len(panels) if len(panels) <= 3 else 3 if len(panels) <= 6 else 4
    n_rows = math.ceil(len(panels) / n_columns)
    figure = new_figure(2.1 * n_rows + 0.6)
    for number, ((model, *shape), part) in enumerate(panels):
        axes = figure.add_subplot(n_rows, n_columns, number + 1)
        error_curves(axes, part, along=along)
        axes.set_title(model + (", {} x {}".format(*shape) if shape else ""))
        axes.set_ylabel("" if number % n_columns else ERROR_LABEL)
        ends = part[part["n"] == part["n"].max()].groupby("estimator")["error"].mean().sort_values()
        low, high = np.log(axes.get_ylim())
        height = -1.0
        for name, error in ends[ends > 0].items():
            if not np.isnan(slope := slope_of(slopes[slopes["model"] == model], name)):
                height = max((np.log(error) - low) / (high - low), height + 0.075)
                axes.text(
                    1.01,
                    height,
                    f"${slope:.2f}$",
                    transform=axes.transAxes,
                    va="center",
                    size=7.5,
                    color=look(name).colour,
                )
    shared_legend(figure, 4 if errors["estimator"].nunique() <= 4 else 3)
    return figure


def departures(inputs: Inputs) -> Figure:
    """Each variant's error over that of the first one listed, on the same data."""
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
    labels = [
        look(name).label
        if name in ("tds", "tds-printed", "borda")
        else name.removeprefix("tds-").replace("-", " ")
        for name in names
    ]
    axes.set_yticks(range(len(names)), labels)
    axes.set(xlabel=f"error relative to {look(names[0]).label}", ylim=(len(names) - 0.5, -0.5))
    axes.legend(loc="upper right")
    return figure


def worst_case(inputs: Inputs) -> Figure:
    figure = new_figure(2.6)
    left, right = figure.subplots(1, 2, width_ratios=[1, 1.2])
    show_matrix(left, inputs["worst_case_matrix"])
    error_curves(right, inputs["worst_case"])
    right.set_ylabel(ERROR_LABEL)
    right.legend(loc="upper left", bbox_to_anchor=(1.0, 1.0))
    return figure

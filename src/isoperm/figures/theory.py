"""Figures of the rates and the lower bounds."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from isoperm.figures.panels import curve, log_axes, shared_legend
from isoperm.figures.theme import GUIDE, look, new_figure, palette

Inputs = Mapping[str, Any]


def _shape(n_rows: int, n_columns: int) -> str:
    return rf"${n_rows} \times {n_columns}$"


def _risk_ratios(axes: Axes, part: pd.DataFrame, names: list[str]) -> None:
    for name in names:
        one = part[part["estimator"] == name]
        ratio, error = (one[column] / one["minimax_rate"] for column in ("risk", "standard_error"))
        curve(axes, name, one["samples"], ratio, 2 * error, markersize=2.5)


def regimes(inputs: Inputs) -> Figure:
    """For each shape tried with the true order: its risk, and the others' over the minimax rate."""
    risks = inputs["regime_risks"]
    risks = risks[risks["model"].isin(risks.loc[risks["estimator"] == "true-order", "model"])]
    others = [name for name in risks["estimator"].unique() if name != "true-order"]
    printed = [name for name in others if name in ("tds-printed", "switch-to-y")]
    panels = risks.groupby(["model", "n", "n_columns"], sort=False)
    figure = new_figure(1.9 * len(panels) + 0.9)
    grid = figure.subplots(len(panels), 3, squeeze=False, sharex=True, sharey="col")
    for (left, middle, right), ((_, *shape), part) in zip(grid, panels, strict=True):
        known = part[part["estimator"] == "true-order"].set_index("samples")
        grey = {"color": "0.6", "linewidth": 1.5}
        left.plot(known["isotonic_rate"], label="rate with known orders", **grey)
        curve(left, "true-order", known.index, known["risk"], markersize=2.5)
        _risk_ratios(middle, part, [name for name in others if name not in printed])
        guarantee = known["sorting_rate"] / known["minimax_rate"]
        right.plot(guarantee, linestyle="--", label="rate of sorting (3.14b)", **grey)
        _risk_ratios(right, part, printed)
        for axes in (left, middle, right):
            log_axes(axes)
            axes.set(title=_shape(*shape), ylabel="risk" if axes is left else "risk / minimax rate")
    for axes in grid[:-1].flat:
        axes.set_xlabel("")
    shared_legend(figure, 3)
    return figure


def _as_mathtext(term: str) -> str:
    return "$" + re.sub(r"\^(\S+)", r"^{\1}", term).replace("n1", "n_1").replace("n2", "n_2") + "$"


def phase_diagram(inputs: Inputs) -> Figure:
    phases, top = inputs["phase_diagram"], 5.6
    terms = list(phases["term"].unique())
    colours = dict(zip(terms, palette("Pastel1", len(terms)), strict=True))
    figure = new_figure(3.3)
    titles = {"minimax": "minimax rate (3.2)", "sorting": "two-dimensional sorting (3.14b)"}
    for axes, (rate, part) in zip(
        figure.subplots(1, 2, sharey=True), phases.groupby("rate"), strict=True
    ):
        part = part.assign(to_growth=part.groupby("aspect")["from_growth"].shift(-1).fillna(top))
        part = part.assign(visit=part.groupby(["aspect", "term"]).cumcount())
        for (term, visit), region in part.groupby(["term", "visit"], sort=False):
            # A term that leads twice surrounds the others, so it is the background.
            if part.loc[part["term"] == term, "visit"].max() > 0:
                axes.set_facecolor(colours[term])
            else:
                edges = region["aspect"], region["from_growth"], region["to_growth"]
                axes.fill_between(*edges, facecolor=colours[term], edgecolor="0.25", linewidth=0.5)
            thickness = region["to_growth"] - region["from_growth"]
            x = np.average(region["aspect"], weights=thickness**2)
            y = np.interp(x, region["aspect"], region["from_growth"] + thickness / 2)
            if visit == 0:
                axes.text(x, y, _as_mathtext(term), ha="center", va="center", size=8)
        axes.set(
            xlim=(0, 1), ylim=(0, top), xlabel=r"$\log n_2 \,/\, \log n_1$", title=titles[rate]
        )
    figure.axes[0].set_ylabel(r"$\log N \,/\, \log n_1$")
    return figure


def lower_bounds(inputs: Inputs) -> Figure:
    bounds = inputs["lower_bounds"]
    panels = bounds.groupby(["n", "n_columns", "noise"], sort=False)
    figure = new_figure(2.2 * len(panels) / 2 + 0.5)
    grid = figure.subplots(len(panels) // 2, 2, sharex=True, sharey=True, squeeze=False)
    colours = {"fano": look("crl").colour, "assouad": look("tds").colour}
    for axes, ((*shape, noise), part) in zip(grid.flat, panels, strict=True):
        rates = part.drop_duplicates("samples")
        axes.plot(
            rates["samples"],
            rates["minimax_rate"],
            color="0.6",
            linewidth=1.5,
            label="minimax rate (3.2)",
        )
        for (name, tuning), one in part[part["bound"] > 0].groupby(
            ["construction", "tuning"], sort=False
        ):
            marker, dashes = "^" if name == "fano" else "o", "--" if tuning == "paper" else "-"
            label = f"{name.capitalize()}, {'as in the paper' if tuning == 'paper' else tuning}"
            axes.plot(
                one["samples"],
                one["bound"],
                color=colours[name],
                linestyle=dashes,
                marker=marker,
                markersize=2.2,
                markevery=3,
                linewidth=0.9,
                label=label,
            )
        log_axes(axes)
        axes.set(
            title=f"{_shape(*shape)}, {noise.capitalize()}, {part['code'].dropna().iloc[0]} code",
            ylabel="bound on the risk",
        )
        axes.label_outer()
    shared_legend(figure, 3)
    return figure


def hard_instances(inputs: Inputs) -> Figure:
    risks = inputs["hard_risks"]
    priors, lines = risks["prior"].unique(), risks.groupby(["n", "n_columns", "noise"], sort=False)
    figure = new_figure(1.9 * len(lines) + 0.7)
    grid = figure.subplots(len(lines), len(priors), sharex="col", squeeze=False)
    for row, ((*_, noise), line) in zip(grid, lines, strict=True):
        for axes, prior in zip(row, priors, strict=True):
            part = line[line["prior"] == prior]
            if part.empty:
                axes.set_axis_off()
                continue
            for name, one in part[part["risk"] > 0].groupby("estimator", sort=False):
                curve(axes, name, one["samples"], one["risk"], 2 * one["standard_error"])
            bound = part.groupby("samples")["bound"].min()
            axes.plot(bound, color="0.6", linewidth=2.5, label="lower bound", zorder=1)
            log_axes(axes)
            metric = {"error": r"$\mathcal{F}$", "max_row_error": r"$\mathcal{R}$"}.get(
                part["metric"].iloc[0], "pair"
            )
            axes.set_title(
                f"{prior.replace('-', ' ').capitalize()}, {metric}" if axes in grid[0] else ""
            )
        row[0].set_ylabel(f"risk, {noise.capitalize()} noise")
    for axes in grid[:-1].flat:
        axes.set_xlabel("")
    shared_legend(figure, 3)
    return figure


def cone_testing(inputs: Inputs) -> Figure:
    errors, radii, slopes = (inputs[f"cone_testing{part}"] for part in ("", "_radii", "_slopes"))
    figure = new_figure(4.8)
    largest = errors["n"].max()
    for (top, bottom), (mixture, part) in zip(
        figure.subplots(2, 2).T, errors.groupby("mixture"), strict=True
    ):
        for test, one in part[part["n"] == largest].groupby("test", sort=False):
            curve(top, test, one["radius"], one["error"], 2 * one["standard_error"])
            found = radii[(radii["mixture"] == mixture) & (radii["test"] == test)]
            slope = slopes.loc[
                (slopes["mixture"] == mixture) & (slopes["test"] == test), "slope"
            ].item()
            curve(
                bottom,
                test,
                found["n"],
                found["radius"],
                2 * found["standard_error"],
                label=f"{look(test).label}: ${slope:.2f}$",
            )
        top.axhline(0.25, color=GUIDE, linewidth=0.6)
        title = f"{mixture.replace('-', ' ').capitalize()}, $n_2 = {largest}$"
        top.set(
            xscale="log",
            xlabel=r"$\|u - v\|^2 / n_2$",
            ylabel="error of the test",
            ylim=(-0.02, 0.52),
            title=title,
        )
        log_axes(bottom, radii["n"])
        bottom.set(xlabel="$n_2$", ylabel=r"critical $\|u - v\|^2 / n_2$")
        bottom.set_ylim(bottom=bottom.get_ylim()[0] / 2)
        bottom.legend(title="slope", alignment="left", loc="lower left")
    return figure


def large_staircase(inputs: Inputs) -> Figure:
    """Left: the paper's staircase as a PDD estimator sees it. Right: other experiments."""
    others = {
        ("paper", "both-rows"): ("both rows seen", "likelihood-ratio"),
        ("paper", "substitute"): ("the proof's substitute", "sum"),
        ("paper", "equal-counts"): ("equal counts", "refined"),
        ("low", "difference"): ("our low staircase", "pdd"),
        ("fine", "both-rows"): ("our fine one, both rows", "multiscale"),
    }
    figure = new_figure(2.7)
    left, right = figure.subplots(1, 2, sharey=True)
    shades = iter(zip(("#08306B", "#2171B5", "#4292C6", "#88BEDC"), "osD^", strict=True))
    groups = inputs["large_staircase"].groupby(["staircase", "experiment", "delta"], sort=False)
    for (staircase, experiment, delta), one in groups:
        points = one["log10_n"], one["variation"], 2 * one["standard_error"]
        if (staircase, experiment) in others:
            label, style = others[staircase, experiment]
            curve(right, style, *points, label=label, markersize=2.6)
        else:
            colour, marker = next(shades)
            line = {"color": colour, "marker": marker, "linestyle": "-", "markersize": 2.6}
            curve(left, "block-sum", *points, label=rf"$\delta = 1/{1 / delta:.0f}$", **line)
    for axes in (left, right):
        axes.axhline(0.5, color=GUIDE, linewidth=0.6)
        axes.xaxis.set_major_locator(MultipleLocator(8))
        axes.xaxis.set_major_formatter("$10^{{{x:.0f}}}$")
        axes.set(xlabel="$n$", ylim=(0, 1.03))
    left.set(ylabel="total variation", title="the difference of the rows, with Poissonized counts")
    right.set_title(r"other experiments, at $\delta = 1/4$")
    left.legend(loc="upper left")
    right.legend(loc="center right", bbox_to_anchor=(1.06, 0.72), handlelength=2)
    return figure

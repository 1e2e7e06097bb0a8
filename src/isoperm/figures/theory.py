"""Draw the rates and the lower bounds."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from isoperm.figures.latex import mathematics
from isoperm.figures.looks import look
from isoperm.figures.panels import BOUND, curve, log_axes, shared_legend
from isoperm.figures.theme import GUIDE, Inputs, new_figure

#: Each test has its label, and the estimator whose look it takes.
_TESTS = {
    "likelihood-ratio": ("Likelihood ratio", "true-order"),
    "sum": ("Sum", "borda"),
    "block-sum": ("Block sums", "tds"),
}


def _shape(n_rows: int, n_columns: int) -> str:
    return rf"${n_rows} \times {n_columns}$"


def _risk_ratios(axes: Axes, part: pd.DataFrame, names: list[str]) -> None:
    """The curves mark different points, so that those that coincide all show."""
    for number, name in enumerate(names):
        one = part[part["estimator"] == name]
        ratio, error = (one[column] / one["minimax_rate"] for column in ("risk", "standard_error"))
        marked = (number, len(names)) if len(one) > 3 * len(names) else None
        curve(axes, name, one["samples"], ratio, 2 * error, markevery=marked)


def regimes(inputs: Inputs) -> Figure:
    """Draw the true order's risk for each shape, and the others' over the minimax rate."""
    risks = inputs["regime_risks"]
    risks = risks[risks["model"].isin(risks.loc[risks["estimator"] == "true-order", "model"])]
    others = [name for name in risks["estimator"].unique() if name != "true-order"]
    printed = [name for name in others if name in ("tds-printed", "switch-to-y")]
    panels = risks.groupby(["model", "n", "n_columns"], sort=False)
    figure = new_figure(1.9 * len(panels) + 0.9)
    grid = figure.subplots(len(panels), 3, squeeze=False, sharex=True, sharey="col")
    for (left, middle, right), ((_, *shape), part) in zip(grid, panels, strict=True):
        known = part[part["estimator"] == "true-order"].set_index("samples")
        left.plot(known["isotonic_rate"], label="Rate with known orders", **BOUND)
        curve(left, "true-order", known.index, known["risk"], markersize=2.5)
        _risk_ratios(middle, part, [name for name in others if name not in printed])
        guarantee = known["sorting_rate"] / known["minimax_rate"]
        right.plot(guarantee, linestyle="--", label="Rate of sorting (3.14b)", **BOUND)
        _risk_ratios(right, part, printed)
        for axes, title in (
            (left, "Known orders"),
            (middle, "In practice"),
            (right, "Variants of TDS"),
        ):
            axes.set_title(f"{title}, {_shape(*shape)}")
            axes.set_ylabel("risk" if axes is left else "risk / minimax rate")
    for axes in grid.flat:
        log_axes(axes)
    for axes in grid[:-1].flat:
        axes.set_xlabel("")
    shared_legend(figure)
    return figure


def phase_diagram(inputs: Inputs) -> Figure:
    phases, top = inputs["phase_diagram"], 5.6
    terms = list(phases["term"].unique())
    colours = {term: colormaps["Pastel1"](number) for number, term in enumerate(terms)}
    figure = new_figure(3.3)
    titles = {"minimax": "Minimax rate (3.2)", "sorting": "Two-dimensional sorting (3.14b)"}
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
                axes.text(x, y, mathematics(term), ha="center", va="center", size=8)
        axes.set(
            xlim=(0, 1), ylim=(0, top), xlabel=r"$\log n_2 \,/\, \log n_1$", title=titles[rate]
        )
    figure.axes[0].set_ylabel(r"$\log N \,/\, \log n_1$")
    return figure


def lower_bounds(inputs: Inputs) -> Figure:
    panels = inputs["lower_bounds"].groupby(["n", "n_columns", "noise"], sort=False)
    figure = new_figure(2.2 * len(panels) / 2 + 0.5)
    grid = figure.subplots(len(panels) // 2, 2, sharex=True, sharey=True, squeeze=False)
    for axes, ((*shape, noise), part) in zip(grid.flat, panels, strict=True):
        rates = part.drop_duplicates("samples").set_index("samples")["minimax_rate"]
        axes.axhline(1, label="Minimax rate (3.2)", **BOUND)
        bounds = part[part["bound"] > 0].set_index("samples")
        for (name, tuning), one in bounds.groupby(["construction", "tuning"], sort=False):
            is_printed = tuning == "paper"
            curve(
                axes,
                "crl" if name == "fano" else "tds",
                one.index,
                one["bound"] / rates[one.index],
                label=f"{name.capitalize()}, {'as in the paper' if is_printed else tuning}",
                linestyle="--" if is_printed else "-",
                markerfacecolor="white" if is_printed else None,
            )
        axes.set(
            title=f"{_shape(*shape)}, {noise.capitalize()} noise", ylabel="bound / minimax rate"
        )
    for axes in grid.flat:
        log_axes(axes)
        axes.label_outer()
    shared_legend(figure)
    return figure


def _over_bound(axes: Axes, risks: pd.DataFrame) -> None:
    """The estimators stand side by side at each N, since their risks are often equal."""
    estimators = risks[risks["risk"] > 0].groupby("estimator", sort=False)
    samples = np.unique(risks["samples"])
    step = np.diff(np.log2(samples)).min() if len(samples) > 1 else 1
    for number, (name, one) in enumerate(estimators):
        shift = 2 ** (0.7 * step * ((number + 0.5) / len(estimators) - 0.5))
        x, ratio = shift * one["samples"], one["risk"] / one["bound"]
        bar = 2 * one["standard_error"] / one["bound"]
        axes.vlines(x, ratio - bar, ratio + bar, color=look(name).colour, linewidth=0.8)
        label = "Best test of the pair" if name in _TESTS else None
        curve(axes, name, x, ratio, label=label, linestyle="", markersize=3.2)
    axes.axhline(1, label="Lower bound", **BOUND)
    coins = risks.dropna(subset="coin_flip").drop_duplicates("samples")
    if len(coins):
        ends = coins["samples"] / 2 ** (step / 2), coins["samples"] * 2 ** (step / 2)
        heights = coins["coin_flip"] / coins["bound"]
        axes.hlines(heights, *ends, color="0.15", linestyle=":", linewidth=0.9, label="Coin flip")
    log_axes(axes, log_y=(risks["risk"] > 3 * risks["bound"]).any())
    axes.set_xticks(samples[:: 1 + len(samples) // 6])


def hard_instances(inputs: Inputs) -> Figure:
    risks = inputs["hard_risks"]
    priors, lines = risks["prior"].unique(), risks.groupby(["n", "n_columns", "noise"], sort=False)
    figure = new_figure(1.9 * len(lines) + 0.7)
    grid = figure.subplots(len(lines), len(priors), squeeze=False)
    for row, ((*_, noise), line) in zip(grid, lines, strict=True):
        for axes, prior in zip(row, priors, strict=True):
            if prior in set(line["prior"]):
                _over_bound(axes, line[line["prior"] == prior])
                axes.set_title(prior.replace("-", " ").capitalize())
            else:
                axes.set_axis_off()
        row[0].set_ylabel(f"risk / bound, {noise.capitalize()} noise")
    for axes in grid[:-1].flat:
        axes.set_xlabel("")
    shared_legend(figure)
    return figure


def cone_testing(inputs: Inputs) -> Figure:
    errors, radii, slopes = (inputs[f"cone_testing{part}"] for part in ("", "_radii", "_slopes"))
    figure = new_figure(4.8)
    largest = errors["n"].max()
    for (top, bottom), (mixture, part) in zip(
        figure.subplots(2, 2).T, errors.groupby("mixture"), strict=True
    ):
        for test, one in part[part["n"] == largest].groupby("test", sort=False):
            label, style = _TESTS[test]
            curve(top, style, one["radius"], one["error"], 2 * one["standard_error"])
            found = radii[(radii["mixture"] == mixture) & (radii["test"] == test)]
            slope = slopes.set_index(["mixture", "test"]).loc[(mixture, test), "slope"]
            points = found["n"], found["radius"], 2 * found["standard_error"]
            curve(bottom, style, *points, label=f"{label}: ${slope:.2f}$")
        top.axhline(0.25, color=GUIDE, linewidth=0.6)
        title = mixture.replace("-", " ").capitalize()
        top.set(
            xscale="log",
            xlabel=r"$\|u - v\|^2 / n_2$",
            ylabel="error of the test",
            ylim=(-0.02, 0.52),
            title=f"{title}, $n_2 = {largest}$",
        )
        log_axes(bottom, radii["n"])
        bottom.set(title=title, xlabel="$n_2$", ylabel=r"critical $\|u - v\|^2 / n_2$")
        bottom.set_ylim(bottom=bottom.get_ylim()[0] / 2)
        bottom.legend(title="slope", alignment="left", loc="lower left")
    return figure


def large_staircase(inputs: Inputs) -> Figure:
    """Draw the paper's staircase as a PDD estimator sees it, and other experiments beside it."""
    others = {
        ("paper", "both-rows"): ("both rows seen", "true-order"),
        ("paper", "substitute"): ("the proof's substitute", "borda"),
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
            marked = (len(right.lines) % 3, 3) if len(one) > 6 else None
            curve(right, style, *points, label=label, markersize=3.2, markevery=marked)
        else:
            colour, marker = next(shades)
            line = {"color": colour, "marker": marker, "markersize": 2.6}
            curve(left, "tds", *points, label=rf"$\delta = 1/{1 / delta:.0f}$", **line)
    for axes in (left, right):
        axes.axhline(0.5, color=GUIDE, linewidth=0.6)
        axes.xaxis.set_major_locator(MultipleLocator(8))
        axes.xaxis.set_major_formatter("$10^{{{x:.0f}}}$")
        axes.set(xlabel="$n$", ylim=(0, 1.03))
    left.set(ylabel="total variation", title="The difference of the rows, with Poissonized counts")
    right.set_title(r"Other experiments, at $\delta = 1/4$")
    left.legend(loc="upper left")
    right.legend(loc="center right", bbox_to_anchor=(1.06, 0.72), handlelength=2)
    return figure

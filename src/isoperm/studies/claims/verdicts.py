"""The kinds of check behind the claims. Each turns numbers into a verdict by a fixed rule."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from isoperm.studies.claims.table1 import TOLERANCE, select
from isoperm.studies.slopes import fit_slope

REPRODUCED = "reproduced"
CONSISTENT = "consistent"
REPAIRED = "holds after repair"
NOT_VISIBLE = "not visible at this size"
CONTRADICTED = "contradicted"
NOT_CHECKABLE = "not checkable by computation"

_STRONGEST_FIRST = (REPRODUCED, CONSISTENT, REPAIRED, NOT_VISIBLE, NOT_CHECKABLE, CONTRADICTED)


class Finding(NamedTuple):
    verdict: str
    #: The rule that gave the verdict, and the numbers that it was applied to.
    check: str
    evidence: str


def weakest(*findings: Finding) -> Finding:
    """A statement with several parts stands as well as the weakest of them."""
    verdict = max((finding.verdict for finding in findings), key=_STRONGEST_FIRST.index)
    checks = dict.fromkeys(finding.check for finding in findings)
    return Finding(verdict, " ".join(checks), " ".join(finding.evidence for finding in findings))


def _describe(slope: Any) -> str:
    return f"{slope['slope']:.2f} [{slope['low']:.2f}, {slope['high']:.2f}]"


def falls_at_rate(what: str, slope: Any, exponent: float) -> Finding:
    """An upper bound in n. A simulation can agree with one, but cannot prove it."""
    verdict = CONSISTENT if slope["slope"] <= exponent + TOLERANCE else NOT_VISIBLE
    check = (
        f"The fitted slope is at most {exponent:g} + {TOLERANCE}; "
        "an error that does not fall at all (slope above -0.1) contradicts."
    )
    return Finding(
        CONTRADICTED if slope["low"] > -0.1 else verdict,
        check,
        f"Slope of {what}: {_describe(slope)}.",
    )


def stays_within(what: str, frame: pd.DataFrame, error: str, rate: Iterable[float]) -> Finding:
    """An upper bound in N, up to a constant."""
    means = (
        frame.assign(ratio=frame[error] / np.fromiter(rate, float))
        .groupby("samples")["ratio"]
        .mean()
    )
    last = len(means) - max(len(means) // 4, 1)
    early, late = means.iloc[:last].max(), means.iloc[last:].max()
    check = (
        "The ratio of error to bound stops growing: over the last quarter of the N it is at most"
        " twice its earlier peak."
    )
    evidence = (
        f"{what}: at most {early:.3g} times the bound below N = {means.index[last]:.2g}, {late:.3g}"
        " from there."
    )
    return Finding(CONSISTENT if late <= 2 * early else CONTRADICTED, check, evidence)


def as_close_as_the_truth(fits: pd.DataFrame, share: float = 0.95) -> Finding:
    """A local search speaks for least squares only where it has what the proof uses."""
    holds = fits["residual_at_most_truth"]
    check = f"At least {share:.0%} of the local search's fits have a residual at most the truth's."
    evidence = (
        f"{holds.sum()} of {len(holds)} fits, up to n = {fits['n'].max()}, have such a residual."
    )
    return Finding(CONSISTENT if holds.mean() >= share else NOT_VISIBLE, check, evidence)


def widest_band(ratios: pd.Series, factor: float) -> tuple[float, float, float]:
    """The most octaves of N (the index) over which the ratios stay within a factor; their range."""
    octaves, values = np.log2(ratios.index.to_numpy(float)), ratios.to_numpy()
    runs = [(i, values[i : j + 1], j) for i in range(len(values)) for j in range(i, len(values))]
    return max(
        (octaves[j] - octaves[i], v.min(), v.max())
        for i, v, j in runs
        if v.max() <= factor * v.min()
    )


def tracks_rate(risks: pd.DataFrame, factor: float = 4, octaves: float = 25) -> Finding:
    """The projection's risk against the minimax rate, for each shape."""
    parts = risks.assign(ratio=risks["risk"] / risks["isotonic_rate"]).groupby(["n", "n_columns"])
    bands = {
        shape: widest_band(part.set_index("samples")["ratio"], factor) for shape, part in parts
    }
    available = np.log2(risks["samples"].max() / risks["samples"].min())
    verdict = CONSISTENT if min(band[0] for band in bands.values()) >= octaves else CONTRADICTED
    evidence = " ".join(
        f"{n1} x {n2}: risk / rate in [{low:.2f}, {high:.2f}] over {width:.0f} octaves."
        for (n1, n2), (width, low, high) in bands.items()
    )
    check = (
        f"The projection's risk stays within a factor {factor:g} band of the rate for {octaves:g}"
        " octaves of N."
    )
    return Finding(NOT_VISIBLE if available < octaves else verdict, check, evidence)


def bound_has_rate(what: str, bounds: pd.DataFrame, rate: str) -> Finding:
    """A lower bound in N, up to a constant."""
    ratios = bounds.assign(ratio=bounds["bound"] / bounds[rate])
    least = ratios.groupby("samples", as_index=False)["ratio"].min()
    slope = fit_slope(least, "ratio", "samples")["slope"]
    holds = least["ratio"].min() > 0 and slope >= -TOLERANCE / 2
    check = (
        "The computed bound is positive, and its ratio to the rate has a slope in N of at least"
        f" {-TOLERANCE / 2}."
    )
    evidence = f"{what} / rate is at least {least['ratio'].min():.2g}, with slope {slope:.3f}."
    return Finding(REPRODUCED if holds else CONTRADICTED, check, evidence)


def exponents_match(cells: pd.DataFrame) -> Finding:
    """Cells of Table 1. An algorithm may do better than its bound, and a bound may not do worse."""
    wrong_way = np.where(cells["cell"] == "algorithm", cells["gap"], -cells["gap"])
    verdict = REPRODUCED if (cells["gap"].abs() <= TOLERANCE).all() else CONSISTENT
    if not (wrong_way <= TOLERANCE).all():
        verdict = CONTRADICTED if (wrong_way > 4 * TOLERANCE).any() else NOT_VISIBLE
    pairs = ", ".join(
        f"{ours:.2f} for {paper:g}"
        for ours, paper in zip(cells["ours"], cells["paper"], strict=True)
    )
    check = (
        f"Each exponent is within {TOLERANCE} of the paper's; {4 * TOLERANCE} on the wrong side"
        " contradicts."
    )
    return Finding(verdict, check, f"Exponents: {pairs}.")


def hard_to_test(mixtures: pd.DataFrame) -> Finding:
    """Condition (A.22)."""
    largest = mixtures.groupby("experiment")["variation"].max()
    holds = (mixtures["variation"] - 3 * mixtures["standard_error"]).max() <= 0.5
    evidence = ", ".join(f"{value:.2f} ({name})" for name, value in largest.items())
    check = "The total variation from the exact likelihood ratio is at most 1/2."
    return Finding(
        REPRODUCED if holds else CONTRADICTED, check, f"Largest total variation: {evidence}."
    )


def risks_above_bounds(risks: pd.DataFrame) -> Finding:
    check = (
        "No risk over the prior is below the bound beyond Monte Carlo error (5% over all the"
        " comparisons)."
    )
    least = (risks["risk"] / risks["bound"]).min()
    evidence = (
        f"{risks['holds'].sum()} of {len(risks)} risks pass; the least risk / bound is {least:.2g}."
    )
    return Finding(REPRODUCED if risks["holds"].all() else CONTRADICTED, check, evidence)


def beats(errors: pd.DataFrame, winner: str, loser: str) -> Finding:
    """At the largest n, by more than two standard errors of the paired difference."""
    last = errors[errors["n"] == errors["n"].max()]
    table = last.pivot(index="replicate", columns="estimator", values="error")
    gain = table[loser] - table[winner]
    verdict = REPRODUCED if gain.mean() > 2 * gain.sem() else NOT_VISIBLE
    check = "At the largest n the first estimator has the lower error, by 2 paired standard errors."
    evidence = (
        f"At n = {last['n'].max()}, {winner} has {table[winner].mean() / table[loser].mean():.2f}"
        f" times the error of {loser}."
    )
    return Finding(CONTRADICTED if gain.mean() < -2 * gain.sem() else verdict, check, evidence)


def no_worse(what: str, errors: pd.DataFrame, usual: pd.DataFrame) -> Finding:
    """A variant of the model against the usual one, at the sizes that both were run at."""
    ratios = (errors.groupby("n")["error"].mean() / usual.groupby("n")["error"].mean()).dropna()
    check = "At every size the error is at most 1.1 times that under the usual sampling."
    evidence = f"{what}: " + (
        ", ".join(f"{ratio:.2f} at n = {n}" for n, ratio in ratios.items()) or "no common size"
    )
    return Finding(
        CONSISTENT if len(ratios) and ratios.max() <= 1.1 else NOT_VISIBLE, check, f"{evidence}."
    )


def inequality(checks: pd.DataFrame, subject: str, if_printed_holds: str = CONSISTENT) -> Finding:
    """Rows of the table of checks: as printed, and failing that as repaired."""
    rows = select(checks, subject=subject)
    printed, repaired = (
        select(rows, version=version)["holds"] for version in ("printed", "repaired")
    )
    verdict = REPAIRED if len(repaired) and repaired.all() else CONTRADICTED
    evidence = " ".join(
        f"{row.version.capitalize()}: {row.quantity} reaches {row.value:.3g} in {row.cases} cases"
        f" (limit {row.limit:.3g})."
        for row in rows.itertuples()
    )
    check = "Every case is within its limit as printed or, failing that, after the repair."
    return Finding(if_printed_holds if len(printed) and printed.all() else verdict, check, evidence)


def tables_match(derived: pd.DataFrame, printed: dict[str, list[tuple[str, str]]]) -> Finding:
    same = [
        name
        for name, rows in printed.items()
        if list(select(derived, table=name)[["from N", "rate"]].itertuples(index=False, name=None))
        == rows
    ]
    check = "The regimes derived from the formulas are the printed ones."
    evidence = f"{len(same)} of {len(printed)} tables agree."
    return Finding(REPRODUCED if len(same) == len(printed) else CONTRADICTED, check, evidence)

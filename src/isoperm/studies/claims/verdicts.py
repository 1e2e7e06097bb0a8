"""The kinds of check behind the claims. Each turns numbers into a verdict by a fixed rule."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from isoperm.studies.claims.table1 import TOLERANCE, select
from isoperm.studies.lower_bounds.risks import reach
from isoperm.studies.slopes import fit_slope

REPRODUCED = "reproduced"
CONSISTENT = "consistent"
REPAIRED = "holds after repair"
UNINFORMATIVE = "uninformative"
NOT_VISIBLE = "not visible at this size"
UNSUPPORTED = "not supported by its construction"
NOT_CHECKABLE = "not checkable by computation"
CONTRADICTED = "contradicted"

PASSING = (REPRODUCED, CONSISTENT, REPAIRED)
STRONGEST_FIRST = (*PASSING, UNINFORMATIVE, NOT_VISIBLE, UNSUPPORTED, NOT_CHECKABLE, CONTRADICTED)


class Finding(NamedTuple):
    verdict: str
    #: The rule that gave the verdict, and one sentence on what it found.
    check: str
    evidence: str


class NotRun(LookupError):
    """The config leaves out a curve that a check needs."""


def curve(errors: pd.DataFrame, **wanted: Any) -> pd.DataFrame:
    found = select(errors, **wanted)
    if found.empty:
        raise NotRun(f"The config has no curve for {' on '.join(map(str, wanted.values()))}.")
    return found


def falls_at_rate(what: str, slope: float, bound: float) -> Finding:
    """An upper bound in n, whose own slope over the same sizes is ``bound``."""
    check = (
        f"The fitted slope is at most {TOLERANCE} above the bound's own, logarithms included; an"
        " error that does not fall (slope above -0.1) contradicts."
    )
    verdict = CONSISTENT if slope <= bound + TOLERANCE else NOT_VISIBLE
    evidence = f"{what} has slope {slope:.2f}, where the bound has {bound:.2f}."
    return Finding(CONTRADICTED if slope > -0.1 else verdict, check, evidence)


def errors_fall(what: str, errors: pd.DataFrame, bounds: Iterable[float]) -> Finding:
    """The same, from errors and the bound beside each."""
    errors = errors.assign(bound=list(bounds))
    slope, bound = (fit_slope(errors, column)["slope"] for column in ("error", "bound"))
    return falls_at_rate(what, slope, bound)


def has_slope(what: str, slope: float, exponent: float) -> Finding:
    """A rate that is claimed from both sides."""
    check = f"The fitted slope is within {TOLERANCE} of the exponent, on either side."
    verdict = CONSISTENT if abs(slope - exponent) <= TOLERANCE else NOT_VISIBLE
    return Finding(verdict, check, f"{what} has slope {slope:.2f}, against {exponent:g}.")


def stays_within(errors: pd.DataFrame, bounds: Iterable[float]) -> Finding:
    """An upper bound in N, up to a constant."""
    ratios = errors["error"] / np.fromiter(bounds, float)
    means = ratios.groupby(errors["samples"]).mean()
    last = len(means) - max(len(means) // 4, 1)
    early, late = means.iloc[:last].max(), means.iloc[last:].max()
    check = (
        "The ratio of error to bound stops growing: over the last quarter of the N it is at most"
        " twice its earlier peak."
    )
    evidence = f"The error is at most {early:.2g} times the bound at first, and {late:.2g} later."
    return Finding(CONSISTENT if late <= 2 * early else CONTRADICTED, check, evidence)


def as_close_as_the_truth(fits: pd.DataFrame, share: float = 0.95) -> Finding:
    """A local search speaks for least squares only where it has what the proof uses."""
    holds = fits["residual_at_most_truth"]
    check = f"At least {share:.0%} of the local search's fits have a residual at most the truth's."
    evidence = f"{holds.sum()} of {len(holds)} fits have a residual that is at most the truth's."
    return Finding(CONSISTENT if holds.mean() >= share else NOT_VISIBLE, check, evidence)


def widest_band(ratios: pd.Series, factor: float) -> float:
    """The most octaves of N (the index) over which the ratios stay within a factor."""
    octaves, values = np.log2(ratios.index.to_numpy(float)), ratios.to_numpy()
    runs = [(i, values[i : j + 1], j) for i in range(len(values)) for j in range(i, len(values))]
    return max(octaves[j] - octaves[i] for i, run, j in runs if run.max() <= factor * run.min())


def tracks_rate(
    risks: pd.DataFrame, rate: pd.Series, factor: float = 4, octaves: float = 25
) -> Finding:
    """The projection's risk against a rate, for each shape."""
    parts = risks.assign(ratio=risks["risk"] / rate).groupby(["n", "n_columns"])
    width = min(widest_band(part.set_index("samples")["ratio"], factor) for _, part in parts)
    available = np.log2(risks["samples"].max() / risks["samples"].min())
    check = f"Risk / rate stays within a factor {factor:g} for {octaves:g} octaves of N."
    evidence = f"Risk / rate stays within a factor {factor:g} over {width:.0f} octaves of N."
    verdict = CONSISTENT if width >= octaves else CONTRADICTED
    return Finding(NOT_VISIBLE if available < octaves else verdict, check, evidence)


def bound_has_rate(what: str, bounds: pd.DataFrame, rate: pd.Series) -> Finding:
    """A lower bound in N, up to a constant."""
    ratios = bounds.assign(ratio=bounds["bound"] / rate)
    least = ratios.groupby("samples", as_index=False)["ratio"].min()
    slope = fit_slope(least, "ratio", "samples")["slope"]
    holds = least["ratio"].min() > 0 and slope >= -TOLERANCE / 2
    check = (
        "The computed bound is positive, and its ratio to the rate has a slope in N of at least"
        f" {-TOLERANCE / 2}."
    )
    evidence = (
        f"{what} is at least {least['ratio'].min():.2g} times the rate, and that ratio has slope"
        f" {slope:.2f} in N."
    )
    return Finding(REPRODUCED if holds else CONTRADICTED, check, evidence)


def exponents_match(ours: pd.Series, stated: pd.Series) -> Finding:
    """Lower bounds' slopes in n. A bound may be stronger than the stated one."""
    gaps = ours - stated
    verdict = REPRODUCED if (gaps.abs() <= TOLERANCE).all() else CONSISTENT
    if not (-gaps <= TOLERANCE).all():
        verdict = CONTRADICTED if (-gaps > 4 * TOLERANCE).any() else NOT_VISIBLE
    check = (
        f"Each bound's exponent is within {TOLERANCE} of the stated one; {4 * TOLERANCE} on the"
        " weak side contradicts."
    )
    evidence = f"The computed bounds miss the stated exponents by at most {gaps.abs().max():.2f}."
    return Finding(verdict, check, evidence)


def hard_to_test(mixtures: pd.DataFrame) -> Finding:
    """Condition (A.22)."""
    holds = (mixtures["variation"] - 3 * mixtures["standard_error"]).max() <= 0.5
    check = "The total variation between the two orders is at most 1/2 at every size."
    evidence = f"The total variation is at most {mixtures['variation'].max():.2f}."
    return Finding(REPRODUCED if holds else CONTRADICTED, check, evidence)


def stays_hard(sizes: pd.DataFrame) -> Finding:
    """The same far beyond simulation. Failing it voids the construction, and not the statement."""
    finding = hard_to_test(sizes)
    if finding.verdict == REPRODUCED:
        return finding._replace(verdict=CONSISTENT)
    easy = sizes[sizes["variation"] > 0.5].sort_values("log10_n").iloc[0]
    evidence = (
        "By a normal approximation the mixture stops being hard: its total variation is"
        f" {easy['variation']:.2f} at n = 10^{easy['log10_n']}."
    )
    return Finding(UNSUPPORTED, finding.check, evidence)


def risks_above_bounds(risks: pd.DataFrame, priors: Iterable[str], factor: float) -> Finding:
    """``factor`` multiplies the bounds."""
    risks = risks.assign(holds=reach(risks) >= factor * risks["bound"])
    holds = pd.concat(curve(risks, prior=prior) for prior in priors)["holds"]
    check = (
        "No risk over the prior is below the bound beyond Monte Carlo error (5% over all the"
        " comparisons)."
    )
    evidence = f"{holds.sum()} of {len(holds)} measured risks are at or above the bound."
    return Finding(REPRODUCED if holds.all() else CONTRADICTED, check, evidence)


def _name(estimator: str) -> str:
    return {"crl": "CRL", "borda": "Borda"}.get(estimator, estimator)


def beats(errors: pd.DataFrame, winner: str, loser: str) -> Finding:
    """At the largest n, by more than two standard errors of the paired difference."""
    last = errors[errors["n"] == errors["n"].max()]
    won, lost = (curve(last, estimator=name)["error"].to_numpy() for name in (winner, loser))
    gain = pd.Series(lost - won)
    verdict = REPRODUCED if gain.mean() > 2 * gain.sem() else NOT_VISIBLE
    check = f"At the largest n the error is below that of {_name(loser)}, by 2 standard errors."
    ratio = won.mean() / lost.mean()
    evidence = f"At n = {last['n'].max()} the error is {ratio:.2f} times that of {_name(loser)}."
    return Finding(CONTRADICTED if gain.mean() < -2 * gain.sem() else verdict, check, evidence)


def no_worse(errors: pd.DataFrame, usual: pd.DataFrame) -> Finding:
    """A variant of the model against the usual one, at the sizes that both were run at."""
    ratios = (errors.groupby("n")["error"].mean() / usual.groupby("n")["error"].mean()).dropna()
    check = "At every size the error is at most 1.1 times that under Poissonized sampling."
    evidence = f"The error is at most {ratios.max():.2f} times that under Poissonized sampling."
    return Finding(CONSISTENT if ratios.max() <= 1.1 else NOT_VISIBLE, check, evidence)


def tables_match(derived: pd.DataFrame, printed: dict[str, list[tuple[str, str]]]) -> Finding:
    same = [
        name
        for name, rows in printed.items()
        if list(select(derived, table=name)[["from N", "rate"]].itertuples(index=False, name=None))
        == rows
    ]
    check = "The regimes derived from the formulas are the printed ones."
    evidence = f"{len(same)} of {len(printed)} tables agree with the formulas."
    return Finding(REPRODUCED if len(same) == len(printed) else CONTRADICTED, check, evidence)

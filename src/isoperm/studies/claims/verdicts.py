"""The verdicts, and the checks that turn measurements into one. Exponents have their own file.

A check compares an interval with a limit, and is undecided where the limit is inside it.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from isoperm.bounds import regimes

REPRODUCED = "reproduced"
CONSISTENT = "consistent"
REPAIRED = "holds after repair"
WEAK = "only weakly tested"
UNDECIDED = "undecided"
UNINFORMATIVE = "uninformative"
NOT_VISIBLE = "not visible at this size"
UNSUPPORTED = "not supported by its construction"
NOT_CHECKABLE = "not checkable by computation"
REFUTED = "refuted as printed"
CONTRADICTED = "contradicted"

PASSING = (REPRODUCED, CONSISTENT, REPAIRED)
REJECTING = (NOT_VISIBLE, UNSUPPORTED, REFUTED, CONTRADICTED)
STRONGEST_FIRST = (
    *(*PASSING, WEAK, UNDECIDED, UNINFORMATIVE),
    *(NOT_VISIBLE, UNSUPPORTED, NOT_CHECKABLE, REFUTED, CONTRADICTED),
)
#: The half width of a mean's interval, in standard errors.
ERRORS = 3


class Finding(NamedTuple):
    verdict: str
    #: The rule that gave the verdict, and one sentence on what it found.
    check: str
    evidence: str


class NotRun(LookupError):
    """The config leaves out a curve that a check needs."""


def select(frame: pd.DataFrame, **wanted: Any) -> pd.DataFrame:
    """Select the rows whose columns have the wanted values."""
    return frame[(frame[list(wanted)] == pd.Series(wanted)).all(axis=1)]


def curve(errors: pd.DataFrame, **wanted: Any) -> pd.DataFrame:
    found = select(errors, **wanted)
    if found.empty:
        raise NotRun(f"The config has no curve for {' on '.join(map(str, wanted.values()))}.")
    return found


def at_most(
    interval: tuple[float, float],
    limit: float,
    passing: str = CONSISTENT,
    failing: str = CONTRADICTED,
) -> str:
    low, high = interval
    return passing if high <= limit else failing if low > limit else UNDECIDED


def around(mean: Any, standard_error: Any) -> tuple[Any, Any]:
    return mean - ERRORS * standard_error, mean + ERRORS * standard_error


def weakest(verdicts: Iterable[str]) -> str:
    return max(verdicts, key=STRONGEST_FIRST.index)


def as_close_as_the_truth(fits: pd.DataFrame, share: float = 0.95) -> Finding:
    """Check that the local search's fits are as near the data as the truth is.

    Only then do they speak for least squares.
    """
    holds = fits["residual_at_most_truth"]
    check = f"At least {share:.0%} of the local search's fits have a residual at most the truth's."
    evidence = f"{holds.sum()} of {len(holds)} fits have a residual that is at most the truth's."
    return Finding(CONSISTENT if holds.mean() >= share else NOT_VISIBLE, check, evidence)


def widest_band(octaves: pd.Series, lows: pd.Series, highs: pd.Series, factor: float) -> float:
    """Find the most octaves over which no ``highs`` exceeds ``factor`` times the least ``lows``."""
    x, low, high = (part.to_numpy() for part in (octaves, lows, highs))
    runs = ((i, j) for i in range(len(x)) for j in range(i, len(x)))
    fitting = ((i, j) for i, j in runs if high[i : j + 1].max() <= factor * low[i : j + 1].min())
    return max((x[j] - x[i] for i, j in fitting), default=0)


def tracks_rate(
    risks: pd.DataFrame, rate: pd.Series, factor: float = 5, octaves: float = 24
) -> Finding:
    """Check the projection's risk against a rate, for each shape and across its regimes."""
    low, high = around(risks["risk"] / rate, risks["standard_error"] / rate)
    x = np.log2(risks["samples"])
    shapes = risks.groupby(["n", "n_columns"]).groups.values()
    surely, possibly = (
        min(widest_band(x[rows], first[rows], second[rows], factor=factor) for rows in shapes)
        for first, second in ((low, high), (high, low))
    )
    check = f"Risk / rate stays within a factor {factor:g} for {octaves:g} octaves of N."
    evidence = (
        f"The projection's risk stays within a factor {factor:g} of one multiple of the rate over"
        f" {surely:.0f} doublings of N or more."
    )
    verdict = at_most((-possibly, -surely), -octaves)
    return Finding(NOT_VISIBLE if np.ptp(x) < octaves else verdict, check, evidence)


def hard_to_test(mixtures: pd.DataFrame) -> Finding:
    """Check condition (A.22), that the total variation between the orders is at most 1/2."""
    low, high = around(mixtures["variation"], mixtures["standard_error"])
    check = "The total variation between the two orders is at most 1/2 at every size."
    evidence = f"The total variation is at most {mixtures['variation'].max():.2f}."
    return Finding(at_most((low.max(), high.max()), 0.5, REPRODUCED), check, evidence)


def risks_above_bounds(risks: pd.DataFrame, priors: Iterable[str]) -> Finding:
    holds = pd.concat(curve(risks, prior=prior) for prior in priors)["holds"]
    check = "No estimator's risk over the prior is below the bound beyond Monte Carlo error."
    evidence = f"{holds.sum()} of {len(holds)} measured risks are at or above the bound."
    return Finding(REPRODUCED if holds.all() else CONTRADICTED, check, evidence)


def error_ratio(errors: pd.DataFrame, rival: pd.DataFrame, name: str, most: float = 1) -> Finding:
    """Check the error's ratio to a rival's at the largest n that both have.

    The replicates are paired, and ``name`` is the rival's.
    """
    pairs = errors.merge(rival, on=["n", "replicate"], suffixes=("", "_rival"))
    if pairs.empty:
        raise NotRun(f"The config has no size at which to compare with {name}.")
    last = pairs[pairs["n"] == pairs["n"].max()]
    logs = np.log(last["error"] / last["error_rival"])
    check = f"At the largest n the error is at most {most:g} times that of {name}."
    evidence = (
        f"At n = {last['n'].max()} the error is {np.exp(logs.mean()):.2f} times that of {name}."
    )
    return Finding(at_most(around(logs.mean(), logs.sem()), np.log(most)), check, evidence)


def tables_match(printed: dict[str, list[tuple[str, str]]]) -> Finding:
    same = sum(regimes.agrees(name, rows) for name, rows in printed.items())
    check = "The regimes derived from the formulas are the printed ones."
    evidence = f"{same} of {len(printed)} distinct tables agree with the formulas."
    return Finding(REPRODUCED if same == len(printed) else CONTRADICTED, check, evidence)

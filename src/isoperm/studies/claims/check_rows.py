"""A numerical check has a value with its interval, the most that it may be, and a control.

The control is the nearest wrong rival, such as the lemma without a term. It is run, and the same
limit must reject it. :func:`controlled` and :func:`with_repair` say which statement was checked.
"""

import math
import re
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from isoperm.bounds.inequalities import Sides
from isoperm.studies.claims.exponents import TOLERANCE, Exponent
from isoperm.studies.claims.verdicts import around

Generator = np.random.Generator
#: The factors by which a claim is made stronger. A check that rejects none of them is weak.
_FACTORS = (1.01, 1.02, 1.05, 1.1, 1.2, 1.5, 2, 3, 4, 5, 7, 10)


class Check(NamedTuple):
    quantity: str
    cases: int
    value: float
    limit: float
    low: float
    high: float
    control: str = ""
    control_value: float = math.nan
    control_fails: bool = False
    excludes: str = ""
    weak: bool = False
    #: What was found, as a clause that can stand in a sentence.
    finding: str = ""
    subject: str = ""
    #: The version is "repaired" where the text needs a change.
    version: str = "printed"

    @property
    def fails(self) -> bool:
        return self.low > self.limit

    def excluding(self, words: str, stronger: Callable[[float], "Check"] | None = None) -> "Check":
        """Find the least factor that is rejected. By default it divides the right side."""

        def fails(factor: float) -> bool:
            return stronger(factor).fails if stronger else factor * self.low > self.limit

        factor = next(filter(fails, _FACTORS), None)
        return self._replace(excludes=words.format(factor) if factor else "", weak=not factor)


def _in_words(quantity: str, verb: str, value: str) -> str:
    """Word a finding.

    A ratio of one thing to another becomes the one as a multiple of the other.
    """
    if sides := re.fullmatch("ratio of (.+) to (.+)", quantity):
        return f"{sides[1]} {verb} {value} times {sides[2]}"
    return f"the {quantity} {verb} {value}"


def worst(quantity: str, cases: Iterable[Sides]) -> Check:
    """Check the largest ratio of a left side to its right side, which may not pass 1."""
    ratios = [left / right if right > 0 else math.inf if left > 0 else 0.0 for left, right in cases]
    most = max(ratios)
    check = Check(quantity, len(ratios), most, 1 + 1e-9, low=most, high=most)
    if check.fails:
        found = _in_words(quantity, "reaches", f"{most:.3g}")
        return check._replace(finding=found + ", and should be at most 1" * ("times" not in found))
    held = f"the inequality held in all {len(ratios):,} cases"
    if math.isclose(most, 1):
        return check._replace(finding=f"{held}, with equality in some")
    return check._replace(finding=f"{held}: {_in_words(quantity, 'was at most', f'{most:.3g}')}")


def estimated(quantity: str, estimates: Iterable[tuple[float, float]], limit: float) -> Check:
    """Check the largest in size of some Monte Carlo estimates, each with its standard error."""
    means, errors = np.abs(np.array(list(estimates))).T
    low, high = (end.max() for end in around(means, errors))
    check = Check(quantity, len(means), means.max(), limit, low=low, high=high)
    found = _in_words(quantity, "was", f"{means.max():#.3g}")
    return check._replace(finding=f"by simulation {found}, and the check allows {limit:g}")


def growth(of: str, against: str, **curves: Any) -> Check:
    """Check a bound with an unspecified constant.

    It fails if ``y`` outgrows the ``rate`` along ``x``.
    """
    found = Exponent.of("", against, **curves)
    slope, low, high = (end - found.stated for end in (found.slope, found.low, found.high))
    finding = f"the {of} grows no faster than its bound, as a function of {against}"
    if slope > TOLERANCE:
        finding = f"the {of} grows faster than its bound, by the power {slope:.2f} of {against}"
    quantity, excluded = f"slope of {of} / bound against {against}", found.excludes()
    check = Check(quantity, len(curves["x"]), slope, TOLERANCE, low=low, high=high, finding=finding)
    return check._replace(
        excludes=excluded and f"against {against}, {excluded}", weak=found.is_weak
    )


def controlled(subject: str, check: Check, wrong: Check, control: str) -> Check:
    """Name a check's statement. ``wrong`` is the same check, run on the ``control``."""
    return check._replace(
        subject=subject, control=control, control_value=wrong.value, control_fails=wrong.fails
    )


def with_repair(
    subject: str, printed: Check, repaired: Check, control: str = "the printed bound"
) -> list[Check]:
    """List the checks of a printed statement and its repair, whose control is the printed text."""
    mended = controlled(subject, repaired, printed, control)._replace(version="repaired")
    return [printed._replace(subject=subject, excludes="", weak=False), mended]


def as_table(checks: Iterable[Check]) -> pd.DataFrame:
    table = pd.DataFrame(list(checks)).astype({"control_fails": int, "weak": int})
    table.insert(6, "holds", (table["high"] <= table["limit"]).astype(int))
    return table.set_index(["subject", "version"]).reset_index()

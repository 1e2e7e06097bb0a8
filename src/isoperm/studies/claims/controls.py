"""A check counts only if it rejects the nearest wrong rival. It also says what else it rejects."""

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

import pandas as pd

from isoperm.studies.claims import verdicts as v
from isoperm.studies.claims.exponents import TOLERANCE, Exponent
from isoperm.studies.claims.verdicts import Finding, select

T = TypeVar("T")

_TOO_EASY = "A much stronger claim would pass too, so this says little about the stated one."


class Test(NamedTuple):
    finding: Finding
    control: str
    rejects_control: bool
    #: The nearest exponents or constants that the check rejects.
    excludes: str = ""
    #: Why a pass says little, as a sentence, if it does.
    weak: str = ""

    @property
    def verdict(self) -> str:
        if self.finding.verdict not in v.PASSING:
            return self.finding.verdict
        if not self.rejects_control:
            return v.UNINFORMATIVE
        return v.WEAK if self.weak else self.finding.verdict

    def called_weak(self, reason: str) -> "Test":
        """Copy the test, and note the reason why its pass is not to count."""
        return self._replace(weak=reason)

    def labelled(self, label: str) -> "Test":
        """Where a claim has several exponents, say which one is excluded."""
        return self._replace(excludes=self.excludes and f"{label}: {self.excludes}")


def tested(check: Callable[[T], Finding], right: T, wrong: T, control: str) -> Test:
    """Run one check on what the paper claims, and on the control that ``control`` names."""
    try:
        return Test(check(right), control, check(wrong).verdict in v.REJECTING)
    except v.NotRun as missing:
        return not_run(missing)


def not_run(missing: v.NotRun) -> Test:
    return Test(Finding(v.UNINFORMATIVE, "", str(missing)), "", False)


def guard(finding: Finding) -> Test:
    """Make a test that can bring a verdict down, and is too loose to hold one up alone."""
    return Test(finding, "", True)


def first_rejected(check: Callable[[float], Finding], claims: Iterable[float], words: str) -> str:
    """Fill ``words`` with the first of these ever stronger claims that the check rejects."""
    rejected = (claim for claim in claims if check(claim).verdict in v.REJECTING)
    return next(map(words.format, rejected), "")


def held_to(exponent: Exponent, rival: Exponent | None = None, control: str = "") -> Test:
    """Test an exponent.

    Without a ``rival``, the control is the same measurement against a stronger claim.
    """
    if rival is None:
        rival = exponent.claiming(2 * TOLERANCE)
        control = f"an exponent that claims {2 * TOLERANCE} more"
    test = tested(Exponent.finding, right=exponent, wrong=rival, control=control)
    return test._replace(excludes=exponent.excludes(), weak=_TOO_EASY * exponent.is_weak)


def numerical(checks: pd.DataFrame, subject: str, if_printed_holds: str = v.CONSISTENT) -> Test:
    """Judge a subject by the table of checks: as printed and, failing that, as repaired."""
    printed, repaired = (
        select(checks, subject=subject, version=version) for version in ("printed", "repaired")
    )

    def verdict(rows: pd.DataFrame, passing: str) -> str:
        return v.weakest(v.at_most((r.low, r.high), r.limit, passing) for r in rows.itertuples())

    def words(rows: pd.DataFrame) -> str:
        """Give the finding of the first row that does not hold, or else of the first row."""
        return str(rows["finding"].iloc[(rows["high"] > rows["limit"]).argmax()])

    rows, passing, evidence = printed, if_printed_holds, f"{words(printed)}."
    if len(repaired) and verdict(printed, passing) == v.CONTRADICTED:
        rows, passing = repaired, v.REPAIRED
        evidence = f"as printed, {words(printed)}. After the repair {words(repaired)}."
    evidence = evidence[0].upper() + evidence[1:]
    check = "Every case is within its limit as printed or, failing that, after the repair."
    controls, excluded = (
        "; ".join(dict.fromkeys(filter(None, rows[name].fillna(""))))
        for name in ("control", "excludes")
    )
    return Test(
        Finding(verdict(rows, passing), check, evidence),
        control=controls,
        rejects_control=bool(rows["control_fails"].all()),
        excludes=excluded,
        weak=_TOO_EASY * bool(rows["weak"].any()),
    )

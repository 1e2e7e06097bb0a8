"""A check counts only if it also rejects something that is known to be wrong."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import pandas as pd

from isoperm.studies.claims import verdicts as v
from isoperm.studies.claims.table1 import select
from isoperm.studies.claims.verdicts import Finding

T = TypeVar("T")


class Test(NamedTuple):
    finding: Finding
    control: str
    rejects_control: bool

    @property
    def verdict(self) -> str:
        passes = self.finding.verdict in v.PASSING
        return v.UNINFORMATIVE if passes and not self.rejects_control else self.finding.verdict


def tested(check: Callable[[T], Finding], right: T, wrong: T, control: str) -> Test:
    """Run one check on what the paper claims, and on the control that ``control`` names."""
    try:
        return Test(check(right), control, check(wrong).verdict not in v.PASSING)
    except v.NotRun as missing:
        return Test(Finding(v.UNINFORMATIVE, "", str(missing)), control, False)


def numerical(checks: pd.DataFrame, subject: str, if_printed_holds: str = v.CONSISTENT) -> Test:
    """Rows of the table of checks: as printed, and failing that as repaired."""
    printed, repaired = (
        select(checks, subject=subject, version=version) for version in ("printed", "repaired")
    )

    def closest(rows: pd.DataFrame) -> pd.Series:
        return rows.loc[(rows["value"] / rows["limit"]).idxmax()]

    row = closest(printed)
    evidence = f"At its largest, {row['quantity']} is {row['value']:.3g}"
    if printed["holds"].all() or repaired.empty:
        deciding, verdict = printed, if_printed_holds
        evidence += f", where the limit is {row['limit']:.3g}."
    else:
        deciding, verdict = repaired, v.REPAIRED
        after = closest(select(repaired, quantity=row["quantity"]))["value"]
        evidence += f" as printed, and {after:.3g} after the repair."
    check = "Every case is within its limit as printed or, failing that, after the repair."
    return Test(
        Finding(verdict if deciding["holds"].all() else v.CONTRADICTED, check, evidence),
        "; ".join(dict.fromkeys(deciding["control"])),
        bool(deciding["control_fails"].all()),
    )

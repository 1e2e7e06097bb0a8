"""A numerical check: a value, the most that it may be, and the value of a control.

``version`` is "printed", or "repaired" where the text needs a change. The control is something
known to be wrong, such as a smaller constant, which the same limit must reject.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from isoperm.bounds.inequalities import Sides

Generator = np.random.Generator
VERSIONS = {"printed": False, "repaired": True}
#: How much the ratio of an error to its bound may grow over a sequence.
GROWTH_LIMIT = 1.5


class Check(NamedTuple):
    subject: str
    version: str
    quantity: str
    cases: int
    value: float
    limit: float
    control: str = ""
    control_value: float = math.nan

    def against(self, control: str, wrong: "Check") -> "Check":
        """``wrong`` is the same check, run on the control."""
        return self._replace(control=control, control_value=wrong.value)

    def tight_within(self, factor: float, control: str = "") -> "Check":
        """The control is the same inequality, made stronger by this factor."""
        named = control or f"the right side divided by {factor:g}"
        return self._replace(control=named, control_value=factor * self.value)


def worst(subject: str, version: str, quantity: str, cases: Iterable[Sides]) -> Check:
    """The largest ratio of a left side to its right side, which may not pass 1."""
    ratios = [left / right if right > 0 else math.inf if left > 0 else 0.0 for left, right in cases]
    return Check(subject, version, quantity, len(ratios), max(ratios), 1 + 1e-9)


def growth(
    subject: str,
    version: str,
    values: Sequence[float],
    bounds: Sequence[float],
    of: str = "error",
) -> Check:
    """A bound with an unspecified constant fails if the values outgrow it."""
    first, last = values[0] / bounds[0], values[-1] / bounds[-1]
    factor = last / first if first > 0 else math.inf
    return Check(subject, version, f"growth of {of} / bound", len(values), factor, GROWTH_LIMIT)


def as_table(checks: Iterable[Check]) -> pd.DataFrame:
    table = pd.DataFrame(list(checks))
    table.insert(6, "holds", (table["value"] <= table["limit"]).astype(int))
    return table.assign(control_fails=(table["control_value"] > table["limit"]).astype(int))

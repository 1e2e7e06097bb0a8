"""Which columns of a matrix are outcomes, judged by their names and by their values together."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from isoperm.io.layout.vocabulary import ASSESSMENTS, TOTALS, Kind, kind_of
from isoperm.io.table.cells import key_of
from isoperm.observations import Floats

#: Numbers that often stand for "no answer".
MISSING_CODES = (9, 77, 88, 97, 98, 99, 888, 998, 999, 9999, -7, -8, -9, -88, -99, -999, -9999)
_MANY = 30
_COUNTER = re.compile(r"\d+(?:[._]\d+)*(?:[a-h]\b)?")

Flags = NDArray[np.bool_]


@dataclass
class Survey:
    """Columns are numbered in the order in which they were given."""

    #: Not outcomes, since name and values agree on that.
    left_out: list[int] = field(default_factory=list)
    #: Why each of these may not be an outcome.
    doubts: dict[int, str] = field(default_factory=dict)
    #: Outcomes by their names, but on a somewhat larger scale than the rest.
    larger: list[int] = field(default_factory=list)
    #: Whether most outcomes are numbered, such as q1, q2 and q3.
    numbered: bool = False


def template_of(name: str) -> str:
    """What the names q1, q2 and q3b have in common."""
    return _COUNTER.sub("0", name)


def _ranges(values: Floats) -> tuple[Floats, Floats]:
    """Each column's least and greatest number, but for a stray code such as 99."""
    finite = np.isfinite(values)
    plain = finite & ~np.isin(values, MISSING_CODES)
    plain |= finite & (2 * plain.sum(axis=1) <= finite.sum(axis=1))[:, None]
    return (
        values.min(axis=1, where=plain, initial=np.inf),
        values.max(axis=1, where=plain, initial=-np.inf),
    )


def _off_scale(low: Floats, high: Floats, usual: Flags) -> tuple[Flags, Flags]:
    """The columns whose range is unlike that of the usual ones, and those far beyond it."""
    unit = (low >= 0) & (high <= 1)
    if 3 * unit[usual].sum() > usual.sum():
        return ~unit, np.maximum(high, -low) > 30
    bottom = np.quantile(low[usual], 0.5, method="higher")
    top = np.quantile(high[usual], 0.5, method="lower")
    spread = np.quantile((high - low)[usual], 0.5, method="lower")
    reach = max(top - bottom, abs(top), abs(bottom), spread) or 1.0
    beyond = np.maximum(high - top, bottom - low) / reach
    return (beyond > 2) | (unit & (high > 0) & (bottom > 1) & (top >= 10)), beyond > 30


def _are_totals(columns: Floats, parts: Floats) -> Flags:
    """Which columns are the sum of the parts, or their mean, or that as a percentage."""
    seen = np.isfinite(parts)
    sums, found = parts.sum(axis=0, where=seen), np.zeros(len(columns), bool)
    if len(parts) < 2 or len(sums) < 3 or np.ptp(sums) == 0:
        return found
    means = sums / len(parts), sums / np.maximum(seen.sum(axis=0), 1)
    for total in (sums, *means, *(100 * mean for mean in means)):
        close = np.abs(columns - total) <= 0.0101 * np.ptp(total)
        found |= (close | (np.isnan(columns) & ~seen.any(axis=0))).all(axis=1)
    return found


def _is_counted(names: Sequence[str]) -> bool:
    """Whether names count up, as questions do and the versions of a product do not."""
    numbers = {int(found[0]) for name in names[:100] if (found := re.search(r"\d{1,9}", name))}
    return 2 * len(numbers) > max(numbers) - min(numbers) + 1


class _Names:
    """What the columns' names say. Each group of names that differ in a number is judged once."""

    def __init__(self, names: Sequence[str], has_numbers: Flags) -> None:
        numbering: dict[str, int] = {}
        self.group = np.array([numbering.setdefault(template_of(n), len(numbering)) for n in names])
        templates = list(numbering)
        self.kinds = np.array([kind_of(template) for template in templates], object)[self.group]
        self.has_counter = np.array(["0" in template for template in templates])[self.group]
        self.total = np.array([key_of(t) in TOTALS for t in templates])[self.group]
        self.sizes = np.bincount(self.group)[self.group]
        self.plain = ~self.kinds.astype(bool)
        if not (self.plain & has_numbers).any():  # such as time1, time2, ..., or a lone "score"
            self.plain |= (self.sizes > 1) | (self.kinds == Kind.SCORE)
        self.plain &= ~self.total
        counts = Counter(self.group[self.plain & has_numbers & self.has_counter].tolist())
        largest, size = counts.most_common(1)[0] if counts else (-1, 0)
        self.family = self.group == largest
        in_families = sum(count for count in counts.values() if count > 1)
        self.numbered = size > 1 and 2 * in_families > (self.plain & has_numbers).sum()
        self.assessed = np.array([bool(ASSESSMENTS.search(t)) for t in templates])[self.group]
        self.outsider = np.zeros(len(names), bool)
        if (
            self.numbered
            and size > 2
            and _is_counted([names[k] for k in np.flatnonzero(self.family).tolist()])
        ):
            self.outsider = ~self.has_counter & ~self.assessed

    def share(self, of: Flags) -> Floats:
        """For each column, the share of its group that has a property."""
        return np.bincount(self.group, of)[self.group] / self.sizes


def survey(
    names: Sequence[str], values: Floats, *, named: bool, raw: bool, trusted: Collection[int] = ()
) -> Survey:
    """``values`` has a line for each column, with infinity for words. ``trusted`` ones stay."""
    numbers, words = np.isfinite(values).sum(axis=1), np.isinf(values).sum(axis=1)
    has_numbers = (numbers + words > 0) if raw else (numbers > 0) & (numbers >= words)
    called = _Names(names, has_numbers)
    sure = np.isin(np.arange(len(names)), list(trusted))
    usual = (called.plain | sure) & has_numbers
    # Without a header, columns are numbered whatever they hold.
    kin = called.has_counter & (called.share(usual) > 0) & named
    numbered = called.numbered and named
    if raw or not usual.any():
        out = ~called.plain | (called.outsider & (numbers == 0) & ~has_numbers)
        unsure = np.flatnonzero(called.outsider & ~out & ~sure)
        return Survey(
            left_out=np.flatnonzero(out & ~sure).tolist(),
            doubts=dict.fromkeys(unsure.tolist(), "is named unlike the questions") if raw else {},
            numbered=numbered,
        )

    low, high = _ranges(values)
    off, far = _off_scale(low, high, usual & ~called.outsider | sure)
    off &= has_numbers
    kin_on_scale = called.share(usual & ~off)
    larger = off & ~far & kin & ((kin_on_scale >= 0.25) | (2 * called.sizes > usual.sum()))
    larger |= off & ~far & called.assessed & called.plain
    if len(np.unique(called.group[off & ~far & usual])) > _MANY:  # then it is the items that vary
        larger |= off & ~far & usual
    prose = (words > 0) & ~has_numbers & ~kin & ((numbers == 0) | ~called.plain | called.outsider)
    empty = (numbers + words == 0) & (~called.plain | called.outsider)
    marked = ~called.plain & (off | (words > 0))
    out = called.total | prose | empty | marked & (called.kinds != Kind.WEIGHT)

    suspect = has_numbers & ~out & ~sure & (~called.plain | called.outsider | off & ~larger)
    suspect[-1] |= (
        usual[-1] and not (kin[-1] or sure[-1]) and bool((values[-1] > np.floor(values[-1])).any())
    )
    parts = usual & ~suspect & ~out
    out[suspect] = _are_totals(values[suspect], values[parts]) if suspect.any() else []
    out &= ~sure

    doubts = {}
    scale = f"{low[parts].min():g} to {high[parts].max():g}" if parts.any() else "other ranges"
    for k in np.flatnonzero(suspect & ~out).tolist():
        if not called.plain[k]:
            doubts[k] = f"is named like {called.kinds[k].value}"
        elif off[k]:
            doubts[k] = f"runs from {low[k]:g} to {high[k]:g}, and its neighbours from {scale}"
        elif called.outsider[k]:
            doubts[k] = "is named unlike the questions"
    if (prose & called.plain & ~sure).sum() > usual.sum() and not numbered:
        # Perhaps these are the answers, and the numbers are something else.
        unsure = prose & called.plain & ~sure
        doubts |= dict.fromkeys(np.flatnonzero(unsure).tolist(), "holds text")
        out &= ~unsure
    return Survey(
        left_out=np.flatnonzero(out).tolist(),
        doubts=doubts,
        larger=np.flatnonzero(larger & ~out & ~sure).tolist(),
        numbered=numbered,
    )

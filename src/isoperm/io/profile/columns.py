"""Describe what each column is called and holds, alone and beside its neighbours."""

import re
from collections import Counter
from collections.abc import Sequence
from enum import Enum
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from isoperm.arrays import Floats
from isoperm.io.profile.evidence import voters
from isoperm.io.profile.terms import ASSESSMENTS, Kind, kind_of, template_of, words_of
from isoperm.io.table.cells import Lexicon, key_of
from isoperm.io.table.table import Table

#: Numbers that often stand for "no answer": short ones, and runs such as -99999 or 9998.
MISSING_CODES = (
    *(9, 77, 88, 97, 98, 99, -7, -8, -9, -88, -99),
    *(
        sign * int(run * length + last)
        for run, last in ("99", "98", "97", "88", "77")
        for length in range(2, 15)
        for sign in (1, -1)
    ),
)
TIME = re.compile(
    r"(?:\w+,? )?(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4})(?:[T ,].*)?"
    r"|.*\b\d+:\d\d:\d\d\b.{0,20}"
)
#: The type of a column is told from this many of its distinct texts.
_TEXTS = 200

Flags = NDArray[np.bool_]


class Content(Enum):
    NOTHING = "is empty"
    NUMBERS = "holds numbers"
    IDS = "holds ids"
    TIMES = "holds dates or times"
    PROSE = "holds free text"
    WORDS = "holds text"


class Facts(NamedTuple):
    content: Content
    #: The number of cells that are not missing, and of distinct ones.
    filled: int
    distinct: int
    whole: bool


def _are_ids(numbers: Floats) -> bool:
    """Say whether distinct whole numbers count up, or are long and all of one length."""
    if len(numbers) > 4 and numbers[0] in (0, 1) and (np.diff(numbers) == 1).all():
        return True
    low, high = numbers.min(), numbers.max()
    close = len(numbers) > 2 and low >= 1000 and high - low < 3 * len(numbers)
    return bool(close or (low >= 10_000 and len(f"{low:.0f}") == len(f"{high:.0f}")))


def facts_of(codes: NDArray[np.int32], lexicon: Lexicon) -> Facts:
    values = lexicon.numbers(codes)
    used, numbers = np.unique(codes[~np.isnan(values)]), values[np.isfinite(values)]
    filled, whole = int((~np.isnan(values)).sum()), not (numbers % 1).any()
    texts = lexicon.texts[used[:_TEXTS]]
    if not filled:
        content = Content.NOTHING
    elif 2 * len(numbers) >= filled:
        unique = whole and len(used) == len(numbers) == len(codes)
        content = Content.IDS if unique and _are_ids(numbers) else Content.NUMBERS
    elif 2 * sum(bool(TIME.fullmatch(text[:80])) for text in texts) > len(texts):
        content = Content.TIMES
    elif 2 * len(used) > filled and 2 * sum(text.count(" ") > 2 for text in texts) > len(texts):
        content = Content.PROSE
    else:
        content = Content.WORDS
    return Facts(content=content, filled=filled, distinct=len(used), whole=whole)


def _ranges(values: Floats) -> tuple[Floats, Floats]:
    """Find each column's least and greatest number, but for a stray code such as 99."""
    finite = np.isfinite(values)
    plain = finite & ~np.isin(values, MISSING_CODES)
    plain |= finite & (2 * plain.sum(axis=1) <= finite.sum(axis=1))[:, None]
    low = values.min(axis=1, where=plain, initial=np.inf)
    return low, values.max(axis=1, where=plain, initial=-np.inf)


def _is_counted(names: Sequence[str]) -> bool:
    """Say whether names count up, as questions do and the versions of a product do not."""
    numbers = {int(found[0]) for name in names if (found := re.search(r"\d{1,9}", name))}
    return 2 * len(numbers) > max(numbers) - min(numbers) + 1


def is_total(column: Floats, parts: Floats) -> bool:
    """Say whether a column is the sum of the parts, or their mean, or that as a percentage."""
    seen = np.isfinite(parts)
    sums = parts.sum(axis=0, where=seen)
    twin = ((parts == column) | ~seen)[2 * seen.sum(axis=1) > len(column)].all(axis=1).any()
    if len(parts) < 2 or len(sums) < 3 or np.ptp(sums) == 0 or twin:
        return False
    means = sums / len(parts), sums / np.maximum(seen.sum(axis=0), 1)
    idle = np.isnan(column) & ~seen.any(axis=0)
    totals = sums, *means, *(100 * mean for mean in means)
    return any(((np.abs(column - own) <= 0.0101 * np.ptp(own)) | idle).all() for own in totals)


class Profile:
    """The columns that could be a matrix's items. Each array has an entry for each of them.

    A *family* is a set of names that differ only in a number. The *usual* columns are those
    with numbers (or, if ``raw``, labels) and a plain name, and the ``trusted`` ones.
    """

    def __init__(
        self, names: list[str], table: Table, codes: NDArray, *, raw: bool = False, trusted: Any = 0
    ) -> None:
        self.names, self.table, self.codes, self.raw = names, table, codes, raw
        self.trusted = trusted = np.full(len(names), trusted, bool)
        self.facts = cache(lambda k: facts_of(codes[k], table.lexicon))
        #: Infinity stands for a word.
        self.values = table.lexicon.numbers(codes)
        self.numbers = np.isfinite(self.values).sum(axis=1)
        self.words = np.isinf(self.values).sum(axis=1)
        self.empty = self.numbers + self.words == 0
        self.readable = ~self.empty & (raw | (self.numbers >= self.words))
        self.wordy = not self.readable.any()

        numbering: dict[str, int] = {}
        family = np.array([numbering.setdefault(template_of(n), len(numbering)) for n in names])
        self.family, sizes = family, np.bincount(family)[family]
        self.kinds = np.array([kind_of(template) for template in numbering], object)[family]
        counter = np.array(["0" in template for template in numbering])[family]
        counted = np.array([len(words_of(template)) == 1 for template in numbering])[family]
        #: Section 1, Section 2 and so on are items, and no groups.
        self.plain = ~self.kinds.astype(bool) | (self.kinds == Kind.CATEGORY) & counted & (
            sizes > 1
        )
        self.varying, scores = (codes != codes[:, :1]).any(axis=1), self.kinds == Kind.SCORE
        lone = scores[self.varying].any() and not (self.plain & self.readable)[self.varying].any()
        #: An idle column is constant beside a score that varies, like a single contest's number.
        self.idle = ~self.varying & ~counter & lone & (not raw)
        self.readable &= ~self.idle
        if not (self.plain & self.readable).any():  # such as time1, time2, ..., or a lone "score"
            self.plain |= (sizes > 1) | scores
        self.usual = (self.plain | trusted) & self.readable
        #: A column is in a series if it is numbered, like q2, in a family with a usual column.
        #: Without a header none is.
        self.in_series = counter & (np.bincount(family, self.usual)[family] > 0) & table.named
        self.alone = sizes == 1

        counts = Counter(family[self.plain & self.readable & counter].tolist())
        largest, size = counts.most_common(1)[0] if counts else (-1, 0)
        in_families = sum(count for count in counts.values() if count > 1)
        #: Whether most columns are in families, such as q1, q2 and q3.
        self.numbered = table.named and 2 * in_families > (self.plain & self.readable).sum()
        #: An outsider is named unlike such questions, and unlike a part of an assessment.
        self.outsider = np.zeros(len(names), bool)
        commonest = [names[k] for k in np.flatnonzero(family == largest)[:100].tolist()]
        if self.numbered and size > 2 and _is_counted(commonest):
            assessed = np.array([bool(ASSESSMENTS.search(t)) for t in numbering])[family]
            self.outsider = ~counter & ~assessed

        self.low, self.high = _ranges(self.values[:, :0] if raw else self.values)
        #: The columns that set the scale, and whether they lie in [0, 1].
        self.standard = self.usual & (~self.outsider | trusted)
        unit = (self.low >= 0) & (self.high <= 1)
        self.unit = bool(3 * unit[self.standard].sum() > self.standard.sum())
        #: A column is off if it has another scale than those, and far if that is far beyond theirs.
        self.off = self.far = np.zeros(len(names), bool)
        if self.standard.any() and not raw:
            self.off, self.far = (own & self.readable for own in self._off_scale(unit))

    def _off_scale(self, unit: Flags) -> tuple[Flags, Flags]:
        low, high, standard = self.low, self.high, self.standard
        if self.unit:
            return ~unit, np.maximum(high, -low) > 30
        bottom = np.quantile(low[standard], 0.5, method="higher")
        top = np.quantile(high[standard], 0.5, method="lower")
        spread = np.quantile((high - low)[standard], 0.5, method="lower")
        reach = max(top - bottom, abs(top), abs(bottom), spread) or 1.0
        beyond = np.maximum(high - top, bottom - low) / reach
        return (beyond > 2) | (unit & (high > 0) & (bottom > 1) & (top >= 10)), beyond > 30

    @cached_property
    def places(self) -> dict[str, int]:
        return {key_of(name): k for k, name in enumerate(self.names)}

    @cached_property
    def labels(self) -> NDArray[np.intp]:
        return self.table.labels(self.codes)

    @cached_property
    def _uses(self) -> NDArray[np.intp]:
        return np.bincount(self.labels[self.usual].ravel(), minlength=self.labels.max() + 1)

    def shares_labels(self, k: int) -> bool:
        """Say whether most of a column's cells are found in another, usual column too."""
        own, counts = np.unique(self.labels[k][self.labels[k] > 0], return_counts=True)
        return bool(2 * counts[self._uses[own] > counts * self.usual[k]].sum() > counts.sum())

    def strangers(self, of_workers: bool) -> Flags:
        """Mark the columns without the vocabulary of the workers, or of the numbered questions."""
        if of_workers:
            found = voters(self.labels)
            return ~(found | (self.in_series & np.isin(self.family, self.family[found])))
        questions = np.flatnonzero(self.usual & self.in_series & ~self.alone)
        if not any(map(self.shares_labels, questions[:_TEXTS].tolist())):
            return np.zeros(len(self.names), bool)
        # A constant must have their very spelling: True beside Yes and No is no label.
        shared = np.isin(self.labels, self.labels[questions]) & self.varying[:, None]
        shared = (shared | np.isin(self.codes, self.codes[questions])) & (self.labels > 0)
        return ~(self.in_series | shared.any(axis=1))

    def parts(self, k: int) -> Flags:
        """Mark the columns of which this one could be a total."""
        alike = self.standard & (~self.off | (self.in_series & ~self.far))
        return alike & (np.arange(len(alike)) != k)

    def correlation(self, k: int, in_proportion: bool = False) -> float:
        """Correlate a column with the sum of its parts.

        This is Pearson's correlation or, ``in_proportion``, Lin's concordance at equal means.
        """
        parts, seen = self.values[self.parts(k)], np.isfinite(self.values[k])
        own, sums = self.values[k, seen], parts.sum(axis=0, where=np.isfinite(parts))[seen]
        if len(own) < 3 - in_proportion or np.ptp(own) == 0 or np.ptp(sums) == 0:
            return 0.0
        moments = (
            np.cov(own * sums.mean(), sums * own.mean())
            if in_proportion
            else np.corrcoef(own, sums)
        )
        return float(2 * moments[0, 1] / (np.trace(moments) or 1))

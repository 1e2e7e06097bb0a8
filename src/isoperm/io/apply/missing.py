"""Find the cells without a value: those that say so, and numbers like -99999 that may mean it."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from isoperm.arrays import Floats
from isoperm.io.apply.values import first_cell
from isoperm.io.errors import InputError
from isoperm.io.plan.plan import Plan
from isoperm.io.profile.columns import MISSING_CODES
from isoperm.io.table.cells import answer_of, distinct
from isoperm.io.table.table import Table

#: A usual code gets a warning once it is the first of these times the largest other number. From
#: the second on it is refused.
_WARNED_RATIO, _REFUSED_RATIO = 4, 8
#: Any other number is taken for a code from this many times the rest.
_UNUSUAL_RATIO = 30
#: Smaller numbers are never refused. From the second on, a usual code may even fill a column.
_LEAST_REFUSED, _LONG_CODE = 77, 997
#: A file has at most this many codes, for reasons such as "refused" and "not asked".
_MOST_CODES = 4
#: Among 0 and 1, a lone number above this is a slip of the finger, such as 11.
_LARGEST_MARK = 10


def _used(table: Table, positions: Sequence[int]) -> tuple[NDArray[np.int32], NDArray[np.intp]]:
    """Give the codes of some columns' cells, and the distinct codes among them."""
    cells = table.codes[list(positions)]
    return cells, distinct(cells, len(table.lexicon.texts))


def missing_cells(plan: Plan) -> dict[str, int]:
    """Count the unobserved cells among the values, by their text."""
    lexicon, (cells, used) = plan.table.lexicon, _used(plan.table, plan.columns("value"))
    missing = used[np.isnan(lexicon.numbers(used))].tolist()
    if plan.raw:
        missing = [k for k in missing if answer_of(lexicon.texts[k], lexicon.meanings) is None]
    return {lexicon.texts[k]: int(np.count_nonzero(cells == k)) for k in missing}


def _beyond_a_gap(numbers: Floats, cells: NDArray[np.int32], used: NDArray[np.intp]) -> Floats:
    """Find the few largest numbers, if they stand far from the rest as codes do.

    A long tail has gaps too. So the number must recur, or be the only negative one, or the rest
    must lie within 1.
    """
    if np.abs(numbers).max(initial=0) < _LEAST_REFUSED:
        return numbers[:0]
    values = np.unique(numbers)
    values = values[np.argsort(-np.abs(values))]
    for count in range(1, min(_MOST_CODES, len(values) - 2) + 1):
        far, rest = values[:count], values[count:]
        size, against_sign = max(abs(rest[0]), 1), far.max() < 0 <= rest.min()
        ratio = _REFUSED_RATIO if against_sign else _UNUSUAL_RATIO
        if abs(far[-1]) >= max(_LEAST_REFUSED, ratio * size):
            recurs = np.isin(cells, used[np.isin(numbers, far)]).sum() > count
            if against_sign or size == 1 or recurs:
                return far
    return values[:0]


@dataclass(frozen=True)
class Stray:
    """Numbers that likely stand for a missing answer, with the place of the first."""

    table: Table
    record: int
    position: int
    texts: Sequence[str]
    #: A sure code is refused. Any other gets a warning.
    sure: bool

    def __str__(self) -> str:
        first = self.table.column(self.position)[self.record]
        flags = shlex.join(word for text in self.texts for word in ("--map", f"{text}=NA"))
        cause = f"{first!r} in column {self.table.listing([self.position])} is far from the others"
        if self.sure:
            cause += f"; --map {first}={first} keeps it"
        return f"{cause}; if it marks a missing answer, give {flags}"

    def refusal(self) -> InputError:
        return self.table.unclear(str(self), record=self.record)


def stray_codes(table: Table, positions: Sequence[int], values: Floats | None) -> Stray | None:
    """Look for codes in some columns. ``values`` has each text's number, if that is settled."""
    texts, (cells, used) = table.lexicon.texts, _used(table, positions)
    numbers = table.lexicon.numbers(used) if values is None else values[used]
    used, numbers = used[np.isfinite(numbers)], numbers[np.isfinite(numbers)]
    is_usual = np.isin(numbers, MISSING_CODES)
    is_code = is_usual | np.isin(numbers, _beyond_a_gap(numbers, cells, used))
    is_slip = (numbers > _LARGEST_MARK) & (np.count_nonzero(numbers > 1) == 1)
    suspect = is_code | is_slip | (numbers == -1)
    if not suspect.any() or len(rest := numbers[~suspect]) <= 1:
        return None
    size = max(np.abs(rest).max(), 1)
    suspect &= (np.abs(numbers) >= _WARNED_RATIO * size) | ((numbers < 0) & (rest.min() >= 0))
    suspect[suspect] = [
        text.casefold() not in table.lexicon.meanings for text in texts[used[suspect]]
    ]
    if not suspect.any():
        return None
    far = suspect & is_code & (np.abs(numbers) >= max(_LEAST_REFUSED, _REFUSED_RATIO * size))
    record, position, _ = first_cell(table, positions, used[far if far.any() else suspect])
    is_minority = 2 * np.isin(table.codes[position], used[suspect]).sum() < len(table)
    is_unmistakable = (np.abs(numbers) >= _LONG_CODE) & (is_usual | (numbers < 0))
    sure = far.any() and (is_minority or is_unmistakable[far].any())
    return Stray(
        table=table, record=record, position=position, texts=texts[used[suspect]], sure=bool(sure)
    )

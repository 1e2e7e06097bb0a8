"""A user's file as a table of texts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from isoperm.io.errors import InputError, listing
from isoperm.io.table.cells import Column, Lexicon, answer_of, distinct, key_of
from isoperm.io.table.grid import Grid


@dataclass(frozen=True)
class Table:
    name: str
    grid: Grid
    lexicon: Lexicon
    header: list[str]
    #: The lexicon's number for each cell, by column and then by record. 0 is an empty cell.
    codes: NDArray[np.int32]
    #: The grid's line for each record, since some lines are dropped.
    origins: NDArray[np.int32]
    #: The codes of the first line, and whether it is the header. If not, the columns are 1, 2, ...
    top: NDArray[np.int32]
    named: bool = True
    #: These tell the user which lines were left out, and what else is worth telling.
    left_out: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    _columns: dict[int, Column] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.origins)

    @cached_property
    def keys(self) -> list[str]:
        return list(map(key_of, self.header))

    def column(self, position: int) -> Column:
        if position not in self._columns:
            self._columns[position] = Column.compact(self.lexicon.texts, self.codes[position])
        return self._columns[position]

    def joined(self, positions: Sequence[int]) -> Column:
        return reduce(Column.joined, map(self.column, positions))

    def numbers(self, positions: Any) -> NDArray[np.float64]:
        """Parse some columns for a first look.

        A missing cell gives NaN, and a word gives infinity.
        """
        return self.lexicon.numbers(self.codes[positions])

    def labels(self, codes: NDArray[np.int32]) -> NDArray[np.intp]:
        """Code the cells as labels, so that 1 and 1.0, or cat and Cat, agree. 0 is missing."""
        cells = Column.compact(self.lexicon.texts, codes)
        answers = np.array([answer_of(text, self.lexicon.meanings) for text in cells.texts], object)
        return pd.factorize(answers)[0][cells.codes] + 1

    def is_text(self, position: int) -> bool:
        """Say whether a column has a cell that is neither a value nor missing."""
        used = distinct(self.codes[position], len(self.lexicon.texts))
        return bool(np.isinf(self.lexicon.numbers(used)).any())

    def line(self, record: int) -> list[str]:
        return self.lexicon.texts[self.codes[:, record]].tolist()

    def place(self, record: int | None = None) -> str:
        return self.grid.locate(0 if record is None else int(self.origins[record]))

    def error(self, cause: str, record: int | None = None) -> InputError:
        """Make an error about one record or, by default, about the header."""
        return InputError(f"{self.name}, {self.place(record)}: {cause}")

    def unclear(self, cause: str, record: int | None = None) -> "UnclearTable":
        """Make an error that may be overcome by saying which column has which role."""
        return UnclearTable(str(self.error(cause, record)), self)

    def listing(self, positions: Iterable[int] | None = None) -> str:
        if positions is None:
            return listing(self.header)
        return listing(self.header[k] or f"number {k + 1}" for k in positions)

    def without_header(self) -> "Table":
        """Make the first line a record, and number the columns instead."""
        return replace(
            self,
            header=[str(number + 1) for number in range(len(self.header))],
            codes=np.column_stack([self.top, self.codes]),
            origins=np.append(np.int32(0), self.origins),
            named=False,
        )

    def without(self, records: Any, what: str = "") -> "Table":
        return replace(
            self,
            codes=np.delete(self.codes, records, axis=1),
            origins=np.delete(self.origins, records),
            left_out=(*self.left_out, what) if what else self.left_out,
        )

    def noting(self, note: str) -> "Table":
        return replace(self, notes=(*self.notes, note))


class UnclearTable(InputError):
    """This refusal should show the user the table's columns."""

    def __init__(self, message: str, table: Table) -> None:
        super().__init__(message)
        self.table = table

"""The plan for reading one table: a plain value, which can be printed and applied."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from isoperm.io.errors import InputError
from isoperm.io.table.table import Table

LEFT_OUT = "left out"


class Layout(Enum):
    #: One response to a line.
    LOG = auto()
    #: A line for each row, and a column for each item; or, if transposed, the reverse.
    MATRIX = auto()
    #: One game, or one pair's games, to a line.
    GAMES = auto()
    #: A square matrix: how often the line's item beat the column's.
    CROSSTABLE = auto()


class Use(NamedTuple):
    #: As the flags call it (``row``, ``value``, ``left_score``, ...), or ``draw``, or ``LEFT_OUT``.
    role: str
    reason: str


@dataclass
class Plan:
    #: Without the lines that are no records.
    table: Table
    #: By the column's position. Several columns that name a row or an item are joined in this
    #: order. In a log with several values, each goes with one column of items.
    uses: dict[int, Use] = field(default_factory=dict)
    layout: Layout = Layout.MATRIX
    description: str = ""
    #: Why the table cannot be read. The plan then goes as far as it got.
    refusal: InputError | None = None
    transposed: bool = False
    #: Whether the values are raw labels.
    raw: bool = False
    #: What names the row if no column does, and what comes before each item's name.
    stem: str | None = None
    task: str = ""
    #: In a matrix or a crosstable: the names of the columns of values.
    names: Sequence[str] = ()
    #: In a matrix: their right answers, if a line has them.
    key: Sequence[str] = ()
    #: In a crosstable: the names of the lines.
    line_names: Sequence[str] = ()
    #: The left side's result by the text in the winner's column or, for scores, in a crosstable.
    results: Mapping[str, float] = field(default_factory=dict)
    #: The texts there that stand for the side of that name, on a line that has one.
    winners: Collection[str] = ()
    #: The texts that mark a draw in its column.
    draws: Collection[str] = ()

    def columns(self, *roles: str) -> list[int]:
        return [k for role in roles for k, use in self.uses.items() if use.role == role]

    def column(self, role: str) -> int | None:
        return next(iter(self.columns(role)), None)

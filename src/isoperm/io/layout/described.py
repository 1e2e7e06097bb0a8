"""What a table's columns mean. Columns are given by their positions."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from isoperm.io.table.table import Table


@dataclass(frozen=True)
class Log:
    """One response to a line."""

    table: Table
    #: The columns whose texts, joined, name the row. With none, ``stem`` does.
    rows: Sequence[int]
    stem: str | None
    #: For each response on a line, the columns that name its item and the one with its value.
    responses: Sequence[tuple[Sequence[int], int]]
    weight: int | None
    #: The column with the item's right answer.
    gold: int | None
    #: Whether the values are raw labels.
    raw: bool
    description: str


@dataclass(frozen=True)
class Matrix:
    """A line for each row, and a column for each item; or, with ``--transpose``, the reverse."""

    table: Table
    #: The columns whose texts, joined, name the line. With none, ``stem`` or its number does.
    rows: Sequence[int]
    stem: str | None
    values: Sequence[int]
    names: Sequence[str]
    weight: int | None
    #: The right answers: a column of them if the lines are items, or else a line of them.
    gold: int | None
    key: Sequence[str] | None
    raw: bool
    description: str


class Result(Enum):
    """How a line says who won, and so what the columns ``results`` are."""

    #: None: the left side is the winner.
    ORDER = auto()
    #: One, with a side, a name, a word, a number or a score such as 2-1.
    VERDICT = auto()
    #: The two sides' points.
    POINTS = auto()
    #: The two sides' numbers of wins.
    WINS = auto()


@dataclass(frozen=True)
class Games:
    """One game, or one pair's games, to a line."""

    table: Table
    sides: tuple[int, int]
    result: Result
    results: Sequence[int]
    #: The column that marks a draw or, beside numbers of wins, counts the draws.
    draw: int | None
    weight: int | None
    description: str


@dataclass(frozen=True)
class Crosstable:
    """A square matrix: how often the line's item beat the column's."""

    table: Table
    values: Sequence[int]
    line_names: Sequence[str]
    column_names: Sequence[str]
    description: str

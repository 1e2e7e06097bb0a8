"""The plan for reading one table: a plain value, which can be printed and applied."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from isoperm.io.errors import InputError
from isoperm.io.table.table import Table

LEFT_OUT = "left out"


@dataclass
class Plan:
    #: Without the lines that are no records.
    table: Table
    #: Each column's role and the reason, by its position. A role is called as its flag is (``row``,
    #: ``left_score``, ...), or ``draw`` or ``LEFT_OUT``. Columns that name a row or an item
    #: together are joined in this order, but of several values in a log each has its own item.
    uses: dict[int, tuple[str, str]] = field(default_factory=dict)
    #: A response to a line; a row to a line; a game to a line; or each line's wins by opponent.
    layout: Literal["log", "matrix", "games", "crosstable"] = "matrix"
    description: str = ""
    #: Why the table cannot be read. The plan then goes as far as it got.
    refusal: InputError | None = None
    transposed: bool = False
    #: Whether the values are raw labels.
    raw: bool = False
    #: What names the row if no column does, and what comes before each item's name.
    stem: str | None = None
    task: str = ""
    #: The names of a matrix's columns of values, their right answers, and a crosstable's lines.
    names: Sequence[str] = ()
    key: Sequence[str] = ()
    line_names: Sequence[str] = ()
    #: In games: the left side's result by a cell's text, the texts that name a winner instead,
    #: and those that mark a draw in its column.
    results: Mapping[str, float] = field(default_factory=dict)
    winners: Collection[str] = ()
    draws: Collection[str] = ()

    def columns(self, *roles: str) -> list[int]:
        return [k for role in roles for k, use in self.uses.items() if use[0] == role]

    def column(self, role: str) -> int | None:
        return next(iter(self.columns(role)), None)

    def listing(self, *roles: str) -> list[str]:
        """Such as "row = 'worker'", for those of the roles that a column has."""
        found = {role.replace("_", " "): self.columns(role) for role in roles}
        return [f"{role} = {self.table.listing(own)}" for role, own in found.items() if own]

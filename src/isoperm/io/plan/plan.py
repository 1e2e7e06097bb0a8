"""A plan says how to read one table. It is a plain value, which can be printed and applied."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from isoperm.io.errors import InputError
from isoperm.io.table.table import Table

LEFT_OUT = "left out"


@dataclass
class Plan:
    #: This table lacks the lines that are no records.
    table: Table
    #: Each column's role and the reason, by its position. A role is called as its flag is (``row``,
    #: ``left_score``, ...), or ``draw`` or ``LEFT_OUT``. Columns that name a row or an item
    #: together are joined in this order, but of several values in a log each has its own item.
    uses: dict[int, tuple[str, str]] = field(default_factory=dict)
    #: A line holds one response, one row, one game, or one player's wins against each opponent.
    layout: Literal["log", "matrix", "games", "crosstable"] = "matrix"
    description: str = ""
    #: Why the table cannot be read. The plan then goes as far as it got.
    refusal: InputError | None = None
    transposed: bool = False
    #: Whether the values are raw labels.
    raw: bool = False
    #: The stem names the row if no column does, and the task comes before each item's name.
    stem: str | None = None
    task: str = ""
    #: These are the names of a matrix's columns of values, their right answers, and the names of a
    #: crosstable's lines.
    names: Sequence[str] = ()
    key: Sequence[str] = ()
    line_names: Sequence[str] = ()
    #: In games, these give the left side's result by a cell's text, the texts that name a winner
    #: instead, and those that mark a draw in its column.
    results: Mapping[str, float] = field(default_factory=dict)
    winners: Collection[str] = ()
    draws: Collection[str] = ()

    def columns(self, *roles: str) -> list[int]:
        return [k for role in roles for k, use in self.uses.items() if use[0] == role]

    def column(self, role: str) -> int | None:
        return next(iter(self.columns(role)), None)

    def listing(self, *roles: str) -> list[str]:
        """List these roles with their columns, as in "row = 'worker'".

        Unused roles are left out.
        """
        found = {role.replace("_", " "): self.columns(role) for role in roles}
        return [f"{role} = {self.table.listing(own)}" for role, own in found.items() if own]

"""Find the column that plays a role: by a flag, by a known export, or by a usual name."""

import fnmatch
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property

from isoperm.io.errors import Advice
from isoperm.io.exports import EXPORTS, Export
from isoperm.io.options import Options
from isoperm.io.table.cells import key_of
from isoperm.io.table.table import Table

#: An export shows what it is within this many columns.
_SIGNATURE_COLUMNS = 200
#: The flags that say that a table is a matrix, and that its doubtful columns are outcomes.
EVERY_ITEM = ("--items", "*")


def recognised(header: Sequence[str]) -> Export | None:
    names = header[:_SIGNATURE_COLUMNS]
    return next(
        (export for export in EXPORTS if all(matching(names, p) for p in export.signature)), None
    )


def matching(names: Sequence[str], expression: str) -> list[int]:
    fits = re.compile(expression, re.IGNORECASE).fullmatch
    return [k for k, name in enumerate(names) if fits(name)]


def named(names: Sequence[str], wanted: str) -> list[int]:
    """The names that are the wanted one exactly or, failing that, but for case and punctuation."""
    key = key_of(wanted)
    exact = [k for k, name in enumerate(names) if name == wanted]
    return exact or [k for k, name in enumerate(names) if key and key_of(name) == key]


def is_pattern(names: Sequence[str], wanted: str) -> bool:
    return not set(wanted).isdisjoint("*?[") and wanted not in names


def selected(names: Sequence[str], wanted: str) -> list[int]:
    """The names that one name, or a shell pattern, stands for."""
    if is_pattern(names, wanted):
        return matching(names, fnmatch.translate(wanted))
    return named(names, wanted)


def flag_of(role: str) -> str:
    return "--" + role.replace("_", "-")


class Roles:
    """The columns of one table, and which of them have been given a role."""

    def __init__(self, table: Table, options: Options, export: Export | None) -> None:
        self.table, self.options, self.export = table, options, export
        self.ignored = {k for wanted in options.ignore for k in self.columns(wanted)}
        self.chosen: dict[str, int] = {}
        for role, wanted in options.columns.items():
            self.chosen[role] = self._flagged(role, wanted)
        self.taken = set(self.chosen.values())

    def columns(self, wanted: str) -> list[int]:
        """The columns that a name, a pattern or a number stands for."""
        return selected(self.table.header, wanted) or self._numbered(wanted)

    def _numbered(self, wanted: str) -> list[int]:
        in_range = wanted.isdecimal() and 1 <= int(wanted) <= len(self.table.header)
        return [int(wanted) - 1] if in_range else []

    def _flagged(self, role: str, wanted: str) -> int:
        table, flag = self.table, flag_of(role)
        found = named(table.header, wanted) or self._numbered(wanted)
        if not found:
            raise table.error(
                f"there is no column {wanted!r} for {flag}; the columns are {table.listing()}"
            )
        if found[0] in self.chosen.values():
            raise table.error(f"{flag} names the column {wanted!r}, which has another role")
        return self._only(role, found)

    def _only(self, role: str, found: Sequence[int]) -> int:
        if len(found) > 1:
            names = " or ".join(repr(self.table.header[k]) for k in found[:4])
            raise self.table.error(
                f"{names} could be the {role.replace('_', ' ')}; choose with {flag_of(role)}",
                *self.alternatives(role, found),
            )
        return found[0]

    def alternatives(self, role: str, positions: Sequence[int]) -> list[Advice]:
        return [
            Advice(f"For {self.table.listing([k])}", self.flags(**{role: k})) for k in positions[:4]
        ]

    def spare(self) -> list[int]:
        """The columns that have no role yet, and are not ignored."""
        busy = self.taken | self.ignored
        return [k for k in range(len(self.table.header)) if k not in busy]

    def called(self, usual: Collection[str]) -> list[int]:
        keys = self.table.keys
        return [k for k in self.spare() if keys[k] in usual]

    def exported(self, role: str) -> list[list[int]] | None:
        """A known export's candidates, best first. None if it says nothing about the role."""
        if self.export is None or role not in self.export.roles:
            return None
        spare = set(self.spare())
        groups = (matching(self.table.header, wanted) for wanted in self.export.roles[role])
        return [kept for group in groups if (kept := [k for k in group if k in spare])]

    def find(self, role: str, *usual: Collection[str]) -> int | None:
        """Take the role's column. Of several sets of usual names, an earlier one wins."""
        if role in self.chosen:
            return self.chosen[role]
        groups = self.exported(role)
        found = next(filter(None, map(self.called, usual) if groups is None else groups), None)
        return self.take(self._only(role, found)) if found else None

    def take(self, position: int) -> int:
        self.taken.add(position)
        return position

    @cached_property
    def _uses(self) -> Counter[str]:
        return Counter(self.table.header)

    def reference(self, position: int) -> str:
        """How a flag names a column: by its number, where its name will not do."""
        name = self.table.header[position]
        plain = name.isprintable() and "`" not in name and 0 < len(name) <= 60
        return name if plain and self._uses[name] == 1 else str(position + 1)

    def flags(self, **positions: int | None) -> list[str]:
        """The flags that give roles to columns. A column that we cannot guess is left open."""
        return [
            word
            for role, k in positions.items()
            for word in (flag_of(role), "COLUMN" if k is None else self.reference(k))
        ]

    def ignoring(self, positions: Iterable[int]) -> list[str]:
        """The flags that leave columns out, with a pattern where one fits just a run of them."""
        groups: dict[str, list[int]] = {}
        for k in positions:
            groups.setdefault(re.sub(r"\d+", "[0-9]*", self.table.header[k]), []).append(k)
        words: list[str] = []
        for pattern, group in groups.items():
            fits = len(group) > 3 and self.columns(pattern) == group
            words += [pattern] if fits else map(self.reference, group)
        return [word for name in words for word in ("--ignore", name)]

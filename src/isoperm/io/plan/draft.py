"""A plan in the making. A role comes from a flag, else a known export, else a usual name."""

import fnmatch
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property

from isoperm.io.errors import Advice
from isoperm.io.options import Options
from isoperm.io.plan.plan import LEFT_OUT, Plan, Use
from isoperm.io.profile.exports import Export, matching
from isoperm.io.table.cells import key_of
from isoperm.io.table.table import Table

#: The flags that say that a table is a matrix, and that its doubtful columns are outcomes.
EVERY_ITEM = ("--items", "*")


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


class Draft:
    def __init__(self, table: Table, options: Options) -> None:
        self.plan, self.options = Plan(table, transposed=options.transpose), options
        self.export: Export | None = None
        #: The columns that flags name, by role.
        self.chosen: dict[str, int] = {}
        self.ignored: set[int] = set()
        #: The patterns of ``--items`` and ``--ignore`` that have matched something.
        self.matched: set[str] = set()

    @property
    def table(self) -> Table:
        return self.plan.table

    @table.setter
    def table(self, table: Table) -> None:
        self.plan.table = table

    def note(self, note: str) -> None:
        self.table = self.table.noting(note)

    def give(self, position: int, role: str, reason: str) -> int:
        self.plan.uses[position] = Use(role, reason)
        return position

    def obey_flags(self) -> None:
        for wanted in self.options.ignore:
            for k in self.columns(wanted):
                self.ignored.add(self.give(k, LEFT_OUT, "--ignore names it"))
                self.matched.add(wanted)
        for role, wanted in self.options.columns.items():
            flag, found = flag_of(role), named(self.table.header, wanted) or self._numbered(wanted)
            if not found and role == "gold_column":  # a matrix may have such a line
                continue
            if not found:
                raise self.table.error(self.absent(role))
            if found[0] in self.chosen.values():
                raise self.table.error(
                    f"{flag} names the column {wanted!r}, which has another role"
                )
            self.chosen[role] = self.give(self._only(role, found), role, f"{flag} names it")

    def absent(self, role: str) -> str:
        return (
            f"there is no column {self.options.columns[role]!r} for {flag_of(role)}; the columns"
            f" are {self.table.listing()}"
        )

    def columns(self, wanted: str) -> list[int]:
        """The columns that a name, a pattern or a number stands for."""
        return selected(self.table.header, wanted) or self._numbered(wanted)

    def _numbered(self, wanted: str) -> list[int]:
        in_range = wanted.isdecimal() and 1 <= int(wanted) <= len(self.table.header)
        return [int(wanted) - 1] if in_range else []

    def _only(self, role: str, found: Sequence[int]) -> int:
        if len(found) > 1:
            names = " or ".join(self.table.listing([k]) for k in found[:4])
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
        """The columns that have no role yet."""
        return [k for k in range(len(self.table.header)) if k not in self.plan.uses]

    def unignored(self) -> list[int]:
        return [k for k in range(len(self.table.header)) if k not in self.ignored]

    def called(self, usual: Collection[str]) -> list[int]:
        uses = self.plan.uses
        return [k for k, key in enumerate(self.table.keys) if key in usual and k not in uses]

    def exported(self, role: str) -> list[list[int]] | None:
        """A known export's candidates, best first. None if it says nothing about the role."""
        if self.export is None or role not in self.export.roles:
            return None
        groups = (matching(self.table.header, wanted) for wanted in self.export.roles[role])
        return [kept for group in groups if (kept := [k for k in group if k not in self.plan.uses])]

    @property
    def by_export(self) -> str:
        return f"as in the export {self.export and self.export.name}"

    def find(self, role: str, *usual: Collection[str]) -> int | None:
        """Give the role to its column. Of several sets of usual names, an earlier one wins."""
        if role in self.chosen:
            return self.chosen[role]
        groups = self.exported(role)
        found = next(filter(None, map(self.called, usual) if groups is None else groups), None)
        reason = "has a usual name for that" if groups is None else self.by_export
        return self.give(self._only(role, found), role, reason) if found else None

    @cached_property
    def _repeats(self) -> Counter[str]:
        return Counter(self.table.header)

    def reference(self, position: int) -> str:
        """How a flag names a column: by its number, where its name will not do."""
        name = self.table.header[position]
        plain = name.isprintable() and "`" not in name and 0 < len(name) <= 40
        return name if plain and self._repeats[name] == 1 else str(position + 1)

    def flags(self, **positions: int) -> list[str]:
        """The flags that give roles to columns."""
        return [w for role, k in positions.items() for w in (flag_of(role), self.reference(k))]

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

    def as_log(self, found: tuple[int, int, list[int]] | None, when: str) -> list[Advice]:
        """Advice to read a log, with each of its likeliest values."""
        if found is None:
            return []
        row, item, values = found
        return [
            Advice(
                when + f", of {self.table.listing([k])}" * (len(values) > 1),
                self.flags(row=row, column=item, value=k),
            )
            for k in values[:3]
        ]

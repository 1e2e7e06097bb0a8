"""A draft is a plan in the making.

A role comes from a flag, else a known export, else a usual name.
"""

from collections.abc import Collection, Iterable, Sequence

import numpy as np

from isoperm.io.options import Options
from isoperm.io.plan.plan import LEFT_OUT, Plan
from isoperm.io.plan.selection import LEAST_FOR_PATTERN, patterns_of, selected
from isoperm.io.profile.exports import Export, matching
from isoperm.io.table.cells import Column
from isoperm.io.table.table import Table, UnclearTable

#: The flags that say that a table is a matrix, and that its doubtful columns are outcomes.
EVERY_ITEM = ("--items", "*")
AS_EXPORTED = "has this role in the export"
#: A hint has at most this many flags. Beyond the second number, it looks for a shorter way.
_MOST_FLAGS, _FEW_FLAGS = 30, 2
#: A column with a longer name goes by its number.
_LONGEST_NAME = 40


def flag_of(role: str) -> str:
    return "--" + role.replace("_", "-")


class Draft:
    def __init__(self, plan: Plan, options: Options, gold: Table | None) -> None:
        self.plan, self.options, self.gold = plan, options, gold
        self.export: Export | None = None
        #: The columns that flags name, by role, and those that they leave out.
        self.chosen: dict[str, int] = {}
        self.ignored: set[int] = set()
        #: What ``--items``, ``--ignore`` and ``--gold-column`` have found.
        self.matched: set[str] = set()
        #: The right answers that stand above the header, by column.
        self.key_above: Sequence[str] = ()

    @property
    def table(self) -> Table:
        return self.plan.table

    def note(self, note: str) -> None:
        self.plan.table = self.table.noting(note)

    def drop(self, records: object, what: str = "") -> None:
        self.plan.table = self.table.without(records, what)

    def give(self, position: int, role: str, reason: str) -> int:
        self.plan.uses[position] = role, reason
        return position

    def obey_flags(self) -> None:
        table = self.table
        for wanted in self.options.ignore:
            for k in self.columns(wanted):
                self.ignored.add(self.give(k, LEFT_OUT, "--ignore names it"))
                self.matched.add(wanted)
        for role, wanted in self.options.columns.items():
            flag, found = flag_of(role), self.columns(wanted, patterns=False)
            if found and found[0] in self.chosen.values():
                raise table.unclear(f"{flag} names the column {wanted!r}, which has another role")
            if found:
                self.chosen[role] = self.give(self._only(role, found), role, f"{flag} names it")
            elif role != "gold_column":  # which may be a line of a matrix
                raise table.unclear(f"there is no column {wanted!r} for {flag}")

    def columns(self, wanted: str, patterns: bool = True) -> list[int]:
        """Find the columns that a name, a pattern or a number stands for."""
        in_range = wanted.isdecimal() and 1 <= int(wanted) <= len(self.table.header)
        found = selected(self.table.header, wanted, patterns)
        return found or ([int(wanted) - 1] if in_range else [])

    def wanted(self, names: Sequence[str]) -> np.ndarray:
        """Mark the items that ``--items`` and ``--ignore`` select, where they name no column."""
        done = set(self.matched)
        asked = self._matches(names, set(self.options.items) - done)
        ignored = self._matches(names, set(self.options.ignore) - done)
        kept = asked & ~ignored if asked.any() else ~ignored
        if ignored.any() and not kept.any():
            raise self.table.error("--items and --ignore leave no item")
        return kept

    def drop_unwanted(self, items: Column) -> None:
        """Drop the lines whose item ``--items`` and ``--ignore`` do not select."""
        unwanted = ~self.wanted(items.texts.tolist())[items.codes]
        if unwanted.any():
            self.drop(unwanted, f"{unwanted.sum():,} line(s) by --items or --ignore")

    def _matches(self, names: Sequence[str], patterns: Iterable[str]) -> np.ndarray:
        found = np.zeros(len(names), bool)
        for pattern in patterns:
            if matches := selected(names, pattern):
                found[matches] = True
                self.matched.add(pattern)
        return found

    def _only(self, role: str, found: Sequence[int]) -> int:
        if len(found) > 1:
            raise self.rivals(role, found)
        return found[0]

    def rivals(self, role: str, positions: Sequence[int]) -> UnclearTable:
        """Word the refusal for a role that several columns could have."""
        names = " or ".join(self.table.listing([k]) for k in positions[:4])
        cause = f"{names} could be the {role.replace('_', ' ')}; choose with {flag_of(role)}"
        return self.table.unclear(cause)

    def spare(self) -> list[int]:
        """List the columns that have no role yet."""
        return [k for k in range(len(self.table.header)) if k not in self.plan.uses]

    def unignored(self) -> list[int]:
        return [k for k in range(len(self.table.header)) if k not in self.ignored]

    def called(self, usual: Collection[str]) -> list[int]:
        uses = self.plan.uses
        return [k for k, key in enumerate(self.table.keys) if key in usual and k not in uses]

    def exported(self, role: str) -> list[list[int]] | None:
        """List a known export's candidates, best first.

        Give None if it says nothing about the role.
        """
        if self.export is None or role not in self.export.roles:
            return None
        groups = (matching(self.table.header, wanted) for wanted in self.export.roles[role])
        return [kept for group in groups if (kept := [k for k in group if k not in self.plan.uses])]

    def find(self, role: str, *usual: Collection[str]) -> int | None:
        """Give the role to its column. Of several sets of usual names, an earlier one wins."""
        if role in self.chosen:
            return self.chosen[role]
        groups = self.exported(role)
        found = next(filter(None, map(self.called, usual) if groups is None else groups), None)
        reason = "has a usual name for that" if groups is None else AS_EXPORTED
        return self.give(self._only(role, found), role, reason) if found else None

    def flag(self, role: str, position: int) -> list[str]:
        """Write the flag that names a column, by its number where its name will not do."""
        name = self.table.header[position]
        is_plain = name.isprintable() and "`" not in name and 0 < len(name) <= _LONGEST_NAME
        is_unique = self.table.header.count(name) == 1
        return [flag_of(role), name if is_plain and is_unique else str(position + 1)]

    def _naming(self, role: str, positions: Iterable[int]) -> list[list[str]]:
        """Write the flags that name some columns and no others, by a pattern where one fits."""
        wanted, flags = set(positions), list[list[str]]()
        left = sorted(wanted)
        while left and len(flags) < _MOST_FLAGS:
            flag, named = self.flag(role, left[0]), set[int]()
            for pattern in filter(str.isprintable, patterns_of(self.table.header[left[0]])):
                found = set(self.columns(pattern))
                if len(found) >= LEAST_FOR_PATTERN and found <= wanted:
                    flag, named = [flag_of(role), pattern], found
                    break
            flags.append(flag)
            left = [k for k in left[1:] if k not in named]
        return flags

    def ignoring(self, positions: Collection[int]) -> list[str]:
        """Write the fewest flags that leave some columns out.

        They name those, or the other items.
        """
        flags = self._naming("ignore", positions)
        if len(flags) > _FEW_FLAGS:
            others = self._naming("items", set(self.plan.columns("value")) - set(positions))
            flags = others if 0 < len(others) < len(flags) else flags
        return [word for flag in flags for word in flag]

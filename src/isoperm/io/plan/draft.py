"""A plan in the making. A role comes from a flag, else a known export, else a usual name."""

import fnmatch
import glob
import re
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from isoperm.io.errors import Advice
from isoperm.io.options import Options
from isoperm.io.plan.plan import LEFT_OUT, Plan
from isoperm.io.profile.exports import Export, matching
from isoperm.io.table.cells import key_of
from isoperm.io.table.table import Table

#: The flags that say that a table is a matrix, and that its doubtful columns are outcomes.
EVERY_ITEM = ("--items", "*")
AS_EXPORTED = "has this role in the export"
_MOST_FLAGS = 30


def selected(names: Sequence[str], wanted: str, patterns: bool = True) -> list[int]:
    """The places of the names that match: exactly, as a pattern, or but for case and marks."""
    if exact := [k for k, name in enumerate(names) if name == wanted]:
        return exact
    if patterns and not set(wanted).isdisjoint("*?["):
        return matching(names, fnmatch.translate(wanted))
    key = key_of(wanted)
    return [k for k, name in enumerate(names) if key and key_of(name) == key]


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
                raise table.error(f"{flag} names the column {wanted!r}, which has another role")
            if found:
                self.chosen[role] = self.give(self._only(role, found), role, f"{flag} names it")
            elif role != "gold_column":  # which may be a line of a matrix
                cause = f"there is no column {wanted!r} for {flag}"
                raise table.error(f"{cause}; the columns are {table.listing()}")

    def columns(self, wanted: str, patterns: bool = True) -> list[int]:
        """The columns that a name, a pattern or a number stands for."""
        in_range = wanted.isdecimal() and 1 <= int(wanted) <= len(self.table.header)
        found = selected(self.table.header, wanted, patterns)
        return found or ([int(wanted) - 1] if in_range else [])

    def wanted(self, names: Sequence[str]) -> np.ndarray:
        """The items that ``--items`` and ``--ignore`` select, where they have named no column."""
        found, done = np.zeros((2, len(names)), bool), set(self.matched)
        for own, patterns in zip(found, (self.options.items, self.options.ignore), strict=True):
            for pattern in set(patterns) - done:
                own[matches := selected(names, pattern)] = True
                self.matched.update([pattern] if matches else [])
        if found[1].any() and not (found[0] | ~found[0].any())[~found[1]].any():
            raise self.table.error("--items and --ignore leave no item")
        return (found[0] | ~found[0].any()) & ~found[1]

    def _only(self, role: str, found: Sequence[int]) -> int:
        if len(found) > 1:
            names = " or ".join(self.table.listing([k]) for k in found[:4])
            cause = f"{names} could be the {role.replace('_', ' ')}; choose with {flag_of(role)}"
            raise self.table.error(cause, *self.alternatives(role, found))
        return found[0]

    def alternatives(self, role: str, positions: Sequence[int], *flags: str) -> list[Advice]:
        own = {self.table.listing([k]): [*flags, *self.flags(**{role: k})] for k in positions[:4]}
        role = "label" if role == "items" else role
        return [Advice(f"If the {role} is {name}", words) for name, words in own.items()]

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

    def find(self, role: str, *usual: Collection[str]) -> int | None:
        """Give the role to its column. Of several sets of usual names, an earlier one wins."""
        if role in self.chosen:
            return self.chosen[role]
        groups = self.exported(role)
        found = next(filter(None, map(self.called, usual) if groups is None else groups), None)
        reason = "has a usual name for that" if groups is None else AS_EXPORTED
        return self.give(self._only(role, found), role, reason) if found else None

    def flags(self, **positions: int) -> list[str]:
        """The flags that name columns: by its number, where a column's name will not do."""
        words, header = [], self.table.header
        for role, k in positions.items():
            plain = header[k].isprintable() and "`" not in header[k] and 0 < len(header[k]) <= 40
            words += [flag_of(role), header[k] if plain and header.count(header[k]) == 1 else k + 1]
        return list(map(str, words))

    def naming(self, role: str, positions: Iterable[int]) -> list[str]:
        """The flags that name some columns and no others: by a pattern, where three share one."""
        wanted, words = set(positions), list[str]()
        left = sorted(wanted)
        while left and len(words) < 2 * _MOST_FLAGS:
            name = glob.escape(self.table.header[left[0]])
            parts = re.split(r"([\W_])", name)
            patterns = re.sub(r"\d+", "*", name), "*" + "".join(parts[-2:]), f"{parts[0]}*"
            found = {own: set(self.columns(own)) for own in patterns if own.isprintable()}
            pattern = next((p for p, own in found.items() if len(own) > 2 and own <= wanted), "")
            words += [flag_of(role), pattern] if pattern else self.flags(**{role: left[0]})
            left = [k for k in left[1:] if k not in found.get(pattern, ())]
        return words

    def ignoring(self, positions: Collection[int]) -> list[str]:
        """The fewest flags that leave some columns out: they name those, or the other items."""
        ways = [self.naming("ignore", positions)]
        if len(ways[0]) > 4:
            ways.append(self.naming("items", set(self.plan.columns("value")) - set(positions)))
        return min(filter(None, ways), key=len, default=[])

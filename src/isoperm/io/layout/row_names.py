"""Which columns name the lines of a matrix."""

from collections.abc import Collection, Sequence

import numpy as np

from isoperm.io.errors import Advice
from isoperm.io.layout.roles import EVERY_ITEM, Roles
from isoperm.io.layout.vocabulary import (
    COLUMNS,
    FIRST_NAMES,
    IDENTITIES,
    INDEXES,
    NAMES,
    ROWS,
    SURNAMES,
    Kind,
    kind_of,
)
from isoperm.io.table.table import Table

#: Names stand within this many columns of either edge.
_EDGE = 30


def _near_edges(positions: Sequence[int]) -> list[int]:
    return list(dict.fromkeys([*positions[:_EDGE], *positions[-_EDGE:]]))


def _all_words(table: Table, position: int) -> bool:
    values = table.numbers(position)
    return bool(np.isinf(values).any() and not np.isfinite(values).any())


def _identifies(table: Table, positions: Sequence[int]) -> bool:
    names = table.joined(positions)
    return not names.repeats and "" not in names.texts


def _by_content(roles: Roles, spare: list[int], raw: bool) -> int | None:
    table, first = roles.table, spare[0]
    column = table.column(first)
    aside = kind_of(table.header[first]) is Kind.COVARIATE or "" in column.texts
    if _all_words(table, first) and not (raw and column.repeats) and not aside:
        return first
    if not column.repeats and table.is_text(first) and (len(table) > 2 or roles.options.transpose):
        return first
    if kind_of(table.header[first]) is Kind.ID or table.keys[first] in COLUMNS:
        return first
    for k in [] if raw else _near_edges(spare):
        plain = kind_of(table.header[k]) in (None, Kind.ID)
        if plain and _all_words(table, k) and len(table) > 1 and _identifies(table, [k]):
            return k
    if _all_words(table, first) and not raw and kind_of(table.header[first]) is None:
        return first
    counting = len(table) > 4 and not column.repeats and all(map(str.isdecimal, column.texts))
    if counting and not roles.options.items and kind_of(table.header[first]) is None:
        raise table.error(
            f"the column {table.header[first]!r} could hold ids or outcomes",
            Advice("If it holds ids", roles.flags(row=first)),
            Advice("If it holds outcomes", EVERY_ITEM),
        )
    return None


def name_column(roles: Roles, raw: bool, outcomes: Collection[int]) -> int | None:
    """The likeliest column of names. ``outcomes`` are known not to be it."""
    table = roles.table
    if "row" in roles.chosen:
        return roles.chosen["row"]
    if exported := roles.exported("row"):
        whole = [k for group in exported for k in group if table.codes[k].all()]
        if whole:
            return roles.take(whole[0])
    spare = [k for k in roles.spare() if k not in outcomes]
    if not spare:
        return None
    first, keys = spare[0], table.keys
    usual = [k for k in spare if keys[k] in ROWS or keys[k] in IDENTITIES or keys[k] in SURNAMES]
    usual.sort(key=lambda k: (keys[k] not in ROWS, keys[k] not in ("name", "fullname")))
    if table.named and keys[first] in NAMES:
        bare_index = keys[first] in INDEXES and not table.is_text(first)
        usual = [k for k in usual if bare_index and table.is_text(k)] or [first]
    elif usual and keys[usual[0]] not in ROWS:
        unmarked = kind_of(table.header[first]) is not Kind.COVARIATE
        if unmarked and _all_words(table, first) and _identifies(table, [first]) and not raw:
            usual = [first]
    found = usual[0] if usual else _by_content(roles, spare, raw)
    return None if found is None else roles.take(found)


def distinct_names(roles: Roles, label: int, others: Sequence[int]) -> list[int] | None:
    """Columns among ``others`` that tell apart the lines that share a name, if there are any."""
    table, keys = roles.table, roles.table.keys
    count = len(table.column(label).texts)
    others = _near_edges(others)
    exported = [k for group in roles.exported("row") or [] for k in group]
    personal = [k for k in others if keys[k] in IDENTITIES or keys[k] in ROWS]
    personal += [k for k in others if kind_of(table.header[k]) is Kind.ID]
    if keys[label] not in NAMES | IDENTITIES | SURNAMES | FIRST_NAMES:
        personal += [k for k in others if _all_words(table, k) and _identifies(table, [k])]
    halves = [k for k in (label, *others) if keys[k] in FIRST_NAMES or keys[k] in SURNAMES]
    if keys[label] in ROWS and 2 * count <= len(table):  # the same people again, not namesakes
        return None
    if kind_of(table.header[label]) is Kind.ID and keys[label] not in ROWS:
        return None
    for candidate in [*([k] for k in exported or personal), halves]:
        if candidate and table.codes[candidate[0]].all():
            names = table.joined(candidate)
            if len(names.texts) > count:
                return candidate
    return None

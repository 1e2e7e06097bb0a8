"""Which columns name the lines of a matrix."""

from collections.abc import Collection, Sequence

import numpy as np

from isoperm.io.errors import Advice
from isoperm.io.plan.draft import EVERY_ITEM, Draft
from isoperm.io.plan.plan import LEFT_OUT
from isoperm.io.profile.columns import Content
from isoperm.io.profile.crossing import sampled
from isoperm.io.profile.exports import matching
from isoperm.io.profile.names import (
    COLUMNS,
    FIRST_NAMES,
    IDENTITIES,
    INDEXES,
    NAMES,
    ROWS,
    SURNAMES,
    Kind,
    kind_of,
    template_of,
)
from isoperm.io.table.table import Table

#: Names stand within this many columns of either edge.
_EDGE = 30
_COVARIATES = (Kind.CATEGORY, Kind.MEASURE)


def _near_edges(positions: Sequence[int]) -> list[int]:
    return list(dict.fromkeys([*positions[:_EDGE], *positions[-_EDGE:]]))


def _all_words(table: Table, position: int) -> bool:
    values = table.numbers(position)
    return bool(np.isinf(values).any() and not np.isfinite(values).any())


def _identifies(table: Table, position: int) -> bool:
    return not table.column(position).repeats and bool(table.codes[position].all())


def _numbers_as_names(draft: Draft, spare: Sequence[int]) -> bool:
    """For a first column of distinct whole numbers, which could as well be an item."""
    table, first, rest = draft.table, spare[0], spare[1:_EDGE]
    name, own, others = table.header[first], table.numbers(first), table.numbers(rest)
    if table.named and any(template_of(table.header[k]) == template_of(name) for k in rest):
        return False
    top = others.max(where=np.isfinite(others), initial=0)
    counting = own.max() < len(own) + 2
    if sampled(table, first).content is Content.IDS and (counting or own.min() > 30 * top):
        return True
    if own.max() > 3 * top or (np.diff(own) > 0).all():
        raise table.error(
            f"the column {name!r} could hold ids (--row) or outcomes (--items)",
            Advice("If it holds ids", draft.flags(row=first)),
            Advice("If it holds outcomes", EVERY_ITEM),
        )
    draft.note(f"warning: {name!r} counts as an item; if it holds ids, give --row {first + 1}")
    return False


def _by_content(draft: Draft, spare: list[int]) -> int | None:
    table, first, raw = draft.table, spare[0], draft.plan.raw
    column, kind = table.column(first), kind_of(table.header[first])
    words = _all_words(table, first)
    if (
        words
        and not (raw and column.repeats)
        and kind not in _COVARIATES
        and "" not in column.texts
    ):
        return first
    if not column.repeats and table.is_text(first) and (len(table) > 2 or draft.plan.transposed):
        return first
    if table.keys[first] in COLUMNS and (words or not column.repeats) and draft.plan.transposed:
        return first
    if kind is Kind.ID and sampled(table, first).whole:
        return first
    for k in [] if raw else _near_edges(spare):
        plain = kind_of(table.header[k]) in (None, Kind.ID)
        if plain and _all_words(table, k) and len(table) > 1 and _identifies(table, k):
            return k
    if words and not raw and (kind is None or _identifies(table, first)):
        return first
    if column.repeats or not all(map(str.isdecimal, column.texts)) or kind is not None:
        return None
    if table.keys[first] in COLUMNS and (np.diff(table.numbers(first)) == 1).all():
        return first
    unsure = len(table) > 4 and not draft.options.items
    return first if unsure and _numbers_as_names(draft, spare) else None


def name_column(draft: Draft, outcomes: Collection[int]) -> int | None:
    """Give the role to the likeliest column of names. ``outcomes`` are known not to be it."""
    table = draft.table
    if "row" in draft.chosen:
        return draft.chosen["row"]
    exported = [k for group in draft.exported("row") or [] for k in group if table.codes[k].all()]
    if exported:
        return draft.give(exported[0], "row", draft.by_export)
    if not (spare := [k for k in draft.spare() if k not in outcomes]):
        return None
    first, keys = spare[0], table.keys
    usual = [k for k in spare if keys[k] in ROWS or keys[k] in IDENTITIES or keys[k] in SURNAMES]
    usual.sort(key=lambda k: (keys[k] not in ROWS, keys[k] not in ("name", "fullname")))
    if table.named and keys[first] in NAMES:
        bare_index = keys[first] in INDEXES and not table.is_text(first)
        usual = [k for k in usual if bare_index and table.is_text(k)] or [first]
    elif usual and _all_words(table, first) and _identifies(table, first):
        marks = not sampled(table, usual[0]).whole
        unmarked = kind_of(table.header[first]) not in _COVARIATES and not draft.plan.raw
        usual = [] if marks or (unmarked and keys[usual[0]] not in ROWS) else usual
    if usual:
        return draft.give(usual[0], "row", "has a usual name for that")
    found = _by_content(draft, spare)
    return None if found is None else draft.give(found, "row", "tells the lines apart")


def _better_names(draft: Draft, label: int) -> list[int]:
    """Unused columns that tell apart the lines that share a name, if there are any."""
    table, keys, count = draft.table, draft.table.keys, len(draft.table.column(label).texts)
    if keys[label] in ROWS and 2 * count <= len(table):  # the same people again, not namesakes
        return []
    if kind_of(table.header[label]) is Kind.ID and keys[label] not in ROWS:
        return []
    unused = sorted({*draft.spare(), *draft.plan.columns(LEFT_OUT)} - draft.ignored)
    others, offered = _near_edges(unused), draft.export.roles.get("row", ()) if draft.export else ()
    exported = [k for own in offered for k in matching(table.header, own) if k in unused]
    personal = [k for k in others if keys[k] in IDENTITIES or keys[k] in ROWS]
    personal += [k for k in others if kind_of(table.header[k]) is Kind.ID]
    if keys[label] not in NAMES | IDENTITIES | SURNAMES | FIRST_NAMES:
        personal += [k for k in others if _all_words(table, k) and _identifies(table, k)]
    halves = [k for k in (label, *others) if keys[k] in FIRST_NAMES or keys[k] in SURNAMES]
    for candidate in [*([k] for k in exported or personal), halves]:
        whole = candidate and table.codes[candidate[0]].all()
        if whole and len(table.joined(candidate).texts) > count:
            return candidate
    return []


def tell_apart(draft: Draft, label: int | None) -> list[int]:
    """The columns that name the lines in the end. Where names repeat, others may do better."""
    table = draft.table
    if label is None or not table.column(label).repeats:
        return [] if label is None else [label]
    if "row" not in draft.chosen and (better := _better_names(draft, label)):
        draft.give(label, LEFT_OUT, "has names that repeat")
        for k in better:
            draft.plan.uses.pop(k, None)
            draft.give(k, "row", "tells the lines apart")
        draft.note(f"names repeat in {table.listing([label])}, so it does not name the rows")
    rows = draft.plan.columns("row")
    if (names := table.joined(rows)).repeats:
        name = names.texts[np.bincount(names.codes).argmax()]
        draft.note(
            f"warning: {len(names) - len(names.texts)} line(s) repeat a name, such as {name!r}, and"
            " add up; --row chooses another column of names, and with --column and --value reads"
            " one record to a line"
        )
    return rows

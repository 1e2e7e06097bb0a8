"""Which columns name the lines of a matrix."""

from collections.abc import Collection, Sequence

import numpy as np

from isoperm.io.errors import Advice
from isoperm.io.plan.draft import AS_EXPORTED, EVERY_ITEM, Draft
from isoperm.io.plan.plan import LEFT_OUT
from isoperm.io.profile import terms
from isoperm.io.profile.columns import Content
from isoperm.io.profile.crossing import sampled
from isoperm.io.profile.exports import matching
from isoperm.io.profile.terms import Kind, kind_of, template_of
from isoperm.io.table.table import Table

#: Names stand within this many columns of either edge.
_EDGE = 30
_COVARIATES = (Kind.CATEGORY, Kind.MEASURE)


def _near_edges(positions: Sequence[int]) -> list[int]:
    return list(dict.fromkeys([*positions[:_EDGE], *positions[-_EDGE:]]))


def _all_words(table: Table, position: int) -> bool:
    return table.is_text(position) and not np.isfinite(table.numbers(position)).any()


def _distinct_words(table: Table, k: int) -> bool:
    return _all_words(table, k) and not table.column(k).repeats and bool(table.codes[k].all())


def _numbers_are_names(draft: Draft, first: int, rest: Sequence[int]) -> bool:
    """Whether a first column of distinct whole numbers holds ids, and is not an item."""
    table, name = draft.table, draft.table.header[first]
    if table.named and any(template_of(table.header[k]) == template_of(name) for k in rest):
        return False
    own, top = table.numbers(first), np.nan_to_num(table.numbers(rest), posinf=0).max(initial=0)
    if sampled(table, first).content is Content.IDS and (own[0] <= 1 or own.min() > 30 * top):
        return True
    if own.max() > 3 * top or (np.diff(own) > 0).all():
        ids = Advice("If it holds ids", draft.flags(row=first))
        cause = f"the column {table.listing([first])} could hold ids or outcomes"
        raise table.error(cause, ids, Advice("If it holds outcomes", EVERY_ITEM))
    draft.note(f"warning: {name!r} counts as an item; if it holds ids, give --row {first + 1}")
    return False


def _by_content(draft: Draft, spare: list[int]) -> int | None:
    table, first, raw, transposed = draft.table, spare[0], draft.plan.raw, draft.plan.transposed
    column, kind = table.column(first), kind_of(table.header[first])
    words, is_item = _all_words(table, first), table.keys[first] in terms.COLUMNS
    if (
        (words and not (raw and column.repeats) and kind not in _COVARIATES and all(column.texts))
        or (not column.repeats and table.is_text(first) and (len(table) > 2 or transposed))
        or (is_item and (words or transposed or set(np.diff(table.numbers(first))) == {1}))
        or (kind is Kind.ID and sampled(table, first).whole)
    ):
        return first
    for k in [] if raw or len(table) < 2 else _near_edges(spare):
        if kind_of(table.header[k]) in (None, Kind.ID) and _distinct_words(table, k):
            return k
    if words and not raw and (kind is None or _distinct_words(table, first)):
        return first
    unsure = len(table) > 4 and not (column.repeats or draft.options.items or kind)
    unsure = unsure and all(map(str.isdecimal, column.texts))
    return first if unsure and _numbers_are_names(draft, first, spare[1:_EDGE]) else None


def _before_names(draft: Draft, spare: list[int]) -> list[int]:
    """First columns that only count the lines, or are constant, if distinct names follow."""
    table = draft.table
    for place, k in enumerate(spare[:_EDGE] if len(table) > 1 else []):
        counts = table.keys[k] in terms.INDEXES and (table.numbers(k) < 10 * len(table)).all()
        constant = len(table.column(k).texts) == 1 and table.keys[k] not in terms.PERSONAL
        if not (table.named and (counts or constant)):
            called = kind_of(table.header[k]) is Kind.ID and not table.column(k).repeats
            words = _distinct_words(table, k) and sampled(table, k).content is not Content.TIMES
            labels = draft.plan.raw and np.isin(table.codes[k], table.codes[k + 1 :]).any()
            return spare[:place] if (called or words) and not labels else []
    return []


def name_column(draft: Draft, outcomes: Collection[int]) -> int | None:
    """Give the role to the likeliest column of names. ``outcomes`` are known not to be it."""
    table, keys = draft.table, draft.table.keys
    spare = [k for k in draft.spare() if k not in outcomes]
    if "row" in draft.chosen or not spare:
        return draft.chosen.get("row")
    for k in (k for group in draft.exported("row") or [] for k in group if table.codes[k].all()):
        return draft.give(k, "row", AS_EXPORTED)
    if before := _before_names(draft, spare):
        draft.plan.uses |= dict.fromkeys(before, (LEFT_OUT, "is an index or a constant"))
        spare = spare[len(before) :]
    first, usual = spare[0], [k for k in spare if keys[k] in terms.PERSONAL]
    usual.sort(key=lambda k: (keys[k] not in terms.ROWS, keys[k] not in ("name", "fullname")))
    if table.named and keys[first] in terms.NAMES:
        bare_index = keys[first] in terms.INDEXES and not table.is_text(first)
        usual = [k for k in usual if bare_index and table.is_text(k)] or [first]
    elif usual and keys[usual[0]] not in terms.ROWS and _distinct_words(table, first):
        usual = usual if kind_of(table.header[first]) is Kind.MEASURE or draft.plan.raw else []
    if usual:
        return draft.give(usual[0], "row", "has a usual name for that")
    found = _by_content(draft, spare)
    return None if found is None else draft.give(found, "row", "tells the lines apart")


def _better_names(draft: Draft, label: int) -> list[int]:
    """Unused columns that tell apart the lines that share a name, if there are any."""
    table, keys, count = draft.table, draft.table.keys, len(draft.table.column(label).texts)
    is_id = kind_of(table.header[label]) is Kind.ID
    if not table.codes[label].all():
        count = len(table) - 1
    elif 2 * count <= len(table) if keys[label] in terms.ROWS else is_id:  # the same people again
        return []
    unused = sorted({*draft.spare(), *draft.plan.columns(LEFT_OUT)} - draft.ignored)
    others, offered = _near_edges(unused), draft.export.roles.get("row", ()) if draft.export else ()
    exported = [k for own in offered for k in matching(table.header, own) if k in unused]
    personal = [k for k in others if keys[k] in terms.PERSONAL - terms.SURNAMES]
    personal += [k for k in others if kind_of(table.header[k]) is Kind.ID]
    if keys[label] not in terms.NAMES | terms.PERSONAL | terms.FIRST_NAMES:
        personal += [k for k in others if _distinct_words(table, k)]
    halves = [k for k in (label, *others) if keys[k] in terms.FIRST_NAMES | terms.SURNAMES]
    groups = filter(None, [*([k] for k in exported or personal), halves])
    whole = (own for own in groups if table.codes[own[0]].all())
    return next((own for own in whole if len(table.joined(own).texts) > count), [])


def tell_apart(draft: Draft, label: int | None) -> list[int]:
    """The columns that name the lines. If names repeat or are missing, it tries other columns."""
    table, plan = draft.table, draft.plan
    if label is None or (table.codes[label].all() and not table.column(label).repeats):
        return plan.columns("row")
    if "row" not in draft.chosen and (better := _better_names(draft, label)):
        draft.give(label, LEFT_OUT, "has names that repeat, or lacks some")
        plan.uses = {k: use for k, use in plan.uses.items() if k not in better}
        plan.uses |= dict.fromkeys(better, ("row", "tells the lines apart"))
        draft.note(f"names repeat or lack in {table.listing([label])}, so it names no rows")
    if (names := table.joined(plan.columns("row"))).repeats:
        name, count = names.texts[np.bincount(names.codes).argmax()], len(names) - len(names.texts)
        draft.note(
            f"warning: {count} line(s) repeat a name, such as {name!r}, and add up; --row chooses"
            " other names, and with --column and --value reads one record to a line"
        )
    return plan.columns("row")

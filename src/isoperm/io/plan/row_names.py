"""Choose the columns that name the lines of a matrix."""

from collections.abc import Collection, Sequence

import numpy as np

from isoperm.io.plan.draft import AS_EXPORTED, Draft
from isoperm.io.plan.plan import LEFT_OUT
from isoperm.io.profile import terms
from isoperm.io.profile.columns import Content
from isoperm.io.profile.crossing import sampled
from isoperm.io.profile.evidence import is_most
from isoperm.io.profile.exports import matching
from isoperm.io.profile.terms import Kind, kind_of, template_of
from isoperm.io.table.table import Table

#: Names stand within this many columns of either edge.
_EDGE = 30
#: Numbers may be ids from the first of these times the largest outcome, and are from the second.
_LARGE, _FAR_LARGER = 3, 30
#: On so many lines, texts and then numbers may be distinct by chance.
_FEW_TEXTS, _FEW_NUMBERS = 2, 4
#: An index stays below this many times the number of lines, though some were filtered out.
_INDEX_REACH = 10
_COVARIATES = (Kind.CATEGORY, Kind.MEASURE)


def _near_edges(positions: Sequence[int]) -> list[int]:
    return list(dict.fromkeys([*positions[:_EDGE], *positions[-_EDGE:]]))


def _all_words(table: Table, position: int) -> bool:
    return table.is_text(position) and not np.isfinite(table.numbers(position)).any()


def _distinct_words(table: Table, k: int) -> bool:
    return _all_words(table, k) and not table.column(k).repeats and bool(table.codes[k].all())


def _numbers_are_names(draft: Draft, first: int, rest: Sequence[int]) -> bool:
    """Say whether a first column of distinct whole numbers holds ids, and is not an item."""
    table, name = draft.table, draft.table.header[first]
    if table.named and any(template_of(table.header[k]) == template_of(name) for k in rest):
        return False
    own, top = table.numbers(first), np.nan_to_num(table.numbers(rest), posinf=0).max(initial=0)
    unlike_outcomes = own[0] <= 1 or own.min() > _FAR_LARGER * top
    if sampled(table, first).content is Content.IDS and unlike_outcomes:
        return True
    if own.max() > _LARGE * top or (np.diff(own) > 0).all():
        raise table.unclear(f"the column {table.listing([first])} could hold ids or outcomes")
    draft.note(f"warning: {name!r} counts as an item; if it holds ids, give --row {first + 1}")
    return False


def _by_content(draft: Draft, spare: list[int]) -> int | None:
    table, first, raw, transposed = draft.table, spare[0], draft.plan.raw, draft.plan.transposed
    column, kind = table.column(first), kind_of(table.header[first])
    words, is_item = _all_words(table, first), table.keys[first] in terms.COLUMNS
    are_names = words and all(column.texts) and kind not in _COVARIATES
    may_be_labels = raw and column.repeats
    are_distinct_texts = not column.repeats and table.is_text(first)
    if (
        (are_names and not may_be_labels)
        or (are_distinct_texts and (len(table) > _FEW_TEXTS or transposed))
        or (is_item and (words or transposed or set(np.diff(table.numbers(first))) == {1}))
        or (kind is Kind.ID and sampled(table, first).whole)
    ):
        return first
    for k in [] if raw or len(table) <= 1 else _near_edges(spare):
        if kind_of(table.header[k]) in (None, Kind.ID) and _distinct_words(table, k):
            return k
    if words and not raw and (kind is None or _distinct_words(table, first)):
        return first
    unsure = len(table) > _FEW_NUMBERS and not (column.repeats or draft.options.items or kind)
    unsure = unsure and all(map(str.isdecimal, column.texts))
    return first if unsure and _numbers_are_names(draft, first, spare[1:_EDGE]) else None


def _before_names(draft: Draft, spare: list[int]) -> list[int]:
    """Find first columns that only count the lines or are constant, if distinct names follow."""
    table = draft.table
    for place, k in enumerate(spare[:_EDGE] if len(table) > 1 else []):
        counts = (
            table.keys[k] in terms.INDEXES and (table.numbers(k) < _INDEX_REACH * len(table)).all()
        )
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
    """Find unused columns that tell apart the lines that share a name, if there are any."""
    table, keys, count = draft.table, draft.table.keys, len(draft.table.column(label).texts)
    is_id = kind_of(table.header[label]) is Kind.ID
    come_again = not is_most(count, len(table)) if keys[label] in terms.ROWS else is_id
    if not table.codes[label].all():
        count = len(table) - 1
    elif come_again:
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
    """Choose the columns that name the lines. If names repeat or are missing, try other columns."""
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

"""Plan the reading of a *log*, which is a table with one response to a line."""

import re
import shlex

from isoperm.io.plan.draft import AS_EXPORTED, Draft
from isoperm.io.plan.gold import possible_items
from isoperm.io.plan.workers import prefer_workers
from isoperm.io.profile import crossing, terms
from isoperm.io.profile.crossing import combinations, mostly_repeats, varies
from isoperm.io.profile.exports import matching

#: A log needs a column for each of these.
_ROLES = ("row", "column", "value")
#: Fewer lines than this cannot show that names repeat.
_LEAST_LINES = 3


def is_log(draft: Draft) -> bool:
    """Say whether the flags or names show one response to a line, and the values allow it."""
    table, stem = draft.table, draft.plan.stem
    if "column" in draft.chosen or "value" in draft.chosen or draft.exported("column"):
        return True
    rows, items, values = map(draft.called, (terms.ROWS, terms.COLUMNS, terms.VALUES))
    if not (rows and items and values) and any(map(draft.columns, draft.options.items)):
        return False
    has_row = bool(stem or "row" in draft.chosen or rows or draft.called({"id"}))
    if not items or (draft.plan.transposed and not has_row):
        return has_row and bool(draft.called(terms.RARER_COLUMNS) and values)
    spare = [k for k in draft.spare() if table.header[k]]
    first = draft.chosen.get("row", [*rows, *draft.called({"id", "name"}), *spare][0])
    is_bare_log = len(spare) == len(_ROLES) and (values or len(table) < _LEAST_LINES)
    if stem or table.column(first).repeats or is_bare_log:
        return True
    if first == items[0]:  # another item on each line: is there a column for who answered?
        return bool(has_row and values)
    # With one line to a row, numbers under "Task" or "Exercise" are marks.
    others = [k for k in spare if terms.kind_of(table.header[k]) in (None, terms.Kind.SCORE)]
    return table.is_text(items[0]) or bool(values and len({*others, first}) <= len(_ROLES))


def _exported_items(draft: Draft) -> None:
    """Choose the export's column of items, preferring the one that the gold answers use.

    A line may have several responses, such as Input.image1 with Answer.label1, and so on.
    """
    table, known, groups = draft.table, possible_items(draft.gold), draft.exported("column") or []

    def families(role: str) -> list[dict[str, int]]:
        found: dict[str, dict[str, int]] = {}
        for k in (k for group in draft.exported(role) or [] for k in group):
            if number := re.search(r"\d+", table.header[k]):
                found.setdefault(terms.template_of(table.header[k]), {})[number[0]] = k
        return [family for family in found.values() if len(family) > 1]

    def shared(*columns: int) -> int:
        return len(known & {text for k in columns for text in table.column(k).texts})

    answers = [] if "value" in draft.chosen else families("value")
    inputs = [own for own in families("column") if [own.keys()] == [a.keys() for a in answers]]
    if len(inputs) == 1 or (known and inputs):
        best = max(inputs, key=lambda own: shared(*own.values()))
        for number, k in answers[0].items():
            draft.give(best[number], "column", AS_EXPORTED)
            draft.give(k, "value", AS_EXPORTED)
    elif groups:
        most = max((k for group in groups for k in group), key=shared)
        for k in [most] if shared(most) else groups[0]:
            draft.give(k, "column", "has the gold file's items" if shared(k) else AS_EXPORTED)


def _row(draft: Draft, items: list[int]) -> None:
    """Find the column of rows. A bare ``id`` serves if it repeats, and renames no item or row."""
    table, row = draft.table, draft.find("row", terms.ROWS)
    if "row" in draft.chosen or draft.exported("row") is not None or not items:
        return
    for k in draft.called({"id"} if row is not None or draft.plan.stem else {"id", "name"}):
        if (own := combinations(table, k)) == crossing.lines(table) or not varies(table, k, *items):
            continue
        if row is None:
            draft.give(k, "row", "repeats, and crosses the items")
            return
        most = max(own, combinations(table, row))
        if most < min(combinations(table, k, row), combinations(table, k, *items)):
            raise draft.rivals("row", [k, row])


def _complete(draft: Draft) -> None:
    """Give the last missing role to the only column that can fill it, or refuse."""
    plan, table = draft.plan, draft.table
    needed = [role for role in _ROLES if role != "row" or not plan.stem]
    if not (missing := [role for role in needed if not plan.columns(role)]):
        return
    spare = [k for k in draft.spare() if table.header[k] and table.keys[k] not in terms.TRUTHS]
    if missing == ["value"]:
        within = plan.columns("row", "column")
        likely = (
            crossing.likeliest_values(table, spare, within=within, raw=True) if plan.raw else []
        )
        if likely and all(varies(table, k, within[-1]) for k in likely):
            spare = likely  # labels are told by their values, but one number is like another
        elif len(spare) > 1 or draft.gold is None:
            spare = crossing.possible_values(table, spare, raw=False)
    if not len(missing) == len(spare) == 1:
        flags = " and ".join(f"--{role}" for role in missing)
        raise table.unclear(f"cannot tell which column is {flags}")
    draft.give(spare[0], missing[0], "is the only column left that can be that")


def _check_guessed_value(draft: Draft, row: int | None, *, item: int, value: int) -> None:
    """Refuse a guessed column of outcomes that seems to describe the row or the item alone."""
    table, name, key = draft.table, draft.table.listing([value]), draft.table.keys[value]
    others = [k for k in draft.spare() if not terms.kind_of(table.header[k])]
    others = crossing.possible_values(table, others, draft.plan.raw)
    if others and row is not None and mostly_repeats(table, row) and not varies(table, value, row):
        better = [k for k in others if varies(table, k, row) and varies(table, k, item)]
        if better and key not in terms.MARKS | terms.LABELS:
            cause = f"{name} never changes within a row, so it may be a total; choose with --value"
            raise table.unclear(cause)
    if key in terms.MARKS and not table.is_text(value):
        others = draft.called(terms.LABELS)
    alike = [k for k in others if crossing.shared_texts(table, value, k) > 1]
    if not alike or not mostly_repeats(table, item):
        return
    varying = [k for k in (value, *alike) if varies(table, k, item)]
    if varying and (fixed := [k for k in (value, *alike) if k not in varying]):
        cause = f"{table.listing(fixed[:1])} is the same for everyone, and may be the right answer"
        marking = [*draft.flag("value", varying[0]), *draft.flag("gold_column", fixed[0])]
        unmarked = key in terms.LABELS and not (draft.plan.raw or draft.called(terms.TRUTHS))
        if value in fixed or (unmarked and table.is_text(value)):
            raise table.unclear(f"{cause}; choose with --value, and perhaps --gold-column")
        if unmarked:
            draft.note(f"warning: {cause}; {shlex.join(marking)} marks by it")


def _gold_column(draft: Draft, value: int) -> None:
    """Find a column of right answers. It is used beside raw labels, and not beside marks."""
    table, key = draft.table, draft.table.keys[value]
    if (exported := draft.exported("gold_column")) is not None:
        field = table.header[value].partition(":")[2]
        found = [k for group in exported for k in group if table.codes[k].any()]
        if same_field := [k for k in found if table.header[k].partition(":")[2] == field]:
            draft.give(same_field[0], "gold_column", AS_EXPORTED)
    found = [k for k in draft.called(terms.TRUTHS) if table.codes[k].any()]
    if not found or key in terms.MARKS or draft.exported("value") is not None:
        return
    shared = any(crossing.shared_texts(table, value, k) for k in found)
    if (key in terms.LABELS and shared) or draft.plan.raw or table.is_text(value):
        draft.find("gold_column", terms.TRUTHS)
    elif not (draft.called(terms.LABELS) or table.is_text(found[0])):
        flags, name = shlex.join(draft.flag("gold_column", found[0])), table.listing([value])
        draft.note(f"warning: {name} is taken as a score; to mark it as a label, give {flags}")


def plan_log(draft: Draft) -> None:
    plan, table, options = draft.plan, draft.table, draft.options
    plan.layout = "log"
    if "column" not in draft.chosen:
        _exported_items(draft)
    if not plan.columns("column"):
        draft.find("column", terms.COLUMNS, terms.RARER_COLUMNS)
    if not plan.columns("value"):
        outcomes = terms.OUTCOMES - {"y"} if plan.raw and "x" in table.keys else terms.OUTCOMES
        usual = (terms.LABELS, outcomes) if plan.raw else (outcomes, terms.LABELS)
        draft.find("value", *usual)
    if draft.export and not plan.columns("value") and matching(table.header, draft.export.drawings):
        raise table.error("it has drawings or spans, not labels of whole items; --value names one")
    _row(draft, plan.columns("column"))
    draft.find("weight", terms.WEIGHTS)
    _complete(draft)
    if "row" not in options.columns and draft.export is None:
        prefer_workers(draft)
    row, items, (value, *more) = plan.column("row"), plan.columns("column"), plan.columns("value")
    if "value" not in draft.chosen and draft.export is None:
        _check_guessed_value(draft, row, item=items[0], value=value)
    if not (more or "gold_column" in options.columns or options.gold):
        _gold_column(draft, value)
    plan.raw |= bool(plan.columns("gold_column"))
    if options.items or options.ignore:  # before the values are looked at
        names = table.joined(items[:1] if more else items)
        draft.drop_unwanted(names)

    roles = plan.listing("row", "column", "value", "weight", "gold_column")
    plan.description = f"{len(more) + 1} records" if more else "one record"
    if row is None:
        roles.insert(0, "row = the file")
    plan.description += f" to a line: {', '.join(roles)}"
    for k in draft.called(terms.RATERS):
        draft.note(f"the ratings of every {table.listing([k])} count alike, and add up")
    name, key = table.listing([value]), table.keys[value]
    if not plan.raw and (key in terms.LABELS or draft.exported("gold_column") is not None):
        draft.note(f"{name} is taken as a score; for raw labels, give --gold or use isoperm label")

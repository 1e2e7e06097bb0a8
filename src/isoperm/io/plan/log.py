"""Tables with one response to a line."""

import re
import shlex
from collections.abc import Collection

import numpy as np

from isoperm.io.errors import Advice, InputError
from isoperm.io.plan.draft import EVERY_ITEM, Draft
from isoperm.io.plan.items import wanted
from isoperm.io.plan.plan import Layout
from isoperm.io.profile.columns import Content
from isoperm.io.profile.crossing import (
    MOST_COLUMNS,
    SAMPLE,
    as_log,
    combinations,
    crossed,
    likeliest_values,
    mostly_repeats,
    possible_values,
    sampled,
    shared_texts,
    varies,
)
from isoperm.io.profile.names import (
    COLUMNS,
    LABELS,
    LOWER_IS_BETTER,
    MARKS,
    OUTCOMES,
    RARER_COLUMNS,
    RATERS,
    ROWS,
    TRUTHS,
    WEIGHTS,
    Kind,
    kind_of,
    template_of,
)


def _crossing_labels(draft: Draft) -> tuple[int, int, list[int]] | None:
    """Workers that repeat, and items that cross them. In a matrix, labels would fill both."""
    table, rows = draft.table, draft.called(ROWS)
    if not rows or draft.options.items or "row" in draft.chosen or draft.plan.transposed:
        return None
    found = as_log(table, draft.unignored(), row=None, raw=True)
    if found is None or not all(mostly_repeats(table, k) for k in found[:2]):
        return None
    item, value = found[1], found[2][0]
    if template_of(table.header[item]) == template_of(table.header[value]):
        return None
    return found if 2 * shared_texts(table, item, value) < combinations(table, item) + 1 else None


def is_log(draft: Draft) -> bool:
    """Whether the flags say so, or the columns' names, and the values do not deny it."""
    table, stem = draft.table, draft.plan.stem
    if "column" in draft.chosen or "value" in draft.chosen or draft.exported("column"):
        return True
    rows, items, values = map(draft.called, (ROWS, COLUMNS, OUTCOMES | LABELS))
    if not (rows and items and values) and any(map(draft.columns, draft.options.items)):
        return False
    has_row = bool(stem or "row" in draft.chosen or rows or draft.called({"id"}))
    if not items:
        named = has_row and bool(draft.called(RARER_COLUMNS) and values)
        return named or (draft.plan.raw and _crossing_labels(draft) is not None)
    if not has_row and draft.plan.transposed:
        return False
    spare = [k for k in draft.spare() if table.header[k]]
    first = draft.chosen.get("row", [*rows, *spare][0])
    if stem or table.column(first).repeats or (values and len(spare) == 3):
        return True
    if first == items[0]:  # another item on each line: is there a column for who answered?
        return bool(has_row and values)
    # With one line to a row, numbers under "Task" or "Exercise" are marks.
    others = [k for k in spare if k != first and kind_of(table.header[k]) in (None, Kind.SCORE)]
    marks = not table.is_text(items[0]) and (len(others) > 2 or not values) and len(table) > 2
    return not marks or not (rows or table.is_text(first) or table.keys[first] == "id")


def _items(draft: Draft, gold: Collection[str]) -> list[int]:
    """Of an export's ways to name an item, the one that the gold answers use."""
    groups = None if "column" in draft.chosen else draft.exported("column")
    if not groups:
        found = draft.find("column", COLUMNS, RARER_COLUMNS)
        return [] if found is None else [found]
    table, best, reason = draft.table, groups[0], draft.by_export
    shared = {k: len(set(gold).intersection(table.column(k).texts)) for own in groups for k in own}
    if any(shared.values()):
        best, reason = [max(shared, key=shared.__getitem__)], "has the gold file's items"
    return [draft.give(k, "column", reason) for k in best]


def _numbered_responses(draft: Draft, gold: Collection[str]) -> None:
    """Several items to a line, such as Input.image1 with Answer.label1, and so on."""
    table = draft.table

    def families(role: str) -> list[dict[str, int]]:
        groups: dict[str, dict[str, int]] = {}
        for k in (k for group in draft.exported(role) or [] for k in group):
            if number := re.search(r"\d+", table.header[k]):
                groups.setdefault(template_of(table.header[k]), {})[number[0]] = k
        return [group for group in groups.values() if len(group) > 1]

    def known(group: dict[str, int]) -> int:
        return len({t for k in group.values() for t in table.column(k).texts}.intersection(gold))

    answers = families("value")
    if len(answers) != 1 or {"column", "value"} & set(draft.chosen):
        return
    inputs = [group for group in families("column") if group.keys() == answers[0].keys()]
    if len(inputs) == 1 or (gold and inputs):
        for number, k in answers[0].items():
            draft.give(max(inputs, key=known)[number], "column", draft.by_export)
            draft.give(k, "value", draft.by_export)


def _row(draft: Draft, items: list[int]) -> int | None:
    """A bare ``id`` is the row if it repeats, and is not just another name for an item or row."""
    table, row = draft.table, draft.find("row", ROWS)
    if "row" in draft.chosen or draft.exported("row") is not None or not items:
        return row
    for k in draft.called({"id"} if row is not None or draft.plan.stem else {"id", "name"}):
        own = combinations(table, k)
        if own == min(len(table), SAMPLE) or not varies(table, k, *items):
            continue
        if row is None:
            return draft.give(k, "row", "repeats, and crosses the items")
        most = max(own, combinations(table, row))
        if most < min(combinations(table, k, row), combinations(table, k, *items)):
            raise table.error(
                f"{table.listing([k])} or {table.listing([row])} could be the row; choose with --row",
                *draft.alternatives("row", [k, row]),
            )
    return row


def _candidates(draft: Draft, role: str, found: dict[str, int | None]) -> list[int]:
    """The spare columns that could play a role, by their values."""
    table, raw = draft.table, draft.plan.raw
    spare = [k for k in draft.spare() if table.header[k] and table.keys[k] not in TRUTHS]
    if role == "value":
        within = [k for k in found.values() if k is not None]
        return likeliest_values(table, spare, within=within, raw=raw)
    other = found.get("column" if role == "row" else "row")
    return spare if other is None else crossed(table, other, spare) or spare


def _complete(draft: Draft, found: dict[str, int | None]) -> None:
    """The one column left fills the one role left. Raw labels are also told by their values."""
    table, row = draft.table, found.get("row")
    missing = [role for role, k in found.items() if k is None]
    spare = [k for k in draft.spare() if table.header[k] and table.keys[k] not in TRUTHS]
    if missing == ["value"]:
        spare = possible_values(table, spare, raw=False) if len(spare) == 1 else spare
        if draft.plan.raw and len(spare) > 1:
            spare = _candidates(draft, "value", found)
            spare = [k for k in spare if varies(table, k, *draft.plan.columns("column"))]
        if spare and kind_of(table.header[spare[0]]) is not None and len(spare) == 1:
            draft.note(f"warning: {table.listing(spare)} is taken as the value; see --value")
    if len(missing) == 1 == len(spare):
        draft.give(spare[0], missing[0], "is the only column left that can be that")
    elif missing:
        raise _incomplete(draft, missing, found=found, row=row)


def _incomplete(
    draft: Draft, missing: list[str], *, found: dict[str, int | None], row: int | None
) -> InputError:
    table = draft.table
    if len(missing) == 1:
        advice = draft.alternatives(missing[0], _candidates(draft, missing[0], found))
    else:
        log = as_log(table, draft.unignored(), row=row, raw=draft.plan.raw)
        advice = draft.as_log(log, "If it is one record to a line")
    if row is not None and not table.column(row).repeats:
        advice.append(Advice("If it is one row to a line", EVERY_ITEM))
    flags = " and ".join(f"--{role}" for role in missing)
    return table.error(f"cannot tell which of the columns {table.listing()} is {flags}", *advice)


def _check_guessed_value(draft: Draft, row: int | None, *, item: int, value: int) -> None:
    """An outcome is no time or free text, and no fact about the row or about the item."""
    table, name, key = draft.table, draft.table.listing([value]), draft.table.keys[value]
    keep = Advice(f"If {name} holds the outcomes", draft.flags(value=value))
    others = [k for k in draft.spare()[:MOST_COLUMNS] if not kind_of(table.header[k])]
    if (content := sampled(table, value).content) is Content.TIMES and not draft.options.gold:
        better = _candidates(draft, "value", {"row": row, "column": item})
        raise table.error(
            f"the column {name} {content.value}; choose another with --value",
            *draft.alternatives("value", better),
        )
    if others and row is not None and mostly_repeats(table, row) and not varies(table, value, row):
        better = possible_values(table, others, draft.plan.raw)
        better = [k for k in better if varies(table, k, row) and varies(table, k, item)]
        if better and key not in MARKS | LABELS:
            raise table.error(
                f"the column {name} never changes within a row, so it may be a total; choose with"
                " --value",
                *draft.alternatives("value", better),
                keep,
            )
    if others and key in MARKS and not table.is_text(value):
        others = draft.called(LABELS)
    if not others or not mostly_repeats(table, item):
        return
    alike = [k for k in others if shared_texts(table, value, k) > 1]
    varying = [k for k in (value, *alike) if varies(table, k, item)]
    if not varying or not (fixed := [k for k in (value, *alike) if k not in varying]):
        return
    cause = f"the column {table.listing(fixed[:1])} is the same for everyone, so it may hold the right answers"
    marking = draft.flags(value=varying[0], gold_column=fixed[0])
    if value in fixed or (table.is_text(value) and not (draft.plan.raw or draft.called(TRUTHS))):
        raise table.error(f"{cause} (--gold-column)", Advice("If so", marking))
    if key in LABELS and not (draft.plan.raw or draft.called(TRUTHS)):
        draft.note(f"warning: {cause}; {shlex.join(marking)} marks by it")


def _gold_column(draft: Draft, value: int) -> None:
    """A column of right answers is used beside raw labels, and not beside marks."""
    table, key = draft.table, draft.table.keys[value]
    if "gold_column" in draft.chosen or draft.options.gold is not None:
        return
    if (exported := draft.exported("gold_column")) is not None:
        field = table.header[value].partition(":")[2]
        for k in (k for group in exported for k in group if table.codes[k].any()):
            if table.header[k].partition(":")[2] == field:
                draft.give(k, "gold_column", draft.by_export)
                return
        return
    found = [k for k in draft.called(TRUTHS) if table.codes[k].any()]
    if not found or key in MARKS or draft.exported("value") is not None:
        return
    if key in LABELS or draft.plan.raw or table.is_text(value):
        draft.find("gold_column", TRUTHS)
    elif not (draft.called(LABELS) or table.is_text(found[0])):
        draft.note(
            f"warning: {table.listing([value])} is taken as a score; to mark it by the right answers"
            f" instead, give {shlex.join(draft.flags(gold_column=found[0]))}"
        )


def _find_roles(draft: Draft, gold: Collection[str]) -> None:
    plan = draft.plan
    if "gold_column" in draft.options.columns and "gold_column" not in draft.chosen:
        raise draft.table.error(draft.absent("gold_column"))
    _numbered_responses(draft, gold)
    if len(plan.columns("value")) > 1:
        _row(draft, plan.columns("column")[:1])
        items, value = plan.columns("column"), plan.column("value")
    else:
        items = _items(draft, gold)
        if not items and plan.raw and (crossing := _crossing_labels(draft)):
            items = [draft.give(crossing[1], "column", "repeats, and crosses the rows")]
        value = draft.find("value", *((LABELS, OUTCOMES) if plan.raw else (OUTCOMES, LABELS)))
        _row(draft, items)
    draft.find("weight", WEIGHTS)
    found = {"row": plan.column("row"), "column": items[0] if items else None, "value": value}
    if found["row"] is None and plan.stem:
        del found["row"]
    _complete(draft, found)


def _select(draft: Draft) -> None:
    """Drop the lines of unwanted items, before their values are looked at."""
    plan, table = draft.plan, draft.table
    if draft.options.items or draft.options.ignore:
        items = table.joined(
            plan.columns("column")[: 1 if len(plan.columns("value")) > 1 else None]
        )
        if not (kept := wanted(draft, items.texts.tolist(), set(draft.matched))).any():
            raise table.error("--items and --ignore leave no item")
        draft.table = table if kept.all() else table.without(np.flatnonzero(~kept[items.codes]))


def plan_log(draft: Draft, gold: Collection[str]) -> None:
    """``gold`` has the texts by which the gold file may name items."""
    plan, table = draft.plan, draft.table
    plan.layout = Layout.LOG
    _find_roles(draft, gold)
    row, items, values = plan.column("row"), plan.columns("column"), plan.columns("value")
    value, name = values[0], table.listing(values[:1])
    if "value" not in draft.chosen and draft.export is None:
        _check_guessed_value(draft, row, item=items[0], value=value)
    if len(values) == 1:
        _gold_column(draft, value)
    plan.raw |= bool(plan.columns("gold_column"))
    _select(draft)

    count = f"{len(values)} records" if len(values) > 1 else "one record"
    plan.description = (
        f"{count} to a line: row = {'the file' if row is None else table.listing([row])}"
    )
    for role, word in (
        ("column",) * 2,
        ("value",) * 2,
        ("weight",) * 2,
        ("gold_column", "gold answer"),
    ):
        plan.description += f", {word} = {table.listing(plan.columns(role))}" * bool(
            plan.columns(role)
        )
    for k in draft.called(RATERS):
        draft.note(f"the ratings of every {table.listing([k])} count alike, and add up")
    if plan.raw:
        return
    if table.keys[value] in LABELS or draft.exported("gold_column") is not None:
        draft.note(
            f"{name} is taken as a score; if it holds raw labels, give --gold FILE to mark them, or"
            " run isoperm label to infer the answers"
        )
    if table.keys[value] in LOWER_IS_BETTER and not draft.options.lower_is_better:
        draft.note(f"warning: a higher {name} counts as better; --lower-is-better reverses that")

"""Plan the reading of a table with a line for each row, and a column for each item."""

import re
import shlex
from collections import Counter

import numpy as np

from isoperm.io.plan.draft import AS_EXPORTED, Draft
from isoperm.io.plan.gold import possible_items
from isoperm.io.plan.items import choose_items, choose_lines
from isoperm.io.plan.layout import lines_are_items
from isoperm.io.plan.matrix_lines import drop_idle_lines, drop_other_lines
from isoperm.io.plan.plan import LEFT_OUT
from isoperm.io.plan.row_names import name_column, tell_apart
from isoperm.io.plan.workers import screen_tool_columns
from isoperm.io.profile import terms
from isoperm.io.profile.crossing import MOST_COLUMNS
from isoperm.io.profile.evidence import is_most
from isoperm.io.table.cells import Column


def _exported_questions(draft: Draft) -> dict[int, str]:
    """Find a known export's columns of points, and their questions' names."""
    export, table, names, seen = draft.export, draft.table, {}, Counter[str]()
    if export is None or export.questions is None:
        return {}
    for k in draft.spare():
        found, own = re.fullmatch(export.questions, table.header[k], re.I), k + export.points_offset
        if found and own < len(table.header) and own not in draft.ignored:
            if export.computed in table.column(own).texts:
                continue
            points = table.numbers(own)
            if np.isfinite(points).any() or (np.isinf(points).any() and not export.told_by_cell):
                seen[found[1]] += 1
                name, count = found[1], seen[found[1]]
                names[own] = f"{name} ({count})" if count > 1 else name
    return names


def _gold_column(draft: Draft) -> None:
    """Find a column of right answers, which a matrix can have if its lines are items."""
    table, plan = draft.table, draft.plan
    usual = terms.TRUTHS | terms.ANSWERS if plan.transposed else terms.TRUTHS
    found = [k for k in draft.called(usual) if table.codes[k].any()]
    # Raw labels share their texts with the right answers.
    others = [k for k in draft.spare()[1:MOST_COLUMNS] if found and k not in found]
    shared = (np.isin(table.codes[k], table.codes[found[0]]).sum() for k in others)
    if not any(is_most(count, len(table)) for count in shared):
        return
    cause = f"the column {table.listing(found[:1])} may hold the right answers"
    marking = draft.flag("gold_column", found[0])
    if not plan.transposed:
        marking.append("--transpose")
    if plan.transposed and len(found) == 1 and (table.is_text(found[0]) or plan.raw):
        draft.give(found[0], "gold_column", "is named so, and has the labels that the others give")
        plan.raw = True
    elif not table.is_text(found[0]) and table.keys[found[0]] in terms.DOUBTFUL_TRUTHS:
        draft.note(f"warning: {cause}; {shlex.join(marking)} marks the other columns by it")
    else:
        hint = f"{shlex.join(marking)} marks the other columns by it, and --ignore leaves it out"
        raise table.unclear(f"{cause}; {hint}")


def _values(draft: Draft, label: int | None, *, questions: dict, known: set[int]) -> list[int]:
    """Choose the columns of outcomes.

    ``--items`` and ``--ignore`` name items if they name no column.
    """
    plan, table, options = draft.plan, draft.table, draft.options
    names_columns = any(map(draft.columns, set(options.items) - {"*"}))
    if plan.transposed:
        draft.matched.update(p for p in options.items if set(draft.columns(p)) - {label})
        lines = Column.numbered(len(table)) if label is None else table.column(label)
        draft.drop_unwanted(lines)
        if label is not None and not (plan.raw or set(options.items) - {"*"}):
            choose_lines(draft, label)
    if questions and not (plan.raw or names_columns):
        plan.uses |= dict.fromkeys(questions, ("value", AS_EXPORTED))
    else:
        choose_items(draft, label, known)
    values = plan.columns("value")
    if not plan.transposed:
        for k in np.flatnonzero(~draft.wanted([questions.get(k, table.header[k]) for k in values])):
            draft.give(values[k], LEFT_OUT, "--items or --ignore says so")
    if not (values := plan.columns("value")):
        hint = "--explain says why" if plan.columns(LEFT_OUT) else "is --delimiter needed?"
        raise table.unclear(f"there is no column of outcomes; {hint}")
    if unnamed := [k for k in values if not table.header[k]]:
        flags = shlex.join(draft.ignoring(unnamed))
        raise table.unclear(f"a column of outcomes has no name. To leave it out, give {flags}")
    return values


def plan_matrix(draft: Draft, labelling: bool) -> None:
    plan, options, header = draft.plan, draft.options, draft.table.header
    gold = set() if plan.transposed else possible_items(draft.gold)
    known = {k for k, name in enumerate(header) if name in gold}
    known -= set(draft.called(terms.COLUMNS | terms.NAMES | terms.IDENTITIES | terms.TRUTHS))
    known -= {0} if terms.kind_of(header[0]) is terms.Kind.ID or not draft.table.named else set()
    plan.transposed |= labelling and not (known or draft.key_above) and lines_are_items(draft)
    if "gold_column" in draft.chosen and not plan.transposed:
        cause = "in a matrix, a column holds right answers only if the lines are items"
        raise draft.table.unclear(f"{cause}; if they are, give --transpose")
    if not ("gold_column" in options.columns or options.gold or options.items):
        _gold_column(draft)
    questions = _exported_questions(draft)
    label = name_column(draft, known | set(questions))
    key = () if plan.transposed or label is None else drop_other_lines(draft, label)
    if draft.key_above and not key:
        key = draft.key_above
        draft.note("the line above the header is the key; it is matched by position")
    plan.raw |= bool(key)
    known |= {k for k, text in enumerate(key) if text and not terms.kind_of(header[k])}
    known |= {k for k in draft.spare() if header[k] in gold and not plan.transposed}
    values = _values(draft, label, questions=questions, known=known)
    if labelling and plan.transposed and not options.items:
        screen_tool_columns(draft)
    if not plan.raw:
        drop_idle_lines(draft, label, values)
    rows, table = tell_apart(draft, label), draft.table
    plan.names = [questions.get(k, header[k]) for k in values]
    plan.key = [key[k] for k in values] if key else ()

    called = table.keys[rows[0]] if rows else ""
    unsure = called in terms.ITEMS or (labelling and called not in terms.ROWS)
    if unsure and not (plan.transposed or known):
        draft.note("warning: each column is taken as an item; if each line is, give --transpose")
    by = "named after the file" if plan.stem else "numbered from 1"
    by = f"named by column {table.listing(rows) if table.named else rows[0] + 1}" if rows else by
    shape = f"a {len(table)} x {len(values)} matrix {'with' if table.named else 'without'} a header"
    lines = f"{'items' if plan.transposed else 'rows'} {by}"
    plan.description = ", ".join([shape, lines, *plan.listing("weight", "gold_column")])

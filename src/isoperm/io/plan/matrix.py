"""Tables with a line for each row, and a column for each item."""

import shlex
from collections.abc import Collection

import numpy as np

from isoperm.io.errors import Advice
from isoperm.io.plan.draft import EVERY_ITEM, Draft
from isoperm.io.plan.items import (
    RAW_ANSWERS,
    TO_LABEL,
    choose_items,
    choose_lines,
    exported_questions,
    wanted,
)
from isoperm.io.plan.matrix_lines import drop_idle_lines, drop_other_lines
from isoperm.io.plan.plan import LEFT_OUT, Use
from isoperm.io.plan.row_names import name_column, tell_apart
from isoperm.io.profile.columns import Content
from isoperm.io.profile.crossing import MOST_COLUMNS, sampled
from isoperm.io.profile.names import (
    ANNOTATORS,
    COLUMNS,
    DOUBTFUL_TRUTHS,
    IDENTITIES,
    NAMES,
    RARER_COLUMNS,
    ROWS,
    TRUTHS,
    Kind,
    kind_of,
    words_of,
)


def _lines_are_items(draft: Draft) -> bool:
    """For raw labels: whether the columns are called annotators, or the lines items."""
    table, spare = draft.table, draft.spare()[:MOST_COLUMNS]
    firsts = ["".join(words_of(table.header[k])[:1]) for k in spare if table.keys[k] not in ROWS]
    if draft.chosen or not table.named or draft.called(ROWS):
        return False
    items = draft.called(COLUMNS | RARER_COLUMNS)
    return sum(word in ANNOTATORS for word in firsts) > 1 or (
        items[:1] == spare[:1] != [] and not table.column(items[0]).repeats
    )


def _gold_column(draft: Draft) -> None:
    """Where the lines are items, a column may hold their right answers."""
    table, options, transposed = draft.table, draft.options, draft.plan.transposed
    if "gold_column" in draft.chosen and not transposed:
        raise table.error(
            "in a matrix, a column holds right answers only if the lines are items (--transpose)",
            Advice("If they are", ["--transpose"]),
        )
    if "gold_column" in options.columns or options.gold is not None or options.items:
        return
    found = draft.called(TRUTHS | {"answer", "label", "target"} if transposed else TRUTHS)
    if not (found := [k for k in found if table.codes[k].any()]):
        return
    # Raw labels share their texts with the right answers.
    first, others = found[0], [k for k in draft.spare()[1:MOST_COLUMNS] if k not in found]
    if not any(np.isin(table.codes[k], table.codes[first]).mean() > 0.5 for k in others):
        return
    if transposed and len(found) == 1 and (table.is_text(first) or draft.plan.raw):
        draft.give(first, "gold_column", "is named so, and holds the labels that the others give")
        draft.plan.raw = True
        return
    cause = f"the column {table.listing([first])} may hold the right answers"
    marking = draft.flags(gold_column=first) + ["--transpose"] * (not transposed)
    classes = sampled(table, first).whole and sampled(table, first).distinct <= 10
    if not table.is_text(first) and (table.keys[first] in DOUBTFUL_TRUTHS or not classes):
        draft.note(f"warning: {cause}; {shlex.join(marking)} marks the other columns by it")
        return
    raise table.error(
        cause,
        Advice("To mark the other columns by it, and rank them", marking),
        Advice("To leave it out", draft.ignoring(found)),
        Advice("If it is an outcome", EVERY_ITEM),
    )


def _select(draft: Draft, label: int | None, questions: dict[int, str]) -> None:
    """``--items`` and ``--ignore`` name items where they name no column."""
    plan, table, done = draft.plan, draft.table, set(draft.matched)
    if not (draft.options.items or draft.options.ignore):
        return
    if not plan.transposed:
        values = plan.columns("value")
        kept = wanted(draft, [questions.get(k, table.header[k]) for k in values], done)
        plan.uses |= {values[k]: Use(LEFT_OUT, "a flag says so") for k in np.flatnonzero(~kept)}
        return
    lines = np.arange(1, len(table) + 1).astype(str)
    lines = lines if label is None else table.lexicon.texts[table.codes[label]]
    if not (kept := wanted(draft, lines.tolist(), done)).any():
        raise table.error("--items and --ignore leave no item")
    draft.table = table.without(~kept)


def _require_items(draft: Draft) -> list[int]:
    table, values = draft.table, draft.plan.columns("value")
    if not values:
        out = [k for k in draft.plan.columns(LEFT_OUT) if k not in draft.ignored]
        texts = any(sampled(table, k).content is Content.WORDS for k in out[:MOST_COLUMNS])
        hint = RAW_ANSWERS if texts else "--explain says why" if out else "is --delimiter needed?"
        raise table.error(f"there is no column of outcomes; {hint}", *[TO_LABEL] * texts)
    if unnamed := [k for k in values if not table.header[k]]:
        raise table.error(
            "a column of outcomes has no name; name it, or leave it out with --ignore",
            Advice("To leave it out", draft.ignoring(unnamed)),
        )
    return sorted(values)


def plan_matrix(draft: Draft, gold: Collection[str], labelling: bool) -> None:
    """``gold`` has the texts of the gold file. ``labelling`` is for ``isoperm label``."""
    plan, options, header = draft.plan, draft.options, draft.table.header
    known = set() if plan.transposed else {k for k, name in enumerate(header) if name in gold}
    known -= set(draft.called(COLUMNS | NAMES | IDENTITIES)) if known else set()
    known -= {0} if kind_of(header[0]) is Kind.ID else set()
    if labelling and not (plan.transposed or known - set(draft.called(TRUTHS))):
        plan.transposed = _lines_are_items(draft)
    questions = exported_questions(draft)
    _gold_column(draft)
    label = name_column(draft, (known if draft.table.named else known - {0}) | set(questions))

    key = () if plan.transposed else drop_other_lines(draft, label)
    if "gold_column" in options.columns and "gold_column" not in draft.chosen and not key:
        raise draft.table.error(draft.absent("gold_column"))
    plan.raw |= bool(key)
    if plan.transposed:
        _select(draft, label, questions) if not any(map(draft.columns, options.items)) else None
        if label is not None and not plan.raw:
            choose_lines(draft, label)
    if questions and not (plan.raw or any(map(draft.columns, set(options.items) - {"*"}))):
        plan.uses |= dict.fromkeys(questions, Use("value", draft.by_export))
    else:
        answered = {k for k, text in enumerate(key) if text and not kind_of(header[k])}
        choose_items(draft, label, known | answered)
    _select(draft, label, questions)
    values = _require_items(draft)
    plan.uses |= {k: plan.uses.pop(k) for k in values}  # in the file's order
    if not plan.raw:
        drop_idle_lines(draft, label, values)
    rows, table = tell_apart(draft, label), draft.table
    plan.names = [questions.get(k, header[k]) for k in values]
    plan.key = [key[k] for k in values] if key else ()

    by = "named after the file" if plan.stem else "numbered from 1"
    if rows:
        by = f"named by column {table.listing(rows) if table.named else rows[0] + 1}"
        if not plan.transposed and table.keys[rows[0]] in COLUMNS | RARER_COLUMNS and not plan.raw:
            draft.note(
                f"warning: each {header[rows[0]]!r} is ranked; to rank the columns, give --transpose"
            )
    if labelling and not (plan.transposed or known or (rows and table.keys[rows[0]] in ROWS)):
        draft.note("each line is taken as a worker; if the lines are the items, give --transpose")
    plan.description = (
        f"a {len(table)} x {len(values)} matrix {'with' if table.named else 'without'} a header,"
        f" {'items' if plan.transposed else 'rows'} {by}"
    )
    for role, word in (("weight", "weight"), ("gold_column", "gold answer")):
        plan.description += "".join(f", {word} = {header[k]!r}" for k in plan.columns(role))

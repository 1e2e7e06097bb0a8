"""Tell from the values whether a table has one response to a line, and which way it lies."""

import numpy as np

from isoperm.io.plan.draft import Draft
from isoperm.io.plan.gold import possible_items
from isoperm.io.profile import terms
from isoperm.io.profile.columns import Content
from isoperm.io.profile.crossing import (
    Log,
    agreement,
    as_logs,
    draws_on,
    sampled,
    shared_texts,
    varies,
)
from isoperm.io.profile.evidence import CLEAR_KAPPA, LEAST_KAPPA, is_most, kappa, voters
from isoperm.io.table.table import Table, UnclearTable

#: In a short log, the workers and the items each number at most this share of the lines.
_MOST_NAMES = 0.75
#: A log's rows must repeat an item less often than by chance, by so many standard errors.
_ERRORS_FOR_LABELS, _ERRORS_FOR_OUTCOMES = 2.5, 4
#: In a log, only the values and the right answers draw on the values' texts.
_MOST_ALIKE = 2
#: The names and texts of this many columns say which way a matrix lies.
_LEADING_COLUMNS = 100
#: Lines are items if labels agree this many times as well within them as within columns.
_CLEARLY_MORE = 2
#: A lower limit of kappa is so many standard errors from it.
_LOWER_LIMIT = -2


def _is_suggestive(table: Table, log: Log) -> bool:
    """Say whether workers or items outnumber the labels, where the votes are too few to tell."""
    sizes = {k: len(table.column(k).texts) for k in (log.row, log.column)}
    foreign = [is_most(size - shared_texts(table, k, log.value), size) for k, size in sizes.items()]
    agree = any(foreign) and agreement(table, log.column, log.value) > LEAST_KAPPA
    lead = all(foreign) and (0 in log or table.keys[log.row] in terms.ROWS)
    return max(sizes.values()) <= _MOST_NAMES * len(table) and (agree or lead)


def _logs(draft: Draft) -> list[Log]:
    """List the readings in which a row repeats an item less often than by chance.

    The likeliest comes first.
    """
    table, row, gold = draft.table, draft.chosen.get("row"), possible_items(draft.gold)
    raw = draft.plan.raw
    found = [o for o in as_logs(table, draft.unignored(), row=row, raw=raw) if row in (None, o.row)]
    errors = _ERRORS_FOR_LABELS if raw else _ERRORS_FOR_OUTCOMES
    logs = [o for o in found if agreement(table, o.column, o.row, errors=errors) < 0]
    header_has_items = table.named and len(gold.intersection(table.header)) > 1
    if raw and not logs and not header_has_items:
        logs = [log for log in found if _is_suggestive(table, log)]
    return [log for log in logs if not gold.isdisjoint(table.column(log.column).texts)] or logs


def _splits_workers(table: Table, other: Log, best: Log) -> bool:
    """Say whether another reading only takes each assignment of a named worker for a row."""
    same_votes = (other.column, other.value) == (best.column, best.value)
    is_named = terms.names_a_row(table.header[best.row])
    return same_votes and is_named and not varies(table, best.row, other.row)


def is_list(draft: Draft) -> bool:
    """Say whether the values show one response to a line.

    If so, the votes must settle the roles, or the table is refused.
    """
    table, raw, columns = draft.table, draft.plan.raw, draft.unignored()
    said = draft.options.items or draft.options.transpose or ("row" in draft.chosen and not raw)
    if said or draft.export or not (logs := _logs(draft)):
        return False
    best = logs[0]
    rest = [k for k in columns if k not in (best.row, best.column)]
    alike = [k for k in rest if draws_on(table, k, best.value)]
    numbered = len({terms.template_of(table.header[k]) for k in alike}) < len(alike)
    numbered &= table.named
    if (len(alike) > _MOST_ALIKE or numbered) and not (raw and table.column(columns[0]).repeats):
        return False  # a matrix, in which two covariates cross
    least = {log: agreement(table, log.column, log.value) if raw else 0 for log in logs}
    rivals = [log for log in logs if is_most(least[log], least[best])] or logs
    # An item's id and its text, say, are one reading.
    others = [o for o in rivals if any(varies(table, *pair) for pair in zip(o, best, strict=True))]
    others = [o for o in others if not _splits_workers(table, o, best)]
    if others or least[best] < LEAST_KAPPA:
        raise no_matrix(table)
    for role, k in best._asdict().items():
        draft.chosen[role] = draft.give(k, role, "has this role in the reading where votes agree")
    return True


def no_matrix(table: Table) -> UnclearTable:
    return table.unclear("names repeat, so is this one record to a line, or a matrix?")


def lines_are_items(draft: Draft) -> bool:
    """Say whether each line is an item, by the names or because labels agree within lines."""
    table, spare = draft.table, draft.spare()
    if draft.chosen or not spare or draft.called(terms.ROWS):
        return False
    starts_with_index = table.keys[spare[0]] in {"id", *terms.INDEXES}
    shown = spare[:2] if starts_with_index else spare[:1]
    called = any(table.keys[k] in terms.SHOWN and not table.column(k).repeats for k in shown)
    firsts = ["".join(terms.words_of(table.header[k])[:1]) for k in spare[:_LEADING_COLUMNS]]
    if called or sum(word in terms.ANNOTATORS for word in firsts) > 1:
        return True
    if sum(word in {"q", *terms.COLUMNS} for word in firsts) > 1:
        return False
    prose = [k for k in spare[:_LEADING_COLUMNS] if sampled(table, k).content is Content.PROSE]
    prose = [k for k in prose if table.codes[k].all()]  # what was shown, and no comment
    labels = table.labels(table.codes[spare])
    found = np.flatnonzero(voters(labels))
    by_line = kappa(np.arange(len(table)), labels[found], errors=_LOWER_LIMIT)
    by_column = kappa(found[:, None], labels[found])
    # Marks agree within lines too, since the able get most of them right.
    classes = prose or by_column < LEAST_KAPPA or table.is_text(spare[found[-1]])
    needed = LEAST_KAPPA if prose else CLEAR_KAPPA
    agree = classes and by_line > needed and by_line > _CLEARLY_MORE * by_column
    leads = set(prose) & set(spare[: 1 if table.is_text(spare[0]) else 2])
    if turned := bool(agree or (leads and not draft.called(terms.PERSONAL - {"id"}))):
        draft.note("warning: each line is taken as an item; if it is a worker, give --row")
    return turned

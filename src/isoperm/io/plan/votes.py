"""Raw labels under unfamiliar names: the values say how they are laid out."""

import numpy as np

from isoperm.io.errors import Advice
from isoperm.io.plan.draft import EVERY_ITEM, Draft
from isoperm.io.plan.gold import possible_items
from isoperm.io.plan.log import log_advice
from isoperm.io.profile import terms
from isoperm.io.profile.crossing import MOST_COLUMNS, Log, agreement, as_logs, shared_texts
from isoperm.io.profile.evidence import LEAST_KAPPA, kappa, voters
from isoperm.io.table.table import Table

#: Agreement overrules the default layout only if it is at least this strong.
_CLEAR_KAPPA = 0.2


def _is_no_accident(table: Table, log: Log) -> bool:
    """Whether two columns cross as workers and items, and not as two items of a matrix may."""
    sizes = {k: len(table.column(k).texts) for k in (log.row, log.column)}
    foreign = [size > 2 * shared_texts(table, k, log.value) for k, size in sizes.items()]
    meet_once = agreement(table, log.column, log.row, errors=2.5) < 0
    agree = any(foreign) and agreement(table, log.column, log.value) > LEAST_KAPPA
    lead = all(foreign) and (0 in log or table.keys[log.row] in terms.ROWS)
    return max(sizes.values()) <= 0.75 * len(table) and (meet_once or agree or lead)


def is_list_of_votes(draft: Draft) -> bool:
    """If so, the roles are given. Where the values fit several readings, the user must choose."""
    table, row, columns = draft.table, draft.chosen.get("row"), draft.unignored()
    has_items = table.named and len(possible_items(draft.gold).intersection(table.header)) > 1
    if has_items or draft.options.items or draft.options.transpose or draft.export:
        return False
    logs = as_logs(table, columns, row=row, raw=True)
    if not (logs := [o for o in logs if row in (None, o.row) and _is_no_accident(table, o)]):
        return False
    rest = [k for k in columns if k not in (logs[0].row, logs[0].column)]
    is_wide = len(rest) > 3 and 3 <= voters(table.labels(table.codes[rest])).sum() < len(rest)
    if is_wide and not table.column(columns[0]).repeats:
        return False
    kappas = [agreement(table, log.column, log.value) for log in logs]
    rivals = [log for log, own in zip(logs, kappas, strict=True) if 2 * own > kappas[0]] or logs
    if len(rivals) > 1 or kappas[0] < LEAST_KAPPA:
        cause = "the values suggest one vote to a line; --row, --column and --value name its"
        cause += f" columns ({table.listing()}); for a matrix, give --items"
        raise table.error(cause, *log_advice(draft, rivals), Advice("For a matrix", EVERY_ITEM))
    for role, k in logs[0]._asdict().items():
        draft.chosen[role] = draft.give(k, role, "has the values of that in a list of votes")
    draft.note("the values chose these roles, since the labels agree within the items")
    return True


def lines_are_items(draft: Draft) -> bool:
    """Whether the names say so, or labels agree clearly more within lines than within columns."""
    table, spare = draft.table, draft.spare()
    if draft.chosen or not spare or draft.called(terms.ROWS):
        return False
    shown = spare[: 2 if table.keys[spare[0]] in {"id", *terms.INDEXES} else 1]
    called = any(table.keys[k] in terms.SHOWN and not table.column(k).repeats for k in shown)
    firsts = ["".join(terms.words_of(table.header[k])[:1]) for k in spare[:MOST_COLUMNS]]
    if called or sum(word in terms.ANNOTATORS for word in firsts) > 1:
        return True
    if sum(word in {"q", *terms.COLUMNS} for word in firsts) > 1:
        return False
    labels = table.labels(table.codes[spare])
    labels = labels[voters(labels)]
    columns, lines = np.indices(labels.shape, sparse=True)
    if found := kappa(lines, labels, -2) > max(_CLEAR_KAPPA, 2 * kappa(columns, labels)):
        draft.note("warning: labels agree within lines, so each is an item; --row names workers")
    return found

"""Under unfamiliar names, the values say whether a table is a list, and which way it lies."""

import numpy as np

from isoperm.io.errors import Advice, InputError
from isoperm.io.plan.draft import Draft
from isoperm.io.plan.gold import possible_items
from isoperm.io.plan.log import log_advice
from isoperm.io.profile import terms
from isoperm.io.profile.crossing import Log, agreement, as_logs, shared_texts, varies
from isoperm.io.profile.evidence import LEAST_KAPPA, kappa, voters
from isoperm.io.table.table import Table

#: Agreement overrules the default layout only if it is at least this strong.
_CLEAR_KAPPA = 0.2


def _is_no_accident(table: Table, log: Log, raw: bool) -> bool:
    """Whether two columns cross as rows and items, and not as two items of a matrix may."""
    sizes = {k: len(table.column(k).texts) for k in (log.row, log.column)}
    foreign = [size > 2 * shared_texts(table, k, log.value) for k, size in sizes.items()]
    meet_once = agreement(table, log.column, log.row, errors=2.5 if raw else 4) < 0
    agree = any(foreign) and agreement(table, log.column, log.value) > LEAST_KAPPA
    lead = all(foreign) and (0 in log or table.keys[log.row] in terms.ROWS)
    return max(sizes.values()) <= 0.75 * len(table) and (meet_once or (raw and (agree or lead)))


def is_list(draft: Draft) -> bool:
    """If so, the roles are given. Only votes show which are the items; else the user chooses."""
    table, options, raw = draft.table, draft.options, draft.plan.raw
    columns, row, gold = draft.unignored(), draft.chosen.get("row"), possible_items(draft.gold)
    has_items = table.named and len(gold.intersection(table.header)) > 1
    if (
        has_items
        or draft.export
        or options.items
        or options.transpose
        or (row is not None and not raw)
    ):
        return False
    logs = as_logs(table, columns, row=row, raw=raw)
    logs = [log for log in logs if row in (None, log.row) and _is_no_accident(table, log, raw)]
    logs = [log for log in logs if not gold.isdisjoint(table.column(log.column).texts)] or logs
    if not logs:
        return False
    best, first = logs[0], table.column(columns[0])
    rest = {k: len(table.column(k).texts) for k in columns if k not in best[:2]}
    alike = [k for k, size in rest.items() if 2 * shared_texts(table, best.value, k) > size]
    numbered = len({terms.template_of(table.header[k]) for k in alike}) < len(alike) * table.named
    if (len(alike) > 2 or numbered) and not (raw and first.repeats):
        return False  # a matrix, in which two covariates cross
    least = {log: agreement(table, log.column, log.value) * raw for log in logs}
    rivals = [log for log in logs if 2 * least[log] > least[best]] or logs
    # An item's id and its text, say, are one reading.
    others = [o for o in rivals if any(varies(table, *pair) for pair in zip(o, best, strict=True))]
    if others or least[best] < LEAST_KAPPA:
        raise no_matrix(draft, *log_advice(draft, [best, *others]))
    for role, k in best._asdict().items():
        draft.chosen[role] = draft.give(k, role, "has this role in the reading where votes agree")
    return True


def no_matrix(draft: Draft, *advice: Advice) -> InputError:
    cause = "names repeat, so is this one record to a line? Then --row, --column and --value name"
    cause += f" its columns ({draft.table.listing()}); if not, give --items"
    return draft.table.error(cause, *advice)


def lines_are_items(draft: Draft) -> bool:
    """Whether the names say so, or labels agree clearly more within lines than within columns."""
    table, spare = draft.table, draft.spare()
    if draft.chosen or not spare or draft.called(terms.ROWS):
        return False
    shown = spare[: 2 if table.keys[spare[0]] in {"id", *terms.INDEXES} else 1]
    called = any(table.keys[k] in terms.SHOWN and not table.column(k).repeats for k in shown)
    firsts = ["".join(terms.words_of(table.header[k])[:1]) for k in spare[:100]]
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

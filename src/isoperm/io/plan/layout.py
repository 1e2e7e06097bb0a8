"""Tell from the values whether a table has one response to a line, and which way it lies."""

import numpy as np

from isoperm.io.errors import Advice, InputError
from isoperm.io.plan.draft import Draft
from isoperm.io.plan.gold import possible_items
from isoperm.io.plan.log import log_advice
from isoperm.io.profile import terms
from isoperm.io.profile.columns import Content
from isoperm.io.profile.crossing import Log, agreement, as_logs, sampled, shared_texts, varies
from isoperm.io.profile.evidence import CLEAR_KAPPA, LEAST_KAPPA, kappa, voters
from isoperm.io.table.table import Table


def _is_suggestive(table: Table, log: Log) -> bool:
    """Whether workers or items outnumber the labels, where the votes are too few to tell."""
    sizes = {k: len(table.column(k).texts) for k in (log.row, log.column)}
    foreign = [size > 2 * shared_texts(table, k, log.value) for k, size in sizes.items()]
    agree = any(foreign) and agreement(table, log.column, log.value) > LEAST_KAPPA
    lead = all(foreign) and (0 in log or table.keys[log.row] in terms.ROWS)
    return max(sizes.values()) <= 0.75 * len(table) and (agree or lead)


def _logs(draft: Draft) -> list[Log]:
    """The readings in which a row repeats an item less often than by chance, likeliest first."""
    table, row, gold = draft.table, draft.chosen.get("row"), possible_items(draft.gold)
    raw = draft.plan.raw
    found = [o for o in as_logs(table, draft.unignored(), row=row, raw=raw) if row in (None, o.row)]
    logs = [o for o in found if agreement(table, o.column, o.row, errors=2.5 if raw else 4) < 0]
    if raw and not logs and (not table.named or len(gold.intersection(table.header)) < 2):
        logs = [log for log in found if _is_suggestive(table, log)]
    return [log for log in logs if not gold.isdisjoint(table.column(log.column).texts)] or logs


def is_list(draft: Draft) -> bool:
    """Whether the values show one response to a line. Votes settle the roles; else it refuses."""
    table, raw, columns = draft.table, draft.plan.raw, draft.unignored()
    said = draft.options.items or draft.options.transpose or ("row" in draft.chosen and not raw)
    if said or draft.export or not (logs := _logs(draft)):
        return False
    best, rest = logs[0], {k: len(table.column(k).texts) for k in columns if k not in logs[0][:2]}
    alike = [k for k, size in rest.items() if 2 * shared_texts(table, best.value, k) > size]
    numbered = len({terms.template_of(table.header[k]) for k in alike}) < len(alike) * table.named
    if (len(alike) > 2 or numbered) and not (raw and table.column(columns[0]).repeats):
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
    """Whether each line is an item, by the names or because labels agree more within lines."""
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
    prose = [k for k in spare[:100] if sampled(table, k).content is Content.PROSE]
    prose = [k for k in prose if table.codes[k].all()]  # what was shown, and no comment
    labels = table.labels(table.codes[spare])
    found = np.flatnonzero(voters(labels))
    by_line = kappa(np.arange(len(table)), labels[found], errors=-2)
    by_column = kappa(found[:, None], labels[found])
    # Marks agree within lines too, since the able get most of them right.
    classes = prose or by_column < LEAST_KAPPA or table.is_text(spare[found[-1]])
    agree = classes and by_line > max(LEAST_KAPPA if prose else CLEAR_KAPPA, 2 * by_column)
    leads = set(prose) & set(spare[: 1 if table.is_text(spare[0]) else 2])
    if turned := bool(agree or (leads and not draft.called(terms.PERSONAL - {"id"}))):
        draft.note("warning: each line is taken as an item; if it is a worker, give --row")
    return turned

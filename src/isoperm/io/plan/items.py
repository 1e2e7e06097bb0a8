"""The items of a matrix: its columns or, if it is transposed, its lines."""

import re
import shlex
from collections.abc import Collection, Sequence

import numpy as np

from isoperm.io.errors import Advice, listing
from isoperm.io.plan.draft import EVERY_ITEM, Draft
from isoperm.io.plan.fields import one_field
from isoperm.io.plan.layout import no_matrix
from isoperm.io.plan.log import log_advice
from isoperm.io.plan.plan import LEFT_OUT
from isoperm.io.plan.rules import judged
from isoperm.io.profile import crossing, terms
from isoperm.io.profile.columns import Content, Profile

_RAW_ANSWERS = "if they are raw answers, give the right ones with --gold FILE"
_OUT_OF = re.compile(r"\d+(?:[.,]\d+)? / (\d+)")


def _warn(draft: Draft, doubts: dict[str, str], flags: Sequence[str]) -> None:
    if doubts and not draft.options.items:
        reasons = "; ".join(f"{listing([name])} {why}" for name, why in list(doubts.items())[:3])
        more, it = ", ..." * (len(doubts) > 3), "them" if len(doubts) > 1 else "it"
        flag = shlex.join(flags[:6]) + " ..." * (len(flags) > 6)
        draft.note(f"warning: {reasons}{more}. To leave {it} out, give {flag}")


def _refuse_log(draft: Draft, label: int | None, *, columns: Sequence[int], alike: bool) -> None:
    """Refuse to read a matrix if repeated names and items suggest one response to a line.

    ``alike`` says that three or more columns look like items.
    """
    table, first = draft.table, columns[0] if label is None else label
    names, rest = table.column(first), [k for k in columns if k != first]
    three = len(rest) == 2 and names.repeats and not set(names.texts) <= {"0", "1", ""}
    hinted = any(table.keys[k] in terms.VALUES | terms.RARER_COLUMNS for k in rest[:60])
    often = label is not None and crossing.mostly_repeats(table, label)
    if not (three or often or hinted or any(map(table.is_text, rest[:60]))):
        return
    logs, crosses = crossing.as_logs(table, draft.unignored(), row=label, raw=False), False
    if (log := next(iter(logs), None)) and all(crossing.mostly_repeats(table, k) for k in log[:2]):
        rows, items = (crossing.combinations(table, k) for k in log[:2])
        dense = min(0.7 * items, 5) * rows <= len(table)
        crosses = hinted or (not alike if table.is_text(log.column) else dense)
        if not names.repeats and label is not None:  # unless they only number the lines
            crosses &= table.keys[log.row] in terms.NAMES or not (table.is_text(label) or alike)
    if three or crosses or (often and hinted and not alike):
        advice = log_advice(draft, logs or [crossing.Log(first, k, rest[-1]) for k in rest[:1]])
        if not crosses:
            advice.append(Advice("If it is one row to a line, and repeats add up", EVERY_ITEM))
        raise no_matrix(draft, *advice)


def _refuse_answers(draft: Draft, p: Profile, *, columns: list[int], out: Collection[int]) -> None:
    """Refuse to read columns as scores if they seem to be answers that nobody has marked."""
    table, kept = draft.table, [k for k in range(len(columns)) if k not in out]
    for k in (columns[k] for k in out if p.words[k] and not p.plain[k]):
        totals = [_OUT_OF.fullmatch(text) for text in table.column(k).texts if text]
        most = np.nan_to_num(p.values[kept], posinf=0).sum(axis=0).max()
        if all(totals) and not 0 < most <= max(int(total[1]) for total in totals if total):
            raise table.error(f"the columns do not add up to {table.listing([k])}; {_RAW_ANSWERS}")
    plain = (k for k in out if p.plain[k] and p.words[k])
    texts = [columns[k] for k in plain if p.facts(k).content is not Content.TIMES]
    if len(texts) > len(kept) and not p.numbered:
        raise table.error(
            f"most columns hold text ({table.listing(texts[:4])}); {_RAW_ANSWERS}, or --map",
            Advice("If they are no items", draft.ignoring(texts)),
            Advice("To infer the right answers", command="label"),
        )


def _refuse_unlike(draft: Draft, p: Profile, *, columns: list[int], kept: list[int]) -> None:
    """Refuse columns that are a record's fields: items share their labels, or each has a few."""
    table, some = draft.table, {columns[k]: p.facts(k) for k in kept[: crossing.MOST_COLUMNS]}
    shared = len(some) < 2 or 2 * sum(map(p.shares_labels, kept[: len(some)])) > len(some)
    unique = any(own.distinct == own.filled > 4 for own in some.values()) and not p.numbered
    called, of_workers = any(table.keys[k] in terms.LABELS for k in some), draft.plan.transposed
    if len(table) > 4 and not shared and (unique or called or of_workers or not table.named):
        advice = log_advice(draft, crossing.as_logs(table, draft.unignored(), row=None, raw=True))
        varying = [k for k, own in some.items() if own.distinct > 1]
        cause = f"the columns {table.listing(some)} share no labels; --row, --column and --value"
        cause += " read one vote to a line, and --transpose with --items one item to a line"
        raise table.error(cause, *advice or draft.alternatives("items", varying, "--transpose"))


def _counts_patterns(p: Profile, k: int) -> bool:
    """Whether a column says how often each of the lines' distinct patterns of answers occurs."""
    fits = p.kinds[k] is terms.Kind.WEIGHT and p.off[k] and p.low[k] >= 0 and p.facts(k).whole
    return fits and np.unique(np.delete(p.codes, k, axis=0), axis=1).shape[1] == p.numbers[k]


def choose_items(draft: Draft, label: int | None, known: Collection[int]) -> None:
    """Give the spare columns their roles. The ``known`` ones have gold answers."""
    plan, table, options = draft.plan, draft.table, draft.options
    columns = [k for k in draft.spare() if k or table.header[k]]  # not a bare index
    named = {p: set(draft.columns(p)).intersection(columns) for p in options.items}
    exact = {k for p in named if p in table.header or not set(p) & set("*?[") for k in named[p]}
    draft.matched.update(p for p in named if named[p])
    if matched := {k for own in named.values() for k in own}:
        plan.uses |= dict.fromkeys(set(columns) - matched, (LEFT_OUT, "--items does not name it"))
        columns = [k for k in columns if k in matched]
    if not (columns := columns if options.items or known else one_field(draft, columns)):
        return
    names, trusted = [table.header[k] for k in columns], [*exact, *known]
    p = Profile(names, table, table.codes[columns], raw=plan.raw, trusted=np.isin(columns, trusted))
    out, doubts = judged(p, of_workers=plan.transposed)
    if matched:  # a pattern keeps what only looks like ids, and never leaves nothing
        ids = {k for k in out if p.plain[k] and p.facts(k).content is Content.IDS}
        out = {k: why for k, why in out.items() if len(out) < len(columns) and k not in ids}
    use = "value", "holds labels" if plan.raw else "holds outcomes like the others"
    plan.uses |= dict.fromkeys(columns, use) | dict.fromkeys(exact, ("value", "--items names it"))
    plan.uses |= {columns[k]: ("value", f"kept, though it {why}") for k, why in doubts.items()}
    plan.uses |= {columns[k]: (LEFT_OUT, reason) for k, reason in out.items()}
    kept = [k for k in range(len(columns)) if k not in out]
    if plan.raw and not (options.items or known):
        _refuse_unlike(draft, p, columns=columns, kept=kept)
    elif not (options.items or plan.raw):
        if not (p.numbered or "row" in draft.chosen or (table.named and not p.alone.any())):
            _refuse_log(draft, label, columns=columns, alike=len(kept) > 2 and not doubts)
        _refuse_answers(draft, p, columns=columns, out=out)
    for k in [k for k in out if plan.raw and not p.plain[k] and p.shares_labels(k)][:1]:
        keep = shlex.join([*EVERY_ITEM, *draft.flags(items=columns[k])])
        draft.note(f"warning: {names[k]!r} is left out for its name. To keep it, give {keep}")
    if label is None and not (options.items or plan.columns("weight") or plan.transposed):
        for k in [k for k in doubts if (p.unit or p.numbered) and _counts_patterns(p, k)][:1]:
            draft.give(columns[k], "weight", "counts how often each pattern of answers occurs")
            del doubts[k]
    if len(out) + len(doubts) < len(columns):
        flags = draft.ignoring([columns[k] for k in doubts])
        _warn(draft, {names[k]: why for k, why in doubts.items()}, flags)


def choose_lines(draft: Draft, label: int) -> None:
    """Where the lines are items, drop those lines that are ids, covariates or totals."""
    table, spare = draft.table, np.array(draft.spare(), int)
    names = table.lexicon.texts[table.codes[label]].tolist()
    if len(numeric := spare[np.isfinite(table.numbers(spare)).any(axis=1)]):
        out, doubts = judged(Profile(names, table, table.codes[numeric].T))
        if 0 < len(out) < len(names):
            draft.drop(list(out), f"the line {listing(names[k] for k in out)}")
        flags = [word for k in doubts for word in ("--ignore", names[k])]
        _warn(draft, {names[k]: why for k, why in doubts.items()}, flags)

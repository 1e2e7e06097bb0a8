"""Choose the items of a matrix, which are its columns or, if it is transposed, its lines."""

import re
import shlex
from collections.abc import Collection, Sequence

import numpy as np

from isoperm.io.errors import listing
from isoperm.io.plan.draft import EVERY_ITEM, Draft
from isoperm.io.plan.fields import one_field
from isoperm.io.plan.layout import no_matrix
from isoperm.io.plan.plan import LEFT_OUT
from isoperm.io.plan.rules import judged
from isoperm.io.plan.selection import is_pattern
from isoperm.io.profile import crossing, terms
from isoperm.io.profile.columns import Content, Profile
from isoperm.io.profile.evidence import is_most

_RAW_ANSWERS = "if they are raw answers, give the right ones with --gold FILE"
_OUT_OF = re.compile(r"\d+(?:[.,]\d+)? / (\d+)")
#: A warning names this many columns, each with its reason and its flag.
_NAMED = 3
#: A log has this many columns beside its names: the item and the value.
_BESIDE_NAMES = 2
#: In a log, a row has on average this share of the items, or this many of them.
_DENSE_SHARE, _DENSE_ITEMS = 0.7, 5
#: This few lines cannot show whether labels recur. Nobody fills in a matrix more often than this.
_FEW_LINES = _MOST_SITTINGS = 4


def _warn(draft: Draft, doubts: dict[str, str], flags: Sequence[str]) -> None:
    if doubts and not draft.options.items:
        first = list(doubts.items())[:_NAMED]
        reasons = "; ".join(f"{listing([name])} {why}" for name, why in first)
        more, it = ", ..." if len(doubts) > _NAMED else "", "them" if len(doubts) > 1 else "it"
        words = flags[: 2 * _NAMED]
        flag = shlex.join(words) + (" ..." if len(words) < len(flags) else "")
        draft.note(f"warning: {reasons}{more}. To leave {it} out, give {flag}")


def _crosses_as_log(draft: Draft, label: int | None, *, hinted: bool, alike: bool) -> bool:
    """Say whether two columns cross like a log's rows and items, with no sign of a matrix."""
    table = draft.table
    log = next(iter(crossing.as_logs(table, draft.unignored(), row=label, raw=False)), None)
    if log is None or not all(crossing.mostly_repeats(table, k) for k in (log.row, log.column)):
        return False
    rows, items = (crossing.combinations(table, k) for k in (log.row, log.column))
    dense = min(_DENSE_SHARE * items, _DENSE_ITEMS) * rows <= len(table)
    crosses = hinted or (not alike if table.is_text(log.column) else dense)
    if label is not None and not table.column(label).repeats:  # they may only number the lines
        return crosses and (
            table.keys[log.row] in terms.NAMES or not (table.is_text(label) or alike)
        )
    return crosses


def _has_second_names(draft: Draft, label: int) -> bool:
    """Say whether an unused column of text recurs under each name, like methods in data sets."""
    table = draft.table
    unused = [k for k in draft.plan.columns(LEFT_OUT) if k not in draft.ignored]
    texts = [
        k for k in unused[: crossing.MOST_COLUMNS] if table.is_text(k) and table.codes[k].all()
    ]
    texts = [k for k in texts if not terms.kind_of(table.header[k])]
    return any(
        crossing.varies(table, k, label) and crossing.mostly_repeats(table, k) for k in texts
    )


def _refuse_log(
    draft: Draft, label: int | None, *, columns: Sequence[int], kept: int, doubtful: bool
) -> None:
    """Refuse to read a matrix if repeated names and items suggest one response to a line.

    ``kept`` columns would be items, and some of them may be ``doubtful``.
    """
    table, first = draft.table, columns[0] if label is None else label
    names, rest = table.column(first), [k for k in columns if k != first]
    are_marks = set(names.texts) <= {"0", "1", ""}
    if len(rest) == _BESIDE_NAMES and names.repeats and not are_marks:
        raise no_matrix(table)
    alike, rest = kept > _BESIDE_NAMES and not doubtful, rest[: crossing.MOST_COLUMNS]
    hinted = any(table.keys[k] in terms.VALUES | terms.RARER_COLUMNS for k in rest)
    often = label is not None and crossing.mostly_repeats(table, label)
    if often and hinted and not alike:
        raise no_matrix(table)
    if often and (doubtful or table.keys[first] in terms.ITEMS) and _has_second_names(draft, first):
        raise no_matrix(table)
    suspect = often or hinted or any(map(table.is_text, rest))
    if suspect and _crosses_as_log(draft, label, hinted=hinted, alike=alike):
        raise no_matrix(table)


def _refuse_votes_in_columns(draft: Draft, label: int) -> None:
    """Refuse a line for each worker and item, whose columns are classes or several questions."""
    table = draft.table
    come_often = crossing.lines(table) > _MOST_SITTINGS * crossing.combinations(table, label)
    if come_often and crossing.crossed(table, label, draft.unignored()):
        raise no_matrix(table)


def _refuse_answers(draft: Draft, p: Profile, *, columns: list[int], out: Collection[int]) -> None:
    """Refuse to read columns as scores if they seem to be answers that nobody has marked."""
    table, kept = draft.table, [k for k in range(len(columns)) if k not in out]
    for k in (columns[k] for k in out if p.words[k] and not p.plain[k]):
        totals = [_OUT_OF.fullmatch(text) for text in table.column(k).texts if text]
        most = np.nan_to_num(p.values[kept], posinf=0).sum(axis=0).max()
        if all(totals) and not 0 < most <= max(int(total[1]) for total in totals if total):
            raise table.unclear(
                f"the columns do not add up to {table.listing([k])}; {_RAW_ANSWERS}"
            )
    plain = (k for k in out if p.plain[k] and p.words[k])
    texts = [columns[k] for k in plain if p.facts(k).content is not Content.TIMES]
    if len(texts) > len(kept) and not p.numbered:
        cause = f"most columns hold text ({table.listing(texts[:4])}); {_RAW_ANSWERS}"
        raise table.unclear(f"{cause}, or infer them with isoperm label")


def _refuse_unlike(draft: Draft, p: Profile, *, columns: list[int], kept: list[int]) -> None:
    """Refuse columns that are a record's fields: items share their labels, or each has a few."""
    table, some = draft.table, {columns[k]: p.facts(k) for k in kept[: crossing.MOST_COLUMNS]}
    shared = len(some) <= 1 or is_most(sum(map(p.shares_labels, kept[: len(some)])), len(some))
    unique = any(own.distinct == own.filled > _FEW_LINES for own in some.values())
    called, of_workers = any(table.keys[k] in terms.LABELS for k in some), draft.plan.transposed
    are_fields = (unique and not p.numbered) or called or of_workers or not table.named
    if len(table) > _FEW_LINES and not shared and are_fields:
        raise table.unclear(f"the columns {table.listing(some)} share no labels")


def _counts_patterns(p: Profile, k: int) -> bool:
    """Say whether a column counts how often each distinct pattern of answers occurs."""
    fits = p.kinds[k] is terms.Kind.WEIGHT and p.off[k] and p.low[k] >= 0 and p.facts(k).whole
    return fits and np.unique(np.delete(p.codes, k, axis=0), axis=1).shape[1] == p.numbers[k]


def choose_items(draft: Draft, label: int | None, known: Collection[int]) -> None:
    """Give the spare columns their roles. The ``known`` ones have gold answers."""
    plan, table, options = draft.plan, draft.table, draft.options
    columns = [k for k in draft.spare() if k or table.header[k]]  # not a bare index
    named = {p: set(draft.columns(p)).intersection(columns) for p in options.items}
    exact = {k for p in named if p in table.header or not is_pattern(p) for k in named[p]}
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
        if label is not None and not (p.numbered or plan.transposed or "row" in draft.chosen):
            _refuse_votes_in_columns(draft, label)
    elif not (options.items or plan.raw):
        in_families = p.numbered or (table.named and not p.alone.any())
        if not (in_families or "row" in draft.chosen):
            _refuse_log(draft, label, columns=columns, kept=len(kept), doubtful=bool(doubts))
        _refuse_answers(draft, p, columns=columns, out=out)
    out_by_name = [k for k in out if plan.raw and not p.plain[k] and p.shares_labels(k)]
    if out_by_name:
        k = out_by_name[0]
        keep = shlex.join([*EVERY_ITEM, *draft.flag("items", columns[k])])
        draft.note(f"warning: {names[k]!r} is left out for its name. To keep it, give {keep}")
    may_be_patterns = label is None and (p.unit or p.numbered) and not plan.transposed
    may_count = may_be_patterns and not (options.items or plan.columns("weight"))
    if counts := [k for k in doubts if may_count and _counts_patterns(p, k)]:
        draft.give(columns[counts[0]], "weight", "counts how often each pattern of answers occurs")
        del doubts[counts[0]]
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
            draft.drop(list(out), f"{len(out):,} line(s) ({listing(names[k] for k in out)})")
        flags = [word for k in doubts for word in ("--ignore", names[k])]
        _warn(draft, {names[k]: why for k, why in doubts.items()}, flags)

"""The items of a matrix, and those that ``--items`` and ``--ignore`` select in any table."""

import re
import shlex
from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from isoperm.io.errors import Advice, listing
from isoperm.io.plan.draft import EVERY_ITEM, Draft, is_pattern, selected
from isoperm.io.plan.plan import LEFT_OUT, Use
from isoperm.io.plan.rules import judged
from isoperm.io.profile.columns import Content, Profile
from isoperm.io.profile.crossing import MOST_COLUMNS, as_log, combinations, mostly_repeats
from isoperm.io.profile.names import LABELS, OUTCOMES, RARER_COLUMNS, Kind

RAW_ANSWERS = "if these are raw answers, give the right ones with --gold FILE"
TO_LABEL = Advice("To infer the right answers", command="label")
_OUT_OF = re.compile(r"(\d+)(?:[.,]\d+)? / (\d+)")
_SHOWN = 3


def exported_questions(draft: Draft) -> dict[int, str]:
    """A known export's columns of points, and their questions' names."""
    export, table = draft.export, draft.table
    if export is None or export.questions is None:
        return {}
    fits, names, seen = re.compile(export.questions, re.I).fullmatch, {}, Counter[str]()
    for k in draft.spare():
        position = k + export.points_offset
        if not (found := fits(table.header[k])) or position >= len(table.header):
            continue
        points = table.numbers(position)
        if export.told_by_cell and not np.isfinite(points).any():
            continue
        seen[found[1]] += 1
        if position not in draft.ignored and not np.isnan(points).all():
            names[position] = found[1] + f" ({seen[found[1]]})" * (seen[found[1]] > 1)
    return names


def wanted(draft: Draft, names: Sequence[str], done: Collection[str] = ()) -> NDArray[np.bool_]:
    """The items that the flags' patterns select, but for those that are ``done``."""
    found = []
    for patterns in (draft.options.items, draft.options.ignore):
        found.append(np.zeros(len(names), bool))
        for pattern in set(patterns).difference(done):
            found[-1][matches := selected(names, pattern)] = True
            draft.matched.update([pattern] if matches else [])
    return (found[0] | ~found[0].any()) & ~found[1]


def _warn(draft: Draft, doubts: dict[str, str], flags: Sequence[str]) -> None:
    if not doubts or draft.options.items:
        return
    reasons = "; ".join(f"{name[:40]!r} {why}" for name, why in list(doubts.items())[:_SHOWN])
    reasons += f"; and {len(doubts) - _SHOWN} more" * (len(doubts) > _SHOWN)
    one = len(doubts) == 1
    draft.note(
        f"warning: {reasons}. {'It counts as an item' if one else 'They count as items'};"
        f" {shlex.join(flags[: 2 * _SHOWN])}{' ...' * (len(flags) > 2 * _SHOWN)} leaves"
        f" {'it' if one else 'them'} out"
    )


def _refuse_log(draft: Draft, label: int | None, *, columns: Sequence[int], alike: bool) -> None:
    """Repeated names, beside a column that could be the items, suggest one response to a line.

    ``alike`` says that the columns look like items, each on the scale of the others.
    """
    table, first = draft.table, columns[0] if label is None else label
    names = table.column(first)
    three = len(columns) + (label is not None) == 3 and names.repeats
    three &= not set(names.texts) <= {"0", "1", ""}
    hinted = any(table.keys[k] in OUTCOMES | LABELS | RARER_COLUMNS for k in columns[:MOST_COLUMNS])
    texts = any(map(table.is_text, columns[:MOST_COLUMNS]))
    often = label is not None and mostly_repeats(table, label)
    if not (three or often or hinted or texts):
        return
    log = as_log(table, draft.unignored(), row=label, raw=False)
    crosses = log is not None and all(mostly_repeats(table, k) for k in log[:2])
    if log is not None and crosses and not (hinted and often):
        cells = combinations(table, log[0]) * combinations(table, log[1])
        dense = 0.7 * cells <= len(table) or 5 * combinations(table, log[0]) <= len(table)
        crosses = (table.is_text(log[1]) and not alike) or (dense and not (alike and texts))
    if not (three or crosses or (often and hinted and not alike)):
        return
    rest = [k for k in columns if k != first]
    log = log or (first, rest[0], rest[-1:])
    row, item, values = log
    other = draft.as_log((item, row, values[:1]), f"To rank each {table.listing([item])} instead")
    matrix = EVERY_ITEM if label is None else draft.flags(row=label)
    raise table.error(
        "names repeat, so is this one record to a line? Then --row, --column and --value name its"
        f" columns ({table.listing()})",
        *draft.as_log(log, "If so"),
        *(other if row != label or not table.named else []),
        Advice("If it is one row to a line, and repeats add up", matrix),
    )


def _refuse_answers(draft: Draft, p: Profile, columns: Sequence[int], out: dict[int, str]) -> None:
    """The columns may be answers that nobody has marked."""
    table, kept = draft.table, [k for k in range(len(columns)) if k not in out]
    for k in (k for k in out if p.words[k] and p.kinds[k] is not None):
        scores = [_OUT_OF.fullmatch(text) for text in table.column(columns[k]).texts if text]
        values = np.nan_to_num(p.values[kept], posinf=0)
        if all(scores) and not 0 < values.sum(axis=0).max() <= max(int(s[2]) for s in scores if s):
            raise table.error(
                f"the columns do not add up to {table.listing([columns[k]])}, so they are no"
                f" marks; {RAW_ANSWERS}"
            )
    texts = [k for k in out if p.words[k] and p.plain[k] and p.facts(k).content != Content.TIMES]
    if len(texts) > len(kept) and not p.numbered:
        positions = [columns[k] for k in texts]
        raise table.error(
            f"most columns hold text ({table.listing(positions[:4])}); {RAW_ANSWERS}",
            Advice("If they are no items", draft.ignoring(positions)),
            TO_LABEL,
        )


def _weight(draft: Draft, p: Profile, doubts: dict[int, str]) -> int | None:
    """Lines without names, each with other answers, are patterns with their counts."""
    counts = [k for k in doubts if p.kinds[k] is Kind.WEIGHT and p.off[k] and p.facts(k).whole]
    if len(counts) != 1 or draft.plan.columns("row", "weight") or draft.plan.transposed:
        return None
    patterns = np.unique(np.delete(p.codes, counts, axis=0), axis=1).shape[1]
    fits = patterns == p.numbers[counts[0]] and p.low[counts[0]] >= 0 and (p.unit or p.numbered)
    return counts[0] if fits else None


def choose_items(draft: Draft, label: int | None, known: Collection[int]) -> None:
    """Give every spare column its role. The ``known`` ones have gold answers."""
    plan, table, options = draft.plan, draft.table, draft.options
    columns = [k for k in draft.spare() if k or table.header[k]]  # not a bare index
    named = {p: set(draft.columns(p)).intersection(columns) for p in options.items}
    exact = {k for p, ks in named.items() if not is_pattern(table.header, p) for k in ks}
    draft.matched.update(p for p, ks in named.items() if ks)
    if matched := {k for ks in named.values() for k in ks}:
        plan.uses |= dict.fromkeys(
            set(columns) - matched, Use(LEFT_OUT, "--items does not name it")
        )
        columns = [k for k in columns if k in matched]
    if not columns:
        return
    profile = Profile(
        [table.header[k] for k in columns],
        table.codes[columns],
        table.lexicon,
        named=table.named,
        raw=plan.raw,
        trusted=np.isin(columns, [*exact, *known]),
    )
    out, doubts = judged(profile, plan.raw)
    if matched and len(out) == len(columns):
        out = {}
    plan.uses |= {columns[k]: Use(LEFT_OUT, reason) for k, reason in out.items()}
    if not (plan.raw or options.items):
        if not (profile.numbered or "row" in draft.chosen):
            alike = len(columns) - len(out) > 2 and not doubts
            _refuse_log(draft, label, columns=columns, alike=alike)
        _refuse_answers(draft, profile, columns=columns, out=out)
        if (weight := _weight(draft, profile, doubts)) is not None:
            draft.give(columns[weight], "weight", "counts how often each pattern of answers occurs")
            del doubts[weight]
    use = Use("value", "holds labels" if plan.raw else "holds outcomes like the others")
    plan.uses |= dict.fromkeys([k for k in columns if k not in plan.uses], use)
    plan.uses |= dict.fromkeys(exact, Use("value", "--items names it"))
    plan.uses |= {columns[k]: Use("value", f"kept, though it {why}") for k, why in doubts.items()}
    flags = draft.ignoring([columns[k] for k in doubts][:100])
    _warn(draft, {profile.names[k]: why for k, why in doubts.items()}, flags)


def choose_lines(draft: Draft, label: int) -> None:
    """Where the lines are items, it is they that may be ids, covariates or totals."""
    table, spare = draft.table, draft.spare()
    names = table.lexicon.texts[table.codes[label]].tolist()
    numeric = [
        k for k, own in zip(spare, table.numbers(spare), strict=True) if np.isfinite(own).any()
    ]
    if not numeric or set(draft.options.items) - {"*"}:
        return
    profile = Profile(
        names,
        table.codes[numeric].T,
        table.lexicon,
        named=True,
        raw=False,
        trusted=np.zeros(len(names), bool),
    )
    out, doubts = judged(profile, raw=False)
    if 0 < len(out) < len(names):
        draft.table = table.without(list(out), f"the line {listing(names[k] for k in out)}")
    flags = [word for k in doubts for word in ("--ignore", names[k])]
    _warn(draft, {names[k]: why for k, why in doubts.items()}, flags)

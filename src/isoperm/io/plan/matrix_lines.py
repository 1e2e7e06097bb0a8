"""Find the lines of a matrix that are not rows: keys, descriptions, maxima and totals."""

import shlex
from collections.abc import Sequence

import numpy as np
import pandas as pd

from isoperm.io.errors import listing
from isoperm.io.plan.draft import Draft
from isoperm.io.plan.gold import gold_pairs
from isoperm.io.profile import terms
from isoperm.io.profile.evidence import is_most
from isoperm.io.table.cells import folded, key_of
from isoperm.io.table.table import Table

#: Lines that describe the questions stand among this many at the top.
_TOP = 6
#: A line is the key if this share of the others' answers equal its own. The likelier its name is a
#: competitor's, the more it needs.
_AGREEMENT_WITH_KEY, _WITH_DOUBTFUL_KEY, _WITH_NAMED_WORDS, _WITH_NAMED_NUMBERS = (
    1 / 6,
    1 / 4,
    0.4,
    0.5,
)
#: Marks that are marked again lose more than this share of their variance.
_VARIANCE_LOST = 0.5
#: A smaller matrix may have a last line that sums the others by chance.
_LEAST_LINES, _LEAST_COLUMNS = 4, 3
#: A line of means is rounded to two decimals, and varies by more than the second number.
_ROUNDING, _LEAST_SPREAD = 0.0051, 0.05


def _holds_answers(draft: Draft, label: int, record: int) -> bool:
    """Say whether a line has the gold file's answers, words, or numbers that others often give."""
    table, line = draft.table, draft.table.line(record)
    doubtful = key_of(line[label]) in terms.DOUBTFUL_TRUTHS and not line[label].islower()
    is_name = doubtful and key_of(line[label]) != "key"  # more often a team or a system
    if draft.gold is not None and doubtful:
        given = dict(zip(table.header, map(folded, line), strict=True))
        pairs = gold_pairs(draft.gold, "columns", given)
        if is_name or any(given.get(item, "") not in ("", folded(text)) for item, text in pairs):
            return False
    plain = [k for k in draft.spare() if line[k] and not terms.kind_of(table.header[k])]
    own = table.numbers(plain)[:, record]
    is_word, is_number = np.isinf(own), np.isfinite(own)
    words = is_word.sum()
    worded = words > 0 and not (doubtful and is_most(len(own) - words, len(own)))
    if not worded:
        plain, own = np.array(plain, int)[is_number].tolist(), own[is_number]
    labels = table.labels(table.codes[plain])
    marked, given = np.delete([labels == labels[:, [record]], labels > 0], record, axis=2)
    agreement = marked.sum() / max(given.sum(), 1)
    if worded:
        return not (is_name and draft.plan.raw) or agreement > _WITH_NAMED_WORDS
    numbers = np.nan_to_num(table.numbers(draft.spare())[:, record], posinf=0)
    if record not in (0, len(table) - 1) or (numbers % 1).any():
        return False
    if is_name and not draft.plan.raw:
        return bool(
            (own > 1).any() and agreement > _WITH_NAMED_NUMBERS
        )  # marks of 0 and 1 agree anyway
    # Marking by a key sets the rows apart. Marks that are marked again lose their spread.
    totals = np.delete(np.nan_to_num(table.numbers(plain), posinf=0).sum(axis=0), record)
    loses_spread = marked.sum(axis=0).var() < (1 - _VARIANCE_LOST) * totals.var()
    are_marks = doubtful and own.max(initial=0) <= 1 and loses_spread
    needed = _WITH_DOUBTFUL_KEY if doubtful else _AGREEMENT_WITH_KEY
    return bool(agreement > needed and not are_marks)


def _describes(table: Table, label: int, *, record: int, key: int) -> bool:
    """Say whether a line reads like a description of the questions, and nobody gives its cells."""
    codes = np.delete(table.codes, label, axis=0)
    codes = codes[(codes[:, record] > 0) & (codes[:, key] > 0)]
    if not len(codes) or np.count_nonzero(codes == codes[:, [record]]) > len(codes):
        return False
    own, right = table.lexicon.texts[codes[:, [record, key]].T]
    phrases = all(" " in text for text in own) and not any(" " in text for text in right)
    return phrases or key_of(table.line(record)[label]) in terms.DESCRIPTIONS


def drop_other_lines(draft: Draft, label: int) -> Sequence[str]:
    """Drop the lines of totals, maxima and descriptions. Take out a line of right answers."""
    table, flagged, key = draft.table, draft.options.columns.get("gold_column"), list[str]()
    names, wanted = table.column(label), {key_of(flagged)} if flagged else terms.KEYS
    keys = pd.Index([key_of(text) for text in names.texts], dtype=object)
    is_key, is_other = (keys.isin(own)[names.codes] for own in (wanted, terms.SUMMARIES_ANYWHERE))
    for record in (k for k in (0, len(table) - 1) if names[k] in ("max", "MAX")):  # Max is a name
        values = table.numbers(draft.spare())
        is_other[record] = not (np.isfinite(values) & (values > values[:, [record]])).any()
    if is_key.sum() == 1 and len(table) > 1:
        name = names[record := int(is_key.argmax())]
        if flagged or _holds_answers(draft, label, record):
            for other in set(range(min(_TOP, len(table)))) - {record}:
                is_other[other] |= _describes(table, label, record=other, key=record)
            key, is_other = table.line(record), np.delete(is_other, record)
            draft.drop(record)
            sure = flagged or name in ("key", "KEY") or key_of(name) not in terms.DOUBTFUL_TRUTHS
            note = f"the row {name!r} holds the right answers"
            draft.note(note if sure else f"warning: {note}; if it does not, rename it")
            draft.matched.add(flagged or "")
        else:
            flag = shlex.join(["--gold-column", name])
            draft.note(f"warning: the row {name!r} is ranked; if it is the key, give {flag}")
    if is_other.any() and not is_other.all():
        dropped = table.lexicon.texts[draft.table.codes[label, is_other]]
        names_dropped = listing(dropped)
        what = (
            f"{len(dropped):,} rows ({names_dropped})"
            if len(dropped) > 1
            else f"the row {names_dropped}"
        )
        draft.drop(is_other, what)
    return key


def drop_idle_lines(draft: Draft, label: int | None, positions: Sequence[int]) -> None:
    """Drop lines with nothing in them, and a last one that adds up or averages the others."""
    if label is not None and (bare := draft.table.codes[label] == 0).any():
        bare &= np.isnan(draft.table.numbers(positions)).all(axis=0)
        if bare.any() and not bare.all():
            draft.drop(bare, f"{bare.sum()} line(s) with no name or outcome")
    if len(table := draft.table) < _LEAST_LINES or len(positions) < _LEAST_COLUMNS:
        return
    values = table.numbers(positions)
    above, last, seen = values[:, :-1], values[:, -1], np.isfinite(values[:, :-1])
    sums, most = above.sum(axis=1, where=seen), above.max(axis=1, where=seen, initial=-np.inf)
    is_sum = np.allclose(last, sums) and (last > most).any()
    is_mean = np.allclose(last, sums / np.maximum(seen.sum(axis=1), 1), rtol=0, atol=_ROUNDING)
    has_fractions = is_most((last > np.floor(last)).sum(), len(last))
    if is_sum or (is_mean and has_fractions and np.ptp(last) > _LEAST_SPREAD):
        name = table.place(-1) if label is None else f"the row {table.column(label)[-1]!r}"
        draft.drop(-1, f"{name} (the {'sum' if is_sum else 'mean'} of the rest)")

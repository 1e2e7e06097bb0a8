"""The lines of a matrix that are not rows: keys, descriptions, maxima and totals."""

import shlex
from collections.abc import Sequence

import numpy as np

from isoperm.io.errors import listing
from isoperm.io.plan.draft import Draft
from isoperm.io.profile.names import DESCRIPTIONS, DOUBTFUL_TRUTHS, KEYS, SUMMARIES_ANYWHERE
from isoperm.io.table.cells import key_of
from isoperm.io.table.table import Table
from isoperm.observations import Floats

#: Lines that describe the questions stand among this many at the top.
_TOP = 6


def _beside_the_rest(table: Table, label: int, record: int) -> tuple[Floats, Floats]:
    """One line's numbers as a column, and the other lines' beside it."""
    values = table.numbers([k for k in range(len(table.header)) if k != label])
    values = values[np.isfinite(values[:, record])]
    return values[:, [record]], np.delete(values, record, axis=1)


def _holds_maxima(table: Table, label: int, record: int) -> bool:
    own, rest = _beside_the_rest(table, label, record)
    return not (np.isfinite(rest) & (rest > own)).any()


def _holds_answers(table: Table, label: int, *, record: int, raw: bool) -> bool:
    """Whether a line has words, or is at an end and has numbers that the others often give."""
    if np.isinf(np.delete(table.lexicon.numbers(table.codes[:, record]), label)).any():
        return True
    own, rest = _beside_the_rest(table, label, record)
    agreement, name = (
        (rest == own).sum() / max(np.isfinite(rest).sum(), 1),
        table.line(record)[label],
    )
    if record not in (0, len(table) - 1) or (own % 1).any():
        return False
    if not raw and key_of(name) in DOUBTFUL_TRUTHS - {"key"} and name != "gold":
        return bool((own > 1).any() and agreement > 1 / 2)  # marks of 0 and 1 agree anyway
    return bool(agreement > 1 / 6)


def _describes(table: Table, label: int, *, record: int, key: int) -> bool:
    """Whether nobody gives a line's cells as answers, and its name or its phrases say why."""
    codes = np.delete(table.codes, label, axis=0)
    codes = codes[(codes[:, record] > 0) & (codes[:, key] > 0)]
    if not len(codes) or np.count_nonzero(codes == codes[:, [record]]) > len(codes):
        return False
    own, right = table.lexicon.texts[codes[:, [record, key]].T]
    phrases = all(" " in text for text in own) and not any(" " in text for text in right)
    return phrases or key_of(table.line(record)[label]) in DESCRIPTIONS


def drop_other_lines(draft: Draft, label: int | None) -> Sequence[str]:
    """Drop the lines of totals, maxima and descriptions. Take out a line of right answers."""
    if label is None:
        return ()
    table, flagged = draft.table, draft.options.columns.get("gold_column")
    names = table.column(label)
    keys = np.array([key_of(text) for text in names.texts], object)
    is_key, is_other = (
        np.fromiter(map(words.__contains__, keys), bool)[names.codes]
        for words in ({key_of(flagged)} if flagged else KEYS, SUMMARIES_ANYWHERE)
    )
    for record in (0, len(table) - 1):  # Max is a name too
        if names[record] in ("max", "MAX") and _holds_maxima(table, label, record):
            is_other[record] = True
    key: Sequence[str] = ()
    if is_key.sum() == 1 and len(table) > 1:
        record = int(is_key.argmax())
        if flagged or _holds_answers(table, label, record=record, raw=draft.plan.raw):
            for other in range(min(_TOP, len(table))):
                is_other[other] |= other != record and _describes(
                    table, label, record=other, key=record
                )
            key, is_other = table.line(record), np.delete(is_other, record)
            table = table.without(record).noting(
                f"the row {names[record]!r} holds the right answers"
            )
        else:
            table = table.noting(
                f"warning: the row {names[record]!r} is ranked; if it holds the right answers, give"
                f" {shlex.join(['--gold-column', names[record]])}"
            )
    if is_other.any() and not is_other.all():
        dropped = listing(table.lexicon.texts[table.codes[label, is_other]])
        table = table.without(is_other, f"the row {dropped}")
    draft.table = table
    return key


def drop_idle_lines(draft: Draft, label: int | None, positions: Sequence[int]) -> None:
    """Drop lines with nothing in them, and a last one that adds up or averages the others."""
    table = draft.table
    if label is not None and not table.codes[label].all():
        bare = (table.codes[label] == 0) & np.isnan(table.numbers(positions)).all(axis=0)
        if bare.any() and not bare.all():
            draft.table = table = table.without(
                bare, f"{bare.sum()} line(s) with no name or outcome"
            )
    if len(table) < 4 or len(positions) < 3:
        return
    values = table.numbers(positions)
    above, last = values[:, :-1], values[:, -1]
    seen = np.isfinite(above)
    sums, most = above.sum(axis=1, where=seen), above.max(axis=1, where=seen, initial=-np.inf)
    is_sum = np.allclose(last, sums) and (last > most).any()
    is_mean = np.allclose(last, sums / np.maximum(seen.sum(axis=1), 1), rtol=0, atol=0.0051)
    if is_sum or (
        is_mean and 2 * np.count_nonzero(last > np.floor(last)) > len(last) and np.ptp(last) > 0.05
    ):
        name = table.place(-1) if label is None else f"the row {table.column(label)[-1]!r}"
        draft.table = table.without(-1, f"{name} (the {'sum' if is_sum else 'mean'} of the rest)")

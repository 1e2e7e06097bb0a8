"""The lines of a matrix that are not rows: keys, maxima and totals."""

from collections.abc import Sequence

import numpy as np

from isoperm.io.errors import Advice, listing
from isoperm.io.layout.roles import EVERY_ITEM, Roles, selected
from isoperm.io.layout.scales import survey
from isoperm.io.layout.vocabulary import (
    KEYS,
    SUMMARIES_ANYWHERE,
)
from isoperm.io.table.cells import key_of
from isoperm.io.table.table import Table
from isoperm.observations import Floats


def _beside_the_rest(table: Table, label: int, record: int) -> tuple[Floats, Floats]:
    """One line's numbers as a column, and the other lines' beside it."""
    values = table.numbers([k for k in range(len(table.header)) if k != label])
    values = values[np.isfinite(values[:, record])]
    return values[:, [record]], np.delete(values, record, axis=1)


def _holds_maxima(table: Table, label: int, record: int) -> bool:
    own, rest = _beside_the_rest(table, label, record)
    return not (np.isfinite(rest) & (rest > own)).any()


def _holds_choices(table: Table, label: int, record: int) -> bool:
    """Whether others often give this line's numbers, as they would the right answers."""
    own, rest = _beside_the_rest(table, label, record)
    return not (own % 1).any() and 6 * (rest == own).sum() > np.isfinite(rest).sum()


def without_other_lines(table: Table, label: int | None) -> tuple[Table, list[str] | None]:
    """Drop the lines of totals and maxima, and take out a line of right answers."""
    if label is None:
        return table, None
    names = table.column(label)
    keys = np.array([key_of(text) for text in names.texts], object)
    is_key, is_summary = (
        np.fromiter(map(words.__contains__, keys), bool)[names.codes]
        for words in (KEYS, SUMMARIES_ANYWHERE)
    )
    ends = (0, len(table) - 1)
    for record in ends:  # Max is a name too
        if names[record] in ("max", "MAX") and _holds_maxima(table, label, record):
            is_summary[record] = True
    key = None
    if is_key.sum() == 1 and len(table) > 1:
        record = int(is_key.argmax())
        values = np.delete(table.lexicon.numbers(table.codes[:, record]), label)
        if np.isinf(values).any() or (record in ends and _holds_choices(table, label, record)):
            key, is_summary = table.line(record), np.delete(is_summary, record)
            table = table.without(record).noting(
                f"the row {names[record]!r} holds the right answers"
            )
        else:
            table = table.noting(f"the row {names[record]!r} is ranked, and not taken as a key")
    if is_summary.any() and not is_summary.all():
        dropped = listing(table.column(label).texts[table.column(label).codes[is_summary]])
        table = table.without(is_summary, f"the row {dropped}")
    return table, key


def without_idle_lines(table: Table, label: int | None, positions: Sequence[int]) -> Table:
    """Drop lines with nothing in them, and a last one that adds up or averages the others."""
    if label is not None and not table.codes[label].all():
        bare = (table.codes[label] == 0) & np.isnan(table.numbers(positions)).all(axis=0)
        if bare.any() and not bare.all():
            table = table.without(bare, f"{bare.sum()} line(s) with no name or outcome")
    if len(table) < 4 or len(positions) < 3:
        return table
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
        return table.without(-1, f"{name} (the {'sum' if is_sum else 'mean'} of the rest)")
    return table


def wanted_lines(roles: Roles, label: int | None) -> list[int]:
    """Where the lines are items, ``--items`` and ``--ignore`` may name them."""
    options, everything = roles.options, list(range(len(roles.table)))
    if label is None or not options.transpose:
        return everything
    lines = roles.table.lexicon.texts[roles.table.codes[label]].tolist()
    wanted, ignored = (
        {k for pattern in patterns for k in selected(lines, pattern)}
        for patterns in (options.items, options.ignore)
    )
    return sorted((wanted or set(everything)) - ignored) or everything


def check_lines(roles: Roles, label: int) -> Table:
    """Where the lines are items, it is they that may be ids, covariates or totals."""
    table, kept = roles.table, wanted_lines(roles, label)
    lines, values = table.lexicon.texts[table.codes[label]], table.numbers(roles.spare())
    values = values[np.isfinite(values).any(axis=1)]
    if not len(values) or set(roles.options.items) - {"*"}:
        return table
    found = survey(lines[kept].tolist(), values.T[kept], named=True, raw=False)
    if found.doubts and not roles.options.items:
        doubted = [lines[kept[k]] for k in found.doubts]
        first = next(iter(found.doubts))
        raise table.error(
            f"the line {doubted[0]!r} {found.doubts[first]}, so it may not be an outcome",
            Advice("To leave it out", [word for name in doubted for word in ("--ignore", name)]),
            Advice("To keep it", EVERY_ITEM),
            record=kept[first],
        )
    out = [kept[k] for k in found.left_out]
    note = f"the line {listing(lines[k] for k in out)}"
    return table.without(out, note) if 0 < len(out) < len(kept) else table

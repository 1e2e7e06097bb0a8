"""How columns vary together: rows and items cross, and an outcome depends on both."""

from collections.abc import Sequence

import numpy as np

from isoperm.io.profile.columns import Content, Facts, facts_of
from isoperm.io.profile.terms import ITEMS, PAIRS, ROWS, VALUES, Kind, kind_of
from isoperm.io.table.table import Table

#: Only this many columns, and this many lines, are compared.
MOST_COLUMNS = 60
SAMPLE = 20_000


def lines(table: Table) -> int:
    return min(len(table), SAMPLE)


def sampled(table: Table, position: int) -> Facts:
    return facts_of(table.codes[position, :SAMPLE], table.lexicon)


def combinations(table: Table, *positions: int) -> int:
    """The number of distinct combinations of some columns' texts."""
    codes = np.zeros(lines(table), np.int64)
    for k in positions:
        codes = np.unique(codes << 32 | table.codes[k, :SAMPLE], return_inverse=True)[1]
    return int(codes.max()) + 1


def varies(table: Table, position: int, *within: int) -> bool:
    """Whether lines that agree in the columns ``within`` can differ in this one."""
    return combinations(table, *within, position) > combinations(table, *within)


def mostly_repeats(table: Table, *positions: int) -> bool:
    return 2 * combinations(table, *positions) <= lines(table)


def shared_texts(table: Table, first: int, second: int) -> int:
    both = np.intersect1d(table.codes[first, :SAMPLE], table.codes[second, :SAMPLE])
    return int(np.count_nonzero(both))


def has_opponents(table: Table) -> bool:
    """Whether two columns have the names of sides, and some of the same items."""
    keys = {key: k for k, key in enumerate(table.keys[:MOST_COLUMNS])}
    pairs = [(keys[a], keys[b]) for a, b in PAIRS if a in keys and b in keys]
    pairs = [(a, b) for a, b in pairs if (table.codes[a] == table.codes[b]).mean() < 0.1]
    return any(table.is_text(a) and shared_texts(table, a, b) for a, b in pairs)


def crossed(table: Table, row: int, candidates: Sequence[int]) -> list[int]:
    """The columns that could be items, likeliest first: they repeat, but seldom within a row."""
    size = lines(table)
    found = [
        (sampled(table, k).content is Content.TIMES, -cells, combinations(table, k), k)
        for k in candidates[:MOST_COLUMNS]
        if (cells := combinations(table, row, k)) >= 0.9 * size > 0.9 * combinations(table, k)
    ]
    return [k for *_, k in sorted(found)]


def possible_values(table: Table, candidates: Sequence[int], raw: bool) -> list[int]:
    """The columns whose cells could be outcomes or, if ``raw``, labels."""
    found = {k: sampled(table, k) for k in candidates[-MOST_COLUMNS:]}
    found = {k: own for k, own in found.items() if own.content in (Content.NUMBERS, Content.WORDS)}
    recur = [k for k, own in found.items() if own.distinct < own.filled or own.filled < 4]
    return recur if raw else list(found)


def likeliest_values(
    table: Table, candidates: Sequence[int], *, within: Sequence[int], raw: bool
) -> list[int]:
    """Those that are level at the top. A value varies within each of a row and an item."""

    def unlikeliness(k: int) -> tuple[bool, ...]:
        return (
            not all(varies(table, k, other) for other in within),
            table.keys[k] not in VALUES,
            kind_of(table.header[k]) not in (None, Kind.SCORE),
            not sampled(table, k).whole if raw else table.is_text(k),
        )

    ranks = {k: unlikeliness(k) for k in possible_values(table, candidates, raw)}
    return [k for k, rank in ranks.items() if rank == min(ranks.values())]


def as_log(
    table: Table, columns: Sequence[int], *, row: int | None, raw: bool
) -> tuple[int, int, list[int]] | None:
    """The row, the item and the likeliest values, if the columns cross as rows and items do."""
    if len(columns) > MOST_COLUMNS:
        return None
    rows = [k for k in columns if table.keys[k] in ROWS or table.keys[k] == "name"]
    if any(not table.column(k).repeats for k in rows):
        return None
    usual = [k for k in columns if table.keys[k] in VALUES]
    rows += [] if row is None else [row]
    rows += sorted(columns, key=lambda k: (not table.is_text(k), bool(kind_of(table.header[k]))))
    named_items = [k for k in columns if table.keys[k] in ITEMS]
    rows = [k for k in rows if k not in named_items]
    for first in (k for k in dict.fromkeys(rows) if k not in usual and table.column(k).repeats):
        others = [k for k in columns if k != first and varies(table, k, first)]
        if items := crossed(table, first, named_items or [k for k in others if k not in usual]):
            rest = [k for k in columns if k not in (first, items[0])]
            values = likeliest_values(table, rest, within=(first, items[0]), raw=raw)
            if values := [k for k in values if k in others or len(columns) == 3]:
                return first, items[0], values
    return None

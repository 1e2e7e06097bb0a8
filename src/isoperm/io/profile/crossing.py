"""Measure how columns vary together. Rows and items cross, and an outcome depends on both."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from isoperm.io.profile.columns import Content, Facts, facts_of
from isoperm.io.profile.evidence import LEAST_KAPPA, SCALES, is_most, kappa, scale_of
from isoperm.io.profile.terms import ITEMS, ROWS, TRUTHS, VALUES, Kind, kind_of
from isoperm.io.table.table import Table

#: Only this many columns, and this many lines, are compared.
MOST_COLUMNS = 60
SAMPLE = 20_000
#: In a list of games, a smaller share of the lines has one name on both sides.
_MOST_SELF_PLAY = 0.1


def lines(table: Table) -> int:
    return min(len(table), SAMPLE)


def sampled(table: Table, position: int) -> Facts:
    return facts_of(table.codes[position, :SAMPLE], table.lexicon)


def combinations(table: Table, *positions: int) -> int:
    """Count the distinct combinations of some columns' texts."""
    codes = np.zeros(lines(table), np.int64)
    for k in positions:
        codes = np.unique(codes << 32 | table.codes[k, :SAMPLE], return_inverse=True)[1]
    return int(codes.max()) + 1


def varies(table: Table, position: int, *within: int) -> bool:
    """Say whether lines that agree in the columns ``within`` can differ in this one."""
    return combinations(table, *within, position) > combinations(table, *within)


def mostly_repeats(table: Table, *positions: int) -> bool:
    return 2 * combinations(table, *positions) <= lines(table)


def agreement(table: Table, within: int, position: int, errors: float = -2) -> float:
    """Measure Fleiss' kappa of one column within the groups of another.

    By default this gives its lower limit.
    """
    return kappa(table.codes[within], table.codes[position], errors)


def shared_texts(table: Table, first: int, second: int) -> int:
    both = np.intersect1d(table.codes[first, :SAMPLE], table.codes[second, :SAMPLE])
    return int(np.count_nonzero(both))


def draws_on(table: Table, position: int, other: int) -> bool:
    """Say whether most of a column's distinct texts are found in another column too."""
    return is_most(shared_texts(table, position, other), len(table.column(position).texts))


def are_opponents(table: Table, first: int, second: int) -> bool:
    """Say whether two columns draw on one set of names, and seldom share one in a line."""
    facts = sampled(table, first), sampled(table, second)
    if not all(own.whole for own in facts) or facts[0].content is Content.TIMES:
        return False
    equal = np.equal(*table.codes[[first, second], :SAMPLE]).mean()
    return bool(shared_texts(table, first, second) and equal < _MOST_SELF_PLAY)


def crossed(table: Table, row: int, candidates: Sequence[int]) -> list[int]:
    """List the columns that could be items, likeliest first.

    They repeat, but seldom within a row.
    """
    size, found = lines(table), []
    for k in (k for k in candidates[:MOST_COLUMNS] if k != row):
        enough = len(table.column(row).texts) * len(table.column(k).texts) >= 0.9 * size
        if enough and (cells := combinations(table, row, k)) >= 0.9 * size:
            own = sampled(table, k)
            unlikely = own.content is Content.TIMES or not own.whole
            found.append((unlikely, -cells, combinations(table, k), k))
    return [k for *_, count, k in sorted(found) if count < size]


def possible_values(table: Table, candidates: Sequence[int], raw: bool) -> list[int]:
    """List the columns whose cells could be outcomes or, if ``raw``, labels."""
    found = {k: sampled(table, k) for k in candidates[-MOST_COLUMNS:]}
    found = {k: own for k, own in found.items() if own.content in (Content.NUMBERS, Content.WORDS)}
    recur = [k for k, own in found.items() if own.distinct < own.filled or own.filled < 4]
    return recur if raw else list(found)


def likeliest_values(
    table: Table, candidates: Sequence[int], *, within: Sequence[int], raw: bool
) -> list[int]:
    """List the columns tied for likeliest to hold the values. Values vary within rows and items."""

    def unlikeliness(k: int) -> tuple[bool, ...]:
        return (
            not all(varies(table, k, other) for other in within),
            table.keys[k] not in VALUES - {"y"},  # which may be a coordinate
            kind_of(table.header[k]) not in (None, Kind.SCORE) or table.keys[k] in TRUTHS,
            not sampled(table, k).whole if raw else scales[k] in ("words", "counts"),
            raw and agreement(table, within[-1], k) < LEAST_KAPPA,
        )

    scales = {k: scale_of(table.numbers(k)) for k in possible_values(table, candidates, raw)}
    ranks = {k: unlikeliness(k) for k in sorted(scales, key=lambda k: SCALES.index(scales[k]))}
    return [k for k, rank in ranks.items() if rank == min(ranks.values())]


class Log(NamedTuple):
    """A way to read a table as one response to a line."""

    row: int
    column: int
    value: int


def as_logs(table: Table, columns: Sequence[int], *, row: int | None, raw: bool) -> list[Log]:
    """List the readings in which two columns cross as rows and items do, likeliest first.

    Votes must agree within an item, which tells the items from the workers. One outcome is
    like another, so there the names choose, and then the order.
    """
    rows = [k for k in columns if table.keys[k] in ROWS or table.keys[k] == "name"]
    if len(columns) > MOST_COLUMNS or any(not table.column(k).repeats for k in rows):
        return []
    free = [k for k in columns if table.keys[k] not in VALUES and table.column(k).repeats]
    free = [k for k in free if sampled(table, k).whole]
    named_items = [k for k in columns if table.keys[k] in ITEMS]
    rows += [] if row is None else [row]
    rows += sorted(columns, key=lambda k: (not table.is_text(k), bool(kind_of(table.header[k]))))
    found: list[Log] = []
    for first in (k for k in dict.fromkeys(rows) if k in free and k not in named_items):
        for item in crossed(table, first, named_items or free):
            rest = [k for k in columns if k not in (first, item)]
            values = likeliest_values(table, rest, within=(first, item), raw=raw)
            values = [k for k in values if len(columns) == 3 or varies(table, k, first)]
            found += [Log(first, item, k) for k in values]
            if found and not raw:
                return found
    return sorted(found, key=lambda log: -agreement(table, log.column, log.value))

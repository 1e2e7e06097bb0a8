"""How columns vary together: rows and items cross, and an outcome depends on both."""

from collections.abc import Sequence

import numpy as np

from isoperm.io.errors import Advice
from isoperm.io.layout.roles import Roles
from isoperm.io.layout.vocabulary import COLUMNS, LABELS, OUTCOMES, RARER_COLUMNS, ROWS, kind_of
from isoperm.io.table.table import Table

#: Only this many columns, and this many lines, are compared.
MOST_COLUMNS = 60
SAMPLE = 20_000


def combinations(table: Table, *positions: int) -> int:
    """The number of distinct combinations of some columns' texts."""
    codes = np.zeros(min(len(table), SAMPLE), np.int64)
    for k in positions:
        codes = np.unique(codes << 32 | table.codes[k, :SAMPLE], return_inverse=True)[1]
    return int(codes.max()) + 1


def varies(table: Table, position: int, *within: int) -> bool:
    """Whether lines that agree in the columns ``within`` can differ in this one."""
    return combinations(table, *within, position) > combinations(table, *within)


def mostly_repeats(table: Table, *positions: int) -> bool:
    return 2 * combinations(table, *positions) <= min(len(table), SAMPLE)


def crossed(table: Table, row: int, candidates: Sequence[int]) -> list[int]:
    """The columns that could be items, likeliest first: they repeat, but seldom within a row."""
    lines = min(len(table), SAMPLE)
    found = [
        (-cells, combinations(table, k), k)
        for k in candidates[:MOST_COLUMNS]
        if (cells := combinations(table, row, k)) >= 0.9 * lines > 0.9 * combinations(table, k)
    ]
    return [k for *_, k in sorted(found)]


def _likeliest_value(table: Table, row: int, item: int, *, values: Sequence[int]) -> int | None:
    def unlikeliness(k: int) -> tuple[bool, ...]:
        return (
            not (varies(table, k, row) and varies(table, k, item)),
            table.keys[k] not in OUTCOMES | LABELS,
            table.is_text(k) or kind_of(table.header[k]) is not None,
            k < item,
        )

    return min(values, key=unlikeliness, default=None)


def as_log(roles: Roles, row: int | None) -> tuple[int, int, int] | None:
    """The row, item and value of a log, if the table's columns cross as rows and items do."""
    table = roles.table
    columns = [k for k in range(len(table.header)) if k not in roles.ignored]
    if len(columns) > MOST_COLUMNS:
        return None
    rows = [k for k in columns if table.keys[k] in ROWS or table.keys[k] == "name"]
    if any(not table.column(k).repeats for k in rows):
        return None
    usual = [k for k in columns if table.keys[k] in OUTCOMES | LABELS]
    rows += [] if row is None else [row]
    rows += sorted(columns, key=lambda k: (not table.is_text(k), bool(kind_of(table.header[k]))))
    named_items = [k for k in columns if table.keys[k] in COLUMNS | RARER_COLUMNS]
    rows = [k for k in rows if k not in named_items]
    for first in (k for k in dict.fromkeys(rows) if k not in usual and table.column(k).repeats):
        others = [k for k in columns if k != first and varies(table, k, first)]
        if items := crossed(table, first, named_items or [k for k in others if k not in usual]):
            values = [k for k in columns if k not in (first, items[0])]
            value = _likeliest_value(table, row=first, item=items[0], values=values)
            if value is not None and (value in others or len(columns) == 3):
                return first, items[0], value
    return None


def log_advice(roles: Roles, found: tuple[int, int, int] | None, when: str) -> list[Advice]:
    """Unless their names tell, the rows and the items could be the other way round."""
    if found is None:
        return []
    (row, item, value), table = found, roles.table
    advice = [Advice(when, roles.flags(row=row, column=item, value=value))]
    if table.keys[row] not in ROWS | {"name"} and table.keys[item] not in COLUMNS | RARER_COLUMNS:
        flags = roles.flags(row=item, column=row, value=value)
        advice.append(Advice(f"To rank each {table.header[item]!r} instead", flags))
    return advice

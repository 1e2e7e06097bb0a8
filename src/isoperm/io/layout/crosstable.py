"""Square matrices of wins."""

import numpy as np

from isoperm.io.layout.described import Crosstable
from isoperm.io.layout.roles import Roles
from isoperm.io.layout.vocabulary import kind_of
from isoperm.io.table.cells import folded


def _has_idle_diagonal(layout: Crosstable) -> bool:
    """Whether each item's cell against itself is empty, a mark, 0, or 0.5 throughout."""
    place = dict(zip(layout.column_names, layout.values, strict=True))
    codes = layout.table.codes[[place[name] for name in layout.line_names], range(len(place))]
    own = layout.table.lexicon.numbers(codes)
    return bool((~np.isfinite(own) | (own == 0)).all() or (own == 0.5).all())


def _named_twice(roles: Roles) -> tuple[list[int], list[str], list[str]] | None:
    """The columns of values and the names along both edges, if the names are the same."""
    table, spare = roles.table, roles.spare()
    for edge in (spare[0], spare[-1]) if table.named else ():
        lines = table.lexicon.texts[table.codes[edge]].tolist()
        for fold in (str, folded):
            spelled = {fold(name): name for name in lines}
            values = [k for k in spare if k != edge and fold(table.header[k]) in spelled]
            columns = [spelled[fold(table.header[k])] for k in values]
            if len(set(columns)) == len(columns) == len(lines):
                return values, lines, columns
    return None


def _named_once(roles: Roles) -> tuple[list[int], list[str], list[str]] | None:
    """As above, if there are names along one edge, or along none."""
    table, spare = roles.table, roles.spare()
    values = [k for k in spare if not (table.named and kind_of(table.header[k]))]
    names = [table.header[k] for k in values]
    if len(spare) > len(table) and table.is_text(spare[0]):
        values = [k for k in values if k != spare[0]]
        names = table.lexicon.texts[table.codes[spare[0]]].tolist()
        if not all(table.header[k].isdecimal() for k in values):
            return None
    square = len(values) == len(set(names)) == len(table)
    if not square or np.isinf(table.numbers(values)).sum() > len(table):
        return None
    return values, names, names


def describe_crosstable(roles: Roles, *, idle_diagonal: bool = False) -> Crosstable | None:
    """None unless the table is square, with the same names along both edges or an idle diagonal.

    ``idle_diagonal`` asks for that even where the names agree.
    """
    size = len(roles.table)
    if size < 2 or not size <= len(roles.spare()) <= size + 10:
        return None
    twice = _named_twice(roles)
    if (found := twice or _named_once(roles)) is None:
        return None
    layout = Crosstable(
        table=roles.table,
        values=found[0],
        line_names=found[1],
        column_names=found[2],
        description=f"a {size} x {size} matrix of the wins of each line against each column",
    )
    return layout if (twice and not idle_diagonal) or _has_idle_diagonal(layout) else None

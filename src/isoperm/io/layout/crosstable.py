"""Square matrices of wins."""

import numpy as np

from isoperm.io.layout.described import Crosstable
from isoperm.io.layout.roles import Roles
from isoperm.io.layout.vocabulary import kind_of


def _has_idle_diagonal(layout: Crosstable) -> bool:
    """Whether each item's cell against itself is empty, a mark, 0, or 0.5 throughout."""
    place = dict(zip(layout.column_names, layout.values, strict=True))
    codes = layout.table.codes[[place[name] for name in layout.line_names], range(len(place))]
    own = layout.table.lexicon.numbers(codes)
    return bool((~np.isfinite(own) | (own == 0)).all() or (own == 0.5).all())


def describe_crosstable(roles: Roles, *, idle_diagonal: bool = False) -> Crosstable | None:
    """None unless the table is square, and has the same names along both edges or an idle diagonal.

    ``idle_diagonal`` asks for that even where the names agree.
    """
    table, header, size = roles.table, roles.table.header, len(roles.table)
    spare = roles.spare()
    if size < 2 or not size <= len(spare) <= size + 10:
        return None
    first = table.column(spare[0])
    lines = first.texts[first.codes].tolist()
    values = [k for k in spare[1:] if header[k] in set(first.texts)] if size < 100 else spare[1:]
    values = [k for k in values if header[k] in lines] if len(values) > size else values
    columns = [header[k] for k in values]
    named = table.named and not first.repeats and sorted(columns) == sorted(lines)
    if not named:
        values = [k for k in spare if not (table.named and kind_of(header[k]))]
        if len(spare) > size and table.is_text(spare[0]) and not first.repeats:
            values = [k for k in values if k != spare[0]]
            if table.named and not all(header[k].isdecimal() for k in values):
                return None
        else:
            lines = [header[k] for k in values]
        columns = lines
        if len(values) != size or len(set(lines)) < size:
            return None
    layout = Crosstable(
        table=table,
        values=values,
        line_names=lines,
        column_names=columns,
        description=f"a {size} x {size} matrix of the wins of each line against each column",
    )
    if (idle_diagonal or not named) and not _has_idle_diagonal(layout):
        return None
    return layout if named or np.isinf(table.numbers(values)).sum() <= size else None

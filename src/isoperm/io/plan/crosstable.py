"""Plan the reading of a square matrix of wins."""

from typing import NamedTuple

import numpy as np

from isoperm.io.plan.draft import Draft
from isoperm.io.plan.verdicts import DRAWN, result_of_score
from isoperm.io.profile.terms import kind_of
from isoperm.io.table.cells import distinct, folded
from isoperm.io.table.table import Table

#: Beside its square, a table may have this many columns of names, totals and the like.
_MOST_OTHER_COLUMNS = 10


class Square(NamedTuple):
    values: list[int]
    line_names: list[str]
    column_names: list[str]
    #: The column with the lines' names.
    edge: int | None


def _has_idle_diagonal(table: Table, square: Square) -> bool:
    """Say whether each item's cell against itself is empty, a mark, 0, or 0.5 throughout."""
    place = dict(zip(square.column_names, square.values, strict=True))
    codes = table.codes[[place[name] for name in square.line_names], range(len(place))]
    own = table.lexicon.numbers(codes)
    return bool((~np.isfinite(own) | (own == 0)).all() or (own == DRAWN).all())


def _named_twice(draft: Draft) -> Square | None:
    """Find the square's columns and names, if both of its edges have the same names."""
    table, spare = draft.table, draft.spare()
    for edge in (spare[0], spare[-1]) if table.named else ():
        lines = table.lexicon.texts[table.codes[edge]].tolist()
        for fold in (str, folded):
            spelled = {fold(name): name for name in lines}
            values = [k for k in spare if k != edge and fold(table.header[k]) in spelled]
            columns = [spelled[fold(table.header[k])] for k in values]
            if len(set(columns)) == len(columns) == len(lines):
                return Square(values=values, line_names=lines, column_names=columns, edge=edge)
    return None


def _named_once(draft: Draft) -> Square | None:
    """Find the square's columns and names, if it has names along one edge or along none."""
    table, spare = draft.table, draft.spare()
    values = [k for k in spare if not (table.named and kind_of(table.header[k]))]
    names, edge = [table.header[k] for k in values], None
    if len(spare) > len(table) and table.is_text(spare[0]):
        values = [k for k in values if k != spare[0]]
        names, edge = table.lexicon.texts[table.codes[spare[0]]].tolist(), spare[0]
        if not all(table.header[k].isdecimal() for k in values):
            return None
    square = len(values) == len(set(names)) == len(table)
    if not square or np.isinf(table.numbers(values)).sum() > len(table):
        return None
    return Square(values=values, line_names=names, column_names=names, edge=edge)


def square_of(draft: Draft, *, idle_diagonal: bool = False) -> Square | None:
    """Find the table's square of wins, if it has one.

    It needs an idle diagonal or, unless that is asked for, its names along both edges.
    """
    size = len(draft.table)
    if size <= 1 or not size <= len(draft.spare()) <= size + _MOST_OTHER_COLUMNS:
        return None
    if (square := _named_twice(draft)) and not idle_diagonal:
        return square
    square = square or _named_once(draft)
    return square if square and _has_idle_diagonal(draft.table, square) else None


def plan_crosstable(draft: Draft) -> bool:
    """Plan the table as a square, and say whether it is one.

    A cell counts wins, or has one game's score.
    """
    if (square := square_of(draft)) is None:
        return False
    plan, table = draft.plan, draft.table
    plan.layout, plan.names, plan.line_names = "crosstable", square.column_names, square.line_names
    plan.uses |= dict.fromkeys(square.values, ("value", "is one of a square's columns"))
    if square.edge is not None:
        draft.give(square.edge, "row", "names the lines of the square")
    own = np.array(square.column_names, object)[:, None] == np.array(square.line_names, object)
    used = distinct(table.codes[square.values][~own], len(table.lexicon.texts))
    texts = table.lexicon.texts[used[~np.isnan(table.lexicon.numbers(used))]]
    scores = {text: result for text in texts if (result := result_of_score(text)) is not None}
    plan.results = scores if len(scores) == len(texts) else {}
    cells = "scores" if plan.results else "wins"
    plan.description = f"a square matrix of the {cells} of each line against each column"
    return True

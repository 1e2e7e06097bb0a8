"""Follow the plan of a table of comparisons to its games."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from isoperm.arrays import Floats
from isoperm.io.apply import values
from isoperm.io.apply.missing import stray_codes
from isoperm.io.plan.plan import Plan
from isoperm.io.table.cells import Column
from isoperm.io.table.table import Table
from isoperm.records import Records

_games = partial(Records, comparisons=True, names=("items", "opponents"))


def _wins(table: Table, positions: Sequence[int], decimal: str | None) -> Floats:
    wins = values.numbers(table, positions, decimal=decimal, what="a number of wins")
    if (negative := (wins < 0).any(axis=0)).any():
        raise table.error("a number of wins is negative", record=int(negative.argmax()))
    return np.nan_to_num(wins)


def _margins(table: Table, positions: Sequence[int], decimal: str | None) -> Floats:
    """Read the left side's lead from a column of leads, or from two columns of scores."""
    points = values.numbers(table, positions, decimal=decimal, what="a score")
    if (stray := stray_codes(table, positions, None)) and stray.sure:
        raise stray.refusal()
    return points[0] - points[1:].sum(axis=0)


def _results(plan: Plan, cells: Column) -> Floats:
    return np.array([plan.results.get(text, np.nan) for text in cells.texts])[cells.codes]


def _of_games(plan: Plan, decimal: str | None) -> Records:
    table, in_order = plan.table, bool(plan.columns("loser"))
    sides = plan.columns("winner", "loser") if in_order else plan.columns("left", "right")
    left, right = (values.names(table, [k]) for k in sides)
    weights, draws = values.weights(table, plan.column("weight"), decimal), plan.columns("draw")
    if in_order:
        results = np.ones(len(table))
    elif counted := plan.columns("left_wins", "right_wins"):
        counted, draws = counted + draws, []
        weights = (_wins(table, counted, decimal) * (1 if weights is None else weights)).ravel()
        lines = np.tile(np.arange(len(table)), len(counted))
        left, right = left.take(lines), right.take(lines)
        results = np.repeat([1.0, 0.0, 0.5][: len(counted)], len(table))
    elif scores := plan.columns("left_score", "right_score", "margin"):
        results = (1 + np.sign(_margins(table, scores, decimal))) / 2
    else:
        (winner,) = plan.columns("winner")
        results = _results(plan, table.column(winner))
        named = table.column(winner).where(plan.winners.__contains__)
        for side, result in ((sides[1], 0), (sides[0], 1)):
            results[named & (table.codes[winner] == table.codes[side])] = result
    for k in draws:
        results[table.column(k).where(plan.draws.__contains__)] = 0.5
    return _games(first=left, second=right, values=results, weights=weights)


def _of_crosstable(plan: Plan, decimal: str | None) -> Records:
    """Make a record for each cell off the diagonal."""
    table, positions, size = plan.table, plan.columns("value"), len(plan.names)
    own = np.array(plan.names, object)[:, None] == np.array(plan.line_names, object)
    codes = table.codes.copy()
    codes[positions] *= ~own
    played, results, weights = ~own.ravel(), np.ones(size * size), None
    if plan.results:
        results = _results(plan, Column.compact(table.lexicon.texts, codes[positions].ravel()))
    else:
        weights = _wins(replace(table, codes=codes), positions, decimal).ravel()[played]
    left = Column.of(plan.line_names).labels().take(np.tile(np.arange(size), size))[played]
    right = Column.of(plan.names).labels().repeat(size)[played]
    left, right = (right, left) if plan.transposed else (left, right)
    return _games(first=left, second=right, values=results[played], weights=weights)


def games(plan: Plan, decimal: str | None) -> Records:
    return (_of_crosstable if plan.layout == "crosstable" else _of_games)(plan, decimal)

"""Follow the description of a table of comparisons to its games."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from isoperm.io.layout.described import Crosstable, Games, Result
from isoperm.io.layout.vocabulary import DRAWS
from isoperm.io.options import Options
from isoperm.io.outcomes import values
from isoperm.io.outcomes.verdicts import result_of_score, verdicts
from isoperm.io.table.cells import Column, Lexicon, number_of
from isoperm.io.table.table import Table
from isoperm.observations import Floats
from isoperm.records import Records

_NAMES = ("items", "opponents")


def _wins(table: Table, positions: Sequence[int], options: Options) -> Floats:
    wins = values.numbers(table, positions, decimal=options.decimal, what="a number of wins")
    if (wins < 0).any():
        raise table.error(
            "a number of wins is negative", record=int((wins < 0).any(axis=0).argmax())
        )
    return np.nan_to_num(wins)


def _marks_draw(text: str) -> bool:
    return text.casefold() in DRAWS or text.casefold() == "x" or number_of(text) == 1


def of_games(layout: Games, options: Options) -> tuple[Records, str]:
    """The games, and some words on how their results were read."""
    table, how = layout.table, ""
    left, right = (values.names(table, [k]) for k in layout.sides)
    weights = values.weights(table, layout.weight, options.decimal)
    if layout.result is Result.WINS:
        counted = [*layout.results, *([] if layout.draw is None else [layout.draw])]
        weights = (_wins(table, counted, options) * (1 if weights is None else weights)).ravel()
        lines = np.tile(np.arange(len(table)), len(counted))
        left, right = left.take(lines), right.take(lines)
        results = np.repeat([1.0, 0.0, 0.5][: len(counted)], len(table))
    elif layout.result is Result.POINTS:
        points = values.numbers(table, layout.results, decimal=options.decimal, what="a score")
        results = (1 + np.sign(points[0] - points[1])) / 2
    elif layout.result is Result.VERDICT:
        results, how = verdicts(table, layout.results[0], layout.sides)
    else:
        results = np.ones(len(table))
    if layout.draw is not None and layout.result is not Result.WINS:
        draws = table.column(layout.draw)
        is_flag = table.keys[layout.draw] in DRAWS
        results[draws.where(_marks_draw if is_flag else lambda text: text.casefold() in DRAWS)] = (
            0.5
        )
    records = Records(
        first=left, second=right, values=results, weights=weights, comparisons=True, names=_NAMES
    )
    return records, how


def of_crosstable(layout: Crosstable, options: Options) -> tuple[Records, str]:
    """A record for each cell off the diagonal. A cell counts wins, or has one game's score."""
    table, size = layout.table, len(layout.values)
    lines = np.array(layout.line_names, object)
    own = np.array(layout.column_names, object)[:, None] == lines
    codes = table.codes.copy()
    codes[list(layout.values)] *= ~own
    cells = Column.compact(table.lexicon.texts, codes[list(layout.values)].ravel())
    scores = np.array([result_of_score(text) for text in cells.texts], float)
    is_empty = np.isnan(Lexicon(cells.texts, options.meanings).numbers(np.arange(len(scores))))
    weights = None
    if (np.isfinite(scores) | is_empty).all():
        results, how = scores[cells.codes], "each cell is a score"
    else:
        weights = _wins(replace(table, codes=codes), layout.values, options).ravel()
        results, how = np.ones(size * size), ""
    played = ~own.ravel()
    left = Column.of(lines).labels().take(np.tile(np.arange(size), size))[played]
    right = Column.of(layout.column_names).labels().repeat(size)[played]
    records = Records(
        first=right if options.transpose else left,
        second=left if options.transpose else right,
        values=results[played],
        weights=None if weights is None else weights[played],
        comparisons=True,
        names=_NAMES,
    )
    return records, how

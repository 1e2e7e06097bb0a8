"""Whether a table of responses is a log or a matrix, or belongs to the other command."""

from dataclasses import replace

import numpy as np

from isoperm.io.errors import Advice
from isoperm.io.layout.crosstable import describe_crosstable
from isoperm.io.layout.described import Log, Matrix
from isoperm.io.layout.games import looks_like_games
from isoperm.io.layout.lines import with_records_only
from isoperm.io.layout.log import describe_log, is_log
from isoperm.io.layout.matrix import describe_matrix
from isoperm.io.layout.roles import EVERY_ITEM, Roles
from isoperm.io.options import Options
from isoperm.io.table.table import Table


def _refuse_comparisons(roles: Roles) -> None:
    table, rank = roles.table, Advice("To rank by the games", command="rank")
    responses = Advice("If it holds responses", EVERY_ITEM)
    if looks_like_games(roles):
        raise table.error("the file seems to hold pairwise comparisons", rank, responses)
    if (square := describe_crosstable(roles, idle_diagonal=True)) is None:
        return
    if len(square.values) < len(table.header) and table.named and table.is_text(0):
        if set(square.line_names) <= set(table.header):
            raise table.error("the file seems to be a square matrix of wins", rank, responses)
    elif len(table) > 2 and np.nanmax(table.numbers(square.values), initial=0) > 1:
        note = "warning: the matrix is square, with an idle diagonal; isoperm rank reads wins"
        roles.table = table.noting(note)


def describe_responses(
    table: Table, options: Options, *, stem: str | None, gold: Table | None, raw: bool
) -> Log | Matrix:
    """``stem`` names the row if no column does. ``raw`` says that the values are labels."""
    roles = with_records_only(table, options)
    layout: Log | Matrix
    if not (roles.chosen or options.items or raw):
        _refuse_comparisons(roles)
    if is_log(roles, stem):
        layout = describe_log(roles, stem=stem, gold=gold, raw=raw)
    else:
        layout = describe_matrix(roles, stem=stem, gold=gold, raw=raw)
    if roles.export is None:
        return layout
    return replace(layout, description=f"{roles.export.name}, {layout.description}")

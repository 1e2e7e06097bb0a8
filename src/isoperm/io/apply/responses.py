"""Follow the plan of a log or a matrix to its responses."""

from dataclasses import replace

import numpy as np
import pandas as pd

from isoperm.io.apply import values
from isoperm.io.apply.missing import stray_codes
from isoperm.io.errors import MAX_RECORDS, require_size
from isoperm.io.plan.plan import Plan
from isoperm.io.table.cells import Column
from isoperm.records import Records, joined_labels


def _line_names(plan: Plan) -> tuple[pd.Categorical, str]:
    table = plan.table
    if rows := plan.columns("row"):
        name = table.header[rows[0]] if table.named or plan.layout == "log" else ""
        return values.names(table, rows), name or "rows"
    if plan.stem:
        return Column.of([plan.stem]).labels().repeat(len(table)), "files"
    return Column.numbered(len(table)).labels(), "rows"


def responses(plan: Plan, decimal: str | None) -> Records:
    """Make a record for each cell of the values, column by column. All are unobserved so far."""
    table, positions, (lines, row_name) = plan.table, plan.columns("value"), _line_names(plan)
    if plan.layout == "log":
        named = plan.columns("column")
        groups = [[k] for k in named] if len(positions) > 1 else [named]
        items = joined_labels([values.names(table, group) for group in groups])
        items = items.rename_categories(plan.task.__add__) if plan.task else items
        names = row_name, table.header[named[0]]
    else:
        require_size(table.name, len(table) * len(positions), limit=MAX_RECORDS, unit="cells")
        items, names = Column.of(plan.names).labels().repeat(len(table)), (row_name, "columns")
    weights = values.weights(table, plan.column("weight"), decimal)
    if len(positions) > 1:
        lines = lines.take(np.tile(np.arange(len(table), dtype=np.int32), len(positions)))
        weights = None if weights is None else np.tile(weights, len(positions))
    if plan.transposed:
        lines, items, names = items, lines, names[::-1]
    unobserved = np.broadcast_to(np.nan, len(lines))
    return Records(first=lines, second=items, values=unobserved, weights=weights, names=names)


def scored(plan: Plan, decimal: str | None) -> tuple[Records, list[str]]:
    """Read the responses of a table whose values are outcomes, and give warnings about them."""
    records = responses(plan, decimal)
    table, positions = plan.table, plan.columns("value")
    by_text = values.outcomes(table, positions, decimal)
    stray = stray_codes(table, positions, by_text)
    if stray and stray.sure:
        raise stray.refusal()
    outcomes = by_text[table.codes[positions]].ravel()
    return replace(records, values=outcomes), [f"warning: {stray}"] if stray else []

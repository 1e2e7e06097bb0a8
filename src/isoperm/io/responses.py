"""Responses, long or wide, and raw labels beside gold answers."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from isoperm.io import layout
from isoperm.io.cells import Column, key_of
from isoperm.io.gold import gold_answers, marked
from isoperm.io.source import MAX_RECORDS, require_size
from isoperm.io.tables import Table
from isoperm.observations import Floats
from isoperm.records import Records


@dataclass(frozen=True)
class _Cells:
    """A record for each cell of the table's columns at ``positions``, one column after another."""

    table: Table
    positions: list[int]
    rows: pd.Categorical
    columns: pd.Categorical
    weights: Floats | None
    names: tuple[str, str]
    description: str


def _long(table: Table, chosen: Mapping[str, str], roles: list[int]) -> _Cells:
    row, column, value = (table.header[k] for k in roles)
    weights, about_weights = table.weights(chosen, roles)
    description = (
        f"one record to a line: row = {row!r}, column = {column!r}, value ="
        f" {value!r}{about_weights}"
    )
    return _Cells(
        table,
        roles[2:],
        table.labels(roles[0]),
        table.labels(roles[1]),
        weights,
        (row, column),
        description,
    )


def _wide(table: Table, chosen: Mapping[str, str], raw: bool, named: bool) -> _Cells:
    if "weight" in chosen:
        raise table.error(
            "--weight needs one record to a line; name the columns with --row, --column and --value"
        )
    header, label = table.header, layout.label_column(table, chosen, raw, named)
    positions = layout.outcome_columns(table, label, raw)
    if not positions:
        raise table.error("there is no column of outcomes; is --delimiter needed?")
    if not all(header[k] for k in positions):
        raise table.error("a column of outcomes has no name")
    used = {label, *positions}
    left_out = [f"the column {name!r}" for k, name in enumerate(header) if name and k not in used]
    if (
        label is not None
        and len(table.origins) > 1
        and key_of(last := table.columns[label][-1]) in layout.TOTALS
    ):
        table = table.take(slice(-1))
        left_out.append(f"the row {last!r}")

    length = len(table.origins)
    require_size(table.name, length * len(positions), MAX_RECORDS, "cells")
    own = Column.of(range(1, length + 1)).labels() if label is None else table.labels(label)
    rows = own.take(np.tile(np.arange(length, dtype=np.int32), len(positions)))
    columns = Column.of([header[k] for k in positions]).labels().repeat(length)
    row_name = header[label] if label is not None and named else ""
    by = "numbered from 1" if label is None else f"named by column {row_name or label + 1!r}"
    description = (
        f"a {length} x {len(positions)} matrix {'with' if named else 'without'} a header, rows {by}"
    )
    description += f"; left out {', '.join(left_out)}" if left_out else ""
    return _Cells(
        table, positions, rows, columns, None, (row_name or "rows", "columns"), description
    )


def _calibrated(cells: _Cells, gold: Table, meanings: Mapping[str, float]) -> tuple[Records, str]:
    table, columns, length = cells.table, cells.columns, len(cells.table.origins)
    answers = gold_answers(gold, cells.names[1], meanings)
    values = np.concatenate(
        [
            marked(
                table.columns[position], columns[k * length : (k + 1) * length], answers, meanings
            )
            for k, position in enumerate(cells.positions)
        ]
    )
    has_gold = columns.categories.isin(list(answers))
    if not has_gold.any():
        raise gold.error(f"none of its items is in {table.name}, whose first is {columns[0]!r}")
    if not (values == 1).any():
        raise gold.error(
            f"no label in {table.name} equals its gold answer; are they spelled alike?"
        )
    # Items without gold leave the matrix. Their records stay, unobserved, to keep every worker.
    columns = columns.copy()
    columns[~has_gold[columns.codes]] = columns.categories[has_gold][0]
    note = (
        f"{gold.name}: gold answers for {has_gold.sum()} of {len(has_gold)} items; a label is 1 if"
        " it matches, else 0"
    )
    return Records(cells.rows, columns, values, cells.weights, names=cells.names), note


def read_responses(
    table: Table,
    chosen: Mapping[str, str],
    gold: Table | None = None,
    meanings: Mapping[str, float] | None = None,
) -> tuple[Records, list[str]]:
    """The records, and notes on how they were read. ``chosen`` maps roles to the columns' names."""
    meanings, raw = meanings or {}, gold is not None
    named = layout.first_line_is_header(table)
    table = table if named else table.without_header()
    if len(table.origins) == 0:
        raise table.error("there are no data below the header")
    roles = layout.long_columns(table, chosen, raw)
    cells = _wide(table, chosen, raw, named) if roles is None else _long(table, chosen, roles)
    notes = [f"{table.name}: {table.grid.kind}; {cells.description}"]
    if gold is not None:
        records, note = _calibrated(cells, gold, meanings)
        return records, [*notes, note]

    values = np.concatenate(cells.table.numbers(cells.positions, meanings))
    if roles is not None and key_of(name := table.header[roles[2]]) in layout.LABELS:
        notes.append(
            f"{name!r} is taken as a score; if it holds raw labels, give --gold FILE to mark them"
        )
    return Records(cells.rows, cells.columns, values, cells.weights, names=cells.names), notes

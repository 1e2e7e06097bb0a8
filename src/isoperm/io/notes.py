"""Tell the user how a file was read, so that a wrong reading is easy to spot."""

import shlex
from collections.abc import Sequence

import numpy as np
import pandas as pd

from isoperm.io.apply.missing import missing_cells, stray_codes
from isoperm.io.errors import listing
from isoperm.io.plan.judge import distinct_cells
from isoperm.io.plan.plan import LEFT_OUT, Plan
from isoperm.io.table.cells import folded
from isoperm.records import Records

#: A note names this many items or used columns. The rest are counted.
_NAMED = 6
#: Repeats of a cell are worth a note if fewer than one outcome in this many is one.
_RARE = 10


def _left_out(plan: Plan) -> list[str]:
    """Describe the columns, lines and cells of one table that are not read."""
    table, columns, parts = plan.table, sorted(plan.columns(LEFT_OUT)), []
    if len(columns) == 1:
        parts.append(f"the column {table.listing(columns)}")
    elif columns:
        parts.append(f"{len(columns):,} columns ({table.listing(columns)})")
    parts += table.left_out
    if plan.layout in ("log", "matrix"):
        for text, count in missing_cells(plan).items():
            parts.append(f"{count:,} cell(s) of {text!r}" if text else f"{count:,} empty cell(s)")
    return parts


def readings(plans: Sequence[Plan], items: pd.Index, dropped: Sequence[str] = ()) -> list[str]:
    """Say how each file was read. The first note also has the items, and what was ``dropped``."""
    notes: list[str] = []
    for plan in plans:
        table, left_out = plan.table, _left_out(plan)
        parts = [f"read {table.name}: {table.grid.kind}", plan.description]
        if plan.layout == "matrix" and plan.transposed:
            parts.append(f"the rows are the columns {listing(plan.names, _NAMED)}")
        if plan is plans[0]:
            parts.append(f"the items are {listing(items, _NAMED)}")
            left_out += dropped
        if left_out:
            parts.append(f"left out {', '.join(left_out)}")
        notes += ["; ".join(parts), *table.notes]
    return notes


def dropped_records(records: Records) -> list[str]:
    """Count the games that are not used. Responses are counted by their cells instead."""
    if not records.comparisons:
        return []
    played = ~np.isnan(records.values)
    opponents = records.first.categories.get_indexer(records.second.categories)
    own = played & (records.first.codes == opponents[records.second.codes])
    counts = {"with no result": (~played).sum(), "against oneself": own.sum()}
    return [f"{count:,} game(s) {kind}" for kind, count in counts.items() if count]


def on_votes(plans: Sequence[Plan]) -> list[str]:
    """Name the flags for a word that is taken as no vote, and for a code that is taken as one."""
    notes = []
    for plan in plans:
        table = plan.table
        for text in missing_cells(plan):
            if text and text.casefold() not in table.lexicon.meanings:
                flag = shlex.join(["--class", text])
                notes.append(f"{text!r} is taken as no vote; if it is a class, give {flag}")
        if (stray := stray_codes(table, plan.columns("value"), None)) and stray.sure:
            notes.append(f"warning: {stray}")
    return list(dict.fromkeys(notes))


def on_look_alikes(records: Records) -> list[str]:
    """Warn of two names that differ only as by a slip of spelling. Names are never merged."""
    first: dict[str, str] = {}
    for side in (records.first, records.second) if records.comparisons else (records.first,):
        for name in side.categories.tolist():
            if (other := first.setdefault(folded(name), name)) != name:
                return [f"warning: {other!r} and {name!r} are spelled nearly alike, but kept apart"]
    return []


def on_repeats(records: Records) -> list[str]:
    """Count the cells that repeat, where most do not."""
    if records.comparisons:
        return []
    seen = ~np.isnan(records.values)
    repeats = int(seen.sum()) - distinct_cells(records.first, records.second, seen)
    if 0 < _RARE * repeats < seen.sum():
        return [f"{repeats:,} outcome(s) repeat a row and an item, and add up"]
    return []

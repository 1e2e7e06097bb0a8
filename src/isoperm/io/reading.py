"""From files to records. Each reader also returns notes for the user, on how they were read."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from isoperm.io.apply.games import games
from isoperm.io.apply.labels import Labels, labelled, marked
from isoperm.io.apply.responses import scored
from isoperm.io.errors import InputError, listing
from isoperm.io.options import Options
from isoperm.io.plan.choose import plans_of
from isoperm.io.plan.judge import against_votes, distinct_cells, lacks_scale
from isoperm.io.plan.plan import LEFT_OUT, Plan
from isoperm.io.table.cells import folded
from isoperm.io.table.formats import Files
from isoperm.records import Records, concatenated

_NAMED = 6


def _notes(plans: Sequence[Plan], items: pd.Index) -> list[str]:
    """Say how each file was read. The first note also names the first few items."""
    notes: list[str] = []
    for plan in plans:
        table, out = plan.table, sorted(plan.columns(LEFT_OUT))
        columns = [f"the column {table.listing([k])}" for k in out[:_NAMED]]
        columns += [f"{len(out) - _NAMED} more column(s)"] * (len(out) > _NAMED)
        parts = [f"read {table.name}: {table.grid.kind}", plan.description]
        parts += [f"the items are {listing(items, _NAMED)}"] * (not notes)
        left_out = ", ".join([*columns, *table.left_out])
        notes += ["; ".join(parts) + f"; left out {left_out}" * bool(left_out), *table.notes]
    return notes


def _look_alikes(records: Records) -> list[str]:
    """Warn of two names that differ only as by a slip of spelling. Names are never merged."""
    first: dict[str, str] = {}
    for side in (records.first, records.second)[: 1 + records.comparisons]:
        for name in side.categories.tolist():
            if (other := first.setdefault(folded(name), name)) != name:
                return [f"warning: {other!r} and {name!r} are spelled nearly alike, but kept apart"]
    return []


def _irregular(records: Records) -> list[str]:
    """Notes on games without a result, and on cells that repeat where most do not."""
    seen = ~np.isnan(records.values)
    if records.comparisons:
        return [f"{(~seen).sum():,} game(s) have no result, and are left out"] * (not seen.all())
    repeats = int(seen.sum()) - distinct_cells(records.first, records.second, seen)
    note = f"{repeats:,} outcome(s) repeat a row and an item, and add up"
    return [note] if 0 < 10 * repeats < seen.sum() else []


def read(
    command: str, paths: Sequence[str], *, options: Options, files: Files, advised: bool = False
) -> tuple[Any, list[str]]:
    """Read records, or labels for ``label``. If ``advised``, a doubtful reading is refused."""
    plans, gold = plans_of(command, paths, options=options, files=files)
    for refusal in filter(None, (plan.refusal for plan in plans)):
        raise refusal
    name, notes = plans[0].table.name, list[str]()
    if command == "rank":
        records = concatenated([games(plan, options.decimal) for plan in plans])
    elif not any(plan.raw for plan in plans):
        parts = [scored(plan, options.decimal) for plan in plans]
        records, notes = concatenated([p[0] for p in parts]), [n for p in parts for n in p[1]]
    elif command == "fit":
        records, notes = marked(labelled(plans, gold, options), options.gold or name)
    else:
        if (given := labelled(plans, gold, options)).labels.isna().all():
            raise InputError(f"{name}: it has no labels")
        cause, sure = against_votes(given.workers, given.items, given.labels)
        if cause and (advised or (sure and not ("value" in options.columns or options.items))):
            raise InputError(f"{name}: {cause}; --value or --items names the labels")
        return given, _notes(plans, given.items.categories) + [f"warning: {cause}"] * bool(cause)
    if np.isnan(records.values).all():
        raise InputError(f"{name}: it has no observations; --explain says why")
    guessed = plans[0].layout == "log" and "value" not in options.columns
    if (
        (advised or guessed)
        and not options.lower_is_better
        and lacks_scale(plans[0], records.values)
    ):
        if advised:
            raise InputError(f"{name}: its outcomes are counts without a scale")
        notes.append("warning: the outcomes look like counts, as of tokens, and more ranks higher")
    if options.lower_is_better:
        unit = records.comparisons or not (np.abs(records.values - 0.5) > 0.5).any()
        records = replace(records, values=unit - records.values)
        notes.append(f"lower is better, so an outcome x counts as {'1 - x' if unit else '-x'}")
    items = (records.first if records.comparisons else records.second).categories
    items = items if records.classes is None else items[items.isin(list(records.classes))]
    return records, _notes(plans, items) + notes + _irregular(records) + _look_alikes(records)


def read_labels(paths: Sequence[str], options: Options) -> tuple[Labels, list[str]]:
    """Raw labels, with whatever gold answers there are: for all items, for some or for none."""
    return read("label", paths, options=options, files=Files())


def read_responses(paths: Sequence[str], options: Options) -> tuple[Records, list[str]]:
    """Outcomes, or raw labels marked by their gold answers."""
    return read("fit", paths, options=options, files=Files())


def read_comparisons(paths: Sequence[str], options: Options) -> tuple[Records, list[str]]:
    """Games, from lists of them or from square matrices of wins."""
    return read("rank", paths, options=options, files=Files())

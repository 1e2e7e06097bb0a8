"""From files to records: a table, a plan for it, and the plan applied.

Each reader also returns notes for the user, on how the files were read.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from isoperm.io.apply.games import games
from isoperm.io.apply.labels import Labels, labelled, marked, require_classes, require_gold
from isoperm.io.apply.responses import scored
from isoperm.io.errors import InputError, listing
from isoperm.io.options import Options
from isoperm.io.plan.choose import plans_of
from isoperm.io.plan.plan import LEFT_OUT, Layout, Plan
from isoperm.io.table.cells import folded
from isoperm.io.table.formats import Files
from isoperm.io.table.table import Table
from isoperm.records import Records, concatenated

_NAMED = 6


def planned(
    command: str, paths: Sequence[str], *, options: Options, files: Files | None = None
) -> tuple[list[Plan], Table | None]:
    """How a command would read the files, and the table of gold answers if there is one."""
    if options.gold is not None and "gold_column" in options.columns:
        raise InputError("give either --gold or --gold-column")
    files, gold = files or Files(), None
    if options.gold is not None:
        gold = files.table(options.gold, Options(encoding=options.encoding))
    tables = [files.table(path, options) for path in paths]
    return plans_of(tables, paths, command=command, options=options, gold=gold), gold


def _accepted(
    command: str, paths: Sequence[str], *, options: Options, files: Files | None
) -> tuple[list[Plan], Table | None]:
    plans, gold = planned(command, paths, options=options, files=files)
    for plan in plans:
        if plan.refusal is not None:
            raise plan.refusal
    return plans, gold


def _notes(plans: Sequence[Plan], items: pd.Index) -> list[str]:
    """The first note names the items, or the first few."""
    notes = []
    for plan in plans:
        table = plan.table
        note = f"read {table.name}: {table.grid.kind}; {plan.description}"
        note += f"; the items are {listing(items, _NAMED)}" * (plan is plans[0])
        out = [k for k in sorted(plan.columns(LEFT_OUT)) if table.header[k] or k]
        out = [] if plan.layout is Layout.GAMES else out
        columns = [f"the column {table.listing([k])}" for k in out[:_NAMED]]
        columns += [f"{len(out) - _NAMED} more column(s)"] * (len(out) > _NAMED)
        left_out = ", ".join([*columns, *table.left_out])
        notes += [note + f"; left out {left_out}" * bool(left_out), *table.notes]
    return notes


def _reversed(records: Records) -> tuple[Records, str]:
    values = records.values
    if records.comparisons or not (np.abs(values - 0.5) > 0.5).any():
        return replace(
            records, values=1 - values
        ), "lower is better, so an outcome x counts as 1 - x"
    return replace(records, values=-values), "lower is better, so outcomes and scores are negated"


def _look_alikes(records: Records) -> list[str]:
    """Names are never merged, but two that differ only as a slip would get a warning."""
    names = records.first.categories.tolist()
    names += records.second.categories.tolist() if records.comparisons else []
    first: dict[str, str] = {}
    for name in names:
        if (other := first.setdefault(folded(name), name)) != name:
            return [f"warning: {other!r} and {name!r} are spelled nearly alike, but ranked apart"]
    return []


def _finished(
    records: Records, plans: Sequence[Plan], *, notes: list[str], options: Options
) -> tuple[Records, list[str]]:
    if np.isnan(records.values).all():
        raise InputError(f"{plans[0].table.name}: it has no observations; --explain says why")
    items = (records.first if records.comparisons else records.second).categories
    if records.classes is not None:
        items = items[items.isin(list(records.classes))]
    notes = _notes(plans, items) + notes
    if options.lower_is_better:
        records, note = _reversed(records)
        notes.append(note)
    return records, notes + _look_alikes(records)


def read_labels(
    paths: Sequence[str], options: Options, files: Files | None = None
) -> tuple[Labels, list[str]]:
    """Raw labels, with whatever gold answers there are: for all items, for some or for none."""
    plans, gold = _accepted("label", paths, options=options, files=files)
    given = labelled(plans, gold, options)
    if source := options.gold or options.columns.get("gold_column"):
        require_gold(given, plans[0], source)
    require_classes(given, plans[0].table.name)
    return given, _notes(plans, given.items.categories)


def read_responses(
    paths: Sequence[str], options: Options, files: Files | None = None
) -> tuple[Records, list[str]]:
    """Outcomes, or raw labels marked by their gold answers."""
    plans, gold = _accepted("fit", paths, options=options, files=files)
    if any(plan.raw for plan in plans):
        given, source = (
            labelled(plans, gold, options),
            (plans[0].table if gold is None else gold).name,
        )
        require_gold(given, plans[0], source)
        records, notes = marked(given, source)
    else:
        parts = [scored(plan, options.decimal) for plan in plans]
        records = concatenated([part for part, _ in parts])
        notes = [warning for _, warnings in parts for warning in warnings]
    return _finished(records, plans, notes=notes, options=options)


def read_comparisons(
    paths: Sequence[str], options: Options, files: Files | None = None
) -> tuple[Records, list[str]]:
    """Games, from lists of them or from square matrices of wins."""
    plans, _ = _accepted("rank", paths, options=options, files=files)
    records = concatenated([games(plan, options.decimal) for plan in plans])
    return _finished(records, plans, notes=[], options=options)

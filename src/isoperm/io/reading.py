"""Read files into records. Each reader also returns notes for the user, on how they were read."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from isoperm.io import notes
from isoperm.io.apply.games import games
from isoperm.io.apply.labels import Labels, labelled, marked
from isoperm.io.apply.responses import scored
from isoperm.io.options import Options
from isoperm.io.plan.choose import plans_of
from isoperm.io.plan.judge import against_votes, among_workers, lacks_scale
from isoperm.io.plan.plan import Plan
from isoperm.io.table.table import Table, UnclearTable
from isoperm.records import Records, concatenated


def _refusal(plans: Sequence[Plan], cause: str) -> UnclearTable:
    return UnclearTable(f"{plans[0].table.name}: {cause}", plans[0].table)


def _votes(plans: Sequence[Plan], gold: Table | None, options: Options) -> tuple[Labels, list[str]]:
    given, said = labelled(plans, gold, options, marking=False)
    if given.labels.isna().all():
        raise _refusal(plans, "it has no labels")
    cause, sure = against_votes(given.workers, given.items, given.labels)
    if cause and sure and not ("value" in options.columns or options.items):
        raise _refusal(plans, f"{cause}; --value or --items names the labels")
    said += notes.on_votes(plans)
    said += [f"warning: {own}" for own in (cause, among_workers(given.workers.categories)) if own]
    return given, notes.readings(plans, given.items.categories) + said


def _reversed(records: Records) -> tuple[Records, str]:
    unit = records.comparisons or not (np.abs(records.values - 0.5) > 0.5).any()
    note = f"lower is better, so an outcome x counts as {'1 - x' if unit else '-x'}"
    return replace(records, values=unit - records.values), note


def follow(
    command: str, plans: Sequence[Plan], gold: Table | None, options: Options
) -> tuple[Any, list[str]]:
    """Apply the plans, to get records or, for ``label``, labels."""
    for plan in plans:
        if plan.refusal:
            raise plan.refusal
    if command == "label":
        return _votes(plans, gold, options)
    said, dropped = list[str](), list[str]()
    if command == "rank":
        records = concatenated([games(plan, options.decimal) for plan in plans])
    elif any(plan.raw for plan in plans):
        given, said = labelled(plans, gold, options, marking=True)
        records, on_gold = marked(given, options.gold or plans[0].table.name)
        said += on_gold + notes.on_votes(plans)
        if unmarked := len(given.items.categories) - len(given.gold):
            dropped.append(f"{unmarked:,} item(s) without a gold answer")
    else:
        parts = [scored(plan, options.decimal) for plan in plans]
        records = concatenated([own for own, _ in parts])
        said = [warning for _, warnings in parts for warning in warnings]
    if np.isnan(records.values).all():
        raise _refusal(plans, "it has no observations; --explain says why")
    guessed = plans[0].layout == "log" and "value" not in options.columns
    if options.lower_is_better:
        records, note = _reversed(records)
        said.append(note)
    elif guessed and lacks_scale(plans[0], records.values):
        said.append("warning: the outcomes look like counts, as of tokens, and more ranks higher")
    items = (records.first if records.comparisons else records.second).categories
    items = items if records.classes is None else items[items.isin(list(records.classes))]
    first = notes.readings(plans, items, dropped + notes.dropped_records(records))
    return records, first + said + notes.on_repeats(records) + notes.on_look_alikes(records)


def read(command: str, paths: Sequence[str], options: Options) -> tuple[Any, list[str]]:
    """Read files as ``fit``, ``rank`` or ``label`` does."""
    plans, gold = plans_of(command, paths, options)
    return follow(command, plans, gold, options)


def read_labels(paths: Sequence[str], options: Options) -> tuple[Labels, list[str]]:
    """Read raw labels, with gold answers for all items, for some or for none."""
    return read("label", paths, options)


def read_responses(paths: Sequence[str], options: Options) -> tuple[Records, list[str]]:
    """Read outcomes, or raw labels marked by their gold answers."""
    return read("fit", paths, options)


def read_comparisons(paths: Sequence[str], options: Options) -> tuple[Records, list[str]]:
    """Read games, from lists of them or from square matrices of wins."""
    return read("rank", paths, options)

"""From files to records, in three steps: bytes to a table, to a described layout, to records.

Each reader also returns notes for the user, on how the files were read.
"""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from isoperm.io.errors import InputError
from isoperm.io.layout.described import Crosstable, Games, Log, Matrix
from isoperm.io.layout.games import describe_games
from isoperm.io.layout.responses import describe_responses
from isoperm.io.options import Options
from isoperm.io.outcomes.gold import Labels, marked
from isoperm.io.outcomes.responses import labelled, scored
from isoperm.io.outcomes.results import of_crosstable, of_games
from isoperm.io.table.cells import folded
from isoperm.io.table.formats import read_table
from isoperm.io.table.table import Table
from isoperm.records import Records, concatenated


def _stems(paths: Sequence[str]) -> list[str | None]:
    """A name for each of several files. Their folders tell apart those with the same stem."""
    if len(paths) == 1:
        return [None]
    files = [Path(path).absolute() for path in paths]
    if len({file.resolve() for file in files}) < len(files):
        raise InputError("the same file is named twice")
    plain = [f.with_suffix("") if f.suffix in (".gz", ".bz2", ".xz", ".zip") else f for f in files]
    root = os.path.commonpath([file.parent for file in files])
    stems = [file.stem for file in plain]
    if len(set(stems)) < len(stems):
        stems = [file.with_suffix("").relative_to(root).as_posix() for file in plain]
    if len(set(stems)) < len(stems):
        stems = [file.relative_to(root).as_posix() for file in files]
    return list(stems)


def _notes(layout: Log | Matrix | Games | Crosstable, how: str = "") -> list[str]:
    table = layout.table
    first = f"read {table.name}: {table.grid.kind}; {layout.description}" + f" ({how})" * bool(how)
    first += f"; left out {', '.join(table.left_out)}" * bool(table.left_out)
    return [first, *table.notes]


def _describe(
    paths: Sequence[str], options: Options, raw: bool
) -> tuple[list[Log | Matrix], Table | None, list[str]]:
    if options.gold is not None and "gold_column" in options.columns:
        raise InputError("give either --gold or --gold-column")
    gold = None
    if options.gold is not None:
        gold = read_table(options.gold, Options(encoding=options.encoding))
    raw = raw or gold is not None or "gold_column" in options.columns
    layouts = [
        describe_responses(read_table(path, options), options, stem=stem, gold=gold, raw=raw)
        for path, stem in zip(paths, _stems(paths), strict=True)
    ]
    return layouts, gold, [note for layout in layouts for note in _notes(layout)]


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


def _finished(records: Records, notes: list[str], options: Options) -> tuple[Records, list[str]]:
    if options.lower_is_better:
        records, note = _reversed(records)
        notes = [*notes, note]
    return records, notes + _look_alikes(records)


def read_labels(paths: Sequence[str], options: Options) -> tuple[Labels, list[str]]:
    """Raw labels, with whatever gold answers there are: for all items, for some or for none."""
    layouts, gold, notes = _describe(paths, options, raw=True)
    return labelled(layouts, gold, options), notes


def read_responses(paths: Sequence[str], options: Options) -> tuple[Records, list[str]]:
    """Outcomes, or raw labels marked by their gold answers."""
    layouts, gold, notes = _describe(paths, options, raw=False)
    if any(layout.raw for layout in layouts):
        source = (layouts[0].table if gold is None else gold).name
        records, marking = marked(labelled(layouts, gold, options), source)
        return _finished(records, notes + marking, options)
    return _finished(scored(layouts, options), notes, options)


def read_comparisons(paths: Sequence[str], options: Options) -> tuple[Records, list[str]]:
    """Games, from lists of them or from square matrices of wins."""
    parts, notes = [], []
    for path, _ in zip(paths, _stems(paths), strict=True):
        layout = describe_games(read_table(path, options), options)
        if isinstance(layout, Crosstable):
            records, how = of_crosstable(layout, options)
        else:
            records, how = of_games(layout, options)
        parts.append(records)
        notes += _notes(layout, how)
    return _finished(concatenated(parts), notes, options)

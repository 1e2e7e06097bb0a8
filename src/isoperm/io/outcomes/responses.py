"""Follow the description of a log or a matrix to its responses."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from isoperm.io.errors import MAX_RECORDS, require_size
from isoperm.io.layout.described import Log, Matrix
from isoperm.io.layout.roles import Roles, selected
from isoperm.io.options import Options
from isoperm.io.outcomes import values
from isoperm.io.outcomes.gold import Labels, Spellings, add_answers, gold_pairs
from isoperm.io.table.cells import Column
from isoperm.io.table.table import Table
from isoperm.observations import Floats
from isoperm.records import Records, concatenated, joined_labels, joined_weights


@dataclass(frozen=True)
class _Cells:
    """A response for each cell of the columns at ``positions``, one column after another."""

    table: Table
    positions: Sequence[int]
    rows: pd.Categorical
    items: pd.Categorical
    weights: Floats | None
    names: tuple[str, str]


def _line_names(layout: Log | Matrix) -> tuple[pd.Categorical, str]:
    table = layout.table
    if layout.rows:
        name = table.header[layout.rows[0]] if table.named or isinstance(layout, Log) else ""
        return values.names(table, layout.rows), name or "rows"
    if layout.stem:
        return Column.of([layout.stem]).labels().repeat(len(table)), "files"
    return Column.of(map(str, range(1, len(table) + 1))).labels(), "rows"


def _wanted_items(items: pd.Index, layout: Log | Matrix, options: Options) -> NDArray[np.bool_]:
    """``--items`` and ``--ignore`` name items where they name no column."""
    table = layout.table
    roles, names = Roles(table, options, None), items.tolist()
    outcomes = set(layout.values if isinstance(layout, Matrix) else ())
    left_over = {
        "--items": [p for p in options.items if outcomes.isdisjoint(roles.columns(p))],
        "--ignore": [p for p in options.ignore if not roles.columns(p)],
    }
    found = {}
    for flag, patterns in left_over.items():
        found[flag] = np.zeros(len(names), bool)
        for pattern in patterns:
            if not (matches := selected(names, pattern)):
                raise table.error(
                    f"{flag} {pattern!r} matches nothing; the columns are {table.listing()}"
                )
            found[flag][matches] = True
    return (found["--items"] | ~found["--items"].any()) & ~found["--ignore"]


def _of_wanted_items(layout: Log | Matrix, options: Options) -> Log | Matrix:
    """Drop the lines of unwanted items, before their values are looked at."""
    table = layout.table
    if not (options.items or options.ignore):
        return layout
    if isinstance(layout, Log):
        items = table.joined(layout.responses[0][0]).labels()
    elif options.transpose:
        items = _line_names(layout)[0]
    else:
        kept = np.flatnonzero(_wanted_items(pd.Index(layout.names), layout, options)).tolist()
        return replace(
            layout,
            values=[layout.values[k] for k in kept],
            names=[layout.names[k] for k in kept],
            key=layout.key and [layout.key[k] for k in kept],
        )
    unwanted = ~_wanted_items(items.categories, layout, options)[items.codes]
    if unwanted.all():
        raise table.error("--items and --ignore leave no item")
    return replace(layout, table=table.without(unwanted)) if unwanted.any() else layout


def _cells(layout: Log | Matrix, options: Options) -> _Cells:
    table, (lines, row_name) = layout.table, _line_names(layout)
    if isinstance(layout, Log):
        positions: Sequence[int] = [value for _, value in layout.responses]
        items = joined_labels([values.names(table, own) for own, _ in layout.responses])
        names = row_name, table.header[layout.responses[0][0][0]]
    else:
        positions, names = layout.values, (row_name, "columns")
        require_size(table.name, len(table) * len(positions), limit=MAX_RECORDS, unit="cells")
        items = Column.of(layout.names).labels().repeat(len(table))
    weights = values.weights(table, layout.weight, options.decimal)
    if len(positions) > 1:
        lines = lines.take(np.tile(np.arange(len(table), dtype=np.int32), len(positions)))
        weights = None if weights is None else np.tile(weights, len(positions))
    if options.transpose:
        lines, items, names = items, lines, names[::-1]
    return _Cells(
        table=table, positions=positions, rows=lines, items=items, weights=weights, names=names
    )


def scored(layouts: Sequence[Log | Matrix], options: Options) -> Records:
    """The responses of tables whose values are outcomes."""
    parts = []
    for layout in layouts:
        cells = _cells(_of_wanted_items(layout, options), options)
        parts.append(
            Records(
                first=cells.rows,
                second=cells.items,
                values=values.outcomes(cells.table, cells.positions, options.decimal),
                weights=cells.weights,
                names=cells.names,
            )
        )
    return concatenated(parts)


def _own_gold(layout: Log | Matrix, cells: _Cells) -> Iterable[tuple[str, str]]:
    """The items and right answers that a table holds itself."""
    if layout.gold is not None:
        truths = layout.table.column(layout.gold)
        items = cells.items.codes[: len(truths)].astype(np.int64)
        item, truth = np.divmod(
            pd.unique(items * len(truths.texts) + truths.codes), len(truths.texts)
        )
        return zip(cells.items.categories[item], truths.texts[truth], strict=True)
    if isinstance(layout, Matrix) and layout.key:
        return zip(layout.names, layout.key, strict=True)
    return ()


def labelled(layouts: Sequence[Log | Matrix], gold: Table | None, options: Options) -> Labels:
    """The responses of tables whose values are raw labels. A gold file comes before their own."""
    layouts = [_of_wanted_items(layout, options) for layout in layouts]
    parts = [_cells(layout, options) for layout in layouts]
    items, spellings, given = joined_labels([part.items for part in parts]), Spellings(), []
    for part in parts:
        lexicon = part.table.lexicon
        column = Column.compact(lexicon.texts, part.table.codes[list(part.positions)].ravel())
        spelled = np.array([spellings.of(text, lexicon.meanings) for text in column.texts], object)
        codes, classes = pd.factorize(spelled)
        given.append(
            pd.Categorical.from_codes(codes[column.codes], pd.Index(classes, dtype=object))
        )

    known = set(items.categories)
    sources = [
        (own.table.name, _own_gold(own, part)) for own, part in zip(layouts, parts, strict=True)
    ]
    if gold is not None:
        sources = [(gold.name, gold_pairs(gold, parts[0].names[1], known))]
    answers: dict[str, str] = {}
    for source, pairs in sources:
        spelled_pairs = (
            (item, spellings.of(text, options.meanings))
            for item, text in pairs
            if text and item in known
        )
        add_answers(answers, ((item, text) for item, text in spelled_pairs if text), source)
    labels = joined_labels(given)
    return Labels(
        workers=joined_labels([part.rows for part in parts]),
        items=items,
        labels=labels.add_categories(sorted(set(answers.values()) - set(labels.categories))),
        gold=answers,
        weights=joined_weights([(part.weights, len(part.rows)) for part in parts]),
        names=parts[0].names,
    )

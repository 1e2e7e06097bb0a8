"""Check and number the arguments of :func:`isoperm.label`, and read the gold answers by item."""

import warnings
from collections.abc import Hashable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from isoperm.arrays import Floats, Order

Gold: TypeAlias = Mapping[Any, Any] | pd.Series

_GOLD_FORMS = (
    "A Series is read by its index, as items. To give a column of the table of votes, give all of"
    " it, with missing values where the answer is unknown"
)


def encoded(given: Any, name: str, length: int | None = None) -> tuple[Order, pd.Index]:
    """Number the values in sorted order, so that the order of the lines cannot matter."""
    flat = np.iterable(given) and getattr(given, "ndim", 1) == 1
    if not flat or isinstance(given, str | bytes | Mapping | set):
        raise ValueError(f"{name} must be a sequence with one entry for each vote")
    # A list such as [1, None] must not turn into floats.
    series = pd.Series(given, dtype=None if hasattr(given, "dtype") else object)
    try:
        codes, found = pd.factorize(series)
    except TypeError:
        raise ValueError(f"{name} must hold single values, such as text or numbers") from None
    if length is not None and len(codes) != length:
        raise ValueError(f"there are {length} workers but {len(codes)} {name}")
    values = in_order(found.tolist())
    places = values.get_indexer(pd.Index(found.tolist(), dtype=values.dtype, tupleize_cols=False))
    return np.append(places, -1)[codes], values


def in_order(values: list[Any]) -> pd.Index:
    """Sort the values, by their text if they cannot be compared."""
    try:
        values = sorted(values)
    except TypeError:
        values = sorted(values, key=repr)
    return pd.Index(values, tupleize_cols=False)


def _places(names: pd.Index, wanted: list[Any]) -> Order:
    return names.get_indexer(pd.Index(wanted, tupleize_cols=False))


def _lines_of(gold: pd.Series, lines: pd.Index | None, count: int) -> Order | None:
    """Find the vote that each entry belongs to, if ``gold`` can be from the table of votes."""
    known = pd.RangeIndex(count) if lines is None else lines
    if gold.index.names != known.names:
        return None
    if gold.index.equals(known) or (lines is None and len(gold) == count):
        return np.arange(count)
    if not (known.is_unique and gold.index.is_unique):
        return None
    places = known.get_indexer(gold.index)
    return places if (places >= 0).all() else None


def _support(votes: tuple[Order, Order], items: Order, answers: Order) -> Floats:
    """Measure, for each row of ``items``, the mean share of their votes that the answers got.

    An item of -1 is left out.
    """
    width = max(votes[1].max(), answers.max()) + 2
    keys, wanted = np.sort(votes[0] * width + votes[1]), items * width + answers
    counts = np.searchsorted(keys, wanted, "right") - np.searchsorted(keys, wanted)
    known = items >= 0
    shares = counts / np.bincount(votes[0])[items]
    return shares.sum(axis=1, where=known) / np.maximum(known.sum(axis=1), 1)


def gold_by_item(
    gold: pd.Series,
    *,
    lines: pd.Index | None,
    items: tuple[Order, pd.Index],
    labels: tuple[Order, pd.Index],
) -> pd.Series:
    """Index ``gold`` by item if it is a column of the table of votes, and else leave it as it is.

    Numbers in its index can name both items and lines. It is a column if it has the table's index,
    not all of which are items, and its values go with the lines' items. In doubt it stays as it is,
    with a warning if the votes bear out the other reading.
    """
    (codes, names), count = items, len(items[0])
    places = _lines_of(gold, lines, count)
    if places is None or gold.isna().all():
        return gold
    values, answers = encoded(gold, "gold")
    given = values >= 0
    as_items, as_lines = names.get_indexer(gold.index.to_flat_index()), codes[places]
    said = _places(labels[1], answers.tolist())[values[given]]
    readings = np.array([as_lines[given], as_items[given]])
    by_line, by_item = _support((codes, labels[0]), readings, said)
    borne_out = by_line - by_item > 1 / np.sqrt(given.sum())
    distinct = given & ~pd.Index(as_lines * (len(answers) + 1) + values).duplicated()
    consistent = pd.Index(as_lines[distinct]).is_unique
    whole = len(gold) == count and (lines is not None or gold.index.equals(pd.RangeIndex(count)))
    strays = as_items < 0
    if whole and strays.any() and (consistent or borne_out or strays.all()):
        return gold[distinct].set_axis(names[as_lines[distinct]])
    if not strays[given].all() and (
        borne_out or (strays.any() and consistent and by_line > by_item)
    ):
        warnings.warn(
            f"gold fits the votes better if its index numbers their lines. {_GOLD_FORMS}",
            stacklevel=4,
        )
    return gold


def gold_answers(gold: Gold | None, items: pd.Index) -> dict[int, Hashable]:
    """Check the gold answers, and map each item's position to its answer."""
    if gold is None:
        return {}
    if not isinstance(gold, Mapping | pd.Series):
        raise TypeError(
            f"gold must be a dict or a Series from items to labels, not {type(gold).__name__}"
        )
    pairs = [(item, answer) for item, answer in gold.items() if pd.isna(answer) is not True]
    if not all(isinstance(answer, Hashable) for _, answer in pairs):
        raise ValueError("gold must hold single values, such as text or numbers")
    places = _places(items, [item for item, _ in pairs])
    if pairs and (places < 0).all():
        raise ValueError(
            f"no item of gold is among the items: its first is {pairs[0][0]!r}, and theirs is"
            f" {items.tolist()[0]!r}" + (f". {_GOLD_FORMS}" if isinstance(gold, pd.Series) else "")
        )
    answers: dict[int, Hashable] = {}
    for place, (item, answer) in zip(places.tolist(), pairs, strict=True):
        if place >= 0 and answers.setdefault(place, answer) != answer:
            raise ValueError(f"the item {item!r} has two different gold answers")
    return answers

"""Raw labels, their gold answers, and the marks that follow from the two."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from isoperm.io.errors import InputError, listing
from isoperm.io.layout.vocabulary import COLUMNS, LABELS, OUTCOMES, RARER_COLUMNS, TRUTHS
from isoperm.io.table.cells import folded, key_of, number_of
from isoperm.io.table.table import Table
from isoperm.observations import Floats
from isoperm.records import Records


@dataclass(frozen=True)
class Labels:
    """Who gave which label to which item. Spellings of one label, such as 1 and 1.0, are merged."""

    workers: pd.Categorical
    items: pd.Categorical
    #: Missing where there is no label. The categories include every gold answer.
    labels: pd.Categorical
    #: The right answer of each item that has one, spelled as in ``labels``.
    gold: Mapping[str, str]
    weights: Floats | None
    #: What the user calls the workers and the items.
    names: tuple[str, str]


def _answer(text: str, meanings: Mapping[str, float]) -> str | None:
    """A label in the form in which it is compared: 1, 1.0 and TRUE agree. None if there is none."""
    plain = folded(text)
    number = meanings.get(
        text.casefold(), number_of(plain) if len(plain) > 1 or plain.isdigit() else None
    )
    if number is None:
        return plain or None
    if math.isnan(number):
        return "none" if text.casefold() == "none" and "none" not in meanings else None
    return repr(number)


class Spellings:
    """Gives each label one spelling: the first that it meets."""

    def __init__(self) -> None:
        self._first: dict[str, str] = {}

    def of(self, text: str, meanings: Mapping[str, float]) -> str | None:
        answer = _answer(text, meanings)
        if answer is None:
            return None
        return self._first.setdefault(answer, answer if text.casefold() in meanings else text)


def _gold_columns(gold: Table, item_name: str) -> tuple[int, int]:
    items, truths = (
        next(
            filter(
                None, ([k for k, key in enumerate(gold.keys) if key in usual] for usual in groups)
            ),
            [],
        )
        for groups in (
            ({key_of(item_name)} - {"1", "2"}, COLUMNS, RARER_COLUMNS, {"id"}),
            (TRUTHS, LABELS, OUTCOMES),
        )
    )
    if len(gold.keys) == 2:
        items, truths = ([1], [0]) if items == [1] or truths == [0] else ([0], [1])
    if len(items) != 1 or len(truths) != 1:
        raise gold.error(
            "gold answers need a column 'item' and a column 'truth', or one line below the items'"
            f" names; the columns are {gold.listing()}"
        )
    return items[0], truths[0]


def gold_pairs(gold: Table, item_name: str, items: Collection[str]) -> Iterable[tuple[str, str]]:
    """The items and answers in a gold file: two of its columns, or its header and its one line."""
    in_header = sum(name in items for name in gold.header)
    if len(gold) == 1 and in_header > 1 and (len(gold.header) > 2 or gold.line(0)[0] not in items):
        return zip(gold.header, gold.line(0), strict=True)
    if not len(gold) and len(gold.header) == len(items) > 2 and "1" in items:  # answers alone
        return ((str(number), text) for number, text in enumerate(gold.header, start=1))
    known = COLUMNS | TRUTHS | LABELS | OUTCOMES | {"id", key_of(item_name)}
    if not gold.grid.has_header and known.isdisjoint(gold.keys):
        gold = gold.without_header()  # if it was a header after all, it names no item
    return column_pairs(gold, *_gold_columns(gold, item_name))


def column_pairs(table: Table, item: int, truth: int) -> Iterable[tuple[str, str]]:
    texts = table.lexicon.texts
    return zip(texts[table.codes[item]], texts[table.codes[truth]], strict=True)


def add_answers(answers: dict[str, str], pairs: Iterable[tuple[str, str]], source: str) -> None:
    for item, answer in pairs:
        if answers.setdefault(item, answer) != answer:
            raise InputError(
                f"{source}: the item {item!r} has two different gold answers,"
                f" {answers[item]!r} and {answer!r}"
            )


def marked(given: Labels, source: str) -> tuple[Records, list[str]]:
    """1 where a label is its item's gold answer, and 0 where it is another; and notes."""
    items, labels = given.items, given.labels
    right = labels.categories.get_indexer([given.gold.get(item) for item in items.categories])
    has_gold = right >= 0
    if not has_gold.any():
        raise InputError(f"{source}: no item has a gold answer; the first is {items[0]!r}")
    truth = right[items.codes]
    values = np.where((labels.codes < 0) | (truth < 0), np.nan, labels.codes == truth)
    if not (values == 1).any():
        raise InputError(f"{source}: no label equals its gold answer; are they spelled alike?")
    notes = [
        f"{source}: gold answers for {has_gold.sum()} of {len(has_gold)} items; a label is 1 if it"
        " matches, else 0"
    ]
    counts = np.bincount(labels.codes[labels.codes >= 0], minlength=len(labels.categories))
    if unused := [labels.categories[k] for k in np.unique(right[has_gold]) if not counts[k]]:
        notes.append(
            f"warning: nobody ever gave the gold answer(s) {listing(unused)}; are they spelled as"
            " the labels are?"
        )
    # Items without gold leave the matrix. Their records stay, unobserved, to keep every worker.
    items = items.copy()
    items[truth < 0] = items.categories[has_gold][0]
    records = Records(
        first=given.workers,
        second=items,
        values=values,
        weights=given.weights,
        names=given.names,
        classes=dict(given.gold.items()),
    )
    return records, notes

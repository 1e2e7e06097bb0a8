"""Find where a gold file has its items, and where it has their answers."""

import re
from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd

from isoperm.io.errors import InputError
from isoperm.io.profile.terms import (
    COLUMNS,
    KEYS,
    LABELS,
    OUTCOMES,
    RARER_COLUMNS,
    TRUTHS,
    VALUES,
    template_of,
)
from isoperm.io.table.cells import answer_of, key_of
from isoperm.io.table.table import Table
from isoperm.records import Records

#: The plainest gold file has this many columns: the item and its answer.
_PAIR = 2


def _first_called(gold: Table, *usual: Collection[str]) -> list[int]:
    groups = ([k for k, key in enumerate(gold.keys) if key in names] for names in usual)
    return next(filter(None, groups), [])


def possible_items(gold: Table | None) -> set[str]:
    """Collect the texts by which the file may name items: in its header, or in a column."""
    if gold is None or len(gold.header) == 1:
        return set()
    second = len(gold.header) == _PAIR and gold.keys[0] in TRUTHS | VALUES
    column = (_first_called(gold, COLUMNS, RARER_COLUMNS, {"id"}) or [int(second)])[0]
    return {*gold.header, *gold.column(column).texts} - {""}


def _columns(gold: Table, item_name: str) -> tuple[int, int]:
    items = _first_called(gold, {key_of(item_name)} - {"1", "2"}, COLUMNS, RARER_COLUMNS, {"id"})
    truths = _first_called(gold, TRUTHS, LABELS, OUTCOMES)
    if len(gold.keys) == _PAIR:
        items, truths = ([1], [0]) if items == [1] or truths == [0] else ([0], [1])
    if len(items) != 1 or len(truths) != 1:
        raise gold.error(
            "gold answers need a column 'item' and a column 'truth', or one line below the items'"
            f" names; the columns are {gold.listing()}"
        )
    return items[0], truths[0]


def gold_pairs(gold: Table, item_name: str, items: Collection[str]) -> Iterable[tuple[str, str]]:
    """Read a gold file's items and answers, from two columns or from its header and one line."""
    in_header = sum(name in items for name in gold.header)
    if (
        len(gold) == 1
        and in_header > 1
        and (len(gold.header) > _PAIR or gold.line(0)[0] not in items)
    ):
        return zip(gold.header, gold.line(0), strict=True)
    known = COLUMNS | TRUTHS | VALUES | {"id", key_of(item_name)}
    if not gold.grid.has_header and known.isdisjoint(gold.keys):
        gold = gold.without_header()  # if it was a header after all, it names no item
    return zip(*gold.lexicon.texts[gold.codes[list(_columns(gold, item_name))]], strict=True)


def is_bare_key(gold: Table) -> bool:
    """Say whether a gold file has answers alone: in one column, or in one line."""
    return len(gold.header) == 1 or (not len(gold) and len(gold.header) > _PAIR)


def _bare_answers(gold: Table, given: Collection[str]) -> list[str]:
    """Read the answers in a bare key, without its heading.

    ``given`` has the labels of the votes.
    """
    texts = [*gold.header, *(gold.lexicon.texts[gold.codes[0]] if len(gold) else ())]
    is_heading = gold.grid.has_header or key_of(texts[0]) in KEYS | VALUES
    if is_heading and answer_of(texts[0], gold.lexicon.meanings) not in given:
        texts = texts[1:]
    is_string = len(texts) == 1 and all(len(label.removesuffix(".0")) == 1 for label in given)
    return list(texts[0]) if is_string else texts  # such as ACCBD


def _items_in_order(votes: Records, is_log: bool) -> list[str] | None:
    """List the items as a key would. Give None if the file puts them in no order.

    A matrix has its own order. A log's items go by their numbers if they count up, and otherwise
    as they first come, if no worker has them in another order.
    """
    codes = pd.unique(votes.second.codes)
    names = votes.second.categories[codes].tolist()
    if not is_log:
        return names
    numbers = [int(found[1]) for name in names if (found := re.fullmatch(r"\D*(\d{1,9})\D*", name))]
    numbered = len(numbers) == len(names) and len(set(map(template_of, names))) == 1
    if numbered and (np.diff(sorted(numbers)) == 1).all():
        return [name for _, name in sorted(zip(numbers, names, strict=True))]
    places = pd.Series(pd.Index(codes).get_indexer(votes.second.codes))
    goes_back = places.groupby(votes.first.codes).diff() < 0
    return None if goes_back.any() else names


def key_by_position(
    gold: Table, votes: Records, *, given: Collection[str], is_log: bool
) -> list[tuple[str, str]]:
    """Pair the items with their answers, by a key that names no items."""
    answers, items = _bare_answers(gold, given), _items_in_order(votes, is_log)
    remedy = "give it a column 'item' beside a column 'truth'"
    if items is None:
        raise InputError(f"{gold.name}: it names no items, and theirs is no fixed order; {remedy}")
    if len(answers) != len(items):
        counts = f"it has {len(answers):,} answers without names, for {len(items):,} items"
        raise InputError(f"{gold.name}: {counts}; {remedy}")
    return list(zip(items, answers, strict=True))

"""Where a gold file has its items, and where their answers."""

from collections.abc import Collection, Iterable

from isoperm.io.profile.terms import COLUMNS, LABELS, OUTCOMES, RARER_COLUMNS, TRUTHS, VALUES
from isoperm.io.table.cells import key_of
from isoperm.io.table.table import Table


def _first_called(gold: Table, *usual: Collection[str]) -> list[int]:
    groups = ([k for k, key in enumerate(gold.keys) if key in names] for names in usual)
    return next(filter(None, groups), [])


def possible_items(gold: Table | None) -> set[str]:
    """The texts by which the file may name items: in its header, or in a column."""
    if gold is None:
        return set()
    second = len(gold.header) == 2 and gold.keys[0] in TRUTHS | VALUES
    column = (_first_called(gold, COLUMNS, RARER_COLUMNS, {"id"}) or [int(second)])[0]
    return {*gold.header, *gold.column(column).texts} - {""}


def _columns(gold: Table, item_name: str) -> tuple[int, int]:
    items = _first_called(gold, {key_of(item_name)} - {"1", "2"}, COLUMNS, RARER_COLUMNS, {"id"})
    truths = _first_called(gold, TRUTHS, LABELS, OUTCOMES)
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
    known = COLUMNS | TRUTHS | VALUES | {"id", key_of(item_name)}
    if not gold.grid.has_header and known.isdisjoint(gold.keys):
        gold = gold.without_header()  # if it was a header after all, it names no item
    return zip(*gold.lexicon.texts[gold.codes[list(_columns(gold, item_name))]], strict=True)

"""Mark raw labels against gold answers."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from isoperm.io.cells import Column, key_of, number_of
from isoperm.io.layout import COLUMNS, LABELS, OUTCOMES, TRUTHS
from isoperm.io.tables import Table
from isoperm.observations import Floats


def _answer(text: str, meanings: Mapping[str, float]) -> str | None:
    """A label in the form in which it is compared: 1, 1.0 and TRUE agree. None if there is none."""
    number = meanings.get(
        text.casefold(), number_of(text) if len(text) > 1 or text.isdigit() else None
    )
    if not text or (number is not None and math.isnan(number) and text.casefold() != "none"):
        return None
    return text.casefold() if number is None else repr(number)


def gold_answers(gold: Table, item_name: str, meanings: Mapping[str, float]) -> dict[str, str]:
    known = COLUMNS | TRUTHS | LABELS | OUTCOMES | {"id", key_of(item_name)}
    if not gold.grid.has_header and not any(key_of(name) in known for name in gold.header):
        gold = gold.without_header()  # if it was a header after all, it names no item
    keys = [key_of(name) for name in gold.header]
    items, truths = (
        next(
            (
                [k for k, key in enumerate(keys) if key in usual]
                for usual in groups
                if usual & set(keys)
            ),
            [],
        )
        for groups in (
            ({key_of(item_name)} - {"1", "2"}, COLUMNS, {"id"}),
            (TRUTHS, LABELS, OUTCOMES),
        )
    )
    if len(keys) == 2:
        items, truths = ([1], [0]) if items == [1] or truths == [0] else ([0], [1])
    if len(items) != 1 or len(truths) != 1:
        raise gold.error(
            "gold answers need a column 'item' and a column 'truth'; the columns are"
            f" {gold.listing()}"
        )
    answers: dict[str, str] = {}
    for record, item in enumerate(gold.labels(items[0])):
        answer = _answer(gold.columns[truths[0]][record], meanings)
        if answer is not None and answers.setdefault(item, answer) != answer:
            raise gold.error(f"the item {item!r} has two different gold answers", record)
    return answers


def marked(
    labels: Column, items: pd.Categorical, answers: dict[str, str], meanings: Mapping[str, float]
) -> Floats:
    """1 where a label is the gold answer, 0 where it is another, and NaN without either."""
    both = [_answer(text, meanings) for text in labels.texts] + [
        answers.get(item) for item in items.categories
    ]
    codes = pd.factorize(np.array(both, dtype=object))[0]
    given, right = codes[labels.codes], codes[len(labels.texts) :][items.codes]
    return np.where((given < 0) | (right < 0), np.nan, given == right)

"""Read cells as names, numbers and weights, or raise an error that says where that fails."""

import math
import shlex
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from isoperm.arrays import Floats
from isoperm.io.table.cells import decimal_mark, distinct, number_of
from isoperm.io.table.table import Table

_LARGEST = 1e100


def first_cell(table: Table, positions: Sequence[int], codes: NDArray) -> tuple[int, int, str]:
    """Find the first record that has one of some texts, with its column and the text."""
    found = np.isin(table.codes[list(positions)], codes)
    record = int(found.any(axis=0).argmax())
    position = positions[int(found[:, record].argmax())]
    return record, position, table.lexicon.texts[table.codes[position, record]]


def names(table: Table, positions: Sequence[int]) -> pd.Categorical:
    column = table.joined(positions)
    if "" in column.texts:
        record = int(column.where("".__eq__).argmax())
        cause = f"the name in column {table.listing(positions)} is empty; fill it in"
        hint = "name another column, as with --row, or leave it out with --ignore"
        raise table.unclear(f"{cause}, {hint}", record=record)
    return column.labels()


def _parsed(table: Table, positions: Sequence[int], *, decimal: str | None, if_word: str) -> Floats:
    """Parse each of the table's texts. Those that the columns do not have become NaN.

    ``if_word`` ends the message about a text that is no number.
    """
    lexicon = table.lexicon
    used = distinct(table.codes[list(positions)], len(lexicon.texts))
    values = np.full(len(lexicon.texts), np.nan)
    values[used] = lexicon.numbers(used)
    texts, unsure = lexicon.texts[used], []
    if decimal == "," or any("," in text for text in texts):
        mark = decimal or decimal_mark(texts.tolist())
        for code, text in zip(used, texts, strict=True):
            if text.casefold() not in lexicon.meanings:
                number = number_of(text, mark or ".")
                values[code] = math.inf if number is None else number
                unsure += [code] * (mark is None and "," in text)
    if not (bad := [*used[np.abs(values[used]) > _LARGEST], *unsure]):
        return values
    record, position, text = first_cell(table, positions, np.array(bad))
    cell = f"{text[:60]!r} in column {table.listing([position])}"
    value = values[table.codes[position, record]]
    if abs(value) <= _LARGEST:
        problem = "could have a decimal comma or thousands; give --decimal , or --decimal ."
        raise table.error(f"{cell} {problem}", record=record)
    if math.isinf(number_of(text) or 0) or math.isfinite(value):
        raise table.error(f"{cell} is not finite, or is beyond 1e100", record=record)
    raise table.unclear(f"{cell} {if_word}", record=record)


def numbers(table: Table, positions: Sequence[int], decimal: str | None, what: str) -> Floats:
    """Read columns of points or counts, one to a line of the array, with NaN where missing."""
    if_word = f"is not a number, as {what} must be; --map WORD=NA passes over it"
    values = _parsed(table, positions, decimal=decimal, if_word=if_word)
    return values[table.codes[list(positions)]]


def weights(table: Table, position: int | None, decimal: str | None) -> Floats | None:
    """Read how many times each line counts."""
    if position is None:
        return None
    (values,) = numbers(table, [position], decimal=decimal, what="a weight")
    if not (values >= 0).all():
        flag = shlex.join(["--ignore", table.header[position]])
        cause = f"the weight in column {table.listing([position])} is missing or negative"
        cause += f"; if it is no weight, give {flag}"
        raise table.error(cause, record=int((values >= 0).argmin()))
    return values


def outcomes(table: Table, positions: Sequence[int], decimal: str | None) -> Floats:
    """Find the outcome that each of the table's texts stands for in some columns, or NaN."""
    if_word = (
        "is not a number or a known word; --map WORD=NUMBER explains it (or =NA). For raw labels,"
        " --gold FILE gives the right answers, and isoperm label infers them"
    )
    return _parsed(table, positions, decimal=decimal, if_word=if_word)

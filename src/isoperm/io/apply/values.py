"""Cells as names, numbers and weights, or an error that says where they are not."""

import math
import shlex
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from isoperm.io.errors import Advice
from isoperm.io.profile.columns import MISSING_CODES
from isoperm.io.table.cells import decimal_mark, distinct, number_of
from isoperm.io.table.table import Table
from isoperm.observations import Floats

_LARGEST = 1e100
#: From a text that is no number, and its column, to the problem and advice.
_Explained = Callable[[str, int], tuple[str, Sequence[Advice]]]


def _first_cell(table: Table, positions: Sequence[int], codes: NDArray) -> tuple[int, int, str]:
    """The first record with one of some texts, its column, and the text."""
    found = np.isin(table.codes[list(positions)], codes)
    record = int(found.any(axis=0).argmax())
    position = positions[int(found[:, record].argmax())]
    return record, position, table.lexicon.texts[table.codes[position, record]]


def names(table: Table, positions: Sequence[int]) -> pd.Categorical:
    column = table.joined(positions)
    if "" in column.texts:
        record = int(column.where("".__eq__).argmax())
        cause = f"the name in column {table.listing(positions)} is empty; fill it in"
        raise table.error(f"{cause}, or name another column, as with --row", record=record)
    return column.labels()


def _parsed(
    table: Table, positions: Sequence[int], *, decimal: str | None, explained: _Explained
) -> Floats:
    """The value of each of the table's texts. NaN for those that the columns do not have."""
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
    record, position, text = _first_cell(table, positions, np.array(bad))
    advice: Sequence[Advice] = ()
    if abs(values[table.codes[position, record]]) <= _LARGEST:
        problem = "could have a decimal comma or thousands; give --decimal"
        advice = Advice("For decimals", ["--decimal", ","]), Advice("Else", ["--decimal", "."])
    elif math.isinf(number_of(text) or 0) or math.isfinite(values[table.codes[position, record]]):
        problem = "is not finite, or is beyond 1e100"
    else:
        problem, advice = explained(text, position)
    cause = f"{text[:60]!r} in column {table.listing([position])} {problem}"
    raise table.error(cause, *advice, record=record)


def numbers(table: Table, positions: Sequence[int], decimal: str | None, what: str) -> Floats:
    """Columns of points or counts, one to a line of the array, with NaN where they are missing."""

    def not_a_number(text: str, _: int) -> tuple[str, Sequence[Advice]]:
        advice = Advice("If it means that there is none", ["--map", f"{text}=NA"])
        return f"is not a number, as {what} must be; --map WORD=NA passes over it", [advice]

    values = _parsed(table, positions, decimal=decimal, explained=not_a_number)
    return values[table.codes[list(positions)]]


def weights(table: Table, position: int | None, decimal: str | None) -> Floats | None:
    """How many times each line counts."""
    if position is None:
        return None
    (values,) = numbers(table, [position], decimal=decimal, what="a weight")
    if not (values >= 0).all():
        cause = f"the weight in column {table.listing([position])} is missing or negative"
        advice = Advice("If it is no weight", ["--ignore", table.header[position]])
        raise table.error(cause, advice, record=int((values >= 0).argmin()))
    return values


def _stray_codes(table: Table, positions: Sequence[int], values: Floats) -> list[str]:
    """Warn of, or refuse, an outlier such as 99 that likely stands for a missing answer."""
    used = np.flatnonzero(~np.isnan(values))
    own, texts = values[used], table.lexicon.texts
    stray = np.isin(own, (*MISSING_CODES, -1))
    stray |= (own > 10) & (np.count_nonzero(own > 1) == 1)  # a slip such as 11, among 0 and 1
    if not stray.any() or len(rest := own[~stray]) < 2:
        return []
    size = max(np.abs(rest).max(), 1)
    stray &= (np.abs(own) >= 4 * size) | ((own < 0) & (rest.min() >= 0))
    codes = [code for code in used[stray] if texts[code].casefold() not in table.lexicon.meanings]
    if not codes:
        return []
    record, position, text = _first_cell(table, positions, np.array(codes))
    cause = f"{text!r} in column {table.listing([position])} is far from the other outcomes"
    flags = [word for code in codes for word in ("--map", f"{texts[code]}=NA")]
    code, column = values[table.codes[position, record]], table.codes[position]
    rare = code in MISSING_CODES and np.isin(column, codes).mean() < 0.5
    if rare and abs(code) >= max(77, 8 * size):
        advice = Advice("If it marks a missing answer", flags)
        raise table.error(f"{cause}; --map {text}={text} keeps it", advice, record=record)
    return [f"warning: {cause}; if it marks a missing answer, give {shlex.join(flags)}"]


def outcomes(table: Table, positions: Sequence[int], mark: str | None) -> tuple[Floats, list[str]]:
    """Columns of outcomes, one after another, with NaN where they are unobserved; and warnings."""

    def not_a_number(text: str, position: int) -> tuple[str, Sequence[Advice]]:
        problem = "is not a number or a known word; --map WORD=NUMBER explains it (or =NA)"
        cells = table.numbers(list(positions))
        if 2 * np.isinf(cells).sum() > np.isfinite(cells).sum() and np.isinf(cells).sum() > 1:
            problem += ", and --gold FILE marks raw labels by their right answers"
            return problem, [Advice("To infer the right answers", command="label")]
        meanings = {"If it means right": 1, "If wrong": 0, "If missing": "NA"}
        advice = [Advice(when, ["--map", f"{text}={value}"]) for when, value in meanings.items()]
        if len(positions) > 1 and table.header[position]:
            advice.append(Advice("To leave the column out", ["--ignore", table.header[position]]))
        return problem, advice

    values = _parsed(table, positions, decimal=mark, explained=not_a_number)
    return values[table.codes[list(positions)]].ravel(), _stray_codes(table, positions, values)

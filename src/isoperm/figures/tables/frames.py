"""Turn a frame into a table, with equal decimals, formulas in its text, and rows in blocks."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

from isoperm.figures import latex
from isoperm.figures.tables.parts import Alignment, Block, Formula, Table, Text, label, prose

#: A column that would need more decimals than this is set with powers of ten.
_MOST_DECIMALS = 7
#: These columns hold the config's labels, in which nothing is a formula.
_LABELS = ("estimator", "model")


@dataclass(frozen=True)
class Number(Text):
    """A column of these is aligned on the right."""


def decimal(value: float, places: int) -> str:
    return f"{value:z.{places}f}".replace("-", "\N{MINUS SIGN}")


def _places(values: pd.Series) -> int:
    """Count the decimals that show four digits of the largest value, and two of the least."""
    sizes = values[values.abs().between(0, math.inf, "neither")].abs()
    if sizes.empty:
        return 0
    least, largest = (math.floor(math.log10(size)) for size in (sizes.min(), sizes.max()))
    is_rounded = sizes.round(3).equals(sizes)  # and is not to be rounded twice
    places = 3 if is_rounded else max(3 - largest, 1 - least, 0)
    while places and sizes.round(places - 1).equals(sizes.round(places)):
        places -= 1
    return places


def numbers(column: pd.Series, places: int | None = None) -> list[Number]:
    """Give all of these numbers the same decimals, or else powers of ten."""
    values = column.astype(float)
    places = _places(values) if places is None else places
    is_huge = column.dtype.kind == "f" and values.abs().between(1e9, math.inf, "left").any()

    def piece(value: float) -> str:
        if math.isnan(value):
            return ""
        if math.isinf(value):
            return Formula(f"{value}".replace("inf", r"\infty"))
        if is_huge or places > _MOST_DECIMALS:
            return Formula(latex.tex(f"{value:.2e}"))
        return decimal(value, places)

    return [Number((piece(value),)) for value in values]


def _unbroken(text: str) -> Number:
    return Number((text.replace(" ", "\N{NO-BREAK SPACE}"),))


def with_errors(values: Iterable[float], errors: Iterable[float], places: int) -> list[Number]:
    """Put each value's standard error in brackets, padded so that the values stay aligned."""
    brackets = ["" if math.isnan(error) else f"({decimal(error, places)})" for error in errors]
    width = max(map(len, brackets), default=0)
    padded = (bracket.rjust(width, "\N{FIGURE SPACE}") for bracket in brackets)
    return [
        Number() if math.isnan(value) else _unbroken(f"{decimal(value, places)} {error}")
        for value, error in zip(values, padded, strict=True)
    ]


def interval(low: float, high: float, places: int = 3) -> Number:
    if math.isnan(low):
        return Number()
    return _unbroken(f"{decimal(low, places)} to {decimal(high, places)}")


def texts(column: pd.Series) -> list[Text]:
    """Set the cells of a column. Those that a layout has already set stay as they are."""
    if column.dtype.kind in "iuf":
        return [*numbers(column)]

    def text(value: object) -> Text:
        if isinstance(value, Text):
            return value
        if pd.isna(value):
            return Text()
        return label(value) if column.name in _LABELS else prose(str(value))

    return [text(value) for value in column]


def table_of(frame: pd.DataFrame, titles: Sequence[Text] = ()) -> Table:
    """Set every column under its name. Rows that have the same of the ``titles`` form a block."""
    head = [prose(str(name).replace("_", " ")) for name in frame.columns]
    columns = [texts(column) for _, column in frame.items()]
    alignments: list[Alignment] = [
        "r" if any(isinstance(cell, Number) for cell in cells) else "l" for cells in columns
    ]
    blocks: dict[Text, list[list[Text]]] = {}
    for title, *row in zip(titles or [Text()] * len(frame), *columns, strict=True):
        blocks.setdefault(title, []).append(row)
    titled = [Block(head, rows, title) for title, rows in blocks.items()]
    return Table(alignments, titled or [Block(head, [])])

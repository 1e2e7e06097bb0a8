"""What every file format is read into: lines of cells, before any is taken for a header."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from isoperm.io.cells import Column, clean


@dataclass(frozen=True)
class Grid:
    #: The format, in a few words.
    kind: str
    #: The first line, which may be a header, and the columns of the lines below it.
    top: list[str]
    columns: list[Column]
    #: Says where a record is, such as "line 12". The record -1 is the first line.
    locate: Callable[[int], str]
    #: Whether the format itself marks the first line as a header.
    has_header: bool = False


def filled(cells: Sequence[Any]) -> int:
    return sum(1 for cell in cells if clean(cell))


def table_start(lines: Sequence[Sequence[Any]]) -> int:
    """The first line of the table, below any titles.

    A title is a line with at most one filled cell, or with too few fields for the table. A
    line of data may be as bare, so the search ends at the first line that is neither.
    """
    widths = Counter(len(cells) for cells in lines if filled(cells) > 1) or Counter([1])
    width = max(widths, key=lambda count: (widths[count], count))
    most = max(map(filled, lines), default=0)
    for number, cells in enumerate(lines):
        following = next((later for later in lines[number + 1 :] if filled(later)), cells)
        # R leaves the row names out of the header.
        short_header = len(cells) == width - 1 > 1 and len(following) == width
        short_header &= (
            number + 1 < len(lines) and following is lines[number + 1] and not _is_wordy(following)
        )
        if filled(cells) >= min(most, 2) and (len(cells) >= width or short_header):
            return number
    return 0


def _is_wordy(cells: Sequence[Any]) -> bool:
    """Whether a line could be a header itself, since it has no number in it."""
    return not any(
        clean(cell)[:1].isdigit() or clean(cell) in ("NA", "TRUE", "FALSE") for cell in cells
    )

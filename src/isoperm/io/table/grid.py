"""Every file format is read into a grid: lines of cells, before any is taken for a header."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count, islice, pairwise
from operator import eq
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isoperm.io.errors import MAX_CELLS, MAX_RECORDS, require_size
from isoperm.io.table.cells import Column, clean

#: This many lines at the top of a file are searched for its titles and its delimiter.
SAMPLE_LINES = 60


@dataclass(frozen=True)
class Cells:
    """One array holds all the cells, so that their cost does not depend on the table's shape."""

    #: The distinct texts. The first is the empty one.
    texts: NDArray[np.object_]
    #: Each cell's place among the texts, by column and then by line.
    codes: NDArray[np.int32]
    #: The number of fields in each line, if some have fewer than the longest.
    lengths: NDArray[np.int64] | None = None


@dataclass(frozen=True)
class Grid:
    #: The format, in a few words.
    kind: str
    cells: Cells
    #: This says where a line is in the file, such as "line 12". The first line is 0.
    locate: Callable[[int], str]
    #: Whether the format itself marks the first line as a header.
    has_header: bool = False
    #: Why the file is not read, unless flags name its columns.
    unsupported: str = ""
    #: The cells of the last title above the table, which may be a key.
    above: Sequence[str] = ()


def cells_of_lines(name: str, lines: Iterable[Sequence[str]]) -> Cells:
    """Encode lines of texts as cells. Short lines are filled up with empty ones."""
    known: dict[str, int] = defaultdict(count(1).__next__, {"": 0})
    flat, sizes = array("i"), []
    for line in lines:
        flat.extend(map(known.__getitem__, line))
        sizes.append(len(line))
        require_size(name, len(flat), limit=MAX_CELLS, unit="cells or more")
    texts, lengths = Column.of(map(clean, known)), np.array(sizes)
    width, codes = max(sizes), texts.codes[np.frombuffer(flat, np.intc)]
    if min(sizes) == width:
        return Cells(texts.texts, np.ascontiguousarray(codes.reshape(len(sizes), width).T))
    require_size(name, width * len(sizes), limit=MAX_RECORDS, unit="cells")
    padded = np.zeros((width, len(sizes)), np.int32)
    padded.T[np.arange(width) < lengths[:, None]] = codes
    return Cells(texts.texts, padded, lengths)


def cells_of_arrow(top: Sequence[str], columns: Sequence[Any]) -> Cells:
    """Encode a first line, and Arrow's columns of the lines below it, as cells."""
    raw: list[Any] = ["", *top]
    codes = np.empty((len(top), 1 + len(columns[0])), np.int32)
    codes[:, 0] = np.arange(1, len(raw))
    for own, column in zip(codes, columns, strict=True):
        encoded = column.dictionary_encode(null_encoding="encode").combine_chunks()
        np.add(encoded.indices.to_numpy(), len(raw), out=own[1:])
        raw += encoded.dictionary.to_pylist()
    texts = Column.of(map(clean, raw))
    for own in codes:
        own[:] = texts.codes[own]
    return Cells(texts.texts, codes)


def filled(cells: Sequence[Any], up_to: int = 2) -> int:
    """Count the cells that are not empty. Counting stops early, since lines can be long."""
    return len(list(islice(filter(clean, cells), up_to)))


def table_start(lines: Sequence[Sequence[Any]]) -> int:
    """Find the first line of the table, below any titles and details of the export."""
    skipped = _details(lines)
    kept = [number for number in range(skipped, len(lines)) if lines[number]]
    return kept[_below_titles([lines[number] for number in kept])]


def _details(lines: Sequence[Sequence[Any]]) -> int:
    """Count the lines such as "Exported on, 5 May" that stand above a gap and a wider header."""
    for number, (cells, following) in enumerate(pairwise(lines)):
        if filled(cells, up_to=3) > 2:
            break
        labelled = number > 0 and all(
            clean(above[0]).endswith(":") for above in lines[:number] if filled(above) > 1
        )
        if not filled(cells) and filled(following, up_to=3) > 2 - labelled and _is_wordy(following):
            return number + 1
    return 0


def _below_titles(lines: Sequence[Sequence[Any]]) -> int:
    """Find the first line that is no title.

    A title is a line with at most one filled cell, or with too few fields for the table. A
    line of data may be as bare, so the search ends at the first line that is neither.
    """
    widths = Counter(len(cells) for cells in lines if filled(cells) > 1) or Counter([1])
    width = max(widths, key=lambda size: (widths[size], size))
    # Empty fields at the end of every record need no names.
    spans = [_span(cells) for cells in lines if len(cells) == width]
    needed = max(spans, default=width) if len(spans) > 1 else width
    most = max(map(filled, lines), default=0)
    for number, cells in enumerate(lines):
        following = next((later for later in lines[number + 1 :] if filled(later)), cells)
        # R leaves the row names out of the header.
        short_header = len(cells) == width - 1 > 1 and len(following) == width
        short_header &= (
            number + 1 < len(lines) and following is lines[number + 1] and not _is_wordy(following)
        )
        # A record without an optional last field has cells that come again in their columns.
        recurs = any(len(own) == width and any(map(eq, cells, own)) for own in lines[number:])
        short_record = len(cells) == width - 1 > 2 and filled(cells, width) == len(cells) and recurs
        if filled(cells) >= most and (len(cells) >= needed or short_header or short_record):
            return number
    return 0


def _span(cells: Sequence[Any]) -> int:
    return next((k + 1 for k in reversed(range(len(cells))) if clean(cells[k])), 0)


def _is_wordy(cells: Sequence[Any]) -> bool:
    """Say whether a line could be a header itself, since it has no number in it."""
    return not any(
        clean(cell)[:1].isdigit() or clean(cell) in ("NA", "TRUE", "FALSE") for cell in cells
    )

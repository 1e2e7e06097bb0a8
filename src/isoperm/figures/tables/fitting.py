"""Choose the size of type and the widths of columns with which a table fits a page of 16 cm.

TeX need not be installed, so widths are estimated, a little generously, for Computer Modern. They
are counted in digits: a text of width 3 is as wide as "100".
"""

import re
import string
from typing import NamedTuple

import numpy as np

from isoperm.figures.tables.parts import NEW_LINE, Formula, Table, Text

_PAGE_POINTS = 16 / 2.54 * 72.27
#: A digit has this width at each size of type. Both are in points.
_DIGIT_POINTS = {10: 5.0, 9: 4.63, 8: 4.25, 7: 3.99}
#: So much space lies between two columns.
_GAP = 2.0
#: The type is made smaller before running text is set narrower than this.
_READABLE = 21.0

#: Other characters, such as m and the signs, count as wide.
_WIDTHS = {
    **dict.fromkeys(string.digits + "\N{FIGURE SPACE}/aego", 1.0),
    **dict.fromkeys("bdhknpquvxy", 1.12),
    **dict.fromkeys("cfrstz()I", 0.85),
    **dict.fromkeys("ijl.,:;!'- \N{NO-BREAK SPACE}", 0.67),
}
_WIDE = 1.6


class Fit(NamedTuple):
    #: All lengths are in points. The ``padding`` is on each side of a column.
    size: int
    padding: float
    widths: list[float]
    #: This says whether each column has a cell of several lines.
    wraps: list[bool]
    #: The table takes about so many lines.
    lines: int


def _stand_in(formula: str) -> str:
    """Give a word that is about as wide as the formula, and that cannot be broken either."""
    formula = re.sub(r"\\(mathcal|widetilde)|[{}^_ ]", "", formula)
    formula = re.sub(r"\\(log|times|le|ge)|[=<>+]", "000", formula)
    return re.sub(r"\\[A-Za-z]+|-", "W", formula)


def _lines(text: Text) -> list[str]:
    pieces = (_stand_in(piece) if isinstance(piece, Formula) else piece for piece in text.pieces)
    return "".join(pieces).split(NEW_LINE)


def _width(line: str) -> float:
    return sum(_WIDTHS.get(character, _WIDE) for character in line)


def _longest_line(cells: list[Text]) -> float:
    return max((_width(line) for cell in cells for line in _lines(cell)), default=0.0)


def _longest_word(cells: list[Text]) -> float:
    words = (word for cell in cells for line in _lines(cell) for word in line.split(" "))
    return max(map(_width, words), default=0.0)


def _shared(room: float, least: np.ndarray, most: np.ndarray) -> np.ndarray:
    """Narrow the widest columns to one common width until all fit, but none below its least."""
    for common in np.arange(most.max(), 0, -0.25):
        if (widths := np.clip(common, least, most)).sum() <= room:
            return widths
    return least


def _height(cell: Text, width: float) -> int:
    return sum(1 + int(_width(line) // (width + 1)) for line in _lines(cell))


def fit(table: Table) -> Fit:
    """Choose the largest type in which the table is readable, and share the page among its columns.

    A table overflows only if the longest words of its columns do so in the smallest type.
    """
    count = len(table.alignments)
    heads = [block.head for block in table.blocks]
    rows = [row for block in table.blocks for row in block.rows]
    bodies = [[row[k] for row in rows if k < len(row)] for k in range(count)]
    columns = [[head[k] for head in heads if k < len(head)] + bodies[k] for k in range(count)]
    least = np.array([_longest_word(column) for column in columns])
    most = np.array([_longest_line(column) for column in columns])
    readable = np.maximum(least, [min(_longest_line(body), _READABLE) for body in bodies])

    rooms = {size: _PAGE_POINTS / digit - _GAP * count for size, digit in _DIGIT_POINTS.items()}
    size = max((size for size in rooms if readable.sum() <= rooms[size]), default=min(rooms))
    widths = _shared(rooms[size], readable if readable.sum() <= rooms[size] else least, most)
    has_breaks = [any(NEW_LINE in cell.pieces for cell in column) for column in columns]
    return Fit(
        size=size,
        padding=_GAP / 2 * _DIGIT_POINTS[size],
        widths=(widths * _DIGIT_POINTS[size]).tolist(),
        wraps=((widths < most) | has_breaks).tolist(),
        lines=sum(max(map(_height, row, widths)) for row in (*heads, *rows)) + len(heads),
    )


def points(text: Text, size: int) -> float:
    """Estimate the width of a text in type of this size."""
    return _longest_line([text]) * _DIGIT_POINTS[size]

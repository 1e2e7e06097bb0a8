"""Draw the workflow's rules as a tree for each figure and table, so that no two edges cross."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from isoperm.figures.theme import Inputs, new_figure

#: The width of a letter, the gap between columns and the height of a line are in inches.
_LETTER, _GAP, _LINE = 0.052, 0.3, 0.172
_STYLES: dict[str, dict[str, Any]] = {
    "shows": {"facecolor": "#FFE9B8", "edgecolor": "0.15", "linewidth": 0.9},
    "computes": {"facecolor": "#C5DDF0", "edgecolor": "0.4", "linewidth": 0.4},
    "repeated": {"facecolor": "white", "edgecolor": "0.4", "linewidth": 0.5, "linestyle": ":"},
}


class _Box(NamedTuple):
    rule: str
    kind: str
    #: These count from the right and from the top.
    column: int
    line: int
    reader_line: int


def _boxes(edges: list[list[str]]) -> list[_Box]:
    """A rule stands left of its reader. Its own sources are drawn only where it first appears."""
    sources: dict[str, list[str]] = {}
    for source, reader in edges:
        sources.setdefault(reader, []).append(source)
    read = {source for source, _ in edges}
    boxes: list[_Box] = []

    def place(rule: str, column: int, line: int, reader_line: int) -> int:
        """Place a rule and its sources, and give the next free line."""
        is_new = all(box.rule != rule for box in boxes)
        kind = "shows" if column == 0 else "computes" if is_new else "repeated"
        boxes.append(_Box(rule, kind, column, line, reader_line))
        free = line
        for source in sources.get(rule, []) if is_new else []:
            free = place(source, column + 1, line=free, reader_line=line)
        return max(free, line + 1)

    free = 0
    # The tables come last, since they gather what the figures show.
    for rule in sorted((r for r in sources if r not in read), key=lambda r: "typeset" in r):
        free = place(rule, 0, line=free, reader_line=free)
    return boxes


def draw(inputs: Inputs, edges: list[list[str]]) -> Figure:
    boxes = _boxes(edges)
    widths = np.zeros(max(box.column for box in boxes) + 1)
    for box in boxes:
        widths[box.column] = max(widths[box.column], _LETTER * len(box.rule) + _GAP)
    starts, lines = -np.cumsum(widths), max(box.line for box in boxes) + 1
    figure = new_figure(_LINE * (lines + 0.4), widths.sum() - _GAP + 0.2)
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set(xlim=(starts[-1] - 0.1, 0.1 - _GAP), ylim=(lines - 0.3, -0.7))
    axes.set_axis_off()
    for box in boxes:
        frame = {"boxstyle": "round,pad=0.17"} | _STYLES[box.kind]
        axes.text(starts[box.column], box.line, box.rule, size=8, va="center", bbox=frame)
        if box.column:
            end = starts[box.column - 1]
            x = [starts[box.column], end - _GAP / 2, end - _GAP / 2, end]
            y = [box.line, box.line, box.reader_line, box.reader_line]
            axes.plot(x, y, color="0.3", linewidth=0.6)
    return figure

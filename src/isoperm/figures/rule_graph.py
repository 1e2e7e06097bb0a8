"""The workflow's rules, and which reads from which."""

from collections.abc import Mapping
from graphlib import TopologicalSorter
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from scipy.optimize import isotonic_regression

from isoperm.figures.theme import new_figure

_SHOWING = ("plot_", "typeset_")
_SWEEPS = 8
#: In inches: the width of a letter, the gap between columns, and the height of a line.
_LETTER, _GAP, _LINE = 0.058, 0.34, 0.25
#: The height of an edge that passes through a column, in lines.
_PASSING = 0.6

#: A rule, or where an edge from it passes through a later column.
Node = tuple[str, int]


def _columns(edges: list[list[str]]) -> dict[str, int]:
    """Figures and tables stand in the last column, and each other rule just before its reader."""
    readers: dict[str, list[str]] = {rule: [] for edge in edges for rule in edge}
    for source, reader in edges:
        readers[source].append(reader)
    from_end: dict[str, int] = {}
    for rule in TopologicalSorter(readers).static_order():
        from_end[rule] = 1 + max((from_end[reader] for reader in readers[rule]), default=-1)
    return {rule: max(from_end.values()) - from_end[rule] for rule in readers}


def _heights(links: list[tuple[Node, Node]], column_of: dict[str, int]) -> dict[Node, float]:
    """Sort each column by the mean height of its nodes' neighbours, to and fro."""
    neighbours: dict[Node, list[Node]] = {}
    for link in links:
        for node, other in (link, link[::-1]):
            neighbours.setdefault(node, []).append(other)
    heights = {node: float(number) for number, node in enumerate(neighbours)}
    columns = list(range(max(column_of.values()) + 1))
    for column in (columns[::-1] + columns) * _SWEEPS:
        wanted = {
            node: sum(heights[other] for other in others) / len(others)
            for node, others in neighbours.items()
            if node[1] == column
        }
        nodes = sorted(wanted, key=wanted.__getitem__)
        sizes = np.array([1 if column_of[rule] == column else _PASSING for rule, _ in nodes])
        packed = np.cumsum(sizes) - sizes / 2
        # The nearest heights that keep this order and do not overlap.
        slack = isotonic_regression([wanted[node] for node in nodes] - packed).x
        if column == columns[-1]:  # the longest, which leaves no gaps
            slack = np.zeros(len(nodes))
        heights |= dict(zip(nodes, np.round(packed + slack, 6), strict=True))
    return heights


def draw(inputs: Mapping[str, Any], edges: list[list[str]]) -> Figure:
    column_of = _columns(edges)
    links = list(
        dict.fromkeys(
            link
            for source, reader in edges
            for link in pairwise(
                [(source, c) for c in range(column_of[source], column_of[reader])]
                + [(reader, column_of[reader])]
            )
        )
    )
    heights = _heights(links, column_of)
    widths = np.zeros(max(column_of.values()) + 1)
    for rule, column in column_of.items():
        widths[column] = max(widths[column], _LETTER * len(rule) + 0.1)
    starts = np.cumsum(widths + _GAP) - widths - _GAP

    top, bottom = min(heights.values()) - 0.6, max(heights.values()) + 0.6
    figure = new_figure(_LINE * (bottom - top), starts[-1] + widths[-1] + 0.1)
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set(xlim=(-0.05, starts[-1] + widths[-1] + 0.05), ylim=(bottom, top))
    axes.set_axis_off()
    for first, second in links:
        left, right = starts[first[1]], starts[second[1]]
        y0, y1 = heights[first], heights[second]
        points = [(left, y0), (right - _GAP, y0), (right - _GAP / 2, y0)]
        points += [(right - _GAP / 2, y1), (right, y1)]
        path = Path(points, [Path.MOVETO, Path.LINETO, *[Path.CURVE4] * 3])
        axes.add_patch(PathPatch(path, fill=False, edgecolor="0.55", linewidth=0.6))
    for rule, column in column_of.items():
        colour = "#FBE8C3" if rule.startswith(_SHOWING) else "#D5E8F4"
        box = {"boxstyle": "round,pad=0.25", "facecolor": colour, "edgecolor": "0.4", "lw": 0.5}
        axes.text(starts[column] + 0.03, heights[rule, column], rule, va="center", bbox=box)
    return figure

"""F: the distance over which the graph leaves a row's neighbours unordered, averaged over the rows.

The matrices are bands along the anti-diagonal. Each row crosses the same number of edges between
bands, so two rows d ranks apart differ on that many runs of d columns. Noisy sorting has one.
Bands may be squeezed into a share of the columns, with 0 to their left and 1 to their right. Their
column sums then rise more steeply, so Algorithm 3 cuts smaller blocks, which miss higher edges.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from isoperm.arrays import Floats
from isoperm.estimators.paper.blocking import blocking
from isoperm.studies.resolution.graph import TDS, Graph
from isoperm.studies.resolution.search import largest, peak

#: The blocks are cut in a window of about this many, from so many evenly spaced columns.
_WINDOW, _COLUMNS = 9, 2048
#: Where in the window a run begins: evenly spread, and in step with no block size.
_PHASES = np.arange(1, 25) * (math.sqrt(5) - 1) / 2 % 1
_OFFSETS = 64


class Bands(NamedTuple):
    edges: int
    #: The rise at each edge.
    height: float
    #: The bands take up n / squeeze columns.
    squeeze: float = 1


class Blocks(NamedTuple):
    """The blocks in a window of the columns, which are numbered by their true order."""

    #: The ends of stretches of columns, and for each stretch (line) the block that it belongs to.
    cuts: Floats
    in_block: Floats
    #: The standard deviation, in columns, of where noise in its sum puts a column.
    blur: float

    @property
    def sizes(self) -> Floats:
        return np.diff(self.cuts) @ self.in_block

    def shares(self, starts: Floats, ends: Floats) -> Floats:
        """Count the columns of each run that fall into each block, on average."""

        def before(places: Floats) -> Floats:
            z = (self.cuts[1:-1] - places[..., None]) / self.blur
            return self.blur * (z * ndtr(z) + np.exp(-z * z / 2) / math.sqrt(2 * math.pi))

        below = before(starts) - before(ends)
        whole = (ends - starts)[..., None]
        return np.diff(below, prepend=0 * whole, append=whole) @ self.in_block


def subroutine_1(
    graph: Graph, window: float, column_sums: Callable[[Floats], Floats], blur: float
) -> Blocks:
    """Cut blocks by Subroutine 1, from the true sums of evenly spaced columns of a window."""
    stride = window / _COLUMNS
    sums = column_sums(stride * (np.arange(_COLUMNS) + 0.5))
    found = blocking(sums, graph.n, graph.steps.bin_width, graph.block_size / stride)
    owners = np.empty(_COLUMNS, np.intp)
    for number, columns in enumerate(found):
        owners[columns] = number
    firsts = np.flatnonzero(np.diff(owners, prepend=-1))
    return Blocks(stride * np.append(firsts, _COLUMNS), np.eye(len(found))[owners[firsts]], blur)


def _blocks(graph: Graph, bands: Bands) -> Blocks:
    n, steps = graph.n, graph.steps
    if graph.algorithm != TDS:
        count = min(graph.blocks, _WINDOW)
        return Blocks(np.linspace(0, count * n / graph.blocks, count + 1), np.eye(count), blur=1e-3)
    # Column sums rise evenly, and so does the law of the noisy ones that Subroutine 1 sees.
    slope = bands.edges * bands.height * bands.squeeze
    window = min(_WINDOW * max(steps.bin_width / slope, graph.block_size / 2), n / bands.squeeze)
    blur = math.sqrt(n / 2 / steps.rate) / slope
    # A part of a small bin would be joined to its neighbour, so squeezed bands start a whole one.
    middle = n / 2 if bands.squeeze == 1 else slope * window / 2
    return subroutine_1(graph, window, lambda at: middle + slope * (at - window / 2), blur=blur)


def mean_reach(graph: Graph, bands: Bands) -> float:
    """Count the higher rows with no edge from a row, on average. Every level counts as 1/2."""
    n, blocks = graph.n, _blocks(graph, bands)
    if graph.has_cycles:
        return n / 2
    sizes, window, columns = blocks.sizes, blocks.cuts[-1], n / bands.squeeze

    def unordered(offsets: Floats) -> Floats:
        runs = offsets / bands.squeeze
        by_row = np.exp(graph.log_no_edge(n, bands.edges * bands.height * runs, float(n)))
        if len(sizes) == 1:
            return by_row
        if window > 0.999 * columns:
            parts, starts = np.ones_like(runs), np.outer(columns - runs, _PHASES)
        else:  # keep away from the window's ends, and take a longer run in parts
            parts, starts = np.ceil(3 * runs / window), window / 3 * (1 + _PHASES[None])
        gaps = bands.height * blocks.shares(starts, starts + (runs / parts)[:, None])
        by_run = np.exp(graph.log_no_edge(sizes, gaps, sizes).sum(axis=-1)).mean(axis=-1)
        return by_row * by_run ** (bands.edges * parts)

    most = np.array([n / bands.edges])
    last = math.ceil(1.02 * largest(lambda d: unordered(d) > 1e-3, low=0.5, high=most, steps=12)[0])
    step = -(-last // _OFFSETS)
    offsets = np.arange((step + 1) / 2, min(last + 0.5, most[0]), step)
    return float(step * unordered(offsets) @ (1 - offsets / n))


def mean_distance(graph: Graph, bands: Bands) -> float:
    return mean_reach(graph, bands) * bands.edges * bands.height**2 / bands.squeeze / graph.n


def worst_bands(graph: Graph) -> Bands:
    """Search the height: of noisy sorting, and of as many bands as fit without sharing a block.

    Only Algorithm 3's blocks depend on the matrix, so only it is tried on squeezed bands. Their
    bins have just over beta / 2 columns, the least that makes a block.
    """
    n, least_block = graph.n, 0.51 * graph.block_size

    def many(height: float) -> Bands:
        apart = graph.algorithm != TDS or 3 * graph.steps.bin_width / height <= n
        edges = min((1 / height + 1) / 2, graph.blocks / 3) if apart else 1
        return Bands(max(math.floor(edges), 1), height)

    def squeezed(height: float) -> Bands:
        edges, slope = many(height).edges, graph.steps.bin_width / least_block
        return Bands(edges, height, squeeze=max(slope / (edges * height), 1))

    def worst(build: Callable[[float], Bands], low: float, high: float, rounds: int) -> Bands:
        distances = np.vectorize(lambda height: mean_distance(graph, build(height)), otypes=[float])
        return build(peak(distances, low=low, high=high, points=7, rounds=rounds))

    # Lower edges than this are hidden from the row sums at any offset, and cost ever less.
    lowest = graph.hidden_height(n)
    found = [worst(build, lowest, high=1, rounds=5) for build in (lambda h: Bands(1, h), many)]
    if graph.algorithm == TDS:
        highest = graph.hidden_height(least_block)
        found.append(worst(squeezed, 0.9 * highest, high=highest, rounds=1))
    return max(found, key=lambda bands: mean_distance(graph, bands))

"""The state of the refined estimator is each member's distribution over ordered levels.

A *member* is a row, or a column. With many levels it can be at only a few of them. So members of
similar rank form a group that shares a window of levels, and every product is taken group by group,
inside the windows.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from isoperm.arrays import Floats, Order, ranks_of
from isoperm.estimators.refined import banded
from isoperm.estimators.refined.sinkhorn import NEGLIGIBLE, balance
from isoperm.observations import Cells
from isoperm.threads import over_slices

T = TypeVar("T")

#: Values this close are equal: rounding errors must not break a symmetry of the data.
_TIE = 1e-9
#: A group's members span this many levels, and its window has a margin on either side.
_GROUP_LEVELS = 32
_MARGIN = 8
#: A group has at most this many members, so that its arrays stay small.
_LARGEST_GROUP = 2048
#: Log-likelihoods are raised to this, which is negligible, and avoids slow subnormal numbers.
_LEAST_LOG = -60.0


class Group(NamedTuple):
    """``chances[m, k]`` is the probability that ``members[m]`` is at level ``window.start + k``."""

    members: Order
    window: slice
    chances: Floats


def ranges_of_ranks(values: Floats) -> tuple[Floats, Floats]:
    """Give the first and the end of the ranks that each value takes up. Ties share theirs."""
    order = values.argsort(kind="stable")
    rising = values[order]
    is_edge = np.concatenate([[True], rising[1:] - rising[:-1] > _TIE, [True]])
    edges = is_edge.nonzero()[0].astype(np.float64)
    next_edge = is_edge.cumsum()[ranks_of(order)]
    return edges[next_edge - 1], edges[next_edge]


def whole_ranks(edges: Floats) -> Order:
    """Round to the nearest ranks. Edges that are at least 1 apart get different ones."""
    return np.floor(edges + 0.5 + _TIE).astype(np.intp)


def _in_groups(order: Order, edges: Floats) -> list[Order]:
    return [
        order[start : min(start + _LARGEST_GROUP, end)]
        for first, end in pairwise([*whole_ranks(edges[:-1:_GROUP_LEVELS]), len(order)])
        for start in range(first, end, _LARGEST_GROUP)
    ]


@dataclass(frozen=True)
class Levels:
    """Each of ``size`` members has a probability of being at each of ``count`` levels."""

    #: Level k is meant for the ranks from ``edges[k]`` up to ``edges[k + 1]``: at least one.
    edges: Floats
    groups: list[Group]

    @property
    def size(self) -> int:
        return int(self.edges[-1])

    @property
    def count(self) -> int:
        return len(self.edges) - 1

    @property
    def sizes(self) -> Floats:
        """Give the number of members for which each level is meant."""
        return np.subtract(self.edges[1:], self.edges[:-1], dtype=np.float64)

    @classmethod
    def by_rank(cls, values: Floats, n_levels: int) -> "Levels":
        """Fill levels equally, in the order of ``values``."""
        return cls.between(np.linspace(0, len(values), min(n_levels, len(values)) + 1), values)

    @classmethod
    def between(
        cls, edges: Floats, values: Floats, reach: tuple[Floats, Floats] | None = None
    ) -> "Levels":
        """Fill levels with these edges, in the order of ``values``. Ties share their places.

        ``reach`` is the range of ranks in which each member may move later, beyond a margin.
        """
        low, high = ranges_of_ranks(values)
        first, end = (low, high) if reach is None else reach
        levels = np.arange(len(edges))
        first = np.maximum(np.interp(np.minimum(low, first), edges, levels) - _MARGIN, 0)
        end = np.minimum(np.interp(np.maximum(high, end), edges, levels) + _MARGIN, levels[-1])
        groups = []
        for members in _in_groups(np.argsort(low, kind="stable"), edges):
            start, stop = round(first[members].min()), round(end[members].max())
            below = (edges[start : stop + 1] - low[members, None]) / (high - low)[members, None]
            below.clip(0, 1, out=below)
            groups.append(Group(members, slice(start, stop), below[:, 1:] - below[:, :-1]))
        return cls(edges, groups)

    def refined(self, edges: Floats, values: Floats) -> "Levels":
        """Fill new levels by ``values``. Everybody can still reach where they may be now."""
        filled = self.size * np.concatenate([[0], np.cumsum(self.fill)])
        first, end = np.empty((2, self.size), np.intp)
        for members, window, chances in self.groups:
            possible = chances > 0
            first[members] = window.start + possible.argmax(axis=1)
            end[members] = window.stop - possible[:, ::-1].argmax(axis=1)
        return Levels.between(edges, values, (filled[first], filled[end]))

    def posterior(self, totals: list[Floats], coefficients: Floats, dispersion: float) -> "Levels":
        """Take the E step, with the levels pulled toward their sizes (Sinkhorn's scaling).

        A member's log-likelihood at level k is the sum of its ``totals`` x ``coefficients[:, k]``,
        over the ``dispersion``.
        """
        lengths = [len(group.members) for group in self.groups]
        first_levels = np.repeat([group.window.start for group in self.groups], lengths)
        widths = np.repeat([group.chances.shape[1] for group in self.groups], lengths)
        starts = np.concatenate([[0], widths.cumsum()])
        odds = np.empty(starts[-1])
        ends = accumulate((group.chances.size for group in self.groups), initial=0)
        blocks = [
            odds[start:end].reshape(group.chances.shape)
            for group, (start, end) in zip(self.groups, pairwise(ends), strict=True)
        ]

        def write_likelihoods(number: int) -> None:
            logs, window = blocks[number], self.groups[number].window
            of_sums, of_counts = totals[number] @ coefficients[:, window].mT
            np.add(of_sums, of_counts, out=logs)
            logs -= logs.max(axis=1, keepdims=True)
            logs /= dispersion
            np.exp(np.maximum(logs, _LEAST_LOG, out=logs), out=logs)

        self.each_group(write_likelihoods, coefficients.shape[2])
        balance(odds, starts, first_levels, self.sizes)
        return self._with(blocks)

    def halfway_to(self, other: "Levels") -> "Levels":
        """Average two distributions that have the same groups."""
        pairs = zip(self.groups, other.groups, strict=True)
        return self._with([(ours.chances + theirs.chances) / 2 for ours, theirs in pairs])

    def reversed(self) -> "Levels":
        top = self.count
        groups = [
            Group(members, slice(top - window.stop, top - window.start), chances[:, ::-1].copy())
            for members, window, chances in self.groups
        ]
        return Levels(self.size - self.edges[::-1], groups)

    def ordered(self, order: Order) -> "Levels":
        """Put the members in this order, and move them just enough to rise stochastically.

        Isotonic regression keeps the order of its inputs, so each level can be treated alone.
        """
        from scipy.optimize import isotonic_regression  # slow to import, and no ranking needs it

        places = ranks_of(order)
        bands = self._packed[0][order]
        lowest = np.minimum.accumulate(bands[::-1, banded.FIRST])[::-1]
        highest = np.minimum(np.maximum.accumulate(bands[:, banded.END]), self.count)
        at_least = np.zeros((self.count + 1, self.size))
        for members, window, chances in self.groups:
            at_least[: window.start, places[members]] = 1.0
            at_least[window, places[members]] = np.cumsum(chances[:, ::-1], axis=1)[:, ::-1].T
        levels = np.arange(self.count)
        starts, ends = highest.searchsorted(levels, "right"), lowest.searchsorted(levels)
        for line, start, end in zip(at_least, starts, ends, strict=False):
            if end - start > 1:
                line[start:end] = isotonic_regression(line[start:end]).x
        groups = []
        for members in _in_groups(np.arange(self.size), self.edges):
            first, end = int(lowest[members[0]]), int(highest[members[-1]])
            chances = -np.diff(at_least[first : end + 1, members[0] : members[-1] + 1], axis=0).T
            groups.append(Group(members, slice(first, end), chances))
        return Levels(self.edges, groups)

    @cached_property
    def fill(self) -> Floats:
        """Give the share of the members at each level."""
        fill = np.zeros(self.count)
        for _, window, chances in self.groups:
            fill[window] += chances.sum(axis=0)
        return fill / self.size

    @cached_property
    def certainty(self) -> Floats:
        """Give, for each level, the mean probability with which its members are there."""
        squares = np.zeros(self.count)
        for _, window, chances in self.groups:
            squares[window] += np.einsum("mk,mk->k", chances, chances)
        return squares / np.maximum(self.size * self.fill, NEGLIGIBLE)

    @cached_property
    def information(self) -> float:
        """Add up the members' Kullback-Leibler divergences from the levels' sizes."""
        likely = (chances[chances > 0] for _, _, chances in self.groups)
        expected = self.size * self.fill @ np.log(self.sizes / self.size)
        return sum(float(part @ np.log(part)) for part in likely) - float(expected)

    def mean(self, values: Floats) -> Floats:
        """Give each member's expectation of the levels' values, which is ``chances @ values``."""
        out = np.empty((self.size, *values.shape[1:]))

        def fill_in(number: int) -> None:
            members, window, chances = self.groups[number]
            if values.ndim > 1 and (np.diff(members) == 1).all():  # as after `ordered`: no copy
                np.matmul(chances, values[window], out=out[members[0] : members[-1] + 1])
            else:
                out[members] = chances @ values[window]

        self.each_group(fill_in, values[0].size)
        return out

    def averages(self, values: Floats) -> Floats:
        """Average the members' values at each level. An empty level lies between its neighbours."""
        sums = np.zeros(self.count)
        for members, window, chances in self.groups:
            sums[window] += values[members] @ chances
        (filled,) = self.fill.nonzero()
        return (
            np.interp(np.arange(self.count), filled, sums[filled] / self.fill[filled]) / self.size
        )

    def entries(self, profiles: Floats, rows: ArrayLike, members: ArrayLike) -> Floats:
        """Give ``(profiles @ chances.T)[rows, members]``, without the whole product."""
        return banded.entries(profiles, *self._packed, rows=rows, columns=members)

    def totals(self, cells: Cells, others: "Levels") -> list[Floats]:
        """Add up each row's ``cells`` by the levels of the ``others``, which are the columns.

        Each group gets an array with the axes [sum or count, member, level of the column].
        """
        bands, chances = others._packed

        def add_up(number: int) -> Floats:
            members = self.groups[number].members
            out = np.empty((2, len(members), others.count))
            banded.add_by_level(
                rows=members,
                starts=cells.starts,
                columns=cells.columns,
                counts=cells.counts,
                sums=cells.sums,
                bands=bands,
                chances=chances,
                scratch=banded.aligned_zeros(2 * others._padded_count),
                out=out,
            )
            return out

        return self.each_group(add_up, len(cells.counts) // self.size)

    def pooled(self, totals: list[Floats]) -> Floats:
        """Add up the members' ``totals`` by their own levels: [sum or count, level, level]."""
        table = np.zeros((2, self.count, totals[0].shape[2]))

        def add_up(kinds: slice) -> None:
            for (_, window, chances), own in zip(self.groups, totals, strict=True):
                table[kinds, window] += chances.T @ own[kinds]

        over_slices(add_up, 2, self.size * table.shape[2])
        return table

    @property
    def _padded_count(self) -> int:
        return self.count + -self.count % banded.LANES

    @cached_property
    def _packed(self) -> tuple[Order, Floats]:
        """Put the chances in the layout of :mod:`isoperm.estimators.refined.banded`."""
        bands = np.empty((self.size, 3), np.intp)
        for members, window, chances in self.groups:
            banded.find_bands(chances, members, offset=window.start, bands=bands)
        first, end = bands[:, banded.FIRST], bands[:, banded.END]
        # Widening most bands to one length costs less than mispredicting where each one ends.
        typical, long = np.sort(end - first)[[self.size // 2, self.size * 9 // 10]]
        widths = np.maximum(end - first, min(long, typical + banded.LANES))
        np.minimum(first, self._padded_count - widths, out=first)
        np.add(first, widths, out=end)
        bands[:, banded.START] = np.cumsum(widths) - widths
        packed = banded.aligned_zeros(widths.sum())
        for members, window, chances in self.groups:
            banded.pack(chances, members, offset=window.start, bands=bands, chances=packed)
        return bands, packed

    def _with(self, chances: list[Floats]) -> "Levels":
        pairs = zip(self.groups, chances, strict=True)
        return Levels(self.edges, [Group(old.members, old.window, new) for old, new in pairs])

    def each_group(self, task: Callable[[int], T], work_each: int) -> list[T]:
        """Run ``task`` on the number of every group; ``work_each`` is what a member costs."""
        numbers = range(len(self.groups))
        parts = over_slices(
            lambda part: [task(number) for number in numbers[part]],
            len(numbers),
            self.size * work_each,
        )
        return [result for part in parts for result in part]

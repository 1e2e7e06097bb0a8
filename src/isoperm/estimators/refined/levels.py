"""Distributions of rows (or columns) over ordered levels: the state of the refined estimator.

With many levels a member can be at only a few of them. So members of similar rank form a group
that shares a window of levels, and every product is taken group by group, inside the windows.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from isoperm.arrays import Floats, Order, ranks_of
from isoperm.estimators.refined import banded
from isoperm.observations import Cells
from isoperm.threads import over_slices

T = TypeVar("T")

#: A posterior probability below this becomes zero.
_NEGLIGIBLE = 1e-4
#: Values this close are equal: rounding errors must not break a symmetry of the data.
_TIE = 1e-9
#: A group's members span this many levels, and its window has a margin on either side.
_GROUP_LEVELS = 32
_MARGIN = 8
_LARGEST_GROUP = 2048
_SINKHORN_STEPS = 20
_SINKHORN_TOLERANCE = 0.01
#: Filling the levels to their sizes may multiply or divide a level's odds by at most this. A level
#: that straddles a jump suits nobody, and must be allowed to stay empty.
_STRONGEST_PULL = 20.0
#: Keeps exponentials away from subnormal numbers. No pull lifts this to what is not negligible.
_LEAST_LOG = -60.0


class Group(NamedTuple):
    """``chances[m, k]`` is the probability that ``members[m]`` is at level ``window.start + k``."""

    members: Order
    window: slice
    chances: Floats


def ranges_of_ranks(values: Floats) -> tuple[Floats, Floats]:
    """The first and the end of the ranks that each value takes up. Equal values share theirs."""
    order = np.argsort(values, kind="stable")
    breaks = np.concatenate([[True], np.diff(values[order]) > _TIE])
    edges = np.append(np.flatnonzero(breaks), len(values)).astype(np.float64)
    run = (np.cumsum(breaks) - 1)[ranks_of(order)]
    return edges[run], edges[run + 1]


def whole_ranks(edges: Floats) -> Order:
    """The nearest ranks. Edges that are at least 1 apart get different ones."""
    return np.floor(edges + 0.5 + _TIE).astype(np.intp)


def _in_groups(order: Order, edges: Floats) -> list[Order]:
    return [
        order[start : min(start + _LARGEST_GROUP, end)]
        for first, end in pairwise([*whole_ranks(edges[:-1:_GROUP_LEVELS]), len(order)])
        for start in range(first, end, _LARGEST_GROUP)
    ]


@dataclass(frozen=True)
class Levels:
    """The probability that each of ``size`` members is at each of ``count`` levels."""

    #: Level k is meant for the ranks from ``edges[k]`` up to ``edges[k + 1]``: at least one.
    edges: Floats
    groups: list[Group]

    @property
    def size(self) -> int:
        return int(self.edges[-1])

    @property
    def count(self) -> int:
        return len(self.edges) - 1

    @classmethod
    def by_rank(cls, values: Floats, n_levels: int) -> "Levels":
        """Equally full levels, in the order of ``values``."""
        return cls.between(np.linspace(0, len(values), min(n_levels, len(values)) + 1), values)

    @classmethod
    def between(
        cls, edges: Floats, values: Floats, reach: tuple[Floats, Floats] | None = None
    ) -> "Levels":
        """Levels with these edges, in the order of ``values``. Equal values share their places.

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
            groups.append(Group(members, slice(start, stop), np.diff(below.clip(0, 1), axis=1)))
        return cls(edges, groups)

    def refined(self, edges: Floats, values: Floats) -> "Levels":
        """New levels by ``values``, in which everybody can still reach where they may be now."""
        filled = self.size * np.concatenate([[0], np.cumsum(self.fill)])
        first, end = np.empty((2, self.size), np.intp)
        for members, window, chances in self.groups:
            possible = chances > 0
            first[members] = window.start + possible.argmax(axis=1)
            end[members] = window.stop - possible[:, ::-1].argmax(axis=1)
        return Levels.between(edges, values, (filled[first], filled[end]))

    def posterior(self, totals: list[Floats], coefficients: Floats, dispersion: float) -> "Levels":
        """The E step, with the levels pulled toward their sizes (Sinkhorn's scaling).

        A member's log-likelihood at level k is the sum of its ``totals`` x ``coefficients[:, k]``,
        over the ``dispersion``.
        """

        def likelihood(number: int) -> Floats:
            logs = np.add(*totals[number] @ coefficients[:, self.groups[number].window].mT)
            logs -= logs.max(axis=1, keepdims=True)
            logs /= dispersion
            return np.exp(np.maximum(logs, _LEAST_LOG, out=logs), out=logs)

        odds = self._each(likelihood, coefficients.shape[2])
        sizes = np.diff(self.edges)
        pull = prior = sizes / sizes.mean()
        for _ in range(_SINKHORN_STEPS):
            fill = np.full(self.count, 1e-100)
            for group, block in zip(self.groups, odds, strict=True):
                fill[group.window] += (1 / (block @ pull[group.window])) @ block
            pull, last = (sizes / fill).clip(prior / _STRONGEST_PULL, prior * _STRONGEST_PULL), pull
            if np.abs(last / pull - 1).max() < _SINKHORN_TOLERANCE:
                break
        for group, block in zip(self.groups, odds, strict=True):
            block *= pull[group.window]
            block *= block >= min(_NEGLIGIBLE, 0.1 / self.count) * block.sum(axis=1, keepdims=True)
            block /= block.sum(axis=1, keepdims=True)
        return self._with(odds)

    def halfway_to(self, other: "Levels") -> "Levels":
        """The mean of two distributions that have the same groups."""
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
        """The members in this order, moved just enough to make them rise stochastically.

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
        return replace(self, groups=groups)

    @cached_property
    def fill(self) -> Floats:
        """The share of the members at each level."""
        fill = np.zeros(self.count)
        for _, window, chances in self.groups:
            fill[window] += chances.sum(axis=0)
        return fill / self.size

    @cached_property
    def certainty(self) -> Floats:
        """For each level, the mean probability with which its members are there."""
        squares = np.zeros(self.count)
        for _, window, chances in self.groups:
            squares[window] += np.einsum("mk,mk->k", chances, chances)
        return squares / np.maximum(self.size * self.fill, _NEGLIGIBLE)

    @cached_property
    def information(self) -> float:
        """The Kullback-Leibler divergence from the levels' sizes, summed over the members."""
        likely = (chances[chances > 0] for _, _, chances in self.groups)
        expected = self.size * self.fill @ np.log(np.diff(self.edges) / self.size)
        return sum(float(part @ np.log(part)) for part in likely) - float(expected)

    def mean(self, values: Floats) -> Floats:
        """``chances @ values``: each member's expectation of what is given for each level."""
        out = np.empty((self.size, *values.shape[1:]))

        def fill_in(number: int) -> None:
            members, window, chances = self.groups[number]
            if (np.diff(members) == 1).all():  # as after `ordered`: this saves a copy
                np.matmul(chances, values[window], out=out[members[0] : members[-1] + 1])
            else:
                out[members] = chances @ values[window]

        self._each(fill_in, values[0].size)
        return out

    def entries(self, profiles: Floats, rows: ArrayLike, members: ArrayLike) -> Floats:
        """``(profiles @ chances.T)[rows, members]``, without the whole product."""
        return banded.entries(profiles, *self._packed, rows=rows, columns=members)

    def totals(self, cells: Cells, others: "Levels") -> list[Floats]:
        """For each group of rows of ``cells``: [sum or count, member, level of the column]."""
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

        return self._each(add_up, len(cells.counts) // self.size)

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
        """The chances in the layout of :mod:`isoperm.estimators.refined.banded`."""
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
        return replace(self, groups=[group._replace(chances=new) for group, new in pairs])

    def _each(self, task: Callable[[int], T], work_each: int) -> list[T]:
        """Run ``task`` on the number of every group; ``work_each`` is what a member costs."""
        numbers = range(len(self.groups))
        parts = over_slices(
            lambda part: [task(number) for number in numbers[part]],
            len(numbers),
            self.size * work_each,
        )
        return [result for part in parts for result in part]

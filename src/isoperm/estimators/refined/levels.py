"""Distributions of rows (or columns) over ordered levels: the state of the refined estimator."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic
from numpy.typing import NDArray

from isoperm.estimators.problem import Floats
from isoperm.isotonic.projection import project
from isoperm.metrics import Order
from isoperm.observations import Cells
from isoperm.threads import over_slices

#: A level this improbable is skipped when outcomes are added up.
_NEGLIGIBLE = 1e-5
#: Values this close are equal: rounding errors must not break a symmetry of the data.
_TIE = 1e-9
_SINKHORN_STEPS = 20
_SINKHORN_TOLERANCE = 0.01
_LEAST_LOG = -60.0
_LANES = 8


def _emit_add_lanes(_: Any, target: Any, at: Any, source: Any, start: Any, factor: Any) -> Any:
    """``target[at:][:_LANES] += factor * source[start:][:_LANES]`` as one vector operation.

    The compiler does not vectorise so short a loop by itself. Both arrays are flat doubles.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector = ir.VectorType(ir.DoubleType(), _LANES)

        def address(position: int) -> Any:
            array = context.make_array(signature.args[position])(
                context, builder, arguments[position]
            )
            return builder.bitcast(
                builder.gep(array.data, [arguments[position + 1]]), vector.as_pointer()
            )

        factors = ir.Constant(vector, None)
        for lane in range(_LANES):
            factors = builder.insert_element(factors, arguments[4], ir.IntType(32)(lane))
        term = builder.fmul(factors, builder.load(address(2), align=8))
        builder.store(builder.fadd(builder.load(address(0), align=8), term), address(0), align=8)

    return types.void(target, types.intp, source, types.intp, types.float64), emit


_add_lanes: Any = intrinsic(_emit_add_lanes)


@njit(cache=True, nogil=True)
def _add_by_level(
    starts: NDArray[np.int64],
    columns: NDArray[np.int32],
    counts: Floats,
    sums: Floats,
    bands: Order,
    chances: Floats,
    out: Floats,
) -> None:
    """Write each row's sums, then its counts, weighted by the columns' chances of each level.

    ``bands[j]`` holds the first level at which column j may be, the end of that range, and
    where its chances start in ``chances``. Ranges are whole multiples of ``_LANES``.
    """
    n_levels = out.shape[1] // 2
    padded = n_levels + -n_levels % _LANES
    totals = np.empty(2 * padded)
    for row in range(len(out)):
        totals[:] = 0.0
        for cell in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            column, total, count = np.uint64(columns[cell]), sums[cell], counts[cell]
            level, end, start = bands[column, 0], bands[column, 1], bands[column, 2]
            while level < end:
                _add_lanes(totals, level, chances, start, total)
                _add_lanes(totals, padded + level, chances, start, count)
                level += _LANES
                start += _LANES
        for level in range(n_levels):
            out[row, level], out[row, n_levels + level] = totals[level], totals[padded + level]


@njit(cache=True, nogil=True, fastmath={"reassoc", "contract"})
def _row_products(left: Floats, right: Floats, rows: Order, columns: Order, out: Floats) -> None:
    for k in range(len(out)):
        total = 0.0
        for level in range(left.shape[1]):
            total += left[rows[k], level] * right[columns[k], level]
        out[k] = total


def entries_of_product(left: Floats, right: Floats, rows: Order, columns: Order) -> Floats:
    """``(left @ right.T)[rows, columns]``, without the whole product."""
    out = np.empty(len(rows))
    left, right = np.ascontiguousarray(left), np.ascontiguousarray(right)
    rows, columns = np.array(rows, np.intp), np.array(columns, np.intp)
    over_slices(
        lambda part: _row_products(left, right, rows[part], columns[part], out[part]),
        len(out),
        len(out),
    )
    return out


def product(left: Floats, right: Floats) -> Floats:
    """``left @ right``, shared among threads by rows."""
    out = np.empty((len(left), right.shape[1]))
    work = left.size * right.shape[1] // 100
    over_slices(lambda rows: np.matmul(left[rows], right, out=out[rows]), len(left), work)
    return out


@dataclass(frozen=True)
class Levels:
    """``chances[i, k]`` is the probability that member i is at level k."""

    chances: Floats

    @classmethod
    def by_rank(cls, values: Floats, n_levels: int) -> "Levels":
        """Equally full levels, in the order of ``values``. Equal values share their places."""
        order = np.argsort(values, kind="stable")
        breaks = np.concatenate([[True], np.diff(values[order]) > _TIE])
        edges = np.append(np.flatnonzero(breaks), len(values)) * (n_levels / len(values))
        group = np.empty(len(values), np.intp)
        group[order] = np.cumsum(breaks) - 1
        low, width = edges[group, None], np.diff(edges)[group, None]
        return cls(np.diff(np.clip((np.arange(n_levels + 1) - low) / width, 0, 1), axis=1))

    @classmethod
    def posterior(cls, log_likelihood: Floats) -> "Levels":
        """Normalise, and rescale the levels toward being equally full. Overwrites its argument."""
        odds = log_likelihood
        n_members, n_levels = odds.shape

        def exponentiate(rows: slice) -> None:
            part = odds[rows]
            part -= part.max(axis=1, keepdims=True)
            np.exp(np.maximum(part, _LEAST_LOG, out=part), out=part)

        over_slices(exponentiate, n_members, odds.size)
        prior = np.ones(n_levels)
        for _ in range(_SINKHORN_STEPS):
            fill = prior * ((1 / (odds @ prior)) @ odds) * (n_levels / n_members)
            prior /= fill
            if np.abs(fill - 1).max() < _SINKHORN_TOLERANCE:
                break
        odds *= prior
        odds /= odds.sum(axis=1, keepdims=True)
        return cls(odds)

    @property
    def count(self) -> int:
        return self.chances.shape[1]

    def reversed(self) -> "Levels":
        return Levels(np.ascontiguousarray(self.chances[:, ::-1]))

    def ordered(self, order: Order) -> Floats:
        """The chances in this order, moved just enough to make them rise stochastically."""
        at_least = project(np.cumsum(self.chances[order, ::-1], axis=1))
        return np.diff(at_least, axis=1, prepend=0.0)[:, ::-1]

    def mean_level(self) -> Floats:
        return self.chances @ np.arange(self.count, dtype=np.float64)

    @cached_property
    def information(self) -> float:
        """The Kullback-Leibler divergence from uniform levels, summed over the members."""
        likely = self.chances[self.chances > _NEGLIGIBLE]
        return float(likely @ np.log(likely * self.count))

    def totals(self, cells: Cells) -> Floats:
        """For each row of ``cells``, whose columns are our members: [sums | counts] by level."""
        padded = np.pad(self.chances, ((0, 0), (0, -self.count % _LANES)))
        runs = padded.reshape(len(padded), -1, _LANES)
        likely = (runs > _NEGLIGIBLE).view(np.uint64)[:, :, 0] > 0  # any of eight bytes
        first, end = likely.argmax(axis=1), likely.shape[1] - likely[:, ::-1].argmax(axis=1)
        number = np.arange(likely.shape[1])
        packed = runs[(first[:, None] <= number) & (number < end[:, None])].ravel()
        bands = _LANES * np.column_stack([first, end, np.cumsum(end - first) - (end - first)])
        out = np.empty((cells.shape[0], 2 * self.count))
        over_slices(
            lambda rows: _add_by_level(
                cells.starts[rows.start : rows.stop + 1],
                *(cells.columns, cells.counts, cells.sums, bands, packed, out[rows]),
            ),
            len(out),
            len(cells.counts),
        )
        return out

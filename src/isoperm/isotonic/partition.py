"""The projection's kernels partition the matrix recursively along staircases.

For any threshold, the cells that the projection puts above it are the upper set with the
largest sum of weight x (value - threshold). On a grid an upper set is a staircase, which
one dynamic programme finds in time linear in the region. The two sides are then separate
problems. A region that its own mean does not split is one level of the answer. Every split
shrinks a region, so the recursion ends without a tolerance.

A region is connected and is stored as *spans*: one line (row, start, stop) for each of its
consecutive rows. Starts and stops never grow from one row to the next. A value without
weight may be anything. Weights with no rows stand for ones, so one compiled version serves all.

The programme runs on a *strip* of LANES rows at once. Its inner loops are written as vector
instructions, in this file because Numba's cache would miss an edit to another.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from isoperm.arrays import Floats
from isoperm.jit import kernel

Spans = NDArray[np.int32]
Marks = NDArray[np.uint8]

ROW, START, STOP = 0, 1, 2
#: A waiting region has its spans on the stack, and the range in which its answer lies.
FIRST, END, FLOOR, CEILING = 0, 1, 2, 3

#: One vector instruction takes so many rows.
LANES = 8
#: Their lag needs so much room on either side of a row.
MARGIN = 2 * LANES
#: So many columns of a strip are worked on at a time, so that they stay in the nearest cache.
PIECE = 256
#: Cells are asked for this many rows early, and as far to the left as a staircase tends to go.
_AHEAD = 4
#: A strip with fewer cells than this for each step would leave the lanes mostly idle.
_CELLS_WORTH_A_STEP = 2.5
#: No span starts or stops this far to the right.
_NO_COLUMN = 2**31 - 1
_INT = ir.IntType(32)

# An unsigned index spares the test for a negative one, and lets loops use vector instructions.
_u = np.uint64
# The kernels allocate nothing, so they need not count references to their arrays.
# Most regions are tiny, so a call with many arrays would cost as much as the work.
_OPTIONS: dict[str, Any] = {"nogil": True, "_nrt": False, "forceinline": True}


class _Array(NamedTuple):
    """An array in the generated code has Numba's type, and fields such as its shape."""

    kind: Any
    fields: Any


class _Vectors:
    """Write vector instructions on LANES doubles, which the compiler does not find by itself."""

    kind = ir.VectorType(ir.DoubleType(), LANES)
    zeros, ones = kind([0.0] * LANES), kind([1.0] * LANES)

    def __init__(self, context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        self.context, self.builder = context, builder
        self.arguments = list(map(self._unpacked, signature.args, arguments))

    def _unpacked(self, kind: Any, argument: Any) -> Any:
        if isinstance(kind, types.Array):
            return _Array(kind, self.context.make_array(kind)(self.context, self.builder, argument))
        if isinstance(kind, types.BaseTuple):
            return cgutils.unpack_tuple(self.builder, argument)
        return argument

    def address(self, array: _Array, *index: Any) -> Any:
        return cgutils.get_item_pointer(self.context, self.builder, array.kind, array.fields, index)

    def vector_address(self, array: _Array, *index: Any) -> Any:
        return self.builder.bitcast(self.address(array, *index), self.kind.as_pointer())

    def load(self, array: _Array, start: Any) -> Any:
        return self.builder.load(self.vector_address(array, start), align=8)

    def store(self, vector: Any, array: _Array, start: Any) -> None:
        self.builder.store(vector, self.vector_address(array, start), align=8)

    def has_row(self, matrix: _Array, row: Any) -> Any:
        n_rows = self.builder.extract_value(matrix.fields.shape, 0)
        return self.builder.icmp_signed("<", row, n_rows)

    def plus(self, number: Any, constant: int) -> Any:
        return self.builder.add(number, number.type(constant))

    def call(self, name: str, result: Any, *given: Any) -> Any:
        kind = ir.FunctionType(result, [part.type for part in given])
        function = cgutils.get_or_insert_function(self.builder.module, kind, name)
        return self.builder.call(function, given)

    def prefetch(self, matrix: _Array, row: Any, column: Any) -> None:
        """Ask for a cell some rows further on, but not beyond the matrix, where that is slow."""
        ahead = self.plus(row, _AHEAD)
        row = self.builder.select(self.has_row(matrix, ahead), ahead, row)
        cell = self.address(matrix, row, self.plus(column, -_AHEAD))
        cell = self.builder.bitcast(cell, cgutils.voidptr_t)
        self.call("llvm.prefetch.p0", ir.VoidType(), cell, _INT(0), _INT(2), _INT(1))

    def shuffled(self, one: Any, other: Any, lanes: list[int]) -> Any:
        return self.builder.shuffle_vector(one, other, ir.VectorType(_INT, LANES)(lanes))

    def spread(self, scalar: Any) -> Any:
        empty = ir.VectorType(scalar.type, LANES)(None)
        return self.shuffled(
            self.builder.insert_element(empty, scalar, _INT(0)), empty, [0] * LANES
        )

    def cells(self, values: _Array, weights: _Array, place: Any, span: Any) -> tuple[Any, Any]:
        """Read the values and the weights of LANES cells of a row, from ``place`` on.

        Cells outside the ``span`` are not read. Both are 0 there, and where the weight is.
        """
        builder, (row, column), (start, stop) = self.builder, place, span
        offsets = self.spread(builder.sub(builder.trunc(column, _INT), start))
        offsets = builder.add(offsets, offsets.type(list(range(LANES))))
        inside = builder.icmp_unsigned("<", offsets, self.spread(builder.sub(stop, start)))

        def read(matrix: _Array) -> Any:
            self.prefetch(matrix, row, column)
            given = self.vector_address(matrix, row, column), _INT(8), inside, self.zeros
            return self.call(f"llvm.masked.load.v{LANES}f64.p0", self.kind, *given)

        value = cgutils.alloca_once_value(builder, read(values))
        weight = cgutils.alloca_once_value(builder, builder.select(inside, self.ones, self.zeros))
        with builder.if_then(self.has_row(weights, row.type(0))):
            builder.store(read(weights), weight)
            counted = builder.fcmp_ordered(">", builder.load(weight), self.zeros)
            builder.store(builder.select(counted, builder.load(value), self.zeros), value)
        return builder.load(value), builder.load(weight)

    def transposed(self, lines: list[Any]) -> list[Any]:
        for bit in (1, 2, 4):  # swap this bit of the line's number with that of the lane's
            low = [lane + (LANES - bit) * (lane & bit > 0) for lane in range(LANES)]
            lines = [
                self.shuffled(lines[k & ~bit], lines[k | bit], [lane + (k & bit) for lane in low])
                for k in range(LANES)
            ]
        return lines


def _emit_prefetch(_: Any, matrix: Any, row: Any, column: Any) -> Any:
    def emit(*site: Any) -> None:
        code = _Vectors(*site)
        code.prefetch(*code.arguments)

    return types.void(matrix, types.intp, types.intp), emit


def _emit_sums(_: Any, values: Any, weights: Any, row: Any, span: Any, sums: Any) -> Any:
    """Add a span's weight x value to the first LANES ``sums``, and its weights to the next."""

    def emit(*site: Any) -> None:
        code = _Vectors(*site)
        builder, (values, weights, row, span, sums) = code.builder, code.arguments
        totals = [cgutils.alloca_once_value(builder, code.zeros) for _ in range(2)]
        start, stop = (builder.sext(end, row.type) for end in span)
        with cgutils.for_range_slice(builder, start, stop, row.type(LANES)) as (column, _):
            value, weight = code.cells(values, weights, (row, column), span)
            for total, term in zip(totals, (builder.fmul(weight, value), weight), strict=True):
                builder.store(builder.fadd(builder.load(total), term), total)
        for k, total in enumerate(totals):
            at = row.type(k * LANES)
            code.store(builder.fadd(code.load(sums, at), builder.load(total)), sums, at)

    return types.void(values, weights, types.intp, span, sums), emit


def _emit_excesses(
    _: Any, values: Any, weights: Any, threshold: Any, place: Any, span: Any, tiles: Any, at: Any
) -> Any:
    """``tiles[at:]`` gets weight x (value - threshold) for LANES cells of a row from ``place``."""

    def emit(*site: Any) -> None:
        code = _Vectors(*site)
        values, weights, threshold, place, span, tiles, at = code.arguments
        value, weight = code.cells(values, weights, place, span)
        excess = code.builder.fmul(weight, code.builder.fsub(value, code.spread(threshold)))
        code.store(excess, tiles, at)

    return types.void(values, weights, threshold, place, span, tiles, types.intp), emit


def _emit_steps(_: Any, tiles: Any, at: Any, best: Any, right: Any, marks: Any, used: Any) -> Any:
    """Take LANES steps of the programme on LANES rows. For one row and one cell a step is::

        gain += excess
        mark = gain + best[column] > record
        best[column] = record = max(record, gain + best[column])

    Each row is one lane, and lags one column behind the row above, whose result it needs. The
    first lane goes left from ``best[right - 1]``. A step's marks are the bits of one byte, from
    ``marks[used]`` on. ``tiles`` begins with the gains and the records, and has the rows'
    excesses from ``at`` on.
    """

    def emit(*site: Any) -> None:
        code = _Vectors(*site)
        builder, (tiles, at, best, right, marks, used) = code.builder, code.arguments
        gain, record = code.load(tiles, at.type(0)), code.load(tiles, at.type(LANES))
        lines = [code.load(tiles, code.plus(at, LANES * k)) for k in range(LANES)]
        for step, excess in enumerate(reversed(code.transposed(lines))):
            entering = code.spread(builder.load(code.address(best, code.plus(right, -1 - step))))
            gain = builder.fadd(gain, excess)
            above = code.shuffled(record, entering, [LANES, *range(LANES - 1)])
            candidate = builder.fadd(gain, above)
            mark = builder.bitcast(builder.fcmp_ordered(">", candidate, record), ir.IntType(LANES))
            builder.store(mark, code.address(marks, code.plus(used, step)))
            record = code.call(f"llvm.maxnum.v{LANES}f64", code.kind, candidate, record)
            record.fastmath.add("nnan")
            leaving = builder.extract_element(record, _INT(LANES - 1))
            builder.store(leaving, code.address(best, code.plus(right, LANES - 2 - step)))
        code.store(gain, tiles, at.type(0))
        code.store(record, tiles, at.type(LANES))

    return types.void(tiles, types.intp, best, types.intp, marks, types.intp), emit


_prefetch: Any = intrinsic(_emit_prefetch)
_add_span: Any = intrinsic(_emit_sums)
_write_excesses: Any = intrinsic(_emit_excesses)
_take_steps: Any = intrinsic(_emit_steps)


@kernel(**_OPTIONS)
def _totals(
    values: Floats, weights: Floats, spans: Spans, first: int, end: int, sums: Floats
) -> tuple[float, float, int]:
    """Add up a region's weighted values, its weights and its cells. ``sums`` is scratch space."""
    sums[: 2 * LANES], cells = 0.0, 0
    for k in range(first, end):
        cells += spans[k, STOP] - spans[k, START]
        _add_span(values, weights, spans[k, ROW], (spans[k, START], spans[k, STOP]), sums)
    total = weight = 0.0
    for lane in range(LANES):
        total, weight = total + sums[lane], weight + sums[LANES + lane]
    return total, weight, cells


@kernel(**_OPTIONS)
def _is_isotonic(values: Floats, weights: Floats, spans: Spans, first: int, end: int) -> bool:
    """Say whether a region is its own projection. Noisy data fail within a few cells."""
    for k in range(first, end):
        row, start, stop = spans[k, ROW], spans[k, START], spans[k, STOP]
        above = spans[k - 1, START] if k > first else stop
        for column in range(start, stop):
            if len(weights) and weights[row, column] == 0:
                return False
            if column > start and values[row, column] < values[row, column - 1]:
                return False
            if column >= above and values[row, column] < values[row - 1, column]:
                return False
    return True


@kernel(**_OPTIONS)
def _steps(spans: Spans, top: int, end: int) -> int:
    """Count the steps, rounded up, that take the strip from ``top`` to its left edge."""
    width = spans[top, STOP] - spans[min(top + LANES, end) - 1, START]
    return (width + 2 * LANES - 2) // LANES * LANES


@kernel(**_OPTIONS)
def _row_by_row(
    values: Floats,
    weights: Floats,
    spans: Spans,
    top: int,
    end: int,
    threshold: float,
    best: Floats,
    marks: Marks,
) -> None:
    """Take the steps of one strip, a cell at a time."""
    marks[:] = 0
    for lane in range(min(LANES, end - top)):
        row = _u(spans[top + lane, ROW])
        start, stop = spans[top + lane, START], spans[top + lane, STOP]
        above_start = spans[top + max(lane - 1, 0), START]
        best[MARGIN + start : MARGIN + above_start] = best[MARGIN + above_start]
        gain, record, origin = 0.0, best[MARGIN + stop], spans[top, STOP] - 1 + lane
        for column in range(stop - 1, start - 1, -1):
            weight = weights[row, _u(column)] if len(weights) else 1.0
            excess = weight * (values[row, _u(column)] - threshold)
            gain += excess if weight > 0 else 0.0
            candidate = gain + best[_u(MARGIN + column)]
            marks[_u(origin - column)] |= (candidate > record) << lane
            best[_u(MARGIN + column)] = record = max(record, candidate)


@kernel(**_OPTIONS)
def _best_staircase(
    values: Floats,
    weights: Floats,
    spans: Spans,
    first: int,
    end: int,
    threshold: float,
    tiles: Floats,
    best: Floats,
    marks: Marks,
    cuts: Spans,
) -> int:
    """Find the smallest upper set of largest gain, and return its number of cells.

    Strip by strip, ``best[MARGIN + c]`` becomes the largest gain of an upper set of the rows so
    far that uses no column before c, and ``marks`` tells at which cells it rose. ``cuts[k]``
    becomes the column at which the winner starts in the region's k-th row.
    """
    known_from, used = spans[first, STOP], 0
    best[MARGIN + known_from] = 0.0
    for top in range(first, end, LANES):
        left, right = spans[min(top + LANES, end) - 1, START], spans[top, STOP]
        # To the left of the strip above, the rows above have nothing more to add.
        best[MARGIN + left : MARGIN + known_from] = best[MARGIN + known_from]
        tiles[:LANES], tiles[LANES : 2 * LANES] = 0.0, best[MARGIN + right]
        known_from, steps = left, _steps(spans, top, end)
        cells = 0
        for k in range(top, min(top + LANES, end)):
            cells += spans[k, STOP] - spans[k, START]
        if cells < _CELLS_WORTH_A_STEP * steps:
            _row_by_row(
                values, weights, spans, top, end, threshold, best, marks[used : used + steps]
            )
            used += steps
            continue
        for done in range(0, steps, PIECE):
            length = min(PIECE, steps - done)
            # Rows are read one by one: side by side they would evict each other from the cache.
            if end - top < LANES:  # lanes without a row pass on what they get
                tiles[2 * LANES : LANES * (2 + length)] = 0.0
            for lane in range(min(LANES, end - top)):
                row = np.intp(spans[top + lane, ROW])
                span = spans[top + lane, START], spans[top + lane, STOP]
                for step in range(length - LANES, -1, -LANES):
                    column = right - done - step - LANES + lane
                    at = LANES * (2 + step + lane)
                    _write_excesses(values, weights, threshold, (row, column), span, tiles, at)
            for step in range(0, length, LANES):
                _take_steps(
                    tiles, LANES * (2 + step), best, MARGIN + right - done - step, marks, used
                )
                used += LANES

    cut, upper_cells = 0, 0
    for top in range(first + (end - 1 - first) // LANES * LANES, first - 1, -LANES):
        used -= _steps(spans, top, end)
        for lane in range(min(LANES, end - top) - 1, -1, -1):
            stop, origin = spans[top + lane, STOP], used + spans[top, STOP] - 1 + lane
            cut = max(cut, spans[top + lane, START])
            while cut < stop and not marks[_u(origin - cut)] >> lane & 1:
                cut += 1
            cuts[top + lane - first] = cut
            upper_cells += stop - cut
    return upper_cells


@kernel(**_OPTIONS)
def _push_side(
    spans: Spans,
    regions: Floats,
    waiting: int,
    rows: Spans,
    starts: Spans,
    stops: Spans,
    floor: float,
    ceiling: float,
) -> int:
    """Push the connected parts of one side of a staircase; return how many regions wait."""
    top = int(regions[waiting - 1, END]) if waiting else 0
    joins_from = _NO_COLUMN
    for k in range(len(rows)):
        start, stop = starts[k], stops[k]
        if start == stop:
            joins_from = _NO_COLUMN
            continue
        if stop <= joins_from:
            regions[waiting, FIRST] = top
            regions[waiting, FLOOR] = floor
            regions[waiting, CEILING] = ceiling
            waiting += 1
        spans[top, ROW], spans[top, START], spans[top, STOP] = rows[k], start, stop
        top += 1
        regions[waiting - 1, END] = top
        joins_from = start
    return waiting


@kernel(**_OPTIONS)
def split_regions(
    values: Floats,
    weights: Floats,
    out: Floats,
    spans: Spans,
    regions: Floats,
    waiting: int,
    steps: int,
    parent: Spans,
    cuts: Spans,
    tiles: Floats,
    best: Floats,
    marks: Marks,
) -> int:
    """Split or finish up to ``steps`` regions from the stack; return how many still wait.

    It stops early when the stack (``spans``, ``regions``) may lack room for another split.
    The answers go to ``out``, and the last five arguments are scratch space.
    """
    for _ in range(steps):
        if waiting == 0:
            break
        first, end = int(regions[waiting - 1, FIRST]), int(regions[waiting - 1, END])
        if 2 * end - first > len(spans):
            break
        waiting -= 1
        floor, ceiling = regions[waiting, FLOOR], regions[waiting, CEILING]

        if _is_isotonic(values, weights, spans, first, end):
            for k in range(first, end):
                row = _u(spans[k, ROW])
                for column in range(_u(spans[k, START]), _u(spans[k, STOP])):
                    out[row, column] = min(max(values[row, column], floor), ceiling)
            continue

        # Clamping to the ancestors' thresholds keeps the answer monotone under rounding.
        total, weight, cells = _totals(values, weights, spans, first, end, tiles)
        level = min(max(total / weight if weight > 0 else ceiling, floor), ceiling)
        upper_cells = _best_staircase(
            values, weights, spans, first, end, level, tiles, best, marks, cuts
        )
        if upper_cells == 0 or upper_cells == cells:
            for k in range(first, end):
                row = _u(spans[k, ROW])
                for column in range(spans[k, START], spans[k, STOP] + LANES, LANES):
                    _prefetch(out, spans[k, ROW], column)
                for column in range(_u(spans[k, START]), _u(spans[k, STOP])):
                    out[row, column] = level
            continue

        # The two sides take the region's place on the stack, so its spans are copied first.
        rows, starts, stops = parent[ROW, : end - first], parent[START], parent[STOP]
        for k in range(first, end):
            for field in range(3):
                parent[field, _u(k - first)] = spans[_u(k), field]
        waiting = _push_side(spans, regions, waiting, rows, starts, cuts, floor, level)
        waiting = _push_side(spans, regions, waiting, rows, cuts, stops, level, ceiling)
    return waiting

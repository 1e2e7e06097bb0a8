"""Compiled kernels of the projection: recursive partitioning along staircases.

For any threshold, the cells that the projection puts above it are the upper set with the
largest sum of weight x (value - threshold). On a grid an upper set is a staircase, which
one dynamic programme finds in time linear in the region. The two sides are then separate
problems. A region that its own mean does not split is one level of the answer. Every split
shrinks a region, so the recursion ends without a tolerance.

A region is connected and is stored as *spans*: one line (row, start, stop) for each of its
consecutive rows. Starts and stops never grow from one row to the next. ``weights=None``
compiles a separate, unweighted version of each kernel. A value without weight may be anything.

The programme runs on a *strip* of LANES rows at once. Its inner loops are written as vector
instructions, in this file because Numba's cache would miss an edit to another.
"""

from typing import Any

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
#: Fields of a waiting region: its spans on the stack, and the range in which its answer lies.
FIRST, END, FLOOR, CEILING = 0, 1, 2, 3

#: Rows that one vector instruction takes, and the room for their lag on either side of a row.
LANES = 8
MARGIN = 2 * LANES
#: Columns of a strip that are worked on at a time, so that they stay in the nearest cache.
PIECE = 256
#: Cells are asked for this many rows early, and as far to the left as a staircase tends to go.
_AHEAD = 4
_INT = ir.IntType(32)

# An unsigned index spares the test for a negative one, and lets loops use vector instructions.
_u = np.uint64
# The kernels allocate nothing, so they need not count references to their arrays.
_OPTIONS: dict[str, Any] = {"nogil": True, "_nrt": False}


class _Vectors:
    """Writes vector instructions on LANES doubles, which the compiler does not find by itself."""

    kind = ir.VectorType(ir.DoubleType(), LANES)
    zeros = ir.Constant(kind, None)

    def __init__(self, context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        self.context, self.builder = context, builder
        self.types, self.arguments = signature.args, arguments

    def address(self, position: int, *index: Any) -> Any:
        """Of an entry of the array that is the argument at ``position``."""
        kind, context, builder = self.types[position], self.context, self.builder
        array = context.make_array(kind)(context, builder, self.arguments[position])
        return cgutils.get_item_pointer(context, builder, kind, array, index)

    def at(self, position: int, *index: Any) -> Any:
        return self.builder.bitcast(self.address(position, *index), self.kind.as_pointer())

    def plus(self, number: Any, constant: int) -> Any:
        return self.builder.add(number, number.type(constant))

    def call(self, name: str, result: Any, *given: Any) -> Any:
        kind = ir.FunctionType(result, [part.type for part in given])
        function = cgutils.get_or_insert_function(self.builder.module, kind, name)
        return self.builder.call(function, given)

    def prefetch(self, position: int, row: Any, column: Any) -> None:
        """Ask for a cell some rows further on, but not beyond the matrix, where that is slow."""
        builder, ahead = self.builder, self.plus(row, _AHEAD)
        matrix = self.context.make_array(self.types[position])
        n_rows = builder.extract_value(
            matrix(self.context, builder, self.arguments[position]).shape, 0
        )
        row = builder.select(builder.icmp_signed("<", ahead, n_rows), ahead, row)
        cell = self.address(position, row, self.plus(column, -_AHEAD))
        cell = self.builder.bitcast(cell, cgutils.voidptr_t)
        self.call("llvm.prefetch.p0", ir.VoidType(), cell, _INT(0), _INT(2), _INT(1))

    def shuffled(self, one: Any, other: Any, lanes: list[int]) -> Any:
        return self.builder.shuffle_vector(one, other, ir.VectorType(_INT, LANES)(lanes))

    def spread(self, scalar: Any) -> Any:
        empty = ir.VectorType(scalar.type, LANES)(None)
        return self.shuffled(
            self.builder.insert_element(empty, scalar, _INT(0)), empty, [0] * LANES
        )

    def cells(self, place: Any, span: Any) -> tuple[Any, Any]:
        """The values and weights (the first two arguments) of LANES cells of a row from ``place``.

        Cells outside the ``span`` are not read. Both are 0 there, and where the weight is.
        """
        builder, (start, stop) = self.builder, span
        offsets = self.spread(builder.sub(builder.trunc(place[1], _INT), start))
        offsets = builder.add(offsets, offsets.type(list(range(LANES))))
        inside = builder.icmp_unsigned("<", offsets, self.spread(builder.sub(stop, start)))

        def load(position: int) -> Any:
            self.prefetch(position, *place)
            given = self.at(position, *place), _INT(8), inside, self.zeros
            return self.call(f"llvm.masked.load.v{LANES}f64.p0", self.kind, *given)

        if self.types[1] == types.none:
            return load(0), builder.select(inside, self.kind([1.0] * LANES), self.zeros)
        weights = load(1)
        counted = builder.fcmp_ordered(">", weights, self.zeros)
        return builder.select(counted, load(0), self.zeros), weights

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
        code.prefetch(0, *code.arguments[1:])

    return types.void(matrix, types.intp, types.intp), emit


def _emit_sums(_: Any, values: Any, weights: Any, row: Any, span: Any, sums: Any) -> Any:
    """Add a span's weight x value to the first LANES ``sums``, and its weights to the next."""

    def emit(*site: Any) -> None:
        code = _Vectors(*site)
        builder, row = code.builder, code.arguments[2]
        span = cgutils.unpack_tuple(builder, code.arguments[3])
        totals = [cgutils.alloca_once_value(builder, code.zeros) for _ in range(2)]
        start, stop = (builder.sext(end, row.type) for end in span)
        with cgutils.for_range_slice(builder, start, stop, row.type(LANES)) as (column, _):
            value, weight = code.cells((row, column), span)
            for total, term in zip(totals, (builder.fmul(weight, value), weight), strict=True):
                builder.store(builder.fadd(builder.load(total), term), total)
        for k, total in enumerate(totals):
            target = code.at(4, row.type(k * LANES))
            added = builder.fadd(builder.load(target, align=8), builder.load(total))
            builder.store(added, target, align=8)

    return types.void(values, weights, types.intp, span, sums), emit


def _emit_excesses(
    _: Any, values: Any, weights: Any, threshold: Any, place: Any, span: Any, tiles: Any, at: Any
) -> Any:
    """``tiles[at:]`` gets weight x (value - threshold) for LANES cells of a row from ``place``."""

    def emit(*site: Any) -> None:
        code = _Vectors(*site)
        builder = code.builder
        place, span = (cgutils.unpack_tuple(builder, pair) for pair in code.arguments[3:5])
        value, weight = code.cells(place, span)
        excess = builder.fmul(weight, builder.fsub(value, code.spread(code.arguments[2])))
        builder.store(excess, code.at(5, code.arguments[6]), align=8)

    return types.void(values, weights, threshold, place, span, tiles, types.intp), emit


def _emit_steps(_: Any, tiles: Any, at: Any, best: Any, right: Any, marks: Any, used: Any) -> Any:
    """LANES steps of the dynamic programme on LANES rows. For one row and one cell a step is::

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
        builder, (at, right, used) = code.builder, code.arguments[1::2]
        state = code.at(0, at.type(0)), code.at(0, at.type(LANES))
        gain, record = (builder.load(address, align=8) for address in state)
        lines = [builder.load(code.at(0, code.plus(at, LANES * k)), align=8) for k in range(LANES)]
        for step, excess in enumerate(reversed(code.transposed(lines))):
            entering = code.spread(builder.load(code.address(2, code.plus(right, -1 - step))))
            gain = builder.fadd(gain, excess)
            above = code.shuffled(record, entering, [LANES, *range(LANES - 1)])
            candidate = builder.fadd(gain, above)
            mark = builder.bitcast(builder.fcmp_ordered(">", candidate, record), ir.IntType(LANES))
            builder.store(mark, code.address(4, code.plus(used, step)))
            record = code.call(f"llvm.maxnum.v{LANES}f64", code.kind, candidate, record)
            record.fastmath.add("nnan")
            leaving = builder.extract_element(record, _INT(LANES - 1))
            builder.store(leaving, code.address(2, code.plus(right, LANES - 2 - step)))
        for vector, address in zip((gain, record), state, strict=True):
            builder.store(vector, address, align=8)

    return types.void(tiles, types.intp, best, types.intp, marks, types.intp), emit


_prefetch: Any = intrinsic(_emit_prefetch)
_add_span: Any = intrinsic(_emit_sums)
_write_excesses: Any = intrinsic(_emit_excesses)
_take_steps: Any = intrinsic(_emit_steps)


@kernel(**_OPTIONS)
def _totals(
    values: Floats, weights: Floats | None, spans: Spans, first: int, end: int, sums: Floats
) -> tuple[float, float, int]:
    """A region's weighted sum, its weight and its number of cells. ``sums`` is scratch space."""
    sums[: 2 * LANES], cells = 0.0, 0
    for k in range(first, end):
        cells += spans[k, STOP] - spans[k, START]
        _add_span(values, weights, spans[k, ROW], (spans[k, START], spans[k, STOP]), sums)
    total = weight = 0.0
    for lane in range(LANES):
        total, weight = total + sums[lane], weight + sums[LANES + lane]
    return total, weight, cells


@kernel(**_OPTIONS)
def _is_isotonic(
    values: Floats, weights: Floats | None, spans: Spans, first: int, end: int
) -> bool:
    """Whether a region is its own projection. Noisy data fail within a few cells."""
    for k in range(first, end):
        row, start, stop = spans[k, ROW], spans[k, START], spans[k, STOP]
        above = spans[k - 1, START] if k > first else stop
        for column in range(start, stop):
            if weights is not None and weights[row, column] == 0:
                return False
            if column > start and values[row, column] < values[row, column - 1]:
                return False
            if column >= above and values[row, column] < values[row - 1, column]:
                return False
    return True


@kernel(**_OPTIONS)
def _steps(spans: Spans, top: int, end: int) -> int:
    """The steps that take the last lane of the strip from ``top`` to its left edge, rounded up."""
    width = spans[top, STOP] - spans[min(top + LANES, end) - 1, START]
    return (width + 2 * LANES - 2) // LANES * LANES


@kernel(**_OPTIONS)
def _row_by_row(
    values: Floats,
    weights: Floats | None,
    spans: Spans,
    top: int,
    end: int,
    threshold: float,
    best: Floats,
    marks: Marks,
) -> None:
    """The steps of one strip, a cell at a time."""
    marks[:] = 0
    for lane in range(min(LANES, end - top)):
        row, start, stop = (
            _u(spans[top + lane, ROW]),
            spans[top + lane, START],
            spans[top + lane, STOP],
        )
        above_start = spans[top + max(lane - 1, 0), START]
        best[MARGIN + start : MARGIN + above_start] = best[MARGIN + above_start]
        gain, record, origin = 0.0, best[MARGIN + stop], spans[top, STOP] - 1 + lane
        for column in range(stop - 1, start - 1, -1):
            excess = values[row, _u(column)] - threshold
            if weights is not None:
                excess = weights[row, _u(column)] * excess
                excess = excess if weights[row, _u(column)] > 0 else 0.0
            gain += excess
            candidate = gain + best[_u(MARGIN + column)]
            marks[_u(origin - column)] |= (candidate > record) << lane
            best[_u(MARGIN + column)] = record = max(record, candidate)


@kernel(**_OPTIONS)
def _best_staircase(
    values: Floats,
    weights: Floats | None,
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
        if 2 * cells < 5 * steps:  # the lanes would be mostly idle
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
    parent: Spans,
    length: int,
    cuts: Spans,
    upper: bool,
    floor: float,
    ceiling: float,
) -> int:
    """Push the connected parts of one side of a staircase; return how many regions wait."""
    top = int(regions[waiting - 1, END]) if waiting else 0
    joins_from = np.iinfo(np.int32).max
    for k in range(length):
        start = cuts[k] if upper else parent[k, START]
        stop = parent[k, STOP] if upper else cuts[k]
        if start == stop:
            joins_from = np.iinfo(np.int32).max
            continue
        if stop <= joins_from:
            regions[waiting, FIRST] = top
            regions[waiting, FLOOR] = floor
            regions[waiting, CEILING] = ceiling
            waiting += 1
        spans[top, ROW], spans[top, START], spans[top, STOP] = parent[k, ROW], start, stop
        top += 1
        regions[waiting - 1, END] = top
        joins_from = start
    return waiting


@kernel(**_OPTIONS)
def split_regions(
    values: Floats,
    weights: Floats | None,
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

        for k in range(end - first):
            for field in range(3):
                parent[k, field] = spans[first + k, field]
        waiting = _push_side(
            spans, regions, waiting, parent, end - first, cuts, False, floor, level
        )
        waiting = _push_side(
            spans, regions, waiting, parent, end - first, cuts, True, level, ceiling
        )
    return waiting

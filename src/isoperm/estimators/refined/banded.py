"""These kernels work on a matrix of chances that keeps only a band of levels for each member.

``bands[j]`` holds the first level at which member j may be, the end of that range, and where
its chances start in the flat array ``chances``. Ranges are whole multiples of ``LANES``.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import ArrayLike, NDArray

from isoperm.arrays import Floats
from isoperm.jit import kernel
from isoperm.threads import over_slices

Integers = NDArray[np.intp]

#: One vector operation takes so many doubles.
LANES = 8
FIRST, END, START = 0, 1, 2

# An unsigned index spares the test for a negative one.
_u = np.uint64
# The kernels allocate nothing, so they need not count references to their arrays.
_OPTIONS: dict[str, Any] = {"nogil": True, "_nrt": False}


def _emit_add_lanes(_: Any, target: Any, at: Any, source: Any, start: Any, factor: Any) -> Any:
    """Emit ``target[at:][:LANES] += factor * source[start:][:LANES]`` as one vector operation.

    The compiler does not vectorise so short a loop by itself. Both arrays are flat doubles.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector = ir.VectorType(ir.DoubleType(), LANES)

        def address(position: int) -> Any:
            array = context.make_array(signature.args[position])(
                context, builder, arguments[position]
            )
            return builder.bitcast(
                builder.gep(array.data, [arguments[position + 1]]), vector.as_pointer()
            )

        factors = ir.Constant(vector, None)
        for lane in range(LANES):
            factors = builder.insert_element(factors, arguments[4], ir.IntType(32)(lane))
        term = builder.fmul(factors, builder.load(address(2), align=8))
        builder.store(builder.fadd(builder.load(address(0), align=8), term), address(0), align=8)

    return types.void(target, types.intp, source, types.intp, types.float64), emit


_add_lanes: Any = intrinsic(_emit_add_lanes)


@kernel(**_OPTIONS)
def find_bands(block: Floats, members: Integers, offset: int, bands: Integers) -> None:
    """Write the first and the end of the members' bands. ``block`` starts at level ``offset``."""
    for k, member in enumerate(members):
        first, end = 0, block.shape[1]
        while first < end - 1 and block[k, first] == 0:
            first += 1
        while end - 1 > first and block[k, end - 1] == 0:
            end -= 1
        bands[member, FIRST] = (offset + first) // LANES * LANES
        bands[member, END] = (offset + end + LANES - 1) // LANES * LANES


@kernel(**_OPTIONS)
def pack(block: Floats, members: Integers, offset: int, bands: Integers, chances: Floats) -> None:
    """Copy the members' bands from ``block`` into ``chances``, which starts as zeros."""
    for k, member in enumerate(members):
        first, end, start = bands[member, FIRST], bands[member, END], bands[member, START]
        for level in range(max(first, offset), min(end, offset + block.shape[1])):
            chances[start + level - first] = block[k, level - offset]


def aligned_zeros(length: int) -> Floats:
    """Make zeros that start on a cache line, so that no vector straddles two."""
    room = np.zeros(length + LANES)
    skip = -(room.ctypes.data // room.itemsize) % LANES
    return room[skip : skip + length]


@kernel(**_OPTIONS)
def add_by_level(
    rows: Integers,
    starts: NDArray[np.int64],
    columns: NDArray[np.int32],
    counts: Floats,
    sums: Floats,
    bands: Integers,
    chances: Floats,
    scratch: Floats,
    out: Floats,
) -> None:
    """Write each row's sums and counts, weighted by the columns' chances of each level.

    ``scratch`` holds two zeros for each level, rounded up to whole ``LANES``: a run of sums,
    that run's counts, the next run of sums, and so on. It is left as zeros.
    """
    for k in range(len(rows)):
        for cell in range(_u(starts[rows[k]]), _u(starts[rows[k] + 1])):
            column, total, count = _u(columns[cell]), sums[cell], counts[cell]
            level, end, start = bands[column, FIRST], bands[column, END], bands[column, START]
            while True:
                _add_lanes(scratch, 2 * level, chances, start, total)
                _add_lanes(scratch, 2 * level + LANES, chances, start, count)
                level += LANES
                start += LANES
                if level >= end:
                    break
        for first in range(0, out.shape[2], LANES):
            for lane in range(min(LANES, out.shape[2] - first)):
                out[0, k, _u(first + lane)] = scratch[_u(2 * first + lane)]
                out[1, k, _u(first + lane)] = scratch[_u(2 * first + LANES + lane)]
        for place in range(len(scratch)):
            scratch[place] = 0.0


@kernel(**_OPTIONS, fastmath={"reassoc", "contract"})
def expected_entries(
    profiles: Floats,
    bands: Integers,
    chances: Floats,
    rows: NDArray[np.int32],
    columns: NDArray[np.int32],
    out: Floats,
) -> None:
    """``out[k]`` is the mean of ``profiles[rows[k]]`` over the levels of member ``columns[k]``."""
    for k in range(len(out)):
        row, column = _u(rows[k]), _u(columns[k])
        level, start = bands[column, FIRST], bands[column, START]
        end = min(bands[column, END], profiles.shape[1])
        total = 0.0
        while level + LANES <= end:
            for lane in range(LANES):  # a fixed length, which the compiler unrolls
                total += profiles[row, _u(level + lane)] * chances[_u(start + lane)]
            level += LANES
            start += LANES
        for lane in range(end - level):
            total += profiles[row, _u(level + lane)] * chances[_u(start + lane)]
        out[k] = total


def entries(
    profiles: Floats, bands: Integers, chances: Floats, *, rows: ArrayLike, columns: ArrayLike
) -> Floats:
    """Run :func:`expected_entries` on all threads."""
    i, j = (np.require(part, np.int32, ["C", "W"]) for part in (rows, columns))
    out = np.empty(len(i))

    def fill_in(part: slice) -> None:
        expected_entries(profiles, bands, chances, rows=i[part], columns=j[part], out=out[part])

    over_slices(fill_in, len(out), len(out))
    return out


def products(left: Floats, right: Floats, *, rows: ArrayLike, columns: ArrayLike) -> Floats:
    """Give ``(left @ right.T)[rows, columns]``, without the whole product: every band is full."""
    size, width = right.shape
    bands = np.zeros((size, 3), np.intp)
    bands[:, END], bands[:, START] = width, width * np.arange(size)
    return entries(np.ascontiguousarray(left), bands, right.ravel(), rows=rows, columns=columns)

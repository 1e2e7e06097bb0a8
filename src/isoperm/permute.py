"""Permute and transpose large matrices quickly."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from isoperm.jit import kernel


@kernel(nogil=True)
def _gather(
    matrix: NDArray[Any], rows: NDArray[np.uintp], columns: NDArray[np.uintp], out: NDArray[Any]
) -> None:
    for i, row in enumerate(rows):
        source, target = matrix[row], out[i]
        for j, column in enumerate(columns):
            target[j] = source[column]


def rearranged(
    matrix: NDArray[Any], row_order: NDArray[np.intp], column_order: NDArray[np.intp]
) -> NDArray[Any]:
    """Give ``matrix[np.ix_(row_order, column_order)]``. Only doubles and bytes have a kernel."""
    rows, columns = row_order.astype(np.uintp), column_order.astype(np.uintp)
    compiled = matrix.size >= 2**12 and matrix.dtype in (np.float64, np.uint8)
    if not compiled or rows.max() >= matrix.shape[0] or columns.max() >= matrix.shape[1]:
        return matrix.take(row_order, axis=0).take(column_order, axis=1)
    source = np.ascontiguousarray(matrix).view()
    source.flags.writeable = False  # so that one compiled version serves all
    result = np.empty((len(rows), len(columns)), matrix.dtype)
    _gather(source, rows, columns, result)
    return result


def transposed(matrix: NDArray[Any]) -> NDArray[Any]:
    """Make ``matrix.T.copy()`` by tiles. Whole columns of a large matrix evict one another."""
    result, (down, across) = np.empty(matrix.shape[::-1], matrix.dtype), (256, 128)
    room = np.empty((down, across + 8), matrix.dtype)  # the padding spreads it over the cache
    for top in range(0, len(matrix), down):
        for left in range(0, matrix.shape[1], across):
            part = matrix[top : top + down, left : left + across]
            tile = room[: len(part), : part.shape[1]]
            tile[:] = part
            result[left : left + across, top : top + down] = tile.T
    return result

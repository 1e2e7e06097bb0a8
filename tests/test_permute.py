import numpy as np
import pytest

from isoperm.permute import rearranged, transposed

SHAPES = [(1, 1), (3, 1500), (130, 7), (600, 513)]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("dtype", [np.uint8, np.int16, np.float64])
def test_they_agree_with_numpy(shape, dtype, rng):
    matrix = rng.integers(200, size=shape).astype(dtype)
    rows, columns = rng.permutation(shape[0]), rng.permutation(shape[1])[::-1]
    for given in (matrix, matrix[::-1], np.asfortranarray(matrix)):
        for result, expected in (
            (rearranged(given, rows, columns), given[np.ix_(rows, columns)]),
            (transposed(given), given.T),
        ):
            assert np.array_equal(result, expected) and result.dtype == dtype
            assert result.flags.writeable and given.flags.writeable


def test_a_position_outside_the_matrix_never_reaches_compiled_code():
    matrix, order = np.arange(1e4).reshape(100, 100), np.arange(100)
    assert np.array_equal(rearranged(matrix, order - 1, order), matrix[order - 1])
    for rows, columns in ((order + 1, order), (order, order + 1)):
        with pytest.raises(IndexError):
            rearranged(matrix, rows, columns)

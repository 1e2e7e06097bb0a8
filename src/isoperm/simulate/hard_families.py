"""Families on which orders are hard to find, for measuring an estimator's worst error.

The worst matrix changes with n, N and the estimator, so each family has a scale to vary.
"""

import numpy as np

from isoperm.simulate.families import Floats, Shape


def bands(shape: Shape, rng: np.random.Generator, count: int = 4, amplitude: float = 1.0) -> Floats:
    """``count`` bands of equal width along i + j, which rise by ``amplitude / count`` each.

    Their middle is 1/2. The default has the entries 1/8, 3/8, 5/8 and 7/8 of Liu and Moitra
    (2020), and two bands are noisy sorting with the gap ``amplitude / 4``. A cell on the edge
    between two bands gets their mean.
    """
    if not isinstance(count, int | np.integer) or count < 1:
        raise ValueError(f"count must be a positive whole number; got {count!r}")
    if not (amplitude >= 0 and amplitude * (count - 1) <= count):
        raise ValueError(f"the amplitude {amplitude!r} takes {count} bands out of [0, 1]")
    n_rows, n_columns = shape
    # count (x + y) / 2, times the denominator: in integers, so that the edges are met exactly.
    down, across = (2 * np.arange(n_rows) + 1) * n_columns, (2 * np.arange(n_columns) + 1) * n_rows
    place, width = np.add.outer(count * down, count * across), 4 * n_rows * n_columns
    half_steps = place // width + (place - 1) // width
    return 0.5 + amplitude * (half_steps + 1 - count) / (2 * count)


def block_chain(
    shape: Shape,
    rng: np.random.Generator,
    group: int | None = None,
    exponent: float = 0.5,
    gap: float = 0.45,
) -> Floats:
    """1/2 + gap beyond the anti-diagonal of groups, and in the upper quarter of each block on it.

    The rest is 1/2 - gap. A group has ``group`` rows, by default n1 to the ``exponent``, and the
    same share of the columns; the last may be short. Its halves differ in few columns.
    """
    if not 0 <= exponent <= 1:
        raise ValueError(f"exponent must lie in [0, 1]; got {exponent!r}")
    if not 0 <= gap <= 0.5:
        raise ValueError(f"gap must lie in [0, 1/2]; got {gap!r}")
    size = round(shape[0] ** exponent) if group is None else group
    if not isinstance(size, int | np.integer) or size < 1:
        raise ValueError(f"group must be a positive whole number; got {group!r}")
    rows, columns = ((2 * np.arange(n) + 1) * shape[0] // (n * size) for n in shape)  # half-groups
    beyond = np.add.outer(rows // 2, columns // 2) - (shape[0] - 1) // size
    high = (beyond > 0) | (beyond == 0) & np.logical_and.outer(rows % 2, columns % 2)
    return np.where(high, 0.5 + gap, 0.5 - gap)

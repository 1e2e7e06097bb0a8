"""Orders are hard to find in these families, which serve to measure an estimator's worst error.

The worst matrix changes with n, N and the estimator, so each family has a scale to vary.
"""

import numpy as np

from isoperm.arrays import Floats
from isoperm.simulate.families import Shape, additive, noisy_sorting

#: This keeps rounding errors from lifting the cells that lie exactly on a step's edge.
_ROUNDING = 1e-12


def bands(shape: Shape, rng: np.random.Generator, count: int = 4, amplitude: float = 1.0) -> Floats:
    """Make ``count`` equally wide bands along i + j, which rise by ``amplitude / count`` each.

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
    """Put 1/2 + gap beyond the anti-diagonal of groups, and in the top quarter of its blocks.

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


def _beyond_anti_diagonal(shape: Shape) -> Floats:
    """Measure each cell's signed distance from the anti-diagonal, in rows, with an exact 0."""
    n_rows, n_columns = shape
    down, across = (2 * np.arange(n_rows) + 1) * n_columns, (2 * np.arange(n_columns) + 1) * n_rows
    return (np.add.outer(down, across) - 2 * n_rows * n_columns) / (2 * n_columns)


def step_on_ramp(
    shape: Shape, rng: np.random.Generator, step: float = 0.5, ramp: float = 0.5
) -> Floats:
    """Jump by ``step`` beyond the anti-diagonal, on a plane that rises by ``ramp`` in all.

    The entries are centred on 1/2. Without a ramp, neighbouring rows differ in a single cell.
    """
    if not (step >= 0 and ramp >= 0 and step + ramp <= 1):
        raise ValueError(f"step and ramp must be shares of [0, 1]; got {step!r} and {ramp!r}")
    return (
        (1 - step - ramp) / 2
        + step * (_beyond_anti_diagonal(shape) > 0)
        + ramp * additive(shape, rng)
    )


def step(
    shape: Shape, rng: np.random.Generator, low: float = 0.14, high: float = 1.0, bend: float = 1.0
) -> Floats:
    """Put ``high`` where x^bend + y^bend exceeds 1, and else ``low``. x and y lie in (0, 1)."""
    if not 0 <= low <= high <= 1:
        raise ValueError(f"low and high must rise within [0, 1]; got {low!r} and {high!r}")
    if not bend > 0:
        raise ValueError(f"bend must be positive; got {bend!r}")
    down, across = (((np.arange(n) + 0.5) / n) ** bend for n in shape)
    return np.where(np.add.outer(down, across) > 1 + _ROUNDING, float(high), float(low))


def framed(shape: Shape, rng: np.random.Generator, height: float = 0.4) -> Floats:
    """Frame faint noisy sorting with one outlying row and one outlying column at each end.

    The last are 1/2 + ``height`` and the first 1/2 - ``height``. The gap of the rest is 4 over
    the root of the longer side, and at most ``height``.
    """
    if not 0 <= height <= 0.5:
        raise ValueError(f"height must lie in [0, 1/2]; got {height!r}")
    matrix = noisy_sorting(shape, rng, gap=min(4 / max(shape) ** 0.5, height))
    matrix[-1] = matrix[:, -1] = 0.5 + height
    matrix[0] = matrix[:, 0] = 0.5 - height
    return matrix


def offset_blocks(shape: Shape, rng: np.random.Generator, offset: int = 1) -> Floats:
    """Make 8 x 8 blocks, 0.15 up to their anti-diagonal and 0.85 beyond it.

    Each jump comes ``offset`` columns early, so it falls inside a group of equally many columns.
    """
    if not isinstance(offset, int | np.integer) or offset < 0:
        raise ValueError(f"offset must be a whole number, at least 0; got {offset!r}")
    rows = 8 * (np.arange(shape[0]) + 0.5) // shape[0]
    columns = 8 * (np.arange(shape[1]) + 0.5 + offset) // shape[1]
    return np.where(np.add.outer(rows, np.minimum(columns, 7)) >= 8, 0.85, 0.15)


def strip(shape: Shape, rng: np.random.Generator, share: float = 0.06) -> Floats:
    """Put 0, then 1/2 within ``share`` x n1 rows of the anti-diagonal, then 1.

    On a coarse grid it passes for a steep logistic matrix.
    """
    if not 0 <= share <= 1:
        raise ValueError(f"share must lie in [0, 1]; got {share!r}")
    distance = _beyond_anti_diagonal(shape)
    return 0.5 + 0.5 * np.sign(distance) * (np.abs(distance) > share * shape[0])


def thin_corners(shape: Shape, rng: np.random.Generator, reach: float = 0.6) -> Floats:
    """Join the blocks [[0, T], [T, 1]], where T is 1/2 but for two corners under hyperbolas.

    The i-th row of a square T starts with zeros for ``reach`` / i of its length, and the i-th last
    ends with as many ones. So most rows differ in few cells, and a logistic model nearly fits.
    """
    if not 0 <= reach <= 1:
        raise ValueError(f"reach must lie in [0, 1]; got {reach!r}")

    def corners(n_rows: int, n_columns: int) -> Floats:
        products = np.outer(np.arange(1, n_rows + 1), np.arange(1, n_columns + 1))
        low = products <= reach * min(n_rows, n_columns)
        return 0.5 - 0.5 * low + 0.5 * low[::-1, ::-1]

    top, left = shape[0] // 2, shape[1] // 2
    bottom, right = shape[0] - top, shape[1] - left
    return np.block(
        [
            [np.zeros((top, left)), corners(top, right)],
            [corners(bottom, left), np.ones((bottom, right))],
        ]
    )


def sawtooth(shape: Shape, rng: np.random.Generator, teeth: int = 32) -> Floats:
    """Make ``teeth`` x ``teeth`` blocks, 0.2 up to their anti-diagonal, and 0.85 beyond it.

    Each block on it has a high triangle in its corner, over all its rows and a quarter of its
    columns. So the rows of a block differ only on a much finer scale than the blocks do.
    """
    if not isinstance(teeth, int | np.integer) or teeth < 1:
        raise ValueError(f"teeth must be a positive whole number; got {teeth!r}")
    (rows, down), (columns, across) = (
        np.divmod(teeth * (np.arange(n) + 0.5) / n, 1) for n in shape
    )
    beyond = np.add.outer(rows, columns) - (teeth - 1)
    high = (beyond > 0) | (beyond == 0) & (np.add.outer(down / 4, across) > 1)
    return np.where(high, 0.85, 0.2)


def place_chances(width: int) -> Floats:
    """Give the chances that a line of so many cells has 0, 1, ... low ones before it steps up."""
    density = np.sin(np.pi * (np.arange(width + 1) + 0.5) / (width + 1)) ** 0.5
    return density / density.sum()


def change_points(
    shape: Shape, rng: np.random.Generator, share: float = 0.25, jump: float = 0.4
) -> Floats:
    """Use two values ``jump`` apart around 1/2, the low one in both axes' first ``share``.

    Each later row steps up at a random place among those first columns, and each later column
    among those first rows. The places have a density proportional to sin^(1/2).
    """
    if not (0 <= share <= 1 and 0 <= jump <= 1):
        raise ValueError(f"share and jump must lie in [0, 1]; got {share!r} and {jump!r}")
    high = np.ones(shape, bool)
    for lines in (high, high.T):
        first, width = (round(share * length) for length in lines.shape)
        places = rng.choice(width + 1, len(lines) - first, p=place_chances(width))
        lines[:first, :width] = False
        lines[first:, :width] = np.arange(width) >= np.sort(places)[::-1, None]
    return np.where(high, 0.5 + jump / 2, 0.5 - jump / 2)

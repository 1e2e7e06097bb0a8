"""We chose these families of bivariate isotonic matrices with entries in [0, 1]."""

import numpy as np

from isoperm.arrays import Floats

Shape = tuple[int, int]


def _grid(shape: Shape) -> tuple[Floats, Floats]:
    """Give the midpoints x of the rows (as a column) and y of the columns, in (0, 1)."""
    x, y = ((np.arange(length) + 0.5) / length for length in shape)
    return x[:, None], y


def noisy_sorting(shape: Shape, rng: np.random.Generator, gap: float = 0.4) -> Floats:
    """Put 1/2 + gap below the anti-diagonal and 1/2 - gap above it: the paper's tight case."""
    n_rows, n_columns = shape
    # The sign of x + y - 1, in integers so that the anti-diagonal is met exactly.
    down, across = (2 * np.arange(n_rows) + 1) * n_columns, (2 * np.arange(n_columns) + 1) * n_rows
    edge = 2 * n_rows * n_columns - down[:, None]
    matrix = np.where(across > edge, 0.5 + gap, 0.5 - gap)
    matrix[across == edge] = 0.5
    return matrix


def staircase(shape: Shape, rng: np.random.Generator, steps: int = 3) -> Floats:
    """Make equal groups of rows and of columns, with entries rising evenly from 0.1 to 0.9."""
    x, y = _grid(shape)
    return 0.1 + 0.4 * (np.floor(steps * x) + np.floor(steps * y)) / max(steps - 1, 1)


def logistic(shape: Shape, rng: np.random.Generator, slope: float = 4.0) -> Floats:
    """Follow the Rasch and Bradley-Terry model, with evenly spaced parameters."""
    x, y = _grid(shape)
    return 1 / (1 + np.exp(-slope * (x + y - 1)))


def additive(shape: Shape, rng: np.random.Generator) -> Floats:
    """Give each cell (x + y) / 2."""
    x, y = _grid(shape)
    return (x + y) / 2


def maximum(shape: Shape, rng: np.random.Generator) -> Floats:
    """Give each cell max(x, y)."""
    return np.maximum(*_grid(shape))


def sparse_bump(
    shape: Shape, rng: np.random.Generator, height: float = 0.4, rows: int | None = None
) -> Floats:
    """Start from 1/2, and raise some ``rows`` (by default half) in sqrt(n2) columns.

    That is too few columns for the row sums to notice.
    """
    matrix = np.full(shape, 0.5)
    first_row = shape[0] // 2 if rows is None else max(shape[0] - rows, 0)
    matrix[first_row:, shape[1] - round(shape[1] ** 0.5) :] += height
    return matrix


def random_isotonic(shape: Shape, rng: np.random.Generator, layers: int = 8) -> Floats:
    """Average the indicators of random upper sets, each cut by a random staircase."""
    x, y = _grid(shape)
    total = np.zeros(shape, np.min_scalar_type(layers))
    for _ in range(layers):
        # The boundary is piecewise linear, and is drawn before the size is looked at.
        knots = np.sort(rng.uniform(-0.25, 1.25, 6))[::-1]
        total += y > np.interp(x, np.linspace(0, 1, len(knots)), knots)
    return total / layers

"""The parametric baseline is the Rasch model, or Bradley-Terry for comparisons, with a ridge.

A cell's mean is ``link(row effect + column effect)``. For comparisons the column effects are
minus the row effects. Outcomes outside [0, 1] get the identity link, and so an additive model.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import LinearOperator, cg

from isoperm.arrays import Floats
from isoperm.estimators.effects import Effects
from isoperm.estimators.meta import orders_by, project_along
from isoperm.estimators.problem import Estimate, Problem
from isoperm.jit import kernel
from isoperm.observations import Cells, Observations
from isoperm.threads import over_slices

#: Newton's method takes at most so many steps, and none moves a log odds further than this.
_MAX_STEPS = 200
_LONGEST_STEP = 2.0
#: This ridge on the mean effect keeps it finite when every outcome is the same.
_MEAN_PENALTY = 0.1


@kernel(nogil=True)
def _derivatives(
    starts: NDArray[np.int64],
    columns: NDArray[np.int32],
    counts: Floats,
    sums: Floats,
    row_effects: Floats,
    column_effects: Floats,
    logit: bool,
    slopes: Floats,
    curvatures: Floats,
) -> None:
    """Write the first and second derivatives of each cell's loss."""
    # exp(-a - b) factorises, which saves an exponential for every cell.
    column_odds = np.exp(-column_effects) if logit else column_effects
    for row in range(len(row_effects)):
        row_odds = math.exp(-row_effects[row]) if logit else 0.0
        for cell in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            if logit:
                mean = 1 / (1 + row_odds * column_odds[columns[cell]])
                curvatures[cell] = counts[cell] * mean * (1 - mean)
            else:
                mean = row_effects[row] + column_effects[columns[cell]]
                curvatures[cell] = counts[cell]
            slopes[cell] = counts[cell] * mean - sums[cell]


@kernel(nogil=True, fastmath={"reassoc", "contract"})
def _add_products(
    starts: NDArray[np.int64],
    columns: NDArray[np.int32],
    entries: Floats,
    down: Floats,
    across: Floats,
    by_row: Floats,
    by_column: Floats,
) -> None:
    """Add ``table @ across`` to ``by_row``, and ``down @ table`` to ``by_column`` unless empty."""
    for row in range(len(by_row)):
        first, end = np.uint64(starts[row]), np.uint64(starts[row + 1])
        total, factor = 0.0, down[row]
        for cell in range(first, end):
            total += entries[cell] * across[np.uint64(columns[cell])]
        by_row[row] += total
        if len(by_column):
            for cell in range(first, end):
                by_column[np.uint64(columns[cell])] += factor * entries[cell]


def margins_of(cells: Cells, entries: Floats) -> tuple[Floats, Floats]:
    """Add up one entry for each observed cell, by row and by column."""
    down, across = np.ones(cells.shape[0]), np.ones(cells.shape[1])
    by_row, by_column = np.zeros(cells.shape[0]), np.zeros(cells.shape[1])
    _add_products(cells.starts, cells.columns, entries, down, across, by_row, by_column)
    return by_row, by_column


def _newton_step(
    cells: Cells, model: Effects, comparisons: bool, dispersion: float, tolerance: float
) -> tuple[Floats, Floats, float]:
    """Give the step in (rows, columns), the curvature along each effect, and the residual."""
    n_rows = cells.shape[0]
    slopes, curvatures = np.empty((2, len(cells.counts)))
    over_slices(
        lambda part: _derivatives(
            cells.starts[part.start : part.stop + 1],
            *(cells.columns, cells.counts, cells.sums, model.rows[part], model.columns),
            *(model.logit, slopes, curvatures),
        ),
        n_rows,
        len(slopes) // 4,
    )
    row_ridge, column_ridge = (dispersion * penalty for penalty in model.penalties)

    def ridge(effects: Floats) -> Floats:
        rows = effects[:n_rows]
        if comparisons:
            return row_ridge * rows
        centre = rows.sum() / n_rows
        on_rows = row_ridge * (rows - centre) + dispersion * _MEAN_PENALTY * centre / n_rows
        return np.concatenate([on_rows, column_ridge * effects[n_rows:]])

    effects = model.rows if comparisons else np.concatenate([model.rows, model.columns])
    size = len(effects)

    def products(entries: Floats, values: Floats) -> Floats:
        """For each effect, add up its cells' entries times the value of the cell's other effect."""
        out = np.zeros(size)
        down, across = (values, values) if comparisons else (values[:n_rows], values[n_rows:])
        _add_products(
            cells.starts, cells.columns, entries, down, across, out[:n_rows], out[n_rows:]
        )
        return out

    diagonal = products(curvatures, np.ones(size))

    def hessian(move: Floats) -> Floats:
        cross = products(curvatures, -move if comparisons else move)
        return diagonal * move + cross + ridge(move)

    scaling = diagonal + np.where(np.arange(size) < n_rows, row_ridge, column_ridge)
    step, _ = cg(
        LinearOperator((size, size), hessian, dtype=np.float64),
        -products(slopes, np.ones(size)) - ridge(effects),
        M=LinearOperator((size, size), lambda vector: vector / scaling, dtype=np.float64),
        rtol=min(max(tolerance, 1e-3), 0.05),
        atol=1e-3 * tolerance * min(row_ridge, 1.0),
    )
    residual = 0.0 if model.logit else float(slopes @ (slopes / cells.counts))
    if comparisons:
        step, diagonal = np.concatenate([step, -step]), np.tile(diagonal, 2)
    return step, diagonal / dispersion, residual


def _evidence_penalty(effects: Floats, curvature: Floats, penalty: float) -> tuple[float, float]:
    """Give the penalty of MacKay's rule, with one prior effect of size 1, and the freedom."""
    squares = float(((effects - effects.mean()) ** 2).sum())
    freedom = float((curvature / (curvature + penalty)).sum())
    return (freedom + 1) / (squares + 1), freedom


def has_no_upsets(observations: Observations) -> bool:
    """Say whether some order of the items agrees with every single game."""
    cells = observations.cells
    if not observations.comparisons or ((cells.sums > 0) & (cells.sums < cells.counts)).any():
        return False
    wins = cells.table(cells.sums).copy()
    wins.eliminate_zeros()
    return bool(connected_components(wins, connection="strong")[0] == cells.shape[0])


def fit_effects(
    observations: Observations,
    penalty: float | tuple[float, float] | None = None,
    tolerance: float = 1e-10,
) -> Effects:
    """Minimise the negative log-likelihood + penalty / 2 x squared effects, by Newton's method.

    Without a ``penalty`` each axis gets the one that empirical Bayes suggests.
    """
    n_rows, n_columns = observations.shape
    if penalty is None and has_no_upsets(observations):
        # The likelihood then has no maximum, and an ordinary ridge would flatten the middle
        # of a long chain. Take the order from a very weak one, and the spread from the prior.
        model = fit_effects(observations, 4 / n_rows**2, tolerance)
        rows = model.rows / max(model.rows.std(), 1.0)
        precision = 1 + observations.margins[0][0] / 4
        return replace(
            model, rows=rows, columns=-rows, row_precision=precision, column_precision=precision
        )

    logit = observations.in_unit_interval
    offset, scale = (0.0, 1.0) if logit else _location_and_scale(observations)
    row_penalty, column_penalty = np.broadcast_to(1.0 if penalty is None else penalty, 2).tolist()
    start = *_first_guess(observations), np.ones(n_rows), np.ones(n_columns)
    model = Effects(*start, (row_penalty, column_penalty), logit, offset, scale, False)
    cells = model.standardised(observations.cells)
    dispersion, tuning = 1.0, penalty is None
    for steps in range(_MAX_STEPS):
        step, curvature, residual = _newton_step(
            cells, model, observations.comparisons, dispersion, tolerance
        )
        longest = float(np.abs(step).max())
        if logit and longest > _LONGEST_STEP:
            step *= _LONGEST_STEP / longest
        rows, columns = model.rows + step[:n_rows], model.columns + step[n_rows:]
        penalties = model.penalties
        if tuning:
            penalties, freedom = zip(
                _evidence_penalty(rows, curvature[:n_rows], penalties[0]),
                _evidence_penalty(columns, curvature[n_rows:], penalties[1]),
                strict=True,
            )
            if not logit:
                dispersion = (residual + 1) / (max(len(cells.counts) - sum(freedom), 0) + 1)
            moved = np.abs(np.log(np.divide(penalties, model.penalties))).max()
            tuning = max(moved, longest) > max(tolerance, 0.01) and steps < _MAX_STEPS // 4
        model = replace(
            model,
            rows=rows,
            columns=columns,
            row_precision=curvature[:n_rows] + penalties[0],
            column_precision=curvature[n_rows:] + penalties[1],
            penalties=penalties,
        )
        if not tuning and longest <= tolerance:
            return replace(model, converged=True)
    return model


def _first_guess(observations: Observations) -> tuple[Floats, Floats]:
    """Start from the margins' log odds, which saves a Newton step or two."""
    if not observations.in_unit_interval:
        return np.zeros(observations.shape[0]), np.zeros(observations.shape[1])
    rows, columns = (
        np.log((sums + 2) / (counts - sums + 2)) for counts, sums in observations.margins
    )
    return rows, -rows if observations.comparisons else columns - columns.mean()


def _location_and_scale(observations: Observations) -> tuple[float, float]:
    """Say what to subtract from real outcomes, and divide them by, to make them of size 1."""
    cells = observations.cells
    deviations = cells.sums / cells.counts - observations.mean
    largest = float(np.abs(deviations).max()) or 1.0
    variance = np.average((deviations / largest) ** 2, weights=cells.counts)
    return observations.mean, largest * math.sqrt(variance) or 1.0


def logistic(problem: Problem, penalty: float | None = None) -> Estimate:
    """Fit the model. With a known order of the columns, its matrix is projected along that."""
    if penalty is not None and not (isinstance(penalty, int | float) and 0 < penalty < math.inf):
        raise ValueError(f"penalty must be a positive number; got {penalty!r}")
    model = fit_effects(problem.observations, penalty)
    estimate = estimate_from_effects(problem, model)
    return estimate if penalty is None else replace(estimate, effects=None)


def estimate_from_effects(problem: Problem, model: Effects) -> Estimate:
    row_order, column_order = orders_by(problem, model.rows, model.columns)

    def build_matrix() -> Floats:
        matrix = model.mean(np.add.outer(model.rows, model.columns))
        if problem.column_order is None:
            return np.clip(matrix, *problem.bounds, out=matrix)
        return project_along(problem, matrix, row_order, column_order)

    return Estimate(
        row_order,
        column_order,
        build_matrix,
        predict=lambda rows, columns: np.clip(model.predict(rows, columns), *problem.bounds),
        scores=model.scores,
        converged=model.converged,
        details={"penalties": model.penalties},
        effects=model,
    )

"""Estimates of the differences between rows, and their variances.

The logistic fit is only a point to expand about. One Newton step without its ridges compares the
rows within the columns that they share. The information is then a graph's Laplacian, and the
variance of a difference is the resistance between two rows: large across a weak link. It is
rescaled by the pair's own residuals, so it does not rest on the logistic form.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.linalg import inv

from isoperm.estimators.effects import Effects
from isoperm.metrics import Floats, Order
from isoperm.observations import Cells, Observations

#: Up to this many rows, every pair gets a variance of its own.
MOST_PAIRED = 1500
#: Made-up cells: of the pooled dispersion behind a pair's, and of the model's behind the pooled.
_PAIR_PRIOR = 12.0
_POOLED_PRIOR = 4.0
#: A row with n outcomes has tails like a normal law's whose variance is larger by this over n + 1.
_SMALL_SAMPLE = 1.0
_LEAST_WEIGHT = 1e-6
_FEWEST_REPEATS = 30
_BLOCK_CELLS = 4_000_000
_CELLS_AT_A_TIME = 2**16
_MOST_STEPS = 60


@dataclass(frozen=True)
class Differences:
    """Only differences of ``effects`` mean something, and only within one of the ``groups``."""

    effects: Floats
    groups: Order
    outcomes: Floats
    #: The variance that comes from each row's own outcomes, and the pooled version of it.
    own: Floats
    pooled: Floats
    #: The variance of each difference, its pooled version, and the effects' covariance.
    pairs: tuple[Floats, Floats, Floats] | None = None
    #: For too many rows, in place of ``pairs``: what each adds to any difference, beyond ``own``.
    shared: Floats | float = 0.0


def _weights_and_residuals(cells: Cells, model: Effects) -> tuple[Floats, Floats]:
    means, weights = model.at_cells(cells), cells.counts
    if model.logit:
        weights = np.maximum(means * (1 - means), _LEAST_WEIGHT)
        weights *= cells.counts
    means *= cells.counts
    return weights, np.subtract(cells.sums, means, out=means)


class _Graph:
    """The information about the rows, once the columns are profiled out.

    It is built in place, with one array of the cells beside the weights and the residuals, since
    this is where the ranking of large data needs most memory.
    """

    def __init__(self, observations: Observations, model: Effects, axis: int) -> None:
        cells = model.standardised(observations.cells)
        weights, residuals = _weights_and_residuals(cells, model)
        self.games = observations.comparisons

        def table(entries: Floats) -> Any:
            return cells.table(entries).T if axis else cells.table(entries)

        self.weights = table(weights)
        n_rows, n_columns = self.weights.shape
        ones = np.ones(n_columns)
        self.total = self.weights @ ones
        self.inverse = np.zeros(n_columns)
        if self.games:
            kept = weights.copy()
        else:
            row, column = (cells.columns, cells.rows) if axis else (cells.rows, cells.columns)

            def by_column(entries: Floats) -> Floats:
                return np.ones(n_rows) @ table(entries)

            totals = by_column(weights)
            np.divide(1, totals, out=self.inverse, where=totals > 0)
            # A column's residual is shared out by the rows' mean weights. The cells' own weights
            # depend on that residual, which would double the difference between just two rows.
            outcomes = observations.margins[axis][0]
            parts = (self.total / np.where(outcomes > 0, outcomes, 1))[row]
            parts *= cells.counts
            excess = by_column(residuals) / np.where(totals > 0, by_column(parts), 1)
            kept = parts  # each block is overwritten once it has been used
            for start in range(0, len(weights), _CELLS_AT_A_TIME):
                at = slice(start, start + _CELLS_AT_A_TIME)
                residuals[at] -= parts[at] * excess[column[at]]
                kept[at] = weights[at] * np.maximum(1 - weights[at] * self.inverse[column[at]], 0)
        self.diagonal = np.maximum(table(kept) @ ones, 1e-9 * self.total + 1e-200)
        #: The number of equally informative cells that each row's are worth.
        squares = table(np.square(kept, out=kept)) @ ones
        self.size = np.divide(self.diagonal**2, squares, out=np.zeros(n_rows), where=squares > 0)
        self.residuals = table(residuals)
        self.score = self.residuals @ ones
        self.squares = table(np.square(residuals, out=kept)) @ ones

    def times(self, vectors: Floats) -> Floats:
        across = vectors if self.games else self.inverse[:, None] * (self.weights.T @ vectors)
        return self.total[:, None] * vectors - self.weights @ across

    def laplacian(self) -> Floats:
        links = self.weights.toarray() if self.games else _gram(self.weights, self.inverse)
        return np.diag(self.total) - links

    def noise(self, count: int, rng: np.random.Generator) -> Floats:
        """Vectors whose covariance is the Laplacian. A cell's sign is its row's x its column's."""
        down, across = (rng.choice([-1.0, 1.0], (side, count)) for side in self.weights.shape)
        links = self.weights
        roots = type(links)((np.sqrt(links.data), links.indices, links.indptr), links.shape)
        by_row, by_column = down * (roots @ across), across * (roots.T @ down)
        if self.games:
            return (by_row - by_column) / np.sqrt(2)
        return by_row - self.weights @ (self.inverse[:, None] * by_column)


def _gram(table: Any, scales: Floats) -> Floats:
    """``table @ diag(scales) @ table.T``, through dense blocks where the table is full enough."""
    n_rows, n_columns = table.shape
    if table.nnz < n_rows * n_columns / 20:
        return (table.multiply(scales) @ table.T).toarray()
    step, result = max(_BLOCK_CELLS // n_rows, 1), np.zeros((n_rows, n_rows))
    for start in range(0, n_columns, step):
        block = table[:, start : start + step].toarray() * np.sqrt(scales[start : start + step])
        result += block @ block.T
    return result


def _of_differences(covariance: Floats) -> Floats:
    variances = np.diag(covariance)
    return np.maximum(np.add.outer(variances, variances) - 2 * covariance, 0)


def _solved(graph: _Graph, targets: Floats) -> Floats:
    """Conjugate gradients for each column. A weak link shows only in a very small residual."""
    scaling = 1 / graph.diagonal[:, None]
    solution, residual, direction = np.zeros(targets.shape), targets.copy(), scaling * targets
    first = size = (residual * direction).sum(axis=0)
    for _ in range(_MOST_STEPS):
        if not (going := size > 1e-13 * first + 1e-20).any():
            break
        image = graph.times(direction)
        curvature = (direction * image).sum(axis=0)
        step = np.divide(size, curvature, out=np.zeros(len(size)), where=going & (curvature > 0))
        solution += step * direction
        residual -= step * image
        size, before = (scaling * residual**2).sum(axis=0), size
        direction = scaling * residual + size / np.maximum(before, 1e-300) * direction
    return solution


def _model_dispersion(observations: Observations, model: Effects) -> float:
    """The variance of an outcome over its weight, before the residuals are looked at."""
    repeats = observations.cells.counts.sum() - len(observations.cells.counts)
    if model.logit or not observations.scatter or repeats < 1:
        return 1.0
    return (observations.scatter / model.scale / model.scale + 1) / (repeats + 1)


def _least_dispersion(observations: Observations, model: Effects, weight: float) -> float:
    """What repeats of the cells show, where most outcomes are such. No pairing can remove it."""
    counts = observations.cells.counts
    repeats = counts.sum() - len(counts)
    if repeats < max(len(counts), _FEWEST_REPEATS):
        return 0.0
    if not observations.scatter:
        return float(model.logit and observations.scatter is None)
    return observations.scatter / model.scale / model.scale / repeats * counts.sum() / weight


def differences(
    observations: Observations,
    model: Effects,
    *,
    axis: int,
    groups: Order,
    rng: np.random.Generator,
) -> Differences:
    """Of the rows, or for ``axis=1`` of the columns. ``groups`` are the connected components."""
    graph, start = _Graph(observations, model, axis), (model.rows, model.columns)[axis]
    alone = (groups == 0) | (np.bincount(groups)[groups] == 1)
    diagonal = np.where(alone, 1.0, graph.diagonal)
    groups = np.unique(np.where(alone, -1 - np.arange(len(groups)), groups), return_inverse=True)[1]

    # A row's residuals have lost what its own effect was fitted to, and say little if it is small.
    used = diagonal / (diagonal + model.penalties[axis] * model.logit)
    freedom = np.where(alone, 0, np.maximum(graph.size - used, 0))
    kept = np.maximum(freedom / np.maximum(graph.size, 1), 0.1)
    if graph.games:
        # Both players were fitted to a game. The square judges it as if they had not been (HC3).
        opponents = np.minimum(graph.weights.power(2) @ (used / diagonal) / diagonal, 0.5)
        kept = np.maximum(kept * (1 - opponents), 0.1) ** 2
    if model.logit:
        freedom = np.minimum(freedom, 8 * diagonal)
    ratios = graph.squares / (kept * diagonal)
    independent = freedom * (0.5 if graph.games else 1 - 1 / max(len(groups), 2))
    pooled = (independent @ ratios + _POOLED_PRIOR * _model_dispersion(observations, model)) / (
        independent.sum() + _POOLED_PRIOR
    )
    least = _least_dispersion(observations, model, graph.total.sum())
    pooled = max(pooled, least)
    own = (freedom * ratios + _PAIR_PRIOR * pooled) / (freedom + _PAIR_PRIOR) / diagonal
    outcomes = observations.margins[axis][0]
    widened = own * (1 + _SMALL_SAMPLE / (outcomes + 1))
    found = Differences(
        effects=start, groups=groups, outcomes=outcomes, own=widened, pooled=pooled / diagonal
    )

    if len(groups) > MOST_PAIRED:
        graph.diagonal = diagonal
        probes = graph.noise(int(np.clip(20_000_000 // graph.weights.nnz, 5, 31)), rng)
        solved = _solved(graph, np.column_stack([graph.score, probes]) * ~alone[:, None])
        smooth = solved[:, 1:] - probes / diagonal[:, None]
        for probe in smooth.T:
            probe -= (np.bincount(groups, probe) / np.bincount(groups))[groups]
        shared = 2 * pooled * (smooth**2).mean(axis=1)
        return replace(found, effects=start + solved[:, 0], shared=shared)

    laplacian, unit = graph.laplacian() * np.outer(~alone, ~alone), diagonal**-0.5
    scaled = laplacian * np.outer(unit, unit)
    # Fixing each group's mean makes the matrix invertible, and changes no difference within one.
    level = np.sqrt(diagonal / np.bincount(groups, diagonal)[groups])
    scaled += np.outer(level, level) * np.equal.outer(groups, groups) + 1e-12 * np.eye(len(unit))
    covariance = inv(scaled, check_finite=False) * np.outer(unit, unit)
    effects = start + covariance @ np.where(alone, 0, graph.score)

    products = _gram(graph.residuals, np.ones(graph.residuals.shape[1]))
    if graph.games:  # a pair's own games are in both rows, with opposite signs
        products -= graph.residuals.toarray() ** 2
    seen = _of_differences(products / np.outer(diagonal * kept**0.5, diagonal * kept**0.5))
    expected = _of_differences(laplacian / np.outer(diagonal, diagonal))
    seen /= np.maximum(expected, 1e-9 * np.add.outer(1 / diagonal, 1 / diagonal))
    cells = np.minimum.outer(freedom, freedom)
    ratio = (cells * seen + _PAIR_PRIOR * pooled) / (cells + _PAIR_PRIOR)
    ratio = np.maximum(ratio, least) * np.add.outer(widened, widened) / np.add.outer(own, own)
    resistance = _of_differences(covariance)
    # What is beyond the pair's own comes from links. A variance of 4 is one game's, whose outcome
    # is far from normal, so it is widened like that of a row with few outcomes.
    links = np.maximum(resistance - expected, 0)
    pairs = (
        ratio * (resistance + model.logit * links * np.minimum(links / 4, 1)),
        pooled * resistance,
        pooled * covariance,
    )
    return replace(found, effects=effects, pairs=pairs)

"""Near a logistic fit, the outcomes' evidence on the rows is a score and a graph's Laplacian."""

from typing import Any

import numpy as np

from isoperm.arrays import Floats
from isoperm.estimators.effects import Effects
from isoperm.observations import Cells, Observations

_LEAST_WEIGHT = 1e-6
_BLOCK_CELLS = 4_000_000
_CELLS_AT_A_TIME = 2**16
_MOST_STEPS = 60


def _weights_and_residuals(cells: Cells, model: Effects) -> tuple[Floats, Floats]:
    means, weights = model.at_cells(cells), cells.counts
    if model.logit:
        weights = 1 - means
        weights *= means
        np.maximum(weights, _LEAST_WEIGHT, out=weights)
        weights *= cells.counts
    means *= cells.counts
    return weights, np.subtract(cells.sums, means, out=means)


class Graph:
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

        self.weights, self.counts = table(weights), table(cells.counts)
        self.outcomes, self._met = (observations.margins[side][0] for side in (axis, 1 - axis))
        n_rows, n_columns = self.weights.shape
        ones = np.ones(n_columns)
        self.total = self.weights @ ones
        self.inverse = np.zeros(n_columns)
        if self.games:
            kept = weights.copy()
        else:
            column = cells.rows if axis else cells.columns

            def by_column(entries: Floats) -> Floats:
                return np.ones(n_rows) @ table(entries)

            totals = by_column(weights)
            np.divide(1, totals, out=self.inverse, where=totals > 0)
            # A column's residual is shared out by the rows' mean weights. The cells' own weights
            # depend on that residual, which would double the difference between just two rows.
            parts = _over(self.total, self.outcomes)
            parts = parts[cells.columns] if axis else parts.repeat(np.diff(cells.starts))
            parts *= cells.counts
            excess = by_column(residuals) / np.where(totals > 0, by_column(parts), 1)
            kept = parts  # each block is overwritten once it has been used
            for start in range(0, len(weights), _CELLS_AT_A_TIME):
                at = slice(start, start + _CELLS_AT_A_TIME)
                own = column[at].astype(np.intp)  # NumPy would convert them for each look-up
                residuals[at] -= parts[at] * excess.take(own)
                kept[at] = weights[at] * np.maximum(1 - weights[at] * self.inverse.take(own), 0)
        self.diagonal = np.maximum(table(kept) @ ones, 1e-9 * self.total + 1e-200)
        #: The number of equally informative cells that each row's are worth.
        squares = table(np.square(kept, out=kept)) @ ones
        self.size = np.divide(self.diagonal**2, squares, out=np.zeros(n_rows), where=squares > 0)
        self.residuals = table(residuals)
        self.score = self.residuals @ ones
        self.squares = table(np.square(residuals, out=kept)) @ ones

    def row_means(self, values: Floats) -> Floats:
        """Average the columns' ``values`` over each row's outcomes."""
        return _over(self.counts @ values, self.outcomes)

    def column_means(self, values: Floats) -> Floats:
        return _over(self.counts.T @ values, self._met)

    def assortativity(self, values: Floats) -> float:
        """Correlate ``values`` between opponents, or between rows that share a column."""
        values = values - np.average(values, weights=self.outcomes)
        met = self.row_means(values if self.games else self.column_means(values))
        itself = 0 if self.games else np.count_nonzero(self._met) / self.counts.nnz
        weighted = self.outcomes * values
        return float(_over(weighted @ met, weighted @ values) - itself)

    def across(self, vectors: Floats) -> Floats:
        """Find how far the columns' effects fall when those of the rows rise by each vector."""
        return vectors if self.games else self.inverse[:, None] * (self.weights.T @ vectors)

    def times(self, vectors: Floats) -> Floats:
        return self.total[:, None] * vectors - self.weights @ self.across(vectors)

    def laplacian(self, in_bin: Any = None) -> Floats:
        """Build the Laplacian of the rows, or of the bins that the lines of ``in_bin`` mark."""
        if in_bin is None:
            links = self.weights.toarray() if self.games else gram(self.weights, self.inverse)
            return np.diag(self.total) - links
        merged = in_bin @ self.weights
        links = (merged @ in_bin.T).toarray() if self.games else gram(merged, self.inverse)
        return np.diag(in_bin @ self.total) - links

    def noise(self, count: int, rng: np.random.Generator) -> Floats:
        """Draw vectors whose covariance is the Laplacian.

        A cell's sign is its row's times its column's.
        """
        down, across = (rng.choice([-1.0, 1.0], (side, count)) for side in self.weights.shape)
        links = self.weights
        roots = type(links)((np.sqrt(links.data), links.indices, links.indptr), links.shape)
        by_row, by_column = down * (roots @ across), across * (roots.T @ down)
        if self.games:
            return (by_row - by_column) / np.sqrt(2)
        return by_row - self.weights @ (self.inverse[:, None] * by_column)


def _over(sums: Floats, counts: Floats) -> Floats:
    return sums / np.where(counts > 0, counts, 1)


def gram(table: Any, scales: Floats) -> Floats:
    """Compute ``table @ diag(scales) @ table.T``, by dense blocks if the table is full enough."""
    n_rows, n_columns = table.shape
    if table.nnz < n_rows * n_columns / 20:
        return (table.multiply(scales) @ table.T).toarray()
    step, result = max(_BLOCK_CELLS // n_rows, 1), np.zeros((n_rows, n_rows))
    for start in range(0, n_columns, step):
        block = table[:, start : start + step].toarray() * np.sqrt(scales[start : start + step])
        result += block @ block.T
    return result


def solved(graph: Graph, targets: Floats) -> Floats:
    """Solve for each column of ``targets`` by conjugate gradients.

    A weak link shows only in a very small residual.
    """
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

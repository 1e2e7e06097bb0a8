"""The result of :func:`isoperm.fit`."""

import warnings
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from isoperm.estimators.effects import Effects
from isoperm.estimators.noise import residual_deviation
from isoperm.estimators.problem import Estimate, Floats
from isoperm.estimators.rivals.logistic import fit_effects
from isoperm.metrics import Order
from isoperm.observations import Observations
from isoperm.ranking.ranks import components, rank_intervals, ranking_table, shared_ranks
from isoperm.threads import serial_blas
from isoperm.validation import require_dense_size


class Fit:
    """A fitted matrix. Everything costly is computed when it is first asked for.

    Attributes
    ----------
    method
        The name of the method.
    row_order, column_order
        Positions, lowest first: ``matrix[np.ix_(row_order, column_order)]`` is isotonic.
    converged
        False if an iterative method ran out of steps, or ended worse than its start.
    details
        What the method reports about itself; see docs/api.md.
    """

    def __init__(
        self, method: str, observations: Observations, estimate: Estimate, seed: int
    ) -> None:
        self.method = method
        self.row_order = estimate.row_order
        self.column_order = estimate.column_order
        self.converged = estimate.converged
        self.details = estimate.details
        self._observations, self._estimate, self._seed = observations, estimate, seed

    def __repr__(self) -> str:
        return f"<Fit: {self.method}, {len(self.row_order)} x {len(self.column_order)}>"

    @cached_property
    def matrix(self) -> Floats:
        """The proper estimate, in the coordinates of the observations."""
        advice = "the refined and logistic methods rank and predict without one"
        require_dense_size(self._observations.shape, advice)
        with serial_blas():
            return self._estimate.build_matrix()

    def predict(self, rows: ArrayLike, columns: ArrayLike) -> Floats:
        """The method's best prediction for the cells ``(rows[k], columns[k])``, by label."""
        i = positions(self._observations.row_labels, rows, "row")
        j = positions(self._observations.column_labels, columns, "column")
        if len(i) != len(j) and 1 not in (len(i), len(j)):
            raise ValueError(f"there are {len(i)} rows but {len(j)} columns to predict")
        return self._predict(*np.broadcast_arrays(i, j))

    @cached_property
    def noise(self) -> float:
        """The root mean square residual: the estimate in the footnote of section 2.2."""
        with serial_blas():
            return residual_deviation(self._observations, self._predict)

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """The rows, best first: name, rank, score, observations, rank_low, rank_high, component."""
        return self._ranking(0)

    @cached_property
    def column_ranking(self) -> pd.DataFrame:
        """The columns, with the highest mean (the easiest question) first."""
        return self._ranking(1)

    def _predict(self, rows: Order, columns: Order) -> Floats:
        predict = self._estimate.predict
        return self.matrix[rows, columns] if predict is None else predict(rows, columns)

    @cached_property
    def _basis(self) -> tuple[tuple[Floats, Floats], Effects, list[Order]]:
        """What both rankings need: the scores, the standard errors and the components."""
        own = self._estimate.scores
        scores = own() if own else (self.matrix.mean(axis=1), self.matrix.mean(axis=0))
        groups = components(self._observations)
        if (count := groups[0].max()) > 1:
            warnings.warn(
                f"the data fall into {count} groups that never met; ranks in different groups "
                "(see the component column) cannot be compared",
                stacklevel=5,
            )
        with serial_blas():
            effects = self._estimate.effects or fit_effects(self._observations, tolerance=1e-6)
        return scores, effects, groups

    def _ranking(self, axis: int) -> pd.DataFrame:
        scores, model, groups = self._basis
        observations = self._observations
        counts = observations.margins[axis][0]
        if unseen := np.count_nonzero(counts == 0):
            warnings.warn(
                f"{unseen} {('row', 'column')[axis]}(s) have no observations, so their ranks "
                "mean nothing; they are marked with component 0",
                stacklevel=4,
            )
        ranks = np.full(len(counts), len(counts) - unseen + 1)  # the unobserved come last
        ranks[counts > 0] = shared_ranks(scores[axis][counts > 0], model.scale)
        limits = rank_intervals(
            ranks,
            (model.rows, model.columns)[axis],
            (model.row_precision, model.column_precision)[axis],
            np.random.default_rng([self._seed, axis]),
        )
        labels = (observations.row_labels, observations.column_labels)[axis]
        return ranking_table(labels, scores[axis], ranks, counts, limits, groups[axis])


def positions(labels: pd.Index, wanted: Any, axis: str) -> Order:
    """Where the wanted labels are; one label counts as a list of one."""
    if isinstance(wanted, str) or not np.iterable(wanted):
        wanted = [wanted]
    if getattr(wanted, "ndim", 1) != 1:
        raise ValueError(f"the {axis} labels must be a flat sequence")
    wanted = pd.Index(wanted, tupleize_cols=False)
    found = labels.get_indexer(wanted)
    if (found < 0).any():
        raise ValueError(f"there is no {axis} labelled {wanted[found < 0].tolist()[0]!r}")
    return found

"""The result of :func:`isoperm.fit`."""

import warnings
from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from isoperm.arrays import Floats, Order
from isoperm.estimators.effects import Effects
from isoperm.estimators.noise import residual_deviation
from isoperm.estimators.problem import Estimate
from isoperm.estimators.rivals.logistic import fit_effects
from isoperm.observations import Observations
from isoperm.ranking.check.findings import check_model
from isoperm.ranking.classes import Classes
from isoperm.ranking.intervals.differences import differences
from isoperm.ranking.intervals.limits import rank_limits
from isoperm.ranking.intervals.scores import Side, score_limits
from isoperm.ranking.new_rows import in_fitted_columns, posterior_scores
from isoperm.ranking.ranks import components, new_rows_table, ranking_table, shared_ranks
from isoperm.ranking.request import Request
from isoperm.threads import serial_blas
from isoperm.validation import aligned, require_dense_size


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
        self,
        method: str,
        observations: Observations,
        estimate: Estimate,
        seed: int,
        request: Request | None = None,
    ) -> None:
        self.method = method
        self.row_order = estimate.row_order
        self.column_order = estimate.column_order
        self.converged = estimate.converged
        self.details = estimate.details
        self._observations, self._estimate, self._seed = observations, estimate, seed
        self._request = request

    def __getstate__(self) -> dict[str, Any]:
        """Pickle the fit without the estimate's closures, which the request can make again."""
        if self._request is None:
            return vars(self)
        with serial_blas():
            return vars(self) | {"_estimate": self._request.without_closures(self._estimate)}

    def __repr__(self) -> str:
        return f"<Fit: {self.method}, {len(self.row_order)} x {len(self.column_order)}>"

    @cached_property
    def matrix(self) -> Floats:
        """Build the proper estimate, in the coordinates of the observations."""
        advice = "the refined and logistic methods rank and predict without one"
        require_dense_size(self._observations.shape, advice)
        with serial_blas():
            return self._estimate.build_matrix()

    def predict(self, rows: ArrayLike, columns: ArrayLike) -> Floats:
        """Give the method's best prediction for the cells ``(rows[k], columns[k])``.

        Parameters
        ----------
        rows, columns
            Equally many labels. A single label goes with every label of the other side.

        Returns
        -------
        An array with the predicted mean of each cell.

        Examples
        --------
        >>> from isoperm import fit
        >>> fit(Observations.from_matrix([[1, 1], [1, 0]]), "borda").predict([0, 1], 1)
        array([1., 0.])
        """
        rows, columns = aligned(rows=rows, columns=columns)
        i = positions(self._observations.row_labels, rows, "row")
        j = positions(self._observations.column_labels, columns, "column")
        if len(i) != len(j) and 1 not in (len(i), len(j)):
            raise ValueError(f"there are {len(i)} rows but {len(j)} columns to predict")
        return self.predict_at(*np.broadcast_arrays(i, j))

    @cached_property
    def noise(self) -> float:
        """Estimate the noise by the root mean square residual, as in section 2.2's footnote."""
        with serial_blas():
            return residual_deviation(self._observations, self.predict_at)

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """Rank the rows, best first.

        Each rank and score has a 95% interval that holds for one row.
        """
        return self.ranking_of(0)

    @cached_property
    def column_ranking(self) -> pd.DataFrame:
        """Rank the columns, with the highest mean (the easiest question) first."""
        return self.ranking_of(1)

    @cached_property
    def simultaneous_ranking(self) -> pd.DataFrame:
        """Rank the rows as ``ranking`` does, with wider intervals that hold for all at once."""
        return self.ranking_of(0, simultaneous=True)

    def score(self, observations: Observations) -> pd.DataFrame:
        """Rank new rows by their outcomes in the fitted columns, without a refit.

        Parameters
        ----------
        observations
            The new rows' outcomes, or the new players' games against fitted ones.

        Returns
        -------
        The new rows, best first and ranked among themselves. Scores are on ``ranking``'s scale.

        Examples
        --------
        >>> from isoperm import fit
        >>> exam = fit(Observations.from_matrix([[1, 1, 1], [1, 1, 0], [1, 0, 0], [0, 0, 0]]))
        >>> exam.score(Observations.from_matrix([[0, 0, 0], [1, 1, 1]]))["name"].tolist()
        [1, 0]
        """
        labels, cells = in_fitted_columns(observations, self._observations)
        known, noise = self._scores[0], self.noise
        with serial_blas():
            scores = posterior_scores(
                cells, self._observations, predict=self.predict_at, scores=known, noise=noise
            )
        return new_rows_table(labels, cells, scores=self._bounded(scores), scale=np.ptp(known))

    def check(self, column_classes: Mapping[Hashable, Hashable] | None = None) -> pd.DataFrame:
        """Test whether one order of the rows and one of the columns fit the data.

        Parameters
        ----------
        column_classes
            Maps columns to groups on which the rows might differ in order, such as topics. They
            are tried beside the groups that the data suggest.

        Returns
        -------
        A line for each row and column, the worst first. An empty ``finding`` means no fault.

        Examples
        --------
        >>> from isoperm import fit
        >>> circle = Observations.from_comparisons(list("abc"), list("bca"), [1] * 3, [50] * 3)
        >>> fit(circle).check()["finding"].tolist()
        ['intransitive', 'intransitive', 'intransitive']
        """
        if not isinstance(column_classes, Mapping | pd.Series | None):
            raise TypeError("column_classes must be a dict or a Series from columns to classes")
        classes = Classes.of(self._observations.column_labels, column_classes)
        with serial_blas():
            return check_model(
                self._observations,
                self._effects,
                seed=self._seed,
                classes=classes.codes if classes else None,
            )

    def predict_at(self, rows: Order, columns: Order) -> Floats:
        """Predict the cells at these positions. Internal."""
        predict = self._estimate.predict
        return self.matrix[rows, columns] if predict is None else predict(rows, columns)

    def ranks(self, axis: int = 0) -> Order:
        """Rank the rows or columns by position, without the cost of intervals. This is internal."""
        counts, _ = self._observations.margins[axis]
        return shared_ranks(self._scores[axis], counts, self._effects.scale)

    def _bounded(self, scores: Floats) -> Floats:
        return scores.clip(*self._request.bounds) if self._request else scores

    @cached_property
    def _scores(self) -> tuple[Floats, Floats]:
        own = self._estimate.scores
        rows, columns = own() if own else (self.matrix.mean(axis=1), self.matrix.mean(axis=0))
        if self._observations.comparisons and not (own and self.method == "borda"):
            # Those means include a draw against oneself. Borda's are of real games only.
            size = len(rows)
            rows, columns = (np.clip((size * s - 0.5) / (size - 1), 0, 1) for s in (rows, columns))
        return rows, columns

    @cached_property
    def _effects(self) -> Effects:
        with serial_blas():
            return self._estimate.effects or fit_effects(self._observations, tolerance=1e-6)

    @cached_property
    def _groups(self) -> list[Order]:
        groups = components(self._observations)
        if (count := groups[0].max()) > 1:
            warnings.warn(
                f"the data fall into {count} groups that never met; ranks in different groups "
                "(see the component column) cannot be compared",
                stacklevel=6,
            )
        return groups

    def ranking_of(self, axis: int, simultaneous: bool = False) -> pd.DataFrame:
        """Rank the rows (axis 0) or the columns (axis 1). This is internal."""
        observations, groups = self._observations, self._groups[axis]
        if unseen := np.count_nonzero(groups == 0):
            warnings.warn(
                f"{unseen} {('row', 'column')[axis]}(s) have no observations, so their ranks "
                "mean nothing; they are marked with component 0",
                stacklevel=4,
            )
        probes, draws = np.random.default_rng([self._seed, axis]).spawn(2)
        side = Side(observations, model=self._effects, groups=self._groups, axis=axis)
        with serial_blas():
            found = differences(observations, self._effects, axis=axis, groups=groups, rng=probes)
            limits = rank_limits(found, simultaneous, draws)
            scores = score_limits(side, found, simultaneous)
        return ranking_table(
            (observations.row_labels, observations.column_labels)[axis],
            scores=self._scores[axis],
            ranks=self.ranks(axis),
            margin=observations.margins[axis],
            limits=(limits, self._bounded(scores)),
            groups=groups,
        )


def positions(labels: pd.Index, wanted: Any, axis: str) -> Order:
    """Find where the wanted labels are. One label counts as a list of one."""
    if isinstance(wanted, str) or not np.iterable(wanted):
        wanted = [wanted]
    if getattr(wanted, "ndim", 1) != 1:
        raise ValueError(f"the {axis} labels must be a flat sequence")
    wanted = pd.Index(wanted, tupleize_cols=False)
    found = labels.get_indexer(wanted)
    if (found < 0).any():
        raise ValueError(f"there is no {axis} labelled {wanted[found < 0].tolist()[0]!r}")
    return found

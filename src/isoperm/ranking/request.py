"""A request records what was asked of :func:`isoperm.fit`, so that the fit can be made again.

An estimate holds closures, which cannot be pickled. One request gives one estimate, so a pickle
holds the request in their place.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pkgutil import resolve_name
from typing import Any

import numpy as np

from isoperm.arrays import Floats, Order
from isoperm.catalogue import METHODS
from isoperm.estimators.problem import Estimate, Problem
from isoperm.observations import Observations
from isoperm.threads import serial_blas
from isoperm.user_code.contracts import as_method
from isoperm.user_code.references import function_of, is_users


@dataclass(frozen=True)
class Request:
    observations: Observations
    #: The method is one of ours, by its name, or a user's function.
    method: str | Callable[..., Any]
    seed: int
    bounds: tuple[float, float]
    column_order: Order | None
    options: dict[str, Any]

    def run(self) -> Estimate:
        problem = Problem(
            self.observations,
            rng=np.random.default_rng(self.seed),
            bounds=self.bounds,
            column_order=self.column_order,
        )
        if is_users(self.method):
            method = as_method(function_of(self.method))
        else:
            method = resolve_name(METHODS[str(self.method)])
        with serial_blas():
            return method(problem, **self.options)

    def without_closures(self, estimate: Estimate) -> Estimate:
        """Copy an estimate so that it can be pickled.

        The copy fits again when it first has to build or predict.
        """
        again = _Again(self, estimate.row_order, estimate.scores() if estimate.scores else None)
        return replace(
            estimate,
            build_matrix=again.build_matrix,
            predict=again.predict if estimate.predict else None,
            scores=again.scores if estimate.scores else None,
        )


@dataclass(frozen=True)
class _Again:
    request: Request
    row_order: Order
    kept_scores: tuple[Floats, Floats] | None

    @cached_property
    def estimate(self) -> Estimate:
        estimate = self.request.run()
        if not np.array_equal(estimate.row_order, self.row_order):
            warnings.warn(
                "this fit was pickled by another version or machine, which ordered the rows "
                "differently; its matrix and predictions now come from a new fit",
                stacklevel=1,
            )
        return estimate

    def build_matrix(self) -> Floats:
        return self.estimate.build_matrix()

    def predict(self, rows: Order, columns: Order) -> Floats:
        assert self.estimate.predict
        return self.estimate.predict(rows, columns)

    def scores(self) -> tuple[Floats, Floats]:
        assert self.kept_scores
        return self.kept_scores

"""What every estimator takes, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from isoperm.arrays import Floats, Order
from isoperm.observations import Observations

if TYPE_CHECKING:  # it imports scipy.special, which most jobs do without
    from isoperm.estimators.effects import Effects

#: The means of the cells at the given positions of rows and columns.
Predictor = Callable[[Order, Order], Floats]


@dataclass(frozen=True)
class Problem:
    """Observations, and what is known about the matrix behind them."""

    observations: Observations
    rng: np.random.Generator
    #: The box that holds the entries: [0, 1] in the paper.
    bounds: tuple[float, float] = (0.0, 1.0)
    #: The order of the columns where it is known, as in the class C_Perm^r.
    column_order: Order | None = None


@dataclass(frozen=True)
class Estimate:
    """Two orders, lowest first, and the way to build the matrix."""

    row_order: Order
    column_order: Order
    build_matrix: Callable[[], Floats]
    #: Predicts cells by position. Without it the matrix is the prediction.
    predict: Predictor | None = None
    #: Of the rows and of the columns. Without it the scores are the matrix's means.
    scores: Callable[[], tuple[Floats, Floats]] | None = None
    converged: bool = True
    details: dict[str, Any] = field(default_factory=dict)
    #: The logistic model with its empirical Bayes ridge, if the method has fitted it.
    effects: "Effects | None" = None

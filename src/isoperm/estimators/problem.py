"""Every estimator takes a problem, and gives back an estimate."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from isoperm.arrays import Floats, Order
from isoperm.observations import Observations

if TYPE_CHECKING:  # it imports scipy.special, which most jobs do without
    from isoperm.estimators.effects import Effects

#: A predictor gives the means of the cells at the given positions of rows and columns.
Predictor = Callable[[Order, Order], Floats]


@dataclass(frozen=True)
class Problem:
    """A problem holds observations, and what is known about the matrix behind them."""

    observations: Observations
    rng: np.random.Generator
    #: The entries lie in this box, which is [0, 1] in the paper.
    bounds: tuple[float, float] = (0.0, 1.0)
    #: The order of the columns is given where it is known, as in the class C_Perm^r.
    column_order: Order | None = None


@dataclass(frozen=True)
class Estimate:
    """An estimate has two orders, lowest first, and a way to build the matrix."""

    row_order: Order
    column_order: Order
    build_matrix: Callable[[], Floats]
    #: This predicts cells by position. Without it the matrix is the prediction.
    predict: Predictor | None = None
    #: This scores the rows and the columns. Without it the scores are the matrix's means.
    scores: Callable[[], tuple[Floats, Floats]] | None = None
    converged: bool = True
    details: dict[str, Any] = field(default_factory=dict)
    #: A method that has fitted the logistic model, with its empirical Bayes ridge, keeps it here.
    effects: "Effects | None" = None

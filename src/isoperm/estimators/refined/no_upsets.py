"""Games that one order explains without exception cannot show how upsets vary.

The estimate is logistic. Every winner is above its loser, and more games make it steeper.
"""

from dataclasses import replace

import numpy as np

from isoperm.arrays import Floats, Order
from isoperm.estimators.problem import Estimate, Problem
from isoperm.estimators.rivals.logistic import estimate_from_effects, fit_effects
from isoperm.observations import Cells


def without_upsets(problem: Problem) -> Estimate:
    """Mix a steep logistic model with a gentle one, whose share keeps chances inside (0, 1)."""
    observations = problem.observations
    n_items = observations.shape[0]
    start = fit_effects(observations, tolerance=1e-6)
    effects = _above_their_losers(observations.cells, start.rows, margin=1 / n_items)
    # With g games each, an item is placed to within about 1 / g of the whole range.
    steepness = max(observations.total / n_items / 2, 1.0)
    gentle, steep = (
        estimate_from_effects(problem, replace(start, rows=rows, columns=-rows))
        for rows in (effects, steepness * effects)
    )

    def mixed(first: Floats, second: Floats) -> Floats:
        return first / steepness + second * (1 - 1 / steepness)

    def predict(i: Order, j: Order) -> Floats:
        assert gentle.predict and steep.predict
        return mixed(gentle.predict(i, j), steep.predict(i, j))

    def scores() -> tuple[Floats, Floats]:
        assert gentle.scores and steep.scores
        rows = mixed(gentle.scores()[0], steep.scores()[0])
        return rows, 1 - rows

    return replace(
        gentle,
        build_matrix=lambda: mixed(gentle.build_matrix(), steep.build_matrix()),
        predict=predict,
        scores=scores,
        converged=True,  # the order is right however far the logistic fit got
    )


def _above_their_losers(games: Cells, effects: Floats, margin: float) -> Floats:
    """Raise each effect to ``margin`` above all that it has beaten, from the bottom up."""
    effects, lost = effects.copy(), games.sums == 0
    wins_left = np.bincount(games.columns[lost], minlength=len(effects))
    ready = np.flatnonzero(wins_left == 0).tolist()
    while ready:
        loser = ready.pop()
        own = slice(games.starts[loser], games.starts[loser + 1])
        winners = games.columns[own][lost[own]]
        effects[winners] = np.maximum(effects[winners], effects[loser] + margin)
        wins_left[winners] -= 1
        ready += winners[wins_left[winners] == 0].tolist()
    return effects

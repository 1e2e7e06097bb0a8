"""Estimate the differences between rows, and their variances.

The logistic fit is only a point to expand about. One Newton step without its ridges compares the
rows within the columns that they share. The information is then a graph's Laplacian, and the
variance of a difference is the resistance between two rows: large across a weak link. It is
rescaled by the pair's own residuals, so it does not rest on the logistic form.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import inv

from isoperm.arrays import Floats, Order
from isoperm.estimators.effects import Effects
from isoperm.observations import Observations
from isoperm.ranking.intervals.forms import form_effects
from isoperm.ranking.intervals.graph import Graph, gram, solved
from isoperm.ranking.intervals.pairing import unstretched

#: Up to this many rows, every pair gets a variance of its own.
MOST_PAIRED = 1500
#: These pseudo-counts shrink a pair's dispersion to the pooled one, and that to the model's.
_PAIR_PSEUDO_COUNT = 12.0
_POOLED_PSEUDO_COUNT = 4.0
#: A row with n outcomes has tails like a normal law's whose variance is larger by this over n + 1.
_SMALL_SAMPLE = 1.0
_FEWEST_REPEATS = 30


@dataclass(frozen=True)
class Differences:
    """Only differences of ``effects`` mean something, and only within one of the ``groups``."""

    effects: Floats
    #: The effects without the spread that pairing by results may have added.
    unstretched: Floats
    groups: Order
    outcomes: Floats
    #: The variance that comes from each row's own outcomes, and the pooled version of it.
    own: Floats
    pooled: Floats
    #: The columns' effects that go with ``effects``.
    columns: Floats
    #: What each row adds to any difference, beyond ``own``: from weak links and from forms.
    shared: Floats | float = 0.0
    #: With few rows, this has each difference's variance, its pooled version, and the effects'
    #: covariance.
    pairs: tuple[Floats, Floats, Floats] | None = None


def _of_differences(covariance: Floats) -> Floats:
    variances = np.diag(covariance)
    return np.maximum(np.add.outer(variances, variances) - 2 * covariance, 0)


def _model_dispersion(observations: Observations, model: Effects) -> float:
    """Estimate an outcome's variance over its weight, before the residuals are looked at."""
    repeats = observations.cells.counts.sum() - len(observations.cells.counts)
    if model.logit or not observations.scatter or repeats < 1:
        return 1.0
    return (observations.scatter / model.scale / model.scale + 1) / (repeats + 1)


def _least_dispersion(observations: Observations, model: Effects, weight: float) -> float:
    """Measure the dispersion within cells, if most outcomes are repeats.

    No pairing can remove it.
    """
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
    """Compare the rows, or for ``axis=1`` the columns. ``groups`` are the connected components."""
    graph = Graph(observations, model, axis)
    start, columns = (model.columns, model.rows) if axis else (model.rows, model.columns)
    alone = (groups == 0) | (np.bincount(groups)[groups] == 1)
    diagonal = graph.diagonal = np.where(alone, 1.0, graph.diagonal)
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
    assumed = _POOLED_PSEUDO_COUNT * _model_dispersion(observations, model)
    pooled = (independent @ ratios + assumed) / (independent.sum() + _POOLED_PSEUDO_COUNT)
    least = _least_dispersion(observations, model, graph.total.sum())
    pooled = max(pooled, least)
    shrunk = (freedom * ratios + _PAIR_PSEUDO_COUNT * pooled) / (freedom + _PAIR_PSEUDO_COUNT)
    own = shrunk / diagonal
    widened = own * (1 + _SMALL_SAMPLE / (graph.outcomes + 1))

    def after(step: Floats) -> tuple[Differences, Floats]:
        """Give the differences after the Newton step, and the form effects.

        The differences lack the pairs' variances.
        """
        dispersion = min(pooled, 1) if model.logit else pooled  # no outcome varies more than a coin
        found = Differences(
            effects=start + step,
            unstretched=unstretched(
                graph, start=start, effects=start + step, linked=~alone, dispersion=dispersion
            ),
            groups=groups,
            outcomes=graph.outcomes,
            own=widened,
            pooled=pooled / diagonal,
            columns=columns - graph.across(step[:, None])[:, 0],
        )
        return found, form_effects(graph, columns, step=step, dispersion=pooled)

    if len(groups) > MOST_PAIRED:
        probes = graph.noise(int(np.clip(20_000_000 // graph.weights.nnz, 5, 31)), rng)
        steps = solved(graph, np.column_stack([graph.score, probes]) * ~alone[:, None])
        smooth = steps[:, 1:] - probes / diagonal[:, None]
        for probe in smooth.T:
            probe -= (np.bincount(groups, probe) / np.bincount(groups))[groups]
        found, forms = after(steps[:, 0])
        return replace(found, shared=2 * (pooled * (smooth**2).mean(axis=1) + forms**2))

    laplacian, unit = graph.laplacian() * np.outer(~alone, ~alone), diagonal**-0.5
    scaled = laplacian * np.outer(unit, unit)
    # Fixing each group's mean makes the matrix invertible, and changes no difference within one.
    level = np.sqrt(diagonal / np.bincount(groups, diagonal)[groups])
    scaled += np.outer(level, level) * np.equal.outer(groups, groups) + 1e-12 * np.eye(len(unit))
    covariance = inv(scaled, check_finite=False) * np.outer(unit, unit)
    found, forms = after(covariance @ np.where(alone, 0, graph.score))

    products = gram(graph.residuals, np.ones(graph.residuals.shape[1]))
    if graph.games:  # a pair's own games are in both rows, with opposite signs
        products -= graph.residuals.toarray() ** 2
    seen = _of_differences(products / np.outer(diagonal * kept**0.5, diagonal * kept**0.5))
    expected = _of_differences(laplacian / np.outer(diagonal, diagonal))
    seen /= np.maximum(expected, 1e-9 * np.add.outer(1 / diagonal, 1 / diagonal))
    cells = np.minimum.outer(freedom, freedom)
    ratio = (cells * seen + _PAIR_PSEUDO_COUNT * pooled) / (cells + _PAIR_PSEUDO_COUNT)
    ratio = np.maximum(ratio, least) * np.add.outer(widened, widened) / np.add.outer(own, own)
    resistance = _of_differences(covariance)
    # What is beyond the pair's own comes from links. A variance of 4 is one game's, whose outcome
    # is far from normal, so it is widened like that of a row with few outcomes.
    links = np.maximum(resistance - expected, 0)
    pairs = (
        ratio * (resistance + model.logit * links * np.minimum(links / 4, 1))
        + np.subtract.outer(forms, forms) ** 2,
        pooled * resistance,
        pooled * covariance,
    )
    # The variance about a group's mean is the mean of a row's links, less half that of all links.
    mates = np.equal.outer(groups, groups) / np.bincount(groups)[groups]
    linked = np.vecdot(mates, links)
    linked = np.maximum(linked - mates @ linked / 2, 0)
    return replace(found, pairs=pairs, shared=2 * (pooled * linked + forms**2))

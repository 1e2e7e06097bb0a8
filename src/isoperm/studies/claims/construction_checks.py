"""Checks of the pieces of the lower bounds, each by a route that the piece itself does not take."""

import math
from collections.abc import Callable, Iterator
from itertools import product

import numpy as np
from scipy.stats import binom

from isoperm.bounds import fano
from isoperm.bounds.assouad import Hypercube, paper_hypercube
from isoperm.bounds.divergences import (
    NOISES,
    draw_cells,
    kl_constant,
    kl_divergence,
    log_ratio,
    poisson_support,
)
from isoperm.bounds.inequalities import Sides
from isoperm.bounds.mixtures import (
    MIXTURES,
    Mixture,
    bump_mixture,
    chi_square,
    chi_square_bound,
    staircase_mixture,
    staircase_shape,
)
from isoperm.bounds.testing import Trials, error_of, sampled_chi_square, variation_of
from isoperm.studies.claims.check_rows import Check, Generator, worst

#: Enough for the Monte Carlo checks to tell a factor 2, however few cases the config asks for.
_LEAST_DRAWS = 10_000


def fano_star(rng: Generator, cases: int) -> Iterator[Check]:
    """Leaves at mutual distance 1 with one common law: the centre's squared distance is 1/4."""
    for version, factor in (("printed", 1 / 2), ("repaired", 1 / 4)):
        bounds = (fano.fano_inequality(1.0, 0.0, math.log(n), factor) for n in (4, 16, 256))
        sides = ((bound, 1 / 4) for bound in bounds)
        check = worst("Lemma A.6", version, "bound / risk of a star's centre", sides)
        yield check.tight_within(2, "twice the bound")


def fano_divergence(rng: Generator, cases: int) -> Iterator[Check]:
    """The divergence in Fano's bound is the mean log-likelihood ratio of two different matrices."""
    n, size, draws = 32, 2048, max(10 * cases, _LEAST_DRAWS)
    code, found = fano.gilbert_varshamov_code(n), []
    for noise in NOISES:
        bound = fano.fano_bound((n, n), size, noise)
        first = rng.integers(len(code), size=draws)
        second = (first + rng.integers(1, len(code), draws)) % len(code)
        p, q = (0.5 + bound.height * code[words] for words in (first, second))
        ratios = log_ratio(p, q, *draw_cells(p, size / n, noise, rng), noise).sum(axis=1)
        found.append((bound.divergence, ratios.mean(), ratios.std() / math.sqrt(draws)))

    def check(factor: float) -> Check:
        sides = ((abs(factor * used - mean), 4 * error) for used, mean, error in found)
        return worst(
            "Fano's divergence", "printed", "|formula - Monte Carlo| / 4 standard errors", sides
        )

    yield check(1).against("half the divergence", check(1 / 2))


def assouad(rng: Generator, cases: int) -> Iterator[Check]:
    def against_bayes_risk(shape: tuple[int, int], size: int) -> Sides:
        """The Bayes risk is the posterior variance, here summed over all Bernoulli outcomes."""
        cube = paper_hypercube(shape, size)
        counts, weights = poisson_support(cube.block_rate(size))
        wins, risks = np.arange(counts[-1] + 1)[:, None], []
        for low in cube.matrix(-np.ones(cube.blocks, np.int64)).ravel():
            p, q = (binom.pmf(wins, counts, mean) * weights for mean in (low, low + cube.step))
            risks.append(cube.step**2 / 2 * (p * q / np.maximum(p + q, 1e-300)).sum())
        return cube.exact_bound(size, "bernoulli"), float(np.mean(risks))

    risks = (against_bayes_risk(*p) for p in product([(2, 2), (4, 2), (4, 4)], (1, 16, 256)))
    check = worst("Lemma A.7", "printed", "bound / exact Bayes risk", risks)
    yield check.tight_within(3, "three times the bound")

    for version, base in (("printed", 0.0), ("repaired", 0.25)):
        sides = []
        for k in (1, 4, 10, 100):
            cube, signs = Hypercube((k, k), (k, k), 0.5, base), np.ones((k, k), np.int64)
            divergence = kl_divergence(cube.matrix(signs), cube.matrix(-signs), 1.0, "bernoulli")
            sides.append((float(divergence.max()), kl_constant("bernoulli") * cube.step**2))
        check = worst("(A.13) on the hypercube", version, "Bernoulli divergence / bound", sides)
        yield check.tight_within(3)


def mixtures(rng: Generator, cases: int) -> Iterator[Check]:
    draws = max(10 * cases, _LEAST_DRAWS)
    printed, repaired, advantages = [], [], []
    for build in MIXTURES.values():
        mixture = build(64, 1.0, "gaussian")
        trials = Trials.draw(mixture, 1.0, "gaussian", draws, rng)
        ratios, margin = trials.both_rows_ratio(), 3 / math.sqrt(draws)
        loss, variation = mixture.squared_radius / 64, variation_of(ratios)[0]
        # The best test's risk, raised by three standard errors so that chance does not fail it.
        risk = loss * (error_of(ratios) + margin / 2)
        printed.append((loss * (1 - variation), risk))
        repaired.append((mixture.risk_bound(variation), risk))
        # No test's advantage over a coin exceeds the total variation.
        advantages.append((1 - 2 * error_of(trials.sum_statistic()), variation, margin))
    for version, sides in (("printed", printed), ("repaired", repaired)):
        check = worst("Lemma A.8", version, "the proof's bound / risk of the best test", sides)
        yield check.tight_within(2, "twice the bound")

    def against_sum(factor: float) -> Check:
        sides = ((advantage, factor * found + margin) for advantage, found, margin in advantages)
        quantity = "advantage of the plain sum / total variation"
        return worst("The mixtures' likelihood ratio", "printed", quantity, sides)

    yield against_sum(1).against("a log-likelihood ratio of 0", against_sum(0))


def staircase_levels(rng: Generator, cases: int) -> Iterator[Check]:
    """The text puts block k at 1/4 + k / t, and needs every entry to be at most 1."""
    sizes = (64, 1024, 16384)
    stairs = [staircase_shape(n, 1.0)[0] for n in sizes]
    highest = {
        "printed": [max(1 / 4 + k / t for k in range(1, t + 1)) for t in stairs],
        "repaired": [staircase_mixture(n, 1.0, "gaussian").draw(1, rng)[1].max() for n in sizes],
    }
    for version, entries in highest.items():
        sides = ((entry, 1.0) for entry in entries)
        yield worst("The staircase's levels", version, "highest entry", sides).tight_within(2)


def one_bump(rng: Generator, cases: int) -> Iterator[Check]:
    grid = product((0.01, 0.1, 0.5, 1.0, 2.4), (1, 2, 10), (1, 5), (0.05, 0.2, 0.4), NOISES)
    sides = [(chi_square(*point), chi_square_bound(*point)) for point in grid]
    valid = (pair for pair in sides if math.isfinite(pair[1]))
    yield worst("Lemma A.9", "printed", "exact / bound", valid).tight_within(2)

    draws = max(100 * cases, 10 * _LEAST_DRAWS)
    points = [(0.5, 2, 3, 0.25, noise) for noise in NOISES]
    sampled = [(chi_square(*point), *sampled_chi_square(*point, draws, rng)) for point in points]

    def check(factor: float) -> Check:
        gaps = ((abs(found - factor * exact), 4 * error) for exact, found, error in sampled)
        return worst("Lemma A.9", "printed", "|Monte Carlo - exact| / 4 standard errors", gaps)

    yield check(1).against("half the divergence", check(1 / 2))


def _from_null(mixture: Mixture, rate: float) -> float:
    """The variation from the null is at most half of that certified between the two orders."""
    return mixture.certified_variation(rate, "gaussian") / 2


def _grid(highest_power: int, steps: int) -> list[tuple[int, float]]:
    """Dimensions d, with rates from 1 / d to a power of d."""
    dimensions = [round(d) for d in np.geomspace(2, 100_000, 20)]
    return [(d, d**power) for d in dimensions for power in np.linspace(-1, highest_power, steps)]


def cones(rng: Generator, cases: int) -> Iterator[Check]:
    def orthant(radius: float) -> Check:
        sides = []
        for d, rate in _grid(0, 6):
            unit = bump_mixture(d, rate, "gaussian", 1.0).squared_radius
            delta = math.sqrt(radius * math.sqrt(d / rate) / unit)
            sides.append((_from_null(bump_mixture(d, rate, "gaussian", delta), rate), 0.5))
        return worst("Proposition C.1", "printed", "variation at the stated radius / (1/2)", sides)

    yield orthant(1.0001 / 16).against("the squared radius sqrt(d / lambda)", orthant(1))

    def stairs(delta: float) -> list[tuple[int, float, Mixture]]:
        return [(d, rate, staircase_mixture(d, rate, "gaussian", delta)) for d, rate in _grid(1, 9)]

    def variation(delta: float) -> Check:
        sides = ((_from_null(mixture, rate), 0.5) for _, rate, mixture in stairs(delta))
        return worst("Proposition C.2", "printed", "variation / (1/2)", sides)

    def radius(power: float) -> Check:
        sides = ((d**power / rate**0.75 / 1000, m.squared_radius) for d, rate, m in stairs(1 / 4))
        quantity = "stated squared radius at c = 0.001 / the mixture's"
        return worst("Proposition C.2", "printed", quantity, sides)

    yield variation(1 / 4).against("steps four times as high", variation(1))
    yield radius(1 / 4).against("d^(1/2) in place of d^(1/4)", radius(1 / 2))


def any_level(rng: Generator, cases: int) -> Iterator[Check]:
    """Remark C.1: delta = (1 - rho) / 2 keeps the sum of the two errors above any rho."""

    def check(delta_for: Callable[[float], float]) -> Check:
        sides = (
            (_from_null(build(d, rate, "gaussian", delta_for(rho)), rate), 1 - rho)
            for build, (d, rate), rho in product(MIXTURES.values(), _grid(0, 3), (0.1, 0.9, 0.99))
        )
        return worst("Remark C.1", "printed", "variation / (1 - rho)", sides)

    yield check(lambda rho: (1 - rho) / 2).against("delta left at 1/4", check(lambda rho: 1 / 4))


CHECKS = (
    *(fano_star, fano_divergence, assouad),
    *(mixtures, staircase_levels, one_bump, cones, any_level),
)

"""Check the lower bounds' steps, each by a computation that is independent of the step."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
from scipy.special import expit, gammaln, rel_entr, xlog1py, xlogy

from isoperm.bounds import fano
from isoperm.bounds.assouad import Hypercube, paper_hypercube
from isoperm.bounds.divergences import (
    NOISES,
    Floats,
    draw_cells,
    kl_constant,
    kl_divergence,
    log_ratio,
    poisson_support,
)
from isoperm.bounds.mixtures import (
    MIXTURES,
    bump_mixture,
    chi_square,
    chi_square_bound,
    staircase_mixture,
    staircase_shape,
)
from isoperm.bounds.testing import Trials, error_of, sampled_chi_square, variation_of
from isoperm.studies.claims.check_rows import (
    Check,
    Generator,
    controlled,
    estimated,
    with_repair,
    worst,
)
from isoperm.studies.claims.lemma_checks import SMALLER

#: These draws let the Monte Carlo checks decide, however few cases the config asks for.
_LEAST_DRAWS = 20_000
_LARGER = "a bound that is larger by the factor {}"
_SCALED = "a formula that is off by the factor {}"


def _agreement(of: str, ratios: list[tuple[float, float]], limit: float) -> Check:
    """Check that ``ratios`` of Monte Carlo to a formula, each with its standard error, are 1."""

    def scaled(factor: float) -> Check:
        errors = ((ratio * factor - 1, error * factor) for ratio, error in ratios)
        return estimated(f"relative error of {of}", errors, limit=limit)

    def either_way(factor: float) -> Check:
        return min(scaled(factor), scaled(1 / factor), key=lambda check: check.low)

    return scaled(1).excluding(_SCALED, either_way)


def _on_a_star(laws: Floats) -> tuple[float, float]:
    """Give the mean divergence between these laws, one to a line, and the Bayes risk on a star.

    The leaves are at mutual distance 1, so the centre's squared distance from each is 1/4.
    """
    count, mixed = len(laws), laws.mean(axis=0)
    divergence = rel_entr(laws[:, None], laws).sum() / (count * (count - 1))
    return divergence, np.minimum(mixed / 4, mixed - laws.max(axis=0) / count).sum()


def fano_star(rng: Generator, cases: int) -> Iterator[Check]:
    """Check Lemma A.6 on stars.

    Their leaves have one common law, and then random laws on eight outcomes.
    """
    experiments = [np.ones((count, 1)) for count in (4, 16, 256)]
    for _ in range(cases):
        concentration = np.full(8, 10 ** rng.uniform(-0.5, 2))
        experiments.append(rng.dirichlet(concentration, rng.integers(3, 40)))
    stars = [(math.log(len(laws)), *_on_a_star(laws)) for laws in experiments]

    def check(factor: float) -> Check:
        sides = (
            (fano.fano_inequality(1.0, divergence, log_size, factor=factor), risk)
            for log_size, divergence, risk in stars
        )
        return worst("ratio of the bound to the Bayes risk on a star", sides)

    yield from with_repair("Lemma A.6", check(1 / 2), check(1 / 4).excluding(_LARGER))


def fano_divergence(rng: Generator, cases: int) -> Iterator[Check]:
    """Check that Fano's divergence is the mean log-likelihood ratio of two different matrices."""
    n, size, height, draws = 32, 2048, 1 / 4, max(10 * cases, _LEAST_DRAWS)
    code, used, found = fano.gilbert_varshamov_code(n), {}, {}
    for noise in NOISES:
        used[noise] = fano.fano_bound((n, n), size, noise, height=height).divergence
        first = rng.integers(len(code), size=draws)
        second = (first + rng.integers(1, len(code), draws)) % len(code)
        p, q = (0.5 + height * code[words] for words in (first, second))
        ratios = log_ratio(p, q, *draw_cells(p, size / n, noise, rng), noise).sum(axis=1)
        found[noise] = ratios.mean(), ratios.std() / math.sqrt(draws)

    def check(formulas: list[float]) -> Check:
        pairs = zip(found.values(), formulas, strict=True)
        ratios = [(mean / formula, error / formula) for (mean, error), formula in pairs]
        return _agreement("the divergence", ratios, limit=0.03)

    right, wrong = check(list(used.values())), check([used["gaussian"]] * 2)
    yield controlled("Fano's divergence", right, wrong, "the Gaussian divergence for both noises")


def _bayes_risk(cube: Hypercube, size: int) -> float:
    """Sum the posterior variance over all Bernoulli outcomes."""
    counts, weights = poisson_support(cube.block_rate(size))
    wins, trials = np.triu_indices(counts[-1] + 1)
    wins, trials = wins[trials >= counts[0]], trials[trials >= counts[0]]
    ways = gammaln(trials + 1) - gammaln(wins + 1) - gammaln(trials - wins + 1)

    def chances(mean: float) -> Floats:
        logs = ways + xlogy(wins, mean) + xlog1py(trials - wins, -mean)
        return np.exp(logs) * weights[trials - counts[0]]

    lows = cube.matrix(-np.ones(cube.blocks, np.int64)).ravel()
    laws = ((chances(low), chances(low + cube.step)) for low in lows)
    overlaps = [(p * q / np.maximum(p + q, 1e-300)).sum() for p, q in laws]
    return cube.step**2 / 2 * float(np.mean(overlaps))


def assouad(rng: Generator, cases: int) -> Iterator[Check]:
    points = list(product([(2, 2), (4, 2), (4, 4)], (1, 16, 256)))
    cubes = [(paper_hypercube(*point), point[1]) for point in points]
    cubes += [(Hypercube(shape, (2, 2), 0.5), 2 * size) for shape, size in points]  # easier to tell
    risks = [_bayes_risk(cube, size) for cube, size in cubes]
    exact = [cube.exact_bound(size, "bernoulli") for cube, size in cubes]
    right, wrong = (
        worst("ratio of the bound to the exact Bayes risk", zip(bounds, risks, strict=True))
        for bounds in (exact, [cube.bound(0.0) for cube, _ in cubes])
    )
    control = "the bound without its total variation"
    yield controlled("Lemma A.7", right.excluding(_LARGER), wrong, control)

    def check(base: float) -> Check:
        sides = []
        for k in (1, 4, 10, 100):
            cube, signs = Hypercube((k, k), (k, k), 0.5, base), np.ones((k, k), np.int64)
            divergence = kl_divergence(cube.matrix(signs), cube.matrix(-signs), 1.0, "bernoulli")
            sides.append((float(divergence.max()), kl_constant("bernoulli") * cube.step**2))
        return worst("ratio of the Bernoulli divergence to its bound", sides)

    printed, repaired = check(0.0), check(0.25).excluding(SMALLER)
    yield from with_repair("(A.13) on the hypercube", printed, repaired, "the printed matrices")


def sign_test(rng: Generator, cases: int) -> Iterator[Check]:
    """Check Lemma A.8(a) with one column, u = 0, v = 1, Bernoulli outcomes and N = log 2.

    Any outcome shows the order, and there is none with the chance 1/2. So the total variation
    is 1/2, as the lemma allows, and a swap costs R = 1.
    """
    draws, pairs = max(10 * cases, _LEAST_DRAWS), np.array([[0.0], [1.0]])
    counts, sums = draw_cells(pairs.repeat(draws, axis=1), math.log(2) / 2, "bernoulli", rng)
    risk = error_of(np.diff(2 * sums - counts, axis=0)[0])

    def check(bound: float) -> Check:
        quantity = "ratio of the lemma's bound to a sign test's risk on one column"
        return estimated(quantity, [(bound / risk, bound / risk / math.sqrt(draws))], limit=1.07)

    yield from with_repair("Lemma A.8", check(1 / 2), check(1 / 4).excluding(_LARGER))


def testing_reduction(rng: Generator, cases: int) -> Iterator[Check]:
    """Check both parts of Lemma A.8 against the best test's risk, by counting its errors."""
    draws, printed, repaired = max(10 * cases, _LEAST_DRAWS), [], []
    part_a, part_b = [(build, False) for build in MIXTURES.values()], [(staircase_mixture, True)]
    for build, pdd in part_a + part_b:
        mixture = build(16, 1.0, "gaussian")
        trials = Trials.draw(mixture, 1.0, "gaussian", draws, rng)
        ratios = trials.difference_ratio() if pdd else trials.both_rows_ratio()
        loss, variation = mixture.squared_radius / 16, variation_of(ratios)[0]
        risk = loss * error_of(ratios)
        printed.append(loss * (1 - variation) / (2 if pdd else 1) / risk)
        repaired.append(mixture.risk_bound(variation, pdd) / risk)

    def check(ratios: list[float]) -> Check:
        """The best test attains the bound, so the limit leaves room for the error of the count."""
        estimates = ((ratio, 1.2 * ratio / math.sqrt(draws)) for ratio in ratios)
        return estimated("ratio of the proof's bound to the best test's risk", estimates, 1.07)

    yield from with_repair("Lemma A.8", check(printed), check(repaired).excluding(_LARGER))


def _calibration(ratios: Floats) -> tuple[float, float]:
    """Fit the factor that makes a statistic a log-likelihood ratio, by logistic regression."""
    factor = 1.0
    for _ in range(8):
        wrong = expit(-factor * ratios)
        information = ratios**2 @ (wrong * (1 - wrong))
        if not information:  # a statistic that is always 0
            return 0.0, 0.0
        factor += ratios @ wrong / information
    return factor, 1 / math.sqrt(information)


def likelihood_ratios(rng: Generator, cases: int) -> Iterator[Check]:
    """Check that a log-likelihood ratio of x is wrong with the chance 1 / (1 + e^|x|)."""
    draws = max(10 * cases, 2 * _LEAST_DRAWS)
    # At the paper's heights the ratios are so near 0 that their scale hardly shows.
    tall = bump_mixture(16, 1.0, "gaussian", 1.5), staircase_mixture(16, 1.0, "gaussian", 5.0)
    drawn = [Trials.draw(mixture, 1.0, "gaussian", draws, rng) for mixture in tall]

    def check(share: float) -> Check:
        assumed = [
            replace(one, mixture=replace(one.mixture, height=share * one.mixture.height))
            for one in drawn
        ]
        ratios = [*(one.both_rows_ratio() for one in assumed), assumed[-1].difference_ratio()]
        return _agreement("the log-likelihood ratio", list(map(_calibration, ratios)), limit=0.1)

    control = "the ratio of a mixture with 3/4 of the height"
    yield controlled("The mixtures' likelihood ratio", check(1), check(3 / 4), control)


def staircase_levels(rng: Generator, cases: int) -> Iterator[Check]:
    """Check that every entry is at most 1, which the text needs. It puts block k at 1/4 + k / t."""
    sizes = (64, 1024, 16384)
    stairs = [staircase_shape(n, 1.0)[0] for n in sizes]
    in_text = [max(1 / 4 + k / t for k in range(1, t + 1)) for t in stairs]
    ours = [staircase_mixture(n, 1.0, "gaussian").draw(1, rng)[1].max() for n in sizes]
    printed, repaired = (worst("highest entry", ((x, 1.0) for x in own)) for own in (in_text, ours))
    yield from with_repair("The staircase's levels", printed, repaired, "the printed levels")


def one_bump(rng: Generator, cases: int) -> Iterator[Check]:
    grid = product((0.01, 0.1, 0.5, 1.0, 2.4), (1, 2, 10), (1, 5), (0.05, 0.2, 0.4), NOISES)
    valid = [point for point in grid if math.isfinite(chi_square_bound(*point))]

    def bounded(noise: str = "") -> Check:
        sides = ((chi_square(*at), chi_square_bound(*at[:4], noise or at[4])) for at in valid)
        return worst("ratio of the exact divergence to its bound", sides)

    right, wrong = bounded().excluding(SMALLER), bounded("gaussian")
    yield controlled("Lemma A.9", right, wrong, "the Gaussian constant for both noises")

    draws, point = max(100 * cases, 5 * _LEAST_DRAWS), (0.5, 2, 3, 0.25)
    sampled = [sampled_chi_square(*point, noise, draws, rng) for noise in NOISES]

    def check(*noises: str) -> Check:
        pairs = zip(sampled, (chi_square(*point, noise) for noise in noises), strict=True)
        ratios = [(found / exact, error / exact) for (found, error), exact in pairs]
        return _agreement("the exact divergence", ratios, limit=0.08)

    right, wrong = check(*NOISES), check("gaussian", "gaussian")
    yield controlled("Lemma A.9", right, wrong, "the Gaussian divergence for both noises")


CHECKS = (
    *(fano_star, fano_divergence, assouad, sign_test),
    *(testing_reduction, likelihood_ratios, staircase_levels, one_bump),
)

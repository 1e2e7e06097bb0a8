"""Run estimators on sequences of problems, and check them against bounds with unknown constants."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
from scipy.special import ndtr

from isoperm.arrays import Floats
from isoperm.bounds import rates
from isoperm.bounds.inequalities import Sides
from isoperm.estimators.meta import meta_algorithm
from isoperm.estimators.paper import least_squares
from isoperm.estimators.paper.reductions import from_exact, from_poissonized
from isoperm.estimators.paper.sorting import partial_sums, two_dimensional_sorting
from isoperm.estimators.problem import Estimate, Problem
from isoperm.estimators.rivals.baselines import borda
from isoperm.metrics import (
    column_approximation_error,
    frobenius_error,
    max_row_error,
    row_approximation_error,
)
from isoperm.observations import unlabelled
from isoperm.simulate.classes import draw_truth, is_bivariate_isotonic
from isoperm.simulate.families import additive, noisy_sorting, random_isotonic
from isoperm.simulate.sampling import observe
from isoperm.studies.claims.check_rows import (
    Check,
    Generator,
    controlled,
    estimated,
    growth,
    with_repair,
    worst,
)
from isoperm.studies.resolution.search import largest
from isoperm.studies.slopes import mean_with_error

CHEAPER = "a limit on that cost {} times as low"
_LENGTHS = (100, 1000, 10_000, 100_000)
#: Each size has its number of replicates.
_NOISE_SIZES = {24: 100, 96: 20, 384: 4}


def missing_term(rng: Generator, cases: int) -> Iterator[Check]:
    """Check Proposition 3.3 with an order that sorts pure noise in a single column.

    The proposition allows any order.
    """
    sizes, errors = np.repeat(_LENGTHS, 4).tolist(), []
    for n in sizes:
        truth, only = np.full((n, 1), 0.5), np.zeros(1, np.intp)
        sample = observe(truth, n, rng)
        order = np.argsort(sample.scaled_sums()[:, 0], kind="stable")
        fitted = meta_algorithm(Problem(sample, rng), order, only, "printed").build_matrix()
        errors.append(frobenius_error(truth, fitted))

    def check(repaired: bool) -> Check:
        bounds = [rates.meta_upper(n, n, 1, 0.0, 0.0, repaired=repaired) for n in sizes]
        return growth("error", "n1", x=sizes, y=errors, rate=bounds)

    yield from with_repair("Proposition 3.3", check(False), check(True))


def confidence_level(rng: Generator, cases: int) -> Iterator[Check]:
    """Check Corollary 3.1(a) on one column of ones, with N = n1.

    Nothing is observed with the chance e^-n1, and F is then 1. That is far above the n1^(-3 n1)
    that Corollary 3.1(a) allows, and below n1^-3.
    """
    errors = []
    for n in _LENGTHS:
        nothing = unlabelled(np.zeros((n, 1)), np.zeros((n, 1)), design_rate=1.0)
        fit = meta_algorithm(Problem(nothing, rng), np.arange(n), np.zeros(1, np.intp), "printed")
        errors.append(frobenius_error(np.ones((n, 1)), fit.build_matrix()))
    bounds = [rates.vartheta(n, n, 1) for n in _LENGTHS]
    printed = growth("error", "n1", x=_LENGTHS, y=errors, rate=bounds)
    sides = ((math.exp(-n), n**-3.0) for n in range(5, 100))
    repaired = worst("chance of no outcome over n1^-3", sides)
    yield from with_repair("Corollary 3.1(a)", printed, repaired, "the printed confidence level")


def mixed_tail_level(rng: Generator, cases: int) -> Iterator[Check]:
    """Check Lemma A.2(b) on one column of zeros, with standard normal noise.

    There alpha^2 = 2 and beta = 1. Every entry of Y is above 1 with the chance Phi(-1)^n1, which is
    far above n1^(-3 n1). The projection is then all ones.
    """
    errors, bounds = [], []
    for n in _LENGTHS:
        high = unlabelled(np.ones((n, 1)), 1 + rng.random((n, 1)), scatter=0.0)
        fit = meta_algorithm(Problem(high, rng), np.arange(n), np.zeros(1, np.intp), "printed")
        errors.append(float((fit.build_matrix() ** 2).sum()))
        # The last of the lemma's three terms is the least here.
        bounds.append(math.log(n) ** 2 + (4 * n * math.log(n) ** 2) ** (1 / 3))
    printed = growth("error", "n1", x=_LENGTHS, y=errors, rate=bounds)
    sides = ((ndtr(-1) ** n, n**-3.0) for n in range(5, 100))
    repaired = worst("chance of that event over n1^-3", sides)
    yield from with_repair("Lemma A.2(b)", printed, repaired, "the printed confidence level")


def any_orders(rng: Generator, cases: int) -> Iterator[Check]:
    """Check the bound along random orders, where the error is all approximation at any N."""
    for family in (additive, noisy_sorting, random_isotonic):
        yield _along_random_orders(family((64, 64), rng), rng)


def _along_random_orders(matrix: Floats, rng: Generator) -> Check:
    n, sizes = len(matrix), [2**22, 2**28, 2**34] * 2
    truth = draw_truth(matrix, "both-permuted", rng)
    rows, columns = rng.permutation(n), rng.permutation(n)
    costs = (
        row_approximation_error(truth.matrix, truth.row_order, rows),
        column_approximation_error(truth.matrix, truth.column_order, columns),
    )
    problems = (Problem(observe(truth.matrix, size, rng), rng) for size in sizes)
    fits = (meta_algorithm(problem, rows, columns, "printed") for problem in problems)
    errors = [frobenius_error(truth.matrix, fit.build_matrix()) for fit in fits]

    def check(terms: tuple[float, float]) -> Check:
        bounds = [rates.meta_upper(size, n, n, *terms, repaired=False) for size in sizes]
        return growth("error", "N", x=sizes, y=errors, rate=bounds)

    control = "the bound without the approximation errors"
    return controlled("Proposition 3.3 on random orders", check(costs), check((0, 0)), control)


def exact_least_squares(rng: Generator, cases: int) -> Iterator[Check]:
    """Check that least squares is in the class, and as near Y as the truth is.

    That is all that the proof asks of it. Half of the rows are raised in one column, which the row
    sums barely show.
    """
    found: list[list[Sides]] = []
    for width, matrix_class in [(1024, "rows-permuted"), (3, "both-permuted")] * 5:
        truth = draw_truth(np.zeros((4, width)), matrix_class, rng)
        matrix = np.full((4, width), 0.25)
        matrix[truth.row_order[2:], truth.column_order[-1]] = 0.75
        known = truth.column_order if matrix_class == "rows-permuted" else None
        problem = Problem(observe(matrix, 256 * matrix.size, rng), rng, column_order=known)
        y, by_sums = problem.observations.scaled_sums(), borda(problem)
        fits = (
            least_squares.least_squares(problem, "printed"),
            meta_algorithm(problem, by_sums.row_order, by_sums.column_order, "printed"),
        )
        found.append([(_distance(fit, y), frobenius_error(y, matrix)) for fit in fits])
    right, wrong = (
        worst("ratio of the fit's residual to the truth's", sides)
        for sides in zip(*found, strict=True)
    )
    yield controlled("Theorem 3.1(a)", right, wrong, "the Borda count")


def _distance(fit: Estimate, y: Floats) -> float:
    matrix = fit.build_matrix()
    in_class = is_bivariate_isotonic(matrix[np.ix_(fit.row_order, fit.column_order)])
    return frobenius_error(y, matrix) if in_class else math.inf


def sub_exponential_noise(rng: Generator, cases: int) -> Iterator[Check]:
    """Check the rate under other noises.

    Laplace and Poisson noise meet (2.2) without being sub-Gaussian, and Cauchy noise does not. The
    sizes span a factor 16, over which a rate that is slower by n^0.1 would pass the limit.
    """

    def errors(noise: str, n: int) -> Iterator[float]:
        for _ in range(_NOISE_SIZES[n]):
            truth = draw_truth(noisy_sorting((n, n), rng), "both-permuted", rng).matrix
            if noise == "cauchy":
                outcomes = truth + rng.standard_cauchy((n, n))
                sample = unlabelled(np.ones((n, n)), outcomes, scatter=0.0)
            else:
                sample = observe(truth, n * n, rng, noise)
            fit = two_dimensional_sorting(Problem(sample, rng))
            yield frobenius_error(truth, fit.build_matrix())

    gaussian = {n: np.fromiter(errors("gaussian", n), float) for n in _NOISE_SIZES}
    ratios = [
        mean_with_error(np.fromiter(errors(noise, n), float) / gaussian[n])
        for noise, n in [*product(("laplace", "poisson"), _NOISE_SIZES), ("cauchy", 96)]
    ]
    span = f"from {min(_NOISE_SIZES)} to {max(_NOISE_SIZES)}"
    quantity = f"ratio of the error, at its worst n {span}, to that under Gaussian noise"
    right, wrong = (estimated(quantity, part, limit=1.25) for part in (ratios[:-1], ratios[-1:]))
    yield controlled("Sub-exponential noise", right.excluding(CHEAPER), wrong, "Cauchy noise")


def two_rows(rng: Generator, cases: int) -> Iterator[Check]:
    """Check Theorem 3.4 on the rows 0 and 1, with N = 2 log(n1 n2).

    The graph is then empty, so the wrong order is allowed.
    """
    errors, sizes = [], [2 * math.log(2 * n) for n in _LENGTHS]
    for n, size in zip(_LENGTHS, sizes, strict=True):
        truth = np.repeat([[0.0], [1.0]], n, axis=1)
        estimate = partial_sums(Problem(observe(truth, size, rng), rng), "printed")
        allowed = estimate.row_order if estimate.details["rows"]["edges"] else np.array([1, 0])
        errors.append(max_row_error(truth, np.arange(2), allowed))
    stated = [
        rates.partial_sums_row_upper(size, 2, n, repaired=False)
        for size, n in zip(sizes, _LENGTHS, strict=True)
    ]
    printed = growth("error", "log n2", x=sizes, y=errors, rate=stated)

    # The repaired bound is 1 there. So it is tested where the blocks begin to give edges.
    points = {10**7: 3000, 10**8: 9000, 10**9: 27_000}
    errors = [_unordered_distance(size, n, rng) for size, n in points.items()]
    stated = [rates.partial_sums_row_upper(size, 2, n) for size, n in points.items()]
    repaired = growth("error on two rows", "N", x=points, y=errors, rate=stated)
    yield from with_repair("Theorem 3.4", printed, repaired)


def _unordered_distance(size: int, n: int, rng: Generator) -> float:
    """Find the largest distance at which Algorithm 2 leaves a zero row and a step unordered.

    A search finds the highest step that no block shows, and then the widest that no total does.
    """

    def no_edge(height: Any, width: Any) -> bool:
        truth = np.outer([0, height], np.arange(n) >= n - width)
        estimate = partial_sums(Problem(observe(truth, size, rng), rng), "printed")
        return not estimate.details["rows"]["edges"]

    height = 0.9 * largest(lambda height: no_edge(height, n / 200), low=0.02, high=1, steps=8)
    return float(height**2 * largest(lambda width: no_edge(height, width), 8, n, steps=9) / n)


def poissonization(rng: Generator, cases: int) -> Iterator[Check]:
    """Check that each reduction costs only a constant factor.

    Each discards about half of its sample.
    """
    n, sorting = 64, two_dimensional_sorting

    def errors() -> list[float]:
        truth = draw_truth(additive((n, n), rng), "both-permuted", rng).matrix
        exact = Problem(observe(truth, 2 * n * n, rng, sampling="exact"), rng)
        poissonized = Problem(observe(truth, 2 * n * n, rng), rng)
        estimates = [from_poissonized(exact, sorting), sorting(exact)]
        for kept in (n * n, round(n**1.5)):
            estimates += [from_exact(poissonized, sorting, kept), sorting(poissonized)]
        return [frobenius_error(truth, estimate.build_matrix()) for estimate in estimates]

    pairs = np.array([errors() for _ in range(12)]).T.reshape(3, 2, -1)
    ratios = [mean_with_error(reduced / whole) for reduced, whole in pairs]
    quantity = "ratio of a reduction's risk to that on the whole sample"
    right, wrong = (estimated(quantity, part, limit=3) for part in (ratios[:2], ratios[2:]))
    control = "a reduction that keeps n^(3/2) outcomes"
    yield controlled("Appendix B", right, wrong, control)._replace(version="repaired")


CHECKS = (
    *(missing_term, confidence_level, mixed_tail_level, any_orders, exact_least_squares),
    *(sub_exponential_noise, two_rows, poissonization),
)

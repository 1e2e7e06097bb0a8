"""Checks that run estimators on sequences of problems, against bounds with unknown constants."""

import math
from collections.abc import Iterator

import numpy as np

from isoperm.bounds import rates
from isoperm.estimators.meta import meta_algorithm
from isoperm.estimators.paper import least_squares
from isoperm.estimators.paper.reductions import from_exact, from_poissonized
from isoperm.estimators.paper.sorting import partial_sums, two_dimensional_sorting
from isoperm.estimators.problem import Estimate, Problem
from isoperm.metrics import (
    column_approximation_error,
    frobenius_error,
    max_row_error,
    row_approximation_error,
)
from isoperm.observations import unlabelled
from isoperm.simulate.classes import draw_truth
from isoperm.simulate.families import additive
from isoperm.simulate.sampling import observe
from isoperm.studies.claims.check_rows import VERSIONS, Check, Generator, growth, worst

_LENGTHS = (100, 10_000, 1_000_000)


def missing_term(rng: Generator, cases: int) -> Iterator[Check]:
    """One column and N = n1, where vartheta tends to 0 but these errors do not."""
    overfitted, unobserved = [], []
    for n in _LENGTHS:
        # Proposition 3.3 allows any order, so also the one that sorts pure noise.
        truth, only = np.full((n, 1), 0.5), np.zeros(1, np.intp)
        sample = observe(truth, n, rng)
        order = np.argsort(sample.scaled_sums()[:, 0], kind="stable")
        fitted = meta_algorithm(Problem(sample, rng), order, only, "printed").build_matrix()
        overfitted.append(frobenius_error(truth, fitted))
        # Nothing is observed with probability e^-n1, far above the n1^(-3 n1) that is allowed.
        nothing = unlabelled(np.zeros((n, 1)), np.zeros((n, 1)), design_rate=1.0)
        fitted = meta_algorithm(Problem(nothing, rng), np.arange(n), only, "printed").build_matrix()
        unobserved.append(frobenius_error(np.ones((n, 1)), fitted))
    for subject, errors in (("Proposition 3.3", overfitted), ("Corollary 3.1(a)", unobserved)):
        checks = []
        for version, repaired in VERSIONS.items():
            bounds = [rates.meta_upper(n, n, 1, 0.0, 0.0, repaired) for n in _LENGTHS]
            checks.append(growth(subject, version, values=errors, bounds=bounds))
        yield from (check.against("the printed bound", checks[0]) for check in checks)


def any_orders(rng: Generator, cases: int) -> Iterator[Check]:
    """Along random orders the error is all approximation, however large N is."""
    n, sizes = 64, [2**22, 2**28, 2**34]
    truth = draw_truth(additive((n, n), rng), "both-permuted", rng)
    rows, columns = rng.permutation(n), rng.permutation(n)
    costs = (
        row_approximation_error(truth.matrix, truth.row_order, rows),
        column_approximation_error(truth.matrix, truth.column_order, columns),
    )
    problems = (Problem(observe(truth.matrix, size, rng), rng) for size in sizes)
    fits = (meta_algorithm(problem, rows, columns, "printed") for problem in problems)
    errors = [frobenius_error(truth.matrix, fit.build_matrix()) for fit in fits]
    right, wrong = (
        growth(
            "Proposition 3.3 on random orders",
            "printed",
            values=errors,
            bounds=[rates.meta_upper(size, n, n, *terms, repaired=False) for size in sizes],
        )
        for terms in (costs, (0.0, 0.0))
    )
    yield right.against("the bound without the approximation errors", wrong)


def exact_least_squares(rng: Generator, cases: int) -> Iterator[Check]:
    """Four permuted rows allow the exact search, however many columns there are."""
    widths, errors = (64, 1024, 16384), []
    for width in widths:
        truth = draw_truth(additive((4, width), rng), "rows-permuted", rng).matrix
        sample = observe(truth, truth.size, rng)
        problem = Problem(sample, rng, column_order=np.arange(width))
        fitted = least_squares.least_squares(problem, "printed").build_matrix()
        errors.append([frobenius_error(truth, m) for m in (fitted, sample.scaled_sums())])
    bounds = [rates.least_squares_upper(4 * width, 4, width) for width in widths]
    right, wrong = (
        growth("Theorem 3.1(a)", "printed", values=values, bounds=bounds)
        for values in zip(*errors, strict=True)
    )
    yield right.against("Y in place of least squares", wrong)


def sub_exponential_noise(rng: Generator, cases: int) -> Iterator[Check]:
    """Laplace and Poisson noise meet (2.2) without being sub-Gaussian. Cauchy noise does not."""
    sizes = (32, 128, 512)

    def error(n: int, noise: str) -> float:
        truth = draw_truth(additive((n, n), rng), "both-permuted", rng).matrix
        if noise == "cauchy":
            sample = unlabelled(np.ones((n, n)), truth + rng.standard_cauchy((n, n)), scatter=0.0)
        else:
            sample = observe(truth, n * n, rng, noise)
        return frobenius_error(truth, two_dimensional_sorting(Problem(sample, rng)).build_matrix())

    bounds = [rates.sorting_upper(n * n, n, n) for n in sizes]
    *allowed, cauchy = (
        growth("Sub-exponential noise", "printed", [error(n, noise) for n in sizes], bounds)
        for noise in ("laplace", "poisson", "cauchy")
    )
    yield from (check.against("Cauchy noise", cauchy) for check in allowed)


def two_rows(rng: Generator, cases: int) -> Iterator[Check]:
    """Rows 0 and 1 with N = 2 log(n1 n2): the graph is empty, so the wrong order is allowed."""
    errors, sizes = [], [2 * math.log(2 * n) for n in _LENGTHS]
    for n, size in zip(_LENGTHS, sizes, strict=True):
        truth = np.repeat([[0.0], [1.0]], n, axis=1)
        estimate = partial_sums(Problem(observe(truth, size, rng), rng), "printed")
        allowed = estimate.row_order if estimate.details["rows"]["edges"] else np.array([1, 0])
        errors.append(max_row_error(truth, np.arange(2), allowed))
    checks = []
    for version, repaired in VERSIONS.items():
        bounds = [
            rates.partial_sums_row_upper(size, 2, n, repaired=repaired)
            for n, size in zip(_LENGTHS, sizes, strict=True)
        ]
        checks.append(growth("Theorem 3.4", version, values=errors, bounds=bounds))
    yield from (check.against("the printed bound", checks[0]) for check in checks)


def poissonization(rng: Generator, cases: int) -> Iterator[Check]:
    """Each reduction discards about half of its sample, which should cost a constant factor."""
    n, sorting = 64, two_dimensional_sorting

    def errors() -> list[float]:
        truth = draw_truth(additive((n, n), rng), "both-permuted", rng).matrix
        exact = Problem(observe(truth, 2 * n * n, rng, sampling="exact"), rng)
        poissonized = Problem(observe(truth, 2 * n * n, rng), rng)
        estimates: list[Estimate] = [from_poissonized(exact, sorting), sorting(exact)]
        estimates += [from_exact(poissonized, sorting, n * n), sorting(poissonized)]
        return [frobenius_error(truth, estimate.build_matrix()) for estimate in estimates]

    risks = np.mean([errors() for _ in range(10)], axis=0).reshape(2, 2)
    quantity = "risk of a reduction / 4 times that on the whole sample"
    sides = ((reduced, 4 * whole) for reduced, whole in risks)
    yield worst("Appendix B", "repaired", quantity, sides).tight_within(4, "no cost at all")


CHECKS = (
    *(missing_term, any_orders, exact_least_squares),
    *(sub_exponential_noise, two_rows, poissonization),
)

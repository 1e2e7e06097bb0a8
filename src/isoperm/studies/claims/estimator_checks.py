"""Checks that run estimators, and the table of all checks.

A bound with an unspecified constant fails if the error outgrows it. Each sequence below is a
counterexample to a printed bound, and is run against the repaired one too.
"""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from isoperm.bounds import rates
from isoperm.estimators.meta import meta_algorithm
from isoperm.estimators.paper.reductions import from_exact, from_poissonized
from isoperm.estimators.paper.sorting import partial_sums, two_dimensional_sorting
from isoperm.estimators.problem import Estimate, Problem
from isoperm.metrics import frobenius_error, max_row_error
from isoperm.observations import unlabelled
from isoperm.simulate.classes import draw_truth
from isoperm.simulate.families import additive
from isoperm.simulate.sampling import observe
from isoperm.studies.claims.lemma_checks import CHECKS, VERSIONS, Check, Generator, as_table, worst
from isoperm.studies.seeds import generator

#: How much the ratio of an error to its bound may grow over a sequence.
GROWTH_LIMIT = 1.5
_LENGTHS = (100, 10_000, 1_000_000)


def growth(subject: str, version: str, ratios: list[float]) -> Check:
    return Check(
        subject,
        version,
        "growth of error / bound",
        len(ratios),
        ratios[-1] / ratios[0],
        GROWTH_LIMIT,
    )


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
    for version, repaired in VERSIONS.items():
        bounds = np.array([rates.meta_upper(n, n, 1, 0.0, 0.0, repaired) for n in _LENGTHS])
        yield growth("Proposition 3.3", version, list(overfitted / bounds))
        yield growth("Corollary 3.1(a)", version, list(unobserved / bounds))


def two_rows(rng: Generator, cases: int) -> Iterator[Check]:
    """Rows 0 and 1 with N = 2 log(n1 n2): the graph is empty, so the wrong order is allowed."""
    ratios: dict[str, list[float]] = {version: [] for version in VERSIONS}
    for n in _LENGTHS:
        truth, size = np.repeat([[0.0], [1.0]], n, axis=1), 2 * math.log(2 * n)
        estimate = partial_sums(Problem(observe(truth, size, rng), rng), "printed")
        allowed = estimate.row_order if estimate.details["rows"]["edges"] else np.array([1, 0])
        error = max_row_error(truth, np.arange(2), allowed)
        for version, repaired in VERSIONS.items():
            ratios[version].append(
                error / rates.partial_sums_row_upper(size, 2, n, repaired=repaired)
            )
    for version, values in ratios.items():
        yield growth("Theorem 3.4", version, values)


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
    yield worst(
        "Appendix B", "repaired", quantity, ((reduced, 4 * whole) for reduced, whole in risks)
    )


def run(seed: int, cases: int) -> dict[str, pd.DataFrame]:
    checks = (*CHECKS, missing_term, two_rows, poissonization)
    return {
        "checks": as_table(
            row for check in checks for row in check(generator(seed, check.__name__), cases)
        )
    }

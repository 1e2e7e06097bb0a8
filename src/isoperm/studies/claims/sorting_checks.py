"""Checks of Algorithms 2 and 3 with their printed constants, at sample sizes where those work."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from isoperm.bounds import rates
from isoperm.estimators.meta import meta_algorithm
from isoperm.estimators.paper import sorting
from isoperm.estimators.paper.blocking import printed_block_size, printed_threshold
from isoperm.estimators.paper.steps import CONSTANTS, Steps
from isoperm.estimators.problem import Estimate, Problem
from isoperm.metrics import frobenius_error, max_row_error
from isoperm.simulate.classes import draw_truth
from isoperm.simulate.sampling import observe
from isoperm.studies.claims.check_rows import VERSIONS, Check, Generator, growth, worst

_N = 64
#: Outcomes a cell. The printed thresholds leave no edge until there are hundreds.
_RATES = (2**16, 2**20, 2**24)
_BUMP_COLUMNS = 4
_ZETA = 8**-0.5


class Bound(NamedTuple):
    algorithm: str
    #: 0 for R, and 1 for F.
    metric: int
    rate: Callable[[float], float]


def _bounds() -> dict[str, Bound]:
    def frobenius(size: float) -> float:
        return rates.sorting_upper(size, _N, _N)

    return {
        "(3.11a)": Bound(
            "partial_sums", 0, lambda size: rates.partial_sums_row_upper(size, _N, _N)
        ),
        "(3.11b)": Bound("partial_sums", 1, frobenius),
        "(3.14a)": Bound("two_dimensional_sorting", 0, lambda size: rates.tds_row_upper(size, _N)),
        "(3.14b)": Bound("two_dimensional_sorting", 1, frobenius),
    }


def _printed(algorithm: str) -> Callable[[Problem], Estimate]:
    return lambda problem: getattr(sorting, algorithm)(problem, "printed")


def _row_sums_alone(problem: Problem) -> Estimate:
    """The printed graph without its block edges. It is told the order of the columns."""
    sample, columns = problem.observations, np.arange(_N)
    order, _ = Steps.of(sample, CONSTANTS["printed"]).sort_sample(sample, [columns], problem.rng)
    assert order is not None  # one sum gives no cycle
    return meta_algorithm(problem, order, columns, "printed")


def _errors(
    estimator: Callable[[Problem], Estimate], rate: int, height: float, rng: Generator
) -> tuple[float, float]:
    """R and F where half of the rows are raised by this height in the last few columns."""
    bump = np.full((_N, _N), 0.25)
    bump[_N // 2 :, -_BUMP_COLUMNS:] += height
    truth = draw_truth(bump, "rows-permuted", rng)
    estimate = estimator(Problem(observe(truth.matrix, rate * _N**2, rng), rng))
    return (
        max_row_error(truth.matrix, truth.row_order, estimate.row_order),
        frobenius_error(truth.matrix, estimate.build_matrix()),
    )


def _row_threshold(rate: int) -> float:
    """The height at which the bump moves a row's sum by the printed threshold."""
    return float(printed_threshold(_N, (_N, _N), rate, _ZETA)) / _BUMP_COLUMNS


def block_edges(rng: Generator, cases: int) -> Iterator[Check]:
    """A bump just too low for the row sums, which only the block sums can find."""
    rate = _RATES[0]
    height = 0.85 * _row_threshold(rate)
    without = _errors(_row_sums_alone, rate, height=height, rng=rng)
    for name, bound in _bounds().items():
        found = _errors(_printed(bound.algorithm), rate, height=height, rng=rng)
        right, wrong = (
            worst(
                f"{name} on a hidden bump",
                "printed",
                "error / rate",
                [(errors[bound.metric], bound.rate(rate * _N**2))],
            )
            for errors in (found, without)
        )
        yield right.against("the graph without its block edges", wrong)


def printed_rates(rng: Generator, cases: int) -> Iterator[Check]:
    """The worst error over the bump's heights, as N grows. One fixed height would soon be easy."""
    bounds, shares = _bounds(), 2.0 ** -np.arange(0, 6, 0.5)
    envelopes = {
        algorithm: np.max(
            [
                [
                    _errors(_printed(algorithm), rate, height=share * _row_threshold(rate), rng=rng)
                    for rate in _RATES
                ]
                for share in shares
            ],
            axis=0,
        )
        for algorithm in dict.fromkeys(bound.algorithm for bound in bounds.values())
    }
    for name, bound in bounds.items():
        errors = list(envelopes[bound.algorithm][:, bound.metric])
        right, wrong = (
            growth(
                f"{name} as N grows",
                "printed",
                values=errors,
                bounds=[bound.rate(rate * _N**2) / rate**faster for rate in _RATES],
            )
            for faster in (0, 0.75)
        )
        yield right.against("a rate that is faster by N^(-3/4)", wrong)


def running_time(rng: Generator, cases: int) -> Iterator[Check]:
    """The graph compares n1^2 pairs of rows in each block, and in the whole row."""
    sizes = (32, 128, 512)

    def comparisons(n: int, rate: int) -> int:
        sample = observe(np.full((n, n), 0.5), rate * n * n, rng)
        report = sorting.partial_sums(Problem(sample, rng), "printed").details["rows"]
        return n * n * (len(report["blocks"]) + 1)

    def bound(n: int, rate: int, repaired: bool) -> float:
        blocks = min(n / printed_block_size((n, n), rate), n) if repaired else math.sqrt(n)
        return n * n * blocks

    for power in (0, 1):  # N = n^2, and N = n^3
        counted = [float(comparisons(n, n**power)) for n in sizes]
        for version, repaired in VERSIONS.items():
            bounds = [bound(n, n**power, repaired) for n in sizes]
            right, wrong = (
                growth("Running time", version, values=counted, bounds=limits, of="comparisons")
                for limits in (bounds, [float(n * n) for n in sizes])
            )
            yield right.against("a time of order n1^2", wrong)


CHECKS = (block_edges, printed_rates, running_time)

"""Check whole runs of the printed Algorithms 2 and 3, at sizes where their graphs have edges.

The verdicts on their rates rest on the resolution, which builds no matrix. These checks tie it to
the code that users run.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from isoperm.arrays import Floats
from isoperm.bounds.inequalities import Sides
from isoperm.estimators.meta import meta_algorithm
from isoperm.estimators.paper import sorting
from isoperm.estimators.paper.blocking import blocking
from isoperm.estimators.paper.steps import CONSTANTS, Steps
from isoperm.estimators.problem import Estimate, Problem
from isoperm.estimators.rivals.baselines import count_randomise_project
from isoperm.metrics import column_approximation_error, max_row_error, row_approximation_error
from isoperm.simulate.classes import Truth, draw_truth
from isoperm.simulate.families import noisy_sorting
from isoperm.simulate.sampling import observe
from isoperm.studies.claims.check_rows import (
    Check,
    Generator,
    controlled,
    growth,
    with_repair,
    worst,
)
from isoperm.studies.resolution.graph import PARTIAL_SUMS, ROW_SUMS, TDS, Graph
from isoperm.studies.resolution.mean_row import Bands, mean_distance
from isoperm.studies.resolution.worst_pair import worst_pair

Estimator = Callable[[Problem], Estimate]

#: Each of a pair's two rows has this many copies, so that random ties cannot order all by luck.
_COPIES = 12
#: A random topological sort moves a row by about 0.4 of the mean resolution.
_SHARES = (0.25, 0.6)


def _printed(algorithm: str) -> Estimator:
    function = sorting.two_dimensional_sorting if algorithm == TDS else sorting.partial_sums
    return lambda problem: function(problem, "printed")


def _row_sums_alone(problem: Problem) -> Estimate:
    """Sort by the printed graph without its block edges."""
    orders = []
    for sample in (problem.observations, problem.observations.transposed()):
        steps, whole = Steps.of(sample, CONSTANTS["printed"]), [np.arange(sample.shape[1])]
        order, _ = steps.sort_sample(sample, whole, problem.rng)
        assert order is not None  # one sum gives no cycle
        orders.append(order)
    return meta_algorithm(problem, orders[0], orders[1], "printed")


def _problem(matrix: Floats, rate: int, matrix_class: str, rng: Generator) -> tuple[Truth, Problem]:
    truth = draw_truth(matrix, matrix_class, rng)
    sample = observe(truth.matrix, rate * matrix.size, rng, comparisons=matrix_class == "sst")
    return truth, Problem(sample, rng)


def _with_rivals(
    subject: str, quantity: str, algorithm: str, sides: Callable[[Estimator], list[Sides]]
) -> Iterator[Check]:
    """Check an algorithm beside two controls: CRL, which is finer, and the coarser row sums."""
    rivals: dict[str, Estimator] = {"CRL": count_randomise_project}
    if "(3.14a)" not in subject:  # which the row sums attain too
        rivals["the graph without its block edges"] = _row_sums_alone
    right = worst(quantity, sides(_printed(algorithm)))
    for name, rival in rivals.items():
        yield controlled(subject, right, worst(quantity, sides(rival)), name)


def _pair_error(truth: Truth, estimate: Estimate) -> float:
    """Measure R among the copies of the pair, which are the highest rows."""
    rows = truth.row_order[-2 * _COPIES :]
    order = estimate.row_order[np.isin(estimate.row_order, rows)]
    return max_row_error(truth.matrix, rows, order)


def _worst_pair(subject: str, algorithm: str, rate: int, rng: Generator) -> Iterator[Check]:
    """Check that a pair just inside the resolution is confused, and those outside it are not."""
    n = 256
    graph = Graph.of(algorithm, n, rate)
    pair, by_sums = worst_pair(graph), worst_pair(Graph.of(ROW_SUMS, n, rate))
    pairs = [pair._replace(height=0.8 * pair.height), pair._replace(width=round(1.2 * pair.width))]
    if algorithm != TDS:
        pairs.append(by_sums._replace(height=0.8 * by_sums.height))
    problems = []
    for one in pairs:
        rows = np.repeat(one.rows(n, 1 if algorithm == TDS else graph.blocks), _COPIES, axis=0)
        matrix = np.pad(rows, ((n - len(rows), 0), (0, 0)))
        problems.append(_problem(matrix, rate, "rows-permuted", rng=rng))

    def sides(estimator: Estimator) -> list[Sides]:
        inside, *outside = (_pair_error(truth, estimator(problem)) for truth, problem in problems)
        half = pair.distance(n) / 2
        return [(half, inside), *((error, half) for error in outside)]

    yield from _with_rivals(subject, "mismatch of R with the resolution", algorithm, sides=sides)


def worst_pairs(rng: Generator, cases: int) -> Iterator[Check]:
    yield from _worst_pair("(3.11a) in whole runs", PARTIAL_SUMS, rate=2**16, rng=rng)
    yield from _worst_pair("(3.14a) in whole runs", TDS, rate=2**10, rng=rng)


def _mean_row(subject: str, matrix_class: str, rng: Generator) -> Iterator[Check]:
    n, gap = 768, 0.4
    rate = 2**14 // (2 if matrix_class == "sst" else 1)  # a game fills two cells
    truth, problem = _problem(noisy_sorting((n, n), rng, gap), rate, matrix_class, rng=rng)
    resolution = mean_distance(Graph.of(TDS, n, problem.observations.rate), Bands(1, 2 * gap))

    def sides(estimator: Estimator) -> list[Sides]:
        estimate = estimator(problem)
        errors = (
            row_approximation_error(truth.matrix, truth.row_order, estimate.row_order),
            column_approximation_error(truth.matrix, truth.column_order, estimate.column_order),
        )
        least, most = (share * resolution for share in _SHARES)
        return [pair for error in errors for pair in ((least, error), (error, most))]

    quantity = "mismatch of each order's error with the resolution"
    yield from _with_rivals(subject, quantity, TDS, sides=sides)


def mean_rows(rng: Generator, cases: int) -> Iterator[Check]:
    yield from _mean_row("(3.14b) in whole runs", "both-permuted", rng)
    yield from _mean_row("Tournaments in whole runs", "sst", rng)


def number_of_bins(rng: Generator, cases: int) -> Iterator[Check]:
    """Check (A.35) on a tall matrix: the true sums of a large bin's columns are within 6 tau."""
    shape, rate = (4000, 40), 2500
    steps = Steps(CONSTANTS["printed"], shape, rate=rate, mean=0.5, variance=0.25, zeta=8**-0.5)
    truth = shape[0] * np.linspace(0, 1, shape[1])
    sums = rng.poisson(rate * truth) / rate

    def check(reach: int) -> Check:
        blocks = blocking(sums, reach, steps.bin_width, steps.block_size)
        sides = ((np.ptp(truth[block]), 6 * steps.bin_width) for block in blocks)
        return worst("ratio of the spread of a bin's column sums to its bound", sides)

    yield from with_repair("Subroutine 1", check(shape[1]), check(shape[0]), "n2 / tau bins")


def running_time(rng: Generator, cases: int) -> Iterator[Check]:
    """Check the running time by the number of blocks.

    The graph compares n1^2 pairs of rows in each block, and in the whole row.
    """
    sizes = [10**power for power in range(6, 19)]

    def check(power: int, blocks: Callable[[int], float]) -> Check:
        counted = [Graph.of(PARTIAL_SUMS, n, n**power).blocks + 1 for n in sizes]
        against = f"n at N = n^{2 + power}"
        return growth("number of blocks", against, x=sizes, y=counted, rate=map(blocks, sizes))

    right, wrong = check(0, math.sqrt), check(0, lambda n: n**0.4)
    yield controlled("Running time", right, wrong, "n^0.4 blocks")
    repaired = check(1, lambda n: n / math.sqrt(math.log(n * n)))
    yield from with_repair("Running time", check(1, math.sqrt), repaired)


CHECKS = (worst_pairs, mean_rows, number_of_bins, running_time)

"""Check what the paper says in passing, with no proof."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import comb, ndtr

from isoperm.bounds import rates
from isoperm.bounds.divergences import poisson_support
from isoperm.simulate.block_sums import draw_block_wins, order_errors
from isoperm.studies.claims.check_rows import (
    Check,
    Generator,
    controlled,
    estimated,
    growth,
    with_repair,
)
from isoperm.studies.claims.estimator_checks import CHEAPER
from isoperm.studies.claims.exponents import TOLERANCE
from isoperm.studies.crossover.matrices import noisy_sorting
from isoperm.studies.crossover.thresholds import UNION, graph_with
from isoperm.studies.crossover.windows import sorting_errors
from isoperm.studies.resolution.graph import PARTIAL_SUMS, ROW_SUMS, TDS, Graph
from isoperm.studies.resolution.mean_row import Bands, mean_distance
from isoperm.studies.resolution.worst_pair import worst_pair
from isoperm.studies.slopes import curve_slope, mean_with_error

_FAR_SIZES = (10**12, 10**14, 10**16, 10**18)


def unseen_rows(rng: Generator, cases: int) -> Iterator[Check]:
    """Check whether (3.6) is attained up to a constant, or only up to (3.14a)'s logarithm.

    Half of the rows are 0 and half are 1, and N = n log(n) / 2. The best order can only guess among
    the rows without an outcome, and R is 1 unless it guesses them all.
    """
    sizes, risks = [10**power for power in range(4, 9)], []
    for n in sizes:
        zeros, ones = rng.binomial(n // 2, n**-0.5, (2, cases))
        risks.append(np.mean(1 - 1 / comb(zeros + ones, ones)))
    stated = [rates.max_row_lower(n * math.log(n) / 2, n) for n in sizes]
    printed = growth("least possible risk", "log n", x=np.log(sizes), y=risks, rate=stated)
    found = [worst_pair(Graph.of(TDS, n)).distance(n) for n in _FAR_SIZES]
    stated = [rates.tds_row_upper(n * n, n) for n in _FAR_SIZES]
    repaired = growth("resolution in R of Algorithm 3", "n", x=_FAR_SIZES, y=found, rate=stated)
    yield from with_repair("Optimality of (3.6)", printed, repaired)


def two_level_bound(n_rows: int, outcomes: float) -> float:
    """Bound the mean of R from below, with Gaussian noise and so many ``outcomes`` a row.

    The rows are constant, and a random half of them is higher by h. The best order sorts them by
    their likelihood ratios. It has R = h^2 if in each half some row favours the other level.
    """
    heights = np.geomspace(outcomes**-0.5, 1, 1000)
    counts, weights = poisson_support(outcomes, points=200)
    misleads = ndtr(-np.outer(heights, np.sqrt(counts)) / 2) @ weights
    in_a_half = -np.expm1(n_rows / 2 * np.log1p(-misleads))
    return float(np.max(heights**2 * in_a_half**2))


def footnote(rng: Generator, cases: int) -> Iterator[Check]:
    """Check the bound n1 log n2 / N: its logarithm with N / n1 fixed, and then its power of N.

    The matrix is square, which is the hardest case, since the paper has n2 <= n1.
    """
    sizes, outcomes = [10**power for power in (8, 16, 32, 64)], [1e3, 1e4, 1e5, 1e6]

    def in_logarithm(power: float) -> Check:
        logs = [math.log(n) for n in sizes]
        found = [1 / two_level_bound(n, 1e4) for n in sizes]
        return growth("inverse risk", "log n", x=logs, y=found, rate=[x**-power for x in logs])

    def in_samples(power: float) -> Check:
        found = [1 / two_level_bound(sizes[0], each) for each in outcomes]
        return growth("inverse risk", "N", x=outcomes, y=found, rate=[x**power for x in outcomes])

    yield controlled("Footnote to (3.8)", in_logarithm(1), in_logarithm(1.2), "(log n)^1.2")
    yield controlled("Footnote to (3.8)", in_samples(1), in_samples(0.95), "N^-0.95")


def two_samples(rng: Generator, cases: int) -> Iterator[Check]:
    """Check Algorithm 3 on noisy sorting, with one outcome of each cell in each half-sample.

    All the rows are sorted, from sums that are drawn without the matrix. Noise cannot matter at
    the printed threshold, so this takes our smaller one.
    """

    def ratio(n: int, with_blocks: bool) -> tuple[float, float]:
        graph, blocks, errors = graph_with(UNION, TDS, n, rate=2), [np.arange(n)], []
        for _ in range(6):
            sums = draw_block_wins(n, 0.4, blocks, rng)[0]  # the matrix is symmetric
            used = graph.steps.column_blocks(sums, sums) if with_blocks else blocks
            wins = draw_block_wins(n, 0.4, used, rng)
            order, _ = graph.steps.sort_rows(wins, wins, used, rng)
            errors.append(order_errors(rng.permutation(n) if order is None else order, 0.4).mean())
        usual = sorting_errors(graph, noisy_sorting(n, 0.4), 24, rng=rng).mean()
        return mean_with_error(np.array(errors) / usual)

    quantity = "ratio of the order's error to that with Poissonized counts"
    right = estimated(quantity, [ratio(n, True) for n in (5000, 50_000)], 1.25).excluding(CHEAPER)
    wrong = estimated(quantity, [ratio(50_000, False)], 1.25)
    yield controlled("Two samples a cell", right, wrong, "the graph without its block edges")


def _best_round(n: int, on_bands: bool) -> float:
    """Compute the recursion's resolution in F.

    A round's blocks are as wide as the last round's reach. The bands have as many edges as fit,
    each too low for the first round's blocks.
    """
    rounds = [Graph.of(ROW_SUMS, n)]
    for _ in range(6):
        reach = 2 * float(rounds[-1].steps.thresholds(rounds[-1].block_size))
        rounds.append(Graph.of(PARTIAL_SUMS, n, block_size=reach))
    height = 0.9 * rounds[1].hidden_height(rounds[1].block_size)
    bands = Bands(math.floor(1 / (2 * height)), height) if on_bands else Bands(1, 0.8)
    return min(mean_distance(graph, bands) for graph in rounds)


def recursion(rng: Generator, cases: int) -> Iterator[Check]:
    """Check that on some matrix the recursion is slower than the minimax rate by a power of n."""

    def check(on_bands: bool) -> Check:
        scales = [n / math.log(n) for n in _FAR_SIZES]
        fit = curve_slope(scales, [1 / _best_round(n, on_bands) for n in _FAR_SIZES])
        return Check(
            quantity="slope of the best round's inverse resolution against n / log n",
            cases=len(scales),
            value=fit["slope"],
            limit=1 - 2 * TOLERANCE,
            low=fit["low"],
            high=fit["high"],
            finding=f"on bands the best round's resolution has the exponent {-fit['slope']:.2f}"
            " in n / log n, where the minimax rate has -1",
        )

    right, wrong = check(True).excluding("a limit on that exponent {} times as low"), check(False)
    yield controlled("Recursion on bands", right, wrong, "noisy sorting, where it has that rate")


CHECKS = (unseen_rows, footnote, two_samples, recursion)

"""Time the sorting against the literal graph, and the refined estimator against other rankers."""

import importlib.util
import sys
import tempfile
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from measure import Row, absent, cost, race, row
from numba import njit
from scipy.special import expit

from isoperm import Observations, fit
from isoperm.estimators.paper.blocking import block_totals
from isoperm.estimators.paper.pdd import literal_graph
from isoperm.estimators.paper.sorting import two_dimensional_sorting
from isoperm.estimators.paper.steps import CONSTANTS, Steps
from isoperm.estimators.paper.toposort import SumGraph
from isoperm.estimators.problem import Problem
from isoperm.observations import unlabelled
from isoperm.simulate.classes import draw_truth
from isoperm.simulate.families import additive, noisy_sorting
from isoperm.simulate.sampling import observe

rng = np.random.default_rng(0)

LARGE = """
import numpy as np, isoperm
rng = np.random.default_rng(0)
rows, columns = rng.integers(100_000, size=10**7), rng.integers(10_000, size=10**7)
values = rng.random(10**7) < np.where(rows / 10 + columns > 10_000, 0.9, 0.1)
isoperm.fit(isoperm.Observations.from_records(rows, columns, values)).ranking
"""

SHORT_TEST = """
import sys, numpy as np, isoperm
*shape, slope = map(int, sys.argv[1:])
rng = np.random.default_rng(0)
leads = slope * np.add.outer(rng.normal(size=shape[0]), rng.normal(size=shape[1]))
isoperm.fit(isoperm.Observations.from_matrix(leads > rng.logistic(size=shape))).matrix
"""


def _sample(family, n: int) -> Observations:
    return observe(draw_truth(family((n, n), rng), "both-permuted", rng).matrix, n * n, rng)


@njit
def _sort_literal(graph: np.ndarray) -> list[int]:
    waiting = np.zeros(len(graph), np.int64)
    for edges in graph:
        waiting += edges
    order = [v for v in range(len(graph)) if waiting[v] == 0]
    done = 0
    while done < len(order):
        for v in np.flatnonzero(graph[order[done]]):
            waiting[v] -= 1
            if waiting[v] == 0:
                order.append(v)
        done += 1
    return order


def sorting() -> Iterator[Row]:
    sample = _sample(noisy_sorting, 8192)
    problem, steps = Problem(sample, rng), Steps.of(sample, CONSTANTS["calibrated"])
    times = race(
        partial(two_dimensional_sorting, problem),
        two_dimensional_sorting(problem).build_matrix,
        rounds=3,
    )
    yield row("both orders of Algorithm 3, n = 8192", "the projection along them", *times)

    blocks = steps.column_blocks(*sample.margins[1])
    sums, sizes = steps.graph_sums(
        *(block_totals(table, blocks) for table in sample.tables()), blocks
    )
    sums, preference = np.ascontiguousarray(sums), np.arange(8192)
    thresholds = SumGraph.of(sums, preference).tightest_sort(steps.deviations(sizes))[
        1
    ] * steps.deviations(sizes)
    _sort_literal(literal_graph(sums[:, :9].copy(), thresholds))
    times = race(
        lambda: SumGraph.of(sums, preference).sort(thresholds),
        lambda: _sort_literal(literal_graph(sums, thresholds)),
    )
    yield row("one topological sort from the block sums", "the literal graph, compiled", *times)


def refined() -> Iterator[Row]:
    doubles = rng.random(2048**2)
    fit(_sample(additive, 32)).predict([0], [0])
    for name, family in (("noisy sorting", noisy_sorting), ("additive", additive)):
        counts, sums = _sample(family, 2048).dense()
        times = race(
            lambda c=counts, s=sums: fit(unlabelled(c, s)).matrix, partial(np.cumsum, doubles)
        )
        yield row(
            f"refined with its matrix, 2048 x 2048, {name}", "`np.cumsum`, as many doubles", *times
        )
    seconds, megabytes = cost(sys.executable, "-c", LARGE)
    yield row(
        f"refined, 10^7 outcomes of 100,000 x 10,000 ({seconds:.0f} s)",
        "the records",
        megabytes,
        170,
        "MB",
    )


def growth() -> Iterator[Row]:
    """Measure the time for each cell, which should hardly grow with n."""
    small, large = (_sample(noisy_sorting, n).dense() for n in (2048, 8192))

    def run(counts: np.ndarray, sums: np.ndarray) -> np.ndarray:
        return fit(unlabelled(counts, sums)).matrix

    run(*small)
    before, seconds, after = race(*(partial(run, *s) for s in (small, large, small)), rounds=1)
    each = seconds / 8192**2 * 1e9, (before + after) / 2 / 2048**2 * 1e9
    yield row("refined with its matrix, 8192 x 8192", "2048 x 2048, per cell", *each, unit="ns")

    for columns, slope, kind in (("3", "1", "Rasch"), ("20", "1000", "sharp")):
        costs = (
            cost(sys.executable, "-c", SHORT_TEST, n, columns, slope) for n in ("200000", "20000")
        )
        for long, short, unit in zip(*costs, ("s", "MB"), strict=True):
            yield row(
                f"refined, 200,000 x {columns}, {kind}", "20,000 rows", long, short, unit=unit
            )


def ranking() -> Iterator[Row]:
    left = rng.integers(5000, size=10**6)
    right, strength = (left + rng.integers(1, 5000, size=10**6)) % 5000, rng.normal(size=5000)
    won = rng.random(10**6) < expit(strength[left] - strength[right])

    def ours(method: str) -> pd.DataFrame:
        return fit(Observations.from_comparisons(left, right, won), method).ranking

    def by_evalica() -> object:
        import evalica

        return evalica.bradley_terry(
            left.tolist(),
            right.tolist(),
            [evalica.Winner.X if w else evalica.Winner.Y for w in won],
        )

    def by_choix() -> object:
        import choix

        return choix.ilsr_pairwise(
            5000, np.where(won, [left, right], [right, left]).T.tolist(), alpha=1e-4
        )

    what = "rank 10^6 games among 5,000 items"
    for peer, theirs, rounds in (("evalica", by_evalica, 3), ("choix", by_choix, 1)):
        if importlib.util.find_spec(peer) is None:
            yield absent(what, peer)
        else:
            *times, peer_time = race(
                partial(ours, "refined"), partial(ours, "logistic"), theirs, rounds=rounds
            )
            for method, seconds in zip(("refined", "logistic"), times, strict=True):
                yield row(f"{what}, {method}", f"{peer}'s Bradley-Terry", seconds, peer_time)


def command_line() -> Iterator[Row]:
    costs = []
    for lines in (10**6, 10**7):
        workers, items = (
            rng.integers(lines // 100, size=lines),
            rng.integers(lines // 1000, size=lines),
        )
        right = rng.random(lines) < expit(4 * (workers / workers.max() + items / items.max() - 1))
        with tempfile.NamedTemporaryFile(suffix=".csv") as file:
            pd.DataFrame({"worker": workers, "item": items, "correct": right * 1}).to_csv(
                file.name, index=False
            )
            costs.append(cost(sys.executable, "-m", "isoperm", "fit", file.name))
    for small, large, unit in zip(*costs, ("s", "MB"), strict=True):
        yield row("`isoperm fit`, 10^7 lines", "10^6 lines", large, small, unit)
    times = [
        cost(sys.executable, *arguments)[0]
        for arguments in (("-m", "isoperm", "--help"), ("-c", ""))
    ]
    yield row("`isoperm --help`", "starting Python", *times)

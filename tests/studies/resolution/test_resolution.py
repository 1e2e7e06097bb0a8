"""The resolution against whole runs of the algorithms, with constants small enough for both."""

import numpy as np
import pandas as pd
import pytest

from isoperm.estimators.paper import blocking, sorting, steps
from isoperm.estimators.problem import Problem
from isoperm.metrics import row_approximation_error
from isoperm.simulate.classes import draw_truth
from isoperm.simulate.families import noisy_sorting
from isoperm.simulate.hard_families import bands
from isoperm.simulate.sampling import observe
from isoperm.studies.resolution.graph import PARTIAL_SUMS, TDS, Graph
from isoperm.studies.resolution.mean_row import Bands, mean_distance, mean_reach, worst_bands
from isoperm.studies.resolution.measure import plain_sort
from isoperm.studies.resolution.worst_pair import Pair, log_unordered, worst_pair
from isoperm.studies.slopes import curve_slope

from naive import ROOT

ALGORITHMS = {PARTIAL_SUMS: sorting.partial_sums, TDS: sorting.two_dimensional_sorting}


@pytest.fixture
def shrink(monkeypatch):
    """Divide the printed thresholds and bins, for the algorithms and the resolution alike."""

    def by(factor):
        smaller = lambda *given: blocking.printed_threshold(*given) / factor  # noqa: E731
        monkeypatch.setattr(steps, "printed_threshold", smaller)

    return by


@pytest.fixture
def run(monkeypatch, rng):
    """The whole algorithm on a sorted matrix. Also, which rows its first graph left unordered."""
    graphs, whole = [], steps.Steps.graph_sums

    def spy(self, *given):
        sums, sizes = whole(self, *given)
        graphs.append((sums, self.thresholds(sizes)))
        return sums, sizes

    monkeypatch.setattr(steps.Steps, "graph_sums", spy)

    def run(algorithm, matrix, rate, rows=slice(None)):
        graphs.clear()
        problem = Problem(
            observe(matrix, rate * matrix.size, rng), rng, column_order=np.arange(len(matrix))
        )
        estimate, unordered = ALGORITHMS[algorithm](problem, "printed"), True
        for sums, threshold in zip(*graphs[0], strict=True):
            unordered &= np.abs(np.subtract.outer(sums[rows], sums[rows])) <= threshold
        return estimate, unordered

    return run


@pytest.mark.parametrize(
    ("algorithm", "rate", "edges"),
    [(PARTIAL_SUMS, 8, 1), (PARTIAL_SUMS, 256, 2), (TDS, 16, 1), (TDS, 256, 2)],
)
def test_the_mean_reach_is_that_of_the_whole_graph(algorithm, rate, edges, shrink, run, rng):
    shrink(10)
    n, height = 640, 0.8 if edges == 1 else 0.25
    matrix = noisy_sorting((n, n), rng) if edges == 1 else bands((n, n), rng, count=4)
    estimate, unordered = run(algorithm, matrix, rate)
    graph, found = Graph.of(algorithm, n, rate), np.triu(unordered, 1).sum() / n
    assert not estimate.details["rows"]["fallback"] and not graph.has_cycles
    assert mean_reach(graph, Bands(edges, height)) == pytest.approx(found, rel=0.1)
    by_sums = graph.steps.thresholds(n) / (edges * height)
    assert found < 0.8 * by_sums, "the blocks must matter here"


def test_squeezed_bands_have_the_reach_of_the_whole_graph(shrink, run, rng):
    shrink(10)
    n, rate, squeeze = 1024, 256, 4
    matrix = np.zeros((n, n))
    matrix[:, n // 2 :] = 1
    matrix[:, n // 2 : n // 2 + n // squeeze] = bands((n, n // squeeze), rng, count=4)
    found = np.triu(run(TDS, matrix, rate)[1], 1).sum() / n
    graph, squeezed = Graph.of(TDS, n, rate), Bands(2, 0.25, squeeze)
    assert mean_reach(graph, squeezed) == pytest.approx(found, rel=0.1)
    assert found < graph.steps.thresholds(n) * squeeze, "half of the totals' reach"


def test_squeezed_bands_are_far_worse_for_algorithm_3():
    far = Graph.of(TDS, 10**14)
    worst = worst_bands(far)
    assert mean_distance(far, worst) > 4 * mean_distance(far, worst._replace(squeeze=1))


@pytest.mark.parametrize(("algorithm", "rate"), [(PARTIAL_SUMS, 16), (TDS, 4)])
def test_the_worst_pair_is_left_unordered_half_of_the_time(algorithm, rate, shrink, run):
    shrink(10)
    n, copies = 512, 48
    graph = Graph.of(algorithm, n, rate)
    pair = worst_pair(graph)

    def share(pair):
        rows = np.repeat(pair.rows(n, 1 if algorithm == TDS else graph.blocks), copies, axis=0)
        if algorithm == TDS:  # so few rows that all the columns share a bin
            rows = rows[copies // 2 : -copies // 2]
        matrix, half = np.pad(rows, ((n - len(rows), 0), (0, 0))), len(rows) // 2
        return run(algorithm, matrix, rate, slice(-len(rows), None))[1][:half, half:].mean()

    assert np.exp(log_unordered(graph, *pair)) >= 0.5
    wider = pair._replace(width=round(1.25 * pair.width))
    assert share(pair._replace(height=0.85 * pair.height)) > 0.6 > 0.4 > share(wider)


def test_the_search_finds_the_worst_pair_of_a_fine_grid():
    n = 10**12
    graph = Graph.of(PARTIAL_SUMS, n)
    bumps, width, share = np.meshgrid(
        [1, 2, 3, 5, 9, 17], np.geomspace(1e3, 1e11, 150), np.geomspace(1e-4, 1, 150)
    )
    grid = Pair(bumps, width, share / bumps)
    best = grid.distance(n)[log_unordered(graph, *grid) > np.log(0.5)].max()
    assert 0.99 * best <= worst_pair(graph).distance(n) < 1.1 * best


def test_too_low_a_threshold_gives_cycles_and_no_resolution(shrink, run):
    shrink(100)
    graph = Graph.of(PARTIAL_SUMS, 128, 4)
    assert run(PARTIAL_SUMS, np.full((128, 128), 0.9), 4)[0].details["rows"]["fallback"]
    assert worst_pair(graph).distance(128) == 1 and mean_reach(graph, Bands(1, 1.0)) == 64


def test_the_plain_sort_s_formula(rng):
    n = 1500
    truth = draw_truth(noisy_sorting((n, n), rng, gap=0.5), "rows-permuted", rng)
    order = np.argsort(rng.poisson(truth.matrix.sum(axis=1)), kind="stable")
    found = row_approximation_error(truth.matrix, truth.row_order, order)
    assert found == pytest.approx(plain_sort(n, "F"), rel=0.15)


def test_a_computed_curve_s_interval_shows_its_bend():
    x = np.geomspace(1e2, 1e6, 9)
    straight, bent = curve_slope(x, x**-0.75), curve_slope(x, x**-0.75 + 1e-2 * x**-0.4)
    assert list(straight.values()) == pytest.approx([-0.75] * 3)
    assert bent["low"] < bent["slope"] < bent["high"] and bent["high"] - bent["low"] > 0.05


def test_the_published_intervals_are_narrow():
    slopes = pd.read_csv(ROOT / "paper_figures/resolution_slopes.csv").dropna(subset="power")
    assert len(slopes) == 6 and (slopes["first"] == 1e10).all()
    assert (slopes[["low", "high"]].sub(slopes["slope"], axis=0).abs() <= 0.02).all(axis=None)

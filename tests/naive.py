"""Slow and obvious versions of the kernels, and an outside solver."""

import graphlib
import shutil
from pathlib import Path

import clarabel
import numpy as np
import pytest
from scipy import sparse

from isoperm.estimators.problem import Problem
from isoperm.simulate.classes import draw_truth
from isoperm.simulate.sampling import observe

ROOT = Path(__file__).parents[1]
needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")


def project_by_qp(values, weights, bounds=None, tolerance=1e-16):
    """The projection as a quadratic programme."""
    n_rows, n_columns = values.shape

    def falls(n):
        return sparse.eye(n - 1, n) - sparse.eye(n - 1, n, 1)

    parts = [
        sparse.kron(falls(n_rows), sparse.eye(n_columns)),
        sparse.kron(sparse.eye(n_rows), falls(n_columns)),
    ]
    limits = [np.zeros(part.shape[0]) for part in parts]
    if bounds is not None:
        parts += [-sparse.eye(values.size), sparse.eye(values.size)]
        limits += [np.full(values.size, -bounds[0]), np.full(values.size, bounds[1])]
    constraints, limits = sparse.vstack(parts, format="csc"), np.concatenate(limits)
    options = clarabel.DefaultSettings()
    options.verbose = False
    options.max_step_fraction = 0.9  # with longer steps it stalls on ties, at about 1e-4
    options.tol_gap_abs = options.tol_gap_rel = options.tol_feas = tolerance
    problem = (
        sparse.diags(weights.ravel(), format="csc"),
        -(weights * values).ravel(),
        constraints,
        limits,
    )
    solver = clarabel.DefaultSolver(*problem, [clarabel.NonnegativeConeT(len(limits))], options)
    return np.reshape(solver.solve().x, values.shape)


def project_by_min_max(values, weights):
    """Each cell is the max over upper sets of the min over lower sets of a weighted mean."""
    n_rows, n_columns = values.shape
    cuts = [
        cut
        for cut in np.ndindex(*[n_columns + 1] * n_rows)
        if list(cut) == sorted(cut, reverse=True)
    ]
    uppers = [np.arange(n_columns) >= np.array(cut)[:, None] for cut in cuts]
    result = np.empty(values.shape)
    for cell in np.ndindex(values.shape):
        lowers = [~upper for upper in uppers if not upper[cell]]
        result[cell] = max(
            min(
                np.average(values[upper & lower], weights=weights[upper & lower])
                for lower in lowers
            )
            for upper in uppers
            if upper[cell]
        )
    return result


def best_upper_set(gains):
    """The smallest upper set of largest gain, one whole row at a time."""
    best, tables = np.zeros(gains.shape[1] + 1), []
    for row in gains:
        tables.append(best + np.append(np.cumsum(row[::-1])[::-1], 0))
        best = np.maximum.accumulate(tables[-1][::-1])[::-1]
    cuts = [0]
    for table in reversed(tables):
        cuts.append(len(table) - 1 - table[cuts[-1] :][::-1].argmax())
    return np.arange(gains.shape[1]) >= np.array(cuts[:0:-1])[:, None]


def graph_of(sums, thresholds):
    """graph[u, v] is the edge u -> v."""
    return (sums[:, None, :] - sums[:, :, None] > thresholds[:, None, None]).any(axis=0)


def sort_graph(graph, preference):
    """Kahn's algorithm, always taking the preferred source; None on a cycle."""
    sorter = graphlib.TopologicalSorter(
        {v: np.flatnonzero(graph[:, v]).tolist() for v in range(len(graph))}
    )
    try:
        sorter.prepare()
    except graphlib.CycleError:
        return None
    order, ready = [], []
    while sorter.is_active():
        ready = sorted([*ready, *sorter.get_ready()], key=list(preference).index)
        order.append(ready.pop(0))
        sorter.done(order[-1])
    return order


def all_chances(levels):
    """The matrix of members by levels, with the zeros outside the windows."""
    chances = np.zeros((levels.size, levels.count))
    for members, window, block in levels.groups:
        chances[members, window] = block
    return chances


def is_isotonic(matrix):
    return (np.diff(matrix, axis=0) >= 0).all() and (np.diff(matrix, axis=1) >= 0).all()


def simulated(family, shape, rate, rng, matrix_class="both-permuted", **sampling):
    """A truth, and the problem of estimating it."""
    truth = draw_truth(family(shape, rng), matrix_class, rng)
    sample = observe(
        truth.matrix, rate * truth.matrix.size, rng, comparisons=matrix_class == "sst", **sampling
    )
    known = truth.column_order if matrix_class == "rows-permuted" else None
    return truth, Problem(sample, rng, column_order=known)

"""The kernels of the multiscale sort: Liu and Moitra's pivoting, and their sort of one axis."""

import numpy as np
from numba import njit

from isoperm.estimators.problem import Floats
from isoperm.metrics import Order

#: The factor between one t or w that is tried and the next.
_STEP = 4
_POWER_ITERATIONS = 8


@njit(cache=True, nogil=True)
def _test(sums: Floats, counts: Floats, lower: int, above: Floats, below: Floats) -> None:
    """Step 3: note how far each row's score is above the lower rows, and below the upper ones."""
    scores = sums / np.sqrt(np.maximum(counts, 1e-300))
    parted = np.partition(scores, lower)
    last_lower, first_upper = parted[:lower].max(), parted[lower]
    for row in range(len(scores)):
        above[row] = max(above[row], scores[row] - last_lower)
        below[row] = max(below[row], first_upper - scores[row])


@njit(cache=True, nogil=True)
def _principal_scores(residuals: Floats, counts: Floats, runs: Order) -> tuple[Floats, Floats]:
    """Step 2 for known columns: weigh the runs by the positive part of a top singular vector."""
    sums, weighted = np.zeros(residuals.shape[1]), np.zeros(residuals.shape[1])
    for run in runs:
        sums += residuals[run]
    for _ in range(_POWER_ITERATIONS):
        direction = sums / (np.abs(sums).max() + 1e-300)
        sums[:], weighted[:] = 0.0, 0.0
        for run in runs:
            weight = max((residuals[run] * direction).sum(), 0.0)
            for row in range(len(sums)):
                sums[row] += weight * residuals[run, row]
                weighted[row] += weight * weight * counts[run, row]
    return sums, weighted


@njit(cache=True, nogil=True)
def _try_runs(
    sums: Floats, counts: Floats, lower: int, known: bool, above: Floats, below: Floats
) -> None:
    """All the tests for one length r of the runs. ``sums`` and ``counts`` are runs x rows."""
    n_runs, n_rows = sums.shape
    means, spreads = np.zeros(n_runs), np.zeros(n_runs)
    residuals, outcomes = np.empty((n_runs, n_rows)), 0.0
    for run in range(n_runs):
        count = counts[run].sum()
        means[run] = sums[run].sum() / count if count else means[max(run - 1, 0)]
        for row in range(n_rows):
            residuals[run, row] = sums[run, row] - means[run] * counts[run, row]
            spreads[run] += residuals[run, row] ** 2
        spreads[run] /= max(count, 1e-300)
        outcomes += count

    # Step 1: a run's jump is the largest at its own ends, or at those of its neighbours.
    jumps = np.zeros(n_runs)
    for edge in range(1, n_runs):
        for run in range(max(edge - 2, 0), min(edge + 2, n_runs)):
            jumps[run] = max(jumps[run], abs(means[edge] - means[edge - 1]))
    by_spread = np.argsort(-spreads)
    least_jump, noise, tried = jumps.max() / 2, np.sqrt(n_runs / max(outcomes, 1e-300)), 0
    while tried < n_runs:
        flagged = by_spread[jumps[by_spread] >= least_jump]
        least_jump = least_jump / _STEP if least_jump > noise else 0.0
        if len(flagged) == tried:
            continue
        tried = len(flagged)
        if known:
            total, count_of = _principal_scores(residuals, counts, flagged)
            _test(total, count_of, lower, above, below)
        # Step 2: the w flagged runs in which the rows spread most.
        total, count_of, width = np.zeros(n_rows), np.zeros(n_rows), 1
        for taken, run in enumerate(flagged):
            for row in range(n_rows):
                total[row] += residuals[run, row]
                count_of[row] += counts[run, row]
            if taken + 1 in (width, tried):
                _test(total, count_of, lower, above, below)
                width *= _STEP


@njit(cache=True, nogil=True)
def margins(sums: Floats, counts: Floats, rows: Order, lower: int, known: bool) -> Floats:
    """For each of the rows, its best lead over the ``lower`` lowest, less its worst lag.

    Both are in standard deviations, and are the largest over all the tests.
    """
    n_runs, n_rows = sums.shape[1], len(rows)
    run_sums, run_counts = np.empty((n_runs, n_rows)), np.empty((n_runs, n_rows))
    for place, row in enumerate(rows):
        for run in range(n_runs):
            run_sums[run, place], run_counts[run, place] = sums[row, run], counts[row, run]
    above, below = np.zeros(n_rows), np.zeros(n_rows)
    while True:
        _try_runs(run_sums[:n_runs], run_counts[:n_runs], lower, known, above, below)
        if n_runs == 1:
            return above - below
        for run in range(n_runs):  # join the runs in pairs
            for place in range(n_rows):
                run_sums[run // 2, place] = (
                    run_sums[run, place] + run % 2 * run_sums[run // 2, place]
                )
                run_counts[run // 2, place] = (
                    run_counts[run, place] + run % 2 * run_counts[run // 2, place]
                )
        n_runs = (n_runs + 1) // 2

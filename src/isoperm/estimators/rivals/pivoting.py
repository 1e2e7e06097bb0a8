"""The multiscale sort's kernels do Liu and Moitra's pivoting, and their sort of one axis.

They use plain loops, since each of NumPy's reductions takes Numba up to a second to compile.
"""

from typing import Any

import numpy as np

from isoperm.arrays import Floats, Order
from isoperm.jit import kernel

#: Each t or w that is tried differs from the one before by this factor.
_STEP = 4
_POWER_ITERATIONS = 8
#: The rows that are still undecided are tested at most so many times.
_PIVOTS = 8
#: The merge sort starts from pieces this long, which it sorts by counting.
_PIECE = 16
#: These are the lines of ``notes``. The last two are scratch, since most tests are of few rows.
_ABOVE, _BELOW, _SCORES, _PARTED = range(4)

# Most parts have very few rows, so the tests of each index and each divisor are most of the work.
_u = np.uint64
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}


@kernel(**_OPTIONS)
def _up_to(length: int) -> Order:
    """Count from 0, as ``np.arange`` does."""
    numbers = np.empty(length, np.intp)
    for k in range(length):
        numbers[k] = k
    return numbers


@kernel(**_OPTIONS)
def _largest_size(values: Floats) -> float:
    """Find the largest absolute value."""
    largest = 0.0
    for k in range(len(values)):
        largest = max(largest, abs(values[k]))
    return largest


@kernel(**_OPTIONS)
def stable_order(values: Floats) -> Order:
    """Sort as a stable ``argsort``. Numba's branches on each comparison, and compiles slowly."""
    n, width = len(values), _PIECE
    order, merged = _up_to(n), np.empty(n, np.intp)  # valid indices, even if a value is NaN
    for start in range(0, n, width):
        piece = range(_u(start), _u(min(start + width, n)))
        for own in piece:
            rank, value = start, values[own]
            for other in piece:
                rank += (values[other] < value) | ((values[other] == value) & (other < own))
            order[_u(rank)] = own
    while width < n:
        for start in range(0, n, 2 * width):
            middle, end = min(start + width, n), min(start + 2 * width, n)
            i, j, k = start, middle, start
            while i < middle and j < end:
                first, second = order[_u(i)], order[_u(j)]
                overtakes = values[_u(second)] < values[_u(first)]
                merged[_u(k)] = second if overtakes else first
                i, j, k = i + 1 - overtakes, j + overtakes, k + 1
            for rest in range(k, end):
                merged[_u(rest)] = order[_u(i + rest - k if i < middle else rest)]
        order, merged, width = merged, order, 2 * width
    return order


@kernel(**_OPTIONS)
def _select(values: Floats, place: int) -> None:
    """Select in place, as Hoare does, so that no value before ``place`` exceeds a later one."""
    low, high = 0, len(values) - 1
    while low < high:
        pivot, i, j = values[place], low, high
        while i <= j:
            while values[i] < pivot:
                i += 1
            while pivot < values[j]:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i, j = i + 1, j - 1
        low, high = i if j < place else low, j if place < i else high


@kernel(**_OPTIONS)
def _test(sums: Floats, counts: Floats, lower: int, notes: Floats) -> None:
    """Note how far each row's score is above the lower rows and below the upper ones (step 3)."""
    for row in range(len(sums)):
        score = sums[row] / np.sqrt(max(counts[row], 1e-300))
        notes[_SCORES, row] = notes[_PARTED, row] = score
    _select(notes[_PARTED], lower)
    last_lower, first_upper = -np.inf, notes[_PARTED, lower]
    for row in range(lower):
        last_lower = max(last_lower, notes[_PARTED, row])
    for row in range(len(sums)):
        notes[_ABOVE, row] = max(notes[_ABOVE, row], notes[_SCORES, row] - last_lower)
        notes[_BELOW, row] = max(notes[_BELOW, row], first_upper - notes[_SCORES, row])


@kernel(**_OPTIONS)
def _principal_scores(residuals: Floats, counts: Floats, runs: Order) -> tuple[Floats, Floats]:
    """Weigh the runs by the positive part of a top singular vector (step 2, known columns)."""
    n_rows = residuals.shape[1]
    sums, weighted, direction = np.zeros(n_rows), np.zeros(n_rows), np.empty(n_rows)
    for run in runs:
        for row in range(n_rows):
            sums[row] += residuals[run, row]
    for _ in range(_POWER_ITERATIONS):
        scale = _largest_size(sums) + 1e-300
        for row in range(n_rows):
            direction[row], sums[row], weighted[row] = sums[row] / scale, 0.0, 0.0
        for run in runs:
            product = 0.0
            for row in range(n_rows):
                product += residuals[run, row] * direction[row]
            weight = max(product, 0.0)
            for row in range(n_rows):
                sums[row] += weight * residuals[run, row]
                weighted[row] += weight * weight * counts[run, row]
    return sums, weighted


@kernel(**_OPTIONS)
def _try_runs(sums: Floats, counts: Floats, lower: int, known: bool, notes: Floats) -> None:
    """Run all tests for one length r of the runs. ``sums`` and ``counts`` are runs x rows."""
    n_runs, n_rows = sums.shape
    means, minus_spreads = np.empty(n_runs), np.empty(n_runs)
    residuals, outcomes, mean = np.empty((n_runs, n_rows)), 0.0, 0.0
    for run in range(n_runs):
        count = run_sum = spread = 0.0
        for row in range(n_rows):
            count, run_sum = count + counts[run, row], run_sum + sums[run, row]
        means[run] = mean = run_sum / count if count else mean
        for row in range(n_rows):
            residuals[run, row] = residual = sums[run, row] - mean * counts[run, row]
            spread += residual**2
        minus_spreads[run] = -spread / max(count, 1e-300)
        outcomes += count

    # Step 1: a run's jump is the largest at its own ends, or at those of its neighbours.
    edges, jumps = np.zeros(n_runs + 3), np.empty(n_runs)
    for run in range(n_runs - 1):
        edges[_u(run + 2)] = abs(means[_u(run + 1)] - means[run])
    for run in range(n_runs):
        jumps[run] = max(edges[run], edges[_u(run + 1)], edges[_u(run + 2)], edges[_u(run + 3)])
    by_spread = stable_order(minus_spreads)
    least_jump, noise, tried = _largest_size(jumps) / 2, np.sqrt(n_runs / max(outcomes, 1e-300)), 0
    flagged, total, count_of = np.empty(n_runs, np.intp), np.empty(n_rows), np.empty(n_rows)
    while tried < n_runs:
        before, tried = tried, 0
        for run in by_spread:
            flagged[_u(tried)] = run
            tried += jumps[_u(run)] >= least_jump
        least_jump = least_jump / _STEP if least_jump > noise else 0.0
        if tried == before:
            continue
        if known:
            scores, weights = _principal_scores(residuals, counts, flagged[:tried])
            _test(scores, weights, lower, notes)
        # Step 2: the w flagged runs in which the rows spread most.
        total[:], count_of[:], width = 0.0, 0.0, 1
        for taken in range(tried):
            chosen = _u(flagged[taken])
            for row in range(n_rows):
                total[row] += residuals[chosen, row]
                count_of[row] += counts[chosen, row]
            if taken + 1 == width or taken + 1 == tried:
                _test(total, count_of, lower, notes)
                width *= _STEP


@kernel(**_OPTIONS)
def margins(sums: Floats, counts: Floats, rows: Order, lower: int, known: bool) -> Floats:
    """Give each of the rows its best lead over the ``lower`` lowest, less its worst lag.

    Both are in standard deviations, and are the largest over all the tests.
    """
    n_runs, n_rows = sums.shape[1], len(rows)
    run_sums, run_counts = np.empty((n_runs, n_rows)), np.empty((n_runs, n_rows))
    for place, row in enumerate(rows):
        for run in range(n_runs):
            run_sums[run, place], run_counts[run, place] = sums[row, run], counts[row, run]
    notes = np.zeros((4, n_rows))
    while True:
        _try_runs(run_sums[:n_runs], run_counts[:n_runs], lower, known, notes)
        if n_runs == 1:
            return notes[_ABOVE] - notes[_BELOW]
        for run in range(n_runs):  # join the runs in pairs
            pair = _u(run // 2)
            for place in range(n_rows):
                run_sums[pair, place] = run_sums[run, place] + run % 2 * run_sums[pair, place]
                run_counts[pair, place] = run_counts[run, place] + run % 2 * run_counts[pair, place]
        n_runs = (n_runs + 1) // 2


@kernel(**_OPTIONS, inline="always")  # or Numba optimises all the kernels above once more
def _upper_half(rows: Order, sums: Floats, counts: Floats, tau: float, known: bool) -> Order:
    """Mark with 1 the rows that pivoting puts above the median, and the others with 0."""
    is_upper, undecided = np.zeros(len(rows), np.intp), _up_to(len(rows))
    tested, left, lower = rows.copy(), len(rows), len(rows) // 2
    for _ in range(_PIVOTS):
        margin = margins(sums, counts, tested[:left], lower, known)
        for rank, place in enumerate(stable_order(margin)):
            is_upper[undecided[place]] = rank >= lower  # final, for those that no test places
        left = 0
        for place, lead in enumerate(margin):
            upper = is_upper[undecided[place]]
            if (lead if upper else -lead) >= tau:
                lower -= 1 - upper
            else:
                undecided[left], tested[left] = undecided[place], tested[place]
                left += 1
        if left == len(margin) or not 0 < lower < left:
            break
    return is_upper


@kernel(**_OPTIONS)
def sort_rows(rows: Order, sums: Floats, counts: Floats, tau: float, known: bool) -> Order:
    """Split the rows at the median by their Algorithm 3, and then do the same in each half."""
    order, parts = rows.copy(), [(0, len(rows))]
    while parts:
        start, stop = parts.pop()
        if stop - start < 2:
            continue
        part, middle, place = order[start:stop].copy(), (start + stop) // 2, start
        is_upper = _upper_half(part, sums, counts, tau, known)
        for half in range(2):
            for k, row in enumerate(part):
                if is_upper[k] == half:
                    order[place], place = row, place + 1
        parts.append((start, middle))
        parts.append((middle, stop))
    return order

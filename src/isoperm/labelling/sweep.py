"""These compiled kernels make the passes over the votes."""

import math

import numpy as np
from numpy.typing import NDArray

from isoperm.jit import kernel

Singles = NDArray[np.float32]
Whole = NDArray[np.int64]

#: Each class has this many subtypes. The kernel keeps a running sum for each.
SUBTYPES = 4
#: A candidate that is this far below its item's best, in log odds, counts for nothing.
_HOPELESS = -12.0


@kernel(nogil=True, error_model="numpy")
def sweep(
    evidence: tuple[Whole, NDArray[np.uint32], Singles],
    candidates: tuple[Whole, Whole, NDArray[np.bool_]],
    log_laws: Singles,
    log_prior: Singles,
    belief: Singles,
) -> tuple[Singles, NDArray[np.float64]]:
    """Overwrite ``belief`` by the E step, and return its sums by confusion and by class.

    ``evidence`` is a sparse matrix's starts, columns and entries. ``candidates`` has where each
    item's begin, their classes, and which are alive; hopeless ones are struck off there.
    """
    starts, columns, shares = evidence
    first, classes, alive = candidates
    counts, sizes = np.zeros_like(log_laws), np.zeros(log_prior.shape)
    for item in range(len(first) - 1):
        own, best = range(np.uint64(first[item]), np.uint64(first[item + 1])), np.float32(-np.inf)
        for c in own:
            if alive[c]:
                k = classes[c]
                s0, s1, s2, s3 = log_prior[k, 0], log_prior[k, 1], log_prior[k, 2], log_prior[k, 3]
                for vote in range(np.uint64(starts[c]), np.uint64(starts[c + np.uint64(1)])):
                    column, share = columns[vote], shares[vote]
                    s0 += share * log_laws[column, 0]
                    s1 += share * log_laws[column, 1]
                    s2 += share * log_laws[column, 2]
                    s3 += share * log_laws[column, 3]
                belief[c, 0], belief[c, 1], belief[c, 2], belief[c, 3] = s0, s1, s2, s3
                best = max(best, s0, s1, s2, s3)
        total = np.float32(0)
        for c in own:
            if alive[c]:
                before = total
                for m in range(SUBTYPES):
                    gap = belief[c, m] - best
                    belief[c, m] = math.exp(gap) if gap > _HOPELESS else np.float32(0)
                    total += belief[c, m]
                alive[c] = total > before
        for c in own:
            if alive[c]:
                s0, s1 = belief[c, 0] / total, belief[c, 1] / total
                s2, s3 = belief[c, 2] / total, belief[c, 3] / total
                for m, part in enumerate((s0, s1, s2, s3)):
                    belief[c, m] = part
                    sizes[classes[c], m] += part
                for vote in range(np.uint64(starts[c]), np.uint64(starts[c + np.uint64(1)])):
                    column, share = columns[vote], shares[vote]
                    counts[column, 0] += share * s0
                    counts[column, 1] += share * s1
                    counts[column, 2] += share * s2
                    counts[column, 3] += share * s3
    return counts, sizes


@kernel(nogil=True, error_model="numpy")
def left_out(
    evidence: tuple[Whole, NDArray[np.uint32], Singles],
    laws: tuple[Singles, Singles],
    belief: Singles,
    least: float,
) -> NDArray[np.float64]:
    """Compute each candidate's log likelihood by subtype, without its own votes in the laws.

    ``laws`` has the counts and their totals. ``least`` guards the counts against rounding.
    """
    (starts, columns, shares), (counts, totals) = evidence, laws
    logs = np.zeros(belief.shape)
    for c in range(len(belief)):
        for m in range(SUBTYPES):
            product = 1.0  # which saves a logarithm for nearly every vote
            for vote in range(np.uint64(starts[c]), np.uint64(starts[c + 1])):
                column, share = columns[vote], shares[vote]
                mine = share * belief[c, m]
                chance = max(counts[column, m] - mine, least) / (totals[column, m] - mine)
                product *= chance if share == 1 else chance**share
                if product < 1e-200:
                    logs[c, m] += math.log(product)
                    product = 1.0
            logs[c, m] += math.log(product)
    return logs

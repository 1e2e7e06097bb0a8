"""Draw the five tournaments of Shah, Balakrishnan, Guntuboyina and Wainwright (2016), section 4.

Entry (i, j) is the chance that i beats j, and the players are numbered from the weakest up.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import expit, ndtr

from isoperm.arrays import Floats
from isoperm.simulate.families import noisy_sorting
from isoperm.simulate.published_families import outward_diagonals


def _uniform(n: int, rng: np.random.Generator) -> Floats:
    """Fill the diagonals with sorted draws from [1/2, 1]. The paper leaves their layout open."""
    stronger, weaker = np.tril_indices(n, -1)
    outward = np.argsort(stronger - weaker, kind="stable")
    leads = np.zeros((n, n))
    leads[stronger[outward], weaker[outward]] = np.sort(rng.uniform(0, 0.5, len(outward)))
    return 0.5 + leads - leads.T


def _differences(n: int, rng: np.random.Generator) -> Floats:
    scores = np.sort(rng.uniform(-1, 1, n))
    return scores[:, None] - scores


TOURNAMENTS: dict[str, Callable[[int, np.random.Generator], Floats]] = {
    "uniform": _uniform,
    "thurstone": lambda n, rng: ndtr(_differences(n, rng)),
    "bradley-terry": lambda n, rng: expit(_differences(n, rng)),
    "high-snr": lambda n, rng: noisy_sorting((n, n), rng, gap=0.4)[:, ::-1],
    "outward-diagonals": lambda n, rng: outward_diagonals((n, n), rng)[:, ::-1],
}


def round_robin(chances: Floats, rng: np.random.Generator) -> Floats:
    """Each pair plays once. The diagonal is 1/2."""
    leads = np.tril((rng.random(chances.shape) < chances) - 0.5, -1)
    return 0.5 + leads - leads.T

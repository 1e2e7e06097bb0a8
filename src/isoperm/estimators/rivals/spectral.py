"""This is the spectral estimator of Shah, Balakrishnan, Guntuboyina and Wainwright (2016)."""

import numpy as np
from scipy.linalg import eigh

from isoperm.arrays import Floats


def soft_thresholding(results: Floats) -> Floats:
    """Lower each singular value by 2.1 sqrt(n), not below 0, and clip the result to [0, 1].

    ``results`` has one game's outcome for each pair of the n players, and 1/2 on its diagonal.
    """
    threshold = 2.1 * len(results) ** 0.5
    squares, vectors = eigh(results @ results.T, subset_by_value=(threshold**2, np.inf))
    return np.clip((vectors * (1 - threshold / np.sqrt(squares))) @ (vectors.T @ results), 0, 1)


def symmetrised(chances: Floats) -> Floats:
    """Make two opponents' chances add up to 1. Their paper does not state this step."""
    return (chances + 1 - chances.T) / 2

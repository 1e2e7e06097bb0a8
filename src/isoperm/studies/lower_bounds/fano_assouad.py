"""The Fano and Assouad bounds as numbers."""

from itertools import product
from typing import Any

import pandas as pd

from isoperm.bounds.assouad import Hypercube, best_hypercube, paper_hypercube
from isoperm.bounds.divergences import NOISES
from isoperm.bounds.fano import FanoBound, best_fano_bound, fano_bound
from isoperm.bounds.rates import isotonic_lower, minimax_lower


def _bounds(shape: tuple[int, int], size: int, noise: str) -> list[dict[str, Any]]:
    def fano(tuning: str, found: FanoBound) -> dict[str, Any]:
        return {
            "construction": "fano",
            "tuning": tuning,
            "rate": min(shape[0] / size, 1),
            **vars(found),
        }

    def assouad(tuning: str, cube: Hypercube, bound: float) -> dict[str, Any]:
        parameters = {"k1": cube.blocks[0], "k2": cube.blocks[1], "amplitude": cube.amplitude}
        rate = isotonic_lower(size, max(shape), min(shape))
        return {
            "construction": "assouad",
            "tuning": tuning,
            "rate": rate,
            "bound": bound,
            **parameters,
        }

    paper, best = paper_hypercube(shape, size), best_hypercube(shape, size, noise)
    rows = [
        fano("paper", fano_bound(shape, size, noise)),
        fano("optimised", best_fano_bound(shape, size, noise)),
        assouad("paper", paper, paper.pinsker_bound(size)),
        assouad("optimised", best, best.exact_bound(size, noise)),
    ]
    common = {"noise": noise, "n": shape[0], "n_columns": shape[1], "samples": size}
    return [common | {"minimax_rate": minimax_lower(size, *shape)} | row for row in rows]


def compute(
    shapes: list[list[int]], log2_samples: list[int], sizes: list[int]
) -> dict[str, pd.DataFrame]:
    """Against N for the ``shapes``, and against n at N = n^2 for the ``sizes``."""
    along_samples = [
        row
        for (n_rows, n_columns), power, noise in product(shapes, log2_samples, NOISES)
        for row in _bounds((n_rows, n_columns), 2**power, noise)
    ]
    along_size = [row for n in sizes for row in _bounds((n, n), n * n, "gaussian")]
    return {"lower_bounds": pd.DataFrame(along_samples), "square_bounds": pd.DataFrame(along_size)}

"""The Fano and Assouad bounds as numbers.

Each is computed against N for the ``shapes``, and against n at N = n^2 for the ``sizes``.
"""

from collections import ChainMap
from collections.abc import Callable
from itertools import product
from typing import Any

import pandas as pd

from isoperm.bounds.assouad import best_hypercube, paper_hypercube
from isoperm.bounds.divergences import NOISES
from isoperm.bounds.fano import best_fano_bound, fano_bound
from isoperm.bounds.rates import isotonic_lower, minimax_lower

Shape = tuple[int, int]
#: One construction at one point, under each of its tunings.
Tunings = dict[str, dict[str, Any]]
Tables = dict[str, pd.DataFrame]


def _fano_at(shape: Shape, size: int, noise: str) -> Tunings:
    rate = {"rate": min(shape[0] / size, 1)}
    return {
        "paper": rate | vars(fano_bound(shape, size, noise)),
        "optimised": rate | vars(best_fano_bound(shape, size, noise)),
    }


def _assouad_at(shape: Shape, size: int, noise: str) -> Tunings:
    paper, best = paper_hypercube(shape, size), best_hypercube(shape, size, noise)
    return {
        tuning: {"rate": isotonic_lower(size, max(shape), min(shape)), "bound": bound}
        | {"k1": cube.blocks[0], "k2": cube.blocks[1], "amplitude": cube.amplitude}
        for tuning, cube, bound in (
            ("paper", paper, paper.pinsker_bound(size)),
            ("optimised", best, best.exact_bound(size, noise)),
        )
    }


def _points(
    shapes: list[list[int]], log2_samples: list[int], sizes: list[int]
) -> dict[str, list[tuple[Shape, int, str]]]:
    return {
        "lower_bounds": [
            ((n_rows, n_columns), 2**power, noise)
            for (n_rows, n_columns), power, noise in product(shapes, log2_samples, NOISES)
        ],
        "square_bounds": [((n, n), n * n, "gaussian") for n in sizes],
    }


def _tables(name: str, at: Callable[[Shape, int, str], Tunings], grid: dict[str, Any]) -> Tables:
    return {
        table: pd.DataFrame(
            {"noise": noise, "n": shape[0], "n_columns": shape[1], "samples": size}
            | {"minimax_rate": minimax_lower(size, *shape), "construction": name, "tuning": tuning}
            | row
            for shape, size, noise in points
            for tuning, row in at(shape, size, noise).items()
        )
        for table, points in _points(**grid).items()
    }


def fano(**grid: Any) -> Tables:
    return _tables("fano", _fano_at, grid)


def assouad(**grid: Any) -> Tables:
    return _tables("assouad", _assouad_at, grid)


def side_by_side(inputs: ChainMap[str, Any]) -> Tables:
    """The constructions' tables as one, in which each point's rows stand together."""

    def joined(table: str) -> pd.DataFrame:
        frame = pd.concat([part[table] for part in inputs.maps], ignore_index=True)
        point = frame.groupby(["n", "n_columns", "samples", "noise"], sort=False).ngroup()
        return frame.iloc[point.argsort(kind="stable")]

    return {table: joined(table) for table in inputs}

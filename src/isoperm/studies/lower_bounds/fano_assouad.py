"""The Fano and Assouad bounds as numbers.

Each is computed against N for the ``shapes``, and against n at N = n^2 for the ``sizes``.
Each is also computed deep inside the regimes in which it leads, where its exponent shows.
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
Tables = dict[str, pd.DataFrame]


#: For each construction and each term of (3.2): a shape, and values of log2 N at which it leads.
_REGIMES = {
    "fano": {"n1 / N": ((2**22, 2**14), range(26, 35, 2))},
    "assouad": {
        "N^(-1/2)": ((2**60, 2**45), range(128, 161, 8)),
        "(n2 / N)^(2/3)": ((2**60, 2**45), range(184, 209, 6)),
        "n1 n2 / N": ((2**60, 2**45), range(230, 263, 8)),
    },
}


def _fano_at(shape: Shape, size: int, noise: str, tuning: str) -> dict[str, Any]:
    bound = (fano_bound if tuning == "paper" else best_fano_bound)(shape, size, noise)
    return {"rate": min(shape[0] / size, 1)} | vars(bound)


def _assouad_at(shape: Shape, size: int, noise: str, tuning: str) -> dict[str, Any]:
    as_printed = tuning == "paper"
    cube = paper_hypercube(shape, size) if as_printed else best_hypercube(shape, size, noise)
    return {
        "rate": isotonic_lower(size, max(shape), min(shape)),
        "bound": cube.pinsker_bound(size) if as_printed else cube.exact_bound(size, noise),
    } | {"k1": cube.blocks[0], "k2": cube.blocks[1], "amplitude": cube.amplitude}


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


def _tables(name: str, at: Callable[..., dict[str, Any]], grid: dict[str, Any]) -> Tables:
    tables = {
        table: pd.DataFrame(
            {"noise": noise, "n": shape[0], "n_columns": shape[1], "samples": size}
            | {"minimax_rate": minimax_lower(size, *shape), "construction": name, "tuning": tuning}
            | at(shape, size, noise=noise, tuning=tuning)
            for shape, size, noise in points
            for tuning in ("paper", "optimised")
        )
        for table, points in _points(**grid).items()
    }
    regimes = pd.DataFrame(
        {"noise": noise, "n": float(shape[0]), "n_columns": float(shape[1]), "samples": 2.0**power}
        | {"minimax_rate": minimax_lower(2**power, *shape), "construction": name, "term": term}
        | at(shape, 2**power, noise=noise, tuning="paper")
        for term, (shape, powers) in _REGIMES[name].items()
        for noise, power in product(NOISES, powers)
    )
    return tables | {"regime_bounds": regimes.drop(columns=["k1", "k2"], errors="ignore")}


def fano(**grid: Any) -> Tables:
    return _tables("fano", _fano_at, grid)


def assouad(**grid: Any) -> Tables:
    return _tables("assouad", _assouad_at, grid)


def side_by_side(inputs: ChainMap[str, Any]) -> Tables:
    """Join the constructions' tables into one, in which each point's rows stand together."""

    def joined(table: str) -> pd.DataFrame:
        frame = pd.concat([part[table] for part in inputs.maps], ignore_index=True)
        point = frame.groupby(["n", "n_columns", "samples", "noise"], sort=False).ngroup()
        return frame.iloc[point.argsort(kind="stable")]

    return {table: joined(table) for table in inputs}

"""Small calls that make Numba compile our kernels, for the types that jobs hand them.

Each call touches only the kernels of one module or folder, so that all may run at once. They import
what they need themselves, since each runs in a process of its own.
"""

import os
import sys
from typing import Any

import numpy as np

from isoperm.pipeline.jobs.forking import hand_over

_SQUARE, _ORDER = np.eye(3), np.arange(3)


def _sample() -> Any:
    from isoperm.observations import unlabelled

    return unlabelled(np.ones((3, 3), np.uint8), _SQUARE.astype(np.uint8))


def _projection() -> None:
    from isoperm.isotonic.projection import project

    project(_SQUARE, _SQUARE + 1)


def _pivoting() -> None:
    from isoperm.estimators.rivals.pivoting import sort_rows

    sort_rows(_ORDER, _SQUARE, _SQUARE + 1, 1.0, False)


def _levels() -> None:
    from isoperm.estimators.refined.levels import Levels
    from isoperm.estimators.refined.splits import improve_cuts

    levels = Levels.by_rank(np.arange(3.0), 3)
    levels.posterior(levels.totals(_sample().cells, levels), np.zeros((2, 3, 3)), 1.0)
    levels.entries(_SQUARE, _ORDER, _ORDER)
    ones = np.ones(3)
    improve_cuts(_ORDER, ones, ones, free=True, cuts=_ORDER.copy(), gains=ones.copy())


def _labelling() -> None:
    from isoperm.labelling.labels import label

    label(_ORDER, _ORDER, _ORDER)


def _nearest_rows() -> None:
    from isoperm.estimators.paper.nearest_rows import nearest_rows

    nearest_rows(_SQUARE, _SQUARE, _SQUARE, _ORDER, _ORDER)


def _pdd() -> None:
    from isoperm.estimators.paper import pdd

    graph, rng = pdd.literal_graph(_SQUARE, np.ones(3)), np.random.default_rng(0)
    pdd.approximate_sort(graph, pdd.uniform_sort(graph, rng), rng)


def _toposort() -> None:
    from isoperm.estimators.paper.toposort import SumGraph

    SumGraph.of(_SQUARE, _ORDER).sort(np.ones(3))


def _logistic() -> None:
    from isoperm.estimators.rivals.logistic import fit_effects

    fit_effects(_sample())


def _sampling() -> None:
    from isoperm.simulate.sampling import observe

    observe(_SQUARE, 9, np.random.default_rng(0), sampling="per-cell")


def _permuting() -> None:
    from isoperm.permute import rearranged

    for dtype in (np.float64, np.uint8):
        rearranged(np.zeros((64, 64), dtype), _ORDER, _ORDER)


#: The slowest to compile come first.
WARM_UPS = {
    "isoperm.isotonic": _projection,
    "isoperm.estimators.rivals.pivoting": _pivoting,
    "isoperm.estimators.refined": _levels,
    "isoperm.labelling": _labelling,
    "isoperm.estimators.paper.nearest_rows": _nearest_rows,
    "isoperm.estimators.paper.pdd": _pdd,
    "isoperm.estimators.paper.toposort": _toposort,
    "isoperm.estimators.rivals.logistic": _logistic,
    "isoperm.simulate.sampling": _sampling,
    "isoperm.permute": _permuting,
}


def run_and_exit(part: str) -> None:
    WARM_UPS[part]()
    os._exit(0)


if __name__ == "__main__":
    hand_over("isoperm.pipeline.jobs.warm_ups:run_and_exit", {"part": sys.argv[1]})
    run_and_exit(sys.argv[1])

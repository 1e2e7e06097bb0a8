"""Measure the errors against n and where they cross, and set the windows beside whole runs."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from isoperm.studies.crossover.matrices import MATRICES
from isoperm.studies.crossover.thresholds import CONSTANTS, PRINTED, UNION, graph_with
from isoperm.studies.crossover.whole_runs import whole_run
from isoperm.studies.crossover.windows import plain_errors, sorting_errors
from isoperm.studies.resolution.graph import PARTIAL_SUMS, TDS
from isoperm.studies.resolution.search import overtakes
from isoperm.studies.seeds import generator
from isoperm.studies.slopes import mean_with_error

ALGORITHMS = {"Algorithm 2": PARTIAL_SUMS, "Algorithm 3": TDS}
RIVALS = ("totals", "means")
#: Each curve's constants, and how it breaks ties.
VARIANTS = {name: (name, "random") for name in CONSTANTS} | {
    "printed, ties by totals": (PRINTED, "totals")
}
#: An error beats a rival's if it is below this share of it. Two level curves cross by chance.
CLEAR_LEAD = 0.95
#: A matrix, an algorithm, its constants, n and N / n^2, at which the blocks give edges.
_WHOLE_RUNS = (
    ("noisy-sorting", "Algorithm 3", PRINTED, 20_000, 64),
    ("noisy-sorting", "Algorithm 3", UNION, 50_000, 1),
    ("noisy-sorting", "Algorithm 2", UNION, 20_000, 1),
    ("noisy-sorting / 10", "Algorithm 3", UNION, 20_000, 64),
    ("hidden-strip", "Algorithm 3", UNION, 50_000, 1),
)


def _in_windows(seed: int, name: str, n: int, windows: int) -> Iterator[dict[str, Any]]:
    matrix = MATRICES[name](n)
    rivals = {
        by: plain_errors(
            by, matrix, 1, 2 * windows, rng=generator(seed, "windows", name, n, by)
        ).mean()
        for by in RIVALS
    }
    for algorithm, variant in product(ALGORITHMS, VARIANTS):
        constants, ties = VARIANTS[variant]
        graph = graph_with(constants, ALGORITHMS[algorithm], n)
        rng = generator(seed, "windows", name, n, algorithm, variant)
        errors = sorting_errors(graph, matrix, windows, rng=rng, ties=ties)
        error, standard_error = mean_with_error(errors)
        yield (
            {"matrix": name, "algorithm": algorithm, "constants": variant, "n": n}
            | {"error": error, "standard_error": standard_error}
            | rivals
            # In the place of the printed 16 (zeta + 1), for a row's total.
            | {
                "factor": graph.steps.thresholds(n)
                / math.sqrt(n * math.log(n * n) / graph.steps.rate)
            }
        )


def _both_ways(seed: int, case: tuple[Any, ...], windows: int) -> Iterator[dict[str, Any]]:
    name, algorithm, constants, n, rate = case
    matrix, graph = MATRICES[name](n), graph_with(constants, ALGORITHMS[algorithm], n, rate=rate)
    rng = generator(seed, "whole runs", *case)
    whole = np.mean([whole_run(graph, matrix, rate, rng=rng) for _ in range(windows)], axis=0)
    parts = [sorting_errors(graph, matrix, 2 * windows, rng=rng)]
    parts += [plain_errors(by, matrix, rate, 2 * windows, rng=rng) for by in RIVALS]
    for order, found, errors in zip((algorithm, *RIVALS), whole, parts, strict=True):
        about = {"matrix": name, "constants": constants, "n": n, "rate": rate, "order": order}
        yield about | {"whole_runs": found, "windows": errors.mean()}


def run(
    seed: int, log10_sizes: list[int], windows: int, share: Sequence[int] = (0, 1)
) -> dict[str, Any]:
    """Measure what the order of the rows alone costs at N = n^2, as in (3.9).

    With the ``share`` [k, m], only the k-th of every m cases is run. Each result is filed under its
    case's number, as plain lists and numbers, which are stored to the last digit.
    """
    points = product(MATRICES, (10**power for power in sorted(log10_sizes)))
    cases = [("windows", _in_windows(seed, name, n, windows=windows)) for name, n in points]
    cases += [("whole runs", _both_ways(seed, case, windows)) for case in _WHOLE_RUNS]
    return {
        str(number): {"kind": kind, "rows": [list(row.items()) for row in rows]}
        for number, (kind, rows) in list(enumerate(cases))[share[0] :: share[1]]
    }


def tabulate(inputs: Mapping[str, Any]) -> dict[str, pd.DataFrame]:
    """Join the results of :func:`run`, and find where the algorithms overtake their rivals."""
    cases = [inputs[number] for number in sorted(inputs, key=int)]
    frame, whole_runs = (
        pd.DataFrame(dict(row) for case in cases if case["kind"] == kind for row in case["rows"])
        for kind in ("windows", "whole runs")
    )
    keys = ["matrix", "algorithm", "constants"]
    curves = frame.groupby(keys, sort=False)
    return {
        "crossover": pd.concat(curve for _, curve in curves),
        "crossover_sizes": pd.DataFrame(
            dict(zip(keys, names, strict=True))
            | {
                f"beats_{by}_from": overtakes(one["n"], one["error"], CLEAR_LEAD * one[by])
                for by in RIVALS
            }
            for names, one in curves
        ),
        "crossover_whole_runs": whole_runs,
    }

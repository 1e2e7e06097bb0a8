"""The resolution of the printed algorithms against n, beside their rivals', with its slopes."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from isoperm.studies.resolution.graph import PARTIAL_SUMS, ROW_SUMS, TDS, Graph
from isoperm.studies.resolution.mean_row import Bands, mean_distance, worst_bands
from isoperm.studies.resolution.search import overtakes
from isoperm.studies.resolution.worst_pair import worst_pair
from isoperm.studies.slopes import curve_slope

#: Slopes are fitted from this size on. Below it the thresholds' linear term still shows.
FIT_FROM = 10**10
#: Algorithm 2 is also tried with blocks of n to these powers.
OTHER_BLOCKS = (0.4, 0.6, 0.75)
PLAIN_SORT = "plain-sort"
#: The powers of log(n) / n in Theorems 3.4 and 3.5, and that of the earlier methods.
POWERS = {(PARTIAL_SUMS, "R"): 0.75, (PARTIAL_SUMS, "F"): 0.75, (TDS, "R"): 0.5, (TDS, "F"): 0.75}
POWERS |= {(ROW_SUMS, "R"): 0.5, (ROW_SUMS, "F"): 0.5}
_NOISY_SORTING = Bands(1, 0.8)


def _resolution(graph: Graph, metric: str) -> dict[str, Any]:
    if metric == "R":
        pair = worst_pair(graph)
        return {"resolution": pair.distance(graph.n), "steps": pair.bumps, "height": pair.height}
    bands = worst_bands(graph)
    shape = {"steps": bands.edges, "height": bands.height, "squeeze": bands.squeeze}
    return {"resolution": mean_distance(graph, bands)} | shape


def plain_sort(n: int, metric: str) -> float:
    """Give the error of sorting by the row sums, with no threshold, where their level is 1/2.

    Two rows are swapped as far apart as the range of n noises, and a row moves by its own noise.
    """
    deviation = math.sqrt(n / 2)
    spread = 2 * math.sqrt(2 * math.log(n)) if metric == "R" else math.sqrt(2 / math.pi)
    return spread * deviation / n


def _curves(n: int) -> Iterator[tuple[str, str, dict[str, Any]]]:
    for algorithm, metric in POWERS:
        yield algorithm, metric, _resolution(Graph.of(algorithm, n), metric)
    for power in OTHER_BLOCKS:
        graph = Graph.of(PARTIAL_SUMS, n, block_size=n**power)
        yield f"partial-sums, blocks of n^{power}", "R", _resolution(graph, "R")
    for metric in "RF":
        yield PLAIN_SORT, metric, {"resolution": plain_sort(n, metric)}


def _special_cases(n: int) -> Iterator[tuple[str, str, float]]:
    for algorithm in (TDS, ROW_SUMS):
        yield "noisy sorting", algorithm, mean_distance(Graph.of(algorithm, n), _NOISY_SORTING)
        yield "N = n^3", algorithm, _resolution(Graph.of(algorithm, n, n), "F")["resolution"]


def fitted_part(curve: pd.DataFrame) -> pd.DataFrame:
    """Keep the large sizes, or all if under two are large, and add n / log n as ``scale``."""
    large = curve[curve["n"] >= FIT_FROM]
    part = large if large["n"].nunique() >= 2 else curve
    return part.assign(scale=part["n"] / np.log(part["n"]))


def _summary(curve: pd.DataFrame, estimator: str, metric: str) -> dict[str, Any]:
    part, power = fitted_part(curve), POWERS.get((estimator, metric), math.nan)
    plain = [plain_sort(n, metric) for n in curve["n"]]
    return (
        {"estimator": estimator, "metric": metric}
        | curve_slope(part["scale"], part["resolution"])
        | {"first": part["n"].min(), "last": part["n"].max(), "power": power}
        | {"constant": part["resolution"].iloc[-1] * part["scale"].iloc[-1] ** power}
        | {"beats_plain_sort_from": overtakes(curve["n"], curve["resolution"], plain)}
    )


def search(log10_sizes: list[int], share: Sequence[int] = (0, 1)) -> dict[str, Any]:
    """Find the worst cases at the k-th of every m sizes, for the ``share`` [k, m].

    They are plain lists and numbers, which are stored to the last digit.
    """
    sizes = [10**power for power in sorted(log10_sizes)]
    fitted = fitted_part(pd.DataFrame({"n": sizes}))["n"].tolist()
    return {
        str(n): {"curves": [*_curves(n)], "cases": [*_special_cases(n)] if n in fitted else []}
        for n in sizes[share[0] :: share[1]]
    }


def tabulate(inputs: Mapping[str, Any]) -> dict[str, pd.DataFrame]:
    """Tabulate the resolutions at N = n^2, from the results of :func:`search`.

    ``steps``, ``height`` and ``squeeze`` describe the worst case.
    """
    found = {n: inputs[str(n)] for n in sorted(map(int, inputs))}
    frame = pd.DataFrame(
        [
            {"estimator": estimator, "metric": metric, "n": n} | worst
            for n, own in found.items()
            for estimator, metric, worst in own["curves"]
        ],
        columns=["estimator", "metric", "n", "resolution", "steps", "height", "squeeze"],
    )
    curves = frame.groupby(["estimator", "metric"], sort=False)
    special = pd.DataFrame(
        {"case": case, "estimator": estimator, "n": n, "resolution": resolution}
        for n, own in found.items()
        for case, estimator, resolution in own["cases"]
    )
    return {
        "resolution": pd.concat(curve for _, curve in curves),
        "resolution_slopes": pd.DataFrame(_summary(curve, *names) for names, curve in curves),
        "resolution_cases": special,
    }

"""The envelope of an estimator's risk over a catalogue of matrices.

Every matrix is tried once. The few worst are then measured on fresh samples, since the errors
for which they were chosen are too high by luck. All estimators see the same samples.
"""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from isoperm.studies.experiments.instances import Instance
from isoperm.studies.experiments.simulation import errors_of, fitted

Model = dict[str, Any]

#: The prior of the floor. It is always measured, since no estimator may be below the floor there.
FLOOR_PRIOR = "van-trees"
_SCREENING = 0
_LARGE = 512


def matrices(catalogue: dict[str, Model], rate: float) -> Iterator[tuple[str, Model]]:
    """An entry with ``scales`` is also shrunk toward 1/2 by halves, and further as N grows."""
    further = max(math.ceil(math.log2(rate) / 2), 0)
    for name, entry in catalogue.items():
        model = {key: value for key, value in entry.items() if key != "scales"}
        yield name, model
        for halvings in range(1, entry["scales"] + further if "scales" in entry else 1):
            yield f"{name} / {2**halvings}", model | {"scale": 2.0**-halvings}


def _measured(
    instance: Instance, estimators: dict[str, dict[str, Any]], metrics: dict[str, tuple[str, int]]
) -> Iterator[dict[str, Any]]:
    truth = instance.truth()
    sample = instance.observe(truth)
    for name, estimator in estimators.items():
        estimate = fitted(estimator, instance, sample=sample, truth=truth)
        yield {
            "estimator": name,
            "n": instance.shape[0],
            "samples": instance.samples,
            "family": instance.name,
            "replicate": instance.replicate,
            **errors_of(estimate, estimate.build_matrix(), truth=truth, metrics=metrics),
        }


def _worst(screened: pd.DataFrame, metrics: list[str], count: int) -> set[tuple[str, str]]:
    """Each estimator with each of its worst matrices, for any of the metrics."""
    return {
        (str(estimator), family)
        for estimator, own in screened.groupby("estimator")
        for metric in metrics
        for family in own.nlargest(count, metric)["family"]
    }


def measure(
    seed: int,
    points: list[list[int]],
    catalogue: dict[str, Model],
    estimators: dict[str, dict[str, Any]],
    finalists: int,
    replicates: int,
    metrics: dict[str, tuple[str, int]] | None = None,
    name: str = "finalists",
    shortlist: int | None = None,
) -> dict[str, pd.DataFrame]:
    """At each pair of n and N, the fresh errors on each estimator's finalists for each metric.

    With a ``shortlist``, a large n screens only that many: the worst at the size before it.
    """
    rows: list[dict[str, Any]] = []
    metrics = metrics or {}
    screened = None
    for n, samples in points:
        instances = {
            family: [
                Instance(seed, family, model, (n, n), samples, replicate)
                for replicate in range(_SCREENING, replicates + 1)
            ]
            for family, model in matrices(catalogue, samples / n**2)
        }
        tried = set(instances)
        if shortlist and screened is not None and n >= _LARGE:
            tried = {family for _, family in _worst(screened, ["error", *metrics], shortlist)}
        screened = pd.DataFrame(
            row
            for family, (first, *_) in instances.items()
            if family in tried
            for row in _measured(first, estimators, metrics)
        )
        worst = _worst(screened, ["error", *metrics], finalists)
        for family, (_, *fresh) in instances.items():
            chosen = {
                entrant: estimator
                for entrant, estimator in estimators.items()
                if (entrant, family) in worst or family == FLOOR_PRIOR
            }
            for instance in fresh if chosen else ():
                rows += _measured(instance, chosen, metrics)
    return {name: pd.DataFrame(rows)}


def envelope(finalists: pd.DataFrame, metric: str = "error") -> pd.DataFrame:
    """The rows of the finalist with the highest mean, for each estimator, n and N."""
    point = ["estimator", "n", "samples"]
    means = finalists.groupby([*point, "family"], sort=False)[metric].mean().reset_index()
    worst = means.loc[means.groupby(point, sort=False)[metric].idxmax(), [*point, "family"]]
    return worst.merge(finalists)

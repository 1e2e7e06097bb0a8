"""The envelope of an estimator's risk over a catalogue of matrices.

Every matrix is tried once. The few worst are then measured on fresh samples, since the errors
for which they were chosen are too high by luck. All estimators see the same samples.
"""

from collections import ChainMap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from isoperm.studies.experiments.instances import Instance
from isoperm.studies.experiments.simulation import errors_of, fitted
from isoperm.studies.leaderboard.sweeps import FLOOR_PRIORS, SHORTLIST_FROM, Model, matrices

_SCREENING = 0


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


@dataclass(frozen=True)
class _Study:
    seed: int
    catalogue: dict[str, Model]
    estimators: dict[str, dict[str, Any]]
    finalists: int
    replicates: int
    metrics: dict[str, tuple[str, int]] = field(default_factory=dict)

    def _instances(self, point: list[int], replicates: range) -> Iterator[Instance]:
        n, samples = point
        for family, model in matrices(self.catalogue, samples / n**2):
            for replicate in replicates:
                yield Instance(self.seed, family, model, (n, n), samples, replicate)

    def screen(self, point: list[int], tried: set[str] | None, share: slice) -> pd.DataFrame:
        instances = self._instances(point, range(_SCREENING, 1))
        wanted = [one for one in instances if tried is None or one.name in tried][share]
        return pd.DataFrame(
            row for one in wanted for row in _measured(one, self.estimators, self.metrics)
        )

    def refit(self, point: list[int], screened: pd.DataFrame, share: slice) -> pd.DataFrame:
        worst = _worst(screened, ["error", *self.metrics], self.finalists)
        fits = []
        for instance in self._instances(point, range(1, self.replicates + 1)):
            chosen = {
                entrant: estimator
                for entrant, estimator in self.estimators.items()
                if (entrant, instance.name) in worst or instance.name in FLOOR_PRIORS
            }
            fits += [(instance, chosen)] * bool(chosen)
        return pd.DataFrame(row for fit in fits[share] for row in _measured(*fit, self.metrics))


def screen(points: list[list[int]], share: list[int], **study: Any) -> dict[str, pd.DataFrame]:
    """The first stage alone, for a point that is too large for one job.

    With the ``share`` [k, m], a job takes the k-th of every m fits.
    """
    (point,) = points
    return {"screened": _Study(**study).screen(point, None, slice(share[0], None, share[1]))}


def measure(
    points: list[list[int]],
    inputs: ChainMap[str, Any] | None = None,
    share: Sequence[int] = (0, 1),
    name: str = "finalists",
    shortlist: int | None = None,
    on_point: Callable[[int, int], None] = lambda n, samples: None,
    **settings: Any,
) -> dict[str, pd.DataFrame]:
    """At each pair of n and N, the fresh errors on each estimator's finalists for each metric.

    With a ``shortlist``, a large n screens only that many: the worst at the size before it.
    ``inputs`` holds the results of :func:`screen`, if other jobs have done that stage.
    """
    study, screened, found = _Study(**settings), None, []
    for point in points:
        on_point(*point)
        tried = None
        if shortlist and screened is not None and point[0] >= SHORTLIST_FROM:
            tried = {family for _, family in _worst(screened, ["error", *study.metrics], shortlist)}
        if inputs:
            screened = pd.concat(part["screened"] for part in inputs.maps)
        else:
            screened = study.screen(point, tried, slice(None))
        found.append(study.refit(point, screened, slice(share[0], None, share[1])))
    return {name: pd.concat(found, ignore_index=True)}


def envelope(finalists: pd.DataFrame, metric: str = "error") -> pd.DataFrame:
    """The rows of the finalist with the highest mean, for each estimator, n and N."""
    point = ["estimator", "n", "samples"]
    means = finalists.groupby([*point, "family"], sort=False)[metric].mean().reset_index()
    worst = means.loc[means.groupby(point, sort=False)[metric].idxmax(), [*point, "family"]]
    return worst.merge(finalists)


def worst_means(finalists: pd.DataFrame) -> pd.DataFrame:
    """A line for each estimator, n and N: its worst matrix, and the mean error there."""
    worst = envelope(finalists).groupby(["estimator", "n", "samples", "family"], sort=False)
    return worst["error"].agg(error="mean", standard_error="sem").reset_index()

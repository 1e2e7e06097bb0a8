"""The search of a catalogue for the matrix on which an estimator's risk is highest.

Every matrix is tried once. The few worst are then measured on fresh samples, since the errors
for which they were chosen are too high by luck. All estimators see the same samples. Each
estimator and each metric has a search of its own, so none of them changes another's result.
"""

import math
from collections import ChainMap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import pandas as pd

from isoperm.studies.design import FLOOR_PRIORS, Estimator, Family, Setting
from isoperm.studies.experiments.instances import Instance
from isoperm.studies.leaderboard.sweeps import SHORTLIST_FROM, matrices

#: Each is an estimator, a matrix and a metric, by their names.
Trials = set[tuple[str, str, str]]

POINT = ["estimator", "n", "samples"]


@dataclass(frozen=True)
class Search:
    seed: int
    setting: Setting
    catalogue: dict[str, Family]
    estimators: dict[str, Estimator]
    finalists: int
    replicates: int
    metrics: Sequence[str] = ("error",)

    @classmethod
    def of(
        cls,
        setting: dict[str, Any],
        catalogue: dict[str, Any],
        estimators: dict[str, Any],
        **others: Any,
    ) -> "Search":
        """From a job's arguments."""
        return cls(
            setting=Setting(**setting),
            catalogue={name: Family(**entry) for name, entry in catalogue.items()},
            estimators={name: Estimator(**entry) for name, entry in estimators.items()},
            **others,
        )

    def matrices(self, point: list[int]) -> dict[str, Family]:
        return dict(matrices(self.catalogue, point[1] / math.prod(self.setting.shape(point[0]))))

    def every(self, names: Sequence[str]) -> Trials:
        return set(product(self.estimators, names, self.metrics))

    def errors(
        self, point: list[int], trials: Trials, fresh: bool, share: Sequence[int] = (0, 1)
    ) -> pd.DataFrame:
        """On the one sample for screening, or on the fresh ones. A metric not asked for is NaN.

        With the ``share`` [k, m], only the k-th of every m samples is drawn.
        """
        (n, samples), families = point, self.matrices(point)
        wanted = [name for name in families if self.every([name]) & trials]
        draws = list(product(wanted, range(1, self.replicates + 1) if fresh else [0]))
        rows = []
        for family, k in draws[share[0] :: share[1]]:
            shape = self.setting.shape(n)
            instance = Instance(self.seed, families[family], self.setting, shape, samples, k)
            for name, estimator in self.estimators.items():
                if metrics := [one for one in self.metrics if (name, family, one) in trials]:
                    about = {"estimator": name, "n": n, "samples": samples, "family": family}
                    errors = instance.measure(instance.run(estimator), metrics)
                    rows.append(about | {"replicate": k} | errors)
        return pd.DataFrame(rows, columns=[*POINT, "family", "replicate", *self.metrics])

    def worst(self, screened: pd.DataFrame, count: int) -> Trials:
        return {
            (str(estimator), family, metric)
            for (estimator, own), metric in product(screened.groupby("estimator"), self.metrics)
            for family in own.dropna(subset=metric).nlargest(count, metric)["family"]
        }

    def screen(self, point: list[int], share: Sequence[int] = (0, 1)) -> pd.DataFrame:
        return self.errors(point, self.every([*self.matrices(point)]), fresh=False, share=share)

    def refit(
        self, point: list[int], screened: pd.DataFrame, share: Sequence[int] = (0, 1)
    ) -> pd.DataFrame:
        trials = self.worst(screened, self.finalists) | self.every(FLOOR_PRIORS)
        return self.errors(point, trials, fresh=True, share=share)

    def sweep(
        self,
        points: list[list[int]],
        shortlist: int | None = None,
        shortlist_from: int = SHORTLIST_FROM,
        on_point: Callable[[int, int], None] = lambda n, samples: None,
    ) -> pd.DataFrame:
        """The fresh errors at each pair of n and N.

        With a ``shortlist``, a large n screens only that many: the worst at the point before it.
        """
        screened, found = None, []
        for point in points:
            on_point(*point)
            if shortlist and screened is not None and point[0] >= shortlist_from:
                screened = self.errors(point, self.worst(screened, shortlist), fresh=False)
            else:
                screened = self.screen(point)
            found.append(self.refit(point, screened))
        return pd.concat(found, ignore_index=True)


def screen(points: list[list[int]], share: list[int], **search: Any) -> dict[str, pd.DataFrame]:
    """The first stage alone, for one point that is too large for one job."""
    return {"screened": Search.of(**search).screen(points[0], share)}


def measure(
    points: list[list[int]],
    inputs: ChainMap[str, Any] | None = None,
    share: Sequence[int] = (0, 1),
    name: str = "finalists",
    shortlist: int | None = None,
    **search: Any,
) -> dict[str, pd.DataFrame]:
    """The whole search, or its second stage if ``inputs`` holds the results of :func:`screen`."""
    if inputs:
        screened = pd.concat(part["screened"] for part in inputs.maps)
        return {name: Search.of(**search).refit(points[0], screened, share)}
    return {name: Search.of(**search).sweep(points, shortlist)}


def envelope(finalists: pd.DataFrame, metric: str = "error") -> pd.DataFrame:
    """The rows of the finalist with the highest mean, for each estimator, n and N."""
    means = finalists.groupby([*POINT, "family"], sort=False)[metric].mean().reset_index()
    worst = means.loc[means.groupby(POINT, sort=False)[metric].idxmax(), [*POINT, "family"]]
    return worst.merge(finalists)


def worst_means(finalists: pd.DataFrame) -> pd.DataFrame:
    """A line for each estimator, n and N: its worst matrix and the mean error there, in F and R."""
    lines = None
    for metric in finalists.columns.intersection(["error", "max_row_error"]):
        prefix = metric.removesuffix("error")
        errors = envelope(finalists, metric).rename(columns={"family": f"{prefix}family"})
        worst = errors.groupby([*POINT, f"{prefix}family"], sort=False)[metric]
        own = worst.agg(**{metric: "mean", f"{prefix}standard_error": "sem"}).reset_index()
        lines = own if lines is None else lines.merge(own)
    return lines

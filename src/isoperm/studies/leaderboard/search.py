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
from isoperm.studies.leaderboard.envelope import POINT, joined
from isoperm.studies.leaderboard.sweeps import SHORTLIST_FROM, matrices

#: Each is an estimator, a matrix and a metric, by their names.
Trials = set[tuple[str, str, str]]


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
        """Build a search from a job's arguments."""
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
        """Measure on the one sample for screening, or on the fresh ones.

        A metric not asked for is NaN. With the ``share`` [k, m], only the k-th of every m samples
        is drawn.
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

    def screen(
        self,
        point: list[int],
        before: pd.DataFrame | None = None,
        shortlist: int | None = None,
        share: Sequence[int] = (0, 1),
    ) -> pd.DataFrame:
        """Try every matrix once, or only the ``shortlist`` worst of the screening ``before``."""
        if shortlist and before is not None:
            return self.errors(point, self.worst(before, shortlist), fresh=False, share=share)
        return self.errors(point, self.every([*self.matrices(point)]), fresh=False, share=share)

    def refit(
        self, point: list[int], screened: pd.DataFrame, share: Sequence[int] = (0, 1)
    ) -> pd.DataFrame:
        """Measure the worst matrices of a screening, and the floors' priors, on fresh samples."""
        trials = self.worst(screened, self.finalists) | self.every(FLOOR_PRIORS)
        return self.errors(point, trials, fresh=True, share=share)

    def sweep(
        self,
        points: list[list[int]],
        shortlist: int | None = None,
        shortlist_from: int = SHORTLIST_FROM,
        on_point: Callable[[int, int], None] = lambda n, samples: None,
    ) -> pd.DataFrame:
        """Screen and refit at each pair of n and N.

        With a ``shortlist``, a large n screens only that many: the worst at the point before it.
        """
        screened: pd.DataFrame | None = None
        found = []
        for point in points:
            on_point(*point)
            before = screened if point[0] >= shortlist_from else None
            screened = self.screen(point, before, shortlist)
            found.append(self.refit(point, screened))
        return pd.concat(found, ignore_index=True)

    def screenings_in(self, inputs: ChainMap[str, Any]) -> dict[tuple[int, ...], pd.DataFrame]:
        """Join the results of :func:`screen` by point. The catalogue's order breaks ties."""
        screened = joined(part["screened"] for part in inputs.maps)
        found: dict[tuple[int, ...], pd.DataFrame] = {}
        for (n, samples), own in screened.groupby(["n", "samples"], sort=False):
            names = pd.DataFrame({"family": list(self.matrices([n, samples]))})
            found[n, samples] = names.merge(own)
        return found


def screen(
    points: list[list[int]],
    share: Sequence[int],
    inputs: ChainMap[str, Any] | None = None,
    shortlist: int | None = None,
    **search: Any,
) -> dict[str, pd.DataFrame]:
    """Run the first stage alone. ``inputs`` ends with the screening of the point before these."""
    own = Search.of(**search)
    screened, found = [*own.screenings_in(inputs).values()][-1] if inputs else None, []
    for point in points:
        before = screened if point[0] >= SHORTLIST_FROM else None
        screened = own.screen(point, before, shortlist, share)
        found.append(screened)
    return {"screened": pd.concat(found)}


def measure(
    points: list[list[int]],
    inputs: ChainMap[str, Any] | None = None,
    share: Sequence[int] = (0, 1),
    name: str = "finalists",
    shortlist: int | None = None,
    **search: Any,
) -> dict[str, pd.DataFrame]:
    """Run the whole search, or its second stage if ``inputs`` holds the results of the first."""
    own = Search.of(**search)
    if not inputs:
        return {name: own.sweep(points, shortlist)}
    screened = own.screenings_in(inputs)
    return {name: pd.concat(own.refit(point, screened[*point], share) for point in points)}

"""Rank one set of records, overall and within each class of the columns."""

import warnings
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from isoperm.observations import Observations
from isoperm.ranking.classes import Classes
from isoperm.ranking.fitting import fit
from isoperm.ranking.result import Fit
from isoperm.records import Records


@dataclass(frozen=True)
class Analysis:
    records: Records
    method: str
    seed: int
    simultaneous: bool

    @cached_property
    def observations(self) -> Observations:
        return self.records.observations()

    @cached_property
    def fit(self) -> Fit:
        return fit(self.observations, self.method, self.seed)

    @cached_property
    def _by_class(self) -> dict[str, tuple[Observations, Fit]]:
        if not (classes := Classes.of(self.observations.column_labels, self.records.classes)):
            return {}
        return {
            str(classes.names[number]): (part, fit(part, self.method, self.seed))
            for number, part in classes.parts(self.observations).items()
        }

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """Give the fit's ranking, with each row's rank in each class where it has outcomes."""
        table = self.fit.ranking_of(0, self.simultaneous)
        rows = self.observations.row_labels.get_indexer(table["name"])
        for name, (part, own) in self._by_class.items():
            ranks = pd.Series(own.ranks()[rows], dtype="Int64")
            table[f"rank_in_{name}"] = ranks.where(part.margins[0][0][rows] > 0)
        return _score_limits_last(table)

    def class_rankings(self) -> dict[str, pd.DataFrame]:
        """Stack the classes' whole rankings as ``class_ranking``. Without classes, give nothing."""
        with warnings.catch_warnings(action="ignore"):  # the component column says the same
            parts = [
                own.ranking_of(0, self.simultaneous).assign(**{"class": name})
                for name, (_, own) in self._by_class.items()
            ]
        if not parts:
            return {}
        return {"class_ranking": _score_limits_last(pd.concat(parts, ignore_index=True))}


def _score_limits_last(table: pd.DataFrame) -> pd.DataFrame:
    """Move the scores' limits last, since users' programs may rely on the other positions."""
    limits = ["score_low", "score_high"]
    return table.drop(columns=limits).join(table[limits])

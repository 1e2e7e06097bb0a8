"""Measured risks beside what theory says: the lower bounds, and the rates."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd
from scipy.special import ndtri

from isoperm.bounds import rates
from isoperm.bounds.assouad import best_hypercube
from isoperm.bounds.fano import best_fano_bound
from isoperm.bounds.mixtures import MIXTURES
from isoperm.bounds.testing import Trials, variation_of
from isoperm.studies.seeds import generator

#: The chance that Monte Carlo error alone puts any of the risks below its bound (Bonferroni).
FALSE_ALARM = 0.05
_DRAWS = 2000

#: What the mixtures' bounds are about. R also pays for confusing u or v with the rows of zeros.
PAIR = "top_pair_error"

POINT = ["model", "n", "n_columns", "samples"]


def _prior_bounds(
    seed: int, model: dict[str, Any], shape: tuple[int, int], size: int
) -> tuple[str, float, float, float]:
    """A prior's metric, its bounds for any estimator and for a PDD one, and its least loss."""
    family, noise = model["family"], model["noise"]
    if family in MIXTURES:
        rate = size / (shape[0] * shape[1])
        mixture = MIXTURES[family](shape[1], rate, noise)
        trials = Trials.draw(
            mixture, rate, noise, _DRAWS, generator(seed, family, noise, shape, size)
        )
        general = mixture.risk_bound(variation_of(trials.both_rows_ratio())[0])
        local = (
            mixture.risk_bound(variation_of(trials.difference_ratio())[0], pdd=True)
            if mixture.staircase
            else 0.0
        )
        return "max_row_error", general, max(general, local), mixture.squared_radius / shape[1]
    if family == "fano":
        bound = best_fano_bound(shape, size, noise).bound
    else:
        bound = best_hypercube(shape, size, noise).exact_bound(size, noise)
    return "error", bound, bound, 0.0


def risk_against_bounds(
    inputs: Mapping[str, Any], seed: int, models: dict[str, dict[str, Any]], pdd: list[str]
) -> dict[str, pd.DataFrame]:
    """Each estimator's risk over each prior, its bound, and whether the bound holds."""
    rows = []
    for (name, n, n_columns, size), point in inputs["hard_instances"].groupby(POINT, sort=False):
        model = models[name]
        if model["family"] in MIXTURES and size > n * n_columns:  # beyond Theorem 3.2
            continue
        metric, general, local, jump = _prior_bounds(
            seed, model, (int(n), int(n_columns)), int(size)
        )
        if metric != "error" and PAIR in point:
            metric = PAIR
        for estimator, errors in point.groupby("estimator", sort=False)[metric]:
            bound = local if estimator in pdd else general
            # A loss that is 0 or at least `jump` varies this much if its mean is at the bound,
            # however alike the few replicates happen to be.
            standard_error = max(
                errors.sem(), math.sqrt(bound * max(jump - bound, 0) / len(errors))
            )
            rows.append(
                {"prior": model["family"], "noise": model["noise"], "n": n, "n_columns": n_columns}
                | {"samples": size, "estimator": estimator, "metric": metric, "risk": errors.mean()}
                | {"standard_error": standard_error, "bound": bound}
            )
    risks = pd.DataFrame(rows)
    return {"hard_risks": risks.assign(holds=(reach(risks) >= risks["bound"]).astype(int))}


def reach(risks: pd.DataFrame) -> pd.Series:
    """The most that each true risk can be, short of a false alarm among all of them."""
    return risks["risk"] - ndtri(FALSE_ALARM / len(risks)) * risks["standard_error"]


def risk_against_rates(inputs: Mapping[str, Any]) -> dict[str, pd.DataFrame]:
    """The mean errors against N, with the rates at each point (no constants, no logarithms)."""
    frame = inputs["regimes"].groupby([*POINT, "estimator"], sort=False)
    means = frame.agg(risk=("error", "mean"), standard_error=("error", "sem")).reset_index()
    points = list(zip(means["samples"], means["n"], means["n_columns"], strict=True))
    means["isotonic_rate"] = [rates.isotonic_lower(*point) for point in points]
    means["minimax_rate"] = [rates.minimax_lower(*point) for point in points]
    means["sorting_rate"] = [
        min(rates.pdd_lower(*p[:2]) + rates.isotonic_lower(*p), 1) for p in points
    ]
    return {"regime_risks": means}

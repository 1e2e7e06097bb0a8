"""Measured risks beside what theory says: the lower bounds, and the rates."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd
from scipy.special import ndtri

from isoperm.bounds import rates
from isoperm.bounds.assouad import best_hypercube
from isoperm.bounds.fano import best_fano_bound
from isoperm.bounds.mixtures import MIXTURES
from isoperm.bounds.testing import Trials, error_of, variation_of
from isoperm.studies.experiments.instances import Instance, Model
from isoperm.studies.seeds import generator

#: The chance that Monte Carlo error alone puts any of the risks below its bound (Bonferroni).
FALSE_ALARM = 0.001
_DRAWS = 10_000

#: What the mixtures' bounds are about. R also pays for confusing u or v with the rows of zeros.
PAIR = "top_pair_error"
#: The test of the pair's order that knows the mixture. It stands among the estimators.
BEST_TEST = "likelihood-ratio"

POINT = ["model", "n", "n_columns", "samples"]


class Risk(NamedTuple):
    """A mean loss as it was counted, beside its lower bound."""

    metric: str
    risk: float
    standard_error: float
    bound: float
    #: On a mixture, the risk of ordering the pair by a coin.
    coin_flip: float = math.nan


def _mixture_risks(point: pd.DataFrame, instance: Instance) -> dict[str, Risk]:
    """Measure what swapping the pair costs each estimator, and the best test on far more draws."""
    rate, noise = instance.samples / math.prod(instance.shape), instance.setting.noise
    mixture = MIXTURES[instance.family.name](instance.shape[1], rate, noise)
    rng = generator(*instance.identity, "bound")
    ratios = Trials.draw(mixture, rate, noise, draws=_DRAWS, rng=rng).both_rows_ratio()
    bound = mixture.risk_bound(variation_of(ratios)[0])
    cost = mixture.squared_radius / instance.shape[1]
    # A loss that is 0 or `cost` varies this much if its mean is at the bound, however alike the
    # few replicates happen to be.
    deviation = math.sqrt(bound * (cost - bound))
    metric = PAIR if PAIR in point else "max_row_error"
    found = {}
    for name, errors in point.groupby("estimator", sort=False)[metric]:
        error = max(errors.sem(), deviation / math.sqrt(len(errors)))
        found[name] = Risk(metric, errors.mean(), error, bound=bound, coin_flip=cost / 2)
    risk, error = cost * error_of(ratios), deviation / math.sqrt(_DRAWS)
    return found | {BEST_TEST: Risk(PAIR, risk, error, bound=bound, coin_flip=cost / 2)}


def _risks(point: pd.DataFrame, instance: Instance) -> dict[str, Risk]:
    family, noise = instance.family.name, instance.setting.noise
    shape, size = instance.shape, instance.samples
    if family in MIXTURES:  # Theorem 3.2 ends at one outcome a cell
        return _mixture_risks(point, instance) if size <= math.prod(shape) else {}
    if family == "fano":
        bound = best_fano_bound(shape, size, noise).bound
    else:
        bound = best_hypercube(shape, size, noise).exact_bound(size, noise)
    return {
        name: Risk("error", errors.mean(), errors.sem(), bound=bound)
        for name, errors in point.groupby("estimator", sort=False)["error"]
    }


def risk_against_bounds(
    inputs: Mapping[str, Any], seed: int, models: dict[str, Model]
) -> dict[str, pd.DataFrame]:
    """Set each estimator's risk over each prior beside its bound, and say whether that holds."""
    rows = []
    for (name, *sizes), point in inputs["hard_instances"].groupby(POINT, sort=False):
        n, n_columns, size = map(int, sizes)
        instance = Instance.of(seed, models[name], (n, n_columns), samples=size, replicate=0)
        about = {"prior": instance.family.name, "noise": instance.setting.noise}
        rows += [
            about
            | {"n": n, "n_columns": n_columns, "samples": size, "estimator": estimator}
            | found._asdict()
            for estimator, found in _risks(point, instance).items()
        ]
    risks = pd.DataFrame(rows)
    allowance = -ndtri(FALSE_ALARM / len(risks)) * risks["standard_error"]
    # Programs that read the published file may know the risk by these two names as well.
    risks["counted_risk"], risks["counted_error"] = risks["risk"], risks["standard_error"]
    risks["holds"] = (risks["risk"] + allowance >= risks["bound"]).astype(int)
    risks["coin_flip"] = risks.pop("coin_flip")
    return {"hard_risks": risks}


def risk_against_rates(inputs: Mapping[str, Any]) -> dict[str, pd.DataFrame]:
    """Set the mean errors against N beside the rates, which have no constants or logarithms."""
    frame = inputs["regimes"].groupby([*POINT, "estimator"], sort=False)
    means = frame.agg(risk=("error", "mean"), standard_error=("error", "sem")).reset_index()
    points = list(zip(means["samples"], means["n"], means["n_columns"], strict=True))
    means["isotonic_rate"] = [rates.isotonic_lower(*point) for point in points]
    means["minimax_rate"] = [rates.minimax_lower(*point) for point in points]
    means["sorting_rate"] = [
        min(rates.pdd_lower(*p[:2]) + rates.isotonic_lower(*p), 1) for p in points
    ]
    return {"regime_risks": means}

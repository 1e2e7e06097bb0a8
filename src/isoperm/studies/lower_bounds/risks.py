"""Measured risks beside what theory says: the lower bounds, and the rates."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from isoperm.bounds import rates
from isoperm.bounds.assouad import best_hypercube
from isoperm.bounds.fano import best_fano_bound
from isoperm.bounds.mixtures import MIXTURES, Mixture
from isoperm.bounds.testing import Trials, variation_of
from isoperm.studies.experiments.instances import Instance, Model
from isoperm.studies.seeds import generator

#: The chance that Monte Carlo error alone puts any of the risks below its bound (Bonferroni).
FALSE_ALARM = 0.001
_DRAWS = 10_000

#: What the mixtures' bounds are about. R also pays for confusing u or v with the rows of zeros.
PAIR = "top_pair_error"

POINT = ["model", "n", "n_columns", "samples"]


def log_ratio_of(instance: Instance, mixture: Mixture) -> float:
    """How strongly an instance's data favour the true order of its two highest rows."""
    instance = replace(instance)  # a copy, so that the caller's list does not keep every sample
    truth = instance.truth
    # The matrix has its columns sorted. Equal ones are exchangeable, so any draw undoes that.
    pair = np.concatenate(mixture.draw(1, generator("columns")))
    columns = truth.column_order[np.argsort(np.argsort(pair.sum(axis=0), kind="stable"))]
    cells = np.ix_(truth.row_order[-2:], columns)
    counts, sums = (part[cells][:, None].astype(float) for part in instance.observations.dense())
    rate = instance.samples / math.prod(instance.shape)
    trials = Trials(mixture, rate, instance.setting.noise, counts=counts, sums=sums)
    return float(trials.both_rows_ratio()[0])


def _mixture_risks(point: pd.DataFrame, instances: list[Instance]) -> dict[str, dict[str, Any]]:
    """Each estimator's cost of swapping the pair: as counted, and with far less noise.

    Given the data, an order is wrong with a chance that the likelihood ratio gives. That is the
    best test's chance, which is the bound, plus tanh(|ratio| / 2) where the two disagree.
    """
    first = instances[0]
    rate, noise = first.samples / math.prod(first.shape), first.setting.noise
    mixture = MIXTURES[first.family.name](first.shape[1], rate, noise)
    trials = Trials.draw(
        mixture, rate, noise, draws=_DRAWS, rng=generator(*first.identity, "bound")
    )
    bound = mixture.risk_bound(variation_of(trials.both_rows_ratio())[0])
    cost = mixture.squared_radius / first.shape[1]
    metric = PAIR if PAIR in point else "max_row_error"
    ratios = np.array([log_ratio_of(instance, mixture) for instance in instances])
    found = {}
    for name, errors in point.groupby("estimator", sort=False)[metric]:
        # A loss that is 0 or `cost` varies this much if its mean is at the bound, however alike
        # the few replicates happen to be.
        least = math.sqrt(bound * (cost - bound) / len(errors))
        found[name] = _counted(errors, bound, least)
        if metric == PAIR:
            excess = cost * np.tanh(np.abs(ratios) / 2) * ((errors > 0) != (ratios < 0))
            found[name] |= {"risk": bound + excess.mean(), "standard_error": excess.sem()}
    return found


def _counted(errors: pd.Series, bound: float, least_error: float = 0.0) -> dict[str, Any]:
    risk, error = errors.mean(), max(errors.sem(), least_error)
    return {"metric": errors.name, "risk": risk, "standard_error": error, "bound": bound} | {
        "counted_risk": risk,
        "counted_error": error,
    }


def _risks(point: pd.DataFrame, instances: list[Instance]) -> dict[str, dict[str, Any]]:
    first = instances[0]
    family, noise = first.family.name, first.setting.noise
    if family in MIXTURES:  # Theorem 3.2 ends at one outcome a cell
        return _mixture_risks(point, instances) if first.samples <= math.prod(first.shape) else {}
    if family == "fano":
        bound = best_fano_bound(first.shape, first.samples, noise).bound
    else:
        bound = best_hypercube(first.shape, first.samples, noise).exact_bound(first.samples, noise)
    estimators = point.groupby("estimator", sort=False)["error"]
    return {name: _counted(errors, bound) for name, errors in estimators}


def risk_against_bounds(
    inputs: Mapping[str, Any], seed: int, models: dict[str, Model]
) -> dict[str, pd.DataFrame]:
    """Each estimator's risk over each prior, its bound, and whether the bound holds."""
    rows = []
    for (name, *sizes), point in inputs["hard_instances"].groupby(POINT, sort=False):
        n, n_columns, size = map(int, sizes)
        instances = [
            Instance.of(seed, models[name], (n, n_columns), samples=size, replicate=replicate)
            for replicate in point["replicate"].unique().tolist()
        ]
        about = {"prior": instances[0].family.name, "noise": instances[0].setting.noise}
        rows += [
            about
            | {"n": n, "n_columns": n_columns, "samples": size, "estimator": estimator}
            | found
            for estimator, found in _risks(point, instances).items()
        ]
    risks = pd.DataFrame(rows)
    # Only the count can fall below the bound, as it does for an estimator that sees the truth.
    counted = risks[["counted_risk", "counted_error"]].to_numpy()
    holds = counted @ [1, -ndtri(FALSE_ALARM / len(risks))] >= risks["bound"]
    risks.loc[~holds, ["risk", "standard_error"]] = counted[~holds]
    return {"hard_risks": risks.assign(holds=holds.astype(int))}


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

"""Run estimators on simulated problems, and measure their errors."""

from collections.abc import Mapping
from pkgutil import resolve_name
from typing import Any

import pandas as pd

from isoperm.estimators.problem import Estimate, Floats, Problem
from isoperm.metrics import Order, excess_residual, frobenius_error, kendall_distance
from isoperm.observations import Observations
from isoperm.simulate.classes import Truth
from isoperm.studies.experiments.instances import (
    Batch,
    Instance,
    function_of,
    instances,
    stored_sample,
)
from isoperm.studies.seeds import generator


def row_kendall_distance(truth: Floats, true_order: Order, order: Order) -> float:
    return kendall_distance(true_order, order)


def fitted(
    estimator: dict[str, Any], instance: Instance, sample: Observations, truth: Truth
) -> Estimate:
    known = truth.column_order if instance.model["class"] in ("isotonic", "rows-permuted") else None
    rng = generator(*instance.identity, estimator["method"], estimator["options"])
    given = (truth.row_order, truth.column_order) if estimator["oracle"] else ()
    problem = Problem(sample, rng, column_order=known)
    return function_of(estimator)(problem, *given, **estimator["options"])


def errors_of(
    estimate: Estimate, matrix: Floats, truth: Truth, metrics: dict[str, tuple[str, int]]
) -> dict[str, Any]:
    row = {"error": frobenius_error(truth.matrix, matrix)}
    orders = (truth.row_order, estimate.row_order), (truth.column_order, estimate.column_order)
    for name, (function, axis) in metrics.items():
        row[name] = resolve_name(function)(truth.matrix, *orders[axis])
    return row


def _measure(
    estimate: Estimate, sample: Observations, truth: Truth, metrics: dict[str, tuple[str, int]]
) -> dict[str, Any]:
    matrix, (counts, sums) = estimate.build_matrix(), sample.dense()
    row = errors_of(estimate, matrix, truth=truth, metrics=metrics)
    if report := estimate.details.get("rows"):
        row |= {"threshold": report["threshold"], "blocks": len(report["blocks"])}
        row |= {"edges": report["edges"], "fallback": int(report["fallback"])}
    # All that the proof of Theorem 3.1(a) asks of least squares.
    beats_truth = excess_residual(truth.matrix, matrix, counts=counts, sums=sums) <= 0
    return row | {"converged": int(estimate.converged), "residual_at_most_truth": int(beats_truth)}


def estimate(
    inputs: Mapping[str, Any],
    seed: int,
    shape: list[int],
    batches: list[Batch],
    estimators: dict[str, dict[str, dict[str, Any]]],
    metrics: dict[str, tuple[str, int]],
) -> dict[str, pd.DataFrame]:
    """One row for each instance and each of the ``estimators`` listed under its model."""
    rows = []
    for number, instance in enumerate(instances(seed, shape, batches)):
        sample, truth = stored_sample(inputs, number), instance.truth()
        for name, estimator in estimators[instance.name].items():
            result = fitted(estimator, instance, sample=sample, truth=truth)
            rows.append(
                {
                    "model": instance.name,
                    "estimator": name,
                    "n": shape[0],
                    "n_columns": shape[1],
                    "samples": instance.samples,
                    "replicate": instance.replicate,
                    **_measure(result, sample, truth=truth, metrics=metrics),
                }
            )
    frame = pd.DataFrame(rows)
    # Last, also where only a later estimator brings the columns of its report.
    frame["residual_at_most_truth"] = frame.pop("residual_at_most_truth")
    return {"measurements": frame}

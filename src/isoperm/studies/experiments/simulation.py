"""The two stages of an experiment: draw a batch of instances, and run estimators on them."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

import pandas as pd

from isoperm.metrics import excess_residual
from isoperm.observations import Observations, unlabelled
from isoperm.studies.design import GRID_PREFIX, Estimator
from isoperm.studies.experiments.instances import Instance

#: A model with a name, a number of samples, and a range of replicates.
Batch = dict[str, Any]


def _instances(seed: int, shape: list[int], batches: list[Batch]) -> Iterator[tuple[str, Instance]]:
    for batch in batches:
        for k in range(*batch["replicates"]):
            yield batch["name"], Instance.of(seed, batch["model"], shape, batch["samples"], k)


def generate(seed: int, shape: list[int], batches: list[Batch]) -> Iterator[tuple[str, Any]]:
    """Yield the observations of every instance, one at a time, as named parts."""
    for number, (_, instance) in enumerate(_instances(seed, shape, batches)):
        sample = instance.observations
        counts, sums = sample.dense()
        yield f"counts{number}", counts
        yield f"sums{number}", sums
        yield (
            f"design{number}",
            {key: getattr(sample, key) for key in ("comparisons", "scatter", "design_rate")},
        )


def _measure(
    instance: Instance, sample: Observations, estimator: Estimator, metrics: list[str]
) -> dict[str, Any]:
    estimate = instance.run(estimator, sample)
    matrix, (counts, sums) = estimate.build_matrix(), sample.dense()
    row: dict[str, Any] = instance.measure(estimate, ["error", *metrics], matrix)
    if report := estimate.details.get("rows"):
        row |= {"threshold": report["threshold"], "blocks": len(report["blocks"])}
        row |= {"edges": report["edges"], "fallback": int(report["fallback"])}
    # All that the proof of Theorem 3.1(a) asks of least squares.
    beats_truth = excess_residual(instance.matrix, matrix, counts=counts, sums=sums) <= 0
    return row | {"converged": int(estimate.converged), "residual_at_most_truth": int(beats_truth)}


def estimate(
    inputs: Mapping[str, Any],
    seed: int,
    shape: list[int],
    batches: list[Batch],
    estimators: dict[str, dict[str, dict[str, Any]]],
    metrics: list[str],
    share: Sequence[int] = (0, 1),
) -> dict[str, pd.DataFrame]:
    """Give a row for each instance, estimator listed under its model, and point of its grid.

    With the ``share`` [k, m], only the k-th of every m instances that have an estimator is taken.
    """
    numbered = enumerate(_instances(seed, shape, batches))
    wanted = ((k, model, instance) for k, (model, instance) in numbered if estimators[model])
    rows = []
    for k, model, instance in islice(wanted, share[0], None, share[1]):
        sample = unlabelled(inputs[f"counts{k}"], inputs[f"sums{k}"], **inputs[f"design{k}"])
        where = {"n": shape[0], "n_columns": shape[1], "samples": instance.samples}
        for name, estimator in estimators[model].items():
            for point, variant in Estimator(**estimator).variants():
                row: dict[str, Any] = {"model": model, "estimator": name}
                row |= {GRID_PREFIX + option: value for option, value in point.items()}
                row |= where | {"replicate": instance.replicate}
                rows.append(row | _measure(instance, sample, variant, metrics=metrics))
    frame = pd.DataFrame(rows)
    # Last, also where only a later estimator brings the columns of its report.
    frame["residual_at_most_truth"] = frame.pop("residual_at_most_truth")
    return {"measurements": frame}

"""The jobs of an experiment: data, estimates, and their aggregate."""

import math
from collections.abc import Iterator
from typing import Any

from isoperm.catalogue import METRICS
from isoperm.pipeline.config import Config, resolved_estimator, resolved_model, sample_sizes, shapes
from isoperm.pipeline.jobs import Job

#: Starting a job costs about a second, so replicates are packed into jobs of this many cells.
CELLS_PER_JOB = 45_000_000

# Measured: the peak memory of a job, and the time of one estimate, for each cell of its matrix.
_BYTES_PER_CELL = 150
_SECONDS_PER_CELL = 4e-7
_BASE_MB = 600


def _packed(
    config: Config, experiment: dict[str, Any], shape: list[int]
) -> Iterator[list[dict[str, Any]]]:
    """Batches of replicates, a job's worth at a time. Sizes never share a job or a key."""
    capacity = max(CELLS_PER_JOB // math.prod(shape), 1)
    replicates = experiment["replicates"]
    job: list[dict[str, Any]] = []
    load = 0
    for name in (name for name, estimators in experiment["curves"].items() if estimators):
        for samples in sample_sizes(config, experiment, name, shape):
            for first in range(0, replicates, capacity):
                end = min(first + capacity, replicates)
                if load + end - first > capacity:
                    yield job
                    job, load = [], 0
                batch = {"name": name, "model": resolved_model(config, name), "samples": samples}
                job.append(batch | {"replicates": [first, end]})
                load += end - first
    yield job


def _estimates(config: Config, name: str, shape: list[int], batches: list[dict[str, Any]]) -> Job:
    experiment, label = config["experiments"][name], f"{name}-{shape[0]}x{shape[1]}"
    common = {"seed": config["seed"], "shape": shape, "batches": batches}
    families = [batch["model"]["function"] for batch in batches]
    cells = math.prod(shape)
    memory_mb = _BASE_MB + cells * _BYTES_PER_CELL // 10**6
    seconds = sum(len(range(*batch["replicates"])) for batch in batches) * (
        cells * _SECONDS_PER_CELL + 0.01
    )
    data = Job(
        "data",
        label,
        "isoperm.studies.experiments.instances:generate",
        common,
        uses=families,
        memory_mb=memory_mb,
        seconds=seconds,
    )

    estimators = {
        batch["name"]: {
            e: resolved_estimator(config, e) for e in experiment["curves"][batch["name"]]
        }
        for batch in batches
    }
    return Job(
        "estimate",
        label,
        "isoperm.studies.experiments.simulation:estimate",
        common
        | {
            "estimators": estimators,
            "metrics": {m: METRICS[m] for m in experiment.get("metrics", [])},
        },
        [data],
        uses=families
        + [entry["function"] for listed in estimators.values() for entry in listed.values()],
        memory_mb=memory_mb,
        seconds=seconds * max(map(len, estimators.values())),
    )


def aggregate_job(
    name: str, parts: list[Job], settings: dict[str, Any], curves: dict[str, list[str]]
) -> Job:
    arguments = {
        "name": name,
        "metrics": ["error", *settings.get("metrics", [])],
        "fit_from": settings.get("fit_from", 0),
        "curves": [
            [model, estimator] for model, estimators in curves.items() for estimator in estimators
        ],
    }
    return Job("aggregate", name, "isoperm.studies.slopes:aggregate", arguments, parts)


def experiment_job(config: Config, name: str) -> Job:
    """The aggregate, which has all the other jobs of the experiment behind it."""
    experiment = config["experiments"][name]
    parts = [
        _estimates(config, name, shape, batches)
        for shape in shapes(experiment)
        for batches in _packed(config, experiment, shape)
    ]
    return aggregate_job(name, parts, experiment, experiment["curves"])


def permutation_error_job(config: Config) -> Job:
    settings = config["permutation_error"]
    common = {"seed": config["seed"], "gap": settings["gap"], "replicates": settings["replicates"]}
    parts = [
        Job(
            "study",
            f"permutation_error-{n}",
            "isoperm.studies.experiments.permutation_error:measure",
            common | {"n": n},
            memory_mb=_BASE_MB + int(n**1.5 / 20_000),
            seconds=settings["replicates"] * n**1.5 / 2e6,
        )
        for n in settings["sizes"]
    ]
    curves = {"noisy-sorting": ["borda", "tds", "tds-random-ties", "partial-sums"]}
    return aggregate_job(
        "permutation_error", parts, settings | {"metrics": ["max_row_error"]}, curves
    )

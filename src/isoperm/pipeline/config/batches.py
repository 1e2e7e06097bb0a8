"""Cut an experiment into jobs. Starting one takes time, so a job holds a batch of replicates."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, NamedTuple

from isoperm.pipeline.config import entries
from isoperm.pipeline.config.checks import ConfigError
from isoperm.pipeline.config.costs import draw_seconds, fit_seconds, job_seconds
from isoperm.studies.defaults import Config
from isoperm.studies.design import Estimator, Shape, is_plugin

#: Of a batch, which is drawn by one job and stored in one file.
CELLS_PER_JOB = 45_000_000
#: Of one experiment. Snakemake would take minutes to schedule more.
MAX_JOBS = 20_000

#: Replicates of one model at one N: its ``name``, ``model``, ``samples`` and ``replicates``.
Range = dict[str, Any]


@dataclass(frozen=True)
class Job:
    arguments: dict[str, Any]
    cells: int
    seconds: float
    #: The ``data`` job that it reads.
    source: str = ""


class Jobs(NamedTuple):
    """An experiment's jobs of the two rules, under names such as ``256x256-0``."""

    data: dict[str, Job]
    estimate: dict[str, Job]


def _packed(config: Config, experiment: dict[str, Any], shape: Shape) -> Iterator[list[Range]]:
    """Yield ranges of replicates, a batch at a time. Sizes never share a job or a key."""
    capacity = max(CELLS_PER_JOB // math.prod(shape), 1)
    replicates = experiment["replicates"]
    job: list[Range] = []
    load = 0
    for name in (name for name, estimators in experiment["curves"].items() if estimators):
        model = entries.model_of(config["models"][name], entries.is_tournament(experiment, shape))
        for samples in entries.sample_sizes(config["models"][name], experiment, shape):
            for first in range(0, replicates, capacity):
                end = min(first + capacity, replicates)
                if load + end - first > capacity:
                    yield job
                    job, load = [], 0
                job.append(
                    {"name": name, "model": model, "samples": samples, "replicates": [first, end]}
                )
                load += end - first
    yield job


def _groups(config: Config, experiment: dict[str, Any]) -> list[list[str]]:
    """Ours share their jobs. A user's estimator has its own, so an edit to it reruns no rival."""
    names = list(dict.fromkeys(chain(*experiment["curves"].values())))
    users = [name for name in names if is_plugin(config["estimators"][name]["method"])]
    return [[name for name in names if name not in users], *([name] for name in users)]


def _count(ranges: list[Range]) -> int:
    return sum(len(range(*one["replicates"])) for one in ranges)


def _estimating(
    config: Config, experiment: dict[str, Any], data: Job, source: str, group: list[str]
) -> Job:
    """Describe a group's work on a whole batch, which is none if it has no curve there."""
    estimators, seconds = {}, 0.0
    for part in data.arguments["batches"]:
        names = [name for name in experiment["curves"][part["name"]] if name in group]
        estimators[part["name"]] = own = entries.estimators_of(config, *names)
        for name, estimator in own.items():
            fits = _count([part]) * len(Estimator(**estimator).variants())
            seconds += fits * fit_seconds(config["estimators"][name]["method"], data.cells)
    chosen = {"estimators": estimators, "metrics": experiment.get("metrics", [])}
    return Job(data.arguments | chosen, data.cells, seconds, source)


def _shares(whole: Job, length: float) -> Iterator[Job]:
    """Share out a batch's instances between jobs of at most this many seconds, if they can be."""
    parts, estimators = whole.arguments["batches"], whole.arguments["estimators"]
    instances = _count([part for part in parts if estimators[part["name"]]])
    count = min(math.ceil(whole.seconds / length), instances)
    for share in range(count):
        arguments = whole.arguments | {"share": [share, count]}
        yield replace(whole, arguments=arguments, seconds=whole.seconds / count)


def batches(config: Config, name: str) -> Jobs:
    """Cut an experiment into jobs. The data's do not depend on the estimators."""
    experiment, found = config["experiments"][name], Jobs({}, {})
    groups = _groups(config, experiment)
    for shape in entries.shapes(experiment):
        size, cells, wholes = f"{shape[0]}x{shape[1]}", math.prod(shape), []
        for number, ranges in enumerate(_packed(config, experiment, shape)):
            if 2 * len(found.data) >= MAX_JOBS:
                raise ConfigError(
                    f"experiments.{name}",
                    f"it takes more than {MAX_JOBS:,} jobs; ask for fewer replicates or sizes",
                )
            source = f"{size}-{number}"
            arguments = {"seed": config["seed"], "shape": list(shape), "batches": ranges}
            data = found.data[source] = Job(arguments, cells, _count(ranges) * draw_seconds(cells))
            wholes.append([_estimating(config, experiment, data, source, own) for own in groups])
        shares = []
        for of_group in zip(*wholes, strict=True):
            length = job_seconds(sum(whole.seconds for whole in of_group))
            shares += [share for whole in of_group for share in _shares(whole, length)]
        found.estimate.update({f"{size}-{number}": job for number, job in enumerate(shares)})
    return found


def summary(name: str, settings: dict[str, Any]) -> dict[str, Any]:
    """Give the arguments with which an experiment's batches are joined, and its slopes fitted."""
    return {
        "name": name,
        "metrics": ["error", *settings.get("metrics", [])],
        "fit_from": settings.get("fit_from", 0),
        "curves": [[model, e] for model, listed in settings["curves"].items() for e in listed],
    }

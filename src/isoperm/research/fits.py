"""Run the fits of a sweep on one sample, and record their times, warnings and failures."""

import math
import time
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from isoperm.research import arguments
from isoperm.studies.design import Estimator, Family, Setting, Shape
from isoperm.studies.entries import Entry
from isoperm.studies.experiments.instances import Instance
from isoperm.threads import serial_blas
from isoperm.user_code.references import name_of
from isoperm.user_code.time_limits import time_limit

#: The longest side of the matrix on which our estimators are tried before any fit is timed.
_REHEARSAL_SIDE = 8


class Draw(NamedTuple):
    """One sample of a sweep."""

    shape: Shape
    samples: int
    replicate: int


class Warned(NamedTuple):
    source: str
    category: type[Warning]
    message: str


class Outcome(NamedTuple):
    """An outcome has a line for each fit on one sample, and the warnings that they gave."""

    rows: list[dict[str, Any]]
    warned: list[Warned]


def _as_code(value: Any) -> str:
    """Write a value as its user would, with each function by its name."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key!r}: {_as_code(one)}" for key, one in value.items()) + "}"
    return name_of(value) if callable(value) else repr(value)


@dataclass(frozen=True)
class Fits:
    """These are the fits that a sweep makes on each sample.

    It holds the entries as they were given, so each process loads the user's files for itself.
    """

    entries: dict[str, Entry]
    family_entry: Entry
    setting: Setting
    metrics: list[str]
    seed: int

    @cached_property
    def estimators(self) -> dict[str, Estimator]:
        return {name: arguments.estimator_of_entry(entry) for name, entry in self.entries.items()}

    @cached_property
    def family(self) -> Family:
        return arguments.family_of(self.family_entry, {})

    def rehearse(self, shape: Shape) -> None:
        """Run our estimators on a tiny sample, so that no fit's time includes loading their code.

        This also finds a value that one of their options does not take.
        """
        tiny = min(shape[0], _REHEARSAL_SIDE), min(shape[1], _REHEARSAL_SIDE)
        family, setting = arguments.family_of("additive", {}), Setting(self.setting.matrix_class)
        instance = Instance(0, family, setting, shape=tiny, samples=4 * math.prod(tiny))
        borda = arguments.estimator_of("borda", {})  # it projects, as we do along a user's orders
        for name, estimator in self.estimators.items():
            ours = estimator if isinstance(estimator.function, str) else borda
            for _, variant in ours.variants():
                try:
                    with warnings.catch_warnings(action="ignore"):
                        instance.run(variant).build_matrix()
                except (TypeError, ValueError) as error:
                    raise ValueError(f"{name} cannot run with {variant.options}: {error}") from None

    def _call_for(self, draw: Draw) -> str:
        """Write the call of ``generate`` that gives this sample."""
        family = {key: one for key, one in self.family_entry.items() if key != "label"}
        return (
            f"isoperm.generate({_as_code(family)}, {draw.shape},"
            f" {_as_code(self.setting.as_given())}, samples={draw.samples},"
            f" seed=({self.seed}, {draw.replicate}))"
        )

    @contextmanager
    def _watching(
        self, name: str, point: dict[str, Any], draw: Draw, outcome: Outcome
    ) -> Iterator[None]:
        """Collect the block's warnings. If it fails, say where, and how to draw that sample."""
        try:
            with warnings.catch_warnings(record=True, action="always") as caught:
                yield
        except (Exception, SystemExit) as error:
            who = ", ".join([name, *(f"{option} = {value}" for option, value in point.items())])
            raise RuntimeError(
                f"{who} failed at {draw.shape[0]} x {draw.shape[1]}, N = {draw.samples:,},"
                f" replicate {draw.replicate}: {type(error).__name__}: {error}\n"
                f"That sample is {self._call_for(draw)}"
            ) from error
        outcome.warned.extend(Warned(name, one.category, str(one.message)) for one in caught)

    def _fit(self, instance: Instance, name: str, variant: Estimator) -> dict[str, float]:
        limit = self.entries[name].get("time_limit")
        started = time.perf_counter()
        with time_limit(limit) if limit else nullcontext():
            estimate = instance.run(variant)
            matrix = estimate.build_matrix()
        seconds = time.perf_counter() - started
        return instance.measure(estimate, self.metrics, matrix) | {"seconds": seconds}

    def on(self, draw: Draw) -> Outcome:
        """Draw one sample, and run every estimator on it at every point of its grid."""
        instance = Instance(self.seed, self.family, self.setting, *draw)
        where = {"n": draw.shape[0], "n_columns": draw.shape[1], "samples": draw.samples}
        where["replicate"] = draw.replicate
        outcome = Outcome(rows=[], warned=[])
        with serial_blas():
            with self._watching("drawing a sample", {}, draw=draw, outcome=outcome):
                if not instance.observations.total:
                    raise ValueError("it has no outcome; ask for a higher rate")
            for name, estimator in self.estimators.items():
                for point, variant in estimator.variants():
                    with self._watching(name, point, draw=draw, outcome=outcome):
                        measured = self._fit(instance, name, variant)
                    outcome.rows.append({"estimator": name} | point | where | measured)
        return outcome

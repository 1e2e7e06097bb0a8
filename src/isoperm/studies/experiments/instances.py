"""Simulated problems: the data stage of an experiment."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any

from isoperm.observations import Observations, unlabelled
from isoperm.simulate.classes import Truth, draw_truth
from isoperm.simulate.sampling import observe
from isoperm.studies.seeds import generator

#: A model with a name, a number of samples, and a range of replicates.
Batch = dict[str, Any]


def function_of(entry: dict[str, Any]) -> Callable[..., Any]:
    """Of a model or an estimator: ours by its name, or a user's as it is or through its adapter."""
    if callable(named := entry["function"]):
        return named
    return resolve_name(named) if isinstance(named, str) else resolve_name(named["adapter"])(named)


@dataclass(frozen=True)
class Instance:
    """One replicate of one model at one size. Its truth is cheaper to draw again than to store."""

    seed: int
    name: str
    model: dict[str, Any]
    shape: tuple[int, int]
    samples: int
    replicate: int

    @property
    def identity(self) -> list[Any]:
        model = {key: value for key, value in self.model.items() if key != "function"}
        return [self.seed, model, self.shape, self.samples, self.replicate]

    def truth(self) -> Truth:
        model = self.model
        # The size is left out, so that a replicate of a random family is one surface at all sizes.
        rng = generator(self.seed, model["family"], self.replicate)
        tuned = {"size": self.samples, "noise": model["noise"]} if model["tuned"] else {}
        isotonic = function_of(model)(self.shape, rng, **tuned, **model["options"])
        if "scale" in model:
            isotonic = 0.5 + model["scale"] * (isotonic - 0.5)
        return draw_truth(isotonic, model["class"], generator(*self.identity, "orders"))

    def observe(self, truth: Truth) -> Observations:
        model, rng = self.model, generator(*self.identity, "outcomes")
        comparisons = model["class"] == "sst"
        return observe(
            truth.matrix, self.samples, rng, model["noise"], model["sampling"], comparisons
        )


def instances(seed: int, shape: list[int], batches: list[Batch]) -> Iterator[Instance]:
    for batch in batches:
        for replicate in range(*batch["replicates"]):
            yield Instance(
                seed,
                batch["name"],
                batch["model"],
                (shape[0], shape[1]),
                batch["samples"],
                replicate,
            )


def generate(seed: int, shape: list[int], batches: list[Batch]) -> Iterator[tuple[str, Any]]:
    """The observations of every instance, one at a time, as named parts."""
    for number, instance in enumerate(instances(seed, shape, batches)):
        sample = instance.observe(instance.truth())
        counts, sums = sample.dense()
        yield f"counts{number}", counts
        yield f"sums{number}", sums
        yield (
            f"design{number}",
            {key: getattr(sample, key) for key in ("comparisons", "scatter", "design_rate")},
        )


def stored_sample(inputs: Mapping[str, Any], number: int) -> Observations:
    """Read back what :func:`generate` gave."""
    return unlabelled(
        inputs[f"counts{number}"], inputs[f"sums{number}"], **inputs[f"design{number}"]
    )

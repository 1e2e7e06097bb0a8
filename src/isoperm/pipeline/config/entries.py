"""The config's experiments, models and estimators, with their defaults and their functions."""

import math
from typing import Any

from isoperm.catalogue import FAMILIES, ORACLE, PRIORS, STUDY_METHODS
from isoperm.pipeline.keys import plugins

Config = dict[str, Any]

_MODEL_DEFAULTS = {
    "class": "both-permuted",
    "noise": "bernoulli",
    "sampling": "poissonized",
    "rate": 1,
    "options": {},
}


def experiment_of(config: Config, name: str) -> dict[str, Any]:
    if name not in config["experiments"]:
        raise SystemExit(f"error: the target needs experiments.{name}, which the config drops")
    return config["experiments"][name]


def models_of(config: Config, experiment: str) -> dict[str, dict[str, Any]]:
    """The models on which an experiment runs some estimator."""
    curves = experiment_of(config, experiment)["curves"]
    return {name: resolved_model(config, name) for name, listed in curves.items() if listed}


def shapes(experiment: dict[str, Any]) -> list[list[int]]:
    return [size if isinstance(size, list) else [size, size] for size in experiment["sizes"]]


def sample_sizes(
    config: Config, experiment: dict[str, Any], model: str, shape: list[int]
) -> list[int]:
    """The experiment's values of N, or else the one that the model's rate gives."""
    by_rate = max(round(config["models"][model].get("rate", 1) * math.prod(shape)), 1)
    return [2**power for power in experiment.get("log2_samples", [])] or [by_rate]


def _function(entry: dict[str, Any], kind: str, known: dict[str, str]) -> str | plugins.Description:
    return plugins.describe(entry, kind) if plugins.is_plugin(entry[kind]) else known[entry[kind]]


def completed_model(entry: dict[str, Any]) -> dict[str, Any]:
    """A model with its defaults filled in, and the function that builds its matrix."""
    model: dict[str, Any] = _MODEL_DEFAULTS | entry
    del model["rate"]
    model.pop("label", None)
    model.pop("files", None)  # they are part of the function, and so do not change the samples
    return model | {
        "function": _function(entry, "family", FAMILIES | PRIORS),
        "tuned": model["family"] in PRIORS,
    }


def resolved_model(config: Config, name: str) -> dict[str, Any]:
    return completed_model(config["models"][name])


def played(model: dict[str, Any], experiment: dict[str, Any], shape: list[int]) -> dict[str, Any]:
    """In a ``tournament``, a square matrix with both axes permuted is of the class SST."""
    is_game = experiment.get("tournament") and model["class"] == "both-permuted"
    return model | {"class": "sst"} if is_game and shape[0] == shape[1] else model


def completed_estimator(entry: dict[str, Any]) -> dict[str, Any]:
    method = entry["method"]
    function = _function(entry, "method", STUDY_METHODS)
    if isinstance(function, dict) and "time_limit" in entry:
        function = function | {"time_limit": entry["time_limit"]}
    return {
        "method": method,
        "options": entry.get("options", {}),
        "function": function,
        "oracle": method == ORACLE,
    }


def resolved_estimator(config: Config, name: str) -> dict[str, Any]:
    return completed_estimator(config["estimators"][name])

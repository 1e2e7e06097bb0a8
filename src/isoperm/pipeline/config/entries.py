"""The config's experiments, models and estimators, with their defaults and their functions."""

from itertools import chain
from typing import Any

from isoperm.pipeline.plugins import descriptions
from isoperm.studies import entries
from isoperm.studies.defaults import Config
from isoperm.studies.design import CHOICES, Estimator, Family, Setting, Shape, is_plugin


def experiment_of(config: Config, name: str) -> dict[str, Any]:
    if name not in config["experiments"]:
        raise SystemExit(f"error: the target needs experiments.{name}, which the config drops")
    return config["experiments"][name]


def shapes(experiment: dict[str, Any]) -> list[Shape]:
    return [(size, size) if isinstance(size, int) else tuple(size) for size in experiment["sizes"]]


def sample_sizes(entry: dict[str, Any], experiment: dict[str, Any], shape: Shape) -> list[int]:
    """List the experiment's values of N, or else the one that the model's rate gives."""
    by_rate = entries.samples_at(entry.get("rate", 1), shape)
    return [2**power for power in experiment.get("log2_samples", [])] or [by_rate]


def family_of(entry: dict[str, Any]) -> Family:
    own = descriptions.describe(entry, "family") if is_plugin(entry["family"]) else None
    return entries.family_of(entry, own)


def setting_of(entry: dict[str, Any], tournament: bool = False) -> Setting:
    """In a ``tournament``, a model with both axes permuted is of the class SST."""
    chosen = {key: entry.get(key, choices[0]) for key, choices in CHOICES.items()}
    is_game = tournament and chosen["class"] == "both-permuted"
    return Setting.of(chosen | {"class": "sst"} if is_game else chosen)


def is_tournament(experiment: dict[str, Any], shape: Shape) -> bool:
    return experiment.get("tournament", False) and shape[0] == shape[1]


def model_of(entry: dict[str, Any], tournament: bool = False) -> dict[str, Any]:
    """Give an entry's family and setting, as a job takes them."""
    return {"family": vars(family_of(entry)), "setting": vars(setting_of(entry, tournament))}


def models_of(config: Config, experiment: str) -> dict[str, dict[str, Any]]:
    """Give the models on which an experiment runs some estimator."""
    curves = experiment_of(config, experiment)["curves"]
    return {name: model_of(config["models"][name]) for name, listed in curves.items() if listed}


def estimator_of(entry: dict[str, Any]) -> Estimator:
    own = descriptions.describe(entry, "method") if is_plugin(entry["method"]) else None
    if own and "time_limit" in entry:
        own = own | {"time_limit": entry["time_limit"]}
    return entries.estimator_of(entry, own)


def grid_of(config: Config, experiment: str) -> list[str]:
    """List the options that the grids of an experiment's estimators vary."""
    curves = config["experiments"].get(experiment, {}).get("curves", {})
    grids = (config["estimators"][name].get("grid", ()) for name in chain(*curves.values()))
    return list(dict.fromkeys(chain(*grids)))


def estimators_of(config: Config, *names: str) -> dict[str, dict[str, Any]]:
    """Give these estimators of the config, as a job takes them."""
    return {name: vars(estimator_of(config["estimators"][name])) for name in names}


def methods(*names: str) -> dict[str, dict[str, Any]]:
    """Give these methods with their default options, whatever the config calls by their names."""
    return {name: vars(estimator_of({"method": name})) for name in names}

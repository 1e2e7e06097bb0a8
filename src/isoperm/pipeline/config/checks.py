"""Check a config, and say in one line what is wrong with it."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from itertools import chain
from pathlib import Path
from typing import Any

from jsonschema import Draft202012Validator, validators
from jsonschema.exceptions import ValidationError, best_match

from isoperm.catalogue import FAMILIES, ORACLE, PRIORS, STUDY_METHODS
from isoperm.figures import labels
from isoperm.pipeline.config import entries
from isoperm.pipeline.config.datasets import files_of
from isoperm.pipeline.plugins import descriptions
from isoperm.studies.defaults import Config, default_config, read_yaml
from isoperm.studies.design import METRICS, Setting, is_plugin
from isoperm.studies.entries import options_of, require_grid


class ConfigError(SystemExit):
    """Ends the run with its one line, where Snakemake would wrap an exception in a traceback."""

    def __init__(self, where: str, problem: str) -> None:
        super().__init__(f"config error at {where}: {problem}")


@contextmanager
def _at(where: str) -> Iterator[None]:
    """Report what the block refuses as an error at this place of the config."""
    try:
        yield
    except (TypeError, ValueError) as error:
        raise ConfigError(where, str(error)) from None


def _require_known(where: str, kind: str, name: Any, known: Any) -> None:
    if name not in known:
        close = get_close_matches(str(name), list(known), n=1)
        hint = f"did you mean {close[0]!r}?" if close else f"known: {', '.join(known) or 'none'}"
        raise ConfigError(where, f"unknown {kind} {name!r}; {hint}")


def validator_for(schema: Path) -> Any:
    # JSON Schema would take 10.0 for an integer, which no job could count up to.
    whole = Draft202012Validator.TYPE_CHECKER.redefine(
        "integer", lambda _, value: type(value) is int
    )
    return validators.extend(Draft202012Validator, type_checker=whole)(read_yaml(schema))


def validate(config: Config, errors: Iterable[ValidationError]) -> None:
    """Raise :class:`ConfigError` if the schema has found ``errors``, or a name does not resolve."""
    if error := best_match(errors):
        where = ".".join(map(str, error.absolute_path)) or "the top level"
        if error.validator == "additionalProperties":
            for key in error.instance:
                _require_known(where, "key", key, error.schema["properties"])
        raise ConfigError(where, error.message)

    for name, entry in config["estimators"].items():
        _validate_function(f"estimators.{name}", "method", entry, STUDY_METHODS)
    for name, entry in config["leaderboard"]["matrices"].items():
        _validate_function(f"leaderboard.matrices.{name}", "family", entry, FAMILIES | PRIORS)
    for name, entry in config["models"].items():
        _validate_function(f"models.{name}", "family", entry, FAMILIES | PRIORS)
        if entry["family"] in PRIORS and entry.get("noise") in ("poisson", "laplace"):
            raise ConfigError(
                f"models.{name}.noise", "a lower bound's prior needs gaussian or bernoulli"
            )
    _validate_leaderboard(config)
    for name, experiment in config["experiments"].items():
        _validate_experiment(config, f"experiments.{name}", experiment)
    _validate_grids(config)
    _validate_looks(config)
    _require_figures_inputs(config)
    _validate_applications(config["applications"]["sets"])


def _validate_function(where: str, kind: str, entry: dict[str, Any], known: dict[str, str]) -> None:
    """Check an entry that names a method or a family, be it ours or the user's own."""
    if is_plugin(entry[kind]):
        with _at(f"{where}.{kind}"):
            descriptions.describe(entry, kind)
        return
    _require_known(f"{where}.{kind}", kind, entry[kind], known)
    if entry.get("files"):
        raise ConfigError(f"{where}.files", f"{entry[kind]} reads no file; only your functions do")
    for key in ("options", "grid"):
        for option in entry.get(key, {}):
            _require_known(f"{where}.{key}", "option", option, options_of(known[entry[kind]]))


def _validate_grids(config: Config) -> None:
    """Our own figures and verdicts need one error for each estimator, so they take no grid."""
    users = {"leaderboard": config["leaderboard"]["estimators"]}
    for name in config["experiments"].keys() & default_config()["experiments"]:
        users[f"experiments.{name}"] = [*chain(*config["experiments"][name]["curves"].values())]
    for name, entry in config["estimators"].items():
        with _at(f"estimators.{name}.grid"):
            require_grid(entry)
            for user, listed in users.items():
                if "grid" in entry and name in listed:
                    raise ValueError(f"{user} runs {name}, and only a new experiment takes a grid")


def _validate_looks(config: Config) -> None:
    for section in ("estimators", "models"):
        for name, entry in config[section].items():
            with _at(f"{section}.{name}.label"):
                labels.require_label(entry.get("label", ""))
    if settings := config.get("style", {}).get("matplotlib"):
        from isoperm.figures.fonts import require_settings  # Matplotlib is slow to import

        with _at("style.matplotlib"):
            require_settings(settings)


def _validate_leaderboard(config: Config) -> None:
    board = config["leaderboard"]
    for name in board["estimators"]:
        _require_known("leaderboard.estimators", "estimator", name, config["estimators"])
    methods = {config["estimators"][name]["method"] for name in board["estimators"]}
    families = {entry["family"] for entry in board["matrices"].values()}
    with _at("leaderboard.setting"):
        setting = Setting.of(board.get("setting", {}))
    for n in sorted({board["n"], *board["sizes"]}, reverse=True):
        samples = [2**power for power in board["log2_samples"] if n == board["n"]]
        if problem := setting.obstacle(shape := setting.shape(n), samples, families, methods):
            raise ConfigError("leaderboard", f"at {shape[0]} x {shape[1]}, {problem}")


def _validate_applications(sets: dict[str, Any]) -> None:
    used = {name: entry for name, entry in sets.items() if not entry.get("skip")}
    if not used:
        raise ConfigError("applications.sets", "every set is skipped")
    for name, entry in used.items():
        for path in (file["path"] for file in files_of(entry) if "url" not in file):
            if not (Path(path).is_file() and os.access(path, os.R_OK)):
                raise ConfigError(f"applications.sets.{name}", f"cannot read {path}")


def _require_figures_inputs(config: Config) -> None:
    """Two default experiments have figures of their own, which need certain curves."""
    experiments = config["experiments"]
    curves = experiments.get("regimes", {}).get("curves")
    if curves and not any(ORACLE in listed for listed in curves.values()):
        raise ConfigError("experiments.regimes", f"its figure needs {ORACLE} on some model")
    for name in experiments.get("hard_instances", {}).get("curves", ()):
        if config["models"][name]["family"] not in PRIORS:
            raise ConfigError(
                "experiments.hard_instances.curves", f"{name!r} is not a lower bound's prior"
            )


def _validate_experiment(config: Config, where: str, experiment: dict[str, Any]) -> None:
    for metric in experiment.get("metrics", []):
        _require_known(f"{where}.metrics", "metric", metric, METRICS)
    for metric in experiment.get("shown", {}).values():
        _require_known(
            f"{where}.shown", "metric", metric, ["error", *experiment.get("metrics", [])]
        )
    if not any(experiment["curves"].values()):
        raise ConfigError(f"{where}.curves", "no model has an estimator")
    for name, estimators in experiment["curves"].items():
        _require_known(f"{where}.curves", "model", name, config["models"])
        for estimator in estimators:
            _require_known(f"{where}.curves.{name}", "estimator", estimator, config["estimators"])
        model = config["models"][name]
        methods = {config["estimators"][estimator]["method"] for estimator in estimators}
        for shape in entries.shapes(experiment) if estimators else ():
            setting = entries.setting_of(model, entries.is_tournament(experiment, shape))
            samples = entries.sample_sizes(model, experiment, shape)
            if problem := setting.obstacle(shape, samples, [model["family"]], methods):
                size = f"{shape[0]} x {shape[1]}"
                raise ConfigError(f"{where}.curves.{name}", f"at {size}, {problem}")

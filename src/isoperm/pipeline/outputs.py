"""Which jobs stand behind each figure, table and notebook."""

from pathlib import Path
from typing import Any

import yaml

from isoperm.pipeline.config import Config, ConfigError, resolved_model
from isoperm.pipeline.experiments import experiment_job, permutation_error_job
from isoperm.pipeline.jobs import Job, Output

#: Experiments that feed a figure of their own design, or only the claims.
_SPECIAL = ("figure1", "departures", "regimes", "hard_instances", "least_squares")
_TARGETS = (
    *("all", "data", "estimate", "aggregate", "study", "bound", "plot", "table", "notebook"),
    *("manifest", "applications", "application", "download", "verify", "prune", "prune_confirm"),
    *("algorithms", "constructions", "rates", "own_data", "matrix"),
)


class Outputs:
    """Makes outputs, with the captions and categories in ``workflow/report/captions.yaml``."""

    def __init__(self, root: Path) -> None:
        text = (root / "workflow" / "report" / "captions.yaml").read_text(encoding="utf-8")
        self._captions = yaml.safe_load(text)

    def _output(self, name: str, job: Job, files: list[str]) -> Output:
        entry = self._captions.get(
            name, {"category": "Your experiments", "caption": f"The experiment {name}."}
        )
        return Output(name, job, files, entry["category"], entry["caption"].strip())

    def figure(
        self, name: str, function: str, inputs: list[Job], data: dict[str, str], **arguments: Any
    ) -> Output:
        """A PDF and a PNG, and CSV files: ``data`` maps their stems to frames."""
        drawing = f"isoperm.figures.{function}"
        settings = {"name": name, "drawing": drawing, "data": data, "options": arguments}
        job = Job("plot", name, "isoperm.figures.theme:render", settings, inputs, uses=[drawing])
        return self._output(
            name, job, [f"{name}.png", f"{name}.pdf", *(f"{stem}.csv" for stem in data)]
        )

    def table(self, name: str, source: Job, frame: str = "") -> Output:
        job = Job(
            "table",
            name,
            "isoperm.figures.typesetting:render",
            {"name": name, "frame": frame or name},
            [source],
        )
        return self._output(
            name, job, [f"{name}.{ending}" for ending in ("html", "csv", "md", "tex")]
        )

    def notebook(self, script: Path) -> Output:
        call = "isoperm.figures.notebooks:execute"
        job = Job("notebook", script.stem, call, files=[str(script)], scripts=(script,), seconds=15)
        return self._output(script.stem, job, [f"{script.stem}.html"])


def _same(*names: str) -> dict[str, str]:
    return {name: name for name in names}


def paper_outputs(config: Config, make: Outputs) -> list[Output]:
    """The figures and tables of the default target."""
    seed = {"seed": config["seed"]}

    def study(
        stage: str, label: str, call: str, arguments: dict[str, Any], *inputs: Job, **more: Any
    ) -> Job:
        return Job(stage, label, f"isoperm.studies.{call}", arguments, list(inputs), **more)

    ran = {name: experiment_job(config, name) for name in config["experiments"]}
    block_sums = permutation_error_job(config)
    shown = resolved_model(
        config,
        next(m for m, listed in config["experiments"]["figure1"]["curves"].items() if listed),
    )
    preview = study(
        "study",
        "matrix",
        "experiments.previews:preview",
        seed | {"model": shown, "n": 64},
        uses=[shown["function"]],
    )
    worst_case = study(
        "study",
        "worst_case",
        "experiments.worst_case:search",
        seed | config["worst_case"],
        seconds=15,
    )
    coverage = study(
        "study", "coverage", "experiments.coverage:measure", seed | config["coverage"], seconds=15
    )
    checks = study(
        "study", "checks", "claims.estimator_checks:run", seed | config["checks"], seconds=10
    )
    regime_risks = study(
        "study", "regime_risks", "lower_bounds.risks:risk_against_rates", {}, ran["regimes"]
    )

    rates = study("bound", "rates", "lower_bounds.rate_tables:derive", {})
    bounds = study(
        "bound", "fano-assouad", "lower_bounds.fano_assouad:compute", config["lower_bounds"]
    )
    mixtures = study(
        "bound",
        "mixtures",
        "lower_bounds.cone_testing:variations",
        seed | config["mixtures"],
        memory_mb=2000,
        seconds=15,
    )
    radii = study(
        "bound",
        "radii",
        "lower_bounds.cone_testing:radii",
        seed | config["cone_testing"],
        memory_mb=2000,
        seconds=15,
    )
    priors = {
        name: resolved_model(config, name)
        for name in config["experiments"]["hard_instances"]["curves"]
    }
    if plain := [name for name, model in priors.items() if not model["tuned"]]:
        raise ConfigError(
            "experiments.hard_instances.curves", f"{plain[0]!r} is not a lower bound's prior"
        )
    local = [name for name, entry in config["estimators"].items() if entry["method"] == "pdd"]
    arguments = seed | {"models": priors, "pdd": local}
    risks = study(
        "bound", "risks", "lower_bounds.risks:risk_against_bounds", arguments, ran["hard_instances"]
    )

    table1 = study(
        "study",
        "table1",
        "claims.table1:build",
        {},
        ran["figure1"],
        ran["settings"],
        block_sums,
        bounds,
        mixtures,
    )
    evidence = [ran[name] for name in ("figure1", "settings", "regimes", "least_squares")]
    claims = study(
        "study",
        "claims",
        "claims.ledger:judge",
        {},
        *evidence,
        block_sums,
        table1,
        bounds,
        mixtures,
        risks,
        regime_risks,
        rates,
        checks,
    )
    slopes = study(
        "study",
        "slopes",
        "slopes:all_slopes",
        {"experiments": [*ran, "permutation_error"]},
        *ran.values(),
        block_sums,
    )

    outputs = [
        make.figure("figure1", "errors:figure1", [ran["figure1"], preview], _same("figure1")),
        make.table("table1", table1),
        make.table("claims", claims),
        make.table("checks", checks),
        make.figure(
            "permutation_error",
            "errors:permutation_error",
            [block_sums],
            _same("permutation_error"),
        ),
        make.figure("departures", "errors:departures", [ran["departures"]], _same("departures")),
        make.table("slopes", slopes),
        make.figure("regimes", "theory:regimes", [regime_risks], {"regimes": "regime_risks"}),
        make.figure("phase_diagram", "theory:phase_diagram", [rates], _same("phase_diagram")),
        make.table("regime_tables", rates),
        make.figure("lower_bounds", "theory:lower_bounds", [bounds], _same("lower_bounds")),
        make.figure(
            "hard_instances", "theory:hard_instances", [risks], {"hard_instances": "hard_risks"}
        ),
        make.figure(
            "cone_testing",
            "theory:cone_testing",
            [radii],
            _same("cone_testing", "cone_testing_slopes"),
        ),
        make.table("mixtures", mixtures),
        make.figure(
            "worst_case",
            "errors:worst_case",
            [worst_case],
            _same("worst_case", "worst_case_matrix"),
        ),
        make.table("coverage", coverage),
    ]
    taken = {
        *_TARGETS,
        "permutation_error",
        *(file.partition(".")[0] for output in outputs for file in output.files),
    }
    for name in (name for name in ran if name not in _SPECIAL):
        if name in taken:
            raise ConfigError(f"experiments.{name}", "that name belongs to another target")
        outputs.append(
            make.figure(name, "errors:by_model", [ran[name]], _same(name), experiment=name)
        )
    return outputs

"""The rules of one Snakefile under one config: their jobs, and what they publish."""

from pathlib import Path

from isoperm.pipeline.config import datasets
from isoperm.pipeline.config.checks import ConfigError, read_yaml
from isoperm.pipeline.config.entries import Config, Dropped
from isoperm.pipeline.engine import Engine
from isoperm.pipeline.jobs.graph import Graph, Job, Step, ancestry
from isoperm.pipeline.publishing.outputs import Manifest, Outlet
from isoperm.pipeline.store.artifact import SUFFIX
from isoperm.pipeline.store.files import RESULTS, WORK, digest_of

#: Targets that are not outlets, and whose names no outlet may take.
_RESERVED = (
    *("all", "data", "estimate", "aggregate", "manifest", "download", "application"),
    *("applications", "applications_manifest", "verify", "prune", "prune_confirm"),
)
#: Begins the name of the rule that draws an experiment without a figure of its own.
_EXPERIMENT_RULE = "plot_experiment_"


class Project:
    """``root`` is the folder of the Snakefile."""

    def __init__(self, engine: Engine, config: Config, root: Path) -> None:
        self.engine, self.config = engine, config
        self.folder = Path(config["output"])
        # Each output folder has its own links and records, so that configs can take turns.
        self._tag = f"{self.folder.name}-{digest_of(self.folder.as_posix())[:6]}"
        self.records = f"{RESULTS}/published/{self._tag}"
        public = datasets.public_files(config["applications"]).values()
        pinned = {datasets.location(config["applications"], f): f["sha256"] for f in public}
        self.graph = Graph(self._step_of, pinned)
        self._captions = read_yaml(root / "workflow" / "report" / "captions.yaml")
        self._outlets: dict[Job, Outlet] = {}
        self.manifests: list[Manifest] = []
        #: Rules and targets that the config rules out, as by dropping an experiment that they read.
        self.unavailable: dict[str, Dropped] = {}

    def artifact(self, name: str) -> str:
        return f"{WORK}/{self._tag}/{name}{SUFFIX}"

    def record(self, name: str) -> str:
        """Of an outlet other than a notebook. Asking for it asks for the outlet's files."""
        return f"{self.records}/{name}.json"

    def _step_of(self, path: str) -> Step:
        """Our outlets give way to an experiment of their name, which may be older than they are."""
        step = self.engine.step_of(path)
        if step.call.target and not step.rule.startswith(_EXPERIMENT_RULE):
            for name in self.config["experiments"]:
                clashes = name == step.call.target or f"{name}.csv" in step.call.files
                if clashes and self.engine.has_rule(_EXPERIMENT_RULE + name):
                    raise Dropped(f"experiments.{name} takes the name of a file that it needs")
        return step

    def _available(self) -> list[Job]:
        jobs = []
        for rule, call, path in self.engine.calls():
            try:
                jobs.append(self.graph[path])
            except Dropped as dropped:
                self.unavailable |= dict.fromkeys((rule, call.target or rule), dropped)
        return jobs

    def jobs(self) -> list[Job]:
        """Of all targets."""
        return ancestry(self._available())

    def outlets(self, group: str) -> list[Outlet]:
        """What the rules so far publish in one group."""
        for job in self._available():
            if job.step.call.target and job not in self._outlets:
                self._require_free_names(job)
                self._outlets[job] = self._outlet(job)
        return [outlet for job, outlet in self._outlets.items() if job.step.call.group == group]

    @property
    def published(self) -> list[Outlet]:
        return list(self._outlets.values())

    def _require_free_names(self, job: Job) -> None:
        call = job.step.call
        # The table `applications` is the one outlet that is named after a reserved target.
        clashes = [call.target] * (call.target in _RESERVED and call.group == "figures")
        for other in (known.step.call for known in self._outlets):
            if other.target == call.target or set(other.files) & set(call.files):
                clashes += [call.target, other.target]
        if clashes:
            places = [f"experiments.{n}" for n in clashes if n in self.config["experiments"]]
            place = places[0] if places else f"rule {job.step.rule}"
            raise ConfigError(place, "that name belongs to another target")

    def _outlet(self, job: Job) -> Outlet:
        name = job.step.call.target
        about = self._captions.get(
            name, {"category": "Your experiments", "caption": f"The experiment {name}."}
        )
        group = job.step.call.group
        # Notebooks are too large to commit with the figures, and times are of one machine.
        folders = {
            "notebooks": Path(RESULTS, group),
            "timings": Path(RESULTS, group, self.folder.name),
        }
        # These rules are defined only after outlets have been found.
        later = name in ("article", "extras_manifest") or group == "applications"
        taken = later or self.engine.has_rule(name)
        return Outlet(
            name=name,
            rule=f"publish_{name}" if taken else name,
            job=job,
            folder=folders.get(group, self.folder),
            record=f"{RESULTS}/published/{name}.json"
            if group == "notebooks"
            else self.record(name),
            category=about["category"],
            caption=about["caption"].strip(),
        )

    def manifest(self, files: list[str], outlets: list[Outlet], sections: list[str]) -> Manifest:
        """``files`` name the manifest and the page of captions. It quotes the config's sections."""
        self.manifests.append(
            Manifest(
                outlets=outlets,
                config={name: self.config[name] for name in sections},
                folder=self.folder,
                paths=[(self.folder / name).as_posix() for name in files],
                record=f"{self.records}/{files[0]}.record",
            )
        )
        return self.manifests[-1]

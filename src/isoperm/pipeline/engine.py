"""Every use of Snakemake's undocumented attributes. pyproject.toml bounds its version for these."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from isoperm.pipeline.jobs.graph import Step
from isoperm.pipeline.jobs.rule_params import Call
from isoperm.pipeline.jobs.slurm import needs_squeue
from isoperm.pipeline.store.upkeep import unwritable


def _call_of(rule: Any) -> Call | None:
    return next((value for value in rule.params if isinstance(value, Call)), None)


class Engine:
    """The Snakefile's ``workflow``. ``failure`` is the exception that it prints as a message."""

    def __init__(self, workflow: Any, failure: type[Exception]) -> None:
        self._workflow, self._failure = workflow, failure
        #: False in the Snakemake that a cluster job starts.
        self.is_main: bool = workflow.is_main_process

    @property
    def config_arguments(self) -> tuple[list[Path], dict[str, Any]]:
        """The files given with ``--configfile``, and all that they and ``--config`` set."""
        settings = self._workflow.config_settings
        return settings.configfiles, settings.overwrite_config

    def require_settings(self) -> None:
        """Those that no profile may change, since a user's ``profiles/default`` replaces ours."""
        workflow = self._workflow
        # Any list switches the store on for every rule with `cache: True`.
        workflow.workflow_settings.cache = workflow.workflow_settings.cache or ["data"]
        prepare = workflow._prepare_dag

        def hooked(*arguments: Any, **options: Any) -> None:
            # A killed run must need no repair: our own lock ends with its process.
            workflow.dag_settings.force_incomplete = True
            prepare(*arguments, **options | {"nolock": True})

        workflow._prepare_dag = hooked

    # The rules.

    def has_rule(self, name: str) -> bool:
        return self._workflow.is_rule(name)

    def computes(self, name: str) -> bool:
        """Whether a rule of this name makes an artifact."""
        return self.has_rule(name) and _call_of(self._workflow.get_rule(name)) is not None

    def calls(self) -> list[tuple[str, Call, str]]:
        """The name, call and output of each rule without wildcards that makes an artifact."""
        return [
            (rule.name, call, str(rule.output[0]))
            for rule in self._workflow.rules
            if (call := _call_of(rule)) and not rule.has_wildcards()
        ]

    def step_of(self, path: str) -> Step:
        for rule in self._workflow.rules:
            if (call := _call_of(rule)) and rule.output[0].match(path):
                wildcards = rule.get_wildcards(path)
                arguments = call.arguments(SimpleNamespace(**wildcards))
                inputs, *_ = rule.expand_input(wildcards)
                file = Path(rule.snakefile).name
                return Step(rule.name, file, call, arguments, list(map(str, inputs)))
        raise ValueError(f"no rule makes {path}")

    # A hook. Parsing also happens for a dry run, and `onstart` comes after the jobs are chosen.

    def around_choosing_jobs(self, before: Callable[[], None], after: Callable[[], None]) -> None:
        build = self._workflow._build_dag

        def hooked() -> None:
            before()
            build()
            after()

        self._workflow._build_dag = hooked

    # The rest is for use inside the hook.

    @property
    def executes(self) -> bool:
        """False for a dry run, a report or a drawing of the graph."""
        workflow = self._workflow
        return workflow.executor_plugin is not None and not (workflow.dryrun or workflow.touch)

    @property
    def is_local(self) -> bool:
        return self._workflow.local_exec

    @property
    def user_forces(self) -> bool:
        settings = self._workflow.dag_settings
        return bool(settings.forceall or settings.forcerun or settings.forcetargets)

    @property
    def cores(self) -> int:
        return self._workflow.resource_settings.cores or 1

    @property
    def targets(self) -> set[str]:
        return {rule.name for rule in self._workflow.dag.targetrules}

    def redirect(self, rules: Mapping[str, str]) -> None:
        """Asking for a rule on the left asks for the one on the right."""
        names = [rules.get(name, name) for name in self.targets]
        self._workflow.dag.targetrules = set(map(self._workflow.get_rule, names))

    def force(self, paths: Iterable[str]) -> None:
        self._workflow.dag.forcefiles.update(paths)

    def use_store(self, keys: Mapping[str, str]) -> None:
        """Name the store's entries by our keys, and let a failure to write one say so in a line.

        Snakemake's own names differ in a cluster job, which sees its inputs as raw files.
        """

        async def key_of(job: Any) -> str:
            return keys.get(str(job.output[0])) or await own(job)

        async def store(job: Any) -> None:
            try:
                await move(job)
            except OSError as error:
                raise self._failure(unwritable(entries.cache_location, error)) from None

        entries = self._workflow.output_file_cache
        own, move = entries.provenance_hash_map.get_provenance_hash, entries.store
        entries.provenance_hash_map.get_provenance_hash, entries.store = key_of, store

    def limit(self, processors: int, memory_mb: int) -> bool:
        """Bound a local run. Returns whether the user has set the memory, which then stays."""
        resources = self._workflow.global_resources
        # With a number of nodes, which `--jobs` sets, Snakemake would stop counting cores.
        resources["_cores"] = min(self.cores, resources["_nodes"].value or processors, processors)
        resources["_nodes"] = None
        # The limiter on submissions is for clusters. Its timers would keep half a core busy.
        self._workflow.scheduling_settings.max_jobs_per_timespan = None
        if not (given := "mem_mb" in resources):
            resources["mem_mb"] = memory_mb
        return given

    def choose_slurm_s_status_command(self) -> None:
        settings = self._workflow.executor_settings
        is_slurm = hasattr(settings, "init_seconds_before_status_checks")
        if is_slurm and needs_squeue(settings.init_seconds_before_status_checks):
            settings.status_command = "squeue"

    def outputs(self) -> set[str]:
        """Of all the jobs behind the targets."""
        return {str(path) for job in self._workflow.dag.jobs for path in job.output}

    def to_run(self) -> list[str]:
        """The first output of each job that will run."""
        return [str(job.output[0]) for job in self._workflow.dag.needrun_jobs() if job.output]

    def to_store(self) -> set[str]:
        """Those of them that the store keeps."""
        jobs = self._workflow.dag.needrun_jobs()
        return {str(job.output[0]) for job in jobs if job.rule.cache and job.rule.cache.output}

    def keep_local(self, paths: set[str]) -> None:
        """Run the jobs for these outputs here, whatever their rules say. A group goes as one."""
        jobs = [j for j in self._workflow.dag.needrun_jobs() if j.output and j.output[0] in paths]
        local = {
            kind: type("LocalJob", (kind,), {"__slots__": (), "is_local": True})
            for kind in {type(job) for job in jobs}
        }
        for job in (job for job in jobs if job.group is None):
            job.__class__ = local[type(job)]

    def memory_asked(self) -> dict[str, int]:
        """The megabytes of those jobs, before Snakemake cuts them to the limit that we set."""
        resources = self._workflow.global_resources
        limit, resources["mem_mb"] = resources["mem_mb"], None
        asked = {
            str(job.output[0]): job.rule.expand_resources(job.wildcards_dict, job.input, 1)
            for job in self._workflow.dag.needrun_jobs()
            if job.output
        }
        resources["mem_mb"] = limit
        sizes = {path: wanted.get("mem_mb") for path, wanted in asked.items()}
        return {path: size if isinstance(size, int) else 0 for path, size in sizes.items()}

"""What happens before the first job of a run. A dry run gets the same checks, and writes nothing.

Snakemake judges a file by its date and by the notes in ``.snakemake``. We judge it by its key or
digest, and force the jobs whose files are wrong.
"""

import os
import sys
import weakref
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from isoperm.pipeline.config.checks import ConfigError
from isoperm.pipeline.jobs import kernels, resources, warm
from isoperm.pipeline.jobs.graph import Job
from isoperm.pipeline.jobs.instructions import read_plan, recall_summaries, write_plan
from isoperm.pipeline.jobs.local_limits import local_limits
from isoperm.pipeline.publishing import copies
from isoperm.pipeline.publishing.outputs import Manifest, Outlet
from isoperm.pipeline.store.files import WORK
from isoperm.pipeline.store.locks import holding
from isoperm.pipeline.store.upkeep import Store
from isoperm.pipeline.targets import Project


def attach(project: Project, store: Store, say: Callable[[str], None]) -> None:
    """Called once all rules are defined."""
    engine = project.engine
    if engine.is_main:
        start = _Start(project, store, say)
        engine.around_choosing_jobs(start.before, start.after)
    else:
        keys = {path: job["key"] for path, job in read_plan()["jobs"].items()}
        engine.around_choosing_jobs(lambda: engine.use_store(keys), lambda: None)


@contextmanager
def _in_one_line() -> Iterator[None]:
    try:
        yield
    except (OSError, SyntaxError) as error:
        sys.exit(f"error: {error}")


class _Start:
    def __init__(self, project: Project, store: Store, say: Callable[[str], None]) -> None:
        self.project, self.engine, self.store, self.say = project, project.engine, store, say
        self.published: list[Outlet | Manifest] = [*project.published, *project.manifests]
        self.jobs = {job.path: job for job in project.jobs()}
        self.memory_mb: int | None = None
        self._until_exit = ExitStack()
        weakref.finalize(self, self._until_exit.close)

    @_in_one_line()
    def before(self) -> None:
        engine = self.engine
        self._choose_targets()
        if engine.executes:
            waiting = "Another run is using this folder; waiting for it to end."
            lock = holding(Path(WORK, "run.lock"), lambda: self.say(waiting))
            self._until_exit.enter_context(lock)
        recall_summaries()
        keys = {path: job.key for path, job in self.jobs.items()}
        if engine.executes:
            for entry in self.store.mend(keys.values()):
                self.say(f"Removed the damaged {entry}; it is computed again when needed.")
            if engine.is_local:
                limits = local_limits()
                given = engine.limit(limits.processors, limits.free_mb)
                self.memory_mb = None if given else limits.memory_mb
            else:
                resources.include_snakemake()
                engine.choose_slurm_s_status_command()
        engine.use_store(keys)
        wrong = [p for p in keys if os.path.lexists(p) and self.store.key_of(Path(p)) != keys[p]]
        engine.force(wrong)
        for path in wrong if engine.executes else ():
            Path(path).unlink()  # Snakemake stumbles over a link that leads nowhere
        for item in self.published:
            if not copies.is_current(item.folder, Path(item.record), item.key):
                engine.force([item.record])

    def _choose_targets(self) -> None:
        project = self.project
        # A study and the files that show it share a name, as `table1` does. The target is both.
        renamed = {
            outlet.name: outlet.rule
            for outlet in project.published
            if self.engine.computes(outlet.name) or outlet.name in project.config["experiments"]
        }
        for name in sorted(self.engine.targets & project.unavailable.keys() - renamed.keys()):
            sys.exit(str(ConfigError(f"the target {name}", str(project.unavailable[name]))))
        self.engine.redirect(renamed)

    @_in_one_line()
    def after(self) -> None:
        engine, config = self.engine, self.project.config
        outputs = engine.outputs()
        foreign = [p for item in self.published if item.record in outputs for p in item.foreign()]
        if foreign:
            sys.exit(
                f"error: isoperm did not write {', '.join(map(str, foreign))}, and will not"
                " overwrite what is not its own. Move that away, or choose another folder with"
                " --config output=FOLDER."
            )
        recompute = config.get("recompute", False)
        if engine.user_forces and not recompute:
            self.say(
                "Forced jobs take their results from the store if it has them. Add"
                " `--config recompute=true` to compute them again."
            )
        if not engine.executes:
            return
        to_run = (self.jobs[path] for path in engine.to_run() if path in self.jobs)
        to_compute = [job for job in to_run if recompute or not self.store.has(job.key)]
        if self.memory_mb is not None:
            self._require_memory(to_compute, self.memory_mb)
        stored, computed = engine.to_store(), {job.path for job in to_compute}
        if stored & computed:
            self.store.require_writable()
        engine.keep_local(stored - computed)  # these are only linked
        for job in to_compute if recompute else ():
            self.store.entry(job.key).unlink(missing_ok=True)
        try:
            self.store.register(self.project.folder.as_posix(), (j.key for j in self.jobs.values()))
        except OSError as error:
            self.say(f"The store is only read ({error.strerror}); pruning may not spare this run.")
        self._write_plan()
        if to_compute and engine.is_local:
            self._until_exit.enter_context(warm.server())
        if any("numba" in job.spec["packages"] for job in to_compute):
            kernels.compile_all()

    def _require_memory(self, jobs: list[Job], memory_mb: int) -> None:
        asked = self.engine.memory_asked()
        for job in (job for job in jobs if asked[job.path] > memory_mb):
            sys.exit(
                f"error: {job.path} asks for {asked[job.path]:,} MB, and this machine has"
                f" {memory_mb:,} MB. Make it smaller or use a cluster profile. To try all the"
                f" same, add `--resources mem_mb={memory_mb}`."
            )

    def _write_plan(self) -> None:
        jobs = self.jobs.values()
        write_plan(
            {
                "config": self.project.config,
                "store": str(self.store.folder),
                "jobs": {
                    job.path: {
                        "key": job.key,
                        "spec": job.spec,
                        "inputs": [upstream.path for upstream in job.upstream],
                        "files": list(job.files),
                    }
                    for job in jobs
                },
                "sources": {job.spec["source"]: job.code.modules for job in jobs},
                "manifests": {
                    m.record: {"key": m.key, "provenance": m.provenance, "records": m.records}
                    for m in self.project.manifests
                },
                "records": self.project.records,
            }
        )

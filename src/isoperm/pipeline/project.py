"""One run of the workflow: its config, its code and its folder of links, all fixed at its start.

A cluster job reads the rules again, perhaps hours later. It takes these from the file that its run
has saved, so an edit to the config does not reach it, and an edit to what it computes is refused.
"""

import atexit
import json
import os
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

from isoperm.pipeline.config import datasets
from isoperm.pipeline.jobs import forking, saved_run
from isoperm.pipeline.jobs.rule_params import Calls
from isoperm.pipeline.keys import sources
from isoperm.pipeline.plan import Job
from isoperm.pipeline.plugins import descriptions
from isoperm.pipeline.store import links, upkeep
from isoperm.pipeline.store.artifact import SUFFIX
from isoperm.pipeline.store.files import (
    STORE_VARIABLE,
    WORK,
    digest_of,
    file_digest,
    store_folder,
    write_whole,
)
from isoperm.pipeline.store.locks import holding
from isoperm.studies.defaults import Config
from isoperm.threads import thread_settings

_RULE_FILES = (".smk", ".yaml", ".py")


def _rules_digest(root: Path) -> str:
    files = sorted(file for file in (root / "workflow").rglob("*") if file.suffix in _RULE_FILES)
    return digest_of([file_digest(file) for file in (root / "Snakefile", *files)])


def _work_folder(config: Config, store: str, rules: str) -> str:
    """Name the folder of links after all that could make one of them stale."""
    settings = {key: value for key, value in config.items() if key != "recompute"}
    settings["crowds found"] = datasets.crowd_sets(config["applications"])
    # As text, since the order of a config's entries can order the results.
    parts = [json.dumps(settings), store, rules, sources.package_digest(), descriptions.DESCRIBED]
    return links.work_folder(digest_of(parts))


class Project:
    """The run in the Snakefile's folder, ``root``. Unless a config is saved, ``load`` gives it."""

    def __init__(self, root: Path, load: Callable[[], Config]) -> None:
        sources.recall_summaries()
        saved = saved_run.recall()
        self.is_inherited = bool(saved)
        if self.is_inherited:  # a cluster job stays in its allocation, even on the run's machine
            os.environ.pop(forking.ADDRESS_VARIABLE, None)
        os.environ[STORE_VARIABLE] = self._store = saved.get("store") or str(store_folder())
        self._rules = _rules_digest(root)
        try:
            self.config: Config = saved.get("config") or load()
            self.work: str = saved.get("work") or _work_folder(
                self.config, self._store, self._rules
            )
        except (OSError, SyntaxError) as error:
            sys.exit(f"error: {error}")
        self.output = Path(self.config["output"]).as_posix()
        self.calls = Calls(
            store=self._store,
            work=self.work,
            rules=self._rules,
            output=self.output,
            recompute=self.config.get("recompute", False),
            pinned=datasets.pinned(self.config["applications"]),
        )
        self._jobs: list[Job] = []
        #: Where the run is still to be saved. That is nowhere once it has started.
        self._unsaved = None if saved else saved_run.announce(self.work)

    def artifact(self, name: str) -> str:
        return f"{self.work}/{name}{SUFFIX}"

    def link_stored(self, jobs: list[Job], is_dry: bool) -> None:
        """Link the results that the store has, so that Snakemake plans only the other jobs.

        This is a short cut: a job that it leaves out finds its result in the store when it runs.
        """
        self._jobs = jobs
        linked: set[Job] = set()
        for job in jobs:
            link, files = Path(job.path), job.recipe.changeable_files
            may_take = job.step.call.settings["stored"] and not self.config.get("recompute")
            # With a link here, Snakemake would not look for a missing result further up.
            may_take = may_take and linked.issuperset(job.upstream)
            with suppress(OSError):
                links.remove_if_stale(link, job.key)
                if may_take and links.take(link, job.key, files):
                    linked.add(job)
        if not is_dry:
            used = {job.path.removeprefix(self.work): job.key for job in linked}
            upkeep.register_latest(self.output, used)

    def start(self) -> None:
        """Lock the folder, save the run, and start its jobs' server. A dry run never comes here."""
        if (file := self._unsaved) is None:
            return
        self._unsaved = None
        until_exit = ExitStack()
        atexit.register(until_exit.close)
        waiting = "Another run is using this folder; waiting for it to end."
        if until_exit.enter_context(holding(Path(WORK, "run.lock"), waiting)):
            self.link_stored(self._jobs, is_dry=False)  # with what that run has added

        calls = {
            job.path: saved_run.call_digest(job.recipe.function, job.arguments, job.inputs)
            for job in self._jobs
        }
        saved = {"config": self.config, "store": self._store, "work": self.work}
        saved |= {"rules": self._rules, "calls": calls, **saved_run.code_as_seen()}
        write_whole(file, json.dumps(saved).encode())
        until_exit.callback(file.unlink, missing_ok=True)
        sources.save_summaries()
        upkeep.remove_abandoned_parts()
        if sys.platform == "linux":  # on macOS it is not safe to fork with our libraries loaded
            with suppress(OSError):  # as where the temporary folder's path is too long for a socket
                until_exit.enter_context(forking.serving(thread_settings(threads=1)))

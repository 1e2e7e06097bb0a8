"""A job that starts Snakemake again, on the config of its own run or on a changed one."""

import json
import os
import subprocess
import sys
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from isoperm.pipeline.jobs.execution import spec_of
from isoperm.pipeline.jobs.rule_params import LISTING_VARIABLE
from isoperm.pipeline.store import upkeep
from isoperm.pipeline.store.artifact import meta_of
from isoperm.pipeline.store.files import RUN_VARIABLE, digest_of


def rerun(snakefile: str, state: dict[str, Any], *arguments: str, **variables: str) -> bool:
    """``state`` is what a run saves for its jobs, or a part of that. Returns whether it worked."""
    with TemporaryDirectory() as scratch:
        (saved := Path(scratch, "run.json")).write_text(json.dumps(state))
        command = [sys.executable, "-m", "snakemake", *arguments, "--snakefile", snakefile]
        environment = os.environ | variables | {RUN_VARIABLE: str(saved)}
        command += ["--nolock", "--quiet", "all"]
        return not subprocess.call(command, env=environment, stdout=subprocess.DEVNULL)


def register_needed(snakefile: str, state: dict[str, Any]) -> None:
    """Note the entries that some job of this config could take. A dry run lists those jobs."""

    def own(spec: dict[str, Any]) -> str:
        return digest_of(spec | {"inputs": [], "files": []})

    with TemporaryDirectory() as scratch:
        listing = Path(scratch, "jobs")
        flags = "every_result", "--dry-run", "--forceall", "--cores", "1"
        if not rerun(snakefile, state, *flags, **{LISTING_VARIABLE: str(listing)}):
            sys.exit("error: cannot tell what this config needs; see `snakemake -n every_result`")
        jobs = map(json.loads, listing.read_text().splitlines())
        wanted = {own(spec_of(name, arguments, code, [], {})) for name, arguments, code in jobs}
    specs = {key: meta_of(entry)["spec"] for entry, key in upkeep.keys().items() if key}

    @cache
    def is_needed(key: str) -> bool:
        known = (before for before in specs[key]["inputs"] if before in specs)
        return own(specs[key]) in wanted and all(map(is_needed, known))

    upkeep.register(Path(state["config"]["output"]).as_posix(), filter(is_needed, specs))

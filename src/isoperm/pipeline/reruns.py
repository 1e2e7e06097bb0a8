"""A job that starts Snakemake again, on the config of its own run or on a changed one."""

import json
import os
import subprocess
import sys
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from isoperm.pipeline.jobs.rule_params import LISTING_VARIABLE
from isoperm.pipeline.keys.sources import code_of_call
from isoperm.pipeline.store import upkeep
from isoperm.pipeline.store.artifact import meta_of
from isoperm.pipeline.store.files import RUN_VARIABLE, digest_of


def rerun(snakefile: str, state: dict[str, Any], *arguments: str, **variables: str) -> bool:
    """Run Snakemake as if a run had saved ``state`` for it, and return whether that succeeded."""
    with TemporaryDirectory() as scratch:
        (saved := Path(scratch, "run.json")).write_text(json.dumps(state))
        command = [sys.executable, "-m", "snakemake", *arguments, "--snakefile", snakefile]
        environment = os.environ | variables | {RUN_VARIABLE: str(saved)}
        command += ["--nolock", "--quiet", "all"]
        return not subprocess.call(command, env=environment, stdout=subprocess.DEVNULL)


def register_needed(snakefile: str, state: dict[str, Any]) -> None:
    """Note the entries that some job of this config could take. A dry run lists those jobs."""
    with TemporaryDirectory() as scratch:
        listing = Path(scratch, "jobs")
        flags = "every_result", "--dry-run", "--forceall", "--cores", "1"
        if not rerun(snakefile, state, *flags, **{LISTING_VARIABLE: str(listing)}):
            sys.exit("error: cannot tell what this config needs; see `snakemake -n every_result`")
        calls = {digest_of(json.loads(line)) for line in listing.read_text().splitlines()}
    metas = {key: meta_of(entry) for entry, key in upkeep.keys().items() if key}

    @cache
    def is_needed(key: str) -> bool:
        spec = metas[key]["spec"]
        if digest_of(call := (spec["call"], spec["arguments"])) not in calls:
            return False
        code = code_of_call(*call, also=metas[key].get("imports", ()))
        return (
            spec["source"] == digest_of(code["modules"])
            and spec["packages"] == code["packages"]
            and all(is_needed(before) for before in spec["inputs"] if before in metas)
        )

    upkeep.register(Path(state["config"]["output"]).as_posix(), filter(is_needed, metas))

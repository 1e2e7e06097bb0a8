"""Run one job of the plan."""

import tempfile
from collections import ChainMap
from collections.abc import Iterator, Mapping
from inspect import signature
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from isoperm.pipeline.jobs.instructions import read_plan, recall_summaries
from isoperm.pipeline.keys import guard
from isoperm.pipeline.store import artifact
from isoperm.pipeline.store.artifact import Artifact
from isoperm.pipeline.store.platforms import platform_name


def run_job(function: str, output: str) -> None:
    plan = read_plan()
    job = plan["jobs"].get(output)
    if job is None or job["spec"]["call"] != function:
        raise guard.ChangedCode(f"the rule for {output}")
    spec = job["spec"]
    recall_summaries()
    files = dict(zip(job["files"], spec["files"], strict=True))

    def parts() -> Iterator[tuple[str, Any]]:
        """The artifact is complete only when these end, which is after the guard's last check."""
        with guard.unchanged(plan["sources"][spec["source"]], spec["packages"], files):
            inputs: list[Any] = [
                Artifact(Path(path), key)
                for path, key in zip(job["inputs"], spec["inputs"], strict=True)
            ]
            offered = {"inputs": ChainMap(*inputs), "files": [Path(file) for file in files]}
            called = resolve_name(function)
            given = {name: offered[name] for name in offered.keys() & signature(called).parameters}
            result = called(**given, **spec["arguments"])
            yield from result.items() if isinstance(result, Mapping) else result

    meta = {"key": job["key"], "spec": spec, "platform": platform_name()}
    # A job's process ends without tidying up, so its temporary files are removed here.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as tempfile.tempdir:
        artifact.write(Path(output), meta, parts())

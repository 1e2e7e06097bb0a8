"""One job: make its key, compute its result unless the store has it, and link that."""

import os
import sys
from collections import ChainMap
from collections.abc import Iterator, Mapping, Sequence
from inspect import signature
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from isoperm.pipeline.jobs import kernels, process, resources, saved_run
from isoperm.pipeline.keys import guard, sources
from isoperm.pipeline.keys.recipes import Recipe, recipe_of
from isoperm.pipeline.store import artifact, entries, links, upkeep
from isoperm.pipeline.store.files import STORE_VARIABLE
from isoperm.pipeline.store.platforms import platform_name


def _parts(recipe: Recipe) -> Iterator[tuple[str, Any]]:
    """Compute the result's parts. They end, and are stored, only after the guard's last check."""
    with guard.unchanged(recipe.code.modules, recipe.code.packages, recipe.files):
        if "numba" in recipe.code.packages:
            kernels.compile_among(recipe.code.modules, say=process.tell)
        opened: list[Any] = [artifact.Artifact(Path(path), key) for path, key in recipe.results]
        offered = {"inputs": ChainMap(*opened), "files": [Path(file) for file in recipe.files]}
        called = resolve_name(recipe.function)
        given = {name: offered[name] for name in offered.keys() & signature(called).parameters}
        result = called(**given, **recipe.spec["arguments"])
        yield from result.items() if isinstance(result, Mapping) else result


def run_job(
    inputs: Sequence[str],
    output: str,
    function: str,
    arguments: dict[str, Any],
    run: dict[str, Any],
    mem_mb: int = 0,
) -> None:
    """Link the job's result. ``run`` has the settings and the code that the run started with."""
    os.environ[STORE_VARIABLE] = run["store"]
    if not output.startswith(run["work"]):
        sys.exit(
            f"error: Snakemake has moved a result to {output}, where it cannot be a link into the"
            " store. Run without a default storage provider, and give a module no prefix. The"
            f" config's `output` names the figures' folder, and {STORE_VARIABLE} the store's."
        )
    sources.recall_summaries()
    saved = saved_run.recall()
    were_rules_edited = saved.get("rules", run["rules"]) != run["rules"]
    if were_rules_edited:
        call = saved_run.call_digest(function, arguments, inputs)
        if call != saved["calls"].get(output):
            raise guard.ChangedCode("the job's rule")

    recipe = recipe_of(function, arguments, inputs, run, key_of=links.key_behind)
    key, link = recipe.key, Path(output)
    meta = {"key": key, "spec": recipe.spec, "platform": platform_name(), "imports": recipe.imports}
    if not run["stored"]:
        artifact.write(link, meta, _parts(recipe))
        return links.note(link, None, recipe.changeable_files)
    if run["recompute"] or not entries.has(key):
        resources.require_memory(output, mem_mb)
        entries.prepare(key)
        # An entry that another job adds meanwhile stays, so that its links stay true.
        artifact.write(entries.path_of(key), meta, _parts(recipe), keep=not run["recompute"])
    else:
        guard.check_modules(recipe.code.modules)  # an edit is refused whatever the store has
        if links.was_made(link):
            print(f"{output} is taken from the store; `--config recompute=true` computes it again.")
    upkeep.register_latest(run["output"], {output.removeprefix(run["work"]): key})
    links.make(link, entries.path_of(key), recipe.changeable_files)


def run_and_exit(log: str, threads: int, **job: Any) -> None:
    """Make this process the job's: it runs the job, writes its log, and ends."""
    with process.as_job(log, threads):
        run_job(**job)

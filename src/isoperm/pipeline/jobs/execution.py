"""One job: make its key, compute its result unless the store has it, and link that."""

import hashlib
import json
import os
import sys
from collections import ChainMap
from collections.abc import Iterator, Mapping, Sequence
from inspect import signature
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from isoperm.pipeline.jobs import kernels, resources
from isoperm.pipeline.keys import guard, sources
from isoperm.pipeline.store import artifact, entries, links, upkeep
from isoperm.pipeline.store.files import STORE_VARIABLE, digest_of, file_digest
from isoperm.pipeline.store.platforms import platform_name

Spec = dict[str, Any]


def spec_of(function: str, arguments: Spec, code: Spec, inputs: list[str], files: Spec) -> Spec:
    """Gather all that a result depends on: ``inputs`` are keys, and ``files`` has digests."""
    return {
        "format": artifact.FORMAT,
        "call": function,
        "arguments": json.loads(json.dumps(arguments)),
        "inputs": inputs,
        "files": list(files.values()),
        "source": digest_of(code["modules"]),
        "packages": code["packages"],
    }


def key_of(spec: Spec) -> str:
    """Hash a spec. The order of the arguments counts, since it can order the results."""
    return hashlib.sha256(json.dumps(spec, separators=(",", ":")).encode()).hexdigest()


def _parts(spec: Spec, code: Spec, stored: list[Path], files: Spec) -> Iterator[tuple[str, Any]]:
    """Compute the result's parts. They end, and are stored, only after the guard's last check."""
    with guard.unchanged(code["modules"], code["packages"], files):
        if "numba" in code["packages"]:
            kernels.compile_all()
        opened: list[Any] = list(map(artifact.Artifact, stored, spec["inputs"]))
        offered = {"inputs": ChainMap(*opened), "files": [Path(file) for file in files]}
        called = resolve_name(spec["call"])
        given = {name: offered[name] for name in offered.keys() & signature(called).parameters}
        result = called(**given, **spec["arguments"])
        yield from result.items() if isinstance(result, Mapping) else result


def run_job(
    inputs: Sequence[str], output: str, function: str, arguments: Spec, run: Spec, mem_mb: int = 0
) -> None:
    """Link the job's result. ``run`` has the settings and the code that the run started with."""
    os.environ[STORE_VARIABLE] = run["store"]
    if not output.startswith(run["work"]):
        sys.exit("error: the module takes no prefix; the config's `output` names its folder")
    sources.recall_summaries()
    stored = [Path(path) for path in inputs if path.endswith(artifact.SUFFIX)]
    others = (path for path in inputs if not path.endswith(artifact.SUFFIX))
    files = {path: run["pinned"].get(path) or file_digest(Path(path)) for path in others}
    # Only here are the inputs of every kind of rule known, and so the imports of a `.py` input.
    scripts = (Path(path).read_bytes() for path in files if path.endswith(".py"))
    imported = sorted({module for script in scripts for module in sources.imports(script, "")})
    if imported and sources.package_digest() != run["package"]:
        raise guard.ChangedCode("the package")
    code = sources.code_of_call(function, arguments, imported) if imported else run["code"]
    spec = spec_of(function, arguments, code, list(map(links.key_behind, stored)), files)
    key, link = key_of(spec), Path(output)
    meta = {"key": key, "spec": spec, "platform": platform_name(), "imports": imported}
    parts = _parts(spec, code, stored, files)
    if not run["stored"]:
        artifact.write(link, meta, parts)
        return links.note(link, None, files)
    if run["recompute"] or not entries.has(key):
        resources.require_memory(output, mem_mb)
        entries.prepare(key)
        # An entry that another job adds meanwhile stays, so that its links stay true.
        artifact.write(entries.path_of(key), meta, parts, keep=not run["recompute"])
    elif links.was_made(link):
        print(f"{output} is taken from the store; `--config recompute=true` computes it again.")
    upkeep.register(run["output"], [key], result=output.removeprefix(run["work"]))
    links.make(link, entries.path_of(key), files)

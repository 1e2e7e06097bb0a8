"""Run one job, and publish what jobs have made."""

import hashlib
import json
import platform
from collections import ChainMap
from collections.abc import Mapping
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from isoperm.pipeline import artifact
from isoperm.pipeline.artifact import Artifact, write_whole

MANIFEST_FORMAT = 1


def platform_name() -> str:
    """System and instruction set. Results agree to the last bit where this and the packages do."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    features = next(
        (line for line in lines if line.startswith(("flags", "Features"))), platform.processor()
    )
    arithmetic = sorted(
        word for word in features.split() if word.startswith(("avx", "fma", "sve", "asimd"))
    )
    code = hashlib.sha256(" ".join(arithmetic or [features]).encode()).hexdigest()[:8]
    return f"{platform.system()}-{platform.machine()}-{code}"


def run_job(text: str, output: Path, paths: list[Path]) -> None:
    """``paths`` are the artifacts of the spec's inputs, followed by any other files."""
    spec = json.loads(text)
    inputs: list[Any] = [
        Artifact(path, key) for path, key in zip(paths, spec["inputs"], strict=False)
    ]
    given: dict[str, Any] = {"inputs": ChainMap(*inputs)} if inputs else {}
    if files := paths[len(inputs) :]:
        given["files"] = files
    parts = resolve_name(spec["call"])(**given, **spec["arguments"])
    meta = {
        "key": hashlib.sha256(text.encode()).hexdigest(),
        "spec": spec,
        "platform": platform_name(),
    }
    artifact.write(output, meta, parts.items() if isinstance(parts, Mapping) else parts)


def publish(key: str, source: Path, folder: Path, record: Path) -> None:
    """Copy an artifact's files out as real files, and note their digests."""
    made = Artifact(source, key)
    for name, content in made.items():
        write_whole(folder / name, content)
    digests = {name: hashlib.sha256(content).hexdigest() for name, content in made.items()}
    write_whole(record, json.dumps({"platform": made.meta["platform"], "files": digests}).encode())


def write_manifest(provenance: str, manifest: Path, captions: Path, records: list[Path]) -> None:
    content = {"format": MANIFEST_FORMAT, **json.loads(provenance)}
    lines = ["# Figures and tables", ""]
    for (name, entry), record in zip(content["outputs"].items(), records, strict=True):
        entry |= json.loads(record.read_text())
        shown = (
            f"![{name}]({name}.png)"
            if f"{name}.png" in entry["files"]
            else f"[Read the table]({name}.md)"
        )
        lines += [f"## {name}", "", shown, "", entry.pop("caption"), ""]
    write_whole(captions, "\n".join(lines).encode())
    write_whole(manifest, (json.dumps(content, indent=1) + "\n").encode())

"""Copy finished files out of the store, and know which of them are current and which are ours.

A *record* under ``results`` says with which key a target's files were published from this
checkout. A fresh clone has the committed files but no records, so it computes everything.
"""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from isoperm.pipeline.jobs.instructions import read_plan
from isoperm.pipeline.store.artifact import Artifact
from isoperm.pipeline.store.files import (
    WORK,
    altered_files,
    digests_in,
    read_json,
    write_whole,
)
from isoperm.pipeline.store.locks import holding

MANIFEST_FORMAT = 1

#: In the output folder: the names of the files that we have written there.
WRITTEN = ".isoperm-files"
_WRITTEN_HEADER = "# format 1: isoperm wrote these files, and may replace them"
#: Manifests and captions have common names, so we know ours by how they begin.
_CAPTIONS_START = "# Figures and tables\n"
#: The page of captions starts with these, and then follows the sections of the article.
_LEADING = {
    "article": "what reproduced, what did not, and why. Start here.",
    "resolution": "the paper's exponents, at the sizes where they show.",
    "figure1": "what its algorithm gains at practical sizes.",
    "leaderboard": "each estimator's worst error, above the least possible.",
    "claims": "a verdict on every statement of the paper.",
}
_SECTIONS = ("The problem", "The paper's algorithms", "Lower bounds", "Rates", "Leaderboard")
_MANIFEST_START = '{\n "format": '


def _write(folder: Path, files: dict[str, bytes], record: Path, about: dict[str, str]) -> None:
    for name, content in files.items():
        write_whole(folder / name, content)
    digests = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    write_whole(record, json.dumps(about | {"files": digests}).encode())


def _written(folder: Path) -> set[str]:
    path = folder / WRITTEN
    return set(path.read_text().splitlines()[1:]) if path.is_file() else set()


def publish(source: str, paths: list[Path], record: Path) -> None:
    made = Artifact(Path(source), read_plan()["jobs"][source]["key"])
    files, folder = {path.name: made.file(path.name) for path in paths}, paths[0].parent
    with holding(Path(WORK, "publish.lock")):
        names = sorted(_written(folder) | files.keys())
        write_whole(folder / WRITTEN, "\n".join([_WRITTEN_HEADER, *names, ""]).encode())
    _write(folder, files, record, {name: made.meta[name] for name in ("key", "platform")})


def _captions(outputs: dict[str, Any]) -> str:
    """The page of captions. It takes each output's caption and category out of its entry."""

    def link(name: str) -> str:
        files = outputs[name]["files"]
        return next((file for file in (f"{name}.png", f"{name}.md") if file in files), min(files))

    lines = [_CAPTIONS_START]
    if leading := [name for name in _LEADING if name in outputs]:
        lines += [*(f"- [{name}]({link(name)}): {_LEADING[name]}" for name in leading), ""]
    groups: dict[str, list[str]] = {category: [] for category in _SECTIONS}
    for name, entry in outputs.items():
        shown = f"![{name}]" if link(name).endswith(".png") else "[Read it]"
        section = [f"### {name}", "", f"{shown}({link(name)})", "", entry.pop("caption"), ""]
        groups.setdefault(entry.pop("category"), []).extend(section)
    for category, sections in groups.items():
        lines += [f"## {category}", "", *sections] if sections else []
    return "\n".join(lines)


def write_manifest(manifest: Path, captions: Path, record: Path) -> None:
    planned = read_plan()["manifests"][record.as_posix()]
    content = {"format": MANIFEST_FORMAT, **planned["provenance"]}
    for entry, path in zip(content["outputs"].values(), planned["records"], strict=True):
        published = json.loads(Path(path).read_text())
        # Without the instruction set, so that equal files have equal manifests.
        entry |= {"platform": published["platform"].rpartition("-")[0], "files": published["files"]}
    files = {
        captions.name: _captions(content["outputs"]).encode(),
        manifest.name: (json.dumps(content, indent=1) + "\n").encode(),
    }
    _write(manifest.parent, files, record, {"key": planned["key"]})


def is_current(folder: Path, record: Path, key: str) -> bool:
    published = read_json(record, {})
    return published.get("key") == key and not altered_files(folder, published["files"])


def _begins(path: Path, start: str) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(start)) == start.encode()


def foreign_indexes(manifest: Path, captions: Path) -> list[Path]:
    """Those of the two that exist and are somebody else's."""
    starts = {manifest: _MANIFEST_START, captions: _CAPTIONS_START}
    return [path for path, start in starts.items() if path.exists() and not _begins(path, start)]


def foreign_files(folder: Path, names: Iterable[str], record: Path) -> list[Path]:
    """Those that exist, although neither our list, a manifest nor a record says we wrote them."""
    unlisted = {name for name in set(names) - _written(folder) if (folder / name).exists()}
    if unlisted:
        unlisted -= read_json(record, {}).get("files", {}).keys()
        for path in folder.glob("*manifest.json"):
            if _begins(path, _MANIFEST_START):
                unlisted -= digests_in({"outputs": {}} | read_json(path, {})).keys()
    return [folder / name for name in sorted(unlisted)]

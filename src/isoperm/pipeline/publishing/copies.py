"""Copy finished files out of the store, and know which of them are current and which are ours.

A *record* under ``results`` says with which key a target's files were published from this
checkout. A fresh clone has the committed files but no records, so it computes everything.
"""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path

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


def write_manifest(manifest: Path, captions: Path, record: Path) -> None:
    planned = read_plan()["manifests"][record.as_posix()]
    content = {"format": MANIFEST_FORMAT, **planned["provenance"]}
    lines = [_CAPTIONS_START]
    for (name, entry), path in zip(content["outputs"].items(), planned["records"], strict=True):
        published = json.loads(Path(path).read_text())
        # Without the instruction set, so that equal files have equal manifests.
        entry |= {"platform": published["platform"].rpartition("-")[0], "files": published["files"]}
        if f"{name}.png" in entry["files"]:
            shown = f"![{name}]({name}.png)"
        else:
            readable = f"{name}.md" if f"{name}.md" in entry["files"] else min(entry["files"])
            shown = f"[Read it]({readable})"
        lines += [f"## {name}", "", shown, "", entry.pop("caption"), ""]
    files = {
        captions.name: "\n".join(lines).encode(),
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

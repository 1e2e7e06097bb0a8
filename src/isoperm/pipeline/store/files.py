"""Where a run keeps its files, how one is written whole or not at all, and their digests."""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

RESULTS = "results"
#: Links into the store, and scratch files.
WORK = f"{RESULTS}/work"
STORE_VARIABLE = "SNAKEMAKE_OUTPUT_CACHE"
#: Names the file from which a Snakemake that a job starts takes the config of the job's run.
RUN_VARIABLE = "ISOPERM_RUN"


def store_folder() -> Path:
    return Path(os.environ.get(STORE_VARIABLE) or ".store").expanduser().absolute()


@contextmanager
def replacing(path: Path, keep: bool = False) -> Iterator[Path]:
    """Give a temporary name that becomes ``path`` on success. ``keep`` spares an existing file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{path.name}.{os.urandom(4).hex()}.part")
    try:
        yield temporary
        if not (keep and path.exists()):
            temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def write_whole(path: Path, content: bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def write_shared(path: Path, content: bytes) -> None:
    """Write into a subfolder of the store, and give that folder the store's permissions."""
    write_whole(path, content)
    with suppress(PermissionError):
        path.parent.chmod(path.parents[1].stat().st_mode)


def read_json(path: Path, default: Any) -> Any:
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError):
        return default


def digest_of(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def altered_files(folder: Path, digests: Mapping[str, str]) -> list[str]:
    """List the files that are missing, or do not have their digest."""
    return [
        name
        for name, digest in digests.items()
        if not (folder / name).is_file() or file_digest(folder / name) != digest
    ]


def digests_in(manifest: dict[str, Any]) -> dict[str, str]:
    return {n: d for entry in manifest["outputs"].values() for n, d in entry["files"].items()}

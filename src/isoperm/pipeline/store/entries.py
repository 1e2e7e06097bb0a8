"""The content-addressed store: one entry for each key.

Snakemake's own output cache never checks what it holds, is off unless a flag or profile says so,
and names one result differently on a cluster. So a job looks for its own key.
"""

import os
import sys
from pathlib import Path
from tempfile import TemporaryFile

from isoperm.pipeline.store import artifact
from isoperm.pipeline.store.files import STORE_VARIABLE, store_folder


def path_of(key: str) -> Path:
    return store_folder() / f"{key}{artifact.SUFFIX}"


def key_inside(entry: Path) -> str | None:
    """Read the key that an entry holds, or None if it is damaged or leads nowhere."""
    try:
        return artifact.Artifact(entry).meta["key"]
    except artifact.DamagedArtifact:
        return None


def has(key: str) -> bool:
    return key_inside(path_of(key)) == key


def prepare(key: str) -> None:
    """Check that the store takes a new entry, and remove a damaged or wrong one in its place."""
    folder, entry = store_folder(), path_of(key)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryFile(dir=folder) as file:
            file.write(b"room for a byte")
        if os.path.lexists(entry) and not has(key):
            entry.unlink(missing_ok=True)
            print(f"Removed the damaged {entry}; it is computed again.", flush=True)
    except OSError as error:
        sys.exit(
            f"error: cannot write to the store {folder}: {error.strerror or error}. Mend that, or"
            f" name another folder in {STORE_VARIABLE}, and run the same snakemake command again."
        )

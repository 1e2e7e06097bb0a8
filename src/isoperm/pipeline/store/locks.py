"""Locks that the system releases when their process ends, so that a killed run leaves none."""

import fcntl
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def _by_folder(folder: Path) -> Iterator[None]:
    """Lock by making a folder. That works on every file system, but outlives a killed run."""
    if folder.exists():
        print(f"Waiting for the run that holds {folder}; remove that if there is none.", flush=True)
    while True:
        with suppress(FileExistsError):
            folder.mkdir()
            break
        time.sleep(0.2)
    try:
        yield
    finally:
        folder.rmdir()


@contextmanager
def holding(path: Path, waiting: str = "") -> Iterator[None]:
    """Hold a lock during the block. Print ``waiting`` if another process has it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if waiting:
                print(waiting, flush=True)
            fcntl.flock(file, fcntl.LOCK_EX)
        except OSError:  # some network file systems have no locks
            with _by_folder(path.with_suffix(".held")):
                yield
            return
        yield

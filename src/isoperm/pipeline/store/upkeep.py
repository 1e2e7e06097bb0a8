"""Upkeep of the content-addressed store: drop what is damaged, and prune what nothing uses.

Snakemake moves the entries in and out. Files with another ending are other workflows', and are
left alone.
"""

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from isoperm.pipeline.store.artifact import SUFFIX, Artifact, DamagedArtifact
from isoperm.pipeline.store.files import (
    RESULTS,
    STORE_VARIABLE,
    digest_of,
    read_json,
    store_folder,
    write_shared,
    write_whole,
)

USER_FORMAT = 1

#: The entries that passed their check, so that a run with nothing to do need not hash them again.
CHECKED = Path(RESULTS, "checked.json")
_TO_PRUNE = Path(RESULTS, "to_prune.json")
_USERS = "isoperm-users"


def unwritable(folder: Path | str, error: OSError) -> str:
    return (
        f"cannot write to the store {folder}: {error.strerror or error}. Mend that, or name another"
        f" folder in {STORE_VARIABLE}, and run the same snakemake command again."
    )


class Store:
    """``folder``, or the one in ``SNAKEMAKE_OUTPUT_CACHE``, or ``.store``."""

    def __init__(self, folder: str | None = None) -> None:
        self.folder = Path(folder) if folder else store_folder()
        os.environ[STORE_VARIABLE] = str(self.folder)
        self._checked: dict[str, Any] = read_json(CHECKED, {})

    def entry(self, key: str) -> Path:
        return self.folder / f"{key}{SUFFIX}"

    def has(self, key: str) -> bool:
        return self.entry(key).exists()

    def key_of(self, path: Path) -> str | None:
        """Of an entry or a link to one; None if it is damaged or leads nowhere."""
        try:
            status, name = path.stat(), os.path.realpath(path)
            stamp = [status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns]
            if name not in self._checked or self._checked[name][1] != stamp:
                self._checked[name] = [Artifact(path).meta["key"], stamp]
        except (DamagedArtifact, OSError):
            return None
        return self._checked[name][0]

    def keys(self) -> dict[Path, str | None]:
        """Another user's entry that we may not read is not ours to judge, and is left out."""
        entries = self.folder.glob(f"*{SUFFIX}")
        return {e: self.key_of(e) for e in entries if e.is_symlink() or os.access(e, os.R_OK)}

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise SystemExit(f"error: {unwritable(self.folder, error)}") from None

    def require_writable(self) -> None:
        with self._writing(), TemporaryFile(dir=self.folder) as file:
            file.write(b"room for a byte")

    def mend(self, wanted: Iterable[str] = ()) -> list[Path]:
        """Remove and return the damaged entries, and those filed under a key not their own."""
        with self._writing():
            self.folder.mkdir(parents=True, exist_ok=True)
        names, keys = set(wanted), self.keys()
        damaged = [
            entry
            for entry, key in keys.items()
            if key is None or (entry.stem in names and entry.stem != key)
        ]
        for entry in damaged:
            # One that this run does not want need not stop it.
            with self._writing() if entry.stem in names else suppress(OSError):
                entry.unlink(missing_ok=True)
        sound = {os.path.realpath(entry) for entry in keys.keys() - damaged}
        self._checked = {name: known for name, known in self._checked.items() if name in sound}
        if self._checked != read_json(CHECKED, {}):
            write_whole(CHECKED, json.dumps(self._checked).encode())
        return [entry for entry in damaged if not os.path.lexists(entry)]

    def register(self, output: str, keys: Iterable[str]) -> None:
        """Note the keys of this folder's latest run into this output, for pruning to spare."""
        user = {
            "format": USER_FORMAT,
            "folder": str(Path.cwd()),
            "output": output,
            "keys": sorted(set(keys)),
        }
        path = self.folder / _USERS / f"{digest_of([user['folder'], output])[:16]}.json"
        if read_json(path, None) != user:
            write_shared(path, json.dumps(user).encode())

    def _unused(self) -> list[Path]:
        users = [json.loads(path.read_text()) for path in (self.folder / _USERS).glob("*.json")]
        used = {key for user in users if not _is_gone(user["folder"]) for key in user["keys"]}
        return sorted(entry for entry, key in self.keys().items() if key and key not in used)

    def show_unused(self) -> None:
        entries = self._unused()
        sizes = [entry.stat().st_size / 1e6 for entry in entries]
        for entry, size in zip(entries, sizes, strict=True):
            print(f"{entry.name[:12]}  {size:8.1f} MB  {Artifact(entry).meta['spec']['call']}")
        write_whole(_TO_PRUNE, json.dumps([entry.name for entry in entries]).encode())
        advice = "; `snakemake --cores 1 prune_confirm` removes them" if entries else ""
        print(f"{len(entries)} entries ({sum(sizes):.1f} MB) are used by no checkout{advice}")

    def remove_shown(self) -> None:
        """Remove the entries that were shown, unless one has come into use since."""
        if not _TO_PRUNE.exists():
            raise SystemExit(
                "error: run `snakemake --cores 1 prune` first, to see what would be removed"
            )
        shown = set(read_json(_TO_PRUNE, []))
        entries = [entry for entry in self._unused() if entry.name in shown]
        for entry in entries:
            entry.unlink(missing_ok=True)
        for link in Path(RESULTS).rglob(f"*{SUFFIX}"):
            if not link.exists():
                link.unlink()
        _TO_PRUNE.unlink()
        print(f"removed {len(entries)} entries")


def _is_gone(folder: str) -> bool:
    try:
        Path(folder).stat()
    except OSError as error:  # a folder that we may not look into is still somebody's
        return isinstance(error, FileNotFoundError)
    return False

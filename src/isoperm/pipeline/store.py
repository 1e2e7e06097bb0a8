"""Upkeep of the content-addressed store: drop what is damaged, and prune what nothing uses.

Snakemake owns the entries' names and moves them in and out. Files with another ending are
other workflows', and are left alone.
"""

import json
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from isoperm.pipeline.artifact import SUFFIX, Artifact, DamagedArtifact, write_whole
from isoperm.pipeline.jobs import RESULTS, digest_of

VARIABLE = "SNAKEMAKE_OUTPUT_CACHE"
USER_FORMAT = 1

#: The entries that passed their check, so that a run with nothing to do need not hash them again.
CHECKED = Path(RESULTS, "checked.json")
_TO_PRUNE = Path(RESULTS, "to_prune.json")
_USERS = "isoperm-users"


def open_store() -> Path:
    """The folder in ``SNAKEMAKE_OUTPUT_CACHE``, by default ``.store``, made if need be."""
    store = Path(os.environ.get(VARIABLE) or ".store").expanduser().absolute()
    store.mkdir(parents=True, exist_ok=True)
    os.environ[VARIABLE] = str(store)
    return store


def _read(path: Path, default: Any) -> Any:
    try:
        return json.loads(path.read_text())
    except (OSError, ValueError):
        return default


def mend(store: Path, expected: dict[str, str]) -> tuple[dict[str, str], list[Path]]:
    """Remove damaged entries, and results that are not what ``expected`` (path: key) says.

    Snakemake then computes them again. Returns each sound entry's key, and what was removed.
    """
    before = _read(CHECKED, {})
    checked: dict[str, Any] = {}
    removed: list[Path] = []

    def key_of(path: Path) -> str | None:
        try:
            status = path.stat()
            stamp = [status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns]
            known = checked.get(str(path)) or before.get(str(path))
            checked[str(path)] = (
                known if known and known[1] == stamp else [Artifact(path).meta["key"], stamp]
            )
        except (DamagedArtifact, FileNotFoundError):
            return None
        return checked[str(path)][0]

    def remove(path: Path) -> None:
        with suppress(FileNotFoundError):
            path.unlink()
            removed.append(path)

    store = store.resolve()
    keys = {entry: key_of(entry) for entry in store.glob(f"*{SUFFIX}")}
    for entry in [entry for entry, key in keys.items() if key is None]:
        remove(entry)
    for path, key in ((Path(name), key) for name, key in expected.items() if os.path.lexists(name)):
        if key_of(target := path.resolve()) != key:
            remove(target)
            path.unlink(missing_ok=True)
    if checked != before:
        write_whole(CHECKED, json.dumps(checked).encode())
    return {entry.name: key for entry, key in keys.items() if key and entry not in removed}, removed


def register(store: Path, output: str, keys: Iterable[str]) -> None:
    """Note the keys of this folder's latest config for this output, so that pruning spares them."""
    user = {
        "format": USER_FORMAT,
        "folder": str(Path.cwd()),
        "output": output,
        "keys": sorted(set(keys)),
    }
    path = store / _USERS / f"{digest_of([user['folder'], output])[:16]}.json"
    if _read(path, None) != user:
        write_whole(path, json.dumps(user).encode())
        with suppress(PermissionError):  # whoever may add entries must be able to register them
            path.parent.chmod(store.stat().st_mode)


def _unused(store: Path) -> list[str]:
    users = [json.loads(path.read_text()) for path in (store / _USERS).glob("*.json")]
    used = {key for user in users if not _is_gone(user["folder"]) for key in user["keys"]}
    return sorted(name for name, key in mend(store, {})[0].items() if key not in used)


def _is_gone(folder: str) -> bool:
    try:
        Path(folder).stat()
    except OSError as error:  # a folder that we may not look into is still somebody's
        return isinstance(error, FileNotFoundError)
    return False


def show_unused(store: Path) -> None:
    names = _unused(store)
    sizes = [(store / name).stat().st_size / 1e6 for name in names]
    for name, size in zip(names, sizes, strict=True):
        print(f"{name[:12]}  {size:8.1f} MB  {Artifact(store / name).meta['spec']['call']}")
    write_whole(_TO_PRUNE, json.dumps(names).encode())
    advice = "; `snakemake --cores 1 prune_confirm` removes them" if names else ""
    print(f"{len(names)} entries ({sum(sizes):.1f} MB) are used by no checkout{advice}")


def remove_shown(store: Path) -> None:
    """Remove the entries that were shown, unless one has come into use since."""
    if not _TO_PRUNE.exists():
        raise SystemExit(
            "error: run `snakemake --cores 1 prune` first, to see what would be removed"
        )
    names = set(_read(_TO_PRUNE, [])) & set(_unused(store))
    for name in names:
        (store / name).unlink(missing_ok=True)
    for link in Path(RESULTS).glob(f"*/*{SUFFIX}"):
        if not link.exists():
            link.unlink()
    _TO_PRUNE.unlink()
    print(f"removed {len(names)} entries")

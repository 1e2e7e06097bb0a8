"""Who uses which entries of the store, and the pruning of the others.

Files with another ending are other workflows', and are left alone.
"""

import json
import os
import shutil
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path

from isoperm.pipeline.store import entries, links
from isoperm.pipeline.store.artifact import SUFFIX, meta_of
from isoperm.pipeline.store.files import (
    RESULTS,
    WORK,
    digest_of,
    read_json,
    store_folder,
    write_shared,
    write_whole,
)
from isoperm.pipeline.store.locks import remove_if_abandoned

USER_FORMAT = 1

_TO_PRUNE = Path(RESULTS, "to_prune.json")
_USERS = "isoperm-users"


def keys() -> dict[Path, str | None]:
    """Give each entry's key, or None if it is damaged. Those that we may not read are left out."""
    found = store_folder().glob(f"*{SUFFIX}")
    return {e: entries.key_inside(e) for e in found if e.is_symlink() or os.access(e, os.R_OK)}


def _register(output: str, notes: Mapping[str, list[str]], replaces: bool = False) -> None:
    """Write this checkout's notes, whose names end as given. They may take all others' place."""
    user = {"format": USER_FORMAT, "folder": str(Path.cwd()), "output": output}
    start, folder = digest_of([user["folder"], output])[:16], store_folder() / _USERS
    try:
        for ending, used in notes.items():
            path, note = folder / f"{start}{ending}.json", user | {"keys": used}
            if read_json(path, None) != note:
                write_shared(path, json.dumps(note).encode())
        for replaced in folder.glob(f"{start}-*.json") if replaces else ():
            replaced.unlink()
    except OSError as error:
        problem = f"The store is only read ({error.strerror}); pruning may not spare its results."
        print(problem, file=sys.stderr)


def register_latest(output: str, used: Mapping[str, str]) -> None:
    """Note the key that this checkout now uses for each of these results."""
    _register(output, {f"-{digest_of(result)[:16]}": [key] for result, key in used.items()})


def register_needed(output: str, needed: Iterable[str], is_complete: bool) -> None:
    """Note the keys that the config needs. If those are all, forget the checkout's other ones."""
    ending = "" if is_complete else "-incomplete"
    _register(output, {ending: sorted(set(needed))}, replaces=is_complete)


def remove_abandoned_parts() -> None:
    """Remove what killed jobs have written of their entries."""
    for part in store_folder().glob(f".*{SUFFIX}.*.part"):
        remove_if_abandoned(part)


def _is_gone(folder: str) -> bool:
    try:
        Path(folder).stat()
    except OSError as error:  # a folder that we may not look into is still somebody's
        return isinstance(error, FileNotFoundError)
    return False


def _unused() -> list[Path]:
    users = [json.loads(path.read_text()) for path in (store_folder() / _USERS).glob("*.json")]
    used = {key for user in users if not _is_gone(user["folder"]) for key in user["keys"]}
    return sorted(entry for entry, key in keys().items() if key and key not in used)


def show_unused() -> None:
    unused = _unused()
    sizes = [entry.stat().st_size / 1e6 for entry in unused]
    for entry, size in zip(unused, sizes, strict=True):
        print(f"{entry.name[:12]}  {size:8.1f} MB  {meta_of(entry)['spec']['call']}")
    write_whole(_TO_PRUNE, json.dumps([entry.name for entry in unused]).encode())
    advice = "; `snakemake --cores 1 prune_confirm` removes them" if unused else ""
    print(f"{len(unused)} entries ({sum(sizes):.1f} MB) are used by no checkout{advice}")


def remove_shown() -> None:
    """Remove the entries that were shown, unless one has come into use since."""
    if (shown := read_json(_TO_PRUNE, None)) is None:
        raise SystemExit(
            "error: run `snakemake --cores 1 prune` first, to see what would be removed"
        )
    unused = [entry for entry in _unused() if entry.name in shown]
    for entry in unused:
        entry.unlink(missing_ok=True)
    for folder in Path(WORK).glob("*/"):
        if folder == links.SOUND or not links.is_up_to_date(folder):
            shutil.rmtree(folder)
    _TO_PRUNE.unlink()
    print(f"removed {len(unused)} entries")

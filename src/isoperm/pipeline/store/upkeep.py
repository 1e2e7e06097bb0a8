"""Who uses which entries of the store, and the pruning of the others.

Files with another ending are other workflows', and are left alone.
"""

import json
import os
import shutil
from collections.abc import Iterable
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

USER_FORMAT = 1

_TO_PRUNE = Path(RESULTS, "to_prune.json")
_USERS = "isoperm-users"


def keys() -> dict[Path, str | None]:
    """Give each entry's key, or None if it is damaged. Those that we may not read are left out."""
    found = store_folder().glob(f"*{SUFFIX}")
    return {e: entries.key_inside(e) for e in found if e.is_symlink() or os.access(e, os.R_OK)}


def register(output: str, used: Iterable[str], result: str = "") -> None:
    """Note the key that this checkout uses for one result, or else all that it uses."""
    user = {"format": USER_FORMAT, "folder": str(Path.cwd()), "output": output}
    start, folder = digest_of([user["folder"], output])[:16], store_folder() / _USERS
    path = folder / (f"{start}-{digest_of(result)[:16]}.json" if result else f"{start}.json")
    try:
        write_shared(path, json.dumps(user | {"keys": sorted(used)}).encode())
        for replaced in () if result else folder.glob(f"{start}-*.json"):
            replaced.unlink()
    except OSError as error:
        print(f"The store is only read ({error.strerror}); pruning may not spare this result.")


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
        if not links.is_up_to_date(folder):
            shutil.rmtree(folder)
    _TO_PRUNE.unlink()
    print(f"removed {len(unused)} entries")

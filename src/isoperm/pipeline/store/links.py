"""The rules' outputs are links into the store, in a *work folder* in which none is out of date.

The folder is named by a digest of the config and the code. Beside each link a note says what else
it rests on: its entry as that was on disk, and the content of its input files. Once a note is no
longer true, runs take the next folder. So no result depends on dates, or on ``.snakemake``.
"""

import json
from itertools import count
from pathlib import Path

from isoperm.pipeline.store import entries
from isoperm.pipeline.store.artifact import SUFFIX, DamagedArtifact, meta_of
from isoperm.pipeline.store.files import (
    WORK,
    altered_files,
    digest_of,
    read_json,
    replacing,
    write_whole,
)

#: The marks of the entries that need not be hashed again. They only save time.
SOUND = Path(WORK, "sound")


def _stamp(entry: str) -> list[int] | None:
    status = Path(entry).stat() if Path(entry).is_file() else None
    return status and [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def _mark_of(entry: Path) -> Path:
    """Name the empty file which says that an entry, as it is on disk now, was found sound."""
    return SOUND / digest_of([str(entry), _stamp(str(entry))])[:32]


def is_up_to_date(folder: str | Path) -> bool:
    notes = (read_json(path, None) for path in Path(folder).rglob("*.note"))
    return all(
        note and _stamp(note["entry"]) == note["stamp"] and not altered_files(Path(), note["files"])
        for note in notes
    )


def work_folder(digest: str) -> str:
    return next(filter(is_up_to_date, (f"{WORK}/{digest[:12]}-{n}" for n in count())))


def note(link: Path, entry: Path | None, files: dict[str, str]) -> None:
    content = {"entry": str(entry or ""), "stamp": _stamp(str(entry or "")), "files": files}
    write_whole(link.with_suffix(".note"), json.dumps(content).encode())


def was_made(link: Path) -> bool:
    return link.with_suffix(".note").exists()


def make(link: Path, entry: Path, files: dict[str, str]) -> None:
    """Link an entry. Two copies of one job may do this at once."""
    note(link, entry, files)
    with replacing(link) as temporary:
        temporary.symlink_to(entry)
    if not (mark := _mark_of(entry)).exists():
        write_whole(mark, b"")


def take(link: Path, key: str, files: dict[str, str]) -> bool:
    """Link the entry of this key if the store has a sound one, and say whether it is linked.

    A link is also made again once it is older than an input file, for Snakemake would run its job.
    """
    dates = [Path(file).stat().st_mtime for file in files]
    if link.exists() and link.lstat().st_mtime >= max(dates, default=0):
        return True
    entry = entries.path_of(key)
    if is_sound := entry.exists() and (_mark_of(entry).exists() or entries.has(key)):
        make(link, entry, files)
    return is_sound


def remove_if_stale(link: Path, key: str) -> None:
    """Remove a link to another key. A rule may take an argument from outside the config."""
    if link.is_symlink() and link.readlink() != entries.path_of(key):
        link.unlink()


def key_behind(path: str | Path) -> str:
    link = Path(path)
    key = meta_of(link)["key"]
    if link.is_symlink() and link.resolve().name != f"{key}{SUFFIX}":
        raise DamagedArtifact(link, "holds the result of another job")
    return key

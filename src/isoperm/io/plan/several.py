"""Tell what each of several files stands for, where no column names the row."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from isoperm.io.errors import InputError, listing
from isoperm.io.plan.draft import Draft
from isoperm.io.profile.evidence import is_most
from isoperm.io.profile.exports import matching
from isoperm.io.profile.terms import ITEMS, MARKS, ROWS
from isoperm.io.table.table import Table


def stems(paths: Sequence[str]) -> list[str | None]:
    """Name each of several files. Their folders tell apart those with the same stem."""
    if len(paths) == 1:
        return [None]
    files = [Path(path).absolute() for path in paths]
    if len({file.resolve() for file in files}) < len(files):
        raise InputError("the same file is named twice")
    plain = [f.with_suffix("") if f.suffix in (".gz", ".bz2", ".xz", ".zip") else f for f in files]
    root = os.path.commonpath([file.parent for file in files])
    names = [file.stem for file in plain]
    if len(set(names)) < len(names):
        names = [file.with_suffix("").relative_to(root).as_posix() for file in plain]
    if len(set(names)) < len(names):
        names = [file.relative_to(root).as_posix() for file in files]
    return list(names)


def list_same_items(tables: Sequence[Table]) -> bool:
    """Say whether several files have a mark for each id, no other names, and mostly equal ids."""
    marked = all(MARKS & set(t.keys) and (ROWS | ITEMS).isdisjoint(t.keys) for t in tables)
    listed = marked and all(t.keys[0] == "id" and not t.column(0).repeats for t in tables)
    ids = [set(table.column(0).texts) for table in tables if listed]
    return len(ids) > 1 and is_most(len(set.intersection(*ids)), len(ids[0]))


def _fingerprint(draft: Draft) -> str:
    """Give the hash of the file's first item by name, which tells its task, or an empty text."""
    table = draft.table
    if not (found := matching(table.header, draft.export.fingerprint if draft.export else "")):
        return ""
    items = table.joined(draft.plan.columns("column"))
    return table.column(found[0])[int((items.codes == items.texts.argmin()).argmax())]


def tell_tasks_apart(drafts: Sequence[Draft], paths: Sequence[str]) -> None:
    """Name the rows by folder or by run, where an export has a file for each model and task."""
    export, plans = drafts[0].export, [draft.plan for draft in drafts]
    files = [Path(path).absolute() for path in paths]
    if not export or not export.file_name or any(p.refusal or p.columns("row") for p in plans):
        return
    parsed = [found for file in files if (found := re.fullmatch(export.file_name, file.name))]
    named, prints = len(parsed) == len(files), list(map(_fingerprint, drafts))
    tasks = [found[1] for found in parsed] if named else [text[:8] for text in prints]
    if len(set(tasks)) == 1 or (len(set(prints)) == 1 and prints[0]):
        return
    root = os.path.commonpath([file.parent for file in files])
    folders = [file.parent.relative_to(root).as_posix() for file in files]
    for rows in (folders, [found[2] for found in parsed] if named else folders):
        if len(set(zip(rows, tasks, strict=True))) == len(files) > len(set(rows)) > 1:
            for plan, row, task in zip(plans, rows, tasks, strict=True):
                plan.stem, plan.task = row, f"{task} "
                plan.description += f"; the file has the task {task!r} of {row!r}"
            return
    plans[0].refusal = InputError(
        f"the files hold different tasks ({listing(dict.fromkeys(tasks), 4)}); give each of two or"
        " more models a folder, with one file for each task"
    )

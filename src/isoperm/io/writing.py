"""Write results for people: a folder that appears whole, and tables whose names stay text."""

import io
import os
import shutil
from pathlib import Path

import pandas as pd

from isoperm.io.table.cells import is_value

#: Every file that ``--out`` may write. One that a run does not write is stale, and is removed.
FILES = (
    "ranking.csv",
    "column_ranking.csv",
    "ranking.xlsx",
    "fitted.csv",
    "heatmap.png",
    "heatmap.pdf",
    "summary.md",
    "class_ranking.csv",
    "check.csv",
    "ranks.png",
    "ranks.pdf",
)
#: These are the files that ``isoperm label --out`` may write.
LABEL_FILES = (
    *("labels.csv", "review.csv", "labels.xlsx", "ranking.csv", "class_ranking.csv"),
    *("ranks.png", "ranks.pdf", "summary.md"),
)
#: Users make a page of this name from summary.md too, so it is replaced only if it has our mark.
_PAGE, _MARK = "summary.html", b'<meta name="generator" content="isoperm">'
_XLSX_ROWS = 100_000


def _inert(name: object) -> object:
    """Quote a name such as ``=1+1``, which a spreadsheet would run if it stood in a CSV file."""
    is_formula = (
        isinstance(name, str) and name.startswith(("=", "+", "-", "@")) and not is_value(name)
    )
    return f"'{name}" if is_formula else name


def spreadsheet_csv(frame: pd.DataFrame) -> bytes:
    texts = [name for name, dtype in frame.dtypes.items() if dtype.kind == "O"]
    safe = frame.assign(**{name: frame[name].map(_inert) for name in texts}).rename(columns=_inert)
    return safe.to_csv(index=False, float_format="%.10g", lineterminator="\n").encode()


def workbook(sheets: dict[str, pd.DataFrame], file: str = "ranking.xlsx") -> dict[str, bytes]:
    """Write a sheet for each table, with the names exactly as given.

    Very long rankings get no workbook.
    """
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    if max(map(len, sheets.values())) > _XLSX_ROWS:
        return {}
    book, buffer = Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, frame in sheets.items():
        sheet = book.create_sheet(title)
        lines = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
        for number, line in enumerate([frame.columns, *lines], start=1):
            for place, value in enumerate(line, start=1):
                if isinstance(value, str):
                    sheet.cell(number, place, ILLEGAL_CHARACTERS_RE.sub("", value)).data_type = "s"
                else:
                    sheet.cell(number, place, value)
    book.save(buffer)
    return {file: buffer.getvalue()}


def check_folder(folder: Path, inputs: list[str], names: tuple[str, ...] = FILES) -> None:
    """Refuse, before any work is done, a folder that we could not or should not write to."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise ValueError(f"--out {folder}: {existing} is not a folder that can be written to")
    for target in (folder / name for name in names):
        if target.is_dir() or any(target.resolve() == Path(path).resolve() for path in inputs):
            raise ValueError(f"--out {folder} would overwrite {target}; choose another folder")
        if target.exists() and not (folder / "summary.md").exists():
            raise ValueError(
                f"--out {folder} would overwrite {target}, which is not from an earlier run"
            )
    # One command's summary and ranking must not end up among the other's files.
    own, other = ("fitted.csv", "review.csv") if names == FILES else ("review.csv", "fitted.csv")
    earlier = {name for name in (own, other, "summary.md") if (folder / name).exists()}
    if earlier == {other, "summary.md"}:
        raise ValueError(f"--out {folder} has another command's results; choose another folder")


def write_folder(folder: Path, files: dict[str, bytes], names: tuple[str, ...] = FILES) -> str:
    """Write every file aside first, so that a failure changes nothing. Returns what to tell."""
    page = folder / _PAGE
    spared = page.exists() and not (page.is_file() and _MARK in page.read_bytes())
    files = {name: content for name, content in files.items() if not (spared and name == _PAGE)}
    fresh = not folder.exists()
    staging = (folder.parent if fresh else folder) / f".isoperm-{os.urandom(4).hex()}"
    try:
        staging.mkdir(parents=True)
        for name, content in files.items():
            (staging / name).write_bytes(content)
        if fresh:
            staging.rename(folder)
        else:
            for name in files:
                (staging / name).replace(folder / name)
            for name in {*names} - {*files}:
                (folder / name).unlink(missing_ok=True)
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    return (
        f"wrote {', '.join(files)} to {folder}" + f"; its {_PAGE} is not ours, and stays" * spared
    )

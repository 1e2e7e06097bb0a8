"""Write a user's summary, as Markdown and as one page that holds its own pictures."""

from collections.abc import Iterable, Mapping

import pandas as pd

import isoperm
from isoperm.figures.pages import page_body
from isoperm.figures.typesetting import as_markdown, markdown_text

_FIRST, _LAST = 80, 20
_HEAD = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="generator" content="isoperm">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Summary</title>
<style>
body { max-width: 48rem; margin: 2rem auto; padding: 0 1rem; color: #1b1b1b; background: #fff;
  font: 16px/1.5 system-ui, sans-serif; overflow-wrap: break-word; }
img { max-width: 100%; }
table { display: block; overflow-x: auto; border-collapse: collapse; font-size: 0.85rem;
  font-variant-numeric: tabular-nums; overflow-wrap: normal; }
th, td { padding: 0.2rem 0.6rem; border-bottom: 1px solid #ddd; }
</style>
"""


def ends_of(table: pd.DataFrame, file: str) -> list[str]:
    """Write the table as paragraphs.

    A long one is cut to its two ends, and ``file`` has the rest.
    """
    if len(table) <= _FIRST + _LAST:
        return [as_markdown(table).rstrip()]
    return [
        f"These are the first {_FIRST} and the last {_LAST} of the {len(table):,} in `{file}`.",
        as_markdown(pd.concat([table.head(_FIRST), table.tail(_LAST)])).rstrip(),
    ]


def how_read(notes: list[str], run: str) -> tuple[list[str], list[str]]:
    """Write a sentence for the summary's top if a note is a warning, and the section of notes."""
    warned = any(note.startswith("warning") for note in notes)
    return ["**Read the warnings under How the file was read.**"] if warned else [], [
        "## How the file was read",
        f"isoperm {isoperm.__version__}, {run}.",
        "\n".join(f"- {markdown_text(note)}" for note in notes),
    ]


def summary_files(paragraphs: Iterable[str], pictures: Mapping[str, bytes]) -> dict[str, bytes]:
    markdown = "\n\n".join(paragraphs) + "\n"
    page = _HEAD + page_body(markdown, pictures, html=False) + "</html>\n"
    return {"summary.md": markdown.encode(), "summary.html": page.encode()}

"""A frame as CSV, Markdown, HTML and LaTeX. Whatever a cell says, it stays text."""

import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
}
#: A column with longer cells than this is set as a paragraph.
_LONG = 28


def as_csv(frame: pd.DataFrame) -> bytes:
    return frame.to_csv(index=False, float_format="%.6g", lineterminator="\n").encode()


def _lines(frame: pd.DataFrame, digits: int | None = None) -> list[list[str]]:
    def text(value: Any) -> str:
        if pd.isna(value):
            return ""
        if isinstance(value, float) and digits is not None:
            return f"{value:.{digits}f}"
        if isinstance(value, float):
            return f"{value:.0f}" if 1000 <= abs(value) < 1e7 else f"{value:.4g}"
        return " ".join(str(value).split())

    header = [str(name).replace("_", " ") for name in frame.columns]
    return [header, *([text(value) for value in row] for row in frame.itertuples(index=False))]


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]|$~])", r"\\\1", text.replace("&", "&amp;").replace("<", "&lt;"))


def as_markdown(frame: pd.DataFrame, digits: int | None = None) -> str:
    """Numbers get so many ``digits`` after the point, or else four significant ones."""
    header, *rows = ([markdown_text(cell) for cell in line] for line in _lines(frame, digits))
    rule = ["--:" if dtype.kind in "iuf" else ":--" for dtype in frame.dtypes]
    return "".join(f"| {' | '.join(line)} |\n" for line in (header, rule, *rows))


def as_latex(frame: pd.DataFrame) -> str:
    """A longtable, which needs the packages booktabs and longtable."""
    lines = _lines(frame)
    long = [max(map(len, column)) > _LONG for column in zip(*lines, strict=True)]
    paragraph = f"p{{{min(0.6 / max(sum(long), 1), 0.3):.2f}\\linewidth}}"
    layout = "".join(
        paragraph if wide else "r" if dtype.kind in "iuf" else "l"
        for wide, dtype in zip(long, frame.dtypes, strict=True)
    )
    header, *rows = (
        " & ".join(cell.translate(str.maketrans(_LATEX)) for cell in line) + r" \\"
        for line in lines
    )
    parts = [
        rf"\begin{{longtable}}{{{layout}}}",
        r"\toprule",
        header,
        r"\midrule",
        r"\endhead",
        *rows,
    ]
    return "\n".join([*parts, r"\bottomrule", r"\end{longtable}", ""])


def as_html(frame: pd.DataFrame) -> str:
    """For the report, which can show a page but only offers a CSV file for download."""
    header, *rows = _lines(frame)
    style = (
        "table{border-collapse:collapse;font:14px sans-serif}td,th{padding:4px"
        " 8px;text-align:left;vertical-align:top}tr{border-bottom:1px solid #ccc}"
    )
    table = pd.DataFrame(rows, columns=header).to_html(index=False, border=0)
    return f'<!DOCTYPE html>\n<meta charset="utf-8">\n<style>{style}</style>\n{table}\n'


def render(inputs: Mapping[str, Any], name: str, frame: str) -> dict[str, bytes]:
    table = inputs[frame]
    return {
        f"{name}.html": as_html(table).encode(),
        f"{name}.csv": as_csv(table),
        f"{name}.md": as_markdown(table).encode(),
        f"{name}.tex": as_latex(table).encode(),
    }

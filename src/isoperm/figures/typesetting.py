"""A frame as CSV, Markdown, HTML and LaTeX. No cell is read as markup."""

import math
import re
from collections.abc import Container, Mapping
from typing import Any

import pandas as pd

from isoperm.figures import latex
from isoperm.figures.looks import Names, model_label, naming, short_label

#: A column with longer cells than this is set as a paragraph.
_LONG = 28
#: A LaTeX table with more lines than this runs over pages.
PAGE_LINES = 40
#: One with more columns than this is set in smaller type.
_MANY_COLUMNS = 6
#: A column that would need more decimals than this is set with powers of ten.
_MOST_DECIMALS = 7
#: The columns that hold keys of the config, each with the function that gives their labels.
_NAMED = {"estimator": short_label, "model": model_label}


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


def as_markdown(frame: pd.DataFrame, digits: int | None = None, right: Container[str] = ()) -> str:
    """Numbers get so many ``digits`` after the point, or else four significant ones.

    They are aligned on the right, as are the columns of text in ``right``.
    """
    header, *rows = ([markdown_text(cell) for cell in line] for line in _lines(frame, digits))
    rule = ["--:" if c.dtype.kind in "iuf" or name in right else ":--" for name, c in frame.items()]
    return "".join(f"| {' | '.join(line)} |\n" for line in (header, rule, *rows))


def _latex_numbers(column: pd.Series) -> list[str]:
    """All with the same decimals: four digits of the largest, and at least two of the least."""
    values = column.astype(float)
    sizes = values[values.abs().between(0, math.inf, "neither")].abs()
    places = 0
    if len(sizes):
        least, largest = (math.floor(math.log10(size)) for size in (sizes.min(), sizes.max()))
        is_rounded = sizes.round(3).equals(sizes)  # and is not to be rounded twice
        places = 3 if is_rounded else max(3 - largest, 1 - least, 0)
    while places and sizes.round(places - 1).equals(sizes.round(places)):
        places -= 1
    is_plain = column.dtype.kind != "f" or (places <= _MOST_DECIMALS and not (sizes >= 1e9).any())
    form = f"z.{places}f" if is_plain else ".2e"
    texts = ("" if math.isnan(x) else f"{x:{form}}".replace("inf", r"\infty") for x in values)
    return [text and latex.mathematics(text) for text in texts]


def as_latex(frame: pd.DataFrame) -> str:
    """Numbers and plain formulas become mathematics, but labels stay as they are."""
    header, *rows = _lines(frame)
    columns, kinds = [], []
    for number, (name, column) in enumerate(frame.items()):
        texts = [row[number] for row in rows]
        if column.dtype.kind in "iuf":
            columns.append(_latex_numbers(column))
            kinds.append("r")
        else:
            columns.append(
                list(map(latex.verbatim if name in _NAMED else latex.with_formulas, texts))
            )
            kinds.append("p" if max(map(len, texts), default=0) > _LONG else "l")
    width = min(0.6 / max(kinds.count("p"), 1), 0.3)
    table = latex.table(
        layout="".join(kinds).replace("p", rf"p{{{width:.2f}\linewidth}}"),
        head=[latex.line(list(map(latex.heading, header))), r"\midrule"],
        body=[latex.line(list(cells)) for cells in zip(*columns, strict=True)],
        is_long=len(rows) > PAGE_LINES or kinds.count("p") > 1,
    )
    small = "{\\scriptsize\\setlength{\\tabcolsep}{2.5pt}\n" + table + "}\n"
    return small if len(kinds) > _MANY_COLUMNS else table


def as_html(frame: pd.DataFrame) -> str:
    """For the report, which can show a page but only offers a CSV file for download."""
    header, *rows = _lines(frame)
    style = (
        "table{border-collapse:collapse;font:14px sans-serif}td,th{padding:4px"
        " 8px;text-align:left;vertical-align:top}tr{border-bottom:1px solid #ccc}"
    )
    table = pd.DataFrame(rows, columns=header).to_html(index=False, border=0)
    return f'<!DOCTYPE html>\n<meta charset="utf-8">\n<style>{style}</style>\n{table}\n'


def render(
    inputs: Mapping[str, Any], name: str, frame: str, names: Names | None = None
) -> dict[str, bytes]:
    """The CSV file keeps the config's keys, and the others have its labels."""
    table = inputs[frame]
    with naming(names, [table]):
        named = [column for column in _NAMED if names and column in table]
        shown = table.assign(**{column: table[column].map(_NAMED[column]) for column in named})
    return {
        f"{name}.html": as_html(shown).encode(),
        f"{name}.csv": as_csv(table),
        f"{name}.md": as_markdown(shown).encode(),
        f"{name}.tex": as_latex(shown).encode(),
    }

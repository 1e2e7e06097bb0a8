"""Write a frame as CSV, and for reading as Markdown, HTML and LaTeX. No cell is read as markup."""

from collections.abc import Mapping
from pkgutil import resolve_name
from typing import Any

import pandas as pd

from isoperm.figures.looks import Names, model_label, naming, short_label
from isoperm.figures.tables import tex, web
from isoperm.figures.tables.frames import table_of
from isoperm.figures.tables.web import markdown_text

#: These columns hold keys of the config. Each has the function that gives their labels.
_NAMED = {"estimator": short_label, "model": model_label}


def as_csv(frame: pd.DataFrame) -> bytes:
    return frame.to_csv(index=False, float_format="%.6g", lineterminator="\n").encode()


def as_markdown(frame: pd.DataFrame, digits: int | None = None) -> str:
    """Set a frame of a user's data, in which nothing is a formula.

    Numbers get so many ``digits`` after the point, or else four significant ones.
    """

    def text(value: Any) -> str:
        if pd.isna(value):
            return ""
        if isinstance(value, float) and digits is not None:
            return f"{value:.{digits}f}"
        if isinstance(value, float):
            return f"{value:.0f}" if 1000 <= abs(value) < 1e7 else f"{value:.4g}"
        return markdown_text(" ".join(str(value).split()))

    header = [markdown_text(str(name).replace("_", " ")) for name in frame.columns]
    rule = ["--:" if column.dtype.kind in "iuf" else ":--" for _, column in frame.items()]
    rows = ([text(value) for value in row] for row in frame.itertuples(index=False))
    return "".join(f"| {' | '.join(line)} |\n" for line in (header, rule, *rows))


def render(
    inputs: Mapping[str, Any], name: str, frame: str, names: Names | None = None, layout: str = ""
) -> dict[str, bytes]:
    """The CSV file keeps every column and the config's keys.

    The other files have the config's labels, and are arranged by the function ``layout``, if any.
    """
    table = inputs[frame]
    with naming(names, [table]):
        named = [column for column in _NAMED if names and column in table]
        shown = table.assign(**{column: table[column].map(_NAMED[column]) for column in named})
    page = resolve_name(layout)(shown) if layout else [table_of(shown)]
    return {
        f"{name}.html": web.as_html(page).encode(),
        f"{name}.csv": as_csv(table),
        f"{name}.md": web.as_markdown(page).encode(),
        f"{name}.tex": tex.as_latex(page).encode(),
    }

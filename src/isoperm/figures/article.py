"""The replication as one article: a template, filled from the published files of the same run."""

import io
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, StrictUndefined

from isoperm.figures import notation
from isoperm.figures.pages import page_body
from isoperm.figures.typesetting import as_markdown


def _number(value: float, digits: int = 2) -> str:
    """Too small a run leaves some numbers undefined."""
    return "n/a" if pd.isna(value) else notation.of_text(f"{value:.{digits}f}")


def _power(value: float) -> str:
    """To one digit, as a multiple of a power of ten."""
    return "n/a" if pd.isna(value) else notation.of_text(f"{value:.0e}")


def _decade(value: float) -> str:
    """The nearest power of ten."""
    return _power(value if pd.isna(value) else 10.0 ** round(math.log10(value)))


def _table(frame: pd.DataFrame, digits: int) -> str:
    return notation.in_markdown(as_markdown(frame, digits))


def write(
    inputs: Mapping[str, Any], files: list[Path], about: dict[str, Any], **facts: Any
) -> dict[str, bytes]:
    """``files`` are the templates of the text and of the page around it.

    ``about`` has each output's caption, rules and code. The ``facts`` are the ``seed``, and the
    paths from the output folder to the workflow's ``root`` and to the package's ``source``.
    """

    def data(name: str) -> pd.DataFrame:
        return pd.read_csv(io.BytesIO(inputs[f"{name}.csv"]), keep_default_na=False, na_values=[""])

    def value(name: str, column: str, **wanted: Any) -> Any:
        frame = data(name)
        found = frame.loc[(frame[list(wanted)] == pd.Series(wanted)).all(axis=1), column]
        return found.iloc[-1] if len(found) else math.nan

    environment = Environment(
        undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True, keep_trailing_newline=True
    )
    environment.filters |= {"number": _number, "power": _power, "decade": _decade}
    environment.filters |= {"text": notation.of_text, "table": _table}
    text, page = (environment.from_string(path.read_text(encoding="utf-8")) for path in files)
    sources = inputs["claim_sources"].fillna("").set_index("claim")
    markdown = text.render(
        data=data, value=value, nan=math.nan, about=about, sources=sources, **facts
    )
    body = page_body(markdown, inputs, html=True)
    return {"article.md": markdown.encode(), "article.html": page.render(body=body).encode()}

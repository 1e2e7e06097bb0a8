"""Write the replication as one article, by filling a template from the same run's files.

The template gives Markdown with formulas in TeX's notation. That becomes HTML with MathML, from
which Typst sets the PDF.
"""

import io
import math
import re
import shutil
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import typst
from jinja2 import Environment, StrictUndefined, Template
from latex2mathml.converter import convert

from isoperm.figures.latex import with_formulas
from isoperm.figures.pages import page_body
from isoperm.figures.tables.paper import table1_grid
from isoperm.figures.tables.web import as_markdown, markdown_text

_FORMULA = re.compile(r"(?<!\\)(\$\$?)([^$]+)\1")


def _number(value: float, digits: int = 2) -> str:
    """Too small a run leaves some numbers undefined."""
    return "n/a" if pd.isna(value) else f"{value:.{digits}f}".replace("-", "\N{MINUS SIGN}")


def _decade(value: float) -> str:
    """Write the nearest power of ten, for use in a formula."""
    return r"\text{n/a}" if pd.isna(value) else f"10^{{{round(math.log10(value))}}}"


def _text(plain: str) -> str:
    """Set a caption or a cell in Markdown, with its formulas and the errors F and R in TeX."""

    def words(part: str) -> str:
        return re.sub(r"(?<![\w'.-])([FR])(?![\w'])", r"$\\mathcal{\1}$", markdown_text(part))

    return with_formulas(plain, words)


def _grid(cells: pd.DataFrame) -> str:
    """Set Table 1 in the paper's layout. Typst reads the page as XML, so every tag must close."""
    return as_markdown([table1_grid(cells)]).replace("<br>", "<br/>")


def _template(path: Path) -> Template:
    environment = Environment(
        undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True, keep_trailing_newline=True
    )
    environment.filters |= {"number": _number, "decade": _decade, "text": _text, "grid": _grid}
    return environment.from_string(path.read_text(encoding="utf-8"))


def _mathml(formula: re.Match[str]) -> str:
    # Browsers leave a space around an operator, but not around the name of a function.
    tex = re.sub(r"\\log\b", r"\\operatorname{log}", formula[2])
    return convert(tex, display="block" if formula[1] == "$$" else "inline")


def _pdf(body: str, layout: Path, inputs: Mapping[str, Any]) -> bytes:
    """Typst sees only the figures and its own fonts, so the machine cannot change the bytes."""
    with TemporaryDirectory() as folder:
        for name in (name for name in inputs if name.endswith(".pdf")):
            Path(folder, name).write_bytes(inputs[name])
        given = {"body": f"<body>{body}</body>"}
        return typst.compile(
            shutil.copy(layout, folder), sys_inputs=given, ignore_system_fonts=True
        )


def write(inputs: Mapping[str, Any], files: list[Path], **facts: Any) -> dict[str, bytes]:
    """``files`` are the template of the text, and the layouts of the web page and of the PDF.

    The ``facts`` are the ``seed``, the leaderboard's ``setting``, the published error at the
    ``largest`` size, each output's caption, rules and code (``about``), and the paths from the
    output folder to the workflow's ``root`` and to the package's ``source``. Only the Markdown
    links to those, since the page and the PDF are read away from the project.
    """

    @cache  # the text is rendered twice, and reads most files many times
    def data(name: str) -> pd.DataFrame:
        return pd.read_csv(io.BytesIO(inputs[f"{name}.csv"]), keep_default_na=False, na_values=[""])

    @cache
    def value(name: str, column: str, **wanted: Any) -> Any:
        frame = data(name)
        found = frame.loc[(frame[list(wanted)] == pd.Series(wanted)).all(axis=1), column]
        return found.iloc[-1] if len(found) else math.nan

    text, page = map(_template, files[:2])
    facts |= {"data": data, "value": value, "inputs": inputs}
    body = page_body(_FORMULA.sub(_mathml, text.render(facts, linked=False)), inputs, html=True)
    return {
        "article.md": text.render(facts, linked=True).encode(),
        "article.html": page.render(body=body).encode(),
        "article.pdf": _pdf(body, files[2], inputs),
    }

"""Set a page of tables in Markdown, with formulas in TeX's notation, and in HTML with MathML."""

import html
import re
from collections.abc import Iterator

from latex2mathml.converter import convert

from isoperm.figures.tables.parts import NEW_LINE, Cases, Formula, Page, Row, Table, Text, joined

_RULES = {"l": ":--", "c": ":-:", "r": "--:"}
_STYLE = """
body { font: 14px sans-serif; margin: 1em }
p { max-width: 60em }
table { border-collapse: collapse; margin: 1em 0 }
td, th { padding: 4px 8px; text-align: left; vertical-align: top }
tr { border-bottom: 1px solid #ccc }
.c { text-align: center }
.r { text-align: right }
math { font-size: 115% }
math[display] { width: fit-content; margin-left: 2em }
mtd { text-align: left }
"""


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]|$~])", r"\\\1", text.replace("&", "&amp;").replace("<", "&lt;"))


def _cases(display: Cases) -> str:
    lines = (rf"{value} & \text{{for }} {condition}" for value, condition in display.cases)
    return "\n".join([rf"{display.left} \begin{{cases}}", " \\\\\n".join(lines), r"\end{cases}"])


def _markdown(text: Text) -> str:
    def piece(one: str) -> str:
        if isinstance(one, Formula):
            return f"${one}$"
        return "<br>" if one == NEW_LINE else markdown_text(one)

    return "".join(map(piece, text.pieces))


def _markdown_tables(table: Table) -> Iterator[str]:
    """No cell can span columns here. So each block is a table, and each head names its group."""
    groups = [heading for heading, span in table.groups for _ in range(span)]
    for head, rows, title in table.blocks:
        if title:
            yield f"**{_markdown(title)}**"
        if groups:
            head = [joined(g, NEW_LINE, h) if g else h for g, h in zip(groups, head, strict=True)]
        lines = [[_markdown(cell) for cell in row] for row in (head, *rows)]
        lines.insert(1, [_RULES[alignment] for alignment in table.alignments[: len(head)]])
        yield "\n".join(f"| {' | '.join(line)} |" for line in lines)


def as_markdown(page: Page) -> str:
    paragraphs: list[str] = []
    for part in page:
        if isinstance(part, Table):
            paragraphs += _markdown_tables(part)
        elif isinstance(part, Cases):
            paragraphs.append(f"$$\n{_cases(part)}\n$$")
        else:
            paragraphs.append(_markdown(part))
    return "\n\n".join(paragraphs) + "\n"


def _mathml(formula: str, display: str = "inline") -> str:
    # Browsers leave a space around an operator, but not around the name of a function.
    return convert(re.sub(r"\\log\b", r"\\operatorname{log}", formula), display=display)


def _html(text: Text) -> str:
    def piece(one: str) -> str:
        if isinstance(one, Formula):
            return _mathml(one)
        return "<br>" if one == NEW_LINE else html.escape(one, quote=False)

    return "".join(map(piece, text.pieces))


def _html_rows(table: Table) -> Iterator[str]:
    def cells(tag: str, row: Row) -> str:
        aligned = zip(table.alignments, row, strict=False)
        return "".join(f'<{tag} class="{side}">{_html(cell)}</{tag}>' for side, cell in aligned)

    if table.groups:
        yield "".join(f'<th class="c" colspan="{n}">{_html(text)}</th>' for text, n in table.groups)
    if common_head := table.common_head:
        yield cells("th", common_head)
    for head, rows, title in table.blocks:
        if title:
            yield f'<td colspan="{len(table.alignments)}"><em>{_html(title)}</em></td>'
        if not common_head:
            yield cells("th", head)
        yield from (cells("td", row) for row in rows)


def as_html(page: Page) -> str:
    """Write a page that stands alone, since Snakemake's report can show that but no CSV file."""
    lines = ["<!DOCTYPE html>", '<meta charset="utf-8">', f"<style>{_STYLE}</style>"]
    for part in page:
        if isinstance(part, Table):
            lines += ["<table>", *(f"<tr>{row}</tr>" for row in _html_rows(part)), "</table>"]
        elif isinstance(part, Cases):
            lines.append(_mathml(_cases(part), "block"))
        else:
            lines.append(f"<p>{_html(part)}</p>")
    return "\n".join([*lines, ""])

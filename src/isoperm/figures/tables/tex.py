"""Set a page of tables in LaTeX, which needs no packages but booktabs and longtable."""

from collections.abc import Iterator

from isoperm.figures import latex
from isoperm.figures.tables import fitting
from isoperm.figures.tables.parts import NEW_LINE, Cases, Formula, Page, Row, Table, Text

#: A table with more lines than this runs over pages.
_PAGE_LINES = 45
_PARAGRAPHS = {"l": r"\raggedright ", "c": r"\centering ", "r": r"\raggedleft "}
#: In a cell that is a paragraph, two backslashes end a line of that cell and not the row.
_END = r" \tabularnewline"
#: No page ends after such a row.
_END_AND_KEEP = _END + "*"


def _text(text: Text) -> str:
    def piece(one: str) -> str:
        if isinstance(one, Formula):
            return f"${one}$"
        return r"\\ " if one == NEW_LINE else latex.verbatim(one)

    return "".join(map(piece, text.pieces))


def _cells(row: Row, table: Table, fit: fitting.Fit) -> str:
    return " & ".join(
        _PARAGRAPHS[alignment] + _text(cell) if wraps and cell else _text(cell)
        for cell, alignment, wraps in zip(row, table.alignments, fit.wraps, strict=False)
    )


def _groups(table: Table) -> Iterator[str]:
    cells, rules, first = [], [], 1
    for heading, span in table.groups:
        cells.append(rf"\multicolumn{{{span}}}{{c}}{{{_text(heading)}}}")
        if heading:
            rules.append(rf"\cmidrule(lr){{{first}-{first + span - 1}}}")
        first += span
    if cells:
        yield from (" & ".join(cells) + _END, "".join(rules))


def _title(title: Text, fit: fitting.Fit) -> str:
    count = len(fit.widths)
    width = sum(fit.widths) + 2 * fit.padding * (count - 1)
    kind = "l" if fitting.points(title, fit.size) <= width else f"p{{{width:.1f}pt}}"
    return rf"\multicolumn{{{count}}}{{{kind}}}{{\raggedright\itshape {_text(title)}}}"


def _body(table: Table, fit: fitting.Fit) -> Iterator[str]:
    has_tall_rows = fit.lines > 2 * sum(len(block.rows) + 1 for block in table.blocks)
    for number, (head, rows, title) in enumerate(table.blocks):
        if number:
            yield r"\midrule"
        if title:
            yield _title(title, fit) + _END_AND_KEEP
        if not table.common_head:
            yield _cells(head, table, fit) + _END_AND_KEEP
        for place, row in enumerate(rows):
            if place and has_tall_rows:
                yield r"\addlinespace"
            yield _cells(row, table, fit) + _END


def _table(table: Table) -> Iterator[str]:
    fit = fitting.fit(table)
    is_long = fit.lines > _PAGE_LINES
    environment = "longtable" if is_long else "tabular"
    kinds = (
        f"p{{{width:.1f}pt}}" if wraps else alignment
        for alignment, width, wraps in zip(table.alignments, fit.widths, fit.wraps, strict=True)
    )
    yield rf"{{\fontsize{{{fit.size}}}{{{fit.size + 2}}}\selectfont"
    yield rf"\setlength{{\tabcolsep}}{{{fit.padding:.1f}pt}}\noindent"
    yield from (rf"\begin{{{environment}}}{{{''.join(kinds)}}}", r"\toprule", *_groups(table))
    if table.common_head:
        yield from (_cells(table.common_head, table, fit) + _END, r"\midrule")
    if is_long:
        yield r"\endhead"
    yield from (*_body(table, fit), r"\bottomrule", rf"\end{{{environment}}}}}")


def _cases(display: Cases) -> Iterator[str]:
    yield rf"\[ \renewcommand{{\arraystretch}}{{1.2}} {display.left} \left\{{ \begin{{array}}{{ll}}"
    yield from (rf"{value} & \mbox{{for }} {condition} \\" for value, condition in display.cases)
    yield r"\end{array} \right. \]"


def as_latex(page: Page) -> str:
    lines: list[str] = []
    for part in page:
        if lines and not isinstance(part, Cases):
            lines.append(r"\par\medskip")
        if isinstance(part, Table):
            lines += _table(part)
        elif isinstance(part, Cases):
            lines += _cases(part)
        else:
            lines.append(rf"\noindent {_text(part)}")
    return "\n".join([*lines, ""])

"""Read CSV, TSV and whitespace-separated text."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, dropwhile, islice, takewhile
from operator import eq
from typing import Any

import pyarrow as pa
from pyarrow import csv as arrow_csv

from isoperm.io.errors import MAX_CELLS, MAX_RECORDS, InputError, require_size
from isoperm.io.table import grid
from isoperm.io.table.cells import clean
from isoperm.io.table.grid import SAMPLE_LINES, Cells, Grid, filled

_NAMES = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "whitespace"}
#: Arrow is the faster parser, but each column costs it as much as thousands of cells.
_ARROW_COLUMNS = 1000
_QUOTED = rb'("[^"\n]*")'
_QUOTED_CELL = re.compile(rb'(?<![^,;\t|\n ])"(?:[^"]++|"")*+"(?![^,;\t|\n ])')
_HEAD_BYTES = 1 << 22


def _head(content: bytes) -> list[str]:
    """Take the first records, each on one line."""
    start = content[: content.find(b"\n", _HEAD_BYTES) + 1 or None]
    if b'"' in start:
        start = _QUOTED_CELL.sub(lambda cell: cell[0].replace(b"\n", b" "), start)
    lines = (line for line in io.BytesIO(start if start.strip() else content) if line.strip())
    return [line.decode() for line in islice(lines, SAMPLE_LINES)]


def _delimiter(head: list[str]) -> str:
    """Guess the delimiter: a mark that most lines have. Among several, CleverCSV chooses."""
    if declared := re.fullmatch(r'"?sep=(.)"?\n', head[0]):  # Excel's own hint
        return declared[1]
    bare = [re.sub(r'"[^"]*"', "", line) for line in head]
    marks = [mark for mark in ",;\t|" if 2 * sum(mark in line for line in bare) >= len(bare)]
    # A header has no decimal commas, so a mark that some lines lack loses to one that all have.
    counts = {mark: sum(mark in line for line in bare) for mark in marks}
    marks = [mark for mark in marks if counts[mark] == max(counts.values())]
    if len(marks) > 1:
        from clevercsv import Detector

        sample = "".join(line[:2000].rstrip("\n") + "\n" for line in head)
        dialect = Detector().detect(sample, delimiters=marks)
        return dialect.delimiter if dialect and dialect.delimiter in marks else marks[-1]
    return marks[0] if marks else " "


def _without_padding(content: bytes, delimiter: str) -> bytes:
    """Drop the spaces that would make empty fields, or hide a field's opening quote."""
    if delimiter != " ":
        padded = re.escape(delimiter).encode() + rb' +(?=")'
        if b'"' not in content or not re.search(padded, content):
            return content
        return re.sub(
            _QUOTED + b"|" + padded, lambda match: match[1] or delimiter.encode(), content
        )
    if b"\t" in content or b"  " in content:
        runs = _QUOTED + rb"|[ \t]+"
        content = re.sub(runs, lambda match: match[1] or b" ", content)
    return content.replace(b" \n", b"\n").replace(b"\n ", b"\n").strip(b" ")


def _parsed(content: bytes, delimiter: str) -> Iterator[tuple[int, int, list[str]]]:
    """Yield each record's first and last line, and its cells."""
    csv.field_size_limit(2**31 - 1)
    text, first = io.TextIOWrapper(io.BytesIO(content), "utf-8", newline=""), 1
    reader = csv.reader(text, delimiter=delimiter)
    for cells in reader:
        yield first, reader.line_num, cells
        first = reader.line_num + 1


def _by_arrow(body: Any, top: list[str], delimiter: str, quoted: bool) -> Cells | None:
    """Parse with Arrow. Returns None unless every line has as many fields as the top one."""

    def on_ragged(row: Any) -> str:
        return "error" if row.text.replace(delimiter, "").strip() else "skip"

    names = [str(number) for number in range(len(top))]
    reading = arrow_csv.ReadOptions(column_names=names, block_size=1 << 24, use_threads=False)
    parsing = arrow_csv.ParseOptions(delimiter=delimiter, newlines_in_values=quoted)
    parsing.invalid_row_handler = on_ragged
    options = {"read_options": reading, "parse_options": parsing}
    texts = arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()))
    try:
        table = arrow_csv.read_csv(pa.BufferReader(body), convert_options=texts, **options)
    except pa.ArrowInvalid:
        return None
    return grid.cells_of_arrow(top, table.columns)


def _top(content: bytes, delimiter: str) -> tuple[int, int, list[str]]:
    """Find the table's first line, below any comments and titles, as ``_parsed`` gives it."""
    lines = dropwhile(lambda r: not r[2], _parsed(content, delimiter))
    sample = list(islice(lines, SAMPLE_LINES))
    plain = (k for k, r in enumerate(sample) if r[2] and not r[2][0].startswith(("# ", "##")))
    sample = sample[next(plain, 0) :]
    start = grid.table_start([cells for _, _, cells in sample])
    first, last, top = sample[start]
    below = [cells for _, _, cells in sample[start + 1 :] if filled(cells)]
    if below and all(len(cells) == len(top) + 1 for cells in below):
        # R leaves the row names out of the header; other programs end each record with a delimiter.
        top = ["", *top] if any(clean(cells[-1]) for cells in below) else [*top, ""]
    elif all(top) and any(len(own) == len(top) + 1 and any(map(eq, own, top)) for own in below):
        top = [*top, ""]  # a record like the others, without their optional last field
    return first, last, top


def read_delimited(name: str, content: bytes, delimiter: str | None) -> Grid:
    delimiter = delimiter or _delimiter(_head(content))
    content = _without_padding(content, delimiter)
    top_line, skipped, top = _top(content, delimiter)
    width, line_count, quoted = len(top), content.count(b"\n"), b'"' in content
    require_size(name, line_count, limit=MAX_RECORDS, unit="lines")
    if not quoted:
        require_size(name, line_count * width, limit=MAX_CELLS, unit="cells")

    def records() -> Iterator[tuple[int, list[str]]]:
        kept = ((line, cells) for line, _, cells in _parsed(content, delimiter) if line > skipped)
        return ((line, cells) for line, cells in kept if len(cells) == width or filled(cells))

    def fitting() -> Iterator[list[str]]:
        for line, cells in records():
            if len(cells) > width and (delimiter == " " or filled(cells[width:])):
                cause = f"line {line}: it has {len(cells)} fields, but line {top_line} has {width}"
                raise InputError(f"{name}, {cause}; is --delimiter needed, or a quote missing?")
            yield cells[:width]

    def locate(line: int) -> str:
        return f"line {next(islice(records(), line - 1, None))[0] if line else top_line}"

    cells = None
    if width <= _ARROW_COLUMNS:
        offset = sum(map(len, islice(io.BytesIO(content), skipped)))
        body = pa.py_buffer(content)[offset:]
        cells = _by_arrow(body, top=top, delimiter=delimiter, quoted=quoted)
        pa.default_memory_pool().release_unused()
    cells = cells or grid.cells_of_lines(name, chain([top], fitting()))
    # An open quote takes in the rest of the file, as one cell of the last line.
    if quoted and content.count(b'"') % 2:
        last = cells.codes.shape[1] - 1
        if any("\n" in text for text in cells.texts[cells.codes[:, last]]):
            raise InputError(f"{name}, {locate(last)}: a quote is opened and never closed")
    kind = f"{_NAMES.get(delimiter, repr(delimiter))}-separated text"
    if top_line == 1:
        return Grid(kind, cells, locate)
    titles = takewhile(lambda record: record[0] < top_line, _parsed(content, delimiter))
    above = next((own for _, _, own in reversed(list(titles)) if filled(own)), [])
    return Grid(f"{kind}, from line {top_line}", cells, locate, above=list(map(clean, above)))

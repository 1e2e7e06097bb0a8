"""CSV, TSV and whitespace-separated text."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

import pyarrow as pa
from pyarrow import csv as arrow_csv

from isoperm.io.cells import Column, clean
from isoperm.io.grid import Grid, filled, table_start
from isoperm.io.source import MAX_CELLS, MAX_RECORDS, InputError, require_size

_NAMES = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "whitespace"}
_SAMPLE_LINES = 60
_QUOTED = rb'("[^"\n]*")'


def _head(content: bytes) -> list[str]:
    lines = (line for line in io.BytesIO(content) if line.strip())
    return [line.decode() for line in islice(lines, _SAMPLE_LINES)]


def _delimiter(head: list[str]) -> str:
    """A mark that stands in most lines. If several do, CleverCSV chooses among them."""
    if declared := re.fullmatch(r'"?sep=(.)"?\n', head[0]):  # Excel's own hint
        return declared[1]
    bare = [re.sub(r'"[^"]*"', "", line) for line in head]
    marks = [mark for mark in ",;\t|" if 2 * sum(mark in line for line in bare) >= len(bare)]
    # A header has no decimal commas, so a mark that some lines lack loses to one that all have.
    counts = {mark: sum(mark in line for line in bare) for mark in marks}
    marks = [mark for mark in marks if counts[mark] == max(counts.values())]
    if len(marks) > 1:
        from clevercsv import Detector

        dialect = Detector().detect(
            "".join(line[:2000].rstrip("\n") + "\n" for line in head), delimiters=marks
        )
        return dialect.delimiter if dialect and dialect.delimiter in marks else marks[-1]
    return marks[0] if marks else " "


def _without_padding(content: bytes, delimiter: str) -> bytes:
    """Drop the spaces that would make empty fields, or hide a field's opening quote."""
    if delimiter != " ":
        padded = re.escape(delimiter).encode() + rb' +(?=")'
        if not re.search(padded, content):
            return content
        return re.sub(
            _QUOTED + b"|" + padded, lambda match: match[1] or delimiter.encode(), content
        )
    if b"\t" in content or b"  " in content:
        runs = _QUOTED + rb"|[ \t]+"
        content = re.sub(runs, lambda match: match[1] or b" ", content)
    return content.replace(b" \n", b"\n").replace(b"\n ", b"\n").strip(b" ")


def _parsed(content: bytes, delimiter: str) -> Iterator[tuple[int, int, list[str]]]:
    """Each record's first and last line, and its cells. Slow: for a sample, or for errors."""
    csv.field_size_limit(2**31 - 1)
    reader = csv.reader(
        io.TextIOWrapper(io.BytesIO(content), "utf-8", newline=""), delimiter=delimiter
    )
    first = 1
    for cells in reader:
        yield first, reader.line_num, cells
        first = reader.line_num + 1


def read_delimited(name: str, content: bytes, delimiter: str | None) -> Grid:
    delimiter = delimiter or _delimiter(_head(content))
    content = _without_padding(content, delimiter)
    sample = list(islice((r for r in _parsed(content, delimiter) if r[2]), _SAMPLE_LINES))
    comments = next((k for k, r in enumerate(sample) if not r[2][0].startswith(("# ", "##"))), 0)
    sample = sample[comments:]
    start = table_start([cells for _, _, cells in sample])
    top_line, skipped, top = sample[start]
    below = [cells for _, _, cells in sample[start + 1 :] if filled(cells)]
    if below and all(len(cells) == len(top) + 1 for cells in below):
        # R leaves the row names out of the header; other programs end each record with a delimiter.
        top = ["", *top] if any(clean(cells[-1]) for cells in below) else [*top, ""]
    width = len(top)
    require_size(name, content.count(b"\n"), MAX_RECORDS, "lines")
    if b'"' not in content:
        require_size(name, content.count(b"\n") * width, MAX_CELLS, "cells")

    def records() -> Iterator[tuple[int, list[str]]]:
        kept = ((line, cells) for line, _, cells in _parsed(content, delimiter) if line > skipped)
        return ((line, cells) for line, cells in kept if len(cells) == width or filled(cells))

    def on_ragged(row: Any) -> str:
        return "error" if row.text.replace(delimiter, "").strip() else "skip"

    stream = io.BytesIO(content)
    offset = sum(map(len, islice(stream, skipped)))
    names = [str(number) for number in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(pa.py_buffer(content)[offset:] if offset < len(content) else b"\n"),
            arrow_csv.ReadOptions(column_names=names, block_size=1 << 24, use_threads=False),
            arrow_csv.ParseOptions(
                delimiter=delimiter,
                newlines_in_values=b'"' in content,
                invalid_row_handler=on_ragged,
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid as error:
        for line, cells in records():
            if len(cells) != width:
                hint = (
                    "is a quote left open"
                    if any("\n" in cell for cell in cells)
                    else "is --delimiter needed, or a quote missing"
                )
                raise InputError(
                    f"{name}, line {line}: it has {len(cells)} field(s), but line {top_line} has"
                    f" {width}; {hint}?"
                ) from None
        raise InputError(
            f"{name}: cannot be read as a table: {str(error).splitlines()[0]}"
        ) from None

    def locate(record: int) -> str:
        return f"line {top_line if record < 0 else next(islice(records(), record, None))[0]}"

    if (
        table.num_rows
        and table.column(width - 1)[-1].as_py().count("\n")
        and content.count(b'"') % 2
    ):
        raise InputError(
            f"{name}, {locate(table.num_rows - 1)}: a quote is opened and never closed"
        )
    kind = f"{_NAMES.get(delimiter, repr(delimiter))}-separated text"
    kind += f", from line {top_line}" if top_line > 1 else ""
    return Grid(
        kind,
        [clean(cell) for cell in top],
        [arrow_column(column) for column in table.columns],
        locate,
    )


def arrow_column(column: Any) -> Column:
    encoded = column.dictionary_encode(null_encoding="encode").combine_chunks()
    return Column.encoded(encoded.dictionary.to_pylist(), encoded.indices.to_numpy())

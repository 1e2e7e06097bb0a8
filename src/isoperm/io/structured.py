"""xlsx, Parquet, JSON Lines, and the nested YAML of one public data set."""

import io
import json
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

import pyarrow as pa

from isoperm.io.cells import Column, clean
from isoperm.io.delimited import arrow_column
from isoperm.io.grid import Grid, filled, table_start
from isoperm.io.source import MAX_BYTES, MAX_CELLS, MAX_RECORDS, InputError, require_size


def read_xlsx(name: str, content: bytes, sheet: str | None) -> Grid:
    import openpyxl  # slow to import

    try:
        unpacked = sum(
            member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist()
        )
        require_size(name, unpacked, MAX_BYTES, "bytes when unpacked")
        sheets = {}
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            for page in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True):
                page.reset_dimensions()  # some programs record them wrongly
                if sheet == page.title or (sheet is None and page.sheet_state == "visible"):
                    numbered = enumerate(page.iter_rows(values_only=True), start=1)
                    sheets[page.title] = [(number, row) for number, row in numbered if filled(row)]
    except InputError:
        raise
    except Exception as error:  # openpyxl lets the errors of zipfile and of XML parsers through
        raise InputError(f"{name}: cannot be read as xlsx: {error}") from None
    sheets = {title: rows for title, rows in sheets.items() if rows}
    if len(sheets) > 1:
        raise InputError(
            f"{name}: it has the sheets {', '.join(map(repr, sheets))}; choose one with --sheet"
        )
    if not sheets:
        raise InputError(f"{name}: it has no sheet {f'named {sheet!r} ' if sheet else ''}with data")
    ((title, rows),) = sheets.items()
    width = max(len(row) for _, row in rows)
    lines = [(*row, *[None] * (width - len(row))) for _, row in rows]
    start = table_start(lines[:60])
    columns = [Column.of([line[k] for line in lines[start + 1 :]]) for k in range(width)]
    return Grid(
        f"xlsx, sheet {title!r}",
        list(map(clean, lines[start])),
        columns,
        lambda k: f"row {rows[start + 1 + k][0]}",
    )


def read_parquet(name: str, content: bytes) -> Grid:
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(pa.BufferReader(content))
        require_size(name, file.metadata.num_rows, MAX_RECORDS, "rows")
        require_size(name, file.metadata.num_rows * file.metadata.num_columns, MAX_CELLS, "cells")
        table = file.read()
    except (pa.ArrowException, OSError) as error:
        raise InputError(
            f"{name}: cannot be read as Parquet: {str(error).splitlines()[0]}"
        ) from None
    # pandas stores its index last, where a table has it first.
    index = [
        c
        for c in (table.schema.pandas_metadata or {}).get("index_columns", [])
        if isinstance(c, str)
    ]
    names = sorted(
        (field.name for field in table.schema if not pa.types.is_nested(field.type)),
        key=lambda c: c not in index,
    )
    plain = (
        c.cast(c.type.value_type) if pa.types.is_dictionary(c.type) else c
        for c in table.select(names).columns
    )
    columns = [arrow_column(c.cast(pa.string()) if pa.types.is_null(c.type) else c) for c in plain]
    header = ["" if column.startswith("__index_level_") else clean(column) for column in names]
    return Grid(
        "Parquet",
        header,
        columns,
        lambda k: "the header" if k < 0 else f"row {k + 1}",
        has_header=True,
    )


def _from_objects(name: str, kind: str, objects: Iterable[tuple[str, Any]]) -> Grid:
    """One line for each object. An inner object, such as a subject's responses, is spread out."""
    cells: dict[str, list[Any]] = {}
    places: list[str] = []
    inner: set[str] = set()
    for number, (place, entry) in enumerate(objects):
        if not isinstance(entry, dict):
            raise InputError(f"{name}, {place}: expected an object with named fields")
        places.append(place)
        for key, value in entry.items():
            inner |= value.keys() if isinstance(value, dict) else set()
            for field, cell in value.items() if isinstance(value, dict) else [(key, value)]:
                field = f"{key}.{field}" if isinstance(value, dict) and field in entry else field
                column = cells.setdefault(field, [])
                column.extend([None] * (number - len(column)))
                column[number:] = [cell]
        require_size(name, len(places) * len(cells), MAX_CELLS, "cells or more")
    names = sorted(cells, key=lambda field: field in inner)
    columns = [
        Column.of(cells[field] + [None] * (len(places) - len(cells[field]))) for field in names
    ]
    return Grid(
        kind, list(map(clean, names)), columns, lambda k: places[max(k, 0)], has_header=True
    )


def read_json_lines(name: str, content: bytes) -> Grid:
    """Also one JSON array of objects. Numbers keep their spelling, since they may be ids."""
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)

    def decoded(number: int, text: bytes) -> Any:
        try:
            return decoder.decode(text.decode())
        except json.JSONDecodeError as error:
            raise InputError(
                f"{name}, line {number + error.lineno - 1}: not valid JSON: {error.msg}"
            ) from None
        except RecursionError:
            raise InputError(f"{name}, line {number}: the JSON is nested too deeply") from None

    def objects() -> Iterator[tuple[str, Any]]:
        if content.lstrip().startswith(b"["):
            return (
                (f"entry {number}", entry)
                for number, entry in enumerate(decoded(1, content), start=1)
            )
        lines = enumerate(io.BytesIO(content), start=1)
        return (
            (f"line {number}", decoded(number, line.strip()))
            for number, line in lines
            if line.strip()
        )

    return _from_objects(name, "JSON Lines", objects())


def read_yaml(name: str, content: bytes) -> Grid:
    """A mapping from rows to their responses, or from items to their gold answers."""
    import yaml

    try:
        mapping = yaml.load(content, yaml.BaseLoader)  # every value stays text
    except yaml.YAMLError as error:
        raise InputError(f"{name}: not valid YAML: {' '.join(str(error).split())}") from None
    if not isinstance(mapping, dict):
        raise InputError(f"{name}: expected a YAML mapping")
    return _from_objects(
        name,
        "YAML",
        ((f"key {key}", {"id": key, "truth": value}) for key, value in mapping.items()),
    )

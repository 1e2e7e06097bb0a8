"""Read Excel workbooks."""

import io
import warnings

from isoperm.io.errors import MAX_RECORDS, InputError, listing, require_size
from isoperm.io.table.cells import clean
from isoperm.io.table.grid import SAMPLE_LINES, Grid, cells_of_lines, filled, table_start


def read_xlsx(name: str, content: bytes, sheet: str | None) -> Grid:
    import openpyxl  # slow to import

    try:
        sheets = {}
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            for page in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True):
                page.reset_dimensions()  # some programs record them wrongly
                if sheet == page.title or (sheet is None and page.sheet_state == "visible"):
                    numbered = enumerate(page.iter_rows(values_only=True), start=1)
                    sheets[page.title] = [(number, row) for number, row in numbered if filled(row)]
    except Exception as error:  # openpyxl lets the errors of zipfile and of XML parsers through
        raise InputError(f"{name}: cannot be read as xlsx: {error}") from None
    sheets = {title: rows for title, rows in sheets.items() if rows}
    # A sheet with a single column holds remarks, if another holds a table.
    sheets = {
        title: rows for title, rows in sheets.items() if any(filled(row) > 1 for _, row in rows)
    } or sheets
    if len(sheets) > 1:
        raise InputError(f"{name}: it has the sheets {listing(sheets)}; choose with --sheet")
    if not sheets:
        raise InputError(f"{name}: it has no sheet {f'named {sheet!r} ' if sheet else ''}with data")
    ((title, rows),) = sheets.items()
    width = max(len(row) for _, row in rows)
    require_size(name, width * len(rows), limit=MAX_RECORDS, unit="cells")
    by_number = {number: (*row, *[None] * (width - len(row))) for number, row in rows}
    first = rows[0][0]
    first += table_start([by_number.get(first + k, ()) for k in range(SAMPLE_LINES)])
    numbers = [number for number in by_number if number >= first]
    cells = cells_of_lines(name, (list(map(clean, by_number[number])) for number in numbers))
    return Grid(f"xlsx, sheet {title!r}", cells, lambda line: f"row {numbers[line]}")

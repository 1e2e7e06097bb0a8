"""Read Parquet files."""

import pyarrow as pa

from isoperm.io.errors import MAX_CELLS, MAX_RECORDS, InputError, require_size
from isoperm.io.table.grid import Grid, cells_of_arrow


def read_parquet(name: str, content: bytes) -> Grid:
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(pa.BufferReader(content))
        rows, width = file.metadata.num_rows, file.metadata.num_columns
        require_size(name, rows, limit=MAX_RECORDS, unit="rows")
        require_size(name, rows * width, limit=MAX_CELLS, unit="cells")
        table = file.read()
    except (pa.ArrowException, OSError) as error:
        cause = str(error).splitlines()[0]
        raise InputError(f"{name}: cannot be read as Parquet: {cause}") from None
    # pandas stores its index last, where a table has it first.
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    names = [field.name for field in table.schema if not pa.types.is_nested(field.type)]
    names.sort(key=lambda column: column not in index)
    stored = table.select(names).columns
    plain = (c.cast(c.type.value_type) if pa.types.is_dictionary(c.type) else c for c in stored)
    columns = [c.cast(pa.string()) if pa.types.is_null(c.type) else c for c in plain]
    if not columns:
        raise InputError(f"{name}: it has no column of plain values")
    header = ["" if column.startswith("__index_level_") else column for column in names]
    return Grid(
        kind="Parquet",
        cells=cells_of_arrow(header, columns),
        locate=lambda line: f"row {line}" if line else "the header",
        has_header=True,
    )

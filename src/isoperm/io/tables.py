"""A user's file as a table of texts, whatever its format."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from isoperm.io.cells import Column, decimal_mark, key_of, number_of
from isoperm.io.delimited import read_delimited
from isoperm.io.grid import Grid
from isoperm.io.source import InputError, as_utf8, read_bytes
from isoperm.io.structured import read_json_lines, read_parquet, read_xlsx, read_yaml

__all__ = ["Format", "InputError", "Table", "read_table"]

_WEIGHTS = ("weight", "weights", "count", "frequency", "freq")


@dataclass(frozen=True)
class Format:
    """What the user has said about a file. None is left to be found out."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    header: bool | None = None


@dataclass(frozen=True)
class Table:
    name: str
    grid: Grid
    format: Format
    header: list[str]
    columns: list[Column]
    #: The grid's number for each record, since empty lines are dropped.
    origins: NDArray[np.int32]

    def error(self, cause: str, record: int | None = None) -> InputError:
        """An error about one record or, by default, about the header."""
        place = self.grid.locate(-1 if record is None else int(self.origins[record]))
        return InputError(f"{self.name}, {place}: {cause}")

    def without_header(self) -> "Table":
        """The first line is data too, and the columns are called 1, 2, ..."""
        columns = [
            Column.encoded([top, *column.texts], np.concatenate([[0], column.codes + 1]))
            for top, column in zip(self.header, self.columns, strict=True)
        ]
        header = [str(number + 1) for number in range(len(columns))]
        return replace(
            self, header=header, columns=columns, origins=np.append(np.int32(-1), self.origins)
        )

    def take(self, records: Any) -> "Table":
        return replace(
            self,
            columns=[column.take(records) for column in self.columns],
            origins=self.origins[records],
        )

    def listing(self) -> str:
        return ", ".join(repr(name[:30]) for name in self.header[:10]) + (
            ", ..." if len(self.header) > 10 else ""
        )

    def find(
        self,
        role: str,
        chosen: Mapping[str, str],
        usual: Collection[str],
        taken: Collection[int | None] = (),
    ) -> int | None:
        """The column that a flag names or, without one, the only one with a usual name."""
        flag = "--" + role.replace("_", "-")
        if (wanted := chosen.get(role)) is not None:
            found = [k for k, name in enumerate(self.header) if name == wanted]
            found = found or [
                k for k, name in enumerate(self.header) if key_of(name) == key_of(wanted)
            ]
            if not found and wanted.isdecimal() and 1 <= int(wanted) <= len(self.header):
                found = [int(wanted) - 1]
            if not found:
                raise self.error(
                    f"there is no column {wanted!r} for {flag}; the columns are {self.listing()}"
                )
            if found[0] in taken:
                raise self.error(f"{flag} names the column {wanted!r}, which has another role")
        else:
            named = {key_of(name) for name in chosen.values()}
            found = [
                k
                for k, name in enumerate(self.header)
                if key_of(name) in usual and key_of(name) not in named and k not in taken
            ]
        if len(found) > 1:
            names = " or ".join(repr(self.header[k]) for k in found[:4])
            raise self.error(
                f"{names} could be the {role.replace('_', ' ')}; choose with {flag} NAME (or the"
                " column's number)"
            )
        return found[0] if found else None

    def labels(self, position: int) -> pd.Categorical:
        column = self.columns[position]
        if "" in column.texts:
            raise self.error(
                f"the name in column {self.header[position]!r} is empty",
                int(column.where(lambda t: not t).argmax()),
            )
        return column.labels()

    def numbers(
        self, positions: Sequence[int], meanings: Mapping[str, float], advice: str = ""
    ) -> list[NDArray[np.float64]]:
        """Columns as numbers, with NaN where unobserved. ``meanings`` maps words, in lower case."""
        texts = {text for position in positions for text in self.columns[position].texts}
        decimal = self.format.decimal or decimal_mark(list(texts))
        values = {
            text: meanings.get(text.casefold(), number_of(text, decimal or ".")) for text in texts
        }

        def problem(text: str) -> str:
            value = values[text]
            if value is None:
                option = f"--map {shell_word(text + '=1')} (or =0, =NA)"
                return "is not a number" + (advice or f" or a known word; explain it with {option}")
            if decimal is None and "," in text and text.casefold() not in meanings:
                return "could have a decimal comma or thousands; give --decimal , or --decimal ."
            return (
                "is not finite, or is beyond 1e100"
                if math.isinf(value) or abs(value) > 1e100
                else ""
            )

        if bad := {text for text in texts if problem(text)}:
            record, position = min(
                (int(self.columns[k].where(bad.__contains__).argmax()), k)
                for k in positions
                if not bad.isdisjoint(self.columns[k].texts)
            )
            text = self.columns[position][record]
            raise self.error(
                f"{text[:60]!r} in column {self.header[position]!r} {problem(text)}", record
            )
        return [
            np.array([values[text] for text in self.columns[k].texts], np.float64)[
                self.columns[k].codes
            ]
            for k in positions
        ]

    def weights(
        self, chosen: Mapping[str, str], taken: Collection[int | None]
    ) -> tuple[NDArray[np.float64] | None, str]:
        """The column that says how many times each record counts, and some words on it."""
        position = self.find("weight", chosen, _WEIGHTS, taken)
        if position is None:
            return None, ""
        (weights,) = self.numbers([position], {}, ", as a weight must be")
        if not (weights >= 0).all():
            raise self.error(
                f"the weight in column {self.header[position]!r} is missing or negative",
                int((weights >= 0).argmin()),
            )
        return weights, f", weight = {self.header[position]!r}"


def shell_word(text: str) -> str:
    return text if re.fullmatch(r"[\w=.+-]+", text) else '"' + " ".join(text[:60].split()) + '"'


def _read_grid(path: str, given: Format) -> tuple[str, Grid]:
    name, content = read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        return name, read_xlsx(name, content, given.sheet)
    if content.startswith(b"PAR1") and (content.endswith(b"PAR1") or b"\0" in content[:4096]):
        return name, read_parquet(name, content)
    content, encoding = as_utf8(name, content, given.encoding)
    if not content or content.isspace():
        raise InputError(f"{name}: the file is empty")
    if path.lower().endswith((".yaml", ".yml")):
        grid = read_yaml(name, content)
    elif re.match(rb'\s*(\[\s*)?\{\s*"', content) or path.lower().endswith(
        (".jsonl", ".ndjson", ".json")
    ):
        grid = read_json_lines(name, content)
    else:
        grid = read_delimited(name, content, given.delimiter)
    return name, replace(grid, kind=grid.kind + encoding)


def read_table(path: str, given: Format | None = None) -> Table:
    """Read a file, or ``-`` for standard input. Its first line is taken as the header for now."""
    given = given or Format()
    name, grid = _read_grid(path, given)
    if not any(grid.top):
        raise InputError(f"{name}: the file has no data")
    kept = [k for k, column in enumerate(grid.columns) if grid.top[k] or any(column.texts)]
    columns = [grid.columns[k] for k in kept]
    used = np.zeros(len(columns[0]), bool)
    for column in columns:
        used |= column.where(bool)
    table = Table(
        name,
        grid,
        given,
        [grid.top[k] for k in kept],
        columns,
        np.arange(len(used), dtype=np.int32),
    )
    table = table if used.all() else table.take(used)
    return table.without_header() if given.header is False and not grid.has_header else table

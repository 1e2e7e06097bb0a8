"""Print notes and progress on stderr, and a table or CSV on stdout."""

import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import pandas as pd
from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from isoperm.io.errors import InputError

_TEXTS = ("name", "item", "label")


class Voice(Progress):
    """A voice shows the work's stage and notes on stderr, and keeps the notes for a summary."""

    def __init__(self) -> None:
        parts = SpinnerColumn(), TextColumn("{task.description}"), TimeElapsedColumn()
        console = Console(stderr=True, soft_wrap=True)
        super().__init__(*parts, console=console, transient=True, disable=not sys.stderr.isatty())
        self.stage = self.add_task("reading")
        self.said: list[str] = []

    def say(self, *lines: str) -> None:
        for line in lines:
            self.console.print(Text(line))
        self.said.extend(lines)

    @contextmanager
    def fitting(self, files: Sequence[str]) -> Iterator[None]:
        """Pass on the library's warnings, and let its errors name the files."""
        self.update(self.stage, description="fitting")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            try:
                yield
            except ValueError as error:
                raise InputError(f"{', '.join(files)}: {error}") from None
        self.say(*dict.fromkeys(f"warning: {warning.message}" for warning in caught))

    @contextmanager
    def reporting(self, stage: str) -> Iterator[None]:
        """Silence the warnings that a report's fits would repeat. Only one about fonts is new."""
        self.update(self.stage, description=stage)
        with warnings.catch_warnings(record=True, action="ignore") as caught:
            warnings.filterwarnings("always", "no installed font")
            yield
        self.say(*(f"warning: {warning.message}" for warning in caught[:1]))


def _cell(value: object) -> Text:
    if isinstance(value, float):
        value = "" if pd.isna(value) else f"{value:.4g}" if abs(value) > 1 else f"{value:.3f}"
    return Text("".join(c if c.isprintable() else " " for c in str(value)))


def print_table(frame: pd.DataFrame, for_people: Callable[[pd.DataFrame], pd.DataFrame]) -> None:
    """Print a table on a terminal.

    In a pipe, write CSV with the names exactly as they were read.
    """
    if not sys.stdout.isatty():
        text = frame.to_csv(index=False, float_format="%.10g", lineterminator="\n")
        sys.stdout.buffer.write(text.encode())
        sys.stdout.buffer.flush()
        return
    frame, table, console = for_people(frame), Table(box=None), Console()
    widths = [max(_cell(value).cell_len for value in [name, *frame[name]]) for name in frame]
    if sum(widths) + 2 * len(widths) > console.width:  # the names would be cut short
        frame = frame.drop(columns=["low", "high"], errors="ignore")
    for name in frame.columns:
        table.add_column(_cell(name), justify="left" if name in _TEXTS else "right")
    for row in frame.itertuples(index=False):
        table.add_row(*map(_cell, row))
    console.print(table)

"""``isoperm fit`` and ``isoperm rank``: from a file to a ranking."""

import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.table import Table as TerminalTable
from rich.text import Text

from isoperm.catalogue import METHODS
from isoperm.io import writing
from isoperm.io.errors import InputError
from isoperm.io.options import Options
from isoperm.io.reading import read_comparisons, read_responses
from isoperm.ranking.fitting import fit
from isoperm.validation import require_choice


@dataclass(frozen=True)
class Request:
    files: list[str]
    comparisons: bool
    options: Options
    method: str
    seed: int
    out: Path | None


def _analyse(
    request: Request, say: Callable[[str], None], stage: Callable[[str], None]
) -> pd.DataFrame | None:
    stage("reading")
    read = read_comparisons if request.comparisons else read_responses
    records, notes = read(request.files, request.options)
    for note in notes:
        say(note)
    stage("fitting")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            observations = records.observations()
            result = fit(observations, request.method, request.seed)
            ranking = result.ranking
        except ValueError as error:
            raise InputError(f"{', '.join(request.files)}: {error}") from None
    cautions = [str(warning.message) for warning in caught]
    cautions += (
        [] if result.converged else ["the fit did not converge, so its ranking is approximate"]
    )
    for caution in cautions:
        say(f"warning: {caution}")
    if request.out is None:
        return ranking

    from isoperm.cli.report import report_files  # the plotting libraries are slow to import

    stage("cross-validating and drawing")
    with warnings.catch_warnings(
        action="ignore"
    ):  # the same ones again, and fonts that lack a glyph
        files, verdict = report_files(
            records=records,
            observations=observations,
            result=result,
            seed=request.seed,
            notes=notes + cautions,
        )
    writing.write_folder(request.out, files)
    say(verdict)
    say(f"wrote {', '.join(files)} to {request.out}")
    return None


def _print(ranking: pd.DataFrame) -> None:
    """A table on a terminal. In a pipe, CSV with the names exactly as they were read."""
    if not sys.stdout.isatty():
        sys.stdout.buffer.write(
            ranking.to_csv(index=False, float_format="%.10g", lineterminator="\n").encode()
        )
        sys.stdout.buffer.flush()
        return
    table = TerminalTable("rank", "95% interval", "name", "score", "observations", box=None)
    several = ranking["component"].nunique() > 1
    if several:
        table.add_column("component")
    for column in table.columns:
        column.justify = "left" if column.header == "name" else "right"
    row: Any
    for row in ranking.itertuples():
        name = Text("".join(c if c.isprintable() else " " for c in str(row.name)))
        cells = [
            f"{row.score:.4g}" if abs(row.score) > 1 else f"{row.score:.3f}",
            f"{row.observations:.10g}",
        ]
        table.add_row(
            str(row.rank),
            f"{row.rank_low}-{row.rank_high}",
            name,
            *cells,
            *[str(row.component)] * several,
        )
    Console().print(table)


def run(request: Request) -> None:
    require_choice(request.method, "--method", METHODS)
    if request.out is not None:
        writing.check_folder(request.out, [*request.files, *filter(None, [request.options.gold])])
    parts = SpinnerColumn(), TextColumn("{task.description}"), TimeElapsedColumn()
    console = Console(stderr=True, soft_wrap=True)
    with Progress(
        *parts, console=console, transient=True, disable=not sys.stderr.isatty()
    ) as progress:
        task = progress.add_task("")
        ranking = _analyse(
            request,
            lambda line: console.print(Text(line)),
            lambda name: progress.update(task, description=name),
        )
    if ranking is not None:
        _print(ranking)

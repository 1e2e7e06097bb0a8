"""``isoperm fit`` and ``isoperm rank``: from a file to a ranking."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from isoperm.catalogue import METHODS
from isoperm.cli.advice import Command, read_or_advise
from isoperm.cli.console import Voice, print_table, ranking_for_people, speaking
from isoperm.io import writing
from isoperm.ranking.analysis import Analysis
from isoperm.ranking.inversions import inversion_note
from isoperm.validation import require_choice


@dataclass(frozen=True)
class Request:
    command: Command
    method: str
    seed: int
    simultaneous: bool
    out: Path | None


def _analyse(request: Request, voice: Voice) -> pd.DataFrame | None:
    records, notes = read_or_advise(request.command)
    voice.say(*notes)
    with voice.fitting(request.command.given["files"]):
        analysis = Analysis(
            records, method=request.method, seed=request.seed, simultaneous=request.simultaneous
        )
        ranking = analysis.ranking
    if not analysis.fit.converged:
        voice.say("warning: the fit did not converge, so its ranking is approximate")
    if note := inversion_note(analysis.observations, ranking):
        voice.say(note)
    if request.out is None:
        return ranking

    from isoperm.cli.report import report_files  # the plotting libraries are slow to import

    with voice.reporting("checking, cross-validating and drawing"):
        files, verdicts = report_files(analysis, voice.said)
    voice.say(*verdicts, writing.write_folder(request.out, files))
    return None


def run(request: Request) -> None:
    require_choice(request.method, "--method", METHODS)
    if request.out is not None:
        writing.check_folder(request.out, request.command.inputs)
    with speaking() as voice:
        ranking = _analyse(request, voice)
    if ranking is not None:
        print_table(ranking, ranking_for_people)

"""``isoperm fit`` and ``isoperm rank`` read a file and print a ranking."""

from isoperm.catalogue import METHODS
from isoperm.cli.command import Command
from isoperm.cli.console import Voice, print_table
from isoperm.cli.refusal import read_or_refuse
from isoperm.io import writing
from isoperm.ranking.analysis import Analysis
from isoperm.ranking.inversions import inversion_note
from isoperm.report.tables import ranking_for_people
from isoperm.validation import require_choice


def analyse(command: Command) -> None:
    method, seed, out = command.given["method"], command.given["seed"], command.given["out"]
    require_choice(method, "--method", METHODS)
    if out is not None:
        writing.check_folder(out, command.inputs)
    with Voice() as voice:
        records, notes = read_or_refuse(command)
        voice.say(*notes)
        with voice.fitting(command.given["files"]):
            analysis = Analysis(
                records, method=method, seed=seed, simultaneous=command.given["simultaneous"]
            )
            ranking = analysis.ranking
        if not analysis.fit.converged:
            voice.say("warning: the fit did not converge, so its ranking is approximate")
        if note := inversion_note(analysis.observations, ranking):
            voice.say(note)
        if out is not None:
            # The plotting libraries are slow to import.
            from isoperm.report.rankings import report_files

            with voice.reporting("checking, cross-validating and drawing"):
                files, verdicts = report_files(analysis, voice.said)
            voice.say(*verdicts, writing.write_folder(out, files))
            return
    print_table(ranking, ranking_for_people)

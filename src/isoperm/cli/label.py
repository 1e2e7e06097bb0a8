"""``isoperm label``: from a crowd's raw labels to each item's class."""

from dataclasses import replace

import pandas as pd

from isoperm.cli.advice import read_or_advise
from isoperm.cli.command import Command
from isoperm.cli.console import Voice, print_table, ranking_for_people
from isoperm.io import writing
from isoperm.io.apply.labels import Labels
from isoperm.labelling.labels import SURE, Labelling, fit_crowd

#: Overruling the majority on more of the items than this deserves a warning.
_MANY_OVERRULED = 0.2


def _findings(crowd: Labelling, table: pd.DataFrame) -> list[str]:
    votes, overruled = table["votes"], int(crowd.overruled().sum())
    lines = [
        f"{votes.sum():,.10g} labels in {len(crowd.classes):,} classes, from"
        f" {len(crowd.workers):,} workers on {len(table):,} items;"
        f" {(crowd.votes.gold >= 0).sum():,} have a gold answer,"
        f" {(table['probability'] < SURE).sum():,} are less than {SURE:.0%} sure, and"
        f" {overruled:,} go against the majority"
    ]
    if empty := int(table["label"].isna().sum()):
        lines.append(f"warning: {empty} item(s) have no votes, and so no label")
    if votes.max() <= 1:
        lines.append("warning: no item has two votes, so the workers cannot check each other")
    if overruled > max(_MANY_OVERRULED * len(table), 5):
        lines.append(
            "warning: the majority is overruled often. That is right if many workers guess, and"
            " wrong if some copy each other; check a few of those items"
        )
    return lines


def _report(crowd: Labelling, given: Labels, *, seed: int, notes: list[str]) -> dict[str, bytes]:
    # The plotting libraries are slow to import.
    from isoperm.figures.intervals import ranks_with_intervals
    from isoperm.figures.summary import ends_of, how_read, summary_files
    from isoperm.figures.typesetting import as_markdown
    from isoperm.ranking.analysis import Analysis

    marks = replace(crowd.marks(), names=given.names)
    workers = Analysis(marks, method="refined", seed=seed, simultaneous=False)
    review = crowd.review()
    sheets = {"labels": crowd.table(), "review": review, "ranking": workers.ranking}
    sheets |= workers.class_rankings()
    alert, reading = how_read(notes, f"`label`, seed {seed}")
    lines = [
        "# Summary",
        *alert,
        "## Items most worth another look",
        f"`review.csv` lists {len(review):,}, the most doubtful first.",
        *([as_markdown(review.head(20)).rstrip()] if len(review) else []),
        "## The workers",
        *ends_of(ranking_for_people(workers.ranking), "ranking.csv"),
        "Each vote counts as its chance of being right. The intervals take those chances as known,"
        " so they are too narrow where many items are unsure.",
        "![The workers' ranks](ranks.png)",
        *reading,
    ]
    pictures = ranks_with_intervals(workers.ranking, given.names[0], simultaneous=False)
    return (
        {f"{name}.csv": writing.spreadsheet_csv(frame) for name, frame in sheets.items()}
        | writing.workbook(sheets, "labels.xlsx")
        | pictures
        | summary_files(lines, pictures)
    )


def label_items(command: Command) -> None:
    seed, out = command.given["seed"], command.given["out"]
    if out is not None:
        writing.check_folder(out, command.inputs, writing.LABEL_FILES)
    with Voice() as voice:
        given, notes = read_or_advise(command)
        voice.say(*notes)
        with voice.fitting(command.given["files"]):
            votes = given.workers, given.items, given.labels
            crowd = fit_crowd(votes, given.gold, weights=given.weights, seed=seed)
        table = crowd.table()
        voice.say(*_findings(crowd, table))
        if out is not None:
            with voice.reporting("ranking the workers"):
                made = _report(crowd, given, seed=seed, notes=voice.said)
            voice.say(writing.write_folder(out, made, writing.LABEL_FILES))
            return
    print_table(table, lambda frame: frame.assign(votes=frame["votes"].map("{:.10g}".format)))

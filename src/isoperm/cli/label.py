"""``isoperm label`` reads a crowd's raw labels and prints each item's class."""

import pandas as pd

from isoperm.cli.command import Command
from isoperm.cli.console import Voice, print_table
from isoperm.cli.refusal import read_or_refuse
from isoperm.io import writing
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


def label_items(command: Command) -> None:
    seed, out = command.given["seed"], command.given["out"]
    if out is not None:
        writing.check_folder(out, command.inputs, writing.LABEL_FILES)
    with Voice() as voice:
        given, notes = read_or_refuse(command)
        voice.say(*notes)
        with voice.fitting(command.given["files"]):
            votes = given.workers, given.items, given.labels
            crowd = fit_crowd(votes, given.gold, weights=given.weights, seed=seed)
        table = crowd.table()
        voice.say(*_findings(crowd, table))
        if out is not None:
            # The plotting libraries are slow to import.
            from isoperm.report.labels import label_files

            with voice.reporting("ranking the workers"):
                made = label_files(crowd, given.names, seed=seed, notes=voice.said)
            voice.say(writing.write_folder(out, made, writing.LABEL_FILES))
            return
    print_table(table, lambda frame: frame.assign(votes=frame["votes"].map("{:.10g}".format)))

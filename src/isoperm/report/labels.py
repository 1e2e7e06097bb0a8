"""Make the files of ``isoperm label --out``."""

from dataclasses import replace

from isoperm.figures.typesetting import as_markdown
from isoperm.io import writing
from isoperm.labelling.labels import Labelling
from isoperm.ranking.analysis import Analysis
from isoperm.report.intervals import ranks_with_intervals
from isoperm.report.summary import ends_of, how_read, summary_files
from isoperm.report.tables import ranking_for_people


def label_files(
    crowd: Labelling, names: tuple[str, str], *, seed: int, notes: list[str]
) -> dict[str, bytes]:
    """Make the files by name.

    ``names`` are what the user's file calls its workers and its items.
    """
    marks = replace(crowd.marks(), names=names)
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
    pictures = ranks_with_intervals(workers.ranking, names[0], simultaneous=False)
    return (
        {f"{name}.csv": writing.spreadsheet_csv(frame) for name, frame in sheets.items()}
        | writing.workbook(sheets, "labels.xlsx")
        | pictures
        | summary_files(lines, pictures)
    )

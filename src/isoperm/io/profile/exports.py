"""Describe other programs' exports. docs/your-data.md has them as a table.

Columns are given by regular expressions, which match a whole name in any case.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from isoperm.io.table.table import Table

#: An export shows what it is within this many columns.
_SIGNATURE_COLUMNS = 200


@dataclass(frozen=True)
class Export:
    name: str
    #: A file is this export if each of these matches a column.
    signature: tuple[str, ...]
    #: The candidates for each role, best first.
    roles: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    #: This pattern matches a matrix's questions, with the name as its first group. The offset says
    #: how far to the right their points are.
    questions: str | None = None
    points_offset: int = 0
    #: A cell that marks its column as computed from the others.
    computed: str | None = None
    #: This pattern matches a cell, with the points or the label as its first group. The flag says
    #: whether such cells give the export away.
    cell: str | None = None
    told_by_cell: bool = False
    #: Columns that show annotations which are no labels, but drawings or spans.
    drawings: str | None = None
    #: What its own words mean.
    meanings: Mapping[str, float] = field(default_factory=dict)
    #: Whether a line may leave out its last fields.
    short_lines: bool = False
    #: Whether it may end with a line of averages, which has one word, in any language.
    footer: bool = False
    #: These name three columns. The first is true on lines that do not count. The second tells
    #: apart several markings of the same answers. The third tells apart two tasks' items, which are
    #: numbered alike.
    cancelled: str | None = None
    marking: str | None = None
    fingerprint: str | None = None
    #: A file's name, with the task and the run as its groups.
    file_name: str | None = None


_EMAIL = r"e-?mail.*|.* e-?mail"

EXPORTS = (
    Export(
        name="Mechanical Turk batch",
        signature=("HIT[ _]?Id", "Worker[ _]?Id", r"Answer\..+"),
        roles={
            "row": ("Worker[ _]?Id",),
            "column": ("HIT[ _]?Id", r"Input\..+"),
            "value": (r"Answer\.(?!(comments?|feedback|submit)$).+",),
            "gold_column": (r"Input\.(gold|golden|(ground_?)?truth|(gold|true)_?(label|answer))",),
        },
        meanings={"{}": math.nan},
        short_lines=True,
    ),
    Export(
        name="Toloka assignments",
        signature=("ASSIGNMENT:worker_id", "OUTPUT:.+"),
        roles={
            "row": ("ASSIGNMENT:worker_id",),
            "column": ("ASSIGNMENT:task_id", "INPUT:.+"),
            "value": ("OUTPUT:.+",),
            "gold_column": ("GOLDEN:.+",),
        },
        short_lines=True,
    ),
    Export(
        name="Label Studio JSON",
        signature=(r"annotations\.completed_by(\..+)?",),
        roles={
            "row": (r"annotations\.completed_by(\.email)?", r"annotations\.completed_by\.id"),
            "column": ("id", r"data\..+"),
            "value": (r"annotations\.result\.(.+\.)?value\.(choices|rating|number|taxonomy)",),
        },
        drawings=r"annotations\.result\..*value\.(x|points|rle|start)",
        cancelled=r"annotations\.was_cancelled",
    ),
    Export(
        name="Zooniverse classifications (first task)",
        signature=("classification_id", "user_name", "annotations", "subject_ids"),
        roles={"row": ("user_name",), "column": ("subject_ids",), "value": ("annotations",)},
        cell=r'\[\{"task":[^{}]*"value": ?\[?"([^"]*)"\]?\}.*',
    ),
    Export(
        name="Moodle quiz grades",
        signature=(r"\w+/[\d.,]+", r"\w{1,2}\.? \d+ ?/[\d.,]+"),
        roles={"row": (_EMAIL, "ID number", "Username")},
        questions=r"(\w{1,2}\.? \d+) ?/[\d.,]+",
        meanings={"requires grading": math.nan, "not yet graded": math.nan},
        footer=True,
    ),
    Export(
        name="Canvas quiz student analysis",
        signature=("section_id|n correct", "submitted|n incorrect", r"(?s)\d+: .*"),
        roles={"row": ("name", "id")},
        questions=r"(?s)(\d+: .*)",
        points_offset=1,
    ),
    Export(
        name="Canvas gradebook",
        signature=("Student", "ID", "SIS (Login|User) ID", r".+ \(\d+\)"),
        roles={"row": ("Student", "ID")},
        questions=r"(.+ \(\d+\))",
        computed="(read only)",
        meanings=dict.fromkeys(("ex", "manual posting", "muted"), math.nan),
    ),
    Export(
        name="Google Forms quiz",
        signature=("Total score", r"(?s).+ \[Score\]"),
        roles={"row": ("Username", _EMAIL, "(your |full |student )?name")},
        questions=r"(?s)(.+) \[Score\]",
        cell=r"(\S+) / \S+",
        meanings={"--": math.nan},
    ),
    Export(
        name="Google Forms quiz, translated",
        signature=(r"(?s).+ \[\w+\]",),
        roles={"row": (_EMAIL, "nom(bre|e)?( d.*)?|(nutzer)?name|naam")},
        questions=r"(?s)(.+) \[\w+\]",
        cell=r"(\S+) / \S+",
        told_by_cell=True,
        meanings={"--": math.nan},
    ),
    Export(
        name="Blackboard gradebook",
        signature=("Username", r".+ \[Total Pts: .*\] ?\|\d+"),
        roles={"row": ("Username",)},
        questions=r"(.+ \[Total Pts: [\d.,]+(?: Score| Percentage)?\] ?\|\d+)",
        meanings=dict.fromkeys(("needs grading", "in progress", "exempt"), math.nan),
    ),
    Export(
        name="Gradescope scores",
        signature=("Total Score", "Max Points|Submission ID", r".+ \([\d.]+ pts\)"),
        roles={"row": ("Name", _EMAIL, "SID")},
        questions=r"(.+) \([\d.]+ pts\)",
        short_lines=True,
    ),
    Export(
        name="ZipGrade full format",
        signature=("(Pri)?Key1", "Stu1", "Points1"),
        roles={"row": ("Student ?ID", "ZipGrade ?ID", "(External|Custom) ?ID")},
        questions=r"Points(\d+)",
    ),
    Export(
        name="lm-evaluation-harness samples",
        signature=("doc_id", "filtered_resps"),
        roles={"row": (), "column": ("doc_id",), "value": ("acc", "exact_match", "acc_norm")},
        marking="filter",
        fingerprint="doc_hash",
        file_name=r"samples_(.+)_(\d{4}-\d\d-\d\dT[\d.-]+?)\.json.*",
    ),
    Export(
        name="Football-Data results",
        signature=("HomeTeam", "AwayTeam", "FTHG", "FTAG"),
        roles={"left_score": ("FTHG",), "right_score": ("FTAG",)},
        short_lines=True,
    ),
)


def matching(names: Sequence[str], expression: str | None) -> list[int]:
    fits = re.compile(expression or "(?!)", re.IGNORECASE).fullmatch
    return [k for k, name in enumerate(names) if fits(name)]


def recognised(table: Table) -> Export | None:
    names = table.header[:_SIGNATURE_COLUMNS]
    for export in EXPORTS:
        if all(found := [matching(names, expression) for expression in export.signature]):
            cells = table.lexicon.texts[table.codes[found[0], :1].ravel()].tolist()
            if not export.told_by_cell or matching(cells, export.cell):
                return export
    return None

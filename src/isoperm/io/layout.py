"""Whether a table of responses is long or wide, and which columns play which part."""

from collections.abc import Mapping

import numpy as np

from isoperm.io.cells import MISSING, is_value, key_of, number_of
from isoperm.io.tables import Table


def _with_ids(*words: str) -> set[str]:
    return {word + ending for word in words for ending in ("", "id", "name", "s")}


ROWS = _with_ids(
    *("row", "worker", "annotator", "rater", "labeler", "labeller", "judge", "performer"),
    *("student", "examinee", "person", "subject", "participant", "respondent", "candidate"),
    *("user", "model", "system", "agent", "player"),
)
COLUMNS = _with_ids(
    *("column", "col", "item", "task", "question", "problem", "image", "instance", "example"),
    *("exercise", "prompt", "benchmark"),
)
OUTCOMES = {
    "value",
    "correct",
    "iscorrect",
    "score",
    "outcome",
    "result",
    "resolved",
    "passed",
    "success",
    "rating",
    "grade",
    "y",
}
LABELS = {
    "label",
    "answer",
    "response",
    "resp",
    "vote",
    "annotation",
    "judgement",
    "judgment",
    "choice",
}
TRUTHS = {
    "truth",
    "gold",
    "goldlabel",
    "goldanswer",
    "truelabel",
    "groundtruth",
    "correctanswer",
    "key",
    "gt",
}
_NAMES = ROWS | {"", "id", "name", "index", "unnamed0"}
TOTALS = {"total", "totals", "totalscore", "grandtotal", "sum", "mean", "average"}


def first_line_is_header(table: Table) -> bool:
    top = table.header
    if table.grid.has_header or table.format.header is not None:
        return True  # or the user said no, and the table has been given one
    if not all(map(is_value, top[1:])) or (len(top) == 1 and not is_value(top[0])):
        return True
    if len(set(top[1:])) < len(top[1:]):
        return False
    if key_of(top[0]) in _NAMES and not all(map(is_value, table.columns[0].texts)):
        return True
    # Distinct numbers: the names of columns, or a line of data?
    below = {
        number_of(text)
        for column in table.columns[1:]
        for text in column.texts
        if text.casefold() not in MISSING
    }
    numbered = len(top) > 2 and all(name.isdecimal() for name in top[1:])
    if numbered and below <= {0.0, 1.0} and max(map(int, top[1:])) > 1:
        return True
    if numbered and np.all(np.diff([int(name) for name in top[1:]]) == 1) and below - {0.0, 1.0}:
        if not is_value(top[0]) or not top[0]:
            return True
        raise table.error(
            "this line could hold the columns' names or data; give --header or --no-header"
        )
    return key_of(top[0]) in _NAMES - {""}


def long_columns(table: Table, chosen: Mapping[str, str], raw: bool) -> list[int] | None:
    """The columns of rows, columns and values if the table has one record to a line."""
    column = table.find("column", chosen, COLUMNS)
    if column is None and "value" not in chosen:
        first, three = table.columns[0], len(table.header) == 3
        repeats = len(first.texts) < len(first) and any(
            not is_value(text) or text not in "01" for text in first.texts
        )
        if three and repeats and "row" not in chosen:
            raise table.error(
                f"is this one record to a line? Then name the columns ({table.listing()}) with"
                " --row, --column and --value; if it is one row to a line, name its labels with"
                " --row"
            )
        return None
    row = table.find("row", chosen, ROWS, [column])
    taken = [row, column]
    value = None
    for usual in (LABELS, OUTCOMES) if raw else (OUTCOMES, LABELS):
        value = table.find("value", chosen, usual, taken) if value is None else value
    roles = {"row": row, "column": column, "value": value}
    spare = [k for k, name in enumerate(table.header) if k not in roles.values() and name]
    missing = [role for role, position in roles.items() if position is None]
    if len(missing) == 1 == len(spare):
        roles[missing.pop()] = spare[0]
    if missing:
        flags = " and ".join(f"--{role}" for role in missing)
        raise table.error(
            f"cannot tell which of the columns {table.listing()} to use; give {flags}"
        )
    return [position for position in roles.values() if position is not None]


def label_column(table: Table, chosen: Mapping[str, str], raw: bool, named: bool) -> int | None:
    """The column that names the rows of a wide table, if there is one."""
    if "row" in chosen:
        return table.find("row", chosen, ())
    if named and key_of(table.header[0]) in _NAMES:
        return 0
    if (found := table.find("row", chosen, ROWS)) is not None:
        return found
    first = table.columns[0]
    distinct = len(first.texts) == len(first)
    if not any(is_value(text) for text in first.texts if text.casefold() not in MISSING) and (
        distinct or not raw
    ):
        return 0 if any(text.casefold() not in MISSING for text in first.texts) else None
    if distinct and not all(map(is_value, first.texts)) and len(first) > 2:
        return 0
    if distinct and len(first) > 4 and all(text.isdecimal() for text in first.texts):
        raise table.error(
            f"the column {table.header[0]!r} could hold ids or outcomes; give --row 1 if it holds"
            " ids, or add a column of ids in front"
        )
    return None


def outcome_columns(table: Table, label: int | None, raw: bool) -> list[int]:
    """The columns of a wide table but for its labels, its totals, a bare index and free text."""
    positions = [
        k
        for k, name in enumerate(table.header)
        if k != label and (k or name) and key_of(name) not in TOTALS
    ]
    if raw:
        return positions
    texts = {
        k: [text for text in table.columns[k].texts if text.casefold() not in MISSING]
        for k in positions
    }
    # One or two unknown words may be outcomes, and get their error later.
    prose = {k for k in positions if len(texts[k]) > 2 and not any(map(is_value, texts[k]))}
    return (
        positions if 2 * len(prose) >= len(positions) else [k for k in positions if k not in prose]
    )

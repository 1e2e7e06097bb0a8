"""Responses, long or wide, and raw labels beside gold answers."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from isoperm.io.cells import MISSING, Column, is_value, key_of, number_of
from isoperm.io.source import MAX_RECORDS, require_size
from isoperm.io.tables import Table
from isoperm.observations import Floats
from isoperm.records import Records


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


def _first_line_is_header(table: Table) -> bool:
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


def _long_columns(table: Table, chosen: Mapping[str, str], raw: bool) -> list[int] | None:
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


def _label_column(table: Table, chosen: Mapping[str, str], raw: bool, named: bool) -> int | None:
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


def _answer(text: str, meanings: Mapping[str, float]) -> str | None:
    """A label in the form in which it is compared: 1, 1.0 and TRUE agree. None if there is none."""
    number = meanings.get(
        text.casefold(), number_of(text) if len(text) > 1 or text.isdigit() else None
    )
    if not text or (number is not None and math.isnan(number) and text.casefold() != "none"):
        return None
    return text.casefold() if number is None else repr(number)


def _gold_answers(gold: Table, item_name: str, meanings: Mapping[str, float]) -> dict[str, str]:
    known = COLUMNS | TRUTHS | LABELS | OUTCOMES | {"id", key_of(item_name)}
    if not gold.grid.has_header and not any(key_of(name) in known for name in gold.header):
        gold = gold.without_header()  # if it was a header after all, it names no item
    keys = [key_of(name) for name in gold.header]
    items, truths = (
        next(
            (
                [k for k, key in enumerate(keys) if key in usual]
                for usual in groups
                if usual & set(keys)
            ),
            [],
        )
        for groups in (
            ({key_of(item_name)} - {"1", "2"}, COLUMNS, {"id"}),
            (TRUTHS, LABELS, OUTCOMES),
        )
    )
    if len(keys) == 2:
        items, truths = ([1], [0]) if items == [1] or truths == [0] else ([0], [1])
    if len(items) != 1 or len(truths) != 1:
        raise gold.error(
            "gold answers need a column 'item' and a column 'truth'; the columns are"
            f" {gold.listing()}"
        )
    answers: dict[str, str] = {}
    for record, item in enumerate(gold.labels(items[0])):
        answer = _answer(gold.columns[truths[0]][record], meanings)
        if answer is not None and answers.setdefault(item, answer) != answer:
            raise gold.error(f"the item {item!r} has two different gold answers", record)
    return answers


def _marked(
    labels: Column, items: pd.Categorical, answers: dict[str, str], meanings: Mapping[str, float]
) -> Floats:
    """1 where a label is the gold answer, 0 where it is another, and NaN without either."""
    both = [_answer(text, meanings) for text in labels.texts] + [
        answers.get(item) for item in items.categories
    ]
    codes = pd.factorize(np.array(both, dtype=object))[0]
    given, right = codes[labels.codes], codes[len(labels.texts) :][items.codes]
    return np.where((given < 0) | (right < 0), np.nan, given == right)


def read_responses(
    table: Table,
    chosen: Mapping[str, str],
    gold: Table | None = None,
    meanings: Mapping[str, float] | None = None,
) -> tuple[Records, list[str]]:
    """The records, and notes on how they were read. ``chosen`` maps roles to the columns' names."""
    meanings, raw = meanings or {}, gold is not None
    named = _first_line_is_header(table)
    table = table if named else table.without_header()
    length, header, weights = len(table.origins), table.header, None
    if length == 0:
        raise table.error("there are no data below the header")

    if (roles := _long_columns(table, chosen, raw)) is not None:
        rows, columns, positions = table.labels(roles[0]), table.labels(roles[1]), roles[2:]
        names = header[roles[0]], header[roles[1]]
        weights, about_weights = table.weights(chosen, roles)
        layout = (
            f"one record to a line: row = {names[0]!r}, column = {names[1]!r}, value ="
            f" {header[roles[2]]!r}{about_weights}"
        )
    else:
        if "weight" in chosen:
            raise table.error(
                "--weight needs one record to a line; name the columns with --row, --column and"
                " --value"
            )
        label = _label_column(table, chosen, raw, named)
        positions = [k for k in range(len(header)) if k != label and (k or header[k])]
        require_size(table.name, length * len(positions), MAX_RECORDS, "cells")
        if not positions or not all(header[k] for k in positions):
            raise table.error(
                "a column of outcomes has no name"
                if positions
                else "there is no column of outcomes; is --delimiter needed?"
            )
        own = Column.of(range(1, length + 1)).labels() if label is None else table.labels(label)
        rows = own.take(np.tile(np.arange(length, dtype=np.int32), len(positions)))
        columns = Column.of([header[k] for k in positions]).labels().repeat(length)
        names = (
            (header[label] if label is not None and named and header[label] else "rows"),
            "columns",
        )
        by = (
            "numbered from 1"
            if label is None
            else f"named by column {header[label] or label + 1!r}"
        )
        layout = (
            f"a {length} x {len(positions)} matrix {'with' if named else 'without'} a header, rows"
            f" {by}"
        )
    notes = [f"{table.name}: {table.grid.kind}; {layout}"]

    if gold is None:
        values = np.concatenate(table.numbers(positions, meanings))
        if roles is not None and key_of(header[positions[0]]) in LABELS:
            notes.append(
                f"{header[positions[0]]!r} is taken as a score; if it holds raw labels, give --gold"
                " FILE to mark them"
            )
        return Records(rows, columns, values, weights, names=names), notes

    answers = _gold_answers(gold, names[1], meanings)
    pieces = (slice(k * length, (k + 1) * length) for k in range(len(positions)))
    values = np.concatenate(
        [
            _marked(table.columns[k], columns[piece], answers, meanings)
            for k, piece in zip(positions, pieces, strict=True)
        ]
    )
    has_gold = columns.categories.isin(list(answers))
    if not has_gold.any():
        raise gold.error(f"none of its items is in {table.name}, whose first is {columns[0]!r}")
    if not (values == 1).any():
        raise gold.error(
            f"no label in {table.name} equals its gold answer; are they spelled alike?"
        )
    notes.append(
        f"{gold.name}: gold answers for {has_gold.sum()} of {len(has_gold)} items; a label is 1 if"
        " it matches, else 0"
    )
    # Items without gold leave the matrix. Their records stay, unobserved, to keep every worker.
    columns = columns.copy()
    columns[~has_gold[columns.codes]] = columns.categories[has_gold][0]
    return Records(rows, columns, values, weights, names=names), notes

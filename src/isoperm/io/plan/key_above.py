"""Find a line of right answers that stands above a matrix's header."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from isoperm.io.plan.draft import Draft
from isoperm.io.profile.evidence import is_most
from isoperm.io.profile.terms import KEYS, NAMES, kind_of
from isoperm.io.table.cells import folded, key_of, number_of
from isoperm.io.table.table import Table

#: A key has at least this many answers, and is judged against this many lines.
_LEAST_ANSWERS, _SAMPLE = 3, 200
#: A line with more distinct texts than this is no key.
_MOST_LABELS = 200


def _placed(line: Sequence[str], table: Table) -> list[str]:
    """Place a line's answers in the columns that hold such labels, or give an empty list."""
    cells = ["" if key_of(text) in KEYS else text for text in line]
    answers = [text for text in cells if text]
    labels = set(map(folded, answers))
    if not (
        _LEAST_ANSWERS <= len(answers) <= len(table.header) and 1 < len(labels) <= _MOST_LABELS
    ):
        return []
    columns = []
    for k, name in enumerate(table.header):
        below = set(map(folded, table.lexicon.texts[np.unique(table.codes[k, :_SAMPLE])]))
        is_question = name and folded(name) not in below | labels
        if is_question and labels & below and not (kind_of(name) or table.keys[k] in NAMES):
            columns.append(k)
    filled = [k for k, text in enumerate(cells) if text]
    if len(columns) != len(answers):
        in_place = len(cells) == len(table.header) and set(filled) <= set(columns)
        return cells if in_place else []
    by_column = dict(zip(columns, answers, strict=True))
    return [by_column.get(k, "") for k in range(len(table.header))]


def _is_often_given(key: Sequence[str], table: Table) -> bool:
    """Say whether most answers are the commonest in their columns, and not all are maxima."""
    columns = [k for k, text in enumerate(key) if text]
    commonest = [
        table.column(k).texts[np.bincount(table.column(k).codes).argmax()] for k in columns
    ]
    given = sum(text == key[k] for k, text in zip(columns, commonest, strict=True))
    highest = np.nan_to_num(table.numbers(columns), posinf=0).max(axis=1)
    are_maxima = all(
        (number_of(key[k]) or 0) >= top for k, top in zip(columns, highest, strict=True)
    )
    return is_most(given, len(columns)) and not are_maxima


def _may_precede_header(table: Table) -> bool:
    """Say whether the second line could be the header, and the first does not come again."""
    if len(set(table.line(0))) < len(table.header):
        return False
    comes_again = (table.codes[:, :_SAMPLE] == table.top[:, None]).all(axis=0).any()
    return not (comes_again and len(set(table.header)) == len(table.header))


def _has_letters(texts: Iterable[str]) -> bool:
    return any(map(str.isalpha, "".join(texts)))


def take_key_above(draft: Draft) -> bool:
    """Take a key from a title, or from the line above the header. Say whether there is one.

    Numbers may be maxima or weights, so the line must be called a key, or be often given.
    """
    table, options = draft.table, draft.options
    if table.grid.has_header or options.header is False or options.transpose or len(table) <= 1:
        return False
    line, key = table.grid.above, _placed(table.grid.above, table)
    if not key and _may_precede_header(table):
        below = replace(table, header=table.line(0), top=table.codes[:, 0])
        below = replace(below, codes=table.codes[:, 1:], origins=table.origins[1:])
        line, table, key = table.header, below, _placed(table.header, below)
    if not key:
        return False
    is_called = any(key_of(text) in KEYS for text in line)
    if not is_called and not _has_letters(key):
        questions = (name for name, answer in zip(table.header, key, strict=True) if answer)
        if not (_has_letters(questions) and _is_often_given(key, table)):
            return False
        table = table.noting("warning: if the line above the header is no key, remove it")
    draft.plan.table, draft.key_above = table, key
    return True

"""Word a refusal. It shows the columns and the forms of the command, and never guesses a role."""

import fnmatch
import itertools
import shlex
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from isoperm.cli.command import Command
from isoperm.io.errors import InputError
from isoperm.io.plan.selection import LEAST_FOR_PATTERN, patterns_of
from isoperm.io.profile.columns import Content, facts_of
from isoperm.io.reading import read
from isoperm.io.table.table import Table, UnclearTable

#: A refusal has to fit on one screen. These are numbers of lines, and then of characters.
_MOST_GROUPS = 12
_LONGEST_CAUSE, _LONGEST_NAME, _LONGEST_VALUE, _LONGEST_PATH = 400, 32, 12, 32
_EXAMPLES = 2
#: What a group of columns holds is told from this many of them, and this many lines.
_SAMPLED_COLUMNS, _SAMPLED_LINES = 20, 1000

_HOLDS = {
    Content.NOTHING: "nothing",
    Content.NUMBERS: "numbers",
    Content.IDS: "numbers",
    Content.TIMES: "times",
    Content.PROSE: "text",
    Content.WORDS: "text",
}
_RESPONSES = """\
  One {value} to a line, one {row} to a line, or one item to a line:
  {command} --row COLUMN --column COLUMN --value COLUMN
  {command} --row COLUMN --items PATTERN
  {command} --row COLUMN --items PATTERN --transpose
  In a matrix, --row has the lines' names, if any. --items may be repeated."""
_GAMES = """\
  {command} --left COLUMN --right COLUMN --winner COLUMN
  {command} --winner COLUMN --loser COLUMN
  {command} --left COLUMN --right COLUMN --margin COLUMN
  {command} --left COLUMN --right COLUMN --left-score COLUMN --right-score COLUMN
  {command} --left COLUMN --right COLUMN --left-wins COLUMN --right-wins COLUMN
  --weight COLUMN counts a line several times. For responses, use isoperm fit."""


class _Group(NamedTuple):
    name: str
    positions: list[int]


def shortened(text: str, most: int) -> str:
    """Put a text on one line, and cut it to at most so many characters."""
    text = "".join(c if c.isprintable() else " " for c in text[: most + 1])
    return text if len(text) <= most else text[: most - 3] + "..."


def aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    return ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _holds(table: Table, positions: Sequence[int]) -> str:
    sample = table.codes[positions[:_SAMPLED_COLUMNS], :_SAMPLED_LINES]
    return _HOLDS[facts_of(sample.ravel(), table.lexicon).content]


def _under_patterns(table: Table, groups: list[_Group], kind: int) -> list[_Group]:
    """Join the single columns that share one ``kind`` of pattern, such as q* or *_score."""
    joined, sharing = [], defaultdict[str, list[_Group]](list)
    for group in groups:
        if len(group.positions) == 1:
            sharing[patterns_of(table.header[group.positions[0]])[kind]].append(group)
        else:
            joined.append(group)
    for pattern, members in sharing.items():
        if len(members) >= LEAST_FOR_PATTERN and pattern.strip("*"):
            joined.append(_Group(pattern, [member.positions[0] for member in members]))
        else:
            joined += members
    return sorted(joined, key=lambda group: group.positions[0])


def _in_runs(table: Table, groups: list[_Group]) -> list[_Group]:
    """Join neighbours that hold the same, the longest runs first, until the rest fit."""

    def kind(group: _Group) -> object:
        first = group.positions[0]
        return _holds(table, [first]) if len(group.positions) == 1 else first

    runs = [list(run) for _, run in itertools.groupby(groups, kind)]
    excess = len(groups) - _MOST_GROUPS
    for run in sorted(runs, key=len, reverse=True):
        if excess > 0 and len(run) >= LEAST_FOR_PATTERN:
            excess -= len(run) - 1
            ends = (shortened(group.name, _LONGEST_VALUE) for group in (run[0], run[-1]))
            run[:] = [_Group(" to ".join(ends), [group.positions[0] for group in run])]
    return [group for run in runs for group in run]


def _groups(table: Table) -> list[_Group]:
    """List each column alone if they fit on a screen, and otherwise group like columns."""
    groups = [_Group(name, [k]) for k, name in enumerate(table.header)]
    for kind in range(len(patterns_of(""))):
        if len(groups) > _MOST_GROUPS:
            groups = _under_patterns(table, groups, kind)
    return _in_runs(table, groups) if len(groups) > _MOST_GROUPS else groups


def _described(table: Table, group: _Group) -> tuple[str, str, str, str, str]:
    name, positions = group
    if len(fnmatch.filter(table.header, name)) > len(positions) > 1:  # q* also matches "quiz"
        narrower = name.replace("*", "[0-9]*", 1)
        name = narrower if len(fnmatch.filter(table.header, narrower)) == len(positions) else name
    name = shortened(name, _LONGEST_NAME)
    if len(positions) > 1:
        name += f" ({len(positions):,} columns)"
    cells = table.codes[positions]
    first = [code for code in dict.fromkeys(cells[0, :_SAMPLED_LINES].tolist()) if code]
    examples = (shortened(text, _LONGEST_VALUE) for text in table.lexicon.texts[first[:_EXAMPLES]])
    count = np.count_nonzero(np.unique(cells))
    return str(positions[0] + 1), name, _holds(table, positions), f"{count:,}", ", ".join(examples)


def _columns(table: Table) -> str:
    groups = _groups(table)
    rows = [("", "column", "holds", "distinct", "such as")]
    rows += [_described(table, group) for group in groups[:_MOST_GROUPS]]
    lines = list(aligned(rows))
    if hidden := sum(len(group.positions) for group in groups[_MOST_GROUPS:]):
        lines.append(f"and {hidden:,} more, which --explain shows")
    return "\n".join(f"  {line}" for line in lines)


def _forms(command: Command) -> str:
    paths = shlex.join(command.given["files"])
    start = f"isoperm {command.name} {paths if len(paths) <= _LONGEST_PATH else 'FILE...'}"
    if command.name == "rank":
        return _GAMES.format(command=start)
    value, row = ("vote", "worker") if command.name == "label" else ("response", "row")
    return _RESPONSES.format(command=start, value=value, row=row)


def worded(refusal: InputError, command: Command) -> str:
    cause = str(refusal)
    if len(cause) > _LONGEST_CAUSE:
        cause = f"{cause[: _LONGEST_CAUSE // 2]} ... {cause[-_LONGEST_CAUSE // 2 :]}"
    if not isinstance(refusal, UnclearTable):
        return cause
    return "\n\n".join([cause, _columns(refusal.table), _forms(command)])


def read_or_refuse(command: Command) -> tuple[Any, list[str]]:
    """Read the records or the labels with their notes, or raise a refusal worded for the user."""
    try:
        return read(command.name, command.given["files"], command.options)
    except InputError as refusal:
        raise ValueError(worded(refusal, command)) from None

"""Word a refusal, with the commands that have been tried on the files and found to read them."""

import shlex
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from isoperm.cli.flags import changed, options_of
from isoperm.io.apply.labels import Labels
from isoperm.io.errors import Advice, InputError, listing
from isoperm.io.options import Options
from isoperm.io.reading import read
from isoperm.io.table.formats import Files
from isoperm.records import Records

#: An error has to fit on one screen, and to come soon.
_MOST_OFFERS = 4
_MOST_TRIALS = 12
_MOST_STEPS = 3
_LONGEST_CAUSE = 600
_LONGEST_ADDITION = 200
_LONGEST_FILES = 240


@dataclass(frozen=True)
class Command:
    #: The command line without ``isoperm``, its parameters by name, and the parser between them.
    words: Sequence[str]
    given: Mapping[str, Any]
    parse: Callable[[Sequence[str]], Mapping[str, Any]]

    @property
    def options(self) -> Options:
        return options_of(self.given, comparisons=self.words[0] == "rank")

    @property
    def inputs(self) -> list[str]:
        return [*self.given["files"], *filter(None, [self.options.gold])]

    @property
    def roles(self) -> tuple[Any, ...]:
        """The command and the flags that say how the file is laid out, not how it is spelled."""
        return self.words[0], self.options.columns, self.options.items

    def read(self, files: Files, advised: bool = False) -> tuple[Any, list[str]]:
        paths = self.given["files"]
        return read(self.words[0], paths, options=self.options, files=files, advised=advised)

    def following(self, advice: Advice) -> "Command":
        words = changed(self.words, self.given, advice)
        return Command(words, self.parse(words), self.parse)

    def __str__(self) -> str:
        """The command line, with FILE... in place of a very long list of files."""
        paths, words = self.given["files"], self.words
        if len(paths) > 1 and sum(map(len, paths)) > _LONGEST_FILES:
            words = [w if w != paths[0] else "FILE..." for w in words if w not in paths[1:]]
        return shlex.join(["isoperm", *words])


def summary(found: Records | Labels) -> str:
    """Describe what was read, so that the user can spot a wrong reading."""
    if isinstance(found, Labels):
        rows, items, word = found.workers, found.items, "workers"
        what = f"labels ({listing(found.labels.categories, 2)})"
        seen = found.labels.codes >= 0
    else:
        rows, items, word, what = found.first, found.second, "rows", "outcomes"
        seen = ~np.isnan(found.values)
    count = seen.sum() if found.weights is None else found.weights[seen].sum()
    if isinstance(found, Records) and found.comparisons:
        k = int((seen & (True if found.weights is None else found.weights > 0)).argmax())
        verb = {1.0: "beat", 0.0: "lost to", 0.5: "drew with"}.get(found.values[k], "met")
        return f"{count:,.10g} games; in the first, {rows[k][:40]!r} {verb} {items[k][:40]!r}"
    return (
        f"{count:,.10g} {what} of {len(rows.categories):,} {word} ({listing(rows.categories, 2)})"
        f" on {len(items.categories):,} items ({listing(items.categories, 2)})"
    )


def _offers(refusal: InputError, command: Command, files: Files) -> Iterator[str]:
    """Try each piece of advice, and word those that work. A further refusal adds its own advice.

    Advice that gives roles must suit the values, unless the user has named their column.
    """
    waiting = deque((command, [advice.when], advice) for advice in refusal.advice)
    longest = len(str(command)) + _LONGEST_ADDITION
    tried: set[str] = set()
    named = "value" in command.options.columns
    while waiting and len(tried) < _MOST_TRIALS:
        before, conditions, advice = waiting.popleft()
        attempt = before.following(advice)
        line = str(attempt)
        if line in tried or len(line) > longest or not line.isprintable():
            continue
        tried.add(line)
        try:
            found, _ = attempt.read(files, advised=attempt.roles != command.roles and not named)
        except ValueError as further:
            if isinstance(further, InputError) and len(conditions) < _MOST_STEPS:
                waiting += (
                    (attempt, [*conditions, own.when[0].lower() + own.when[1:]], own)
                    for own in further.advice
                    if own.command != command.words[0]
                )
        else:
            yield f"{', and '.join(conditions)}, run `{line}`.\n    It reads {summary(found)}."


def worded(refusal: InputError, command: Command, files: Files) -> str:
    cause = str(refusal)
    if len(cause) > _LONGEST_CAUSE:
        cause = f"{cause[: _LONGEST_CAUSE // 2]} ... {cause[-_LONGEST_CAUSE // 2 :]}"
    return "\n  ".join([cause, *islice(_offers(refusal, command, files), _MOST_OFFERS)])


def read_or_advise(command: Command) -> tuple[Any, list[str]]:
    """The records or the labels, and notes on how they were read."""
    files = Files()
    try:
        return command.read(files)
    except InputError as refusal:
        raise ValueError(worded(refusal, command, files)) from None

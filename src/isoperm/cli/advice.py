"""Word a refusal, with the commands that have been tried on the files and found to read them."""

from collections import deque
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from isoperm.cli.command import Command
from isoperm.io.apply.labels import Labels
from isoperm.io.errors import InputError, listing
from isoperm.io.table.formats import Files
from isoperm.records import Records

#: An error has to fit on one screen, and to come soon.
_MOST_OFFERS = 4
_MOST_TRIALS = 12
_MOST_STEPS = 3
_LONGEST_CAUSE = 600
_LONGEST_ADDITION = 200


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

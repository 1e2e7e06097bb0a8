"""Refusals, the flags that would overcome them, and the limits on what is read."""

import shlex
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

#: docs/your-data.md states these.
MAX_BYTES = 4 * 2**30
MAX_RECORDS = 100_000_000
MAX_CELLS = 1_000_000_000


@dataclass(frozen=True)
class Advice:
    """One way to read a refused file."""

    #: When it is the right one, such as "If it holds ids".
    when: str
    flags: Sequence[str] = ()
    #: The other command, if the file belongs there.
    command: str | None = None


class InputError(ValueError):
    """Something wrong with a user's file. The message names the file, the line and the cause."""

    def __init__(self, cause: str, *advice: Advice) -> None:
        self.cause, self.advice = cause, advice
        super().__init__(self.worded(_as_flags))

    def worded(self, action: Callable[[Advice], str]) -> str:
        """The cause, and then a sentence for each piece of advice."""
        sentences = (f" {advice.when}, {action(advice)}." for advice in self.advice)
        return self.cause + "." * bool(self.advice) + "".join(sentences)


def _as_flags(advice: Advice) -> str:
    if advice.command:
        return f"use {shlex.join(['isoperm', advice.command, *advice.flags])}"
    return f"give {shlex.join(advice.flags)}"


def require_size(name: str, size: int, *, limit: int, unit: str) -> None:
    if size > limit:
        raise InputError(f"{name}: it has {size:,} {unit}, above the limit of {limit:,}")


def listing(names: Iterable[str], most: int = 10) -> str:
    """Names in quotes, for a message."""
    shown = [repr(name[:40]) for name in islice(names, most + 1)]
    return ", ".join(shown[:most]) + ", ..." * (len(shown) > most)

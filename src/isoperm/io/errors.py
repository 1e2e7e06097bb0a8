"""Refusals, the flags that would overcome them, and the limits on what is read."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

#: docs/your-data.md states these.
MAX_BYTES = 4 * 2**30
MAX_RECORDS = 100_000_000
MAX_CELLS = 1_000_000_000


@dataclass(frozen=True)
class Advice:
    """One way in which a refused file might be read."""

    #: When it is the right one, such as "If it holds ids".
    when: str
    flags: Sequence[str] = ()
    #: The other command, if the file belongs there.
    command: str | None = None


class InputError(ValueError):
    """Something wrong with a user's file. The message names the file, the line and the cause.

    The advice is untried, so it is no part of the message. The command line tries it.
    """

    def __init__(self, cause: str, *advice: Advice) -> None:
        super().__init__(cause)
        self.advice = advice


def require_size(name: str, size: int, *, limit: int, unit: str) -> None:
    if size > limit:
        raise InputError(f"{name}: it has {size:,} {unit}, above the limit of {limit:,}")


def listing(names: Iterable[str], most: int = 10) -> str:
    """Names in quotes, for a message."""
    shown = [repr(name[:40]) for name in islice(names, most + 1)]
    return ", ".join(shown[:most]) + ", ..." * (len(shown) > most)

"""Refusals, and the limits on what is read."""

from collections.abc import Iterable
from itertools import islice

#: docs/your-data.md states these.
MAX_BYTES = 4 * 2**30
MAX_RECORDS = 100_000_000
MAX_CELLS = 1_000_000_000


class InputError(ValueError):
    """Something is wrong with a user's file. The message names the file, the line and the cause."""


def require_size(name: str, size: int, *, limit: int, unit: str) -> None:
    if size > limit:
        raise InputError(f"{name}: it has {size:,} {unit}, above the limit of {limit:,}")


def listing(names: Iterable[str], most: int = 10) -> str:
    """Put the first few names in quotes, for a message."""
    shown = [repr(name[:40]) for name in islice(names, most + 1)]
    return ", ".join(shown[:most]) + ", ..." * (len(shown) > most)

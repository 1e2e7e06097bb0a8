"""Find the names that a flag's word stands for, and the patterns that stand for several names."""

import fnmatch
import glob
import re
from collections.abc import Sequence

from isoperm.io.profile.exports import matching
from isoperm.io.table.cells import key_of

#: Fewer columns than this are named one by one.
LEAST_FOR_PATTERN = 3


def is_pattern(word: str) -> bool:
    return not set(word).isdisjoint("*?[")


def selected(names: Sequence[str], wanted: str, patterns: bool = True) -> list[int]:
    """Find the names that match exactly, else as a pattern, else but for case and marks."""
    if exact := [k for k, name in enumerate(names) if name == wanted]:
        return exact
    if patterns and is_pattern(wanted):
        return matching(names, fnmatch.translate(wanted))
    key = key_of(wanted)
    return [k for k, name in enumerate(names) if key and key_of(name) == key]


def patterns_of(name: str) -> tuple[str, str, str]:
    """Make patterns that fit a name. For q1_score they are q*_score, *_score and q1*."""
    name = glob.escape(name)
    parts = re.split(r"([\W_])", name)
    return re.sub(r"\d+", "*", name), "*" + "".join(parts[-2:]), f"{parts[0]}*"

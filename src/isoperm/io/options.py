"""The options hold what the user has said about the files. The rest is found out."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

#: The meaning of a word that stands for itself, as N/A does where it is a class.
A_CLASS = math.inf


@dataclass(frozen=True)
class Options:
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    header: bool | None = None
    #: What words mean, in lower case. NaN is unobserved; see also ``A_CLASS``.
    meanings: Mapping[str, float] = field(default_factory=dict)
    #: The columns that flags name, by role: ``row``, ``left_score``, ``gold_column`` and so on.
    columns: Mapping[str, str] = field(default_factory=dict)
    #: Only ``items`` are read, and ``ignore`` is left out. Both hold names or shell patterns.
    items: Sequence[str] = ()
    ignore: Sequence[str] = ()
    transpose: bool = False
    lower_is_better: bool = False
    #: Whether the order counts, in a vote that lists several labels.
    ordered: bool | None = None
    #: The path of a file of gold answers.
    gold: str | None = None

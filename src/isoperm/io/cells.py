"""A column of a user's table, and what its texts may mean."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

MISSING = {"", "na", "nan", "n/a", "#n/a", "null", "none", "<na>", ".", "?", "-"}
WORDS = {
    **dict.fromkeys(("true", "t", "yes", "y", "correct", "pass", "passed", "resolved"), 1.0),
    **dict.fromkeys(
        ("false", "f", "no", "n", "incorrect", "wrong", "fail", "failed", "unresolved"), 0.0
    ),
}

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?%?|[+-]?inf(inity)?", re.ASCII)
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{other}\d*)?")
    for mark, other in (",.", ".,")
}


def clean(value: Any) -> str:
    """A cell as text, without the spaces around it. Ids are never parsed: 007 is not 7."""
    text = "" if value is None else str(value).strip()
    return (
        text
        if text.isascii()
        else unicodedata.normalize("NFC", text.strip("\ufeff\u200b").replace("\xa0", " "))
    )


def key_of(header: str) -> str:
    """A header without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", header.casefold())


def number_of(text: str, decimal: str = ".") -> float | None:
    """A cell's value: NaN if it is missing, and None if it is not understood."""
    text = text.casefold().replace("\u2212", "-")
    if text in MISSING:
        return math.nan
    if text in WORDS:
        return WORDS[text]
    thousands = "," if decimal == "." else "."
    if _GROUPED[thousands].fullmatch(text):
        text = text.replace(thousands, "")
    text = text.replace(decimal, ".").replace(" %", "%")
    if not _NUMBER.fullmatch(text):
        return None
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)


def is_value(text: str) -> bool:
    return number_of(text) is not None or number_of(text, ",") is not None


def decimal_mark(texts: Sequence[str]) -> str | None:
    """The mark that the texts prove; None if one like 1,234 leaves it open."""
    with_comma = [text for text in texts if "," in text and is_value(text)]
    if any(number_of(text) is None for text in with_comma):
        return ","
    with_point = (text for text in texts if "." in text and text != "." and is_value(text))
    return None if with_comma and all(_GROUPED["."].fullmatch(text) for text in with_point) else "."


@dataclass(frozen=True)
class Column:
    """The distinct texts, and which of them each record has. Each text is looked at once."""

    texts: NDArray[np.object_]
    codes: NDArray[np.int32]

    @classmethod
    def of(cls, cells: Sequence[Any]) -> "Column":
        codes, texts = pd.factorize(np.array([clean(cell) for cell in cells], dtype=object))
        return cls(texts, codes.astype(np.int32))

    @classmethod
    def encoded(cls, raw_texts: Sequence[Any], codes: NDArray[Any]) -> "Column":
        distinct = cls.of(raw_texts)
        return cls(distinct.texts, distinct.codes[codes])

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, record: int) -> str:
        return self.texts[self.codes[record]]

    def take(self, records: Any) -> "Column":
        codes = self.codes[records]
        used = np.bincount(codes, minlength=len(self.texts)) > 0
        return Column(
            self.texts[used], codes if used.all() else (np.cumsum(used, dtype=np.int32) - 1)[codes]
        )

    def where(self, test: Any) -> NDArray[np.bool_]:
        """Which records' texts pass a test."""
        return np.array([bool(test(text)) for text in self.texts], dtype=bool)[self.codes]

    def labels(self) -> pd.Categorical:
        return pd.Categorical.from_codes(
            self.codes, pd.Index(self.texts, dtype=object), validate=False
        )

    def positions_in(self, other: "Column") -> NDArray[np.intp]:
        """Each record's text as a code of the other column, or -1."""
        return pd.Index(other.texts, dtype=object).get_indexer(self.texts)[self.codes]

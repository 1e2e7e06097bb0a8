"""Clean the texts in a user's cells, and tell what they may mean."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from isoperm.io.options import A_CLASS

MISSING = {"", "na", "nan", "n/a", "#n/a", "null", "none", "<na>", ".", "?", "-"}
_RIGHT = ("true", "t", "yes", "y", "correct", "pass", "passed", "resolved")
_WRONG = ("false", "f", "no", "n", "incorrect", "wrong", "fail", "failed", "unresolved")
WORDS = dict.fromkeys(_RIGHT, 1.0) | dict.fromkeys(_WRONG, 0.0) | {"½": 0.5}

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?%?|[+-]?inf(inity)?", re.ASCII)
_FULL_WIDTH = {0xFEE0 + ord(mark): mark for mark in "0123456789.-+%"}
_PUNCTUATION = re.compile(r"[\W_]+")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{other}\d*)?")
    for mark, other in (",.", ".,")
}


def clean(value: Any) -> str:
    """Turn a cell into text, without the spaces around it. Ids are never parsed: 007 is not 7."""
    text = "" if value is None else str(value).strip()
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", text.strip("\ufeff\u200b").replace("\xa0", " "))


def key_of(header: str) -> str:
    """Strip a header of its case, spaces and punctuation."""
    return _PUNCTUATION.sub("", header.casefold())


def folded(text: str) -> str:
    """Strip a text of its case, a last full stop, and the width of its letters."""
    text = (text if text.isascii() else unicodedata.normalize("NFKC", text)).casefold()
    return text.removesuffix(".") or text


def number_of(text: str, decimal: str = ".") -> float | None:
    """Parse a cell's value. It is NaN if it is missing, and None if it is not understood."""
    if decimal == "." and _NUMBER.fullmatch(text) and not text.endswith("%"):
        return float(text)
    text = text.casefold().replace("\u2212", "-").translate(_FULL_WIDTH)
    if text in MISSING:
        return math.nan
    if text in WORDS:
        return WORDS[text]
    if text[0].isalpha() and not text.startswith("inf"):
        return None
    thousands = "," if decimal == "." else "."
    if _GROUPED[thousands].fullmatch(text):
        text = text.replace(thousands, "")
    text = text.replace(decimal, ".").replace(" %", "%")
    if not _NUMBER.fullmatch(text):
        return None
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)


def answer_of(text: str, meanings: Mapping[str, float]) -> str | None:
    """Put a label in the form in which it is compared, so that 1, 1.0 and TRUE agree.

    A missing label gives None.
    """
    plain, lower = folded(text), text.casefold()
    if meanings.get(lower) == A_CLASS:
        return plain or None
    number = meanings.get(lower, number_of(plain) if len(plain) > 1 or plain.isdigit() else None)
    if number is None:
        return plain or None
    if math.isnan(number):
        return "none" if lower == "none" and "none" not in meanings else None
    return repr(number)


def is_value(text: str) -> bool:
    return number_of(text) is not None or number_of(text, ",") is not None


def decimal_mark(texts: Sequence[str]) -> str | None:
    """Find the decimal mark that the texts prove. Give None if one like 1,234 leaves it open."""
    with_comma = [text for text in texts if "," in text and is_value(text)]
    if any(number_of(text) is None for text in with_comma):
        return ","
    with_point = (text for text in texts if "." in text and text != "." and is_value(text))
    return None if with_comma and all(_GROUPED["."].fullmatch(text) for text in with_point) else "."


def distinct(codes: NDArray[Any], count: int) -> NDArray[Any]:
    """List the codes that occur, of ``count`` possible ones, in rising order."""
    if codes.size * 20 < count:
        return np.unique(codes)
    used = np.zeros(count, bool)
    used[codes] = True
    return np.flatnonzero(used)


class Lexicon:
    """A lexicon knows a file's distinct texts as numbers.

    Each is parsed once, when first asked for.
    """

    def __init__(self, texts: NDArray[np.object_], meanings: Mapping[str, float]) -> None:
        self.texts, self.meanings = texts, meanings
        self._numbers, self._parsed = np.zeros(len(texts)), np.zeros(len(texts), bool)

    def numbers(self, codes: NDArray[Any]) -> NDArray[np.float64]:
        """Parse cells as numbers, with either decimal mark.

        A missing cell gives NaN, and a word gives infinity.
        """
        new = distinct(codes, len(self.texts))
        new = new[~self._parsed[new]]
        self._numbers[new] = [self._number(text) for text in self.texts[new]]
        self._parsed[new] = True
        return self._numbers[codes]

    def _number(self, text: str) -> float:
        if self.meanings and text.casefold() in self.meanings:
            return self.meanings[text.casefold()]
        number = number_of(text)
        if number is None and "," in text:
            number = number_of(text, ",")
        return math.inf if number is None else number


@dataclass(frozen=True)
class Column:
    """A column holds its distinct texts, and which of them each record has.

    So each text is looked at once.
    """

    texts: NDArray[np.object_]
    codes: NDArray[np.int32]

    @classmethod
    def of(cls, texts: Iterable[str]) -> "Column":
        codes, kept = pd.factorize(np.array(list(texts), dtype=object))
        return cls(kept, codes.astype(np.int32))

    @classmethod
    def numbered(cls, count: int) -> "Column":
        return cls.of(map(str, range(1, count + 1)))

    @classmethod
    def compact(cls, texts: NDArray[np.object_], codes: NDArray[Any]) -> "Column":
        """Make a column that keeps only the texts that some record has."""
        used = distinct(codes, len(texts))
        renumbered = np.empty(len(texts), np.int32)
        renumbered[used] = np.arange(len(used))
        return cls(texts[used], renumbered[codes])

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, record: int) -> str:
        return self.texts[self.codes[record]]

    @property
    def repeats(self) -> bool:
        return len(self.texts) < len(self.codes)

    def joined(self, other: "Column") -> "Column":
        """Join each record's two texts into one, such as a first name and a surname."""
        codes, pairs = pd.factorize(self.codes.astype(np.int64) * len(other.texts) + other.codes)
        first, second = np.divmod(pairs, len(other.texts))
        both = Column.of(map(str.strip, self.texts[first] + " " + other.texts[second]))
        return Column(both.texts, both.codes[codes])

    def where(self, test: Callable[[str], object]) -> NDArray[np.bool_]:
        """Mark the records whose texts pass a test."""
        return np.array([bool(test(text)) for text in self.texts], dtype=bool)[self.codes]

    def labels(self) -> pd.Categorical:
        texts = pd.Index(self.texts, dtype=object)
        return pd.Categorical.from_codes(self.codes, texts, validate=False)

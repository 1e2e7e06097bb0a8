"""A column that says who won: by a side, a name, a word, a number or a score."""

import math
import re

import numpy as np

from isoperm.io.errors import Advice, InputError
from isoperm.io.layout.vocabulary import WINNERS
from isoperm.io.table.cells import MISSING, key_of, number_of
from isoperm.io.table.table import Table
from isoperm.observations import Floats

_LEFT = ("left", "first", "a", "modela", "home", "h", "white", "win", "won", "w")
_RIGHT = ("right", "second", "b", "modelb", "away", "black", "loss", "lost", "lose")
_TIE = ("tie", "tied", "draw", "drawn", "d", "equal", "both", "neither", "tiebothbad", "bothbad")
#: What a word says of the left side's result.
WORDS = (
    dict.fromkeys(_LEFT, 1.0)
    | dict.fromkeys(_RIGHT, 0.0)
    | dict.fromkeys((*_TIE, "1/2-1/2", "½-½"), 0.5)
)
_SCORE = re.compile(
    r"(?:([wldt]),? ?)?(\d+(?:\.\d+)?) ?[-:\u2013\u2014] ?(\d+(?:\.\d+)?)"
    r"(?: ?\([^)]*\)| (?:aet|ot))?",
    re.IGNORECASE,
)
#: Ways to number the results, and what the numbers may then mean.
_CODINGS = [
    {"1": "left", "2": "right", "0": "tie", "x": "tie", "3": "tie"},
    {"1": "left", "-1": "right", "0": "tie"},
]


def result_of_score(text: str) -> float | None:
    """The left side's result, from a score such as 2-1. In "L 3-1" the letter decides."""
    if not (found := _SCORE.fullmatch(text)):
        return None
    if found[1]:
        return {"w": 1.0, "l": 0.0}.get(found[1].lower(), 0.5)
    return (1 + float(np.sign(float(found[2]) - float(found[3])))) / 2


def _letters(texts: set[str]) -> dict[str, float]:
    """L is a loss beside W, and left beside R. Beside either, T is a tie and not "true"."""
    if "w" in texts:
        return {"l": 0.0, "t": 0.5}
    if "r" in texts:
        return {"l": 1.0, "r": 0.0, "t": 0.5}
    return {"t": 0.5} if texts & {"a", "b", "h"} else {}


def _unknown(table: Table, position: int, record: int) -> InputError:
    column = table.column(position)
    word, texts = column[record], {text.casefold() for text in column.texts} - MISSING

    def mapping(meanings: dict[str, str]) -> list[str]:
        return [w for text, side in meanings.items() for w in ("--map", f"{text}={side}")]

    advice = [Advice(f"For {side}", mapping({word: side})) for side in ("left", "right", "tie")]
    advice.append(Advice("If there was no game", mapping({word: "NA"})))
    if texts <= {"0", "1"}:
        advice = [
            Advice("If 1 says that the left side won", mapping({"1": "left", "0": "right"})),
            Advice("If it says that the right side did", mapping({"1": "right", "0": "left"})),
        ]
    elif coding := next((coding for coding in _CODINGS if texts <= set(coding)), None):
        used = {text: side for text, side in coding.items() if text in texts}
        advice = [Advice("If they mean " + ", ".join(used.values()), mapping(used))]
    return table.error(
        f"{word[:60]!r} in column {table.header[position]!r} is neither of the two names nor a"
        " known outcome",
        *advice,
        record=record,
    )


def verdicts(table: Table, position: int, sides: tuple[int, int]) -> tuple[Floats, str]:
    """The left side's results, and some words on how they were read."""
    column, meanings = table.column(position), table.lexicon.meanings
    names_left, names_right = (table.codes[position] == table.codes[k] for k in sides)
    left, right = (table.keys[k] for k in sides)
    letters = _letters({text.casefold() for text in column.texts})
    words = WORDS | ({"a": 0.0} if left.startswith("home") else {}) | {left: 1.0, right: 0.0}
    numeric = table.keys[position] not in WINNERS or any(
        number_of(text, ",") == 0.5 for text in column.texts
    )

    def meaning(text: str) -> float:
        lower, number = text.casefold(), number_of(text, ",")
        if lower in meanings or lower in MISSING:
            return meanings.get(lower, math.nan)
        if lower in letters:
            return letters[lower]
        if number is not None and numeric and 0 <= number <= 1:
            return number
        if (result := result_of_score(text)) is not None:
            return result
        return words.get(lower, words.get(key_of(text), math.inf) if number is None else math.inf)

    by_word = np.array([meaning(text) for text in column.texts])[column.codes]
    named = (names_left | names_right) & ~column.where(lambda text: text.casefold() in meanings)
    by_name = np.where(named, names_left, by_word)
    decided = ~np.isnan(by_word) & (by_word != 0.5)
    all_words, all_names = not np.isinf(by_word).any(), bool(named[decided].all())
    # An item may be called "A" or "left". Sides are meant only if names cannot explain every line.
    results = by_word if all_words and not all_names else by_name
    if np.isinf(results).any():
        raise _unknown(table, position, int(np.isinf(results).argmax()))
    if results is by_name and named.any():
        return results, "by name"
    return results, f"by side, where 1, a win or the first score is for {table.header[sides[0]]!r}"

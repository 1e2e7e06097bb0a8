"""Read a column that says who won: by a side, a name, a word, a number or a score."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from isoperm.arrays import Floats
from isoperm.io.errors import InputError, listing
from isoperm.io.plan.plan import Plan
from isoperm.io.profile.terms import WINNERS
from isoperm.io.table.cells import MISSING, distinct, key_of, number_of
from isoperm.io.table.table import Table

#: The left side's result in a draw.
DRAWN = 0.5
_LEFT = ("left", "first", "a", "modela", "home", "h", "white", "win", "won", "w")
_RIGHT = ("right", "second", "b", "modelb", "away", "black", "loss", "lost", "lose")
_TIE = ("tie", "tied", "draw", "drawn", "d", "equal", "both", "neither", "tiebothbad", "bothbad")
#: What a word says of the left side's result.
WORDS = dict.fromkeys(_LEFT, 1.0) | dict.fromkeys(_RIGHT, 0.0)
WORDS |= dict.fromkeys((*_TIE, "1/2-1/2", "½-½"), DRAWN)
_SCORE = re.compile(
    r"(?i)(?:([wldt]),? ?)?[(\[]?(\d+(?:\.\d+)?) ?(?:[-:|\u2013\u2014]|,(?=.*[)\]]$)) ?"
    r"(\d+(?:\.\d+)?)[)\]]?"
    r"(?: ?\([^)]*\)| (?:aet|ot))?"
)


def result_of_score(text: str) -> float | None:
    """Read the left side's result from a score such as 2-1 or [2, 1].

    In "L 3-1" the letter decides.
    """
    if not (found := _SCORE.fullmatch(text)):
        return None
    if found[1]:
        return {"w": 1.0, "l": 0.0}.get(found[1].lower(), DRAWN)
    return (1 + float(np.sign(float(found[2]) - float(found[3])))) / 2


def _letters(texts: set[str]) -> dict[str, float]:
    """Tell what letters mean here. L is a loss beside W, and left beside R; T is then a tie."""
    if "w" in texts:
        return {"l": 0.0, "t": DRAWN}
    if "r" in texts:
        return {"l": 1.0, "r": 0.0, "t": DRAWN}
    return {"t": DRAWN} if texts & {"a", "b", "h"} else {}


def _unknown(table: Table, position: int, unknown: NDArray[np.bool_]) -> InputError:
    column, record = table.column(position), int(unknown.argmax())
    cause = f"{column[record][:60]!r} in column {table.listing([position])} is neither of the two"
    cause += " names nor a known outcome"
    words = column.texts[distinct(column.codes[unknown], len(column.texts))]
    if others := listing(word for word in words if word != column[record]):
        cause += f", nor is {others}"
    hint = "--map WORD=left explains a word (also right, tie or NA)"
    return table.unclear(f"{cause}; {hint}", record=record)


def _by_word(table: Table, position: int, sides: tuple[int, int]) -> Floats:
    """Read the left side's result from each of a column's texts. An unknown text gives infinity."""
    column, meanings = table.column(position), table.lexicon.meanings
    left, right = (table.keys[k] for k in sides)
    letters = _letters({text.casefold() for text in column.texts})
    words = WORDS | ({"a": 0.0} if left.startswith("home") else {}) | {left: 1.0, right: 0.0}
    halves = any(number_of(text, ",") == DRAWN for text in column.texts)
    numeric = table.keys[position] not in WINNERS or halves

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

    return np.array([meaning(text) for text in column.texts])


def _names_a_side(table: Table, position: int, sides: tuple[int, int]) -> NDArray[np.bool_]:
    own = table.codes[position]
    return (own == table.codes[sides[0]]) | (own == table.codes[sides[1]])


def plan_verdicts(plan: Plan, position: int, sides: tuple[int, int]) -> None:
    table = plan.table
    column, meanings = table.column(position), table.lexicon.meanings
    results = _by_word(table, position, sides)
    by_word = results[column.codes]
    named = _names_a_side(table, position, sides)
    named &= ~column.where(lambda text: text.casefold() in meanings)
    decided = ~np.isnan(by_word) & (by_word != DRAWN)
    # An item may be called "A" or "left". Sides are meant only if names cannot explain every line.
    if not np.isinf(by_word).any() and not named[decided].all():
        named[:] = False
    if (unknown := np.isinf(by_word) & ~named).any():
        raise _unknown(table, position, unknown)
    plan.results = dict(zip(column.texts, results, strict=True))
    plan.winners = set(column.texts[distinct(column.codes[named], len(results))])
    by_side = f"by side, where 1, a win or the first score is for {table.listing(sides[:1])}"
    plan.description += f" ({'by name' if plan.winners else by_side})"

"""A column that says who won: by a side, a name, a word, a number or a score."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from isoperm.io.errors import Advice, InputError
from isoperm.io.plan.plan import Plan
from isoperm.io.profile.terms import WINNERS
from isoperm.io.table.cells import MISSING, distinct, key_of, number_of
from isoperm.io.table.table import Table
from isoperm.observations import Floats

_LEFT = ("left", "first", "a", "modela", "home", "h", "white", "win", "won", "w")
_RIGHT = ("right", "second", "b", "modelb", "away", "black", "loss", "lost", "lose")
_TIE = ("tie", "tied", "draw", "drawn", "d", "equal", "both", "neither", "tiebothbad", "bothbad")
#: What a word says of the left side's result.
WORDS = dict.fromkeys(_LEFT, 1.0) | dict.fromkeys(_RIGHT, 0.0)
WORDS |= dict.fromkeys((*_TIE, "1/2-1/2", "½-½"), 0.5)
_SCORE = re.compile(
    r"(?i)(?:([wldt]),? ?)?[(\[]?(\d+(?:\.\d+)?) ?(?:[-:|\u2013\u2014]|,(?=.*[)\]]$)) ?"
    r"(\d+(?:\.\d+)?)[)\]]?"
    r"(?: ?\([^)]*\)| (?:aet|ot))?"
)
#: Ways to number the results, and what the numbers may then mean.
_CODINGS = [
    *({"1": "left", "0": "right"}, {"1": "right", "0": "left"}),
    {"1": "left", "2": "right", "0": "tie", "x": "tie", "3": "tie"},
    {"1": "left", "-1": "right", "0": "tie"},
]


def result_of_score(text: str) -> float | None:
    """The left side's result by a score such as 2-1 or [2, 1]. In "L 3-1" the letter decides."""
    if not (found := _SCORE.fullmatch(text)):
        return None
    if found[1]:
        return {"w": 1.0, "l": 0.0}.get(found[1].lower(), 0.5)
    return (1 + float(np.sign(float(found[2]) - float(found[3])))) / 2


def _letters(texts: set[str]) -> dict[str, float]:
    """What letters mean here. L is a loss beside W, and left beside R; T is then a tie."""
    if "w" in texts:
        return {"l": 0.0, "t": 0.5}
    if "r" in texts:
        return {"l": 1.0, "r": 0.0, "t": 0.5}
    return {"t": 0.5} if texts & {"a", "b", "h"} else {}


def _unknown(table: Table, position: int, record: int) -> InputError:
    column = table.column(position)
    word, texts = column[record], {text.casefold() for text in column.texts} - MISSING
    fitting = [{t: own[t] for t in own if t in texts} for own in _CODINGS if texts <= set(own)]
    advice = []
    for coding in fitting[:2] or [{word: side} for side in ("left", "right", "tie", "NA")]:
        when = "If " + ", ".join(f"{text[:20]!r} means {side}" for text, side in coding.items())
        advice.append(Advice(when, [w for t in coding for w in ("--map", f"{t}={coding[t]}")]))
    cause = f"{word[:60]!r} in column {table.listing([position])} is neither of the two names nor a"
    cause += " known outcome; --map WORD=left explains a word (also right, tie or NA)"
    return table.error(cause, *advice, record=record)


def _by_word(table: Table, position: int, sides: tuple[int, int]) -> Floats:
    """The left side's result by each of a column's texts, and infinity for an unknown one."""
    column, meanings = table.column(position), table.lexicon.meanings
    left, right = (table.keys[k] for k in sides)
    letters = _letters({text.casefold() for text in column.texts})
    words = WORDS | ({"a": 0.0} if left.startswith("home") else {}) | {left: 1.0, right: 0.0}
    halves = any(number_of(text, ",") == 0.5 for text in column.texts)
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


def could_say_who_won(table: Table, position: int, sides: tuple[int, int]) -> bool:
    """Whether most lines have one of their own names there, or all a result of 0, 1/2 or 1."""
    results = _by_word(table, position, sides)[table.column(position).codes]
    known = _names_a_side(table, position, sides) | np.isin(results, (0, 0.5, 1))
    explained = known.mean() > 0.5 and len(np.unique(table.codes[position][~known])) < 5
    return bool(explained if table.is_text(position) else known.all() and np.ptp(results))


def plan_verdicts(plan: Plan, position: int, sides: tuple[int, int]) -> None:
    table = plan.table
    column, meanings = table.column(position), table.lexicon.meanings
    results = _by_word(table, position, sides)
    by_word = results[column.codes]
    named = _names_a_side(table, position, sides)
    named &= ~column.where(lambda text: text.casefold() in meanings)
    decided = ~np.isnan(by_word) & (by_word != 0.5)
    # An item may be called "A" or "left". Sides are meant only if names cannot explain every line.
    if not np.isinf(by_word).any() and not named[decided].all():
        named[:] = False
    if (unknown := np.isinf(by_word) & ~named).any():
        raise _unknown(table, position, int(unknown.argmax()))
    plan.results = dict(zip(column.texts, results, strict=True))
    plan.winners = set(column.texts[distinct(column.codes[named], len(results))])
    by_side = f"by side, where 1, a win or the first score is for {table.listing(sides[:1])}"
    plan.description += f" ({'by name' if plan.winners else by_side})"

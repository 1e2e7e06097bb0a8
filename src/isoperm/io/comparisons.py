"""Pairwise comparisons: a winner by side or by name, two scores, or winners and losers."""

import math
from collections.abc import Mapping

import numpy as np

from isoperm.io.cells import MISSING, key_of, number_of
from isoperm.io.tables import Table, shell_word
from isoperm.observations import Floats
from isoperm.records import Records

_NOUNS = ("player", "team", "model", "item", "option", "system", "name", "response")
_ENDINGS = (("a", "b"), ("1", "2"), ("x", "y"), ("left", "right"))
#: Usual names of the two sides. An earlier pair wins, so that names are preferred to ids.
SIDES = [
    ("left", "right"),
    ("hometeam", "awayteam"),
    ("home", "away"),
    ("home", "visitor"),
    ("white", "black"),
    ("first", "second"),
    *((noun + a, noun + b) for a, b in _ENDINGS for noun in _NOUNS),
    *(("left" + noun, "right" + noun) for noun in _NOUNS),
    *_ENDINGS[:3],
    ("player", "opponent"),
    ("team", "opponent"),
]
WINNERS = {
    "winner",
    "winnername",
    "winnerid",
    "winningteam",
    "chosen",
    "preferred",
    "choice",
    "preference",
}
LOSERS = {"loser", "losername", "loserid", "losingteam", "rejected"}
RESULTS = {"outcome", "result", "label", "leftwon", "leftwins", "y", "score"}
_POINTS = ("score", "goals", "points", "pts")

#: What a word says of the left side's result.
WORDS = {
    **dict.fromkeys(
        ("left", "first", "a", "modela", "home", "h", "white", "win", "won", "w", "1-0"), 1.0
    ),
    **dict.fromkeys(
        ("right", "second", "b", "modelb", "away", "black", "loss", "lost", "lose", "0-1"), 0.0
    ),
    **dict.fromkeys(
        (
            "tie",
            "tied",
            "draw",
            "drawn",
            "d",
            "equal",
            "both",
            "neither",
            "tiebothbad",
            "bothbad",
            "1/2-1/2",
            "½-½",
        ),
        0.5,
    ),
}


def _sides(table: Table, chosen: Mapping[str, str]) -> tuple[int, int] | None:
    keys = [key_of(name) for name in table.header]
    usual: tuple[str, ...] = next((pair for pair in SIDES if set(pair) <= set(keys)), ())
    left = table.find("left", chosen, usual[:1])
    right = table.find("right", chosen, usual[1:], [left])
    if (left is None) != (right is None):
        raise table.error("--left and --right go together")
    return None if left is None or right is None else (left, right)


def _score_names(side: str, ending: tuple[str, ...]) -> set[str]:
    """For home_team: home_score, score_home, home_goals and so on."""
    stems = {side, *ending, *(side.replace(noun, "") for noun in _NOUNS)} - {""}
    return {name for stem in stems for word in _POINTS for name in (stem + word, word + stem)}


def _word_results(
    table: Table, position: int, sides: tuple[int, int], meanings: Mapping[str, float]
) -> tuple[Floats, str]:
    """Read a column of winners. A name of one of the line's two items comes before a word."""
    column, header = table.columns[position], table.header[position]
    names_left, names_right = (
        column.positions_in(table.columns[k]) == table.columns[k].codes for k in sides
    )
    keys = [key_of(table.header[k]) for k in sides]
    words = (
        WORDS | ({"a": 0.0} if keys[0].startswith("home") else {}) | {keys[0]: 1.0, keys[1]: 0.0}
    )
    numeric = key_of(header) not in WINNERS or any(
        number_of(text, ",") == 0.5 for text in column.texts
    )

    def meaning(text: str) -> float:
        lower, number = text.casefold(), number_of(text, ",")
        if lower in meanings or lower in MISSING:
            return meanings.get(lower, math.nan)
        if number is not None and numeric and 0 <= number <= 1:
            return number
        return words.get(lower, words.get(key_of(text), math.inf) if number is None else math.inf)

    by_word = np.array([meaning(text) for text in column.texts])[column.codes]
    named = (names_left | names_right) & ~column.where(lambda text: text.casefold() in meanings)
    by_name = np.where(named, names_left, by_word)
    decided = ~np.isnan(by_word) & (by_word != 0.5)
    all_words, all_names = not np.isinf(by_word).any(), bool(named[decided].all())
    # An item may be called "A" or "left". Sides are meant only if names cannot explain every line.
    results = by_word if all_words and not all_names else by_name
    if np.isinf(results).any():
        record = int(np.isinf(results).argmax())
        word = column[record]
        raise table.error(
            f"{word[:60]!r} in column {header!r} is neither of the two names nor a known outcome; "
            f"say what it means with --map {shell_word(word + '=left')} (or =right, =tie, =NA)",
            record,
        )
    return (
        results,
        (
            "by name"
            if results is by_name and named.any()
            else f"by side, where 1 or a win is for {table.header[sides[0]]!r}"
        ),
    )


def read_comparisons(
    table: Table, chosen: Mapping[str, str], meanings: Mapping[str, float] | None = None
) -> tuple[Records, list[str]]:
    """The games, and notes on how they were read. ``chosen`` maps roles to the columns' names."""
    header = table.header
    if len(table.origins) == 0:
        raise table.error("there are no data below the header")
    sides = None if "loser" in chosen else _sides(table, chosen)
    if sides is None:
        winner = table.find("winner", chosen, WINNERS - {"winnerid"})
        winner = table.find("winner", chosen, WINNERS) if winner is None else winner
        loser = table.find("loser", chosen, LOSERS - {"loserid"}, [winner])
        loser = table.find("loser", chosen, LOSERS, [winner]) if loser is None else loser
        if winner is None or loser is None:
            raise table.error(
                f"cannot tell which of the columns {table.listing()} hold the games; "
                "give --left, --right and --winner, or --winner and --loser"
            )
        sides, results, used = (winner, loser), np.ones(len(table.origins)), [winner]
        layout = f"winner = {header[winner]!r}, loser = {header[loser]!r}"
    else:
        results, used, how = _results(table, chosen, sides, meanings or {})
        layout = f"left = {header[sides[0]]!r}, right = {header[sides[1]]!r}, {how}"
    weights, about_weights = table.weights(chosen, [*sides, *used])
    records = Records(
        table.labels(sides[0]),
        table.labels(sides[1]),
        results,
        weights,
        True,
        ("items", "opponents"),
    )
    return records, [f"{table.name}: {table.grid.kind}; {layout}{about_weights}"]


def _results(
    table: Table, chosen: Mapping[str, str], sides: tuple[int, int], meanings: Mapping[str, float]
) -> tuple[Floats, list[int], str]:
    """The left side's results, the columns that gave them, and some words on how."""
    header, by_scores = table.header, "left_score" in chosen or "right_score" in chosen
    winner = None if by_scores else table.find("winner", chosen, WINNERS, sides)
    if winner is None:
        names = (
            _score_names(key_of(header[k]), ending)
            for k, ending in zip(sides, zip(*_ENDINGS, strict=True), strict=True)
        )
        left = table.find("left_score", chosen, next(names), sides)
        right = table.find("right_score", chosen, next(names), [*sides, left])
        if left is not None and right is not None:
            first, second = table.numbers([left, right], meanings, ", as a score must be")
            return (
                (1 + np.sign(first - second)) / 2,
                [left, right],
                f"the higher of {header[left]!r} and {header[right]!r} wins",
            )
        winner = None if by_scores else table.find("winner", chosen, RESULTS, sides)
    if winner is None:
        raise table.error(
            f"cannot tell which of the columns {table.listing()} says who won; give --winner, or"
            " --left-score and --right-score"
        )
    results, how = _word_results(table, winner, sides, meanings)
    return results, [winner], f"winner = {header[winner]!r} ({how})"

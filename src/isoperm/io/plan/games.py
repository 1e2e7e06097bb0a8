"""Tables of pairwise comparisons."""

from collections.abc import Sequence

import numpy as np

from isoperm.io.plan.crosstable import plan_crosstable
from isoperm.io.plan.draft import Draft, flag_of
from isoperm.io.plan.plan import LEFT_OUT, Layout
from isoperm.io.plan.unclear_games import no_result, no_sides, refuse_team_names, refuse_unpaired
from isoperm.io.plan.verdicts import plan_verdicts
from isoperm.io.profile.crossing import MOST_COLUMNS, shared_texts
from isoperm.io.profile.names import (
    DRAWS,
    ENDINGS,
    LOSERS,
    NOUNS,
    POINTS,
    RARER_RESULTS,
    RESULTS,
    SIDES,
    WEIGHTS,
    WINNERS,
    WINS,
)
from isoperm.io.table.cells import number_of
from isoperm.io.table.table import Table


def _pair(draft: Draft, ending: str, usual: Sequence[set[str]]) -> tuple[int, int] | None:
    """The columns of the two roles ``left`` and ``right`` with an ending, or neither."""
    names = f"left{ending}", f"right{ending}"
    known = any(name in draft.chosen or draft.exported(name) for name in names)
    if not known and not all(map(draft.called, usual)):
        return None
    left, right = (draft.find(name, own) for name, own in zip(names, usual, strict=True))
    if left is None or right is None:
        raise draft.table.error(f"{flag_of(names[0])} and {flag_of(names[1])} go together")
    return left, right


def _sides(draft: Draft) -> tuple[int, int] | None:
    keys = {draft.table.keys[k] for k in draft.unignored()}
    usual = next((pair for pair in SIDES if set(pair) <= keys), ())
    return _pair(draft, "", [set(usual[:1]), set(usual[1:])])


def _winner_and_loser(draft: Draft) -> tuple[int, int]:
    has_loser = "loser" in draft.chosen or draft.called(LOSERS)
    winner = draft.find("winner", WINNERS - {"winnerid"}, WINNERS) if has_loser else None
    loser = None if winner is None else draft.find("loser", LOSERS - {"loserid"}, LOSERS)
    if winner is None or loser is None:
        raise no_sides(draft)
    return winner, loser


def _beside(draft: Draft, sides: tuple[int, int], words: tuple[str, ...]) -> list[set[str]]:
    """Names for a column of each side. For home_team: home_score, goals_home and so on."""
    names = []
    for k, endings in zip(sides, zip(*ENDINGS, strict=True), strict=True):
        side = draft.table.keys[k]
        stems = {side, *endings, *(side.replace(noun, "") for noun in NOUNS)} - {""}
        names.append({name for stem in stems for w in words for name in (stem + w, w + stem)})
    return names


def _results(draft: Draft, sides: tuple[int, int]) -> tuple[str, Sequence[int]]:
    """How a line says who won, and in which columns."""
    flagged = {role.partition("_")[2] for role in draft.chosen} & {"score", "wins"}
    if len(flagged) + ("winner" in draft.chosen) > 1:
        raise draft.table.error("give only one of --winner, the two scores, and the two wins")
    if not flagged and (winner := draft.find("winner", WINNERS)) is not None:
        return "winner", [winner]
    for how, ending, words in (("points", "score", POINTS), ("wins", "wins", WINS)):
        if flagged <= {ending} and (
            pair := _pair(draft, f"_{ending}", _beside(draft, sides, words))
        ):
            return how, pair
    if (winner := draft.find("winner", RESULTS - {"score"}, RESULTS, RARER_RESULTS)) is not None:
        return "winner", [winner]
    raise no_result(draft, sides)


def _draw(draft: Draft, how: str) -> None:
    """A column that marks or counts draws. One of odds, or of places in a draw, is not that."""
    table = draft.table
    for k in draft.called(DRAWS):
        values, texts = table.numbers(k), table.column(k).texts
        values = values[~np.isnan(values)]
        marks = {text for text in texts if text.casefold() in {"x", *DRAWS}}
        counts = np.isfinite(values).all() and how == "wins"
        fits = set(texts) <= {"", *marks} or counts or set(values) <= {0, 1}
        if fits and how != "points" and not draft.plan.columns("draw"):
            draft.plan.draws = marks | {text for text in texts if number_of(text) == 1}
            draft.give(k, "draw", "is named so, and marks or counts draws")
        else:
            draft.give(k, LEFT_OUT, "neither marks nor counts the draws")
    for k in draft.called(RESULTS | RARER_RESULTS) if how == "order" else ():
        draws = {text for text in table.column(k).texts if text.casefold() in DRAWS}
        if draws and not draft.plan.columns("draw"):
            draft.plan.draws = draws
            draft.give(k, "draw", "says which games were drawn")


def looks_like_games(table: Table) -> bool:
    """Whether two columns have the names of sides, and some of the same items."""
    pairs = [*SIDES, ("winner", "loser"), ("winnername", "losername")]
    keys = {key: k for k, key in enumerate(table.keys[:MOST_COLUMNS])}
    return any(
        (table.codes[left] == table.codes[right]).mean() < 0.1
        and table.is_text(left)
        and shared_texts(table, left, right)
        for left, right in ((keys[a], keys[b]) for a, b in pairs if a in keys and b in keys)
    )


def plan_games(draft: Draft) -> None:
    plan, table = draft.plan, draft.table
    if not draft.chosen and plan_crosstable(draft):
        return
    plan.layout = Layout.GAMES
    if plan.transposed:
        raise table.error("--transpose is for a square matrix of wins, which this is not")
    if guessed := not {"left", "loser"} & set(draft.chosen):
        refuse_unpaired(draft)
    if "loser" not in draft.chosen and (sides := _sides(draft)):
        how, results = _results(draft, sides)
        kept = draft.flags(left=sides[0], right=sides[1])
        plan.description = (
            f"left = {table.listing(sides[:1])}, right = {table.listing(sides[1:])}, {how} ="
            f" {table.listing(results)}"
        )
    else:
        sides, how = _winner_and_loser(draft), "order"
        kept = draft.flags(winner=sides[0], loser=sides[1])
        plan.description = (
            f"winner = {table.listing(sides[:1])}, loser = {table.listing(sides[1:])}"
        )
    if guessed:
        refuse_team_names(table, sides, kept)
    _draw(draft, how)
    draft.find("weight", WEIGHTS)
    for role in ("draw", "weight"):
        plan.description += "".join(f", {role} = {table.listing([k])}" for k in plan.columns(role))
    if how == "winner":
        plan_verdicts(plan, results[0], sides)

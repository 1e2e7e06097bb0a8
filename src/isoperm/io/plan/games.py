"""Plan the reading of a table of pairwise comparisons."""

from collections.abc import Sequence

import numpy as np

from isoperm.io.plan.crosstable import plan_crosstable
from isoperm.io.plan.draft import Draft, flag_of
from isoperm.io.plan.plan import LEFT_OUT
from isoperm.io.plan.teams import refuse_team_names, refuse_unpaired
from isoperm.io.plan.verdicts import plan_verdicts
from isoperm.io.profile import terms
from isoperm.io.profile.terms import DRAWS, LOSERS, RESULTS, WINNERS
from isoperm.io.table.cells import number_of


def _pair(draft: Draft, ending: str, usual: Sequence[set[str]]) -> tuple[int, int] | None:
    """Find the columns of both roles ``left`` and ``right`` with an ending, or of neither."""
    names = f"left{ending}", f"right{ending}"
    known = any(name in draft.chosen or draft.exported(name) for name in names)
    if not known and not all(map(draft.called, usual)):
        return None
    left, right = (draft.find(name, own) for name, own in zip(names, usual, strict=True))
    if left is None or right is None:
        raise draft.table.unclear(f"{flag_of(names[0])} and {flag_of(names[1])} go together")
    return left, right


def _sides(draft: Draft) -> tuple[int, int]:
    """Find the columns of the left and right sides or, failing that, of the winner and loser."""
    keys = {draft.table.keys[k] for k in draft.unignored()}
    usual = next((pair for pair in terms.SIDES if set(pair) <= keys), ())
    sides = None if "loser" in draft.chosen else _pair(draft, "", [set(usual[:1]), set(usual[1:])])
    if sides:
        return sides
    has_loser = "loser" in draft.chosen or draft.called(LOSERS)
    winner = draft.find("winner", WINNERS - {"winnerid"}, WINNERS) if has_loser else None
    loser = None if winner is None else draft.find("loser", LOSERS - {"loserid"}, LOSERS)
    if winner is None or loser is None:
        cause = "cannot tell which columns hold the two sides"
        if draft.called(terms.LOWER_IS_BETTER):
            cause += "; ranked lists, with a line for each place, are for isoperm fit"
        raise draft.table.unclear(cause)
    return winner, loser


def _beside(draft: Draft, sides: tuple[int, int], words: tuple[str, ...]) -> list[set[str]]:
    """List likely names for a column of each side.

    For home_team they include home_score and goals_home.
    """
    names = []
    for k, endings in zip(sides, zip(*terms.ENDINGS, strict=True), strict=True):
        side = draft.table.keys[k]
        stems = {side, *endings, *(side.replace(noun, "") for noun in terms.NOUNS)} - {""}
        names.append({name for stem in stems for w in words for name in (stem + w, w + stem)})
    return names


def _results(draft: Draft, sides: tuple[int, int]) -> None:
    flagged = {role.partition("_")[2] for role in draft.chosen} & {"score", "wins"}
    if len(flagged) + len({"winner", "margin"} & set(draft.chosen)) > 1:
        cause = "give only one of --winner, --margin, the two scores, and the two wins"
        raise draft.table.error(cause)
    if "margin" in draft.chosen:
        return
    if not flagged and draft.find("winner", WINNERS) is not None:
        return
    for ending, words in (("score", terms.POINTS), ("wins", terms.WINS)):
        if flagged <= {ending} and _pair(draft, f"_{ending}", _beside(draft, sides, words)):
            return
    if draft.find("winner", RESULTS - {"score"}, RESULTS, terms.RARER_RESULTS) is None:
        raise draft.table.unclear("cannot tell which column says who won")


def _draw(draft: Draft) -> None:
    """Find a column that marks or counts draws.

    One of odds, or of places in a draw, is not that.
    """
    plan, table = draft.plan, draft.table
    results = draft.called(RESULTS | terms.RARER_RESULTS) if plan.columns("loser") else []
    for k in [*draft.called(DRAWS), *results]:
        texts, values = set(table.column(k).texts), table.numbers(k)
        marks = {text for text in texts if text.casefold() in DRAWS}
        fits, values = bool(marks), values[~np.isnan(values)]
        if k not in results:
            marks |= {text for text in texts if text in ("x", "X") or number_of(text) == 1}
            fits = texts <= {"", *marks} or set(values) <= {0, 1}
            fits |= bool(np.isfinite(values).all() and plan.columns("left_wins"))
        if fits and not plan.columns("draw", "left_score", "margin"):
            plan.draws = marks
            draft.give(k, "draw", "says which games were drawn, or how many")
        else:
            draft.give(k, LEFT_OUT, "neither marks nor counts the draws")


def plan_games(draft: Draft) -> None:
    plan, guessed = draft.plan, not {"left", "loser"} & set(draft.chosen)
    if not draft.chosen and plan_crosstable(draft):
        return
    plan.layout = "games"
    if plan.transposed:
        raise draft.table.error("--transpose is for a square matrix of wins, which this is not")
    if guessed:
        refuse_unpaired(draft)
    sides = _sides(draft)
    if plan.columns("loser") and plan.columns("margin"):
        raise draft.table.unclear("--margin goes with --left and --right")
    if not plan.columns("loser"):
        _results(draft, sides)
    if guessed:
        refuse_team_names(draft, sides)
    _draw(draft)
    draft.find("weight", terms.WEIGHTS)
    roles = dict.fromkeys(role for role, _ in plan.uses.values() if role != LEFT_OUT)
    plan.description = ", ".join(plan.listing(*roles))
    if plan.columns("margin"):
        plan.description += f" (a positive one is a win for {draft.table.listing(sides[:1])})"
    if not plan.columns("loser") and (winner := plan.column("winner")) is not None:
        plan_verdicts(plan, winner, sides)

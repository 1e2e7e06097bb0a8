"""Tables of pairwise comparisons."""

import re
from itertools import combinations

import numpy as np

from isoperm.io.errors import Advice, InputError
from isoperm.io.layout.crosstable import describe_crosstable
from isoperm.io.layout.described import Crosstable, Games, Result
from isoperm.io.layout.lines import with_records_only
from isoperm.io.layout.roles import Roles, flag_of
from isoperm.io.layout.unpaired import refuse_team_names, refuse_unpaired
from isoperm.io.layout.vocabulary import (
    COLUMNS,
    DRAWS,
    ENDINGS,
    LOSERS,
    NOUNS,
    POINTS,
    RARER_RESULTS,
    RESULTS,
    ROWS,
    SIDES,
    WEIGHTS,
    WINNERS,
    WINS,
)
from isoperm.io.options import Options
from isoperm.io.table.table import Table

_MOST_COLUMNS = 60


def _pair(roles: Roles, ending: str, usual: list[set[str]]) -> tuple[int, int] | None:
    """The columns of the two roles ``left`` and ``right`` with an ending, or neither."""
    names = f"left{ending}", f"right{ending}"
    known = any(name in roles.chosen or roles.exported(name) for name in names)
    if not known and not all(map(roles.called, usual)):
        return None
    left, right = (roles.find(name, own) for name, own in zip(names, usual, strict=True))
    if left is None or right is None:
        raise roles.table.error(f"{flag_of(names[0])} and {flag_of(names[1])} go together")
    return left, right


def _sides(roles: Roles) -> tuple[int, int] | None:
    keys = {key for k, key in enumerate(roles.table.keys) if k not in roles.ignored}
    left, right = next((pair for pair in SIDES if set(pair) <= keys), (None, None))
    return _pair(roles, "", [{left} if left else set(), {right} if right else set()])


def _beside(roles: Roles, sides: tuple[int, int], words: tuple[str, ...]) -> list[set[str]]:
    """Names for a column of each side. For home_team: home_score, goals_home and so on."""
    names = []
    for k, endings in zip(sides, zip(*ENDINGS, strict=True), strict=True):
        side = roles.table.keys[k]
        stems = {side, *endings, *(side.replace(noun, "") for noun in NOUNS)} - {""}
        names.append({name for stem in stems for w in words for name in (stem + w, w + stem)})
    return names


def _likely_results(roles: Roles, sides: tuple[int, int]) -> list[tuple[str, list[str]]]:
    """What the other columns' contents suggest: a condition, and the flags that go with it."""
    table = roles.table
    spare = [k for k in roles.spare()[:_MOST_COLUMNS] if k not in sides]
    names = {text for k in sides for text in table.column(k).texts}
    texts = [k for k in spare if table.is_text(k)]
    verdicts = [k for k in spare if len(names & set(table.column(k).texts)) > (k not in texts)]
    verdicts += [
        k for k in texts if all(re.match(r"\d+ ?[-:] ?\d+$|.$|$", t) for t in table.column(k).texts)
    ]
    numbers = [k for k in spare if k not in texts and k > min(sides) and table.codes[k].any()]
    found = [(f"If {table.header[k]!r} says who won", roles.flags(winner=k)) for k in verdicts[:1]]
    if len(numbers) > 1:
        left, right = numbers[:2]
        both = f"If {table.header[left]!r} and {table.header[right]!r} are"
        found.append((f"{both} points", roles.flags(left_score=left, right_score=right)))
        found.append((f"{both} numbers of wins", roles.flags(left_wins=left, right_wins=right)))
    elif not found and spare:
        last = (numbers or spare)[-1]
        found.append((f"If {table.header[last]!r} says who won", roles.flags(winner=last)))
    return found


def _no_sides(roles: Roles) -> InputError:
    """The two sides are likely the columns with the most texts in common."""
    table = roles.table
    cause = f"cannot tell which of the columns {table.listing()} hold the games"
    columns = roles.spare()[:_MOST_COLUMNS]
    columns = [k for k in columns if table.is_text(k)][:20] or columns[:2]
    texts = {k: set(table.column(k).texts) - {""} for k in columns}
    pairs = [
        (a, b)
        for a, b in combinations(columns, 2)
        if (table.codes[a] == table.codes[b]).mean() < 0.2
    ]
    pairs = [pair for pair in pairs if texts[pair[0]] & texts[pair[1]]] or pairs[:1]
    if (roles.called(ROWS) and roles.called(COLUMNS)) or (not pairs and len(table.header) > 2):
        return table.error(
            cause + "; --left, --right and --winner name them",
            Advice("If it holds responses", command="fit"),
        )
    if not pairs:
        return table.error(cause + "; give --left, --right and --winner, or --winner and --loser")
    left, right = max(pairs, key=lambda pair: len(texts[pair[0]] & texts[pair[1]]))
    sides = roles.flags(left=left, right=right)
    if "winner" in roles.chosen or roles.called(WINNERS):
        return table.error(cause, Advice(f"If they are {table.listing([left, right])}", sides))
    return table.error(
        cause,
        *(Advice(when, sides + flags) for when, flags in _likely_results(roles, (left, right))),
        Advice(f"If {table.header[left]!r} always won", roles.flags(winner=left, loser=right)),
    )


def _results(roles: Roles, sides: tuple[int, int]) -> tuple[Result, list[int]]:
    flagged = {role.partition("_")[2] for role in roles.chosen} & {"score", "wins"}
    if len(flagged) + ("winner" in roles.chosen) > 1:
        raise roles.table.error("give only one of --winner, the two scores, and the two wins")
    if not flagged and (winner := roles.find("winner", WINNERS)) is not None:
        return Result.VERDICT, [winner]
    for result, ending, words in ((Result.POINTS, "score", POINTS), (Result.WINS, "wins", WINS)):
        if flagged <= {ending} and (
            pair := _pair(roles, f"_{ending}", _beside(roles, sides, words))
        ):
            return result, list(pair)
    if (winner := roles.find("winner", RESULTS - {"score"}, RESULTS, RARER_RESULTS)) is not None:
        return Result.VERDICT, [winner]
    table = roles.table
    raise table.error(
        f"cannot tell which of the columns {table.listing()} says who won",
        *(Advice(when, flags) for when, flags in _likely_results(roles, sides)),
        Advice(f"If {table.header[sides[0]]!r} always won", _as_winners(roles, sides)),
    )


def _as_winners(roles: Roles, sides: tuple[int, int]) -> list[str]:
    return roles.flags(winner=sides[0], loser=sides[1])


def _draw(roles: Roles, result: Result) -> int | None:
    """A column that marks or counts draws. One of odds, or of places in a draw, is not that."""
    table = roles.table
    for k in roles.called(DRAWS) if result is not Result.POINTS else ():
        values = table.numbers(k)
        values = values[~np.isnan(values)]
        marks = {text.casefold() for text in table.column(k).texts} <= {"", "x", *DRAWS}
        if marks or (np.isfinite(values).all() and result is Result.WINS) or set(values) <= {0, 1}:
            return roles.take(k)
    for k in roles.called(RESULTS | RARER_RESULTS) if result is Result.ORDER else ():
        if any(text.casefold() in DRAWS for text in table.column(k).texts):
            return roles.take(k)
    return None


def looks_like_games(roles: Roles) -> bool:
    """Whether two columns have the names of sides, and some of the same items."""
    table = roles.table
    pairs = [*SIDES, ("winner", "loser"), ("winnername", "losername")]
    keys = {key: k for k, key in enumerate(table.keys[:_MOST_COLUMNS])}
    for left, right in ((keys[a], keys[b]) for a, b in pairs if a in keys and b in keys):
        never_alike = (table.codes[left] == table.codes[right]).mean() < 0.1
        if never_alike and table.is_text(left) and table.is_text(right):
            return True
    return False


def describe_games(table: Table, options: Options) -> Games | Crosstable:
    roles = with_records_only(table, options)
    table, header = roles.table, roles.table.header
    if unknown := [wanted for wanted in options.ignore if not roles.columns(wanted)]:
        raise table.error(
            f"--ignore {unknown[0]!r} matches no column; the columns are {table.listing()}"
        )
    if not roles.chosen and (square := describe_crosstable(roles)):
        return square
    if options.transpose:
        raise table.error("--transpose is for a square matrix of wins, which this is not")
    guessed = not {"left", "loser"} & set(roles.chosen)
    if guessed:
        refuse_unpaired(roles)
    sides = None if "loser" in roles.chosen else _sides(roles)
    if sides is None:
        has_loser = "loser" in roles.chosen or roles.called(LOSERS)
        winner = roles.find("winner", WINNERS - {"winnerid"}, WINNERS) if has_loser else None
        loser = None if winner is None else roles.find("loser", LOSERS - {"loserid"}, LOSERS)
        if winner is None or loser is None:
            raise _no_sides(roles)
        sides, result, results = (winner, loser), Result.ORDER, list[int]()
        description = f"winner = {header[winner]!r}, loser = {header[loser]!r}"
    else:
        result, results = _results(roles, sides)
        how = {Result.VERDICT: "winner", Result.POINTS: "points", Result.WINS: "wins"}[result]
        description = (
            f"left = {header[sides[0]]!r}, right = {header[sides[1]]!r}, {how} ="
            f" {table.listing(results)}"
        )
    if guessed:
        kept = roles.flags(left=sides[0], right=sides[1]) if results else _as_winners(roles, sides)
        refuse_team_names(table, sides, kept)
    draw, weight = _draw(roles, result), roles.find("weight", WEIGHTS)
    for role, position in {"draw": draw, "weight": weight}.items():
        description += "" if position is None else f", {role} = {header[position]!r}"
    if result is not Result.POINTS and (unused := roles.called(DRAWS)):
        table = table.leaving_out(unused)
    return Games(
        table=table,
        sides=sides,
        result=result,
        results=results,
        draw=draw,
        weight=weight,
        description=description,
    )

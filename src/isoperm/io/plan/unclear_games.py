"""Refusals of comparisons: where the columns are unclear, and for teams and ranked lists."""

import re

from isoperm.io.errors import Advice, InputError
from isoperm.io.plan.draft import Draft
from isoperm.io.plan.verdicts import could_say_who_won
from isoperm.io.profile import terms
from isoperm.io.profile.crossing import as_logs, opponents, possible_values
from isoperm.io.profile.evidence import scale_of
from isoperm.io.table.table import Table

_BETWEEN_PLAYERS = re.compile(r"\s*[&+;|]\s*| and | / |(?<=['\"]),\s*")
_FLAGS = "--winner with --left and --right, or with --loser; or the two sides' scores or wins"


def _owner(table: Table, position: int, sides: tuple[int, int]) -> int | None:
    """The one side, if any, whose name shares a word or a number with this column's name."""
    names = (table.header[k] for k in (position, *sides))
    own, left, right = ({*terms.words_of(name), *re.findall(r"\d+", name)} for name in names)
    found = [bool(own & (left - right)), bool(own & (right - left))]
    return found.index(True) if sum(found) == 1 else None


def _likely_results(draft: Draft, sides: tuple[int, int], *flags: str) -> list[Advice]:
    """Advice on which columns hold the result, by their values. Names give only the direction."""
    table, advice = draft.table, []
    left, right = (terms.winner_sign(table.header[k]) for k in sides)
    orders = [sides] * (left >= right) + [sides[::-1]] * (left <= right)
    always = [
        Advice(f"If {table.listing([won])} always won", draft.flags(winner=won, loser=lost))
        for won, lost in orders
    ]
    if len(always) == 1:
        return always
    spare = possible_values(table, [k for k in draft.spare() if k not in sides], raw=False)
    others = [k for k in spare if terms.NOT_POINTS.isdisjoint(terms.words_of(table.header[k]))]
    verdicts = [k for k in others if could_say_who_won(table, k, sides)]
    for k in list(filter(table.is_text, verdicts)) or verdicts:
        for_right = _owner(table, k, sides) == 1 and not table.is_text(k)
        lost = (terms.winner_sign(table.header[k]) < 0) != for_right
        own = [*flags, *draft.flags(winner=k), *["--lower-is-better"] * lost]
        advice.append(Advice(f"If {table.listing([k])} gives the result", own))
    numbers = [k for k in others if not table.is_text(k)]
    numbers = [k for k in numbers if terms.kind_of(table.header[k]) in (None, terms.Kind.SCORE)]
    owned = {_owner(table, k, sides): k for k in reversed(numbers)}
    pair = [owned[0], owned[1]] if {0, 1} <= set(owned) else [k for k in numbers if k > min(sides)]
    alike = len({scale_of(table.numbers(k)) for k in pair[:2]}) == 1 < len(pair)
    if alike and not any(map(table.is_text, verdicts)):
        for role, what in (("score", "points"), ("wins", "numbers of wins")):
            own = [*flags, *draft.flags(**{f"left_{role}": pair[0], f"right_{role}": pair[1]})]
            advice.append(Advice(f"If {table.listing(pair[:2])} are {what}", own))
    return advice or always


def no_result(draft: Draft, sides: tuple[int, int]) -> InputError:
    cause = f"cannot tell which of the columns {draft.table.listing()} says who won"
    return draft.table.error(f"{cause}; give {_FLAGS}", *_likely_results(draft, sides))


def no_sides(draft: Draft) -> InputError:
    table = draft.table
    cause = f"cannot tell which of the columns {table.listing()} hold the games; give {_FLAGS}"
    pair = next(iter(opponents(table, draft.spare())), None)
    if pair is None or (draft.called(terms.ROWS) and draft.called(terms.COLUMNS)):
        return table.error(cause, Advice("If it holds responses", command="fit"))
    flags = draft.flags(left=pair[0], right=pair[1])
    if "winner" in draft.chosen or set(draft.called(terms.WINNERS)).difference(pair):
        return table.error(cause, Advice(f"If they are {table.listing(pair)}", flags))
    return table.error(cause, *_likely_results(draft, pair, *flags))


def refuse_unpaired(draft: Draft) -> None:
    table, keys = draft.table, {draft.table.keys[k] for k in draft.spare()}
    has_sides = any(set(pair) <= keys for pair in terms.PAIRS)
    if len(list(filter(terms.TEAM_MEMBER.fullmatch, keys))) >= 4 and not has_sides:
        raise table.error("it holds teams of several players; give each whole team one name")
    podiums = [draft.called(places) for places in terms.PODIUMS if places <= keys]
    podiums = [own for own in podiums if not has_sides or table.is_text(own[-1])]
    lists = not has_sides and any(text.count(">") > 1 for text in table.line(0))
    if (podiums or lists) and not keys & terms.WINNERS:
        raise table.error(
            "it holds ranked lists or teams, which are not supported; write a line for each"
            " contest, item and place, and read those with isoperm fit and --lower-is-better"
        )
    place = [] if has_sides or keys & terms.WINNERS else draft.called(terms.LOWER_IS_BETTER)
    if place and (found := as_logs(table, draft.unignored(), row=None, raw=False)):
        flags = [*draft.flags(**found[0]._replace(value=place[0])._asdict()), "--lower-is-better"]
        cause = f"the column {table.listing(place[:1])} describes ranked lists, not pairs"
        raise table.error(cause, Advice("To rank by the places", flags, "fit"))


def refuse_team_names(draft: Draft, sides: tuple[int, int]) -> None:
    """Refuse names such as "a & b" if nearly all look so, and their players change places."""
    names = {text for k in sides for text in draft.table.column(k).texts[:2000]}
    teams = [parts for name in names if len(parts := _BETWEEN_PLAYERS.split(name.strip("[]"))) > 1]
    changing = {team[0] for team in teams} & {team[-1] for team in teams}
    if changing and len(teams) >= 0.9 * len(names):
        flags = draft.flags(**{draft.plan.uses[k][0]: k for k in sides})
        cause = f"names such as {min(names)[:60]!r} are teams, whose players cannot be ranked"
        raise draft.table.error(cause, Advice("To rank each line-up as a whole", flags))

"""Contests that are not between two single items: teams and ranked lists."""

import re
from collections.abc import Sequence

from isoperm.io.errors import Advice
from isoperm.io.layout.crossing import as_log
from isoperm.io.layout.roles import Roles
from isoperm.io.layout.vocabulary import LOWER_IS_BETTER, NOUNS, SIDES, WINNERS
from isoperm.io.table.table import Table

_SIDE = "(?:team|side)?(?:winner|loser|home|away|left|right|red|blue|[ab])|(?:team|side)[12]"
_MEMBER = re.compile(rf"({_SIDE})(?:player|member|p)?([12])(?:name|id)?")
_PLACES = [
    {"first", "second", "third"},
    {"1st", "2nd", "3rd"},
    *({f"{word}{k}" for k in (1, 2, 3)} for word in (*NOUNS, "rank", "place", "choice")),
]
_BETWEEN_MEMBERS = re.compile(r"\s*[&+;|]\s*| and | / |(?<=['\"]),\s*")
_SAMPLE = 2000


def refuse_unpaired(roles: Roles) -> None:
    table = roles.table
    keys = {table.keys[k] for k in roles.spare()}
    members = [k for k in roles.spare() if _MEMBER.fullmatch(table.keys[k])]
    has_sides = any(set(pair) <= keys for pair in [*SIDES, ("winner", "loser")])
    if len(members) >= 4 and not has_sides:
        raise table.error(
            f"the columns {table.listing(members)} describe teams of several players, which are"
            " not supported; to rank whole teams, give each one name"
        )
    if places := next((places for places in _PLACES if places <= keys), None):
        raise table.error(
            f"the columns {table.listing(roles.called(places))} describe ranked lists or teams,"
            " which are not supported; write a line for each contest, item and place, and read"
            " those with isoperm fit and --lower-is-better"
        )
    if has_sides or keys & WINNERS:
        return
    if (place := roles.called(LOWER_IS_BETTER)) and (found := as_log(roles, None)):
        flags = [*roles.flags(row=found[0], column=found[1], value=place[0]), "--lower-is-better"]
        raise table.error(
            f"the column {table.listing(place[:1])} describes ranked lists, not pairs",
            Advice("To rank by the places", flags, "fit"),
        )
    if any(text.count(">") > 1 for text in table.line(0)):
        raise table.error("it holds ranked lists, which are not supported", record=0)


def refuse_team_names(table: Table, sides: Sequence[int], flags: Sequence[str]) -> None:
    """Names such as "a & b" are teams if nearly all are, and their members change places."""
    names = {text for k in sides for text in table.column(k).texts[:_SAMPLE]}
    teams = [parts for name in names if len(parts := _BETWEEN_MEMBERS.split(name.strip("[]"))) > 1]
    changing = {team[0] for team in teams} & {team[-1] for team in teams}
    if changing and len(teams) >= 0.9 * len(names):
        raise table.error(
            f"names such as {table.column(sides[0])[0]!r} are teams of several players, who"
            " cannot be ranked one by one",
            Advice("To rank each line-up as a whole", flags),
        )

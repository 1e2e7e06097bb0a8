"""Refuse contests that are not between two players, such as those of teams, and ranked lists."""

import re

from isoperm.io.plan.draft import Draft
from isoperm.io.profile import terms

_BETWEEN_PLAYERS = re.compile(r"\s*[&+;|]\s*| and | / |(?<=['\"]),\s*")
#: Two sides of two players need this many columns.
_PLAYERS_IN_DOUBLES = 4
#: Names are line-ups if this share of them look so. Only so many of a side's are looked at.
_NEARLY_ALL, _SAMPLED_NAMES = 0.9, 2000


def refuse_unpaired(draft: Draft) -> None:
    table, keys = draft.table, {draft.table.keys[k] for k in draft.spare()}
    has_sides = any(set(pair) <= keys for pair in terms.PAIRS)
    members = [key for key in keys if terms.TEAM_MEMBER.fullmatch(key)]
    if len(members) >= _PLAYERS_IN_DOUBLES and not has_sides:
        raise table.unclear("it holds teams of several players; give each whole team one name")
    podiums = [draft.called(places) for places in terms.PODIUMS if places <= keys]
    podiums = [own for own in podiums if not has_sides or table.is_text(own[-1])]
    lists = not has_sides and any(text.count(">") > 1 for text in table.line(0))
    if (podiums or lists) and not keys & terms.WINNERS:
        raise table.unclear(
            "it holds ranked lists or teams, which are not supported; write a line for each"
            " contest, item and place, and read those with isoperm fit and --lower-is-better"
        )


def refuse_team_names(draft: Draft, sides: tuple[int, int]) -> None:
    """Refuse names such as "a & b" if nearly all look so, and their players change places."""
    names = {text for k in sides for text in draft.table.column(k).texts[:_SAMPLED_NAMES]}
    teams = [parts for name in names if len(parts := _BETWEEN_PLAYERS.split(name.strip("[]"))) > 1]
    changing = {team[0] for team in teams} & {team[-1] for team in teams}
    if changing and len(teams) >= _NEARLY_ALL * len(names):
        raise draft.table.unclear(
            f"names such as {min(names)[:60]!r} are teams, whose players cannot be ranked; name"
            " the columns to rank each line-up as a whole"
        )

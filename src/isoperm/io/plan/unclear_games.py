"""Refusals of comparisons: where the columns are unclear, and for teams and ranked lists."""

import re
from collections.abc import Sequence
from itertools import combinations

from isoperm.io.errors import Advice, InputError
from isoperm.io.plan.draft import Draft
from isoperm.io.plan.verdicts import could_say_who_won
from isoperm.io.profile.columns import Content
from isoperm.io.profile.crossing import MOST_COLUMNS, as_log, sampled, shared_texts
from isoperm.io.profile.names import (
    COLUMNS,
    LOSERS,
    LOWER_IS_BETTER,
    NOT_POINTS,
    PODIUMS,
    ROWS,
    SIDES,
    TEAM_MEMBER,
    WINNERS,
    Kind,
    kind_of,
    words_of,
)
from isoperm.io.table.table import Table

_BETWEEN_MEMBERS = re.compile(r"\s*[&+;|]\s*| and | / |(?<=['\"]),\s*")
_SAMPLE = 2000


def _side_named(table: Table, position: int, sides: tuple[int, int]) -> int | None:
    """0 or 1 if a column's name has a word or a number that only that side's name has."""
    own, left, right = (
        {*words_of(table.header[k]), *re.findall(r"\d+", table.header[k])}
        for k in (position, *sides)
    )
    found = [bool(own & (left - right)), bool(own & (right - left))]
    return found.index(True) if sum(found) == 1 and table.named else None


def _likely_results(draft: Draft, sides: tuple[int, int]) -> list[tuple[str, list[str]]]:
    """What the other columns' values suggest: a condition, and the flags that go with it."""
    table, found = draft.table, []
    spare = [k for k in draft.spare()[:MOST_COLUMNS] if k not in sides]
    for k in (k for k in spare if could_say_who_won(table, k, sides)):
        lost = table.keys[k] in LOSERS or not LOSERS.isdisjoint(words_of(table.header[k]))
        flags = draft.flags(winner=k) + ["--lower-is-better"] * lost
        found.append((f"If {table.listing([k])} says who {'lost' if lost else 'won'}", flags))
    numbers = [
        k
        for k in spare
        if sampled(table, k).content is Content.NUMBERS
        and kind_of(table.header[k]) in (None, Kind.SCORE)
        and NOT_POINTS.isdisjoint(words_of(table.header[k]))
    ]
    if not found and len(numbers) > 1:
        owners = {_side_named(table, k, sides): k for k in reversed(numbers)}
        later = [k for k in numbers if k > min(sides)]
        pair = [owners[0], owners[1]] if {0, 1} <= set(owners) else later[:2]
        if len(pair) == 2:
            both = f"If {table.listing(pair[:1])} and {table.listing(pair[1:])} are"
            found.append((f"{both} points", draft.flags(left_score=pair[0], right_score=pair[1])))
            flags = draft.flags(left_wins=pair[0], right_wins=pair[1])
            found.append((f"{both} numbers of wins", flags))
    for k in [] if found else numbers:
        if set(table.column(k).texts) <= {"0", "1", "0.5"} and sampled(table, k).distinct > 1:
            side = _side_named(table, k, sides) or 0
            flags = draft.flags(left=sides[side], right=sides[1 - side], winner=k)
            found.append(
                (f"If 1 in {table.listing([k])} is a win for {table.listing([sides[side]])}", flags)
            )
    return found


def _as_winners(draft: Draft, sides: tuple[int, int]) -> list[Advice]:
    """Only where no other column could be a result."""
    table = draft.table
    others = (sampled(table, k).content for k in draft.spare()[:MOST_COLUMNS] if k not in sides)
    if any(content in (Content.NUMBERS, Content.WORDS) for content in others):
        return []
    return [
        Advice(
            f"If {table.listing(sides[:1])} always won",
            draft.flags(winner=sides[0], loser=sides[1]),
        )
    ]


def no_result(draft: Draft, sides: tuple[int, int]) -> InputError:
    advice = [Advice(when, flags) for when, flags in _likely_results(draft, sides)]
    return draft.table.error(
        f"cannot tell which of the columns {draft.table.listing()} says who won; give --winner,"
        " --left-score and --right-score, --left-wins and --right-wins, or --winner and --loser",
        *(advice or _as_winners(draft, sides)),
    )


def no_sides(draft: Draft) -> InputError:
    """The two sides are likely the columns with the most texts in common."""
    table = draft.table
    cause = (
        f"cannot tell which of the columns {table.listing()} hold the games; give --left, --right"
        " and --winner, or --winner and --loser"
    )
    columns = draft.spare()[:MOST_COLUMNS]
    columns = [k for k in columns if table.is_text(k)][:20] or columns[:2]
    pairs = [
        (a, b)
        for a, b in combinations(columns, 2)
        if (table.codes[a] == table.codes[b]).mean() < 0.2
    ]
    pairs = [pair for pair in pairs if shared_texts(table, *pair)]
    if not pairs or (draft.called(ROWS) and draft.called(COLUMNS)):
        return table.error(cause, Advice("If it holds responses", command="fit"))
    pair = max(pairs, key=lambda pair: shared_texts(table, *pair))
    sides = draft.flags(left=pair[0], right=pair[1])
    if "winner" in draft.chosen or draft.called(WINNERS):
        return table.error(cause, Advice(f"If they are {table.listing(pair)}", sides))
    advice = [
        Advice(when, flags if "--left" in flags else sides + flags)
        for when, flags in _likely_results(draft, pair)
    ]
    return table.error(cause, *(advice or _as_winners(draft, pair)))


def refuse_unpaired(draft: Draft) -> None:
    table = draft.table
    keys = {table.keys[k] for k in draft.spare()}
    members = [k for k in draft.spare() if TEAM_MEMBER.fullmatch(table.keys[k])]
    has_sides = any(set(pair) <= keys for pair in [*SIDES, ("winner", "loser")])
    if len(members) >= 4 and not has_sides:
        raise table.error(
            f"the columns {table.listing(members)} describe teams of several players, which are"
            " not supported; to rank whole teams, give each one name"
        )
    for places in (draft.called(places) for places in PODIUMS if places <= keys):
        if not has_sides or (table.is_text(places[-1]) and not keys & WINNERS):
            raise table.error(
                f"the columns {table.listing(places)} describe ranked lists or teams, which are not"
                " supported; write a line for each contest, item and place, and read those with"
                " isoperm fit and --lower-is-better"
            )
    if has_sides or keys & WINNERS:
        return
    place = draft.called(LOWER_IS_BETTER)
    if place and (found := as_log(table, draft.unignored(), row=None, raw=False)):
        flags = [*draft.flags(row=found[0], column=found[1], value=place[0]), "--lower-is-better"]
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
            f"names such as {table.column(sides[0])[0][:60]!r} are teams of several players, who"
            " cannot be ranked one by one",
            Advice("To rank each line-up as a whole", flags),
        )

"""Find columns that only pass for workers: assignments in a log, and results in a matrix."""

import shlex
from collections import Counter
from collections.abc import Sequence

import numpy as np

from isoperm.io.plan.draft import Draft
from isoperm.io.profile import terms
from isoperm.io.profile.crossing import MOST_COLUMNS, SAMPLE, agreement, combinations, varies
from isoperm.io.profile.evidence import is_most
from isoperm.io.table.table import Table

#: A column of workers repeats an item less often than by chance, by so many standard errors.
_ERRORS = 2.5
#: This many workers can have a majority that is not unanimous.
_LEAST_VOTERS = 3
#: A column is their summary if it sides with the majority on this share of the disputed items,
#: and they have at least so many.
_NEARLY_ALWAYS, _LEAST_DISPUTED = 0.95, 10


def prefer_workers(draft: Draft) -> None:
    """In a log, do not take assignments for rows where another column says whose they are.

    That column has one text for each assignment, and still meets no item twice.
    """
    table, row, items = draft.table, draft.plan.column("row"), draft.plan.columns("column")
    if row is None or terms.names_a_row(table.header[row]):
        return
    rows, cells = combinations(table, row), combinations(table, row, *items)
    owners = [k for k in draft.spare()[:MOST_COLUMNS] if 1 < combinations(table, k) < rows]
    owners = [k for k in owners if not varies(table, k, row)]
    named = [k for k in owners if terms.names_a_row(table.header[k])]
    crossing = [k for k in owners if combinations(table, k, *items) == cells]
    if len(named) == 1 and named[0] in crossing:
        del draft.plan.uses[row]
        draft.give(named[0], "row", f"says whose each {table.listing([row])} is")
    elif rivals := named or [k for k in crossing if agreement(table, items[0], k, _ERRORS) < 0]:
        raise draft.rivals("row", [row, *rivals])


def _stem(name: str) -> str:
    """Find what the names worker_1 and worker_ann have in common."""
    return next(iter(terms.words_of(name)), terms.template_of(name))


def _follows_majority(table: Table, position: int, workers: Sequence[int]) -> bool:
    """Say whether a column sides with the workers' majority more often than any of them does."""
    labels = table.labels(table.codes[[position, *workers[:MOST_COLUMNS]], :SAMPLE])
    seen, votes = labels > 0, labels[1:]
    support = np.array([((votes == own) & (own > 0)).sum(axis=0) for own in labels])
    most, cast = support[1:].max(axis=0), seen[1:].sum(axis=0)
    disputed = seen & (most < cast) & (most > cast - most)
    shares = ((support == most) & disputed).sum(axis=1) / np.maximum(disputed.sum(axis=1), 1)
    enough = len(workers) >= _LEAST_VOTERS and disputed[0].sum() >= _LEAST_DISPUTED
    return bool(enough and shares[0] >= _NEARLY_ALWAYS and shares[0] > shares[1:].max())


def screen_tool_columns(draft: Draft) -> None:
    """Refuse a worker's column that seems to hold a tool's result, and warn of other tools.

    Its name says so, or it stands beside a series of workers and follows their majority. A tool
    that does neither may be one more voter, so it only gets a warning.
    """
    table, columns = draft.table, draft.plan.columns("value")
    names = {k: table.header[k] for k in columns}
    results = [k for k in columns if terms.names_a_result(names[k])]
    tools = [k for k in columns if terms.names_a_tool(names[k])]
    people = [k for k in columns if k not in results and k not in tools]
    sizes = Counter(_stem(names[k]) for k in people)
    series = [k for k in people if sizes[_stem(names[k])] > 1]
    if not series and not is_most(len(people), len(columns)):
        return  # the voters are tools themselves
    suspects = set(results)
    if series:
        strangers = [k for k in people if k not in series and not terms.names_a_row(names[k])]
        doubted = [*tools, *strangers][:MOST_COLUMNS]
        suspects.update(k for k in doubted if _follows_majority(table, k, series))
    if suspects:
        flags = shlex.join(draft.ignoring(suspects))
        raise table.unclear(
            f"{table.listing(sorted(suspects))} may be a tool's result, which would outvote the"
            f" workers. To keep it, give --items '*'. To leave it out, give {flags}"
        )
    if 0 < len(tools) < len(series):
        flags = shlex.join(draft.ignoring(tools))
        draft.note(f"warning: {table.listing(tools)} counts as a worker; {flags} leaves it out")

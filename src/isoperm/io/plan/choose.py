"""From tables to plans: settle the lines, obey the flags, choose a layout, and give the roles."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from isoperm.io.errors import Advice, InputError
from isoperm.io.options import Options
from isoperm.io.plan.crosstable import square_of
from isoperm.io.plan.draft import Draft
from isoperm.io.plan.games import looks_like_games, plan_games
from isoperm.io.plan.gold import possible_items
from isoperm.io.plan.lines import keep_records
from isoperm.io.plan.log import is_log, plan_log
from isoperm.io.plan.matrix import plan_matrix
from isoperm.io.plan.plan import LEFT_OUT, Layout, Plan, Use
from isoperm.io.plan.several import stems, tell_tasks_apart
from isoperm.io.table.table import Table


def _check_for_games(draft: Draft) -> None:
    table = draft.table
    if looks_like_games(table):
        raise table.error(
            "the file seems to hold pairwise comparisons, which isoperm rank reads; if it holds"
            " responses, name them with --items or --value",
            Advice("To rank by the games", command="rank"),
        )
    square = square_of(draft, idle_diagonal=True)
    if square and len(table) > 2:
        counts = np.nanmax(table.numbers(square.values), initial=0) > 1
        if counts or (set(square.line_names) <= set(table.header) and table.named):
            draft.note(
                "warning: the matrix is square, with an idle diagonal; if it counts wins, use"
                " isoperm rank"
            )


def _give_roles(draft: Draft, command: str, gold: Collection[str]) -> None:
    plan, options = draft.plan, draft.options
    if plan.table.grid.unsupported and not options.columns:
        raise InputError(f"{plan.table.name}: the file {plan.table.grid.unsupported}")
    keep_records(draft)
    draft.obey_flags()
    if command == "rank":
        plan_games(draft)
    else:
        if not (draft.chosen or options.items or plan.raw):
            _check_for_games(draft)
        if is_log(draft):
            plan_log(draft, gold)
        else:
            plan_matrix(draft, gold, labelling=command == "label")
    for flag, patterns in (("--items", options.items), ("--ignore", options.ignore)):
        if unknown := [pattern for pattern in patterns if pattern not in draft.matched]:
            raise plan.table.error(
                f"{flag} {unknown[0]!r} matches nothing; the columns are {plan.table.listing()}"
            )
    if draft.export is not None and command != "rank":
        plan.description = f"{draft.export.name}, {plan.description}"
    reason = "no role is left for it" if draft.export is None else draft.by_export
    for k in draft.spare():
        is_index = plan.layout is Layout.MATRIX and not (k or plan.table.header[k])
        plan.uses[k] = Use(LEFT_OUT, "is a bare index" if is_index else reason)


@contextmanager
def _keeping_refusal(plan: Plan) -> Iterator[None]:
    try:
        yield
    except InputError as refusal:
        plan.refusal = refusal


def plans_of(
    tables: Sequence[Table],
    paths: Sequence[str],
    *,
    command: str,
    options: Options,
    gold: Table | None,
) -> list[Plan]:
    """A plan for each table, as ``isoperm fit``, ``rank`` or ``label`` reads it."""
    known = set() if gold is None else possible_items(gold)
    drafts = [Draft(table, options) for table in tables]
    for draft, stem in zip(drafts, stems(paths), strict=True):
        draft.plan.stem = stem
        draft.plan.raw = command == "label" or gold is not None or "gold_column" in options.columns
        with _keeping_refusal(draft.plan):
            _give_roles(draft, command, known)
    if command != "rank":
        with _keeping_refusal(drafts[0].plan):
            tell_tasks_apart(drafts, paths)
    return [draft.plan for draft in drafts]

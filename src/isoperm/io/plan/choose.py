"""Plan each table: settle the lines, obey the flags, choose a layout, and give the roles."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from isoperm.io.errors import InputError
from isoperm.io.options import Options
from isoperm.io.plan.crosstable import square_of
from isoperm.io.plan.draft import Draft
from isoperm.io.plan.games import plan_games
from isoperm.io.plan.layout import is_list
from isoperm.io.plan.lines import keep_records, require_whole_lines
from isoperm.io.plan.log import is_log, plan_log
from isoperm.io.plan.matrix import plan_matrix
from isoperm.io.plan.plan import LEFT_OUT, Plan
from isoperm.io.plan.several import list_same_items, stems, tell_tasks_apart
from isoperm.io.profile.crossing import MOST_COLUMNS, are_opponents, draws_on
from isoperm.io.profile.evidence import is_most
from isoperm.io.profile.terms import LOWER_IS_BETTER, PAIRS, suggests_lower_is_better
from isoperm.io.table.formats import read_table
from isoperm.io.table.table import Table

#: In games, the two sides and the winner draw on one set of texts. In a matrix, more columns do.
_MOST_WITH_PLAYERS = 3


def _check_for_games(draft: Draft) -> None:
    table, keys = draft.table, draft.table.keys[:MOST_COLUMNS]
    named = [[keys.index(key) for key in pair] for pair in PAIRS if set(pair) <= set(keys)]
    sides = [
        left for left, right in named if table.is_text(left) and are_opponents(table, left, right)
    ]
    if sides and sum(draws_on(table, k, sides[0]) for k in range(len(keys))) <= _MOST_WITH_PLAYERS:
        raise table.unclear("the file seems to hold pairwise comparisons, which isoperm rank reads")
    square = square_of(draft, idle_diagonal=True)
    if square and (square.edge is not None or (table.numbers(square.values) > 1).any()):
        draft.note("warning: the matrix is square, with an idle diagonal; isoperm rank reads wins")


def _check_direction(draft: Draft) -> None:
    """Warn where the values are called errors, times or the like, and more would rank higher."""
    plan, table = draft.plan, draft.table
    if plan.raw or draft.options.lower_is_better or plan.layout == "crosstable":
        return
    columns = plan.columns("value", "left_score", "right_score")
    lower = [k for k in columns if table.keys[k] in LOWER_IS_BETTER]
    if all(suggests_lower_is_better(table.header[k]) for k in columns):
        lower = columns
    if lower:
        name = table.listing(lower[:1])
        draft.note(f"warning: a higher {name} counts as better; --lower-is-better reverses that")


def _require_matches(draft: Draft) -> None:
    options = draft.options
    given = [("--items", p) for p in options.items] + [("--ignore", p) for p in options.ignore]
    given += [("--gold-column", p) for r, p in options.columns.items() if r not in draft.chosen]
    for flag, name in given:
        if name not in draft.matched:
            raise draft.table.unclear(f"{flag} {name!r} matches nothing")


def _give_roles(draft: Draft, command: str) -> None:
    plan, options = draft.plan, draft.options
    if plan.table.grid.unsupported and not options.columns:
        raise InputError(f"{plan.table.name}: the file {plan.table.grid.unsupported}")
    keep_records(draft)
    draft.obey_flags()
    if command == "fit" and not (draft.chosen or options.items or plan.raw):
        _check_for_games(draft)
    if command == "rank":
        plan_games(draft)
    elif is_log(draft) or is_list(draft):
        plan_log(draft)
    else:
        plan_matrix(draft, labelling=command == "label")
    require_whole_lines(draft)
    _check_direction(draft)
    _require_matches(draft)
    if draft.export is not None:
        plan.description = f"{draft.export.name}, {plan.description}"
    plan.uses |= dict.fromkeys(draft.spare(), (LEFT_OUT, "is not needed in this layout"))


def _gold_table(path: str, data: Table, encoding: str | None) -> Table:
    """Read a gold file. Spaces separate nothing in it if its whole lines are cells of the data."""
    if Path(path).is_file():  # a pipe can be read only once
        with suppress(InputError):
            whole = read_table(path, Options(encoding=encoding, delimiter="\t"))
            phrases = {text for text in whole.lexicon.texts if " " in text}
            given = phrases.intersection(data.lexicon.texts) if phrases else ()
            if len(whole.header) == 1 and is_most(len(given), len(phrases)):
                return whole
    return read_table(path, Options(encoding=encoding))


def plans_of(
    command: str, paths: Sequence[str], options: Options
) -> tuple[list[Plan], Table | None]:
    """Plan how the command would read each file, and give the table of gold answers too."""
    if options.gold is not None and "gold_column" in options.columns:
        raise InputError("give either --gold or --gold-column")
    names, tables = stems(paths), [read_table(path, options) for path in paths]
    gold = _gold_table(options.gold, tables[0], options.encoding) if options.gold else None
    raw, drafts = command == "label" or gold is not None or "gold_column" in options.columns, []
    said = options.columns or options.items or options.transpose
    if command == "fit" and not said and list_same_items(tables):
        options = replace(options, columns={"column": "id"})
    for table, stem in zip(tables, names, strict=True):
        plan = Plan(table, transposed=options.transpose, raw=raw, stem=stem)
        drafts.append(Draft(plan, options, gold))
        try:
            _give_roles(drafts[-1], command)
        except InputError as refusal:
            plan.refusal = refusal
    tell_tasks_apart(drafts, paths)
    return [draft.plan for draft in drafts], gold

"""From tables to plans: settle the lines, obey the flags, choose a layout, and give the roles."""

from collections.abc import Sequence
from dataclasses import replace

from isoperm.io.errors import Advice, InputError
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
from isoperm.io.profile.crossing import MOST_COLUMNS, opponents, shared_texts
from isoperm.io.profile.terms import LOWER_IS_BETTER, PAIRS
from isoperm.io.table.formats import Files
from isoperm.io.table.table import Table


def _check_for_games(draft: Draft) -> None:
    table, keys = draft.table, draft.table.keys[:MOST_COLUMNS]
    named = [[keys.index(key) for key in pair] for pair in PAIRS if set(pair) <= set(keys)]
    pairs = [pair for own in named if table.is_text(own[0]) for pair in opponents(table, own)]
    # In a matrix of answers, more columns than the sides and the winner draw on one set of texts.
    sizes = {k: len(table.column(k).texts) for k in range(len(keys)) if pairs}
    if pairs and sum(2 * shared_texts(table, pairs[0][0], k) > sizes[k] for k in sizes) < 4:
        cause = "the file seems to hold pairwise comparisons; if not, give --items or --value"
        raise table.error(cause, Advice("To rank by the games", command="rank"))
    square = square_of(draft, idle_diagonal=True)
    if square and (square.edge is not None or (table.numbers(square.values) > 1).any()):
        draft.note("warning: the matrix is square, with an idle diagonal; isoperm rank reads wins")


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
    lower = [k for k in plan.columns("value") if plan.table.keys[k] in LOWER_IS_BETTER]
    if lower and not (plan.raw or options.lower_is_better):
        name = plan.table.listing(lower[:1])
        draft.note(f"warning: a higher {name} counts as better; --lower-is-better reverses that")
    given = [("--items", p) for p in options.items] + [("--ignore", p) for p in options.ignore]
    given += [("--gold-column", p) for r, p in options.columns.items() if r not in draft.chosen]
    for flag, name in (pair for pair in given if pair[1] not in draft.matched):
        cause = f"{flag} {name!r} matches nothing; the columns are {plan.table.listing()}"
        raise plan.table.error(cause)
    if draft.export is not None:
        plan.description = f"{draft.export.name}, {plan.description}"
    plan.uses |= dict.fromkeys(draft.spare(), (LEFT_OUT, "is not needed in this layout"))


def plans_of(
    command: str, paths: Sequence[str], *, options: Options, files: Files
) -> tuple[list[Plan], Table | None]:
    """How ``fit``, ``rank`` or ``label`` would read each file, and the table of gold answers."""
    if options.gold is not None and "gold_column" in options.columns:
        raise InputError("give either --gold or --gold-column")
    gold = files.table(options.gold, Options(encoding=options.encoding)) if options.gold else None
    raw, drafts = command == "label" or gold is not None or "gold_column" in options.columns, []
    names, tables = stems(paths), [files.table(path, options) for path in paths]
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

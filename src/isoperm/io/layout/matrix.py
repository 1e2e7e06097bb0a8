"""Tables with a line for each row, and a column for each item."""

from collections.abc import Sequence

import numpy as np

from isoperm.io.errors import Advice
from isoperm.io.layout.crossing import MOST_COLUMNS
from isoperm.io.layout.described import Matrix
from isoperm.io.layout.matrix_columns import exported_questions, outcome_columns
from isoperm.io.layout.matrix_lines import check_lines, without_idle_lines, without_other_lines
from isoperm.io.layout.roles import EVERY_ITEM, Roles
from isoperm.io.layout.row_names import distinct_names, name_column
from isoperm.io.layout.vocabulary import (
    COLUMNS,
    IDENTITIES,
    NAMES,
    RARER_COLUMNS,
    TRUTHS,
    Kind,
    kind_of,
)
from isoperm.io.table.table import Table


def _row_names(roles: Roles, label: int | None, values: Sequence[int]) -> tuple[list[int], Table]:
    table = roles.table
    if label is None or not table.column(label).repeats:
        return [] if label is None else [label], table
    outcomes, rows = set(values), [label]
    others = [k for k in roles.spare() if k not in outcomes]
    if "row" not in roles.chosen and (better := distinct_names(roles, label, others)):
        rows = better
        table = table.noting(
            f"names repeat in {table.listing([label])}, so it does not name the rows"
        )
    names = table.joined(rows)
    if names.repeats:
        name = names.texts[np.bincount(names.codes).argmax()]
        table = table.noting(
            f"warning: {len(names) - len(names.texts)} line(s) repeat a name, such as {name!r},"
            " and add up; --row chooses another column of names"
        )
    return rows, table


def _gold_column(roles: Roles) -> int | None:
    """Where the lines are items, a column may hold their right answers."""
    table, options = roles.table, roles.options
    if "gold_column" in roles.chosen and not options.transpose:
        raise table.error(
            "in a matrix, a column holds right answers only if the lines are items",
            Advice("If they are", ["--transpose"]),
        )
    if "gold_column" in roles.chosen or options.gold is not None or options.items:
        return roles.chosen.get("gold_column")
    found = roles.called(TRUTHS | {"answer", "label", "target"} if options.transpose else TRUTHS)
    found = [k for k in found if table.codes[k].any()]
    if not found:
        return None
    # Raw labels share their texts with the right answers.
    others = [k for k in roles.spare()[1:MOST_COLUMNS] if k not in found]
    alike = [k for k in others if np.isin(table.codes[k], table.codes[found[0]]).mean() > 0.5]
    if not alike:
        return None
    if options.transpose and len(found) == 1 and table.is_text(found[0]):
        return roles.take(found[0])
    marking = roles.flags(gold_column=found[0]) + ["--transpose"] * (not options.transpose)
    raise table.error(
        f"the column {table.listing(found[:1])} may hold the right answers",
        Advice("To mark the other columns by it, and rank them", marking),
        Advice("To leave it out", roles.ignoring(found)),
        Advice("If it is an outcome", EVERY_ITEM),
    )


def describe_matrix(roles: Roles, stem: str | None, gold: Table | None, raw: bool) -> Matrix:
    options, header = roles.options, roles.table.header
    questions = exported_questions(roles)
    weight = roles.find("weight")
    truth = _gold_column(roles)
    raw = raw or truth is not None
    items = set(gold.lexicon.texts) - {""} if gold is not None and not options.transpose else set()
    known = {k for k, name in enumerate(header) if name in items}
    known -= set(roles.called(COLUMNS | NAMES | IDENTITIES)) if known else set()
    known -= {0} if kind_of(header[0]) is Kind.ID or not roles.table.named else set()
    label = name_column(roles, raw, known | set(questions))

    key = None
    if not options.transpose:
        roles.table, key = without_other_lines(roles.table, label)
    elif label is not None and not raw:
        roles.table = check_lines(roles, label)
    raw = raw or key is not None
    if questions and not (raw or any(map(roles.columns, set(options.items) - {"*"}))):
        values, left_out = list(questions), list[int]()
    else:
        values, left_out, roles.table = outcome_columns(roles, label=label, gold=gold, raw=raw)
    if not values:
        raise roles.table.error(
            "there is no column of outcomes" + "; is --delimiter needed?" * (not left_out),
            *(
                Advice(f"To rank by {header[k]!r}", ["--items", roles.reference(k)])
                for k in left_out[-3:]
            ),
        )
    if unnamed := [k for k in values if not header[k]]:
        raise roles.table.error(
            "a column of outcomes has no name", Advice("To leave it out", roles.ignoring(unnamed))
        )
    if not raw:
        roles.table = without_idle_lines(roles.table, label, values)
    rows, table = _row_names(roles, label, values)
    if rows and not options.transpose and table.keys[rows[0]] in COLUMNS | RARER_COLUMNS:
        table = table.noting(
            f"each {header[rows[0]]!r} is ranked; to rank the columns, give --transpose"
        )

    by = "named after the file" if stem else "numbered from 1"
    if rows:
        by = f"named by column {table.listing(rows) if table.named else rows[0] + 1}"
    description = (
        f"a {len(table)} x {len(values)} matrix {'with' if table.named else 'without'} a header,"
        f" {'items' if options.transpose else 'rows'} {by}"
    )
    for role, position in {"weight": weight, "gold answer": truth}.items():
        description += "" if position is None else f", {role} = {header[position]!r}"
    return Matrix(
        table=table.leaving_out([k for k in left_out if k not in rows]),
        rows=rows,
        stem=stem,
        values=values,
        names=[questions.get(k, header[k]) for k in values],
        weight=weight,
        gold=truth,
        key=None if key is None else [key[k] for k in values],
        raw=raw,
        description=description,
    )

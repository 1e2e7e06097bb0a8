"""The columns of a matrix that hold outcomes, and the refusals where that is in doubt."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from isoperm.io.errors import Advice, InputError, listing
from isoperm.io.layout.crossing import MOST_COLUMNS, as_log, log_advice, mostly_repeats
from isoperm.io.layout.matrix_lines import wanted_lines
from isoperm.io.layout.roles import EVERY_ITEM, Roles, is_pattern
from isoperm.io.layout.scales import Survey, survey
from isoperm.io.layout.vocabulary import (
    LABELS,
    OUTCOMES,
    RARER_COLUMNS,
    Kind,
    kind_of,
)
from isoperm.io.table.table import Table


def exported_questions(roles: Roles) -> dict[int, str]:
    """A known export's columns of points, and their questions' names."""
    export, header = roles.export, roles.table.header
    if export is None or export.questions is None:
        return {}
    fits, names, seen = re.compile(export.questions, re.I).fullmatch, {}, Counter[str]()
    for k in roles.spare():
        position = k + export.points_offset
        if (found := fits(header[k])) and position < len(header) and position not in roles.ignored:
            seen[found[1]] += 1
            names[position] = found[1] + f" ({seen[found[1]]})" * (seen[found[1]] > 1)
    return {k: name for k, name in names.items() if not np.isnan(roles.table.numbers(k)).all()}


def _refuse_log(roles: Roles, label: int | None, columns: Sequence[int], found: Survey) -> None:
    """Repeated names, beside a column that could be the items, suggest one response to a line."""
    table, options = roles.table, roles.options
    if found.numbered or options.items or "row" in roles.chosen or not columns:
        return
    first = columns[0] if label is None else label
    names = table.column(first)
    three = len(columns) + (label is not None) == 3 and names.repeats
    three &= not set(names.texts) <= {"0", "1", ""}
    mostly = label is not None and 2 * len(names.texts) <= len(table)
    hints = OUTCOMES | LABELS | RARER_COLUMNS
    hinted = any(table.keys[k] in hints or table.is_text(k) for k in columns[:MOST_COLUMNS])
    log = as_log(roles, label) if three or mostly or hinted else None
    if three or mostly or (log and mostly_repeats(table, log[0]) and mostly_repeats(table, log[1])):
        rest = [k for k in columns if k != first]
        if log is None and len(rest) > 1:
            log = first, rest[0], rest[-1]
        matrix = EVERY_ITEM if label is None else roles.flags(row=label)
        raise table.error(
            "names repeat, so is this one record to a line? Then --row, --column and --value name"
            f" its columns ({table.listing()})",
            *log_advice(roles, log, "If so"),
            Advice("If it is one row to a line, and repeats add up", matrix),
        )


def _doubted(roles: Roles, label: int | None, doubts: dict[int, str], numbered: bool) -> InputError:
    table, first = roles.table, next(iter(doubts))
    cause = f"the column {table.listing([first])} {doubts[first]}, so it may not be an outcome"
    if len(doubts) > 1:
        cause += f"; nor may {table.listing(list(doubts)[1:])}"
    it = "them" if len(doubts) > 1 else "it"
    advice = [Advice(f"To leave {it} out", roles.ignoring(doubts))]
    for k in list(doubts)[:10]:
        rest = roles.ignoring(other for other in doubts if other != k)
        if kind_of(table.header[k]) is Kind.WEIGHT:
            when = f"If {table.header[k]!r} says how often a line counts"
            advice.insert(0, Advice(when, roles.flags(weight=k) + rest))
        elif label is None and k == first and not table.column(k).repeats:
            advice.append(Advice("If it names the rows", roles.flags(row=k) + rest))
    if doubts[first] == "holds text":
        advice.append(Advice("If they hold raw answers", ["--gold", "GOLD_FILE"]))
        if not roles.options.gold:
            advice.append(Advice("To infer the right answers", command="label"))
    else:
        advice.append(Advice(f"To keep {it}", EVERY_ITEM))
    if not numbered:
        advice += log_advice(roles, as_log(roles, label), "If it is one record to a line")
    return table.error(cause, *advice)


def outcome_columns(
    roles: Roles, label: int | None, gold: Table | None, raw: bool
) -> tuple[list[int], list[int], Table]:
    """The columns of outcomes and those left out; or a refusal."""
    table, options = roles.table, roles.options
    columns = [k for k in roles.spare() if k or table.header[k]]  # not a bare index
    wanted = {p: set(roles.columns(p)).intersection(columns) for p in options.items}
    exact = {k for p, ks in wanted.items() if not is_pattern(table.header, p) for k in ks}
    if matched := {k for ks in wanted.values() for k in ks}:
        columns = [k for k in columns if k in matched]
    if gold is not None and not options.transpose:  # the gold answers say what the items are
        return columns, [], table
    if not columns:
        return [], [], table
    names, values = [table.header[k] for k in columns], table.numbers(columns)
    values = values[:, wanted_lines(roles, label)] if options.transpose else values
    trusted = [number for number, k in enumerate(columns) if k in exact]
    found = survey(names, values, named=table.named, raw=raw, trusted=trusted)
    if matched and len(found.left_out) == len(columns):
        found = Survey()
    if not raw:
        _refuse_log(roles, label=label, columns=columns, found=found)
    if found.doubts and not matched:
        doubts = {columns[k]: why for k, why in found.doubts.items()}
        raise _doubted(roles, label=label, doubts=doubts, numbered=found.numbered)
    if found.larger:
        table = table.noting(
            f"the column(s) {listing(names[k] for k in found.larger)} have a larger scale than the"
            " others, and count for more"
        )
    out = {columns[k] for k in found.left_out}
    return [k for k in columns if k not in out], sorted(out), table

"""Tables with a line for each row, and a column for each item."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from isoperm.io.errors import Advice, InputError, listing
from isoperm.io.layout.described import Matrix
from isoperm.io.layout.log import as_log
from isoperm.io.layout.roles import Roles, is_pattern, selected
from isoperm.io.layout.row_names import distinct_names, name_column
from isoperm.io.layout.scales import Survey, survey
from isoperm.io.layout.vocabulary import (
    COLUMNS,
    IDENTITIES,
    KEYS,
    LABELS,
    NAMES,
    OUTCOMES,
    RARER_COLUMNS,
    SUMMARIES_ANYWHERE,
    TRUTHS,
    Kind,
    kind_of,
)
from isoperm.io.table.cells import key_of
from isoperm.io.table.table import Table

_KEEP = ["--items", "*"]


def _questions(roles: Roles) -> dict[int, str]:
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


def _without_other_lines(table: Table, label: int | None) -> tuple[Table, list[str] | None]:
    """Drop the lines of totals and maxima, and take out a line of right answers."""
    if label is None:
        return table, None
    names = table.column(label)
    keys = np.array([key_of(text) for text in names.texts], object)
    is_key, is_summary = (
        np.fromiter(map(words.__contains__, keys), bool)[names.codes]
        for words in (KEYS, SUMMARIES_ANYWHERE)
    )
    is_summary |= np.isin(names.texts, ("max", "MAX"))[names.codes]  # Max is a name
    key = None
    if is_key.sum() == 1 and len(table) > 1:
        record = int(is_key.argmax())
        values = np.delete(table.lexicon.numbers(table.codes[:, record]), label)
        whole = not (values[np.isfinite(values)] % 1).any()
        if np.isinf(values).any() or (whole and record in (0, len(table) - 1)):
            key, is_summary = table.line(record), np.delete(is_summary, record)
            table = table.without(record).noting(
                f"the row {names[record]!r} holds the right answers"
            )
    if is_summary.any() and not is_summary.all():
        dropped = listing(table.column(label).texts[table.column(label).codes[is_summary]])
        table = table.without(is_summary, f"the row {dropped}")
    return table, key


def _without_idle_lines(table: Table, label: int | None, positions: Sequence[int]) -> Table:
    """Drop lines with nothing in them, and a last one that adds up or averages the others."""
    if label is not None and not table.codes[label].all():
        bare = (table.codes[label] == 0) & np.isnan(table.numbers(positions)).all(axis=0)
        if bare.any() and not bare.all():
            table = table.without(bare, f"{bare.sum()} line(s) with no name or outcome")
    if len(table) < 4 or len(positions) < 3:
        return table
    values = table.numbers(positions)
    above, last = values[:, :-1], values[:, -1]
    seen = np.isfinite(above)
    sums, most = above.sum(axis=1, where=seen), above.max(axis=1, where=seen, initial=-np.inf)
    is_sum = np.allclose(last, sums) and 2 * (last > most).sum() > len(last)
    is_mean = np.allclose(last, sums / np.maximum(seen.sum(axis=1), 1), rtol=0, atol=0.0051)
    if is_sum or (is_mean and 2 * np.count_nonzero(last % 1) > len(last) and np.ptp(last) > 0.05):
        name = table.place(-1) if label is None else f"the row {table.column(label)[-1]!r}"
        return table.without(-1, f"{name} (the {'sum' if is_sum else 'mean'} of the rest)")
    return table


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
    has_value = any(table.keys[k] in OUTCOMES or table.keys[k] in LABELS for k in columns[:60])
    flags = as_log(roles, label) if three or mostly or has_value else None
    if flags or three or mostly:
        rest = [k for k in columns if k != first]
        if flags is None and len(rest) > 1:
            flags = roles.flags(row=first, column=rest[0], value=rest[-1])
        advice = [Advice("If so", flags)] if flags else []
        matrix = _KEEP if label is None else roles.flags(row=label)
        raise table.error(
            "names repeat, so is this one record to a line? Then --row, --column and --value name"
            f" its columns ({table.listing()})",
            *advice,
            Advice("If it is one row to a line, and repeats add up", matrix),
        )


def _doubted(roles: Roles, label: int | None, doubts: dict[int, str]) -> InputError:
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
    else:
        advice.append(Advice(f"To keep {it}", _KEEP))
    if flags := as_log(roles, label):
        advice.append(Advice("If it is one record to a line", flags))
    return table.error(cause, *advice)


def _check_lines(roles: Roles, label: int, positions: Sequence[int]) -> Table:
    """Where the lines are items, it is they that may be ids, covariates or totals."""
    table, names = roles.table, roles.table.column(label)
    lines = names.texts[names.codes].tolist()
    ignored = {k for wanted in roles.options.ignore for k in selected(lines, wanted)}
    kept = [k for k in range(len(lines)) if k not in ignored]
    if not kept or roles.options.items:
        return table
    found = survey(
        [lines[k] for k in kept], table.numbers(positions).T[kept], named=True, raw=False
    )
    if found.doubts:
        doubted = [lines[kept[k]] for k in found.doubts]
        first = next(iter(found.doubts))
        raise table.error(
            f"the line {doubted[0]!r} {found.doubts[first]}, so it may not be an outcome",
            Advice("To leave it out", [word for name in doubted for word in ("--ignore", name)]),
            Advice("To keep it", _KEEP),
            record=kept[first],
        )
    out = [kept[k] for k in found.left_out]
    note = f"the line {listing(lines[k] for k in out)}"
    return table.without(out, note) if out else table


def _outcome_columns(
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
    trusted = [number for number, k in enumerate(columns) if k in exact]
    found = survey(names, values, named=table.named, raw=raw, trusted=trusted)
    if matched and len(found.left_out) == len(columns):
        found = Survey()
    if not raw:
        _refuse_log(roles, label=label, columns=columns, found=found)
    if found.doubts and not matched:
        raise _doubted(roles, label, {columns[k]: why for k, why in found.doubts.items()})
    if found.larger:
        table = table.noting(
            f"the column(s) {listing(names[k] for k in found.larger)} have a larger scale than the"
            " others, and count for more"
        )
    out = {columns[k] for k in found.left_out}
    return [k for k in columns if k not in out], sorted(out), table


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


def describe_matrix(roles: Roles, stem: str | None, gold: Table | None, raw: bool) -> Matrix:
    options, header = roles.options, roles.table.header
    questions = _questions(roles)
    weight = roles.find("weight")
    if "gold_column" in roles.chosen and not options.transpose:
        raise roles.table.error(
            "in a matrix, a column holds right answers only if the lines are items",
            Advice("If they are", ["--transpose"]),
        )
    truth = roles.find("gold_column", TRUTHS | {"answer"}) if options.transpose else None
    raw = raw or truth is not None
    items = set(gold.lexicon.texts) - {""} if gold is not None and not options.transpose else set()
    known = {k for k, name in enumerate(header) if name in items}
    known -= set(roles.called(COLUMNS | NAMES | IDENTITIES)) if known else set()
    known -= {0} if kind_of(header[0]) is Kind.ID or not roles.table.named else set()
    label = name_column(roles, raw, known | set(questions))

    key = None
    if not options.transpose:
        roles.table, key = _without_other_lines(roles.table, label)
    raw = raw or key is not None
    if questions and not (raw or any(map(roles.columns, set(options.items) - {"*"}))):
        values, left_out = list(questions), list[int]()
    else:
        values, left_out, roles.table = _outcome_columns(roles, label=label, gold=gold, raw=raw)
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
        roles.table = _without_idle_lines(roles.table, label, values)
        if options.transpose and label is not None:
            roles.table = _check_lines(roles, label, values)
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

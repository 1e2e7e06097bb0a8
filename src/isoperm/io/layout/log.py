"""Tables with one response to a line."""

import re
from collections.abc import Sequence

import numpy as np

from isoperm.io.errors import Advice, InputError
from isoperm.io.layout.crossing import (
    MOST_COLUMNS,
    SAMPLE,
    as_log,
    combinations,
    crossed,
    log_advice,
    mostly_repeats,
    varies,
)
from isoperm.io.layout.described import Log
from isoperm.io.layout.roles import EVERY_ITEM, Roles
from isoperm.io.layout.scales import template_of
from isoperm.io.layout.vocabulary import (
    COLUMNS,
    LABELS,
    LOWER_IS_BETTER,
    MARKS,
    OUTCOMES,
    RARER_COLUMNS,
    RATERS,
    ROWS,
    TRUTHS,
    WEIGHTS,
    Kind,
    kind_of,
)
from isoperm.io.table.table import Table


def is_log(roles: Roles, stem: str | None) -> bool:
    """Whether the flags or the columns' names say so."""
    if "column" in roles.chosen or "value" in roles.chosen or roles.exported("column"):
        return True
    complete = all(map(roles.called, (ROWS, COLUMNS, OUTCOMES | LABELS)))
    if not complete and any(map(roles.columns, roles.options.items)):
        return False
    has_row = bool(stem or "row" in roles.chosen or roles.called(ROWS | {"id"}))
    if roles.called(COLUMNS):
        return has_row or not roles.options.transpose
    return has_row and bool(roles.called(RARER_COLUMNS) and roles.called(OUTCOMES | LABELS))


def _items(roles: Roles, gold: Table | None) -> list[int]:
    """Of an export's ways to name an item, the one that the gold answers use."""
    groups = None if "column" in roles.chosen else roles.exported("column")
    if not groups:
        found = roles.find("column", COLUMNS, RARER_COLUMNS)
        return [] if found is None else [found]
    table, best = roles.table, groups[0]
    if gold is not None:
        first = next((k for k, key in enumerate(gold.keys) if key in COLUMNS), 0)
        known = {*gold.header, *gold.column(first).texts}
        shared = {k: len(known & set(table.column(k).texts)) for group in groups for k in group}
        if any(shared.values()):
            best = [max(shared, key=shared.__getitem__)]
    return [roles.take(k) for k in best]


def _numbered_responses(roles: Roles, gold: Table | None) -> list[tuple[list[int], int]]:
    """Several items to a line, such as Input.image1 with Answer.label1, and so on."""
    header = roles.table.header

    def families(role: str) -> list[dict[str, int]]:
        groups: dict[str, dict[str, int]] = {}
        for k in (k for group in roles.exported(role) or [] for k in group):
            if number := re.search(r"\d+", header[k]):
                groups.setdefault(template_of(header[k]), {})[number[0]] = k
        return [group for group in groups.values() if len(group) > 1]

    answers = families("value")
    if len(answers) != 1 or {"column", "value"} & set(roles.chosen):
        return []
    inputs = [group for group in families("column") if group.keys() == answers[0].keys()]
    if gold is not None and len(inputs) > 1:
        known = set(gold.lexicon.texts)
        counts = [
            len(known & {text for k in group.values() for text in roles.table.column(k).texts})
            for group in inputs
        ]
        inputs = [inputs[int(np.argmax(counts))]]
    if len(inputs) != 1:
        return []
    return [([roles.take(inputs[0][n])], roles.take(k)) for n, k in answers[0].items()]


def _row(roles: Roles, items: Sequence[int], stem: str | None) -> int | None:
    """A bare ``id`` is the row if it repeats, and is not just another name for an item or row."""
    table, row = roles.table, roles.find("row", ROWS)
    if "row" in roles.chosen or roles.exported("row") is not None or not items:
        return row
    for k in roles.called({"id"} if row is not None or stem else {"id", "name"}):
        own = combinations(table, k)
        if own < min(len(table), SAMPLE) and combinations(table, k, *items) > combinations(
            table, *items
        ):
            if row is None:
                return roles.take(k)
            if (
                combinations(table, k, row)
                > max(own, combinations(table, row))
                < combinations(table, k, *items)
            ):
                raise table.error(
                    f"{table.listing([k])} or {table.listing([row])} could be the row; choose with"
                    " --row",
                    *roles.alternatives("row", [k, row]),
                )
    return row


def _incomplete(roles: Roles, found: dict[str, int | None]) -> InputError:
    table, row, item = roles.table, found.get("row"), found["column"]
    missing = [role for role, k in found.items() if k is None]
    spare = [k for k in roles.spare() if table.header[k]]
    if item is not None and row is None and not table.column(item).repeats:
        return table.error(
            f"each line has another {table.header[item]!r}, so the items seem to be the lines",
            Advice("To rank the columns", [*roles.flags(row=item), "--transpose"]),
            Advice("To rank the lines", roles.flags(row=item)),
        )
    if missing == ["column"] and row is not None:
        spare = crossed(table, row, spare) or spare
    elif missing == ["row"] and item is not None:
        spare = crossed(table, item, spare) or spare
    elif missing == ["value"]:
        spare = spare[-MOST_COLUMNS:]
        fixed = [k for k in spare if row is not None and not varies(table, k, row)]
        spare.sort(key=lambda k: (k in fixed, kind_of(table.header[k]) is not None, -k))
    advice = roles.alternatives(missing[0], spare) if len(missing) == 1 else []
    advice = advice or log_advice(roles, as_log(roles, row), "If it is one record to a line")
    if not advice:
        advice = [Advice("With their names", roles.flags(**dict.fromkeys(missing)))]
    if row is not None and not table.column(row).repeats:
        advice.append(Advice("If it is one row to a line", EVERY_ITEM))
    flags = " and ".join(f"--{role}" for role in missing)
    return table.error(f"cannot tell which of the columns {table.listing()} is {flags}", *advice)


def _check_guessed_value(roles: Roles, row: int | None, item: int, value: int, raw: bool) -> None:
    """An outcome is neither a place, nor a fact about the row, nor one about the item."""
    table, name, key = roles.table, roles.table.header[value], roles.table.keys[value]
    keep = Advice(f"If {name!r} holds the outcomes", roles.flags(value=value))
    if key in LOWER_IS_BETTER and not roles.options.lower_is_better:
        raise table.error(
            f"in the column {name!r}, lower may be better",
            Advice("If so", [*roles.flags(value=value), "--lower-is-better"]),
            Advice("If higher is better", roles.flags(value=value)),
        )
    others = [k for k in roles.spare()[:MOST_COLUMNS] if not kind_of(table.header[k])]
    if others and row is not None and mostly_repeats(table, row) and not varies(table, value, row):
        better = [k for k in others if varies(table, k, row) and varies(table, k, item)]
        if better and key not in MARKS | LABELS:
            raise table.error(
                f"the column {name!r} never changes within a row, so it may be a total",
                *roles.alternatives("value", better),
                keep,
            )
    if others and key in MARKS and not table.is_text(value):
        others = roles.called(LABELS)
    if not others or not mostly_repeats(table, item):
        return
    own = set(table.codes[value, :SAMPLE]) - {0}
    alike = [k for k in others if len(own & set(table.codes[k, :SAMPLE])) > 1]
    varying = [k for k in (value, *alike) if varies(table, k, item)]
    fixed = [k for k in (value, *alike) if k not in varying]
    unmarked = key in LABELS and not (raw or roles.called(TRUTHS))
    if fixed and varying and (value in fixed or unmarked):
        raise table.error(
            f"the column {table.listing(fixed[:1])} is the same for everyone, so it may hold the"
            " right answers",
            Advice("If so", roles.flags(value=varying[0], gold_column=fixed[0])),
            keep,
        )


def _gold_column(roles: Roles, value: int, raw: bool) -> int | None:
    """A column of right answers is used beside raw labels, and not beside marks."""
    table, key = roles.table, roles.table.keys[value]
    if "gold_column" in roles.chosen or roles.options.gold is not None:
        return roles.chosen.get("gold_column")
    if (exported := roles.exported("gold_column")) is not None:
        found = [k for group in exported for k in group if table.codes[k].any()]
        field = table.header[value].partition(":")[2]
        found = [k for k in found if table.header[k].partition(":")[2] == field]
        return roles.take(found[0]) if found else None
    found = [k for k in roles.called(TRUTHS) if table.codes[k].any()]
    if not found or key in MARKS or roles.exported("value") is not None:
        return None
    if key in LABELS or raw or table.is_text(value):
        return roles.find("gold_column", TRUTHS)
    if roles.called(LABELS) or table.is_text(found[0]):
        return None
    raise table.error(
        f"the column {table.listing(found[:1])} may hold the right answers",
        Advice(f"To mark {table.header[value]!r} by it", roles.flags(gold_column=found[0])),
        Advice(f"If {table.header[value]!r} is a score", roles.ignoring(found)),
    )


def describe_log(roles: Roles, stem: str | None, gold: Table | None, raw: bool) -> Log:
    table, header = roles.table, roles.table.header
    responses = _numbered_responses(roles, gold)
    items = responses[0][0] if responses else _items(roles, gold)
    usual = (LABELS, OUTCOMES) if raw else (OUTCOMES, LABELS)
    value = responses[0][1] if responses else roles.find("value", *usual)
    row = _row(roles, items, stem)
    weight = roles.find("weight", WEIGHTS)

    found = {"row": row, "column": items[0] if items else None, "value": value}
    if row is None and stem:
        del found["row"]
    missing = [role for role, k in found.items() if k is None]
    spare = [k for k in roles.spare() if header[k] and table.keys[k] not in TRUTHS]
    if len(missing) == 1 == len(spare):
        # The one column left fills the one role left, unless the table could be a matrix.
        as_value = missing == ["value"]
        unlike = kind_of(header[spare[0]]) in (Kind.ID, Kind.COVARIATE)
        repeats = row is None or table.column(row).repeats
        if not as_value or (not unlike and (repeats or roles.chosen or len(table) < 3)):
            found[missing.pop()] = roles.take(spare[0])
    row, item, value = found.get("row"), found["column"], found["value"]
    if missing or item is None or value is None:
        raise _incomplete(roles, found)
    items = items or [item]
    if "value" not in roles.chosen and roles.export is None:
        _check_guessed_value(roles, row=row, item=item, value=value, raw=raw)
    truth = None if responses else _gold_column(roles, value, raw)

    parts: dict[str, Sequence[int | None]] = {
        "column": items,
        "value": [value],
        "weight": [weight],
        "gold answer": [truth],
    }
    words = [f"row = {'the file' if row is None else repr(header[row])}"] + [
        f"{role} = {table.listing(k for k in columns if k is not None)}"
        for role, columns in parts.items()
        if columns != [None]
    ]
    count = f"{len(responses)} records" if responses else "one record"
    description = f"{count} to a line: {', '.join(words)}" + ", and so on" * bool(responses)
    if roles.export is None:
        table = table.leaving_out([k for k in roles.spare() if header[k]])
    for k in roles.called(RATERS):
        table = table.noting(f"the ratings of every {header[k]!r} count alike, and add up")
    raw = raw or truth is not None
    if not raw and (table.keys[value] in LABELS or roles.exported("gold_column") is not None):
        table = table.noting(
            f"{header[value]!r} is taken as a score; if it holds raw labels, give --gold FILE to"
            " mark them, or run isoperm label to infer the answers"
        )
    if table.keys[value] in LOWER_IS_BETTER and not (raw or roles.options.lower_is_better):
        table = table.noting(
            f"warning: a higher {header[value]!r} counts as better; --lower-is-better reverses that"
        )
    return Log(
        table=table,
        rows=[] if row is None else [row],
        stem=stem,
        responses=responses or [(items, value)],
        weight=weight,
        gold=truth,
        raw=raw,
        description=description,
    )

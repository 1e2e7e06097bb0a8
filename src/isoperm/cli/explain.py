"""``--explain`` shows every column with its role, a few values and the reason. It fits nothing."""

from collections.abc import Iterator

import numpy as np

from isoperm.cli.command import Command
from isoperm.cli.refusal import aligned, shortened, worded
from isoperm.io.apply.labels import Labels
from isoperm.io.errors import InputError, listing
from isoperm.io.plan.choose import plans_of
from isoperm.io.plan.plan import Plan
from isoperm.io.reading import follow
from isoperm.records import Records

_UNDECIDED = ("undecided", "the file was refused before its turn")
_VALUES = 3
#: The values are the first distinct ones in this many lines.
_LINES = 1000


def _summary(found: Records | Labels) -> str:
    """Describe what was read, so that the user can spot a wrong reading."""
    if isinstance(found, Labels):
        rows, items, word = found.workers, found.items, "workers"
        what = f"labels ({listing(found.labels.categories, 2)})"
        seen = found.labels.codes >= 0
    else:
        rows, items, word, what = found.first, found.second, "rows", "outcomes"
        seen = ~np.isnan(found.values)
    count = seen.sum() if found.weights is None else found.weights[seen].sum()
    if isinstance(found, Records) and found.comparisons:
        k = int((seen & (True if found.weights is None else found.weights > 0)).argmax())
        verb = {1.0: "beat", 0.0: "lost to", 0.5: "drew with"}.get(found.values[k], "met")
        return f"{count:,.10g} games; in the first, {rows[k][:40]!r} {verb} {items[k][:40]!r}"
    return (
        f"{count:,.10g} {what} of {len(rows.categories):,} {word} ({listing(rows.categories, 2)})"
        f" on {len(items.categories):,} items ({listing(items.categories, 2)})"
    )


def _role(plan: Plan, role: str) -> str:
    """Name a role in the user's terms.

    A matrix's column of values is an item or, if transposed, a row.
    """
    words = {"column": "item", "value": "label" if plan.raw else "outcome", "gold_column": "gold"}
    if plan.layout != "log":
        words["value"] = "item"
    if plan.transposed:
        turned = {"item": "row", "row": "item"}
        words = {own: turned.get(word, word) for own, word in (words | {"row": "row"}).items()}
    return words.get(role, role.replace("_", " "))


def _lines(plan: Plan) -> Iterator[str]:
    table, rows = plan.table, [("", "column", "role", "values", "reason")]
    for k, name in enumerate(table.header):
        codes = [code for code in dict.fromkeys(table.codes[k, :_LINES].tolist()) if code]
        values = [shortened(text, 16) for text in table.lexicon.texts[codes[:_VALUES]]]
        values += ["..."] * (len(codes) > _VALUES)
        role, reason = plan.uses.get(k, _UNDECIDED)
        rows.append((str(k + 1), shortened(name, 30), _role(plan, role), ", ".join(values), reason))
    yield f"{table.name}: {table.grid.kind}, {len(table):,} line(s)"
    yield from aligned(rows)
    yield ""


def explain(command: Command) -> None:
    options = command.options
    try:
        plans, gold = plans_of(command.name, command.given["files"], options)
    except InputError as refusal:  # there is no table to show
        raise ValueError(worded(refusal, command)) from None
    print("\n".join(line for plan in plans for line in _lines(plan)))
    try:
        read, notes = follow(command.name, plans, gold, options)
    except InputError as refusal:
        print(f"This would be refused: {worded(refusal, command)}")
    else:
        print("\n".join([*notes, f"That gives {_summary(read)}."]))

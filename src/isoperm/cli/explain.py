"""``--explain``: every column with its role, a few values and the reason. Nothing is fitted."""

from collections.abc import Iterator

from isoperm.cli.advice import summary, worded
from isoperm.cli.command import Command
from isoperm.io.errors import InputError
from isoperm.io.plan.choose import plans_of
from isoperm.io.plan.plan import Plan
from isoperm.io.table.formats import Files

_UNDECIDED = ("undecided", "the file was refused before its turn")
_VALUES = 3
#: The values are the first distinct ones in this many lines.
_LINES = 1000


def _short(text: str, most: int) -> str:
    text = "".join(c if c.isprintable() else " " for c in text)
    return text if len(text) <= most else text[: most - 3] + "..."


def _role(plan: Plan, role: str) -> str:
    """In the user's terms: in a matrix, a column of values is an item or, if transposed, a row."""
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
        values = [_short(text, 16) for text in table.lexicon.texts[codes[:_VALUES]]]
        values += ["..."] * (len(codes) > _VALUES)
        role, reason = plan.uses.get(k, _UNDECIDED)
        rows.append((str(k + 1), _short(name, 30), _role(plan, role), ", ".join(values), reason))
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    yield f"{table.name}: {table.grid.kind}, {len(table):,} line(s)"
    for row in rows:
        yield "  ".join(map(str.ljust, row, widths)).rstrip()
    yield ""


def explain(command: Command) -> None:
    files, paths = Files(), command.given["files"]
    try:
        plans, _ = plans_of(command.words[0], paths, options=command.options, files=files)
    except InputError as refusal:  # there is no table to show
        raise ValueError(worded(refusal, command, files)) from None
    print("\n".join(line for plan in plans for line in _lines(plan)))
    try:
        read, notes = command.read(files)
    except InputError as refusal:
        print(f"This would be refused: {worded(refusal, command, files)}")
    else:
        print("\n".join([*notes, f"That gives {summary(read)}."]))

"""From the flags of a command to the readers' options, and from their advice back to a command."""

from collections.abc import Mapping, Sequence
from typing import Any

from isoperm.io.errors import Advice
from isoperm.io.options import Options
from isoperm.io.table.cells import number_of

_ROLES = (
    *("row", "column", "value", "gold_column", "weight"),
    *("left", "right", "winner", "loser", "left_score", "right_score", "left_wins", "right_wins"),
)
_SIDES = {"left": 1.0, "right": 0.0, "tie": 0.5, "draw": 0.5}
#: The flags that mean the same to all commands.
_SHARED = ("encoding", "delimiter", "decimal", "sheet", "out")


def _meanings(entries: Sequence[str], comparisons: bool) -> dict[str, float]:
    meanings = {}
    for entry in entries:
        word, equals, meaning = (part.strip().casefold() for part in entry.rpartition("="))
        value = _SIDES.get(meaning) if comparisons and meaning in _SIDES else number_of(meaning)
        if not equals or value is None or (comparisons and (value < 0 or value > 1)):
            choices = "left, right, tie" if comparisons else "a number"
            raise ValueError(
                f"--map {entry!r} must be WORD=MEANING, where the meaning is {choices} or NA"
            )
        meanings[word] = value
    return meanings


def options_of(given: Mapping[str, Any], comparisons: bool) -> Options:
    delimiter = {"tab": "\t", "\\t": "\t", "space": " "}.get(given["delimiter"], given["delimiter"])
    if delimiter is not None and (len(delimiter.encode()) != 1 or delimiter in '"\r\n'):
        raise ValueError(f"--delimiter must be one character, or tab or space; got {delimiter!r}")
    if given["decimal"] not in (None, ".", ","):
        raise ValueError(f"--decimal must be . or , but is {given['decimal']!r}")
    return Options(
        encoding=given["encoding"],
        delimiter=delimiter,
        decimal=given["decimal"],
        sheet=given["sheet"],
        header=given["header"],
        meanings=_meanings(given["words"] or [], comparisons),
        columns={role: given[role] for role in _ROLES if given.get(role) is not None},
        items=given.get("items") or (),
        ignore=given["ignore"] or (),
        transpose=given["transpose"],
        lower_is_better=given.get("lower_is_better", False),
        gold=given.get("gold"),
    )


def changed(typed: Sequence[str], given: Mapping[str, Any], advice: Advice) -> list[str]:
    """What the user typed, changed as advised. Of a flag that is given twice, the last counts."""
    if advice.command is not None:
        kept = [word for name in _SHARED if given[name] for word in (f"--{name}", str(given[name]))]
        kept += {True: ["--header"], False: ["--no-header"], None: []}[given["header"]]
        if advice.command == "label":  # it reads the same layouts as fit
            named = [role for role in ("row", "column", "value", "weight") if given.get(role)]
            kept += [word for role in named for word in (f"--{role}", given[role])]
            for name, flag in (("items", "--items"), ("ignore", "--ignore"), ("words", "--map")):
                kept += [word for entry in given.get(name) or () for word in (flag, entry)]
            kept += ["--transpose"] * given["transpose"]
        dashed = ["--"] * any(path.startswith("-") and path != "-" for path in given["files"])
        paths = [*dashed, *given["files"]]
        typed = [advice.command, *([*kept, *paths] if dashed else [*paths, *kept])]
    end = typed.index("--") if "--" in typed else len(typed)
    return [*typed[:end], *advice.flags, *typed[end:]]

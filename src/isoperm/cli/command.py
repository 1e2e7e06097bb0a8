"""A command as it was typed: the readers' options that it gives, and how advice changes it."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from isoperm.io.errors import Advice
from isoperm.io.options import Options
from isoperm.io.reading import read
from isoperm.io.table.cells import number_of
from isoperm.io.table.formats import Files

_ROLES = (
    *("row", "column", "value", "gold_column", "weight"),
    *("left", "right", "winner", "loser", "left_score", "right_score", "left_wins", "right_wins"),
)
_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " "}
_SIDES = {"left": 1.0, "right": 0.0, "tie": 0.5, "draw": 0.5}
#: The flags that mean the same to all commands.
_SHARED = ("encoding", "delimiter", "decimal", "sheet", "out")
_LONGEST_FILES = 240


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


def _handed_to(command: str, given: Mapping[str, Any]) -> list[str]:
    """The words of another command on the same files, with the flags that it understands too."""
    kept = [word for name in _SHARED if given[name] for word in (f"--{name}", str(given[name]))]
    kept += {True: ["--header"], False: ["--no-header"], None: []}[given["header"]]
    if command == "label":  # it reads the same layouts as fit
        named = [role for role in ("row", "column", "value", "weight") if given.get(role)]
        kept += [word for role in named for word in (f"--{role}", given[role])]
        for name, flag in (("items", "--items"), ("ignore", "--ignore"), ("words", "--map")):
            kept += [word for entry in given.get(name) or () for word in (flag, entry)]
        kept += ["--transpose"] * given["transpose"]
    dashed = ["--"] * any(path.startswith("-") and path != "-" for path in given["files"])
    paths = [*dashed, *given["files"]]
    return [command, *([*kept, *paths] if dashed else [*paths, *kept])]


@dataclass(frozen=True)
class Command:
    #: The command line without ``isoperm``, and its parameters by name.
    words: Sequence[str]
    given: Mapping[str, Any]
    #: The parser of each command.
    parsers: Mapping[str, Any]

    @property
    def options(self) -> Options:
        given = self.given
        delimiter = _DELIMITERS.get(given["delimiter"], given["delimiter"])
        if delimiter is not None and (len(delimiter.encode()) != 1 or delimiter in '"\r\n'):
            raise ValueError(
                f"--delimiter must be one character, or tab or space; got {delimiter!r}"
            )
        if given["decimal"] not in (None, ".", ","):
            raise ValueError(f"--decimal must be . or , but is {given['decimal']!r}")
        return Options(
            encoding=given["encoding"],
            delimiter=delimiter,
            decimal=given["decimal"],
            sheet=given["sheet"],
            header=given["header"],
            meanings=_meanings(given["words"] or [], comparisons=self.words[0] == "rank"),
            columns={role: given[role] for role in _ROLES if given.get(role) is not None},
            items=given.get("items") or (),
            ignore=given["ignore"] or (),
            transpose=given["transpose"],
            lower_is_better=given.get("lower_is_better", False),
            gold=given.get("gold"),
        )

    @property
    def inputs(self) -> list[str]:
        return [*self.given["files"], *filter(None, [self.options.gold])]

    @property
    def roles(self) -> tuple[Any, ...]:
        """The command and the flags that say how the file is laid out, not how it is spelled."""
        return self.words[0], self.options.columns, self.options.items

    def read(self, files: Files, advised: bool = False) -> tuple[Any, list[str]]:
        paths = self.given["files"]
        return read(self.words[0], paths, options=self.options, files=files, advised=advised)

    def following(self, advice: Advice) -> "Command":
        """Advice is tried as it is printed: its words go through the same parser as the user's.

        Of a flag that is given twice, the last counts.
        """
        typed = self.words if advice.command is None else _handed_to(advice.command, self.given)
        end = typed.index("--") if "--" in typed else len(typed)
        words = [*typed[:end], *advice.flags, *typed[end:]]
        parsed = self.parsers[words[0]].make_context(words[0], words[1:])
        return Command(words, parsed.params, self.parsers)

    def __str__(self) -> str:
        """The command line, with FILE... in place of a very long list of files."""
        paths, words = self.given["files"], self.words
        if len(paths) > 1 and sum(map(len, paths)) > _LONGEST_FILES:
            words = [w if w != paths[0] else "FILE..." for w in words if w not in paths[1:]]
        return shlex.join(["isoperm", *words])

"""Before a format is chosen, a page is made of text, tables and displayed formulas."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from isoperm.figures import latex
from isoperm.figures.labels import FORMULA_MARK

NEW_LINE = "\n"


class Formula(str):
    """A formula is mathematics in TeX's notation, without its dollars."""


@dataclass(frozen=True)
class Text:
    """A text is a run of formulas, line breaks and strings. No format reads a string as markup."""

    pieces: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return any(self.pieces)


def label(name: object) -> Text:
    """Keep a name as it is, on one line, with the formulas that its user has marked."""
    parts = " ".join(str(name).split()).split(FORMULA_MARK)
    return Text(tuple(Formula(part) if k % 2 else part for k, part in enumerate(parts)))


def prose(sentences: str) -> Text:
    """Find the plain formulas in these sentences, such as (n1/N)^(3/4), and set them as such."""
    parts = latex.split_at_formulas(" ".join(sentences.split()))
    return Text(tuple(Formula(latex.tex(p)) if k % 2 else p for k, p in enumerate(parts) if p))


def joined(*parts: Text | str) -> Text:
    """Put texts, formulas and strings one after another."""
    runs = (part.pieces if isinstance(part, Text) else (part,) for part in parts)
    return Text(tuple(piece for run in runs for piece in run))


def stacked(*lines: Text) -> Text:
    """Put each text that is not empty on a line of its own."""
    return Text(tuple(piece for line in lines if line for piece in (NEW_LINE, *line.pieces))[1:])


Row = Sequence[Text]
#: A column is set left, centre or right, by the letters that LaTeX has for them.
Alignment = Literal["l", "c", "r"]


class Block(NamedTuple):
    """A block is some rows of a table, with the heads of their columns and perhaps a title."""

    head: Row
    rows: Sequence[Row]
    title: Text = Text()


class Table(NamedTuple):
    alignments: Sequence[Alignment]
    blocks: Sequence[Block]
    #: A line above the heads gives each heading, and the number of columns that it spans.
    groups: Sequence[tuple[Text, int]] = ()

    @property
    def common_head(self) -> Row | None:
        """Give the head if all blocks have the same one, since it then need not be repeated."""
        first = self.blocks[0].head
        return first if all(block.head == first for block in self.blocks) else None


class Cases(NamedTuple):
    """A displayed formula has what stands before the brace, and each value with its condition."""

    left: Formula
    cases: Sequence[tuple[Formula, Formula]]


#: A text that stands alone is a paragraph.
Page = Sequence[Text | Table | Cases]

"""Text as LaTeX, and plain formulas such as (n1/N)^(3/4) as its mathematics."""

import re
import textwrap
import unicodedata
from collections.abc import Callable

_GREEK_LETTERS = {
    letter: unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in map(chr, range(0x3B1, 0x3CA))
}
_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    | {"[": "{[}", "]": "{]}", "*": "{*}"}  # which the end of the line before would read
    | {c: "o" if name == "omicron" else f"$\\{name}$" for c, name in _GREEK_LETTERS.items()}
)

_WORDS = "delta|lambda|rho|tau|vartheta|zeta"
_NUMBER, _GROUP = r"\d+(?:\.\d+)?", r"\([A-Za-z\d /+.-]+\)"
_POWER = rf"\^(?:{_GROUP}|-?(?:\d+(?:[./]\d+)?|[A-Za-z]\b))"
_TERM = (
    rf"(?:(?:{_GROUP}|log|[A-Za-z]|n[12]|{_WORDS}|{_NUMBER}){_POWER}|sqrt{_GROUP}"
    rf"|(?:\d+ x \d+|n[12]?|N|{_WORDS}|log(?= [nN][12]?\b)|-?{_NUMBER}e[-+]?\d+|-{_NUMBER})"
    r"(?![\w'-]))"
)
_SIGN = r"(?: [<>]?= | [-+/<>] |/)"
#: Terms, joined by spaces or by signs. A plain number belongs to it only beside a sign, and another
#: letter only beside a term.
_FORMULA = re.compile(
    rf"(?<![\w^'-])((?:{_NUMBER}{_SIGN}|[b-z] )?{_TERM}"
    rf"(?:(?:{_SIGN}| )(?:{_TERM}|[b-z]\b)|{_SIGN}{_NUMBER}\b)*)"
)
_RULES = (
    (r"(?<![\d.])1e\+?(-?)0*(\d+)", r"10^\1\2"),
    (r"(?<=\d)e\+?(-?)0*(\d+)", r" \\times 10^\1\2"),
    (r"\^(?:\(([^()]+)\)|(-?(?:\d+(?:[./]\d+)?|[A-Za-z])))", r"^{\1\2}"),
    (r"sqrt\(([^()]+)\)", r"\\sqrt{\1}"),
    (r"\bn([12])\b", r"n_\1"),
    (rf"\b(log|{_WORDS})\b", r"\\\1"),
    (r"(?<=\d) x (?=\d)", r" \\times "),
    (">=", r"\\ge"),
    ("<=", r"\\le"),
)


def verbatim(text: str) -> str:
    return text.translate(_ESCAPES)


def mathematics(formula: str) -> str:
    for pattern, replacement in _RULES:
        formula = re.sub(pattern, replacement, formula)
    return f"${formula}$"


def with_formulas(text: str, words: Callable[[str], str] = verbatim) -> str:
    """``words`` sets what lies between the formulas."""
    parts = enumerate(_FORMULA.split(text))
    return "".join(mathematics(part) if number % 2 else words(part) for number, part in parts)


def heading(text: str) -> str:
    """On several lines, so that it is no wider than a column of numbers."""
    lines = [with_formulas(part) for part in textwrap.wrap(text, 9, break_long_words=False)]
    return r"\shortstack{" + r"\\".join(lines) + "}" if len(lines) > 1 else "".join(lines)


def table(layout: str, head: list[str], body: list[str], *, is_long: bool) -> str:
    """It needs the package booktabs. A long one runs over pages, and needs longtable too."""
    kind = "longtable" if is_long else "tabular"
    top = [rf"\begin{{{kind}}}{{{layout}}}", r"\toprule", *head, *[r"\endhead"] * is_long]
    return "\n".join([*top, *body, r"\bottomrule", rf"\end{{{kind}}}", ""])


def line(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"

"""Write text as LaTeX, and plain formulas such as (n1/N)^(3/4) as its mathematics."""

import re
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
    | {"\N{MINUS SIGN}": "$-$", "\N{NO-BREAK SPACE}": "~", "\N{FIGURE SPACE}": r"\phantom{0}"}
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
#: A formula is terms, joined by spaces or by signs. A plain number belongs to it only beside a
#: sign, and another letter only beside a term.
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


def tex(formula: str) -> str:
    """Write a plain formula in TeX's notation."""
    for pattern, replacement in _RULES:
        formula = re.sub(pattern, replacement, formula)
    return formula


def mathematics(formula: str) -> str:
    return f"${tex(formula)}$"


def split_at_formulas(text: str) -> list[str]:
    """Give the words and the plain formulas of a text in turns, beginning with words."""
    return _FORMULA.split(text)


def with_formulas(text: str, words: Callable[[str], str] = verbatim) -> str:
    """``words`` sets what lies between the formulas."""
    parts = enumerate(split_at_formulas(text))
    return "".join(mathematics(part) if number % 2 else words(part) for number, part in parts)

"""The plain formulas of captions and tables, as the article sets them: n1^(3/4) gets its levels."""

import re

from isoperm.figures.typesetting import markdown_text

MINUS, TIMES = "\N{MINUS SIGN}", "\N{MULTIPLICATION SIGN}"
_SIGNS = {
    "delta": "\N{GREEK SMALL LETTER DELTA}",
    "lambda": "\N{GREEK SMALL LETTER LAMDA}",
    "rho": "\N{GREEK SMALL LETTER RHO}",
    "tau": "\N{GREEK SMALL LETTER TAU}",
    "vartheta": "\N{GREEK THETA SYMBOL}",
    "zeta": "\N{GREEK SMALL LETTER ZETA}",
}
_LETTERS = {
    "n": "<i>n</i>",
    "N": "<i>N</i>",
    "F": "\N{SCRIPT CAPITAL F}",
    "R": "\N{SCRIPT CAPITAL R}",
}
_RULES = (
    *((rf"\b{name}\b", sign) for name, sign in _SIGNS.items()),
    (r"\b1e\+?0*(\d+)\b", r"10^\1"),
    (r"\b(\d(?:\.\d+)?)e\+?0*(\d+)\b", rf"\1 {TIMES} 10^\2"),
    (r"(?<=\d) x (?=\d)", f" {TIMES} "),
    (r"(?<=[ (^])-(?=[\dN])|^-(?=\d)|(?<=\d )-(?= )", MINUS),
    (r"\bsqrt\((\w+)\)", r"√\1"),
    (r"\bsqrt\(", "√("),
    (" >= ", " ≥ "),
    (" &lt;= ", " ≤ "),
    (rf"\^(?:\(([^()]+)\)|({MINUS}?(?:\d+(?:[./]\d+)?|N)))", r"<sup>\1\2</sup>"),
    (r"\bn([12])\b", r"n<sub>\1</sub>"),
)


def of_text(text: str) -> str:
    markdown = markdown_text(text)
    for pattern, replacement in _RULES:
        markdown = re.sub(pattern, replacement, markdown)
    return markdown


def with_variables(text: str) -> str:
    """As :func:`of_text`, with the sizes and errors in the letters of the article's formulas."""
    return re.sub(r"(?<![\w'.-])[nNFR](?![\w'])", lambda found: _LETTERS[found[0]], of_text(text))

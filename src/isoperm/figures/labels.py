"""A user's label is plain text, or ``{"math": TEXT}`` with formulas between dollars."""

import re
from collections.abc import Mapping
from typing import Any

#: This stands on both sides of a formula in a label's text, in which a dollar is only a dollar.
FORMULA_MARK = "\ue000"

_DOLLAR = re.compile(r"(?<!\\)\$")


def text_of(label: str | Mapping[str, str]) -> str:
    """Give the label as one string, with its formulas marked."""
    if isinstance(label, str):
        return label
    return _DOLLAR.sub(FORMULA_MARK, label["math"]).replace(r"\$", "$")


def require_label(label: Any) -> None:
    """Refuse a label that cannot be drawn."""
    if isinstance(label, str):
        return
    is_math = isinstance(label, Mapping) and list(label) == ["math"]
    if not (is_math and isinstance(label["math"], str)):
        raise TypeError(f'a label is text, or such as {{"math": "$h=1/2$"}}; got {label!r}')
    from matplotlib.mathtext import MathTextParser  # it is slow to import

    try:
        MathTextParser("path").parse(label["math"])
    except ValueError as error:
        reason = str(error).strip().splitlines()[-1]
        raise ValueError(f"Matplotlib cannot draw {label['math']!r}: {reason}") from None

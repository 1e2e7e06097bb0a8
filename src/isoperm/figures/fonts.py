"""Fonts for users' names, in scripts that the theme's font lacks."""

import warnings
from contextlib import suppress
from functools import cache

from matplotlib.figure import Figure
from matplotlib.font_manager import (
    FontProperties,
    findfont,
    findSystemFonts,
    fontManager,
    get_font,
)
from matplotlib.text import Text


@cache
def _families() -> list[str]:
    """Matplotlib's list, with the fonts that were installed after it was made."""
    for path in sorted(set(findSystemFonts()) - {font.fname for font in fontManager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):  # such as a font of bitmaps
            fontManager.addfont(path)
    upright = {font.name for font in fontManager.ttflist if font.style == "normal"}
    return sorted(name for name in upright if "Last Resort" not in name)  # which has only boxes


def _drawn_by(family: str, characters: set[str]) -> set[str]:
    with suppress(OSError, RuntimeError, ValueError):
        font = get_font(findfont(FontProperties(family=[family]), fallback_to_default=False))
        return {character for character in characters if font.get_char_index(ord(character))}
    return set()


def supply_fonts(figure: Figure) -> None:
    """Let the texts fall back on installed fonts that have their characters, or else say so."""
    texts, families = figure.findobj(Text), list(FontProperties().get_family())
    missing = {c for text in texts for c in text.get_text() if c.isprintable()}
    missing -= _drawn_by(families[0], missing)
    if not missing:
        return
    drawn = {family: _drawn_by(family, missing) for family in _families()}
    while any(missing & own for own in drawn.values()):
        families.append(max(drawn, key=lambda family: len(missing & drawn[family])))
        missing -= drawn[families[-1]]
    for text in texts:
        text.set_fontfamily(families)
    if missing:
        figure.supxlabel("Boxes stand for characters that no installed font has.", size=7)
        warnings.warn(
            f"no installed font has {min(missing)!r}, so the pictures show boxes in some names;"
            " install one that has, such as Noto Sans for that script",
            stacklevel=2,
        )

"""Check users' own fonts, and find fonts for names in scripts that the theme's font lacks."""

import warnings
from contextlib import suppress
from functools import cache
from typing import Any

from matplotlib import RcParams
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
def _upright_fonts() -> dict[str, str]:
    """Find a file for each family, regular ones first. Matplotlib's list may be out of date."""
    for path in sorted(set(findSystemFonts()) - {font.fname for font in fontManager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):  # such as a font of bitmaps
            fontManager.addfont(path)
    files: dict[str, str] = {}
    for font in sorted(fontManager.ttflist, key=lambda font: (font.weight != 400, font.name)):
        if font.style == "normal" and "Last Resort" not in font.name:  # which has only boxes
            files.setdefault(font.name, font.fname)
    return files


def _drawn_by(file: str, characters: set[str]) -> set[str]:
    with suppress(OSError, RuntimeError, ValueError):
        font = get_font(file)
        return {character for character in characters if font.get_char_index(ord(character))}
    return set()


def supply_fonts(figure: Figure) -> None:
    """Let the texts fall back on installed fonts that have their characters, or else say so."""
    texts, families = figure.findobj(Text), list(FontProperties().get_family())
    missing = {c for text in texts for c in text.get_text() if c.isprintable()}
    missing -= _drawn_by(findfont(FontProperties()), missing)
    if not missing:
        return
    drawn = {family: _drawn_by(file, missing) for family, file in _upright_fonts().items()}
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


def require_settings(settings: dict[str, Any]) -> None:
    """Refuse what is no setting of Matplotlib's, and a font for which it would take another."""
    try:
        checked = RcParams(settings)
    except KeyError as error:
        raise ValueError(error.args[0]) from None
    if families := checked.get("font.family"):
        try:
            findfont(FontProperties(family=families), fallback_to_default=False)
        except ValueError:
            installed = ", ".join(sorted(set(fontManager.get_font_names())))
            raise ValueError(f"no font {families[0]!r} is installed; known: {installed}") from None

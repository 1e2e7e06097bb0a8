"""All figures share this look."""

import io
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pkgutil import resolve_name
from string import ascii_lowercase
from typing import Any, TypedDict

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure
from matplotlib.transforms import Transform
from numpy.typing import ArrayLike, NDArray

from isoperm.figures import experiment_table
from isoperm.figures.fonts import supply_fonts
from isoperm.figures.looks import Names, holding, naming
from isoperm.figures.typesetting import as_csv

#: A journal's text is so many inches wide.
WIDTH = 6.8
GUIDE = "0.45"
COLOUR_MAP = "cividis"
#: A drawing reads its frames by their names.
Inputs = Mapping[str, Any]

_SETTINGS: dict[Any, Any] = {
    "font.family": "STIXGeneral",  # comes with Matplotlib, so every machine has it
    "mathtext.fontset": "stix",
    "pdf.fonttype": 42,
    **dict.fromkeys(("font.size", "axes.labelsize", "axes.titlesize"), 9),
    **dict.fromkeys(("xtick.labelsize", "ytick.labelsize"), 8),
    **dict.fromkeys(("legend.fontsize", "legend.title_fontsize"), 8),
    **dict.fromkeys(("axes.spines.top", "axes.spines.right", "legend.frameon"), False),
    **dict.fromkeys(("xtick.major.size", "ytick.major.size"), 3),
    **dict.fromkeys(("xtick.minor.size", "ytick.minor.size"), 1.7),
    **{f"{axis}tick.{kind}.width": 0.6 for axis in "xy" for kind in ("major", "minor")},
    **dict.fromkeys(("axes.edgecolor", "axes.labelcolor", "text.color"), "0.15"),
    **dict.fromkeys(("xtick.color", "ytick.color"), "0.15"),
    **dict.fromkeys(("axes.axisbelow", "patch.force_edgecolor"), True),
    "patch.edgecolor": "white",
    "patch.linewidth": 0.8,
    "grid.color": "0.8",
    "lines.solid_capstyle": "round",
    "axes.linewidth": 0.7,
    "axes.titley": 1.0,  # or each drawing measures every tick, to find a place for the title
    "legend.handlelength": 2.6,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.6,
    "lines.markeredgewidth": 0.8,
}


class Style(TypedDict, total=False):
    """This is what the config says about the figures' look."""

    width_cm: float
    matplotlib: dict[Any, Any]


#: The user's figures are so many times as wide as ours.
_SCALE = ContextVar("scale", default=1.0)


@contextmanager
def theme(style: Style | None = None) -> Iterator[None]:
    """Put our settings on Matplotlib's defaults, and the config's on ours. No others count."""
    style = style or Style()
    scale = style["width_cm"] / 2.54 / WIDTH if "width_cm" in style else 1.0
    with mpl.rc_context(), holding(_SCALE, scale):
        mpl.rcdefaults()
        mpl.rcParams.update(_SETTINGS)
        mpl.rcParams.update(style.get("matplotlib", {}))
        yield


def full_width() -> float:
    """Give the width of a figure that spans the text, in inches."""
    return WIDTH * _SCALE.get()


def cycle_colours() -> list[Any]:
    """List the colours that Matplotlib's present settings give to one line after another."""
    return mpl.rcParams["axes.prop_cycle"].by_key().get("color", ["black"])


def new_figure(height: float, width: float = WIDTH) -> Figure:
    """Make a figure of this size in inches. A style with a width scales the width alone."""
    return Figure(figsize=(width * _SCALE.get(), height), layout="constrained")


class _Rounded(Transform):
    """Round positions to 1/1024 of a dot.

    The joint of two collinear segments is shaded by the sign of a rounding error, and the last
    bit of a logarithm differs between processors.
    """

    input_dims = output_dims = 2

    def transform_non_affine(self, values: ArrayLike) -> NDArray[np.float64]:
        return np.round(np.asarray(values, np.float64) * 1024) / 1024


def as_files(figure: Figure, name: str) -> dict[str, bytes]:
    """Save a PNG and a PDF with no date in them, so that the same data give the same bytes."""
    for line in (line for axes in figure.axes for line in axes.lines):
        line.set_transform(line.get_transform() + _Rounded())
    figure.set_dpi(200)
    if layout := figure.get_layout_engine():
        layout.execute(figure)
    figure.set_layout_engine(None)  # one layout serves both, and each would draw twice for its own
    files = {}
    for ending, metadata in (("png", {"Software": None}), ("pdf", {"CreationDate": None})):
        buffer = io.BytesIO()
        figure.savefig(buffer, format=ending, dpi=200, metadata=metadata)
        files[f"{name}.{ending}"] = buffer.getvalue()
    return files


def letter_panels(figure: Figure) -> None:
    """Start the titles with (a), (b), ..., in the order in which the panels were made."""
    panels = [axes for axes in figure.axes if axes.has_data()]
    for number, axes in enumerate(panels if len(panels) > 1 else []):
        letter = ascii_lowercase[number % 26] * (1 + number // 26)
        axes.title.set(text=f"({letter}) {axes.get_title()}", x=0, horizontalalignment="left")


def render(
    inputs: Inputs,
    name: str,
    drawing: str,
    data: dict[str, str],
    options: dict[str, Any],
    names: Names | None = None,
    table: dict[str, Any] | None = None,
    style: Style | None = None,
) -> dict[str, bytes]:
    """Draw a figure and write its data. An experiment also gives its ``table``'s arguments."""
    frames = {stem: inputs[frame] for stem, frame in data.items()}
    has_colours = style is not None and "axes.prop_cycle" in style.get("matplotlib", {})
    with theme(style), naming(names, frames.values(), cycle_colours() if has_colours else ()):
        figure = resolve_name(drawing)(inputs, **options)
        letter_panels(figure)
        supply_fonts(figure)
        files = as_files(figure, name)
    files |= {f"{stem}.csv": as_csv(frame) for stem, frame in frames.items()}
    return files | (experiment_table.render(inputs, names=names, **table) if table else {})

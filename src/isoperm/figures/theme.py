"""The look that all figures share. An estimator keeps its colour, marker and dashes throughout."""

import io
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pkgutil import resolve_name
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure
from matplotlib.transforms import Transform
from numpy.typing import ArrayLike, NDArray

from isoperm.figures.typesetting import as_csv

#: The width of a journal's text, in inches.
WIDTH = 6.8
GUIDE = "0.45"
COLOUR_MAP = "cividis"


class Look(NamedTuple):
    label: str
    colour: str
    marker: str
    dashes: Any = "-"


# Okabe and Ito's colours, which colour-blind readers can tell apart.
_BLUE, _ORANGE, _GREEN, _RED, _PINK, _SKY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
LOOKS = {
    "tds": Look("TDS, our modification", _BLUE, "o"),
    "tds-authors": Look("TDS, authors' code", "#332288", "d"),
    "tds-printed": Look("TDS, printed constants", _PINK, "X", ":"),
    "tds-random-ties": Look("TDS, random ties", _SKY, "D", "--"),
    "borda": Look("Borda", _ORANGE, "s", "--"),
    "crl": Look("CRL", _RED, "^", "-."),
    "true-order": Look("Projection, true order", "0.15", "v", (0, (1, 1))),
    "refined": Look("Refined (ours, no proved rate)", _GREEN, "D"),
    "partial-sums": Look("Algorithm 2, known columns", "#117733", "P"),
    "partial-sums-printed": Look("Algorithm 2, printed", "#882255", "P", ":"),
    "recursive": Look("Recursive sorting", "#44AA99", "*", "-."),
    "alternating": Look("Least squares, local search", "#661100", "p", "--"),
    "multiscale": Look("Multiscale sort", _SKY, "h", "-."),
    "logistic": Look("Logistic", "#882255", "<", ":"),
    "usvt": Look("Singular value thresholding", "#999933", ">", "-."),
    "pdd": Look("PDD (approximate sampler)", "#AA4499", "h", ":"),
    "switch-to-y": Look("TDS, then Y", "#44AA99", "x", ":"),
    "likelihood-ratio": Look("Likelihood ratio", "0.15", "v"),
    "sum": Look("Sum", _ORANGE, "s", "--"),
    "block-sum": Look("Block sums", _BLUE, "o", "-."),
}


def look(name: str) -> Look:
    """A name that has no look of its own gets one that depends on the name alone."""
    if name in LOOKS:
        return LOOKS[name]
    number = zlib.crc32(name.encode())
    return Look(name, palette("dark")[number % 10], "pd8H1"[number // 10 % 5])


def palette(name: str, count: int | None = None) -> list[str]:
    import seaborn as sns  # takes longer to import than most figures take to draw

    return list(sns.color_palette(name, count).as_hex())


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
    "legend.handlelength": 2.6,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.6,
}


@contextmanager
def theme() -> Iterator[None]:
    """Our settings on Matplotlib's defaults, whatever the user's own are."""
    with mpl.rc_context():
        mpl.rcdefaults()
        mpl.rcParams.update(_SETTINGS)
        yield


def new_figure(height: float, width: float = WIDTH) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


class _Rounded(Transform):
    """Positions to 1/1024 of a dot.

    The joint of two collinear segments is shaded by the sign of a rounding error, and the last
    bit of a logarithm differs between processors.
    """

    input_dims = output_dims = 2

    def transform_non_affine(self, values: ArrayLike) -> NDArray[np.float64]:
        return np.round(np.asarray(values, np.float64) * 1024) / 1024


def as_files(figure: Figure, name: str) -> dict[str, bytes]:
    """PNG and PDF with no date in them, so that the same data give the same bytes."""
    for line in (line for axes in figure.axes for line in axes.lines):
        line.set_transform(line.get_transform() + _Rounded())
    files = {}
    for ending, metadata in (("png", {"Software": None}), ("pdf", {"CreationDate": None})):
        buffer = io.BytesIO()
        figure.savefig(buffer, format=ending, dpi=200, metadata=metadata)
        figure.set_layout_engine("none")  # one layout serves both
        files[f"{name}.{ending}"] = buffer.getvalue()
    return files


def render(
    inputs: Mapping[str, Any],
    name: str,
    drawing: str,
    data: dict[str, str],
    options: dict[str, Any],
) -> dict[str, bytes]:
    with theme():
        files = as_files(resolve_name(drawing)(inputs, **options), name)
    return files | {f"{stem}.csv": as_csv(inputs[frame]) for stem, frame in data.items()}

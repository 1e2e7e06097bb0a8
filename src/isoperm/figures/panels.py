"""Figures are made of these pieces."""

from collections.abc import Iterable
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, NullLocator
from scipy.special import stdtrit

from isoperm.figures.labels import FORMULA_MARK
from isoperm.figures.looks import look
from isoperm.figures.theme import COLOUR_MAP, GUIDE, WIDTH, full_width, new_figure

#: A bound or a rate is drawn with this line.
BOUND: dict[str, Any] = {"color": "0.65", "linewidth": 2.5, "zorder": 1}
#: A legible panel needs so many inches, with its labels.
_PANEL_WIDTH = 2.0
#: A matrix's colour bar lies here, in shares of the matrix. Below, it leaves room for a label.
_SCALES = {"right": (1.03, 0, 0.045, 1), "bottom": (0, -0.26, 1, 0.06)}


def literal(text: str) -> str:
    """Matplotlib reads dollars as mathematics, and hides a label that starts with an underscore."""
    return " " * text.startswith("_") + text.replace("$", r"\$").replace(FORMULA_MARK, "$")


def label_of(name: str) -> str:
    return literal(look(name).label)


def style_of(name: str, markersize: float | None = None) -> dict[str, Any]:
    """Give an estimator's look as arguments of ``plot``."""
    own = look(name)
    return {
        "color": own.colour,
        "marker": own.marker,
        "linestyle": own.dashes,
        "linewidth": own.width * mpl.rcParams["lines.linewidth"],
        "markersize": own.size * (markersize or mpl.rcParams["lines.markersize"]),
        "markerfacecolor": "none" if own.hollow else None,
        "zorder": 2 if own.width == 1 else 1.9,  # a thick line would hide one that it meets
    }


def curve(
    axes: Axes,
    name: str,
    x: Any,
    y: Any,
    half_width: Any = None,
    label: str | None = None,
    **style: Any,
) -> None:
    """Draw one estimator's line, with a band if it has one."""
    style = style_of(name, style.pop("markersize", None)) | style
    axes.plot(x, y, label=label_of(name) if label is None else label, **style)
    if half_width is not None:
        low = np.maximum(y - half_width, y / 4)
        axes.fill_between(x, low, y + half_width, color=style["color"], alpha=0.18, lw=0)


def panels_across(wanted: int) -> int:
    """Give so many columns of panels, or fewer if the user's figures are too narrow for them."""
    return wanted if full_width() >= WIDTH else min(wanted, int(full_width() / _PANEL_WIDTH) or 1)


def panel_grid(count: int, n_columns: int, height: float) -> tuple[Figure, list[Axes]]:
    """Make so many panels of this height in inches, with room for a legend."""
    n_columns = panels_across(n_columns)
    n_rows = -(-count // n_columns)
    figure = new_figure(height * n_rows + 0.6)
    return figure, [figure.add_subplot(n_rows, n_columns, k + 1) for k in range(count)]


def mean_errors(frame: pd.DataFrame, by: Any) -> tuple[pd.Series, pd.Series]:
    """Give each group's mean error, and the half width of Student's 95% interval for it."""
    points = frame.groupby(by)["error"].agg(["mean", "sem", "size"])
    return points["mean"], stdtrit(points["size"] - 1, 0.975) * points["sem"]


def error_curves(
    axes: Axes, frame: pd.DataFrame, slopes: pd.DataFrame | None = None, along: str = "n"
) -> None:
    """Draw mean errors on logarithmic axes, with Student's 95% bands and slopes in the labels."""
    for name, part in frame.groupby("estimator", sort=False):
        means, half_widths = mean_errors(part, along)
        label = label_of(name)
        if slopes is not None and not np.isnan(slope := slope_of(slopes, name)):
            label += f": ${slope:.2f}$"
        curve(axes, name, means.index, means, half_widths, label)
    log_axes(axes, frame["n"] if along == "n" else None)


def slope_of(slopes: pd.DataFrame, estimator: str, metric: str = "error") -> float:
    is_own = (slopes["estimator"] == estimator) & (slopes["metric"] == metric)
    return float(slopes.loc[is_own, "slope"].mean())


def log_axes(axes: Axes, sizes: Iterable[int] | None = None, log_y: bool = True) -> None:
    """Make the axes logarithmic, with a tick at each size n or else at powers of 2 of N."""
    axes.set_xscale("log", base=2)
    if log_y:
        axes.set_yscale("log")
        low, high = axes.get_ylim()
        if high < 100 * low:  # so short an axis might hold only one power of ten
            subs = (1, 2, 5) if high > 4 * low else (1, 1.5, 2, 3, 4, 5, 7)
            axes.yaxis.set_major_locator(LogLocator(subs=subs))
            axes.yaxis.set_major_formatter(
                lambda value, _: np.format_float_positional(value, 8, trim="-")
            )
        if high > 3e4 * low:
            axes.yaxis.set_minor_locator(NullLocator())
        axes.yaxis.set_minor_formatter(NullFormatter())
    axes.xaxis.set_minor_locator(NullLocator())
    if sizes is None:
        axes.set_xlabel("$N$")
        return
    ticks = sorted(set(sizes))
    octaves = [tick for tick in ticks if int(tick).bit_count() == 1]
    ticks = octaves if len(octaves) > 2 else ticks
    ticks = ticks[:: 1 + len(ticks) // 7]
    axes.set_xticks(ticks, [str(tick) for tick in ticks])
    axes.set_xlabel("$n$")


def guide(
    axes: Axes, frame: pd.DataFrame, estimator: str, exponent: float, text: str, shift: float
) -> None:
    """Draw a line of the given slope beside the end of an estimator's curve, if that is drawn."""
    means = frame[frame["estimator"] == estimator].groupby("n")["error"].mean().iloc[-3:]
    if len(means) >= 2:
        x = means.index.to_numpy(float)[[0, -1]]
        y = shift * means.iloc[-1] * (x / x[-1]) ** exponent
        axes.plot(x, y, color=GUIDE, linewidth=0.6)
        axes.annotate(text, (x[-1], y[-1]), (3, 0), textcoords="offset points", va="center", size=8)


def draw_matrix(axes: Axes, tidy: pd.DataFrame, scale: str | None = "right") -> None:
    """Show entries from 0 to 1, with their ``scale`` at that side. A missing one is white."""
    matrix = tidy.pivot(index="row", columns="column", values="value")
    colours = mpl.colormaps[COLOUR_MAP].with_extremes(bad="white")
    image = axes.imshow(matrix, cmap=colours, vmin=0, vmax=1, interpolation="none")
    axes.set(xticks=[], yticks=[])
    axes.spines[:].set_visible(False)
    if scale:
        place = axes.inset_axes(_SCALES[scale])
        bar = axes.figure.colorbar(image, cax=place, location=scale, ticks=[0, 0.5, 1])
        bar.outline.set_visible(False)


def shared_legend(figure: Figure, columns: int = 3) -> None:
    """Put one legend under the panels, with each label once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if max(map(len, entries), default=0) > 40:
        columns = 2 if max(map(len, entries)) <= 65 else 1
    legend_below(figure, entries, columns)


def legend_below(
    figure: Figure, entries: dict[str, Any], columns: int, title: str | None = None
) -> None:
    """Put a legend under the panels. If it is too wide, it loses columns and the figure grows."""
    heights = []
    for count in range(columns, 0, -1):
        legend = figure.legend(
            entries.values(), entries.keys(), title=title, loc="outside lower center", ncols=count
        )
        box = legend.get_window_extent()
        heights.append(box.height / figure.dpi)
        if box.width / figure.dpi <= figure.get_figwidth() or count == 1:
            break
        legend.remove()
    figure.set_figheight(figure.get_figheight() + (heights[-1] - heights[0]))

"""The pieces that figures are made of."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, NullLocator
from scipy.special import stdtrit

from isoperm.figures.theme import COLOUR_MAP, GUIDE, look

ERROR_LABEL = r"$\|\widehat{M} - M^*\|_F^2 \,/\, (n_1 n_2)$"


def curve(
    axes: Axes,
    name: str,
    x: Any,
    y: Any,
    half_width: Any = None,
    label: str | None = None,
    **style: Any,
) -> None:
    """One estimator's line, with a band if it has one."""
    own = look(name)
    style = {"color": own.colour, "marker": own.marker, "linestyle": own.dashes} | style
    axes.plot(x, y, label=own.label if label is None else label, **style)
    if half_width is not None:
        axes.fill_between(
            x, np.maximum(y - half_width, y / 4), y + half_width, color=own.colour, alpha=0.18, lw=0
        )


def error_curves(
    axes: Axes, frame: pd.DataFrame, slopes: pd.DataFrame | None = None, along: str = "n"
) -> None:
    """Mean errors on logarithmic axes, with Student's 95% bands and, in the labels, the slopes."""
    for name, part in frame.groupby("estimator", sort=False):
        points = part.groupby(along)["error"].agg(["mean", "sem", "size"])
        label = look(name).label
        if slopes is not None and not np.isnan(slope := slope_of(slopes, name)):
            label += f": ${slope:.2f}$"
        curve(
            axes,
            name,
            points.index,
            points["mean"],
            stdtrit(points["size"] - 1, 0.975) * points["sem"],
            label,
        )
    log_axes(axes, frame["n"] if along == "n" else None)


def slope_of(slopes: pd.DataFrame, estimator: str, metric: str = "error") -> float:
    return float(
        slopes.loc[
            (slopes["estimator"] == estimator) & (slopes["metric"] == metric), "slope"
        ].mean()
    )


def log_axes(axes: Axes, sizes: Iterable[int] | None = None, log_y: bool = True) -> None:
    """Logarithmic axes, with a tick at each size n or else at powers of 2 of N."""
    axes.set_xscale("log", base=2)
    if log_y:
        axes.set_yscale("log")
        low, high = axes.get_ylim()
        if high < 25 * low:  # so short an axis might hold no power of ten
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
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
    """A line of the given slope beside the end of an estimator's curve, if that is drawn."""
    means = frame[frame["estimator"] == estimator].groupby("n")["error"].mean().iloc[-3:]
    if len(means) >= 2:
        x = means.index.to_numpy(float)[[0, -1]]
        y = shift * means.iloc[-1] * (x / x[-1]) ** exponent
        axes.plot(x, y, color=GUIDE, linewidth=0.6)
        axes.annotate(
            text,
            (x[-1], y[-1]),
            (3, 0),
            textcoords="offset points",
            va="center",
            color="0.3",
            size=8,
        )


def show_matrix(axes: Axes, tidy: pd.DataFrame) -> None:
    matrix = tidy.pivot(index="row", columns="column", values="value")
    image = axes.imshow(matrix, cmap=COLOUR_MAP, vmin=0, vmax=1, interpolation="none")
    axes.set(xticks=[], yticks=[], xlabel="columns, sorted", ylabel="rows, sorted")
    axes.spines[:].set_visible(False)
    bar = axes.figure.colorbar(image, cax=axes.inset_axes((1.03, 0, 0.045, 1)), ticks=[0, 0.5, 1])
    bar.outline.set_visible(False)


def shared_legend(figure: Figure, columns: int = 4) -> None:
    """One legend under the panels, with each label once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=columns)

"""Draw a user's data, sorted by the fit, beside the fit."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axis import XAxis, YAxis

from isoperm.figures.fonts import supply_fonts
from isoperm.figures.theme import COLOUR_MAP, as_files, new_figure, theme

_MOST_LABELS = 60
_AT_EACH_END = 5
_LABEL_LENGTH = 28


def _short(labels: Iterable[object]) -> list[str]:
    texts = [" ".join(str(label).split()) for label in labels]
    return [
        text if len(text) <= _LABEL_LENGTH else text[: _LABEL_LENGTH - 1] + "…" for text in texts
    ]


def name_ticks(axis: XAxis | YAxis, names: Sequence[object], most: int, first: int = 0) -> None:
    """Put every name on the axis if there are at most ``most``, and else a few at each end."""
    across = isinstance(axis, XAxis)
    style: dict[str, Any] = {"size": 6.5, "parse_math": False, "rotation": 90 * across}
    if len(names) <= most:
        axis.set_ticks(range(first, first + len(names)), _short(names), **style)
        return
    ends = [
        "\n".join([f"the {which} {_AT_EACH_END}:", *_short(end)])
        for which, end in (("first", names[:_AT_EACH_END]), ("last", names[-_AT_EACH_END:]))
    ]
    axis.set_ticks(sorted(axis.get_view_interval()), ends, **style)
    for label, side in zip(axis.get_ticklabels(), (0, 1), strict=True):
        label.update({"ha": ("left", "right")[side]} if across else {"va": ("top", "bottom")[side]})


def data_beside_fit(
    data: np.ndarray, fitted: np.ndarray, labels: Sequence[pd.Series], names: tuple[str, str]
) -> dict[str, bytes]:
    """Draw the data and the fit, from best to worst.

    The matrices may pool neighbours, but ``labels`` are whole.
    """
    shown = [length <= _MOST_LABELS for length in data.shape]
    low, high = np.nanmin([data, fitted]), np.nanmax([data, fitted])
    limits = (0, 1) if 0 <= low <= high <= 1 else (low, high)
    colours = colormaps[COLOUR_MAP].with_extremes(bad="white")

    with theme():
        figure = new_figure(
            max(4.0, 1.6 + 0.09 * len(data) * shown[0]),
            max(8.0, 2.2 + 0.17 * data.shape[1] * shown[1]),
        )
        panels = figure.subplots(1, 2, sharey=True)
        for axes, frame, title in zip(
            panels, (data, fitted), ("mean outcome (white: none)", "fit"), strict=True
        ):
            image = axes.imshow(
                frame,
                cmap=colours,
                vmin=limits[0],
                vmax=limits[1],
                aspect="auto",
                interpolation="nearest",
            )
            axes.set(title=title, xticks=[], yticks=[])
            axes.set_xlabel(f"{names[1]}, highest score first", parse_math=False)
            name_ticks(axes.xaxis, list(labels[1]), _MOST_LABELS)
        name_ticks(panels[0].yaxis, list(labels[0]), _MOST_LABELS)
        panels[0].set_ylabel(f"{names[0]}, best first", parse_math=False)
        figure.colorbar(image, ax=panels, shrink=0.7)
        supply_fonts(figure)
        return as_files(figure, "heatmap")

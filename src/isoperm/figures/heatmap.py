"""A user's data, sorted by the fit, beside the fit."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from matplotlib import colormaps

from isoperm.figures.theme import COLOUR_MAP, as_files, new_figure, theme

_MOST_LABELS = 60
_LABEL_LENGTH = 28


def short_labels(labels: Iterable[object]) -> list[str]:
    texts = [" ".join(str(label).split()) for label in labels]
    return [
        text if len(text) <= _LABEL_LENGTH else text[: _LABEL_LENGTH - 1] + "…" for text in texts
    ]


def data_beside_fit(
    data: pd.DataFrame, fitted: pd.DataFrame, names: tuple[str, str]
) -> dict[str, bytes]:
    """Both frames run from best to worst."""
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
            if shown[1]:
                axes.set_xticks(
                    range(frame.shape[1]),
                    short_labels(frame.columns),
                    rotation=90,
                    size=6,
                    parse_math=False,
                )
        if shown[0]:
            panels[0].set_yticks(
                range(len(data)), short_labels(data.index), size=6, parse_math=False
            )
        panels[0].set_ylabel(f"{names[0]}, best first", parse_math=False)
        figure.colorbar(image, ax=panels, shrink=0.7)
        return as_files(figure, "heatmap")

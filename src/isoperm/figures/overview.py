"""The problem in one picture."""

from collections.abc import Mapping
from typing import Any

from matplotlib import colormaps
from matplotlib.figure import Figure

from isoperm.figures.theme import COLOUR_MAP, new_figure

_TITLES = {
    "data": "The shuffled data (white: unseen)",
    "estimate": "Our estimate, in the order it found",
    "truth": "The truth, in its hidden order",
}


def three_matrices(inputs: Mapping[str, Any]) -> Figure:
    figure = new_figure(2.35)
    colours = colormaps[COLOUR_MAP].with_extremes(bad="white")
    for axes, (name, title) in zip(figure.subplots(1, 3), _TITLES.items(), strict=True):
        matrix = inputs[name].pivot(index="row", columns="column", values="value")
        image = axes.imshow(matrix, cmap=colours, vmin=0, vmax=1, interpolation="none")
        axes.set_title(title, size=8)
        axes.set_axis_off()
    bar = figure.colorbar(image, cax=axes.inset_axes((1.04, 0, 0.05, 1)), ticks=[0, 0.5, 1])
    bar.outline.set_visible(False)
    return figure

"""A user's ranking, with the interval of each rank."""

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from isoperm.figures.heatmap import name_ticks
from isoperm.figures.theme import as_files, look, new_figure, theme

_MOST_NAMED = 80
_MOST_DRAWN = 400


def ranks_with_intervals(ranking: pd.DataFrame, name: str, simultaneous: bool) -> dict[str, bytes]:
    """A line for each row, best at the top. Of a long ranking, evenly spaced rows are drawn."""
    size, colour = len(ranking), look("tds").colour
    places = np.arange(0, size, -(-size // _MOST_DRAWN))
    shown, named = ranking.iloc[places], size <= _MOST_NAMED
    with theme():
        figure = new_figure(max(1.8, 0.9 + 0.125 * size) if named else 6.0, 5.5)
        axes = figure.subplots()
        axes.hlines(
            places + 1,
            shown["rank_low"] - 0.3,
            shown["rank_high"] + 0.3,
            color=colour,
            alpha=0.45,
            linewidth=3 if named else 250 / len(places),
        )
        axes.plot(shown["rank"], places + 1, "o", color="0.1", markersize=3 if named else 1.2)
        holds = "for all at once" if simultaneous else "for one at a time"
        margin = 0.6 + 0.005 * size
        axes.set(xlabel=f"rank, with a 95% interval {holds}", xlim=(1 - margin, size + margin))
        axes.set_ylim(size + margin, 1 - margin)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.grid(axis="x", color="0.9", linewidth=0.5)
        name_ticks(axes.yaxis, list(ranking["name"]), _MOST_NAMED, first=1)
        thinned = f" ({len(places)} of {size:,} drawn)" * (len(places) < size)
        axes.set_ylabel(f"{name}, best first{thinned}", parse_math=False)
        return as_files(figure, "ranks")

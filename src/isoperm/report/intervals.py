"""Draw a user's ranking, with the intervals of each rank and score."""

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from isoperm.figures.fonts import supply_fonts
from isoperm.figures.looks import look
from isoperm.figures.theme import as_files, new_figure, theme
from isoperm.report.heatmap import name_ticks

_MOST_NAMED = 80
_MOST_DRAWN = 400


def ranks_with_intervals(ranking: pd.DataFrame, name: str, simultaneous: bool) -> dict[str, bytes]:
    """Draw a line for each row, best at the top.

    Of a long ranking, evenly spaced rows are drawn.
    """
    size, colour = len(ranking), look("tds").colour
    places = np.arange(0, size, -(-size // _MOST_DRAWN))
    shown, named = ranking.iloc[places], size <= _MOST_NAMED
    holds = "for all at once" if simultaneous else "for one at a time"
    with theme():
        figure = new_figure(max(1.8, 0.9 + 0.125 * size) if named else 6.0, 7.5)
        ranks, scores = figure.subplots(1, 2, sharey=True)
        for axes, column, overhang in ((ranks, "rank", 0.3), (scores, "score", 0)):
            axes.hlines(
                places + 1,
                shown[f"{column}_low"] - overhang,
                shown[f"{column}_high"] + overhang,
                color=colour,
                alpha=0.45,
                linewidth=3 if named else 250 / len(places),
            )
            axes.plot(shown[column], places + 1, "o", color="0.1", markersize=3 if named else 1.2)
            axes.set_xlabel(f"{column}, with a 95% interval {holds}")
            axes.grid(axis="x", color="0.9", linewidth=0.5)
        margin = 0.6 + 0.005 * size
        ranks.set(xlim=(1 - margin, size + margin), ylim=(size + margin, 1 - margin))
        ranks.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
        name_ticks(ranks.yaxis, list(ranking["name"]), _MOST_NAMED, first=1)
        thinned = f" ({len(places)} of {size:,} drawn)" * (len(places) < size)
        ranks.set_ylabel(f"{name}, best first{thinned}", parse_math=False)
        supply_fonts(figure)
        return as_files(figure, "ranks")

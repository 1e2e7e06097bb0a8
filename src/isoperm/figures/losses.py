"""Draw the held-out loss on real data."""

import numpy as np
from matplotlib.figure import Figure

from isoperm.figures.looks import look, short_label
from isoperm.figures.panels import panel_grid
from isoperm.figures.theme import GUIDE, Inputs

_LABELS = {
    "baseline": "Rasch or Bradley-Terry, tuned",
    "two-parameter": "Two-parameter logistic, tuned",
}
_BY_CLASS = ", by class"


def _label(method: str) -> str:
    name = method.removesuffix(_BY_CLASS)
    label = _LABELS.get(name, short_label(name))
    return label if name == method else label.removesuffix(", tuned") + _BY_CLASS


def held_out_loss(inputs: Inputs) -> Figure:
    """Draw each method's log loss against the tuned baseline's, both at their best clips."""
    scores = inputs["applications"].dropna(subset="log_loss")
    methods = [name for name in scores["method"].unique() if name != "baseline"]
    panels = scores.groupby("data", sort=False)
    n_columns = min(len(panels), 4)
    figure, grid = panel_grid(len(panels), n_columns, height=0.5 + 0.16 * len(methods))
    for number, (axes, (name, part)) in enumerate(zip(grid, panels, strict=True)):
        part = part.set_index("method")
        percent = 100 / part.loc["baseline", "clipped_loss"]
        for place, method in enumerate(methods):
            own = look(method.removesuffix(_BY_CLASS))
            if method in part.index:
                axes.errorbar(
                    percent * part.loc[method, "clipped_loss_change"],
                    place,
                    xerr=2 * percent * part.loc[method, "clipped_loss_error"],
                    fmt=own.marker,
                    color=own.colour,
                    markerfacecolor="white" if method.endswith(_BY_CLASS) else own.colour,
                )
        axes.axvline(0, color=GUIDE, linewidth=0.6)
        labels = [_label(method) for method in methods]
        axes.set_yticks(
            np.arange(len(methods)), labels if number % n_columns == 0 else [""] * len(methods)
        )
        axes.locator_params(axis="x", nbins=4)
        axes.set(ylim=(len(methods) - 0.5, -0.5))
        axes.set_title(name, parse_math=False)
    figure.supxlabel(
        "held-out log loss: percent above the tuned Rasch or Bradley-Terry model", size=9
    )
    return figure

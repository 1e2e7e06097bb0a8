"""Measure how far a row's effect depends on the kind of columns that it met.

With guessing, hard items tell students apart less than easy ones do. A logistic effect then means
one thing on an exam's hard form and another on its easy form, however long they are.
"""

import numpy as np

from isoperm.arrays import Floats
from isoperm.ranking.intervals.graph import Graph

_POWER_STEPS = 2


def form_effects(graph: Graph, columns: Floats, *, step: Floats, dispersion: float) -> Floats:
    """Give each row a number, such that a difference of two is the likely bias between them.

    The columns are laid out along the direction in which the rows' schedules differ most. Each row
    has a place there, and a slope of its residuals. The result is the place, times the spread of
    the slopes beyond their noise: near zero if all meet alike columns, or if the model holds.
    The slopes are taken after the Newton ``step``, which undoes the ridges. Games have no forms.
    """
    if graph.games:
        return np.zeros(len(step))
    pattern = columns
    for _ in range(_POWER_STEPS):
        places = graph.row_means(pattern)
        pattern = graph.column_means(places - np.average(places, weights=graph.outcomes))
    if np.ptp(pattern) <= 1e-9 * np.ptp(columns):
        return np.zeros(len(step))
    pattern /= np.ptp(pattern)
    centres = graph.weights @ pattern / np.maximum(graph.total, 1e-200)
    information = np.maximum(graph.weights @ pattern**2 - graph.total * centres**2, 0)
    fall = graph.across(step[:, None])[:, 0]
    slopes = graph.residuals @ pattern + graph.weights @ (fall * pattern)
    slopes -= centres * (graph.score + graph.weights @ fall)
    scale = information @ information + 1e-12 * graph.total @ graph.total  # above mere rounding
    excess = (slopes @ slopes - dispersion * information.sum()) / scale
    return np.sqrt(max(excess, 0)) * graph.row_means(pattern)

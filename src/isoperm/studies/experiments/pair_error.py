"""The part of R that the mixtures of Theorem 3.2 bound."""

import numpy as np

from isoperm.metrics import Floats, Order, ranks_of


def top_pair_error(truth: Floats, true_order: Order, order: Order) -> float:
    """The mean squared distance of the two highest rows if the order swaps them, and else 0."""
    lower, upper = true_order[-2:]
    ranks = ranks_of(order)
    return float(np.mean((truth[upper] - truth[lower]) ** 2) * (ranks[lower] > ranks[upper]))

"""Measure the exponents that both Table 1 and the verdicts rest on, beside the paper's rates."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from isoperm.bounds import rates
from isoperm.studies.claims import verdicts as v
from isoperm.studies.claims.claim import Inputs
from isoperm.studies.claims.exponents import LOWER, Exponent
from isoperm.studies.resolution.graph import PARTIAL_SUMS, ROW_SUMS, TDS
from isoperm.studies.resolution.measure import fitted_part

#: A rate as a function of N and n, for a square matrix.
Rate = Callable[[float, int], float]

NAMES = {PARTIAL_SUMS: "Algorithm 2", TDS: "Algorithm 3", ROW_SUMS: "the row sums alone"}


def sorting_term(size: float, n: int) -> float:
    """Give what (3.11b) and (3.14b) allow for the order. Their other term is the projection's."""
    return rates.sorting_upper(size, n, n) - rates.vartheta(size, n, n)


def _theorem(algorithm: str, metric: str) -> Rate:
    if metric == "F":
        return sorting_term
    if algorithm == TDS:
        return rates.tds_row_upper
    return lambda size, n: rates.partial_sums_row_upper(size, n, n, repaired=False)


def against_rate(what: str, curve: pd.DataFrame, rate: Rate, power: int = 2) -> Exponent:
    """Set the exponent of a curve of resolutions beside the rate's at N = n to the ``power``."""
    part = fitted_part(curve)
    stated = [rate(float(n) ** power, n) for n in part["n"].tolist()]
    return Exponent.of(what, "n / log n", x=part["scale"], y=part["resolution"], rate=stated)


def resolution(inputs: Inputs, algorithm: str, metric: str, graph: str = "") -> Exponent:
    """Set the resolution's exponent beside the theorem's. ``graph`` names a rival to measure."""
    curve = v.curve(inputs["resolution"], estimator=graph or algorithm, metric=metric)
    what = f"The resolution in {metric} of {NAMES[graph or algorithm]}"
    return against_rate(what, curve, _theorem(algorithm, metric))


def lower_bound(what: str, against: str, **curves: Any) -> Exponent:
    return Exponent.of(what, against, sides=LOWER, passing=v.REPRODUCED, **curves)


def bump_bound(inputs: Inputs, noise: str) -> Exponent:
    """Measure the exponent of Theorem 3.2(a)'s bound, from draws of the exact likelihood ratio."""
    found = v.select(inputs["mixture_batches"], mixture="bump-mixture", noise=noise)
    stated = [rates.max_row_lower(n * n, n) for n in found["n"].tolist()]
    what = f"With {noise.capitalize()} noise the bump mixture's bound"
    return lower_bound(what, "n", x=found["n"], y=found["risk_bound"], rate=stated)


def staircase_bound(inputs: Inputs, staircase: str = "paper", rate: Rate | None = None) -> Exponent:
    """Measure the exponent of our staircase or, with equal counts, of the paper's.

    By default it is set beside (3.7).
    """
    found = v.select(inputs["hard_staircases"], staircase=staircase)
    sizes = [10**power for power in found["log10_n"].tolist()]
    stated = [(rate or rates.pdd_lower)(n * n, n) for n in sizes]
    what = "With equal counts the" if staircase == "paper" else f"Our {staircase}"
    return lower_bound(
        f"{what} staircase's bound", "n", x=sizes, y=found["risk_bound"], rate=stated
    )


def square_bound(inputs: Inputs, *constructions: str) -> Exponent:
    """Measure the exponent of Theorem 3.1(b)'s bound at N = n^2, by the best construction."""
    bounds = v.select(inputs["square_bounds"], tuning="optimised")
    bounds = bounds[bounds["construction"].isin(constructions)]
    best = bounds.groupby("n")[["bound", "minimax_rate"]].max()
    what = "The computed bound on F"
    return lower_bound(what, "n", x=best.index, y=best["bound"], rate=best["minimax_rate"])

""":func:`isoperm.lower_bounds` evaluates the paper's lower bounds and our floors."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from isoperm.bounds.assouad import best_hypercube
from isoperm.bounds.fano import best_fano_bound
from isoperm.research import arguments
from isoperm.studies.defaults import default_config
from isoperm.studies.design import Setting
from isoperm.studies.lower_bounds.floor import floor, holds_in

_LONGEST_SIDE = 100_000


def lower_bounds(
    shape: int | tuple[int, int], samples: int, setting: str | Mapping[str, Any] = "both-permuted"
) -> pd.Series:
    """Bound every estimator's worst mean squared error from below, with explicit constants.

    Parameters
    ----------
    shape, samples, setting
        As for :func:`generate`. No matrix is built, and a side may be up to 100,000.

    Returns
    -------
    ``fano`` and ``assouad`` are the paper's constructions, with their free constants tuned.
    ``van-trees`` and ``change-points`` are ours; the last is a Monte Carlo mean. A bound is NaN
    where it is not proved: in tournaments, under other sampling than Poissonized, under other noise
    than Bernoulli or Gaussian, and in the class ``isotonic`` for all but ``assouad``.

    Examples
    --------
    >>> lower_bounds(128, 128**2).idxmax()
    'change-points'
    """
    chosen = Setting.of(setting)
    sides, size = arguments.as_shape(shape, chosen), arguments.as_samples(samples)
    too_long = f"a side may be at most {_LONGEST_SIDE:,}" * (max(sides) > _LONGEST_SIDE)
    if problem := too_long or chosen.obstacle(sides):
        raise ValueError(f"at {sides[0]:,} x {sides[1]:,}, {problem}")
    bounds = {"fano": math.nan, "assouad": math.nan}
    if holds_in(chosen):  # Fano's packing varies the order of one axis, which must be unknown
        turned = [sides] if chosen.has_known_columns else [sides, sides[::-1]]
        bounds["fano"] = max(best_fano_bound(one, size, chosen.noise).bound for one in turned)
    if holds_in(chosen, ("both-permuted", "rows-permuted", "isotonic")):
        cube = best_hypercube(sides, size, chosen.noise)
        bounds["assouad"] = cube.exact_bound(size, chosen.noise)
    seed = default_config()["seed"]  # so that these are the leaderboard's floors
    for name, prior in (("van-trees", "van-trees"), ("change-points", "change-point-prior")):
        bounds[name], _ = floor(prior, chosen, sides, samples=size, seed=seed)
    return pd.Series(bounds)

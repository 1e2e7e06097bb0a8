"""How large a mixture must be before a test tells its two rows apart, and how that scales with n.

The noise is Gaussian, so that heights may pass 1/2, and there is one outcome a cell on average.
Each test is drawn from the totals that it needs, and all heights share their random numbers.
"""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from isoperm.arrays import Floats
from isoperm.bounds.mixtures import MIXTURES, Mixture
from isoperm.bounds.testing import Trials, error_of, variation_of
from isoperm.studies.seeds import generator
from isoperm.studies.slopes import fit_slope

#: Draws come in independent batches, which the bootstrap resamples.
BATCHES = 10
#: The critical radius is where a test errs this often.
CRITICAL_ERROR = 0.25
DELTAS = np.geomspace(1 / 8, 8, 13)
#: Totals are cheap, so there are this many times as many draws of them as of single cells.
_MORE = 16


def _trials(mixtures: list[Mixture], draws: int, rng: np.random.Generator) -> Iterator[Trials]:
    """Draw the count and the sum of each run, which are sufficient, for every height."""
    by_runs, width = [one.by_runs() for one in mixtures], mixtures[0].columns.shape[2]
    hidden = by_runs[0].hidden_runs(draws, rng)
    counts = rng.poisson(width, (2, draws, len(by_runs[0].floor))).astype(np.float64)
    noise = np.sqrt(counts) * rng.standard_normal(counts.shape)
    return (
        Trials(runs, width, "gaussian", counts, counts * np.stack(runs.rows(hidden)) + noise)
        for runs in by_runs
    )


def _bump_excesses(mixtures: list[Mixture], draws: int, rng: np.random.Generator) -> list[Floats]:
    """Draw the second row's total less the first's, in each block. Each block holds one bump."""
    blocks, positions, _ = mixtures[0].columns.shape
    on_bump = rng.poisson(1.0, (draws, blocks))
    outcomes = on_bump + rng.poisson(2 * positions - 1, on_bump.shape)
    noise = np.sqrt(outcomes) * rng.standard_normal(on_bump.shape)
    return [mixture.height * on_bump + noise for mixture in mixtures]


def _errors(trials: Trials, total: Floats, extreme: Floats) -> dict[str, float]:
    return {
        # The best test errs with chance (1 - TV) / 2, which is far steadier than a count of errors.
        "likelihood-ratio": (1 - variation_of(trials.both_rows_ratio())[0]) / 2,
        "sum": error_of(total),
        "block-sum": error_of(extreme),
    }


def _batch_errors(
    mixtures: list[Mixture], draws: int, rng: np.random.Generator
) -> list[dict[str, float]]:
    """Measure each test's error on mixtures that differ only in their heights and levels."""
    if mixtures[0].staircase:
        return [
            _errors(trials, trials.sum_statistic(), trials.block_sum_statistic())
            for trials in _trials(mixtures, _MORE * draws, rng)
        ]
    cells, totals = _trials(mixtures, draws, rng), _bump_excesses(mixtures, _MORE * draws, rng)
    return [
        _errors(trials, excess.sum(axis=1), excess.max(axis=1) + excess.min(axis=1))
        for trials, excess in zip(cells, totals, strict=True)
    ]


def _test_errors(seed: int, name: str, n: int, draws: int) -> Iterator[dict[str, Any]]:
    mixtures = [MIXTURES[name](n, 1.0, "gaussian", delta) for delta in DELTAS]
    rngs = (generator(seed, "radius", name, n, batch) for batch in range(BATCHES))
    batches = [_batch_errors(mixtures, math.ceil(draws / BATCHES), rng) for rng in rngs]
    for k, (delta, mixture) in enumerate(zip(DELTAS, mixtures, strict=True)):
        common = {"mixture": name, "n": n, "delta": delta, "radius": mixture.squared_radius / n}
        for batch, errors in enumerate(batches):
            for test, error in errors[k].items():
                yield common | {"test": test, "batch": batch, "error": error}


def critical_radius(radii: Floats, errors: Floats) -> float:
    """Find where the error, made monotone, crosses ``CRITICAL_ERROR``, within the grid."""
    return float(np.exp(np.interp(-CRITICAL_ERROR, np.maximum.accumulate(-errors), np.log(radii))))


def radii(seed: int, sizes: list[int], draws: int) -> dict[str, pd.DataFrame]:
    """Measure each test's error against ||u - v||^2 / n2, and how its critical value scales."""
    errors = pd.DataFrame(
        row for name, n in product(MIXTURES, sizes) for row in _test_errors(seed, name, n, draws)
    )
    rng = generator(seed, "radius bootstrap")
    picks = [np.arange(BATCHES), *rng.integers(BATCHES, size=(200, BATCHES))]
    critical, scaling = [], []
    for (name, test), part in errors.groupby(["mixture", "test"], sort=False):
        tables = [
            sized.pivot(index="radius", columns="batch", values="error")
            for _, sized in part.groupby("n")
        ]
        grids = [(table.index.to_numpy(), table.to_numpy()) for table in tables]
        found, *resampled = (
            [critical_radius(x, e[:, pick].mean(axis=1)) for x, e in grids] for pick in picks
        )
        frame = pd.DataFrame({"mixture": name, "test": test, "n": sorted(sizes), "radius": found})
        critical.append(frame.assign(standard_error=np.std(resampled, axis=0)))
        slopes = np.polyfit(np.log(sorted(sizes)), np.log(resampled).T, 1)[0]
        fit = fit_slope(frame, "radius")
        # A bootstrap's variance lacks Bessel's correction, and its percentiles cover too seldom.
        standard_error = np.std(slopes) * math.sqrt(BATCHES / (BATCHES - 1))
        half_width = stdtrit(BATCHES - 1, 0.975) * standard_error
        interval = {"low": fit["slope"] - half_width, "high": fit["slope"] + half_width}
        scaling.append({"mixture": name, "test": test} | fit | interval)
    curves = errors.groupby(["mixture", "test", "n", "delta", "radius"], sort=False)["error"]
    return {
        "cone_testing": curves.agg(error="mean", standard_error="sem").reset_index(),
        "cone_testing_radii": pd.concat(critical),
        "cone_testing_slopes": pd.DataFrame(scaling),
    }

"""The mixtures of Theorem 3.2, measured: total variation, risk bounds and critical radii."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from isoperm.bounds.divergences import NOISES
from isoperm.bounds.mixtures import MIXTURES
from isoperm.bounds.testing import Trials, error_of, substitute_ratio, variation_of
from isoperm.studies.seeds import generator
from isoperm.studies.slopes import fit_slope

#: Draws come in independent batches, which the bootstrap resamples.
BATCHES = 10
#: The critical radius is where a test errs this often.
CRITICAL_ERROR = 0.25
DELTAS = np.geomspace(1 / 8, 4, 11)


def variations(seed: int, sizes: list[int], draws: int) -> dict[str, pd.DataFrame]:
    """At N = n^2 and the paper's heights: each experiment's total variation and risk bound."""
    rows, batches = [], []
    for (name, build), noise, n in product(MIXTURES.items(), NOISES, sizes):
        mixture, rng = build(n, 1.0, noise), generator(seed, "variation", name, noise, n)
        trials = Trials.draw(mixture, 1.0, noise, draws, rng)
        ratios = {"both-rows": trials.both_rows_ratio()}
        if mixture.staircase:
            ratios["difference"] = trials.difference_ratio()
            if noise == "gaussian":
                ratios["substitute"] = substitute_ratio(mixture, 1.0, draws, rng)
        for experiment, ratio in ratios.items():
            common = {"mixture": name, "noise": noise, "experiment": experiment, "n": n}
            pdd = experiment != "both-rows"
            variation, standard_error = variation_of(ratio)
            proved = experiment == "substitute" or not mixture.staircase
            rows.append(
                common
                | {
                    "squared_radius": mixture.squared_radius,
                    "variation": variation,
                    "standard_error": standard_error,
                    "proof_bound": mixture.certified_variation(1.0, noise) if proved else np.nan,
                    "risk_bound": mixture.risk_bound(variation, pdd),
                }
            )
            batches += [
                common | {"risk_bound": mixture.risk_bound(variation_of(part)[0], pdd)}
                for part in np.array_split(ratio, BATCHES)
            ]
    return {"mixtures": pd.DataFrame(rows), "mixture_batches": pd.DataFrame(batches)}


def _test_errors(seed: int, name: str, n: int, draws: int) -> list[dict[str, Any]]:
    """Gaussian noise, so that heights may pass 1/2. All heights share their random numbers."""
    rows = []
    rng = generator(seed, "radius", name, n)
    counts = rng.poisson(1.0, (2, draws, n)).astype(np.float64)
    noise = np.sqrt(counts) * rng.standard_normal(counts.shape)
    for delta in DELTAS:
        mixture = MIXTURES[name](n, 1.0, "gaussian", delta)
        means = np.stack(mixture.draw(draws, generator(seed, "positions", name, n)))
        trials = Trials(mixture, 1.0, "gaussian", counts, counts * means + noise)
        statistics = {
            "likelihood-ratio": trials.both_rows_ratio(),
            "sum": trials.sum_statistic(),
            "block-sum": trials.block_sum_statistic(),
        }
        common = {"mixture": name, "n": n, "delta": delta, "radius": mixture.squared_radius / n}
        rows += [
            common | {"test": test, "batch": batch, "error": error_of(part)}
            for test, values in statistics.items()
            for batch, part in enumerate(np.array_split(values, BATCHES))
        ]
    return rows


def critical_radius(radii: np.ndarray, errors: np.ndarray) -> float:
    """Where the error, made monotone, crosses ``CRITICAL_ERROR``; held within the grid."""
    return float(np.exp(np.interp(-CRITICAL_ERROR, np.maximum.accumulate(-errors), np.log(radii))))


def radii(seed: int, sizes: list[int], draws: int) -> dict[str, pd.DataFrame]:
    """Each test's error against ||u - v||^2 / n2, and how its critical value scales with n."""
    errors = pd.DataFrame(
        [r for name, n in product(MIXTURES, sizes) for r in _test_errors(seed, name, n, draws)]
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
        found = np.array(
            [[critical_radius(x, e[:, pick].mean(axis=1)) for x, e in grids] for pick in picks]
        )
        frame = pd.DataFrame(
            {"mixture": name, "test": test, "n": sorted(sizes), "radius": found[0]}
        )
        low, high = np.quantile(
            np.polyfit(np.log(sorted(sizes)), np.log(found[1:].T), 1)[0], [0.025, 0.975]
        )
        critical.append(frame)
        scaling.append(
            {"mixture": name, "test": test, **fit_slope(frame, "radius"), "low": low, "high": high}
        )
    curves = errors.groupby(["mixture", "test", "n", "delta", "radius"], sort=False)["error"]
    return {
        "cone_testing": curves.agg(error="mean", standard_error="sem").reset_index(),
        "cone_testing_radii": pd.concat(critical),
        "cone_testing_slopes": pd.DataFrame(scaling),
    }

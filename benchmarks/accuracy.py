"""Measure the errors of `refined` and the residuals of `alternating`, at sizes of your choice.

python benchmarks/accuracy.py safety FIRST END [LONGEST]   random problems with these seeds
python benchmarks/accuracy.py rivals N                     the catalogue, against the best rival
python benchmarks/accuracy.py step N...                    a plain step at N = n^3
python benchmarks/accuracy.py noises DRAWS                 other scales, weights, noises and designs
python benchmarks/accuracy.py smooth DRAWS                 smooth matrices, against the smooth fits
python benchmarks/accuracy.py spreads DRAWS                the same, from nearly flat to steep
python benchmarks/accuracy.py uneven DRAWS                 the same, with unequal Gaussian noise
python benchmarks/accuracy.py envelope N [FIRST END]       the worst of the catalogue at N = n^2
python benchmarks/accuracy.py alternation N [FIRST END]    residuals against the truth's
python benchmarks/accuracy.py exact CASES                  the local search against the exact one
python benchmarks/accuracy.py sorting N...                 noisy sorting, one outcome in each cell
"""

import sys
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

import isoperm
from isoperm.metrics import excess_residual
from isoperm.pipeline.config.entries import methods
from isoperm.pipeline.config.leaderboard import default_config, design
from isoperm.studies.design import Setting
from isoperm.studies.experiments import other_noises
from isoperm.studies.leaderboard.envelope import worst_means
from isoperm.studies.leaderboard.search import Search
from isoperm.studies.leaderboard.worst_case import largest_ratio

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from smooth_problems import KINDS, NOISES, smooth_ratio, tossed, with_noise

from random_problems import RIVALS, draw_case, error_ratio

SEED = 2026


def _search(n: int, *names: str, first: int = 0, end: int | None = None) -> Search:
    """Search this part of the leaderboard's catalogue, under a seed of its own."""
    settings = design(default_config() | {"seed": SEED}, Setting())
    whole = Search.of(**settings, estimators=methods(*names))
    if (first, end) == (0, None):
        return whole
    listed = list(whole.matrices([n, n * n]).items())[first:end]
    return replace(whole, catalogue={name: replace(one, scales=0) for name, one in listed})


def _excess(instance, first: np.ndarray, second: np.ndarray) -> float:
    counts, sums = instance.observations.dense()
    return excess_residual(first, second, counts=counts, sums=sums)


def safety(first: int, end: int, longest: int = 200) -> None:
    ratios = pd.Series(
        {seed: error_ratio([draw_case(seed, longest)]) for seed in range(first, end)}
    )
    print(f"error over the best rival's: median {ratios.median():.2f}, largest {ratios.max():.2f}")
    for seed in ratios.index[ratios > 1]:
        cases = [draw_case(seed, longest, replicate) for replicate in range(1, 21)]
        print(f"{error_ratio(cases):.2f} on fresh draws: {cases[0].description}")


def rivals(n: int) -> None:
    search = replace(_search(n, "refined", *RIVALS), replicates=20)
    rates = 0.05, 1, round(n**0.5), n, 1000
    print(pd.DataFrame(largest_ratio(search, [n, round(rate * n * n)]) for rate in rates))


def step(*sizes: int) -> None:
    for n in sizes:
        shared = {"samples": n**3, "replicates": 3, "seed": SEED}
        table = isoperm.compare(["refined", *RIVALS], "step-without-ramp", n, **shared)
        print(
            f"n = {n}, F N / n:", (table.set_index("estimator")["error"] * n * n).round(2).to_dict()
        )


def noises(draws: int) -> None:
    print(other_noises.measure(SEED, draws)["other_noises"].to_string(index=False))


def smooth(draws: int) -> None:
    """Print the error over the least of `logistic`, `usvt` and `borda`, by the outcomes a cell."""
    designs = [(kind, shape, False) for kind in KINDS for shape in ((128, 128), (1000, 20))]
    designs += [(kind, (100, 100), True) for kind in ("logistic", "thurstone")]
    table = {}
    for number, (kind, shape, games) in enumerate(designs):
        rng = np.random.default_rng([SEED, number])
        table[kind, f"{shape[0]} players" if games else f"{shape[0]} x {shape[1]}"] = {
            rate: smooth_ratio([tossed(kind, shape, rate, rng, games) for _ in range(draws)])
            for rate in (1, 3, 10, 100, 1000)
        }
    print(pd.DataFrame(table).T.round(2))


def spreads(draws: int) -> None:
    """Print the same ratio on small matrices, by the standard deviation of the abilities."""
    table = {}
    for number, (kind, rate) in enumerate(product(KINDS, (1, 30))):
        rng = np.random.default_rng([SEED, number])
        table[kind, f"64 x 64, {rate} a cell"] = {
            spread: smooth_ratio(
                [tossed(kind, (64, 64), rate, rng, spread=spread) for _ in range(draws)]
            )
            for spread in (0.03, 0.1, 0.3, 3)
        }
    print(pd.DataFrame(table).T.round(2))


def uneven(draws: int) -> None:
    """Print the same ratio for real outcomes, by the way in which their noise differs."""
    table = {}
    for number, (kind, shape) in enumerate(product(KINDS, ((100, 100), (500, 20)))):
        rng = np.random.default_rng([SEED, number])
        table[kind, f"{shape[0]} x {shape[1]}"] = {
            noise: smooth_ratio([with_noise(kind, shape, noise, rng) for _ in range(draws)])
            for noise in NOISES
        }
    print(pd.DataFrame(table).T.round(2))


def envelope(n: int, first: int = 0, end: int | None = None) -> None:
    (line,) = worst_means(
        _search(n, "refined", first=first, end=end).sweep([[n, n * n]])
    ).itertuples()
    print(f"n = {n}, {line.family}: n F = {n * line.error:.3f} +- {n * line.standard_error:.3f}")


def alternation(n: int, first: int = 0, end: int | None = None) -> None:
    for name in _search(n, first=first, end=end).matrices([n, n * n]):
        instance = isoperm.generate(name, n, seed=SEED)
        fit = isoperm.fit(instance.observations, "alternating")
        excess, error = (
            _excess(instance, instance.matrix, fit.matrix),
            instance.errors(fit)["error"],
        )
        print(f"{name}: (residual - the truth's) / n = {excess / n:.2f}, n F = {n * error:.2f}")


def exact(cases: int) -> None:
    for shape, setting in (((4, 3), "both-permuted"), ((5, 5), "sst")):
        gaps = []
        for seed in range(cases):
            instance = isoperm.generate(
                "additive", shape, setting, samples=4 * np.prod(shape), seed=seed
            )
            names = "least-squares", "alternating", "borda"
            best, *others = (isoperm.fit(instance.observations, name).matrix for name in names)
            gaps.append([_excess(instance, best, other) for other in others])
        local, borda = np.mean(np.array(gaps) < 1e-9, axis=0)
        print(f"{shape}, {setting}: the minimum in {local:.0%} of cases; Borda in {borda:.0%}")


def sorting(*sizes: int) -> None:
    for n in sizes:
        table = isoperm.compare(
            ["refined"], "noisy-sorting", n, {"sampling": "per-cell"}, replicates=2
        )
        print(f"n = {n}: n F = {n * table['error'][0]:.3f}")


if __name__ == "__main__":
    of_refined = safety, rivals, step, noises, smooth, spreads, uneven, envelope, sorting
    studies = {study.__name__: study for study in (*of_refined, alternation, exact)}
    if len(sys.argv) < 3 or sys.argv[1] not in studies:
        sys.exit(__doc__)
    studies[sys.argv[1]](*map(int, sys.argv[2:]))

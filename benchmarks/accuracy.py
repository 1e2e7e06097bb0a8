"""The errors of `refined` and the residuals of `alternating`, over many matrices.

python benchmarks/accuracy.py safety FIRST END [LONGEST]   random problems with these seeds
python benchmarks/accuracy.py envelope N [FIRST END]       the worst of the catalogue at N = n^2
python benchmarks/accuracy.py alternation N [FIRST END]    residuals against the truth's
python benchmarks/accuracy.py exact CASES                 the local search against the exact one
python benchmarks/accuracy.py sorting N...                 noisy sorting, one outcome in each cell
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from pkgutil import resolve_name

import numpy as np

from isoperm import Observations, fit
from isoperm.bounds.fano import LISTED_UP_TO
from isoperm.catalogue import FAMILIES, PRIORS
from isoperm.metrics import excess_residual, frobenius_error
from isoperm.simulate.classes import draw_truth
from isoperm.simulate.families import additive, noisy_sorting
from isoperm.simulate.hard_families import bands, block_chain
from isoperm.simulate.sampling import observe
from isoperm.studies.seeds import generator

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from random_problems import draw_case

SEED = 2026


def catalogue(n: int) -> dict[str, Callable]:
    entries = {name: resolve_name(function) for name, function in FAMILIES.items()}
    del entries["bands"], entries["block-chain"]
    for count in (2, 4, 8, 16):
        for amplitude in (1, 0.5, 0.25, 0.125):
            entries[f"{count} bands x {amplitude}"] = partial(
                bands, count=count, amplitude=amplitude
            )
    for exponent in (0.4, 0.5, 0.6):
        for gap in (0.45, 0.25):
            entries[f"chain n^{exponent}, gap {gap}"] = partial(
                block_chain, exponent=exponent, gap=gap
            )
    for name, function in PRIORS.items():
        entries[name] = partial(resolve_name(function), size=n * n, noise="bernoulli")
    if n > LISTED_UP_TO:  # Fano's prior needs a code of this length
        del entries["fano"]
    return entries


def _draw(family, n: int, *identity, **sampling) -> tuple[np.ndarray, Observations]:
    rng = generator(SEED, n, *identity)
    truth = draw_truth(family((n, n), rng), "both-permuted", rng).matrix
    return truth, observe(truth, n * n, rng, **sampling)


def _scaled_error(family, n: int, *identity, **sampling) -> float:
    truth, sample = _draw(family, n, *identity, **sampling)
    return n * frobenius_error(truth, fit(sample).matrix)


def safety(first: int, end: int, longest: int = 200) -> None:
    ratios, unconverged = [], 0
    for seed in range(first, end):
        case = draw_case(seed, longest)
        result = case.fit("refined")
        ratios.append(case.error(result) / case.allowed_error())
        unconverged += not result.converged
        if ratios[-1] > 1:
            print(f"{ratios[-1]:.2f} times the allowance on {case.description}")
    print(
        f"{len(ratios)} cases, {sum(ratio > 1 for ratio in ratios)} above the allowance, "
        f"{unconverged} not converged. Error / allowance: median {np.median(ratios):.2f}, "
        f"largest {max(ratios):.2f}."
    )


def envelope(n: int, first: int = 0, end: int | None = None) -> None:
    """Screen the catalogue, then measure its three worst again on fresh data."""
    entries = dict(list(catalogue(n).items())[first:end])
    screened = {name: _scaled_error(family, n, name) for name, family in entries.items()}
    replicates = max(4096 // n, 2)
    for name in sorted(screened, key=screened.__getitem__, reverse=True)[:3]:
        errors = [_scaled_error(entries[name], n, name, k) for k in range(replicates)]
        spread = np.std(errors, ddof=1) / replicates**0.5
        print(f"n = {n}, {name}: n F = {np.mean(errors):.3f} +- {spread:.3f}")


def alternation(n: int, first: int = 0, end: int | None = None) -> None:
    for name, family in list(catalogue(n).items())[first:end]:
        truth, sample = _draw(family, n, name)
        start = time.process_time()
        result = fit(sample, "alternating")
        counts, sums = sample.dense()
        excess = excess_residual(truth, result.matrix, counts=counts, sums=sums)
        print(
            f"{name}: (residual - the truth's) / n = {excess / n:.2f}, "
            f"n F = {n * frobenius_error(truth, result.matrix):.2f}, "
            f"{result.details['rounds']} rounds, {time.process_time() - start:.1f} s"
        )


def exact(cases: int) -> None:
    for shape, matrix_class in (((4, 3), "both-permuted"), ((5, 5), "sst")):
        gaps = []
        for case in range(cases):
            rng = generator(SEED, matrix_class, case)
            truth = draw_truth(additive(shape, rng), matrix_class, rng).matrix
            sample = observe(truth, 4 * truth.size, rng, comparisons=matrix_class == "sst")
            best, *others = (
                fit(sample, m).matrix for m in ("least-squares", "alternating", "borda")
            )
            counts, sums = sample.dense()
            gaps.append([excess_residual(best, m, counts=counts, sums=sums) for m in others])
        local, borda = np.mean(np.array(gaps) < 1e-9, axis=0)
        print(f"{shape}, {matrix_class}: the minimum in {local:.0%} of cases; Borda in {borda:.0%}")


def sorting(*sizes: int) -> None:
    for n in sizes:
        errors = [_scaled_error(noisy_sorting, n, k, sampling="per-cell") for k in range(2)]
        print(f"n = {n}: n F = {errors[0]:.3f} and {errors[1]:.3f}")


if __name__ == "__main__":
    studies = {study.__name__: study for study in (safety, envelope, alternation, exact, sorting)}
    if len(sys.argv) < 3 or sys.argv[1] not in studies:
        sys.exit(__doc__)
    studies[sys.argv[1]](*map(int, sys.argv[2:]))

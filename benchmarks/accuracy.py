"""The errors of `refined` and the residuals of `alternating`, over many matrices.

python benchmarks/accuracy.py safety FIRST END [LONGEST]   random problems with these seeds
python benchmarks/accuracy.py rivals N                     the catalogue, 0.05 to n outcomes a cell
python benchmarks/accuracy.py step N...                    a plain step at N = n^3
python benchmarks/accuracy.py noises DRAWS                 other scales, weights, noises and designs
python benchmarks/accuracy.py envelope N [FIRST END]       the worst of the catalogue at N = n^2
python benchmarks/accuracy.py alternation N [FIRST END]    residuals against the truth's
python benchmarks/accuracy.py exact CASES                 the local search against the exact one
python benchmarks/accuracy.py sorting N...                 noisy sorting, one outcome in each cell
"""

import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from pkgutil import resolve_name

import numpy as np

from isoperm import Observations, fit
from isoperm.bounds.fano import LISTED_UP_TO
from isoperm.catalogue import FAMILIES, PRIORS
from isoperm.metrics import excess_residual, frobenius_error
from isoperm.simulate.classes import draw_truth
from isoperm.simulate.families import additive, logistic, noisy_sorting, staircase
from isoperm.simulate.hard_families import bands, block_chain, step_on_ramp
from isoperm.simulate.sampling import observe
from isoperm.studies.seeds import generator

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from random_problems import RIVALS, Case, draw_case, error_ratio, family_case

SEED = 2026
STEP = partial(step_on_ramp, ramp=0)


def catalogue(n: int) -> dict[str, Callable]:
    entries = {name: resolve_name(function) for name, function in FAMILIES.items()}
    del entries["bands"], entries["block-chain"]
    entries["step"] = STEP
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


def _against_rivals(problems: dict[str, Callable[[int], Case]]) -> None:
    """Screen each problem on one draw. Those above 1 get the mean errors of 20 fresh draws."""
    screened = {name: error_ratio([draw(0)]) for name, draw in problems.items()}
    ratios = list(screened.values())
    print(
        f"{len(ratios)} problems. Error / (the best rival's + 0.1 max(n1, n2) / N) on one draw: "
        f"median {np.median(ratios):.2f}, largest {max(ratios):.2f}, "
        f"{sum(ratio > 1.25 for ratio in ratios)} above 1.25."
    )
    for name in (name for name, ratio in screened.items() if ratio > 1):
        again = error_ratio([problems[name](k) for k in range(1, 21)])
        print(f"{screened[name]:.2f}, and {again:.2f} on fresh draws: {name}")


def safety(first: int, end: int, longest: int = 200) -> None:
    draws = (partial(draw_case, seed, longest) for seed in range(first, end))
    _against_rivals({draw(0).description: draw for draw in draws})


def rivals(n: int) -> None:
    def draw(name: str, rate: float, k: int) -> Case:
        return family_case(entries[name], n, rate, generator(SEED, n, name, str(rate), k))

    entries = catalogue(n)
    pairs = product(entries, (0.05, 1, round(n**0.5), n))
    _against_rivals({f"{name}, {rate} a cell": partial(draw, name, rate) for name, rate in pairs})


def step(*sizes: int) -> None:
    for n in sizes:
        cases = [family_case(STEP, n, n, generator(SEED, n, "step", k)) for k in range(3)]
        errors = {m: np.mean([case.error(m) for case in cases]) for m in ("refined", *RIVALS)}
        print(f"n = {n}, F N / n:", ", ".join(f"{m} {e * n * n:.2f}" for m, e in errors.items()))


def _other_data(family, rng: np.random.Generator) -> Iterator[tuple[str, Case]]:
    """10,000 records of a 100 x 100 matrix, in each of several forms."""
    truth, (i, j) = family((100, 100), rng), rng.integers(100, size=(2, 10_000))
    labels = rng.permutation(100), rng.permutation(100)
    means, ones = truth[i, j], np.ones(len(i))
    tosses, spreads = rng.random(len(i)) < means, rng.lognormal(size=100)
    forms = {
        "0 or 1": (1, tosses, ones),
        "0 or 0.0001": (1e-4, 1e-4 * tosses, ones),
        "weights of 0.01": (1, tosses, ones / 100),
        "t(2.1) noise": (1, means + 0.3 * rng.standard_t(2.1, len(i)), ones),
        "rows of unequal noise": (1, means + 0.3 * rng.normal(0, spreads[i]), ones),
        "a matched schedule": (1, tosses, np.abs(i + j - 99) < 15),
    }
    shuffled = truth[np.ix_(*map(np.argsort, labels))]
    for name, (scale, values, weights) in forms.items():
        sample = Observations.from_records(labels[0][i], labels[1][j], values, weights)
        yield name, Case(name, scale * shuffled, sample, {})


def noises(draws: int) -> None:
    for family in (noisy_sorting, additive, logistic, staircase):
        errors: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(2))
        for k in range(draws):
            for name, case in _other_data(family, generator(SEED, family.__name__, k)):
                errors[name] += case.error("refined"), case.error("borda")
        ratios = (f"{name} {ours / borda:.2f}" for name, (ours, borda) in errors.items())
        print(f"{family.__name__}, error / Borda's:", "; ".join(ratios))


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
    offered = safety, rivals, step, noises, envelope, alternation, exact, sorting
    studies = {study.__name__: study for study in offered}
    if len(sys.argv) < 3 or sys.argv[1] not in studies:
        sys.exit(__doc__)
    studies[sys.argv[1]](*map(int, sys.argv[2:]))

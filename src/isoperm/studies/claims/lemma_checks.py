"""Numerical checks of the lemmas and appendices. Each gives a value, and the most it may be.

``version`` is "printed", or "repaired" where the text needs a change; docs/departures.md
says what the change is.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import permutations, product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import binom

from isoperm.bounds import inequalities
from isoperm.bounds.assouad import Hypercube, paper_hypercube
from isoperm.bounds.divergences import (
    NOISES,
    draw_cells,
    kl_constant,
    kl_divergence,
    poisson_support,
)
from isoperm.bounds.fano import fano_inequality
from isoperm.bounds.inequalities import Sides
from isoperm.bounds.mixtures import (
    MIXTURES,
    bump_mixture,
    chi_square,
    chi_square_bound,
    staircase_mixture,
)
from isoperm.bounds.testing import Trials, sampled_chi_square, variation_of
from isoperm.simulate.families import random_isotonic

Generator = np.random.Generator
VERSIONS = {"printed": False, "repaired": True}


class Check(NamedTuple):
    subject: str
    version: str
    quantity: str
    cases: int
    value: float
    limit: float


def worst(subject: str, version: str, quantity: str, cases: Iterable[Sides]) -> Check:
    """The largest ratio of a left side to its right side, which may not pass 1."""
    ratios = [left / right if right > 0 else math.inf if left > 0 else 0.0 for left, right in cases]
    return Check(subject, version, quantity, len(ratios), max(ratios), 1 + 1e-9)


def noise_tails(rng: Generator, cases: int) -> Iterator[Check]:
    def tail(noise: str, rate: float, u: float) -> Sides:
        means, direction = rng.random(16), rng.standard_normal(16)
        sums = draw_cells(np.tile(means, (10 * cases, 1)), rate, noise, rng)[1]
        zeta = 2**-0.5 if noise == "gaussian" else 8**-0.5
        threshold = inequalities.noise_threshold(direction, rate, zeta, u)
        return float((np.abs((sums / rate - means) @ direction) > threshold).mean()), 4 * math.exp(
            -u
        )

    grid = product(NOISES, (0.02, 1.0, 50.0), (1.5, 3.0))
    yield worst("Lemma A.1", "printed", "tail frequency / bound", (tail(*point) for point in grid))


def deterministic_lemmas(rng: Generator, cases: int) -> Iterator[Check]:
    def matrix() -> np.ndarray:
        return random_isotonic((int(rng.integers(2, 12)), int(rng.integers(1, 12))), rng, layers=3)

    def variational() -> Sides:
        rows = np.sort(rng.random((4, 2)), axis=0)
        candidates = rows[np.array(list(permutations(range(4))))].reshape(24, -1)
        return inequalities.variational(candidates, rng.normal(0, rng.random(), 8))

    def block_sum() -> Sides:
        block = matrix()
        return inequalities.block_sum(
            block, rng.random(len(block)), 10 ** rng.uniform(-5, 0), rng.random()
        )

    def blocked() -> Sides:
        case = matrix()
        starts = np.unique(np.append(rng.integers(case.shape[1], size=2), 0))
        return inequalities.blocked_permutation(case, starts, rng.permutation(len(case)))

    lemmas: dict[str, Callable[[], Sides]] = {
        "Lemma A.3": variational,
        "Lemma A.10": block_sum,
        "Lemma A.11": lambda: inequalities.variation_norm(
            rng.normal(rng.normal(), 1, rng.integers(1, 9))
        ),
        "Lemma A.12": blocked,
        "Lemma A.13": lambda: inequalities.displacement(
            np.sort(rng.random(20)), rng.random(), rng.random(20)
        ),
    }
    for name, case in lemmas.items():
        yield worst(name, "printed", "left side / right side", (case() for _ in range(cases)))
    sides = (1, 2, 5, 20, 100)
    grid = [(a, b, r) for a, b, r in product(sides, sides, (1, 0.49, 0.1, 0.01, 1e-4)) if b <= a]
    entropies = (inequalities.sup_norm_entropy(*point) for point in grid)
    yield worst("Lemma A.5", "printed", "log size of a cover / bound (A.6b)", entropies)


def fano_star(rng: Generator, cases: int) -> Iterator[Check]:
    """Leaves at mutual distance 1 with one common law: the centre's squared distance is 1/4."""
    for version, factor in (("printed", 1 / 2), ("repaired", 1 / 4)):
        sides = (
            (fano_inequality(1.0, 0.0, math.log(leaves), factor), 1 / 4) for leaves in (4, 16, 256)
        )
        yield worst("Lemma A.6", version, "bound / risk of a star's centre", sides)


def assouad(rng: Generator, cases: int) -> Iterator[Check]:
    def against_bayes_risk(shape: tuple[int, int], size: int) -> Sides:
        """The Bayes risk is the posterior variance, here summed over all Bernoulli outcomes."""
        cube = paper_hypercube(shape, size)
        counts, weights = poisson_support(cube.block_rate(size))
        wins, risks = np.arange(counts[-1] + 1)[:, None], []
        for low in cube.matrix(-np.ones(cube.blocks, np.int64)).ravel():
            p, q = (binom.pmf(wins, counts, mean) * weights for mean in (low, low + cube.step))
            risks.append(cube.step**2 / 2 * (p * q / np.maximum(p + q, 1e-300)).sum())
        return cube.exact_bound(size, "bernoulli"), float(np.mean(risks))

    grid = product([(2, 2), (4, 2), (4, 4)], (1, 16, 256))
    yield worst(
        "Lemma A.7", "printed", "bound / exact Bayes risk", (against_bayes_risk(*p) for p in grid)
    )

    for version, base in (("printed", 0.0), ("repaired", 0.25)):
        sides = []
        for k in (1, 4, 10, 100):
            cube, signs = Hypercube((k, k), (k, k), 0.5, base), np.ones((k, k), np.int64)
            divergence = kl_divergence(
                cube.matrix(signs), cube.matrix(-signs), 1.0, "bernoulli"
            ).max()
            sides.append((float(divergence), kl_constant("bernoulli") * cube.step**2))
        yield worst("(A.13) on the hypercube", version, "Bernoulli divergence / bound", sides)


def mixtures(rng: Generator, cases: int) -> Iterator[Check]:
    printed, repaired = [], []
    for build in MIXTURES.values():
        mixture = build(64, 1.0, "gaussian")
        ratios = Trials.draw(mixture, 1.0, "gaussian", 10 * cases, rng).both_rows_ratio()
        loss, variation = mixture.squared_radius / 64, variation_of(ratios)[0]
        # The best test's risk, raised by three standard errors so that chance does not fail it.
        risk = loss * (float((ratios < 0).mean()) + 1.5 / math.sqrt(len(ratios)))
        printed.append((loss * (1 - variation), risk))
        repaired.append((mixture.risk_bound(variation), risk))
    for version, sides in (("printed", printed), ("repaired", repaired)):
        yield worst("Lemma A.8", version, "the proof's bound / risk of the best test", sides)

    grid = list(product((0.01, 0.1, 0.5, 1.0, 2.4), (1, 2, 10), (1, 5), (0.05, 0.2, 0.4), NOISES))
    valid = [point for point in grid if math.isfinite(chi_square_bound(*point))]
    yield worst(
        "Lemma A.9",
        "printed",
        "exact / bound",
        ((chi_square(*p), chi_square_bound(*p)) for p in valid),
    )
    points = [(0.5, 2, 3, 0.25, noise) for noise in NOISES]
    sampled = [
        (chi_square(*point), *sampled_chi_square(*point, 100 * cases, rng)) for point in points
    ]
    deviations = ((abs(estimate - exact), 4 * error) for exact, estimate, error in sampled)
    yield worst("Lemma A.9", "printed", "|Monte Carlo - exact| / 4 standard errors", deviations)


def cones(rng: Generator, cases: int) -> Iterator[Check]:
    """The variation from the null is at most half of that certified between the two orders."""
    dimensions = [round(d) for d in np.geomspace(2, 100_000, 20)]

    def orthant(d: int, rate: float) -> Sides:
        unit = bump_mixture(d, rate, "gaussian", 1.0).squared_radius
        delta = math.sqrt(1.0001 * math.sqrt(d / rate) / 16 / unit)
        return bump_mixture(d, rate, "gaussian", delta).certified_variation(
            rate, "gaussian"
        ) / 2, 0.5

    grid = [(d, d**power) for d in dimensions for power in np.linspace(-1, 0, 6)]
    yield worst(
        "Proposition C.1",
        "printed",
        "variation at the stated radius / (1/2)",
        (orthant(*p) for p in grid),
    )

    grid = [(d, d**power) for d in dimensions for power in np.linspace(-1, 1, 9)]
    stairs = [(d, rate, staircase_mixture(d, rate, "gaussian")) for d, rate in grid]
    variations = ((m.certified_variation(rate, "gaussian") / 2, 0.5) for _, rate, m in stairs)
    yield worst("Proposition C.2", "printed", "variation / (1/2)", variations)
    radii = ((d**0.25 / rate**0.75 / 1000, m.squared_radius) for d, rate, m in stairs)
    yield worst(
        "Proposition C.2", "printed", "stated squared radius at c = 0.001 / the mixture's", radii
    )


def poisson_tails(rng: Generator, cases: int) -> Iterator[Check]:
    for version, repaired in VERSIONS.items():
        tails = product((inequalities.too_many, inequalities.too_few), range(1, 41))
        yield worst(
            "Appendix B", version, "tail probability / bound", (t(n, repaired) for t, n in tails)
        )


CHECKS = (noise_tails, deterministic_lemmas, fano_star, assouad, mixtures, cones, poisson_tails)


def as_table(checks: Iterable[Check]) -> pd.DataFrame:
    table = pd.DataFrame(list(checks))
    return table.assign(holds=(table["value"] <= table["limit"]).astype(int))

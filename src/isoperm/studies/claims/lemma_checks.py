"""Checks of the lemmas that have explicit constants, on random cases or on a grid."""

import math
from collections.abc import Callable, Iterator
from itertools import permutations, product

import numpy as np

from isoperm.bounds import inequalities
from isoperm.bounds.divergences import NOISES, draw_cells
from isoperm.bounds.inequalities import Sides
from isoperm.simulate.families import random_isotonic
from isoperm.studies.claims.check_rows import VERSIONS, Check, Generator, worst


def noise_tails(rng: Generator, cases: int) -> Iterator[Check]:
    """Means near 1 have the most noise, since the counts vary too."""
    points = []
    for noise, rate, u in product(NOISES, (0.02, 1.0, 50.0), (1.5, 3.0, 6.0)):
        means, direction = rng.uniform(0.8, 1, 16), rng.standard_normal(16)
        sums = draw_cells(np.tile(means, (10 * cases, 1)), rate, noise, rng)[1]
        zeta = 2**-0.5 if noise == "gaussian" else 8**-0.5
        threshold = inequalities.noise_threshold(direction, rate, zeta, u)
        points.append((np.abs((sums / rate - means) @ direction) / threshold, 4 * math.exp(-u)))

    def check(share: float) -> Check:
        tails = ((float((forms > share).mean()), bound) for forms, bound in points)
        return worst("Lemma A.1", "printed", "tail frequency / bound", tails)

    yield check(1).against("the threshold divided by 5", check(1 / 5))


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
        check = worst(name, "printed", "left side / right side", (case() for _ in range(cases)))
        yield check.tight_within(5 if name == "Lemma A.10" else 2)
    sides = (1, 2, 5, 20, 100)
    grid = [(a, b, r) for a, b, r in product(sides, sides, (1, 0.49, 0.1, 0.01, 1e-4)) if b <= a]
    entropies = (inequalities.sup_norm_entropy(*point) for point in grid)
    yield worst(
        "Lemma A.5", "printed", "log size of a cover / bound (A.6b)", entropies
    ).tight_within(2)


def poisson_tails(rng: Generator, cases: int) -> Iterator[Check]:
    for version, repaired in VERSIONS.items():
        tails = product((inequalities.too_many, inequalities.too_few), range(1, 41))
        sides = (tail(size, repaired) for tail, size in tails)
        yield worst("Appendix B", version, "tail probability / bound", sides).tight_within(3)


CHECKS = (noise_tails, deterministic_lemmas, poisson_tails)

"""Check the lemmas that have explicit constants, on random cases or on a grid."""

import math
from collections.abc import Callable, Iterator
from itertools import permutations, product

import numpy as np

from isoperm.arrays import Floats
from isoperm.bounds import inequalities
from isoperm.bounds.divergences import NOISES
from isoperm.bounds.inequalities import Sides
from isoperm.simulate.families import random_isotonic
from isoperm.studies.claims.check_rows import Check, Generator, controlled, with_repair, worst

SMALLER = "a right side that is smaller by the factor {}"
#: One case of a lemma, and the same case of its rival.
Case = tuple[Sides, Sides]
#: The least parameter of (2.2) for each noise. Laplace noise has the variance 1.
_ZETA = {"gaussian": 2**-0.5, "bernoulli": 8**-0.5, "laplace": (2 - 2 / math.e) ** -0.5}


def _lemma(name: str, quantity: str, cases: list[Case], control: str) -> Check:
    right, wrong = (worst(quantity, sides) for sides in zip(*cases, strict=True))
    return controlled(name, right.excluding(SMALLER), wrong, control)


def _beside_lemma_a1(quantile: float, direction: Floats, rate: float, noise: str, u: float) -> Case:
    zeta = _ZETA[noise]
    threshold = inequalities.noise_threshold(direction, rate, zeta, u)
    sub_gaussian = 2 * (zeta + 1) * math.sqrt((math.e - 1) * (direction @ direction) * u / rate)
    return (quantile, threshold), (quantile, sub_gaussian)


def noise_tails(rng: Generator, cases: int) -> Iterator[Check]:
    """Check Lemma A.1 by exact tails, and then by Chernoff's bound for any linear form.

    The exact tails are those of sums over cells of mean 1. The linear term matters where outcomes
    are rare.
    """
    rates, levels, sums, forms = (1e-3, 0.03, 1, 30), (2, 6, 12, 24), [], []
    for noise, rate, cells, u in product(NOISES, rates, (1, 16), levels):
        quantile = inequalities.noise_quantile(rate * cells, noise, 4 * math.exp(-u)) / rate
        sums.append(_beside_lemma_a1(quantile, np.ones(cells), rate, noise=noise, u=u))
    quantity = "ratio of the noise's exact quantile to the lemma's threshold"
    yield _lemma("Lemma A.1", quantity, sums, "no linear term")

    for noise, rate, cells, u in product(_ZETA, rates, (1, 4, 16, 64), levels):
        direction, means = rng.standard_t(3, cells), rng.random(cells)
        quantile = inequalities.chernoff_quantile(
            direction, means, rate=rate, noise=noise, chance=4 * math.exp(-u)
        )
        forms.append(_beside_lemma_a1(quantile, direction, rate, noise=noise, u=u))
    quantity = "ratio of Chernoff's quantile for a random form to the lemma's threshold"
    yield _lemma("Lemma A.1", quantity, forms, "no linear term")


def _matrix(rng: Generator, most_columns: int) -> Floats:
    return random_isotonic((int(rng.integers(2, 12)), int(rng.integers(1, most_columns))), rng, 3)


def _variational(rng: Generator) -> Case:
    rows = np.sort(rng.random((4, 2)), axis=0)
    candidates = rows[np.array(list(permutations(range(4))))].reshape(24, -1)
    noise = rng.normal(0, rng.random(), 8)
    nearest, second = (inequalities.variational(candidates, noise, place) for place in (0, 1))
    return nearest, second


def _block_sum(rng: Generator) -> Case:
    block, level = _matrix(rng, 200), 10 ** rng.uniform(-5, 0)
    left, right = inequalities.block_sum(block, rng.random(len(block)), level, rng.random())
    return (left, right), (left, right / math.sqrt(block.shape[1]))


def _variation_norm(rng: Generator) -> Case:
    vector = rng.normal(rng.normal(), 1, rng.integers(1, 9))
    left, right = inequalities.variation_norm(vector)
    return (left, right), (left, np.abs(vector).sum() * (np.ptp(vector) / 2 + abs(vector.mean())))


def _blocked(rng: Generator) -> Case:
    matrix = _matrix(rng, 12)
    starts = np.unique(np.append(rng.integers(matrix.shape[1], size=2), 0))
    ranks = rng.permutation(len(matrix))
    left, right = inequalities.blocked_permutation(matrix, starts, ranks)
    lengths = np.diff(starts, append=matrix.shape[1])
    flat = np.repeat(np.add.reduceat(matrix, starts, axis=1) / lengths, lengths, axis=1)
    return (left, right), (left, inequalities.blocked_permutation(flat, starts, ranks)[1])


def _displacement(rng: Generator) -> Case:
    values, gap, jitter = np.sort(rng.random(20)), rng.random(), rng.random(20)
    coarser, _ = inequalities.displacement(values, 1.5 * gap, jitter)
    return inequalities.displacement(values, gap, jitter), (coarser, gap)


_LEMMAS: dict[str, tuple[Callable[[Generator], Case], str]] = {
    "Lemma A.3": (_variational, "the second nearest member in place of the projection"),
    "Lemma A.10": (_block_sum, "a bound that does not grow with the block"),
    "Lemma A.11": (_variation_norm, "the largest entry bounded by the mean and half the range"),
    "Lemma A.12": (_blocked, "a bound that takes the rows to be flat within each block"),
    "Lemma A.13": (_displacement, "an order that respects only the gaps above 3 tau / 2"),
}


def deterministic_lemmas(rng: Generator, cases: int) -> Iterator[Check]:
    for name, (case, control) in _LEMMAS.items():
        found = [case(rng) for _ in range(cases)]
        yield _lemma(name, "ratio of the left side to the right side", found, control)
    sides, entropies = (1, 2, 5, 20, 100), []
    for a, b, radius in product(sides, sides, (1, 0.49, 0.1, 0.01, 1e-4)):
        if b <= a:
            left, right = inequalities.sup_norm_entropy(a, b, radius)
            entropies.append(((left, right), (left, b / radius)))
    quantity = "ratio of a cover's log size to the bound (A.6b)"
    yield _lemma("Lemma A.5", quantity, entropies, "the bound without its logarithm")


def poisson_tails(rng: Generator, cases: int) -> Iterator[Check]:
    functions = inequalities.too_many, inequalities.too_few
    tails = list(product(functions, range(1, 41)))
    quantity = "ratio of the exact tail probability up to N = 40 to its bound"
    printed = worst(quantity, (tail(n, repaired=False) for tail, n in tails))
    repaired = worst(quantity, (tail(n, repaired=True) for tail, n in tails))
    # The printed ratio has no largest value, so the finding is how fast it grows.
    sizes = np.arange(20, 41)
    ratios = [max(np.divide(*f(n, False)) for f in functions) for n in sizes.tolist()]
    factor = math.exp(np.polyfit(sizes, np.log(ratios), 1)[0])
    if printed.fails:
        printed = printed._replace(
            finding="the exact tail probability is above its bound by a ratio that grows"
            f" exponentially, about {factor:.1f}-fold with each further outcome"
        )
    yield from with_repair("Appendix B", printed, repaired.excluding(SMALLER))


CHECKS = (noise_tails, deterministic_lemmas, poisson_tails)

"""Check the mixtures' bounds at every amount of data: Theorem 3.2(a) and Appendix C."""

import math
from collections.abc import Callable, Iterator
from itertools import product

import numpy as np

from isoperm.bounds.divergences import NOISES
from isoperm.bounds.large_staircase import Staircase, paper_staircase
from isoperm.bounds.mixtures import (
    MIXTURES,
    Mixture,
    bump_mixture,
    staircase_mixture,
    staircase_shape,
)
from isoperm.studies.claims.check_rows import Check, Generator, controlled, growth, worst


def fewer_outcomes(rng: Generator, cases: int) -> Iterator[Check]:
    """Check Theorem 3.2(a) against N, up to one outcome a cell, by the certified variation."""
    n, outcomes = 4**8, [4**power for power in range(2, 9)]

    def check(noise: str, power: float) -> Check:
        found = []
        for each in outcomes:
            mixture = bump_mixture(n, each / n, noise)
            found.append(1 / mixture.risk_bound(mixture.certified_variation(each / n, noise)))
        return growth("inverse risk", "N", x=outcomes, y=found, rate=[x**power for x in outcomes])

    for noise in NOISES:
        right, wrong = check(noise, 0.5), check(noise, 0.45)
        yield controlled("Theorem 3.2(a) with fewer outcomes", right, wrong, "N^-0.45")


def _from_null(mixture: Mixture, rate: float) -> float:
    """Bound the variation from the null by half of that certified between the two orders."""
    return mixture.certified_variation(rate, "gaussian") / 2


def _grid(highest_power: int, steps: int) -> list[tuple[int, float]]:
    """List dimensions d, with rates from 1 / d to a power of d."""
    dimensions = [round(d) for d in np.geomspace(2, 100_000, 20)]
    return [(d, d**power) for d in dimensions for power in np.linspace(-1, highest_power, steps)]


def cones(rng: Generator, cases: int) -> Iterator[Check]:
    def orthant(radius: float) -> Check:
        sides = []
        for d, rate in _grid(0, 6):
            unit = bump_mixture(d, rate, "gaussian", 1.0).squared_radius
            delta = math.sqrt(radius * math.sqrt(d / rate) / unit)
            sides.append((_from_null(bump_mixture(d, rate, "gaussian", delta), rate), 0.5))
        return worst("doubled total variation at the stated radius", sides)

    larger = "a squared radius that is {} times as large"
    stated = orthant(1.0001 / 16).excluding(larger, lambda factor: orthant(factor / 16))
    yield controlled("Proposition C.1", stated, orthant(1), "the squared radius sqrt(d / lambda)")

    def variation(delta: float) -> Check:
        stairs = ((staircase_mixture(d, rate, "gaussian", delta), rate) for d, rate in _grid(1, 9))
        return worst("doubled total variation", ((_from_null(*one), 0.5) for one in stairs))

    def radius(power: float) -> Check:
        sizes = [16**k for k in range(5, 13)]
        found = [1 / paper_staircase(d).squared_radius for d in sizes]
        stated = [1 / d**power for d in sizes]
        return growth("inverse squared radius", "d", x=sizes, y=found, rate=stated)

    yield controlled("Proposition C.2", variation(1 / 4), variation(1), "steps four times as high")
    yield controlled("Proposition C.2", radius(0.25), radius(0.3), "d^0.3 in place of d^(1/4)")


def cone_rates(rng: Generator, cases: int) -> Iterator[Check]:
    """Check Proposition C.2's power of lambda, on the way down to 1 / d and on the way up to d."""
    d, factors = 16**12, [16.0**power for power in range(8)]

    def radius(rate: float) -> float:
        stairs, positions, width = staircase_shape(d, rate)
        return Staircase(stairs, positions, width, 1 / (4 * stairs), (1 / 4, 3 / 4)).squared_radius

    def check(against: str, rates: list[float], power: float) -> Check:
        found, stated = [1 / radius(rate) for rate in rates], [rate**power for rate in rates]
        return growth("inverse squared radius", against, x=factors, y=found, rate=stated)

    for against, rates, rival in (
        ("lambda", factors, 0.7),
        ("1/lambda", [1 / factor for factor in factors], 0.8),
    ):
        right, wrong = check(against, rates, 0.75), check(against, rates, rival)
        yield controlled("Proposition C.2", right, wrong, f"lambda^-{rival}")


def any_level(rng: Generator, cases: int) -> Iterator[Check]:
    """Check Remark C.1: delta = (1 - rho) / 2 keeps the sum of the two errors above any rho."""

    def check(delta_for: Callable[[float], float]) -> Check:
        sides = (
            (_from_null(build(d, rate, "gaussian", delta_for(rho)), rate), 1 - rho)
            for build, (d, rate), rho in product(MIXTURES.values(), _grid(0, 3), (0.1, 0.9, 0.99))
        )
        return worst("ratio of the total variation to the level 1 - rho", sides)

    def scaled(factor: float) -> Check:
        return check(lambda rho: factor * (1 - rho) / 2)

    stated = scaled(1).excluding("a delta that is {} times as large", scaled)
    yield controlled("Remark C.1", stated, check(lambda rho: 1 / 4), "delta left at 1/4")


CHECKS = (fewer_outcomes, cones, cone_rates, any_level)

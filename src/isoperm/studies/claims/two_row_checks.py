"""Check the deterministic steps in our argument against Conjecture (3.8)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from isoperm.arrays import Floats
from isoperm.bounds import two_rows
from isoperm.bounds.inequalities import Sides
from isoperm.bounds.two_rows import TwoRowTest
from isoperm.studies.claims.check_rows import Check, Generator, controlled, worst
from isoperm.studies.claims.lemma_checks import SMALLER

SUBJECT = "A test of two rows"
_COLUMNS = 2048


class Blocks(NamedTuple):
    """Two rows, cut into the blocks of one height."""

    height: float
    sizes: NDArray[np.intp]
    thresholds: Floats
    #: The estimated mean of u + v.
    levels: Floats
    #: The sum of v - u, and its largest entry.
    gaps: Floats
    peaks: Floats


def monotone_pair(n_columns: int, rng: Generator) -> tuple[Floats, Floats]:
    """Draw rows u <= v that climb in steps.

    Either v is a second such row, or it takes each step early. The latter hides the whole gap where
    the rows climb, as the lower bounds' staircases do.
    """

    def row() -> Floats:
        steps = round(10 ** rng.uniform(0, 2.5))
        rises = rng.dirichlet(np.full(steps, 10 ** rng.uniform(-1, 2)))
        return np.bincount(rng.integers(n_columns, size=steps), rises, n_columns).cumsum()

    first = row()
    early = np.minimum(np.arange(n_columns) + round(10 ** rng.uniform(0, 2.5)), n_columns - 1)
    second = row() if rng.random() < 0.5 else first[early]
    return np.minimum(first, second), np.maximum(first, second)


def cut(test: TwoRowTest, lower: Floats, upper: Floats, rng: Generator) -> Iterator[Blocks]:
    """Cut the rows into the blocks of each height.

    Every level errs by as much as is allowed, up or down.
    """
    for height in test.heights():
        borders = test.block_borders(height)
        starts, sizes = borders[:-1], np.diff(borders)
        errors = rng.choice([-1, 1], len(sizes)) * test.threshold(sizes)
        yield Blocks(
            height=height,
            sizes=sizes,
            thresholds=test.threshold(sizes),
            levels=(np.add.reduceat(lower + upper, starts) + errors) / sizes,
            gaps=np.add.reduceat(upper - lower, starts),
            peaks=np.maximum.reduceat(upper - lower, starts),
        )


def few_flags(blocks: Blocks, share: float = 1) -> Sides:
    """Give both sides of step 2, if a block is flagged at this share of the test's rise."""
    flags = two_rows.flagged_blocks(blocks.levels, share * blocks.height)
    return float(flags.sum()), two_rows.most_flagged(blocks.height)


def forced_edge(blocks: Blocks, share: float = 1) -> Sides:
    """Give both sides of step 3.

    It says that an unflagged block in which the rows differ by h has a gap above 2 eta.
    """
    flags = two_rows.flagged_blocks(blocks.levels, share * blocks.height)
    shown = ~flags & (blocks.peaks >= blocks.height)
    return float((2 * blocks.thresholds[shown] / blocks.gaps[shown]).max(initial=0)), 1.0


def two_row_steps(rng: Generator, cases: int) -> Iterator[Check]:
    """Check steps 2 and 3 on random rows.

    They hold for any threshold, and small ones give a short row many blocks.
    """
    found: list[Blocks] = []
    for _ in range(cases):
        test = TwoRowTest(_COLUMNS, 10 ** rng.uniform(-2, -0.5), jump=rng.uniform(0, 0.1))
        found += cut(test, *monotone_pair(_COLUMNS, rng), rng=rng)
    for step, quantity, share, control in (
        (forced_edge, "ratio of 2 eta to an unflagged block's gap", 8, "flags at a rise of 4 h"),
        (few_flags, "ratio of the number of flags to its bound", 1 / 4, "flags at a rise of h / 8"),
    ):
        right = worst(quantity, (step(blocks) for blocks in found))
        wrong = worst(quantity, (step(blocks, share) for blocks in found))
        yield controlled(SUBJECT, right.excluding(SMALLER), wrong, control)


CHECKS = (two_row_steps,)

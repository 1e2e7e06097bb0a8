"""The refined estimator against the Borda count, on data that its likelihood does not expect."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from isoperm.arrays import Floats, ranks_of
from isoperm.metrics import frobenius_error
from isoperm.observations import Observations
from isoperm.ranking.fitting import fit
from isoperm.simulate.classes import Truth, draw_truth
from isoperm.simulate.families import additive, logistic, noisy_sorting, staircase
from isoperm.studies.seeds import generator

_SIDE = 100


def _samples(truth: Truth, rng: np.random.Generator) -> Iterator[tuple[str, Floats, Observations]]:
    """Draw one record a cell on average, in several forms, each with the matrix of its means."""
    i, j = rng.integers(_SIDE, size=(2, _SIDE**2))
    means, ones = truth.matrix[i, j], np.ones(len(i))
    tosses, spreads = rng.random(len(i)) < means, rng.lognormal(size=_SIDE)
    mismatch = ranks_of(truth.row_order)[i] + ranks_of(truth.column_order)[j] - (_SIDE - 1)
    forms = {
        "outcomes of 0 or 1": (1, tosses, ones),
        "outcomes of 0 or 0.0001": (1e-4, 1e-4 * tosses, ones),
        "weights of 0.01": (1, tosses, ones / 100),
        "Student's t noise, 2.1 d.f.": (1, means + 0.3 * rng.standard_t(2.1, len(i)), ones),
        "rows of unequal noise": (1, means + 0.3 * rng.normal(0, spreads[i]), ones),
        "columns of unequal noise": (1, means + 0.3 * rng.normal(0, spreads[j]), ones),
        "a matched schedule": (1, tosses, np.abs(mismatch) < 15),
    }
    for name, (scale, values, weights) in forms.items():
        yield name, scale * truth.matrix, Observations.from_records(i, j, values, weights)


def measure(seed: int, replicates: int) -> dict[str, pd.DataFrame]:
    """Divide the two mean errors, for each form of the data and each of four matrices."""
    rows = []
    for family, k in product((noisy_sorting, additive, logistic, staircase), range(replicates)):
        rng = generator(seed, "other noises", family.__name__, k)
        truth = draw_truth(family((_SIDE, _SIDE), rng), "both-permuted", rng)
        for name, matrix, sample in _samples(truth, rng):
            errors = {
                m: frobenius_error(matrix, fit(sample, m).matrix) for m in ("refined", "borda")
            }
            rows.append({"data": name, "family": family.__name__} | errors)
    means = pd.DataFrame(rows).groupby(["data", "family"], sort=False).mean()
    table = (means["refined"] / means["borda"]).unstack(sort=False).rename_axis(columns=None)
    return {"other_noises": table.round(2).reset_index()}

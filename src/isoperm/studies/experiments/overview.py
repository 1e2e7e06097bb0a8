"""The picture on the README's first screen."""

import numpy as np
import pandas as pd

from isoperm.estimators.problem import Problem
from isoperm.estimators.refined.estimator import refined
from isoperm.studies.experiments.instances import Instance, Model
from isoperm.studies.experiments.previews import tidy
from isoperm.studies.seeds import generator


def overview(seed: int, model: Model, n: int) -> dict[str, pd.DataFrame]:
    """The problem in three matrices: the data as they come, our estimate sorted, and the truth."""
    instance = Instance.of(seed, model, (n, n), n * n)
    truth, sample = instance.truth, instance.observations
    counts, sums = sample.dense()
    fit = refined(Problem(sample, generator(seed, "overview")))
    matrices = {
        "data": np.divide(sums, counts, out=np.full((n, n), np.nan), where=counts > 0),
        "estimate": fit.build_matrix()[np.ix_(fit.row_order, fit.column_order)],
        "truth": truth.isotonic,
    }
    return {name: tidy(matrix) for name, matrix in matrices.items()}

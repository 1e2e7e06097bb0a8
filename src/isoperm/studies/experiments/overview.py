"""The picture on the README's first screen."""

from typing import Any

import numpy as np
import pandas as pd

from isoperm.estimators.problem import Problem
from isoperm.estimators.refined.estimator import refined
from isoperm.studies.experiments.instances import Instance
from isoperm.studies.experiments.previews import tidy
from isoperm.studies.seeds import generator


def overview(seed: int, model: dict[str, Any], n: int) -> dict[str, pd.DataFrame]:
    """The problem in three matrices: the data as they come, our estimate sorted, and the truth."""
    instance = Instance(seed, "overview", model, (n, n), n * n, 0)
    truth = instance.truth()
    sample = instance.observe(truth)
    counts, sums = sample.dense()
    fit = refined(Problem(sample, generator(seed, "overview")))
    matrices = {
        "data": np.divide(sums, counts, out=np.full((n, n), np.nan), where=counts > 0),
        "estimate": fit.build_matrix()[np.ix_(fit.row_order, fit.column_order)],
        "truth": truth.isotonic,
    }
    return {name: tidy(matrix) for name, matrix in matrices.items()}

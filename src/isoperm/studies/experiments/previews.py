"""Small matrices for figures to show."""

from typing import Any

import numpy as np
import pandas as pd

from isoperm.arrays import Floats
from isoperm.studies.design import Estimator
from isoperm.studies.experiments.instances import Instance, Model


def tidy(matrix: Floats) -> pd.DataFrame:
    rows, columns = np.indices(matrix.shape)
    return pd.DataFrame({"row": rows.ravel(), "column": columns.ravel(), "value": matrix.ravel()})


def preview(seed: int, model: Model, n: int) -> dict[str, pd.DataFrame]:
    """Give the matrix of the model's first replicate, before it is permuted."""
    return {"matrix": tidy(Instance.of(seed, model, (n, n), n * n).truth.isotonic)}


def overview(seed: int, model: Model, n: int, estimator: dict[str, Any]) -> dict[str, pd.DataFrame]:
    """Show the problem in three matrices: the data as they come, a sorted estimate, the truth."""
    instance = Instance.of(seed, model, (n, n), n * n)
    (counts, sums), fit = instance.observations.dense(), instance.run(Estimator(**estimator))
    return {
        "data": tidy(np.divide(sums, counts, out=np.full((n, n), np.nan), where=counts > 0)),
        "estimate": tidy(fit.build_matrix()[np.ix_(fit.row_order, fit.column_order)]),
        "truth": tidy(instance.truth.isotonic),
    }

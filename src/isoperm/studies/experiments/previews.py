"""Small matrices for figures to show."""

import numpy as np
import pandas as pd

from isoperm.simulate.families import Floats
from isoperm.studies.experiments.instances import Instance, Model


def tidy(matrix: Floats) -> pd.DataFrame:
    rows, columns = np.indices(matrix.shape)
    return pd.DataFrame({"row": rows.ravel(), "column": columns.ravel(), "value": matrix.ravel()})


def preview(seed: int, model: Model, n: int) -> dict[str, pd.DataFrame]:
    """The model's first replicate, before it is permuted."""
    return {"matrix": tidy(Instance.of(seed, model, (n, n), n * n).truth.isotonic)}

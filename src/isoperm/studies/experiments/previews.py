"""Small matrices for figures to show."""

from typing import Any

import numpy as np
import pandas as pd

from isoperm.simulate.families import Floats
from isoperm.studies.experiments.instances import Instance


def tidy(matrix: Floats) -> pd.DataFrame:
    rows, columns = np.indices(matrix.shape)
    return pd.DataFrame({"row": rows.ravel(), "column": columns.ravel(), "value": matrix.ravel()})


def preview(seed: int, model: dict[str, Any], n: int) -> dict[str, pd.DataFrame]:
    """The model's first replicate, before it is permuted."""
    instance = Instance(seed, "preview", model, (n, n), n * n, 0)
    return {"matrix": tidy(instance.truth().isotonic)}

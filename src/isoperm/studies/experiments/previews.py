"""Small matrices for figures to show."""

from pkgutil import resolve_name
from typing import Any

import numpy as np
import pandas as pd

from isoperm.simulate.families import Floats
from isoperm.studies.seeds import generator


def tidy(matrix: Floats) -> pd.DataFrame:
    rows, columns = np.indices(matrix.shape)
    return pd.DataFrame({"row": rows.ravel(), "column": columns.ravel(), "value": matrix.ravel()})


def preview(seed: int, model: dict[str, Any], n: int) -> dict[str, pd.DataFrame]:
    """The model's first replicate, before it is permuted."""
    tuned = {"size": n * n, "noise": model["noise"]} if model["tuned"] else {}
    rng = generator(seed, model["family"], 0)
    return {
        "matrix": tidy(resolve_name(model["function"])((n, n), rng, **tuned, **model["options"]))
    }

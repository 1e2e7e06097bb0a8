"""From a search's measurements to each estimator's worst matrix, which we call its envelope."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

POINT = ["estimator", "n", "samples"]


def joined(parts: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Join the errors of several jobs. A matrix's replicates come together, whichever had them."""
    errors = pd.concat(part for part in parts if len(part))  # an empty share has no types
    errors = errors.drop_duplicates([*POINT, "family", "replicate"], ignore_index=True)
    matrix = errors.groupby([*POINT, "family"], sort=False).ngroup()
    return errors.iloc[np.lexsort([errors["replicate"], matrix])]


def envelope(finalists: pd.DataFrame, metric: str = "error") -> pd.DataFrame:
    """Keep the rows of the finalist with the highest mean, for each estimator, n and N."""
    means = finalists.groupby([*POINT, "family"], sort=False)[metric].mean().reset_index()
    worst = means.loc[means.groupby(POINT, sort=False)[metric].idxmax(), [*POINT, "family"]]
    return worst.merge(finalists)


def worst_means(finalists: pd.DataFrame) -> pd.DataFrame:
    """Give each estimator's worst matrix at each n and N, and its mean error there, in F and R."""
    lines = None
    for metric in finalists.columns.intersection(["error", "max_row_error"]):
        prefix = metric.removesuffix("error")
        errors = envelope(finalists, metric).rename(columns={"family": f"{prefix}family"})
        worst = errors.groupby([*POINT, f"{prefix}family"], sort=False)[metric]
        own = worst.agg(**{metric: "mean", f"{prefix}standard_error": "sem"}).reset_index()
        lines = own if lines is None else lines.merge(own)
    return lines

"""Table 1: the paper's exponent in each cell, beside ours."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from isoperm.studies.leaderboard.envelope import envelope
from isoperm.studies.slopes import fit_slope

TOLERANCE = 0.1
#: Orders that are put to the same test as the paper's algorithms.
CONTROLS = ("borda", "blind")
PASSES, FAILS = "passes", "fails"

#: How the exponent was found, on which matrices, and the fit.
Cell = tuple[str, str, dict[str, Any]]


def select(frame: pd.DataFrame, **wanted: Any) -> pd.DataFrame:
    """The rows whose columns have the wanted values."""
    return frame[(frame[list(wanted)] == pd.Series(wanted)).all(axis=1)]


def measured_slope(
    inputs: Mapping[str, Any], experiment: str, model: str, estimator: str, metric: str
) -> Any:
    found = select(inputs[f"{experiment}_slopes"], model=model, estimator=estimator, metric=metric)
    if found.empty:
        raise ValueError(
            f"experiments.{experiment} must measure {metric} of {estimator} on {model}"
        )
    return found.iloc[0]


def _tested(paper: float, fit: dict[str, Any]) -> dict[str, Any]:
    """An envelope passes if it falls as fast as the theorem's bound, within the tolerance."""
    if "of_log" not in fit:
        return {}
    limit = paper * (1 - fit["of_log"]) + TOLERANCE
    row: dict[str, Any] = {"test": PASSES if fit["slope"] <= limit else FAILS}
    for control in CONTROLS:
        row[control] = round(fit[control], 3)
        row[f"{control}_test"] = PASSES if fit[control] <= limit else FAILS
    return row


def build(inputs: Mapping[str, Any]) -> dict[str, pd.DataFrame]:
    def measured(matrices: str, algorithm: str, metric: str) -> Cell:
        worst = envelope(inputs[matrices], metric)
        own = select(worst, estimator=algorithm)
        sizes = np.unique(own["n"])
        fit: dict[str, Any] = fit_slope(own, metric) | {
            control: fit_slope(select(worst, estimator=control), metric)["slope"]
            for control in CONTROLS
        }
        fit["of_log"] = np.polyfit(np.log(sizes), np.log(np.log(sizes)), 1)[0]
        return f"envelope: {algorithm}", select(own, n=sizes[-1])["family"].iloc[0], fit

    def computed(*constructions: str) -> Cell:
        bounds = select(inputs["square_bounds"], tuning="optimised")
        best = (
            bounds[bounds["construction"].isin(constructions)]
            .groupby("n", as_index=False)["bound"]
            .max()
        )
        return "computed: exact bound", " or ".join(constructions), fit_slope(best, "bound")

    def sampled(mixture: str, experiment: str) -> Cell:
        batches = select(
            inputs["mixture_batches"], mixture=mixture, noise="gaussian", experiment=experiment
        )
        return "computed: Monte Carlo bound", mixture, fit_slope(batches, "risk_bound")

    cells = [
        ("F", "rows permuted", "lower bound", -1.0, computed("fano")),
        (
            "F",
            "rows permuted",
            "algorithm",
            -0.75,
            measured("rows-permuted", "partial-sums", "error"),
        ),
        ("F", "both permuted", "minimax", -1.0, computed("fano", "assouad")),
        (
            "F",
            "both permuted",
            "algorithm",
            -0.75,
            measured("both-permuted", "tds", "error"),
        ),
        (
            "R",
            "rows permuted",
            "lower bound (PDD)",
            -0.75,
            sampled("staircase-mixture", "difference"),
        ),
        (
            "R",
            "rows permuted",
            "algorithm",
            -0.75,
            measured("rows-permuted", "partial-sums", "max_row_error"),
        ),
        ("R", "both permuted", "minimax", -0.5, sampled("bump-mixture", "both-rows")),
        (
            "R",
            "both permuted",
            "algorithm",
            -0.5,
            measured("both-permuted", "tds", "max_row_error"),
        ),
    ]
    rows = [
        {
            "metric": metric,
            "class": matrices,
            "cell": cell,
            "paper": paper,
            "ours": round(fit["slope"], 3),
        }
        | {
            "low": round(fit["low"], 3),
            "high": round(fit["high"], 3),
            "gap": round(fit["slope"] - paper, 3),
        }
        # The upper bounds are (log n / n)^power, whose slope over the same sizes is shallower.
        | {"paper_with_log": round(paper * (1 - fit.get("of_log", np.nan)), 3)}
        | {"how": how, "family": family, "n": f"{fit['first']:.0f} to {fit['last']:.0f}"}
        | _tested(paper, fit)
        for metric, matrices, cell, paper, (how, family, fit) in cells
    ]
    return {"table1": pd.DataFrame(rows)}

"""From the entrants' measurements to the leaderboard."""

from collections import ChainMap
from typing import Any

import pandas as pd

from isoperm.studies.leaderboard.envelope import FLOOR_PRIOR, envelope
from isoperm.studies.slopes import fit_slope

_POINT = ["estimator", "n", "samples"]


def _summary(finalists: pd.DataFrame, floor: pd.DataFrame) -> pd.DataFrame:
    """A line for each entrant and point: its worst matrix, and its risk on the floor's prior."""
    worst = envelope(finalists).groupby([*_POINT, "family"], sort=False)["error"]
    prior = finalists[finalists["family"] == FLOOR_PRIOR].groupby(_POINT)["error"]
    return (
        worst.agg(error="mean", standard_error="sem")
        .reset_index()
        .join(prior.agg(on_prior="mean", on_prior_standard_error="sem"), on=_POINT)
        .merge(floor[["n", "samples", "floor"]])
    )


def rank(
    inputs: ChainMap[str, Any], sizes: list[int], costs: dict[str, str]
) -> dict[str, pd.DataFrame]:
    """``sizes`` are the n at which N = n^2, and ``costs`` has a line for each entrant."""
    finalists = pd.concat(part["finalists"] for part in inputs.maps if "finalists" in part)
    finalists = finalists.drop_duplicates([*_POINT, "family", "replicate"])
    summary = _summary(finalists, inputs["floor"])

    def along_n(frame: pd.DataFrame) -> pd.DataFrame:
        return frame[frame["n"].isin(sizes) & (frame["samples"] == frame["n"] ** 2)]

    last = along_n(summary).query(f"n == {max(sizes)}").set_index("estimator")
    rows = []
    for name, own in along_n(envelope(finalists)).groupby("estimator", sort=False):
        slope, line = fit_slope(own, "error"), last.loc[name]
        rows.append(
            {"estimator": name, "n": line["n"], "worst_matrix": line["family"]}
            | {"n_times_error": line["n"] * line["error"]}
            | {"standard_error": line["n"] * line["standard_error"]}
            | {"times_the_floor": line["error"] / line["floor"]}
            | {part: slope[part] for part in ("slope", "low", "high")}
            | {"cost": costs[name]}
        )
    return {
        "leaderboard": finalists,
        "leaderboard_envelopes": summary,
        "leaderboard_table": pd.DataFrame(rows).sort_values("n_times_error").round(3),
    }

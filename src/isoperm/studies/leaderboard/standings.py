"""From the estimators' measurements to the leaderboard."""

from collections import ChainMap
from pathlib import Path
from typing import Any

import pandas as pd

from isoperm.studies.leaderboard.envelope import POINT, envelope, joined, worst_means
from isoperm.studies.slopes import fit_slope

BELOW_THE_FLOOR = "far below the floor on the floor's own prior, so it must see more than its data"


def _on_priors(finalists: pd.DataFrame, floors: pd.DataFrame) -> pd.DataFrame:
    """Set each estimator's risk on each floor's prior beside that floor."""
    errors = finalists.rename(columns={"family": "floor_prior"})
    means = errors.groupby([*POINT, "floor_prior"], sort=False)["error"]
    return means.agg(on_prior="mean", on_prior_standard_error="sem").reset_index().merge(floors)


def below_the_floor(finalists: pd.DataFrame, floors: pd.DataFrame) -> set[str]:
    """Find those whose risk is somewhere under half of a floor, by three standard errors."""
    risks = _on_priors(finalists, floors)
    reach = risks["on_prior"] + 3 * risks["on_prior_standard_error"]
    # On a tiny matrix a few replicates say too little.
    return set(risks.loc[(reach < risks["floor"] / 2) & (risks["n"] >= 12), "estimator"])


def rank(
    inputs: ChainMap[str, Any],
    files: list[Path],
    points: list[list[int]],
    costs: dict[str, str],
    published: list[str],
) -> dict[str, pd.DataFrame]:
    """Rank the estimators by their worst errors, and set those beside the floors.

    ``points`` have one outcome a cell, and ``costs`` has a line for each estimator. The errors
    of the ``published`` estimators are in the one file.
    """
    floors = pd.concat(
        [part["floor"] for part in inputs.maps if "floor" in part], ignore_index=True
    )
    highest = floors.sort_values("floor").drop_duplicates(["n", "samples"], keep="last")
    parts = [part["finalists"] for part in inputs.maps if "finalists" in part]
    for errors in map(pd.read_csv, files):
        parts.append(errors[errors["estimator"].isin(published)].merge(highest[["n", "samples"]]))
    finalists = joined(parts)
    summary = worst_means(finalists).merge(highest).merge(_on_priors(finalists, highest), "left")
    suspects = below_the_floor(finalists, floors)
    for name in sorted(suspects):
        print(f"warning: {name} is {BELOW_THE_FLOOR}; it is listed last")

    def along_n(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.merge(pd.DataFrame(points, columns=["n", "samples"]))

    last = along_n(summary).query(f"n == {max(points)[0]}").set_index("estimator")
    rows = []
    for name, own in along_n(envelope(finalists)).groupby("estimator", sort=False):
        slope, line = fit_slope(own, "error"), last.loc[name]
        rows.append(
            {"estimator": name, "n": line["n"], "worst_matrix": line["family"]}
            | {"n_times_error": line["n"] * line["error"]}
            | {"standard_error": line["n"] * line["standard_error"]}
            | {"times_the_floor": line["error"] / line["floor"]}
            | {part: slope[part] for part in ("slope", "low", "high")}
            | {"cost": costs[name], "warning": BELOW_THE_FLOOR if name in suspects else ""}
        )
    table = pd.DataFrame(rows).sort_values(["warning", "n_times_error"]).round(3)
    if floors["floor"].isna().all():
        del table["times_the_floor"]
    return {
        "leaderboard": finalists,
        "leaderboard_envelopes": summary,
        "leaderboard_table": table if suspects else table.drop(columns="warning"),
    }

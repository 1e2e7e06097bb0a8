"""Table 1: the paper's exponent in each cell, beside ours."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from isoperm.studies.claims import measured
from isoperm.studies.claims import verdicts as v
from isoperm.studies.claims.exponents import BOTH, Exponent
from isoperm.studies.claims.measured import Inputs
from isoperm.studies.leaderboard.envelope import envelope
from isoperm.studies.resolution.graph import PARTIAL_SUMS, ROW_SUMS, TDS
from isoperm.studies.resolution.measure import fitted_part
from isoperm.studies.slopes import fit_slope

#: For each class: the printed algorithm, and the name of our modification of it.
ALGORITHMS = {"rows permuted": (PARTIAL_SUMS, "partial-sums"), "both permuted": (TDS, "tds")}
_METRICS = {"F": "error", "R": "max_row_error"}


class Cell(NamedTuple):
    metric: str
    matrices: str
    cell: str
    #: Held from both sides to the table's exponent.
    exponent: Exponent
    how: str
    family: str
    sizes: pd.Series
    version: str


def cells(inputs: Inputs) -> Iterator[Cell]:
    def stated(found: Exponent, paper: float) -> Exponent:
        return replace(found, stated=paper, sides=BOTH)

    def algorithm(metric: str, matrices: str, paper: float) -> Cell:
        found = measured.resolution(inputs, ALGORITHMS[matrices][0], metric)
        family = "worst bands" if metric == "F" else "worst pair"
        sizes = fitted_part(inputs["resolution"])["n"]
        about = "resolution", family, sizes, "printed constants"
        return Cell(metric, matrices, "algorithm", stated(found, paper), *about)

    def square(matrices: str, cell: str, *constructions: str) -> Cell:
        found = measured.square_bound(inputs, *constructions)
        about = "computed: exact bound", " or ".join(constructions), inputs["square_bounds"]["n"]
        return Cell("F", matrices, cell, stated(found, -1), *about, version="optimised")

    yield square("rows permuted", "lower bound", "fano")
    yield algorithm("F", "rows permuted", -0.75)
    yield square("both permuted", "minimax", "fano", "assouad")
    yield algorithm("F", "both permuted", -0.75)
    yield Cell(
        *("R", "rows permuted", "lower bound (PDD)"),
        exponent=stated(measured.staircase_bound(inputs), -0.75),
        how="computed: normal approximation",
        family="staircase-mixture",
        sizes=10.0 ** inputs["hard_staircases"]["log10_n"],
        version="equal counts",
    )
    yield algorithm("R", "rows permuted", -0.75)
    yield Cell(
        *("R", "both permuted", "minimax"),
        exponent=stated(measured.bump_bound(inputs, "gaussian"), -0.5),
        how="computed: Monte Carlo bound",
        family="bump-mixture",
        sizes=inputs["mixture_batches"]["n"],
        version="as printed",
    )
    yield algorithm("R", "both permuted", -0.5)


def _outcome(exponent: Exponent) -> str:
    verdict = exponent.finding().verdict
    return "passes" if verdict in v.PASSING else "fails" if verdict in v.REJECTING else verdict


def _span(sizes: pd.Series) -> str:
    return f"{sizes.min():g} to {sizes.max():g}".replace("e+", "e")


def _simulated(inputs: Inputs, cell: Cell) -> dict[str, Any]:
    """Fit the slope of the worst error on whole matrices, for our modification and its controls."""
    metric = _METRICS[cell.metric]
    worst = envelope(inputs[cell.matrices.replace(" ", "-")], metric)
    own, borda, blind = (
        fit_slope(v.select(worst, estimator=name), metric)
        for name in (ALGORITHMS[cell.matrices][1], "borda", "blind")
    )
    sizes = np.unique(worst["n"])
    of_log = np.polyfit(np.log(sizes), np.log(np.log(sizes)), 1)[0]
    return {
        "simulated_version": "our modification",
        "simulated_n": _span(worst["n"]),
        "simulated": own["slope"],
        "simulated_low": own["low"],
        "simulated_high": own["high"],
        # The slope of (log n / n)^power over those sizes.
        "paper_with_log": cell.exponent.stated * (1 - of_log),
        "simulated_borda": borda["slope"],
        "blind": blind["slope"],
        "blind_test": _outcome(replace(cell.exponent, low=blind["low"], high=blind["high"])),
    }


def _row(inputs: Inputs, cell: Cell) -> dict[str, Any]:
    found = cell.exponent
    row = (
        {"metric": cell.metric, "class": cell.matrices, "cell": cell.cell, "paper": found.stated}
        | {"ours": found.slope, "low": found.low, "high": found.high}
        | {"gap": found.slope - found.stated, "version": cell.version, "how": cell.how}
        | {"family": cell.family, "n": _span(cell.sizes), "test": _outcome(found)}
    )
    if cell.cell != "algorithm":
        return row
    rival = measured.resolution(inputs, ALGORITHMS[cell.matrices][0], cell.metric, ROW_SUMS)
    rival = replace(rival, stated=found.stated)
    return row | {"borda": rival.slope, "borda_test": _outcome(rival)} | _simulated(inputs, cell)


def build(inputs: Inputs) -> dict[str, pd.DataFrame]:
    table = pd.DataFrame(_row(inputs, cell) for cell in cells(inputs)).round(3)
    return {"table1": table.assign(gap=table["gap"] + 0.0)}  # no negative zero

"""The files of ``--out``."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

import isoperm
from isoperm.figures.heatmap import data_beside_fit
from isoperm.figures.typesetting import as_markdown, markdown_text
from isoperm.io.writing import spreadsheet_csv, workbook
from isoperm.observations import Observations
from isoperm.ranking.heldout import Comparison, against_logistic
from isoperm.ranking.result import Fit
from isoperm.records import Records

#: Above this many cells, ``fitted.csv`` has the observed cells only.
ALL_CELLS_UP_TO = 2_000_000
_PIXELS = 600


def _fitted(observations: Observations, result: Fit) -> pd.DataFrame:
    n_rows, n_columns = observations.shape
    if n_rows * n_columns <= ALL_CELLS_UP_TO:
        i, j = np.divmod(np.arange(n_rows * n_columns), n_columns)
    else:
        i, j = observations.cells.rows, observations.cells.columns
    rows, columns = observations.row_labels[i], observations.column_labels[j]
    return pd.DataFrame({"row": rows, "column": columns, "fitted": result.predict(rows, columns)})


def _heat_map(
    observations: Observations, result: Fit, columns: pd.DataFrame, names: tuple[str, str]
) -> dict[str, bytes]:
    """Neighbours in a long ranking are pooled, and the fit is shown at one member of each pool."""
    pools: list[Any] = []
    shown = []
    for labels, ranking in (
        (observations.row_labels, result.ranking),
        (observations.column_labels, columns),
    ):
        order = labels.get_indexer(ranking["name"])
        count = min(len(order), _PIXELS)
        pools.append(
            csr_array((np.ones(len(order)), (np.arange(len(order)) * count // len(order), order)))
        )
        shown.append(labels[order[(2 * np.arange(count) + 1) * len(order) // (2 * count)]])
    counts, sums = ((pools[0] @ table @ pools[1].T).toarray() for table in observations.tables())
    means = np.divide(sums, counts, out=np.full(counts.shape, np.nan), where=counts > 0)
    i, j = np.indices(means.shape).reshape(2, -1)
    fitted = result.predict(shown[0][i], shown[1][j]).reshape(means.shape)
    return data_beside_fit(pd.DataFrame(means, *shown), pd.DataFrame(fitted, *shown), names)


def _verdict(comparison: Comparison | None, method: str) -> str:
    if comparison is None:
        return "There are too few outcomes to compare the method with the logistic model."
    change = comparison.ours - comparison.logistic
    if method == "logistic":
        meaning = "Try the default method to see whether dropping the parametric form pays."
    elif abs(change) <= 2 * comparison.standard_error:
        meaning = "The data do not tell the two apart."
    else:
        meaning = (
            "Dropping the parametric form pays here."
            if change < 0
            else "The logistic model predicts better here."
        )
    return (
        f"Held-out {comparison.loss}: {comparison.ours:.4g} for {method}, {comparison.logistic:.4g}"
        f" for the logistic model (difference {change:+.2g}, standard error"
        f" {comparison.standard_error:.2g}). {meaning}"
    )


def report_files(
    records: Records, observations: Observations, result: Fit, seed: int, notes: list[str]
) -> tuple[dict[str, bytes], str]:
    """The files by name, and the summary's main sentence."""
    sheets = {"ranking": result.ranking}
    if not records.comparisons:
        sheets["column_ranking"] = result.column_ranking
    files = {f"{name}.csv": spreadsheet_csv(frame) for name, frame in sheets.items()} | workbook(
        sheets
    )
    files["fitted.csv"] = spreadsheet_csv(_fitted(observations, result))
    files |= _heat_map(
        observations,
        result,
        columns=sheets.get("column_ranking", result.ranking),
        names=records.names,
    )

    comparison = against_logistic(records, result.method, seed)
    verdict = _verdict(comparison, result.method)
    n_rows, n_columns = observations.shape
    what = (
        f"games among {n_rows:,} items"
        if records.comparisons
        else f"outcomes of {n_rows:,} rows and {n_columns:,} columns"
    )
    lines = [
        "# Summary",
        (
            f"isoperm {isoperm.__version__}, method `{result.method}`, seed {seed}:"
            f" {observations.total:,.10g} {what}."
        ),
        "\n".join(f"- {markdown_text(note)}" for note in notes),
        "## Does dropping the parametric form pay?",
        verdict
        + (
            f" {comparison.held_out:,} records were held out, in {comparison.folds} fold(s) of a"
            " fifth each."
            if comparison
            else ""
        ),
        "## Top of the ranking",
        as_markdown(result.ranking.head(20)).rstrip(),
        (
            "A score is the mean prediction over all columns, or against all opponents. Rank low"
            " and rank high are a 95% interval."
        ),
        "![The sorted data beside the fit](heatmap.png)",
    ]
    return files | {"summary.md": "\n\n".join(lines).encode() + b"\n"}, verdict

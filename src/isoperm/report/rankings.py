"""Make the files of ``isoperm fit --out`` and ``isoperm rank --out``."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from isoperm.figures.typesetting import as_markdown, markdown_text
from isoperm.io.writing import spreadsheet_csv, workbook
from isoperm.observations import Observations
from isoperm.ranking.analysis import Analysis
from isoperm.ranking.check.findings import LEVEL
from isoperm.ranking.classes import by_class
from isoperm.ranking.heldout import Comparison, against_logistic, fitter_of, mixed
from isoperm.ranking.result import Fit
from isoperm.report.heatmap import data_beside_fit
from isoperm.report.intervals import ranks_with_intervals
from isoperm.report.summary import ends_of, how_read, summary_files
from isoperm.report.tables import ranking_for_people

#: Above this many cells, ``fitted.csv`` has the observed cells only.
ALL_CELLS_UP_TO = 2_000_000
_PIXELS = 600
_HEAD_TO_HEAD = 10


def _fitted(analysis: Analysis, share: float) -> pd.DataFrame:
    """Make the table of predictions. ``share`` is the weight given to the classes' own orders."""
    observations, result = analysis.observations, analysis.fit
    n_rows, n_columns = observations.shape
    if n_rows * n_columns <= ALL_CELLS_UP_TO:
        i, j = np.divmod(np.arange(n_rows * n_columns), n_columns)
    else:
        i, j = observations.cells.rows, observations.cells.columns
    rows, columns = observations.row_labels[i], observations.column_labels[j]
    fitted = result.predict_at(i, j)
    table = pd.DataFrame({"row": rows, "column": columns, "fitted": fitted})
    fitter, classes = fitter_of(analysis.method, analysis.seed), analysis.records.classes
    if share and (own := by_class(observations, classes, fitter=fitter, pooled=result.predict_at)):
        table["fitted_by_class"] = mixed([fitted, own(i, j)], share)
    return table


def _heat_map(
    observations: Observations,
    result: Fit,
    rankings: tuple[pd.DataFrame, pd.DataFrame],
    names: tuple[str, str],
) -> dict[str, bytes]:
    """Draw the data beside the fit. Long rankings are pooled, with the fit at a pool's middle."""
    pools: list[Any] = []
    shown = []
    for labels, ranking in (
        (observations.row_labels, rankings[0]),
        (observations.column_labels, rankings[1]),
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
    return data_beside_fit(means, fitted, [ranking["name"] for ranking in rankings], names)


def _head_to_head(analysis: Analysis) -> list[str]:
    top = analysis.ranking.head(_HEAD_TO_HEAD)
    places, groups = np.arange(1, len(top) + 1), top["component"].to_numpy()
    rows = analysis.observations.row_labels.get_indexer(top["name"])
    chances = analysis.fit.predict_at(rows.repeat(len(top)), np.tile(rows, len(top)))
    linked = np.equal.outer(groups, groups) & (groups > 0) & ~np.eye(len(top), dtype=bool)
    table = pd.DataFrame(np.where(linked, chances.reshape(linked.shape), np.nan), columns=places)
    table.insert(0, "name", top["name"].astype(str))
    table.insert(0, "number", places)
    return [
        "## Head to head",
        f"The fitted chance that each of the first {len(top)} beats each other one, by number."
        " A draw counts as half a win. Items in groups that never met have no entry.",
        as_markdown(table, digits=2).rstrip(),
    ]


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


def _class_verdict(comparison: Comparison, analysis: Analysis) -> str:
    which = "gold class" if analysis.records.classes else "group of columns that the data suggest"
    use = (
        f"Those orders get a weight of {comparison.share:.1f} in the last column of fitted.csv."
        if comparison.share
        else "Those orders do not pay here, so fitted.csv does without them."
    )
    return (
        f"With an order for each {which}, in both models: {comparison.ours:.4g} and"
        f" {comparison.logistic:.4g} (standard error of the difference"
        f" {comparison.standard_error:.2g}). {use}"
    )


def _check_verdict(check: pd.DataFrame) -> str:
    if check["p_value"].isna().all():
        return "There are too few outcomes to check whether one order fits."
    if not len(broken := check[check["finding"] != ""]):
        return f"The check finds nothing against one order, at the {LEVEL:.0%} level."
    sides = " and ".join(
        f"{count} {side}(s)" for side, count in broken["side"].value_counts().items()
    )
    worst = broken.iloc[0]
    return (
        f"One order does not fit (p = {max(broken['p_value'].min(), 1e-300):.2g}): {sides}"
        f" break it, above all the {worst['side']} {worst['name']!r}. See check.csv."
    )


def _summary(
    analysis: Analysis, sheets: dict[str, pd.DataFrame], *, notes: list[str], losses: list[str]
) -> list[str]:
    check = sheets["check"]
    observations, broken = analysis.observations, check[check["finding"] != ""]
    n_rows, n_columns = observations.shape
    what = (
        f"games among {n_rows:,} items"
        if observations.comparisons
        else f"outcomes of {n_rows:,} rows and {n_columns:,} columns"
    )
    findings = [
        as_markdown(broken.head(20)).rstrip(),
        "One that *falls* does worse where the others do better; in an item, suspect a wrong key."
        " Two that *cross* are each better somewhere. An *intransitive* triple's games fit no"
        " order.",
    ]
    holds = "all rows at once" if analysis.simultaneous else "one row at a time"
    second = (
        [
            "## The items, highest score first",
            "An item's score is its mean prediction over all rows, so the easiest comes first.",
            *ends_of(ranking_for_people(sheets["column_ranking"]), "column_ranking.csv"),
        ]
        if "column_ranking" in sheets
        else _head_to_head(analysis)
    )
    alert, reading = how_read(notes, f"method `{analysis.method}`, seed {analysis.seed}")
    if len(broken):
        alert.append("**One order does not fit these data; see the last section.**")
    return [
        "# Summary",
        " ".join([f"{observations.total:,.10g} {what}.", *alert]),
        "## The ranking",
        "A score is the mean prediction over all columns, or against all opponents. The mean is"
        f" that of the row's own outcomes. The 95% interval is for the rank, and *low* to *high*"
        f" is that for the score. They hold for {holds}.",
        *ends_of(ranking_for_people(analysis.ranking), "ranking.csv"),
        *second,
        "## Pictures",
        "![The ranks and scores with their intervals](ranks.png)",
        "![The sorted data beside the fit](heatmap.png)",
        *reading,
        "## Does dropping the parametric form pay?",
        *losses,
        "## Does one order fit?",
        markdown_text(_check_verdict(check)),
        *(findings if len(broken) else []),
    ]


def report_files(analysis: Analysis, notes: list[str]) -> tuple[dict[str, bytes], list[str]]:
    """Make the files by name, and the summary's main sentences."""
    records, result = analysis.records, analysis.fit
    sheets = {"ranking": analysis.ranking}
    if not records.comparisons:
        sheets["column_ranking"] = result.ranking_of(1, analysis.simultaneous)
    files = workbook(sheets)
    sheets |= analysis.class_rankings() | {"check": result.check(records.classes)}
    files = {f"{name}.csv": spreadsheet_csv(frame) for name, frame in sheets.items()} | files

    compared = against_logistic(records, analysis.method, analysis.seed)
    files["fitted.csv"] = spreadsheet_csv(_fitted(analysis, compared[-1].share if compared else 0))
    files |= _heat_map(
        analysis.observations,
        result,
        rankings=(analysis.ranking, sheets.get("column_ranking", analysis.ranking)),
        names=records.names,
    )
    files |= ranks_with_intervals(analysis.ranking, records.names[0], analysis.simultaneous)

    verdicts = [_verdict(compared[0] if compared else None, analysis.method)]
    verdicts += [_class_verdict(comparison, analysis) for comparison in compared[1:]]
    held = [
        f"{first.held_out:,} records were held out, in {first.folds} fold(s) of a fifth each."
        for first in compared[:1]
    ]
    files |= summary_files(_summary(analysis, sheets, notes=notes, losses=verdicts + held), files)
    return files, [*verdicts, _check_verdict(sheets["check"])]

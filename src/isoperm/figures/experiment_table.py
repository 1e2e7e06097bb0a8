"""Tabulate an experiment's mean errors and paired ratios, by estimator and by size."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from isoperm.figures.looks import (
    Names,
    by_variant,
    model_label,
    naming,
    naming_variants,
    short_label,
)
from isoperm.figures.tables import tex, web
from isoperm.figures.tables.frames import with_errors
from isoperm.figures.tables.parts import Alignment, Block, Row, Table, Text, joined, label, prose
from isoperm.figures.typesetting import as_csv

_SIZE = ["n", "n_columns", "samples"]
#: So many sizes fit the width of a page.
_ACROSS = 4
#: Errors that differ by more than this factor do not share a power of ten.
_SPREAD = 10_000


def paired_ratio(errors: pd.Series, base: pd.Series) -> tuple[float, float]:
    """Give the ratio of two mean errors from the same samples, and its standard error."""
    if not base.mean():
        return math.nan, math.nan
    ratio = errors.mean() / base.mean()
    # By the delta method, a ratio of means varies as the mean of these residuals does.
    return ratio, (errors - ratio * base).sem() / base.mean()


def summary(errors: pd.DataFrame, metrics: list[str], grid: Sequence[str] = ()) -> pd.DataFrame:
    """Give each curve's means, and their paired ratios to the first curve of its model."""
    keys = ["model", "estimator", *grid, *_SIZE]
    values = errors.melt([*keys, "replicate"], metrics, "metric", value_name="mean")
    curves = values.set_index("replicate").groupby([*keys, "metric"], sort=False, dropna=False)
    means = curves["mean"].agg(mean="mean", standard_error="sem", replicates="size").reset_index()
    bases: dict[tuple[Any, ...], pd.Series] = {}
    ratios = []
    for (model, *_, n, n_columns, samples, metric), own in curves["mean"]:
        base = bases.setdefault((model, n, n_columns, samples, metric), own)
        ratios.append(paired_ratio(own, base))
    means[["ratio", "ratio_standard_error"]] = ratios
    return means


def _power(all_means: pd.Series, own_means: pd.Series) -> int:
    """Find the power of ten that puts the least positive mean between 1 and 10."""
    means = all_means[all_means > 0]
    if means.max() > _SPREAD * means.min():
        means = own_means[own_means > 0]
    return -math.floor(math.log10(means.min())) if len(means) else 0


def _rows(values: pd.DataFrame, sizes: list[str], places: int) -> list[Row]:
    """Give each estimator's label, and its ``value`` and ``standard_error`` at these sizes."""
    estimators = values["estimator"].unique()
    by_size = values.set_index(["size", "estimator"])
    at_sizes = (by_size.loc[size].reindex(estimators) for size in sizes)
    columns = [with_errors(one["value"], one["standard_error"], places) for one in at_sizes]
    return list(zip((label(short_label(name)) for name in estimators), *columns, strict=True))


def _samples(count: int) -> str:
    return f"N = 2^{count.bit_length() - 1}" if count.bit_count() == 1 else f"N = {count}"


def _arranged(means: pd.DataFrame) -> pd.DataFrame:
    """Add the ``size`` that heads a line's column, and what is ``fixed`` in its block."""
    is_square = means["n"].equals(means["n_columns"])
    sizes = [f"n = {n}" if is_square else f"{n} x {m}" for n, m in means[_SIZE[:2]].to_numpy()]
    if "rate" in means and len(set(sizes)) > 1:
        return means.assign(size=sizes, fixed=[f"rate {rate:.12g}" for rate in means["rate"]])
    if means.groupby(["model", "n", "n_columns"])["samples"].nunique().max() > 1:
        return means.assign(size=[_samples(int(count)) for count in means["samples"]], fixed=sizes)
    return means.assign(size=sizes, fixed="")


def _blocks(means: pd.DataFrame) -> Iterator[Block]:
    means = _arranged(means).assign(shape=np.log2(means["n"] / means["n_columns"]).round(1))
    for (metric, model, fixed), part in means.groupby(["metric", "model", "fixed"], sort=False):
        sizes = list(part.sort_values(["shape", *_SIZE])["size"].unique())
        about = ", ".join(filter(None, [fixed, metric.replace("_", " ")]))
        title = joined(label(model_label(model)), ": ", prose(about))
        base = part["estimator"].iloc[0]
        for first in range(0, len(sizes), _ACROSS):
            heads = sizes[first : first + _ACROSS]
            head, own = [label("estimator"), *map(prose, heads)], part[part["size"].isin(heads)]
            power = _power(means.loc[means["metric"] == metric, "mean"], own["mean"])
            units = joined(" ", prose(f"in units of 10^{-power}")) if power else Text()
            scaled = own.assign(
                value=10.0**power * own["mean"], standard_error=10.0**power * own["standard_error"]
            )
            yield Block(head, _rows(scaled, heads, places=2), title=joined(title, units))
            if len(others := own[own["estimator"] != base]):
                ratios = others.assign(
                    value=others["ratio"], standard_error=others["ratio_standard_error"]
                )
                rows = _rows(ratios, heads, places=3)
                yield Block(head, rows, joined("paired ratio to ", label(short_label(base))))


def typeset(means: pd.DataFrame, grid: Sequence[str], names: Names | None) -> tuple[str, str]:
    """Set a :func:`summary` in Markdown and in LaTeX."""
    with naming(names, [means]), naming_variants(means, grid):
        blocks = list(_blocks(by_variant(means, grid)))
    for_means: list[Alignment] = ["r"] * max(len(block.head) - 1 for block in blocks)
    table = Table(["l", *for_means], blocks)
    note = f"Means of {means['replicates'].max()} replicates, with standard errors in brackets."
    return web.as_markdown([label(note), table]), f"% {note}\n{tex.as_latex([table])}"


def render(
    inputs: Mapping[str, Any],
    name: str,
    stem: str,
    metrics: list[str],
    names: Names | None = None,
    grid: Sequence[str] = (),
) -> dict[str, bytes]:
    """Set the table of the experiment ``name``, in files called ``stem``."""
    means = summary(inputs[name], metrics, grid)
    markdown, latex = typeset(means, grid, names)
    return {
        f"{stem}.csv": as_csv(means),
        f"{stem}.md": markdown.encode(),
        f"{stem}.tex": latex.encode(),
    }

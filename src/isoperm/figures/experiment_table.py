"""An experiment's mean errors with their standard errors: a line an estimator, a column a size."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from isoperm.figures import latex
from isoperm.figures.looks import Names, model_label, naming, short_label
from isoperm.figures.typesetting import PAGE_LINES, as_csv, as_markdown, markdown_text

_SIZE = ["n", "n_columns", "samples"]
#: So many sizes fit the width of a page.
_ACROSS = 4
#: Errors that differ by more than this factor do not share a power of ten.
_SPREAD = 10_000


class _Block(NamedTuple):
    model: str
    #: The metric with its power of ten, and the heads of the columns, as plain formulas.
    about: str
    sizes: list[str]
    #: For each estimator's label, the mean and the standard error at each size.
    lines: dict[str, list[tuple[str, str]]]


def summary(errors: pd.DataFrame, metrics: list[str]) -> pd.DataFrame:
    curves = ["model", "estimator", *_SIZE]
    values = errors.melt(curves, metrics, "metric").groupby([*curves, "metric"], sort=False)
    return values["value"].agg(mean="mean", standard_error="sem", replicates="size").reset_index()


def _power(all_means: pd.Series, own_means: pd.Series) -> int:
    """The power of ten that puts the least positive mean between 1 and 10."""
    means = all_means[all_means > 0]
    if means.max() > _SPREAD * means.min():
        means = own_means[own_means > 0]
    return -math.floor(math.log10(means.min())) if len(means) else 0


def _blocks(means: pd.DataFrame) -> Iterator[_Block]:
    is_square = means["n"].equals(means["n_columns"])
    against_samples = means.groupby(["model", "n", "n_columns"])["samples"].nunique().max() > 1
    means = means.assign(
        size=[f"n = {n}" if is_square else f"{n} x {m}" for n, m in means[_SIZE[:2]].to_numpy()],
        ratio=np.log2(means["n"] / means["n_columns"]).round(1),
    )
    parts = means.groupby(["metric", "model", *["size"] * int(against_samples)], sort=False)
    for (metric, model, *size), part in parts:
        if against_samples:
            part = part.assign(size=[f"N = 2^{math.log2(N):.0f}" for N in part["samples"]])
        sizes = list(part.sort_values(["ratio", *_SIZE])["size"].unique())
        for first in range(0, len(sizes), _ACROSS):
            heads = sizes[first : first + _ACROSS]
            own = part[part["size"].isin(heads)].set_index("size")
            power = _power(means.loc[means["metric"] == metric, "mean"], own["mean"])
            lines = {
                short_label(name): [
                    (f"{mean:.2f}", f"({error:.2f})")
                    for mean, error in 10.0**power
                    * one.loc[heads, ["mean", "standard_error"]].values
                ]
                for name, one in own.groupby("estimator", sort=False)
            }
            about = [*size, metric.replace("_", " ") + f" in units of 10^{-power}" * bool(power)]
            yield _Block(model_label(model), ", ".join(about), heads, lines)


def _as_latex(blocks: list[_Block]) -> str:
    across = max(len(block.sizes) for block in blocks)
    body = []
    for block in blocks:
        title = rf"\emph{{{latex.verbatim(block.model)}}}: {latex.with_formulas(block.about)}"
        heads = [rf"\multicolumn{{2}}{{c}}{{{latex.mathematics(size)}}}" for size in block.sizes]
        above = [[rf"\multicolumn{{{1 + 2 * across}}}{{l}}{{{title}}}"], ["", *heads]]
        body += [r"\midrule", *(latex.line(cells) + "*" for cells in above)]  # no page ends here
        for label, cells in block.lines.items():
            body.append(latex.line([latex.verbatim(label), *map(" & ".join, cells)]))
    layout = "l" + r"r@{\ }r" * across
    return latex.table(layout, [], body[1:], is_long=len(body) > PAGE_LINES)


def _as_markdown(block: _Block) -> str:
    lines = [[label, *map(" ".join, cells)] for label, cells in block.lines.items()]
    frame = pd.DataFrame(lines, columns=["estimator", *block.sizes])
    table = as_markdown(frame, right=block.sizes)
    return f"**{markdown_text(block.model)}**: {block.about}\n\n{table}"


def render(
    inputs: Mapping[str, Any], name: str, stem: str, metrics: list[str], names: Names | None = None
) -> dict[str, bytes]:
    """The table of the experiment ``name``, in files called ``stem``."""
    means = summary(inputs[name], metrics)
    with naming(names, [means]):
        blocks = list(_blocks(means))
    note = f"Means of {means['replicates'].max()} replicates, with standard errors in brackets."
    return {
        f"{stem}.csv": as_csv(means),
        f"{stem}.md": "\n".join([f"{note}\n", *map(_as_markdown, blocks)]).encode(),
        f"{stem}.tex": f"% {note}\n{_as_latex(blocks)}".encode(),
    }

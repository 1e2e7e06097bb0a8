"""Set the paper's Table 1 and its five displays of regimes in the paper's own layouts."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any

import pandas as pd

from isoperm.bounds.regimes import Monomial
from isoperm.figures import latex
from isoperm.figures.tables.frames import decimal, interval, table_of
from isoperm.figures.tables.parts import (
    Block,
    Cases,
    Formula,
    Page,
    Table,
    Text,
    joined,
    label,
    prose,
    stacked,
)

_ERRORS = {"F": "Frobenius", "R": "Max-row-norm"}
_CLASSES = {"rows permuted": "Lower bound", "both permuted": "Minimax risk"}
#: Each kind of cell has its order symbol. A tilde allows for logarithms.
_SYMBOLS = {
    "lower bound": r"\Omega",
    "lower bound (PDD)": r"\Omega",
    "minimax": r"\widetilde{\Theta}",
    "algorithm": r"\widetilde{O}",
}
_THEOREM_OF_BOUND = {"F": "3.1", "R": "3.2"}
_THEOREM_OF_ALGORITHM = {"rows permuted": "3.4", "both permuted": "3.5"}

_ABOUT_TABLE_1 = (
    "The matrix has n rows and n columns, and there are N = n^2 observations. Each cell has the"
    " paper's rate and theorem, then our exponent, its interval, and the version that we measured."
    " A cell passes if its whole interval is within 0.025 of the paper's exponent.",
    "Under a lower bound or a minimax risk, ours is the exponent of the lower bound, computed for"
    " Gaussian noise. PDD estimators order two rows by the difference of their data. We obtain that"
    " cell only with equal counts in all entries, which is not the paper's model.",
    "Under an algorithm, ours is the exponent of its resolution against n / log n. The resolution"
    " is how far apart two rows can be while the algorithm's graph leaves them unordered, and it is"
    " computed for Bernoulli outcomes. The interval of a computed curve holds the slopes over its"
    " two halves. That of a simulated one is a 95% interval.",
)
_AT_PRACTICAL_SIZES = (
    "At sizes that can be simulated, the slopes of the worst error over our catalogue of matrices"
    " are these. They are for our modification, which has practical constants. The bound is the"
    " theorem's, whose logarithm flattens it at such sizes."
)


def _error(metric: str) -> Formula:
    return Formula(rf"\mathcal{{{metric}}}")


def _cell(row: dict[str, Any]) -> Text:
    rate = Formula(f"{_SYMBOLS[row['cell']]}(n^{{{Fraction(row['paper'])}}})")
    if row["cell"] == "algorithm":
        theorem = _THEOREM_OF_ALGORITHM[row["class"]]
    else:
        theorem = _THEOREM_OF_BOUND[row["metric"]]
    scope = " (PDD)" if row["cell"].endswith("(PDD)") else ""
    ours = "not measured" if pd.isna(row["ours"]) else decimal(row["ours"], 3)
    return stacked(
        joined(rate),
        label(f"Theorem {theorem}{scope}"),
        label(f"ours: {ours}"),
        interval(row["low"], row["high"]),
        label(row["version"]),
        label(row["test"]),
    )


def table1_grid(cells: pd.DataFrame) -> Table:
    """Set a row for each error, with a bound and an algorithm for each class of matrices."""
    head = [label("Metric")]
    for bound in _CLASSES.values():
        head += [label(bound), label("Efficient algorithm")]
    rows = []
    for metric, name in _ERRORS.items():
        row = [stacked(label(name), joined("error ", _error(metric)))]
        for matrices in _CLASSES:
            own = cells[(cells["metric"] == metric) & (cells["class"] == matrices)]
            is_algorithm = own["cell"] == "algorithm"
            for part in (own[~is_algorithm], own[is_algorithm]):
                row.append(_cell(part.iloc[0].to_dict()))
        rows.append(row)
    groups = [(Text(), 1), (label("Rows permuted"), 2), (label("Rows and columns permuted"), 2)]
    return Table(["l", "c", "c", "c", "c"], [Block(head, rows)], groups)


def _practical_slopes(cells: pd.DataFrame) -> Table:
    own = cells[cells["cell"] == "algorithm"]
    columns = {
        "Metric": [joined(_error(metric)) for metric in own["metric"]],
        "Class": own["class"],
        "n": own["simulated_n"],
        "Slope": own["simulated"],
        "95% interval": list(map(interval, own["simulated_low"], own["simulated_high"])),
        "Bound": own["paper_with_log"],
        "Borda": own["simulated_borda"],
    }
    return table_of(pd.DataFrame(columns))


def table1(cells: pd.DataFrame) -> Page:
    notes = map(prose, (*_ABOUT_TABLE_1, _AT_PRACTICAL_SIZES))
    return [table1_grid(cells), *notes, _practical_slopes(cells)]


_RISK = Formula(r"\inf_{\widehat{M}} \sup_{M^*} \mathrm{E}[\mathcal{F}] \asymp")
_GUARANTEE = Formula(r"\mathcal{F} / (\log n_1)^2 \le C \cdot")
#: Each display has its subject, the shapes that it is stated for, and its left side.
_DISPLAYS = {
    "(3.4)": ("The minimax risk", r"n_2 \le n_1 \le n_2^2", _RISK),
    "(3.5)": ("The minimax risk", r"n_1 \asymp n_2", _RISK),
    "(3.12)": ("Algorithm 2, with the columns' order known,", r"n_1 \asymp n_2", _GUARANTEE),
    "(3.15)": ("Two-dimensional sorting", r"n_1 \asymp n_2", _GUARANTEE),
    "(3.16)": ("Earlier efficient estimators", "n_1 = n_2", _GUARANTEE),
}
_ABOUT_REGIMES = (
    "These are the paper's five displays of rates, for N observations of a matrix with n1 rows and"
    " n2 columns. We derived each again from the general formula, without its logarithms. A display"
    " agrees if every rate and every border is the same power of n1 as ours."
)


def _rate(plain: str) -> Formula:
    """Write a rate as one power of a fraction, as the paper does."""
    rate = Monomial.of(plain)
    power = -rate.size
    if not power:
        return Formula(latex.tex(plain))
    above = latex.tex(str(Monomial(rate.rows / power, rate.columns / power)))
    if power == 1:
        return Formula(f"{above} / N")
    return Formula(f"N^{{{-power}}}" if above == "1" else f"({above} / N)^{{{power}}}")


def _regimes(left: Formula, starts: pd.Series, rates: pd.Series) -> Cases:
    borders = [latex.tex(start) for start in starts.dropna().iloc[1:]]
    ranges = [
        rf"N \le {borders[0]}",
        *(rf"{low} \le N \le {high}" for low, high in pairwise(borders)),
        rf"N \ge {borders[-1]}",
    ]
    return Cases(left, list(zip(map(_rate, rates.dropna()), map(Formula, ranges), strict=True)))


def _display(number: str, lines: pd.DataFrame) -> Iterator[Text | Cases]:
    subject, shapes, left = _DISPLAYS[number]
    agrees = lines["agrees"].eq("yes").all()
    verdict = "agrees" if agrees else "does not agree"
    yield joined(f"{number} {subject} for ", Formula(shapes), f": {verdict} with our derivation.")
    yield _regimes(left, lines["printed from N"], lines["printed rate"])
    if not agrees:
        yield label("Our derivation gives this instead.")
        yield _regimes(left, lines["from N"], lines["rate"])


def regime_tables(lines: pd.DataFrame) -> Page:
    page: list[Text | Cases] = [prose(_ABOUT_REGIMES)]
    for number in _DISPLAYS:
        page += _display(number, lines[lines["table"].str.contains(number, regex=False)])
    ours = lines[lines["agrees"].isna()]
    return [
        *page,
        prose("Ours: the minimax risk for n1 > n2^2, for which the paper has no display."),
        _regimes(_RISK, ours["from N"], ours["rate"]),
    ]

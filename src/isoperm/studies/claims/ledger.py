"""Every statement of the paper, in our words, with the checks that give its verdict."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from isoperm.bounds import rates
from isoperm.studies.claims import verdicts as v
from isoperm.studies.claims.table1 import measured_slope, select
from isoperm.studies.claims.verdicts import Finding
from isoperm.studies.slopes import fit_slope

Inputs = Mapping[str, Any]
Judge = Callable[[Inputs], Finding]

CLAIMS: dict[str, tuple[str, Judge]] = {}


def claim(name: str, statement: str) -> Callable[[Judge], Judge]:
    def register(judge: Judge) -> Judge:
        CLAIMS[name] = statement, judge
        return judge

    return register


def _slope(inputs: Inputs, exponent: float, *curve: str) -> Finding:
    _, model, estimator, metric = curve
    return v.falls_at_rate(
        f"{estimator} on {model} ({metric})", measured_slope(inputs, *curve), exponent
    )


def _within(
    inputs: Inputs, experiment: str, estimator: str, metric: str, rate: Callable[..., float]
) -> Finding:
    frame = select(inputs[experiment], estimator=estimator)
    return v.stays_within(
        estimator, frame, metric, map(rate, frame["samples"], frame["n"], frame["n_columns"])
    )


def _printed_constants(
    inputs: Inputs, estimator: str, metric: str, rate: Callable[..., float]
) -> Finding:
    """The printed constants come into play only when N is far above n^2."""
    frame = select(inputs["regimes"], estimator=estimator)
    finding = _within(inputs, "regimes", estimator, metric, rate)
    if not (frame["edges"] > 0).any():
        return finding._replace(
            verdict=v.NOT_VISIBLE, evidence="The printed graph is always empty."
        )
    first = (frame["samples"] / frame["n"] / frame["n_columns"])[frame["edges"] > 0].min()
    return finding._replace(
        evidence=f"{finding.evidence} Its first edges come at {first:g} outcomes a cell."
    )


def _risks(inputs: Inputs, *priors: str) -> Finding:
    risks = inputs["hard_risks"]
    return v.risks_above_bounds(risks[risks["prior"].isin(priors)])


def _at_most_consistent(finding: Finding, reason: str) -> Finding:
    return v.weakest(finding, Finding(v.CONSISTENT, reason, ""))


@claim(
    "Figure 1", "With n^2 Bernoulli outcomes, two-dimensional sorting has a lower error than CRL."
)
def figure1(inputs: Inputs) -> Finding:
    calibrated, printed = (
        v.beats(inputs["figure1"], name, "crl") for name in ("tds", "tds-printed")
    )
    if printed.verdict == v.REPRODUCED or calibrated.verdict != v.REPRODUCED:
        return v.weakest(calibrated, printed)
    check = f"{calibrated.check} If only the calibrated constants pass, they are the repair."
    return Finding(v.REPAIRED, check, f"{calibrated.evidence} {printed.evidence}")


@claim("Table 1", "At N = n^2 the bounds and the algorithms have the eight exponents of the table.")
def table1(inputs: Inputs) -> Finding:
    return v.exponents_match(inputs["table1"])


@claim("Theorem 3.1(a)", "Least squares over the permuted class attains the rate (3.1).")
def least_squares(inputs: Inputs) -> Finding:
    finding = _within(inputs, "least_squares", "least-squares", "error", rates.least_squares_upper)
    exhaustive = _at_most_consistent(
        finding, "The search is exhaustive, so only N varies, on a tiny matrix."
    )
    return v.weakest(exhaustive, _alternation(inputs)) if "alternation" in inputs else exhaustive


def _alternation(inputs: Inputs) -> Finding:
    """At larger n a local search stands in, held to the slope of (3.1) with its logarithms."""
    fits = select(inputs["alternation"], estimator="alternating")
    premise = v.as_close_as_the_truth(fits)
    if premise.verdict != v.CONSISTENT:  # its errors then say nothing about least squares
        return premise
    findings = []
    for model, part in fits.groupby("model", sort=False):
        curve = "alternation", str(model), "alternating", "error"
        part = part[part["n"] >= measured_slope(inputs, *curve)["first"]]
        bounds = map(rates.least_squares_upper, part["samples"], part["n"], part["n_columns"])
        exponent = fit_slope(part.assign(bound=list(bounds)), "bound")["slope"]
        findings.append(_slope(inputs, round(exponent, 2), *curve))
    return v.weakest(premise, *findings)


@claim("Theorem 3.1(b)", "No estimator beats the rate (3.2), under Gaussian or Bernoulli noise.")
def minimax(inputs: Inputs) -> Finding:
    keys = ["noise", "n", "n_columns", "samples", "minimax_rate"]
    best = (
        select(inputs["lower_bounds"], tuning="paper").groupby(keys, as_index=False)["bound"].max()
    )
    return v.weakest(
        v.bound_has_rate("The larger of Fano's and Assouad's bounds", best, "minimax_rate"),
        _risks(inputs, "fano", "assouad"),
        v.inequality(inputs["checks"], "(A.13) on the hypercube", v.REPRODUCED),
    )


@claim(
    "Corollary 3.1(a)",
    "With known orders the projection attains vartheta, except with probability n1^(-3 n1).",
)
def projection_upper(inputs: Inputs) -> Finding:
    risks = select(inputs["regime_risks"], estimator="true-order")
    return v.weakest(v.tracks_rate(risks), v.inequality(inputs["checks"], "Corollary 3.1(a)"))


@claim(
    "Corollary 3.1(b)",
    "With known orders no estimator beats the least of N^-1/2, (n2/N)^(2/3) and n1 n2/N.",
)
def projection_lower(inputs: Inputs) -> Finding:
    bounds = select(inputs["lower_bounds"], construction="assouad", tuning="paper")
    return v.weakest(
        v.bound_has_rate("Assouad's bound", bounds, "rate"),
        _risks(inputs, "assouad"),
        v.inequality(inputs["checks"], "(A.13) on the hypercube", v.REPRODUCED),
    )


#: As (the N at which a regime starts, its rate), with n2 = n1 spelled as in our derivation.
_SQUARE_TAIL = [("n1^2 n2^2", "n1 n2 N^-1")]
_MINIMAX_HEAD = [("1", "1"), ("n1", "n1 N^-1"), ("n1^2", "N^-1/2")]
PRINTED_TABLES = {
    "(3.4)": [*_MINIMAX_HEAD, ("n2^4", "n2^2/3 N^-2/3"), ("n1^3 n2", "n1 n2 N^-1")],
    "(3.5)": [*_MINIMAX_HEAD, *_SQUARE_TAIL],
    "(3.12) and (3.15)": [
        *[("1", "1"), ("n1", "n1^3/4 N^-3/4"), ("n1^3", "N^-1/2")],
        *[*_SQUARE_TAIL, ("n1 n2^4", "n1^3/4 N^-3/4")],
    ],
    "(3.16)": [("1", "1"), ("n1", "n1^1/2 N^-1/2")],
}


@claim("Regime tables", "The rates simplify to the tables (3.4), (3.5), (3.12), (3.15) and (3.16).")
def regime_tables(inputs: Inputs) -> Finding:
    return v.tables_match(inputs["regime_tables"], PRINTED_TABLES)


def _mixture(inputs: Inputs, name: str) -> Finding:
    return v.weakest(
        v.hard_to_test(select(inputs["mixtures"], mixture=name)),
        v.exponents_match(select(inputs["table1"], family=name)),
        _risks(inputs, name),
    )


@claim("Theorem 3.2(a)", "With both axes permuted, no order of the rows has R below (n1/N)^(1/2).")
def max_row_lower(inputs: Inputs) -> Finding:
    return _mixture(inputs, "bump-mixture")


@claim("Theorem 3.2(b)", "With known columns, no PDD order of the rows has R below (n1/N)^(3/4).")
def pdd_lower(inputs: Inputs) -> Finding:
    reason = (
        "The proof analyses another law than a PDD estimator sees, so our sizes do not settle"
        " larger ones."
    )
    return _at_most_consistent(_mixture(inputs, "staircase-mixture"), reason)


@claim("Conjecture (3.8)", "The bound of Theorem 3.2(b) holds for every estimator.")
def conjecture(inputs: Inputs) -> Finding:
    finding = v.hard_to_test(
        select(inputs["mixtures"], mixture="staircase-mixture", experiment="both-rows")
    )
    verdict = v.CONSISTENT if finding.verdict == v.REPRODUCED else v.NOT_VISIBLE
    return finding._replace(
        verdict=verdict, check=f"{finding.check} One mixture can support it, but not refute it."
    )


@claim(
    "Proposition 3.3",
    "Algorithm 1 errs by at most vartheta plus the two approximation errors, for any orders.",
)
def meta_algorithm(inputs: Inputs) -> Finding:
    frame = select(inputs["regimes"], estimator="tds")
    columns = ["samples", "n", "n_columns", "row_approximation_error", "column_approximation_error"]
    bounds = map(rates.meta_upper, *(frame[column] for column in columns))
    return v.weakest(
        v.stays_within("tds", frame, "error", bounds),
        v.inequality(inputs["checks"], "Proposition 3.3"),
    )


@claim(
    "Theorem 3.4, (3.11a)",
    "With known columns, Algorithm 2 has R at most (n1 log n1 / N)^(3/4), for any shape.",
)
def partial_sums_rows(inputs: Inputs) -> Finding:
    return v.weakest(
        _slope(
            inputs, -0.75, "permutation_error", "noisy-sorting", "partial-sums", "max_row_error"
        ),
        _printed_constants(
            inputs, "partial-sums-printed", "max_row_error", rates.partial_sums_row_upper
        ),
        v.inequality(inputs["checks"], "Theorem 3.4"),
    )


@claim(
    "Theorem 3.4, (3.11b)", "Projecting along that order has F at most the same rate plus vartheta."
)
def partial_sums_frobenius(inputs: Inputs) -> Finding:
    return v.weakest(
        _slope(inputs, -0.75, "settings", "known-columns", "partial-sums", "error"),
        _printed_constants(inputs, "partial-sums-printed", "error", rates.sorting_upper),
    )


@claim("Theorem 3.5, (3.14a)", "Algorithm 3 has R at most (n1 log n1 / N)^(1/2).")
def tds_rows(inputs: Inputs) -> Finding:
    return v.weakest(
        _slope(inputs, -0.5, "settings", "hidden-bump", "tds", "max_row_error"),
        _printed_constants(
            inputs, "tds-printed", "max_row_error", lambda size, n, _: rates.tds_row_upper(size, n)
        ),
    )


@claim("Theorem 3.5, (3.14b)", "Algorithm 3 has F at most (n1 log n1 / N)^(3/4) plus vartheta.")
def tds_frobenius(inputs: Inputs) -> Finding:
    return v.weakest(
        _slope(inputs, -0.75, "figure1", "noisy-sorting", "tds", "error"),
        _printed_constants(inputs, "tds-printed", "error", rates.sorting_upper),
    )


@claim("Section 4, recursion", "Recursing the sort reaches the minimax rate on noisy sorting.")
def recursion(inputs: Inputs) -> Finding:
    return _slope(inputs, -1.0, "settings", "comparisons", "recursive", "error")


@claim(
    "Section 4, one sample",
    "Open question: one sample a cell, with no split, may be enough for Algorithm 3.",
)
def one_sample(inputs: Inputs) -> Finding:
    once = select(inputs["settings"], model="one-per-cell", estimator="tds")
    return v.no_worse(
        "Error over that with Poissonized sampling",
        once,
        select(inputs["figure1"], estimator="tds"),
    )


def _inequality(name: str, statement: str, verdict: str = v.CONSISTENT, subject: str = "") -> None:
    """Random cases can only be consistent with a statement; exact evaluation reproduces it."""
    claim(name, statement)(lambda inputs: v.inequality(inputs["checks"], subject or name, verdict))


_inequality(
    "Lemma A.1", "A linear form in the noise has a Bernstein tail, with explicit constants."
)


@claim(
    "Lemma A.2",
    "Least squares has the rates of Theorem 3.1 and Corollary 3.1 under any mixed-tail noise.",
)
def mixed_tail_rates(inputs: Inputs) -> Finding:
    return v.weakest(least_squares(inputs), v.inequality(inputs["checks"], "Corollary 3.1(a)"))


_inequality("Lemma A.3", "A projection's error is at most the point beyond which f(t) is negative.")


@claim("Lemma A.4", "The supremum of mixed-tail noise is bounded by Talagrand's functionals.")
def chaining(inputs: Inputs) -> Finding:
    reason = (
        "Its constant is unspecified, and its functionals are infima over all admissible sequences."
    )
    return Finding(v.NOT_CHECKABLE, "None.", reason)


_inequality(
    "Lemma A.5",
    "Bounds on the classes' metric entropy; only those in the sup norm have explicit constants.",
)
_inequality("Lemma A.6", "Fano's bound holds with the factor 1/2 in any metric.")
_inequality("Lemma A.7", "Assouad's bound from a hypercube.", v.REPRODUCED)
_inequality("Lemma A.8", "A mixture that is hard to test bounds R from below, by the error 1 - TV.")
_inequality(
    "Lemma A.9",
    "The chi-square divergence of one hidden bump is at most 2 (or 8) lambda delta^2 r / s.",
    v.REPRODUCED,
)
_inequality(
    "Lemma A.10",
    "A sort that respects large gaps moves each block sum by at most 96 (zeta + 1) deviations.",
)
_inequality("Lemma A.11", "A squared norm is bounded through the variation and the 1-norm.")
_inequality(
    "Lemma A.12",
    "Control of the row sums and block sums bounds the Frobenius cost of a permutation.",
)
_inequality("Lemma A.13", "An order that respects gaps above tau moves no value by more than tau.")
_inequality(
    "Appendix B",
    "Poissonization costs a constant factor, except with probability e^(-N/2) or e^-N.",
)
_inequality(
    "Proposition C.1",
    "Zero cannot be told from the orthant within squared radius sqrt(d / lambda) / 16.",
    v.REPRODUCED,
)
_inequality(
    "Proposition C.2",
    "Nor from differences of monotone vectors within c d^(1/4) / lambda^(3/4).",
    v.REPRODUCED,
)


def judge(inputs: Inputs) -> dict[str, pd.DataFrame]:
    rows = []
    for name, (statement, judge_one) in CLAIMS.items():
        verdict, check, evidence = judge_one(inputs)
        rows.append((name, statement, verdict, evidence.strip(), check))
    return {
        "claims": pd.DataFrame(rows, columns=["claim", "statement", "verdict", "evidence", "check"])
    }

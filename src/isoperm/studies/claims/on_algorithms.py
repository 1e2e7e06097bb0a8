"""The paper's statements on its algorithms, in our words, with their tests."""

import math

import pandas as pd

from isoperm.studies.claims import verdicts as v
from isoperm.studies.claims.claim import (
    AUTHORS,
    NO_PROOF,
    OURS,
    PRINTED,
    Claim,
    Inputs,
    claims_into,
)
from isoperm.studies.claims.controls import Test, numerical, tested
from isoperm.studies.claims.on_limits import bounds_exponents
from isoperm.studies.claims.table1 import select
from isoperm.studies.leaderboard.envelope import envelope
from isoperm.studies.slopes import fit_slope

CLAIMS: list[Claim] = []
claim = claims_into(CLAIMS)

_BORDA, _BLIND = "the Borda count", "a blind order"
_BOTH = f"{OURS} for the slope; {PRINTED} at large N"


def _falls(what: str, errors: pd.DataFrame, estimator: str, power: float = 0.75) -> Test:
    """Against (n log n / N)^power, which Borda must miss."""

    def check(name: str) -> v.Finding:
        own = v.curve(errors, estimator=name)
        points = zip(own["n"], own["samples"], strict=True)
        return v.errors_fall(what, own, ((n * math.log(n) / size) ** power for n, size in points))

    return tested(check, estimator, "borda", _BORDA)


def _figure1(inputs: Inputs) -> pd.DataFrame:
    errors = inputs["figure1"]
    return select(errors, model=errors["model"].iloc[0])


@claim(
    "Figure 1",
    "On SST matrices, two-dimensional sorting has a lower error than sorting by the row sums.",
    data="figure1.csv",
    variant=AUTHORS,
    proof=NO_PROOF,
)
def figure1(inputs: Inputs) -> list[Test]:
    """The paper draws CRL. Borda alone beats that, so the sorting must beat Borda too."""

    def check(name: str) -> v.Finding:
        crl, borda = (v.beats(_figure1(inputs), name, rival) for rival in ("crl", "borda"))
        weaker = max(crl, borda, key=lambda finding: v.STRONGEST_FIRST.index(finding.verdict))
        return weaker._replace(check=f"{crl.check} {borda.check}")

    return [tested(check, "tds-authors", "borda", _BORDA)]


def _envelope(inputs: Inputs, metric: str, matrices: str) -> list[Test]:
    """An algorithm's cell of Table 1. Borda's exponent is -1/2, so there it is no control."""
    cell = select(inputs["table1"], metric=metric, cell="algorithm", **{"class": matrices}).iloc[0]

    def check(column: str) -> v.Finding:
        what = f"With {matrices.replace('both', 'both axes')}, the envelope of {metric}"
        return v.falls_at_rate(what, cell[column], cell["paper_with_log"])

    controls = {"blind": _BLIND} | ({"borda": _BORDA} if cell["paper"] < -0.5 else {})
    return [tested(check, "ours", column, name) for column, name in controls.items()]


@claim(
    "Table 1",
    "At N = n^2 the bounds and the algorithms have the eight exponents of the table.",
    data="table1.csv",
    variant=OURS,
    proof="see the theorems",
)
def table1(inputs: Inputs) -> list[Test]:
    classes = ("both permuted", "rows permuted")
    cells = (_envelope(inputs, metric, matrices) for metric in "FR" for matrices in classes)
    return [bounds_exponents(inputs), *(test for tests in cells for test in tests)]


@claim(
    "Proposition 3.3",
    "Algorithm 1 errs by at most vartheta plus the two approximation errors, for any orders.",
    data="checks.csv",
    variant="as printed",
)
def meta_algorithm(inputs: Inputs) -> list[Test]:
    subjects = ("Proposition 3.3 on random orders", "Proposition 3.3")
    return [numerical(inputs["checks"], subject) for subject in subjects]


def _printed(inputs: Inputs, bound: str) -> list[Test]:
    subjects = (f"{bound} on a hidden bump", f"{bound} as N grows")
    return [numerical(inputs["checks"], subject) for subject in subjects]


@claim(
    "Theorem 3.4, (3.11a)",
    "With known columns, Algorithm 2 has R at most (n1 log n1 / N)^(3/4), for any shape.",
    data="table1.csv",
    variant=_BOTH,
)
def partial_sums_rows(inputs: Inputs) -> list[Test]:
    return [
        *_envelope(inputs, "R", "rows permuted"),
        *_printed(inputs, "(3.11a)"),
        numerical(inputs["checks"], "Theorem 3.4"),
    ]


@claim(
    "Theorem 3.4, (3.11b)",
    "Projecting along that order has F at most the same rate plus vartheta.",
    data="table1.csv",
    variant=_BOTH,
)
def partial_sums_frobenius(inputs: Inputs) -> list[Test]:
    return [*_envelope(inputs, "F", "rows permuted"), *_printed(inputs, "(3.11b)")]


@claim(
    "Theorem 3.5, (3.14a)",
    "Algorithm 3 has R at most (n1 log n1 / N)^(1/2).",
    data="table1.csv",
    variant=_BOTH,
)
def tds_rows(inputs: Inputs) -> list[Test]:
    return [*_envelope(inputs, "R", "both permuted"), *_printed(inputs, "(3.14a)")]


@claim(
    "Theorem 3.5, (3.14b)",
    "Algorithm 3 has F at most (n1 log n1 / N)^(3/4) plus vartheta.",
    data="table1.csv",
    variant=_BOTH,
)
def tds_frobenius(inputs: Inputs) -> list[Test]:
    return [*_envelope(inputs, "F", "both permuted"), *_printed(inputs, "(3.14b)")]


@claim(
    "Optimality for N >= n^3",
    "From N = n^3 on, the sorting has the minimax rate up to logarithms, unlike earlier methods.",
    data="large_samples.csv",
    variant=OURS,
)
def large_samples(inputs: Inputs) -> list[Test]:
    return [_falls("At N = n^3 the envelope", envelope(inputs["large_samples"]), "tds")]


@claim(
    "SST matrices",
    "Theorem 3.5 extends to pairwise comparisons, with one order for both axes.",
    data="figure1.csv",
    variant=OURS,
    proof=NO_PROOF,
)
def comparisons(inputs: Inputs) -> list[Test]:
    """Under a config in which Figure 1 is no tournament, the smaller one of the settings serves."""
    errors = _figure1(inputs) if inputs["tournament"] else _setting(inputs, "comparisons")
    return [_falls("The error in a tournament", errors, "tds")]


@claim(
    "Tightness",
    "On noisy sorting the rate (n / N)^(3/4) is the one that the sorting attains, and no better.",
    data="permutation_error.csv",
    variant=OURS,
    proof=NO_PROOF,
)
def tightness(inputs: Inputs) -> list[Test]:
    errors = inputs["permutation_error"]
    sizes = sorted(set(errors["n"]))
    upper = errors[errors["n"] >= sizes[min(len(sizes) // 2, max(len(sizes) - 2, 0))]]

    def check(name: str) -> v.Finding:
        slope = fit_slope(v.curve(upper, estimator=name), "error")["slope"]
        return v.has_slope("Over the larger half of the sizes the order's error", slope, -0.75)

    return [tested(check, "tds", "borda", _BORDA)]


@claim(
    "Running time",
    "Building and sorting the graph takes time of order n1^2 sqrt(n2).",
    data="checks.csv",
    variant=PRINTED,
)
def running_time(inputs: Inputs) -> list[Test]:
    return [numerical(inputs["checks"], "Running time")]


@claim(
    "Sub-exponential noise",
    "The upper bounds need only sub-exponential noise, and not sub-Gaussian noise.",
    data="checks.csv",
    variant=OURS,
)
def noise(inputs: Inputs) -> list[Test]:
    return [numerical(inputs["checks"], "Sub-exponential noise")]


def _setting(inputs: Inputs, model: str) -> pd.DataFrame:
    return select(inputs["settings"], model=model)


@claim(
    "Section 4, recursion",
    "Recursing the sort reaches the minimax rate on noisy sorting.",
    data="settings.csv",
    variant="our reading of the sketch",
    proof=NO_PROOF,
)
def recursion(inputs: Inputs) -> list[Test]:
    return [_falls("The recursion", _setting(inputs, "comparisons"), "recursive", power=1)]


@claim(
    "Section 4, one sample",
    "Open question: one sample a cell, with no split, may be enough for Algorithm 3.",
    data="settings.csv",
    variant=OURS,
    proof=NO_PROOF,
)
def one_sample(inputs: Inputs) -> list[Test]:
    once, usual = _setting(inputs, "one-per-cell"), _setting(inputs, "noisy-sorting")

    def check(name: str) -> v.Finding:
        gain = v.beats(once, name, "borda")
        if gain.verdict != v.REPRODUCED:
            return gain
        finding = v.no_worse(v.curve(once, estimator=name), v.curve(usual, estimator="tds"))
        return finding._replace(check=f"{gain.check} {finding.check}")

    return [tested(check, "tds", "borda", _BORDA)]

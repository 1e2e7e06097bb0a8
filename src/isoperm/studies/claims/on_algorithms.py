"""The paper's statements on its algorithms, in our words, with their tests."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from isoperm.bounds import rates
from isoperm.studies.claims import measured, table1
from isoperm.studies.claims import verdicts as v
from isoperm.studies.claims.claim import AUTHORS, NO_PROOF, OURS, PRINTED, Claims, Inputs
from isoperm.studies.claims.controls import Test, first_rejected, guard, held_to, numerical, tested
from isoperm.studies.claims.exponents import BOTH, Exponent
from isoperm.studies.claims.on_mixtures import is_hard
from isoperm.studies.leaderboard.envelope import envelope
from isoperm.studies.resolution.graph import PARTIAL_SUMS, ROW_SUMS, TDS

claim = Claims()

_BORDA, _ROW_SUMS = "the Borda count", "the graph from the row sums alone"
_WITH_OURS = f"{PRINTED}; {OURS} must also beat Borda on whole matrices"


def _figure1(inputs: Inputs) -> pd.DataFrame:
    errors = inputs["figure1"]
    return v.select(errors, model=errors["model"].iloc[0])


def _setting(inputs: Inputs, model: str) -> pd.DataFrame:
    return v.select(inputs["settings"], model=model)


def _beats_borda(errors: pd.DataFrame, estimator: str) -> v.Finding:
    own, borda = (v.curve(errors, estimator=name) for name in (estimator, "borda"))
    found = v.error_ratio(own, borda, _BORDA, most=0.95)
    # The paper does not say at which size that begins.
    return found._replace(verdict=v.NOT_VISIBLE) if found.verdict == v.CONTRADICTED else found


def _ratios_excluded(errors: pd.DataFrame, rival: pd.DataFrame, name: str) -> str:
    return first_rejected(
        lambda most: v.error_ratio(errors, rival, name, most=most),
        claims=np.arange(100, 0, -1) / 100,
        words=f"an error of at most {{}} times that of {name}",
    )


@claim(
    "Figure 1",
    "On SST matrices, two-dimensional sorting has a lower error than CRL.",
    data="figure1.csv",
    variant=f"{AUTHORS}, and our guess at CRL's constant",
    proof=NO_PROOF,
)
def figure1(inputs: Inputs) -> list[Test]:
    """Borda alone beats CRL, so the check is weak unless the sorting beats Borda at every size."""
    errors = _figure1(inputs)
    own, crl, borda = (v.curve(errors, estimator=e) for e in ("tds-authors", "crl", "borda"))
    behind = own.groupby("n")["error"].mean() > borda.groupby("n")["error"].mean()
    found = v.error_ratio(own, crl, "CRL")
    evidence = f"{found.evidence[:-1]}, but above Borda's at {behind.sum()} of {len(behind)} sizes."
    against_crl = guard(found._replace(evidence=evidence) if behind.any() else found)
    weak = "A gain over CRL alone says little, since Borda is the harder rival." * any(behind)
    return [
        against_crl._replace(excludes=_ratios_excluded(own, crl, "CRL"), weak=weak),
        tested(lambda name: _beats_borda(errors, name), "tds-authors", "crl", control="CRL"),
    ]


@claim(
    "Table 1",
    "At N = n^2 the bounds and the algorithms have the eight exponents of the table.",
    data="table1.csv",
    variant=PRINTED,
    proof="see the theorems",
)
def table(inputs: Inputs) -> list[Test]:
    """The bound for PDD estimators has its exponent only if the staircase stays hard."""
    cells = table1.cells(inputs)
    tests = [held_to(c.exponent).labelled(f"{c.metric}, {c.matrices}, {c.cell}") for c in cells]
    gap = is_hard(inputs, "difference")
    passed = sum(test.verdict in v.PASSING for test in tests) - (gap.verdict not in v.PASSING)
    evidence = f"{passed} of the {len(tests)} entries pass. One rests on Theorem 3.2(b)."
    return [guard(v.Finding(v.REPRODUCED, "", evidence)), *tests, gap]


claim.checked(
    "Proposition 3.3",
    "Algorithm 1 errs by at most vartheta plus the two approximation errors, for any orders.",
    "Proposition 3.3 on random orders",
    "Proposition 3.3",
    variant="as printed",
)


def _resolution(inputs: Inputs, algorithm: str, metric: str) -> Test:
    own, rival = (measured.resolution(inputs, algorithm, metric, graph) for graph in ("", ROW_SUMS))
    return held_to(own, rival, _ROW_SUMS)


def _in_practice(inputs: Inputs, matrices: str, estimator: str) -> Test:
    return guard(_beats_borda(envelope(inputs[matrices]), estimator))


@claim(
    "Theorem 3.4, (3.11a)",
    "With known columns, Algorithm 2 has R at most (n1 log n1 / N)^(3/4), for any shape.",
    data="resolution.csv",
    variant=PRINTED,
)
def partial_sums_rows(inputs: Inputs) -> list[Test]:
    return [
        _resolution(inputs, PARTIAL_SUMS, "R"),
        numerical(inputs["checks"], "(3.11a) in whole runs"),
        numerical(inputs["checks"], "Theorem 3.4"),
    ]


@claim(
    "Theorem 3.4, (3.11b)",
    "Projecting along that order has F at most the same rate plus vartheta.",
    data="resolution.csv",
    variant=_WITH_OURS,
)
def partial_sums_frobenius(inputs: Inputs) -> list[Test]:
    return [
        _resolution(inputs, PARTIAL_SUMS, "F"),
        numerical(inputs["checks"], "(3.11a) in whole runs"),
        _in_practice(inputs, "rows-permuted", "partial-sums"),
    ]


@claim(
    "Theorem 3.5, (3.14a)",
    "Algorithm 3 has R at most (n1 log n1 / N)^(1/2).",
    data="resolution.csv",
    variant=PRINTED,
    steps=("Subroutine 1",),
)
def tds_rows(inputs: Inputs) -> list[Test]:
    """The row sums alone have this rate too, so they are no control."""
    return [
        held_to(measured.resolution(inputs, TDS, "R")),
        numerical(inputs["checks"], "(3.14a) in whole runs"),
    ]


@claim(
    "Theorem 3.5, (3.14b)",
    "Algorithm 3 has F at most (n1 log n1 / N)^(3/4) plus vartheta.",
    data="resolution.csv",
    variant=_WITH_OURS,
    steps=("Subroutine 1",),
)
def tds_frobenius(inputs: Inputs) -> list[Test]:
    return [
        _resolution(inputs, TDS, "F"),
        numerical(inputs["checks"], "(3.14b) in whole runs"),
        _in_practice(inputs, "both-permuted", "tds"),
    ]


def _case(inputs: Inputs, case: str, rate: measured.Rate, power: int = 2) -> list[Exponent]:
    """Measure the exponents of Algorithm 3 and of the row sums alone, in one special case."""
    return [
        measured.against_rate(
            f"{'On' if power == 2 else 'At'} {case} the resolution in F of {measured.NAMES[graph]}",
            v.curve(inputs["resolution_cases"], case=case, estimator=graph),
            rate,
            power=power,
        )
        for graph in (TDS, ROW_SUMS)
    ]


@claim(
    "Optimality for N >= n^3",
    "From N = n^3 on, the sorting has the minimax rate up to logarithms, unlike earlier methods.",
    data="resolution_cases.csv",
    variant=PRINTED,
)
def large_samples(inputs: Inputs) -> list[Test]:
    def minimax(size: float, n: int) -> float:
        return rates.minimax_lower(size, n, n) * math.log(n) ** 0.75

    own, rival = _case(inputs, "N = n^3", minimax, power=3)
    weak = "That follows from the thresholds' formula, at N = n^3 only and without the projection."
    by_formula = held_to(own, rival, _ROW_SUMS).called_weak(weak)
    return [by_formula, numerical(inputs["checks"], "(3.14b) in whole runs")]


@claim(
    "SST matrices",
    "Theorem 3.5 extends to pairwise comparisons, with one order for both axes.",
    data="resolution_cases.csv",
    variant=_WITH_OURS,
    proof=NO_PROOF,
)
def comparisons(inputs: Inputs) -> list[Test]:
    """Under a config in which Figure 1 is no tournament, the smaller one of the settings serves."""
    errors = _figure1(inputs) if inputs["tournament"] else _setting(inputs, "comparisons")
    own, rival = _case(inputs, "noisy sorting", measured.sorting_term)
    weak = "That is one matrix, and the theorem is about every tournament."
    return [
        held_to(own, rival, _ROW_SUMS).called_weak(weak),
        numerical(inputs["checks"], "Tournaments in whole runs"),
        guard(_beats_borda(errors, "tds")),
    ]


@claim(
    "Tightness",
    "On noisy sorting the rate (n / N)^(3/4) is the one that the sorting attains, and no better.",
    data="resolution_cases.csv",
    variant=PRINTED,
    proof=NO_PROOF,
)
def tightness(inputs: Inputs) -> list[Test]:
    found = _case(inputs, "noisy sorting", measured.sorting_term)
    own, rival = (replace(exponent, sides=BOTH) for exponent in found)
    return [held_to(own, rival, _ROW_SUMS), numerical(inputs["checks"], "(3.14b) in whole runs")]


claim.checked(
    "Running time",
    "There are of order sqrt(n2) blocks, so comparing all pairs of rows takes time n1^2 sqrt(n2).",
    weak="The repair counts the blocks by the formula that defines them, and times nothing.",
    variant=PRINTED,
    proof="holds up to about one outcome a cell",
)
claim.checked(
    "Sub-exponential noise",
    "The upper bounds need only sub-exponential noise, and not sub-Gaussian noise.",
    weak="That is one matrix, and the Borda count passes too, so it does not show the rate.",
    variant=OURS,
)


@claim(
    "Section 4, recursion",
    "Recursing the sort reaches the minimax rate on noisy sorting.",
    data="settings.csv",
    variant="our reading of the sketch",
    proof=NO_PROOF,
)
def recursion(inputs: Inputs) -> list[Test]:
    def exponent(estimator: str) -> Exponent:
        errors = v.curve(_setting(inputs, "comparisons"), estimator=estimator)
        n, stated = errors["n"], errors["n"] * np.log(errors["n"]) / errors["samples"]
        what = "On whole matrices the recursion's error"
        return Exponent.of(what, "n", x=n, y=errors["error"], rate=stated, failing=v.NOT_VISIBLE)

    return [held_to(exponent("recursive"), exponent("tds"), "the sorting without recursion")]


claim.checked(
    "Section 4, recursion on other matrices",
    "Beyond noisy sorting the recursion misses the minimax rate, even with known columns.",
    "Recursion on bands",
    weak="That follows from the thresholds' formula, for one reading of the sketch, with no run.",
    variant="our reading of the sketch, with the printed thresholds",
    proof=NO_PROOF,
)
claim.checked(
    "Section 4, two samples",
    "The theorems also hold with exactly two outcomes in each cell.",
    "Two samples a cell",
    weak="That is one matrix at two sizes, and the theorems are about the worst matrix.",
    variant="Algorithm 3, with our union-bound threshold in whole runs",
    proof=NO_PROOF,
)


@claim(
    "Section 4, one sample",
    "Open question: one sample a cell, with no split, may be enough for Algorithm 3.",
    data="settings.csv",
    variant=OURS,
    proof=NO_PROOF,
)
def one_sample(inputs: Inputs) -> list[Test]:
    once, name = _setting(inputs, "one-per-cell"), "the sorting with Poissonized counts"
    own, usual = (v.curve(e, estimator="tds") for e in (once, _setting(inputs, "noisy-sorting")))
    as_usual = guard(v.error_ratio(own, usual, name, most=1.1))
    weak = "That is one matrix at small sizes, which says nothing of a rate."
    return [
        as_usual._replace(excludes=_ratios_excluded(own, usual, name), weak=weak),
        tested(lambda name: _beats_borda(once, name), "tds", "borda", control=_BORDA),
    ]

"""The paper's statements on the limits of estimation, in our words, with their tests."""

import pandas as pd

from isoperm.bounds import rates
from isoperm.studies.claims import verdicts as v
from isoperm.studies.claims.claim import NO_PROOF, Claim, Inputs, claims_into
from isoperm.studies.claims.controls import Test, numerical, tested
from isoperm.studies.claims.table1 import select

CLAIMS: list[Claim] = []
claim = claims_into(CLAIMS)

_HYPERCUBE = "(A.13) on the hypercube"
_LEVELS = "The staircase's levels"


def _least_squares_bounds(errors: pd.DataFrame) -> list[float]:
    return list(map(rates.least_squares_upper, errors["samples"], errors["n"], errors["n_columns"]))


def _alternation(inputs: Inputs) -> list[Test]:
    """At large n a local search stands in, if its residuals are what the proof needs."""
    fits = inputs["alternation"]

    def premise(name: str) -> v.Finding:
        return v.as_close_as_the_truth(v.curve(fits, estimator=name))

    def falls(name: str) -> v.Finding:
        own = v.curve(fits, estimator=name)
        findings = (
            v.errors_fall(f"The local search on {model}", part, _least_squares_bounds(part))
            for model, part in own.groupby("model", sort=False)
        )
        return max(findings, key=lambda finding: v.STRONGEST_FIRST.index(finding.verdict))

    fitting = tested(premise, "alternating", "borda", "the Borda count")
    if fitting.verdict != v.CONSISTENT:  # its errors then say nothing about least squares
        return [fitting]
    return [fitting, tested(falls, "alternating", "blind", "a blind order")]


@claim(
    "Theorem 3.1(a)",
    "Least squares over the permuted class attains the rate (3.1).",
    data="checks.csv",
    variant="exact search on few rows; local search on many",
)
def least_squares(inputs: Inputs) -> list[Test]:
    tiny = inputs["least_squares"]

    def within(power: int) -> v.Finding:
        errors = v.curve(tiny, estimator="least-squares")
        return v.stays_within(errors, (b**power for b in _least_squares_bounds(errors)))

    return [
        *(_alternation(inputs) if "alternation" in inputs else ()),
        numerical(inputs["checks"], "Theorem 3.1(a)"),
        tested(within, 1, 2, "the square of the rate"),
    ]


def _has_rate(inputs: Inputs, construction: str) -> Test:
    bounds = select(inputs["lower_bounds"], construction=construction, tuning="paper")
    what = f"{construction.capitalize()}'s bound"
    return tested(
        lambda rate: v.bound_has_rate(what, bounds, rate),
        right=bounds["rate"],
        wrong=bounds["rate"] ** 0.75,
        control="the rate to the power 3/4",
    )


def _risks(inputs: Inputs, *priors: str) -> Test:
    return tested(
        lambda factor: v.risks_above_bounds(inputs["hard_risks"], priors, factor),
        right=1,
        wrong=30,
        control="30 times the bound",
    )


@claim(
    "Theorem 3.1(b)",
    "No estimator beats the rate (3.2), under Gaussian or Bernoulli noise.",
    data="lower_bounds.csv",
    steps=(_HYPERCUBE,),
)
def minimax(inputs: Inputs) -> list[Test]:
    """The rate is the sum of the two constructions' rates."""
    return [
        _has_rate(inputs, "fano"),
        _has_rate(inputs, "assouad"),
        numerical(inputs["checks"], "Fano's divergence", v.REPRODUCED),
        _risks(inputs, "fano", "assouad"),
    ]


@claim(
    "Corollary 3.1(a)",
    "With known orders the projection attains vartheta, except with probability n1^(-3 n1).",
    data="regimes.csv",
)
def projection_upper(inputs: Inputs) -> list[Test]:
    risks = select(inputs["regime_risks"], estimator="true-order")
    tracking = tested(
        lambda rate: v.tracks_rate(risks, rate),
        right=risks["isotonic_rate"],
        wrong=risks["n"] * risks["n_columns"] / risks["samples"],
        control="the parametric rate n1 n2 / N throughout",
    )
    return [tracking, numerical(inputs["checks"], "Corollary 3.1(a)")]


@claim(
    "Corollary 3.1(b)",
    "With known orders no estimator beats the least of N^-1/2, (n2/N)^(2/3) and n1 n2/N.",
    data="lower_bounds.csv",
    steps=(_HYPERCUBE,),
)
def projection_lower(inputs: Inputs) -> list[Test]:
    return [_has_rate(inputs, "assouad"), _risks(inputs, "assouad")]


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


@claim(
    "Regime tables",
    "The rates simplify to the tables (3.4), (3.5), (3.12), (3.15) and (3.16).",
    data="regime_tables.csv",
)
def regime_tables(inputs: Inputs) -> list[Test]:
    moved = [(start.replace("n2^4", "n2^2"), rate) for start, rate in PRINTED_TABLES["(3.4)"]]
    return [
        tested(
            lambda tables: v.tables_match(inputs["regime_tables"], tables),
            right=PRINTED_TABLES,
            wrong=PRINTED_TABLES | {"(3.4)": moved},
            control="a border at N = n2^2 in place of n2^4",
        )
    ]


def bounds_exponents(inputs: Inputs, **wanted: str) -> Test:
    """Of the lower bounds' cells of Table 1."""
    cells = inputs["table1"].query("cell != 'algorithm'")
    cells = select(cells, **wanted) if wanted else cells
    return tested(
        lambda stated: v.exponents_match(cells["ours"], stated),
        right=cells["paper"],
        wrong=cells["paper"] + 0.25,
        control="exponents higher by 1/4",
    )


def _mixture(inputs: Inputs, name: str) -> list[Test]:
    drawn, taller = (select(inputs[part], mixture=name) for part in ("mixtures", "taller_mixtures"))
    return [
        tested(v.hard_to_test, drawn, taller, "a mixture with higher steps"),
        numerical(inputs["checks"], "The mixtures' likelihood ratio", v.REPRODUCED),
        bounds_exponents(inputs, family=name),
        _risks(inputs, name),
    ]


def _stays_hard(inputs: Inputs, experiment: str) -> Test:
    return tested(
        v.stays_hard,
        right=select(inputs["large_staircase"], experiment=experiment),
        wrong=select(inputs["taller_mixtures"], mixture="staircase-mixture").assign(log10_n=0),
        control="a mixture with higher steps",
    )


@claim(
    "Theorem 3.2(a)",
    "With both axes permuted, no order of the rows has R below (n1/N)^(1/2).",
    data="mixtures.csv",
    steps=("Lemma A.8",),
)
def max_row_lower(inputs: Inputs) -> list[Test]:
    return _mixture(inputs, "bump-mixture")


def _substitution(inputs: Inputs) -> str:
    verdict = _stays_hard(inputs, "difference").finding.verdict
    matters = ", and the two part ways" if verdict == v.UNSUPPORTED else ""
    return f"has a gap: it analyses another law than a PDD estimator sees{matters}"


@claim(
    "Theorem 3.2(b)",
    "With known columns, no PDD order of the rows has R below (n1/N)^(3/4).",
    data="large_staircase.csv",
    steps=("Lemma A.8", _LEVELS),
    proof=_substitution,
)
def pdd_lower(inputs: Inputs) -> list[Test]:
    return [*_mixture(inputs, "staircase-mixture"), _stays_hard(inputs, "difference")]


@claim(
    "Conjecture (3.8)",
    "The bound of Theorem 3.2(b) holds for every estimator.",
    data="large_staircase.csv",
    proof=NO_PROOF,
)
def conjecture(inputs: Inputs) -> list[Test]:
    return [_stays_hard(inputs, "both-rows")]

"""The paper's statements on the limits of estimating the matrix, in our words, with their tests."""

import numpy as np
import pandas as pd

from isoperm.bounds import rates, regimes
from isoperm.studies.claims import measured
from isoperm.studies.claims import verdicts as v
from isoperm.studies.claims.claim import Claims, Inputs
from isoperm.studies.claims.controls import Test, first_rejected, guard, held_to, numerical, tested
from isoperm.studies.claims.exponents import Exponent
from isoperm.studies.claims.verdicts import select

claim = Claims()

_HYPERCUBE = "(A.13) on the hypercube"


def _against_least_squares(what: str, errors: pd.DataFrame, along: str) -> Exponent:
    stated = map(rates.least_squares_upper, errors["samples"], errors["n"], errors["n_columns"])
    against = "N" if along == "samples" else along
    return Exponent.of(what, against, x=errors[along], y=errors["error"], rate=stated)


def _alternation(inputs: Inputs) -> list[Test]:
    """Test a local search in place of least squares, if its residuals are what the proof needs."""
    fits = inputs["alternation"]

    def premise(name: str) -> v.Finding:
        return v.as_close_as_the_truth(v.curve(fits, estimator=name))

    def slowest(name: str) -> Exponent:
        what = "The error of a local search for least squares"
        models = v.curve(fits, estimator=name).groupby("model")
        found = (_against_least_squares(what, part, "n") for _, part in models)
        return max(found, key=lambda exponent: exponent.high)

    fitting = tested(premise, "alternating", "borda", control="the Borda count")
    if fitting.verdict != v.CONSISTENT:  # its errors then say nothing about least squares
        return [fitting]
    return [held_to(slowest("alternating"), slowest("borda"), "the Borda count"), fitting]


@claim(
    "Theorem 3.1(a)",
    "Least squares over the permuted class attains the rate (3.1).",
    variant="exact search on few rows; local search on many",
)
def least_squares(inputs: Inputs) -> list[Test]:
    tiny = v.curve(inputs["least_squares"], estimator="least-squares")
    larger = tiny[tiny["samples"] >= tiny["samples"].quantile(0.4)]  # before that the bound is 1
    in_samples = _against_least_squares("The error of exact least squares", larger, "samples")
    searched = "alternation" in inputs
    weak = "Where the exact search can run, the Borda count has the rate too."
    return [
        *(_alternation(inputs) if searched else ()),
        numerical(inputs["checks"], "Theorem 3.1(a)"),
        guard(in_samples.finding())._replace(weak="" if searched else weak),
    ]


def _has_rates(inputs: Inputs, rate: str, *constructions: str) -> list[Test]:
    """Make a test for each term that these constructions give, under each noise."""
    bounds = inputs["regime_bounds"]
    terms = bounds[bounds["construction"].isin(constructions)]
    return [
        held_to(
            measured.lower_bound(
                f"Where {term} leads, {name.capitalize()}'s bound",
                against="N",
                x=part["samples"],
                y=part["bound"],
                rate=part[rate],
            )
        ).labelled(term)
        for (name, term, _), part in terms.groupby(["construction", "term", "noise"], sort=False)
    ]


def above_bounds(inputs: Inputs, *priors: str) -> Test:
    return guard(v.risks_above_bounds(inputs["hard_risks"], priors))


@claim(
    "Theorem 3.1(b)",
    "No estimator beats the rate (3.2), under Gaussian or Bernoulli noise.",
    data="lower_bounds.csv",
    steps=(_HYPERCUBE,),
)
def minimax(inputs: Inputs) -> list[Test]:
    """The rate is the sum of the two constructions' rates."""
    return [
        *_has_rates(inputs, "rate", "fano", "assouad"),
        *(guard(test.finding) for test in _has_rates(inputs, "minimax_rate", "fano", "assouad")),
        numerical(inputs["checks"], "Fano's divergence", v.REPRODUCED),
        above_bounds(inputs, "fano", "assouad"),
    ]


def confidence_level(inputs: Inputs, subject: str) -> Test:
    weak = "That rules out one counterexample, and no simulation reaches such a confidence level."
    return numerical(inputs["checks"], subject).called_weak(weak)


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
    excluded = first_rejected(
        lambda more: v.tracks_rate(risks, risks["isotonic_rate"] / risks["samples"] ** more),
        claims=np.arange(1, 50) / 100,
        words="a rate that is faster by N^-{}",
    )
    return [confidence_level(inputs, "Corollary 3.1(a)"), tracking._replace(excludes=excluded)]


@claim(
    "Corollary 3.1(b)",
    "With known orders no estimator beats the least of N^-1/2, (n2/N)^(2/3) and n1 n2/N.",
    data="lower_bounds.csv",
    steps=(_HYPERCUBE,),
)
def projection_lower(inputs: Inputs) -> list[Test]:
    return [*_has_rates(inputs, "rate", "assouad"), above_bounds(inputs, "assouad")]


@claim(
    "Regime tables",
    "The rates simplify to the tables (3.4), (3.5), (3.12), (3.15) and (3.16).",
    data="regime_tables.csv",
)
def regime_tables(inputs: Inputs) -> list[Test]:
    printed = regimes.PRINTED
    moved = [(start.replace("n2^4", "n2^2"), rate) for start, rate in printed["(3.4)"]]
    control = "a border at N = n2^2 in place of n2^4"
    test = tested(v.tables_match, printed, wrong=printed | {"(3.4)": moved}, control=control)
    return [test._replace(excludes="any other border or term, since the comparison is exact")]

"""The paper's statements on the limits of estimation, in our words, with their tests."""

from dataclasses import replace

import numpy as np
import pandas as pd

from isoperm.bounds import rates
from isoperm.studies.claims import measured
from isoperm.studies.claims import verdicts as v
from isoperm.studies.claims.claim import NO_PROOF, Claim, Inputs, claims_into
from isoperm.studies.claims.controls import Test, first_rejected, guard, held_to, numerical, tested
from isoperm.studies.claims.exponents import Exponent
from isoperm.studies.claims.verdicts import select
from isoperm.studies.slopes import fit_slope

CLAIMS: list[Claim] = []
claim = claims_into(CLAIMS)

_HYPERCUBE = "(A.13) on the hypercube"
_LEVELS = "The staircase's levels"


def _against_least_squares(what: str, errors: pd.DataFrame, along: str) -> Exponent:
    stated = map(rates.least_squares_upper, errors["samples"], errors["n"], errors["n_columns"])
    against = "N" if along == "samples" else along
    return Exponent.of(what, against, x=errors[along], y=errors["error"], rate=stated)


def _alternation(inputs: Inputs) -> list[Test]:
    """At large n a local search stands in, if its residuals are what the proof needs."""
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
    data="checks.csv",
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
    """A test for each term that these constructions give, under each noise."""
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


def _risks(inputs: Inputs, *priors: str) -> Test:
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
    excluded = first_rejected(
        lambda more: v.tracks_rate(risks, risks["isotonic_rate"] / risks["samples"] ** more),
        claims=np.arange(1, 50) / 100,
        words="a rate that is faster by N^-{}",
    )
    return [tracking._replace(excludes=excluded), numerical(inputs["checks"], "Corollary 3.1(a)")]


@claim(
    "Corollary 3.1(b)",
    "With known orders no estimator beats the least of N^-1/2, (n2/N)^(2/3) and n1 n2/N.",
    data="lower_bounds.csv",
    steps=(_HYPERCUBE,),
)
def projection_lower(inputs: Inputs) -> list[Test]:
    return [*_has_rates(inputs, "rate", "assouad"), _risks(inputs, "assouad")]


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
        )._replace(excludes="any other border or term, since the comparison is exact")
    ]


def _mixture(inputs: Inputs, name: str) -> list[Test]:
    drawn, taller = (select(inputs[part], mixture=name) for part in ("mixtures", "taller_mixtures"))
    ratio = numerical(inputs["checks"], "The mixtures' likelihood ratio", v.REPRODUCED)
    return [
        tested(v.hard_to_test, drawn, taller, control="a mixture with higher steps"),
        ratio.labelled("the log-likelihood ratio"),
        _risks(inputs, name),
    ]


@claim(
    "Theorem 3.2(a)",
    "With both axes permuted, no order of the rows has R below (n1/N)^(1/2).",
    data="mixtures.csv",
    steps=("Lemma A.8",),
)
def max_row_lower(inputs: Inputs) -> list[Test]:
    bounds = (measured.bump_bound(inputs, noise) for noise in ("gaussian", "bernoulli"))
    return [*map(held_to, bounds), *_mixture(inputs, "bump-mixture")]


def _stays_hard(inputs: Inputs, experiment: str) -> v.Finding:
    """Whether some delta keeps the log-likelihood ratio's variance from growing with n.

    One block's variance either falls with its runs or settles. So the slope of the sum over the
    blocks is 0 or 1/4, and the limit lies halfway. If it grows, the total variation tends to 1.
    """
    deltas = select(inputs["staircase_growth"], experiment=experiment).groupby("delta")
    least = min((fit_slope(part, "variance") for _, part in deltas), key=lambda fit: fit["low"])
    verdict = v.at_most((least["low"], least["high"]), 1 / 8, failing=v.UNSUPPORTED)
    check = (
        "For some delta, the variance of the log-likelihood ratio grows more slowly than n^(1/8)."
    )
    evidence = (
        "For each delta tried, the variance of the log-likelihood ratio grows as"
        f" n^{least['slope']:.2f} or faster"
    )
    evidence += (
        ". If that goes on, the total variation tends to 1." if verdict == v.UNSUPPORTED else "."
    )
    return v.Finding(verdict, check, evidence)


def _is_hard(inputs: Inputs, experiment: str) -> Test:
    """The control is the nearest experiment in which the answer should be the other one."""
    hidden = experiment == "equal-counts"
    found = _stays_hard(inputs, experiment)
    rival = _stays_hard(inputs, "difference" if hidden else "equal-counts")
    control = "Poissonized counts" if hidden else "equal counts, with which it must stay hard"
    excludes = "a variance that stays bounded" if found.verdict == v.UNSUPPORTED else ""
    return Test(found, control, rejects_control=rival.verdict != found.verdict, excludes=excludes)


def _with_equal_counts(inputs: Inputs) -> list[Test]:
    far = select(inputs["hard_staircases"], staircase="paper")
    return [
        held_to(replace(measured.staircase_bound(inputs), passing=v.REPAIRED)),
        _is_hard(inputs, "equal-counts"),
        guard(v.hard_to_test(far)),
        *_mixture(inputs, "staircase-mixture"),
    ]


def _gap(inputs: Inputs) -> str:
    low = select(inputs["hard_staircases"], staircase="low")
    note = "has a gap: it analyses another law than a PDD estimator sees"
    if v.hard_to_test(low).verdict != v.REPRODUCED:
        return note
    slope = measured.staircase_bound(inputs, "low").slope
    return f"{note}; a lower staircase of ours gives the exponent {slope:.2f}"


@claim(
    "Theorem 3.2(b)",
    "With known columns, no PDD order of the rows has R below (n1/N)^(3/4).",
    data="large_staircase.csv",
    variant="Poissonized counts, as printed",
    steps=("Lemma A.8", _LEVELS),
    proof=_gap,
)
def pdd_lower(inputs: Inputs) -> list[Test]:
    """A stated rate that even equal counts cannot give would contradict it."""
    return [_is_hard(inputs, "difference"), *(guard(t.finding) for t in _with_equal_counts(inputs))]


@claim(
    "Theorem 3.2(b), equal counts",
    "The same bound, where every cell has the same number of outcomes.",
    data="large_staircase.csv",
    variant="our repair of the model",
    steps=("Lemma A.8", _LEVELS),
    proof="stands, since the difference of two rows then hides their level",
)
def pdd_lower_with_equal_counts(inputs: Inputs) -> list[Test]:
    return _with_equal_counts(inputs)


@claim(
    "Conjecture (3.8)",
    "The bound of Theorem 3.2(b) holds for every estimator.",
    data="large_staircase.csv",
    proof=f"{NO_PROOF}; for few rows, later work reports the lower rate n^(-5/6)",
)
def conjecture(inputs: Inputs) -> list[Test]:
    return [_is_hard(inputs, "both-rows")]

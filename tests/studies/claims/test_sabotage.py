"""Break one thing, and the verdict that rests on it must turn.

The evidence is the published run's, or else computed here. A sabotage computes its part again.
"""

import math
from collections import ChainMap
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from isoperm.bounds import fano, inequalities, large_staircase, rates, testing, two_rows
from isoperm.estimators.paper import least_squares, sorting, steps
from isoperm.estimators.problem import Estimate
from isoperm.estimators.rivals import baselines
from isoperm.studies.claims import (
    construction_checks,
    estimator_checks,
    lemma_checks,
    remark_checks,
    sorting_checks,
    two_row_checks,
)
from isoperm.studies.claims import verdicts as v
from isoperm.studies.claims.check_rows import as_table
from isoperm.studies.claims.ledger import CLAIMS
from isoperm.studies.lower_bounds import cone_mixtures, fano_assouad
from isoperm.studies.lower_bounds import large_staircase as staircases
from isoperm.studies.lower_bounds.large_staircase import variations
from isoperm.studies.resolution.measure import search, tabulate

from naive import ROOT

A, B = (f"Theorem 3.4, (3.11{part})" for part in "ab")
C, D = (f"Theorem 3.5, (3.14{part})" for part in "ab")
MINIMAX = ["Theorem 3.1(b)", "Corollary 3.1(b)"]


def published(name):
    return pd.read_csv(ROOT / "paper_figures" / f"{name}.csv")


def bounds():
    grid = {"shapes": [[8, 8]], "log2_samples": [4, 10], "sizes": [256, 4096]}
    return fano_assouad.side_by_side(
        ChainMap(fano_assouad.fano(**grid), fano_assouad.assouad(**grid))
    )


def resolution():
    return tabulate(search([10, 18]))


def mixtures():
    return cone_mixtures.variations(7, [64, 1024], 150)


def staircases_to_1000():
    return variations(7, [3], 100)


def checks(*groups):
    def recomputed():
        new = as_table(row for group in groups for row in group(np.random.default_rng(7), 200))
        old = sound()["checks"]
        return {
            "checks": pd.concat([old[~old["subject"].isin(new["subject"])], new], ignore_index=True)
        }

    return recomputed


@cache
def sound():
    names = ("figure1", "settings", "checks", "resolution", "resolution_cases")
    inputs = {name: published(name) for name in names}
    # The published tables round, so equal points would differ in their last digits.
    inputs["checks"]["limit"] += 1e-6
    tiny = pd.DataFrame({"samples": 4 ** np.arange(4, 10), "n": 4, "n_columns": 3})
    inputs["least_squares"] = tiny.assign(estimator="least-squares", error=1 / tiny["samples"])
    whole = inputs["settings"].assign(family="noisy-sorting")
    inputs["rows-permuted"] = v.select(whole, model="known-columns")
    inputs["both-permuted"] = v.select(whole, model="noisy-sorting")
    inputs |= {"hard_risks": published("hard_instances"), "tournament": True}
    return inputs | bounds() | mixtures() | unbroken(staircases_to_1000)


def verdict(claim, **changed):
    return CLAIMS[claim].judged(sound() | changed)["verdict"]


def wrapped(module, name, change):
    """A sabotage that passes a function's result, and its arguments, through ``change``."""

    def sabotage(patch):
        whole = getattr(module, name)
        patch(module, name, lambda *given, **named: change(whole(*given, **named), *given))

    return sabotage


def raised(name, power):
    return wrapped(rates, name, lambda rate, *_: rate**power)


def sorting_exponent(power):
    def bound(_, size, n, *rest):
        return (n * math.log(n) / size) ** power + rates.vartheta(size, n, *rest)

    return wrapped(rates, "sorting_upper", bound)


def replaced(module, name, function):
    return lambda patch: patch(module, name, function)


def y_itself(problem, projection):
    rows, columns = map(np.arange, problem.observations.shape)
    return Estimate(rows, columns, problem.observations.scaled_sums)


def with_random_columns(estimate, problem, *_):
    return replace(estimate, column_order=problem.rng.permutation(estimate.column_order))


def without_linear_term(_, direction, rate, zeta, u):
    return 2 * (zeta + 1) * math.sqrt((math.e - 1) * u / rate) * np.linalg.norm(direction)


def taller_bumps(patch):
    build = cone_mixtures.MIXTURES["bump-mixture"]
    taller = {"bump-mixture": lambda *given: replace(build(*given), height=0.49)}
    patch(cone_mixtures, "MIXTURES", cone_mixtures.MIXTURES | taller)


WHOLE_RUNS = checks(sorting_checks.worst_pairs, sorting_checks.mean_rows)
LEAST_SQUARES = checks(estimator_checks.exact_least_squares)
RATIOS = checks(construction_checks.likelihood_ratios)
#: Each with what it makes stale, and the claims that must then be contradicted.
SABOTAGES = {
    "(3.14a) with the exponent 3/4": (raised("tds_row_upper", 1.5), dict, [C]),
    "(3.11b) with the exponent 0.9": (sorting_exponent(0.9), dict, [B]),
    "(3.11a) claims 0.05 more": (raised("partial_sums_row_upper", 0.8 / 0.75), dict, [A]),
    "(3.14a) claims 0.05 more": (raised("tds_row_upper", 1.1), dict, [C]),
    "both bounds on F claim 0.05 more": (sorting_exponent(0.8), dict, [B, D]),
    "(3.6) claims 0.05 more": (raised("max_row_lower", 0.9), dict, ["Theorem 3.2(a)"]),
    "(3.7) claims 0.05 more": (
        raised("pdd_lower", 0.7 / 0.75),
        dict,
        ["Theorem 3.2(b)", "Theorem 3.2(b), equal counts"],
    ),
    "our fine staircase with the paper's sizes": (
        lambda patch: patch(
            staircases,
            "STAIRCASES",
            staircases.STAIRCASES | {"fine": large_staircase.paper_staircase},
        ),
        staircases_to_1000,
        ["A bound for all estimators"],
    ),
    "the footnote's bound without its logarithm": (
        wrapped(remark_checks, "two_level_bound", lambda bound, n, _: bound / math.log(n)),
        checks(remark_checks.footnote),
        ["Footnote to (3.8)"],
    ),
    "Assouad's rate to the power 0.9": (
        wrapped(fano_assouad, "isotonic_lower", lambda rate, *_: rate**0.9),
        bounds,
        MINIMAX,
    ),
    "(3.2) to the power 0.95": (
        wrapped(fano_assouad, "minimax_lower", lambda rate, *_: rate**0.95),
        bounds,
        MINIMAX[:1],
    ),
    "blocks of n^0.75": (
        replaced(steps, "printed_block_size", lambda shape, rate: shape[1] ** 0.75),
        resolution,
        [A, B, D, "SST matrices", "Tightness", "Table 1"],
    ),
    "bins of n^0.75": (
        replaced(steps.Steps, "bin_width", property(lambda self: self.shape[0] ** 0.75)),
        resolution,
        [D],
    ),
    "the sorting replaced by CRL": (
        replaced(
            sorting,
            "two_dimensional_sorting",
            lambda problem, *_: baselines.count_randomise_project(problem),
        ),
        WHOLE_RUNS,
        [C, D, "SST matrices"],
    ),
    "no block edges": (
        wrapped(steps.Steps, "graph_sums", lambda parts, *_: [part[:1] for part in parts]),
        WHOLE_RUNS,
        [A, B, D],
    ),
    "step 4 returns a random order of the columns": (
        wrapped(sorting, "two_dimensional_sorting", with_random_columns),
        WHOLE_RUNS,
        [D],
    ),
    "least squares replaced by Borda": (
        replaced(least_squares, "least_squares", lambda problem, _: baselines.borda(problem)),
        LEAST_SQUARES,
        ["Theorem 3.1(a)"],
    ),
    "least squares replaced by Y": (
        replaced(least_squares, "least_squares", y_itself),
        LEAST_SQUARES,
        ["Theorem 3.1(a)"],
    ),
    "Lemma A.1 without its linear term": (
        wrapped(inequalities, "noise_threshold", without_linear_term),
        checks(lemma_checks.noise_tails),
        ["Lemma A.1"],
    ),
    "Lemma A.11 with 0.9 of its right side": (
        wrapped(inequalities, "variation_norm", lambda sides, _: (sides[0], 0.9 * sides[1])),
        checks(lemma_checks.deterministic_lemmas),
        ["Lemma A.11"],
    ),
    "the log-likelihood ratio times 0.85": (
        wrapped(testing, "_mixture_ratio", lambda ratio, *_: 0.85 * ratio),
        RATIOS,
        ["Theorem 3.2(a)"],
    ),
    "a log-likelihood ratio of 0": (
        wrapped(testing, "_mixture_ratio", lambda ratio, *_: 0 * ratio),
        RATIOS,
        ["Theorem 3.2(a)"],
    ),
    "0.9 of Fano's divergence": (
        wrapped(fano, "kl_divergence", lambda divergence, *_: 0.9 * divergence),
        checks(construction_checks.fano_divergence),
        MINIMAX[:1],
    ),
    "Fano's bound set to 0": (
        replaced(fano, "fano_inequality", lambda *_: 0.0),
        bounds,
        MINIMAX[:1],
    ),
    "a mixture that is easy to test": (taller_bumps, mixtures, ["Theorem 3.2(a)"]),
}


@pytest.mark.parametrize("name", SABOTAGES)
def test_a_sabotage_turns_its_verdicts(name, monkeypatch):
    sabotage, stale, claims = SABOTAGES[name]
    assert v.CONTRADICTED not in [verdict(claim, **unbroken(stale)) for claim in claims]
    sabotage(monkeypatch.setattr)
    broken = stale()
    assert {verdict(claim, **broken) for claim in claims} == {v.CONTRADICTED}


@cache
def unbroken(stale):
    return stale()


@pytest.mark.parametrize(
    ("claim", "experiment", "rival"),
    [
        ("Figure 1", "figure1", "crl"),
        ("SST matrices", "figure1", "crl"),
        ("Section 4, one sample", "settings", "borda"),
        (D, "both-permuted", "borda"),
    ],
)
def test_the_sorting_s_errors_replaced_by_a_rival_s(claim, experiment, rival):
    errors, names = sound()[experiment], ["tds", "tds-authors"]
    theirs = v.select(errors, estimator=rival)
    others = errors[~errors["estimator"].isin(names)]
    broken = pd.concat([others, *(theirs.assign(estimator=name) for name in names)])
    assert verdict(claim) != verdict(claim, **{experiment: broken}) in v.REJECTING


def test_the_staircase_fails_only_by_the_leak_of_its_level_and_on_any_grid(monkeypatch):
    assert sound()["large_staircase"]["variation"].max() < 0.5, "this grid ends at n = 1000"
    assert verdict("Theorem 3.2(b)") == v.UNSUPPORTED
    assert verdict("Table 1") == verdict("Optimality among PDD estimators") == v.UNSUPPORTED
    assert verdict("Theorem 3.2(b), equal counts") == v.CONSISTENT
    whole = large_staircase._block_ratios
    monkeypatch.setattr(
        large_staircase,
        "_block_ratios",
        lambda runs, signals, **named: whole(runs, (signals[0], 0.0), **named),
    )
    assert verdict("Theorem 3.2(b)", **variations(7, [3], 50)) != v.UNSUPPORTED


def test_the_conjecture_is_refuted_only_while_our_steps_hold_and_beat_its_exponent(monkeypatch):
    steps = checks(two_row_checks.two_row_steps)
    assert verdict("Conjecture (3.8)", **steps()) == v.REFUTED
    with monkeypatch.context() as patch:  # as if every block could be flagged
        patch.setattr(two_rows, "most_flagged", lambda height: math.inf)
        assert verdict("Conjecture (3.8)") == v.UNSUPPORTED
    wrapped(two_rows, "flagged_blocks", lambda flags, *_: flags & False)(monkeypatch.setattr)
    assert verdict("Conjecture (3.8)", **steps()) == v.UNSUPPORTED


@pytest.mark.parametrize(
    ("claim", "subject"), [("Lemma A.2", "Lemma A.2(b)"), ("Running time", "Running time")]
)
def test_a_weakly_tested_repair_does_not_hide_a_counterexample(claim, subject):
    table = sound()["checks"].copy()
    assert verdict(claim) == v.REFUTED
    table.loc[table["subject"] == subject, ["low", "high", "control_fails"]] = 0, 0, 1
    assert verdict(claim, checks=table) == v.WEAK


def test_the_check_of_sub_exponential_noise_is_weak_since_borda_passes_it(monkeypatch):
    monkeypatch.setattr(estimator_checks, "two_dimensional_sorting", baselines.borda)
    monkeypatch.setattr(estimator_checks, "_NOISE_SIZES", {24: 100, 96: 20})
    with_borda = checks(estimator_checks.sub_exponential_noise)()
    assert verdict("Sub-exponential noise", **with_borda) == v.WEAK


def test_a_check_that_its_control_passes_too_is_uninformative_and_a_loose_one_is_weak():
    line = CLAIMS["Lemma A.3"].judged({"checks": sound()["checks"].assign(control_fails=0)})
    assert line["verdict"] == v.UNINFORMATIVE and line["control"].endswith("(not rejected)")
    assert verdict("Lemma A.3", checks=sound()["checks"].assign(weak=1)) == v.WEAK
    assert verdict("Lemma A.3", checks=sound()["checks"].assign(high=1.1)) == v.UNDECIDED


def test_a_missing_curve_makes_its_claim_uninformative():
    errors = sound()["figure1"]
    line = CLAIMS["Figure 1"].judged({"figure1": errors[errors["estimator"] != "crl"]})
    assert line["verdict"] == v.UNINFORMATIVE and "no curve for crl" in line["evidence"]


def test_every_checkable_published_claim_has_a_control_an_exclusion_and_short_evidence():
    claims = published("claims").set_index("claim")
    assert list(claims.index) == list(CLAIMS)
    assert claims.loc[claims["verdict"] != v.NOT_CHECKABLE, "control"].notna().all()
    assert claims.loc[claims["verdict"].isin([*v.PASSING, v.WEAK]), "excludes"].notna().all()
    assert claims["evidence"].str.len().max() <= 400
    assert {f"Lemma A.{number}" for number in range(1, 14)} <= set(CLAIMS)

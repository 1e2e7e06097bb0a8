"""Break one thing, and the verdict that rests on it must turn.

The evidence is the published run's. A sabotage of the code computes its part of it again.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from isoperm.bounds import fano, inequalities, rates, testing
from isoperm.estimators.paper import least_squares
from isoperm.estimators.paper.steps import Steps
from isoperm.estimators.problem import Estimate
from isoperm.studies.claims import (
    construction_checks,
    estimator_checks,
    lemma_checks,
    sorting_checks,
)
from isoperm.studies.claims import verdicts as v
from isoperm.studies.claims.check_rows import as_table
from isoperm.studies.claims.ledger import CLAIMS
from isoperm.studies.lower_bounds import cone_mixtures, fano_assouad

from naive import ROOT

PRINTED = [f"Theorem 3.4, (3.11{part})" for part in "ab"] + [
    f"Theorem 3.5, (3.14{part})" for part in "ab"
]


def published(name):
    return pd.read_csv(ROOT / "paper_figures" / f"{name}.csv")


@pytest.fixture
def evidence():
    names = ("figure1", "settings", "table1", "checks", "lower_bounds", "mixtures")
    inputs = {name: published(name) for name in names}
    # The published tables round, so equal points would differ in their last digits.
    inputs["checks"]["limit"] += 1e-6
    tiny = pd.DataFrame({"samples": [16, 64, 256, 4096], "n": 4, "n_columns": 3})
    inputs["least_squares"] = tiny.assign(estimator="least-squares", error=1 / tiny["samples"])
    inputs["taller_mixtures"] = cone_mixtures.variations(7, [64], 200)["taller_mixtures"]
    return inputs | {"hard_risks": published("hard_instances")}


def passes(claim, inputs):
    return verdict(claim, inputs) in v.PASSING


def verdict(claim, inputs):
    return CLAIMS[claim].judged(inputs)["verdict"]


def rechecked(inputs, *checks):
    new = as_table(row for check in checks for row in check(np.random.default_rng(7), 100))
    old = inputs["checks"]
    return inputs | {
        "checks": pd.concat([old[~old["subject"].isin(new["subject"])], new], ignore_index=True)
    }


@pytest.mark.parametrize(
    ("claim", "experiment"), [("Figure 1", "figure1"), ("Section 4, one sample", "settings")]
)
def test_the_sorting_replaced_by_borda(claim, experiment, evidence):
    errors = evidence[experiment]
    borda = errors[errors["estimator"] == "borda"]
    others = errors[~errors["estimator"].isin(["tds", "tds-authors"])]
    broken = pd.concat(
        [others, borda.assign(estimator="tds"), borda.assign(estimator="tds-authors")]
    )
    assert passes(claim, evidence) and not passes(claim, evidence | {experiment: broken})


def test_all_block_edges_deleted(evidence, monkeypatch):
    sound = rechecked(evidence, sorting_checks.block_edges)
    whole = Steps.graph_sums
    monkeypatch.setattr(Steps, "graph_sums", lambda *given: [part[:1] for part in whole(*given)])
    broken = rechecked(evidence, sorting_checks.block_edges)
    for claim in PRINTED:
        assert verdict(claim, sound) != verdict(claim, broken) == v.CONTRADICTED


def absurd_rate(patch):
    patch(rates, "partial_sums_row_upper", lambda size, n, *_, **__: (n / size) ** 10)


def halved_divergence(patch):
    whole = fano.kl_divergence
    patch(fano, "kl_divergence", lambda *given: whole(*given) / 2)


def no_likelihood_ratio(patch):
    patch(testing, "_mixture_ratio", lambda right, *_: np.zeros(len(right)))


def y_for_least_squares(patch):
    def y(problem, projection):
        rows, columns = map(np.arange, problem.observations.shape)
        return Estimate(rows, columns, problem.observations.scaled_sums)

    patch(least_squares, "least_squares", y)


def low_threshold(patch):
    whole = inequalities.noise_threshold
    patch(inequalities, "noise_threshold", lambda *given: whole(*given) / 6)


def false_lemma(patch):
    sound = inequalities.variation_norm
    patch(inequalities, "variation_norm", lambda vector: np.multiply(sound(vector), [1, 0.5]))


@pytest.mark.parametrize(
    ("sabotage", "check", "claim"),
    [
        (absurd_rate, sorting_checks.printed_rates, "Theorem 3.4, (3.11a)"),
        (halved_divergence, construction_checks.fano_divergence, "Theorem 3.1(b)"),
        (no_likelihood_ratio, construction_checks.mixtures, "Theorem 3.2(a)"),
        (y_for_least_squares, estimator_checks.exact_least_squares, "Theorem 3.1(a)"),
        (low_threshold, lemma_checks.noise_tails, "Lemma A.1"),
        (false_lemma, lemma_checks.deterministic_lemmas, "Lemma A.11"),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_broken_code(sabotage, check, claim, evidence, monkeypatch):
    sound = verdict(claim, rechecked(evidence, check))
    sabotage(monkeypatch.setattr)
    assert sound != verdict(claim, rechecked(evidence, check)) == v.CONTRADICTED


def test_fano_s_bound_set_to_zero(evidence, monkeypatch):
    def recomputed():
        grid = {"shapes": [[16, 16]], "log2_samples": [4, 10, 16, 22], "sizes": [16, 32]}
        tables = (
            build(**grid)["lower_bounds"] for build in (fano_assouad.fano, fano_assouad.assouad)
        )
        return evidence | {"lower_bounds": pd.concat(tables, ignore_index=True)}

    assert passes("Theorem 3.1(b)", recomputed())
    monkeypatch.setattr(fano, "fano_inequality", lambda *given: 0.0)
    assert not passes("Theorem 3.1(b)", recomputed())


def test_a_mixture_that_is_easy_to_test(evidence, monkeypatch):
    build = cone_mixtures.MIXTURES["bump-mixture"]
    monkeypatch.setitem(
        cone_mixtures.MIXTURES, "bump-mixture", lambda *given: replace(build(*given), height=0.49)
    )
    easy = cone_mixtures.variations(7, [64], 200)["mixtures"]
    assert not passes("Theorem 3.2(a)", evidence | {"mixtures": easy})


def test_a_check_that_its_control_passes_too_is_uninformative(evidence):
    evidence["checks"]["control_fails"] = 0
    line = CLAIMS["Lemma A.3"].judged(evidence)
    assert line["verdict"] == v.UNINFORMATIVE and line["control"].endswith("(not rejected)")


def test_a_missing_curve_makes_its_claim_uninformative(evidence):
    errors = evidence["figure1"]
    line = CLAIMS["Figure 1"].judged(evidence | {"figure1": errors[errors["estimator"] != "crl"]})
    assert line["verdict"] == v.UNINFORMATIVE and "no curve for crl" in line["evidence"]


def test_every_checkable_published_claim_has_a_control_and_one_short_sentence():
    claims = published("claims").set_index("claim")
    assert list(claims.index) == list(CLAIMS)
    assert claims.loc[claims["verdict"] != v.NOT_CHECKABLE, "control"].notna().all()
    assert claims["evidence"].str.len().max() <= 200
    assert not claims["evidence"].str.contains(r"\. [A-Z]").any()
    assert {f"Lemma A.{number}" for number in range(1, 14)} <= set(CLAIMS)

"""Each kind of check gets something sound and something broken, and must tell them apart."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from isoperm.bounds import inequalities, rates, regimes
from isoperm.catalogue import FAMILIES, PRIORS, STUDY_METHODS
from isoperm.estimators.meta import meta_algorithm
from isoperm.estimators.rivals.baselines import borda
from isoperm.studies.claims import estimator_checks, lemma_checks
from isoperm.studies.claims import verdicts as v
from isoperm.studies.claims.ledger import CLAIMS, PRINTED_TABLES
from isoperm.studies.claims.table1 import select
from isoperm.studies.experiments.instances import generate
from isoperm.studies.experiments.simulation import estimate
from isoperm.studies.lower_bounds import cone_testing, fano_assouad, rate_tables
from isoperm.studies.lower_bounds.risks import risk_against_bounds, risk_against_rates
from isoperm.studies.slopes import fit_slope, slope_table


def model(family, **changes):
    defaults = {
        "class": "both-permuted",
        "noise": "bernoulli",
        "sampling": "poissonized",
        "options": {},
    }
    return (
        defaults
        | {"family": family, "function": (FAMILIES | PRIORS)[family], "tuned": family in PRIORS}
        | changes
    )


def measure(chosen, methods, points, replicates=6):
    """Run the workflow's own stages in memory. ``methods`` maps names to options."""
    estimators = {
        name: {
            "method": name,
            "options": options,
            "function": STUDY_METHODS[name],
            "oracle": name == "true-order",
        }
        for name, options in methods.items()
    }
    frames = []
    for n, samples in points:
        job = {
            "seed": 7,
            "shape": [n, n],
            "batches": [
                {"name": "m", "model": chosen, "samples": samples, "replicates": [0, replicates]}
            ],
        }
        frames.append(
            estimate(dict(generate(**job)), **job, estimators={"m": estimators}, metrics={})[
                "measurements"
            ]
        )
    return pd.concat(frames)


@pytest.fixture
def break_borda(monkeypatch):
    """Make it ignore its data when it orders the rows."""

    def broken(problem):
        return meta_algorithm(
            problem,
            problem.rng.permutation(problem.observations.shape[0]),
            borda(problem).column_order,
        )

    return lambda: monkeypatch.setattr("isoperm.estimators.rivals.baselines.borda", broken)


def test_slopes_and_their_intervals(rng):
    n = np.repeat([100, 200, 400, 800], 30)
    slope = fit_slope(
        pd.DataFrame({"n": n, "error": n**-0.75 * rng.uniform(0.5, 1.5, len(n))}), "error"
    )
    assert slope["low"] < -0.75 < slope["high"] < slope["low"] + 0.2


def test_checks_in_n_turn_on_a_broken_estimator(break_borda):
    def verdicts():
        errors = measure(
            model("additive"),
            {"borda": {}, "crl": {"window": 0.5}},
            [(n, n * n) for n in (100, 200, 400)],
        )
        ours = select(errors, estimator="borda")
        slope = fit_slope(ours, "error")
        cell = pd.DataFrame(
            {
                "cell": "algorithm",
                "paper": -1.0,
                "ours": [slope["slope"]],
                "gap": slope["slope"] + 1,
            }
        )
        findings = (
            v.falls_at_rate("", slope, -1),
            v.beats(errors, "borda", "crl"),
            v.exponents_match(cell),
        )
        return [
            finding.verdict
            for finding in (*findings, v.no_worse("", ours, select(errors, estimator="crl")))
        ]

    assert set(verdicts()) <= {v.CONSISTENT, v.REPRODUCED}
    break_borda()
    assert verdicts() == [v.CONTRADICTED] * 3 + [v.NOT_VISIBLE]


def test_checks_in_the_sample_size_turn_on_a_broken_estimator(break_borda):
    def verdicts():
        points = [(16, 2**k) for k in range(10, 40, 4)]
        hard = measure(model("assouad", noise="gaussian"), {"borda": {}}, points)
        risks = risk_against_rates({"regimes": hard})["regime_risks"]
        errors = measure(model("additive"), {"borda": {}}, points)
        bounds = [rates.least_squares_upper(size, 16, 16) for size in errors["samples"]]
        return v.stays_within("", errors, "error", bounds).verdict, v.tracks_rate(risks).verdict

    assert verdicts() == (v.CONSISTENT, v.CONSISTENT)
    break_borda()
    assert verdicts() == (v.CONTRADICTED, v.CONTRADICTED)


def test_a_simulation_records_whether_the_residual_is_at_most_the_truth_s():
    methods = {"borda": {}, "tds": {}, "true-order": {}, "alternating": {}}
    fits = measure(model("noisy-sorting"), methods, [(100, 10_000)], replicates=3)
    assert fits.columns[-1] == "residual_at_most_truth"
    shares = fits.groupby("estimator")["residual_at_most_truth"].mean()
    assert shares[["borda", "true-order", "alternating"]].tolist() == [0, 1, 1]


def test_theorem_3_1_rests_on_the_local_search_only_where_that_is_given_and_fits():
    tiny = measure(model("additive"), {"least-squares": {}}, [(2, 4**k) for k in range(2, 6)], 3)
    points = [(n, n * n) for n in (32, 64, 128)]
    fits = measure(model("additive", sampling="per-cell"), {"alternating": {}}, points, 3)
    judge = CLAIMS["Theorem 3.1(a)"][1]

    def finding(frame):
        slopes = slope_table(frame, ["error"], 0)
        return judge({"least_squares": tiny, "alternation": frame, "alternation_slopes": slopes})

    alone = judge({"least_squares": tiny})
    assert alone.verdict == v.CONSISTENT and "local search" not in alone.check
    assert finding(fits).verdict == v.CONSISTENT
    assert "9 of 9 fits, up to n = 128" in finding(fits).evidence
    flat = fits.assign(error=fits["error"] * fits["n"] ** 1.5)
    assert finding(flat).verdict == v.CONTRADICTED
    assert finding(flat.assign(residual_at_most_truth=0)).verdict == v.NOT_VISIBLE


def test_an_estimator_that_peeks_falls_below_the_bound():
    prior = model("fano", **{"class": "rows-permuted"})
    errors = measure(prior, {"borda": {}}, [(32, 1024)])

    def verdict(frame):
        risks = risk_against_bounds({"hard_instances": frame}, 7, {"m": prior}, [])
        return v.risks_above_bounds(risks["hard_risks"]).verdict

    assert verdict(errors) == v.REPRODUCED
    assert verdict(errors.assign(error=errors["error"] / 1e4)) == v.CONTRADICTED


def test_a_bound_with_the_wrong_exponent_is_caught():
    bounds = select(
        fano_assouad.compute([[16, 16]], [4, 10, 16, 22], [16, 32])["lower_bounds"],
        construction="assouad",
        tuning="optimised",
    )
    assert v.bound_has_rate("", bounds, "rate").verdict == v.REPRODUCED
    assert (
        v.bound_has_rate(
            "", bounds.assign(bound=bounds["bound"] / bounds["samples"] ** 0.25), "rate"
        ).verdict
        == v.CONTRADICTED
    )


def test_a_mixture_that_is_easy_to_test_is_caught(monkeypatch):
    def verdict():
        return v.hard_to_test(cone_testing.variations(7, [64], 200)["mixtures"]).verdict

    assert verdict() == v.REPRODUCED
    build = cone_testing.MIXTURES["bump-mixture"]
    monkeypatch.setitem(
        cone_testing.MIXTURES, "bump-mixture", lambda *given: replace(build(*given), height=0.49)
    )
    assert verdict() == v.CONTRADICTED


def test_a_false_lemma_is_caught(monkeypatch, rng):
    def verdict():
        return v.inequality(
            lemma_checks.as_table(lemma_checks.deterministic_lemmas(rng, 50)), "Lemma A.11"
        ).verdict

    assert verdict() == v.CONSISTENT
    sound = inequalities.variation_norm
    monkeypatch.setattr(
        inequalities, "variation_norm", lambda vector: np.multiply(sound(vector), [1, 0.5])
    )
    assert verdict() == v.CONTRADICTED


def test_a_wrong_formula_changes_the_regime_tables(monkeypatch):
    assert (
        v.tables_match(rate_tables.derive()["regime_tables"], PRINTED_TABLES).verdict
        == v.REPRODUCED
    )
    monkeypatch.setattr(regimes, "PARAMETRIC", regimes.PERMUTATION)
    assert (
        v.tables_match(rate_tables.derive()["regime_tables"], PRINTED_TABLES).verdict
        == v.CONTRADICTED
    )


def test_exactly_these_statements_need_a_repair():
    table = estimator_checks.run(seed=7, cases=300)["checks"]
    verdicts = {subject: v.inequality(table, subject).verdict for subject in table["subject"]}
    assert set(verdicts.values()) == {v.CONSISTENT, v.REPAIRED}
    assert {subject for subject, verdict in verdicts.items() if verdict == v.REPAIRED} == {
        *("Lemma A.6", "Lemma A.8", "(A.13) on the hypercube", "Appendix B"),
        *("Proposition 3.3", "Corollary 3.1(a)", "Theorem 3.4"),
    }


def test_every_lemma_has_a_claim():
    assert {f"Lemma A.{number}" for number in range(1, 14)} <= set(CLAIMS)

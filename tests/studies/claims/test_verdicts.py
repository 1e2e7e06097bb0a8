"""Each kind of check gets something sound and something broken, and must tell them apart."""

import numpy as np
import pandas as pd
import pytest

from isoperm.bounds import rates, regimes
from isoperm.catalogue import FAMILIES, PRIORS, STUDY_METHODS
from isoperm.estimators.meta import meta_algorithm
from isoperm.estimators.rivals.baselines import borda
from isoperm.studies.claims import all_checks, on_limits
from isoperm.studies.claims import verdicts as v
from isoperm.studies.claims.controls import numerical
from isoperm.studies.claims.on_limits import PRINTED_TABLES
from isoperm.studies.claims.table1 import select
from isoperm.studies.experiments.instances import generate
from isoperm.studies.experiments.pair_error import top_pair_error
from isoperm.studies.experiments.simulation import estimate
from isoperm.studies.lower_bounds import fano_assouad, rate_tables
from isoperm.studies.lower_bounds.risks import risk_against_bounds, risk_against_rates
from isoperm.studies.slopes import fit_slope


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
        findings = (
            v.errors_fall("", ours, 1 / ours["n"]),
            v.beats(errors, "borda", "crl"),
            v.no_worse(ours, select(errors, estimator="crl")),
        )
        return [finding.verdict for finding in findings]

    assert set(verdicts()) <= {v.CONSISTENT, v.REPRODUCED}
    break_borda()
    assert verdicts() == [v.CONTRADICTED] * 2 + [v.NOT_VISIBLE]


def test_checks_in_the_sample_size_turn_on_a_broken_estimator(break_borda):
    def verdicts():
        points = [(16, 2**k) for k in range(10, 40, 4)]
        hard = measure(model("assouad", noise="gaussian"), {"borda": {}}, points)
        risks = risk_against_rates({"regimes": hard})["regime_risks"]
        errors = measure(model("additive"), {"borda": {}}, points)
        bounds = [rates.least_squares_upper(size, 16, 16) for size in errors["samples"]]
        tracking = v.tracks_rate(risks, risks["isotonic_rate"])
        return v.stays_within(errors, bounds).verdict, tracking.verdict

    assert verdicts() == (v.CONSISTENT, v.CONSISTENT)
    break_borda()
    assert verdicts() == (v.CONTRADICTED, v.CONTRADICTED)


def test_a_simulation_records_whether_the_residual_is_at_most_the_truth_s():
    methods = {"borda": {}, "tds": {}, "true-order": {}, "alternating": {}}
    fits = measure(model("noisy-sorting"), methods, [(100, 10_000)], replicates=3)
    assert fits.columns[-1] == "residual_at_most_truth"
    shares = fits.groupby("estimator")["residual_at_most_truth"].mean()
    assert shares[["borda", "true-order", "alternating"]].tolist() == [0, 1, 1]


def test_the_local_search_speaks_for_least_squares_only_where_it_fits():
    methods = {"alternating": {}, "borda": {}, "blind": {}}
    points = [(n, n * n) for n in (32, 64, 128)]
    fits = measure(model("noisy-sorting", sampling="per-cell"), methods, points, 3)

    def verdicts(frame):
        return [test.verdict for test in on_limits._alternation({"alternation": frame})]

    assert verdicts(fits) == [v.CONSISTENT, v.CONSISTENT]
    assert verdicts(fits.assign(error=fits["error"] * fits["n"] ** 1.5))[1] == v.CONTRADICTED
    assert verdicts(fits.assign(residual_at_most_truth=0)) == [v.NOT_VISIBLE]


def test_the_pair_s_error_ignores_where_the_other_rows_go():
    truth, true_order = np.array([[0.0, 0], [0.5, 0.5], [0.5, 1]]), np.arange(3)
    assert top_pair_error(truth, true_order, np.array([1, 2, 0])) == 0
    assert top_pair_error(truth, true_order, np.array([2, 0, 1])) == 0.125


def test_an_estimator_that_peeks_falls_below_the_bound():
    prior = model("fano", **{"class": "rows-permuted"})
    errors = measure(prior, {"borda": {}}, [(32, 1024)])

    def verdict(frame):
        risks = risk_against_bounds({"hard_instances": frame}, 7, {"m": prior}, [])
        return v.risks_above_bounds(risks["hard_risks"], ["fano"], 1).verdict

    assert verdict(errors) == v.REPRODUCED
    assert verdict(errors.assign(error=errors["error"] / 1e4)) == v.CONTRADICTED


def test_a_bound_with_the_wrong_exponent_is_caught():
    grid = {"shapes": [[16, 16]], "log2_samples": [4, 10, 16, 22], "sizes": [16, 32]}
    bounds = select(fano_assouad.assouad(**grid)["lower_bounds"], tuning="optimised")
    weak = bounds.assign(bound=bounds["bound"] / bounds["samples"] ** 0.25)
    assert v.bound_has_rate("", bounds, bounds["rate"]).verdict == v.REPRODUCED
    assert v.bound_has_rate("", weak, bounds["rate"]).verdict == v.CONTRADICTED
    assert v.exponents_match(pd.Series([-1.5]), pd.Series([-1.0])).verdict == v.CONTRADICTED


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


def test_exactly_these_statements_and_steps_need_a_repair_and_every_control_fails():
    table = all_checks.run(seed=7, cases=300)["checks"]
    verdicts = {subject: numerical(table, subject).verdict for subject in table["subject"]}
    assert set(verdicts.values()) == {v.CONSISTENT, v.REPAIRED}
    assert {subject for subject, verdict in verdicts.items() if verdict == v.REPAIRED} == {
        *("Lemma A.6", "Lemma A.8", "(A.13) on the hypercube", "The staircase's levels"),
        *("Proposition 3.3", "Corollary 3.1(a)", "Theorem 3.4", "Running time", "Appendix B"),
    }

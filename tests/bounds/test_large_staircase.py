import numpy as np
import pytest

from isoperm.bounds import large_staircase
from isoperm.bounds.large_staircase import (
    fine_staircase,
    low_staircase,
    paper_staircase,
    ratio_variance,
    variation,
)
from isoperm.bounds.mixtures import MIXTURES, Mixture, staircase_mixture
from isoperm.bounds.testing import Trials, error_of, substitute_ratio, variation_of
from isoperm.studies.lower_bounds.critical_radii import _batch_errors


@pytest.mark.parametrize("experiment", ["both-rows", "difference", "substitute"])
def test_the_normal_approximations_agree_with_the_exact_ratio(experiment, rng):
    mixture = staircase_mixture(1024, 1.0, "gaussian")
    trials = Trials.draw(mixture, 1.0, "gaussian", 1500, rng)
    exact = {
        "both-rows": trials.both_rows_ratio,
        "difference": trials.difference_ratio,
        "substitute": lambda: substitute_ratio(mixture, 1.0, 1500, rng),
    }[experiment]()
    approximate, _ = variation(paper_staircase(1024), experiment, 4000, rng)
    assert approximate == pytest.approx(variation_of(exact)[0], rel=0.08)


@pytest.mark.parametrize(
    ("build", "n", "experiment"),
    [(low_staircase, 1024, "difference"), (fine_staircase, 4096, "both-rows")],
)
def test_our_staircases_are_monotone_and_agree_with_the_exact_ratio(build, n, experiment, rng):
    ours = build(n)
    columns = np.arange(n).reshape(ours.stairs, ours.positions, ours.width)
    levels = np.linspace(*ours.levels, ours.stairs, endpoint=False)
    mixture = Mixture(np.repeat(levels, n // ours.stairs), columns[::2], ours.height, True)
    assert (np.diff(mixture.draw(50, rng)) >= 0).all()
    assert mixture.squared_radius == pytest.approx(ours.squared_radius)
    trials = Trials.draw(mixture, 1.0, "gaussian", 1500, rng)
    ratios = trials.difference_ratio() if experiment == "difference" else trials.both_rows_ratio()
    exact = variation_of(ratios)[0]
    assert variation(ours, experiment, 4000, rng)[0] == pytest.approx(exact, rel=0.08)


@pytest.mark.parametrize("experiment", ["difference", "equal-counts"])
def test_merging_runs_changes_nothing(experiment, rng, monkeypatch):
    staircase = paper_staircase(10**13)
    merged = ratio_variance(staircase, experiment, 2000, rng).mean()
    monkeypatch.setattr(large_staircase, "_LEAST_RUNS", 10**9)
    assert merged == pytest.approx(
        ratio_variance(staircase, experiment, 2000, rng).mean(), rel=0.15
    )


@pytest.mark.parametrize("delta", [1 / 4, 1 / 64])
def test_a_block_s_variance_tends_to_the_manual_s_formula(delta, rng):
    staircase = paper_staircase(10**36, delta)
    limit = np.mean([2 / 3 * d * level for d, level in staircase.signals("difference")])
    found = ratio_variance(staircase, "difference", 1500, rng).mean() / staircase.blocks
    assert found == pytest.approx(limit, rel=0.15)
    on_difference, on_level = large_staircase.information("difference", 0.5)
    assert 0 < on_difference < 0.5 and 0 < on_level < 2, "a difference tells less than both rows"


@pytest.mark.parametrize("name", ["bump-mixture", "staircase-mixture"])
def test_tests_drawn_from_totals_err_as_those_from_single_cells(name, rng):
    mixture = MIXTURES[name](256, 1.0, "gaussian", 1.0)
    trials = Trials.draw(mixture, 1.0, "gaussian", 5000, rng)
    statistics = trials.both_rows_ratio(), trials.sum_statistic(), trials.block_sum_statistic()
    from_totals = list(_batch_errors([mixture], 1000, rng)[0].values())
    assert from_totals == pytest.approx([error_of(values) for values in statistics], abs=0.025)

import pytest

from isoperm.bounds import large_staircase
from isoperm.bounds.mixtures import MIXTURES, staircase_mixture
from isoperm.bounds.testing import Trials, error_of, substitute_ratio, variation_of
from isoperm.studies.lower_bounds.critical_radii import _batch_errors


@pytest.mark.parametrize("experiment", large_staircase.EXPERIMENTS)
def test_the_normal_approximations_agree_with_the_exact_ratio(experiment, rng):
    mixture = staircase_mixture(1024, 1.0, "gaussian")
    trials = Trials.draw(mixture, 1.0, "gaussian", 1500, rng)
    exact = {
        "both-rows": trials.both_rows_ratio,
        "difference": trials.difference_ratio,
        "substitute": lambda: substitute_ratio(mixture, 1.0, 1500, rng),
    }[experiment]()
    approximate, _ = large_staircase.variation(1024, experiment, 4000, rng)
    assert approximate == pytest.approx(variation_of(exact)[0], rel=0.08)


def test_only_a_leak_of_the_level_makes_the_staircase_easy(rng):
    both, substitute = (
        large_staircase.variation(10**14, experiment, 200, rng)[0]
        for experiment in ("both-rows", "substitute")
    )
    assert substitute < 0.2 < 0.45 < both
    on_difference, on_level = large_staircase.information("difference", 0.5)
    assert 0 < on_difference < 0.5 and 0 < on_level < 2, "a difference tells less than both rows"


@pytest.mark.parametrize("name", ["bump-mixture", "staircase-mixture"])
def test_tests_drawn_from_totals_err_as_those_from_single_cells(name, rng):
    mixture = MIXTURES[name](256, 1.0, "gaussian", 1.0)
    trials = Trials.draw(mixture, 1.0, "gaussian", 5000, rng)
    statistics = trials.both_rows_ratio(), trials.sum_statistic(), trials.block_sum_statistic()
    from_totals = list(_batch_errors(mixture, 1000, rng).values())
    assert from_totals == pytest.approx([error_of(values) for values in statistics], abs=0.025)

import numpy as np
import pytest
from scipy.stats import binomtest

from isoperm import Observations, fit
from isoperm.ranking.intervals import differences
from isoperm.studies.experiments import coverage


def limits(ranking):
    return ranking.sort_values("name")[["score_low", "score_high"]].to_numpy().T


@pytest.mark.parametrize("most_paired", [1, 1500])
@pytest.mark.parametrize(
    ("case", "widest"),
    [
        (("responses", "max", "uniform", 5), 0.15),
        (("responses", "logistic", "weak-link", 1), 0.8),
        (("comparisons", "logistic", "complete", 1), 0.26),
        (("comparisons", "near-ties", "swiss", 0.2), 0.7),
        (("comparisons", "noisy-sorting", "arena", 1), 0.25),
    ],
)
def test_intervals_hold_the_true_scores(case, widest, most_paired, rng, monkeypatch):
    monkeypatch.setattr(differences, "MOST_PAIRED", most_paired)
    covered, widths = [], []
    for _ in range(5):
        sample, _, scores = coverage.sample(case, 40, rng)
        low, high = limits(fit(sample, "logistic").ranking)
        covered.append((low <= scores) & (scores <= high))
        widths.append(high - low)
    assert np.mean(covered) > 0.91 and np.mean(widths) < widest


def test_two_players_get_about_wilson_s_interval():
    games = Observations.from_comparisons(["a"] * 200, ["b"] * 200, [1] * 140 + [0] * 60)
    wilson = binomtest(140, 200).proportion_ci(method="wilson")
    np.testing.assert_allclose(limits(fit(games).ranking)[:, 0], wilson, atol=0.005)


def test_a_perfect_record_leaves_doubt_below_only(rng):
    marks = 1.0 * (rng.random((100, 20)) < np.linspace(0.05, 1, 100)[:, None])
    low, high = limits(fit(Observations.from_matrix(marks)).ranking)[:, -1]
    assert 0.8 < low < 0.89 and high > 0.995


def test_real_outcomes_get_the_normal_interval_in_their_units(rng):
    marks = 500 + 30 * rng.normal(size=(40, 1)) + 10 * rng.normal(size=(40, 100))
    result = fit(Observations.from_matrix(marks), "logistic")
    for ranking, count, axis in ((result.ranking, 100, 1), (result.column_ranking, 40, 0)):
        low, high = limits(ranking)
        assert np.mean(high - low) == pytest.approx(2 * 1.96 * 10 / count**0.5, rel=0.1)
        np.testing.assert_allclose((low + high) / 2, marks.mean(axis=axis), atol=1)


@pytest.mark.parametrize("method", ["refined", "borda", "tds", "usvt"])
def test_an_interval_holds_the_method_s_score_and_lies_in_the_simultaneous_one(method, rng):
    result = fit(coverage.sample(("responses", "logistic", "matched", 1), 20, rng)[0], method)
    each, every = result.ranking, result.simultaneous_ranking
    nested = [every["score_low"], each["score_low"], each["score"], each["score_high"]]
    assert (np.diff([*nested, every["score_high"]], axis=0) >= 0).all()
    assert (every["score_high"] - every["score_low"]).sum() > 1.2 * np.ptp(limits(each), 0).sum()


@pytest.mark.filterwarnings("ignore:.*(never met|no observations)")
def test_opponents_in_another_group_may_go_either_way():
    left, right = list("ac") * 500 + ["e"], list("bd") * 500 + ["a"]
    games = Observations.from_comparisons(left, right, [0.5] * 1000 + [np.nan])
    low, high = limits(fit(games).ranking)
    np.testing.assert_allclose([low, high], [[1 / 6] * 4 + [0], [5 / 6] * 4 + [1]], atol=0.02)

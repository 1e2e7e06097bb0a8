import numpy as np

from isoperm.studies.experiments import coverage, model_check


def test_the_winner_of_a_ladder_s_game_moves_up(rng):
    n, rounds = 6, 40
    sure = np.tril(np.ones((n, n)), -1)
    counts, wins = coverage._ladder(sure, rng, rounds=rounds)
    assert (wins == counts * sure).all() and wins.sum() == rounds * (n - 1) / 2
    # After n rounds the ladder is sorted, and only true neighbours meet.
    assert (np.diagonal(counts, 1) >= (rounds - n) / 2).all()


def test_the_known_failures_include_the_ladder():
    table = coverage.failures(seed=3, replicates=2)["coverage_failures"].set_index("family")
    assert table.loc["equal-players", "coverage"] < 0.7 < table.loc["two-tied-tiers", "coverage"]


def test_the_study_of_the_check_finds_clear_faults_and_few_false_alarms():
    table = model_check.measure(seed=3, replicates=1)["model_check"].set_index("data")
    assert table.query("fault == 'none'")["flagged"].mean() < 0.2
    assert table.loc[["1000 students, 2 choices", "50 games a pair"], "flagged"].all()

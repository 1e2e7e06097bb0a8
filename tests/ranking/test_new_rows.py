import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from isoperm import Observations, fit
from isoperm.catalogue import METHODS
from isoperm.ranking import new_rows
from isoperm.ranking.request import Request

from naive import ROOT

DATA = Path(os.environ.get("ISOPERM_DATA", ROOT / "results" / "downloads")).absolute()


@pytest.fixture
def exam(rng):
    chances = expit(1.5 * rng.normal(size=(60, 1)) + np.linspace(-1, 1, 25))
    return pd.DataFrame(1.0 * (rng.random(chances.shape) < chances)).add_prefix("q")


def scores(table):
    return table.set_index("name")["score"].sort_index()


def beside_a_refit(marks, method="refined"):
    """The scores of every fifth row: as new rows, and in a fit to all."""
    held = marks[::5]
    result = fit(Observations.from_matrix(marks.drop(held.index)), method)
    refit = fit(Observations.from_matrix(marks), method).ranking
    return scores(result.score(Observations.from_matrix(held))), scores(refit)[held.index]


@pytest.mark.parametrize("method", sorted({*METHODS} - {"least-squares"}))
def test_new_rows_score_as_they_would_in_a_refit(method, exam):
    new, refit = beside_a_refit(exam, method)
    shuffles = method in ("crl", "multiscale")  # so two refits would differ too
    assert new.corr(refit) > (0.8 if shuffles else 0.95)
    assert (new - refit).abs().mean() < (0.12 if shuffles else 0.06)


@pytest.mark.parametrize(("unit", "zero"), [(1, 3), (-1e6, 1e9), (0.2, 0.4)])
def test_measurements_are_scored_in_their_units(unit, zero, rng):
    marks = rng.random((60, 1)) + rng.random(10) / 2 + rng.normal(size=(60, 10)) / 20
    new, refit = beside_a_refit(pd.DataFrame(zero + unit * marks))
    np.testing.assert_allclose(new, refit, rtol=0, atol=0.07 * abs(unit))


@pytest.mark.parametrize("method", ["refined", "tds"])
def test_a_fifth_of_the_fraction_exam_is_ranked_as_by_a_refit(method):
    if not (file := DATA / "fraction/fractionsdata.txt").exists():
        pytest.skip("the fraction exam is not here; set ISOPERM_DATA to a folder that has it")
    new, refit = beside_a_refit(pd.DataFrame(np.loadtxt(file)), method)
    assert new.corr(refit, method="spearman") >= 0.98


def test_columns_go_by_label_and_rows_by_themselves(exam, monkeypatch):
    result = fit(Observations.from_matrix(exam))
    monkeypatch.delattr(Request, "run")
    expected = scores(result.score(Observations.from_matrix(exam)))
    monkeypatch.setattr(new_rows, "_AT_A_TIME", 7)
    some = result.score(Observations.from_matrix(exam.iloc[40::-2, ::-1]))
    np.testing.assert_allclose(scores(some), expected[:41:2])


def test_a_new_row_can_beat_all_and_few_answers_say_little(rng):
    marks = 1.0 * (rng.random((5, 400)) < np.linspace(0.3, 0.6, 5)[:, None])
    new = pd.DataFrame(np.nan, ["best", "brief", "absent"], range(400))
    new.loc["best"], new.loc["brief", 0] = 1.0 * (rng.random(400) < 0.85), 1
    table = fit(Observations.from_matrix(marks)).score(Observations.from_matrix(new))
    assert table["name"].tolist() == list(new.index) and table["rank"].tolist() == [1, 2, 3]
    assert table["score"][0] == pytest.approx(table["mean"][0], abs=0.04)
    assert table["score"][1] < 0.7 and np.isnan(table["score"][2])


def test_new_players_are_scored_against_the_fitted_ones():
    result = fit(Observations.from_comparisons(list("aab"), list("bcc"), [0.7, 0.9, 0.7], [50] * 3))
    games = Observations.from_comparisons(list("xcb"), list("ayc"), [0.8, 0.8, 1], [50] * 3)
    table = result.score(games)
    assert table["name"].tolist() == ["x", "y"]
    assert table["score"][0] > result.ranking["score"].max()
    assert table["score"][1] < result.ranking["score"].min()
    with pytest.raises(ValueError, match="neither 'x' nor 'y'"):
        result.score(Observations.from_comparisons(["x"], ["y"], [1]))
    with pytest.raises(ValueError, match="none to score"):
        result.score(Observations.from_comparisons(["a"], ["b"], [1]))


@pytest.mark.parametrize(
    ("new", "error", "message"),
    [
        (Observations.from_records(["s", "s"], ["q1", "z"], [1, 0]), ValueError, "column.*'z'"),
        (Observations.from_records(["s"], ["q1"], [70]), ValueError, "between 0 and 1"),
        (Observations.from_comparisons(["s"], ["q1"], [1]), ValueError, "not of comparisons"),
        ([[1, 0]], TypeError, "takes Observations"),
    ],
)
def test_what_cannot_be_scored_is_refused(new, error, message, exam):
    with pytest.raises(error, match=message):
        fit(Observations.from_matrix(exam), "borda").score(new)

import os
import threading
import time
import warnings
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import isoperm
from isoperm.research import processes

from checkouts import Checkout
from naive import needs_r
from parsed_rules import project

IN_R = """guess <- function(means, counts, rng, h, rounds) {
  list(order(rowMeans(means, na.rm = TRUE) + h * runif(nrow(means))), order(colSums(counts)))
}"""
FAMILY = """import numpy as np
def matrix(shape, rng, power):
    return np.outer(*(np.sort(rng.random(side)) for side in shape)) ** power
"""
MINE = {"method": "mine.R:guess", "options": {"rounds": [1, 2]}, "grid": {"h": [0.2, 0.6]}}
OWN_FAMILY = {"family": "family.py:matrix", "options": {"power": 0.5}}
OWN = {"sizes": [8, 12], "replicates": 3, "curves": {"own": ["borda", "mine", "sorts"]}}
SORTS = {"method": "tds", "grid": {"threshold": ["calibrated", "printed"], "split": [False, True]}}
CONFIG = {
    "seed": 5,
    "models": {"own": OWN_FAMILY | {"rate": 2}},
    "estimators": {"mine": MINE, "sorts": SORTS},
    "experiments": {"own": OWN | {"metrics": ["max_row_error"]}},
}


@pytest.fixture(autouse=True)
def use_processes(monkeypatch):
    def use(count):
        monkeypatch.setattr(processes, "_process_count", lambda draws: count)

    use(1)
    return use


def level(means, counts, rng, h=0.5):
    return np.full(means.shape, h)


def flat(shape, rng):
    return np.full(shape, 0.5)


@pytest.fixture
def study():
    estimators = {"Borda": "borda", "mine": {"method": level, "grid": {"h": [0.6, 0.7, 0.8]}}}
    return isoperm.sweep(estimators, flat, [8, 16], rates=[1, 3], replicates=3)


def test_there_is_a_line_for_each_fit_and_the_grid_reaches_the_estimator(study):
    runs = study.runs
    where = ["n", "n_columns", "samples", "rate", "replicate"]
    assert list(runs) == ["estimator", "h", *where, "error", "seconds"] and len(runs) == 48
    assert set(runs["samples"]) == {64, 192, 256, 768} and (runs["seconds"] > 0).all()
    mine = runs.query("estimator == 'mine'")
    assert np.allclose(mine["error"], (mine["h"] - 0.5) ** 2)


def test_the_summary_has_the_numbers_of_compare():
    arguments = {"replicates": 4, "seed": 3}
    compared = isoperm.compare(["crl", "tds-authors", level], "chain / 2", 16, "tall", **arguments)
    swept = isoperm.sweep(["crl", "tds-authors", level], "chain / 2", [16], "tall", **arguments)
    pd.testing.assert_frame_equal(
        swept.summary.rename(columns={"mean": "error"})[[*compared]], compared
    )
    assert swept.slopes.empty


def test_each_ratio_is_to_the_first_estimator_at_that_size_and_rate():
    crl = {"method": "crl", "grid": {"window": [2, 0.5]}}
    study = isoperm.sweep(
        [crl, "borda"], "max", [12, 8], rates=[3, 1], replicates=3, metrics=["max_row_error"]
    )
    first = study.summary.groupby(["n", "rate", "metric"])["mean"].transform("first")
    assert np.allclose(study.summary["ratio"], study.summary["mean"] / first)
    assert (study.summary.query("window == 2")["ratio"] == 1).all()


def test_slopes_are_against_n_at_each_rate_and_against_samples_at_each_size():
    def off_by_a_power(means, counts, rng):
        return np.full(means.shape, 0.5 + (counts.sum() * len(means)) ** -0.25)

    setting = {"sampling": "per-cell"}
    study = isoperm.sweep([off_by_a_power], flat, [8, 16], setting, rates=[1, 4], replicates=2)
    assert study.slopes["against"].tolist() == ["n", "n", "samples", "samples"]
    assert study.slopes["slope"].tolist() == pytest.approx([-1.5, -1.5, -0.5, -0.5])


def test_a_plot_is_in_the_user_s_style_and_on_the_user_s_axes(study):
    with mpl.rc_context({"axes.prop_cycle": mpl.cycler(color=["red", "blue"])}):
        tuning, sizes, samples = Figure().subplots(3)
        assert study.plot("h", tuning) is tuning
    assert [line.get_color() for line in tuning.lines] == ["red", "blue"]
    assert np.allclose(tuning.lines[1].get_xydata(), [[0.6, 0.01], [0.7, 0.04], [0.8, 0.09]])
    labels = study.plot("n", sizes).get_legend_handles_labels()[1]
    assert [text.partition(":")[0] for text in labels[:2]] == ["Borda", "mine, h = 0.6"]
    assert len({line.get_color() for line in sizes.lines}) == 4
    assert list(study.plot("samples", samples).lines[0].get_xdata()) == [256, 768]
    with pytest.raises(ValueError, match="one of n, samples, h"):
        study.plot("N")


def test_the_table_has_each_point_of_the_grid_and_its_paired_ratio(study):
    table = study.latex()
    assert table.count("mine, h = 0.7 &") == 4 and table.count("paired ratio to Borda") == 2


def test_a_list_or_an_array_under_options_is_one_value():
    def guess(means, counts, rng, parts, weights):
        return np.full(means.shape, weights @ parts)

    entry = {"method": guess, "options": {"parts": [0.25, 0.5], "weights": np.ones(2)}}
    assert isoperm.sweep([entry], flat, [4], replicates=2).runs["error"].tolist() == [1 / 16] * 2


def test_workers_run_a_local_function_and_change_no_error(use_processes, tmp_path, capsys):
    def guess(means, counts, rng):
        (tmp_path / str(os.getpid())).touch()
        warnings.warn(f"only {counts.sum()} outcomes", stacklevel=1)
        return rng.random(means.shape)

    runs = []
    for count in (2, 1):
        use_processes(count)
        with pytest.warns(UserWarning, match=r"guess: only \d+ outcomes \(6 times\)") as shown:
            runs.append(isoperm.sweep([guess, "refined"], "random", [8, 12], replicates=3).runs)
        assert len(shown) == 1 and "12 of 12 fits" in capsys.readouterr().err
        assert (tmp_path / str(os.getpid())).exists() == (count == 1)
    assert runs[0]["error"].equals(runs[1]["error"])


def test_a_function_that_cannot_be_sent_runs_here(use_processes):
    lock = threading.Lock()
    use_processes(2)
    with pytest.warns(UserWarning, match="runs on one processor"):
        study = isoperm.sweep([lambda means, counts, rng: counts * lock.locked()], flat, [4])
    assert set(study.runs["error"]) == {0.25}


@pytest.mark.parametrize("count", [1, 2])
def test_a_failure_gives_the_call_that_draws_its_sample(use_processes, count):
    def family(shape, rng, top):
        return np.full(shape, top * rng.random())

    given = {"family": family, "options": {"top": 0.9}}
    setting = {"class": "rows-permuted", "noise": "gaussian"}
    fatal = isoperm.generate(given, 8, setting, seed=(4, 2)).observations.dense()

    def guess(means, counts, rng, h):
        if h == 2 and np.allclose(np.nansum(means * counts), fatal[1].sum()):
            raise KeyError("boom")
        return counts

    use_processes(count)
    with pytest.raises(RuntimeError, match="mine, h = 2 failed at 8 x 8, N = 64, replicate 2") as e:
        isoperm.sweep(
            {"mine": {"method": guess, "grid": {"h": [1, 2]}}}, given, [8], setting, seed=4
        )
    again = eval(str(e.value).partition("That sample is ")[2])
    assert np.array_equal(again.observations.dense(), fatal)


def test_a_time_limit_ends_a_fit():
    slow = {"method": lambda *_: time.sleep(60), "time_limit": 0.05}
    with pytest.raises(RuntimeError, match="took over"):
        isoperm.sweep([slow], flat, [4])


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"estimators": []}, "estimators is empty"),
        ({"estimators": "borda"}, "must be a list"),
        ({"estimators": ["bord"]}, "one of refined, tds"),
        ({"estimators": [{"metod": level}]}, "needs the key method, and may have options, grid"),
        ({"estimators": [{"method": level, "grid": {}}]}, "the grid is empty"),
        ({"estimators": [{"method": level, "grid": {"h": []}}]}, "a list of values for 'h'"),
        ({"estimators": [{"method": level, "grid": {"h": 0.2}}]}, "a list of values for 'h'"),
        ({"estimators": [{"method": level, "grid": {"h": [1, 1]}}]}, "a value twice"),
        ({"estimators": [{"method": level, "grid": {"n": [1]}}]}, "another name"),
        ({"estimators": [{"method": level, "grid": {"k": [1]}}]}, "its options are h"),
        ({"estimators": [{"method": "crl", "options": {"k": 1}}]}, "its options are window"),
        ({"estimators": [{"method": "tds", "grid": {"ties": ["no"]}}]}, "one of random, row-sum"),
        ({"estimators": [{"method": level, "label": 3}]}, "a label is text"),
        ({"estimators": ["least-squares"]}, "20,000 orders"),
        ({"family": "none"}, "one of noisy-sorting"),
        ({"family": {"family": "bands", "options": {"k": 1}}}, "its options are count"),
        ({"family": {"family": "bump-mixture", "options": {"delta": 2}}}, "leaves"),
        ({"sizes": 8}, "sizes must be a list"),
        ({"sizes": [8, 8]}, "twice"),
        ({"sizes": [8, 10**6]}, "above the limit"),
        ({"sizes": [8, (8, 4)], "setting": "sst"}, "square"),
        ({"rates": [0]}, "positive"),
        ({"metrics": ["rmse"]}, "one of error, max_row_error"),
        ({"replicates": 1}, "at least 2"),
    ],
)
def test_a_bad_argument_is_refused_before_any_fit(changes, message, capsys):
    with pytest.raises((TypeError, ValueError), match=message):
        isoperm.sweep(**{"estimators": ["borda"], "family": "additive", "sizes": [8]} | changes)
    assert "fits" not in capsys.readouterr().err


@pytest.fixture
def own_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.R").write_text(IN_R)
    Path("family.py").write_text(FAMILY)


@needs_r
@pytest.mark.workflow
def test_the_workflow_gives_the_same_numbers(tmp_path, own_files, use_processes):
    (checkout := Checkout(tmp_path)).configure(**CONFIG)
    checkout.run("own", cores=1)
    use_processes(2)
    estimators = {"borda": "borda", "mine": MINE, "sorts": SORTS}
    study = isoperm.sweep(
        estimators, OWN_FAMILY, [8, 12], rates=[2], replicates=3, metrics=["max_row_error"], seed=5
    )
    for stem, frame in {"": study.runs, "_table": study.summary, "_slopes": study.slopes}.items():
        published = pd.read_csv(f"figures/own{stem}.csv")
        shared = [column for column in frame if column in published]
        assert {"h", "threshold", "split"} < {*shared} and {"error", "ratio", "low"} & {*shared}
        ours, theirs = (
            one[shared].sort_values(shared, ignore_index=True) for one in (frame, published)
        )
        pd.testing.assert_frame_equal(ours, theirs, check_dtype=False, rtol=1e-5)


@needs_r
@pytest.mark.workflow
def test_an_edit_to_a_user_s_estimator_reruns_no_rival(tmp_path, own_files):
    before = {job.key for job in project(CONFIG, folder=tmp_path).jobs()}
    Path("mine.R").write_text(IN_R.replace("runif", "rnorm"))
    jobs = [job for job in project(CONFIG, folder=tmp_path).jobs() if job.key not in before]
    rerun = [job.arguments.get("estimators") for job in jobs if job.rule in ("data", "estimate")]
    assert [list(estimators["own"]) for estimators in rerun] == [["mine"], ["mine"]]

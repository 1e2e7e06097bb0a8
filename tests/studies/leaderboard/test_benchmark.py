import runpy
import signal
from collections import ChainMap

import numpy as np
import pandas as pd
import pytest

import isoperm
from isoperm.pipeline.config.checks import ConfigError
from isoperm.pipeline.keys import plugins
from isoperm.studies.experiments.instances import Instance
from isoperm.studies.experiments.simulation import fitted
from isoperm.studies.leaderboard import benchmarking, published, standings

from naive import ROOT
from parsed_rules import project


def borda(means, counts, rng, sign=1):
    sums = np.rint(np.nan_to_num(means) * counts)
    orders = []
    for axis in (1, 0):
        seen = counts.sum(axis=axis)
        own = np.where(seen, sums.sum(axis=axis) / np.maximum(seen, 1), sums.sum() / counts.sum())
        orders.append(np.argsort(sign * own, kind="stable"))
    return orders


def test_a_hand_coded_borda_gets_the_published_numbers(capsys):
    scores = isoperm.benchmark(borda, sizes=[128], sign=1)
    own, theirs = (
        scores[scores["estimator"] == name].reset_index(drop=True)
        for name in ("borda", "borda (published)")
    )
    columns = ["n", "samples", "family", "error", "standard_error"]
    pd.testing.assert_frame_equal(own[columns], theirs[columns], rtol=1e-3)
    assert own["samples"].tolist() == [128**2 // 16, 128**2, 128**3] and not own["published"].any()
    assert scores["estimator"].nunique() == 9 and (scores["error"] > scores["floor"]).all()
    assert "(3 of 3)" in capsys.readouterr().err


def test_the_shipped_data_are_the_published_ones():
    for path, text in runpy.run_path(ROOT / "scripts/ship_leaderboard.py")["shipped"]().items():
        assert path.read_text(encoding="utf-8") == text, "run scripts/ship_leaderboard.py"


@pytest.mark.parametrize(
    ("function", "sizes", "error", "message"),
    [
        ("borda", None, TypeError, "takes a function"),
        (borda, 128, TypeError, "must be a list"),
        (borda, [], ValueError, "published ones"),
        (borda, [100], ValueError, r"\[128, 256, 512, 1024\]"),
        (lambda means, counts, rng: means, [128], ValueError, "NaN"),
        (lambda means, counts, rng: counts + 1e200, [128], ValueError, r"1e\+200"),
    ],
)
def test_a_wrong_call_or_result_is_an_ordinary_error(function, sizes, error, message):
    with pytest.raises(error, match=message):
        isoperm.benchmark(function, sizes=sizes)


def test_a_large_size_brings_the_screening_before_it():
    points = [[n, n * n] for n in (128, 256, 512, 1024)]
    assert benchmarking._needed(points, [1024]) == points[1:]
    assert benchmarking._needed(points, [128]) == points[:1]


def test_an_entrant_far_below_the_floor_is_flagged_and_listed_last(capsys):
    errors, floors = (pd.read_csv(path) for path in (published.ERRORS, published.FLOORS))
    assert not standings.below_the_floor(errors, floors)
    cheat = (
        errors.query("estimator == 'refined'").eval("error = error / 10").assign(estimator="cheat")
    )
    inputs = ChainMap({"finalists": cheat}, {"floor": floors})
    costs = {"cheat": "", "borda": ""}
    table = standings.rank(inputs, [published.ERRORS], [128, 256], costs, ["borda"])[
        "leaderboard_table"
    ]
    assert table["estimator"].tolist() == ["borda", "cheat"] and table["warning"].any()
    assert "warning: cheat is far below the floor" in capsys.readouterr().out


def test_an_entrant_that_hangs_is_stopped_at_its_time_limit(tmp_path, monkeypatch):
    (tmp_path / "slow.py").write_text("def guess(means, counts, rng):\n    while True: pass\n")
    entry = {"method": f"{tmp_path}/slow.py:guess", "time_limit": 0.2}
    rules = project({"estimators": {"slow": entry}, "leaderboard": {"estimators": ["slow"]}})
    (job, *_) = (job for job in rules.jobs() if job.rule == "envelope")
    monkeypatch.setattr(plugins, "load", lambda _: runpy.run_path(tmp_path / "slow.py")["guess"])
    instance = Instance(1, "m", job.arguments["catalogue"]["max"], (4, 4), 9, 0)
    truth = instance.truth()
    with pytest.raises(SystemExit, match=r"slow\.py:guess failed: .*over 0.2 s.*time_limit"):
        fitted(job.arguments["estimators"]["slow"], instance, instance.observe(truth), truth)
    assert signal.getitimer(signal.ITIMER_REAL)[0] == 0


def test_the_config_can_take_the_published_entrants_and_computes_only_the_changed():
    board = {"published": True, "sizes": [128, 256], "estimators": ["borda", "crl"]}
    rules = project({"leaderboard": board, "estimators": {"crl": {"options": {"window": 2}}}})
    jobs = {job.rule: job for job in rules.jobs()}
    computed = [job.arguments["estimators"] for job in rules.jobs() if job.rule == "envelope"]
    assert {name for names in computed for name in names} == {"crl"}
    assert len(jobs["standings"].arguments["published"]) == 7
    assert list(jobs["standings"].files) == [str(published.ERRORS)]
    with pytest.raises(ConfigError, match=r"leaderboard\.published: .*another seed and sizes"):
        project({"seed": 1, "leaderboard": board | {"sizes": [100, 200]}})

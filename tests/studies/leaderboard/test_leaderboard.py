from collections import ChainMap

import numpy as np
import pandas as pd
import pytest

import isoperm
from isoperm.pipeline.config import costs, leaderboard, searches
from isoperm.pipeline.config.checks import ConfigError
from isoperm.pipeline.config.entries import family_of, methods
from isoperm.studies.leaderboard import standings, worst_case
from isoperm.studies.leaderboard.envelope import envelope, joined, worst_means
from isoperm.studies.leaderboard.search import measure, screen
from isoperm.studies.leaderboard.sweeps import BOTH_ERRORS, matrices
from isoperm.studies.slopes import local_slopes

from naive import ROOT
from parsed_rules import project

CATALOGUE = {
    "flat": family_of({"family": "noisy-sorting", "options": {"gap": 0}}),
    "step": family_of({"family": "noisy-sorting", "scales": 2}),
    "van-trees": family_of({"family": "van-trees"}),
}
SEARCHED = {"setting": {}, "catalogue": {name: vars(one) for name, one in CATALOGUE.items()}}


def published(name):
    return pd.read_csv(ROOT / "paper_figures" / name)


def finalists(*names):
    design = {"seed": 5, **SEARCHED, "finalists": 1, "replicates": 3}
    return measure(points=[[48, 48**2]], estimators=methods(*names), **design)["finalists"]


def test_smaller_amplitudes_join_as_the_data_grow():
    assert list(dict(matrices(CATALOGUE, 1))) == ["flat", "step", "step / 2", "van-trees"]
    assert dict(matrices(CATALOGUE, 16))["step / 8"].scale == 1 / 8


def test_the_worst_matrix_is_found_and_measured_on_other_samples():
    found = finalists("blind")
    assert set(found["family"]) == {"step", "van-trees"} and set(found["replicate"]) == {1, 2, 3}
    assert envelope(found)["family"].tolist() == ["step"] * 3
    assert envelope(found)["error"].mean() == pytest.approx(0.16, rel=0.15)


def test_a_shortlist_carries_the_worst_to_the_large_sizes():
    design = {"seed": 5, **SEARCHED, "finalists": 3, "replicates": 1, "shortlist": 1}
    points = [[n, n * n] for n in (48, 512)]
    found = measure(points=points, estimators=methods("blind"), **design)["finalists"]
    assert found.groupby("n")["family"].agg(set).tolist() == [
        {"step", "step / 2", "van-trees"},
        {"step", "van-trees"},
    ]


@pytest.mark.parametrize("seconds", [0.1, 0.2])
@pytest.mark.parametrize("shortlist", [None, 2])
def test_a_search_that_is_cut_into_jobs_has_the_same_numbers(seconds, shortlist, monkeypatch):
    monkeypatch.setattr(searches, "job_seconds", lambda total: seconds)
    board = {"matrices": SEARCHED["catalogue"], "finalists": 1, "replicates": 3}
    design = {"seed": 5, **SEARCHED, "finalists": 1, "replicates": 3}
    design["estimators"] = methods("borda")
    sweep = searches.Sweep([[n, 2000] for n in (24, 48, 512, 520)], shortlist)
    jobs, screened = searches.Workload(board, ["borda"]).jobs({"sizes": sweep}), {}

    def run(function, job):
        inputs = ChainMap(*(screened[name] for name in job.after))
        return function(inputs=inputs, **job.arguments, **design)

    for name, job in jobs.screening.items():
        screened[name] = run(screen, job)
    parts = [run(measure, job)["finalists"] for job in jobs.envelope.values()]
    assert len(screened) > 1 < len(parts)
    assert any(job.after for job in jobs.screening.values()) == bool(shortlist)
    cut, whole = (
        errors.sort_values(["n", "family", "replicate"], ignore_index=True)
        for errors in (joined(parts), measure(**sweep._asdict(), **design)["finalists"])
    )
    pd.testing.assert_frame_equal(cut, whole, check_exact=True)


@pytest.mark.workflow
def test_no_job_of_the_default_or_the_full_study_is_long():
    for config, longest in (
        (leaderboard.default_config(), costs.SHORT_SECONDS),
        (project(configfiles=[ROOT / "config/full.yaml"]).config, costs.LONG_SECONDS),
    ):
        for name in config["leaderboard"]["estimators"]:
            jobs = leaderboard.jobs(config, name)
            cut = [*jobs.screening.values(), *jobs.envelope.values()]
            assert max(job.seconds for job in cut) <= longest


@pytest.mark.parametrize(
    ("changes", "jobs"), [({}, 1), ({"n": 512, "log2_samples": [8]}, 4), ({"sizes": [512, 513]}, 4)]
)
def test_sweeps_share_a_job_unless_one_s_shortlist_would_reach_the_next(changes, jobs):
    config = leaderboard.default_config()
    config = config | {"leaderboard": config["leaderboard"] | changes}
    assert len(leaderboard.jobs(config, "borda").envelope) == jobs


def test_an_estimator_s_numbers_do_not_depend_on_its_company():
    together = finalists("crl", "borda").query("estimator == 'borda'").reset_index(drop=True)
    pd.testing.assert_frame_equal(together, finalists("borda"))


@pytest.mark.parametrize("name", ["thurstone", "outward-diagonals", "two-rows"])
@pytest.mark.parametrize("shape", [(2, 2), (30, 30), (9, 70), (70, 9)])
def test_the_other_papers_families_are_in_the_class(name, shape):
    matrix = isoperm.generate(name, shape).matrix  # which refuses any other
    assert matrix.shape == shape and np.ptp(matrix) > 0


def test_local_slopes_follow_a_bend():
    n = np.array([100, 141, 200, 283, 400, 800])
    errors = np.where(n <= 200, n**-0.5, 200**0.5 / n)
    frame = pd.DataFrame({"model": "m", "estimator": "e", "n": n, "error": errors})
    slopes = local_slopes({"a": frame}, ["a"])["local_slopes"].set_index("first")
    assert slopes["last"].tolist() == [200, 283, 400, 800, 800]
    assert slopes.loc[[100, 200, 400], "slope"].tolist() == pytest.approx([-0.5, -1, -1])


def test_no_published_estimator_is_below_the_floor_on_its_prior():
    lines = published("leaderboard_envelopes.csv")
    assert (lines["on_prior"] + 3 * lines["on_prior_standard_error"] > lines["floor"]).all()
    assert (lines["error"] >= lines["on_prior"]).all()
    last = lines.query("n == 1024").iloc[0]
    assert 1024 * (last["floor"] - 3 * last["floor_standard_error"]) > 0.78


def test_table_1_rejects_a_blind_order_and_borda_where_the_paper_beats_it():
    cells = published("table1.csv").query("cell == 'algorithm'")
    assert (cells["blind_test"] == "fails").all() and len(cells) == 4
    assert (cells.loc[cells["paper"] < -0.5, "borda_test"] == "fails").all()


def test_the_search_for_r_leaves_that_for_f_as_it_is():
    design = leaderboard.design(leaderboard.default_config(), leaderboard.Setting())
    design |= {"points": [[16, 256]], "estimators": methods("borda", "usvt"), "finalists": 1}
    alone = worst_means(measure(**design)["finalists"])
    both = worst_means(measure(**design, metrics=BOTH_ERRORS)["finalists"])
    both, alone = (one.sort_values("estimator", ignore_index=True) for one in (both, alone))
    pd.testing.assert_frame_equal(both[alone.columns], alone)
    assert (both["family"] != both["max_row_family"]).any()


def test_every_published_setting_has_both_errors_above_its_floor_if_it_has_one():
    lines = published("leaderboard_settings.csv")
    assert lines.groupby("setting")["n"].agg(set).tolist() == [{128, 256, 512}] * 6
    assert (lines["max_row_error"] > 0).all() and not (lines["error"] <= lines["floor"]).any()
    assert set(lines.loc[lines["floor"].isna(), "setting"]) == {"sst"}


def test_the_ratio_to_the_best_rival_has_its_allowance():
    errors = pd.DataFrame({"estimator": ["refined", "a", "b"] * 2, "error": [4, 1, 9, 0, 0, 5.0]})
    errors = errors.assign(family=[*"xxxyyy"], n=100, samples=10)
    assert worst_case.ratios(errors).to_dict() == {"x": 2, "y": 0}


def test_an_estimator_far_below_the_floor_is_flagged_and_listed_last(capsys):
    file = ROOT / "paper_figures/leaderboard.csv"
    errors, lines = pd.read_csv(file), published("leaderboard_envelopes.csv")
    floors = lines[["n", "samples", "floor", "floor_prior"]].drop_duplicates()
    assert not standings.below_the_floor(errors, floors)
    cheat = errors.query("estimator == 'refined'").eval("error = error / 10")
    inputs = ChainMap({"finalists": cheat.assign(estimator="cheat")}, {"floor": floors})
    points, costs = [[128, 128**2], [256, 256**2]], {"cheat": "", "borda": ""}
    table = standings.rank(inputs, [file], points, costs, ["borda"])["leaderboard_table"]
    assert table["estimator"].tolist() == ["borda", "cheat"] and table["warning"].any()
    assert "warning: cheat is far below the floor" in capsys.readouterr().out


def computed(changes):
    jobs = [job for job in project(changes).jobs() if job.rule == "envelope"]
    return {name for job in jobs for name in job.arguments["estimators"]}


@pytest.mark.workflow
def test_the_config_can_take_the_published_estimators_and_computes_only_the_changed():
    board = {"published": True, "sizes": [128, 256], "estimators": ["borda", "crl"]}
    changed = {"estimators": {"crl": {"options": {"window": 2}}}}
    assert computed(changed | {"leaderboard": board}) == {"crl"}
    assert len(computed({"seed": 1, "leaderboard": board})) == 8


@pytest.mark.workflow
def test_the_config_s_setting_is_the_leaderboard_s_and_not_table_1_s():
    jobs = project({"leaderboard": {"setting": {"class": "rows-permuted", "ratio": 4}}}).jobs()
    rules = "envelope", "van_trees", "table1_envelope"
    ratios = {job.rule: job.arguments["setting"]["ratio"] for job in jobs if job.rule in rules}
    assert ratios["envelope"] == ratios["van_trees"] == 4 and ratios["table1_envelope"] == 1
    with pytest.raises(ConfigError, match=r"leaderboard\.setting: .*rows-permuted, sst, gaussian"):
        project({"leaderboard": {"setting": "square"}})

from collections import ChainMap

import numpy as np
import pandas as pd
import pytest

from isoperm.catalogue import FAMILIES
from isoperm.pipeline.config import entrants
from isoperm.pipeline.config.entries import completed_model
from isoperm.simulate.classes import is_bivariate_isotonic
from isoperm.studies.experiments.instances import function_of
from isoperm.studies.leaderboard.envelope import envelope, measure, screen
from isoperm.studies.leaderboard.sweeps import matrices
from isoperm.studies.slopes import local_slopes

from naive import ROOT
from parsed_rules import project

CATALOGUE = {
    "flat": completed_model({"family": "noisy-sorting", "options": {"gap": 0}}),
    "step": completed_model({"family": "noisy-sorting", "scales": 2}),
    "van-trees": completed_model({"family": "van-trees"}),
}


def published(name):
    return pd.read_csv(ROOT / "paper_figures" / name)


def finalists(*methods):
    design = {"seed": 5, "catalogue": CATALOGUE, "finalists": 1, "replicates": 3}
    return measure(points=[[48, 48**2]], estimators=entrants.methods(*methods), **design)[
        "finalists"
    ]


def test_smaller_amplitudes_join_as_the_data_grow():
    assert list(dict(matrices(CATALOGUE, 1))) == ["flat", "step", "step / 2", "van-trees"]
    assert dict(matrices(CATALOGUE, 16))["step / 8"]["scale"] == 1 / 8


def test_the_worst_matrix_is_found_and_measured_on_other_samples():
    found = finalists("blind")
    assert set(found["family"]) == {"step", "van-trees"} and set(found["replicate"]) == {1, 2, 3}
    assert envelope(found)["family"].tolist() == ["step"] * 3
    assert envelope(found)["error"].mean() == pytest.approx(0.16, rel=0.15)


def test_a_shortlist_carries_the_worst_to_the_large_sizes():
    design = {"seed": 5, "catalogue": CATALOGUE, "finalists": 3, "replicates": 1, "shortlist": 1}
    points = [[n, n * n] for n in (48, 512)]
    found = measure(points=points, estimators=entrants.methods("blind"), **design)["finalists"]
    assert found.groupby("n")["family"].agg(set).tolist() == [
        {"step", "step / 2", "van-trees"},
        {"step", "van-trees"},
    ]


def test_a_point_that_is_cut_into_jobs_has_the_same_numbers():
    design = {"seed": 5, "catalogue": CATALOGUE, "finalists": 1, "replicates": 3}
    design |= {"points": [[48, 48**2]], "estimators": entrants.methods("borda")}
    screened = ChainMap(*(screen(share=[k, 3], **design) for k in range(3)))
    parts = (measure(inputs=screened, share=[k, 2], **design)["finalists"] for k in range(2))
    joined = pd.concat(parts).sort_values(["family", "replicate"], ignore_index=True)
    pd.testing.assert_frame_equal(joined, finalists("borda"))


def test_the_full_study_s_entrants_are_cut_into_short_jobs():
    rules = project(configfiles=[ROOT / "config/full.yaml"])
    for name in rules.config["leaderboard"]["estimators"]:
        pieces = [piece for rule in entrants.pieces(rules.config, name) for piece in rule.values()]
        assert max(piece.seconds for piece in pieces) <= entrants.LONGEST_SECONDS
    assert any(job.rule == "envelope" and job.upstream for job in rules.jobs())


@pytest.mark.parametrize(
    ("changes", "jobs"), [({}, 1), ({"n": 512}, 4), ({"sizes": [512, 600]}, 4)]
)
def test_sweeps_share_a_job_unless_one_s_shortlist_would_reach_the_next(changes, jobs):
    config = project({"leaderboard": changes}).config
    assert len(entrants.pieces(config, "borda").envelopes) == jobs


def test_an_entrant_s_numbers_do_not_depend_on_its_company():
    together = finalists("crl", "borda").query("estimator == 'borda'").reset_index(drop=True)
    pd.testing.assert_frame_equal(together, finalists("borda"))


@pytest.mark.parametrize("name", ["thurstone", "outward-diagonals", "two-rows"])
@pytest.mark.parametrize("shape", [(2, 2), (30, 30), (9, 70), (70, 9)])
def test_the_other_papers_families_are_in_the_class(name, shape, rng):
    matrix = function_of({"function": FAMILIES[name]})(shape, rng)
    assert matrix.shape == shape and is_bivariate_isotonic(matrix) and np.ptp(matrix) > 0


def test_local_slopes_follow_a_bend():
    n = np.array([100, 141, 200, 283, 400, 800])
    errors = np.where(n <= 200, n**-0.5, 200**0.5 / n)
    frame = pd.DataFrame({"model": "m", "estimator": "e", "n": n, "error": errors})
    slopes = local_slopes({"a": frame}, ["a"])["local_slopes"].set_index("first")
    assert slopes["last"].tolist() == [200, 283, 400, 800, 800]
    assert slopes.loc[[100, 200, 400], "slope"].tolist() == pytest.approx([-0.5, -1, -1])


def test_no_published_entrant_is_below_the_floor_on_its_prior():
    lines = published("leaderboard_envelopes.csv")
    assert (lines["on_prior"] + 3 * lines["on_prior_standard_error"] > lines["floor"]).all()
    assert (lines["error"] >= lines["on_prior"]).all()
    last = lines.query("n == 1024").iloc[0]
    assert 1024 * (last["floor"] - 3 * last["floor_standard_error"]) > 0.78


def test_table_1_rejects_a_blind_order_and_borda_where_the_paper_beats_it():
    cells = published("table1.csv").query("cell == 'algorithm'")
    assert (cells["blind_test"] == "fails").all() and len(cells) == 4
    assert (cells.loc[cells["paper"] < -0.5, "borda_test"] == "fails").all()

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import softmax

from isoperm import label
from isoperm.labelling import majority, odds, sweep, votes
from isoperm.labelling.labels import fit_crowd
from isoperm.studies.applications import labelling
from isoperm.studies.applications.crowds import CROWDS, Crowd, draw

from naive import ROOT

DATA = Path(os.environ.get("ISOPERM_DATA", ROOT / "results" / "downloads"))


def gain_over_majority(crowd, rng):
    *given, truth = draw(crowd, rng)
    frame, none = pd.DataFrame(given, ["worker", "item", "label"]).T, pd.Series([], dtype=int)
    ours, majority = (
        labelling.judged(method(frame, none, 0), pd.Series(truth))["accuracy"]
        for method in labelling.OWN_METHODS.values()
    )
    return ours - majority


@pytest.mark.parametrize(
    ("name", "least"),
    [("equal workers", -2), ("60% spammers", 4), ("25% contrary", 6)],
)
def test_it_beats_the_majority_where_workers_differ_and_keeps_up_where_not(name, least, rng):
    assert gain_over_majority(replace(CROWDS[name], items=500), rng) > least


def test_the_kernels_agree_with_dense_sums(rng):
    workers, items, labels, _ = draw(Crowd(items=12, workers=6, votes=4, classes=3), rng)
    weights = rng.choice([0.5, 1], len(items))
    cast = votes.Votes.of((workers, items, labels), weights, gold=np.full(12, -1), n_classes=3)
    own = votes.Candidates.of(cast)
    matrix, dense = own.evidence, own.evidence.toarray()
    evidence = matrix.indptr.astype(np.int64), matrix.indices.astype(np.uint32), matrix.data
    laws = rng.uniform(0.2, 1, (dense.shape[1], 4)).astype(np.float32)
    prior, belief = np.log(laws[:3]), np.empty((36, 4), np.float32)
    counts, sizes = sweep.sweep(
        evidence=evidence,
        candidates=(np.arange(0, 37, 3), own.classes, np.ones(36, bool)),
        log_laws=np.log(laws),
        log_prior=prior,
        belief=belief,
    )
    logs = dense @ np.log(laws) + prior[own.classes]
    np.testing.assert_allclose(belief, softmax(logs.reshape(12, 12), 1).reshape(36, 4), atol=1e-5)
    np.testing.assert_allclose(counts, dense.T @ belief, atol=1e-5)
    np.testing.assert_allclose(sizes, belief.reshape(12, 3, 4).sum(axis=0), atol=1e-5)

    pair = counts + laws, counts + 3
    mine = dense[:, :, None] * belief[:, None]
    slow = (dense[:, :, None] * np.log((pair[0] - mine) / (pair[1] - mine))).sum(axis=1)
    fast = sweep.left_out(evidence=evidence, laws=pair, belief=belief, least=1e-9)
    np.testing.assert_allclose(fast, slow, atol=1e-4)


def test_the_order_of_the_votes_does_not_matter(rng):
    given = np.array(draw(Crowd(items=60, classes=3), rng)[:3])
    pd.testing.assert_frame_equal(label(*given), label(*given[:, ::-1]), check_exact=True)


@pytest.mark.parametrize("size", [40, 400])
def test_two_who_always_say_yes_do_not_spoil_three_good_workers(size, rng):
    given = draw(replace(CROWDS["2 of 5 always say yes"], items=size), rng)[:3]
    said = pd.Series(given[2], list(given[:2])).unstack()
    good = said[said.mean(axis=1) < 1]
    assert len(good) == 3 and (label(*given)["label"] == (good.mean() > 0.5)).mean() > 0.97


def test_agreements_are_sums_of_products(rng):
    workers, items, labels, _ = draw(Crowd(items=30, workers=6, votes=4, classes=3), rng)
    cast = votes.Votes.of((workers, items, labels), np.ones(120), gold=np.full(30, -1), n_classes=3)
    agreement, by_chance = majority._agreements(cast, votes.Candidates.of(cast))
    said = np.eye(3)[labels]
    shares = said.reshape(30, 4, 3).mean(axis=1)[items]
    for worker in range(6):
        own, every = said[workers == worker], shares[workers == worker]
        slow = ((own - own.mean(axis=0)) * (every - own / 4)).sum()
        assert agreement[worker] == pytest.approx(abs(slow))
        assert by_chance[worker] == pytest.approx(
            own.std(axis=0) @ every.std(axis=0) * len(own) ** 0.5
        )


def test_a_flawless_worker_mostly_keeps_a_voice_where_all_items_are_of_one_class(rng):
    workers, items, kept = np.tile(np.arange(3), 300), np.arange(900) // 3, 0
    for _ in range(20):
        codes = workers, items, ((workers > 0) & (rng.random(900) < 0.1)).astype(int)
        cast = votes.Votes.of(codes, np.ones(900), gold=np.full(300, -1), n_classes=2)
        own = votes.Candidates.of(cast)
        kept += np.allclose(majority.tally(cast, own), 3 * own.support)
    assert kept > 10


def test_renaming_the_classes_changes_no_probability(rng):
    workers, items, labels, truth = draw(Crowd(items=60, classes=3, votes=3), rng)
    first, second = (
        label(workers, items, names[labels], gold=dict(enumerate(names[truth[:9]])))
        for names in (np.array(["a", "b", "c"]), np.array(["z", "b", "c"]))
    )
    pd.testing.assert_frame_equal(first.replace("a", "z"), second, check_exact=True)


@pytest.mark.parametrize("said", [["cat", "dog"], ["dog", "cat"]])
def test_a_tie_goes_to_the_first_name(said):
    assert label(["a", "a"], ["x", "x"], said).loc[0].tolist() == ["x", "cat", 0.5, 2]


def test_gold_is_kept_and_turns_a_crowd_of_liars_round(rng):
    *given, truth = draw(Crowd(items=300, contrary=0.6, skill=0.8), rng)
    helped = label(*given, gold=dict(enumerate(truth[:100])))
    assert (label(*given)["label"] == truth).mean() < 0.5 < 0.9 < (helped["label"] == truth).mean()
    assert (helped["probability"][:100] == 1).all() and (helped["label"] == truth)[:100].all()


@pytest.mark.parametrize("misleading", [0, 0.25])
def test_gold_brings_the_probabilities_near_the_accuracy(misleading, rng):
    *given, truth = draw(Crowd(items=1000, skill=0.7), rng)
    truth = pd.Series(truth ^ (rng.random(1000) < misleading))
    scores = labelling.judged(label(*given, gold=truth[:400]), truth[400:])
    assert scores["mean_probability"] == pytest.approx(scores["accuracy"], abs=5)


def test_classes_that_are_no_candidates_keep_their_share():
    logs, other = np.log([4.0, 9, 1, 4, 16]), np.log([1.0, 100])
    own = odds.Odds(logs=logs, lengths=np.array([1, 4]), other=other, n_classes=4)
    np.testing.assert_allclose(np.exp(own.normalised(0.5).logs), [0.4, 0.3, 0.1, 0.2, 0.4])


def test_many_classes_cost_no_more_than_the_votes(rng):
    *given, truth = draw(Crowd(items=500, classes=2000, skill=0.7), rng)
    crowd = fit_crowd(given, None, weights=None, seed=0)
    assert len(crowd.found.items) <= len(given[0])
    assert (crowd.table()["label"] == truth).mean() > 0.95


def test_repeats_share_one_vote_and_missing_labels_are_none():
    workers, items = [*"aaaaabc", "a", "b"], [*"xxxxxxx", "y", "z"]
    table = label(workers, items, [1, 1, 1, 1, 1, 2, 2, None, np.nan], gold={"z": 1})
    assert table["label"][[0, 2]].tolist() == [2, 1] and table.loc[1].isna().sum() == 2
    assert table["votes"].tolist() == [7, 0, 0]


def test_tiny_weights_are_still_votes():
    table = label([*"abcabc"], [*"xxxyyy"], [0, 0, 1, 1, 1, 1], weights=np.full(6, 1e-60))
    assert table["label"].notna().all() and table["probability"].between(0.5, 1).all()


def test_one_vote_is_an_answer():
    assert label(["a"], [("x", 1)], [True]).to_numpy().tolist() == [[("x", 1), True, 1.0, 1]]


def test_a_wrong_gold_answer_heads_the_review(rng):
    *given, truth = draw(Crowd(items=100, votes=9, skill=0.9), rng)
    review = fit_crowd(given, {7: 1 - truth[7], 8: truth[8]}, weights=None, seed=0).review()
    first = review.iloc[0][["item", "alternative", "reason"]].tolist()
    assert first == [7, truth[7], "the crowd disputes the gold"] and 8 not in set(review["item"])


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"items": ["x"]}, ValueError, "2 workers but 1 items"),
        ({"workers": "ab"}, ValueError, "workers must be a sequence"),
        ({"workers": ["a", None]}, ValueError, "no name at position 1"),
        ({"labels": [None, None]}, ValueError, "no labels"),
        ({"workers": [], "items": [], "labels": []}, ValueError, "no labels"),
        ({"labels": [[1], [2]]}, ValueError, "single values"),
        ({"gold": [1]}, TypeError, "dict or a Series"),
        ({"gold": {"z": 1}}, ValueError, "no item of gold"),
        ({"gold": {"x": "1"}}, ValueError, "spelled alike"),
        ({"gold": pd.Series([0, 1], ["x", "x"])}, ValueError, "two different gold"),
        ({"weights": [1, -1]}, ValueError, "not negative"),
        ({"seed": -1}, ValueError, "seed"),
    ],
)
def test_bad_input_is_refused(changes, error, message):
    with pytest.raises(error, match=message):
        label(**{"workers": ["a", "b"], "items": ["x", "y"], "labels": [0, 1]} | changes)


def test_a_tied_majority_earns_its_share():
    frame = pd.DataFrame({"worker": [0, 1, 0, 1], "item": [0, 0, 1, 1], "label": [0, 1, 1, 1]})
    chosen = labelling.majority_vote(frame, pd.Series([]), 0)
    assert list(labelling.judged(chosen, pd.Series([0, 1])).values()) == [75, 75, 0]


def test_workers_who_err_together_do_not_mislead_it():
    files = [DATA / "zencrowd_us" / name for name in ("label.csv", "truth.csv")]
    if not files[0].exists():
        pytest.skip("the public data set zencrowd_us is not here; set ISOPERM_DATA")
    given, truth = labelling._read(files, {})
    assert labelling.judged(labelling.ours(given, truth[:0], 0), truth)["accuracy"] > 89

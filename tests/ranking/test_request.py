"""A fit survives pickling."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal

from isoperm import Observations, fit
from isoperm.catalogue import METHODS
from isoperm.ranking.request import Request


def copied(result):
    return pickle.loads(pickle.dumps(result))


def assert_same(first, second):
    assert_frame_equal(first.ranking, second.ranking, check_exact=True)
    assert_array_equal(first.predict([0, 2], [1, 0]), second.predict([0, 2], [1, 0]))
    assert_array_equal(first.matrix, second.matrix)


@pytest.mark.parametrize("method", METHODS)
def test_a_pickled_fit_is_the_same_before_and_after_use(method, rng):
    size = 3 if method == "least-squares" else 8
    result = fit(Observations.from_matrix(rng.random((size, size))), method, seed=4)
    unused = copied(result)
    assert_same(unused, result)
    assert_same(copied(result), result)
    assert_same(copied(unused), result)


def test_a_pickled_fit_keeps_its_options(rng):
    sample = Observations.from_matrix(rng.normal(size=(5, 3)))
    result = fit(sample, "logistic", column_order=[2, 0, 1], bounds=(0, None), penalty=7)
    assert_same(copied(result), result)


def test_a_fit_leaves_a_worker_and_ranks_without_fitting_again(monkeypatch):
    games = Observations.from_comparisons([0, 1, 0], [1, 2, 2], [1, 1, 0.5])
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        result = pool.submit(fit, games, "borda").result()
    with monkeypatch.context() as patch:
        patch.delattr(Request, "run")
        assert result.ranking["name"].tolist() == [0, 1, 2]
    assert_same(result, fit(games, "borda"))


def test_a_method_that_has_changed_since_the_pickle_is_announced(monkeypatch):
    result = copied(fit(Observations.from_matrix(np.tri(30)), "borda"))
    monkeypatch.setitem(METHODS, "borda", "isoperm.estimators.rivals.baselines:blind")
    with pytest.warns(UserWarning, match="ordered the rows differently"):
        result.predict(0, 0)

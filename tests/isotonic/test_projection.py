import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import isotonic_regression

from isoperm import project

from naive import best_upper_set, is_isotonic, project_by_min_max, project_by_qp

matrices = arrays(
    float, array_shapes(min_dims=2, max_dims=2, max_side=9), elements=st.floats(-9, 9)
)


def ramp(shape):
    return np.add.outer(np.linspace(0, 1, shape[0]), np.linspace(0, 1, shape[1]))


def test_agrees_with_a_qp_solver_on_400_cases():
    for seed in range(400):
        rng = np.random.default_rng(seed)
        shape = tuple(rng.integers(1, 14, 2) + np.array([1, 0]))
        values = ramp(shape) * rng.integers(3) + rng.normal(size=shape) * rng.choice([0.1, 1])
        weights = rng.uniform(0.2, 3, shape) if seed % 2 else np.ones(shape)
        if seed % 4 == 1:
            weights.ravel()[1:] *= rng.random(weights.size - 1) < 0.6
        bounds = (0.1, 1.2) if seed % 3 == 0 else None
        ours = project(values, weights if seed % 2 else None, bounds=bounds)
        solved = project_by_qp(values, weights, bounds or (-20, 20))
        assert is_isotonic(ours)
        assert_allclose(
            ours[weights > 0], solved[weights > 0], atol=1e-8, rtol=0, err_msg=str(seed)
        )


@pytest.mark.parametrize("seed", range(20))
def test_ties_agree_with_the_min_max_formula(seed):
    rng = np.random.default_rng(seed)
    values, weights = rng.integers(3, size=(3, 3)) * 1.0, rng.integers(1, 4, (3, 3)) * 1.0
    assert_allclose(project(values, weights), project_by_min_max(values, weights), atol=1e-13)


@given(matrices)
def test_result_is_isotonic_and_the_residual_is_orthogonal(values):
    fitted = project(values)
    assert is_isotonic(fitted)
    assert abs((values - fitted).sum()) < 1e-9
    assert abs(((values - fitted) * fitted).sum()) < 1e-9
    assert_allclose(project(fitted), fitted, atol=1e-12)


@given(matrices)
def test_commutes_with_the_cone_s_symmetries(values):
    assert_allclose(project(values.T).T, project(values), atol=1e-12)
    assert_allclose(-project(-values[::-1, ::-1])[::-1, ::-1], project(values), atol=1e-12)


@pytest.mark.parametrize("shape", [(1, 5000), (5000, 1)])
def test_one_line_is_ordinary_isotonic_regression(shape, rng):
    values, weights = ramp(shape) + rng.normal(size=shape), rng.uniform(0.1, 2, shape)
    expected = isotonic_regression(values.ravel(), weights=weights.ravel()).x
    assert_allclose(project(values, weights).ravel(), expected, atol=1e-11)


def test_very_skewed_values_keep_their_relative_precision(rng):
    values = np.exp(np.linspace(0, 600, 3000)) * rng.uniform(1, 3, 3000)
    assert_allclose(project(values[None])[0], isotonic_regression(values).x, rtol=1e-12)
    assert_allclose(project(np.tile(values, (4, 1)))[2], isotonic_regression(values).x, rtol=1e-12)


@pytest.mark.parametrize(
    ("scale", "shift"), [(1e-300, 0), (1e300, 0), (1e307, 0), (2**-10, 1e9), (1, -1e9)]
)
def test_extreme_values_give_the_same_projection(scale, shift, rng):
    values, weights = np.round(ramp((30, 20)) + rng.normal(size=(30, 20)), 0), rng.random((30, 20))
    for factor in (1e-300, 1, 1e300):
        moved = project(values * scale + shift, weights * factor)
        assert_allclose(
            (moved - shift) / scale, project(values, weights), atol=2e-4 if shift else 1e-12
        )


def test_cells_without_weight_have_no_influence(rng):
    values, weights = rng.normal(size=(40, 40)), (rng.random((40, 40)) < 0.05) * 1.0
    fitted = project(values, weights)
    assert is_isotonic(fitted) and np.isfinite(fitted).all()
    assert_array_equal(project(np.where(weights > 0, values, 1e300), weights), fitted)
    assert_array_equal(project(np.where(weights > 0, values, np.nan)), fitted)
    for junk in (np.nan, -np.nan, np.inf):
        assert_array_equal(project(np.where(weights > 0, values, junk), weights), fitted)


@pytest.mark.parametrize(
    "shape", [(7, 9), (8, 16), (17, 31), (41, 300), (9, 600), (130, 23), (2, 400)]
)
def test_the_vector_programme_finds_the_staircases_of_the_plain_one(shape, rng):
    """Shapes on both sides of a strip's height and of a piece's width; empty cells tie exactly."""
    values, weights = ramp(shape) + rng.normal(size=shape), rng.poisson(1, shape) * 1.0
    fitted = project(values, weights)
    levels = np.unique(fitted[weights > 0].round(9))
    for threshold in rng.choice((levels[1:] + levels[:-1]) / 2, 6):
        upper = best_upper_set(weights * (values - threshold))
        assert_array_equal((fitted > threshold)[weights > 0], upper[weights > 0])
    mean = np.average(values, weights=weights)
    assert_array_equal(fitted > mean + 1e-12, best_upper_set(weights * (values - mean)))


@pytest.mark.parametrize("noise", [1e-3, 1])
def test_threads_do_not_change_the_result(noise, rng, monkeypatch):
    values = ramp((400, 350)) + noise * rng.normal(size=(400, 350))
    results = []
    for threads in ("1", "2", "7"):
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        results.append(project(values))
    assert is_isotonic(results[0]) and abs(((values - results[0]) * results[0]).sum()) < 1e-6
    assert_array_equal(results[0], results[1])
    assert_array_equal(results[0], results[2])


def test_takes_any_layout_and_leaves_it_alone(rng):
    values = rng.integers(9, size=(12, 10)).astype(float)
    expected, kept = project(values), values.copy()
    values.flags.writeable = False
    for form in (
        values,
        np.asfortranarray(values),
        values.astype("f4"),
        values.tolist(),
        pd.DataFrame(values),
    ):
        assert_array_equal(project(form), expected)
    assert_array_equal(values, kept)
    assert project(np.empty((0, 3))).shape == (0, 3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"values": [1.0, 2.0]}, "2 dimension"),
        ({"values": [[1, np.inf]]}, "finite"),
        ({"values": [["a"]]}, "numbers"),
        ({"values": [[1j]]}, "complex"),
        ({"values": [[np.nan]]}, "nothing to project"),
        ({"values": [[1, 2]], "weights": [[1, -1]]}, "negative"),
        ({"values": [[np.nan, 2]], "weights": [[np.nan, 1]]}, "weights must be finite"),
        ({"values": [[1, 2]], "weights": [[np.inf, 1]]}, "weights must be finite"),
        ({"values": [[1, -np.inf]], "weights": [[1, 1]]}, "values must be finite"),
        ({"values": [[1, 2]], "weights": [[0, -0.0]]}, "nothing to project"),
        ({"values": [[1, 2]], "weights": [[1]]}, "shape"),
        ({"values": [[1, 2]], "bounds": (1, 0)}, "low <= high"),
        (
            {"values": np.broadcast_to(0.0, (30_000, 30_000))},
            "900,000,000 cells, above the limit of 400,000,000",
        ),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        project(**arguments)


def test_frames_of_values_and_weights_are_matched_by_label(rng):
    values, weights = (pd.DataFrame(rng.random((4, 3)), list("abcd"), list("xyz")) for _ in "vw")
    shuffled = weights.loc[list("cabd"), list("zxy")]
    assert (project(values, shuffled) == project(values.to_numpy(), weights.to_numpy())).all()

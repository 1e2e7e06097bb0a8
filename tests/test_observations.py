import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from isoperm import Observations


def test_repeats_of_a_cell_add_up():
    sample = Observations.from_records(
        ["b", "a", "b", "b"], ["x", "y", "x", "y"], [1, 0, 4, np.nan], [1, 2, 3, 1]
    )
    counts, sums = sample.dense()
    assert list(sample.row_labels) == ["a", "b"]
    assert_array_equal(counts, [[0, 2], [4, 0]])
    assert_array_equal(sums, [[0, 0], [13, 0]])
    assert sample.scatter == pytest.approx(2.25**2 + 3 * 0.75**2)


def test_y_divides_sums_by_the_expected_count():
    sample = Observations.from_matrix([[1, np.nan], [0.5, 0]], [[3, 9], [4, 1]])
    assert sample.total == 8
    assert_allclose(sample.scaled_sums(), [[1.5, 0], [1, 0]])


def test_counts_are_aligned_by_label():
    values = pd.DataFrame([[1.0, 0.0], [0.5, 1.0]], index=["a", "b"], columns=["x", "y"])
    counts = pd.DataFrame([[1, 2], [3, 4]], index=["b", "a"], columns=["y", "x"])
    assert_array_equal(Observations.from_matrix(values, counts).dense()[0], [[4, 3], [2, 1]])


def test_missing_values_of_every_kind_are_unobserved():
    frames = (
        pd.DataFrame([[1, None]], dtype="Int64"),
        pd.DataFrame([[1, pd.NA]]),
        np.ma.masked_equal([[1, 9]], 9),
    )
    assert [Observations.from_matrix(frame).total for frame in frames] == [1, 1, 1]


def test_a_draw_is_half_a_win_each_and_one_game():
    sample = Observations.from_comparisons(["a", "b"], ["b", "a"], [0.5, 1])
    counts, sums = sample.dense()
    assert sample.total == 2
    assert_array_equal(counts, [[0, 2], [2, 0]])
    assert_array_equal(sums, [[0, 0.5], [1.5, 0]])


def test_games_against_oneself_are_dropped_and_counted():
    with pytest.warns(UserWarning, match="dropped 2 comparison"):
        assert Observations.from_comparisons(["a", "a", "b"], ["a", "b", "b"], [1, 1, 0]).total == 1


def test_ids_that_look_alike_stay_distinct():
    ids = ["NA", "null", "007", "7", "1.0", "1", 7]
    assert set(Observations.from_records(ids, [0] * 7, [1] * 7).row_labels) == set(ids)


def test_dense_and_sparse_forms_agree(rng):
    values = np.where(rng.random((6, 5)) < 0.7, rng.normal(size=(6, 5)), np.nan)
    rows, columns = np.indices(values.shape).reshape(2, -1)
    forms = (
        Observations.from_matrix(values),
        Observations.from_records(rows, columns, values.ravel()),
    )
    for dense, sparse in (forms, [form.transposed() for form in forms]):
        assert_array_equal(dense.dense(), sparse.dense())
        assert_array_equal(dense.cells.columns, sparse.cells.columns)
        assert_allclose(dense.margins[1], sparse.margins[1])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Observations.from_matrix(np.empty((0, 0))), "no observations"),
        (lambda: Observations.from_matrix([[np.inf]]), "finite"),
        (lambda: Observations.from_matrix([[1]], [[-1]]), "negative"),
        (
            lambda: Observations.from_matrix(pd.DataFrame([[1], [1]], index=["a", "a"])),
            "'a' occurs twice",
        ),
        (lambda: Observations.from_records([], [], []), "no observations"),
        (lambda: Observations.from_records(["a"], ["x", "y"], [1]), "2 labels for 1"),
        (
            lambda: Observations.from_records(["a", None], ["x", "y"], [1, 1]),
            "no label at position 1",
        ),
        (lambda: Observations.from_records("ab", ["x", "y"], [1, 1]), "sequence"),
        (lambda: Observations.from_comparisons(["a"], ["b"], [2]), "between 0"),
    ],
)
def test_bad_input_is_refused(build, message):
    with pytest.raises(ValueError, match=message):
        build()


GAMES = pd.DataFrame(
    {"left": list("aabc"), "right": list("bcca"), "won": [1, 0, 0.5, 1], "times": [1, 2, 3, 4]},
    index=list("pqrs"),
)


@pytest.mark.parametrize("build", [Observations.from_records, Observations.from_comparisons])
@pytest.mark.parametrize("moved", range(4))
def test_series_are_aligned_by_label(build, moved):
    series = [GAMES[name] for name in GAMES]
    expected = build(*series).dense()
    series[moved] = series[moved].iloc[[2, 0, 3, 1]]
    assert_array_equal(build(*series).dense(), expected)


@pytest.mark.parametrize(
    ("index", "other", "order", "message"),
    [
        ("pqrs", range(4), [0, 1, 2, 3], "by position"),
        ("pqrs", "wxyz", [0, 1, 2, 3], "by position"),
        ([0, 2, 5, 7], range(4), [0, 1, 2, 3], "by position"),
        ([1, 2, 3, 4], [2, 3, 4, 5], [0, 1, 2, 3], "by position"),
        ("pqrs", "qqrs", [0, 1, 2, 3], "by position"),
        (range(4), [3, 2, 1, 0], [3, 2, 1, 0], "by label"),
    ],
)
def test_a_doubtful_match_of_series_is_announced(index, other, order, message):
    games, won = GAMES.set_axis(list(index)), GAMES["won"].to_numpy()
    with pytest.warns(UserWarning, match=message):
        sample = Observations.from_records(games["left"], games["right"], pd.Series(won, [*other]))
    expected = Observations.from_records(games["left"], games["right"], won[order])
    assert_array_equal(sample.dense(), expected.dense())


@pytest.mark.parametrize("unlabelled", [list, np.array, pd.Index, iter])
def test_series_beside_a_list_are_matched_by_position(unlabelled):
    left, right, won = GAMES["left"], GAMES["right"].tolist(), GAMES["won"].sort_values()
    with pytest.warns(UserWarning, match="left, outcomes differ, and were matched by position"):
        sample = Observations.from_comparisons(left, unlabelled(right), won)
    expected = Observations.from_comparisons(left.tolist(), right, won.tolist())
    assert_array_equal(sample.dense(), expected.dense())


def test_series_of_different_lengths_are_refused():
    with pytest.raises(ValueError, match="differ in length"):
        Observations.from_comparisons(GAMES["left"], GAMES["right"], GAMES["won"][:3])


def test_a_frame_with_a_repeated_index_is_read_line_by_line():
    twice = pd.concat([GAMES, GAMES])
    assert Observations.from_comparisons(*(twice[name] for name in twice)).total == 20


def test_counts_whose_labels_have_nothing_to_match_are_announced():
    with pytest.warns(UserWarning, match="values has none"):
        sample = Observations.from_matrix([[1, 0]], pd.DataFrame([[2, 3]], columns=["y", "x"]))
    assert_array_equal(sample.dense()[0], [[2, 3]])

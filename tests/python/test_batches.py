"""With `axis`, a function gives what it gives for each series alone."""

import numpy as np
import pandas as pd
import pytest

import shiftbench

EPOCHS = np.random.default_rng(2).normal(size=(3, 80, 2))


@pytest.mark.parametrize("axis", [0, 1, 2, -1])
@pytest.mark.parametrize("params", [{}, {"window": 30, "step": 4}])
def test_the_result_has_the_shape_that_numpy_gives(axis, params):
    x = np.moveaxis(EPOCHS, 1, axis)
    expected = np.apply_along_axis(shiftbench.sample_entropy, axis, x, m=1, **params)
    found = shiftbench.sample_entropy(x, m=1, axis=axis, verify=True, **params)
    np.testing.assert_array_equal(found, expected)
    assert found.shape == expected.shape


def test_counts_are_integers_and_lists_may_differ_in_length():
    counts = shiftbench.compute("sample_entropy", EPOCHS, m=2, axis=1).matches_m
    assert counts.dtype == np.int64
    assert counts[2, 1] == shiftbench.sample_entropy(EPOCHS[2, :, 1], m=2).matches_m
    frame = pd.DataFrame(EPOCHS[0] + [[0, 9 * (t >= 50)] for t in range(80)])
    found = shiftbench.changes_pelt(frame, axis=0).change_points
    assert [points.tolist() for points in found] == [[], [50]]


def test_y_has_a_series_for_each_or_one_for_all():
    x, y = EPOCHS[:, :, 0], EPOCHS[:, :, 1]
    paired = [shiftbench.ksg_mi(a, b) for a, b in zip(x, y, strict=True)]
    assert shiftbench.ksg_mi(x.T, y.T, axis=0).tolist() == paired
    assert shiftbench.ksg_mi(x, y[0], axis=1).tolist() == [shiftbench.ksg_mi(a, y[0]) for a in x]


@pytest.mark.parametrize(
    ("x", "arguments", "cause"),
    [
        (EPOCHS, {"axis": 3}, "no axis 3"),
        (EPOCHS, {"axis": 1.0}, "must be an integer"),
        (EPOCHS, {"axis": 1, "y": EPOCHS[:2]}, "y must be one series"),
        (EPOCHS, {"axis": 1, "y": EPOCHS}, "takes no y"),
        (np.empty((0, 9)), {"axis": 1}, "no series"),
        (np.empty((9, 0)), {"axis": 1}, "x is empty"),
        ([[1, 2, 3], [4, np.nan, 6]], {"axis": 1}, r"series 1: x\[1\]"),
    ],
)
def test_bad_input_names_the_cause(x, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        shiftbench.sample_entropy(x, **arguments)

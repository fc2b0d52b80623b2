"""Ragged rows, against loops and worked examples."""

from dataclasses import dataclass

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from soilsweep.numerics import rows

NAN, INF = np.nan, np.inf


def test_take_selects_the_cases_of_nested_rows():
    @dataclass(frozen=True, kw_only=True, eq=False)
    class Tree(rows.Rows):
        values: np.ndarray
        child: object

    leaf = Tree(values=np.array([[1], [2], [3]]), child="label")
    taken = Tree(values=np.array([[4], [5], [6]]), child=leaf).take(np.array([2, 0]))
    assert_array_equal(taken.values, [[6], [4]])
    assert_array_equal(taken.child.values, [[3], [1]])
    assert taken.child.child == "label"


def test_total_is_a_column_even_of_empty_rows():
    assert_array_equal(rows.total(np.array([[1.0, 2], [3, -5]])), [[3], [-2]])
    assert_array_equal(rows.total(np.empty((2, 0))), [[0], [0]])


def test_bounds_ignore_what_is_not_finite():
    least, greatest = rows.bounds(np.array([[3, NAN, -1, INF], [NAN, -INF, NAN, INF]]))
    assert_array_equal(least, [[-1], [INF]])
    assert_array_equal(greatest, [[3], [-INF]])


@pytest.mark.parametrize(("strictly", "side"), [(False, "right"), (True, "left")])
def test_count_below_is_a_binary_search_in_each_row(strictly, side):
    random = np.random.default_rng(0)
    edges = random.integers(6, size=(5, 7)).astype(float)
    edges[0, 3:] = NAN
    x = random.integers(-1, 7, size=(5, 20)).astype(float)
    expected = [np.searchsorted(np.sort(edges[i]), x[i], side) for i in range(5)]
    assert_array_equal(rows.count_below(edges, x, strictly=strictly), expected)


def test_within_includes_both_ends_and_single_points():
    starts, ends = np.array([[0, 4], [2, NAN]]), np.array([[2, 4], [3, NAN]])
    found = rows.within(np.array([[-1.0, 0, 1, 2, 3, 4, 5]]), starts, ends)
    assert_array_equal(found, [[0, 1, 1, 1, 0, 1, 0], [0, 0, 0, 1, 1, 0, 0]])


def test_partition_sorts_merges_and_pads():
    x = np.array([[7, 3, 3.01, NAN, 12, 0.01], [INF, 4.99, 1, -2, 1, NAN]])
    first, last = np.zeros((2, 1)), np.array([[10.0], [5]])
    found = rows.partition(x, first, last, np.full((2, 1), 0.1))
    assert_array_equal(found, [[0, 3, 7, 10], [0, 1, 5, 5]])


def test_interleaved_alternates_columns():
    found = rows.interleaved(np.array([[1, 3], [5, 7]]), np.array([[2, 4], [6, 8]]))
    assert_array_equal(found, [[1, 2, 3, 4], [5, 6, 7, 8]])


def test_true_columns_pads_with_minus_one():
    mask = np.array([[0, 1, 0, 1], [0, 0, 1, 0], [0, 0, 0, 0]], dtype=bool)
    assert_array_equal(rows.true_columns(mask), [[1, 3], [2, -1], [-1, -1]])
    assert_array_equal(rows.true_columns(mask[2:]), [[-1]])

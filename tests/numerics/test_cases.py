"""Selections, tiles and products of arrays of cases, against plain broadcasting."""

import itertools

import numpy as np
import pytest

from soilsweep.numerics.cases import contract, net_of, tile_shape, tiles, where, within

SHAPE = (3, 4, 5)
BROADCASTING = list(itertools.product(*((1, size) for size in SHAPE)))


def numbered(shape):
    return np.arange(np.prod(shape)).reshape(shape)


@pytest.mark.parametrize("shape", BROADCASTING, ids=str)
def test_a_box_is_the_same_before_and_after_broadcasting(shape):
    array, region = numbered((*shape, 2)), (slice(1, 3), slice(3, 4), slice(2, 5))
    expected = np.broadcast_to(array, (*SHAPE, 2))[region]
    np.testing.assert_array_equal(np.broadcast_to(within(region)(array), expected.shape), expected)


def test_a_single_number_is_not_repeated():
    assert within((slice(2, 4),))(np.array(7.0)).shape == ()
    assert where(np.ones(SHAPE, dtype=bool))(np.ones((1, 1, 1))).shape == (1,)


def test_masked_cases_are_listed_in_order():
    mask = np.array([[True, False, True], [False, True, True]])
    assert where(mask)(np.array([[10], [20]])).tolist() == [10, 10, 20, 20]
    assert where(mask)(np.array([[1, 2, 3]])).tolist() == [1, 3, 2, 3]


@pytest.mark.parametrize("limit", [1, 2, 7, 20, 59, 60, 1000])
@pytest.mark.parametrize("costly", [(), (1, 4, 1), (1, 1, 5)], ids=str)
def test_tiles_cover_each_case_once_within_the_limit(limit, costly):
    visits = np.zeros(SHAPE, dtype=int)
    for region in tiles(SHAPE, limit, costly):
        visits[region] += 1
        assert 0 < visits[region].size <= limit
    assert (visits == 1).all()


def test_tiles_are_even_and_split_a_costly_axis_first():
    assert tile_shape((10,), 9) == (5,)
    assert tile_shape((6, 6), 6) == (1, 6)
    assert tile_shape((6, 6), 6, costly=(1, 6)) == (6, 1)


@pytest.mark.parametrize("row_cases", [SHAPE, (3, 1, 5), (1, 1, 1)], ids=str)
@pytest.mark.parametrize("matrix_cases", BROADCASTING, ids=str)
def test_contract_multiplies_each_row_by_its_matrix(row_cases, matrix_cases):
    rows, matrices = numbered((*row_cases, 6)), numbered((*matrix_cases, 2, 6))
    expected = (matrices * rows[..., None, :]).sum(axis=-1)
    np.testing.assert_array_equal(contract(rows, matrices), expected, strict=True)


def test_a_sum_is_zero_only_where_rounding_is_all_that_is_left():
    totals = np.array([0.1 + 0.2 - 0.3, 1e-9, -0.4])
    assert net_of(totals, np.array(0.6)).tolist() == [0, 1e-9, -0.4]

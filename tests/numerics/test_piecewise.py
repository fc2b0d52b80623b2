"""Extrema of piecewise smooth functions, against closed forms."""

import math

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from numpy.testing import assert_allclose, assert_array_equal

from soilsweep.numerics.piecewise import Range, lobatto_samples, taylor, value_range


def range_of(functions, intervals, rows=(0,)):
    """Return the range of `functions(piece, x)` over intervals given as (piece, case, end)."""
    start, end = np.moveaxis(np.array(intervals, dtype=float), 2, 0)
    piece = np.arange(start.size).reshape(start.shape)
    with np.errstate(all="ignore"):  # as in the solvers
        return value_range(functions, piece, lobatto_samples(start, end - start), rows)


def damped_sine(piece, x):
    """Return exp(−x) sin x and three derivatives."""
    root = -1 + 1j
    return np.stack([(root**order * np.exp(root * x)).imag for order in range(4)])


def test_taylor_gives_a_polynomial_and_its_derivatives():
    polynomial, t = Polynomial([2, -1, 0.5, 3, -4]), np.array([-2, 0, 0.3])
    derivatives = [np.full(3, polynomial.deriv(order)(0)) for order in range(5)]
    expected = [polynomial.deriv(order)(t) for order in range(4)]
    assert_allclose(taylor(derivatives, t, 4), expected, rtol=1e-12)


def test_lobatto_samples_are_the_extrema_of_a_chebyshev_polynomial():
    x = lobatto_samples(np.array([[2.0]]), np.array([[4.0]]))[:, 0, 0]
    assert_allclose(x, 4 + 2 * np.polynomial.chebyshev.chebpts2(9), rtol=1e-12)


def test_extrema_between_samples_for_two_functions_and_two_cases():
    found = range_of(damped_sine, [[(0, 2), (3, 5)], [(2, 6), (5, 9)]], rows=(0, 1))
    first, second, third = (math.exp(-n * math.pi / 4) / math.sqrt(2) for n in (1, 5, 9))
    at_three = math.exp(-3) * math.sin(3)
    assert third < at_three < second
    assert_allclose(found.greatest[0], [first, at_three], rtol=1e-8)
    assert_allclose(found.least[0], [-second, -second], rtol=1e-8)
    assert_allclose(found.peak[0], [first, -second], rtol=1e-8)
    assert_allclose(found.peak_x[0], [math.pi / 4, 5 * math.pi / 4], atol=1e-5)
    assert found.least[1, 0] == pytest.approx(-math.exp(-math.pi / 2), rel=1e-8)
    assert found.greatest[1, 0] == pytest.approx(1)


def test_a_piece_of_nan_is_left_out():
    found = range_of(damped_sine, [[(np.nan, np.nan)], [(1, 2)]])
    assert found.greatest[0, 0] == pytest.approx(math.exp(-1) * math.sin(1))
    assert found.least[0, 0] == pytest.approx(math.exp(-2) * math.sin(2))


def test_of_mirrored_peaks_the_one_at_positive_x_counts():
    def sine(piece, x):
        return np.stack([-np.sin(x), -np.cos(x), np.sin(x)])

    found = range_of(sine, [[(-2.5, 0)], [(0, 2.5)]])
    assert found.peak_x[0, 0] == pytest.approx(math.pi / 2, abs=1e-5)
    assert found.peak[0, 0] == pytest.approx(-1)


@pytest.mark.parametrize("left", [-1, 1])
def test_across_a_symmetric_jump_the_positive_value_counts(left):
    def jump(piece, x):
        side = np.where(piece == 0, 1, -1)
        value = left * side * np.exp(side * x)
        return np.stack([value, side * value, value])

    found = range_of(jump, [[(-1, 0)], [(0, 1)]])
    assert_allclose(np.ravel(found), [-1, 1, 0, 1], atol=1e-12)


def test_including_more_values():
    # By case: a new peak, a new bound only, NaN, a mirrored tie, and a first value.
    least, greatest, peak_x = np.array([[[-1.0] * 5], [[2] * 5], [[-3] * 5]])
    before = Range(least, greatest, peak_x, greatest.copy())
    for array in before:
        array[0, 4] = np.nan
    values, x = np.array([[-5, -1.5, np.nan, -2, 0]]).T, np.array([[7.0, 7, 7, 3, 7]]).T
    found = before.including(0, values, x)
    assert_array_equal(found.least, [[-5, -1.5, -1, -2, 0]])
    assert_array_equal(found.greatest, [[2, 2, 2, 2, 0]])
    assert_array_equal(found.peak_x, [[7, -3, -3, 3, 7]])
    assert_array_equal(found.peak, [[-5, 2, 2, -2, 0]])
    assert before.least[0, 0] == -1

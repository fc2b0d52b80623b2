"""Lagrange weights against SciPy, and the estimate of aliasing against single waves."""

import numpy as np
import pytest
from scipy.interpolate import BarycentricInterpolator

from soilsweep.numerics.interpolation import (
    ALIASING_STRIDE,
    aliasing,
    central_lagrange,
    difference_weights,
    lagrange,
)


def basis(count, position):
    """Return the Lagrange polynomials (position, sample)."""
    return BarycentricInterpolator(np.arange(count), np.eye(count))(position)


@pytest.mark.parametrize("count", [2, 3, 8, 12])
def test_lagrange_weights_between_on_and_beyond_the_samples(count):
    position = np.array([-0.4, 0, 0.3, 1, count / 2 - 0.25, count - 1, count - 0.5])
    np.testing.assert_allclose(lagrange(position, count).T, basis(count, position), atol=1e-9)


@pytest.mark.parametrize("count", [2, 4, 6])
def test_central_weights_are_those_of_the_middle_interval(count):
    fraction = np.linspace(0, 1, 7)
    expected = basis(count, count // 2 - 1 + fraction)
    np.testing.assert_allclose(central_lagrange(fraction, count), expected, atol=1e-12)


@pytest.mark.parametrize("order", [2, 5, 10])
def test_difference_weights_are_repeated_halved_differences(order):
    expected = np.diff(np.eye(order + 1), order)[:, 0] / (-2) ** order
    np.testing.assert_allclose(difference_weights(order), expected)


@pytest.mark.parametrize("frequency", [0.3, 2, 2.8, np.pi])
def test_aliasing_has_the_gain_of_a_48th_difference(frequency):
    node = np.arange(200)
    samples = np.array([[[1.0]], [[-3.0]]]) * np.cos(frequency * node)
    expected = np.abs(samples[..., ::ALIASING_STRIDE]) * np.sin(frequency / 2) ** 48
    found = aliasing(samples)
    assert found.shape == expected.shape
    np.testing.assert_allclose(found[..., 8:-8], expected[..., 8:-8], atol=1e-12)


def test_a_polynomial_has_no_aliasing_even_at_the_ends():
    assert aliasing(np.linspace(-1, 1, 50) ** 7).max() < 1e-12

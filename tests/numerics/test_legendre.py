"""Shifted Legendre polynomials, against closed forms and SciPy's special functions."""

import math

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from numpy.testing import assert_allclose
from scipy.special import eval_sh_legendre, ive

from soilsweep.numerics import legendre

FIRST_FOUR = [Polynomial(c) for c in ([1], [-1, 2], [1, -6, 6], [-1, 12, -30, 20])]
S = np.array([0, 0.2, 0.7, 1])


@pytest.mark.parametrize("count", [1, 3, 8])
def test_gauss_integrates_powers_below_twice_its_count(count):
    nodes, weights = legendre.gauss(count)
    powers = np.arange(2 * count)
    assert_allclose(weights @ nodes[:, None] ** powers, 1 / (powers + 1), rtol=1e-12)


def test_values_are_scipys():
    assert_allclose(legendre.values(S, 9), eval_sh_legendre(np.arange(9), S[:, None]), atol=1e-12)


def test_coefficients_of_a_cube():
    nodes = legendre.gauss(5)[0]
    found = legendre.coefficients_from_nodes(5) @ nodes**3
    assert_allclose(found, [1 / 4, 9 / 20, 1 / 4, 1 / 20, 0], atol=1e-12)


def test_derivatives_at_zero():
    expected = [[p.deriv(order)(0) for p in FIRST_FOUR] for order in range(4)]
    assert_allclose(legendre.derivatives_at_zero(4), expected, atol=1e-12)


@pytest.mark.parametrize("times", [1, 4])
def test_repeated_integrals(times):
    expected = np.transpose([p.integ(times)(S) for p in FIRST_FOUR])
    assert_allclose(legendre.repeated_integrals(S, times, 4), expected, atol=1e-12)


def test_exponential_moments_are_modified_spherical_bessel_functions():
    z, k = np.array([[1e-6], [0.3], [5], [39], [41], [1e3], [1e7]]), np.arange(16)
    expected = (-1.0) ** k * np.sqrt(np.pi / z) * ive(k + 0.5, z / 2)
    found = legendre.exponential_moments(z[:, 0], 16)
    assert_allclose(found / expected[:, :1], expected / expected[:, :1], rtol=0, atol=1e-10)


def test_exponential_moments_keep_their_digits_at_a_tiny_rate():
    found = legendre.exponential_moments(np.array([0, 1e-14]), 2)
    assert_allclose(found, [[1, 0], [1, -1e-14 / 6]], rtol=1e-10)


@pytest.mark.parametrize("power", [0, 1, 5])
def test_correlations_give_double_integrals_of_powers_of_the_distance(power):
    def over_triangle(first, second):
        """Integrate first(s) second(t) (s − t)^power over t < s, by Cauchy's formula."""
        return math.factorial(power) * (first * second.integ(power + 1)).integ()(1)

    one_sided = np.array([[over_triangle(p, q) for q in FIRST_FOUR] for p in FIRST_FOUR])
    moments = [
        math.factorial(power) * math.perm(power, n) / math.factorial(power + n + 1)
        for n in range(8)
    ]
    found = np.tensordot(moments, legendre.correlations(4), 1)
    assert_allclose(found, one_sided + one_sided.T, atol=1e-12)

"""The digital filter, against Hankel transform pairs in closed form."""

import numpy as np
import pytest
from scipy.special import jv, k0, kei

from soilsweep.numerics import hankel
from soilsweep.numerics.hankel import Grid, Integral
from soilsweep.numerics.hankel_filter import OVERSAMPLING, filter_weights, support

GRID = Grid.covering(1e-12, 1e6, 0.07)
RHO = np.geomspace(0.02, 20, 300)  # more than one batch of stations

# Each is the order, the power, K(λ), and ∫ K λ^power J(λρ) dλ/λ.
PAIRS = {
    "exponential": (0, 1, lambda k: np.exp(-k), lambda r: (1 + r**2) ** -0.5),
    "first order": (1, 2, lambda k: np.exp(-k), lambda r: r * (1 + r**2) ** -1.5),
    "second order": (2, 3, lambda k: np.exp(-k), lambda r: 3 * r**2 * (1 + r**2) ** -2.5),
    "gaussian": (0, 2, lambda k: np.exp(-(k**2) / 2), lambda r: np.exp(-(r**2) / 2)),
    "shear layer": (0, 2, lambda k: 1 / (1 + k**2), k0),
    "plate on springs": (0, 2, lambda k: 1 / (1 + k**4), lambda r: -kei(r)),
    "half-space": (0, 1, np.ones_like, lambda r: 1 / r),
}


def transform(grid, kernel, order, power, rho):
    integral = Integral(order, {"T": power}, np.full(len(rho), 2 * np.pi))
    matrix = hankel.weights(grid, np.arange(len(rho)), rho, len(rho), [integral])["T"]
    return matrix @ kernel(grid.wavenumbers)


def test_a_grid_covers_its_range_evenly_in_the_logarithm():
    grid = Grid.covering(0.013, 47, 0.2)
    wavenumbers = grid.wavenumbers
    assert len(grid) == len(wavenumbers)
    assert wavenumbers[0] < 0.013 < wavenumbers[1]
    assert wavenumbers[-2] < 47 < wavenumbers[-1]
    np.testing.assert_allclose(np.diff(np.log(wavenumbers)), 0.2)


@pytest.mark.parametrize("name", PAIRS)
def test_the_matrix_gives_known_pairs(name):
    order, power, kernel, exact = PAIRS[name]
    np.testing.assert_allclose(transform(GRID, kernel, order, power, RHO), exact(RHO), atol=1e-7)


@pytest.mark.parametrize("name", PAIRS)
def test_the_table_gives_known_pairs(name):
    order, power, kernel, exact = PAIRS[name]
    entries = range(-200, 170)
    rho = np.exp(hankel.table_step(GRID) * np.array(entries))
    samples = np.outer([1, -2], kernel(GRID.wavenumbers))
    table = 2 * np.pi * hankel.table(GRID, samples, order, power, entries)
    np.testing.assert_allclose(table, np.outer([1, -2], exact(rho)), atol=1e-7)


def test_a_kernel_stays_constant_beyond_the_grid():
    short = Grid.covering(1e-12, 1, 0.07)
    np.testing.assert_allclose(transform(short, np.ones_like, 0, 1, RHO), 1 / RHO, rtol=1e-7)


@pytest.mark.parametrize("step", [0.07, 0.01], ids=["product", "fft"])
def test_each_station_sums_its_own_distances(step):
    grid = Grid.covering(1e-12, 1e3, step)
    station, rho = np.array([2, 0, 2, 0]), np.array([1e-3, 0.5, 30, 2])
    coefficients = np.array([1.0, 2, 3, -4])
    integral = Integral(0, {"first": 1, "second": 2}, 2 * np.pi * coefficients)
    matrices = hankel.weights(grid, station, rho, 4, [integral])
    for name, exponent in (("first", -0.5), ("second", -1.5)):
        expected = np.bincount(station, coefficients * (1 + rho**2) ** exponent, 4)
        np.testing.assert_allclose(matrices[name] @ np.exp(-grid.wavenumbers), expected, atol=1e-7)


@pytest.mark.parametrize("order", [0, 1, 2])
def test_the_filter_is_the_trapezoidal_rule_at_first_and_zero_at_last(order):
    step, entries = 0.1, np.arange(-600, 400)
    t = np.exp(entries * step / OVERSAMPLING)
    W = filter_weights(order, step, entries[0], len(entries))
    np.testing.assert_allclose(W[t < 2], step * jv(order, t[t < 2]), rtol=1e-7)
    beyond = t > 1.1 * support(step)
    assert beyond.any()
    assert not W[beyond].any()

"""Integrals along outlines, against the integrals over the areas that they stand for."""

import numpy as np
import pytest
from scipy.special import ellipe, ellipk

from soilsweep.numerics import outlines

PANEL = 1.0
# The centre, inside, on an edge, on the rectangle's corner, just outside, and far away.
X = np.array([0, 0.4, 1.5, 1.5, -1.5 - 1e-6, -20])
Y = np.array([0, -0.3, 0, 1, 0, 9])
ONES = np.ones_like(X)


def circle():
    return outlines.circle(X, Y, 1.5 * ONES, PANEL)


def rectangle():
    return outlines.rectangle(X, Y, 3 * ONES, 2 * ONES, PANEL)


def summed(outline, values):
    return np.bincount(outline.station, values)


@pytest.mark.parametrize(
    ("rule", "mean_xx", "mean_yy"), [(circle, 1.5**2 / 4, 1.5**2 / 4), (rectangle, 9 / 12, 4 / 12)]
)
def test_every_weight_obeys_the_divergence_theorem(rule, mean_xx, mean_yy):
    outline = rule()
    rho = outline.rho
    xx, yy = mean_xx + X**2, mean_yy + Y**2  # second moments about each station
    for values, expected in [
        (outline.flux * rho / 2, ONES),
        (outline.flux * rho**3 / 4, xx + yy),
        (outline.normal_x * rho**2 / 2, -X),
        (outline.normal_y * rho**2 / 2, -Y),
        (outline.deviator * rho**3, xx - yy),
        (outline.twist * rho**3, 2 * X * Y),
    ]:
        np.testing.assert_allclose(summed(outline, values), expected, rtol=1e-8, atol=1e-8)


def test_the_mean_of_one_over_distance_on_a_circle():
    R, r = 1.5, np.hypot(X, Y)
    m = (np.minimum(r, R) / np.maximum(r, R)) ** 2
    outside = 4 * r * (ellipe(m) - (1 - m) * ellipk(np.where(r > R, m, 0)))
    expected = np.where(r > R, outside, 4 * R * ellipe(m)) / (np.pi * R**2)
    outline = circle()
    np.testing.assert_allclose(summed(outline, outline.flux), expected, rtol=1e-8)


def test_the_mean_of_one_over_distance_on_a_rectangle():
    def from_corner(a, b):
        if a == 0 or b == 0:
            return 0
        return a * np.arcsinh(b / abs(a)) + b * np.arcsinh(a / abs(b))

    expected = [
        sum(from_corner(a, b) for a in (1.5 - x, 1.5 + x) for b in (1 - y, 1 + y)) / 6
        for x, y in zip(X, Y, strict=True)
    ]
    outline = rectangle()
    np.testing.assert_allclose(summed(outline, outline.flux), expected, rtol=1e-8)


def test_an_outline_subtends_a_whole_turn_inside_and_none_outside():
    outline = rectangle()
    turns = 6 * summed(outline, outline.flux / outline.rho) / (2 * np.pi)
    np.testing.assert_allclose(turns, [1, 1, 0.5, 0.25, 0, 0], atol=1e-8)


def test_rounding_does_not_move_a_station_off_an_edge():
    distances = outlines.signed_distance(np.array(0.3), np.array([0.1 + 0.2, 0.1, 0.3 + 1e-9]))
    np.testing.assert_allclose(distances, [0, 0.2, -1e-9], rtol=1e-6)


def test_the_origin_points_along_x():
    found = outlines.polar(np.array([0.0, -3]), np.array([0.0, 4]))
    np.testing.assert_allclose(found, [[0, 5], [1, -0.6], [0, 0.8]])


@pytest.mark.parametrize("count", [1, 3, 10])
def test_gauss_legendre_is_exact_up_to_its_degree(count):
    points, weights = outlines.gauss_legendre(count)
    powers = np.arange(2 * count)
    np.testing.assert_allclose(points ** powers[:, None] @ weights, 1 / (powers + 1))

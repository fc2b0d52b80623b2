"""The trust-region search, on functions whose maxima are known."""

import numpy as np
import pytest

from soilsweep.numerics import maximize_2d
from soilsweep.numerics.maximize_2d import (
    Starts,
    distinct_starts,
    group_maxima,
    is_candidate,
    maximize,
)
from soilsweep.numerics.newton_step import newton_step
from soilsweep.numerics.peaks import Extremum

STENCIL = np.arange(-1, 2)[:, None] + 1j * np.arange(-1, 2)


def search(f, places, spacing=0.25 + 0.25j, incumbent=-np.inf):
    """Search from each place, as one group of scale 1."""
    places = np.array(places, dtype=complex)
    count = len(places)
    starts = Starts(np.zeros(count, dtype=int), f(places), places, np.full(count, spacing))
    with np.errstate(all="ignore"):
        return maximize(lambda _, points: f(points), starts, np.array([incumbent]), np.ones(1))


def quadratic(z):
    x, y = z.real - 0.3, z.imag + 0.2
    return 1 - 2 * x**2 - y**2 + x * y


def gaussian(z, centre=0.3 - 0.2j):
    return np.exp(-(np.abs(z - centre) ** 2))


def test_one_newton_step_reaches_the_top_of_a_quadratic():
    step = newton_step(quadratic(STENCIL)[None], np.ones(1))
    assert step.interior
    assert step.move == pytest.approx(0.3 - 0.2j)
    assert step.gain == pytest.approx(1 - quadratic(0j))


def test_a_step_up_a_convex_slope_stops_at_the_trust_radius():
    f = STENCIL.real + STENCIL.real**2 / 2 - STENCIL.imag**2
    step = newton_step(f[None], np.full(1, 2.0))
    assert not step.interior
    assert step.move == pytest.approx(2)
    assert step.gain == pytest.approx(4)


@pytest.mark.parametrize(
    ("f", "start", "spacing", "top"),
    [
        (quadratic, 0, 0.25 + 0.25j, 0.3 - 0.2j),
        (gaussian, 1.5 + 1j, 0.25 + 0.25j, 0.3 - 0.2j),
        (lambda z: gaussian(z.real / 100 + 100j * z.imag), 0, 25 + 0.0025j, 30 - 0.002j),
        (lambda z: 1 - (1 - z.real) ** 2 - 10 * (z.imag - z.real**2) ** 2, 0, 0.1 + 0.1j, 1 + 1j),
        (lambda z: np.sin(z.real), 1, 0.25 + 0j, np.pi / 2),
    ],
    ids=["quadratic", "gaussian", "unequal scales", "curved ridge", "along x alone"],
)
def test_a_smooth_maximum_is_found(f, start, spacing, top):
    found = search(f, [start], spacing)
    assert found.value == pytest.approx(1, abs=1e-6)
    assert found.place.real == pytest.approx(top.real, rel=0.01)
    assert found.place.imag == pytest.approx(top.imag, rel=0.01)
    assert found.error_bound < 1e-6


def test_the_higher_maximum_wins_from_the_lower_start():
    def f(z):
        return gaussian(z, 0) + 1.01 * gaussian(z, 10)

    found = search(f, [0.01, 10.4 + 0.3j])
    assert found.value.max() == pytest.approx(1.01, abs=1e-6)


def test_a_search_far_below_the_incumbent_is_pruned_at_once():
    calls = []

    def f(z):
        calls.append(z)
        return gaussian(z)

    assert search(f, [0], incumbent=50).error_bound == 0
    assert len(calls) == 2  # the start, and one stencil


def test_an_unfinished_search_bounds_what_it_missed(monkeypatch):
    monkeypatch.setattr(maximize_2d, "_ITERATIONS", 1)
    found = search(quadratic, [0])
    assert found.value < 0.999
    assert found.value + found.error_bound > 1


def test_a_search_among_nan_keeps_its_start():
    found = search(lambda z: np.where(z == 0.3j, 2.0, np.nan), [0.3j])
    assert (found.value, found.place, found.error_bound) == (2, 0.3j, 0)


def test_a_candidate_is_neither_flat_nor_far_below_the_incumbent():
    value, lowest = np.array([0.9, 0.9, 0.5, 1.0]), np.array([0.5, 0.89, 0.4, 1.0])
    assert is_candidate(value, lowest, 1.0, 1.0).tolist() == [True, False, False, False]


def test_mirror_images_start_once_in_each_group():
    group, value = np.array([0, 0, 0, 1, 0]), np.array([1, 1 + 1e-15, 1, 1, 0.9])
    starts = Starts(group, value, np.arange(5) + 0j, np.ones(5))
    lowest = np.array([0.5, 0.5, 0.6, 0.5, 0.5])
    assert distinct_starts(starts, lowest, np.ones(2)).tolist() == [0, 2, 3, 4]


def test_a_group_keeps_its_greatest_value_and_its_highest_bound():
    known = Extremum(np.array([1.0, 5, 7]), np.array([10, 20, 30]))
    found = Extremum(np.array([3.0, 2, 4]), np.array([1, 2, 3]), np.array([0.25, 1.5, 0.5]))
    merged = group_maxima(known, np.array([0, 0, 1]), found)
    assert [each.tolist() for each in merged] == [[3, 5, 7], [1, 20, 30], [0.5, 0, 0]]

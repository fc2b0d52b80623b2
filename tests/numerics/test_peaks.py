"""Extrema among samples and between them, against functions whose maxima are known."""

import numpy as np
import pytest

from soilsweep.numerics.peaks import (
    STENCIL,
    Extremum,
    extreme_value,
    interpolated_maximum,
    pick,
    sampled_extremum,
)

STEPS = np.arange(STENCIL)[:, None] - STENCIL // 2
TOPS = np.linspace(-0.5, 0.5, 11)  # in steps from the middle sample


def test_pick_takes_along_the_last_axis():
    random = np.random.default_rng(0)
    values = random.random((5, 3, 2)).T  # not contiguous
    index = random.integers(5, size=(2, 3, 4))
    expected = np.take_along_axis(values, index, axis=-1)
    np.testing.assert_array_equal(pick(values, index), expected)
    np.testing.assert_array_equal(pick(values, index[..., 0]), expected[..., 0])


@pytest.mark.parametrize(
    ("sign", "value", "place"), [(1, [5, 9], [20, 10]), (-1, [1, 2], [10, 30])]
)
def test_the_extreme_sample_of_each_case(sign, value, place):
    values = np.array([[1.0, 5, 3], [9, 4, 2]])
    found = sampled_extremum(values, np.array([[10, 20, 30]]), sign)
    assert found.value.tolist() == extreme_value(values, sign).tolist() == value
    assert found.place.tolist() == place


@pytest.mark.parametrize("sign", [1, -1])
def test_merging_moves_the_place_for_a_real_gain_only(sign):
    first = Extremum(sign * np.array([1, 1, 1, np.nan, 1]), np.zeros(5))
    second = Extremum(sign * np.array([2, 0.5, 1 + 1e-12, 3, np.nan]), np.ones(5))
    merged = first.merged(second, sign)
    assert (sign * merged.value).tolist() == [2, 1, 1 + 1e-12, 3, 1]
    assert merged.place.tolist() == [1, 0, 0, 1, 0]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("sample", "place"), [(0.5, 0), (1 + 1e-7, 0), (1.1, 8)])
def test_an_extremum_covers_further_samples(sign, sample, place):
    known = Extremum(sign * np.ones(1), np.zeros(1), 0.25)
    found = known.including(sign * np.array([[0, sample]]), np.array([7, 8]), sign)
    assert found == (sign * max(sample, 1), place, 0.25)


def test_the_top_of_a_parabola_is_exact():
    found = interpolated_maximum(3 - (STEPS - TOPS) ** 2)
    np.testing.assert_allclose(found.value, 3)
    np.testing.assert_allclose(found.place, TOPS, atol=1e-9)
    assert found.error_bound.max() < 1e-12


def test_the_top_of_a_resolved_wave_is_accurate():
    found = interpolated_maximum(np.cos(0.4 * (STEPS - TOPS)))
    np.testing.assert_allclose(found.value, 1, atol=1e-8)
    np.testing.assert_allclose(found.place, TOPS, atol=1e-4)


@pytest.mark.parametrize("frequency", [1, 1.5])
def test_the_error_bound_covers_a_coarsely_sampled_wave(frequency):
    found = interpolated_maximum(np.cos(frequency * (STEPS - TOPS)))
    assert (np.abs(found.value - 1) <= found.error_bound).all()
    assert found.error_bound.max() < np.sin(frequency / 2) ** 10

"""The ground's transform c averaged across the beam's width b, by the trapezoidal rule in ln η.

    c_beam(λ) = (1/π) ∫ c(√(λ² + η²)) sinc²(η b / 2) dη  over η > 0.

λ and η lie on one logarithmic grid, so that c is sampled once and interpolated by fixed weights.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from soilsweep.grounds.base import ElasticGround
from soilsweep.numerics.interpolation import lagrange
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array

LOG_STEP = 0.1
_FULL_GRID = np.exp(LOG_STEP * np.arange(-690, 210))  # 1e-30 to 1e9 per m
_SHORTER_WAVES = slice(350, None)  # the rest matters only at λ = 0
GRID = _FULL_GRID[_SHORTER_WAVES]
TABULATED = slice(156, 502)  # 1e-8 to 1e7 per m
WAVENUMBERS = GRID[TABULATED]
_STENCIL, _STENCIL_LEFT = 12, 4  # points of the interpolation, and how many lie to the left


class WidthAverage(NamedTuple):
    """c_beam, with the axes of the ground's and the width's cases in front."""

    values: Array  # at WAVENUMBERS
    at_zero: Array  # at λ = 0 where that is finite, with a last axis of length 1
    at_zero_error: Array  # relative


def width_average(ground: ElasticGround, width: Array) -> WidthAverage:
    """Return c_beam for each different ground and width."""
    c = ground.transform(_FULL_GRID)
    weights = _quadrature_weights(width)
    values = _at_wavenumbers(c[..., _SHORTER_WAVES], weights[..., _SHORTER_WAVES])
    terms = c * weights
    at_zero = _sum_with_tail(terms)
    from_shorter_grid = _sum_with_tail(terms[..., 30:])
    return WidthAverage(values, at_zero, np.abs(from_shorter_grid / at_zero - 1))


def _quadrature_weights(width: Array) -> Array:
    """Return the weights of sinc²(η b / 2) dη / π = 2 (1 − cos z) / z² dη / π, with z = η b.

    The cosine is tapered off before the grid would alias it. A smooth c averages that part away.
    """
    z = width[..., None] * _FULL_GRID
    taper = np.interp(z, *_taper())
    one_less_cosine = 1 - taper + taper * 2 * np.sin(z / 2) ** 2
    return np.asarray(LOG_STEP / np.pi * _FULL_GRID * 2 * one_less_cosine / z**2)


@cache
def _taper() -> tuple[Array, Array]:
    """Return a table of z, and of a smooth step from 1 down to 0 about z = 30."""
    table = np.linspace(0, 60, 20001)
    return table, np.array([math.erfc((z - 30) / 6) / 2 if z > 2 else 1 for z in table])


def _at_wavenumbers(c: Array, weights: Array) -> Array:
    """Return c_beam at WAVENUMBERS, from c and the quadrature's weights on GRID."""
    lagrange_weights, index = _radial_interpolation()
    case_axes = c.shape[:-1]
    padding = [(0, 0)] * len(case_axes) + [(_STENCIL_LEFT, _STENCIL - _STENCIL_LEFT - 1)]
    stencils = sliding_window_view(np.pad(c, padding, mode="edge"), _STENCIL, axis=-1)
    shifted = np.ascontiguousarray(stencils) @ lagrange_weights  # (cases…, grid point, shift)
    integrand = shifted.reshape(*case_axes, -1).take(index, axis=-1)  # (cases…, λ, η)
    weights = weights.copy()
    weights[..., [0, -1]] /= -math.expm1(-LOG_STEP)  # both tails are geometric series
    return np.asarray((integrand @ weights[..., None])[..., 0])


@cache
def _radial_interpolation() -> tuple[Array, Index]:
    """Return Lagrange's weights (stencil, shift) for c(√(λ² + η²)), and an index for each (λ, η).

    On the grid, √(λ² + η²) lies past the larger of the two by a shift that depends only on the
    steps between them. The index is flat, into (grid point, shift).
    """
    shifts = 128
    shift = np.log1p(np.exp(-2 * LOG_STEP * np.arange(shifts))) / (2 * LOG_STEP)
    points = np.arange(len(GRID))
    i, j = np.ix_(points[TABULATED], points)
    index = np.maximum(i, j) * shifts + np.minimum(np.abs(i - j), shifts - 1)
    return lagrange(shift + _STENCIL_LEFT, _STENCIL), index


def _sum_with_tail(terms: Array) -> Array:
    """Sum along the last axis, extrapolating before its start as a geometric series."""
    first = terms[..., :1]
    ratio = (first / terms[..., 10:11]) ** 0.1
    return np.asarray(terms.sum(axis=-1, keepdims=True) + first * ratio / (1 - ratio))

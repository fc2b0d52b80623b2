"""Shifted Legendre polynomials P_k on 0 ≤ s ≤ 1: Gauss quadrature, integrals and moments."""

import math
from functools import cache

import numpy as np
from numpy.polynomial import Legendre
from numpy.polynomial.legendre import leggauss, legvander

from soilsweep.parameters import Array

_LARGE_RATE = 40  # beyond this z, exp(−z) is below rounding


@cache
def gauss(count: int) -> tuple[Array, Array]:
    """Return the nodes and weights of Gauss–Legendre quadrature."""
    nodes, weights = leggauss(count)
    return (nodes + 1) / 2, weights / 2


def values(s: Array, count: int) -> Array:
    """Return the first `count` polynomials at `s`, along a new last axis."""
    return np.asarray(legvander(2 * s - 1, count - 1))


@cache
def coefficients_from_nodes(count: int) -> Array:
    """Return the matrix that turns values at the Gauss nodes into c_k = (2k + 1) ∫f P_k ds."""
    nodes, weights = gauss(count)
    degree = np.arange(count)[:, None]
    return np.asarray((2 * degree + 1) * values(nodes, count).T * weights)


@cache
def derivatives_at_zero(count: int) -> Array:
    """Return derivative j (rows) of each P_k (columns) at s = 0."""
    table = np.zeros((count, count))
    for j, k in zip(*np.triu_indices(count), strict=True):
        table[j, k] = (-1) ** (k + j) * math.comb(k, j) * float(math.perm(k + j, j))
    return table


def repeated_integrals(s: Array, times: int, count: int) -> Array:
    """Return each polynomial at `s`, integrated `times` times from 0, along a new last axis."""
    integrals = [Legendre.basis(k, domain=(0, 1)).integ(times, lbnd=0) for k in range(count)]
    return np.stack([integral(s) for integral in integrals], axis=-1)


def exponential_moments(z: Array, count: int) -> Array:
    """Return ∫P_k(s) exp(−z s) ds along a new last axis, for any z ≥ 0."""
    moments = np.empty((*z.shape, count))
    large = z > _LARGE_RATE
    moments[~large] = _moments_by_quadrature(z[~large], count)
    moments[large] = _moments_by_parts(z[large], count)
    return moments


def _moments_by_quadrature(z: Array, count: int) -> Array:
    """Integrate exp(−z s) − 1, which does not cancel for small z. Only P_0 feels the constant."""
    nodes, weights = gauss(36)
    moments = np.expm1(-z[:, None] * nodes) @ (weights[:, None] * values(nodes, count))
    moments[:, 0] += 1
    return np.asarray(moments)


def _moments_by_parts(z: Array, count: int) -> Array:
    """Return Σ_j P_k⁽ʲ⁾(0) / z^(j + 1), which leaves out the terms in exp(−z)."""
    inverse_powers = np.cumprod(np.repeat(1 / z[None], count, axis=0), axis=0)  # (j, z)
    return np.asarray(inverse_powers.T @ derivatives_at_zero(count))


@cache
def correlations(count: int) -> Array:
    """Return C, for which ∬P_j(s) P_k(t) f(|s − t|) ds dt = Σ C[n, j, k] ∫P_n f, n < 2 count."""
    lag = gauss(2 * count)[0][:, None]
    nodes, weights = gauss(count)
    s, ds = (1 - lag) * nodes, (1 - lag) * weights  # (lag, node)
    # ∫P_j(s) P_k(s + lag) ds is a polynomial in the lag, of degree below 2 count.
    one_sided = np.einsum("ng,ngj,ngk->njk", ds, values(s, count), values(s + lag, count))
    two_sided = one_sided + one_sided.transpose(0, 2, 1)
    return np.tensordot(coefficients_from_nodes(2 * count), two_sided, 1)

"""Complex potentials: the functions of ζ = s z − i x from which a half-plane's fields follow.

A soil has two decay rates, s = m ± d. Each function g comes as a pair: the mean of g over the two
rates, and (g(m − d) − g(m + d)) / 2d. For g = exp(−λζ) these are exp(iλx − mλz) times cosh(dλz)
and sinh(dλz) / d. Both pass smoothly from real through equal to complex rates.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from soilsweep.grounds.material import Roots, decaying_pair
from soilsweep.parameters import Array

Complex = NDArray[np.inexact[Any]]


class Pair(NamedTuple):
    """The even and odd parts of a function, or their weights in a field."""

    even: Complex
    odd: Complex


def wave(roots: Roots, phase: Array, t: Array) -> Pair:
    """Return exp(−λζ), at phase = λx and t = λz."""
    even, odd = decaying_pair(roots.mean[..., 0], roots.spread_squared[..., 0], t)
    rotation = np.exp(1j * phase)
    return Pair(rotation * even, rotation * odd)


def reciprocal(roots: Roots, x: Array, z: Array) -> Pair:
    """Return 1 / ζ, and zero at the origin."""
    zeta = roots.mean * z - 1j * x
    inverse = 1 / np.where(zeta == 0, 1, zeta**2 - roots.spread_squared * z**2)
    return Pair(zeta * inverse, z * inverse)


def logarithm(roots: Roots, x: Array, z: Array) -> Pair:
    """Return ln ζ, and zero at the origin."""
    zeta = roots.mean * z - 1j * x
    zeta = np.where(zeta == 0, 1, zeta)
    ratio = z / zeta
    if not (np.abs(roots.spread_squared) > 1e-14).any():
        return Pair(_log(zeta), -ratio)
    d = np.sqrt(roots.spread_squared + 0j)
    fast, slow = _log(zeta + d * z), _log(zeta - d * z)
    # The difference is −artanh(d ratio) / d, whose series takes over before it cancels.
    small = roots.spread_squared * ratio**2
    series = -ratio * (1 + small * (1 / 3 + small * (1 / 5 + small / 7)))
    difference = (slow - fast) * (0.5 / np.where(d == 0, 1, d))
    return Pair((fast + slow) / 2, np.where(np.abs(small) < 1e-4, series, difference))


def integrated_logarithm(roots: Roots, x: Array, z: Array) -> Pair:
    """Return ζ ln ζ."""
    zeta = roots.mean * z - 1j * x
    even, odd = logarithm(roots, x, z)
    return Pair(zeta * even - roots.spread_squared * z * odd, zeta * odd - z * even)


def _log(zeta: Complex) -> Complex:
    # Several times faster than NumPy's complex logarithm.
    return np.asarray(np.log(np.abs(zeta)) + 1j * np.angle(zeta))

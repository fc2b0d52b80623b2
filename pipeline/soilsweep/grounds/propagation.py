"""The ground's flexibility through uniform layers, by the compound matrix method.

Under a wave of wavenumber λ, a horizontal plane has a symmetric flexibility matrix F: λ times its
displacements (u, w) per unit traction (τ, σ). F obeys a Riccati equation in t = λ z, but five
numbers in proportion to (1, F_uu, F_uw, F_ww, det F) obey a linear one, whose solutions grow as
exp((±s1 ± s2) t). The fastest is the one sought, so rounding errors decay.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from soilsweep.grounds.material import Material, decaying_pair
from soilsweep.parameters import Array

CACHE_SIZED = 6000  # values in an array, such that one step's arrays stay in the processor's cache
FULL_DECAY = 20.0  # once its slowest wave has decayed by exp(−20), a layer acts as a half-space

_SERIES_TERMS = 5
_SERIES_LIMIT = 0.25


class Soil(NamedTuple):
    """The constants of a layer's equations, in units of its E_z, with an axis for wavenumbers."""

    stretch: Array  # 1 / b11
    coupling: Array  # b13 / b11
    confined: Array  # b33 − b13² / b11, the oedometric compliance
    shear: Array  # b55
    mean: Array
    product: Array
    spread_squared: Array
    thick: Array  # the λ × thickness beyond which nothing changes
    thin: Array  # the λ × thickness below which `series` holds
    series: tuple[Array, ...]  # of sinh(m t) / m − sinh(d t) / d, from t³ up

    @classmethod
    def of(cls, material: Material) -> Self:
        b11, b13, b33, b55 = (b[..., None] for b in material.compliances)
        m, product, d2 = (root[..., None] for root in material.roots)
        confined = b33 - b13**2 / b11
        # Left as rounding error, this would outweigh all else in a thin incompressible layer.
        confined = np.where(confined < 1e-13, 0, confined)
        thick = FULL_DECAY / (m - np.sqrt(np.maximum(d2, 0)))
        thin = _SERIES_LIMIT / np.sqrt(np.maximum(m**2, -d2))
        series = tuple(
            (m ** (2 * k) - d2**k) / math.factorial(2 * k + 1) for k in range(1, _SERIES_TERMS + 1)
        )
        return cls(1 / b11, b13 / b11, confined, b55, m, product, d2, thick, thin, series)


class Flexibility(NamedTuple):
    """The numbers (1, F_uu, F_uw, F_ww, det F) of what lies behind a plane, times any factor."""

    one: Array
    uu: Array
    uw: Array
    ww: Array
    determinant: Array

    @classmethod
    def of_half_space(cls, soil: Soil) -> Self:
        return cls(
            soil.stretch,
            2 * soil.mean,
            -(soil.product + soil.coupling),
            2 * soil.mean * soil.product,
            soil.shear * soil.product + soil.confined,
        )

    def scaled(self, ratio: Array) -> "Flexibility":
        """Return ratio × F, which is F in units of a modulus `ratio` times as large."""
        one, determinant = self.one / ratio, self.determinant * ratio
        scale = 1 / (one + determinant)
        return Flexibility(
            one * scale, self.uu * scale, self.uw * scale, self.ww * scale, determinant * scale
        )

    def through(self, soil: Soil, t: Array) -> "Flexibility":
        """Return the flexibility with a layer of λ × thickness = t bonded in front.

        Both are in units of that layer's modulus. The pair (uu, ww) obeys an equation of second
        order on its own, and the other three numbers follow from its integral.
        """
        decay, (even, odd, integral) = _hyperbolic_functions(soil, np.minimum(t, soil.thick))
        uu, ww = self.uu, self.ww / soil.product
        uu_slope = soil.shear * self.one - 2 * self.uw
        ww_slope = (
            soil.confined * self.one - 2 * soil.coupling * self.uw + soil.stretch * self.determinant
        ) / soil.product

        def combine(value: _Pair, slope: _Pair) -> _Pair:
            return (
                value[0] * uu + value[1] * ww + slope[0] * uu_slope + slope[1] * ww_slope,
                (value[0] * ww + value[1] * uu + slope[0] * ww_slope + slope[1] * uu_slope)
                * soil.product,
            )

        uu_end, ww_end = combine(even, odd)
        uu_integral, ww_integral = combine(odd, integral)
        return Flexibility(
            decay * self.one + soil.stretch * uu_integral,
            uu_end,
            decay * self.uw - ww_integral - soil.coupling * uu_integral,
            ww_end,
            decay * self.determinant + soil.shear * ww_integral + soil.confined * uu_integral,
        )

    def settlement(self, other: "Flexibility | None" = None) -> Array:
        """Return F_ww of the plane, with `other` bonded to it from the other side."""
        if other is None:
            return self.ww / self.one
        joint = self.joint_determinant(other)
        return (self.ww * other.determinant + other.ww * self.determinant) / joint

    def joint_determinant(self, other: "Flexibility") -> Array:
        """Return det(F + F′) times both factors, where F′ is the mirror image of `other`."""
        return (
            self.one * other.determinant
            + other.one * self.determinant
            + self.uu * other.ww
            + other.uu * self.ww
            + 2 * self.uw * other.uw
        )


ROCK = Flexibility(*np.eye(5)[0])
AIR = Flexibility(*np.eye(5)[4])

_Pair = tuple[Array, Array]


def _hyperbolic_functions(soil: Soil, t: Array) -> tuple[Array, tuple[_Pair, _Pair, _Pair]]:
    """Return 1, and cosh(k t) with its first two integrals, all times exp(−2 m t).

    Each function comes as half the sum and half the difference of its values at k = 2m and 2d.
    The differences keep their relative accuracy in thin layers, where they are all that an
    incompressible soil settles by.
    """
    m, d2 = soil.mean, soil.spread_squared
    decay_minus_one = np.expm1(-2 * m * t)
    decay = 1 + decay_minus_one
    # cosh(k t) and sinh(k t) / k, times exp(−m t), for k = m and d.
    cosh_m = 1 + decay_minus_one / 2
    sinh_m = decay_minus_one / (-2 * m)
    cosh_d, sinh_d = decaying_pair(m[..., 0], d2[..., 0], t)
    square, series = t * t, soil.series[-1]
    for coefficient in soil.series[-2::-1]:
        series = series * square + coefficient
    series = series * square * t * np.sqrt(decay)
    sinh_difference = np.where(t < soil.thin, series, sinh_m - sinh_d)
    fast, slow = (m * sinh_m) ** 2, d2 * sinh_d**2
    even = fast - slow
    odd = (sinh_difference * cosh_m + sinh_d * even / (cosh_m + cosh_d)) / 2
    integral = sinh_difference * (sinh_m + sinh_d) / 4
    return decay, (
        (decay + fast + slow, even),
        (sinh_m * cosh_m - odd, odd),
        (sinh_m**2 / 2 - integral, integral),
    )

"""The kernel of a Hankel transform, sampled on a grid, with power-law tails beyond both ends.

On a grid that is even in ln λ a power law is a geometric series. Its ratio is estimated twice, from
neighbouring samples and from distant ones, and the difference bounds the error of the tail.
"""

import math
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from soilsweep.numerics.hankel import Grid
from soilsweep.parameters import Array

_ASYMPTOTE = 1e8  # one more sample, at this multiple of the last wavenumber, shows the asymptote
_BASELINE = 6  # nodes between the distant samples of the lower tail


@lru_cache(maxsize=16)
def wavenumbers_of(grid: Grid) -> Array:
    """Return the wavenumbers to sample: the grid's, then the asymptote's. Do not write to them."""
    return np.append(grid.wavenumbers, _ASYMPTOTE * grid.wavenumbers[-1])


class Tail(NamedTuple):
    """(1/2π) ∫ K λ^power dλ/λ above the grid, for each case."""

    value: Array  # infinite where the integral diverges
    error_bound: Array


@dataclass(frozen=True)
class Kernel:
    """K(λ) = constant + samples. The constant acts only where the load is."""

    grid: Grid
    samples: Array  # (case…, wavenumber), at `wavenumbers_of(grid)`
    constant: Array | None = None  # (case…)
    _tails: dict[int, Tail] = field(default_factory=dict, init=False)

    @property
    def on_grid(self) -> Array:
        """The samples (case…, node)."""
        return self.samples[..., :-1]

    def add_lower_tail(self, power: int) -> Array:
        """Add ∫ K λ^power dλ/λ below the grid to the first sample, in place.

        Returns the error bound of that integral, over 2π.
        """
        nodes = slice(_BASELINE + 1)
        integrand = self.samples[..., nodes] * self.grid.wavenumbers[nodes] ** power
        first = integrand[..., 0]
        near_ratio = first / integrand[..., 1]
        far_ratio = np.abs(first / integrand[..., -1]) ** (1 / _BASELINE)
        near_sum, far_sum = _geometric_sum(near_ratio), _geometric_sum(far_ratio)
        self.samples[..., 0] *= 1 + np.where(near_ratio < 1, near_sum, 0)

        error_bound = 2 * np.abs(first * (near_sum - far_sum)) * self.grid.step / (2 * math.pi)
        error_bound = np.where(first == 0, 0, error_bound)
        diverges = (near_ratio >= 1) | (far_ratio >= 1)
        return np.where(diverges, np.inf, error_bound)

    def upper_tail(self, power: int) -> Tail:
        """Return the integral above the grid."""
        if power not in self._tails:
            self._tails[power] = self._upper_tail(power)
        return self._tails[power]

    def _upper_tail(self, power: int) -> Tail:
        factors = wavenumbers_of(self.grid)[-3:] ** power
        before = self.samples[..., -3] * factors[0]
        last = self.samples[..., -2] * factors[1]
        asymptote = self.samples[..., -1] * factors[2]
        exponent = np.log(np.abs(asymptote / last)) / math.log(_ASYMPTOTE)
        near_sum = _geometric_sum((last / before).clip(0, 0.999))
        far_sum = _geometric_sum(np.exp(exponent * self.grid.step))

        last_term = last * self.grid.step / (2 * math.pi)
        diverges, vanishes = exponent > -1e-4, last == 0
        value = np.where(diverges, np.copysign(np.inf, asymptote), last_term * near_sum)
        error_bound = np.abs(last_term * (near_sum - far_sum))
        return Tail(np.where(vanishes, 0, value), np.where(vanishes | diverges, 0, error_bound))


def _geometric_sum(ratio: Array) -> Array:
    """Return ratio + ratio² + …"""
    return ratio / (1 - ratio)

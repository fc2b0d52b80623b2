"""A kernel sampled over wavenumbers, and what lies beyond both ends of the samples."""

import math
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from soilsweep.numerics.hankel import Grid
from soilsweep.parameters import Array

_OUTLOOK = 1e8  # how far past the grid one more sample looks, to see what the kernel comes to
_BASELINE = 6  # nodes over which the power law at the low end is read a second time


@lru_cache(maxsize=16)
def wavenumbers_of(grid: Grid) -> Array:
    """Return the wavenumbers to sample: the grid's, then the outlook. Do not write to them."""
    return np.append(grid.wavenumbers, _OUTLOOK * grid.wavenumbers[-1])


@dataclass(frozen=True)
class Kernel:
    """K(λ) = constant + samples. The constant acts only where the load is."""

    grid: Grid
    samples: Array  # at `wavenumbers_of(grid)`
    constant: Array | None = None
    _tails: dict[int, tuple[Array, Array]] = field(default_factory=dict, init=False)

    @property
    def on_grid(self) -> Array:
        return self.samples[..., :-1]

    def extend_to_long_waves(self, power: int) -> Array:
        """Fold ∫ K λ^power dλ/λ below the grid into the first sample, as a power law.

        Returns how uncertain that part is, over 2π.
        """
        terms = self.samples[..., : _BASELINE + 1] * self.grid.wavenumbers[: _BASELINE + 1] ** power
        first = terms[..., 0]
        near, far = first / terms[..., 1], np.abs(first / terms[..., -1]) ** (1 / _BASELINE)
        doubt = 2 * np.abs(first * (_series(near) - _series(far))) * self.grid.step / (2 * math.pi)
        self.samples[..., 0] *= 1 + np.where(near < 1, _series(near), 0)
        return np.where((near >= 1) | (far >= 1), np.inf, np.where(first == 0, 0, doubt))

    def short_waves(self, power: int) -> tuple[Array, Array]:
        """Return (1/2π) ∫ K λ^power dλ/λ above the grid, and how uncertain it is.

        It is infinite where the integral diverges.
        """
        if power not in self._tails:
            self._tails[power] = self._tail(power)
        return self._tails[power]

    def _tail(self, power: int) -> tuple[Array, Array]:
        factors = wavenumbers_of(self.grid)[-3:] ** power
        before, last, outlook = (self.samples[..., k] * factors[k] for k in (-3, -2, -1))
        slope = np.log(np.abs(outlook / last)) / math.log(_OUTLOOK)
        near, far = (last / before).clip(0, 0.999), np.exp(slope * self.grid.step)
        size = last * self.grid.step / (2 * math.pi)
        tail, doubt = size * _series(near), np.abs(size * (_series(near) - _series(far)))
        diverges, ended = slope > -1e-4, last == 0
        tail = np.where(ended, 0, np.where(diverges, np.copysign(np.inf, outlook), tail))
        return tail, np.where(ended | diverges, 0, doubt)


def _series(ratio: Array) -> Array:
    return ratio / (1 - ratio)

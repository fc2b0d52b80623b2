"""Continuous ground as a beam feels it: the mean settlement across a uniformly pressed strip.

c_beam(λ) = (1/π) ∫ c(√(λ² + η²)) sinc²(η b / 2) dη is fitted by Σ a μ² / (λ² + μ²). A force then
settles the strip by Σ (a μ / 2) exp(−μ |x|), whose integrals over any elements are exact.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from soilsweep.grounds.base import ElasticGround
from soilsweep.numerics.interpolation import lagrange
from soilsweep.numerics.linear import solve_stack
from soilsweep.numerics.peaks import pick
from soilsweep.numerics.rows import Index, Rows
from soilsweep.parameters import Array, Mask

_STEP = 0.1
_EVERY = np.exp(_STEP * np.arange(-690, 210))  # 1e-30 to 1e9 per m
_SHORTER = slice(350, None)  # only an infinite load feels the rest
_SAMPLED = _EVERY[_SHORTER]
_FITTED = slice(156, 502)  # 1e-8 to 1e7
_TAPS = 12
WAVENUMBERS = _SAMPLED[_FITTED]
RATES = _SAMPLED[_FITTED.start - 6 : _FITTED.stop + 6 : 2]
_RIDGE, _FIRM_RIDGE = 1e-10, 1e-7


@dataclass(frozen=True, kw_only=True, eq=False)
class Strip(Rows):
    """The compliance under each beam, in m for a line load of 1 kN/m."""

    compliance: Array  # at WAVENUMBERS
    amplitudes: Array  # a, at RATES
    misfit: Array
    infinite: Array  # at λ = 0, where that is finite
    infinite_error: Array

    @classmethod
    def on(
        cls, ground: ElasticGround, width: Array, columns: Callable[[Sequence[Array]], Array]
    ) -> Self:
        """Sample and fit each different ground and width once, and list the fits by case."""
        c, weights = ground.transform(_EVERY), _width_weights(width)
        compliance = _across_width(c[..., _SHORTER], weights[..., _SHORTER])
        shape = compliance.shape[:-1]
        compliance = compliance.reshape(-1, len(WAVENUMBERS))
        amplitudes, misfit = _fitted(compliance, _RIDGE)
        infinite, rougher = (
            _infinite((c * weights).reshape(len(misfit), -1)[:, n:]) for n in (0, 30)
        )
        strip = cls(
            compliance=compliance,
            amplitudes=amplitudes,
            misfit=misfit,
            infinite=infinite,
            infinite_error=np.abs(rougher / infinite - 1),
        )
        return strip.take(
            columns([np.arange(len(misfit), dtype=float).reshape(shape)])[:, 0].astype(int)
        )

    def smoothed(self) -> Self:
        """Return the same ground with a fit that follows less of its fine detail."""
        amplitudes, misfit = _fitted(self.compliance, _FIRM_RIDGE)
        return replace(self, amplitudes=amplitudes, misfit=misfit)

    @cached_property
    def envelope(self) -> Array:
        """The compliance, kept from falling faster than a beam's own."""
        return _envelope(self.compliance, 4)

    @cached_property
    def finest(self) -> Array:
        """For ground that is rigid to short waves, the length below which it is so; else 0."""
        felt = np.abs(self.compliance) > 1e-3 * self.envelope
        shortest = WAVENUMBERS[::-1][felt[:, ::-1].argmax(axis=1)]
        return np.where(felt[:, -1], 0, 2 * np.pi / shortest)[:, None]

    @cached_property
    def rocking(self) -> Array:
        """The slope under a unit couple, if finite. The fit's shortest waves would spoil it."""
        slope = _STEP / np.pi * np.sum(self.compliance * WAVENUMBERS**3, axis=1, keepdims=True)
        return np.where(self.finest > 0, slope, 0)

    @cached_property
    def singular(self) -> Mask:
        """Whether ever shorter waves find the ground ever stiffer, so that edges draw pressure."""
        return np.asarray(self.envelope[:, -1:] < 0.99 * self.envelope[:, -30:-29])

    def stable(self, EI: Array) -> Mask:
        """Return whether beam and ground together resist waves of every length."""
        both = self.compliance + 1 / (EI * WAVENUMBERS**4)
        return np.asarray((both > -1e-6 * self.envelope).all(axis=1))

    def bending_length(self, EI: Array) -> Array:
        """Return 1/λ for the wave that finds the beam as stiff as the ground, or most nearly."""
        ratio = EI * WAVENUMBERS**4 * self.envelope
        return 1 / _crossing(ratio, 0.99 * np.minimum(ratio[:, -1:], 1))

    def longest_window(self, EI: Array, loss: float) -> Array:
        """Return the window whose mean falls short of the pressure under a force by `loss`.

        The ground carries 1 / (1 + EI λ⁴ c) of each wave, and a mean over h loses 1 − sinc(λh/2)
        of that. Ground that is rigid to short waves has no such window, and gives inf.
        """
        carried = WAVENUMBERS / (1 + EI * WAVENUMBERS**4 * self.envelope)  # per step of ln λ
        losses = carried @ _window_losses() / carried.sum(axis=1, keepdims=True)
        return np.where(self.finest > 0, np.inf, 1 / _crossing(1 / losses, np.array(1 / loss)))

    def stiffening(self, wavenumber: Array) -> Array:
        """Return −d ln c / d ln λ at each case's λ: 1 on a half-space, and 0 on springs."""
        slopes = -np.diff(np.log(self.envelope)) / _STEP
        position = np.nan_to_num(np.log(wavenumber / WAVENUMBERS[0]) / _STEP)
        position = np.clip(position, 0, slopes.shape[1] - 2)
        before, fraction = position.astype(np.intp), position % 1
        low, high = pick(slopes, before), pick(slopes, before + 1)
        return np.asarray(low + fraction * (high - low))


def _crossing(rising: Array, level: Array) -> Array:
    """Return the λ at which each row of a table over WAVENUMBERS reaches a level, as a column."""
    after = np.maximum((rising >= level).argmax(axis=1, keepdims=True), 1)
    low, high = pick(rising, after - 1), pick(rising, after)
    fraction = np.clip(np.log(level / low) / np.log(high / low), 0, 1)
    return np.asarray(WAVENUMBERS[after - 1] * np.exp(_STEP * fraction))


def _width_weights(width: Array) -> Array:
    """Return the trapezoidal weights of sinc²(η b / 2) dη / π, on the grid in ln η.

    Its ripple is faded out before the grid would alias it. A smooth c averages that part away.
    """
    z = width[..., None] * _EVERY
    fade = np.interp(z, *_fade())
    return np.asarray(
        _STEP / np.pi * _EVERY * 2 * (1 - fade + fade * 2 * np.sin(z / 2) ** 2) / z**2
    )


@cache
def _window_losses() -> Array:
    """Return 1 − sinc(λh/2) without its ripple, with rows for λ and columns for 1 / h."""
    squares = (WAVENUMBERS[:, None] / WAVENUMBERS) ** 2
    return np.asarray(squares / (24 + squares))


@cache
def _fade() -> tuple[Array, Array]:
    z = np.linspace(0, 60, 20001)
    return z, np.array([math.erfc((each - 30) / 6) / 2 if each > 2 else 1 for each in z])


@cache
def _hypotenuse() -> tuple[Array, Index]:
    """Return Lagrange's weights for c(√(λ² + η²)), by the steps from λ to η, and their places."""
    shift = np.log1p(np.exp(-2 * _STEP * np.arange(128))) / (2 * _STEP)
    weights = lagrange(shift + 4, _TAPS)
    i, j = np.ix_(np.arange(len(_SAMPLED))[_FITTED], np.arange(len(_SAMPLED)))
    return weights, np.maximum(i, j) * len(shift) + np.minimum(np.abs(i - j), len(shift) - 1)


def _across_width(c: Array, weights: Array) -> Array:
    """Return c_beam at WAVENUMBERS."""
    shares, place = _hypotenuse()
    padded = np.pad(c, [(0, 0)] * (c.ndim - 1) + [(4, _TAPS - 5)], mode="edge")
    shifted = np.ascontiguousarray(sliding_window_view(padded, _TAPS, axis=-1)) @ shares
    table = shifted.reshape(*c.shape[:-1], -1).take(place, axis=-1)
    weights = weights.copy()
    weights[..., [0, -1]] /= -math.expm1(-_STEP)  # both tails are geometric series
    return np.asarray((table @ weights[..., None])[..., 0])


def _infinite(terms: Array) -> Array:
    """Sum each row, going on before its start as a geometric series."""
    ratio = (terms[:, :1] / terms[:, 10:11]) ** 0.1
    return np.asarray(terms.sum(axis=1, keepdims=True) + terms[:, :1] * ratio / (1 - ratio))


def _envelope(compliance: Array, power: int) -> Array:
    rising = np.abs(compliance) * WAVENUMBERS**power
    return np.asarray(np.maximum.accumulate(rising, axis=1) / WAVENUMBERS**power)


def _fitted(compliance: Array, ridge: float) -> tuple[Array, Array]:
    """Return the amplitudes, by damped least squares, and the largest relative misfit."""
    # Each term falls as 1/λ², so a faster fall is a cancellation, which rounding limits.
    size = np.maximum(_envelope(compliance, 4), 1e-6 * _envelope(compliance, 2))
    typical = size[:, np.minimum(np.searchsorted(WAVENUMBERS, RATES), len(WAVENUMBERS) - 1)]
    terms = 1 / (1 + (WAVENUMBERS[:, None] / RATES) ** 2)
    count = len(RATES)
    system = np.zeros((len(size), len(WAVENUMBERS) + count, count + 1))
    system[:, :-count, :-1] = terms * typical[:, None] / size[..., None]
    system[:, :-count, -1] = compliance / size
    system[:, -count:, :-1] = ridge * np.eye(count)
    triangle = np.asarray(np.linalg.qr(np.nan_to_num(system), mode="r"))[:, :-1]
    amplitudes = solve_stack(triangle[..., :-1], triangle[..., -1:])[..., 0] * typical
    misfit = np.abs((terms @ amplitudes[..., None])[..., 0] - compliance) / size
    return amplitudes, misfit.max(axis=1, keepdims=True)

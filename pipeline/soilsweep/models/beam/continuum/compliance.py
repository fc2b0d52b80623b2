"""The ground's compliance under a beam, and its fit by a sum of exponentials.

c_beam(λ) is fitted by Σ a μ² / (λ² + μ²), by least squares with Tikhonov regularisation. The
kernel, the settlement under a unit force, is then Σ (a μ / 2) exp(−μ |x|), with exact integrals.
"""

import math
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Self

import numpy as np

from soilsweep.grounds.base import ElasticGround
from soilsweep.models.beam.continuum.width_average import (
    GRID,
    LOG_STEP,
    TABULATED,
    WAVENUMBERS,
    width_average,
)
from soilsweep.numerics.linear import solve_stack
from soilsweep.numerics.peaks import pick
from soilsweep.numerics.rows import Rows, distinct_rows
from soilsweep.parameters import Array, Mask

DECAY_RATES = GRID[TABULATED.start - 6 : TABULATED.stop + 6 : 2]  # μ
_REGULARIZATION, _STRONG_REGULARIZATION = 1e-10, 1e-7


@dataclass(frozen=True, kw_only=True, eq=False)
class Compliance(Rows):
    """c_beam under each beam, in m for a line load of 1 kN/m."""

    values: Array  # (case, WAVENUMBERS)
    amplitudes: Array  # a, as (case, DECAY_RATES)
    # (case, 1)
    misfit: Array
    at_zero: Array  # c_beam(0), the settlement under a uniform load of infinite length
    at_zero_error: Array

    @classmethod
    def of(cls, ground: ElasticGround, width: Array, shape: tuple[int, ...]) -> Self:
        """Fit each different ground and width once, and list the fits for cases of this `shape`."""
        average = width_average(ground, width)
        values = average.values.reshape(-1, len(WAVENUMBERS))
        amplitudes, misfit = _fit(values, _REGULARIZATION)
        fits = cls(
            values=values,
            amplitudes=amplitudes,
            misfit=misfit,
            at_zero=average.at_zero.reshape(-1, 1),
            at_zero_error=average.at_zero_error.reshape(-1, 1),
        )
        fit_shape = average.values.shape[:-1]
        fit_index = np.arange(math.prod(fit_shape)).reshape(fit_shape)
        return fits.take(np.broadcast_to(fit_index, shape).ravel())

    def smoothed(self) -> Self:
        """Return the same ground with a more strongly regularised fit."""
        first, source = distinct_rows(self.values)
        amplitudes, misfit = _fit(self.values[first], _STRONG_REGULARIZATION)
        return replace(self, amplitudes=amplitudes[source], misfit=misfit[source])

    @cached_property
    def envelope(self) -> Array:
        """|c_beam|, kept from falling faster than a beam's own compliance, as 1/λ⁴."""
        return _envelope(self.values, 4)

    @cached_property
    def cutoff_wavelength(self) -> Array:
        """For ground that is rigid to short waves, the wavelength below which it is so; else 0."""
        compliant = np.abs(self.values) > 1e-3 * self.envelope
        last_compliant = WAVENUMBERS[::-1][compliant[:, ::-1].argmax(axis=1)]
        return np.where(compliant[:, -1], 0, 2 * np.pi / last_compliant)[:, None]

    @cached_property
    def rigid_to_short_waves(self) -> Mask:
        """Whether the ground has a cutoff, and so can carry concentrated reactions."""
        return self.cutoff_wavelength > 0

    @cached_property
    def rotational(self) -> Array:
        """The slope under a unit couple, (1/π) ∫ c_beam λ² dλ, where it is finite; else 0.

        It comes from the table, because the fit's shortest waves would spoil it.
        """
        slope = LOG_STEP / np.pi * np.sum(self.values * WAVENUMBERS**3, axis=1, keepdims=True)
        return np.where(self.rigid_to_short_waves, slope, 0)

    @cached_property
    def singular_at_edges(self) -> Mask:
        """Whether c_beam keeps falling with λ, so that the pressure at an edge is infinite."""
        return np.asarray(self.envelope[:, -1:] < 0.99 * self.envelope[:, -30:-29])

    @cached_property
    def singular_at_kinks(self) -> Mask:
        """Whether c_beam falls about as fast as 1/λ, so that the pressure at a kink is infinite."""
        return self.decay_exponent(np.full_like(self.misfit, WAVENUMBERS[-30])) > 0.9

    @cached_property
    def boundary_layer(self) -> Array:
        """Where the pressure is bounded, the length over which it rises toward an edge.

        Shorter waves find the ground as good as springs. If all waves do, this is very long.
        """
        levelled = self.envelope <= 2 * self.envelope[:, -1:]
        return np.asarray(1 / WAVENUMBERS[levelled.argmax(axis=1, keepdims=True)])

    def stable(self, EI: Array) -> Mask:
        """Return whether beam and ground together resist waves of every length."""
        combined = self.values + 1 / (EI * WAVENUMBERS**4)
        return np.asarray((combined > -1e-6 * self.envelope).all(axis=1))

    def bending_length(self, EI: Array) -> Array:
        """Return 1/λ at which the beam is as stiff as the ground, EI λ⁴ c = 1, or most nearly."""
        stiffness_ratio = EI * WAVENUMBERS**4 * self.envelope
        return 1 / _crossing(stiffness_ratio, 0.99 * np.minimum(stiffness_ratio[:, -1:], 1))

    def longest_window(self, EI: Array, loss: float) -> Array:
        """Return the window whose mean falls short of the pressure under a force by `loss`.

        The ground carries 1 / (1 + EI λ⁴ c) of each wave, and a mean over h loses 1 − sinc(λh/2)
        of that. Ground that is rigid to short waves has no such window, and gives inf.
        """
        spectrum = self._spectrum(EI)
        losses = spectrum @ _window_losses() / spectrum.sum(axis=1, keepdims=True)
        window = 1 / _crossing(1 / losses, np.array(1 / loss))
        return np.where(self.rigid_to_short_waves, np.inf, window)

    def under_force(self, EI: Array, window: Array) -> Array:
        """Return the mean of b p over a window under a unit force on an infinite beam."""
        kept = self._spectrum(EI) * np.sinc(WAVENUMBERS * window / (2 * np.pi))
        return np.asarray(LOG_STEP / np.pi * kept.sum(axis=1, keepdims=True))

    def _spectrum(self, EI: Array) -> Array:
        """Return the transform of b p under a unit force, per step of ln λ."""
        return np.asarray(WAVENUMBERS / (1 + EI * WAVENUMBERS**4 * self.envelope))

    def at(self, wavenumber: Array) -> Array:
        """Return the envelope at each case's λ."""
        return np.exp(_interpolated(np.log(self.envelope), wavenumber))

    def decay_exponent(self, wavenumber: Array) -> Array:
        """Return −d ln c / d ln λ at each case's λ: 1 on a half-space, and 0 on springs."""
        return _interpolated(-np.diff(np.log(self.envelope)) / LOG_STEP, wavenumber)


def _interpolated(table: Array, wavenumber: Array) -> Array:
    """Return each row of a table over WAVENUMBERS at its case's λ."""
    position = np.nan_to_num(np.log(wavenumber / WAVENUMBERS[0]) / LOG_STEP)
    position = np.clip(position, 0, table.shape[1] - 2)
    before, fraction = position.astype(np.intp), position % 1
    low, high = pick(table, before), pick(table, before + 1)
    return np.asarray(low + fraction * (high - low))


def _crossing(increasing: Array, level: Array) -> Array:
    """Return the λ at which each row of a table over WAVENUMBERS reaches a level, as a column."""
    after = np.maximum((increasing >= level).argmax(axis=1, keepdims=True), 1)
    low, high = pick(increasing, after - 1), pick(increasing, after)
    fraction = np.clip(np.log(level / low) / np.log(high / low), 0, 1)
    return np.asarray(WAVENUMBERS[after - 1] * np.exp(LOG_STEP * fraction))


@cache
def _window_losses() -> Array:
    """Return 1 − sinc(λh/2) without its oscillation, with rows for λ and columns for 1 / h."""
    squares = (WAVENUMBERS[:, None] / WAVENUMBERS) ** 2
    return np.asarray(squares / (24 + squares))


def _envelope(values: Array, power: int) -> Array:
    """Return the least upper bound of |values| that falls no faster than λ^−power."""
    weighted = np.abs(values) * WAVENUMBERS**power
    return np.asarray(np.maximum.accumulate(weighted, axis=1) / WAVENUMBERS**power)


def _fit(values: Array, regularization: float) -> tuple[Array, Array]:
    """Return the amplitudes, by a QR factorisation, and the largest relative misfit."""
    terms = 1 / (1 + (WAVENUMBERS[:, None] / DECAY_RATES) ** 2)  # (λ, μ)
    # Each term falls as 1/λ², so a faster fall is a cancellation, which rounding limits.
    row_scale = np.maximum(_envelope(values, 4), 1e-6 * _envelope(values, 2))
    nearest = np.minimum(np.searchsorted(WAVENUMBERS, DECAY_RATES), len(WAVENUMBERS) - 1)
    column_scale = row_scale[:, nearest]

    # With the right side as a last column, the triangular factor holds Qᵀ b too.
    count = len(DECAY_RATES)
    augmented = np.zeros((len(values), len(WAVENUMBERS) + count, count + 1))
    augmented[:, :-count, :-1] = terms * column_scale[:, None] / row_scale[..., None]
    augmented[:, :-count, -1] = values / row_scale
    augmented[:, -count:, :-1] = regularization * np.eye(count)
    triangle = np.asarray(np.linalg.qr(np.nan_to_num(augmented), mode="r"))[:, :-1]
    amplitudes = solve_stack(triangle[..., :-1], triangle[..., -1:])[..., 0] * column_scale

    fitted = (terms @ amplitudes[..., None])[..., 0]
    misfit = np.abs(fitted - values) / row_scale
    return amplitudes, misfit.max(axis=1, keepdims=True)

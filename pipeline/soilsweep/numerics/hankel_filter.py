"""The digital filter W of a Hankel transform, from the Mellin transform of the Bessel function.

W(t) is the integral of J(t) against the interpolant of one sample in ln λ, which is a sinc
tapered by a Gaussian. It is the trapezoidal weight, step × J(t), where the grid resolves the
oscillation, and decays where it does not. Entry m of its table is at ln t = m step / OVERSAMPLING.
"""

import math
from functools import cache

import numpy as np

from soilsweep.parameters import Array

OVERSAMPLING = 4  # entries of the table in each step of the grid

_TAPER = 4.0  # the Gaussian's standard deviation, in steps
_SERIES_BELOW = 1e-4  # the t below which two terms of J's power series are exact to rounding
_PERIOD = 80  # the least, in ln t, of the FFT
_BIAS = 1.0  # W(t) t^bias decays both ways, as the FFT needs


def support(step: float) -> float:
    """Return the t = λρ beyond which the filter is zero."""
    return (math.pi + 7 / _TAPER) / step * math.exp(6.5 * _TAPER * step)


def filter_weights(order: int, step: float, start: int, count: int) -> Array:
    """Return W for J of this order, at `count` entries from `start`."""
    first, table = _table(order, step)
    entry = np.arange(start, start + count)
    t = np.exp(np.minimum(entry, first) * (step / OVERSAMPLING))
    series = step * (t / 2) ** order / math.factorial(order) * (1 - t**2 / (4 * order + 4))
    return np.where(entry < first, series, table.take(entry - first, mode="clip"))


@cache
def _table(order: int, step: float) -> tuple[int, Array]:
    """Return the first entry past the series, and W from there on, ending in a zero."""
    from scipy.special import jv

    spacing = step / OVERSAMPLING
    first = math.floor(math.log(_SERIES_BELOW) / spacing)
    stop = math.ceil(math.log(support(step)) / spacing)
    entry = np.arange(first, stop)
    t = np.exp(entry * spacing)
    band_limited = _biased_filter(order, step)[entry] / t**_BIAS
    # Far below the Nyquist frequency W is J to rounding, and J has the better relative accuracy.
    resolved = t < math.exp(-7 * _TAPER * step) / step
    table = step * np.where(resolved, jv(order, t), band_limited)
    return first, np.append(table, 0.0)


def _biased_filter(order: int, step: float) -> Array:
    """Return one period of W(t) t^bias / step, from entry 0.

    Its spectrum is that of J(t) t^bias, times that of the interpolant shifted by the bias.
    """
    from scipy.special import erf, loggamma

    spacing = step / OVERSAMPLING
    length = 2 ** math.ceil(math.log2(_PERIOD / spacing))
    omega = 2 * math.pi * np.fft.rfftfreq(length, spacing)

    # ∫ J(t) t^(s − 1) dt = 2^(s − 1) Γ((order + s) / 2) / Γ(1 + (order − s) / 2)
    s = _BIAS + 1j * omega
    log_mellin = (s - 1) * math.log(2) + loggamma((order + s) / 2) - loggamma(1 + (order - s) / 2)
    mellin = np.exp(log_mellin)

    frequency = (omega - 1j * _BIAS) * step
    steepness = _TAPER / math.sqrt(2)
    passband = (erf(steepness * (math.pi + frequency)) + erf(steepness * (math.pi - frequency))) / 2
    return np.asarray(np.fft.irfft((mellin * passband).conj(), length) / spacing)

"""The Aleinikov-Snitko model of a power law with E_0 > 0, and Sedaev's approximation of it.

Both average f(R) = 1 / (1 + (R / Q)ⁿ) over distances R, with weights that sum to one. Arguments
called `log_rate` are ln Q⁻ⁿ, which stays finite as n tends to zero.
"""

from functools import cache, partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial import Chebyshev, Polynomial
from numpy.typing import NDArray
from scipy.special import exprel, hankel1, jv

from soilsweep.grounds.graded.rows import batches, by_rows
from soilsweep.numerics.lattice import WIDTH, first_node, interpolate
from soilsweep.parameters import Array

_Complex = NDArray[np.complex128]

_NEGLIGIBLE = 34.0  # exp(−34) is lost in rounding
_WIDEST_ANGLE = np.pi / 6
_STEP_PER_ANGLE = 2 * np.pi / 28  # the trapezoidal rule then errs by about exp(−28)


def _reciprocal(degree: int) -> Array:
    """Return the coefficients of a polynomial within 5.8^−degree of 1 / (1 + y) on [0, 1]."""
    chebyshev = Chebyshev.basis(degree, [0, 1]).convert(kind=Polynomial)
    return np.asarray(((1 - chebyshev / chebyshev(-1)) // Polynomial([1, 1])).coef)


_RECIPROCAL = _reciprocal(17)


def kernel_ratio(r: Array, n: Array, log_rate: Array) -> Array:
    """Return 3/2 ∫ (x⁻² − x⁻⁴) f(r x) dx over x > 1: the kernel over that of uniform soil."""
    return by_rows(_kernel_ratio, np.isfinite(log_rate), r, n, log_rate, limit=10_000)


def _kernel_ratio(r: Array, n: Array, log_rate: Array) -> Array:
    """Integrate term by term, in powers of (R / Q)ⁿ up to R = Q and of its reciprocal beyond."""
    log_y = log_rate + n * np.log(np.maximum(r, 1e-300))
    near, far = np.minimum(log_y, 0), np.maximum(log_y, 0)
    crossover = np.minimum(-near / np.maximum(n, 1e-200), 2 * _NEGLIGIBLE)  # ln(Q / r)
    total = np.zeros_like(log_y)
    for power, weight in ((1, 1.5), (3, -1.5)):
        for k, coefficient in enumerate(_RECIPROCAL):
            start, end = k * near, k * (near + n * crossover) - power * crossover
            before = crossover * np.exp(np.maximum(start, end)) * exprel(-np.abs(start - end))
            beyond = np.exp(-power * crossover - (k + 1) * far) / (power + (k + 1) * n)
            total += weight * coefficient * (before + beyond)
    return total


def transform_ratio(order: int, wavenumber: Array, n: Array, log_rate: Array) -> Array:
    """Return the transform over that of uniform soil: ∫ K(x) f(x / λ) dx over x > 0.

    K is 3 J2(x) / x² for `order` 2 (the model), and J0(x) for `order` 0 (its approximation). The
    path is turned halfway to the first pole of f, where K decays instead of oscillating.
    """
    halvings = np.ceil(np.log2(np.maximum(n * 2 * _WIDEST_ANGLE / np.pi, 1)))
    ratio = np.asarray(np.nan)
    for level in np.unique(np.nan_to_num(halvings)):
        wanted = (halvings == level) & np.isfinite(log_rate)
        solve = partial(_along_ray, order, _WIDEST_ANGLE / 2**level)
        limit = min(100_000, int(2000 / 2**level) * wavenumber.shape[-1])
        found = by_rows(solve, wanted, wavenumber, n, log_rate, limit=limit)
        ratio = np.where(wanted[..., None], found, ratio)
    return ratio


def _along_ray(order: int, angle: float, wavenumber: Array, n: Array, log_rate: Array) -> Array:
    """Sum on a lattice in ln R for a lattice in ln λ: one matrix product serves every case."""
    step = angle * _STEP_PER_ANGLE / 2  # of ln λ; ln R takes every other node
    position = np.log(wavenumber) / step
    first = first_node(position)
    nodes = np.unique(np.unique(first)[:, None] + np.arange(WIDTH))
    # Short distances matter down to Q, unless f grows more slowly than they shrink.
    shortest = -nodes[-1] * step
    log_Q = -log_rate / np.maximum(n, 1e-200)
    reach = np.maximum(log_Q, shortest - _NEGLIGIBLE / np.maximum(1 - n, 1e-200)).min()
    flat, cutoff, samples = _samples(order, angle)
    lowest = int((min(shortest, reach) - _NEGLIGIBLE) / step / 2)
    sources = 2 * np.arange(lowest, (cutoff - nodes[0]) // 2 + 1)

    # f = 1 / (1 + y exp(i n angle)) along the ray, times the step: (case, source).
    y = np.exp(np.clip(log_rate + n * (sources * step), -100, 300))
    cosine, sine = y * np.cos(n * angle), y * np.sin(n * angle)
    scale = 2 * step / (1 + 2 * cosine + y * y)
    real, minus_imaginary = (1 + cosine) * scale, sine * scale

    powers = np.arange(nodes[0] + sources[0], nodes[-1] + sources[-1] + 1)
    weight = np.exp(np.minimum(powers, cutoff) * step) * samples.take(powers - flat, mode="clip")
    views = [
        sliding_window_view(part, 2 * len(sources) - 1)[:, ::2]
        for part in (weight.real, weight.imag)
    ]
    columns = []
    for batch in batches(nodes, 500_000 // len(sources)):
        rows = batch - nodes[0]
        columns.append(real @ views[0][rows].T + minus_imaginary @ views[1][rows].T)
    start = np.searchsorted(nodes, first) + len(nodes) * np.arange(len(n))[:, None]
    return interpolate(np.hstack(columns).ravel(), start, position)


@cache
def _samples(order: int, angle: float) -> tuple[int, int, _Complex]:
    """Return the nodes below which K dx / d|x| is constant and from which it is 0, and its values.

    K is continued off the real axis by a blend from J to Hankel's function, which hides the
    latter's singularity at zero, has the same real part, and decays for 0 < arg x < 76°.
    """
    step = angle * _STEP_PER_ANGLE / 2
    flat, cutoff = int(-_NEGLIGIBLE / step), int(np.log(_NEGLIGIBLE / np.sin(angle)) / step)
    x = np.exp(np.arange(flat, cutoff) * step + 1j * angle)
    rise = -np.expm1(-4 * x)
    rest = np.exp(-4 * x) * sum(rise**k for k in range(6))  # 1 − rise⁶
    blend = rise**6 * hankel1(order, x) + rest * jv(order, x)
    return flat, cutoff, np.append(np.exp(1j * angle) * (3 * blend / x**2 if order else blend), 0)

"""Hankel transforms of many kernels at once, as one matrix product.

Every kernel K is sampled on one grid, even in ln λ, and interpolated band-limited. The integral

    T(ρ) = (1/2π) ∫ K(λ) λ^power J_order(λρ) dλ/λ

is then Σ K(λ_j) λ_j^power W(λ_j ρ) / 2π. The filter W follows from the Mellin transform of the
Bessel function: it is the trapezoidal weight, step × J(t), where the grid resolves the
oscillation, and dies away where it does not.
"""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided, sliding_window_view
from numpy.typing import NDArray

from soilsweep.numerics.interpolation import lagrange
from soilsweep.parameters import Array

_WIDTH = 4.0  # of the Gaussian that tapers the sinc interpolant, in nodes
_OVERSAMPLING = 4  # of the table of W, which is interpolated between its entries
_STENCIL = 8
_STATIONS_AT_ONCE = 128
_FAR_APART = 100  # entries of the table between stations that share no batch
_LARGEST_PRODUCT = 1_000_000  # entries of the filter matrix, beyond which an FFT is cheaper


@dataclass(frozen=True)
class Grid:
    """The wavenumbers λ_j = exp(j × step), for j from `first` up to `stop`."""

    step: float
    first: int
    stop: int

    @classmethod
    def covering(cls, low: float, high: float, step: float) -> "Grid":
        return cls(step, math.floor(math.log(low) / step), math.ceil(math.log(high) / step) + 1)

    def __len__(self) -> int:
        return self.stop - self.first

    @cached_property
    def wavenumbers(self) -> Array:
        return np.asarray(np.exp(self.step * np.arange(self.first, self.stop)))


class Integral(NamedTuple):
    """T(ρ) for some powers, and the coefficient with which each distance enters its station."""

    order: int
    powers: Mapping[str, int]  # by the name of the result
    coefficients: Array


def reach(step: float) -> float:
    """Return the λρ beyond which the filter is zero."""
    return (math.pi + 7 / _WIDTH) / step * math.exp(6.5 * _WIDTH * step)


def weights(
    grid: Grid, station: NDArray[np.intp], rho: Array, count: int, integrals: Sequence[Integral]
) -> dict[str, Array]:
    """Return, for each named power, the matrix (station × node) that gives Σ coefficient × T(ρ).

    `station` says which of `count` sums each distance ρ > 0 belongs to. Beyond the last node the
    kernel is taken to be constant.
    """
    size = len(grid)
    matrices = {name: np.zeros((count, size)) for each in integrals for name in each.powers}
    position = np.log(rho) * _OVERSAMPLING / grid.step
    corner = np.floor(position).astype(np.intp) - (_STENCIL // 2 - 1)
    for rows, row, points in _batches(station, corner, count):
        own = corner[points]
        low, width = int(own.min()), int(np.ptp(own)) + _STENCIL
        shares = lagrange(position[points] - own, _STENCIL) / (2 * math.pi)
        cell = (row * width + own - low + np.arange(_STENCIL)[:, None]).ravel()
        wavenumbers = _extended(grid, low)
        start, length = low + _OVERSAMPLING * grid.first, _OVERSAMPLING * (len(wavenumbers) - 1)
        tables = {
            n: _filter(n, grid.step, start, width + length) for n in {i.order for i in integrals}
        }
        for order, powers, coefficients in integrals:
            spread = np.bincount(cell, (shares * coefficients[points]).ravel(), len(rows) * width)
            sums = _correlate(np.asarray(spread, float).reshape(-1, width), tables[order])
            for name, power in powers.items():
                factor = wavenumbers**power
                matrices[name][rows] = sums[:, :size] * factor[:size]
                matrices[name][rows, -1] += sums[:, size:] @ factor[size:]
    return matrices


def table_step(grid: Grid) -> float:
    """Return the step in ln ρ between the entries of `table`."""
    return grid.step / _OVERSAMPLING


def table(grid: Grid, samples: Array, order: int, power: int, entries: range) -> Array:
    """Return T (kernel × entry) at ln ρ = entry × `table_step`, for samples (kernel × node)."""
    wavenumbers = _extended(grid, entries.start)
    beyond = ((0, 0), (0, len(wavenumbers) - len(grid)))
    terms = np.pad(samples, beyond, mode="edge") * wavenumbers**power / (2 * math.pi)
    span = _OVERSAMPLING * (len(wavenumbers) - 1) + 1
    start = entries.start + _OVERSAMPLING * grid.first
    windows = sliding_window_view(_filter(order, grid.step, start, len(entries) + span - 1), span)
    pieces = np.array_split(windows[:, ::_OVERSAMPLING], 1 + windows.size // _LARGEST_PRODUCT)
    return np.hstack([terms @ np.ascontiguousarray(piece).T for piece in pieces])


def _extended(grid: Grid, entry: int) -> Array:
    """Return the grid's wavenumbers, and those past it that the filter reaches from an entry."""
    last = math.ceil(math.log(reach(grid.step)) / grid.step - entry / _OVERSAMPLING)
    return Grid(grid.step, grid.first, max(grid.stop, last)).wavenumbers


def _batches(
    station: NDArray[np.intp], corner: NDArray[np.intp], count: int
) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.intp]]]:
    """Group stations at like distances, which touch the same short stretch of the filter.

    Yields the stations, the row among them of each of their points, and those points.
    """
    unused = np.iinfo(np.intp).max
    nearest = np.full(count, unused)
    np.minimum.at(nearest, station, corner)
    order = np.argsort(nearest, kind="stable")[: np.count_nonzero(nearest != unused)]
    rank = np.empty(count, dtype=np.intp)
    rank[order] = np.arange(len(order))
    points = np.argsort(rank[station], kind="stable")
    ranks = rank[station][points]
    jumps = np.flatnonzero(np.diff(nearest[order]) > _FAR_APART) + 1
    cuts = np.union1d(np.arange(0, len(order), _STATIONS_AT_ONCE), [*jumps, len(order)])
    for first, stop in itertools.pairwise(cuts):
        batch = slice(*np.searchsorted(ranks, [first, stop]))
        yield order[first:stop], ranks[batch] - first, points[batch]


def _correlate(spread: Array, table: Array) -> Array:
    """Return Σ_m spread[s, m] table[m + oversampling × j]."""
    width = spread.shape[1]
    shape = ((len(table) - width) // _OVERSAMPLING + 1, width)
    windows = as_strided(table, shape, (_OVERSAMPLING * table.itemsize, table.itemsize))
    if windows.size <= _LARGEST_PRODUCT:
        return np.asarray(spread @ np.ascontiguousarray(windows).T)
    length = 2 ** math.ceil(math.log2(len(table)))
    spectrum = np.fft.rfft(spread, length).conj() * np.fft.rfft(table, length)
    sums = np.fft.irfft(spectrum, length)[:, : len(table) - width + 1 : _OVERSAMPLING]
    # Rounding must not stand in for zeros, which high powers of λ would magnify.
    first_entry = (spread != 0).argmax(axis=1)[:, None] + _OVERSAMPLING * np.arange(sums.shape[1])
    return np.where(first_entry < np.flatnonzero(table).max(initial=-1), sums, 0.0)


def _filter(order: int, step: float, start: int, count: int) -> Array:
    """Return W at ln t = (start, start + 1, …) × step / oversampling."""
    first, table = _filter_table(order, step)
    index = np.arange(start, start + count)
    t = np.exp(np.minimum(index, first) * (step / _OVERSAMPLING))
    series = step * (t / 2) ** order / math.factorial(order) * (1 - t**2 / (4 * order + 4))
    return np.where(index < first, series, table.take(index - first, mode="clip"))


@cache
def _filter_table(order: int, step: float) -> tuple[int, Array]:
    """Tabulate W from where J's series takes over up to the filter's reach, ending in a zero."""
    from scipy.special import erf, jv, loggamma

    spacing = step / _OVERSAMPLING
    first, stop = math.floor(math.log(1e-4) / spacing), math.ceil(math.log(reach(step)) / spacing)
    length = 2 ** math.ceil(math.log2(80 / spacing))
    omega = 2 * math.pi * np.fft.rfftfreq(length, spacing)
    # W(t) t^bias has the spectrum of J(t) t^bias times that of the interpolant, shifted by bias.
    bias = 1.0
    s = bias + 1j * omega
    mellin = np.exp(
        (s - 1) * math.log(2) + loggamma((order + s) / 2) - loggamma(1 + (order - s) / 2)
    )
    frequency = (omega - 1j * bias) * step
    edge = _WIDTH / math.sqrt(2)
    passband = (erf(edge * (math.pi + frequency)) + erf(edge * (math.pi - frequency))) / 2
    biased = np.fft.irfft((mellin * passband).conj(), length) / spacing
    index = np.arange(first, stop)
    t = np.exp(index * spacing)
    # Far below the Nyquist frequency W is J to rounding, and J has the better relative accuracy.
    resolved = t < math.exp(-7 * _WIDTH * step) / step
    table = step * np.where(resolved, jv(order, t), biased[index] / t**bias)
    return first, np.append(table, 0.0)

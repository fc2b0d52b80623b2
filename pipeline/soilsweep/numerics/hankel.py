"""Hankel transforms of many kernels at once, by a digital filter, as one matrix product.

Every kernel K is sampled on one grid, even in ln λ, and interpolated band-limited. Then

    T(ρ) = (1/2π) ∫ K(λ) λ^power J_order(λρ) dλ/λ = (1/2π) Σ K(λ_j) λ_j^power W(λ_j ρ)

with the filter W of `hankel_filter`. A node is one λ_j. An entry is a point of the finer lattice in
ln ρ on which W is tabulated.
"""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided, sliding_window_view
from numpy.typing import NDArray

from soilsweep.numerics.hankel_filter import OVERSAMPLING, filter_weights, support
from soilsweep.numerics.interpolation import lagrange
from soilsweep.parameters import Array

_STENCIL = 8  # entries from which W is interpolated
_STATIONS_AT_ONCE = 128
_FAR_APART = 100  # entries between two stations, beyond which they go into separate batches
_LARGEST_PRODUCT = 1_000_000  # elements of the filter matrix, beyond which an FFT is cheaper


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


class _Batch(NamedTuple):
    """Stations at similar distances, which touch the same short stretch of the filter."""

    stations: NDArray[np.intp]
    distances: NDArray[np.intp]  # the indices of those that belong to these stations
    row: NDArray[np.intp]  # of each distance's station, among `stations`


def weights(
    grid: Grid, station: NDArray[np.intp], rho: Array, count: int, integrals: Sequence[Integral]
) -> dict[str, Array]:
    """Return, for each named power, the matrix (station, node) that gives Σ coefficient × T(ρ).

    `station` says which of `count` sums each distance ρ > 0 belongs to. Beyond the last node the
    kernel is taken to be constant.
    """
    nodes = len(grid)
    matrices = {name: np.zeros((count, nodes)) for each in integrals for name in each.powers}
    orders = {integral.order for integral in integrals}
    position = np.log(rho) * OVERSAMPLING / grid.step  # in entries
    stencil_start = np.floor(position).astype(np.intp) - (_STENCIL // 2 - 1)
    for stations, distances, row in _batches(station, stencil_start, count):
        starts = stencil_start[distances]
        lowest = int(starts.min())
        width = int(np.ptp(starts)) + _STENCIL
        # Both are (stencil, distance). A cell is a flat index into (station, entry).
        interpolation = lagrange(position[distances] - starts, _STENCIL) / (2 * math.pi)
        cell = row * width + starts - lowest + np.arange(_STENCIL)[:, None]

        wavenumbers = _extended_wavenumbers(grid, lowest)
        first_entry = lowest + OVERSAMPLING * grid.first
        entries = width + OVERSAMPLING * (len(wavenumbers) - 1)
        filters = {n: filter_weights(n, grid.step, first_entry, entries) for n in orders}
        for order, powers, coefficients in integrals:
            contributions = interpolation * coefficients[distances]
            binned = np.bincount(cell.ravel(), contributions.ravel(), len(stations) * width)
            sums = _correlate(np.asarray(binned, float).reshape(-1, width), filters[order])
            for name, power in powers.items():
                factor = wavenumbers**power
                matrices[name][stations] = sums[:, :nodes] * factor[:nodes]
                matrices[name][stations, -1] += sums[:, nodes:] @ factor[nodes:]
    return matrices


def table_step(grid: Grid) -> float:
    """Return the step in ln ρ between the entries of `table`."""
    return grid.step / OVERSAMPLING


def table(grid: Grid, samples: Array, order: int, power: int, entries: range) -> Array:
    """Return T (kernel, entry) at ln ρ = entry × `table_step`, for samples (kernel, node)."""
    wavenumbers = _extended_wavenumbers(grid, entries.start)
    padding = ((0, 0), (0, len(wavenumbers) - len(grid)))
    integrand = np.pad(samples, padding, mode="edge") * wavenumbers**power / (2 * math.pi)

    span = OVERSAMPLING * (len(wavenumbers) - 1) + 1
    first_entry = entries.start + OVERSAMPLING * grid.first
    W = filter_weights(order, grid.step, first_entry, len(entries) + span - 1)
    windows = sliding_window_view(W, span)
    matrix = windows[:, ::OVERSAMPLING]  # (entry, node)
    pieces = np.array_split(matrix, 1 + windows.size // _LARGEST_PRODUCT)
    return np.hstack([integrand @ np.ascontiguousarray(piece).T for piece in pieces])


def _extended_wavenumbers(grid: Grid, entry: int) -> Array:
    """Return the grid's wavenumbers, and those past it within the filter's support at an entry."""
    stop = math.ceil(math.log(support(grid.step)) / grid.step - entry / OVERSAMPLING)
    return Grid(grid.step, grid.first, max(grid.stop, stop)).wavenumbers


def _batches(station: NDArray[np.intp], entry: NDArray[np.intp], count: int) -> Iterator[_Batch]:
    """Group stations by their nearest distance, given each distance's station and entry."""
    unused = np.iinfo(np.intp).max
    nearest = np.full(count, unused)
    np.minimum.at(nearest, station, entry)
    used = np.count_nonzero(nearest != unused)
    sorted_stations = np.argsort(nearest, kind="stable")[:used]
    rank = np.empty(count, dtype=np.intp)
    rank[sorted_stations] = np.arange(used)
    sorted_distances = np.argsort(rank[station], kind="stable")
    ranks = rank[station][sorted_distances]

    gaps = np.flatnonzero(np.diff(nearest[sorted_stations]) > _FAR_APART) + 1
    cuts = np.union1d(np.arange(0, used, _STATIONS_AT_ONCE), [*gaps, used])
    for first, stop in itertools.pairwise(cuts):
        own = slice(*np.searchsorted(ranks, [first, stop]))
        yield _Batch(sorted_stations[first:stop], sorted_distances[own], ranks[own] - first)


def _correlate(binned: Array, W: Array) -> Array:
    """Return Σ_m binned[station, m] W[m + oversampling × node], as (station, node)."""
    width = binned.shape[1]
    nodes = (len(W) - width) // OVERSAMPLING + 1
    if nodes * width <= _LARGEST_PRODUCT:
        windows = as_strided(W, (nodes, width), (OVERSAMPLING * W.itemsize, W.itemsize))
        return np.asarray(binned @ np.ascontiguousarray(windows).T)

    length = 2 ** math.ceil(math.log2(len(W)))
    spectrum = np.fft.rfft(binned, length).conj() * np.fft.rfft(W, length)
    sums = np.fft.irfft(spectrum, length)[:, : len(W) - width + 1 : OVERSAMPLING]
    # Rounding must not stand in for zeros, which high powers of λ would magnify.
    first_used = (binned != 0).argmax(axis=1)[:, None] + OVERSAMPLING * np.arange(nodes)
    last_nonzero = np.flatnonzero(W).max(initial=-1)
    return np.where(first_used < last_nonzero, sums, 0.0)

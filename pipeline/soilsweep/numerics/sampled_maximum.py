"""The maximum of a function that is sampled on several tensor grids, for many cases at once."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from soilsweep.numerics.peaks import Extremum, pick
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array

Points = NDArray[np.complex128]  # x + iy

_RUN = 256  # the best of each run of samples is refined, lest a near tie hide the higher peak
_CANDIDATES = 4
_NEAR_TIE = 0.04
_SUBDIVISION = np.linspace(-0.8, 0.8, 5)  # of the spacing, on each side of a sample


class Grid(NamedTuple):
    """Points as (along x, along y) or as a plain list, and the smooth region of each."""

    points: Points
    regions: Index  # negative where the function does not exist


class Found(NamedTuple):
    extremum: Extremum
    sampled: Extremum  # without interpolation
    candidates: Index  # the samples beside which some case's extremum may lie


@dataclass(frozen=True, eq=False)
class Samples:
    points: Points
    neighbours: Index  # (before or after, axis, sample); the sample itself if it lacks either
    spacing: Points  # to the further neighbour along x and along y; 0 in a plain list
    source: Index  # where each sample is among all the grids' points; −1 for padding

    @classmethod
    def of(cls, grids: list[Grid]) -> Self:
        strides = np.hstack([_strides(grid.regions) for grid in grids])
        exists = np.concatenate([grid.regions.ravel() >= 0 for grid in grids])
        renumbered, source = np.cumsum(exists) - 1, np.flatnonzero(exists)
        padding = (0, -len(source) % _RUN)
        kept = np.pad(source, padding, mode="edge")
        return cls(
            np.concatenate([grid.points.ravel() for grid in grids])[kept],
            renumbered[[kept - strides[:, kept], kept + strides[:, kept]]],
            np.concatenate([_spacing(grid.points) for grid in grids])[kept],
            np.pad(source, padding, constant_values=-1),
        )

    def sampled(self, values: Array, sign: int) -> Extremum:
        """Return the greatest (sign 1) or the least (−1) of `values` (case, sample)."""
        best = values.argmax(axis=1) if sign > 0 else values.argmin(axis=1)
        return Extremum(pick(values, best), self.points[best])

    def interpolated(self, values: Array, sign: int) -> Found:
        """Return the extremum between the samples, by a parabola along each axis.

        A value of exactly zero is taken as missing, and no parabola passes through it.
        """
        runs = values.reshape(len(values), -1, _RUN)
        best = runs.argmax(axis=2) if sign > 0 else runs.argmin(axis=2)
        best += np.arange(0, values.shape[1], _RUN)  # (case, run)
        rows = np.arange(0, values.size, values.shape[1])[:, None]
        middle = sign * values.take(best + rows)
        first, last = beside = sign * values.take(self.neighbours.take(best, axis=2) + rows)
        back, forth = distances = self._distances.take(best, axis=2)  # (axis, case, run)
        rise, fall = (middle - beside) / distances
        bracketed = (rise >= 0) & (fall >= 0) & (rise + fall > 0) & (first * last != 0)
        moment = rise * forth - fall * back
        shift = np.where(bracketed, moment / (2 * (rise + fall)), 0)
        peak = middle + (shift * moment / (2 * (back + forth))).sum(axis=0)

        order = np.argsort(-peak, axis=1)[:, :_CANDIDATES]
        highest, run = pick(peak, order), middle.argmax(axis=1)
        near = highest >= highest[:, :1] - _NEAR_TIE * np.abs(highest[:, :1])
        place = pick(self.points[best] + shift[0] + 1j * shift[1], order[:, 0])
        return Found(
            Extremum(sign * highest[:, 0], place),
            Extremum(sign * pick(middle, run), self.points[pick(best, run)]),
            pick(best, order)[near],
        )

    def subdivided(self, samples: Index) -> list[Points]:
        """Return a finer grid about each of some samples, which are not of a plain list."""
        grids = []
        for point in self.points[samples]:
            # Where grids overlap, the finest shows how fast the function may change.
            offset, half = self.points - point, self.spacing / 2
            covering = (np.abs(offset.real) < half.real) & (np.abs(offset.imag) < half.imag)
            step_x, step_y = self.spacing[covering].real.min(), self.spacing[covering].imag.min()
            grids.append(point + step_x * _SUBDIVISION[:, None] + 1j * step_y * _SUBDIVISION)
        return grids

    @cached_property
    def _distances(self) -> Array:
        distances = np.abs(self.points[self.neighbours] - self.points)
        return np.where(distances > 0, distances, 1)


def _strides(regions: Index) -> Index:
    """Return the step to the neighbours along each axis; 0 unless both are in the same region."""
    if regions.ndim == 1:
        return np.zeros((2, regions.size), dtype=np.intp)
    strides = np.zeros((2, *regions.shape), dtype=np.intp)
    strides[0, 1:-1] = (regions[:-2] == regions[1:-1]) & (regions[2:] == regions[1:-1])
    strides[1, :, 1:-1] = (regions[:, :-2] == regions[:, 1:-1]) & (
        regions[:, 2:] == regions[:, 1:-1]
    )
    strides[0] *= regions.shape[1]
    return strides.reshape(2, -1)


def _spacing(points: Points) -> Points:
    if points.ndim == 1:
        return np.zeros_like(points)
    x, y = points[:, 0].real, points[0].imag
    steps = (np.diff(each, prepend=each[0], append=each[-1]) for each in (x, y))
    along_x, along_y = (np.maximum(step[:-1], step[1:]) for step in steps)
    return np.asarray(along_x[:, None] + 1j * along_y).ravel()

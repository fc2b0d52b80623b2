"""Samples of the plane that resolve the fields of some loads: the centres of adaptive cells.

A field varies across an edge over a length that grows with the distance from that edge. So cells
are bisected, along x and y separately, until they are small for their distance from every edge.
A cell's centre is x + iy, and its size is width + i height.
"""

from typing import NamedTuple

import numpy as np

from soilsweep.models.spectral.footprints import Footprints
from soilsweep.models.spectral.stations import Points
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array, Mask

_GROWTH = 0.7  # of a cell's side with its distance from an edge
_PAIRS_AT_ONCE = 50_000  # of a cell and a load
_RING_POINTS = 32
_RING_RATIO = 1.6  # between the distances of two rings from a circle


class Resolution(NamedTuple):
    """How small cells must be."""

    footprints: Footprints  # (load,)
    finest: float  # the shortest length over which the fields of one edge vary

    @property
    def at_edges(self) -> Array:
        """The side of the cells that touch each load's edge."""
        loads = self.footprints
        at_circle = np.clip(self.finest, loads.radius / 4, loads.radius / 2)
        at_rectangle = np.minimum(self.finest, loads.inradius)
        at_area = np.where(loads.is_rectangle, at_rectangle, at_circle)
        return np.where(loads.area > 0, at_area, self.finest / 4)

    def too_large(self, centre: Points, size: Points) -> tuple[Mask, Mask]:
        """Return which cells must be bisected along x, and which along y."""
        step = max(1, _PAIRS_AT_ONCE // len(self.footprints.centre))
        batches = [slice(first, first + step) for first in range(0, len(centre), step)]
        allowed = np.concatenate([self._allowed_size(centre[b], size[b]) for b in batches])
        return size.real > allowed.real, size.imag > allowed.imag

    def _allowed_size(self, centre: Points, size: Points) -> Points:
        loads = self.footprints
        half_x, half_y = size.real[:, None] / 2, size.imag[:, None] / 2
        offset = centre[:, None] - loads.centre  # (cell, load)
        x, y = np.abs(offset.real), np.abs(offset.imag)
        beyond_x, beyond_y = x - loads.half_x, y - loads.half_y

        # From the cell to the nearest edge across which x changes, and likewise y.
        to_x_edge = _positive_norm(np.abs(beyond_x) - half_x, beyond_y - half_y)
        to_y_edge = _positive_norm(beyond_x - half_x, np.abs(beyond_y) - half_y)
        is_circle = loads.radius > 0
        if is_circle.any():
            outside = to_y_edge - loads.radius  # a circle has no sides, so that was to its centre
            inside = loads.radius - _positive_norm(x + half_x, y + half_y)
            to_circle = np.maximum(np.maximum(outside, inside), 0)
            to_x_edge = np.where(is_circle, to_circle, to_x_edge)
            to_y_edge = np.where(is_circle, to_circle, to_y_edge)

        width = (self.at_edges + _GROWTH * to_x_edge).min(axis=1)
        height = (self.at_edges + _GROWTH * to_y_edge).min(axis=1)
        return np.asarray(width + 1j * height)


def plane_samples(resolution: Resolution, reach: float) -> tuple[Points, Points]:
    """Return points out to `reach` beyond the loads, and their spacings along x and y."""
    loads = resolution.footprints
    cells = [(loads.centre, resolution.at_edges * (1 + 1j)), *_rings(resolution)]
    centre, size = _bounding_cell(loads, reach)
    while len(centre):
        wide, tall = resolution.too_large(centre, size)
        split = wide | tall
        cells.append((centre[~split], size[~split]))
        centre, size = centre[split], size[split]
        wide, tall = wide[split], tall[split]
        centre, size, parent = _bisected(centre, size, np.where(wide, size.real, 0))
        centre, size, _ = _bisected(centre, size, np.where(tall[parent], 1j * size.imag, 0))
    centres, sizes = zip(*cells, strict=True)
    return np.concatenate(centres), np.concatenate(sizes) / 2


def _bounding_cell(loads: Footprints, reach: float) -> tuple[Points, Points]:
    x, y = loads.centre.real, loads.centre.imag
    middle = (x.min() + x.max() + 1j * (y.min() + y.max())) / 2
    extent = (np.abs(loads.centre - middle) + loads.circumradius).max()
    side = 8 * extent + 2 * reach
    return np.array([middle]), np.array([side * (1 + 1j)])


def _rings(resolution: Resolution) -> list[tuple[Points, Points]]:
    """Return rings beside the edges of large circles, where cells that fine would be too many."""
    loads = resolution.footprints
    directions = np.exp(2j * np.pi * np.arange(_RING_POINTS) / _RING_POINTS)
    rings = []
    for centre, radius in zip(loads.centre, loads.radius, strict=True):
        distance = resolution.finest / 2
        while distance < radius / 6:
            points = centre + np.outer([radius - distance, radius + distance], directions).ravel()
            rings.append((points, np.full(len(points), distance * (1 + 1j))))
            distance *= _RING_RATIO
    return rings


def _bisected(centre: Points, size: Points, side: Points) -> tuple[Points, Points, Index]:
    """Bisect each cell along `side`, where that is not zero. Also return each new cell's parent."""
    split = np.flatnonzero(side)
    parent = np.concatenate([np.arange(len(centre)), split])
    centre = np.concatenate([centre + side / 4, (centre - side / 4)[split]])
    return centre, (size - side / 2)[parent], parent


def _positive_norm(x: Array, y: Array) -> Array:
    """Return the length of the positive parts. `np.hypot` is several times slower."""
    return np.asarray(np.sqrt(np.maximum(x, 0) ** 2 + np.maximum(y, 0) ** 2))

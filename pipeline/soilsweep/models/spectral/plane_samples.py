"""Points that resolve the fields of some loads: in the open plane, and along each outline.

A field varies across an edge over a length that grows with the distance from that edge. So cells
are halved, along x and y separately, until they are small for their distance from every edge.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from soilsweep.models.spectral.crossings import crossings
from soilsweep.models.spectral.footprints import Footprints
from soilsweep.models.spectral.loads import HAIR
from soilsweep.models.spectral.stations import Points
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array, Mask

_GROWTH = 0.7  # of a cell's side with its distance from an edge
_PAIRS_AT_ONCE = 50_000
_AROUND_CIRCLE = 32


class Paths(NamedTuple):
    """Closed paths along the outlines, on one side or both, and closely around each force."""

    outlines: Footprints
    outward: Array

    def located(self, path: Index, arc: Array, further: Array | float = 0.0) -> Points:
        """Return the points at arc lengths along some paths, moved `further` outward."""
        return self.outlines[path].on_outline(arc, self.outward[path] + further)


class PathSamples(NamedTuple):
    """Samples in order along each path."""

    paths: Paths
    path: Index
    arc: Array
    spacing: Array
    neighbours: Index  # (sample, 2): the one before and the one after


class Resolution(NamedTuple):
    """How small cells must be."""

    footprints: Footprints
    finest: float  # the shortest length over which the fields of one edge vary

    @property
    def at_edges(self) -> Array:
        """The side of the cells that touch each load's edge."""
        loads = self.footprints
        circle = np.clip(self.finest, loads.radius / 4, loads.radius / 2)
        area = np.where(loads.is_rectangle, np.minimum(self.finest, loads.inradius), circle)
        return np.where(loads.area > 0, area, self.finest / 4)

    def too_large(self, centre: Points, size: Points) -> tuple[Mask, Mask]:
        """Return which cells must be halved along x, and which along y."""
        step = max(1, _PAIRS_AT_ONCE // len(self.footprints.centre))
        allowed = np.concatenate(
            [
                self._allowed(centre[first : first + step, None], size[first : first + step, None])
                for first in range(0, len(centre), step)
            ]
        )
        return size.real > allowed.real, size.imag > allowed.imag

    def _allowed(self, centre: Points, size: Points) -> Points:
        loads, half_x, half_y = self.footprints, size.real / 2, size.imag / 2
        offset = centre - loads.centre  # (cell, load)
        x, y = np.abs(offset.real), np.abs(offset.imag)
        beyond_x, beyond_y = x - loads.half_x, y - loads.half_y
        from_upright = _length(np.abs(beyond_x) - half_x, beyond_y - half_y)
        from_level = _length(beyond_x - half_x, np.abs(beyond_y) - half_y)
        if (circles := loads.radius > 0).any():
            outside, inside = (
                from_level - loads.radius,
                loads.radius - _length(x + half_x, y + half_y),
            )
            from_circle = np.maximum(np.maximum(outside, inside), 0)
            from_upright = np.where(circles, from_circle, from_upright)
            from_level = np.where(circles, from_circle, from_level)
        along_x = (self.at_edges + _GROWTH * from_upright).min(axis=1)
        along_y = (self.at_edges + _GROWTH * from_level).min(axis=1)
        return np.asarray(along_x + 1j * along_y)


def open_samples(resolution: Resolution, reach: float) -> tuple[Points, Points]:
    """Return points out to `reach` beyond the loads, and their spacings along x and y."""
    loads = resolution.footprints
    x, y = loads.centre.real, loads.centre.imag
    middle = (x.min() + x.max() + 1j * (y.min() + y.max())) / 2
    side = 8 * (np.abs(loads.centre - middle) + loads.circumradius).max() + 2 * reach
    centre, size = np.array([middle]), np.array([side * (1 + 1j)])
    found = [(loads.centre, resolution.at_edges * (1 + 1j)), *_rings(resolution)]
    while len(centre):
        wide, tall = resolution.too_large(centre, size)
        going = wide | tall
        found.append((centre[~going], size[~going]))
        centre, size, wide, tall = (each[going] for each in (centre, size, wide, tall))
        centre, size, parent = _halved(centre, size, wide * size.real)
        centre, size, _ = _halved(centre, size, tall[parent] * 1j * size.imag)
    points, sizes = map(np.concatenate, zip(*found, strict=True))
    return points, sizes / 2


def path_samples(resolution: Resolution, beside_force: float, jumps: bool) -> PathSamples:
    """Sample each outline at its corners and crossings, and at least once between them.

    With `jumps` a field may differ on the two sides of an outline, so each side is a path.
    """
    loads = resolution.footprints
    outlines = replace(loads, radius=np.where(loads.area > 0, loads.radius, beside_force))
    load, arc = _arcs(resolution, outlines)
    gap = (HAIR * loads.circumradius + 1e-14 * np.abs(loads.centre)) * (loads.area > 0)
    paths, path = Paths(outlines, 0 * gap), load
    if jumps:
        paths = Paths(outlines.map(lambda a: np.tile(a, 2)), np.concatenate([gap, -gap]))
        path, arc = np.concatenate([load, load + len(gap)]), np.tile(arc, 2)
    after, length = _segments(path, arc, paths.outlines)
    before = np.argsort(after)
    spacing = np.maximum(length, length[before]) / 2
    return PathSamples(paths, path, arc, spacing, np.stack([before, after], axis=1))


def outline_segments(resolution: Resolution) -> tuple[Index, Array, Array]:
    """Return the load, the start and the length of each arc between the samples of the areas."""
    loads = resolution.footprints
    outlines = replace(loads, radius=np.where(loads.area > 0, loads.radius, resolution.finest))
    load, arc = _arcs(resolution, outlines)
    length, kept = _segments(load, arc, outlines)[1], loads.area[load] > 0
    return load[kept], arc[kept], length[kept]


def _arcs(resolution: Resolution, outlines: Footprints) -> tuple[Index, Array]:
    """Return the load and the arc length of each sample, in order."""
    crossed, crossing = crossings(resolution.footprints)
    load = np.concatenate([np.tile(np.arange(len(outlines.centre)), 4), crossed])
    load, arc = _in_order(load, np.concatenate([outlines.corners().ravel(), crossing]), outlines)
    found, length = [(load, arc)], _segments(load, arc, outlines)[1]
    while len(load):
        found.append((load, arc + length / 2))
        load, length = np.tile(load, 2), np.tile(length / 2, 2)
        arc = np.concatenate([arc, found[-1][1]])
        own = outlines[load]
        start, end = own.on_outline(arc), own.on_outline(arc + length)
        chord = end - start
        wide, tall = resolution.too_large((start + end) / 2, abs(chord.real) + 1j * abs(chord.imag))
        going = wide | tall | ~own.is_rectangle & (length > own.perimeter / 15)
        load, arc, length = load[going], arc[going], length[going]
    load, arc = map(np.concatenate, zip(*found, strict=True))
    return _in_order(load, arc, outlines)


def _in_order(load: Index, arc: Array, outlines: Footprints) -> tuple[Index, Array]:
    """Sort samples, and drop those that repeat one but for rounding."""
    order = np.lexsort((arc, load))
    load, arc = load[order], arc[order]
    distinct = _segments(load, arc, outlines)[1] > 1e-12 * outlines.perimeter[load]
    distinct[np.diff(load, prepend=-1) > 0] = True  # an outline keeps its first corner
    return load[distinct], arc[distinct]


def _segments(path: Index, arc: Array, outlines: Footprints) -> tuple[Index, Array]:
    """Return the next sample around each closed path, and the arc length up to it."""
    is_last = np.diff(path, append=-1) != 0
    after = np.where(is_last, np.searchsorted(path, path), np.arange(len(path)) + 1)
    return after, arc[after] - arc + is_last * outlines.perimeter[path]


def _rings(resolution: Resolution) -> list[tuple[Points, Points]]:
    """Return rings beside the edges of large circles, where cells that fine would be too many."""
    loads, rings = resolution.footprints, []
    turn = np.exp(2j * np.pi * np.arange(_AROUND_CIRCLE) / _AROUND_CIRCLE)
    for centre, radius in zip(loads.centre, loads.radius, strict=True):
        distance = resolution.finest / 2
        while distance < radius / 6:
            points = centre + np.outer([radius - distance, radius + distance], turn).ravel()
            rings.append((points, np.full(len(points), distance * (1 + 1j))))
            distance *= 1.6
    return rings


def _halved(centre: Points, size: Points, side: Points) -> tuple[Points, Points, Index]:
    """Halve each cell along `side`, where that is not zero. Also return each new cell's parent."""
    split = np.flatnonzero(side)
    parent = np.concatenate([np.arange(len(centre)), split])
    centre = np.concatenate([centre + side / 4, (centre - side / 4)[split]])
    return centre, (size - side / 2)[parent], parent


def _length(x: Array, y: Array) -> Array:
    """Return the length of the positive parts. `np.hypot` is several times slower."""
    return np.asarray(np.sqrt(np.maximum(x, 0) ** 2 + np.maximum(y, 0) ** 2))

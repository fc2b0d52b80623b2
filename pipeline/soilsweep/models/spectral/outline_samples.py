"""Samples along the outlines of loads, by bisecting the arcs between corners and crossings."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from soilsweep.models.spectral.crossings import crossings
from soilsweep.models.spectral.footprints import Footprints
from soilsweep.models.spectral.loads import EDGE_OFFSET
from soilsweep.models.spectral.plane_samples import Resolution
from soilsweep.models.spectral.stations import Points
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array, Mask

_ARCS_PER_CIRCLE = 15  # at least


class Paths(NamedTuple):
    """Closed paths along the outlines, on one side or both, and closely around each force."""

    outlines: Footprints  # (path,)
    outward: Array  # each path's distance from its outline

    def point_at(self, path: Index, arc: Array, further: Array | float = 0.0) -> Points:
        """Return the points at arc lengths along some paths, moved `further` outward."""
        return self.outlines[path].point_at(arc, self.outward[path] + further)


class PathSamples(NamedTuple):
    """Samples in order along each path."""

    paths: Paths
    path: Index
    arc: Array
    spacing: Array
    neighbours: Index  # (sample, 2): the one before and the one after

    def points(self) -> Points:
        return self.paths.point_at(self.path, self.arc)


def path_samples(resolution: Resolution, force_radius: float, jumps: bool) -> PathSamples:
    """Sample each outline at its corners and crossings, and at least once between them.

    With `jumps` a field may differ on the two sides of an outline, so each side is a path.
    """
    loads = resolution.footprints
    outlines = _with_circles_around_forces(loads, force_radius)
    path, arc = _sampled_arcs(resolution, outlines)
    count = len(loads.centre)
    outward: Array = np.zeros(count)
    if jumps:
        offset = EDGE_OFFSET * loads.circumradius + 1e-14 * np.abs(loads.centre)
        offset = np.where(loads.area > 0, offset, 0)
        outward = np.concatenate([offset, -offset])
        outlines = outlines.map(lambda array: np.tile(array, 2))
        path = np.concatenate([path, path + count])
        arc = np.tile(arc, 2)
    after, length = _next_samples(path, arc, outlines)
    before = np.argsort(after)
    spacing = np.maximum(length, length[before]) / 2
    neighbours = np.stack([before, after], axis=1)
    return PathSamples(Paths(outlines, outward), path, arc, spacing, neighbours)


def outline_segments(resolution: Resolution) -> tuple[Index, Array, Array]:
    """Return the load, the start and the length of each arc between the samples of the areas."""
    loads = resolution.footprints
    outlines = _with_circles_around_forces(loads, resolution.finest)
    load, arc = _sampled_arcs(resolution, outlines)
    _, length = _next_samples(load, arc, outlines)
    of_area = loads.area[load] > 0
    return load[of_area], arc[of_area], length[of_area]


def _with_circles_around_forces(loads: Footprints, radius: float) -> Footprints:
    return replace(loads, radius=np.where(loads.area > 0, loads.radius, radius))


def _sampled_arcs(resolution: Resolution, outlines: Footprints) -> tuple[Index, Array]:
    """Return the load and the arc length of each sample, in order."""
    corner_load = np.tile(np.arange(len(outlines.centre)), 4)
    crossing_load, crossing_arc = crossings(resolution.footprints)
    load = np.concatenate([corner_load, crossing_load])
    start = np.concatenate([outlines.corners().ravel(), crossing_arc])
    load, start = _sorted_and_distinct(load, start, outlines)
    _, length = _next_samples(load, start, outlines)

    loads, arcs = [load], [start]
    while len(load):  # each round samples the middle of every arc that is still too long
        middle = start + length / 2
        loads.append(load)
        arcs.append(middle)
        load = np.tile(load, 2)
        start = np.concatenate([start, middle])
        length = np.tile(length / 2, 2)
        split = _too_long(resolution, outlines[load], start, length)
        load, start, length = load[split], start[split], length[split]
    return _sorted_and_distinct(np.concatenate(loads), np.concatenate(arcs), outlines)


def _too_long(resolution: Resolution, outlines: Footprints, start: Array, length: Array) -> Mask:
    """Judge each arc as the cell that has its chord for a diagonal."""
    first, last = outlines.point_at(start), outlines.point_at(start + length)
    chord = last - first
    wide, tall = resolution.too_large((first + last) / 2, abs(chord.real) + 1j * abs(chord.imag))
    curved = ~outlines.is_rectangle & (length > outlines.perimeter / _ARCS_PER_CIRCLE)
    return wide | tall | curved


def _sorted_and_distinct(load: Index, arc: Array, outlines: Footprints) -> tuple[Index, Array]:
    """Sort samples, and drop those that repeat one but for rounding."""
    order = np.lexsort((arc, load))
    load, arc = load[order], arc[order]
    _, length = _next_samples(load, arc, outlines)
    distinct = length > 1e-12 * outlines.perimeter[load]
    distinct[np.diff(load, prepend=-1) > 0] = True  # an outline keeps its first corner
    return load[distinct], arc[distinct]


def _next_samples(path: Index, arc: Array, outlines: Footprints) -> tuple[Index, Array]:
    """Return the next sample around each closed path, and the arc length up to it."""
    is_last = np.diff(path, append=-1) != 0
    first_of_path = np.searchsorted(path, path)
    after = np.where(is_last, first_of_path, np.arange(len(path)) + 1)
    return after, arc[after] - arc + np.where(is_last, outlines.perimeter[path], 0)

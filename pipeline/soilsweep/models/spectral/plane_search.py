"""The extrema of fields over the whole plane, by a multistart search, for loads of one geometry.

Every local maximum among the samples that could be the greatest starts a trust-region search.
Fields may kink or jump at an outline, so there are two stages: along the outlines, by arc length,
and then in x and y. Each extremum of each case is a row, in which sign × field is maximised.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from soilsweep.models.spectral.footprints import Footprints
from soilsweep.models.spectral.loads import PlanLoad
from soilsweep.models.spectral.outline_samples import path_samples
from soilsweep.models.spectral.plane_samples import Resolution, plane_samples
from soilsweep.models.spectral.stations import Points
from soilsweep.numerics.maximize_2d import (
    Starts,
    distinct_starts,
    group_maxima,
    is_candidate,
    maximize,
)
from soilsweep.numerics.peaks import Extremum, ExtremumKey, pick, sampled_extremum
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array

Evaluate = Callable[[Points], Mapping[str, Array]]  # to each field (case…, point)

_NEIGHBOURS = 8
_POINTS_AT_ONCE = 4_000
_EXACT_SAMPLES = 100
# Distances at which a start beside a path is tried: in spacings along it, or in a force's radius.
_OFF_PATH = np.outer(16.0 ** -np.arange(3), [0.5, -0.5]).ravel()
_OFF_FORCE = 10.0 ** np.arange(1, 7)


class _Objective(NamedTuple):
    """sign × field, with a row for each key and case, in that order."""

    evaluate: Evaluate
    keys: Sequence[ExtremumKey]
    shape: tuple[int, ...]  # of the cases

    def as_rows(self, by_key: Sequence[Array]) -> Array:
        """Turn an array (case…) for each key into (row,)."""
        return np.ravel([np.broadcast_to(array, self.shape) for array in by_key])

    def by_key(self, rows: Array | float) -> Array:
        """Turn (row,) into (key, case…)."""
        return np.reshape(rows, (-1, *self.shape))

    def all_rows(self, points: Points) -> Array:
        """Return the values (row, point)."""
        fields = self.evaluate(points)
        shape = (*self.shape, len(points))
        signed = [sign * np.broadcast_to(fields[name], shape) for name, sign in self.keys]
        return np.reshape(signed, (-1, len(points)))

    def at(self, row: Index, points: Points) -> Array:
        """Return some rows, each at its own points (row, point). Repeated points cost nothing."""
        distinct, number = np.unique(points.ravel(), return_inverse=True)
        row = np.repeat(row, points.shape[1])
        values = np.empty(points.size)
        for first in range(0, len(distinct), _POINTS_AT_ONCE):
            stop = first + _POINTS_AT_ONCE
            batch = self.all_rows(distinct[first:stop])
            own = np.flatnonzero((number >= first) & (number < stop))
            values[own] = batch[row[own], number[own] - first]
        return values.reshape(points.shape)


class PlaneSearch:
    """Samples that resolve lengths down to `finest`, out to `reach` from the loads.

    `points` lists the samples on the paths first, and then the others.
    """

    def __init__(self, loads: Sequence[PlanLoad], finest: float, reach: float, jumps: bool) -> None:
        """With `jumps`, a field may differ on the two sides of an outline."""
        footprints = Footprints.of(loads).map(np.ravel)
        resolution = Resolution(footprints, finest)
        # Any closer, and rounding in a field that is infinite on the force would swamp the rest.
        self.force_radius = min(3e-9 * reach, 1e-2 * finest)
        self.on_paths = path_samples(resolution, self.force_radius, jumps)
        off_paths, spacing = plane_samples(resolution, reach)
        self.points = np.concatenate([self.on_paths.points(), off_paths])
        self.spacing = np.concatenate([self.on_paths.spacing * (1 + 1j), spacing])
        self.on_force = np.isin(self.points, footprints.centre[footprints.area == 0])
        self.neighbours = self._nearest_neighbours()
        # These are solved without tables: the forces for their singularities, the rest for `error`.
        stride = math.ceil(len(off_paths) / _EXACT_SAMPLES)
        self.exact_points = np.concatenate([footprints.centre, off_paths[::stride]])

    def extrema(
        self, known: Mapping[ExtremumKey, Extremum], floors: Mapping[str, Array], evaluate: Evaluate
    ) -> dict[ExtremumKey, Extremum]:
        """Return each extremum, given those `known` from `exact_points`.

        Accuracy is relative to each field's finite peak, or to its floor if that is more.
        """
        shape = np.broadcast_shapes(*(extremum.value.shape for extremum in known.values()))
        objective = _Objective(evaluate, list(known), shape)
        values = objective.all_rows(self.points)
        values[:, self.on_force] = np.nan

        exact = Extremum(
            objective.as_rows([sign * each.value for (_, sign), each in known.items()]),
            objective.as_rows([each.place for each in known.values()]),
        )
        sampled = sampled_extremum(np.nan_to_num(values, nan=-np.inf), self.points[None], 1)
        maxima = exact.merged(sampled, 1)
        scale = _row_scales(objective, maxima.value, floors)
        maxima = _Multistart(self, objective, values, scale).refined(maxima)

        value, place, error_bound = map(objective.by_key, maxima)
        return {
            (name, sign): Extremum(sign * value[k], place[k], error_bound[k])
            for k, (name, sign) in enumerate(known)
        }

    def _nearest_neighbours(self) -> Index:
        """Return each sample's neighbours (sample, neighbour), which include itself."""
        from scipy.spatial import KDTree

        xy = np.column_stack([self.points.real, self.points.imag])
        _, nearest = KDTree(xy).query(xy, _NEIGHBOURS + 1)
        # Samples crowd along a path, so each also gets some neighbours from off the paths.
        first = len(self.on_paths.arc)
        off_paths = first + np.flatnonzero(~self.on_force[first:])
        _, nearest_off_paths = KDTree(xy[off_paths]).query(xy, _NEIGHBOURS // 2)
        return np.hstack([nearest, off_paths[nearest_off_paths]])


class _Multistart(NamedTuple):
    """The local searches of one objective, from its values at the samples."""

    samples: PlaneSearch
    objective: _Objective
    values: Array  # (row, sample)
    scale: Array  # (row,)

    def refined(self, maxima: Extremum) -> Extremum:
        """Improve on the sampled `maxima` (row,)."""
        on_paths = self.samples.on_paths
        incumbent = np.maximum(maxima.value, 0)  # far away, every field tends to zero

        row, sample = self._local_maxima(on_paths.neighbours, incumbent)
        starts, sample = self._starts_on_paths(row, sample)
        path = on_paths.path[sample]
        found = self._maximize_along(path, starts, incumbent)
        places = on_paths.paths.point_at(path, found.place.real)
        maxima = group_maxima(maxima, starts.group, found._replace(place=places))

        # The greatest sample near a maximum may lie on a path, while the maximum lies just off it.
        governs = found.value >= maxima.value[starts.group]
        path_maxima = starts._replace(value=found.value, place=found.place).take(governs)
        beside_maxima = self._starts_beside_paths(path_maxima, sample[governs])
        row, sample = self._local_maxima(self.samples.neighbours, incumbent)
        on_path = sample < len(on_paths.arc)
        path_starts, path_sample = self._starts_on_paths(row[on_path], sample[on_path])
        beside_samples = self._starts_beside_paths(path_starts, path_sample)
        off_paths = self._starts_off_paths(row[~on_path], sample[~on_path])

        starts = Starts.concatenate(off_paths, beside_maxima, beside_samples)
        found = self._maximize_in_plane(starts, np.maximum(maxima.value, 0))
        return group_maxima(maxima, starts.group, found)

    def _maximize_along(self, path: Index, starts: Starts, incumbent: Array) -> Extremum:
        def at_arcs(searches: Index, arcs: Points) -> Array:
            points = self.samples.on_paths.paths.point_at(path[searches, None], arcs.real)
            return self.objective.at(starts.group[searches], points)

        return maximize(at_arcs, starts, incumbent, self.scale)

    def _maximize_in_plane(self, starts: Starts, incumbent: Array) -> Extremum:
        def at_points(searches: Index, points: Points) -> Array:
            return self.objective.at(starts.group[searches], points)

        return maximize(at_points, starts, incumbent, self.scale)

    def _local_maxima(self, neighbours: Index, incumbent: Array) -> tuple[Index, Index]:
        """Return the row and sample of each local maximum that may exceed the incumbent."""
        own = self.values[:, : len(neighbours)]
        highest, lowest = np.full((2, *own.shape), np.nan)
        for neighbour in neighbours.T:
            beside = self.values[:, neighbour]
            highest, lowest = np.fmax(highest, beside), np.fmin(lowest, beside)
        candidate = is_candidate(own, lowest, incumbent[:, None], self.scale[:, None])
        row, sample = np.nonzero((own >= highest) & candidate)
        return row, sample

    def _starts_on_paths(self, row: Index, sample: Index) -> tuple[Starts, Index]:
        """Return the distinct starts among some samples, by arc length, and those samples."""
        on_paths = self.samples.on_paths
        arc, spacing = on_paths.arc[sample] + 0j, on_paths.spacing[sample] + 0j
        starts = Starts(row, self.values[row, sample], arc, spacing)
        lowest = self.values[row[:, None], on_paths.neighbours[sample]].min(axis=1)
        kept = distinct_starts(starts, lowest, self.scale)
        return starts.take(kept), sample[kept]

    def _starts_off_paths(self, row: Index, sample: Index) -> Starts:
        """Return the distinct starts among some samples, by x + iy."""
        place, spacing = self.samples.points[sample], self.samples.spacing[sample]
        starts = Starts(row, self.values[row, sample], place, spacing)
        lowest = np.nanmin(self.values[row[:, None], self.samples.neighbours[sample]], axis=1)
        return starts.take(distinct_starts(starts, lowest, self.scale))

    def _starts_beside_paths(self, on: Starts, sample: Index) -> Starts:
        """Return a start beside each arc length `on` a path, if the objective is higher there."""
        on_paths, force_radius = self.samples.on_paths, self.samples.force_radius
        path = on_paths.path[sample, None]
        distance = on_paths.spacing[sample, None] * _OFF_PATH  # (start, trial)
        # The path around a force is far smaller than the distances that matter there.
        around_force = on_paths.paths.outlines.radius[path] == force_radius
        distance = np.where(around_force, force_radius * _OFF_FORCE, distance)
        points = on_paths.paths.point_at(path, on.place.real[:, None], distance)
        values = self.objective.at(on.group, points)

        trial = np.argmax(values, axis=1)
        spacing = np.abs(pick(distance, trial)) * (0.5 + 0.5j)
        beside = Starts(on.group, pick(values, trial), pick(points, trial), spacing)
        return beside.take(beside.value > on.value + 1e-9 * self.scale[on.group])


def _row_scales(objective: _Objective, maxima: Array, floors: Mapping[str, Array]) -> Array:
    """Return each row's scale: the largest of its field's floor and finite extrema."""
    sizes = objective.by_key(np.nan_to_num(maxima, posinf=0))
    scales = dict(floors)
    for (name, _), size in zip(objective.keys, sizes, strict=True):
        scales[name] = np.maximum(scales[name], size)
    return objective.as_rows([scales[name] for name, _ in objective.keys])

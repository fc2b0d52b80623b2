"""The extremes of fields over the whole plane, for loads of one geometry.

Every local maximum among the samples that could be the greatest starts a search. Fields may kink
or jump at an outline, so outlines are searched along their length, and the rest of the plane apart.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from soilsweep.models.spectral.footprints import Footprints
from soilsweep.models.spectral.loads import Load
from soilsweep.models.spectral.plane_samples import Resolution, open_samples, path_samples
from soilsweep.models.spectral.stations import Points
from soilsweep.numerics.maximize_2d import Starts, best_of_groups, maximize, promising, unrepeated
from soilsweep.numerics.peaks import Best, Sought, best_of, pick
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array

Evaluate = Callable[[Points], Mapping[str, Array]]

_NEIGHBOURS = 8
_POINTS_AT_ONCE = 4_000
_EXACT_PROBES = 100
_OFF_PATH = np.outer(16.0 ** -np.arange(3), [0.5, -0.5]).ravel()  # in spacings along the path


class _Objective(NamedTuple):
    """What is maximised. There is a row for each extreme of each case."""

    evaluate: Evaluate
    sought: Sequence[Sought]
    shape: tuple[int, ...]  # of the cases

    def everywhere(self, points: Points) -> Array:
        """Return every row (row, point)."""
        fields = self.evaluate(points)
        shape = (*self.shape, len(points))
        rows = [sign * np.broadcast_to(fields[name], shape) for name, sign in self.sought]
        return np.reshape(rows, (-1, len(points)))

    def at(self, row: Index, points: Points) -> Array:
        """Return some rows, each at its own points. Each distinct point is evaluated once."""
        distinct, number = np.unique(points.ravel(), return_inverse=True)
        row, found = np.repeat(row, points.shape[1]), np.empty(points.size)
        for first in range(0, len(distinct), _POINTS_AT_ONCE):
            values = self.everywhere(distinct[first : first + _POINTS_AT_ONCE])
            own = np.flatnonzero((number >= first) & (number < first + _POINTS_AT_ONCE))
            found[own] = values[row[own], number[own] - first]
        return found.reshape(points.shape)


class PlaneSearch:
    """Samples that resolve lengths down to `finest`, out to `reach` from the loads."""

    def __init__(self, loads: Sequence[Load], finest: float, reach: float, jumps: bool) -> None:
        """With `jumps`, a field may differ on the two sides of an outline."""
        from scipy.spatial import KDTree

        footprints = Footprints.of(loads).map(np.ravel)
        resolution = Resolution(footprints, finest)
        # Any closer, and rounding in a field that is infinite on the force would swamp the rest.
        self.beside_force = min(3e-9 * reach, 1e-2 * finest)
        self.along = path_samples(resolution, self.beside_force, jumps)
        on_paths = self.along.paths.located(self.along.path, self.along.arc)
        in_open, spacing = open_samples(resolution, reach)
        self.points = np.concatenate([on_paths, in_open])
        self.spacing = np.concatenate([self.along.spacing * (1 + 1j), spacing])
        self.on_force = np.isin(self.points, footprints.centre[footprints.area == 0])
        coordinates = np.column_stack([self.points.real, self.points.imag])
        # Samples crowd along a path, so each also gets some neighbours from the open plane.
        off_paths = len(on_paths) + np.flatnonzero(~self.on_force[len(on_paths) :])
        nearest = KDTree(coordinates).query(coordinates, _NEIGHBOURS + 1)[1]
        nearest_open = KDTree(coordinates[off_paths]).query(coordinates, _NEIGHBOURS // 2)[1]
        self.neighbours = np.hstack([nearest, off_paths[nearest_open]])
        # These are solved without tables: the forces for their singularities, the rest for `error`.
        some = in_open[:: math.ceil(len(in_open) / _EXACT_PROBES)]
        self.probes = np.concatenate([footprints.centre, some])

    def best(
        self, known: Mapping[Sought, Best], least_scales: Mapping[str, Array], evaluate: Evaluate
    ) -> dict[Sought, Best]:
        """Return each extreme, given those `known` from the probes.

        Accuracy is relative to each field's finite peak, or to its least scale if that is more.
        """
        shape = np.broadcast_shapes(*(best.value.shape for best in known.values()))
        objective = _Objective(evaluate, list(known), shape)

        def rows(arrays: Sequence[Array]) -> Array:
            return np.ravel([np.broadcast_to(array, shape) for array in arrays])

        values = objective.everywhere(self.points)
        values[:, self.on_force] = np.nan
        sampled = best_of(np.nan_to_num(values, nan=-np.inf), self.points[None], 1)
        probed = Best(
            rows([sign * best.value for (_, sign), best in known.items()]),
            rows([best.place for best in known.values()]),
        )
        best = probed.or_better(sampled, 1)
        sizes = np.nan_to_num(best.value, posinf=0).reshape(-1, *shape)
        scales = dict(least_scales)
        for (name, _), size in zip(known, sizes, strict=True):
            scales[name] = np.maximum(scales[name], size)
        found = self._searched(objective, values, best, rows([scales[name] for name, _ in known]))
        value, place, doubt = (np.reshape(each, (-1, *shape)) for each in found)
        return {key: Best(key[1] * value[k], place[k], doubt[k]) for k, key in enumerate(known)}

    def _searched(self, objective: _Objective, values: Array, best: Best, scale: Array) -> Best:
        """Improve on the `best` of the sampled `values` (row, sample)."""
        along = self.along
        record = np.maximum(best.value, 0)  # far away, every field comes to nothing
        row, sample = _local_maxima(values, along.neighbours, record, scale)
        starts, sample = self._starts_on_paths(values, row, sample, scale)
        path = along.path[sample]

        def on_paths(searches: Index, arcs: Points) -> Array:
            points = along.paths.located(path[searches, None], arcs.real)
            return objective.at(starts.group[searches], points)

        found = maximize(on_paths, starts, record, scale)
        places = along.paths.located(path, found.place.real)
        best = best_of_groups(best, starts.group, found._replace(place=places))

        # The best sample near a maximum may lie on a path, while the maximum lies just off it.
        won = found.value >= best.value[starts.group]
        winners = starts._replace(value=found.value, place=found.place).take(won)
        beside_winners = self._off_path(objective, winners, sample[won], scale)
        row, sample = _local_maxima(values, self.neighbours, record, scale)
        on_path = sample < len(along.arc)
        others = self._starts_on_paths(values, row[on_path], sample[on_path], scale)
        beside_others = self._off_path(objective, *others, scale)

        row, sample = row[~on_path], sample[~on_path]
        starts = Starts(row, values[row, sample], self.points[sample], self.spacing[sample])
        lowest = np.nanmin(values[row[:, None], self.neighbours[sample]], axis=1)
        starts = starts.take(unrepeated(starts, lowest, scale))
        starts = Starts(
            *map(np.concatenate, zip(starts, beside_winners, beside_others, strict=True))
        )

        def in_open(searches: Index, points: Points) -> Array:
            return objective.at(starts.group[searches], points)

        found = maximize(in_open, starts, np.maximum(best.value, 0), scale)
        return best_of_groups(best, starts.group, found)

    def _starts_on_paths(
        self, values: Array, row: Index, sample: Index, scale: Array
    ) -> tuple[Starts, Index]:
        """Return the distinct starts among some samples, by arc length, and those samples."""
        along = self.along
        arc, spacing = along.arc[sample] + 0j, along.spacing[sample] + 0j
        starts = Starts(row, values[row, sample], arc, spacing)
        lowest = values[row[:, None], along.neighbours[sample]].min(axis=1)
        kept = unrepeated(starts, lowest, scale)
        return starts.take(kept), sample[kept]

    def _off_path(self, objective: _Objective, on: Starts, sample: Index, scale: Array) -> Starts:
        """Return a start beside each arc length `on` a path, if the objective is higher there."""
        distance = self.along.spacing[sample, None] * _OFF_PATH  # (start, trial)
        paths, path = self.along.paths, self.along.path[sample, None]
        # The path around a force is far smaller than the distances that matter there.
        around_force = paths.outlines.radius[path] == self.beside_force
        distance = np.where(around_force, self.beside_force * 10.0 ** np.arange(1, 7), distance)
        points = paths.located(path, on.place.real[:, None], distance)
        values = objective.at(on.group, points)
        trial = np.argmax(values, axis=1)
        spacing = np.abs(pick(distance, trial)) * (0.5 + 0.5j)
        beside = Starts(on.group, pick(values, trial), pick(points, trial), spacing)
        return beside.take(beside.value > on.value + 1e-9 * scale[on.group])


def _local_maxima(
    values: Array, neighbours: Index, record: Array, scale: Array
) -> tuple[Index, Index]:
    """Return the row and sample of each local maximum that is worth a search."""
    highest, lowest = np.full((2, len(values), len(neighbours)), np.nan)
    for neighbour in neighbours.T:
        beside = values[:, neighbour]
        highest, lowest = np.fmax(highest, beside), np.fmin(lowest, beside)
    own = values[:, : len(neighbours)]
    row, sample = np.nonzero(
        (own >= highest) & promising(own, lowest, record[:, None], scale[:, None])
    )
    return row, sample

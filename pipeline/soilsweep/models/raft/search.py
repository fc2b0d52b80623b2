"""The extremes of the slab's own fields: over all the samples, then closely about the best."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from soilsweep.models.raft.fields import (
    MOMENTS,
    SHEARS,
    Fields,
    fields_of,
    principal_moment,
    sum_of_squares,
)
from soilsweep.models.raft.local_ground import local_pressure
from soilsweep.models.raft.samples import Sampling
from soilsweep.models.raft.state import State
from soilsweep.numerics.cases import batches
from soilsweep.numerics.peaks import Extremum, ExtremumKey, joined
from soilsweep.numerics.rows import Index
from soilsweep.numerics.sampled_maximum import Samples
from soilsweep.parameters import Array

_VALUES_AT_ONCE = 250_000
_SIGNED = [(name, sign) for name in MOMENTS for sign in (-1, 1)]
# Under a column with a moment these change too fast for one pass.
_SOUGHT_TWICE = [*_SIGNED, ("M_principal", 1), ("slope squared", 1)]
_SMOOTH = [("w", -1), ("w", 1), ("bowed", -1), ("bowed", 1), *_SOUGHT_TWICE]
# These have kinks at the edges of loads, where there are samples.
_KINKED = [("Q_x", -1), ("Q_x", 1), ("Q_y", -1), ("Q_y", 1), ("Q squared", 1)]


@dataclass(frozen=True, eq=False)
class Search:
    """Deflections and slopes are times D. `bowed` is w less its best plane."""

    sampling: Sampling
    fine: State
    coarse: State

    @cached_property
    def fields(self) -> list[Fields]:
        """At the samples, on the fine and on the coarse mesh."""
        return self._fields_at(self._samples, [self.fine, self.coarse], shears=True)

    @cached_property
    def plane(self) -> Array:
        """The best plane's value at the slab's centroid, and its slopes, as (case, 3)."""
        return np.asarray(self.fields[0].weights @ self._plane_of_shapes)

    @cached_property
    def extrema(self) -> dict[ExtremumKey, Extremum]:
        rough, sampled, _ = self._first_pass
        closer = self._second_pass
        known = rough | sampled
        return rough | {key: each.merged(known[key], key[1]) for key, each in closer.items()}

    @cached_property
    def changes(self) -> dict[str, Array]:
        """Each field's largest difference between the two meshes."""
        fine, coarse = self.fields
        # In an orthonormal basis of the cases the differences are small, and need few digits.
        weights, combinations = np.linalg.qr(np.hstack([fine.weights, -coarse.weights]))
        changes = {}
        for name in ("w", *MOMENTS, *SHEARS):
            shapes = combinations @ np.vstack([fine.shapes[name], coarse.shapes[name]])
            changes[name] = _largest(weights.astype(np.float32), shapes)
        return changes

    @cached_property
    def gain(self) -> Array:
        """By how much the second pass moved any extreme moment."""
        rough, moments = self._first_pass[0], [*_SIGNED, ("M_principal", 1)]
        moved = [np.abs(self.extrema[key].value - rough[key].value) for key in moments]
        return np.asarray(np.max(moved, axis=0))

    @property
    def _samples(self) -> Samples:
        return self.sampling.samples

    @property
    def _close_shears(self) -> list[ExtremumKey]:
        """Only a load's moment can put the peak shear within the load, between the samples."""
        return _KINKED if self.sampling.has_couples else []

    @cached_property
    def _planes(self) -> Array:
        """1, x and y from the centroid, at the samples."""
        points = self._samples.points
        offsets = points - np.average(points, weights=self.sampling.weights)
        return np.array([np.ones(len(points)), offsets.real, offsets.imag])

    @cached_property
    def _plane_of_shapes(self) -> Array:
        weighted = self._planes * self.sampling.weights
        w = self.fields[0].shapes["w"]
        return np.asarray(w @ np.linalg.solve(weighted @ self._planes.T, weighted).T)

    @cached_property
    def _first_pass(self) -> tuple[dict[ExtremumKey, Extremum], dict[ExtremumKey, Extremum], Index]:
        """The interpolated and the sampled extrema, and the samples to look closely at."""
        samples, cases = self._samples, self.fine.cases
        fields = self.fields[0].at(slice(None))
        fields.shapes["bowed"] = fields.shapes["w"] - self._plane_of_shapes @ self._planes
        smooth, kinked = list(_SMOOTH), list(_KINKED)
        if cases.on_shear_layer or (
            cases.on_plain_springs and not self.sampling.mesh.plan.ground.all()
        ):
            (smooth if cases.is_linear else kinked).extend([("p", -1), ("p", 1)])
        rough, sampled, candidates = defaultdict(list), defaultdict(list), []
        for rows, values in self._values(fields, samples):
            if ("p", 1) in smooth + kinked:
                values["p"] = local_pressure(
                    self.fine, rows, values, samples.points, yielded_too=False
                )
            for name, sign in kinked:
                rough[name, sign].append(samples.sampled(values[name], sign))
            for name, sign in self._close_shears:
                candidates.append(samples.interpolated(values[name], sign).candidates)
            for name, sign in smooth:
                found = samples.interpolated(values[name], sign)
                rough[name, sign].append(found.extremum)
                sampled[name, sign].append(found.sampled)
                candidates += [found.candidates] if (name, sign) in _SOUGHT_TWICE else []
        return _joined(rough), _joined(sampled), np.unique(np.concatenate(candidates))

    @cached_property
    def _second_pass(self) -> dict[ExtremumKey, Extremum]:
        samples = self.sampling.about(self._first_pass[2])
        (fields,) = self._fields_at(samples, [self.fine], shears=bool(self._close_shears))
        found = defaultdict(list)
        for _, values in self._values(fields, samples):
            for name, sign in _SOUGHT_TWICE:
                found[name, sign].append(samples.interpolated(values[name], sign).extremum)
            for name, sign in self._close_shears:
                found[name, sign].append(samples.sampled(values[name], sign))
        return _joined(found)

    def _values(self, fields: Fields, samples: Samples) -> Iterator[tuple[slice, dict[str, Array]]]:
        """Yield cases with their fields and magnitudes."""
        for rows in batches(len(fields.weights), _VALUES_AT_ONCE // len(samples.points)):
            values = {name: fields(name, rows) for name in fields.shapes}
            values["slope_x"] -= self.plane[rows, 1:2]
            values["slope_y"] -= self.plane[rows, 2:]
            values["slope squared"] = sum_of_squares(values["slope_x"], values["slope_y"])
            values["M_principal"] = principal_moment(values)
            if "Q_x" in values:
                values["Q squared"] = sum_of_squares(values["Q_x"], values["Q_y"])
            yield rows, values

    def _fields_at(self, samples: Samples, states: list[State], shears: bool) -> list[Fields]:
        """Return fields with zero for the moments and shears beside a point force."""
        found = fields_of(states, self.sampling.corners, samples.points, shears)
        near = self.sampling.near_point_force(samples.points)
        for fields in found:
            for name in fields.shapes.keys() & {*MOMENTS, *SHEARS}:
                fields.shapes[name][:, near] = 0
        return found


def _largest(weights: NDArray[np.float32], shapes: Array) -> Array:
    """Return the largest size in each row of weights @ shapes, in single precision."""
    size = np.abs(shapes).max() or 1.0
    rounded, largest = (shapes / size).astype(np.float32), np.empty(len(weights))
    for rows in batches(len(weights), _VALUES_AT_ONCE // shapes.shape[1]):
        change = weights[rows] @ rounded
        largest[rows] = np.maximum(change.max(axis=1), -change.min(axis=1))
    return largest * size


def _joined(parts: dict[ExtremumKey, list[Extremum]]) -> dict[ExtremumKey, Extremum]:
    return {key: joined(each) for key, each in parts.items()}

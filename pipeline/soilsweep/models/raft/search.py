"""The extremes of the slab's own fields: over all the samples, then closely about the best."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from soilsweep.models.raft.fields import MOMENTS, SHEARS, Fields, fields_of
from soilsweep.models.raft.greenfield import deflection_ratio
from soilsweep.models.raft.local_ground import local_pressure
from soilsweep.models.raft.samples import Sampling
from soilsweep.models.raft.state import State
from soilsweep.numerics.cases import batches
from soilsweep.numerics.peaks import Extremum, ExtremumKey, joined
from soilsweep.numerics.rows import Index
from soilsweep.numerics.sampled_maximum import Samples
from soilsweep.parameters import Array

Extrema = dict[ExtremumKey, Extremum]

_VALUES_AT_ONCE = 250_000
_SIGNED = [(name, sign) for name in MOMENTS for sign in (-1, 1)]
_PRINCIPAL = [("M_1", 1), ("M_2", -1)]
# Under a column with a moment these change too fast for one pass.
_SOUGHT_TWICE = [*_SIGNED, *_PRINCIPAL, ("slope squared", 1)]
_SMOOTH = [("w", -1), ("w", 1), ("bowed", -1), ("bowed", 1)]
# These have kinks at the edges of loads, where there are samples.
_KINKED = [("Q_x", -1), ("Q_x", 1), ("Q_y", -1), ("Q_y", 1), ("Q squared", 1)]


@dataclass(frozen=True, eq=False)
class Search:
    """Deflections and slopes are times D. `bowed` is w less its best plane.

    M_1 and M_2 are the principal moments, and t is the thickness over the raft's own.
    """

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
    def extrema(self) -> Extrema:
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
        rough, moments = self._first_pass[0], [*_SIGNED, *_PRINCIPAL]
        moved = [np.abs(self.extrema[key].value - rough[key].value) for key in moments]
        return np.asarray(np.max(moved, axis=0))

    def deflection_ratio(self) -> Array:
        """Return the greatest, times D, on any line of samples along x."""
        plan, fields = self.sampling.mesh.plan, self.fields[0]
        start, end = self.fine.cases.greenfield.span(*(plan.lines[0][[0, -1]] + plan.centre[0]))
        greatest = np.zeros(len(start))
        for line in self.sampling.lines_along_x():
            x = self._samples.points[line].real + plan.centre[0]
            w = fields.weights @ fields.shapes["w"][:, line]
            ends = (each.clip(x[0], x[-1]) for each in (start, end))
            greatest = np.maximum(greatest, deflection_ratio(x, w, *ends))
        return greatest

    @property
    def _samples(self) -> Samples:
        return self.sampling.samples

    @cached_property
    def _sought_twice(self) -> list[ExtremumKey]:
        plan = self.sampling.mesh.plan
        has_zones = (plan.thickness[plan.slab] != 1).any()
        return [*_SOUGHT_TWICE, ("M over t squared", 1)] if has_zones else _SOUGHT_TWICE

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
    def _first_pass(self) -> tuple[Extrema, Extrema, dict[ExtremumKey, Index]]:
        """The interpolated and the sampled extrema, and the samples to look closely at."""
        samples, cases = self._samples, self.fine.cases
        fields = self.fields[0].at(slice(None))
        fields.shapes["bowed"] = fields.shapes["w"] - self._plane_of_shapes @ self._planes
        smooth, kinked = _SMOOTH + self._sought_twice, list(_KINKED)
        follows_w = self.sampling.mesh.plan.ground.all() and not cases.greenfield
        if cases.on_shear_layer or (cases.on_plain_springs and not follows_w):
            (smooth if cases.is_linear else kinked).extend([("p", -1), ("p", 1)])
        rough, sampled, candidates = defaultdict(list), defaultdict(list), defaultdict(list)
        for rows, values in self._values(fields, samples):
            if ("p", 1) in smooth + kinked:
                values["p"] = local_pressure(
                    self.fine, rows, values, samples.points, yielded_too=False
                )
            for name, sign in kinked:
                rough[name, sign].append(samples.sampled(values[name], sign))
            for name, sign in self._close_shears:
                candidates[name, sign].append(samples.interpolated(values[name], sign).candidates)
            for name, sign in smooth:
                found = samples.interpolated(values[name], sign)
                rough[name, sign].append(found.extremum)
                sampled[name, sign].append(found.sampled)
                if (name, sign) in self._sought_twice:
                    candidates[name, sign].append(found.candidates)
        distinct = {key: np.unique(np.concatenate(each)) for key, each in candidates.items()}
        return _joined(rough), _joined(sampled), distinct

    @cached_property
    def _second_pass(self) -> Extrema:
        candidates = self._first_pass[2]
        samples, centres = self.sampling.about(np.unique(np.concatenate(list(candidates.values()))))
        # A parabola may overshoot on the coarser grid about another extremum's candidate.
        own = {key: np.isin(centres, each) for key, each in candidates.items()}
        (fields,) = self._fields_at(samples, [self.fine], shears=bool(self._close_shears))
        found = defaultdict(list)
        for _, values in self._values(fields, samples):
            for name, sign in self._sought_twice:
                near = values[name] * own[name, sign]
                found[name, sign].append(samples.interpolated(near, sign).extremum)
            for name, sign in self._close_shears:
                found[name, sign].append(samples.sampled(values[name], sign))
        return _joined(found)

    def _values(self, fields: Fields, samples: Samples) -> Iterator[tuple[slice, dict[str, Array]]]:
        """Yield cases with their fields and magnitudes."""
        plan = self.sampling.mesh.plan
        thickness = plan.at(plan.thickness, samples.points.real, samples.points.imag)
        count = max(1, min(len(fields.weights), _VALUES_AT_ONCE // len(samples.points)))
        # Each batch overwrites the last, since new memory would cost as much as the arithmetic.
        names = [*fields.shapes, "slope squared", "M_1", "M_2", "Q squared", "spare"]
        memory = np.empty((len(names), count, len(samples.points)))
        for rows in batches(len(fields.weights), count):
            weights = fields.weights[rows]
            values = dict(zip(names, memory[:, : len(weights)], strict=True))
            for name, shapes in fields.shapes.items():
                np.matmul(weights, shapes, out=values[name])
            values["slope_x"] -= self.plane[rows, 1:2]
            values["slope_y"] -= self.plane[rows, 2:]
            _add_squares(values, "slope_x", "slope_y", "slope squared")
            _add_principal_moments(values)
            if ("M over t squared", 1) in self._sought_twice:
                moment = np.maximum(values["M_1"], -values["M_2"])
                values["M over t squared"] = moment / thickness**2
            if "Q_x" in values:
                _add_squares(values, "Q_x", "Q_y", "Q squared")
            yield rows, values

    def _fields_at(self, samples: Samples, states: list[State], shears: bool) -> list[Fields]:
        """Return fields with zero for the moments and shears beside a point force."""
        found = fields_of(states, self.sampling.corners, samples.points, shears)
        near = self.sampling.near_point_force(samples.points)
        for fields in found:
            for name in fields.shapes.keys() & {*MOMENTS, *SHEARS}:
                fields.shapes[name][:, near] = 0
        return found


def _add_squares(values: dict[str, Array], first: str, second: str, total: str) -> None:
    np.square(values[first], out=values[total])
    values[total] += np.square(values[second], out=values["spare"])


def _add_principal_moments(values: dict[str, Array]) -> None:
    """Fill in M_1 and M_2, from Mohr's circle."""
    centre = np.add(values["M_x"], values["M_y"], out=values["M_2"])
    centre *= 0.5
    radius = np.subtract(values["M_x"], centre, out=values["M_1"])
    _add_squares(values, "M_1", "M_xy", "M_1")
    radius = np.sqrt(radius, out=values["spare"])
    np.add(centre, radius, out=values["M_1"])
    np.subtract(centre, radius, out=values["M_2"])


def _largest(weights: NDArray[np.float32], shapes: Array) -> Array:
    """Return the largest size in each row of weights @ shapes, in single precision."""
    size = np.abs(shapes).max() or 1.0
    rounded, largest = (shapes / size).astype(np.float32), np.empty(len(weights))
    for rows in batches(len(weights), _VALUES_AT_ONCE // shapes.shape[1]):
        change = weights[rows] @ rounded
        largest[rows] = np.maximum(change.max(axis=1), -change.min(axis=1))
    return largest * size


def _joined(parts: dict[ExtremumKey, list[Extremum]]) -> Extrema:
    return {key: joined(each) for key, each in parts.items()}

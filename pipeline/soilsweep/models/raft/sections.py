"""The mean moment and shear across cuts through the slab, which no peak may be below.

The mean over a corner's square can be far less than that across a nib or a neck. And a thin plate
passes part of a section's shear along its edges, as twisting moments, which Q leaves out.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from soilsweep.models.raft.corners import Corners
from soilsweep.models.raft.cuts import SHORT, Cuts, Necks, across, fans
from soilsweep.models.raft.fields import MOMENTS, SHEARS, moments_of
from soilsweep.models.raft.plan import middles
from soilsweep.models.raft.search import Extrema
from soilsweep.models.raft.state import State
from soilsweep.numerics.peaks import ExtremumKey, sampled_extremum
from soilsweep.numerics.sampled_maximum import Points
from soilsweep.parameters import Array

_STEP = 0.02  # over the thickness or the bending length: between the two cuts that give a shear


@dataclass(frozen=True, eq=False)
class Sections:
    """Of the same cases on several meshes. Means are (mesh, case, cut)."""

    states: Sequence[State]
    corners: Corners

    def extended(self, extrema: Extrema) -> list[Extrema]:
        """Return the search's extrema, with any mean that is beyond them, for each mesh."""
        found = [dict(extrema) for _ in self.states]
        for (name, sign), means, cuts in self._means():
            for own, values in zip(found, means, strict=True) if (name, sign) in extrema else ():
                beyond = sampled_extremum(values, cuts.middle, sign)
                own[name, sign] = own[name, sign].merged(beyond, sign)
        return found

    def at_stations(self, points: Points) -> dict[str, Array]:
        """Return the first mesh's means across short cuts through corners' squares, or else 0."""
        plan, square = self.corners.mesh.plan, self.corners.square_at(points, for_moments=True)
        within = np.flatnonzero(square >= 0)
        sides = np.array([each.side for each in self.corners.squares])[square[within]]
        means = np.zeros((2, 2, len(self.states[0].cases), len(points)))
        for axis in (0, 1):
            cuts = Cuts.through(plan, points[within], 1j**axis)
            short = cuts.length < SHORT * sides
            if short.any():
                _, first, alike = np.unique(cuts.middle[short], True, True)
                of_cuts = self._across_axis(cuts.take(short).take(first), axis)
                means[:, axis, :, within[short]] = np.moveaxis(of_cuts, -1, 0)[alike, :, 0]
        return dict(zip((*MOMENTS[:2], *SHEARS), np.concatenate(means), strict=True))

    def _means(self) -> Iterator[tuple[ExtremumKey, Array, Cuts]]:
        for axis in (0, 1):
            cuts = across(self.corners, axis)
            M, V = self._across_axis(cuts, axis)
            for sign in (-1, 1):
                yield (MOMENTS[axis], sign), M, cuts
                yield (SHEARS[axis], sign), V, cuts
            yield ("Q squared", 1), V**2, cuts
            yield from self._in_any_direction(M, cuts)
        necks = Necks.of(self.corners)
        if len(necks.first):
            yield ("Q squared", 1), self._shear_through(necks) ** 2, necks.cuts
        for cuts in (fans(self.corners), necks.cuts):
            yield from self._in_any_direction(self._moment(cuts), cuts) if len(cuts.end) else ()

    def _in_any_direction(self, M: Array, cuts: Cuts) -> Iterator[tuple[ExtremumKey, Array, Cuts]]:
        plan, (points, weights) = self.corners.mesh.plan, cuts.rule(self.corners.mesh)
        t_squared = weights @ plan.at(plan.thickness, points.real, points.imag) ** 2
        yield ("M_1", 1), M, cuts
        yield ("M_2", -1), M, cuts
        yield ("M over t squared", 1), np.abs(M) / t_squared, cuts

    def _moment(self, cuts: Cuts) -> Array:
        """Return the mean bending moment."""
        points, weights = cuts.rule(self.corners.mesh)
        cos, sin = cuts.normal.real, cuts.normal.imag
        factors = dict(zip(MOMENTS, (cos**2, sin**2, 2 * cos * sin), strict=True))
        return np.array(
            [
                fields.weights @ sum(fields.shapes[k] @ weights.T * factors[k] for k in MOMENTS)
                for fields in moments_of(self.states, points)
            ]
        )

    def _across_axis(self, cuts: Cuts, axis: int) -> Array:
        """Return the mean moment and shear. V = dM/dx, from a second cut in the same cells."""
        mesh = self.corners.mesh
        lines = mesh.plan.lines[axis]
        cell = np.searchsorted(lines[1:-1], cuts.offset)
        step = np.minimum(_STEP * min(mesh.scales.thickness, mesh.length), np.diff(lines)[cell] / 3)
        step = np.copysign(step, middles(mesh.plan.lines)[axis].ravel()[cell] - cuts.offset)
        M = self._moment(cuts)
        return np.array([M, (self._moment(cuts.shifted(step)) - M) / step])

    def _shear_through(self, necks: Necks) -> Array:
        """Return the mean shear: dM/dn on each leg of the path, less the force at its elbow."""
        step = necks.clearance / 4
        twist = np.array([fields("M_xy") for fields in moments_of(self.states, necks.elbow)])
        force = 2 * twist * necks.inward.real * necks.inward.imag
        for leg in necks.legs:
            change = self._moment(leg.shifted(step / 2)) - self._moment(leg.shifted(-step / 2))
            force += change / step * leg.length
        return np.asarray(force / necks.cuts.length)

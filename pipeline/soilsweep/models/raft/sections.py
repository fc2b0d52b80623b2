"""The mean moment and shear across cuts through the slab, which no peak may be below.

The mean over a corner's square can be far less than that across a nib or a neck. And a thin plate
passes part of a section's shear along its edges, as twisting moments, which Q leaves out. So the
shear is taken from the moments, as V = dM/dn.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from soilsweep.models.raft.corners import Corners
from soilsweep.models.raft.cuts import SHORT, Cuts, Detour, across, necks, oblique
from soilsweep.models.raft.fields import MOMENTS, SHEARS, moments_of
from soilsweep.models.raft.search import Extrema
from soilsweep.models.raft.state import State
from soilsweep.numerics.peaks import sampled_extremum
from soilsweep.numerics.sampled_maximum import Points
from soilsweep.parameters import Array

_STEP = 0.02  # of dM/dn, over the thickness or the bending length: rounding spoils a shorter one
_CLEARANCE = 0.1  # of a detour, over the thickness or the neck's width


@dataclass(frozen=True, eq=False)
class Sections:
    """Means are (case, cut)."""

    state: State
    corners: Corners

    def extended(self, extrema: Extrema) -> Extrema:
        """Return the search's extrema, each replaced by any mean that is beyond it."""
        extrema = dict(extrema)
        for name, means, cuts in self._means():
            for sign in (-1, 1):
                if (name, sign) in extrema:
                    beyond = sampled_extremum(means, cuts.middle, sign)
                    extrema[name, sign] = extrema[name, sign].merged(beyond, sign)
        return extrema

    def at_stations(self, points: Points) -> Iterator[tuple[str, Array]]:
        """Yield fields with the means across short cuts through corners' squares, and else 0."""
        square = self.corners.square_at(points, for_moments=True)
        within = np.flatnonzero(square >= 0)
        sides = np.array([each.side for each in self.corners.squares])[square[within]]
        for axis in (0, 1):
            cuts = Cuts.through(self.corners.mesh.plan, points[within], 1j**axis)
            short = np.flatnonzero(cuts.length < SHORT * sides)
            _, first, alike = np.unique(cuts.middle[short], return_index=True, return_inverse=True)
            if len(short):
                fields = np.zeros((2, len(self.state.cases), len(points)))
                fields[..., within[short]] = self._across(cuts.take(short[first]), axis)[..., alike]
                yield from zip((MOMENTS[axis], SHEARS[axis]), fields, strict=True)

    def _means(self) -> Iterator[tuple[str, Array, Cuts]]:
        """Yield means by the names that the search gives them."""
        cuts, narrowest = Cuts.joined(oblique(self.corners)), list(necks(self.corners))
        if len(cuts.length):
            yield from self._of_any_direction(self._moment(cuts), cuts)
        for axis in (0, 1):
            cuts = across(self.corners, axis)
            M, V = self._across(cuts, axis)
            yield from self._of_any_direction(M, cuts)
            yield from ((MOMENTS[axis], M, cuts), (SHEARS[axis], V, cuts))
            yield "Q squared", V**2, cuts
            # Where a cell is too narrow for a step, as between the tips of two joints.
            narrow = (self._steps(cuts, axis) == 0) & (cuts.length < SHORT * self._thickness)
            lines = self.corners.mesh.plan.lines[axis]
            cells = np.searchsorted(lines, cuts.offset[narrow]) + 1j * cuts.start[narrow]
            narrowest.append(cuts.take(narrow).take(np.unique(cells, return_index=True)[1]))
        joined = Cuts.joined(narrowest)
        for neck in map(joined.take, np.arange(len(joined.length))[:, None]):
            for V in self._through(neck):
                yield "Q squared", V**2, neck
                for name, normal in zip(SHEARS, (1, 1j), strict=True):
                    if neck.normal == normal:
                        yield name, V, neck

    def _of_any_direction(self, M: Array, cuts: Cuts) -> Iterator[tuple[str, Array, Cuts]]:
        plan, (points, weights) = self.corners.mesh.plan, cuts.rule(self.corners.mesh)
        t_squared = weights @ plan.at(plan.thickness, points.real, points.imag) ** 2
        yield from (("M_1", M, cuts), ("M_2", M, cuts))
        yield "M over t squared", np.abs(M) / t_squared, cuts

    @property
    def _thickness(self) -> float:
        return min(self.corners.mesh.scales.thickness, self.corners.mesh.length)

    def _moment(self, cuts: Cuts) -> Array:
        """Return the mean bending moment."""
        points, weights = cuts.rule(self.corners.mesh)
        fields = moments_of(self.state, points)
        M_x, M_y, M_xy = (fields.shapes[name] @ weights.T for name in MOMENTS)
        cos, sin = cuts.normal.real, cuts.normal.imag
        return np.asarray(fields.weights @ (M_x * cos**2 + M_y * sin**2 + 2 * M_xy * cos * sin))

    def _steps(self, cuts: Cuts, axis: int) -> Array:
        """Return the step to a second cut in the same cells; 0 if they have no room for one."""
        lines, step = self.corners.mesh.plan.lines[axis], _STEP * self._thickness
        cell = np.searchsorted(lines[1:-1], cuts.offset)
        before, after = cuts.offset - lines[cell], lines[cell + 1] - cuts.offset
        return np.asarray(np.copysign(step, after - before) * (before + after > 3 * step))

    def _across(self, cuts: Cuts, axis: int) -> Array:
        """Return the mean moment and shear on cuts across an axis."""
        steps = self._steps(cuts, axis)
        M, M_further = np.split(self._moment(Cuts.joined([cuts, cuts.shifted(steps)])), 2, axis=1)
        return np.array([M, (M_further - M) / np.where(steps == 0, np.inf, steps)])

    def _through(self, neck: Cuts) -> Iterator[Array]:
        """Yield the mean shear across one cut, from the force on each detour."""
        clearance = _CLEARANCE * min(self._thickness, neck.length[0])
        step = clearance / 4
        for legs, elbows in Detour.about(self.corners.mesh.plan, neck, clearance):
            change = self._moment(legs.shifted(step / 2)) - self._moment(legs.shifted(-step / 2))
            offsets = elbows - neck.middle
            twist = moments_of(self.state, elbows)("M_xy")
            force = change / step @ legs.length + 2 * twist @ np.sign(offsets.real * offsets.imag)
            outward = np.sign((offsets.mean() / neck.normal).real)
            yield force[:, None] * outward / neck.length

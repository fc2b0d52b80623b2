"""The meshes of a raft. Each level's elements are two thirds as long as the last one's.

The deflection and the pressure have a mesh each, since they are not singular at the same places.
The constants are the least, found by trial, with which most rafts need no level past 1.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from soilsweep.geometry import Box
from soilsweep.models.raft.loading import Loading, Patch
from soilsweep.models.raft.plan import RESOLUTION, Plan
from soilsweep.numerics.graded_mesh import Refinement, graded_mesh
from soilsweep.numerics.splines import Splines
from soilsweep.parameters import Array

Basis = tuple[Splines, Splines]  # along x and along y

PLATE_DEGREE, SURFACE_DEGREE, PRESSURE_DEGREE = 5, 4, 2
MOST_FORCES = 6_000  # unknown pressures, whose matrix is dense
MOST_DEFLECTIONS = 45_000
MOST_BENDING_LENGTHS = 1_000  # across the raft, beyond which rounding takes over

_RATIO = 1.5


class Scales(NamedTuple):
    """What a mesh must resolve. Each length is the shortest among its cases."""

    bending_length: float
    local_length: float  # below which the ground takes next to nothing from the slab
    crust: float  # about the thickness of a stiff top layer; inf if there is none
    thickness: float
    window: float  # of the mean pressure, if it is given
    lever_arms: Box  # from each side to the loads' resultant; inf where the ground can pull
    singular_pressure: bool  # at the edges of the contact
    line_forces: bool  # a shear layer puts them on the edges
    yields: bool  # the pressure has a kink near each edge
    linear: bool  # or else it may have one anywhere
    troughs: tuple[Refinement, ...]  # along x, at level 0

    @property
    def has_crust(self) -> bool:
        return math.isfinite(self.crust)


@dataclass(frozen=True, eq=False)
class Mesh:
    loading: Loading
    scales: Scales
    level: float  # of the plate
    pressure_level: float

    def refined(self, plate: float, pressure: float) -> "Mesh":
        """Return the mesh that is so many levels finer."""
        return Mesh(self.loading, self.scales, self.level + plate, self.pressure_level + pressure)

    @property
    def plan(self) -> Plan:
        return self.loading.plan

    @property
    def levels(self) -> tuple[float, float]:
        return self.level, self.pressure_level

    @property
    def fineness(self) -> float:
        """The length of an element over that at level 0."""
        return float(_RATIO**-self.level)

    @property
    def pressure_fineness(self) -> float:
        # Bounds on the pressure cost its splines some order. On springs they are few anyway.
        extra = not (self.scales.linear or self.scales.singular_pressure)
        return float(_RATIO ** -(self.pressure_level + extra))

    @property
    def length(self) -> float:
        """The length over which the fields vary, away from the loads and the corners."""
        return min(self.scales.bending_length, self.plan.width)

    @property
    def point_distance(self) -> float:
        """How close to a point force the fields are resolved."""
        return self.length / 15

    @property
    def corner_distance(self) -> float:
        """How close to an outer corner the moments are resolved: half an element."""
        return float(max(np.diff(splines.breaks)[[0, -1]].min() for splines in self.plate) / 2)

    @property
    def band(self) -> float:
        """The most that a band is wide."""
        return float(0.3 * min(self.scales.thickness, self.length) * self.fineness**0.5)

    @property
    def sliver(self) -> float:
        """The gap between lines that is too narrow for any band. It is the same on every level."""
        return 0.13 * min(self.scales.thickness, self.length)

    @cached_property
    def bands(self) -> list[list[tuple[float, float]]]:
        """Along each axis, the ranges beside its edges whose elements are too thin for shears."""
        bands: list[list[tuple[float, float]]] = [[], []]
        for axis in (0, 1):
            lines = self.plan.edges(self.plan.thickness, axis)
            near_loads = list(self._near_edges(axis, self.fineness, self.point_distance / 3))
            for line, other in (*pairwise(lines), *pairwise(lines[::-1])):
                # A band that left a corner's square would take the infinite shear out with it.
                in_squares = [
                    0.45 * self.loading.square_side(corner, self.scales.thickness)
                    for corner in self.plan.corners
                    if (corner.x, corner.y)[axis] == line
                ]
                width = min(
                    self.band,
                    min(in_squares, default=np.inf) * self.fineness**0.5,
                    *(each.size_at(line) for each in near_loads),
                )
                end = line + (other - line) * min(width / abs(other - line), 0.5)
                bands[axis].append((min(line, end), max(line, end)))
        return bands

    def sampled_breaks(self, axis: int) -> Array:
        """Return the plate's breaks but those within bands, whose elements need no samples each."""
        breaks = self.plate[axis].breaks
        for start, end in self.bands[axis]:
            breaks = breaks[(breaks <= start) | (breaks >= end)]
        return breaks

    def pressure_sides(self, axis: int) -> list[tuple[float, int]]:
        """Return each line at which the pressure may jump or be singular, and on which side."""
        steps, kinks = self.plan.breaks if axis == 0 else ((), ())
        lines = steps + kinks if self.scales.line_forces else steps
        return self.plan.ground_sides(axis) + [(x, side) for x in lines for side in (-1, 1)]

    def pressure_edges(self, axis: int) -> Array:
        """Return those lines, and the outline's."""
        lines = [line for line, _ in self.pressure_sides(axis)]
        return np.union1d(self.plan.lines[axis][[0, -1]], lines)

    @cached_property
    def plate(self) -> Basis:
        return self._plate(0), self._plate(1)

    @cached_property
    def pressure(self) -> Basis:
        return self._pressure(0), self._pressure(1)

    @property
    def forces(self) -> int:
        return math.prod(map(len, self.pressure))

    @property
    def deflections(self) -> int:
        return math.prod(map(len, self.plate))

    @property
    def samples(self) -> int:
        """Roughly how many points the peaks are sought at."""
        return 6 * self.deflections + 300 * len(self.loading.patches)

    def is_affordable(self, margin: float = 1) -> bool:
        """Return whether the unknowns are within their limits, times a margin."""
        if self.plan.size > MOST_BENDING_LENGTHS * self.scales.bending_length:
            return False
        return self.forces <= margin * MOST_FORCES and self.deflections <= margin * MOST_DEFLECTIONS

    def surface(self, axis: int, reach: float, joints: Array) -> Splines:
        """Return splines for the ground's settlement, out to `reach` beyond the outline."""
        breaks = self.pressure[axis].breaks
        growth, lengths = 0.6 * self.pressure_fineness**0.5, np.diff(breaks)
        for edge, size in zip(breaks[[0, -1]], lengths[[0, -1]], strict=True) if reach else ():
            ends = sorted([edge, edge + np.copysign(reach, edge)])
            lines = np.union1d(ends, np.clip(joints, *ends))
            beyond = graded_mesh(lines, [Refinement(edge, edge, size, growth)], reach)
            breaks = np.union1d(breaks, beyond)
        return Splines.on(breaks, SURFACE_DEGREE, (joints, 0))

    def _plate(self, axis: int) -> Splines:
        plan, fineness = self.plan, self.fineness
        growth, singular = 0.7 * fineness, 0.02 * fineness**2.5
        at_point_force = 2 * singular * self.point_distance / fineness
        refinements = [*self._common(axis, fineness)]
        refinements += self._near_edges(axis, fineness, at_point_force)
        for corner in plan.corners:
            necks = [abs(each.place - corner.place) for each in plan.corners if corner.faces(each)]
            scale = min(
                self.loading.square_side(corner, self.scales.thickness), self.length, *necks
            )
            size = scale * (singular if corner.reentrant else 0.16 * fineness**1.5)
            line = (corner.x, corner.y)[axis]
            refinements.append(Refinement(line, line, size, growth))
        for line in self.pressure_edges(axis) if self.scales.singular_pressure else ():
            refinements.append(Refinement(line, line, 0.2 * self.length * fineness, growth))
        shortest = RESOLUTION * plan.size
        refinements = [each._replace(size=max(each.size, shortest)) for each in refinements]
        breaks = graded_mesh(plan.lines[axis], refinements, self._longest(axis) * fineness)
        # At a void's edge the pressure jumps, or the shear; with the thickness, the curvature does.
        at_voids = plan.lines[axis], 2 if self.scales.line_forces else 3
        return Splines.on(breaks, PLATE_DEGREE, at_voids, (plan.edges(plan.thickness, axis), 1))

    def _pressure(self, axis: int) -> Splines:
        scales, fineness = self.scales, self.pressure_fineness
        edges = self.pressure_edges(axis)
        far = 4 * scales.bending_length  # the pressure has levelled out by then
        refinements = [each._replace(far=far) for each in self._common(axis, fineness)]
        # A shear layer's force on an edge, or a crust's, follows the slope under a load there.
        local, crust = min(scales.local_length, scales.crust), scales.has_crust
        if scales.line_forces or crust:
            refinements += self._near_edges(axis, 2.5 * fineness, self.point_distance / 6)
        # Each line runs on across the whole raft, so only its side with ground is graded.
        for x, side in self.pressure_sides(axis):
            if crust:  # it pushes on the edge, and pulls just inside
                start, end = sorted([x, x + 3 * local * side])
                size = 1.2 * local * fineness
                refinements.append(Refinement(start, end, size, fineness, side=side))
            if scales.singular_pressure:
                relative, growth = (0.012, 0.8) if scales.yields else (0.005, 1.4)
                size = relative * min(self.length, 4 * scales.window) * fineness**3
                refinements.append(Refinement(x, x, size, growth * fineness**0.5, side=side))
        # The whole slab may hang on the line force along a step.
        for x in self.plan.breaks.steps if axis == 0 and scales.line_forces else ():
            refinements.append(Refinement(x, x, 2e-5 * self.length * fineness**3, 3))
        for x in self.plan.breaks.kinks if axis == 0 else ():
            size = 0.75 * min(self.length / 4, scales.window) * fineness
            refinements.append(Refinement(x, x, size, fineness))
        breaks = graded_mesh(edges, refinements, self._longest(axis) * fineness)
        return Splines.on(breaks, PRESSURE_DEGREE, (edges, -1))

    def _longest(self, axis: int) -> float:
        return float(np.ptp(self.plan.lines[axis]) / (5 if self.scales.linear else 8))

    def _common(self, axis: int, fineness: float) -> Iterator[Refinement]:
        """Resolve the bending length around every load and edge, and any short contact."""
        size, growth = 0.7 * self.scales.bending_length * fineness, 0.25 * fineness
        lines = self.plan.lines[axis]
        sides = [side for patch in self.loading.patches for side in patch.box.extent(axis)]
        for place in (*lines, *sides):
            yield Refinement(place, place, size, growth)
        for patch in self.loading.patches:  # a crust takes a share of even a small load
            size = max(3.7 * self.scales.local_length, min(patch.box.sides) / 3) * fineness
            yield from (Refinement(x, x, size, 0.4 * fineness) for x in patch.box.extent(axis))
        for trough in self.scales.troughs if axis == 0 else ():
            yield trough._replace(size=trough.size * fineness, growth=trough.growth * fineness)
        for edge, arm in zip(lines[[0, -1]], self.scales.lever_arms.extent(axis), strict=True):
            if np.isfinite(arm):  # under a rigid pad on springs the contact is three arms long
                yield Refinement(edge - 4 * arm, edge + 4 * arm, 0.35 * arm * fineness, fineness)

    def _near_edges(self, axis: int, fineness: float, at_point: float) -> Iterator[Refinement]:
        """The particular solution of a load leaves its mirror image in an edge to the mesh."""
        for patch, across, line, distance in self._distances_to_edges:
            least = at_point if patch.point else 0.18 * min(patch.box.sides)
            size, growth = (0.45 * distance + least) * fineness, min(0.7 * fineness, 1)
            places = [line] if axis == across else patch.box.extent(axis)
            yield from (Refinement(x, x, size, growth) for x in places)

    @cached_property
    def _distances_to_edges(self) -> list[tuple[Patch, int, float, float]]:
        """Each patch, the axis across a line at which D changes, the line, and the distance."""
        found = []
        for axis in (0, 1):
            along = self.plan.lines[1 - axis]
            for line, steps in zip(self.plan.lines[axis], self.plan.steps(axis), strict=True):
                starts, ends = along[:-1][steps != 0], along[1:][steps != 0]
                for patch in self.loading.patches if steps.any() else ():
                    (low, high), (first, last) = patch.box.extent(axis), patch.box.extent(1 - axis)
                    beside = np.maximum(first - ends, starts - last).clip(min=0).min()
                    distance = math.hypot(max(low - line, line - high, 0), beside)
                    found.append((patch, axis, line, distance))
        return found

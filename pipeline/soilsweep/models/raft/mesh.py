"""The meshes of a raft. Level 0 is the coarsest, and each further level is finer everywhere.

The deflection and the pressure have a mesh each, since they are not singular at the same places.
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

_RATIO = 1.5  # of the elements' lengths from one level to the next


class Scales(NamedTuple):
    """The shortest lengths that a mesh must resolve."""

    bending_length: float
    thickness: float
    window: float  # of the mean pressure, if it is given
    singular_pressure: bool  # at the edges of the contact
    line_forces: bool  # a shear layer puts them on the edges
    lever_arms: Box  # from each side to the loads' resultant; inf where the ground can pull
    yields: bool  # the pressure has a kink near each edge
    unilateral: bool  # the edge of the contact, or of its elastic part, may lie anywhere


@dataclass(frozen=True, eq=False)
class Mesh:
    loading: Loading
    scales: Scales
    level: float  # of the plate
    pressure_level: float

    @property
    def plan(self) -> Plan:
        return self.loading.plan

    @property
    def fineness(self) -> float:
        """The length of an element over that at level 0."""
        return float(_RATIO**-self.level)

    @property
    def pressure_fineness(self) -> float:
        return float(_RATIO**-self.pressure_level)

    @property
    def length(self) -> float:
        """The length over which the fields vary, away from the loads and the corners."""
        return min(self.scales.bending_length, self.plan.width)

    @property
    def point_distance(self) -> float:
        """How close to a point force the fields are resolved."""
        return self.length / 30

    def refined(self, plate: float, pressure: float) -> "Mesh":
        """Return the mesh that is so many levels finer."""
        return Mesh(self.loading, self.scales, self.level + plate, self.pressure_level + pressure)

    @cached_property
    def plate(self) -> Basis:
        return self._plate(0), self._plate(1)

    @property
    def corner_distance(self) -> float:
        """How close to an outer corner the moments are resolved."""
        return float(0.5 * max(np.diff(splines.breaks)[[0, -1]].min() for splines in self.plate))

    @property
    def band(self) -> float:
        """The most that a band is wide."""
        return 0.3 * min(self.scales.thickness, self.length) * self.fineness**0.5

    @cached_property
    def bands(self) -> list[list[tuple[float, float]]]:
        """Along each axis, the ranges beside its lines whose elements are too thin for shears."""
        bands: list[list[tuple[float, float]]] = [[], []]
        for axis in (0, 1):
            lines = self.plan.edges(self.plan.thickness, axis)
            near_loads = list(self._loads_near_edges(axis, self.fineness))
            for line, other in (*pairwise(lines), *pairwise(lines[::-1])):
                width = min([self.band, *(each.size_at(line) for each in near_loads)])
                end = line + (other - line) * min(width / abs(other - line), 0.5)
                bands[axis].append((min(line, end), max(line, end)))
        return bands

    @cached_property
    def pressure(self) -> Basis:
        return self._pressure(0), self._pressure(1)

    @property
    def levels(self) -> tuple[float, float]:
        return self.level, self.pressure_level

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

    @property
    def is_affordable(self) -> bool:
        return self.forces <= MOST_FORCES and self.deflections <= MOST_DEFLECTIONS

    def surface(self, axis: int, reach: float, joints: Array) -> Splines:
        """Return splines for the ground's settlement, out to `reach` beyond the outline."""
        inside = self.pressure[axis].breaks
        growth = 0.6 * self.pressure_fineness**0.5
        beside = [Refinement(x, x, h, growth) for x, h in _end_elements(inside)]
        before, after = joints[joints < inside[0]], joints[joints > inside[-1]]
        parts = [inside]
        for lines in (
            [inside[0] - reach, *before, inside[0]],
            [inside[-1], *after, inside[-1] + reach],
        ):
            if reach > 0:
                within = np.unique(np.clip(lines, lines[0], lines[-1]))
                parts.append(graded_mesh(within, beside, reach))
        return Splines.on(np.unique(np.concatenate(parts)), SURFACE_DEGREE, (joints, 0))

    def _plate(self, axis: int) -> Splines:
        plan, fineness = self.plan, self.fineness
        refinements = [*self._common(axis, fineness), *self._loads_near_edges(axis, fineness)]
        for corner in plan.corners:
            window = min(corner.thickness * self.scales.thickness, plan.width / 2, self.length)
            size = window * (0.02 * fineness**2.5 if corner.reentrant else 0.16 * fineness**1.5)
            refinements.append(Refinement(corner[axis], corner[axis], size, 0.7 * fineness))
        for line in plan.edges(plan.ground, axis) if self.scales.singular_pressure else ():
            refinements.append(Refinement(line, line, 0.2 * self.length * fineness, 0.7 * fineness))
        shortest = RESOLUTION * plan.size
        refinements = [each._replace(size=max(each.size, shortest)) for each in refinements]
        breaks = self._breaks(axis, plan.lines[axis], refinements, fineness)
        # At a void's edge the pressure jumps, or the shear; with the thickness, the curvature does.
        joints = (
            (plan.lines[axis], 2 if self.scales.line_forces else 3),
            (plan.edges(plan.thickness, axis), 1),
        )
        return Splines.on(breaks, PLATE_DEGREE, *joints)

    def _pressure(self, axis: int) -> Splines:
        edges, fineness = self.plan.edges(self.plan.ground, axis), self.pressure_fineness
        far = 4 * self.scales.bending_length  # the pressure has levelled out by then
        refinements = [each._replace(far=far) for each in self._common(axis, fineness)]
        if self.scales.line_forces:  # which follow the slope under a load at the edge
            refinements += self._loads_near_edges(axis, 2.5 * fineness)
        for line in edges if self.scales.singular_pressure else ():
            size = (
                (0.012 if self.scales.yields else 0.005)
                * min(self.length, 4 * self.scales.window)
                * fineness**3
            )
            refinements.append(
                Refinement(line, line, size, (0.8 if self.scales.yields else 1.4) * fineness**0.5)
            )
        return Splines.on(
            self._breaks(axis, edges, refinements, fineness), PRESSURE_DEGREE, (edges, -1)
        )

    def _breaks(
        self, axis: int, lines: Array, refinements: list[Refinement], fineness: float
    ) -> Array:
        longest = np.ptp(self.plan.lines[axis]) * fineness / (8 if self.scales.unilateral else 5)
        return graded_mesh(lines, refinements, longest)

    def _common(self, axis: int, fineness: float) -> Iterator[Refinement]:
        """Resolve the bending length around every load and edge, and any short contact."""
        size, growth = 0.7 * self.scales.bending_length * fineness, 0.25 * fineness
        lines = self.plan.lines[axis]
        sides = [side for patch in self.loading.patches for side in _extent(patch.box, axis)]
        for place in (*lines, *sides):
            yield Refinement(place, place, size, growth)
        arms = _extent(self.scales.lever_arms, axis)
        for edge, arm in zip(lines[[0, -1]], arms, strict=True):
            if np.isfinite(arm):  # under a rigid pad on springs the contact is three arms long
                size = 0.5 * arm * fineness
                yield Refinement(edge - 3 * arm, edge + 3 * arm, size, fineness)

    def _loads_near_edges(self, axis: int, fineness: float) -> Iterator[Refinement]:
        """The particular solution of a load leaves its mirror image in an edge to the mesh."""
        for across, line, start, end in self._edges:
            for patch in self.loading.patches:
                size = self._image_distance(patch, across, line, start, end) * fineness
                places = [line] if axis == across else _extent(patch.box, axis)
                yield from (Refinement(x, x, size, min(0.7 * fineness, 1)) for x in places)

    def _image_distance(self, patch: Patch, across: int, line: float, *ends: float) -> float:
        low, high = _extent(patch.box, across)
        first, last = _extent(patch.box, 1 - across)
        distance = np.hypot(
            max(low - line, line - high, 0), max(first - ends[1], ends[0] - last, 0)
        )
        least = self.point_distance / 3 if patch.point else min(patch.box.sides) * 0.18
        return float(0.45 * distance + least)

    @cached_property
    def _edges(self) -> list[tuple[int, float, float, float]]:
        """Each side of a cell across which D changes: the axis across it, its line and its ends."""
        edges = []
        for axis in (0, 1):
            lines, along = self.plan.lines[axis], self.plan.lines[1 - axis]
            for i, j in np.argwhere(rigidity_steps(self.plan, axis)):
                edges.append((axis, lines[i], along[j], along[j + 1]))
        return edges


def rigidity_steps(plan: Plan, axis: int) -> Array:
    """Return by how much D falls across each line, as (line across the axis, cell along it)."""
    rigidity = plan.rigidity if axis == 0 else plan.rigidity.T
    return -np.diff(rigidity, axis=0, prepend=0, append=0)


def _extent(box: Box, axis: int) -> tuple[float, float]:
    return box[2 * axis], box[2 * axis + 1]


def _end_elements(breaks: Array) -> list[tuple[float, float]]:
    return [(breaks[0], breaks[1] - breaks[0]), (breaks[-1], breaks[-1] - breaks[-2])]

"""The points at which a raft's peaks are sought, whatever `at` lists."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from soilsweep.models.raft.cases import Cases
from soilsweep.models.raft.corners import Corners
from soilsweep.models.raft.loading import Patch
from soilsweep.models.raft.mesh import Mesh
from soilsweep.models.raft.plan import ON_LINE
from soilsweep.numerics.graded_mesh import Refinement, graded_mesh
from soilsweep.numerics.rows import Index
from soilsweep.numerics.sampled_maximum import Grid, Points, Samples
from soilsweep.numerics.splines import quadrature
from soilsweep.parameters import Array, Mask

_AROUND_CIRCLE: Points = np.exp(2j * np.pi * np.arange(32) / 32)


@dataclass(frozen=True, eq=False)
class Sampling:
    corners: Corners
    has_couples: bool  # whether any load has a moment

    @classmethod
    def of(cls, mesh: Mesh, cases: Cases) -> Self:
        couples = cases.strengths[:, :-2].reshape(-1, 3)[:, 1:]
        return cls(Corners(mesh, cases.thickness.min()), bool(couples.any()))

    @property
    def mesh(self) -> Mesh:
        return self.corners.mesh

    @cached_property
    def samples(self) -> Samples:
        (x, _), (y, _) = self._rules
        grids = [x[:, None] + 1j * y]
        for patch in self.mesh.loading.patches:
            grids += self._around(patch)
        grids += [self._on_each_side(square.outline()) for square in self.corners.about_corners]
        return self._samples_of(grids)

    def about(self, chosen: Index) -> tuple[Samples, Index]:
        """Return closer samples about some samples, and which of those each one is about."""
        spacing = self.samples.spacing[chosen]
        subdivided = chosen[(spacing.real > 0) & (spacing.imag > 0)]
        grids = self.samples.subdivided(subdivided)
        samples = self._samples_of([self.samples.points[chosen], *grids])
        centres = np.concatenate([chosen, np.repeat(subdivided, [grid.size for grid in grids])])
        return samples, np.where(samples.source < 0, -1, centres[samples.source])

    @cached_property
    def weights(self) -> Array:
        """The samples' weights in an integral over the slab."""
        (_, along_x), (_, along_y) = self._rules
        source, weights = self.samples.source, np.outer(along_x, along_y).ravel()
        return np.where(
            (source >= 0) & (source < len(weights)), weights.take(source, mode="clip"), 0
        )

    def lines_along_x(self) -> list[Index]:
        """Return the samples on each line of the grid that covers the slab, in the order of x."""
        (x, _), (y, _) = self._rules
        source = self.samples.source
        line = np.where((source >= 0) & (source < len(x) * len(y)), source % len(y), -1)
        return [np.flatnonzero(line == number) for number in np.setdiff1d(line, -1)]

    def near_point_force(self, points: Points) -> Mask:
        near = np.zeros(points.shape, dtype=bool)
        for patch in self.mesh.loading.loads:
            if patch.point:
                near |= (
                    np.abs(points - complex(*patch.box.centre)) < 0.99 * self.mesh.point_distance
                )
        return near

    @cached_property
    def _rules(self) -> list[tuple[Array, Array]]:
        """Along each axis, three Gauss points an element, and each side of each line."""
        rules, nudge = [], ON_LINE * self.mesh.plan.size
        for axis, lines in enumerate(self.mesh.plan.lines):
            x, weights = quadrature(self.mesh.sampled_breaks(axis), 3)
            sides = np.concatenate([lines[:-1] + nudge, lines[1:] - nudge])
            order = np.argsort(np.concatenate([x, sides]))
            rules.append(
                (np.concatenate([x, sides])[order], np.pad(weights, (0, len(sides)))[order])
            )
        return rules

    def _samples_of(self, grids: list[Points]) -> Samples:
        """Label each point with its cell and its square, or as off the slab."""
        plan, points = self.mesh.plan, np.concatenate(grids, axis=None)
        cells = plan.cell(points.real, points.imag)
        squares = self.corners.square_at(points, for_moments=True) + 1
        labels = np.ravel_multi_index(cells, plan.slab.shape) + plan.slab.size * squares
        labels[~plan.at(plan.slab, points.real, points.imag)] = -1
        parts = np.split(labels, np.cumsum([grid.size for grid in grids])[:-1])
        return Samples.of(
            [Grid(g, part.reshape(g.shape)) for g, part in zip(grids, parts, strict=True)]
        )

    def _around(self, patch: Patch) -> Iterator[Points]:
        """Yield a grid with lines on a patch's edges, and the outline of a round one."""
        mesh, plan = self.mesh, self.mesh.plan
        centre = complex(*patch.box.centre)
        side = 2 * mesh.point_distance if patch.point else min(patch.box.sides)
        coarsest = 0.3 * mesh.length * mesh.fineness
        relative = 0.75 if patch.point else 0.14 if self.has_couples else 0.25
        size = min(side * relative * mesh.fineness, coarsest)
        growth = 0.75 * mesh.fineness
        reach = max((coarsest - size) / growth, side / 4 if side < mesh.length else size)
        lines = []
        for axis, half in enumerate(np.maximum(patch.box.sides, side) / 2):
            middle = patch.box.centre[axis]
            starts = middle - half, middle + half - side
            ends = [Refinement(start, start + side, size, growth) for start in starts]
            breaks = middle + np.array([-half - reach, -half, 0, half, half + reach])
            limit = plan.lines[axis][-1] - ON_LINE * plan.size
            lines.append(np.unique(graded_mesh(breaks, ends, coarsest).clip(-limit, limit)))
        yield lines[0][:, None] + 1j * lines[1]
        if patch.round:
            yield self._on_each_side(centre + side / 2 * _AROUND_CIRCLE)

    def _on_each_side(self, points: Points) -> Points:
        """Return the points, and those on a line once for each side of it."""
        plan, nudge = self.mesh.plan, ON_LINE * self.mesh.plan.size
        for lines, direction in zip(plan.lines, (1, 1j), strict=True):
            on_line = (np.abs((points / direction).real[:, None] - lines) < nudge).any(axis=1)
            sides = points[on_line, None] + 2 * nudge * direction * np.array([-1, 1])
            points = np.concatenate([points[~on_line], sides.ravel()])
        return points

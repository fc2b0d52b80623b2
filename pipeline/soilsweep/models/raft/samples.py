"""The points at which a raft's peaks are sought, whatever `at` lists.

Moments and shears are infinite at some corners. Within a square of one thickness about such a
corner their point values do not count, and the mean over the square stands for them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import block_diag, csr_array

from soilsweep.models.raft.cases import Cases
from soilsweep.models.raft.loading import Patch
from soilsweep.models.raft.mesh import Mesh
from soilsweep.models.raft.plan import ON_LINE, Corner
from soilsweep.numerics.graded_mesh import Refinement, graded_mesh
from soilsweep.numerics.rows import Index
from soilsweep.numerics.sampled_maximum import Grid, Points, Samples
from soilsweep.numerics.splines import quadrature
from soilsweep.parameters import Array, Mask

_THICKNESS_STEP = 1.04
_AROUND_CIRCLE: Points = np.exp(2j * np.pi * np.arange(32) / 32)


@dataclass(frozen=True, eq=False)
class Sampling:
    mesh: Mesh
    thicknesses: Array  # of the raft: each has its own squares about the corners
    thickness_index: Index  # which of them each case has
    has_couples: bool  # whether any load has a moment

    @classmethod
    def of(cls, mesh: Mesh, cases: Cases) -> Self:
        thickness, couples = cases.thickness, cases.strengths[:, :-2].reshape(-1, 3)[:, 1:]
        distinct, index = np.unique(thickness, return_inverse=True)
        steps = np.floor(np.log(thickness / distinct[0]) / np.log(_THICKNESS_STEP))
        if len(distinct) > steps.max() + 1 and not mesh.plan.has_reentrant_corner:
            # At an outer corner the shear grows only as the fourth root, so this is within 1%.
            steps, index = np.unique(steps, return_inverse=True)
            distinct = distinct[0] * _THICKNESS_STEP**steps
        return cls(mesh, distinct, index, bool(couples.any()))

    @cached_property
    def samples(self) -> Samples:
        (x, _), (y, _) = self._rules
        grids = [x[:, None] + 1j * y]
        for patch in self.mesh.loading.patches:
            grids += self._around(patch)
        for corner in self.mesh.plan.corners:
            grids.append(self._square_outlines(corner))
        return Samples.of([Grid(points, self._regions(points)) for points in grids])

    def about(self, chosen: Index) -> Samples:
        """Return closer samples about some of the samples, and those themselves."""
        grids = [self.samples.points[chosen], *self.samples.subdivided(chosen)]
        regions = np.split(
            self._regions(np.concatenate(grids, axis=None)), np.cumsum([g.size for g in grids])
        )
        return Samples.of(
            [Grid(g, r.reshape(g.shape)) for g, r in zip(grids, regions, strict=False)]
        )

    @cached_property
    def weights(self) -> Array:
        """The samples' weights in an integral over the slab."""
        (_, along_x), (_, along_y) = self._rules
        source, weights = self.samples.source, np.outer(along_x, along_y).ravel()
        return np.where(
            (source >= 0) & (source < len(weights)), weights.take(source, mode="clip"), 0
        )

    def side(self, corner: Corner, thickness: Array) -> Array:
        """Return the side of the square about a corner. It must leave a stubby slab some middle."""
        return np.minimum(corner.thickness * thickness, self.mesh.plan.width / 2)

    def corner_at(self, points: Points, for_moments: bool) -> Index:
        """Return the corner in whose square each point lies, or −1, as (thickness, point)."""
        found = np.full((len(self.thicknesses), len(points)), -1)
        nearest = np.full(found.shape, 1 - 1e-6)
        for number, corner in enumerate(self.mesh.plan.corners):
            if corner.reentrant or not for_moments:
                half = self.side(corner, self.thicknesses)[:, None] / 2
                distance = np.maximum(
                    np.abs(points.real - corner.x), np.abs(points.imag - corner.y)
                )
                near = np.flatnonzero(distance < half.max())
                relative = distance[near] / half
                found[:, near] = np.where(relative < nearest[:, near], number, found[:, near])
                nearest[:, near] = np.minimum(nearest[:, near], relative)
        return found

    def near_point_force(self, points: Points) -> Mask:
        near = np.zeros(points.shape, dtype=bool)
        for patch in self.mesh.loading.loads:
            if patch.point:
                near |= (
                    np.abs(points - complex(*patch.box.centre)) < 0.99 * self.mesh.point_distance
                )
        return near

    @cached_property
    def squares(self) -> list[Corner]:
        """The centres of the means: each corner, then each patch in a corner's square."""
        corners = self.mesh.plan.corners
        centres = np.array([complex(*patch.box.centre) for patch in self.mesh.loading.patches])
        within = self.corner_at(centres, for_moments=True)[-1]
        pairs = zip(centres[within >= 0], within[within >= 0], strict=True)
        return corners + [corners[k]._replace(x=z.real, y=z.imag) for z, k in pairs]

    @cached_property
    def means(self) -> tuple[Points, csr_array]:
        """Points, and the matrix that gives the mean over the slab in each (thickness, square)."""
        rules = [self._mean_rule(each, t) for t in self.thicknesses for each in self.squares]
        points = np.concatenate([points for points, _ in rules])
        return points, csr_array(block_diag([weights[None] for _, weights in rules]))

    @cached_property
    def _rules(self) -> list[tuple[Array, Array]]:
        """Along each axis, three Gauss points an element, and each side of each line."""
        rules, nudge = [], ON_LINE * self.mesh.plan.size
        for axis, lines in enumerate(self.mesh.plan.lines):
            breaks = self.mesh.plate[axis].breaks
            for start, end in self.mesh.bands[axis]:  # whose thin elements need no samples each
                breaks = breaks[(breaks <= start) | (breaks >= end)]
            x, weights = quadrature(breaks, 3)
            sides = np.concatenate([lines[:-1] + nudge, lines[1:] - nudge])
            order = np.argsort(np.concatenate([x, sides]))
            rules.append(
                (np.concatenate([x, sides])[order], np.pad(weights, (0, len(sides)))[order])
            )
        return rules

    def _regions(self, points: Points) -> Index:
        """Label each point with its cell, or with −1 if it is off the slab."""
        plan = self.mesh.plan
        labels = np.arange(1, plan.slab.size + 1).reshape(plan.slab.shape) * plan.slab
        return np.asarray(plan.at(labels, points.real, points.imag) - 1)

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

    def _square_outlines(self, corner: Corner) -> Points:
        steps = np.linspace(-1, 1, 17 if corner.reentrant else 7)
        unit = np.concatenate([steps + 1j, steps - 1j, 1 + 1j * steps, -1 + 1j * steps])
        sides = np.unique(self.side(corner, self.thicknesses))
        points = complex(corner.x, corner.y) + np.outer(sides / 2, unit).ravel()
        return self._on_each_side(points)

    def _on_each_side(self, points: Points) -> Points:
        """Return the points, and those on a line once for each side of it."""
        plan, nudge = self.mesh.plan, ON_LINE * self.mesh.plan.size
        for lines, direction in zip(plan.lines, (1, 1j), strict=True):
            on_line = (np.abs((points / direction).real[:, None] - lines) < nudge).any(axis=1)
            sides = points[on_line, None] + 2 * nudge * direction * np.array([-1, 1])
            points = np.concatenate([points[~on_line], sides.ravel()])
        return points

    def _mean_rule(self, square: Corner, thickness: Array) -> tuple[Points, Array]:
        plan, half, rules = self.mesh.plan, self.side(square, thickness) / 2, []
        for axis, splines in enumerate(self.mesh.plate):
            breaks = splines.breaks if square.reentrant else plan.lines[axis]
            rules.append(
                quadrature(np.unique(breaks.clip(square[axis] - half, square[axis] + half)), 3)
            )
        (x, along_x), (y, along_y) = rules
        weights = np.outer(along_x, along_y) * plan.at(plan.slab, x[:, None], y)
        return (x[:, None] + 1j * y)[weights > 0], weights[weights > 0] / weights.sum()

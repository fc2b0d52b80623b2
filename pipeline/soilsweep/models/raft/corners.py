"""The squares about corners, within which infinite moments and shears give way to their means.

A mean would also blunt the finite peak of a load nearby. So what it takes off that load's own
closed form is put back, and the load has a square of its own to take the mean over.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from soilsweep.geometry import Box
from soilsweep.models.raft.mesh import Mesh
from soilsweep.numerics.rows import Index
from soilsweep.numerics.sampled_maximum import Points
from soilsweep.numerics.splines import quadrature
from soilsweep.parameters import Array

_INSIDE = 1 - 1e-6  # of the half-side, so that the outline itself is outside
_COMPACT = 3  # over a square's side: a mean does not blunt a wider load


class Square(NamedTuple):
    centre: complex
    side: float
    for_moments: bool  # as well as for shears

    def distance(self, points: Points) -> Array:
        """Return how far points are from the centre, as 1 on the outline."""
        offsets = points - self.centre
        return np.asarray(np.maximum(np.abs(offsets.real), np.abs(offsets.imag)) * 2 / self.side)

    def outline(self) -> Points:
        steps = np.linspace(-1, 1, 17 if self.for_moments else 7)
        unit = np.concatenate([steps + 1j, steps - 1j, 1 + 1j * steps, -1 + 1j * steps])
        return np.asarray(self.centre + self.side / 2 * unit)

    @property
    def box(self) -> Box:
        return Box.centred(self.centre.real, self.side, self.centre.imag, self.side)


@dataclass(frozen=True, eq=False)
class Corners:
    mesh: Mesh
    thickness: float  # of the raft; it matters only at a re-entrant corner

    @cached_property
    def about_corners(self) -> list[Square]:
        return [
            Square(c.place, self.mesh.loading.square_side(c, self.thickness), c.reentrant)
            for c in self.mesh.plan.corners
        ]

    @cached_property
    def squares(self) -> list[Square]:
        """Those about the corners, and then one about each compact patch that reaches into them."""
        about_patches = {
            complex(*patch.box.centre): square.side
            for square in self.about_corners
            for patch in self.mesh.loading.patches
            if square.for_moments
            and square.box.overlap(patch.box).area > 0
            and max(patch.box.sides) < _COMPACT * square.side
        }
        return self.about_corners + [Square(*each, True) for each in about_patches.items()]

    def square_at(self, points: Points, for_moments: bool) -> Index:
        """Return the square whose mean stands for each point, or −1."""
        found, nearest = np.full(points.shape, -1), np.full(points.shape, _INSIDE)
        for number, square in enumerate(self.about_corners):
            if square.for_moments or not for_moments:
                distance = square.distance(points)
                found[distance < nearest] = number
                nearest = np.minimum(nearest, distance)
        # Beside a patch its own square takes over, the nearest one if there are several.
        reentrant = np.array([square.for_moments for square in self.about_corners])
        nearest = np.where((found >= 0) & reentrant[found], _COMPACT, 0.0)
        for number in range(len(self.about_corners), len(self.squares)):
            distance = self.squares[number].distance(points)
            found[distance < nearest] = number
            nearest = np.minimum(nearest, distance)
        return found

    def patches_near(self, square: Square) -> list[int]:
        """Return the patches whose peaks the mean over a square would blunt."""
        reach = square._replace(side=_COMPACT * square.side).box
        return [
            number
            for number, patch in enumerate(self.mesh.loading.patches)
            if square.for_moments
            and reach.overlap(patch.box).area > 0
            and min(patch.box.sides) < _COMPACT * square.side
        ]

    def rule(self, square: Square) -> tuple[Points, Array]:
        """Return points and weights for the mean over a whole square, on the slab or not."""
        boxes = [self.mesh.loading.patches[number].box for number in self.patches_near(square)]
        rules = []
        for axis, splines in enumerate(self.mesh.plate):
            ends = square.box.extent(axis)
            kinks = np.ravel([*(box.extent(axis) for box in boxes), *self.mesh.bands[axis]])
            breaks = np.concatenate([splines.breaks, kinks, np.linspace(*ends, 5)])
            rules.append(quadrature(np.unique(breaks.clip(*ends)), 2))
        (x, along_x), (y, along_y) = rules
        return (x[:, None] + 1j * y).ravel(), np.outer(along_x, along_y).ravel() / square.side**2

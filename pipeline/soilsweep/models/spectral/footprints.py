"""The shapes of many loads at once. A point is x + iy, and an offset is taken from a centre."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from soilsweep.models.spectral.loads import PlanLoad
from soilsweep.models.spectral.stations import Points, geometry_shape
from soilsweep.numerics.outlines import signed_distance
from soilsweep.parameters import Array, Mask, Part


@dataclass(frozen=True, kw_only=True, eq=False)
class Footprints(Part):
    """Rectangles, which have no radius; circles, which have no sides; and points, with neither.

    Methods work element by element, so their arguments must broadcast with these arrays.
    """

    centre: Points
    half_x: Array
    half_y: Array
    radius: Array

    @classmethod
    def of(cls, loads: Sequence[PlanLoad]) -> Self:
        """List the loads along a last axis, after the axes of their geometries."""
        table = np.zeros((5, *geometry_shape(loads), len(loads)))
        for number, load in enumerate(loads):
            for row, value in zip(table, (load.x, load.y, *load.half_sizes), strict=True):
                row[..., number] = value
        x, y, half_x, half_y, radius = table
        return cls(centre=x + 1j * y, half_x=half_x, half_y=half_y, radius=radius)

    def __getitem__(self, index: Any) -> Self:
        return self.map(lambda array: array[index])

    @cached_property
    def is_rectangle(self) -> Mask:
        return self.half_x > 0

    @cached_property
    def area(self) -> Array:
        return 4 * self.half_x * self.half_y + np.pi * self.radius**2

    @cached_property
    def perimeter(self) -> Array:
        return 4 * (self.half_x + self.half_y) + 2 * np.pi * self.radius

    @cached_property
    def circumradius(self) -> Array:
        return np.asarray(np.hypot(self.half_x, self.half_y) + self.radius)

    @cached_property
    def inradius(self) -> Array:
        return np.asarray(np.minimum(self.half_x, self.half_y) + self.radius)

    def offset(self, points: Points) -> Points:
        """Return the offsets of points: zero for one that is on the centre but for rounding."""
        offset = points - self.centre
        return np.where(np.abs(offset) <= 1e-12 * np.abs(self.centre), 0, offset)

    def indicator(self, offset: Points) -> Array:
        """Return 1 inside an area, 0 outside, and the mean of the two sides on an edge."""
        along_x, along_y, radial = self._signed_distances(offset)
        in_rectangle = np.heaviside(along_x, 0.5) * np.heaviside(along_y, 0.5)
        return np.where(self.is_rectangle, in_rectangle, np.heaviside(radial, 0.5))

    def distance_to_edge(self, offset: Points) -> Array:
        """Return how far offsets are from an edge; on one edge, the distance to the next."""
        along_x, along_y, radial = map(np.abs, self._signed_distances(offset))
        near, far = np.minimum(along_x, along_y), np.maximum(along_x, along_y)
        return np.where(self.is_rectangle, np.where(near > 0, near, far), radial)

    def _signed_distances(self, offset: Points) -> tuple[Array, Array, Array]:
        return (
            signed_distance(self.half_x, np.abs(offset.real)),
            signed_distance(self.half_y, np.abs(offset.imag)),
            signed_distance(self.radius, np.abs(offset)),
        )

    def corners(self) -> Array:
        """Return the arc lengths of the corners, or of a circle's quarters, on a first axis."""
        top = np.where(self.is_rectangle, 2 * self.half_x, self.perimeter / 4)
        return np.stack([0 * top, top, self.perimeter / 2, self.perimeter / 2 + top])

    def point_at(self, arc: Array, outward: Array | float = 0.0) -> Points:
        """Return the point at an arc length along the outline, moved a distance `outward`.

        Arcs run anticlockwise: from a rectangle's corner at +x, +y, or a circle's point at +x.
        """
        a, b = self.half_x, self.half_y
        arc = arc % self.perimeter
        # Each clip is the distance covered on one side: top and bottom, then left and right.
        x = a - np.clip(arc, 0, 2 * a) + np.clip(arc - 2 * a - 2 * b, 0, 2 * a)
        y = b - np.clip(arc - 2 * a, 0, 2 * b) + np.clip(arc - 4 * a - 2 * b, 0, 2 * b)
        rectangle = x * np.maximum(1 + outward / a, 0) + 1j * y * np.maximum(1 + outward / b, 0)
        circle = np.maximum(self.radius + outward, 0) * np.exp(1j * arc / self.radius)
        return np.asarray(self.centre + np.where(self.is_rectangle, rectangle, circle))

    def normal(self, arc: Array) -> Points:
        """Return the outward unit normal at an arc length between 0 and the perimeter."""
        side = (arc >= self.corners()[1:]).sum(axis=0)
        return np.where(self.is_rectangle, 1j ** (side + 1), np.exp(1j * arc / self.radius))

    def arc_to(self, points: Points) -> Array:
        """Return the arc length of points that lie on the outline."""
        a, b = self.half_x, self.half_y
        offset = points - self.centre
        x, y = offset.real, offset.imag
        horizontal = np.where(y > 0, a - x, 3 * a + 2 * b + x)
        vertical = np.where(x < 0, 2 * a + b - y, 4 * a + 3 * b + y)
        on_horizontal = b - np.abs(y) < a - np.abs(x)
        rectangle = np.where(on_horizontal, horizontal, vertical)
        arc = np.where(self.is_rectangle, rectangle, np.angle(offset) * self.radius)
        return np.asarray(arc % self.perimeter)

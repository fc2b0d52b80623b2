"""How a structure, a load and a ground describe their shape, for one case. Sketches draw these."""

import math
from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from soilsweep.parameters import Array, Part


class Box(NamedTuple):
    """A rectangle on the plan, by default without bounds."""

    left: float = -math.inf
    right: float = math.inf
    front: float = -math.inf
    back: float = math.inf

    @classmethod
    def centred(cls, x: float, size_x: float, y: float = 0, size_y: float = math.inf) -> Self:
        return cls(x - size_x / 2, x + size_x / 2, y - size_y / 2, y + size_y / 2)

    @property
    def centre(self) -> tuple[float, float]:
        return (self.left + self.right) / 2, (self.front + self.back) / 2

    @property
    def sides(self) -> tuple[float, float]:
        return self.right - self.left, self.back - self.front

    @property
    def area(self) -> float:
        """The area; 0 if the box is empty."""
        return math.prod(self.sides) if min(self.sides) > 0 else 0.0

    def extent(self, axis: int) -> tuple[float, float]:
        """Return the bounds along x (axis 0) or y (axis 1)."""
        return (self.front, self.back) if axis else (self.left, self.right)

    def shifted(self, x: float, y: float) -> "Box":
        return Box(self.left + x, self.right + x, self.front + y, self.back + y)

    def distance(self, x: Array | float, y: Array | float) -> Array:
        """Return the greater of the distances along x and along y; negative inside."""
        along_x = np.maximum(self.left - x, x - self.right)
        return np.asarray(np.maximum(along_x, np.maximum(self.front - y, y - self.back)))

    def overlap(self, other: "Box") -> "Box":
        left, front = max(self.left, other.left), max(self.front, other.front)
        return Box(left, min(self.right, other.right), front, min(self.back, other.back))


class Restraint(NamedTuple):
    """What a beam's support holds."""

    rigid: bool  # and else it is a spring
    clamped: bool


class Structure(NamedTuple):
    """A beam or a slab."""

    outline: Box
    voids: tuple[Box, ...] = ()  # in the ground below it
    cutouts: tuple[Box, ...] = ()  # where there is no slab
    zones: tuple[tuple[Box, float], ...] = ()  # each with its thickness over the slab's own
    supports: tuple[Box, ...] = ()
    restraints: tuple[Restraint, ...] = ()  # of a beam's supports


class Footprint(NamedTuple):
    """Where a load acts, and which way. A side without a bound ends with the structure."""

    box: Box
    pressure: float | Callable[[Array], Array] = 0  # downward; or its profile from end to end
    shear: float = 0  # toward +x
    couple: float = 0  # pressing the +x side down
    round: bool = False
    couple_y: float = 0  # pressing the +y side down
    movement: Callable[[Array], Array] | None = None  # of the ground, downward, given x


class Stratum(NamedTuple):
    """A layer of the ground. Rock lies below the last, unless that is infinitely thick."""

    part: Part  # whose keys describe it
    thickness: float = math.inf

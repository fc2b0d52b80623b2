"""Forces, circles and rectangles on a plane."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from soilsweep.errors import ParameterError
from soilsweep.geometry import Box, Footprint
from soilsweep.grounds.base import ElasticGround
from soilsweep.models.base import Load, Problem
from soilsweep.parameters import Array, number

EDGE_OFFSET = 1e-10  # the fraction of a load's size that puts a point on one side of its edge

_PLAUSIBLE_FORCE = (-1e6, 1e6)
_PLAUSIBLE_SIZE = (1e-3, 200)


@dataclass(frozen=True, kw_only=True, eq=False)
class PlanLoad(Load):
    """Any load on a plane."""

    x: Array = number("m", "x of the load's centre", 0)
    y: Array = number("m", "y of the load's centre", 0)

    @property
    def force(self) -> Array:
        raise NotImplementedError

    @property
    def sizes(self) -> tuple[Array, ...]:
        """The lengths that give the load its outline."""
        return ()

    @property
    def half_sizes(self) -> tuple[Array | float, Array | float, Array | float]:
        """Half of each side, and the radius: zero for those that the load does not have."""
        return 0, 0, 0

    def footprint(self) -> Footprint:
        half_x, half_y, radius = (np.asarray(size).item() for size in self.half_sizes)
        box = Box.centred(
            self.x.item(), 2 * (half_x + radius), self.y.item(), 2 * (half_y + radius)
        )
        return Footprint(box, self.force.item(), round=radius > 0)


@dataclass(frozen=True, kw_only=True, eq=False)
class Point(PlanLoad):
    """A force at a point. The moment under it is infinite: a real column is a circle."""

    name: ClassVar[str] = "point"
    magnitudes = ("P",)
    P: Array = number("kN", "force", plausible=_PLAUSIBLE_FORCE, scaled_default=1, scaled_unit="P")

    @property
    def force(self) -> Array:
        return self.P


@dataclass(frozen=True, kw_only=True, eq=False)
class Patch(PlanLoad):
    """A uniform pressure over an area."""

    magnitudes: ClassVar[tuple[str, ...]] = ("P", "q")

    P: Array | None = number(
        "kN", "total force", None, plausible=_PLAUSIBLE_FORCE, scaled_default=1, scaled_unit="P"
    )
    q: Array | None = number(
        "kPa", "pressure", None, plausible=(-2e4, 2e4), scaled_unit="P/l^2", instead_of="P"
    )

    def check(self) -> None:
        if (self.P is None) == (self.q is None):
            raise ParameterError(self, None, "give either the total force P or the pressure q")

    @property
    def area(self) -> Array:
        raise NotImplementedError

    @property
    def force(self) -> Array:
        return np.asarray(self.P if self.q is None else self.q * self.area)


@dataclass(frozen=True, kw_only=True, eq=False)
class Circle(Patch):
    """A uniform pressure on a circle."""

    name: ClassVar[str] = "circle"
    radius: Array = number("m", "radius of the load", above=0, plausible=_PLAUSIBLE_SIZE)

    @property
    def sizes(self) -> tuple[Array, ...]:
        return (self.radius,)

    @property
    def area(self) -> Array:
        return np.pi * self.radius**2

    @property
    def half_sizes(self) -> tuple[float, float, Array]:
        return 0, 0, self.radius


@dataclass(frozen=True, kw_only=True, eq=False)
class Rectangle(Patch):
    """A uniform pressure on a rectangle, with its sides along x and y."""

    name: ClassVar[str] = "rectangle"
    size_x: Array = number("m", "side of the load along x", above=0, plausible=_PLAUSIBLE_SIZE)
    size_y: Array = number("m", "side of the load along y", above=0, plausible=_PLAUSIBLE_SIZE)

    @property
    def sizes(self) -> tuple[Array, ...]:
        return self.size_x, self.size_y

    @property
    def area(self) -> Array:
        return self.size_x * self.size_y

    @property
    def half_sizes(self) -> tuple[Array, Array, float]:
        return self.size_x / 2, self.size_y / 2, 0


LOADS = (Point, Circle, Rectangle)
PlanProblem = Problem[ElasticGround, PlanLoad]


def gross_force(loads: Sequence[PlanLoad]) -> Array:
    """Return the sum of the forces' absolute values, which is no less if they cancel."""
    return sum((np.abs(load.force) for load in loads), np.zeros(()))

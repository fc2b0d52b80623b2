"""How a structure, a load and a ground describe their shape, for one case. Sketches draw these."""

import math
from collections.abc import Callable
from typing import NamedTuple, Self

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


class Structure(NamedTuple):
    """A beam or a slab."""

    outline: Box
    voids: tuple[Box, ...] = ()  # in the ground below it


class Footprint(NamedTuple):
    """Where a load acts, and which way. A side without a bound ends with the structure."""

    box: Box
    pressure: float | Callable[[Array], Array] = 0  # downward; or its profile from end to end
    shear: float = 0  # toward +x
    couple: float = 0  # pressing the +x side down
    round: bool = False


class Stratum(NamedTuple):
    """A layer of the ground. Rock lies below the last, unless that is infinitely thick."""

    part: Part  # whose keys describe it
    thickness: float = math.inf

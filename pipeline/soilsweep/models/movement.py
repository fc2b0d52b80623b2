"""Ground that moves: the greenfield settlement s(x), which it would have with no structure on it.

The ground's surface settles by s plus its response to the contact pressure.
"""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import ClassVar

import numpy as np
from scipy.special import eval_hermitenorm, poch

from soilsweep.errors import ParameterError
from soilsweep.geometry import Box, Footprint
from soilsweep.models.base import Load
from soilsweep.numerics.rows import Rows
from soilsweep.parameters import Array, Number, Output, Table, declare, number

OUTPUTS = (
    Output("greenfield", "mm", "settlement of the bare ground", peak=False, downward=True),
    Output("deflection_ratio", "1", "deflection ratio", field=False),
    Output("greenfield_deflection_ratio", "1", "deflection ratio of the bare ground", field=False),
)

_PLAUSIBLE = (-2000, 2000)
_TROUGH_HALF_WIDTH = 2.5  # in i, as Mair, Taylor and Burland take it


@dataclass(frozen=True, kw_only=True, eq=False)
class Movement(Load):
    """Any movement of the ground. Its numbers broadcast against the places."""

    magnitudes: ClassVar[tuple[str, ...]] = ("s",)

    x: Array = number("m", "x of its centre", 0)

    @abstractmethod
    def settlement(self, x: Array, order: int = 0) -> Array:
        """Return s or a derivative of it, just right of any breakpoint."""

    def breakpoints(self) -> list[Array]:
        """Return the places at which s or a derivative is not smooth."""
        return [self.x]

    def extent(self) -> tuple[Array, Array]:
        """Return the range of x over which a deflection ratio is taken."""
        return np.full_like(self.x, -np.inf), np.full_like(self.x, np.inf)

    def footprint(self) -> Footprint:
        start, end = self.extent()
        return Footprint(Box(start.item(), end.item()), movement=self.settlement)


@dataclass(frozen=True, kw_only=True, eq=False)
class Trough(Movement):
    """The ground settles over a tunnel that runs along y, by s exp(−(ξ/i)²/2)."""

    name: ClassVar[str] = "trough"

    s: Array = number("mm", "settlement over the tunnel's axis", plausible=_PLAUSIBLE)
    i: Array = number(
        "m", "distance from the axis to the point of inflection", above=0, plausible=(0.5, 200)
    )

    def settlement(self, x: Array, order: int = 0) -> Array:
        t = np.clip((x - self.x) / self.i, -40, 40)
        factor = eval_hermitenorm(order, t) / (-self.i) ** order
        return np.asarray(self.s * factor * np.exp(-t * t / 2))

    def breakpoints(self) -> list[Array]:
        return []

    def extent(self) -> tuple[Array, Array]:
        return self.x - _TROUGH_HALF_WIDTH * self.i, self.x + _TROUGH_HALF_WIDTH * self.i


@dataclass(frozen=True, kw_only=True, eq=False)
class Mound(Movement):
    """Clay shrinks or swells toward the edges, or mining bends the ground: s (|ξ|/reach)^power."""

    name: ClassVar[str] = "mound"

    s: Array = number("mm", "settlement at `reach` from the centre", plausible=_PLAUSIBLE)
    reach: Array = number("m", "distance at which the settlement is s", above=0)
    power: Array = number("1", "exponent of the distance", 2, at_least=1, at_most=40)

    def settlement(self, x: Array, order: int = 0) -> Array:
        xi = x - self.x
        falling_factorial = poch(self.power - order + 1, order)
        factor = self.s * falling_factorial * (np.where(xi < 0, -1, 1) / self.reach) ** order
        exponent = np.where(factor == 0, 0, self.power - order)
        return np.asarray(factor * (np.abs(xi) / self.reach) ** exponent)


@dataclass(frozen=True, kw_only=True, eq=False)
class Step(Movement):
    """The ground beyond x settles by s, as at a fault or beside a trench."""

    name: ClassVar[str] = "step"

    x: Array = number("m", "place of the step", 0)
    s: Array = number("mm", "settlement of the side of greater x", plausible=_PLAUSIBLE)

    def settlement(self, x: Array, order: int = 0) -> Array:
        return np.asarray(self.s * ((x >= self.x) & (order == 0)))


@dataclass(frozen=True, kw_only=True, eq=False)
class Survey(Movement):
    """Measured settlements of the bare ground: linear between readings, constant outside them."""

    name: ClassVar[str] = "survey"
    magnitudes = ("factor",)

    readings: Mapping[str, Array] = declare(
        Table(
            {
                "x": Number("m", "place of the reading"),
                "s": Number("mm", "settlement", headers=("settlement",)),
            },
            "settlements along x",
        )
    )
    x: Array = number("m", "shift of all readings along x", 0)
    factor: Array = number("1", "factor on all readings", 1)

    def check(self) -> None:
        places = self._sorted[0]
        if len(places) < 2:
            raise ParameterError(self, "readings", "a survey needs at least two readings")
        if (repeated := places[1:][np.diff(places) == 0]).size:
            message = f"two readings are at x = {repeated[0]:g}; for a jump, add a step"
            raise ParameterError(self, "readings", message)

    def settlement(self, x: Array, order: int = 0) -> Array:
        places, values = self._sorted
        if order == 0:
            return self.factor * np.interp(x - self.x, places, values)
        slopes = np.pad(np.diff(values) / np.diff(places), 1) * (order == 1)
        return np.asarray(self.factor * slopes[np.searchsorted(places, x - self.x, side="right")])

    def breakpoints(self) -> list[Array]:
        return [self.x + place for place in self._sorted[0]]

    def extent(self) -> tuple[Array, Array]:
        return self.x + self._sorted[0][0], self.x + self._sorted[0][-1]

    @property
    def _sorted(self) -> tuple[Array, Array]:
        order = self.readings["x"].argsort()
        return self.readings["x"][order], self.readings["s"][order]


MOVEMENTS = (Trough, Mound, Step, Survey)


@dataclass(frozen=True, kw_only=True, eq=False)
class Greenfield(Rows):
    """The sum of the movements of a list of cases. Each number is a column, (case, 1)."""

    movements: tuple[Movement, ...] = ()

    @classmethod
    def of(cls, loads: Sequence[Load], shape: tuple[int, ...]) -> "Greenfield":
        """List the movements among the loads of cases that have this `shape`."""
        whole = cls(movements=tuple(load for load in loads if isinstance(load, Movement)))
        return whole.map(lambda array: np.broadcast_to(array, shape).reshape(-1, 1))

    def __bool__(self) -> bool:
        return bool(self.movements)

    def settlement(self, x: Array, order: int = 0) -> Array:
        """Return s or a derivative of it, as (case, x)."""
        return sum((each.settlement(x, order) for each in self.movements), np.zeros(np.shape(x)))

    def breakpoints(self) -> list[Array]:
        return [place for each in self.movements for place in each.breakpoints()]

    def span(self, start: Array | float, end: Array | float) -> tuple[Array, Array]:
        """Return the part of a structure over which deflection ratios are taken.

        A length where the ground stays still would only dilute them.
        """
        starts, ends = zip(*(each.extent() for each in self.movements), strict=True)
        first, last = reduce(np.minimum, starts), reduce(np.maximum, ends)
        return np.clip(first, start, end), np.clip(last, start, end)

"""The keys of a beam, of its voids and of its loads."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from soilsweep.geometry import Box, Footprint
from soilsweep.grounds.base import ElasticGround
from soilsweep.models.base import Load, Problem
from soilsweep.models.movement import Movement
from soilsweep.parameters import Array, Items, Part, choice, declare, number


@dataclass(frozen=True, kw_only=True, eq=False)
class Void(Part):
    """A length without ground under the beam."""

    x: Array = number("m", "centre of the void", 0)
    a: Array = number("m", "half-length of the void", at_least=0)


@dataclass(frozen=True, kw_only=True, eq=False)
class Support(Part):
    """A pin, a clamp or a spring on a fixed base. It does not feel the soil settle."""

    x: Array = number("m", "place of the support", 0)
    k: Array | None = number(
        "MN/m",
        "stiffness, in tension too (default: rigid)",
        None,
        above=0,
        plausible=(0.1, 1e6),
        scaled_unit="k/β",
    )
    clamped: bool = choice((False, True), "the support also holds the slope")


@dataclass(frozen=True, kw_only=True, eq=False)
class BeamParameters(Part):
    """The beam's own keys."""

    EI: Array | None = number(
        "kN*m^2",
        "bending stiffness",
        None,
        above=0,
        plausible=(1e-2, 1e10),
        physical_only=True,
        design=True,
    )
    height: Array | None = number(
        "m",
        "height of a rectangular section, with E_c in place of EI",
        None,
        above=0,
        plausible=(0.005, 20),
        physical_only=True,
        design=True,
    )
    E_c: Array | None = number(
        "MPa", "the beam's Young's modulus", None, above=0, plausible=(500, 5e5), physical_only=True
    )
    width: Array = number(
        "m",
        "width on the ground",
        above=0,
        plausible=(0.02, 50),
        physical_only=True,
        scaled_default=1,
        design=True,
    )
    length: Array = number(
        "m", "length, centred on x = 0", math.inf, above=0, infinite=True, design=True
    )
    a: Array = number("m", "half-length of a void at x = 0", 0, at_least=0, design=True)
    voids: tuple[Void, ...] = declare(Items(Void, "void", "more voids, which may overlap"), ())
    supports: tuple[Support, ...] = declare(
        Items(Support, "support", "pins, clamps and springs on a fixed base"), ()
    )
    void_edge: str = choice(
        ("cut", "smooth"),
        "cut keeps the force that a cut shear layer puts on the beam at a void's edge; smooth "
        "drops it, as Aleksandrovskiy and Zaharova do",
    )
    tension: bool = choice(
        (True, False),
        "the ground can pull; with false the beam may lift off. If this is left out, the fields "
        "are those of true, and limits must hold for both",
        implicit=True,
    )
    weight: Array = number("kN/m", "the beam's own weight", 0, at_least=0, scaled_unit="Pβ")
    averaging: Array | None = number(
        "m",
        "window of the mean that stands for a singular pressure (default: a quarter of the least "
        "of the width, the bending length and the length in contact)",
        None,
        above=0,
        plausible=(0.005, 5),
    )
    scaled: bool = choice(
        (False, True), "lengths in 1/β and results as coefficients", sweepable=False
    )

    def rigidity(self) -> Array:
        """Return EI. In a scaled study k is 1, and EI makes β = (k / 4 EI)^¼ equal to 1."""
        if self.height is not None and self.E_c is not None:
            return self.E_c * self.width * self.height**3 / 12
        return np.full_like(self.width, 0.25) if self.EI is None else self.EI


@dataclass(frozen=True, kw_only=True, eq=False)
class PointLoad(Load):
    """A force, positive downward."""

    name: ClassVar[str] = "point"
    magnitudes = ("P",)

    P: Array = number("kN", "force", scaled_default=1, scaled_unit="P")
    x: Array = number("m", "place of the force", 0)

    def footprint(self) -> Footprint:
        return Footprint(Box.centred(self.x.item(), 0), self.P.item())


@dataclass(frozen=True, kw_only=True, eq=False)
class MomentLoad(Load):
    """A moment, positive when it presses the side of greater x down."""

    name: ClassVar[str] = "moment"
    magnitudes = ("M",)

    M: Array = number("kN*m", "applied moment", scaled_unit="P/β")
    x: Array = number("m", "place of the moment", 0)

    def footprint(self) -> Footprint:
        return Footprint(Box.centred(self.x.item(), 0), couple=self.M.item())


@dataclass(frozen=True, kw_only=True, eq=False)
class LineLoad(Load):
    """A load along the beam or a part of it, uniform or varying linearly."""

    name: ClassVar[str] = "line"
    magnitudes = ("q", "q_end")

    q: Array = number("kN/m", "load per length, at the start", scaled_unit="Pβ")
    q_end: Array | None = number(
        "kN/m", "load per length at the end (default: q)", None, scaled_unit="Pβ"
    )
    start: Array | None = number("m", "where the load starts (default: the left end)", None)
    end: Array | None = number("m", "where the load ends (default: the right end)", None)

    def extent(self, length: Array) -> tuple[Array, Array]:
        """Return where the load starts and ends on a beam of this length."""
        return (
            -length / 2 if self.start is None else self.start,
            length / 2 if self.end is None else self.end,
        )

    def gradient(self, length: Array) -> Array:
        """Return dq/dx; NaN if the load would have to change over an infinite length."""
        if self.q_end is None:
            return np.zeros_like(self.q)
        start, end = self.extent(length)
        rate = np.where(end > start, (self.q_end - self.q) / (end - start), 0)
        return np.where(np.isinf(end - start) & (self.q_end != self.q), np.nan, rate)

    def footprint(self) -> Footprint:
        start, end = self.extent(np.array(np.inf))
        ends = self.q.item(), (self.q if self.q_end is None else self.q_end).item()
        return Footprint(Box(start.item(), end.item()), lambda x: np.linspace(*ends, len(x)))


BeamProblem = Problem[ElasticGround, PointLoad | MomentLoad | LineLoad | Movement]

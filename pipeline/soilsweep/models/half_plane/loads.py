"""Loads on the surface of a half-plane, each with its potential in closed form.

A unit load is the real part of its stress potential Φ(ζ) on the surface. Its displacement
potential is −∫Φ dζ.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import reduce
from typing import Any, ClassVar, NamedTuple

import numpy as np

from soilsweep.errors import ParameterError
from soilsweep.geometry import Box, Footprint
from soilsweep.grounds.material import Roots
from soilsweep.models.base import Load
from soilsweep.models.half_plane import potentials
from soilsweep.models.half_plane.potentials import Pair
from soilsweep.parameters import Array, number

_PLAUSIBLE_STRESS = (-1e5, 1e5)


class Order(IntEnum):
    """Kinds of singularity, from the weakest."""

    LOGARITHM = 0
    POLE = 1
    DELTA = 2


class Singularity(NamedTuple):
    """A potential is `weight` times an infinity at this point of the surface."""

    x: Array
    order: Order
    weight: complex


def offset(x: Array, origin: Array) -> Array:
    """Return x − origin, and zero where they differ by rounding alone, as 0.3 and 0.1 + 0.2 do."""
    distance = x - origin
    return np.where(np.abs(distance) <= 1e-13 * np.maximum(np.abs(origin), 1), 0, distance)


@dataclass(frozen=True, kw_only=True, eq=False)
class SurfaceLoad(Load):
    """A normal and a tangential load with one potential for both."""

    components: ClassVar[tuple[str, str]] = ("q", "tau")

    def check(self) -> None:
        if all(getattr(self, key) is None for key in self.components):
            raise ParameterError(self, None, "give {} or {}, or both".format(*self.components))

    def amplitudes(self) -> tuple[Any, Any]:
        """Return the multiples of the potential that push down, and toward +x."""
        normal, tangential = (getattr(self, key) for key in self.components)
        return 0.0 if normal is None else normal, 0.0 if tangential is None else tangential

    def size(self, *, displacement: bool) -> Array:
        """Return the order of size of the stresses, or of the displacements where E_z = 1."""
        normal, tangential = self.amplitudes()
        stress = np.asarray(np.abs(normal) + np.abs(tangential))
        start, end = self.span()
        if displacement:
            return np.asarray(stress * (end - start))
        return np.broadcast_to(stress, np.broadcast_shapes(stress.shape, end.shape))

    def span(self) -> tuple[Array, Array]:
        """Return the x at which the load, or one wave of it, starts and ends."""
        raise NotImplementedError

    def potential(self, roots: Roots, x: Array, z: Array, *, displacement: bool) -> Pair:
        """Return the finite part of the stress or displacement potential."""
        raise NotImplementedError

    def singularities(self, *, displacement: bool) -> tuple[Singularity, ...]:
        """Return what `potential` leaves out."""
        return ()

    def footprint(self) -> Footprint:
        normal, tangential = (np.asarray(each).item() for each in self.amplitudes())
        start, end = self.span()
        return Footprint(Box(start.item(), end.item()), normal, tangential)


@dataclass(frozen=True, kw_only=True, eq=False)
class Sine(SurfaceLoad):
    """A pressure q sin(πx/L) and a shear tau cos(πx/L), along the whole surface."""

    name: ClassVar[str] = "sine"
    magnitudes = ("q", "tau")

    q: Array | None = number("kPa", "amplitude of the pressure", None, plausible=_PLAUSIBLE_STRESS)
    tau: Array | None = number(
        "kPa", "amplitude of the shear, toward +x at x = 0", None, plausible=_PLAUSIBLE_STRESS
    )
    L: Array = number("m", "half of the wavelength", above=0, plausible=(0.01, 1e4))

    def amplitudes(self) -> tuple[Any, Any]:
        q, tau = super().amplitudes()
        return -1j * q, tau

    def span(self) -> tuple[Array, Array]:
        return np.zeros_like(self.L), 2 * self.L

    def potential(self, roots: Roots, x: Array, z: Array, *, displacement: bool) -> Pair:
        wavenumber = np.pi / self.L
        even, odd = potentials.wave(roots, wavenumber * x, wavenumber * z)
        return Pair(even / wavenumber, odd / wavenumber) if displacement else Pair(even, odd)

    def footprint(self) -> Footprint:
        q = 0 if self.q is None else self.q.item()
        return Footprint(Box(), lambda x: q * np.sin(np.pi * x / self.L.item()))


@dataclass(frozen=True, kw_only=True, eq=False)
class Strip(SurfaceLoad):
    """A uniform pressure and shear on an infinite strip."""

    name: ClassVar[str] = "strip"
    magnitudes = ("q", "tau")

    q: Array | None = number("kPa", "pressure", None, plausible=_PLAUSIBLE_STRESS)
    tau: Array | None = number("kPa", "shear, toward +x", None, plausible=_PLAUSIBLE_STRESS)
    x: Array = number("m", "position of the centre", 0)
    width: Array = number("m", "width of the strip", above=0, plausible=(0.01, 1e3))

    def span(self) -> tuple[Array, Array]:
        return self.x - self.width / 2, self.x + self.width / 2

    def potential(self, roots: Roots, x: Array, z: Array, *, displacement: bool) -> Pair:
        function = potentials.integrated_logarithm if displacement else potentials.logarithm
        start, end = self.span()
        left = function(roots, offset(x, start), z)
        right = function(roots, offset(x, end), z)
        factor = (1j if displacement else -1j) / np.pi
        return Pair(factor * (right.even - left.even), factor * (right.odd - left.odd))

    def singularities(self, *, displacement: bool) -> tuple[Singularity, ...]:
        if displacement:
            return ()
        left, right = self.span()
        return Singularity(left, Order.LOGARITHM, -1j), Singularity(right, Order.LOGARITHM, 1j)


@dataclass(frozen=True, kw_only=True, eq=False)
class Line(SurfaceLoad):
    """A force on an infinite line across the plane."""

    name: ClassVar[str] = "line"
    magnitudes = ("P", "T")
    components: ClassVar[tuple[str, str]] = ("P", "T")

    P: Array | None = number("kN/m", "downward force", None)
    T: Array | None = number("kN/m", "horizontal force, toward +x", None)
    x: Array = number("m", "position", 0)

    def size(self, *, displacement: bool) -> Array:
        return super().size(displacement=False)  # the stresses are this size 1 m away

    def span(self) -> tuple[Array, Array]:
        return self.x, self.x

    def potential(self, roots: Roots, x: Array, z: Array, *, displacement: bool) -> Pair:
        function = potentials.logarithm if displacement else potentials.reciprocal
        even, odd = function(roots, offset(x, self.x), z)
        factor = (-1 if displacement else 1) / np.pi
        return Pair(factor * even, factor * odd)

    def singularities(self, *, displacement: bool) -> tuple[Singularity, ...]:
        if displacement:
            return (Singularity(self.x, Order.LOGARITHM, 1),)
        # The pole changes sign at the load, and is given the sign that it has on the +x side.
        return Singularity(self.x, Order.POLE, 1j), Singularity(self.x, Order.DELTA, 1)


def default_datum(loads: Sequence[SurfaceLoad]) -> Array | None:
    """Return the x ten widths, and at least 10 m, past the strips and lines; None without any."""
    spans = [load.span() for load in loads if not isinstance(load, Sine)]
    if not spans:
        return None
    widest = reduce(np.maximum, (end - start for start, end in spans))
    rightmost = reduce(np.maximum, (end for _, end in spans))
    return np.asarray(rightmost + 10 * np.maximum(widest, 1))

"""Stresses and displacements of a half-plane, from the loads' complex potentials.

Under a wave exp(iλx), σ_z = f(λz), and equilibrium and Hooke's law give the rest:

    τ_xz = i f′    σ_x = −f″    λE u = i (b13 f − b11 f″)    λE w = b11 f‴ − (b13 + b55) f′
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from soilsweep.grounds.material import Roots
from soilsweep.models.half_plane.loads import Order, SurfaceLoad, offset
from soilsweep.models.half_plane.potentials import Pair
from soilsweep.parameters import Array, Part

DISPLACEMENTS = ("u", "w")
STRESSES = ("sigma_x", "sigma_z", "tau_xz")


@dataclass(frozen=True, kw_only=True, eq=False)
class Section(Part):
    """A loaded half-plane with E_z = 1, given by its compliances in the plane."""

    b11: Array
    b13: Array
    b33: Array
    b55: Array
    loads: tuple[SurfaceLoad, ...]
    datum: Array | None  # None if no point is held


class Fields:
    """The displacements or the stresses of a section, at any points.

    Arrays end in two more axes than the cases: one for the fields and one for the points.
    """

    def __init__(self, section: Section, *, displacement: bool) -> None:
        self.section = section = section.map(lambda array: array[..., None, None])
        self.displacement = displacement
        S = (2 * section.b13 + section.b55) / section.b11
        product = np.sqrt(section.b33 / section.b11)
        self.roots = Roots(np.sqrt(S + 2 * product) / 2, product, (S - 2 * product) / 4)
        self.weights = [self._weights(*load.amplitudes()) for load in section.loads]
        self.datum_displacement: Array = np.zeros((1, 1))
        if displacement and section.datum is not None:
            self.datum_displacement = self.at(section.datum, np.zeros_like(section.datum))

    def at(self, x: Array, z: Array) -> Array:
        """Return every field at the points."""
        total = -self.datum_displacement
        for load, weights in zip(self.section.loads, self.weights, strict=True):
            even, odd = load.potential(self.roots, x, z, displacement=self.displacement)
            total = total + (weights.even * even + weights.odd * odd).real
        for order in Order:
            strength = self._singular_strength(order, x, z)
            if strength.any():
                total = np.where(np.abs(strength) > 0, np.copysign(np.inf, strength), total)
        return total

    def _singular_strength(self, order: Order, x: Array, z: Array) -> Array:
        """Sum the infinities of one order at each point: those of adjoining strips may cancel."""
        net, gross = np.zeros(()), np.zeros(())
        for load, weights in zip(self.section.loads, self.weights, strict=True):
            for point in load.singularities(displacement=self.displacement):
                if point.order != order:
                    continue
                on_point = (z == 0) & (offset(x, point.x) == 0)
                if on_point.any():
                    strength = on_point * (weights.even * point.weight).real
                    net, gross = net + strength, gross + np.abs(strength)
        return np.where(np.abs(net) > 1e-14 * gross, net, 0)

    def _weights(self, normal: Any, tangential: Any) -> Pair:
        """Return the multiples of a load's even and odd potentials in each field."""
        m, _, spread_squared = self.roots
        # f and its first three derivatives, each as the weights of the even and the odd part.
        f = [np.stack(np.broadcast_arrays(normal, m * normal - 1j * tangential))]
        for _ in range(3):
            even, odd = f[-1]
            f.append(np.stack([odd - m * even, spread_squared * even - m * odd]))
        b11, b13, b55 = self.section.b11, self.section.b13, self.section.b55
        if self.displacement:
            rows = [1j * (b13 * f[0] - b11 * f[2]), b11 * f[3] - (b13 + b55) * f[1]]
        else:
            rows = [-f[2], f[0], 1j * f[1]]
        return Pair(*np.concatenate(rows, axis=-2))

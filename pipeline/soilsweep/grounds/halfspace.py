"""A transversely isotropic half-space, loaded at its surface or at a depth (Mindlin's problem)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from soilsweep.errors import ParameterError
from soilsweep.grounds.base import DepthResponse, ElasticGround
from soilsweep.grounds.depth import Slice, layers_at_depth
from soilsweep.grounds.material import Material, decaying_pair
from soilsweep.grounds.propagation import Soil
from soilsweep.parameters import Array, Group, Part, choice, declare, number
from soilsweep.status import Status, Statuses, flag

_Complex = NDArray[np.complex128]


@dataclass(frozen=True, kw_only=True, eq=False)
class Kernel(Part):
    """The coefficients of f(t) = k2 exp(−s1 t) − (k2 − 1) exp(−s2 t)."""

    s1: _Complex = number("1", "first decay rate", complex=True)
    s2: _Complex = number("1", "second decay rate", complex=True)
    k2: _Complex = number("1", "weight of the first exponential", complex=True)

    def coefficients(self) -> tuple[Array, Array, Array]:
        """Return m, d² and b of f = exp(−m t) (cosh d t + b sinh(d t) / d); NaN if not real."""
        mean, spread = (self.s1 + self.s2) / 2, (self.s1 - self.s2) / 2
        b = (1 - 2 * self.k2) * spread
        imaginary = np.abs(np.imag(mean)) + np.abs(np.imag(spread**2)) + np.abs(np.imag(b))
        valid = (imaginary < 1e-9) & (np.real(self.s1) > 0) & (np.real(self.s2) > 0)
        return np.where(valid, np.real(mean), np.nan), np.real(spread**2), np.real(b)

    def check(self) -> None:
        if np.prod(self.shape) == 1 and np.isnan(self.coefficients()[0]).all():
            raise ParameterError(
                self,
                None,
                "the kernel must be real and decay: s1 and s2 need positive real parts, and "
                "either all three are real, or s2 is the conjugate of s1 and k2 is 0.5 + …j",
            )


@dataclass(frozen=True, kw_only=True, eq=False)
class HalfSpace(Material, ElasticGround):
    """Uniform soil of infinite depth, which may differ in stiffness sideways and downward.

    c(λ) = c0 f(λ depth) / λ, with f(0) = 1.
    """

    name: ClassVar[str] = "halfspace"
    scalable: ClassVar[bool] = True
    assumptions: ClassVar[tuple[str, ...]] = (
        "The soil is linear elastic, transversely isotropic, uniform and infinitely deep.",
        "At a depth the structure has soil in full contact above it too: this is no open pit.",
    )

    depth: Array = number(
        "m",
        "depth of the structure below the surface",
        0,
        at_least=0,
        plausible=(0, 500),
        downward=True,
    )
    embedment: str = choice(
        ("buried", "surface_load"),
        "buried loads the soil at the depth; surface_load takes the movement at that depth under "
        "a load on the surface, as Dyussebayev et al. do, and understates deflection",
    )
    kernel: Kernel | None = declare(
        Group(Kernel, "sets the depth function of surface_load directly"), None
    )

    def check(self) -> None:
        if self.kernel is None:
            super().check()
        elif self.embedment != "surface_load":
            raise ParameterError(self, "kernel", "kernel needs embedment: surface_load")

    def check_physical(self) -> None:
        super().check()  # a kernel sets f, but c0 still needs the material

    def status(self) -> Statuses:
        valid = self.admissible
        if self.kernel is not None:
            valid = valid & np.isfinite(self.kernel.coefficients()[0])
        return flag(~valid, Status.INADMISSIBLE_MATERIAL)

    def structure_depth(self) -> float:
        return float(self.depth.item())

    def transform(self, wavenumber: Array) -> Array:
        f = self.depth_function(self.depth[..., None] * wavenumber) if self.depth.any() else 1.0
        return np.asarray(self.c0[..., None] * (f / wavenumber))

    def depth_function(self, t: Array) -> Array:
        """Return f(t), the settlement at t = λ depth relative to that of a load on the surface."""
        if self.kernel is not None:
            mean, spread_squared, b = self.kernel.coefficients()
            even, odd = decaying_pair(mean, spread_squared, t)
            return even + b[..., None] * odd
        even, odd = decaying_pair(self.roots.mean, self.roots.spread_squared, t)
        b11, b13 = self.compliances.b11[..., None], self.compliances.b13[..., None]
        m, product = self.roots.mean[..., None], self.roots.product[..., None]
        kappa = (product + b13 / b11) / (2 * m)  # −f′(0)
        if self.embedment == "surface_load":
            return even + (m - kappa) * odd
        # A load in a full space, plus the work of releasing its two tractions on the surface:
        # the normal one, even + (m − κ) odd, and the shear, κ even + (s1 s2 − m κ) odd.
        normal, shear = m - kappa, product - m * kappa
        full_space = (1 - kappa**2 / product) / 2
        even_even = 1 - full_space
        even_odd = normal + kappa * shear / product
        odd_odd = (normal**2 + shear**2 / product) / 2
        # f = (even_even even + even_odd odd) even + odd_odd odd² + full_space, in place for speed.
        f = even_even * even
        f += even_odd * odd
        f *= even
        odd *= odd
        odd *= odd_odd
        f += odd
        f += full_space
        return f

    def lacks_depths(self) -> str | None:
        if self.kernel is not None:
            return "a kernel gives the settlement at one depth, and no stresses"
        if self.embedment == "surface_load" and self.depth.any():
            return (
                "embedment: surface_load already moves w down to the ground's depth; leave out "
                "depth for loads on the surface, or embedment for buried ones"
            )
        return None

    def load_depth(self) -> Array:
        return self.depth

    def at_depth(self, wavenumber: Array, distance: Array) -> DepthResponse:
        ground = self.map(lambda array: array[..., None])  # an axis for the depths
        below = Slice(Soil.of(ground), ground.E_z[..., None], np.asarray(np.inf))
        above = below._replace(thickness=ground.depth[..., None])
        return layers_at_depth([above], [below], wavenumber, distance)

    def cutoff_length(self) -> Array:
        if self.embedment == "buried":
            return super().cutoff_length()
        rate = self.roots.mean if self.kernel is None else self.kernel.coefficients()[0]
        return np.where(self.depth > 0, self.depth / (10 * rate), np.inf)

    def bending_length(self, D: Array) -> Array:
        return np.cbrt(D * self.c0)

"""Graded ground: the transform and the kernel under each of its four theories."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import expit

from soilsweep.grounds.base import DepthResponse, ElasticGround
from soilsweep.grounds.graded import depth, elastic, snitko
from soilsweep.grounds.graded.inversion import inverted
from soilsweep.grounds.graded.keys import GradedKeys
from soilsweep.grounds.graded.power_law import booker_factor, klein_kernel, klein_transform
from soilsweep.parameters import Array, Caveat, Mask
from soilsweep.status import Status, Statuses, first_failure, flag


@dataclass(frozen=True, kw_only=True, eq=False)
class Graded(GradedKeys, ElasticGround):
    """Isotropic soil whose modulus changes with depth, as E_0 + E_n (z / 1 m)ⁿ or by a table."""

    name: ClassVar[str] = "graded"
    assumptions: ClassVar[tuple[str, ...]] = (
        "The soil is linear elastic, isotropic and infinitely deep, with one Poisson's ratio.",
        "Only the theory 'elastic' solves the equations of elasticity; the others are estimates.",
    )

    @property
    def seconds_per_case(self) -> float:
        return 4e-3 if self.theory == "elastic" else 1e-4

    @property
    def tolerance(self) -> float:
        is_thinned = self._profile is not None and self._profile.is_long
        return 1e-4 if self.theory == "elastic" or is_thinned else 0.0

    def error(self) -> Array:
        if self.theory != "elastic":
            return np.asarray(self._profile.quadrature_error) if self._profile else super().error()
        if self._profile:
            return np.where(self._unbounded, 0, elastic.profile_error(self._profile, self.nu))
        meshed = np.isfinite(self._law.log_ratio)
        if not meshed.any():
            return super().error()
        return np.where(meshed, elastic.power_law_error(self._law.n, self.nu), 0)

    def status(self) -> Statuses:
        if self._profile:
            return flag(self._unbounded, Status.UNBOUNDED_SETTLEMENT)
        return first_failure(
            flag(np.isnan(self._law.E_0), Status.INADMISSIBLE_MATERIAL),
            flag((self.theory == "klein") & (self._E_0 > 0), Status.NO_SOLUTION),
            flag(self._unbounded, Status.UNBOUNDED_SETTLEMENT),
        )

    def caveats(self) -> Iterator[Caveat]:
        if self.theory != "elastic":
            yield Caveat(
                f"The theory {self.theory} is an estimate, which can settle too little: for "
                "design, give theory: elastic"
            )

    def bears_infinite_load(self) -> Mask:
        return super().bears_infinite_load() if self._profile else self._law.E_n > 0

    def transform(self, wavenumber: Array) -> Array:
        with np.errstate(all="ignore"):
            if not self._profile:
                c = self._power_law_transform(wavenumber)
            elif self.theory == "snitko":
                c = self._profile.transform(wavenumber)
            else:
                nu = np.where(self._unbounded, np.nan, self.nu)
                c = elastic.profile_transform(self._profile, wavenumber, nu)
            return np.where(self._unbounded[..., None], np.inf, (1 - self.nu**2)[..., None] * c)

    def point_settlement(self, r: Array) -> Array | None:
        if self.theory == "elastic" and (self._profile or not (self._law.E_0 == 0).any()):
            return None
        with np.errstate(all="ignore"):
            w = self._profile.kernel(r) if self._profile else self._power_law_kernel(r)
        return np.where(r == 0, np.inf, (1 - self.nu**2)[..., None] * w)

    def lacks_depths(self) -> str | None:
        if self.theory == "elastic":
            return None
        return f"graded with theory: {self.theory} estimates only how the surface settles"

    def at_depth(self, wavenumber: Array, distance: Array) -> DepthResponse:
        z, ground = distance.ravel(), self.map(lambda array: array[..., None])
        c, sigma = np.ones((2, *self.shape, len(z), len(wavenumber)))
        error = np.zeros(c.shape[:-1])
        if (z == 0).any():
            c[..., z == 0, :] = self.transform(wavenumber)[..., None, :]
        if (inside := z > 0).any():
            if self._profile:
                found = depth.profile_at_depth(self._profile, ground.nu, wavenumber, z[inside])
            else:
                found = depth.power_law_at_depth(ground._law, ground.nu, wavenumber, z[inside])
            c[..., inside, :], sigma[..., inside, :], error[..., inside] = found
        return DepthResponse(c, sigma, error)

    def _power_law_transform(self, wavenumber: Array) -> Array:
        law = self._law
        if self.theory == "elastic":
            ratio = self._elastic_ratio(wavenumber)
        else:
            order = 0 if self.theory == "approximate" else 2
            ratio = snitko.transform_ratio(order, wavenumber, law.n, self._log_rate)
        c = ratio * (2 / wavenumber) / law.E_0[..., None]
        if not (law.E_0 == 0).any():
            return c
        # The modulus of these cases starts from zero.
        from_zero = self._klein_factor * klein_transform(law, wavenumber)
        from_zero = np.where(self._gibson[..., None], 2 / law.E_n[..., None], from_zero)
        return np.where(law.E_0[..., None] == 0, from_zero, c)

    def _power_law_kernel(self, r: Array) -> Array:
        law = self._law
        if self.theory == "elastic":
            # Only beside cases with E_0 = 0, which need a kernel of their own.
            ratio = inverted(self._elastic_ratio, r)
        elif self.theory == "approximate":
            ratio = expit(-self._log_rate[..., None] - law.n[..., None] * np.log(r))
        else:
            ratio = snitko.kernel_ratio(r, law.n, self._log_rate)
        E_0 = law.E_0[..., None]
        return np.where(
            E_0 == 0, self._klein_factor * klein_kernel(law, r), ratio / (np.pi * E_0 * r)
        )

    def _elastic_ratio(self, wavenumber: Array) -> Array:
        return elastic.power_law_ratio(wavenumber, self._law.n, self.nu, self._law.log_ratio)

    @property
    def _log_rate(self) -> Array:
        """ln Q⁻ⁿ, where Q is the distance at which the theory's mean modulus has doubled."""
        n = self._law.n
        return self._law.log_ratio + np.log(n + 1 if self.theory == "approximate" else 3 / (n + 3))

    @property
    def _klein_factor(self) -> Array:
        """The theory's kernel over Klein's where E_0 = 0, with an axis for stations."""
        n = self._law.n[..., None]
        if self.theory == "elastic":
            return booker_factor(n, self.nu[..., None])
        return np.ones_like(n) if self.theory == "klein" else 1 / (n + 1)

    @property
    def _surface_power(self) -> Array:
        """The power of depth with which the modulus starts: 0 unless it starts from zero."""
        if self._profile:
            return np.asarray(float(self._profile.E[0] == 0))
        return np.where(self._law.E_0 == 0, self._law.n, 0)

    @property
    def _gibson(self) -> Mask:
        return np.asarray(
            (self.theory == "elastic") & (self._surface_power == 1) & (self.nu == 0.5)
        )

    @property
    def _unbounded(self) -> Mask:
        return np.asarray((self._surface_power >= 1) & ~self._gibson)

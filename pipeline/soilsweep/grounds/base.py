"""What a model may ask of a ground."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

import numpy as np

from soilsweep.geometry import Stratum
from soilsweep.parameters import Array, Caveat, Mask, Output, Part
from soilsweep.status import Statuses, first_failure

SAME_DEPTH = 1e-12  # relative: a load at 0.3 lies on the interface at 0.1 + 0.2


class DepthResponse(NamedTuple):
    """What a pressure wave of 1 kPa causes inside the ground, as (case…, depth, wavenumber)."""

    c: Array  # settlement, in m
    sigma: Array  # vertical compression
    error: Array  # relative, for each case and depth


@dataclass(frozen=True, kw_only=True, eq=False)
class Ground(Part):
    """Any ground. The first line of a subclass's docstring describes it to users."""

    scalable: ClassVar[bool] = False  # whether a scaled study can do without its moduli
    assumptions: ClassVar[tuple[str, ...]] = ()  # sentences for the report

    @property
    def tolerance(self) -> float:
        """The relative accuracy that this ground promises; 0 if it is exact."""
        return 0.0

    @property
    def seconds_per_case(self) -> float:
        """A rough fixed cost of sampling the transform, from which blocks and jobs are sized."""
        return 0.0

    @property
    def adapts(self) -> str | None:
        """The key that `adapted` fills in, if any. The model must then give a Rayleigh quotient."""
        return None

    def strata(self) -> tuple[Stratum, ...]:
        """Return the layers of a single case, from the top."""
        return (Stratum(self),)

    def structure_depth(self) -> float:
        """Return how far below the surface the structure of a single case lies."""
        return 0.0

    def caveats(self) -> Iterator[Caveat]:
        """Yield what a verdict on any of these cases assumes of the ground."""
        return iter(())

    def check_physical(self) -> None:
        """Raise `ParameterError` for a missing key that only a scaled study can do without."""

    def error(self) -> Array:
        """Return the estimated relative error of the ground's own numbers, for each case."""
        return np.zeros(())

    def status(self) -> Statuses:
        """Return why a case has no answer on this ground. Its other methods may then give NaN."""
        return first_failure()

    def adapting_within(self, tolerance: float) -> Self:
        """Return this ground, told that `adapted` need get no closer than a relative tolerance."""
        return self

    def adapted(self, rayleigh_quotient: Callable[[Self], Array]) -> Self:
        """Return this ground with any parameter that depends on the settlement filled in.

        `rayleigh_quotient(trial)` is ∫|∇w|² / ∫w² over the surface of a trial ground, in 1/m².
        """
        return self

    def outputs(self) -> tuple[Output, ...]:
        """Declare the numbers that `results` returns."""
        return ()

    def results(self) -> dict[str, Array]:
        """Return what the adapted ground worked out for each case."""
        return {}


@dataclass(frozen=True, kw_only=True, eq=False)
class ElasticGround(Ground):
    """A horizontally uniform linear ground, known to structures through its transform."""

    def transform(self, wavenumber: Array) -> Array:
        """Return c(λ), the settlement in m under a pressure wave of 1 kPa.

        The last axis of `wavenumber` lists λ > 0 in 1/m, anywhere from 1e-30 to 1e30; any others
        broadcast with the cases. It is usually 1-D and evenly spaced in ln λ. The result must be
        smooth in λ, because solvers interpolate it.
        """
        raise NotImplementedError

    def point_settlement(self, r: Array) -> Array | None:
        """Return the settlement at distances `r` (last axis) from a force of 1 kN.

        None tells the caller to invert the transform. A ground that knows it directly keeps its
        relative accuracy far away, and may have it where loaded areas settle without bound.
        """
        return None

    def lacks_depths(self) -> str | None:
        """Return why `at_depth` has no answer, if it has none."""
        return f"{self.name} describes only how its surface settles, and has no soil to be inside"

    def load_depth(self) -> Array:
        """Return how far below the surface the loads of each case act."""
        return np.zeros(())

    def at_depth(self, wavenumber: Array, distance: Array) -> DepthResponse:
        """Return the response at distances (case…, depth) below the loads; at 0, just below.

        `wavenumber` is 1-D.
        """
        raise NotImplementedError

    def bears_infinite_load(self) -> Mask:
        """Return whether a load along an infinite strip settles by a finite amount."""
        return np.zeros((), dtype=bool)

    def cutoff_length(self) -> Array:
        """Return a length so short that waves of it hardly move the ground; inf if all do."""
        return np.full((), np.inf)

    def bending_length(self, D: Array) -> Array:
        """Return the length l of a plate of rigidity D, at which D λ⁴ c(λ) = 1 for λ = 1/l."""
        exponent = np.zeros(np.broadcast_shapes(self.shape, D.shape))
        slope = np.full_like(exponent, 3.5)
        previous = None
        for _ in range(_SECANT_STEPS):
            c = self.transform(np.exp(exponent)[..., None])[..., 0]
            residual = np.log(D * c) + 4 * exponent
            if previous is not None:
                secant = (residual - previous[1]) / (exponent - previous[0])
                slope = np.where(np.isfinite(secant), np.clip(secant, 0.5, 8), slope)
            if not (np.abs(residual) > 1e-9).any():
                break
            previous = exponent, residual
            exponent = exponent - residual / slope
        return np.exp(-exponent)


_SECANT_STEPS = 40


@dataclass(frozen=True, kw_only=True, eq=False)
class LocalGround(ElasticGround):
    """Springs, perhaps tied by a shear layer. Under a beam it does not spread load sideways.

    Every other elastic ground is continuous.
    """

    def springs(self, bending: Array | None = None) -> tuple[Array, Array]:
        """Return k_s in kN/m³ and G_p in kN/m. A beam passes its EI / width as `bending`."""
        raise NotImplementedError

    @property
    def continues_past_ends(self) -> bool:
        """Whether the shear layer goes on past the ends of a finite beam."""
        return False

    def transform(self, wavenumber: Array) -> Array:
        k_s, G_p = self.springs()
        return 1 / (k_s[..., None] + G_p[..., None] * wavenumber**2)

    def bears_infinite_load(self) -> Mask:
        return np.ones((), dtype=bool)

    def bending_length(self, D: Array) -> Array:
        return np.asarray((D / self.springs()[0]) ** 0.25)

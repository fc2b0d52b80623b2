"""The settlement of bare ground under flexible loads, or the ground's transform itself."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from typing import ClassVar

import numpy as np

from soilsweep.errors import ParameterError
from soilsweep.models.base import Problem, Solution
from soilsweep.models.spectral import stations
from soilsweep.models.spectral.footprints import Footprints
from soilsweep.models.spectral.influence import Term
from soilsweep.models.spectral.jumps import force_under
from soilsweep.models.spectral.loads import Point
from soilsweep.models.spectral.model import SpectralModel, Spectrum
from soilsweep.models.spectral.rayleigh_quotient import rayleigh_quotient
from soilsweep.models.spectral.solver import solve_spectral
from soilsweep.models.spectral.spectrum import Kernel, wavenumbers_of
from soilsweep.numerics.hankel import Grid
from soilsweep.numerics.interpolation import aliasing
from soilsweep.numerics.peaks import best_of
from soilsweep.parameters import Array, Number, Output
from soilsweep.status import Status, Statuses, first_failure

_WAVES = {"wavenumber": Number("1/m", "wavenumber", at_least=1e-30, at_most=1e30)}
_SCAN_STEP = 0.5  # in ln λ


@dataclass(frozen=True, kw_only=True, eq=False)
class Settlement(SpectralModel):
    """Bare ground under loads that have no stiffness, such as a tank or a fill."""

    name: ClassVar[str] = "settlement"
    loads_optional: ClassVar[bool] = True
    stations: ClassVar[tuple[Mapping[str, Number], ...]] = (
        stations.RADIAL,
        stations.CARTESIAN,
        _WAVES,
    )
    band: ClassVar[tuple[float, float]] = (1e-8, 1e8)
    detail: ClassVar[tuple[float, float]] = (3e-3, 100)
    local_field: ClassVar[str] = "w"
    assumptions: ClassVar[tuple[str, ...]] = (
        "The loads are flexible, and press without friction.",
    )

    def check_problem(self, problem: Problem) -> None:
        # A ground with outputs of its own works them out from the loads.
        if not problem.loads and ("wavenumber" not in problem.at or problem.ground.outputs()):
            message = "at least one load is needed. Allowed types: point, circle, rectangle"
            raise ParameterError("loads", None, message)
        super().check_problem(problem)

    def outputs(self, problem: Problem) -> tuple[Output, ...]:
        if "wavenumber" in problem.at:
            return (Output("c", "mm/kPa", "settlement under a pressure wave", peak=False),)
        return (Output("w", "mm", "settlement", limit="w", downward=True),)

    def rayleigh_quotient(self, problem: Problem) -> Array:
        return rayleigh_quotient(problem)

    def ground_status(self, problem: Problem) -> Statuses:
        status: Statuses = problem.ground.status()
        if (status == Status.UNBOUNDED_SETTLEMENT).any() and _has_direct_kernel(problem):
            # Beside a force the ground settles finitely, even if it does not under an area.
            finite = np.isfinite(problem.ground.point_settlement(np.ones(1))[..., 0])
            return first_failure(
                np.where((status == Status.UNBOUNDED_SETTLEMENT) & finite, Status.OK, status)
            )
        return status

    def solve(self, problem: Problem) -> Solution:
        if "wavenumber" in problem.at:
            c = problem.ground.transform(problem.at["wavenumber"])
            return Solution({"c": c}, first_failure(), np.zeros(()))
        if _has_direct_kernel(problem):
            return _superposed(problem)
        return solve_spectral(problem, self.length(problem))

    def length(self, problem: Problem) -> Array:
        sizes = [size for load in problem.loads for size in load.sizes]
        return reduce(np.maximum, sizes) if sizes else np.ones(())

    def finest_length(self, problem: Problem, length: Array) -> Array:
        # Where c is a power of λ the ground has no length of its own, as a thin layer has.
        size = min((float(size.min()) for load in problem.loads for size in load.sizes), default=1)
        wavenumber = np.exp(_SCAN_STEP * np.arange(20)) / size
        c = problem.ground.transform(wavenumber)
        curved = np.abs(np.diff(np.log(c), 2)) > 0.05 * _SCAN_STEP**2
        curved &= c[..., 2:] > 1e-6 * c[..., :1]
        return np.asarray(1 / np.max(curved * wavenumber[1:-1], axis=-1, initial=1 / size))

    def local_response(self, problem: Problem) -> Array:
        return _constant_part(problem.ground.transform(np.array([1e9, 1e17])))

    def settlement_transform(self, problem: Problem, wavenumber: Array) -> Array:
        return np.asarray(problem.ground.transform(wavenumber))

    def spectrum(self, problem: Problem, grid: Grid) -> Spectrum:
        c = self.settlement_transform(problem, wavenumbers_of(grid))
        constant = _constant_part(c)
        kernel = Kernel(grid, c - constant[..., None], constant)
        aliased, doubt = aliasing(kernel.on_grid), kernel.extend_to_long_waves(2)
        if any(isinstance(load, Point) for load in problem.loads):
            doubt = doubt + kernel.short_waves(2)[1]
        return Spectrum(
            {"c": kernel}, aliased, {"w": doubt}, np.zeros(()), np.zeros((), dtype=bool)
        )

    def terms(self, problem: Problem) -> dict[str, Term]:
        return {"w": Term("c", 0)}

    def fields(self, problem: Problem, terms: Mapping[str, Array]) -> dict[str, Array]:
        return dict(terms)

    def natural_units(self, problem: Problem, length: Array) -> dict[str, Array]:
        c = problem.ground.transform(1 / length[..., None])[..., 0]
        return {"w": np.abs(c) / (2 * np.pi * length**2)}


def _constant_part(c: Array) -> Array:
    """Return c where its last two samples agree: springs settle only where they are loaded."""
    return np.where(np.abs(c[..., -1] - c[..., -2]) <= 1e-9 * c[..., -1], c[..., -1], 0)


def _has_direct_kernel(problem: Problem) -> bool:
    forces_only = (
        all(isinstance(load, Point) for load in problem.loads) and "wavenumber" not in problem.at
    )
    return forces_only and problem.ground.point_settlement(np.ones(1)) is not None


def _superposed(problem: Problem) -> Solution:
    """Add up the ground's own kernel, which peaks under the forces."""
    loads, requested = problem.loads, stations.requested(problem)
    points = stations.joined(loads, [requested, Footprints.of(loads).centre])
    w, on_force = np.zeros(()), force_under(loads, points)
    for load in loads:
        r = np.abs(Footprints.of([load]).offset(points))
        w = w + load.force[..., None] * np.where(r > 0, problem.ground.point_settlement(r), 0)
    w = w + np.where(on_force == 0, 0, on_force * problem.ground.point_settlement(np.zeros(1)))
    least, greatest = best_of(w, points, -1), best_of(w, points, 1)
    shape = (*w.shape[:-1], *map(len, problem.at.values()))
    values = {"w": w[..., : len(requested)].reshape(shape)}
    return Solution(
        values, first_failure(), np.zeros(()), {"w": stations.extremes(problem, least, greatest)}
    )

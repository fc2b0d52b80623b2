"""The settlement of bare ground on the plane of its flexible loads.

For a load whose Hankel transform is q(λ), w(r) = (1/2π) ∫ q c J0(λr) λ dλ. Point forces alone are
superposed directly, if the ground knows its Green's function.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from typing import ClassVar

import numpy as np

from soilsweep.models.base import Solution
from soilsweep.models.spectral import stations
from soilsweep.models.spectral.footprints import Footprints
from soilsweep.models.spectral.influence import Term
from soilsweep.models.spectral.jumps import force_under
from soilsweep.models.spectral.kernel import Kernel, wavenumbers_of
from soilsweep.models.spectral.loads import PlanProblem, Point
from soilsweep.models.spectral.model import SpectralModel, Spectrum
from soilsweep.models.spectral.rayleigh_quotient import rayleigh_quotient
from soilsweep.models.spectral.solver import solve_spectral
from soilsweep.numerics.hankel import Grid
from soilsweep.numerics.interpolation import aliasing
from soilsweep.numerics.peaks import sampled_extremum
from soilsweep.parameters import Array, Output
from soilsweep.status import Status, Statuses, first_failure

SETTLEMENT = Output("w", "mm", "settlement", limit="w", downward=True)

_SCAN_STEP = 0.5  # in ln λ


@dataclass(frozen=True, kw_only=True, eq=False)
class Surface(SpectralModel):
    """The plane of bare ground that the loads act on."""

    band: ClassVar[tuple[float, float]] = (1e-8, 1e8)
    peak_distances: ClassVar[tuple[float, float]] = (3e-3, 100)
    local_field: ClassVar[str] = "w"

    def structure(self) -> None:
        return None

    def outputs(self, problem: PlanProblem) -> tuple[Output, ...]:
        return (SETTLEMENT,)

    def rayleigh_quotient(self, problem: PlanProblem) -> Array:
        return rayleigh_quotient(problem)

    def ground_status(self, problem: PlanProblem) -> Statuses:
        status = problem.ground.status()
        unbounded = status == Status.UNBOUNDED_SETTLEMENT
        if not (unbounded.any() and _uses_green_function(problem)):
            return status
        # Beside a force the ground settles finitely, even if it does not under an area.
        finite = np.isfinite(_green(problem, np.ones(1))[..., 0])
        return first_failure(np.where(unbounded & finite, Status.OK, status))

    def solve(self, problem: PlanProblem) -> Solution:
        if _uses_green_function(problem):
            return _superposed(problem)
        return solve_spectral(problem, self.length(problem))

    def length(self, problem: PlanProblem) -> Array:
        sizes = [size for load in problem.loads for size in load.sizes]
        return reduce(np.maximum, sizes) if sizes else np.ones(())

    def finest_length(self, problem: PlanProblem, length: Array) -> Array:
        # Where c is a power of λ the ground has no length of its own, as a thin layer has.
        sizes = [float(size.min()) for load in problem.loads for size in load.sizes]
        smallest = min(sizes, default=1)
        wavenumber = np.exp(_SCAN_STEP * np.arange(20)) / smallest
        c = problem.ground.transform(wavenumber)
        curved = np.abs(np.diff(np.log(c), 2)) > 0.05 * _SCAN_STEP**2  # in ln c against ln λ
        significant = c[..., 2:] > 1e-6 * c[..., :1]
        feature_wavenumbers = np.where(curved & significant, wavenumber[1:-1], 0)
        return np.asarray(1 / feature_wavenumbers.max(axis=-1, initial=1 / smallest))

    def local_response(self, problem: PlanProblem) -> Array:
        return _constant_part(problem.ground.transform(np.array([1e9, 1e17])))

    def settlement_transform(self, problem: PlanProblem, wavenumber: Array) -> Array:
        return np.asarray(problem.ground.transform(wavenumber))

    def spectrum(self, problem: PlanProblem, grid: Grid) -> Spectrum:
        c = self.settlement_transform(problem, wavenumbers_of(grid))
        constant = _constant_part(c)
        kernel = Kernel(grid, c - constant[..., None], constant)
        aliased = aliasing(kernel.on_grid)  # before the tail changes the first sample
        truncation = kernel.add_lower_tail(2)
        if any(isinstance(load, Point) for load in problem.loads):
            truncation = truncation + kernel.upper_tail(2).error_bound
        return Spectrum(
            kernels={"c": kernel},
            aliasing=aliased,
            truncation_errors={"w": truncation},
            error=np.zeros(()),
            unsolvable=np.zeros((), dtype=bool),
        )

    def terms(self, problem: PlanProblem) -> dict[str, Term]:
        return {"w": Term("c", 0)}

    def fields(self, problem: PlanProblem, terms: Mapping[str, Array]) -> dict[str, Array]:
        return dict(terms)

    def natural_units(self, problem: PlanProblem, length: Array) -> dict[str, Array]:
        c = problem.ground.transform(1 / length[..., None])[..., 0]
        return {"w": np.abs(c) / (2 * np.pi * length**2)}


def _constant_part(c: Array) -> Array:
    """Return c where its last two samples agree: springs settle only where they are loaded."""
    before, last = c[..., -2], c[..., -1]
    return np.where(np.abs(last - before) <= 1e-9 * last, last, 0)


def _uses_green_function(problem: PlanProblem) -> bool:
    if "wavenumber" in problem.at or not all(isinstance(load, Point) for load in problem.loads):
        return False
    return problem.ground.point_settlement(np.ones(1)) is not None


def _green(problem: PlanProblem, r: Array) -> Array:
    settlement = problem.ground.point_settlement(r)
    assert settlement is not None
    return settlement


def _superposed(problem: PlanProblem) -> Solution:
    """Add up the ground's Green's function, which peaks under the forces."""
    loads = problem.loads
    requested = stations.requested(problem)
    points = stations.joined(loads, [requested, Footprints.of(loads).centre])
    w = np.zeros(())  # (case…, point)
    for load in loads:
        r = np.abs(Footprints.of([load]).offset(points))
        w = w + load.force[..., None] * np.where(r > 0, _green(problem, r), 0)
    # Forces at one point are added first, since they may cancel where each alone is infinite.
    net_force = force_under(loads, points)
    w = w + np.where(net_force == 0, 0, net_force * _green(problem, np.zeros(1)))

    least = sampled_extremum(w, points, -1)
    greatest = sampled_extremum(w, points, 1)
    extremes = stations.extremes(problem, least, greatest)
    shape = (*w.shape[:-1], *map(len, problem.at.values()))
    at_stations = w[..., : len(requested)].reshape(shape)
    return Solution({"w": at_stations}, first_failure(), np.zeros(()), {"w": extremes})

"""The Rayleigh quotient ∫|∇w|² / ∫w² over the whole plane, which sets a Vlasov ground's γ.

By Parseval's theorem each integral is the work of the loads on a field whose kernel is the
square of the settlement's. The work of a pressure is a flux through its outline: that of minus
the gradient of the field with a further λ⁻².
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from soilsweep.models.spectral import stations
from soilsweep.models.spectral.footprints import Footprints
from soilsweep.models.spectral.influence import Influence, Term
from soilsweep.models.spectral.kernel import Kernel, wavenumbers_of
from soilsweep.models.spectral.loads import PlanLoad, PlanProblem, gross_force
from soilsweep.models.spectral.model import model_of
from soilsweep.models.spectral.outline_samples import outline_segments
from soilsweep.models.spectral.plane_samples import Resolution
from soilsweep.models.spectral.radial_tables import RadialTables
from soilsweep.models.spectral.stations import Points
from soilsweep.models.spectral.wavenumber_grid import finest_length, grid_for
from soilsweep.numerics.cases import Selector, net_of, within
from soilsweep.numerics.outlines import gauss_legendre
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array

_POWERS = {"w": 0, "gradient": 2}
_VALUES = {name: Term("squared", power) for name, power in _POWERS.items()}
_SLOPES = {
    f"{name} {axis}": Term("squared", power - 2, axis)
    for name, power in _POWERS.items()
    for axis in ("x", "y")
}
_SAMPLES_AT_ONCE = 1_000_000
_GAUSS_POINTS = 6  # on each segment of an outline


class _FluxRule(NamedTuple):
    """Points on the outlines. Summed over one load's, the flux gives the mean over its area."""

    load: Index
    points: Points
    inward: Points  # the inward normal, times the point's length of outline over the area


def rayleigh_quotient(problem: PlanProblem) -> Array:
    """Return the quotient for each case, in 1/m²; zero where the loads cancel."""
    quotient = np.empty(problem.shape)
    for region in stations.by_geometry(problem, 1000 if "r" in problem.at else 1):
        quotient[region] = _for_one_geometry(problem.map(within(region)))
    return quotient


def _for_one_geometry(problem: PlanProblem) -> Array:
    quotient = np.empty(problem.shape)
    integrals = _WorkIntegrals(problem)
    grid = integrals.grid
    limit = _SAMPLES_AT_ONCE // (len(grid) + len(integrals.rule.load))
    for region in stations.with_all_geometries(problem, limit):
        cut = within(region)
        tile = problem.map(cut)
        settlement = model_of(tile).settlement_transform(tile, wavenumbers_of(grid))
        kernel = Kernel(grid, settlement**2)
        kernel.add_lower_tail(2)
        work = integrals.work({"squared": kernel}, tile.loads, cut)
        # No loads can do more work than all of them at one point.
        under_force = grid.step / (2 * np.pi) * (kernel.on_grid @ grid.wavenumbers**2)
        unloaded = net_of(work["w"], gross_force(tile.loads) ** 2 * under_force) == 0
        quotient[region] = np.where(unloaded, 0, work["gradient"] / work["w"])
    return quotient


class _WorkIntegrals:
    """The work of a problem's loads, for any of its cases."""

    def __init__(self, problem: PlanProblem) -> None:
        loads = problem.loads
        length = model_of(problem).length(problem)
        footprints = Footprints.of(loads)
        radial = "r" in problem.at
        self.grid = grid_for(problem, length, footprints.centre, level=1)
        self.finest = finest_length(problem, length) / 8
        self.rule = _on_axis(footprints) if radial else _around(footprints, self.finest)
        self.forces = np.flatnonzero([not load.sizes for load in loads])
        self.at_forces = self.on_axis = None
        if len(self.forces):
            points = footprints.centre[..., self.forces]
            self.at_forces = Influence(self.grid, loads, points, _VALUES)
        if radial and len(self.rule.load):
            self.on_axis = Influence(self.grid, loads, self.rule.points, _SLOPES)

    def work(
        self, kernels: Mapping[str, Kernel], loads: Sequence[PlanLoad], cut: Selector
    ) -> dict[str, Array]:
        """Return both integrals for the cases that `cut` picks, which have these `loads`."""
        force = np.stack(np.broadcast_arrays(*(load.force for load in loads)), axis=-1)
        work = dict.fromkeys(_POWERS, np.zeros(()))
        rule = self.rule
        if self.at_forces is not None:
            for name, values in self.at_forces.values(kernels, cut).items():
                work[name] = _work(force[..., self.forces], values)
        if not len(rule.load):
            return work
        if self.on_axis is not None:
            slopes = self.on_axis.values(kernels, cut)
        else:
            tables = RadialTables(kernels, loads, _SLOPES, nearest=1e-8 * self.finest)
            slopes = tables.values(rule.points)
        for name in _POWERS:
            flux = rule.inward.real * slopes[f"{name} x"] + rule.inward.imag * slopes[f"{name} y"]
            work[name] = work[name] + _work(force[..., rule.load], flux)
        return work


def _work(force: Array, displacement: Array) -> Array:
    """Sum over the last axis. A force of zero does no work, even on an infinite displacement."""
    return np.asarray(np.where(force == 0, 0, force * displacement).sum(axis=-1))


def _on_axis(footprints: Footprints) -> _FluxRule:
    """Around concentric circles, one point of each will do."""
    is_circle = (footprints.radius > 0).reshape(-1, footprints.shape[-1])  # (geometry, load)
    load = np.flatnonzero(is_circle[0])
    radius = footprints.radius[..., load]
    return _FluxRule(load, radius + 0j, -2 / radius + 0j)


def _around(footprints: Footprints, finest: float) -> _FluxRule:
    """Return a Gauss–Legendre rule on each segment of every outline."""
    footprints = footprints.map(np.ravel)
    load, start, length = outline_segments(Resolution(footprints, finest))
    fractions, weights = gauss_legendre(_GAUSS_POINTS)
    arc = (start[:, None] + length[:, None] * fractions).ravel()
    load = np.repeat(load, _GAUSS_POINTS)
    own = footprints[load]
    inward = -own.normal(arc) * np.outer(length, weights).ravel() / own.area
    return _FluxRule(load, own.point_at(arc), inward)

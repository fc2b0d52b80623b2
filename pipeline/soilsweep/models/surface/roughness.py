"""∫|∇w|² / ∫w² over the whole plane, which a Vlasov ground adapts to.

By Parseval's theorem each integral is the work of the loads on a field whose kernel is the
square of the settlement's. The work of a pressure is a flux through its outline: that of minus
the gradient of the field with a further λ⁻².
"""

from typing import NamedTuple

import numpy as np

from soilsweep.models.base import Problem
from soilsweep.models.surface import stations
from soilsweep.models.surface.footprints import Footprints
from soilsweep.models.surface.influence import Influence, Term
from soilsweep.models.surface.loads import gross_force
from soilsweep.models.surface.model import model_of
from soilsweep.models.surface.plane_samples import Resolution, outline_segments
from soilsweep.models.surface.radial_tables import RadialTables
from soilsweep.models.surface.solver import finest_length, grid_for
from soilsweep.models.surface.spectrum import Kernel, wavenumbers_of
from soilsweep.models.surface.stations import Points
from soilsweep.numerics.cases import net_of, within
from soilsweep.numerics.outlines import gauss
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


def roughness(problem: Problem) -> Array:
    found = np.empty(problem.shape)
    for region in stations.by_geometry(problem, 1000 if "r" in problem.at else 1):
        found[region] = _for_one_geometry(problem.map(within(region)))
    return found


def _for_one_geometry(problem: Problem) -> Array:
    loads, found = problem.loads, np.empty(problem.shape)
    footprints, length = Footprints.of(loads), model_of(problem).length(problem)
    grid = grid_for(problem, length, footprints.centre, level=1)
    forces = np.flatnonzero([not load.sizes for load in loads])
    at_forces = (
        Influence(grid, loads, footprints.centre[..., forces], _VALUES) if len(forces) else None
    )
    finest = finest_length(problem, length) / 8
    rule = _on_axis(footprints) if "r" in problem.at else _around(footprints, finest)
    on_axis = (
        Influence(grid, loads, rule.points, _SLOPES)
        if "r" in problem.at and len(rule.load)
        else None
    )
    for region in stations.sharing_geometry(
        problem, _SAMPLES_AT_ONCE // (len(grid) + len(rule.load))
    ):
        cut = within(region)
        tile = problem.map(cut)
        kernel = Kernel(grid, model_of(tile).settlement_transform(tile, wavenumbers_of(grid)) ** 2)
        kernel.extend_to_long_waves(2)
        kernels = {"squared": kernel}
        force = np.stack(np.broadcast_arrays(*(load.force for load in tile.loads)), axis=-1)
        work = dict.fromkeys(_POWERS, np.zeros(()))
        if at_forces is not None:
            for name, values in at_forces.values(kernels, cut).items():
                work[name] = work[name] + _work(force[..., forces], values)
        if len(rule.load):
            if on_axis is not None:
                slopes = on_axis.values(kernels, cut)
            else:
                slopes = RadialTables(kernels, tile.loads, _SLOPES, 1e-8 * finest).values(
                    rule.points
                )
            for name in _POWERS:
                flux = (
                    rule.inward.real * slopes[f"{name} x"] + rule.inward.imag * slopes[f"{name} y"]
                )
                work[name] = work[name] + _work(force[..., rule.load], flux)
        # No loads can do more work than all of them at one point.
        under_force = grid.step / (2 * np.pi) * (kernel.on_grid @ grid.wavenumbers**2)
        unloaded = net_of(work["w"], gross_force(tile.loads) ** 2 * under_force) == 0
        found[region] = np.where(unloaded, 0, work["gradient"] / work["w"])
    return found


def _work(force: Array, displacement: Array) -> Array:
    return np.asarray(np.where(force == 0, 0, force * displacement).sum(axis=-1))


def _on_axis(footprints: Footprints) -> _FluxRule:
    """Around concentric circles, one point of each will do."""
    load = np.flatnonzero((footprints.radius > 0).reshape(-1, footprints.shape[-1])[0])
    radius = footprints.radius[..., load]
    return _FluxRule(load, radius + 0j, -2 / radius + 0j)


def _around(footprints: Footprints, finest: float) -> _FluxRule:
    footprints = footprints.map(np.ravel)
    load, start, length = outline_segments(Resolution(footprints, finest))
    fractions, weights = gauss(_GAUSS_POINTS)
    arc = (start[:, None] + length[:, None] * fractions).ravel()
    load = np.repeat(load, _GAUSS_POINTS)
    own = footprints[load]
    inward = -own.normal(arc) * np.outer(length, weights).ravel() / own.area
    return _FluxRule(load, own.on_outline(arc), inward)

"""Where the true fields are infinite, though no polynomial is: edges, points, steps and kinks."""

from typing import TYPE_CHECKING

import numpy as np

from soilsweep.models.beam.solution import PRESSURE, SHEAR_FORCE
from soilsweep.numerics.peaks import pick
from soilsweep.numerics.piecewise import Range
from soilsweep.numerics.rows import total
from soilsweep.parameters import Array, Mask

if TYPE_CHECKING:
    from soilsweep.models.beam.continuum.elements import GalerkinSolution


def at_stations(solution: "GalerkinSolution", x: Array, fields: list[Array]) -> list[Array]:
    """Return w … w‴ and r at the stations `x`, with the true values at singular places."""
    layout, rough_x = solution.layout, solution.problem.roughness.x
    places = np.hstack([layout.bearing_edges, layout.x, layout.support_x])
    for field, positions, values in (
        (PRESSURE, places, pressure(solution, places)),
        (PRESSURE, rough_x, _pressure_at_roughness(solution)),
        (SHEAR_FORCE, rough_x, _third_derivative_at_steps(solution)),
    ):
        for column in np.flatnonzero(~np.isnan(values).all(axis=0)):
            position, value = positions[:, column, None], values[:, column, None]
            here = (np.abs(x - position) <= layout.position_tolerance) & ~np.isnan(value)
            fields[field] = np.where(here, value, fields[field])
    return fields


def in_ranges(solution: "GalerkinSolution", ranges: Range) -> Range:
    """Return the ranges with the infinities that no moving mean stands for."""
    starts = solution.pieces.edges[:, :-1]
    x = np.where(solution.pieces.is_point & ~_at_edge(solution, starts), starts, np.nan)
    x = x[:, ~np.isnan(x).all(axis=0)]
    ranges = ranges.including(PRESSURE, pressure(solution, x), x)

    is_step = solution.problem.unbounded_steps.any(axis=0)
    x = solution.problem.roughness.x[:, is_step]
    infinities = _third_derivative_at_steps(solution)[:, is_step]
    # The ground pushes on one side of a step, and pulls on the other.
    ranges = ranges.including(PRESSURE, np.abs(infinities), x)
    ranges = ranges.including(PRESSURE, -np.abs(infinities), x)
    return ranges.including(SHEAR_FORCE, infinities, x)


def pressure(solution: "GalerkinSolution", x: Array) -> Array:
    """Return ±inf at each `x` that is a singular edge or has a concentrated reaction; else NaN."""
    concentrated = _point_reaction(solution, x)
    singular_edge = _at_edge(solution, x) & solution.problem.compliance.singular_at_edges
    beside_edge = np.where(singular_edge, _adjacent_reaction(solution, x), 0)
    return np.asarray(np.where(concentrated != 0, concentrated, beside_edge) * np.inf)


def _pressure_at_roughness(solution: "GalerkinSolution") -> Array:
    """Return r at each step and kink where it is singular; else NaN."""
    problem, rough = solution.problem, solution.problem.roughness
    is_step, ground = rough.step != 0, problem.compliance
    if problem.tension:
        value = np.where(is_step, -rough.step, rough.kink) * np.inf
    else:
        # The beam bears on a ridge, or on a step's upper side. It bridges a hollow, however slight.
        upper_side = rough.x - 3 * solution.layout.position_tolerance * np.sign(rough.step)
        bears = solution.touches(np.where(is_step, upper_side, rough.x))
        value = np.where(bears & (is_step | (rough.kink > 0)), np.inf, 0)
    singular = np.where(is_step, ground.singular_at_edges, ground.singular_at_kinks)
    return np.where(singular, value, np.nan)


def _third_derivative_at_steps(solution: "GalerkinSolution") -> Array:
    """Return w‴ = −Q / EI at each step and kink where it is infinite; else NaN."""
    problem = solution.problem
    return np.where(problem.unbounded_steps, -problem.roughness.step * np.inf, np.nan)


def _at_edge(solution: "GalerkinSolution", x: Array) -> Mask:
    layout = solution.layout
    distance = np.abs(x[..., None] - layout.bearing_edges[:, None])
    return np.asarray((distance <= layout.position_tolerance[..., None]).any(axis=2))


def _point_reaction(solution: "GalerkinSolution", x: Array) -> Array:
    """Return the force of a point element at each `x`, or failing that its couple; else 0."""
    mesh, layout, length = solution.pieces, solution.layout, solution.problem.length_scale
    distance = np.abs(x[..., None] - mesh.edges[:, None, :-1])  # (case, x, element)
    here = mesh.is_point[:, None] & (distance <= layout.position_tolerance[..., None])
    force, couple = np.moveaxis(here @ solution.reaction[..., :2], 2, 0)
    negligible = 1e-4 * (layout.force_scale(length) + solution.problem.movement_force(mesh.edges))
    couple = np.where(np.abs(couple) > negligible * length, couple, 0)
    return np.where(np.abs(force) > negligible, force, couple)


def _adjacent_reaction(solution: "GalerkinSolution", x: Array) -> Array:
    """Return the sum of the reactions at the nodes on the ground just left and right of `x`."""
    mesh, layout, problem = solution.pieces, solution.layout, solution.problem
    tolerance = layout.position_tolerance
    right = pick(solution.reaction[..., 0], mesh.beside(x, tolerance))
    left = pick(solution.reaction[..., -1], mesh.beside(x, tolerance, left=True))
    right = np.where(layout.on_ground(x + 3 * tolerance), right, 0)
    left = np.where(layout.on_ground(x - 3 * tolerance), left, 0)
    # A load on a pin, or ground that moves as a whole, leaves only rounding.
    force = total(np.abs(solution.support_forces)) + problem.movement_force(mesh.edges)
    return np.where(np.abs(right + left) > 1e-7 * force / problem.length_scale, right + left, 0)

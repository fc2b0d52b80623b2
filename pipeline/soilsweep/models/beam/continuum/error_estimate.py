"""A posteriori error estimates: the change with the polynomial degree and with the ground's fit."""

from dataclasses import replace

import numpy as np

from soilsweep.models.beam.continuum.elements import GalerkinSolution
from soilsweep.models.beam.continuum.fixed_mesh import solve_on_mesh
from soilsweep.models.beam.continuum.problem import ContactProblem
from soilsweep.models.beam.solution import STATE_ROWS, relative_error
from soilsweep.parameters import Array

# Of w, slope, M and Q. At a singular edge the coarse Q is far worse than the fine one.
_STATE_WEIGHTS = np.array([[1], [0.1], [1], [0.01]])
_PRESSURE_WEIGHT = 0.01
_LEAP = 0.003  # in length scales; this close to where Q leaps, its change does not count
_NOTABLE_MISFIT = 1e-5  # one whose effect is worth measuring


def discretization_error(coarse: GalerkinSolution, fine: GalerkinSolution) -> Array:
    """Return the weighted relative difference of two solutions; inf if the contact failed."""
    change = np.maximum(_change_of_state(coarse, fine), _change_of_pressure(coarse, fine))
    return np.asarray(change + fine.error)


def compliance_error(solution: GalerkinSolution) -> Array:
    """Return the error that comes from fitting the ground's compliance.

    A kink in the ground's kernel makes the compliance oscillate. The fit misses that, but a beam
    averages most of it away: what is left shows against a smoother fit.
    """
    compliance = solution.problem.compliance
    error = compliance.misfit[:, 0].copy()
    notable = error > _NOTABLE_MISFIT
    if notable.any():
        original = solution.take(notable)
        problem = replace(original.problem, compliance=original.problem.compliance.smoothed())
        smoothed = solve_on_mesh(problem, original.pieces, original.node_count, guess=original)
        error[notable] = _change_of_state(smoothed, original) + error[notable] / 100
    loaded_at_infinity = solution.layout.load_at_infinity.any(axis=1)
    return np.asarray(error + np.where(loaded_at_infinity, compliance.at_zero_error[:, 0], 0))


def _change_of_state(other: GalerkinSolution, reference: GalerkinSolution) -> Array:
    """Return the largest relative difference in w … w‴, in which w and M count fully."""
    mesh = reference.pieces
    x = reference.samples(mesh.flat_indices)[:-1]  # (sample, case, element), without right ends
    x = x.transpose(1, 0, 2).reshape(len(mesh.edges), -1)
    x = np.hstack([x, mesh.edges[:, -1:]])
    state = reference.at(x, STATE_ROWS)
    difference = state - other.at(x, STATE_ROWS)
    problem = reference.problem
    if not problem.tension:  # a beam that rises for ever must not dwarf the error under its loads
        first, last = problem.near_field
        far = (x < first) | (x > last)
        state[0, far] = difference[0, far] = 0
    for place in _where_shear_leaps(problem).T[..., None]:
        near = np.abs(x - place) < _LEAP * problem.length_scale
        state[3, near] = difference[3, near] = 0
    change = relative_error(difference, state, reference.layout, problem.bending_length)
    return np.asarray((change[..., 0] * _STATE_WEIGHTS).max(axis=0))


def _where_shear_leaps(problem: ContactProblem) -> Array:
    """Return the places about which no polynomial follows Q, padded with NaN.

    It is infinite at a bonded step. With lift-off, a beam on supports may bear on a mere edge.
    """
    layout, steps = problem.layout, problem.roughness.step_x
    if problem.tension:
        return np.where(problem.compliance.singular_at_kinks, steps, np.nan)
    return np.hstack([steps, layout.bearing_edges]) if layout.support_x.size else steps


def _change_of_pressure(coarse: GalerkinSolution, fine: GalerkinSolution) -> Array:
    """Return the weighted relative difference in the bounds of the mean pressure."""
    layout, length = fine.layout, fine.problem.length_scale
    window = fine.window(fine.problem.tension)
    coarse_range, fine_range = coarse.mean_range(window), fine.mean_range(window)
    coarse_bounds = np.vstack([coarse_range.least, coarse_range.greatest])
    fine_bounds = np.vstack([fine_range.least, fine_range.greatest])
    force = layout.force_scale(length) + 1e-3 * fine.problem.movement_force(fine.pieces.edges)
    natural = force / length / layout.EI
    scale = np.maximum(np.abs(fine_bounds).max(axis=0), 1e-3 * natural[:, 0])
    change = np.abs(fine_bounds - coarse_bounds).max(axis=0)
    exact = (change == 0) | fine.problem.unbounded_steps.any(axis=1)  # then the bounds are ±inf
    return np.where(exact, 0, _PRESSURE_WEIGHT * change / scale)

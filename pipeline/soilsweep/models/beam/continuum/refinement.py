"""Adaptive mesh refinement, until w and M meet the tolerance and the contact's ends are located."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from soilsweep.models.beam.continuum.elements import GalerkinSolution
from soilsweep.models.beam.continuum.error_estimate import compliance_error, discretization_error
from soilsweep.models.beam.continuum.fixed_mesh import solve_on_mesh
from soilsweep.models.beam.continuum.galerkin import supported_nodes
from soilsweep.models.beam.continuum.mesh import RefinementPoints, edge_refinement, graded_mesh
from soilsweep.models.beam.continuum.movement_mesh import movement_refinement
from soilsweep.models.beam.continuum.problem import ContactProblem
from soilsweep.models.beam.stability import held_by_supports
from soilsweep.numerics.peaks import pick
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array, Mask

TOLERANCE = 1e-4
_LEVELS = 3
_COARSE, _FINE = 6, 8  # nodes in an element
# The element at an edge of the ground, as a fraction of the length that matters there.
_EDGE_IN_CONTACT, _EDGE_LIFTED = 3e-4, 0.05
_SEPARATION_TOLERANCE = 3e-4  # the error bound on an end of the contact, likewise
_CONTACT_TOLERANCE = 6e-3  # of the length in contact; the true error is a third of the bound
_REMESHINGS = 8
_MOST_GRADED, _MOST_DIVIDING = 16, 120  # separation points on one beam


def solve_to_tolerance(problem: ContactProblem) -> Iterator[tuple[Index, GalerkinSolution]]:
    """Yield the beams in groups as they reach the tolerance, each with its rows of `problem`."""
    cases = np.arange(len(problem.layout.EI))
    guess = None
    for level in range(_LEVELS):
        if problem.tension:
            coarse, fine = _solve_bonded(problem, level)
        else:
            coarse, fine = _solve_tensionless(problem, level, guess)
        error = discretization_error(coarse, fine)
        # Half the tolerance leaves room for the errors of the ground. No mesh would mend a NaN.
        done = ~(error > TOLERANCE / 2)
        if level == _LEVELS - 1:
            done[:] = True
        if not problem.tension:
            # Contact with such ground is at separate points, which no finer mesh resolves.
            done |= problem.compliance.rigid_to_short_waves[:, 0]
        if done.any():
            total_error = error[done] + compliance_error(coarse.take(done))
            total_error[_free_to_turn(fine)[done]] = np.inf
            yield cases[done], replace(fine.take(done), error=total_error)
        if done.all():
            return
        cases, problem, guess = cases[~done], problem.take(~done), fine.take(~done)


def _free_to_turn(solution: GalerkinSolution) -> Mask:
    """Return whether the loads balance about one support, above the ground, at any tilt."""
    layout, problem = solution.layout, solution.problem
    if problem.tension or not layout.support_x.size:
        return np.zeros(len(layout.EI), dtype=bool)
    on_ground = np.abs(solution.line_reaction.forces).sum(axis=1) * layout.EI[:, 0]
    idle = on_ground < 1e-8 * layout.force_scale(problem.length_scale)[:, 0]
    supported = supported_nodes(problem, solution.pieces, solution.node_count)
    has_room = (supported & ~solution.in_contact).any(axis=(1, 2))
    return np.asarray(idle & has_room & ~held_by_supports(layout))


def _solve_bonded(problem: ContactProblem, level: int) -> tuple[GalerkinSolution, GalerkinSolution]:
    """Return a coarse and a fine solution on one mesh."""
    fraction = _EDGE_IN_CONTACT / 20**level
    movements = movement_refinement(problem, fraction, level)
    mesh = graded_mesh(problem, [edge_refinement(problem, fraction), *movements], level)
    return solve_on_mesh(problem, mesh, _COARSE), solve_on_mesh(problem, mesh, _FINE)


def _solve_tensionless(
    problem: ContactProblem, level: int, guess: GalerkinSolution | None
) -> tuple[GalerkinSolution, GalerkinSolution]:
    """Return the same, after grading each mesh toward the separation points of the last."""
    movements = movement_refinement(problem, _EDGE_IN_CONTACT / 20**level, level)
    mesh = graded_mesh(problem, [edge_refinement(problem, _EDGE_LIFTED), *movements], level)
    coarse = solve_on_mesh(problem, mesh, _COARSE, guess)
    fraction = np.where(_edges_in_contact(coarse), _EDGE_IN_CONTACT / 20**level, _EDGE_LIFTED)
    edges = edge_refinement(problem, fraction)
    tolerance = 3 * _SEPARATION_TOLERANCE / 3**level * problem.length_scale
    tolerance = np.maximum(tolerance, problem.compliance.cutoff_wavelength)

    points = _separation_points(coarse)
    located = np.zeros(len(tolerance), dtype=bool)
    for _ in range(_REMESHINGS):
        mesh = graded_mesh(problem, [edges, _affordable(points), *movements], level)
        coarse = solve_on_mesh(problem, mesh, _COARSE, guess=coarse)
        new_points = _separation_points(coarse)
        allowed = np.maximum(tolerance, _shared_tolerance(coarse, new_points) / 3**level)
        located |= ~(new_points.size > allowed).any(axis=1)
        located |= _count(new_points)[:, 0] > _MOST_GRADED
        if located.all():
            break
        # A finished case keeps its mesh, so that none depends on its neighbours.
        points = _select(located, points, new_points)
    return coarse, solve_on_mesh(problem, mesh, _FINE, guess=coarse)


def _shared_tolerance(solution: GalerkinSolution, points: RefinementPoints) -> Array:
    """Return the bound on each of many separation points, whose errors add up at random; else 0."""
    count = _count(points)
    contact = np.minimum(solution.contact_length()[:, None], 5 * solution.problem.length_scale)
    return np.where(count > 2, _CONTACT_TOLERANCE * contact / np.sqrt(count), 0)


def _affordable(points: RefinementPoints) -> RefinementPoints:
    """Return the points for the next mesh. A beam may rest on every ridge of a rough survey.

    Many points only divide their elements, with no grading. Still more find the mesh fine already.
    """
    size = np.where(_count(points) > _MOST_GRADED, np.inf, points.size)
    x = np.where(_count(points) > _MOST_DIVIDING, np.nan, points.x)
    return RefinementPoints(x=x, size=size)


def _count(points: RefinementPoints) -> Index:
    return np.asarray(np.isfinite(points.x).sum(axis=1, keepdims=True))


def _edges_in_contact(solution: GalerkinSolution) -> Mask:
    """Return whether there is a reaction beside each of the layout's `bearing_edges`."""
    edges, offset = solution.layout.bearing_edges, 3 * solution.layout.position_tolerance
    on_right = solution.reaction_at(edges + offset) != 0
    on_left = solution.reaction_at(edges - offset, left=True) != 0
    return np.asarray(on_right | on_left)


def _separation_points(solution: GalerkinSolution) -> RefinementPoints:
    """Return where contact starts or stops on the ground. Each size is the point's error bound."""
    edges = solution.cell_edges
    widths = np.diff(edges)  # (case, cell)
    on_ground = solution.layout.on_ground(edges[:, :-1] + widths / 2) & (widths > 0)
    in_contact = solution.in_contact.reshape(widths.shape)
    # Point elements and padding have no width: each copies the last cell that has one.
    source = np.maximum.accumulate(np.where(widths > 0, np.arange(widths.shape[1]), 0), axis=1)
    on_ground = pick(on_ground, source)
    in_contact = pick(in_contact, source)
    widths = pick(widths, source)

    separates = (in_contact[:, 1:] != in_contact[:, :-1]) & on_ground[:, 1:] & on_ground[:, :-1]
    x = np.where(separates, edges[:, 1:-1], np.nan)
    error_bound = np.where(separates, np.maximum(widths[:, 1:], widths[:, :-1]), np.nan)
    count = separates.sum(axis=1).max()
    columns = np.argsort(~separates, axis=1, kind="stable")[:, :count]
    return RefinementPoints(
        x=np.take_along_axis(x, columns, axis=1),
        size=np.take_along_axis(error_bound, columns, axis=1),
    )


def _select(keep: Mask, old: RefinementPoints, new: RefinementPoints) -> RefinementPoints:
    """Return `old` for the cases to `keep`, and `new` for the others."""
    count = max(old.x.shape[1], new.x.shape[1])

    def padded(array: Array) -> Array:
        return np.pad(array, ((0, 0), (0, count - array.shape[1])), constant_values=np.nan)

    return RefinementPoints(
        x=np.where(keep[:, None], padded(old.x), padded(new.x)),
        size=np.where(keep[:, None], padded(old.size), padded(new.size)),
    )

"""The solve on one mesh: a linear system if bonded, a complementarity problem if tensionless."""

import numpy as np

from soilsweep.models.beam.continuum import galerkin
from soilsweep.models.beam.continuum.elements import GalerkinSolution
from soilsweep.models.beam.continuum.mesh import Mesh
from soilsweep.models.beam.continuum.problem import ContactProblem
from soilsweep.numerics.peaks import pick
from soilsweep.numerics.rows import count_below
from soilsweep.parameters import Array, Mask

_ENTRIES = 1_000_000  # in the matrices that are solved together


def solve_on_mesh(
    problem: ContactProblem, mesh: Mesh, count: int, guess: GalerkinSolution | None = None
) -> GalerkinSolution:
    """Solve with `count` nodes in each element. The active set starts from that of `guess`."""
    cases, elements = mesh.q.shape
    states = 4 * elements  # the unknowns that come before the nodes'
    in_contact = galerkin.supported_nodes(problem, mesh, count).reshape(cases, -1)
    if guess is not None:
        cell = count_below(guess.cell_edges[:, 1:-1], mesh.nodes(count).reshape(cases, -1))
        in_contact &= pick(guess.in_contact.reshape(cases, -1), cell)
    inactive = np.pad(~in_contact, ((0, 0), (states, 0)))

    z = np.empty(inactive.shape)
    converged = np.ones(cases, dtype=bool)
    step = max(1, _ENTRIES // (elements * (4 + count)) ** 2)
    for first in range(0, cases, step):
        rows = slice(first, first + step)
        z[rows], inactive[rows], converged[rows] = _solve_batch(
            problem.take(rows), mesh.take(rows), count, inactive[rows]
        )
    return GalerkinSolution(
        layout=problem.layout,
        pieces=mesh,
        error=np.where(converged, 0, np.inf),
        problem=problem,
        states=z[:, :states].reshape(cases, elements, 4),
        net_reaction=z[:, states:].reshape(cases, elements, count),
        in_contact=~inactive[:, states:].reshape(cases, elements, count),
    )


def _solve_batch(
    problem: ContactProblem, mesh: Mesh, count: int, guess: Mask
) -> tuple[Array, Mask, Mask]:
    """Return the unknowns, the inactive rows and what converged, from a `guess` of those rows."""
    system = galerkin.equations(problem, mesh, count)
    if problem.tension:
        return system.solve_with_inactive(guess), guess, np.ones(len(guess), dtype=bool)
    z, inactive, converged = system.block_pivoting(guess, iterations=12)
    failed = np.flatnonzero(~converged)
    if len(failed):
        system = system.take(failed)
        reaction, gap = _typical_sizes(problem, mesh, count)
        restart = system.inactive_by_interior_point(guess[failed], reaction[failed], gap[failed])
        z[failed], inactive[failed], converged[failed] = system.block_pivoting(restart, 8)
    return z, inactive, converged


def _typical_sizes(problem: ContactProblem, mesh: Mesh, count: int) -> tuple[Array, Array]:
    """Return the order of size of the reaction and of the gap in each row; 1 in the states'."""
    layout, length = problem.layout, problem.length_scale
    cases, elements = mesh.q.shape
    force = layout.force_scale(length)
    x = mesh.nodes(count).reshape(cases, -1)
    distance = 1 + layout.distance_from_breakpoints(x) / length
    load = np.abs(mesh.nodal_loads(count)).reshape(cases, -1)
    is_point = np.repeat(mesh.is_point, count, axis=1)
    reaction = np.where(is_point, force, force / length / distance**2 + load)
    gap = force * problem.bending_length**4 / (layout.EI * length) * distance
    states = ((0, 0), (4 * elements, 0))
    return np.pad(reaction, states, constant_values=1), np.pad(gap, states, constant_values=1)

"""The solve on one mesh: a linear system if bonded, a complementarity problem if tensionless.

Cases that differ only in their loads and movements share a matrix and, if bonded, its factors.
"""

import numpy as np

from soilsweep.models.beam.continuum import galerkin
from soilsweep.models.beam.continuum.elements import GalerkinSolution
from soilsweep.models.beam.continuum.mesh import Mesh
from soilsweep.models.beam.continuum.problem import ContactProblem
from soilsweep.numerics.cases import batches
from soilsweep.numerics.complementarity import Complementarity, solve_active_rows
from soilsweep.numerics.rows import Index, distinct_rows, interleaved
from soilsweep.parameters import Array, Mask

_ENTRIES = 1_000_000  # in the matrices that are solved together
_ROUNDING = 1e-10  # of a typical reaction or gap


def solve_on_mesh(
    problem: ContactProblem, mesh: Mesh, count: int, guess: GalerkinSolution | None = None
) -> GalerkinSolution:
    """Solve with `count` nodes in each element. The active set starts from that of `guess`."""
    cases, elements = mesh.q.shape
    states, nodes, supports = galerkin.blocks(mesh, count)
    in_contact = galerkin.supported_nodes(problem, mesh, count).reshape(cases, -1)
    if guess is not None and not problem.tension:
        in_contact &= guess.touches(mesh.nodes(count).reshape(cases, -1))
    clamped = problem.layout.clamped
    holds = interleaved(np.ones_like(clamped), clamped)  # each support's force and couple
    inactive = np.pad(~np.hstack([in_contact, holds]), ((0, 0), (nodes.start, 0)))

    z = np.empty(inactive.shape)
    converged = np.ones(cases, dtype=bool)
    first, kind = _kinds(problem, mesh, inactive)
    for kinds in batches(len(first), _ENTRIES // inactive.shape[1] ** 2):
        matrices = galerkin.Matrices.of(problem.take(first[kinds]), mesh.take(first[kinds]), count)
        rows = np.flatnonzero((kind >= kinds.start) & (kind < kinds.stop))
        z[rows], inactive[rows], converged[rows] = _solve_batch(
            problem.take(rows), mesh.take(rows), matrices, kind[rows] - kinds.start, inactive[rows]
        )
    return GalerkinSolution(
        layout=problem.layout,
        pieces=mesh,
        error=np.where(converged, 0, np.inf),
        problem=problem,
        states=z[:, states].reshape(cases, elements, 4),
        net_reaction=z[:, nodes].reshape(cases, elements, count),
        in_contact=~inactive[:, nodes].reshape(cases, elements, count),
        support_forces=z[:, supports][:, ::2],
    )


def _kinds(problem: ContactProblem, mesh: Mesh, inactive: Mask) -> tuple[Index, Index]:
    """Return the first case with each different matrix, and which of those each case has."""
    if not problem.tension:
        return np.arange(len(inactive)), np.arange(len(inactive))
    layout, ground = problem.layout, problem.compliance
    beam = layout.EI, layout.support_x, layout.support_flexibility
    return distinct_rows(*beam, ground.amplitudes, mesh.edges, mesh.is_point, inactive)


def _solve_batch(
    problem: ContactProblem, mesh: Mesh, matrices: galerkin.Matrices, source: Index, guess: Mask
) -> tuple[Array, Mask, Mask]:
    """Return the unknowns, the inactive rows and what converged, from a `guess` of those rows."""
    cases, count = len(guess), matrices.moments.from_left.shape[-1]
    nodes = galerkin.blocks(mesh, count)[1]
    right = matrices.right_sides(problem, mesh, source)
    load = np.zeros_like(right)
    load[:, nodes] = mesh.nodal_loads(count).reshape(cases, -1)
    if problem.tension:
        z = np.empty_like(right)
        for kind, matrix in enumerate(matrices.matrix):
            rows = np.flatnonzero(source == kind)
            z[rows] = solve_active_rows(matrix, right[rows], load[rows], guess[rows[0]])
        return z, guess, np.ones(cases, dtype=bool)

    constrained = np.zeros_like(guess)
    constrained[:, nodes] = galerkin.supported_nodes(problem, mesh, count).reshape(cases, -1)
    system = Complementarity(matrices.matrix, right, load, constrained)
    reaction, gap = _typical_sizes(problem, mesh, count)
    # Where a support takes the whole load, both are zero, and rounding must not decide the contact.
    slack = _ROUNDING * np.stack([reaction, gap]) * bool(problem.layout.support_x.size)
    z, inactive, converged = system.block_pivoting(guess, 12, slack)
    failed = np.flatnonzero(~converged)
    if len(failed):
        system = system.take(failed)
        restart = system.inactive_by_interior_point(guess[failed], reaction[failed], gap[failed])
        retried = system.block_pivoting(restart, 8, slack[:, failed])
        z[failed], inactive[failed], converged[failed] = retried
    return z, inactive, converged


def _typical_sizes(problem: ContactProblem, mesh: Mesh, count: int) -> tuple[Array, Array]:
    """Return the order of size of the reaction and of the gap at each node; 1 in other rows."""
    layout, length = problem.layout, problem.length_scale
    cases, elements = mesh.q.shape
    force = layout.force_scale(length)
    force = np.where(force > 0, force, problem.movement_force(mesh.edges))
    x = mesh.nodes(count).reshape(cases, -1)
    distance = 1 + layout.distance_from_breakpoints(x) / length
    load = np.abs(mesh.nodal_loads(count)).reshape(cases, -1)
    is_point = np.repeat(mesh.is_point, count, axis=1)
    reaction = np.where(is_point, force, force / length / distance**2 + load)
    gap = force * problem.bending_length**4 / (layout.EI * length) * distance
    others = ((0, 0), (4 * elements, 2 * layout.support_x.shape[1]))
    return np.pad(reaction, others, constant_values=1), np.pad(gap, others, constant_values=1)

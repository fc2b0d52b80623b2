"""Galerkin's equations for a beam on continuous ground, with transfer matrices for the beam.

In each element the reaction is a polynomial, under which the beam bends exactly. The unknowns are
the state w … w‴ at the start of every element, and then the net reaction (less the load) at the
Gauss nodes. The equations join the elements, and make the weighted mean of the gap between beam and
ground vanish about each node. In this mixed form neither short nor long elements lose digits.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from soilsweep.models.beam.continuum.flexibility import Moments, far_field_settlement, flexibility
from soilsweep.models.beam.continuum.mesh import Mesh
from soilsweep.models.beam.continuum.problem import ContactProblem
from soilsweep.numerics import legendre
from soilsweep.numerics.complementarity import Complementarity
from soilsweep.parameters import Array, Mask

_ORDER = np.arange(4)
_FACTORIALS = np.array([math.factorial(k) for k in _ORDER])


class _ReferenceElement(NamedTuple):
    """An element of unit length and stiffness, for a unit upward load at each node."""

    end_state: Array  # (order, loaded node): w … w‴ at its right end
    mean_powers: Array  # (node, k): the mean of s^k / k! about each node
    mean_deflection: Array  # (node, loaded node): the mean of w about each node


@cache
def _reference_element(count: int) -> _ReferenceElement:
    to_legendre = legendre.coefficients_from_nodes(count)
    s, weights = legendre.gauss(count + 2)
    shape_functions = (legendre.values(s, count) @ to_legendre).T  # (node, s)
    mean = shape_functions * weights / legendre.gauss(count)[1][:, None]
    at_end = np.vstack([legendre.repeated_integrals(np.ones(1), 4 - k, count) for k in range(4)])
    deflection = mean @ legendre.repeated_integrals(s, 4, count)
    return _ReferenceElement(
        end_state=-at_end @ to_legendre,
        mean_powers=mean @ (s[:, None] ** _ORDER / _FACTORIALS),
        mean_deflection=-deflection @ to_legendre,
    )


def supported_nodes(problem: ContactProblem, mesh: Mesh, count: int) -> Mask:
    """Return each (case, element, node) that may carry a reaction."""
    distributed = (mesh.lengths > 0) & problem.layout.on_ground(mesh.middles)
    point_unknowns = 2 if problem.tension else 1  # a force and, if bonded, a couple
    concentrated = mesh.is_point[..., None] & (np.arange(count) < point_unknowns)
    return distributed[..., None] | concentrated


def equations(problem: ContactProblem, mesh: Mesh, count: int) -> Complementarity:
    """Return the equations for `count` nodes in each element. A node's row is its gap."""
    cases, elements = mesh.q.shape
    size = elements * (4 + count)
    states, nodes = slice(4 * elements), slice(4 * elements, None)
    matrix, right = np.zeros((cases, size, size)), np.zeros((cases, size))
    load = mesh.nodal_loads(count).reshape(cases, -1)

    matrix[:, states], right[:, states] = _continuity(problem, mesh, count)
    by_state, by_reaction, right[:, nodes] = _compatibility(problem, mesh, count, load)
    matrix[:, nodes, states] = by_state
    matrix[:, nodes, nodes] = by_reaction

    offset, constrained = np.zeros_like(right), np.zeros(right.shape, dtype=bool)
    offset[:, nodes] = load
    if not problem.tension:
        constrained[:, nodes] = supported_nodes(problem, mesh, count).reshape(cases, -1)
    return Complementarity(matrix, right, offset, constrained)


def _continuity(problem: ContactProblem, mesh: Mesh, count: int) -> tuple[Array, Array]:
    """Return the rows that carry the state over each element, and their right side.

    At each edge, state − transfer × the state before − the effect of the reaction = the jump.
    """
    cases, elements = mesh.q.shape
    h, EI = mesh.lengths[..., None, None], problem.layout.EI
    power = np.abs(_ORDER - _ORDER[:, None])
    transfer = np.triu(h**power / _FACTORIALS[power])  # (case, element, order, order)
    end_state = _reference_element(count).end_state * h ** (4 - _ORDER[:, None])
    end_state[mesh.is_point, 3, 0] = -1  # a force makes w‴ jump
    end_state[mesh.is_point, 2, 1] = 1  # and a couple w″

    # (case, edge, order, element, unknown)
    element = np.arange(elements)
    by_state = np.zeros((cases, elements + 1, 4, elements, 4))
    by_state[:, element, :, element] = np.eye(4)
    by_state[:, element + 1, :, element] = -transfer.swapaxes(0, 1)
    by_reaction = np.zeros((cases, elements + 1, 4, elements, count))
    by_reaction[:, element + 1, :, element] = -(end_state / EI[..., None, None]).swapaxes(0, 1)
    jumps = np.zeros((cases, elements + 1, 4))
    jumps[..., 2] = -mesh.M / EI
    jumps[..., 3] = mesh.P / EI

    blocks = [block.reshape(cases, elements + 1, 4, -1) for block in (by_state, by_reaction, jumps)]
    rows = np.concatenate(blocks, axis=3)
    rows *= _row_scales(problem, mesh)[..., None]
    # Free ends have no equations for w and w′: put those first and last, and slice them off.
    rows[:, -1, :2] = rows[:, -1, 2:]
    rows = rows.reshape(cases, 4 * (elements + 1), -1)[:, 2:-2]
    return rows[..., :-1], rows[..., -1]


def _row_scales(problem: ContactProblem, mesh: Mesh) -> Array:
    """Return factors (case, edge, order) that give the rows a like size, for good pivots."""
    element_length = np.pad(mesh.lengths, ((0, 0), (0, 1)), mode="edge")
    length = np.maximum(element_length, problem.length_scale)
    # A beam much shorter than its bending length is nearly rigid: w″ and w‴ are small.
    rigidity = (problem.bending_length / problem.length_scale)[..., None] ** np.array([0, 0, 4, 4])
    return np.asarray(length[..., None] ** _ORDER * rigidity)


def _compatibility(
    problem: ContactProblem, mesh: Mesh, count: int, load: Array
) -> tuple[Array, Array, Array]:
    """Return the rows of the gap, settlement − w: by state, by net reaction, and the right side."""
    cases, elements = mesh.q.shape
    nodes, element = elements * count, np.arange(elements)
    h, EI = mesh.lengths[..., None, None], problem.layout.EI[..., None, None]
    reference, moments = _reference_element(count), Moments.of(mesh, count)

    by_reaction = flexibility(problem.compliance, mesh, moments)
    under_load = (by_reaction.reshape(cases, nodes, -1) @ load[..., None])[..., 0]
    far_field = far_field_settlement(
        problem.compliance, problem.layout.load_at_infinity, mesh, moments
    )
    right = -under_load - far_field.reshape(cases, -1)
    by_reaction[:, element, :, element] -= (reference.mean_deflection * h**4 / EI).swapaxes(0, 1)

    mean_powers = reference.mean_powers * h**_ORDER
    mean_powers[mesh.is_point] = np.eye(count, 4)  # a point element matches w and w′ themselves
    by_state = np.zeros((cases, elements, count, elements, 4))
    by_state[:, element, :, element] = -mean_powers.swapaxes(0, 1)
    return by_state.reshape(cases, nodes, -1), by_reaction.reshape(cases, nodes, -1), right

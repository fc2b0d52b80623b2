"""Galerkin's equations for a beam on continuous ground, with transfer matrices for the beam.

In each element the reaction is a polynomial, under which the beam bends exactly. The unknowns are
the state w … w‴ at the start of every element, and then the net reaction (less the load) at the
Gauss nodes. The equations join the elements, and make the weighted mean of the gap between beam and
ground vanish about each node. In this mixed form neither short nor long elements lose digits.

Last come the force and the couple of each support, whose equations hold w and w′. The loads and the
ground's movement are only on the right side.
"""

import math
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from soilsweep.models.beam.continuum.flexibility import Moments, far_field_settlement, flexibility
from soilsweep.models.beam.continuum.greenfield import mean_greenfield
from soilsweep.models.beam.continuum.mesh import Mesh
from soilsweep.models.beam.continuum.problem import ContactProblem
from soilsweep.numerics import legendre
from soilsweep.numerics.rows import Index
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


def blocks(mesh: Mesh, count: int) -> tuple[slice, slice, slice]:
    """Return where the states, the nodes and the supports are among the unknowns."""
    elements = mesh.q.shape[1]
    first_node, first_support = 4 * elements, (4 + count) * elements
    return slice(first_node), slice(first_node, first_support), slice(first_support, None)


class Matrices(NamedTuple):
    """The part of the equations that does not depend on the loads. A node's row is its gap."""

    matrix: Array  # (case, row, column)
    flexibility: Array  # (case, node, loaded node)
    moments: Moments

    @classmethod
    def of(cls, problem: ContactProblem, mesh: Mesh, count: int) -> Self:
        """Return the matrices for `count` nodes in each element."""
        cases, elements = mesh.q.shape
        states, nodes, supports = blocks(mesh, count)
        size = supports.start + 2 * problem.layout.support_x.shape[1]
        moments = Moments.of(mesh, count)
        ground = flexibility(problem.compliance, mesh, moments)

        matrix = np.zeros((cases, size, size))
        matrix[:, states, : nodes.stop] = _continuity(problem, mesh, count)
        by_state, by_reaction = _compatibility(problem, mesh, ground)
        matrix[:, nodes, states], matrix[:, nodes, nodes] = by_state, by_reaction
        if size > supports.start:
            on_beam, by_state, by_reaction = _supports(problem, mesh)
            matrix[:, states, supports] = on_beam
            matrix[:, supports, states], matrix[:, supports, supports] = by_state, by_reaction
        return cls(matrix, ground.reshape(cases, elements * count, -1), moments)

    def right_sides(self, problem: ContactProblem, mesh: Mesh, source: Index) -> Array:
        """Return (case, row) for cases that each have one of these matrices, their `source`."""
        layout, count = problem.layout, self.moments.from_left.shape[-1]
        cases, elements = mesh.q.shape
        states, nodes, _ = blocks(mesh, count)
        jumps = np.zeros((cases, elements + 1, 4))
        jumps[..., 2] = -mesh.M / layout.EI
        jumps[..., 3] = mesh.P / layout.EI

        settlement = mean_greenfield(layout, mesh, count)
        if layout.load_at_infinity.any():
            moments = Moments(*(array[source] for array in self.moments))
            far_load = layout.load_at_infinity
            settlement += far_field_settlement(problem.compliance, far_load, mesh, moments)
        load = mesh.nodal_loads(count).reshape(cases, -1)
        under_load = [self.flexibility[kind] @ q for kind, q in zip(source, load, strict=True)]

        right = np.zeros((cases, self.matrix.shape[1]))
        right[:, states] = _as_state_rows(problem, mesh, jumps[..., None])[..., 0]
        right[:, nodes] = -settlement.reshape(cases, -1) - under_load
        return right


def _continuity(problem: ContactProblem, mesh: Mesh, count: int) -> Array:
    """Return the rows that carry the state over each element.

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
    parts = [part.reshape(cases, elements + 1, 4, -1) for part in (by_state, by_reaction)]
    return _as_state_rows(problem, mesh, np.concatenate(parts, axis=3))


def _supports(problem: ContactProblem, mesh: Mesh) -> tuple[Array, Array, Array]:
    """Return the supports' columns in the states' rows; and their rows, by state and by reaction.

    A force R makes w‴ jump, and obeys R / k − w = 0. A couple makes w″ jump, and obeys w′ = 0.
    """
    layout, (cases, elements) = problem.layout, mesh.q.shape
    edge = mesh.nodes_at(layout.support_x, layout.position_tolerance)  # (case, support)
    unknowns = 2 * edge.shape[1]
    case, force = np.arange(cases)[:, None], np.arange(0, unknowns, 2)
    couple = force + 1

    on_beam = np.zeros((cases, elements + 1, 4, unknowns))
    on_beam[case, edge, 3, force] = 1 / layout.EI
    on_beam[case, edge, 2, couple] = -1 / layout.EI
    by_state = np.zeros((cases, unknowns, 4 * elements))
    by_state[case, force, 4 * edge] = by_state[case, couple, 4 * edge + 1] = -1
    by_reaction = np.zeros((cases, unknowns, unknowns))
    by_reaction[:, force, force] = layout.support_flexibility
    return _as_state_rows(problem, mesh, on_beam), by_state, by_reaction


def _as_state_rows(problem: ContactProblem, mesh: Mesh, rows: Array) -> Array:
    """Scale equations (case, edge, order, column) in place, and list them: (case, row, column)."""
    rows *= _row_scales(problem, mesh)[..., None]
    # Free ends have no equations for w and w′: put those first and last, and slice them off.
    rows[:, -1, :2] = rows[:, -1, 2:]
    return rows.reshape(len(rows), -1, rows.shape[-1])[:, 2:-2]


def _row_scales(problem: ContactProblem, mesh: Mesh) -> Array:
    """Return factors (case, edge, order) that give the rows a like size, for good pivots."""
    element_length = np.pad(mesh.lengths, ((0, 0), (0, 1)), mode="edge")
    length = np.maximum(element_length, problem.length_scale)
    # A beam much shorter than its bending length is nearly rigid: w″ and w‴ are small.
    rigidity = (problem.bending_length / problem.length_scale)[..., None] ** np.array([0, 0, 4, 4])
    return np.asarray(length[..., None] ** _ORDER * rigidity)


def _compatibility(problem: ContactProblem, mesh: Mesh, ground: Array) -> tuple[Array, Array]:
    """Return the rows of the gap, settlement − w: by state and by net reaction."""
    cases, elements, count = ground.shape[:3]
    nodes, element = elements * count, np.arange(elements)
    h, EI = mesh.lengths[..., None, None], problem.layout.EI[..., None, None]
    reference = _reference_element(count)

    by_reaction = ground.copy()
    by_reaction[:, element, :, element] -= (reference.mean_deflection * h**4 / EI).swapaxes(0, 1)

    mean_powers = reference.mean_powers * h**_ORDER
    mean_powers[mesh.is_point] = np.eye(count, 4)  # a point element matches w and w′ themselves
    by_state = np.zeros((cases, elements, count, elements, 4))
    by_state[:, element, :, element] = -mean_powers.swapaxes(0, 1)
    return by_state.reshape(cases, nodes, -1), by_reaction.reshape(cases, nodes, -1)

"""The linear problem for a given contact: matching conditions fix four constants a piece.

At each node between pieces w and w′ are continuous, w″ jumps by −M / EI, and the shear w‴ − g w′
jumps by P / EI. A free end has only the last two conditions.
"""

from typing import Any

import numpy as np

from soilsweep.models.beam.layout import Layout
from soilsweep.models.beam.pieces import Pieces
from soilsweep.models.beam.solution import STATE_ROWS, relative_error
from soilsweep.models.beam.springs import basis
from soilsweep.models.beam.springs.contact import Contact
from soilsweep.models.beam.springs.exact import ExactSolution
from soilsweep.models.beam.springs.foundation import Foundation
from soilsweep.numerics.linear import iterative_refinement, solve_with_error
from soilsweep.numerics.rows import Index, count_below, partition, within
from soilsweep.parameters import Array

_NEGLIGIBLE_ERROR = 1e-12  # not worth a second solve
# The terms of a piece's solution: four homogeneous ones, and the particular one.
_HOMOGENEOUS, _PARTICULAR = slice(4), 4


def solve_with_contact(layout: Layout, foundation: Foundation, contact: Contact) -> ExactSolution:
    """Solve beams that are bonded to the ground over `contact`, and free elsewhere."""
    positions = np.hstack([layout.breakpoints, contact.ends])
    edges = partition(
        positions, foundation.left_end, foundation.right_end, layout.position_tolerance
    )
    pieces = Pieces.loaded(layout, edges)
    in_contact = within(pieces.middles, *contact.intervals)
    g = np.where(in_contact, foundation.g, 0)
    kappa = np.where(in_contact, foundation.kappa, 0)
    form = basis.form_of(pieces.lengths, g, kappa)
    q, gradient = pieces.q / layout.EI, pieces.gradient / layout.EI
    known = np.stack([edges[:, :-1], edges[:, 1:], g, kappa, q, gradient], axis=-1)

    states = _end_states(form, known)
    matrix, right = _matching_conditions(layout, foundation, pieces, states, g)
    _add_free_spans(matrix, right, foundation, contact, pieces, states)
    matrix, right = _with_free_ends(matrix, right)

    constants, rounding = solve_with_error(matrix, right)
    error = _state_error(layout, foundation, states, constants, rounding)
    inexact = error > _NEGLIGIBLE_ERROR
    if inexact.any():
        constants[inexact], rounding[inexact] = iterative_refinement(
            matrix[inexact], constants[inexact], right[inexact]
        )
        error = _state_error(layout, foundation, states, constants, rounding)
    return ExactSolution(
        layout=layout,
        pieces=pieces,
        error=error,
        foundation=foundation,
        contact=contact,
        form=form,
        coefficients=np.concatenate([known, constants.reshape(*form.shape, 4)], axis=-1),
    )


def _end_states(form: Index, known: Array) -> Array:
    """Return w … w‴ of each term at both ends of each piece: (order, term, side, case, piece).

    `known` is (case, piece, field), with the first six fields of `basis.Piece`.
    """
    fields = known.reshape(-1, 6).T
    table = np.zeros((10, 5, 1, form.size))  # (field, term, side, case × piece)
    table[:4] = fields[:4, None, None]  # every term has the same ends and foundation
    table[4:6, _PARTICULAR, 0] = fields[4:]  # only one has the load
    table[6:, _HOMOGENEOUS, 0] = np.eye(4)[..., None]  # the others have one unit constant each
    both_ends = fields[:2]
    states = basis.evaluate(form.ravel(), table, np.arange(form.size), both_ends, STATE_ROWS)
    return states.reshape(4, 5, 2, *form.shape)


def _matching_conditions(
    layout: Layout, foundation: Foundation, pieces: Pieces, states: Array, g: Array
) -> tuple[Array, Array]:
    """Return the matrix (case, node, order, piece, constant) and its right side.

    The shear is that of the beam and the layer together, so a cut layer puts its force on the
    beam. At a smooth edge it is the beam's alone.
    """
    cases, count = g.shape
    length = foundation.bending_length
    if foundation.smooth_edges:
        edges = pieces.edges
        at_beam_end = np.stack([edges[:, :-1] == edges[:, :1], edges[:, 1:] == edges[:, -1:]])
        g = np.where(at_beam_end, g, 0)
    matched = states.copy()
    matched[3] -= g * states[1]
    row_scale = length ** np.arange(4)  # rows of like size make for good pivots
    matched *= row_scale.T[:, None, None, :, None]
    at_start, at_end = matched.transpose(2, 4, 3, 0, 1)  # (piece, case, order, term)

    matrix = np.zeros((cases, count + 1, 4, count, 4))
    right = np.zeros((cases, count + 1, 4))
    right[..., 2] = -pieces.M * (length**2 / layout.EI)
    right[..., 3] = pieces.P * (length**3 / layout.EI)
    for j in range(count):
        matrix[:, j, :, j] = at_start[j, ..., _HOMOGENEOUS]
        matrix[:, j + 1, :, j] = -at_end[j, ..., _HOMOGENEOUS]
        right[:, j] -= at_start[j, ..., _PARTICULAR]
        right[:, j + 1] += at_end[j, ..., _PARTICULAR]
    return matrix, right


def _add_free_spans(
    matrix: Array,
    right: Array,
    foundation: Foundation,
    contact: Contact,
    pieces: Pieces,
    states: Array,
) -> None:
    """Add the force of each free span of shear layer to the shear condition at its near end."""
    case, end = np.nonzero((contact.span_length > 0) & (foundation.g > 0))
    if not len(case):
        return
    starts = pieces.edges[:, :-1]
    node = count_below(starts, contact.ends - contact.position_tolerance, strictly=True)
    scale = np.sqrt(foundation.g * foundation.kappa) * foundation.bending_length**3
    near, far = contact.spans.stiffness()
    shear_row: Any = (case, node[case, end], 3)
    for stiffness, source in ((near, end), (far, contact.opposite[end])):
        source_node = node[case, source]
        piece = np.minimum(source_node, starts.shape[1] - 1)
        side = source_node - piece  # only the last node is no piece's start
        w = states[0, :, side, case, piece]  # (span, term)
        force = (scale * stiffness)[case, end, None] * w
        entries: Any = (*shear_row, piece)
        # Both ends of a point of contact add to one row.
        np.add.at(matrix, entries, force[:, _HOMOGENEOUS])
        np.add.at(right, shear_row, -force[:, _PARTICULAR])


def _with_free_ends(matrix: Array, right: Array) -> tuple[Array, Array]:
    """Return square systems, without the conditions on w and w′ at the beam's ends."""
    cases, count = matrix.shape[0], matrix.shape[3]
    # This puts the rows to drop first and last, so that a slice drops them without a copy.
    matrix[:, -1, :2] = matrix[:, -1, 2:]
    right[:, -1, :2] = right[:, -1, 2:]
    return matrix.reshape(cases, -1, 4 * count)[:, 2:-2], right.reshape(cases, -1)[:, 2:-2]


def _state_error(
    layout: Layout, foundation: Foundation, states: Array, constants: Array, rounding: Array
) -> Array:
    """Return the largest relative error of w … w‴ that the constants' `rounding` causes."""
    cases, count = states.shape[-2:]
    # One product serves both: (constants or rounding, term, case × piece).
    weights = np.stack([constants, rounding]).reshape(2, -1, 4).transpose(0, 2, 1).copy()
    terms = states.reshape(4, 5, 2, -1)  # (order, term, side, case × piece)
    state, error = np.einsum("kcsn,jcn->jksn", terms[:, _HOMOGENEOUS], weights)
    state += terms[:, _PARTICULAR]

    def by_case(values: Array) -> Array:
        """Return (order, case, side × piece)."""
        return values.reshape(4, 2, cases, count).swapaxes(1, 2).reshape(4, cases, -1)

    relative = relative_error(by_case(error), by_case(state), layout, foundation.bending_length)
    return np.asarray(relative.max(axis=0)[:, 0])

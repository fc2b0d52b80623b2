"""The linear problem for a given contact: matching conditions fix four constants a piece.

At each node between pieces w and w′ are continuous, w″ jumps by −M / EI, and the shear
w‴ − g (w − s)′ jumps by P / EI. A free end has only the last two conditions.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from soilsweep.models.beam.layout import Layout
from soilsweep.models.beam.pieces import Pieces
from soilsweep.models.beam.solution import STATE_ROWS, relative_error
from soilsweep.models.beam.springs import basis
from soilsweep.models.beam.springs.conditions import MOMENT, SHEAR, Conditions, Couplings
from soilsweep.models.beam.springs.contact import Contact
from soilsweep.models.beam.springs.exact import ExactSolution
from soilsweep.models.beam.springs.foundation import Foundation
from soilsweep.models.beam.springs.moving import MovingSolution
from soilsweep.models.beam.springs.particular import Particular
from soilsweep.models.beam.springs.supports import reactions_of, with_supports
from soilsweep.numerics.rows import Index, partition, within
from soilsweep.parameters import Array, Mask

# Errors that are not worth a second solve, on ground that is still and on ground that moves.
_NEGLIGIBLE_ERROR, _NEGLIGIBLE_IF_MOVING = 1e-12, 1e-8
# The terms of a piece's solution: four homogeneous ones, and the particular one.
_HOMOGENEOUS, _PARTICULAR = slice(4), 4


def solve_with_contact(layout: Layout, foundation: Foundation, contact: Contact) -> ExactSolution:
    """Solve beams that are bonded to the ground over `contact`, and free elsewhere."""
    positions = np.hstack([layout.breakpoints, foundation.knots, contact.ends])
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

    x = [edges[:, :-1], edges[:, 1:]]
    if layout.support_x.size:  # which may hold a field at zero on both ends of every piece
        x.append(pieces.middles - pieces.lengths / 5)
    piece, places = np.arange(form.size), np.reshape(x, (len(x), -1))
    sampled, s = _states(form, known, places), None
    if layout.greenfield:
        particular = Particular.of(layout, pieces, g, kappa)
        response = particular.derivatives(piece, places, STATE_ROWS)
        sampled[:, _PARTICULAR] += response.reshape(4, -1, *g.shape)
        s = particular.settlement(piece, places[:2], (0, 1)).reshape(2, 2, *g.shape)
    states = sampled[:, :, :2]
    free = _matching_conditions(layout, foundation, pieces, states, g, s)
    _add_free_spans(free, layout, foundation, contact, pieces, states)
    if layout.greenfield:
        _add_far_curvature(free, layout, foundation, contact)

    length, reactions = foundation.bending_length, np.zeros_like(layout.support_x)
    if reactions.size:
        node = pieces.nodes_at(layout.support_x, layout.position_tolerance)
        held = with_supports(free, layout, pieces, node, states, length)
        constants, error = _solve(held, layout, foundation, sampled)
        forces = free.shear_residual(constants) * layout.EI / length**3
        reactions = reactions_of(layout, pieces, node, forces)
        pieces = replace(pieces, P=pieces.P - pieces.sum_at_nodes(reactions, node))
    else:
        constants, error = _solve(free, layout, foundation, sampled)

    solved: dict[str, Any] = {
        "layout": layout,
        "pieces": pieces,
        "error": error,
        "foundation": foundation,
        "contact": contact,
        "form": form,
        "coefficients": np.concatenate([known, constants], axis=-1),
        "reactions": reactions,
    }
    return (
        MovingSolution(**solved, particular=particular)
        if layout.greenfield
        else ExactSolution(**solved)
    )


def _solve(
    conditions: Conditions, layout: Layout, foundation: Foundation, states: Array
) -> tuple[Array, Array]:
    """Return the constants (case, piece, constant), and the error that rounding causes."""
    constants, rounding = conditions.solve()
    error = _state_error(layout, foundation, states, constants, rounding)
    inexact = error > np.where(
        layout.movement_size[:, 0] > 0, _NEGLIGIBLE_IF_MOVING, _NEGLIGIBLE_ERROR
    )
    if inexact.any():
        conditions.refine(constants, rounding, inexact)
        error = _state_error(layout, foundation, states, constants, rounding)
    return constants.reshape(len(constants), -1, 4), error


def _states(form: Index, known: Array, x: Array) -> Array:
    """Return w … w‴ of each term at `x` in each piece: (order, term, place, case, piece).

    `known` is (case, piece, field), with the first six fields of `basis.Piece`.
    """
    fields = known.reshape(-1, 6).T
    table = np.zeros((10, 5, 1, form.size))  # (field, term, side, case × piece)
    table[:4] = fields[:4, None, None]  # every term has the same ends and foundation
    table[4:6, _PARTICULAR, 0] = fields[4:]  # only one has the load
    table[6:, _HOMOGENEOUS, 0] = np.eye(4)[..., None]  # the others have one unit constant each
    states = basis.evaluate(form.ravel(), table, np.arange(form.size), x, STATE_ROWS)
    return states.reshape(4, 5, len(x), *form.shape)


def _matching_conditions(
    layout: Layout, foundation: Foundation, pieces: Pieces, states: Array, g: Array, s: Array | None
) -> Conditions:
    """Return the conditions without supports. `s` holds s and s′ as (order, side, case, piece).

    The shear is that of the beam and the layer together, so a cut layer puts its force on the
    beam. At a smooth edge it is the beam's alone.
    """
    length = foundation.bending_length
    g_at_ends = g
    if foundation.smooth_edges:
        edges = pieces.edges
        at_beam_end = np.stack([edges[:, :-1] == edges[:, :1], edges[:, 1:] == edges[:, -1:]])
        g_at_ends = np.where(at_beam_end | _layer_goes_on(pieces, g), g, 0)
    matched = states.copy()
    matched[SHEAR] -= g_at_ends * states[1]
    if s is not None:
        matched[SHEAR, _PARTICULAR] += g_at_ends * s[1]
        # A layer that follows a step puts a couple on the beam.
        matched[MOMENT, _PARTICULAR] += np.where(_layer_goes_on(pieces, g), g * s[0], 0)
    row_scale = length ** np.arange(4)  # rows of like size make for good pivots
    matched *= row_scale.T[:, None, None, :, None]
    at_start, at_end = matched.transpose(2, 3, 4, 0, 1)  # (case, piece, order, term)

    right = np.zeros((*pieces.edges.shape, 4))
    right[..., MOMENT] = -pieces.M * (length**2 / layout.EI)
    right[..., SHEAR] = pieces.P * (length**3 / layout.EI)
    right[:, :-1] -= at_start[..., _PARTICULAR]
    right[:, 1:] += at_end[..., _PARTICULAR]
    return Conditions(
        at_start=at_start[..., _HOMOGENEOUS], at_end=-at_end[..., _HOMOGENEOUS], right=right
    )


def _layer_goes_on(pieces: Pieces, g: Array) -> Mask:
    """Return whether the beam touches a shear layer on both sides of each (side, case, piece)."""
    touches = (g > 0) & (pieces.lengths > 0)
    at_nodes = np.pad(touches[:, :-1] & touches[:, 1:], ((0, 0), (1, 1)))
    return np.stack([at_nodes[:, :-1], at_nodes[:, 1:]])


def _add_free_spans(
    conditions: Conditions,
    layout: Layout,
    foundation: Foundation,
    contact: Contact,
    pieces: Pieces,
    states: Array,
) -> None:
    """Add the force of each free span of shear layer to the shear condition at its near end."""
    case, end = np.nonzero((contact.span_length > 0) & (foundation.g > 0))
    if not len(case):
        return
    node = pieces.nodes_at(contact.ends, layout.position_tolerance)
    s = layout.highest_ground(contact.ends)
    scale = np.sqrt(foundation.g * foundation.kappa) * foundation.bending_length**3
    near, far = contact.spans.stiffness()
    for stiffness, source in ((near, end), (far, contact.opposite[end])):
        source_node = node[case, source]
        piece = np.minimum(source_node, states.shape[-1] - 1)
        side = source_node - piece  # only the last node is no piece's start
        u = states[0, :, side, case, piece]  # (span, term)
        u[:, _PARTICULAR] -= np.nan_to_num(s[case, source])
        force = (scale * stiffness)[case, end, None] * u
        conditions.couplings.append(Couplings(case, node[case, end], piece, force[:, _HOMOGENEOUS]))
        np.add.at(conditions.right[..., SHEAR], (case, node[case, end]), -force[:, _PARTICULAR])


def _add_far_curvature(
    conditions: Conditions, layout: Layout, foundation: Foundation, contact: Contact
) -> None:
    """Bend the truncated ends of an infinite beam as the ground is bent, where they lie on it."""
    ends = np.hstack([foundation.left_end, foundation.right_end])
    follows = np.isinf(layout.half_length) & (
        contact.contains(ends) | (layout.load_at_infinity > 0)
    )
    if follows.any():
        for order in (MOMENT, SHEAR):
            bent = layout.greenfield.settlement(ends, order) * foundation.bending_length**order
            conditions.right[:, [0, -1], order] += np.where(follows, bent * [1, -1], 0)


def _state_error(
    layout: Layout, foundation: Foundation, states: Array, constants: Array, rounding: Array
) -> Array:
    """Return the largest relative error of w … w‴ that the constants' `rounding` causes."""
    places, cases, count = states.shape[-3:]
    # One product serves both: (constants or rounding, term, case × piece).
    weights = np.stack([constants, rounding]).reshape(2, -1, 4).transpose(0, 2, 1).copy()
    terms = states.reshape(4, 5, places, -1)  # (order, term, place, case × piece)
    state, error = np.einsum("kcsn,jcn->jksn", terms[:, _HOMOGENEOUS], weights)
    state += terms[:, _PARTICULAR]

    def by_case(values: Array) -> Array:
        """Return (order, case, place × piece)."""
        return values.reshape(4, places, cases, count).swapaxes(1, 2).reshape(4, cases, -1)

    relative = relative_error(by_case(error), by_case(state), layout, foundation.bending_length)
    return np.asarray(relative.max(axis=0)[:, 0])

"""Supports in the matching conditions: a spring adds to the shear, and a rigid one replaces it."""

import numpy as np

from soilsweep.models.beam.layout import Layout
from soilsweep.models.beam.pieces import Pieces
from soilsweep.models.beam.springs.conditions import MOMENT, SHEAR, Conditions
from soilsweep.numerics.peaks import pick
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array


def with_supports(
    free: Conditions, layout: Layout, pieces: Pieces, node: Index, states: Array, length: Array
) -> Conditions:
    """Return the conditions of beams that have a support at each `node` (case, support).

    The conditions are in multiples of `length`. `states` is (order, term, side, case, piece).
    """
    stiffness = pieces.sum_at_nodes(1 / layout.support_flexibility, node) * length**3 / layout.EI
    weights = np.ones_like(free.right)
    weights[..., SHEAR] = 1 / (1 + stiffness)
    weights[..., MOMENT] = pieces.sum_at_nodes(layout.clamped.astype(float), node) == 0
    held = free.weighted(weights)

    spring_share = np.where(np.isinf(stiffness), 1, stiffness / (1 + stiffness))
    restraints = (SHEAR, 0, spring_share), (MOMENT, 1, (1 - weights[..., MOMENT]) * length)
    for condition, order, share in restraints:
        # Only the last node is no piece's start. Both are (case, piece, term).
        at_start = np.moveaxis(states[order, :, 0] * share[:, :-1], 0, -1)
        at_end = np.moveaxis(states[order, :, 1, :, -1:] * share[:, -1:], 0, -1)
        held.at_start[:, :, condition] += at_start[..., :4]
        held.at_end[:, -1:, condition] += at_end[..., :4]
        held.right[..., condition] -= np.hstack([at_start[..., 4], at_end[..., 4]])
    return held


def reactions_of(layout: Layout, pieces: Pieces, node: Index, forces: Array) -> Array:
    """Share the upward `forces` (case, node) among the supports at each node, by stiffness."""
    stiffness = 1 / layout.support_flexibility
    share = np.where(
        np.isinf(stiffness), 1, stiffness / pick(pieces.sum_at_nodes(stiffness, node), node)
    )
    return np.asarray(share * pick(forces, node))

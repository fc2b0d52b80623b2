"""An approximate contact that needs no guess: a lumped model, by an interior-point method.

Loads, springs and the shear layer are lumped at nodes, and transfer matrices carry the beam's state
between them. Newton's method, which may diverge when it starts far off, then makes it exact.
Lengths are in 1/β and forces in EI β³, so that k is 4 and G is 4 ℓ².
"""

import math

import numpy as np

from soilsweep.models.beam.layout import Layout
from soilsweep.models.beam.pieces import Pieces
from soilsweep.models.beam.springs.contact import Contact
from soilsweep.models.beam.springs.foundation import Foundation
from soilsweep.numerics.complementarity import interior_point
from soilsweep.numerics.rows import partition, total
from soilsweep.parameters import Array, Mask

# Each node has w … w‴ just to its right, the ground's settlement and the force between them.
_SETTLEMENT, _FORCE, _UNKNOWNS = 4, 5, 6
_HALF_BANDWIDTH = 9
_RIGID = 1e12
_ALL, _BUT_LAST, _BUT_FIRST, _LAST = slice(None), slice(None, -1), slice(1, None), slice(-1, None)
# Padding that gives each node the value of the piece on its left, or on its right.
_FROM_LEFT, _FROM_RIGHT = ((0, 0), (1, 0)), ((0, 0), (0, 1))


def lumped_contact(layout: Layout, foundation: Foundation, growth: float) -> Contact:
    """Return the contact on grids that grow by `growth`, each graded toward the last one's ends."""
    fixed = np.hstack([layout.breakpoints, foundation.knots])
    positions = fixed
    for _ in range(3):
        pieces = Pieces.loaded(layout, _graded_nodes(layout, foundation, positions, growth))
        supported = layout.on_ground(pieces.middles) & (pieces.lengths > 0)
        active = _active_nodes(layout, foundation, pieces, supported)
        contact = _contact_of_nodes(layout, foundation, pieces, supported, active)
        positions = np.hstack([fixed, contact.ends])
    return contact


def _graded_nodes(layout: Layout, foundation: Foundation, positions: Array, growth: float) -> Array:
    """Return nodes whose spacing grows geometrically away from each of `positions`."""
    domain = (foundation.left_end, foundation.right_end, layout.position_tolerance)
    fixed = partition(positions, *domain)
    half = np.diff(fixed) / 2
    smallest = (growth - 1) * np.minimum(half, foundation.bending_length) / 10
    count = np.ceil(np.log1p((growth - 1) * half / smallest) / math.log(growth))
    step = np.arange(1, np.nanmax(count) + 1)[:, None, None]
    t = half * (growth**step - 1) / (growth**count - 1)  # (step, case, interval)
    from_left = np.where(step <= count, fixed[:, :-1] + t, np.nan)
    from_right = np.where(step < count, fixed[:, 1:] - t, np.nan)
    return partition(np.hstack([fixed, *from_left, *from_right]), *domain)


def _sum_at_nodes(at_start: Array, at_end: Array) -> Array:
    """Assemble what each piece gives to the node at its start, and to that at its end."""
    return np.pad(at_start, _FROM_RIGHT) + np.pad(at_end, _FROM_LEFT)


def _active_nodes(layout: Layout, foundation: Foundation, pieces: Pieces, supported: Mask) -> Mask:
    """Return the nodes in contact, as (case, node)."""
    from scipy.linalg import solve_banded
    from scipy.sparse import dia_array

    length = foundation.bending_length
    per_force = length**3 / layout.EI
    half_spring = np.where(supported, 2 * (pieces.lengths / length), 0)
    springs = _sum_at_nodes(half_spring, half_spring)
    uniform = pieces.q * pieces.lengths
    rise = pieces.gradient * pieces.lengths**2
    line_load = _sum_at_nodes(uniform / 2 + rise / 6, uniform / 2 + rise / 3) * per_force

    right = np.zeros((*springs.shape, _UNKNOWNS))
    right[..., 2] = -pieces.M * per_force / length
    right[..., 3] = pieces.P * per_force + line_load
    right[..., _FORCE] = np.where(springs > 0, -layout.highest_ground(pieces.edges), 0)
    bands = np.zeros((2 * _HALF_BANDWIDTH + 1, *right.shape))
    _add_beam(bands, pieces.lengths / length)
    _add_ground(bands, layout, foundation, pieces, supported, springs)
    _add_supports(bands, layout, pieces, length)
    bands = bands.reshape(len(bands), -1)  # all cases make one banded matrix
    offsets = np.arange(_HALF_BANDWIDTH, -_HALF_BANDWIDTH - 1, -1)
    matrix = dia_array((bands, offsets), shape=(right.size, right.size))

    def newton_step(z: Array, diagonal: Array, target: Array) -> Array:
        jacobian = bands.copy()
        jacobian[_HALF_BANDWIDTH] += diagonal.ravel()
        residual = target.ravel() + right.ravel() - matrix @ z.ravel()
        widths = (_HALF_BANDWIDTH, _HALF_BANDWIDTH)
        step = solve_banded(widths, jacobian, residual, check_finite=False)
        return np.asarray(step.reshape(z.shape))

    # Start with forces that fall, and gaps that grow, with the distance from the loads.
    distance = 1 + layout.distance_from_breakpoints(pieces.edges) / length
    w = layout.force_scale(length) * per_force / total(springs / distance**2)
    w = w + layout.movement_size
    typical_force = w * springs / distance**2 + np.abs(line_load)
    typical_gap = w * distance

    cases = len(springs)
    constrained = (springs > 0)[..., None] & (np.arange(_UNKNOWNS) == _FORCE)
    force = np.where(constrained, typical_force[..., None], 1).reshape(cases, -1)
    gap = np.where(constrained, typical_gap[..., None], 1).reshape(cases, -1)
    constrained = constrained.reshape(cases, -1)
    inactive = interior_point(newton_step, np.where(constrained, force, 0), constrained, force, gap)
    return np.asarray(constrained & ~inactive)[:, _FORCE::_UNKNOWNS]


def _add(
    bands: Array, row: int, column: int, nodes: slice, value: Array | float, shift: int = 0
) -> None:
    """Add to `bands` (diagonal, case, node, unknown), in the `column` of some `nodes`.

    `row` is an equation of the node that is `shift` further on.
    """
    bands[_HALF_BANDWIDTH + row + shift * _UNKNOWNS - column, :, nodes, column] += value


def _add_beam(bands: Array, h: Array) -> None:
    """Add the transfer matrix of each piece of length `h`, the free ends and the contact forces."""
    for k in range(4):
        # w and w′ are carried forward in a node's own rows, and w″ and w‴ in the next node's.
        if k < 2:
            shift, nodes = 0, _BUT_FIRST
        else:
            shift, nodes = 1, _ALL
        _add(bands, k, k, nodes, 1, shift - 1)
        for j in range(k, 4):
            _add(bands, k, j, _BUT_LAST, -(h ** (j - k)) / math.factorial(j - k), shift)
    for k in range(2):
        _add(bands, k, k + 2, _LAST, 1)  # w″ = w‴ = 0 past the right end
    _add(bands, 3, _FORCE, _ALL, 1)


def _add_supports(bands: Array, layout: Layout, pieces: Pieces, length: Array) -> None:
    """Add the supports as springs, of which rigid ones are merely very stiff."""
    stiffness = np.minimum(length**3 / layout.EI / layout.support_flexibility, _RIGID)
    node = pieces.nodes_at(layout.support_x, layout.position_tolerance)
    _add(bands, 3, 0, _ALL, pieces.sum_at_nodes(stiffness, node))
    _add(bands, 2, 1, _ALL, pieces.sum_at_nodes(np.where(layout.clamped, -_RIGID, 0), node))


def _add_ground(
    bands: Array,
    layout: Layout,
    foundation: Foundation,
    pieces: Pieces,
    supported: Mask,
    springs: Array,
) -> None:
    """Add the ground's equilibrium k v − G v″ = force, and the gap v − w."""
    h = pieces.lengths / foundation.bending_length
    ell = foundation.decay_length / foundation.bending_length
    shear = np.where(supported, 4 * ell**2 / h, 0)

    # A layer that goes on for a length a past an end is a spring √(k G) tanh(a / ℓ) there.
    layer_start, layer_end = foundation.layer_ends(layout, pieces.edges)
    past_left = np.tanh((foundation.left_end - layer_start) / foundation.decay_length)
    past_right = np.tanh((layer_end - foundation.right_end) / foundation.decay_length)
    past_ends = np.where(pieces.edges == foundation.left_end, past_left, 0)
    past_ends += np.where(pieces.edges == foundation.right_end, past_right, 0)
    diagonal = springs + _sum_at_nodes(shear, shear) + 4 * ell * past_ends

    on_ground = springs > 0
    _add(bands, _SETTLEMENT, _SETTLEMENT, _ALL, np.where(on_ground, diagonal, 1))
    _add(bands, _SETTLEMENT, _SETTLEMENT, _BUT_LAST, -shear, 1)
    _add(bands, _SETTLEMENT, _SETTLEMENT, _BUT_FIRST, -shear, -1)
    _add(bands, _SETTLEMENT, _FORCE, _ALL, -1)
    # Over a void, the row of the gap says that the force is zero.
    _add(bands, _FORCE, _SETTLEMENT, _ALL, np.where(on_ground, 1.0, 0))
    _add(bands, _FORCE, 0, _ALL, np.where(on_ground, -1.0, 0))
    _add(bands, _FORCE, _FORCE, _ALL, np.where(on_ground, 0, 1.0))


def _contact_of_nodes(
    layout: Layout, foundation: Foundation, pieces: Pieces, supported: Mask, active: Mask
) -> Contact:
    """Give each active node its tributary length. At an edge, one alone may be a point contact."""
    in_contact = supported & active[:, 1:] & active[:, :-1]  # (case, piece)
    is_start = active & ~np.pad(in_contact, _FROM_LEFT)
    is_end = active & ~np.pad(in_contact, _FROM_RIGHT)
    at_edge = np.pad(supported, _FROM_LEFT) != np.pad(supported, _FROM_RIGHT)
    # The tributary length of a corner of the ground might reach down a step.
    at_corner = layout.coincides(pieces.edges, layout.movement_breakpoints)
    is_point = ((is_start & is_end & at_edge) | at_corner) & (foundation.g > 0)

    half = np.where(supported, pieces.lengths / 2, 0)
    to_left = np.where(is_point, 0, np.pad(half, _FROM_LEFT))
    to_right = np.where(is_point, 0, np.pad(half, _FROM_RIGHT))
    starts = np.where(is_start, pieces.edges - to_left, np.nan)
    ends = np.where(is_end, pieces.edges + to_right, np.nan)
    return Contact.over(starts, ends, layout, foundation)

"""Sample points at which the contact conditions of a deflected beam on local ground are tested."""

from typing import NamedTuple, Self

import numpy as np

from soilsweep.models.beam.layout import Layout
from soilsweep.models.beam.solution import REACTION_ROW, natural_deflection
from soilsweep.models.beam.springs.exact import ExactSolution
from soilsweep.parameters import Array, Mask


class Samples(NamedTuple):
    """Points on the ground and u = w − s there: (case, sample), sorted, padded with NaN."""

    x: Array
    u: Array
    left_slope: Array
    right_slope: Array
    corner: Mask  # whether s has a kink or a step there
    below_step: Mask  # whether it lies just beside a step, on the lower side
    layer_start: Array  # where the shear layer under each is cut
    layer_end: Array
    decay_length: Array
    compressive: Mask  # whether contact around it would have a positive pressure
    admissible: Mask  # whether it could be in contact at all, if only as a point

    @classmethod
    def of(cls, solution: ExactSolution) -> Self:
        """Sample a beam closely enough to show any tension and any penetration."""
        layout, foundation = solution.layout, solution.foundation
        x = _positions(solution)
        u, slope, curvature = response_at(solution, x, 1)
        layer_start, layer_end = foundation.layer_ends(layout, x)
        to_left_edge = x - np.maximum(layer_start, foundation.left_end)
        to_right_edge = np.minimum(layer_end, foundation.right_end) - x
        at_edge = np.minimum(to_left_edge, to_right_edge) <= layout.position_tolerance

        u_in_contact = np.abs(u) * solution.contact.contains(x)
        rounding = 1e-14 * np.fmax.reduce(u_in_contact, axis=1, keepdims=True)
        rounding += 1e-14 * natural_deflection(layout, foundation.bending_length)
        pressure = u - foundation.decay_length**2 * curvature  # over k_s
        compressive = (u >= -rounding) & (pressure >= -rounding)

        if layout.greenfield:  # the layer is not really cut where an infinite beam is truncated
            truncated = (x <= foundation.left_end) | (x >= foundation.right_end)
            slope = np.where(truncated & np.isinf(layout.half_length), 0, slope)
        left_slope, corner = slope, layout.coincides(x, layout.movement_breakpoints)
        below_step = layout.coincides(x, _below_steps(layout))
        if corner.any():
            left_slope = np.where(corner, response_at(solution, x, -1)[1], slope)
            steps = np.where(layout.steps != 0, layout.movement_breakpoints, np.nan)
            kink = corner & ~layout.coincides(x, steps) & ~at_edge
            hollow = (slope - left_slope) * foundation.bending_length > 1e-8 * layout.movement_size
            # A shear layer cannot follow the beam down a step, or into a hollow of the ground.
            parts = (below_step | (kink & hollow)) & (foundation.g > 0)
            compressive &= ~parts
            at_edge |= corner & ~parts
        return cls(
            x=x,
            u=u,
            left_slope=left_slope,
            right_slope=slope,
            corner=corner,
            below_step=below_step,
            layer_start=layer_start,
            layer_end=layer_end,
            decay_length=np.broadcast_to(foundation.decay_length, x.shape),
            compressive=compressive,
            admissible=compressive | (at_edge & (u > 0)),
        )


def response_at(solution: ExactSolution, x: Array, side: Array | int) -> Array:
    """Return u, u′ and u″. At a kink in s, the derivatives are those on its `side`, −1 or 1."""
    layout, state = solution.layout, solution.at(x, range(3))
    if layout.greenfield:
        beside = x + 2 * side * layout.position_tolerance
        state[0] -= layout.highest_ground(x)
        state[1] -= layout.greenfield.settlement(beside, 1)
        state[2] -= layout.greenfield.settlement(beside, 2)
    return state


def _below_steps(layout: Layout) -> Array:
    """Return a place just beside each step, on its lower side; NaN for other breakpoints."""
    x = layout.movement_breakpoints + 6 * np.sign(layout.steps) * layout.position_tolerance
    return np.where(
        (layout.steps != 0) & layout.inside_ground(layout.movement_breakpoints), x, np.nan
    )


def _positions(solution: ExactSolution) -> Array:
    """Return graded points, and the local minima of the pressure or the gap between them.

    A narrow zone of tension or of penetration could otherwise lie between two samples.
    """
    layout, contact = solution.layout, solution.contact
    x = solution.samples(solution.pieces.flat_indices, decay_lengths=20, density=1.5)
    x = x.transpose(1, 0, 2).reshape(x.shape[1], -1)  # (case, sample × piece)
    x = _sorted_on_ground(layout, np.hstack([x, _below_steps(layout)]))

    slope, pressure_slope = solution.at(x, (1, REACTION_ROW + 1))
    if layout.greenfield:
        slope -= layout.greenfield.settlement(x, 1)
    surface_slope = contact.surface_slope(
        solution.u_at_contact_ends(), x, solution.foundation.decay_length
    )
    in_contact = contact.contains(x)
    rate = np.where(in_contact, pressure_slope, surface_slope - slope)
    same_zone = in_contact[:, :-1] == in_contact[:, 1:]
    has_minimum = (rate[:, :-1] < 0) & (rate[:, 1:] > 0) & same_zone
    secant_root = x[:, :-1] - rate[:, :-1] * np.diff(x) / np.diff(rate)
    minima = np.where(has_minimum, secant_root, np.nan)
    return _sorted_on_ground(layout, np.hstack([x, minima]))


def _sorted_on_ground(layout: Layout, x: Array) -> Array:
    """Return those of `x` that have ground under them, in order and once each, and then NaN."""
    x = np.sort(np.where(layout.on_ground(x), x, np.nan))
    repeated = np.diff(x) <= np.maximum(layout.position_tolerance, 1e-12 * np.abs(x[:, 1:]))
    x[:, 1:][repeated] = np.nan
    x = np.sort(x)
    return x[:, : max(2, (~np.isnan(x)).any(axis=0).sum())]

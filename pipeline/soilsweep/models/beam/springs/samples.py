"""Sample points at which the contact conditions of a deflected beam on local ground are tested."""

from typing import NamedTuple, Self

import numpy as np

from soilsweep.models.beam.layout import Layout
from soilsweep.models.beam.solution import REACTION_ROW
from soilsweep.models.beam.springs.exact import ExactSolution
from soilsweep.parameters import Array, Mask


class Samples(NamedTuple):
    """Points on the ground and the beam's state there: (case, sample), sorted, padded with NaN."""

    x: Array
    w: Array
    slope: Array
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
        w, slope, curvature = solution.at(x, range(3))
        layer_start, layer_end = foundation.layer_ends(layout, x)
        to_left_edge = x - np.maximum(layer_start, foundation.left_end)
        to_right_edge = np.minimum(layer_end, foundation.right_end) - x
        at_edge = np.minimum(to_left_edge, to_right_edge) <= layout.position_tolerance

        w_in_contact = np.abs(w) * solution.contact.contains(x)
        rounding = 1e-14 * np.fmax.reduce(w_in_contact, axis=1, keepdims=True)
        pressure = w - foundation.decay_length**2 * curvature  # over k_s
        compressive = (w >= -rounding) & (pressure >= -rounding)
        return cls(
            x=x,
            w=w,
            slope=slope,
            layer_start=layer_start,
            layer_end=layer_end,
            decay_length=np.broadcast_to(foundation.decay_length, x.shape),
            compressive=compressive,
            admissible=compressive | (at_edge & (w > 0)),
        )


def _positions(solution: ExactSolution) -> Array:
    """Return graded points, and the local minima of the pressure or the gap between them.

    A narrow zone of tension or of penetration could otherwise lie between two samples.
    """
    layout, contact = solution.layout, solution.contact
    x = solution.samples(solution.pieces.flat_indices, decay_lengths=20, density=1.5)
    x = x.transpose(1, 0, 2).reshape(x.shape[1], -1)  # (case, sample × piece)
    x = _sorted_on_ground(layout, x)

    slope, pressure_slope = solution.at(x, (1, REACTION_ROW + 1))
    surface_slope = contact.surface_slope(
        solution.w_at_contact_ends(), x, solution.foundation.decay_length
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
    return x[:, ~np.isnan(x).all(axis=0)]

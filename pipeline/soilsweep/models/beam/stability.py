"""Why a beam has no answer on any ground: its geometry, or a rigid motion that nothing resists."""

from typing import TYPE_CHECKING

import numpy as np

from soilsweep.models.movement import Mound
from soilsweep.numerics.rows import bounds
from soilsweep.parameters import Array, Mask
from soilsweep.status import Cause, Status, Statuses, first_failure, flag

if TYPE_CHECKING:
    from soilsweep.models.beam.layout import Layout


def status_of(layout: "Layout", tension: bool) -> Statuses:
    """Return the status of each beam."""
    held = held_by_supports(layout)
    no_ground = np.isnan(layout.bearing_intervals[0]).all(axis=1)
    status = first_failure(
        _geometry_status(layout),
        flag(no_ground & ~held, Status.NO_SUPPORT),
        flag(_bent_without_bound(layout), Status.UNBOUNDED_SETTLEMENT),
    )
    if tension:
        return status
    held = held | (layout.load_at_infinity > 0).any(axis=1)
    lifted = ~(layout.load_at_infinity >= 0).all(axis=1)
    unloaded = layout.force_scale(np.ones_like(layout.EI))[:, 0] == 0
    balanced = held | _balanced(layout)
    # With nothing to press it on ground that moves, a beam could rest anywhere above it.
    floating = unloaded & ~balanced & (layout.movement_size[:, 0] > 0)
    return first_failure(
        status,
        flag(lifted | ~(balanced | unloaded), Status.UPLIFT_OR_OVERTURNING),
        flag(floating, Status.NO_SOLUTION),
    )


def held_by_supports(layout: "Layout") -> Mask:
    """Return whether the supports alone hold each beam: a clamp does, or two at a distance."""
    first, last = bounds(layout.support_x)
    return np.asarray(layout.clamped.any(axis=1) | (last - first > layout.position_tolerance)[:, 0])


def turning_about_pivot(layout: "Layout") -> Array:
    """Return the loads' moment about the first support, as a column; 0 if it is only rounding."""
    force, moment = layout.resultant
    turning, lever = moment - force * layout.support_x[:, :1], _lever(layout)
    return np.where(np.abs(turning) > 1e-12 * layout.force_scale(lever) * lever, turning, 0)


def _lever(layout: "Layout") -> Array:
    return np.where(np.isfinite(layout.half_length), layout.half_length, 1)


def _geometry_status(layout: "Layout") -> Statuses:
    tolerance = layout.position_tolerance
    end = layout.half_length + tolerance
    loads = np.hstack([layout.x, layout.line_start, layout.line_end])
    # Nothing decides how two rigid supports at one place share their force.
    rigid = np.sort(np.where(layout.support_flexibility == 0, layout.support_x, np.nan))
    faults = {
        Cause.LOAD_OFF_STRUCTURE: np.abs(loads) > end,
        Cause.SUPPORT_OFF_STRUCTURE: np.abs(layout.support_x) > end,
        Cause.REVERSED_LOAD: layout.line_end < layout.line_start - tolerance,
        Cause.UNDEFINED_GRADIENT: np.isnan(layout.gradient),
        Cause.COINCIDENT_SUPPORTS: np.diff(rigid) <= tolerance,
    }
    return first_failure(*(flag(found.any(axis=1), cause) for cause, found in faults.items()))


def _bent_without_bound(layout: "Layout") -> Mask:
    """Return whether an infinite beam lies on a mound whose curvature grows with the distance."""
    steep = np.zeros(layout.EI.shape, dtype=bool)
    for each in layout.greenfield.movements:
        if isinstance(each, Mound):
            steep |= (each.power > 2) & (each.s != 0)
    return np.asarray(steep & np.isinf(layout.half_length))[:, 0]


def _balanced(layout: "Layout") -> Mask:
    """Return whether pressure can hold the loads in equilibrium, alone or with one pivot."""
    start, end = layout.bearing_intervals
    first = np.fmin.reduce(start, axis=1, keepdims=True) + layout.position_tolerance
    last = np.fmax.reduce(end, axis=1, keepdims=True) - layout.position_tolerance
    if layout.support_x.size:
        pivot, turning = layout.support_x[:, :1], turning_about_pivot(layout)
        held_on_right = (last > pivot) | (turning < 0)
        held_on_left = (first < pivot) | (turning > 0)
        return np.asarray(held_on_right & held_on_left)[:, 0]
    force, moment = layout.resultant
    eccentricity = moment / force
    rounding = 1e-12 * layout.force_scale(_lever(layout))
    return np.asarray((force > rounding) & (eccentricity > first) & (eccentricity < last))[:, 0]

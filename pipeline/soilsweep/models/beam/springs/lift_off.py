"""A tensionless foundation, by Newton's method on the contact: solve, update it, solve again."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from soilsweep.models.beam.layout import Layout
from soilsweep.models.beam.solution import natural_deflection
from soilsweep.models.beam.springs.active_set import updated_contact
from soilsweep.models.beam.springs.assembly import solve_with_contact
from soilsweep.models.beam.springs.contact import Contact
from soilsweep.models.beam.springs.exact import ExactSolution
from soilsweep.models.beam.springs.foundation import Foundation
from soilsweep.models.beam.springs.initial_guess import contact_near_loads
from soilsweep.models.beam.springs.lumped import lumped_contact
from soilsweep.models.beam.stability import held_by_supports, turning_about_pivot
from soilsweep.numerics.rows import Index, bounds
from soilsweep.parameters import Array, Mask

_ITERATIONS = 100
_RESTARTS = {15: 1.3, 35: 1.08}  # iteration: the growth ratio of the grid to restart from
_TOLERANCE, _TOLERANCE_IF_MOVING = 1e-10, 1e-7


def solve_with_lift_off(
    layout: Layout, foundation: Foundation
) -> Iterator[tuple[Index, ExactSolution]]:
    """Yield the beams in groups as their contact converges, each with its rows of `layout`."""
    cases = np.arange(len(layout.EI))
    previous_change = np.full(len(cases), np.inf)
    contact = contact_near_loads(layout, foundation)
    previous_w = np.empty((len(cases), 0))
    for iteration in range(1, _ITERATIONS + 1):
        solution = solve_with_contact(layout, foundation, contact)
        updated = updated_contact(solution)
        length_scale = np.minimum(foundation.bending_length, 2 * layout.half_length)[:, 0]
        change = _largest_shift(contact, updated) / length_scale
        if layout.support_x.size:
            # Beside a clamp the beam may touch with no pressure, and rounding then picks the ends.
            w, unchanged = _compare_deflection(solution, previous_w)
            change, previous_w = np.where(unchanged, 0, change), w

        tolerance = np.where(layout.movement_size[:, 0] > 0, _TOLERANCE_IF_MOVING, _TOLERANCE)
        stagnated = (change < 50 * tolerance) & (change > previous_change / 2)
        done = (change < tolerance) | stagnated | np.isnan(solution.error)
        if iteration == _ITERATIONS:
            done[:] = True
        if done.any():
            finished = replace(solution, error=solution.error + change).take(done)
            if layout.greenfield or layout.support_x.size:
                finished.error[_free_to_turn(finished) | _lands_far_away(finished)] = np.inf
            yield cases[done], finished
        if done.all():
            return

        cases, previous_change, previous_w = cases[~done], change[~done], previous_w[~done]
        layout, foundation = layout.take(~done), foundation.take(~done)
        if iteration in _RESTARTS:
            contact = lumped_contact(layout, foundation, _RESTARTS[iteration])
            previous_w[:] = np.nan
        else:
            contact = updated.take(~done)
        if layout.support_x.size:
            contact = _hold_pivoting(contact, layout, foundation)
        else:
            contact = _widen_single_point(contact, layout, foundation)


def _lands_far_away(solution: ExactSolution) -> Mask:
    """Return whether a weightless infinite beam would bear on the ground beyond its truncation."""
    layout, ends = solution.layout, solution.pieces.edges[:, [0, -1]]
    weightless = np.isinf(layout.half_length) & (layout.load_at_infinity == 0)
    if not weightless.any():
        return np.zeros(len(ends), dtype=bool)
    w, slope = solution.at(ends, (0, 1))
    s, s_slope, s_curvature = (layout.greenfield.settlement(ends, order) for order in range(3))
    rounding = 1e-9 * (np.abs(solution.sampled()[1][0]).reshape(-1, len(ends)).max(axis=0))[:, None]
    rounding += 1e-13 * _natural_deflection(solution)
    closing = (slope - s_slope) * [-1, 1] * np.diff(ends) > rounding
    closing |= -s_curvature * np.diff(ends) ** 2 > rounding
    return np.asarray((weightless & ((w - s > rounding) | closing)).any(axis=1))


def _natural_deflection(solution: ExactSolution) -> Array:
    return natural_deflection(solution.layout, solution.foundation.bending_length)


def _compare_deflection(solution: ExactSolution, previous: Array) -> tuple[Array, Mask]:
    """Return w at some fixed places, and whether it is as before but for rounding."""
    layout, foundation = solution.layout, solution.foundation
    # Between any two breakpoints, since a clamp hides one side of it from the other.
    x = np.sort(
        np.clip(
            np.hstack([layout.breakpoints, foundation.left_end, foundation.right_end]),
            foundation.left_end,
            foundation.right_end,
        )
    )
    x = np.hstack([x, x[:, :-1] + 0.382 * np.diff(x)])
    w = solution.at(x, (0,))[0]
    if previous.shape != w.shape:
        return w, np.zeros(len(w), dtype=bool)
    scale = np.abs(w).max(axis=1) + 1e-3 * _natural_deflection(solution)[:, 0]
    return w, np.abs(w - previous).max(axis=1) <= 1e-12 * scale


def _free_to_turn(solution: ExactSolution) -> Mask:
    """Return whether the loads balance about a lone pivot, and one side of it touches nothing."""
    layout = solution.layout
    if not layout.support_x.size:
        return np.zeros(len(layout.EI), dtype=bool)
    on_left, on_right = _touches_beside_pivot(solution.contact, layout)
    idle = (turning_about_pivot(layout) == 0) & ~(on_left & on_right)
    idle &= (layout.force_scale(layout.width) > 0) | (layout.movement_size > 0)
    return np.asarray(idle[:, 0] & ~held_by_supports(layout) & ~layout.load_at_infinity.any(axis=1))


def _touches_beside_pivot(contact: Contact, layout: Layout) -> tuple[Mask, Mask]:
    """Return whether there is contact to the left of the first support, and to its right."""
    pivot, tolerance = layout.support_x[:, :1], layout.position_tolerance
    first, last = bounds(contact.ends)
    return first < pivot - tolerance, last > pivot + tolerance


def _hold_pivoting(contact: Contact, layout: Layout, foundation: Foundation) -> Contact:
    """Start afresh where a beam on one pivot has lost all contact, and so could turn freely."""
    on_left, on_right = _touches_beside_pivot(contact, layout)
    loose = ~(on_left | on_right) & (turning_about_pivot(layout) != 0)
    loose = loose[:, 0] & ~held_by_supports(layout)
    if not loose.any():
        return contact
    fresh = lumped_contact(layout.take(loose), foundation.take(loose), max(_RESTARTS.values())).ends
    ends = np.full((len(loose), max(fresh.shape[1], contact.ends.shape[1])), np.nan)
    ends[~loose, : contact.ends.shape[1]] = contact.ends[~loose]
    ends[loose, : fresh.shape[1]] = fresh
    return Contact.over(ends[:, ::2], ends[:, 1::2], layout, foundation)


def _largest_shift(old: Contact, new: Contact) -> Array:
    """Return how far any end has moved; inf if the number of intervals has changed."""
    count = min(old.ends.shape[1], new.ends.shape[1])
    shift = np.nan_to_num(np.abs(old.ends[:, :count] - new.ends[:, :count]))
    same_count = np.isfinite(old.ends).sum(axis=1) == np.isfinite(new.ends).sum(axis=1)
    return np.where(same_count, shift.max(axis=1), np.inf)


def _widen_single_point(contact: Contact, layout: Layout, foundation: Foundation) -> Contact:
    """Widen a contact that is one point: the beam could rotate freely about it."""
    starts, ends = contact.intervals
    starts, ends = starts.copy(), ends.copy()
    extent = np.fmax.reduce(ends, axis=1, keepdims=True) - starts[:, :1]
    single_point = extent <= layout.position_tolerance
    first, last = foundation.layer_ends(layout, starts[:, :1])
    first = np.maximum(first, foundation.left_end)
    last = np.minimum(last, foundation.right_end)
    step = np.where(single_point, 1e-2 * np.minimum(foundation.bending_length, last - first), 0)
    starts[:, :1] = np.maximum(starts[:, :1] - step, first)
    ends[:, :1] = np.minimum(ends[:, :1] + step, last)
    return Contact.over(starts, ends, layout, foundation)

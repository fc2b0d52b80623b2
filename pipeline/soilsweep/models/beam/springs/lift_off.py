"""A tensionless foundation, by Newton's method on the contact: solve, update it, solve again."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from soilsweep.models.beam.layout import Layout
from soilsweep.models.beam.springs.active_set import updated_contact
from soilsweep.models.beam.springs.assembly import solve_with_contact
from soilsweep.models.beam.springs.contact import Contact
from soilsweep.models.beam.springs.exact import ExactSolution
from soilsweep.models.beam.springs.foundation import Foundation
from soilsweep.models.beam.springs.initial_guess import contact_near_loads
from soilsweep.models.beam.springs.lumped import lumped_contact
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array

_ITERATIONS = 100
_RESTARTS = {15: 1.3, 35: 1.08}  # iteration: the growth ratio of the grid to restart from
_TOLERANCE = 1e-10


def solve_with_lift_off(
    layout: Layout, foundation: Foundation
) -> Iterator[tuple[Index, ExactSolution]]:
    """Yield the beams in groups as their contact converges, each with its rows of `layout`."""
    cases = np.arange(len(layout.EI))
    previous_change = np.full(len(cases), np.inf)
    contact = contact_near_loads(layout, foundation)
    for iteration in range(1, _ITERATIONS + 1):
        solution = solve_with_contact(layout, foundation, contact)
        updated = updated_contact(solution)
        length_scale = np.minimum(foundation.bending_length, 2 * layout.half_length)[:, 0]
        change = _largest_shift(contact, updated) / length_scale

        stagnated = (change < 50 * _TOLERANCE) & (change > previous_change / 2)
        done = (change < _TOLERANCE) | stagnated | np.isnan(solution.error)
        if iteration == _ITERATIONS:
            done[:] = True
        if done.any():
            yield cases[done], replace(solution, error=solution.error + change).take(done)
        if done.all():
            return

        cases, previous_change = cases[~done], change[~done]
        layout, foundation = layout.take(~done), foundation.take(~done)
        if iteration in _RESTARTS:
            contact = lumped_contact(layout, foundation, _RESTARTS[iteration])
        else:
            contact = updated.take(~done)
        contact = _widen_single_point(contact, layout, foundation)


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

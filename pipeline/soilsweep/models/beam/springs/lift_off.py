"""Lift-off from local ground, by Newton's method: solve, find the contact, and solve again."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from soilsweep.models.beam.layout import Layout
from soilsweep.models.beam.springs.active_set import contact_under
from soilsweep.models.beam.springs.contact import Bed, Contact
from soilsweep.models.beam.springs.exact import LocalProfile, full_contact, solve_in_contact
from soilsweep.models.beam.springs.initial_guess import lumped_contact
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array

_ROUNDS = 100
_RESTARTS = {15: 1.3, 35: 1.08}  # after these rounds, start again from grids that grow so fast
_SETTLED = 1e-10


def solve_with_lift_off(layout: Layout, bed: Bed) -> Iterator[tuple[Index, LocalProfile]]:
    """Yield the beams in groups as their contact settles, each with the numbers of its cases."""
    cases, before = np.arange(len(layout.EI)), np.full(len(layout.EI), np.inf)
    contact = _first_guess(layout, bed)
    for count in range(1, _ROUNDS + 1):
        profile = solve_in_contact(layout, bed, contact)
        found = contact_under(profile)
        change = _distance(contact, found) / np.minimum(bed.length, 2 * layout.half_length)[:, 0]
        stalled = (change < 50 * _SETTLED) & (change > before / 2)
        done = (change < _SETTLED) | stalled | np.isnan(profile.error) | (count == _ROUNDS)
        if done.any():
            yield cases[done], replace(profile, error=profile.error + change).take(done)
        if done.all():
            return
        cases, before, layout, bed = (
            cases[~done],
            change[~done],
            layout.take(~done),
            bed.take(~done),
        )
        contact = found.take(~done)
        if count in _RESTARTS:
            contact = lumped_contact(layout, bed, _RESTARTS[count])
        contact = _steadied(contact, layout, bed)


def _loaded(layout: Layout) -> tuple[Array, Array]:
    """Return where each load starts and ends; NaN for one that is zero."""
    acting = np.hstack(
        [(layout.P != 0) | (layout.M != 0), (layout.q != 0) | (layout.gradient != 0)]
    )
    start, end = (np.hstack([layout.x, each]) for each in (layout.line_start, layout.line_end))
    return np.where(acting, start, np.nan), np.where(acting, end, np.nan)


def _first_guess(layout: Layout, bed: Bed) -> Contact:
    """Return full contact, less what lies far from every load: it would peel off only slowly."""
    force, moment = layout.resultant
    edges = np.hstack(layout.supports)
    points = np.hstack(
        [moment / force, np.where(np.abs(edges) < layout.half_length, edges, np.nan)]
    )
    margin = np.pi / 2 * bed.length + bed.reach
    starts, ends = (np.sort(np.hstack([points, each])) for each in _loaded(layout))
    overlap = starts[:, 1:] - ends[:, :-1] <= 2 * margin
    starts[:, 1:][overlap], ends[:, :-1][overlap] = np.nan, np.nan
    starts, ends = np.sort(starts) - margin, np.sort(ends) + margin
    unloaded = layout.force_scale(bed.length)[:, 0] == 0
    starts[unloaded], starts[unloaded, 0], ends[unloaded, 0] = np.nan, -np.inf, np.inf
    full = full_contact(layout, bed).ends
    starts = np.maximum(starts[..., None], full[:, None, ::2]).reshape(len(full), -1)
    ends = np.minimum(ends[..., None], full[:, None, 1::2]).reshape(len(full), -1)
    empty = np.where(ends - starts > layout.snap, 0, np.nan)
    return Contact.over(starts + empty, ends + empty, layout, bed)


def _distance(old: Contact, new: Contact) -> Array:
    """Return how far any end has moved; inf if the number of intervals has changed."""
    count = min(old.ends.shape[1], new.ends.shape[1])
    moved = np.nan_to_num(np.abs(old.ends[:, :count] - new.ends[:, :count])).max(axis=1)
    same = np.isfinite(old.ends).sum(axis=1) == np.isfinite(new.ends).sum(axis=1)
    return np.where(same, moved, np.inf)


def _steadied(contact: Contact, layout: Layout, bed: Bed) -> Contact:
    """Widen a lone point of contact, on which the beam could not stand."""
    starts, ends = contact.ends[:, ::2].copy(), contact.ends[:, 1::2].copy()
    lone = np.fmax.reduce(ends, axis=1, keepdims=True) - starts[:, :1] <= layout.snap
    first, last = bed.limits(layout, starts[:, :1])
    first, last = np.maximum(first, bed.first), np.minimum(last, bed.last)
    step = np.where(lone, 1e-2 * np.minimum(bed.length, last - first), 0)
    starts[:, :1] = np.maximum(starts[:, :1] - step, first)
    ends[:, :1] = np.minimum(ends[:, :1] + step, last)
    return Contact.over(starts, ends, layout, bed)

"""The first contact of the lift-off iteration: the ground near the loads and their voids' edges."""

import numpy as np

from soilsweep.models.beam.layout import Layout
from soilsweep.models.beam.springs.contact import Contact
from soilsweep.models.beam.springs.foundation import Foundation
from soilsweep.parameters import Array


def contact_near_loads(layout: Layout, foundation: Foundation) -> Contact:
    """Return full contact, less what lies far from every load: that takes many steps to release."""
    starts, ends = _neighbourhoods(layout, foundation)
    full_starts, full_ends = Contact.full(layout, foundation).intervals
    # Intersect every neighbourhood with every support.
    starts = np.maximum(starts[..., None], full_starts[:, None]).reshape(len(starts), -1)
    ends = np.minimum(ends[..., None], full_ends[:, None]).reshape(len(ends), -1)
    nan_if_empty = np.where(ends - starts > layout.position_tolerance, 0, np.nan)
    return Contact.over(starts + nan_if_empty, ends + nan_if_empty, layout, foundation)


def _neighbourhoods(layout: Layout, foundation: Foundation) -> tuple[Array, Array]:
    """Return disjoint intervals around the loads, void edges, and supports or else resultant."""
    force, moment = layout.resultant
    load_starts, load_ends = _load_extents(layout)
    centres = layout.support_x if layout.support_x.size else moment / force
    starts, ends = np.hstack([centres, load_starts]), np.hstack([centres, load_ends])

    # On springs, a weightless beam is in contact to π / 2β on each side of a force.
    margin = np.pi / 2 * foundation.bending_length + foundation.decay_length
    void_edges = _edges_of_voids_near(layout, starts - margin, ends + margin)
    starts, ends = (np.sort(np.hstack([each, void_edges])) for each in (starts, ends))
    overlap = starts[:, 1:] - ends[:, :-1] <= 2 * margin
    starts[:, 1:][overlap] = np.nan
    ends[:, :-1][overlap] = np.nan
    starts, ends = np.sort(starts) - margin, np.sort(ends) + margin

    unloaded = layout.force_scale(foundation.bending_length)[:, 0] == 0
    starts[unloaded] = np.nan
    starts[unloaded, 0] = -np.inf
    ends[unloaded, 0] = np.inf
    return starts, ends


def _edges_of_voids_near(layout: Layout, starts: Array, ends: Array) -> Array:
    """Return both edges of each void that reaches into one of some intervals; else NaN."""
    ground_starts, ground_ends = map(np.sort, layout.bearing_intervals)
    unbounded = np.full((len(starts), 1), np.inf)
    left = np.hstack([-unbounded, ground_ends])
    right = np.hstack([np.where(np.isnan(ground_starts), np.inf, ground_starts), unbounded])
    is_near = (starts[:, None] < right[..., None]) & (ends[:, None] > left[..., None])
    edges = np.where(np.tile(is_near.any(axis=-1), 2), np.hstack([left, right]), np.nan)
    return np.where(np.abs(edges) < layout.half_length, edges, np.nan)


def _load_extents(layout: Layout) -> tuple[Array, Array]:
    """Return where each load starts and ends; NaN for one that is zero."""
    concentrated = (layout.P != 0) | (layout.M != 0)
    distributed = (layout.q != 0) | (layout.gradient != 0)
    nonzero = np.hstack([concentrated, distributed])
    start = np.hstack([layout.x, layout.line_start])
    end = np.hstack([layout.x, layout.line_end])
    return np.where(nonzero, start, np.nan), np.where(nonzero, end, np.nan)

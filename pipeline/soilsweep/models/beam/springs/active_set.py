"""Where local ground would touch a beam that is held in a given shape.

The ground settles as little as it can while it stays under the beam and only pushes. Bare springs
touch wherever w ≥ 0. A shear layer also leaves the beam where it hogs sharply, along tangents.
"""

from typing import NamedTuple, Self

import numpy as np

from soilsweep.models.beam.profile import REACTION
from soilsweep.models.beam.springs.contact import Contact, Span
from soilsweep.models.beam.springs.exact import LocalProfile
from soilsweep.numerics.peaks import pick
from soilsweep.numerics.rows import Index, interleaved, true_columns
from soilsweep.parameters import Array, Mask

_PASSES, _NEWTON_STEPS = 6, 30


class _Probes(NamedTuple):
    """Places on the ground, in order and then NaN, with the beam's state there."""

    x: Array
    w: Array
    slope: Array
    first: Array  # where the shear layer under each is cut
    last: Array
    reach: Array
    pressing: Mask  # whether contact around it would have a positive pressure
    possible: Mask  # whether it could touch at all

    @classmethod
    def along(cls, profile: LocalProfile) -> Self:
        """Probe a beam closely enough to show any pull and any overlap."""
        layout, bed, x = profile.layout, profile.bed, _places(profile)
        w, slope, curvature = profile.at(x, range(3))
        first, last = bed.limits(layout, x)
        at_edge = (
            np.minimum(x - np.maximum(first, bed.first), np.minimum(last, bed.last) - x)
            <= layout.snap
        )
        noise = 1e-14 * np.fmax.reduce(np.abs(w) * profile.contact.holds(x), axis=1, keepdims=True)
        pressing = (w >= -noise) & (w - bed.reach**2 * curvature >= -noise)
        reach = np.broadcast_to(bed.reach, x.shape)
        return cls(x, w, slope, first, last, reach, pressing, pressing | (at_edge & (w > 0)))


def contact_under(profile: LocalProfile) -> Contact:
    """Return the contact for the next step of Newton's method."""
    layout, bed, probes = profile.layout, profile.bed, _Probes.along(profile)
    touching = _hull(probes) if bed.g.any() else probes.pressing

    def between(pairs: Mask) -> Mask:
        return np.pad(pairs, ((0, 0), (1, 1)))

    spread = touching & probes.pressing
    joined = between((probes.first[:, 1:] == probes.first[:, :-1]) & ~np.isnan(probes.x[:, 1:]))
    linked = joined & between(spread[:, 1:] & spread[:, :-1])
    opening, closing = (true_columns(touching & ~each) for each in (linked[:, :-1], linked[:, 1:]))
    end, outward = interleaved(opening, closing), np.tile([-1, 1], opening.shape[1])
    rough = np.where(end >= 0, pick(probes.x, np.maximum(end, 0)), np.nan)
    end = np.maximum(end, 0)
    movable = pick(joined, end + (outward > 0)) & pick(probes.pressing, end)
    # An end may have to retreat past several probes, but not out of the zone that presses.
    pressed = joined & between(probes.pressing[:, 1:] & probes.pressing[:, :-1])
    inner = pick(probes.x, np.where(movable, _end_of_run(pressed, end, -outward), end))
    contact = Contact.over(rough[:, ::2], rough[:, 1::2], layout, bed)
    ends, outer = contact.ends, pick(probes.x, end + outward * movable)
    # The two ends of a span move together, which can spoil each other's brackets: so start afresh.
    for _ in range(_PASSES if contact.tied.any() and bed.g.any() else 1):
        ends, before = _tangents(profile, contact, ends, inner, outer), ends
        if not (np.abs(ends - before) > 1e-12 * bed.length).any():
            break
    starts, ends = ends[:, ::2], ends[:, 1::2]
    return Contact.over(np.minimum(starts, ends), np.maximum(starts, ends), layout, bed)


def _end_of_run(linked: Mask, start: Index, direction: Index) -> Index:
    """Return the last probe that links reach from `start`. Link i joins the probes i − 1 and i."""
    link = np.arange(linked.shape[1])
    first = np.maximum.accumulate(np.where(linked, 0, link), axis=1)
    after = np.minimum.accumulate(np.where(linked, link[-1], link)[:, ::-1], axis=1)[:, ::-1]
    return np.where(direction < 0, pick(first, start), pick(after, start + 1) - 1)


def _places(profile: LocalProfile) -> Array:
    x = profile.samples(profile.every_piece, depth=20, density=1.5)
    x = _on_ground(profile, x.transpose(1, 0, 2).reshape(x.shape[1], -1))
    # A narrow zone hides between samples, where the pressure or the gap has a minimum.
    (slope, pressure_slope), held = profile.at(x, (1, REACTION + 1)), profile.contact.holds(x)
    gap_slope = profile.contact.surface_slope(profile.held(), x, profile.bed.reach) - slope
    rate = np.where(held, pressure_slope, gap_slope)
    turns = (rate[:, :-1] < 0) & (rate[:, 1:] > 0) & (held[:, :-1] == held[:, 1:])
    lowest = np.where(turns, x[:, :-1] - rate[:, :-1] * np.diff(x) / np.diff(rate), np.nan)
    return _on_ground(profile, np.hstack([x, lowest]))


def _on_ground(profile: LocalProfile, x: Array) -> Array:
    """Return those of `x` that have ground under them, in order and once each, and then NaN."""
    x = np.sort(np.where(profile.layout.on_ground(x), x, np.nan))
    x[:, 1:][np.diff(x) <= np.maximum(profile.layout.snap, 1e-12 * np.abs(x[:, 1:]))] = np.nan
    x = np.sort(x)
    return x[:, ~np.isnan(x).all(axis=0)]


def _hull(probes: _Probes) -> Mask:
    """Let go, again and again, of the probes that would have to pull the shear layer up."""
    kept, held = np.flatnonzero(probes.possible), np.zeros_like(probes.possible)
    x, w, slope, first, last, reach, pressing, _ = (each.ravel() for each in probes)
    while len(kept):
        case = kept // held.shape[1]
        left, right = kept[:-1], kept[1:]
        tied = (np.diff(case) == 0) & (first[left] == first[right])
        # Between neighbours that both press, the layer follows the beam.
        follows = tied & (right == left + 1) & pressing[left] & pressing[right]
        ends = np.flatnonzero(~(np.append(False, follows) & np.append(follows, False)))
        here, force = kept[ends], np.zeros(len(ends))
        for side, cut in ((-1, first), (1, last)):
            pair = ends - (side < 0)
            is_tied, other = np.append(tied, False)[pair], kept[(ends + side) % len(kept)]
            length = np.abs(np.where(is_tied, x[other], cut[here]) - x[here]) / reach[here]
            near, far = Span(length, is_tied).stiffness()
            along = -side * reach[here] * slope[here]
            force += np.where(
                np.append(follows, False)[pair], along, near * w[here] + far * w[other]
            )
        pulling = ends[force < -1e-14 * np.abs(w[here])]
        busy = np.bincount(case[pulling], minlength=len(held))[case] > 0
        held.ravel()[kept[~busy]] = True
        busy[pulling] = False
        kept = kept[busy]
    return held


def _tangents(
    profile: LocalProfile, contact: Contact, x: Array, inner: Array, outer: Array
) -> Array:
    """Move each end `x`, within its bracket, to where the free surface leaves tangentially.

    There the concentrated force vanishes. On bare springs that is where w = 0.
    """
    reach, outward = profile.bed.reach, np.tile([-1, 1], x.shape[1] // 2)
    cut, moving = contact.ends + outward * contact.free * reach, ~np.isnan(x) & (inner != outer)
    for count in range(_NEWTON_STEPS):
        w, slope, curvature = profile.at(x, range(3))
        length = np.abs(np.where(contact.tied, x[:, contact.across], cut) - x) / reach
        near, far = Span(length, contact.tied).stiffness()
        pull = near * w + far * np.nan_to_num(w[:, contact.across])
        force = pull + reach * outward * slope
        rate = reach * curvature + near * outward * slope - (w - near * pull) / reach
        inner, outer = np.where(force > 0, x, inner), np.where(force > 0, outer, x)
        newton = x - outward * force / rate
        # The root is often at the bracket's very end, which was an end of the contact before.
        clipped = np.clip(newton, np.minimum(inner, outer), np.maximum(inner, outer))
        trusted = (clipped == newton) | ((count % 2 == 0) & (rate < 0) & ~np.isnan(clipped))
        newton = np.where(trusted, clipped, (inner + outer) / 2)
        x, step = np.where(moving, newton, x), np.abs(newton - x)
        moving &= step > 1e-12 * profile.bed.length
        if not moving.any():
            break
    return x

"""The contact under a given deflection: an obstacle problem, by active-set elimination.

The surface v lies at or below the beam, its pressure k (v − ℓ² v″) is not negative, and one of the
two holds with equality. Springs alone are in contact wherever u ≥ 0. A shear layer also separates
where the beam hogs sharply, along tangents, which a safeguarded Newton's method then locates.
The surface v and the beam u = w − s are both measured from the greenfield settlement s.
"""

import numpy as np

from soilsweep.models.beam.springs.contact import Contact, FreeSpan
from soilsweep.models.beam.springs.exact import ExactSolution
from soilsweep.models.beam.springs.samples import Samples, response_at
from soilsweep.numerics.peaks import pick
from soilsweep.numerics.rows import Index, interleaved, true_columns
from soilsweep.parameters import Array, Mask

_PASSES, _NEWTON_STEPS = 6, 30
_TOLERANCE = 1e-12  # of an end's position, in bending lengths


def updated_contact(solution: ExactSolution) -> Contact:
    """Return the contact for the next step of the lift-off iteration."""
    layout, foundation = solution.layout, solution.foundation
    shear_layer = foundation.g.any()
    samples = Samples.of(solution)
    active = _eliminate_tension(samples) if shear_layer else samples.compressive
    sampled_ends, inner, outer = _bracket_ends(samples, active)
    contact = Contact.over(sampled_ends[:, ::2], sampled_ends[:, 1::2], layout, foundation)

    # The two ends of a span move together, which can spoil each other's brackets: so start afresh.
    passes = _PASSES if shear_layer and contact.two_sided.any() else 1
    x = contact.ends
    for _ in range(passes):
        previous = x
        x = _separation_points(solution, contact, previous, inner, outer)
        if not (np.abs(x - previous) > _TOLERANCE * foundation.bending_length).any():
            break
    starts, ends = x[:, ::2], x[:, 1::2]
    return Contact.over(np.minimum(starts, ends), np.maximum(starts, ends), layout, foundation)


def _eliminate_tension(samples: Samples) -> Mask:
    """Return the active set: from all admissible samples, drop those in tension until none is."""
    cases, count = samples.x.shape
    flat = Samples._make(array.ravel() for array in samples)
    active = np.zeros(cases * count, dtype=bool)
    candidates = np.flatnonzero(samples.admissible)  # of the cases that are not finished
    while len(candidates):
        case = candidates // count
        tensile = _in_tension(flat, candidates, case)
        unfinished = np.bincount(case[tensile], minlength=cases)[case] > 0
        active[candidates[~unfinished]] = True
        candidates = candidates[unfinished & ~tensile]
    return active.reshape(cases, count)


def _in_tension(samples: Samples, candidates: Index, case: Index) -> Mask:
    """Return which `candidates` of the flattened samples must pull the layer to stay in contact."""
    x, u = samples.x, samples.u
    # Pair i is the candidates i and i + 1. The appended False serves past either end.
    left, right = candidates[:-1], candidates[1:]
    same_layer = (np.diff(case) == 0) & (samples.layer_start[left] == samples.layer_start[right])
    # Between adjacent samples that are both compressive, the layer follows the beam.
    conforming = same_layer & (right == left + 1)
    conforming &= samples.compressive[left] & samples.compressive[right]
    same_layer, conforming = np.append(same_layer, False), np.append(conforming, False)

    # Only an end of a conforming run carries a concentrated force: the kink in the layer.
    ends = np.flatnonzero(~(np.roll(conforming, 1) & conforming))
    here = candidates[ends]
    decay_length = samples.decay_length[here]
    force = np.zeros(len(ends))  # over √(k G)
    for side, pair, cut in ((-1, ends - 1, samples.layer_start), (1, ends, samples.layer_end)):
        neighbour = candidates[(ends + side) % len(candidates)]
        two_sided = same_layer[pair]
        far_x = np.where(two_sided, x[neighbour], cut[here])
        near, far = FreeSpan(np.abs(far_x - x[here]) / decay_length, two_sided).stiffness()
        if_free = near * u[here] + far * u[neighbour]
        slope = samples.right_slope if side > 0 else samples.left_slope
        if_conforming = -side * decay_length * slope[here]
        force += np.where(conforming[pair], if_conforming, if_free)

    tensile = np.zeros(len(candidates), dtype=bool)
    tensile[ends] = force < -1e-14 * np.abs(u[here])
    return tensile


def _bracket_ends(samples: Samples, active: Mask) -> tuple[Array, Array, Array]:
    """Return the ends of the runs of active samples, and an inner and an outer bound on each.

    All three are (case, 2 × interval). An end that cannot move has equal bounds.
    """
    x, layer_start = samples.x, samples.layer_start
    # Link i joins the samples i − 1 and i.
    same_layer = _links((layer_start[:, 1:] == layer_start[:, :-1]) & ~np.isnan(x[:, 1:]))
    compressive = same_layer & _links(samples.compressive[:, 1:] & samples.compressive[:, :-1])
    in_contact = compressive & _links(active[:, 1:] & active[:, :-1])

    first = true_columns(active & ~in_contact[:, :-1])
    last = true_columns(active & ~in_contact[:, 1:])
    end = interleaved(first, last)
    exists, end = end >= 0, np.maximum(end, 0)
    outward = np.tile([-1, 1], first.shape[1])
    outward_link = np.where(outward > 0, end + 1, end)
    movable = pick(same_layer, outward_link) & pick(samples.compressive, end)

    # An end may have to retreat past several samples, but not out of the compressive zone.
    inner = np.where(movable, _end_of_run(compressive, end, -outward), end)
    outer = np.where(movable, end + outward, end)
    if samples.corner.any():
        # Nor may it pass a corner, where the force jumps, or go down a step.
        index = np.arange(x.shape[1])
        before = np.maximum.accumulate(np.where(samples.corner, index, 0), axis=1)
        after = np.minimum.accumulate(np.where(samples.corner, index, index[-1])[:, ::-1], axis=1)
        inner = np.clip(inner, pick(before, end), pick(after[:, ::-1], end))
        outer = np.where(pick(samples.corner, end) & pick(samples.below_step, outer), end, outer)
    return np.where(exists, pick(x, end), np.nan), pick(x, inner), pick(x, outer)


def _links(pairs: Mask) -> Mask:
    """Add a broken link before the first sample and after the last."""
    return np.pad(pairs, ((0, 0), (1, 1)))


def _end_of_run(linked: Mask, start: Index, direction: Index) -> Index:
    """Return the last sample that unbroken links reach from `start`, in each `direction`."""
    link = np.arange(linked.shape[1])
    previous_break = np.maximum.accumulate(np.where(linked, 0, link), axis=1)
    backward = np.where(linked, link[-1], link)[:, ::-1]
    next_break = np.minimum.accumulate(backward, axis=1)[:, ::-1]
    return np.where(direction < 0, pick(previous_break, start), pick(next_break, start + 1) - 1)


def _separation_points(
    solution: ExactSolution, contact: Contact, x: Array, inner: Array, outer: Array
) -> Array:
    """Move each end `x`, within its bracket, to where the free surface leaves tangentially.

    There the concentrated force vanishes. On springs alone that is where u = 0.
    """
    ell = solution.foundation.decay_length
    outward = np.tile([-1, 1], x.shape[1] // 2)
    cut = contact.ends + outward * contact.span_length * ell
    pending = ~np.isnan(x) & (inner != outer)
    middle = (inner + outer) / 2
    for iteration in range(_NEWTON_STEPS):
        u, slope, curvature = response_at(solution, x, np.sign(middle - x))
        far_x = np.where(contact.two_sided, x[:, contact.opposite], cut)
        near, far = FreeSpan(np.abs(far_x - x) / ell, contact.two_sided).stiffness()
        span_force = near * u + far * np.nan_to_num(u[:, contact.opposite])
        force = span_force + ell * outward * slope
        # Its derivative, as the end moves outward.
        rate = ell * curvature + near * outward * slope - (u - near * span_force) / ell

        inner = np.where(force > 0, x, inner)
        outer = np.where(force > 0, outer, x)
        newton = x - outward * force / rate
        clipped = np.clip(newton, np.minimum(inner, outer), np.maximum(inner, outer))
        accepted = clipped == newton
        if iteration % 2 == 0:
            # The root is often at the bracket's very end, which was an end of the contact before.
            accepted |= (rate < 0) & ~np.isnan(clipped)
        following = np.where(accepted, clipped, (inner + outer) / 2)

        step = np.abs(following - x)
        x = np.where(pending, following, x)
        pending &= step > _TOLERANCE * solution.foundation.bending_length
        if not pending.any():
            break
    return x

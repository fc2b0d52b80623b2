"""A list of beams with their voids and loads, whatever ground they lie on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from soilsweep.numerics.rows import Rows, bounds, total, within
from soilsweep.parameters import Array, Mask
from soilsweep.status import Status, Statuses, first_failure, flag

# Places closer than this share of the layout's extent are one place: ranges keep 12 digits.
SAME_PLACE = 1e-11


@dataclass(frozen=True, kw_only=True, eq=False)
class Layout(Rows):
    """Beams in kN and m. The ends of an infinite beam, and of its infinite loads, are infinite."""

    EI: Array
    width: Array
    half_length: Array
    averaging: Array  # NaN for the default
    void_start: Array
    void_end: Array
    x: Array  # of each concentrated load, which is a force P and a moment M
    P: Array
    M: Array
    line_start: Array
    line_end: Array
    q: Array  # at the start of each line load
    gradient: Array

    @cached_property
    def landmarks(self) -> Array:
        """Every place at which the ground or the load changes; inf for a void of no length."""
        real = self.void_end > self.void_start
        edges = (np.where(real, edge, np.inf) for edge in (self.void_start, self.void_end))
        return np.hstack([*edges, self.x, self.line_start, self.line_end])

    @cached_property
    def snap(self) -> Array:
        """The distance within which two places are the same."""
        extent = np.maximum(bounds(np.abs(self.landmarks))[1], 0)
        return SAME_PLACE * np.where(np.isfinite(self.half_length), self.half_length, extent)

    @cached_property
    def ground(self) -> tuple[Array, Array]:
        """The starts and ends of the stretches between voids. Overlaps leave some inside out."""
        starts, ends = np.split(self.landmarks[:, : 2 * self.void_start.shape[1]], 2, axis=1)
        infinite = np.full_like(self.EI, np.inf)
        return np.hstack([-infinite, np.sort(ends)]), np.hstack([np.sort(starts), infinite])

    @cached_property
    def supports(self) -> tuple[Array, Array]:
        """The part of each stretch of ground that is under the beam; NaN where there is none."""
        start = np.maximum(self.ground[0], -self.half_length)
        end = np.minimum(self.ground[1], self.half_length)
        real = end - start > self.snap
        return np.where(real, start, np.nan), np.where(real, end, np.nan)

    def on_ground(self, x: Array) -> Mask:
        """Return whether the beam has ground under it at each `x`."""
        return within(x, self.supports[0] - self.snap, self.supports[1] + self.snap)

    def distance_from_landmarks(self, x: Array) -> Array:
        """Return how far each `x` is from the nearest landmark; 0 if there is none."""
        distance = np.abs(x[..., None] - self.landmarks[:, None]).min(axis=2, initial=np.inf)
        return np.where(np.isfinite(distance), distance, 0)

    @cached_property
    def infinite_load(self) -> Array:
        """The line load at x = −∞ and at x = +∞."""
        sides = (self.line_start, self.line_end)
        return np.hstack([total(np.where(np.isinf(side), self.q, 0)) for side in sides])

    @cached_property
    def resultant(self) -> tuple[Array, Array]:
        """The net force and its moment about x = 0, without the infinite loads."""
        h = self.line_end - self.line_start
        start, h = (np.where(np.isfinite(h), each, 0) for each in (self.line_start, h))
        force = h * (self.q + self.gradient * h / 2)
        moment = force * start + h**2 * (self.q / 2 + self.gradient * h / 3)
        return total(self.P) + total(force), total(self.P * self.x + self.M) + total(moment)

    def force_scale(self, length: Array) -> Array:
        """Return the size of the force that the loads can put on one `length` of the beam."""
        h = self.line_end - self.line_start
        rise = np.where(self.gradient == 0, 0, self.gradient * h)
        line = (np.abs(self.q) + np.abs(rise)) * np.minimum(h, length)
        return total(np.abs(self.P) + np.abs(self.M) / length) + total(line)

    def status(self, tension: bool) -> Statuses:
        """Return why a beam has no answer on any ground."""
        reach = self.half_length + self.snap
        places = np.hstack([self.x, self.line_start, self.line_end])
        astray = (np.abs(places) > reach).any(axis=1)
        inside_out = (self.line_end < self.line_start - self.snap).any(axis=1)
        return first_failure(
            flag(
                astray | inside_out | np.isnan(self.gradient).any(axis=1),
                Status.IMPOSSIBLE_GEOMETRY,
            ),
            flag(np.isnan(self.supports[0]).all(axis=1), Status.NO_SUPPORT),
            flag(False if tension else ~self._rests(), Status.UPLIFT_OR_OVERTURNING),
        )

    def _rests(self) -> Mask:
        """Return whether pressure alone can balance the loads."""
        force, moment = self.resultant
        scale = self.force_scale(np.where(np.isfinite(self.half_length), self.half_length, 1))
        first = np.fmin.reduce(self.supports[0], axis=1, keepdims=True) + self.snap
        last = np.fmax.reduce(self.supports[1], axis=1, keepdims=True) - self.snap
        balanced = (force > 1e-12 * scale) & (moment / force > first) & (moment / force < last)
        unloaded = self.force_scale(np.ones_like(scale)) == 0
        held = (self.infinite_load > 0).any(axis=1) | (balanced | unloaded)[:, 0]
        return np.asarray(held & (self.infinite_load >= 0).all(axis=1))

    def ends(self, margin: Array, tension: bool) -> tuple[Array, Array]:
        """Return the beam's ends, cutting an infinite one `margin` beyond all that happens."""
        places = self.landmarks
        if not tension:
            force, moment = self.resultant
            weightless = total(np.abs(self.infinite_load)) == 0
            places = np.hstack([places, np.where(weightless, moment / force, np.inf)])
            # The beam that hangs from an uplift is about as heavy as the uplift.
            lightest = bounds(np.where(self.infinite_load > 0, self.infinite_load, np.inf))[0]
            reach = np.maximum(bounds(places)[1] - bounds(places)[0], 0)
            margin = margin + 4 * self.force_scale(reach + margin / 100) / lightest
        first, last = (np.where(np.isfinite(each), each, 0) for each in bounds(places))
        finite = np.isfinite(self.half_length)
        return (
            np.where(finite, -self.half_length, first - margin),
            np.where(finite, self.half_length, last + margin),
        )

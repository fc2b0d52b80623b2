"""Where a beam touches local ground, and the free shear layer that hangs from those places."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from soilsweep.models.beam.layout import Layout
from soilsweep.models.beam.parts import BeamParameters
from soilsweep.models.beam.springs.basis import decay_rates
from soilsweep.numerics.peaks import pick
from soilsweep.numerics.rows import Index, Rows, count_below, interleaved, total, within
from soilsweep.parameters import Array, Mask

# An infinite beam is cut this many decay lengths beyond its last load: exp(−50) is left there.
_TAIL = 50


@dataclass(frozen=True, kw_only=True, eq=False)
class Bed(Rows):
    """Local ground under each beam: EI (w⁗ − g w″ + κ w) is the load."""

    kappa: Array
    g: Array
    first: Array  # the beam's ends, or where an infinite one is cut
    last: Array
    smooth: bool  # the edge of a void puts no force on the beam
    beyond_ends: bool

    @classmethod
    def under(
        cls, layout: Layout, kappa: Array, g: Array, beam: BeamParameters, beyond_ends: bool
    ) -> Self:
        """Return the bed of some beams."""
        first, last = layout.ends(_TAIL / decay_rates(g, kappa)[1], beam.tension)
        smooth = beam.void_edge == "smooth"
        return cls(kappa=kappa, g=g, first=first, last=last, smooth=smooth, beyond_ends=beyond_ends)

    @cached_property
    def length(self) -> Array:
        """The length 1/β over which the beam bends."""
        return np.asarray((4 / self.kappa) ** 0.25)

    @cached_property
    def reach(self) -> Array:
        """The length ℓ over which the bare ground's settlement falls by e. Never quite zero."""
        return np.maximum(np.sqrt(self.g / self.kappa), 1e-100)

    def limits(self, layout: Layout, x: Array) -> tuple[Array, Array]:
        """Return where the shear layer starts and ends that holds each `x`."""
        start, end = layout.ground
        past = np.where(self.beyond_ends & np.isfinite(layout.half_length), np.inf, 0)
        start, end = np.maximum(start, self.first - past), np.minimum(end, self.last + past)
        real = ~np.isnan(layout.supports[0])
        order = np.argsort(~real, axis=1, kind="stable")
        number = count_below(layout.supports[0], x + layout.snap) - 1
        stretch = pick(order, np.maximum(number, 0))
        return pick(start, stretch), pick(end, stretch)


class Span(NamedTuple):
    """Free shear layer, from a place held by the beam to a cut or, if `tied`, to another place."""

    length: Array  # in multiples of ℓ
    tied: Mask

    def stiffness(self) -> tuple[Array, Array]:
        """Return its pull over √(k G) for a unit settlement of the near end, and of the far end."""
        tanh, h = np.tanh(self.length), self.length
        csch = -2 * np.exp(-h) / np.expm1(-2 * h)
        return np.where(self.tied, 1 / tanh, tanh), np.where(self.tied, -csch, 0)

    def slope(self, t: Array) -> Array:
        """Return the slope times ℓ, at t ℓ from a near end that settles by one."""
        sign = np.where(self.tied, -1, 1)
        slope = (sign * np.exp(t - 2 * self.length) - np.exp(-t)) / (
            1 + sign * np.exp(-2 * self.length)
        )
        return np.where(t <= self.length, slope, 0)


@dataclass(frozen=True, kw_only=True, eq=False)
class Contact(Rows):
    """Intervals of contact, in order. One may be a single point, at an edge of the ground."""

    ends: Array  # the start and end of each interval in turn; NaN fills the row
    free: Array  # the length of the span outside each end, in multiples of ℓ
    tied: Mask
    snap: Array

    @classmethod
    def over(cls, starts: Array, ends: Array, layout: Layout, bed: Bed) -> Self:
        """Return the contact over some intervals, among which NaN ones do not count."""
        starts, ends = np.sort(starts), np.sort(ends)
        count = max(1, int((~np.isnan(starts)).any(axis=0).sum()))
        starts, ends = starts[:, :count], ends[:, :count]
        first, last = bed.limits(layout, starts)
        tied = np.zeros((len(starts), 2 * count), dtype=bool)
        same_layer = (first[:, 1:] == first[:, :-1]) & ~np.isnan(starts[:, 1:])
        tied[:, 1:-1] = np.repeat(same_layer, 2, axis=1)
        places = interleaved(starts, ends)
        to_cut = interleaved(starts - first, last - ends)
        free = np.where(tied, np.abs(places - places[:, _across(2 * count)]), to_cut)
        free = np.where(free > layout.snap, free, 0) / bed.reach
        return cls(ends=places, free=free, tied=tied, snap=layout.snap)

    @property
    def spans(self) -> Span:
        """The span outside each end."""
        return Span(self.free, self.tied)

    @property
    def across(self) -> Index:
        """The end that faces each end across its span, if that is tied."""
        return _across(self.ends.shape[1])

    def length(self) -> Array:
        """Return the whole length in contact."""
        return np.asarray(np.nansum(self.ends[:, 1::2] - self.ends[:, ::2], axis=1))

    def holds(self, x: Array) -> Mask:
        """Return whether the beam touches at each `x`."""
        return within(x, self.ends[:, ::2] - self.snap, self.ends[:, 1::2] + self.snap)

    def surface_slope(self, w: Array, x: Array, reach: Array) -> Array:
        """Return the slope of the free surface at `x`, given `w` at the ends."""
        slope, passed = np.zeros_like(x), count_below(self.ends, x)
        for end, side in ((passed - 1, 1), (passed, -1)):
            exists = (end >= 0) & (end < self.ends.shape[1])
            end = np.where(exists, end, 0)
            span = Span(pick(self.free, end), pick(self.tied, end))
            rate = pick(w, end) * span.slope(side * (x - pick(self.ends, end)) / reach)
            slope += exists * np.nan_to_num(rate) * side / reach
        return slope

    def squares(self, w: Array, reach: Array) -> tuple[Array, Array]:
        """Return ∫v² and ∫v′² over the free surface, given `w` at the ends."""
        w = np.nan_to_num(w)
        near, far = self.spans.stiffness()
        pull = near * w + far * w[:, self.across]
        # ∫(v² + ℓ² v′²) is the work of the pulls, and v² − ℓ² v′² is constant along a span.
        share = np.minimum(self.free, 50) * np.where(self.tied, 0.5, 1)
        work, difference = total(w * pull), total(share * (w**2 - pull**2))
        return reach * (work + difference) / 2, (work - difference) / (2 * reach)


def _across(count: int) -> Index:
    end = np.arange(count)
    return np.clip(end + np.where(end % 2, 1, -1), 0, count - 1)

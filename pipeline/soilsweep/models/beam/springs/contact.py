"""The contact intervals of a beam on local ground, and the free spans of shear layer beside them.

Outside the contact the surface v carries no pressure, so v − ℓ² v″ = 0. It meets the beam at each
end of the contact, and is level where the layer is cut.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from soilsweep.models.beam.layout import Layout
from soilsweep.models.beam.springs.foundation import Foundation
from soilsweep.numerics.peaks import pick
from soilsweep.numerics.rows import Index, Rows, count_below, interleaved, total, within
from soilsweep.parameters import Array, Mask


class FreeSpan(NamedTuple):
    """Unloaded shear layer, from a contact at its near end to a cut or to another contact."""

    length: Array  # in multiples of ℓ
    two_sided: Mask  # whether its far end is in contact too

    def stiffness(self) -> tuple[Array, Array]:
        """Return the near end's force over √(k G), for a unit settlement of it and of the far end.

        Those are coth h and −csch h if the span is two-sided, and otherwise tanh h and 0.
        """
        h = self.length
        tanh = np.tanh(h)
        csch = -2 * np.exp(-h) / np.expm1(-2 * h)
        return np.where(self.two_sided, 1 / tanh, tanh), np.where(self.two_sided, -csch, 0)

    def slope(self, t: Array) -> Array:
        """Return ℓ v′ at the distance t ℓ from the near end, for a unit settlement of that end."""
        h = self.length
        sign = np.where(self.two_sided, -1, 1)  # of the image in the far end
        slope = (sign * np.exp(t - 2 * h) - np.exp(-t)) / (1 + sign * np.exp(-2 * h))
        return np.where(t <= h, slope, 0)


@dataclass(frozen=True, kw_only=True, eq=False)
class Contact(Rows):
    """Intervals of contact, in order. One may be a single point, at an edge of the ground."""

    # (case, 2 × interval)
    ends: Array  # the start and end of each interval in turn, padded with NaN
    span_length: Array  # of the free span outside each end, in multiples of ℓ
    two_sided: Mask
    # (case, 1)
    position_tolerance: Array

    @classmethod
    def over(cls, starts: Array, ends: Array, layout: Layout, foundation: Foundation) -> Self:
        """Return the contact over some intervals (case, interval). NaN ones are ignored."""
        starts, ends = np.sort(starts), np.sort(ends)
        count = max(1, int((~np.isnan(starts)).any(axis=0).sum()))
        starts, ends = starts[:, :count], ends[:, :count]
        positions = interleaved(starts, ends)

        layer_start, layer_end = foundation.layer_ends(layout, starts)
        same_layer = (layer_start[:, 1:] == layer_start[:, :-1]) & ~np.isnan(starts[:, 1:])
        two_sided = np.zeros(positions.shape, dtype=bool)
        two_sided[:, 1:-1] = np.repeat(same_layer, 2, axis=1)

        to_next_contact = np.abs(positions - positions[:, _opposite_ends(2 * count)])
        to_cut = interleaved(starts - layer_start, layer_end - ends)
        length = np.where(two_sided, to_next_contact, to_cut)
        length = np.where(length > layout.position_tolerance, length, 0)
        return cls(
            ends=positions,
            span_length=length / foundation.decay_length,
            two_sided=two_sided,
            position_tolerance=layout.position_tolerance,
        )

    @classmethod
    def full(cls, layout: Layout, foundation: Foundation) -> Self:
        """Return the contact of a beam with all the ground under it."""
        start, end = layout.bearing_intervals
        start = np.maximum(start, foundation.left_end)
        end = np.minimum(end, foundation.right_end)
        return cls.over(start, end, layout, foundation)

    @property
    def intervals(self) -> tuple[Array, Array]:
        """The starts and the ends, each as (case, interval)."""
        return self.ends[:, ::2], self.ends[:, 1::2]

    @property
    def spans(self) -> FreeSpan:
        """The free span outside each end."""
        return FreeSpan(self.span_length, self.two_sided)

    @property
    def opposite(self) -> Index:
        """The end that faces each end across its span, if that is two-sided."""
        return _opposite_ends(self.ends.shape[1])

    def length(self) -> Array:
        """Return the whole length in contact."""
        start, end = self.intervals
        return np.asarray(np.nansum(end - start, axis=1))

    def contains(self, x: Array) -> Mask:
        """Return whether the beam is in contact at each `x`."""
        start, end = self.intervals
        return within(x, start - self.position_tolerance, end + self.position_tolerance)

    def surface_slope(self, w: Array, x: Array, decay_length: Array) -> Array:
        """Return the slope v′ of the free surface at `x`, given `w` at the ends."""
        slope = np.zeros_like(x)
        next_end = count_below(self.ends, x)
        for end, direction in ((next_end - 1, 1), (next_end, -1)):
            exists = (end >= 0) & (end < self.ends.shape[1])
            end = np.where(exists, end, 0)
            span = FreeSpan(pick(self.span_length, end), pick(self.two_sided, end))
            t = direction * (x - pick(self.ends, end)) / decay_length
            from_end = np.nan_to_num(pick(w, end) * span.slope(t))
            slope += np.where(exists, from_end, 0) * direction / decay_length
        return slope

    def surface_integrals(self, w: Array, decay_length: Array) -> tuple[Array, Array]:
        """Return ∫v² and ∫v′² over the free surface as columns, given `w` at the ends."""
        w = np.nan_to_num(w)
        near, far = self.spans.stiffness()
        force = near * w + far * w[:, self.opposite]
        # ∫(v² + ℓ² v′²) is the work of the end forces, and v² − ℓ² v′² is constant along a span.
        work = total(w * force)
        tributary_length = np.minimum(self.span_length, 50) * np.where(self.two_sided, 0.5, 1)
        difference = total(tributary_length * (w**2 - force**2))
        return decay_length * (work + difference) / 2, (work - difference) / (2 * decay_length)


def _opposite_ends(count: int) -> Index:
    end = np.arange(count)
    outward = np.where(end % 2, 1, -1)
    return np.clip(end + outward, 0, count - 1)

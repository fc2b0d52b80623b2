"""A solved beam, and the results that are read from it on any ground."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from soilsweep.models.beam.layout import Layout
from soilsweep.models.beam.pieces import Pieces
from soilsweep.numerics.piecewise import Range
from soilsweep.numerics.rows import Index, Rows, bounds
from soilsweep.parameters import Array, Mask

FIELDS = ("w", "slope", "M", "Q", "p")
# `Profile.derivatives` lists w with five derivatives, then the reaction over EI with two.
ROWS = (0, 1, 2, 3, 6)
REACTION, EVERY_ROW = 6, range(9)
WINDOW_RATIO = 0.25  # of the width, the bending length or the contact, whichever is least


@dataclass(frozen=True, kw_only=True, eq=False)
class Profile(Rows):
    """The deflection of some beams and the ground's reaction, everywhere along them."""

    layout: Layout
    pieces: Pieces
    error: Array

    def derivatives(self, piece: Index, x: Array, rows: Sequence[int] = EVERY_ROW) -> Array:
        """Return some `rows` of w, w′ … w⁽⁵⁾, r, r′ and r″ along a new first axis.

        r EI is the line reaction. `piece` counts through all cases, and matches the last axis
        of `x`.
        """
        raise NotImplementedError

    def samples(self, piece: Index) -> Array:
        """Return places along a new first axis, from end to end, that resolve each piece."""
        raise NotImplementedError

    def far_settlement(self) -> Array:
        """Return w at x = −∞ and +∞ for a beam that stays on the ground."""
        raise NotImplementedError

    def contact_length(self) -> Array:
        """Return the length in contact, between the first and the last of the edges."""
        raise NotImplementedError

    def ranges(self, window: Array) -> Range:
        """Return the range of each of `ROWS`; where it is singular, of the reaction's mean."""
        raise NotImplementedError

    def edge_pulls(self) -> Mask:
        """Return whether the reaction at any edge of the ground is a concentrated pull."""
        raise NotImplementedError

    def default_window(self, contact: Array) -> Array:
        """Return the window for the mean pressure, given the length in contact."""
        raise NotImplementedError

    def window(self, tension: bool) -> Array:
        """Return the length over which pressure is averaged, as a column."""
        given = self.layout.averaging
        return np.where(np.isnan(given), self.default_window(self._contact(tension)), given)

    def mean_reaction(self, tension: bool) -> Array:
        """Return the mean of r over the contact, as a column; NaN if the contact has no end."""
        layout, contact = self.layout, self._contact(tension)
        infinite = np.isinf(contact) | layout.infinite_load.any(axis=1, keepdims=True)
        return np.where(infinite, np.nan, layout.resultant[0] / contact / layout.EI)

    def _contact(self, tension: bool) -> Array:
        if not tension:
            return self.contact_length()[:, None]
        start, end = self.layout.supports
        return np.asarray(np.nansum(end - start, axis=1, keepdims=True))

    @cached_property
    def every_piece(self) -> Index:
        """The number of each piece. One that has no length gives way to one that has."""
        real = self.pieces.lengths > 0
        own = np.where(real, np.arange(real.shape[1]), self.pieces.last)
        return self.pieces.numbered(own)

    def at(self, x: Array, rows: Sequence[int], *, left: bool = False) -> Array:
        """Return some derivatives at each case's `x`, just right of any jump, or just `left`."""
        pieces, snap = self.pieces, self.layout.snap
        piece = pieces.numbered(pieces.holding(x - snap if left else x + snap, left=left))
        inside = np.clip(x, pieces.edges[:, :1], pieces.edges[:, -1:])
        return self.derivatives(piece.ravel(), inside.ravel(), rows).reshape(
            len(rows), *piece.shape
        )

    def stations(self, x: Array) -> list[Array]:
        """Return `ROWS` at the stations. On a void's edge, the pressure is the ground's."""
        *bending, reaction = self.at(x, ROWS)
        for end in self.layout.supports[1].T[..., None]:
            on_edge = np.abs(x - end) <= self.layout.snap
            if (on_edge & (end < self.layout.half_length)).any():
                beside = self.at(np.where(np.isfinite(end), end, 0), (REACTION,), left=True)[0]
                reaction = np.where(on_edge, beside, reaction)
        return [*bending, reaction]


def widened(ranges: Range, field: int, values: Array, places: Array) -> Range:
    """Return `ranges` with more values of one field, of which NaN ones do not count."""
    least, greatest, place, there = (each.copy() for each in ranges)
    for value, where in zip(values.T, places.T, strict=True):
        peak = np.fmax(np.fmax(greatest[field], -least[field]), 0) * (1 + 1e-9)
        tied = (np.abs(value) >= peak * (1 - 2e-9)) & (where == -place[field]) & (where > 0)
        better = (np.abs(value) > peak) | tied | np.isnan(place[field]) & ~np.isnan(value)
        place[field] = np.where(better, where, place[field])
        there[field] = np.where(better, value, there[field])
        least[field], greatest[field] = (
            np.fmin(least[field], value),
            np.fmax(greatest[field], value),
        )
    return Range(least, greatest, place, there)


def relative_error(change: Array, state: Array, layout: Layout, length: Array) -> Array:
    """Return the `change` of w, w′, w″ and w‴ (first axis) over each one's largest `state`.

    A field that all but vanishes, as M does under a uniform load, is measured against a thousandth
    of its natural size. `length` is the length over which the beam bends.
    """
    span = np.minimum(length, 2 * layout.half_length)
    shear = layout.force_scale(span) / layout.EI
    peaks = [bounds(np.abs(each))[1] for each in state]
    natural = (100 * peaks[1] * span, peaks[0] / length, shear * span, shear)
    scales = [np.maximum(peak, 1e-3 * size) for peak, size in zip(peaks, natural, strict=True)]
    worst = np.abs(change.transpose(0, 2, 1).copy()).max(axis=1)[..., None]
    return np.where(worst == 0, 0, worst / np.stack(scales))


def field_factors(layout: Layout) -> Array:
    """Return what turns each of `ROWS` into its field, as (field, case, 1)."""
    one = np.ones_like(layout.EI)
    return np.stack([one, one, -layout.EI, -layout.EI, layout.EI / layout.width])


class Readings(NamedTuple):
    """The results of a profile in kN and m, with one row for each case."""

    values: dict[str, Array]
    ranges: Range  # along `FIELDS`, then the cases


def read(profile: Profile, x: Array, tension: bool) -> Readings:
    """Return the fields at the stations `x`, the numbers for each case, and the true peaks."""
    layout, ends = profile.layout, profile.pieces.edges[:, [0, -1]]
    finite = np.isfinite(layout.half_length)
    w, slope = profile.at(ends, (0, 1))
    fields, window = profile.stations(x), profile.window(tension)
    ranges = profile.ranges(window)
    # Windows can miss the mean over the contact: if they are long, or the contact is in bits.
    ranges = widened(ranges, -1, profile.mean_reaction(tension), ranges.place[-1][:, None])
    far = np.where(finite, np.nan, profile.far_settlement())
    pulls = profile.edge_pulls() if tension else np.zeros(len(w))
    values = {"edge_pulls": pulls.astype(float), "averaging": window[:, 0]}
    if not tension:
        # Past its last contact a weightless beam rises in a straight line, for ever.
        rising = ~finite & (layout.infinite_load == 0) & (w < 0)
        far, slope = np.where(rising, -np.inf, far), slope * rising
        fields[0] += slope[:, :1] * np.minimum(x - ends[:, :1], 0)
        fields[0] += slope[:, 1:] * np.maximum(x - ends[:, 1:], 0)
        infinite = (~finite & ~rising).any(axis=1)
        values["contact_length"] = np.where(infinite, np.inf, profile.contact_length())
        ranges.least[-1], fields[-1] = np.maximum(ranges.least[-1], 0), np.maximum(fields[-1], 0)
    ranges = widened(ranges, 0, far, np.broadcast_to([-np.inf, np.inf], far.shape))
    tilt = (np.diff(w) / (2 * layout.half_length))[:, 0]
    values["distortion"] = np.maximum(ranges.greatest[1] - tilt, tilt - ranges.least[1])

    factors = field_factors(layout)
    off_beam = np.abs(x) > layout.half_length + layout.snap
    for name, field, factor in zip(FIELDS, fields, factors, strict=True):
        values[name] = field * factor + 0.0  # no negative zero
        values[name][off_beam] = np.nan
    low, high = ranges.least * factors[..., 0] + 0.0, ranges.greatest * factors[..., 0] + 0.0
    there = ranges.there * factors[..., 0]
    place = np.where(np.abs(ranges.place) <= layout.snap[:, 0], 0, ranges.place)
    return Readings(values, Range(np.minimum(low, high), np.maximum(low, high), place, there))

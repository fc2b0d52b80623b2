"""The interface of a solved Euler–Bernoulli beam, EI w⁗ = q − b p, on any ground.

The reaction is kept as r = b p / EI, so that w⁗ = q / EI − r.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from soilsweep.models.beam.layout import Layout
from soilsweep.models.beam.pieces import Pieces
from soilsweep.numerics import legendre
from soilsweep.numerics.piecewise import Range
from soilsweep.numerics.rows import Index, Rows, bounds, total
from soilsweep.parameters import Array, Mask

# The rows of `BeamSolution.derivatives` are w, w′ … w⁽⁵⁾, and then r, r′ and r″.
ALL_ROWS = range(9)
STATE_ROWS = range(4)  # the state vector w, w′, w″, w‴
REACTION_ROW = 6
FIELDS = ("w", "slope", "M", "Q", "p")
FIELD_ROWS = (*STATE_ROWS, REACTION_ROW)
DEFLECTION, SLOPE, BENDING_MOMENT, SHEAR_FORCE, PRESSURE = range(5)  # in FIELDS

WINDOW_RATIO = 0.25  # of the width, the bending length or the contact, whichever is least


@dataclass(frozen=True, kw_only=True, eq=False)
class BeamSolution(Rows):
    """The deflection of some beams and the ground's reaction, everywhere along them."""

    layout: Layout
    pieces: Pieces
    error: Array  # (case,)

    def derivatives(self, piece: Index, x: Array, rows: Sequence[int] = ALL_ROWS) -> Array:
        """Return some `rows` of w, w′ … w⁽⁵⁾, r, r′ and r″ along a new first axis.

        `piece` holds a flat index into (case, piece) for each entry of the last axis of `x`.
        """
        raise NotImplementedError

    def samples(self, piece: Index) -> Array:
        """Return positions along a new first axis, from end to end, that resolve each piece."""
        raise NotImplementedError

    def settlement_at_infinity(self) -> Array:
        """Return w at x = −∞ and +∞ for a beam that stays on the ground, less s, as (case, 2)."""
        raise NotImplementedError

    def support_reactions(self) -> Array:
        """Return the upward force of each support, as (case, support)."""
        raise NotImplementedError

    def touches(self, x: Array) -> Mask:
        """Return False at each `x` where the beam is clear of the ground, though w may equal s."""
        return np.ones(x.shape, dtype=bool)

    def contact_length(self) -> Array:
        """Return the length in contact, between the first and the last of the edges."""
        raise NotImplementedError

    def ranges(self, window: Array) -> Range:
        """Return the range of each of `FIELD_ROWS`; where r is singular, of its moving mean."""
        raise NotImplementedError

    def edge_pulls(self) -> Mask:
        """Return whether the reaction at any edge of the ground is a concentrated tension."""
        raise NotImplementedError

    def default_window(self, contact_length: Array) -> Array:
        """Return the window for the mean pressure, as a column."""
        raise NotImplementedError

    def window(self, tension: bool) -> Array:
        """Return the length over which pressure is averaged, as a column."""
        given = self.layout.averaging
        default = self.default_window(self.bearing_length(tension))
        return np.where(np.isnan(given), default, given)

    def mean_reaction(self, tension: bool) -> Array:
        """Return the mean of r over the contact, as a column; NaN if the contact has no end."""
        layout, length = self.layout, self.bearing_length(tension)
        unbounded = np.isinf(length) | layout.load_at_infinity.any(axis=1, keepdims=True)
        force = layout.resultant[0]
        if layout.support_x.size:
            reactions = self.support_reactions()
            force = force - total(reactions)
            rounding = 1e-7 * (total(np.abs(reactions)) + layout.force_scale(layout.width))
            force = np.where(np.abs(force) > rounding, force, 0)
        return np.where(unbounded, np.nan, force / length / layout.EI)

    def bearing_length(self, tension: bool) -> Array:
        """Return the length over which the ground bears on the beam, as a column."""
        if not tension:
            return self.contact_length()[:, None]
        start, end = self.layout.bearing_intervals
        return np.asarray(np.nansum(end - start, axis=1, keepdims=True))

    def first_moment(self) -> Array:
        """Return ∫ x w dx over each finite beam, by Gauss quadrature on each piece."""
        pieces = self.pieces
        nodes, weights = legendre.gauss(8)
        h = pieces.lengths.ravel()
        x = pieces.edges[:, :-1].ravel() + h * nodes[:, None]
        w = self.derivatives(pieces.flat_indices.ravel(), x, (0,))[0]
        return total((h * (weights @ (x * w))).reshape(pieces.lengths.shape))

    def sampled(self) -> tuple[Array, Array]:
        """Return `samples` of every piece (sample, piece, case), and w and w′ there."""
        piece = self.pieces.flat_indices.T
        x = self.samples(piece)
        return x, self.derivatives(piece.ravel(), x.reshape(len(x), -1), (0, 1))

    def at(self, x: Array, rows: Sequence[int], *, left: bool = False) -> Array:
        """Return some derivatives as (row, case, x), just right of any jump, or just `left`."""
        pieces = self.pieces
        piece = pieces.flat_index(pieces.beside(x, self.layout.position_tolerance, left=left))
        inside = np.clip(x, pieces.edges[:, :1], pieces.edges[:, -1:])
        values = self.derivatives(piece.ravel(), inside.ravel(), rows)
        return values.reshape(len(rows), *piece.shape)

    def reaction_at(self, x: Array, *, left: bool = False) -> Array:
        """Return r as (case, x), just right of any jump, or just `left`."""
        return np.asarray(self.at(x, (REACTION_ROW,), left=left)[0])

    def at_stations(self, x: Array) -> list[Array]:
        """Return `FIELD_ROWS` at the stations. On a void's edge, the pressure is the ground's."""
        layout = self.layout
        *state, reaction = self.at(x, FIELD_ROWS)
        for end in layout.bearing_intervals[1].T[..., None]:
            on_edge = np.abs(x - end) <= layout.position_tolerance
            if (on_edge & (end < layout.half_length)).any():
                on_ground_side = self.reaction_at(np.where(np.isfinite(end), end, 0), left=True)
                reaction = np.where(on_edge, on_ground_side, reaction)
        return [*state, reaction]


def field_factors(layout: Layout) -> Array:
    """Return the factors of w, w′, M = −EI w″, Q = −EI w‴ and p = EI r / b: (field, case, 1)."""
    one = np.ones_like(layout.EI)
    return np.stack([one, one, -layout.EI, -layout.EI, layout.EI / layout.width])


def natural_deflection(layout: Layout, bending_length: Array) -> Array:
    """Return the size of w that rounding follows, where supports or a movement let terms cancel."""
    if not layout.support_x.size:
        return layout.movement_size
    length = np.minimum(bending_length, 2 * layout.half_length)
    return np.asarray(layout.movement_size + layout.force_scale(length) * length**3 / layout.EI)


def relative_error(error: Array, state: Array, layout: Layout, bending_length: Array) -> Array:
    """Return max |error| / max |state| as (order, case, 1). Both are (order, case, x)."""
    peaks = np.stack([bounds(np.abs(derivative))[1] for derivative in state])
    # NumPy reduces short rows slowly, and long columns fast.
    largest = np.abs(error.transpose(0, 2, 1).copy()).max(axis=1)[..., None]
    return np.where(largest == 0, 0, largest / error_scale(peaks, layout, bending_length))


def error_scale(peaks: Array, layout: Layout, bending_length: Array) -> Array:
    """Return the sizes against which errors count, given the `peaks` of w … w‴ (order, case, 1).

    A field that all but vanishes, as M does under a uniform load, is measured against a thousandth
    of its natural size.
    """
    length = np.minimum(bending_length, 2 * layout.half_length)
    shear = layout.force_scale(length) / layout.EI
    w, slope = peaks[:2]
    if layout.greenfield:  # ground that settles evenly bends nothing
        size = np.maximum(layout.movement_size, np.where(layout.movement_size > 0, w, 0))
        shear = shear + 1e-4 * size * length / bending_length**4
        w, slope = np.maximum(w, 1e-4 * size), np.maximum(slope, 1e-4 * size / length)
    if layout.support_x.size:  # a load on a rigid support moves nothing
        slope = np.maximum(slope, 1e-3 * shear * length**2)
        w = np.maximum(w, slope * length)
    natural = np.stack([100 * slope * length, w / bending_length, shear * length, shear])
    return np.maximum(peaks, 1e-3 * natural)

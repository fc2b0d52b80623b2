"""The solution on local ground that moves, and what a shear layer makes of a movement's corners.

The reaction is r = κ u − g u″, where u = w − s. So in contact with a shear layer, a kink in s gives
a concentrated force, a step a concentrated couple, and a mound of a power below 2 an infinite r.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from soilsweep.models.beam.solution import (
    ALL_ROWS,
    PRESSURE,
    REACTION_ROW,
    SHEAR_FORCE,
    error_scale,
)
from soilsweep.models.beam.springs.basis import decay_rates
from soilsweep.models.beam.springs.exact import ExactSolution
from soilsweep.models.beam.springs.particular import Particular
from soilsweep.models.movement import Mound
from soilsweep.numerics.piecewise import Range, value_range
from soilsweep.numerics.rows import Index, bounds, total
from soilsweep.parameters import Array, Mask


@dataclass(frozen=True, kw_only=True, eq=False)
class MovingSolution(ExactSolution):
    """The exact solution for a given contact, with a polynomial in place of s on each piece."""

    particular: Particular

    def derivatives(self, piece: Index, x: Array, rows: Sequence[int] = ALL_ROWS) -> Array:
        values = super().derivatives(piece, x, rows)
        values += self.particular.derivatives(piece, x, rows)
        return values

    def first_moment(self) -> Array:
        return super().first_moment() + total(self.particular.first_moments(self.pieces.lengths))

    def response(self, piece: Index, x: Array) -> Array:
        return super().response(piece, x) - self.particular.settlement(piece, x, (0, 1))

    def rayleigh_quotient(self) -> Array:
        # A shear layer that follows a step has an infinite energy.
        infinite = (self._couples != 0).any(axis=1) & ~self.layout.load_at_infinity.any(axis=1)
        return np.where(infinite, np.inf, super().rayleigh_quotient())

    def concentrated_places(self) -> Array:
        edges, corners = self.layout.bearing_edges, np.sort(self.layout.movement_breakpoints)
        tolerance = self.layout.position_tolerance
        distinct = np.diff(corners, prepend=-np.inf) > tolerance
        interior = self.layout.inside_ground(corners)
        return np.hstack([edges, np.where(distinct & interior, corners, np.nan)])

    @cached_property
    def _couples(self) -> Array:
        """The step in s at each of the movements' breakpoints, if a shear layer follows it."""
        return np.where(self._layer_follows(self.layout.movement_breakpoints), self.layout.steps, 0)

    @cached_property
    def _cusps(self) -> Array:
        """The centres of the mounds that are no polynomial, as (case, mound); NaN for others."""
        mounds = [each for each in self.layout.greenfield.movements if isinstance(each, Mound)]
        centres = [np.where((m.power % 1 > 0) & (m.s != 0), m.x, np.nan) for m in mounds]
        return np.hstack([self.layout.EI[:, :0], *centres])

    def _layer_follows(self, x: Array) -> Mask:
        """Return whether the beam touches a shear layer on both sides of each `x`."""
        beside = 3 * self.layout.position_tolerance
        both_sides = self.contact.contains(x - beside) & self.contact.contains(x + beside)
        return np.asarray(both_sides & (self.foundation.g > 0))

    def at_stations(self, x: Array) -> list[Array]:
        fields = super().at_stations(x)
        if not self.foundation.g.any():
            return fields
        tolerance = self.layout.position_tolerance
        for cusp in self._cusps.T[..., None]:
            third, reaction = self._at_cusps(cusp)
            here = (np.abs(x - cusp) <= tolerance) & ~np.isnan(reaction)
            fields[SHEAR_FORCE] = np.where(here, third, fields[SHEAR_FORCE])
            fields[PRESSURE] = np.where(here, reaction, fields[PRESSURE])
        stepped = (self._couples != 0).any(axis=0)
        places, steps = self.layout.movement_breakpoints[:, stepped], self._couples[:, stepped]
        for place, step in zip(places.T[..., None], steps.T[..., None], strict=True):
            here = (np.abs(x - place) <= tolerance) & (step != 0)
            fields[SHEAR_FORCE] = np.where(here, -step * np.inf, fields[SHEAR_FORCE])
            fields[PRESSURE] = np.where(here, -step * np.inf, fields[PRESSURE])  # on its right
        return fields

    def _at_cusps(self, x: Array) -> tuple[Array, Array]:
        """Return w‴ and r with the true s′ and s″, which no polynomial fits at a mound's centre."""
        layout, pieces, g = self.layout, self.pieces, self.foundation.g
        touches = (g > 0) & self.contact.contains(x)
        x, tolerance = np.where(touches, x, 0), layout.position_tolerance
        # The side that has ground: the right one, if both have.
        side = np.where(layout.on_ground(x + 3 * tolerance), 1, -1)
        piece = pieces.flat_index(pieces.containing(x + side * tolerance)).ravel()
        fitted = self.particular.settlement(piece, x.ravel(), (1, 2)).reshape(2, *x.shape)
        true = np.zeros_like(fitted)
        for each in layout.greenfield.movements:
            place = x + side * tolerance
            if isinstance(each, Mound):
                place = np.where(
                    (each.power % 1 > 0) & (np.abs(x - each.x) <= tolerance), each.x, place
                )
            true += [each.settlement(place, 1), each.settlement(place, 2)]
        true[1] = np.where(np.isnan(true[1]), np.inf, true[1])  # of two opposite cusps

        before_void = (side < 0) & (x < layout.half_length - tolerance)
        third = self.at(x, (3,))[0] + np.where(before_void, 0, g * (fitted[0] - true[0]))
        reaction = self.derivatives(piece, x.ravel(), (REACTION_ROW,)).reshape(x.shape)
        return third, np.where(touches, reaction - g * (fitted[1] - true[1]), np.nan)

    def ranges(self, window: Array) -> Range:
        ranges = super().ranges(window)
        if not self.foundation.g.any():
            return ranges
        if not np.isnan(self._cusps).all():
            ranges = self._with_cusps(ranges, window)
        stepped = (self._couples != 0).any(axis=0)
        places = self.layout.movement_breakpoints[:, stepped]
        infinite = self._couples[:, stepped] * np.inf  # NaN where there is no step
        ranges = ranges.including(SHEAR_FORCE, -infinite, places)
        ranges = ranges.including(PRESSURE, np.abs(infinite), places)
        return ranges.including(PRESSURE, -np.abs(infinite), places)

    def _with_cusps(self, ranges: Range, window: Array) -> Range:
        """Replace the pressure within a window of an infinite one by its means there."""
        _, at_cusps = self._at_cusps(self._cusps)
        singular = np.where(np.isinf(at_cusps), self._cusps, np.nan)
        piece = self.pieces.flat_indices.T
        x = self.samples(piece)
        for cusp in singular.T:
            near = np.abs(x - cusp) < window[:, 0] / 2
            side = np.sign(x[0] + x[-1] - 2 * cusp)
            moved = cusp + side * window[:, 0] / 2
            x = np.where(near, np.where((moved >= x[0]) & (moved <= x[-1]), moved, np.nan), x)
        regular = value_range(self.derivatives, piece, x, (REACTION_ROW,))
        ranges = Range._make(
            np.vstack([a[:PRESSURE], b]) for a, b in zip(ranges, regular, strict=True)
        )
        ranges = ranges.including(
            PRESSURE, np.where(np.isinf(at_cusps), np.nan, at_cusps), self._cusps
        )
        first, last = self.pieces.edges[:, :1], self.pieces.edges[:, -1:]
        start, end = (
            np.maximum(singular - window / 2, first),
            np.minimum(singular + window / 2, last),
        )
        force = self.cumulative_reaction(end, left=True) - self.cumulative_reaction(start)
        ranges = ranges.including(PRESSURE, force / (end - start) / self.layout.EI, singular)
        return ranges.including(PRESSURE, *self.edge_means(window))

    def fit_error(self) -> Array:
        """Return the relative error of w … w‴ and r that the polynomials in place of s cause."""
        layout, pieces, foundation = self.layout, self.pieces, self.foundation
        h, piece = pieces.lengths, np.arange(self.form.size)
        x = pieces.middles + h * np.array([-0.499, 0.499])[:, None, None]
        flat = x.reshape(2, -1)
        fitted = self.particular.settlement(piece, flat, range(3)).reshape(3, *x.shape)
        true = np.stack([layout.greenfield.settlement(x, order) for order in range(3)])
        bears = (h > 4e3 * layout.position_tolerance) & self.contact.contains(pieces.middles)
        misfit = np.where(bears, np.abs(fitted - true).max(axis=1), 0)
        # Stations and peaks take the true s′ and s″ at a cusp.
        for cusp in self._cusps.T[..., None]:
            misfit[1:] *= ~(np.abs(pieces.middles - cusp) < h)

        g, kappa = foundation.g, foundation.kappa
        length = np.minimum(foundation.bending_length, 2 * layout.half_length)
        force = kappa * misfit[0] * np.minimum(h, length)
        error = [
            misfit[0],
            misfit[0] * np.minimum(decay_rates(g, kappa)[0] + 1 / length, 8 / length + 1 / h),
            force * length + g * misfit[0],
            force + g * misfit[1],
            kappa * misfit[0] + g * misfit[2],
        ]
        state = self.sample_table.reshape(len(ALL_ROWS), -1, len(h))
        peaks = np.fmax.reduce(np.abs(state[[0, 1, 2, 3, REACTION_ROW]]), axis=1)[..., None]
        scale = error_scale(peaks[:4], layout, foundation.bending_length)
        scale = np.vstack([scale, [np.maximum(peaks[4], 1e-3 * scale[3] / length)]])
        largest = np.stack([np.maximum(bounds(each)[1], 0) for each in error])
        return np.asarray(np.where(largest == 0, 0, largest / scale).max(axis=0)[:, 0])

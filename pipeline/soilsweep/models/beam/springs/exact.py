"""The piecewise exact solution on local ground: its values, edge forces and Rayleigh quotient."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from soilsweep.models.beam.solution import (
    ALL_ROWS,
    FIELD_ROWS,
    PRESSURE,
    WINDOW_RATIO,
    BeamSolution,
    natural_deflection,
)
from soilsweep.models.beam.springs import basis
from soilsweep.models.beam.springs.contact import Contact
from soilsweep.models.beam.springs.foundation import Foundation
from soilsweep.numerics.peaks import pick
from soilsweep.numerics.piecewise import Range, value_range
from soilsweep.numerics.rows import Index, total
from soilsweep.parameters import Array, Mask


@dataclass(frozen=True, kw_only=True, eq=False)
class ExactSolution(BeamSolution):
    """The exact solution for a given contact."""

    foundation: Foundation
    contact: Contact
    form: Index  # (case, piece)
    coefficients: Array  # (case, piece, field of `basis.Piece`)
    reactions: Array  # (case, support); `pieces.P` is net of them

    @cached_property
    def _table(self) -> Array:
        """The coefficients as (field of `basis.Piece`, case × piece)."""
        return self.coefficients.reshape(-1, self.coefficients.shape[-1]).T.copy()

    def derivatives(self, piece: Index, x: Array, rows: Sequence[int] = ALL_ROWS) -> Array:
        return basis.evaluate(self.form.ravel(), self._table, piece, x, rows)

    def samples(self, piece: Index, decay_lengths: float = 7, density: float = 1) -> Array:
        """Return positions graded toward both ends of each piece, over some `decay_lengths`."""
        start, end, g, kappa = self._table[:4].take(piece, axis=1)
        fast, slow = basis.decay_rates(g, kappa)
        extent = np.fmin((end - start) / 2, decay_lengths / slow)
        grading = np.arcsinh(extent * fast / 2) + 1e-3
        count = np.floor(density * (2 + np.ceil(1.3 * grading)))
        step = np.arange(np.nanmax(count, initial=1) + 1).reshape(-1, *[1] * piece.ndim)
        # A piece that needs fewer repeats its last, so that no case depends on its neighbours.
        fraction = np.minimum(step / count, 1)
        t = np.sinh(grading * fraction) * (extent / np.sinh(grading))
        return np.concatenate([start + t, end - t[::-1]])

    @cached_property
    def _sample_places(self) -> Array:
        return self.samples(self.pieces.flat_indices.T)

    @cached_property
    def sample_table(self) -> Array:
        """All the derivatives at `samples`, as (row, sample, piece × case)."""
        x = self._sample_places
        return self.derivatives(self.pieces.flat_indices.T.ravel(), x.reshape(len(x), -1))

    def sampled(self) -> tuple[Array, Array]:
        return self._sample_places, self.sample_table[:2]

    def ranges(self, window: Array) -> Range:
        piece, x = self.pieces.flat_indices.T, self._sample_places
        ranges = value_range(self.derivatives, piece, x, FIELD_ROWS, self.sample_table)
        if self.foundation.g.any():
            ranges = ranges.including(PRESSURE, *self.edge_means(window))
        return ranges

    def support_reactions(self) -> Array:
        return self.reactions

    def first_moment(self) -> Array:
        moments = basis.first_moments(self.form.ravel(), self._table)
        return total(moments.reshape(self.form.shape))

    def default_window(self, contact_length: Array) -> Array:
        shortest = np.minimum(self.layout.width, self.foundation.bending_length)
        return WINDOW_RATIO * np.minimum(shortest, contact_length)

    def edge_pulls(self) -> Mask:
        if not self.foundation.g.any():
            return np.zeros(len(self.error), dtype=bool)
        layout, foundation = self.layout, self.foundation
        _, force, is_edge = self._edge_forces
        of_movement = layout.movement_size * layout.EI * np.sqrt(foundation.g * foundation.kappa)
        rounding = 1e-7 * (layout.force_scale(layout.width) + of_movement)
        return np.asarray(((force < -rounding) & is_edge).any(axis=1))

    def concentrated_places(self) -> Array:
        """Return where a shear layer may put a force on the beam: first, the ground's edges."""
        return self.layout.bearing_edges

    @cached_property
    def _edge_forces(self) -> tuple[Array, Array, Mask]:
        """Those places (case, place) padded with NaN, their forces, and which of them are edges."""
        edge = self.concentrated_places()
        used = np.flatnonzero(~np.isnan(edge).all(axis=0))
        edge = edge[:, used]
        force = self.cumulative_reaction(edge) - self.cumulative_reaction(edge, left=True)
        return edge, np.where(np.isnan(edge), 0, force), used < self.layout.bearing_edges.shape[1]

    def edge_means(self, window: Array) -> tuple[Array, Array]:
        """Return the mean reaction over a window on each side of each edge, and its middle.

        The forces of other edges count less with their distance, down to nothing one window away.
        So none enters a mean all at once, and the opposite forces across a narrow void cancel.
        """
        edge, force, _ = self._edge_forces  # (case, edge)
        first, last = self.pieces.edges[:, :1], self.pieces.edges[:, -1:]
        window = np.minimum(np.where(window > 0, window, np.nan), last - first)
        distance = np.abs(edge[:, :, None] - edge[:, None, :])
        weight = np.fmax(1 - distance / window[..., None], 0)
        concentrated = (weight * force[:, None, :]).sum(axis=2)

        def distributed_up_to(x: Array) -> Array:
            passed = edge[:, None, :] <= (x + self.layout.position_tolerance)[:, :, None]
            edge_forces = (passed * force[:, None, :]).sum(axis=2)
            return np.asarray(self.cumulative_reaction(x) - edge_forces)

        start = np.clip(np.hstack([edge - window, edge]), first, last - window)
        distributed = distributed_up_to(start + window) - distributed_up_to(start)
        means = (np.tile(concentrated, 2) + distributed) / window / self.layout.EI
        return np.where(np.isnan(start), np.nan, means), start + window / 2

    def cumulative_reaction(self, x: Array, *, left: bool = False) -> Array:
        """Return the whole reaction up to `x`, concentrated forces too: Q plus the loads."""
        pieces, tolerance = self.pieces, self.layout.position_tolerance
        first, last = pieces.edges[:, :1], pieces.edges[:, -1:]
        x = np.fmin(np.fmax(x, first), last)
        load = pieces.cumulative_load(pieces.beside(x, tolerance, left=left), x)
        reaction = load - self.layout.EI * self.at(x, (3,), left=left)[0]
        if left:
            return np.where(x <= first + tolerance, 0, reaction)
        whole_load = pieces.cumulative_load(pieces.last, last) + pick(pieces.P, pieces.last + 1)
        return np.asarray(np.where(x >= last - tolerance, whole_load, reaction))

    def settlement_at_infinity(self) -> Array:
        return self.layout.load_at_infinity / (self.foundation.kappa * self.layout.EI)

    def contact_length(self) -> Array:
        return self.contact.length()

    def u_at_contact_ends(self) -> Array:
        """Return the ground's response u = w − s at each of `contact.ends`."""
        ends = self.contact.ends
        return np.asarray(self.at(ends, (0,))[0] - self.layout.highest_ground(ends))

    def response(self, piece: Index, x: Array) -> Array:
        """Return u and u′ on pieces that are in contact."""
        return self.derivatives(piece, x, (0, 1))

    def rayleigh_quotient(self) -> Array:
        """Return ∫u′² / ∫u² over the whole surface of the ground."""
        w_in_contact, slope_in_contact = self._contact_integrals()
        w_outside, slope_outside = self.contact.surface_integrals(
            self.u_at_contact_ends(), self.foundation.decay_length
        )
        w_squared = (w_in_contact + w_outside)[:, 0]
        slope_squared = (slope_in_contact + slope_outside)[:, 0]
        length = self.foundation.bending_length
        rounding = (1e-12 * natural_deflection(self.layout, length)) ** 2 * length
        level = self.layout.load_at_infinity.any(axis=1) | (w_squared <= rounding[:, 0])
        return np.where(level, 0, slope_squared / w_squared)

    def _contact_integrals(self) -> tuple[Array, Array]:
        """Return ∫u² and ∫u′² over the contact as columns, by composite Gauss quadrature."""
        piece = np.arange(self.form.size)
        panels = self.samples(piece, decay_lengths=25, density=1.5)
        half = np.diff(panels, axis=0) / 2  # (panel, piece)
        nodes, weights = np.polynomial.legendre.leggauss(7)
        x = panels[:-1] + half * (1 + nodes[:, None, None])
        state = self.response(piece, x)  # (order, node, panel, piece)
        in_contact = basis.Piece(*self._table).kappa > 0
        integrals = np.einsum("kgsn,g,sn->kn", state**2, weights, half * in_contact)
        w_squared, slope_squared = integrals.reshape(2, *self.form.shape)
        return total(w_squared), total(slope_squared)

"""The Galerkin solution, a polynomial in each element: its values, peaks and singular pressures."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from soilsweep.models.beam.continuum.mesh import Mesh
from soilsweep.models.beam.continuum.moving_mean import Reaction, mean_range
from soilsweep.models.beam.continuum.problem import ContactProblem
from soilsweep.models.beam.solution import (
    ALL_ROWS,
    PRESSURE,
    REACTION_ROW,
    STATE_ROWS,
    WINDOW_RATIO,
    BeamSolution,
)
from soilsweep.numerics import legendre
from soilsweep.numerics.peaks import pick
from soilsweep.numerics.piecewise import Range, lobatto_samples, taylor, value_range
from soilsweep.numerics.rows import Index, count_below
from soilsweep.parameters import Array, Mask

_SMOOTH_RATIO = 0.98  # on uniform soil, the mean is closer than this to any smooth maximum
_LEAST_WINDOW = 1e-4  # of the usual one; a shorter one would lose digits


@dataclass(frozen=True, kw_only=True, eq=False)
class GalerkinSolution(BeamSolution):
    """The solution on one mesh."""

    pieces: Mesh
    problem: ContactProblem
    states: Array  # (case, element, order): w … w‴ at the start of each element
    # (case, element, node)
    net_reaction: Array  # the line reaction less the load
    in_contact: Mask

    @property
    def node_count(self) -> int:
        """The number of nodes in each element."""
        return int(self.net_reaction.shape[2])

    @cached_property
    def reaction(self) -> Array:
        """The line reaction at each node; in a point element, its force and its couple."""
        return self.in_contact * (self.net_reaction + self.pieces.nodal_loads(self.node_count))

    @cached_property
    def _w_series(self) -> Array:
        """The derivatives of w at the start of each element, as (order, case × element)."""
        series = np.concatenate([self.states, -self._start_derivatives(self.net_reaction)], axis=2)
        return series.reshape(-1, 4 + self.node_count).T

    @cached_property
    def _reaction_series(self) -> Array:
        """The derivatives of r, likewise."""
        return self._start_derivatives(self.reaction).reshape(-1, self.node_count).T

    def _start_derivatives(self, nodal: Array) -> Array:
        """Turn values (case, element, node) into derivatives at each element's start, over EI."""
        count, h = self.node_count, self.pieces.lengths[..., None]
        coefficients = nodal @ legendre.coefficients_from_nodes(count).T
        on_unit_length = coefficients @ legendre.derivatives_at_zero(count).T
        scale = np.where(h > 0, h ** -np.arange(count), 0) / self.layout.EI[..., None]
        return np.asarray(on_unit_length * scale)

    @cached_property
    def cell_edges(self) -> Array:
        """The edges of the nodes' tributary lengths, as (case, element × node + 1)."""
        weights = legendre.gauss(self.node_count)[1]
        edges, h = self.pieces.edges, self.pieces.lengths[..., None]
        starts = edges[:, :-1, None] + h * (np.cumsum(weights) - weights)
        return np.hstack([starts.reshape(len(edges), -1), edges[:, -1:]])

    def derivatives(self, piece: Index, x: Array, rows: Sequence[int] = ALL_ROWS) -> Array:
        t = x - self.pieces.edges[:, :-1].ravel()[piece]
        table = taylor(list(self._w_series[:, piece]), t, min(max(rows) + 1, REACTION_ROW))
        if max(rows) >= REACTION_ROW:
            table += taylor(list(self._reaction_series[:, piece]), t, 3)
        return np.stack([table[row] for row in rows])

    def samples(self, piece: Index) -> Array:
        start = self.pieces.edges[:, :-1].ravel()[piece]
        return lobatto_samples(start, self.pieces.lengths.ravel()[piece])

    def settlement_at_infinity(self) -> Array:
        load = self.layout.load_at_infinity
        return np.where(load == 0, 0, load * self.problem.compliance.at_zero)

    def contact_length(self) -> Array:
        widths = np.diff(self.cell_edges)
        return np.asarray(np.sum(widths * self.in_contact.reshape(widths.shape), axis=1))

    def at_stations(self, x: Array) -> list[Array]:
        layout, tolerance = self.layout, self.layout.position_tolerance
        *state, reaction = super().at_stations(x)
        # Where two elements meet on the ground, their mean is closer than either.
        interior = layout.on_ground(x - 3 * tolerance) & layout.on_ground(x + 3 * tolerance)
        reaction = np.where(interior, (self.reaction_at(x, left=True) + reaction) / 2, reaction)
        positions, signs = self._singularities(np.hstack([layout.bearing_edges, layout.x]))
        for position, sign in zip(positions.T[..., None], signs.T[..., None], strict=True):
            reaction = np.where(np.abs(x - position) <= tolerance, sign * np.inf, reaction)
        return [*state, reaction]

    def edge_pulls(self) -> Mask:
        _, signs = self._singularities(self.layout.bearing_edges)
        return np.asarray((signs < 0).any(axis=1))

    def default_window(self, contact_length: Array) -> Array:
        shortest = np.minimum(self.layout.width, self.problem.bending_length)
        window = WINDOW_RATIO * np.minimum(shortest, contact_length)
        # Ground that acts as springs has a finite pressure, whose peak must stay the true one.
        exponent = self.problem.compliance.decay_exponent(100 / window)
        return np.asarray(window * np.clip(2 * exponent, _LEAST_WINDOW, 1))

    def mean_range(self, window: Array) -> Range:
        """Return the range of the reaction's moving mean."""
        mesh = self.pieces
        distributed = self.reaction @ legendre.gauss(self.node_count)[1] * mesh.lengths
        forces = np.where(mesh.is_point, self.reaction[..., 0], distributed)
        reaction = Reaction(mesh, self._reaction_series, forces / self.layout.EI)
        return mean_range(reaction, window, self.layout.position_tolerance)

    def ranges(self, window: Array) -> Range:
        piece = self.pieces.flat_indices.T
        state = value_range(self.derivatives, piece, self.samples(piece), STATE_ROWS)
        pressure = self.mean_range(window)
        ranges = Range._make(np.vstack(pair) for pair in zip(state, pressure, strict=True))
        ranges = self._with_smooth_peak(ranges, window)
        return self._with_point_reactions(ranges)

    def _with_smooth_peak(self, ranges: Range, window: Array) -> Range:
        """Keep the default window from flattening a peak that a stiff crust has sharpened."""
        piece = self.pieces.flat_indices.T
        x = self._samples_away_from_edges(window)
        smooth = value_range(self.derivatives, piece, x, (REACTION_ROW,))
        least_peak = _SMOOTH_RATIO * smooth.peak.T
        applies = np.isnan(self.layout.averaging) & ~self.problem.compliance.rigid_to_short_waves
        applies &= np.abs(least_peak) > np.abs(ranges.peak[PRESSURE][:, None])
        return ranges.including(PRESSURE, np.where(applies, least_peak, np.nan), smooth.peak_x.T)

    def _samples_away_from_edges(self, window: Array) -> Array:
        """Return (sample, element, case) where no edge disturbs the pressure, and otherwise NaN."""
        start, end = self.layout.bearing_intervals
        start, end = np.sort(start), np.sort(end)  # (case, support)
        # An edge disturbs the pressure over a window, or over some lengths of a shorter void.
        voids = np.pad(start[:, 1:] - end[:, :-1], ((0, 0), (1, 1)), constant_values=np.inf)
        margin = np.fmin(window, 10 * voids)
        element = self.pieces.flat_indices
        middle = self.pieces.middles.ravel()[element]
        support = np.maximum(count_below(start, middle) - 1, 0)
        x = self.samples(element.T)
        low = np.maximum(x[0], pick(start + margin[:, :-1], support).T)
        high = np.minimum(x[-1], pick(end - margin[:, 1:], support).T)
        return np.where(low <= high, lobatto_samples(low, high - low), np.nan)

    def _with_point_reactions(self, ranges: Range) -> Range:
        """Count a concentrated reaction away from the edges as an infinite pressure."""
        starts = self.pieces.edges[:, :-1]
        x = np.where(self.pieces.is_point & ~self._at_edge(starts), starts, np.nan)
        positions, signs = self._singularities(x[:, ~np.isnan(x).all(axis=0)])
        pressures = np.where(np.isnan(positions), np.nan, signs * np.inf)
        return ranges.including(PRESSURE, pressures, positions)

    def _at_edge(self, x: Array) -> Mask:
        distance = np.abs(x[..., None] - self.layout.bearing_edges[:, None])
        return np.asarray((distance <= self.layout.position_tolerance[..., None]).any(axis=2))

    def _singularities(self, x: Array) -> tuple[Array, Array]:
        """Return those of `x` at which the pressure is infinite, among NaN, and its sign there."""
        concentrated = self._point_reaction(x)
        singular_edge = self._at_edge(x) & self.problem.compliance.singular_at_edges
        beside_edge = np.where(singular_edge, self._adjacent_reaction(x), 0)
        signs = np.sign(np.where(concentrated != 0, concentrated, beside_edge))
        return np.where(signs != 0, x, np.nan), signs

    def _point_reaction(self, x: Array) -> Array:
        """Return the force of a point element at each `x`, or failing that its couple; else 0."""
        mesh, length = self.pieces, self.problem.length_scale
        distance = np.abs(x[..., None] - mesh.edges[:, None, :-1])  # (case, x, element)
        here = mesh.is_point[:, None] & (distance <= self.layout.position_tolerance[..., None])
        force, couple = np.moveaxis(here @ self.reaction[..., :2], 2, 0)
        negligible = 1e-4 * self.layout.force_scale(length)
        couple = np.where(np.abs(couple) > negligible * length, couple, 0)
        return np.where(np.abs(force) > negligible, force, couple)

    def _adjacent_reaction(self, x: Array) -> Array:
        """Return the sum of the reactions at the nodes on the ground just left and right of `x`."""
        mesh, layout, tolerance = self.pieces, self.layout, self.layout.position_tolerance
        right = pick(self.reaction[..., 0], mesh.beside(x, tolerance))
        left = pick(self.reaction[..., -1], mesh.beside(x, tolerance, left=True))
        right = np.where(layout.on_ground(x + 3 * tolerance), right, 0)
        left = np.where(layout.on_ground(x - 3 * tolerance), left, 0)
        return np.asarray(right + left)

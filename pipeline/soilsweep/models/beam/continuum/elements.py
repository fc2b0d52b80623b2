"""The Galerkin solution, a polynomial in each element: its values and peaks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from soilsweep.models.beam.continuum import singularities
from soilsweep.models.beam.continuum.mesh import Mesh
from soilsweep.models.beam.continuum.moving_mean import Reaction, mean_range
from soilsweep.models.beam.continuum.problem import ContactProblem
from soilsweep.models.beam.continuum.smooth_peak import with_smooth_peak
from soilsweep.models.beam.solution import (
    ALL_ROWS,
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
    support_forces: Array  # (case, support)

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

    def support_reactions(self) -> Array:
        return self.support_forces

    def contact_length(self) -> Array:
        widths = np.diff(self.cell_edges)
        return np.asarray(np.sum(widths * self.in_contact.reshape(widths.shape), axis=1))

    def touches(self, x: Array) -> Mask:
        """Return whether the node whose tributary length holds each `x` is in contact."""
        cell = count_below(self.cell_edges[:, 1:-1], x)
        return pick(self.in_contact.reshape(len(x), -1), cell) > 0

    def at_stations(self, x: Array) -> list[Array]:
        layout, tolerance = self.layout, self.layout.position_tolerance
        *state, reaction = super().at_stations(x)
        # Where two elements meet on the ground, their mean is closer than either.
        interior = layout.inside_ground(x)
        for step in self.problem.roughness.step_x.T[..., None]:
            interior &= ~(np.abs(x - step) <= tolerance)
        reaction = np.where(interior, (self.reaction_at(x, left=True) + reaction) / 2, reaction)
        return singularities.at_stations(self, x, [*state, reaction])

    def edge_pulls(self) -> Mask:
        return np.asarray((singularities.pressure(self, self.layout.bearing_edges) < 0).any(axis=1))

    def default_window(self, contact_length: Array) -> Array:
        shortest = np.minimum(self.layout.width, self.problem.bending_length)
        # A beam on its supports alone has no contact, and no pressure.
        window = WINDOW_RATIO * np.where(
            contact_length > 0, np.minimum(shortest, contact_length), shortest
        )
        # Ground that acts as springs has a finite pressure, whose peak must stay the true one.
        exponent = self.problem.compliance.decay_exponent(100 / window)
        return np.asarray(window * np.clip(2 * exponent, _LEAST_WINDOW, 1))

    @cached_property
    def line_reaction(self) -> Reaction:
        """The reaction, in the form that its moving mean needs."""
        mesh = self.pieces
        distributed = self.reaction @ legendre.gauss(self.node_count)[1] * mesh.lengths
        forces = np.where(mesh.is_point, self.reaction[..., 0], distributed)
        return Reaction(mesh, self._reaction_series, forces / self.layout.EI)

    def mean_range(self, window: Array) -> Range:
        """Return the range of the reaction's moving mean."""
        return mean_range(self.line_reaction, window, self.layout.position_tolerance)

    def ranges(self, window: Array) -> Range:
        piece = self.pieces.flat_indices.T
        state = value_range(self.derivatives, piece, self.samples(piece), STATE_ROWS)
        pressure = self.mean_range(window)
        ranges = Range._make(np.vstack(pair) for pair in zip(state, pressure, strict=True))
        ranges = with_smooth_peak(self, ranges, window)
        return singularities.in_ranges(self, ranges)

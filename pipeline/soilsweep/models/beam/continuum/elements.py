"""A beam on continuous ground, solved on one mesh."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from soilsweep.models.beam.continuum import galerkin
from soilsweep.models.beam.continuum.mesh import Footing, Mesh
from soilsweep.models.beam.continuum.moving_mean import Reaction, mean_range
from soilsweep.models.beam.profile import EVERY_ROW, REACTION, ROWS, WINDOW_RATIO, Profile, widened
from soilsweep.numerics import legendre
from soilsweep.numerics.peaks import pick
from soilsweep.numerics.piecewise import Range, lobatto_samples, taylor, value_range
from soilsweep.numerics.rows import Index, count_below
from soilsweep.parameters import Array, Mask

_ENTRIES = 1_000_000  # in the matrices that are solved together
_SMOOTH_RATIO = 0.98  # on uniform soil, the mean is closer than this to any smooth maximum
_LEAST_WINDOW = 1e-4  # of the usual one; a shorter one would lose digits


@dataclass(frozen=True, kw_only=True, eq=False)
class ElementProfile(Profile):
    """Polynomials, element by element."""

    pieces: Mesh
    footing: Footing
    states: Array  # w … w‴ at the start of each element
    net: Array  # the reaction less the load, at each node
    touching: Mask

    @cached_property
    def reaction(self) -> Array:
        """The reaction at each node."""
        return self.touching * (self.net + galerkin.nodal_loads(self.pieces, self.net.shape[2]))

    @cached_property
    def series(self) -> tuple[Array, Array]:
        """The derivatives of w and of r at the start of each element, through all cases."""
        count, h = self.net.shape[2], self.pieces.lengths[..., None]
        scale = np.where(h > 0, h ** -np.arange(count), 0) / self.layout.EI[..., None]
        net, reaction = (
            nodal
            @ legendre.coefficients_from_nodes(count).T
            @ legendre.derivatives_at_zero(count).T
            * scale
            for nodal in (self.net, self.reaction)
        )
        w = np.concatenate([self.states, -net], axis=2)
        return w.reshape(-1, 4 + count).T, reaction.reshape(-1, count).T

    @cached_property
    def cells(self) -> Array:
        """Where each node's share of its element starts, in order, and where the last one ends."""
        weights = legendre.gauss(self.net.shape[2])[1]
        edges, h = self.pieces.edges, self.pieces.lengths[..., None]
        starts = edges[:, :-1, None] + h * (np.cumsum(weights) - weights)
        return np.hstack([starts.reshape(len(edges), -1), edges[:, -1:]])

    def derivatives(self, piece: Index, x: Array, rows: Sequence[int] = EVERY_ROW) -> Array:
        t = x - self.pieces.edges[:, :-1].ravel()[piece]
        w, reaction = (list(each[:, piece]) for each in self.series)
        table = taylor(w, t, min(max(rows) + 1, REACTION))
        if max(rows) >= REACTION:
            table += taylor(reaction, t, 3)
        return np.stack([table[row] for row in rows])

    def samples(self, piece: Index) -> Array:
        start, h = self.pieces.edges[:, :-1].ravel()[piece], self.pieces.lengths.ravel()[piece]
        return lobatto_samples(start, h)

    def far_settlement(self) -> Array:
        load = self.layout.infinite_load
        return np.where(load == 0, 0, load * self.footing.strip.infinite)

    def contact_length(self) -> Array:
        return np.asarray(
            np.sum(np.diff(self.cells) * self.touching.reshape(len(self.net), -1), axis=1)
        )

    def stations(self, x: Array) -> list[Array]:
        *bending, reaction = super().stations(x)
        # Where two elements meet on the ground, their mean is closer than either.
        on_ground, beside = self.layout.on_ground, 3 * self.layout.snap
        left = self.at(x, (REACTION,), left=True)[0]
        reaction = np.where(
            on_ground(x - beside) & on_ground(x + beside), (left + reaction) / 2, reaction
        )
        places, signs = self._singularities(np.hstack([self.footing.edges, self.layout.x]))
        for place, sign in zip(places.T[..., None], signs.T[..., None], strict=True):
            reaction = np.where(np.abs(x - place) <= self.layout.snap, sign * np.inf, reaction)
        return [*bending, reaction]

    def edge_pulls(self) -> Mask:
        return np.asarray((self._singularities(self.footing.edges)[1] < 0).any(axis=1))

    def default_window(self, contact: Array) -> Array:
        least = np.minimum(np.minimum(self.layout.width, self.footing.length), contact)
        window = WINDOW_RATIO * least
        # Ground that acts as springs has a finite pressure, whose peak must stay the true one.
        stiffening = self.footing.strip.stiffening(100 / window)
        return np.asarray(window * np.clip(2 * stiffening, _LEAST_WINDOW, 1))

    def mean_range(self, window: Array) -> Range:
        """Return the range of the reaction's moving mean."""
        mesh, weights = self.pieces, legendre.gauss(self.net.shape[2])[1]
        forces = np.where(mesh.pins, self.reaction[..., 0], self.reaction @ weights * mesh.lengths)
        reaction = Reaction(mesh, self.series[1], forces / self.layout.EI)
        return mean_range(reaction, window, self.layout.snap)

    def ranges(self, window: Array) -> Range:
        piece = self.every_piece.T
        bending = value_range(self.derivatives, piece, self.samples(piece), ROWS[:-1])
        ranges = Range(*map(np.vstack, zip(bending, self.mean_range(window), strict=True)))
        ranges = self._with_smooth_peak(ranges, window)
        starts = self.pieces.edges[:, :-1]
        inner = np.where(self.pieces.pins & ~self._at_edge(starts), starts, np.nan)
        places, signs = self._singularities(inner[:, ~np.isnan(inner).all(axis=0)])
        return widened(ranges, -1, np.where(np.isnan(places), np.nan, signs * np.inf), places)

    def _with_smooth_peak(self, ranges: Range, window: Array) -> Range:
        """Keep the default window from flattening a peak that a stiff crust has sharpened."""
        layout, piece = self.layout, self.every_piece.T
        start, end = (np.sort(each) for each in layout.supports)  # (case, support)
        # An edge disturbs the pressure over a window, or over some lengths of a shorter void.
        voids = np.pad(start[:, 1:] - end[:, :-1], ((0, 0), (1, 1)), constant_values=np.inf)
        margin = np.fmin(window, 10 * voids)
        middle = self.pieces.middles.ravel()[self.every_piece]
        support = np.maximum(count_below(start, middle) - 1, 0)
        x = self.samples(piece)  # (sample, element, case)
        low = np.maximum(x[0], pick(start + margin[:, :-1], support).T)
        high = np.minimum(x[-1], pick(end - margin[:, 1:], support).T)
        x = np.where(low <= high, lobatto_samples(low, high - low), np.nan)
        smooth = value_range(self.derivatives, piece, x, (REACTION,))
        least_peak = _SMOOTH_RATIO * smooth.there.T
        applies = np.isnan(layout.averaging) & (self.footing.strip.finest == 0)
        applies &= np.abs(least_peak) > np.abs(ranges.there[-1][:, None])
        return widened(ranges, -1, np.where(applies, least_peak, np.nan), smooth.place.T)

    def _at_edge(self, x: Array) -> Mask:
        distance = np.abs(x[..., None] - self.footing.edges[:, None])
        return np.asarray((distance <= self.layout.snap[..., None]).any(axis=2))

    def _singularities(self, x: Array) -> tuple[Array, Array]:
        """Return those of `x` at which the pressure is infinite, among NaN, and its sign there."""
        mesh, layout, snap, span = self.pieces, self.layout, self.layout.snap, self.footing.span
        near = np.abs(x[..., None] - mesh.edges[:, None, :-1]) <= snap[..., None]
        force, couple = np.moveaxis((mesh.pins[:, None] & near) @ self.reaction[..., :2], 2, 0)
        scale = 1e-4 * layout.force_scale(span)
        pinned = np.where(np.abs(force) > scale, force, couple * (np.abs(couple) > scale * span))
        right = pick(self.reaction[..., 0], mesh.holding(x + snap))
        left = pick(self.reaction[..., -1], mesh.holding(x - snap, left=True))
        beside = right * layout.on_ground(x + 3 * snap) + left * layout.on_ground(x - 3 * snap)
        beside *= self._at_edge(x) & self.footing.strip.singular
        signs = np.sign(np.where(pinned != 0, pinned, beside))
        return np.where(signs != 0, x, np.nan), signs


def solve_on_mesh(
    footing: Footing, mesh: Mesh, count: int, guess: ElementProfile | None = None
) -> ElementProfile:
    """Solve with `count` nodes in each element. The search for contact starts from `guess`."""
    (cases, m), touching = mesh.q.shape, galerkin.bearing(footing, mesh, count)
    x = mesh.edges[:, :-1, None] + mesh.lengths[..., None] * legendre.gauss(count)[0]
    x, touching = x.reshape(cases, -1), touching.reshape(cases, -1)
    if guess is not None:
        cell = count_below(guess.cells[:, 1:-1], x)
        touching = touching & pick(guess.touching.reshape(cases, -1), cell)
    opened = np.pad(~touching, ((0, 0), (4 * m, 0)))
    z, settled = np.empty(opened.shape), np.ones(cases, dtype=bool)
    step = max(1, _ENTRIES // (m * (4 + count)) ** 2)
    for rows in (slice(first, first + step) for first in range(0, cases, step)):
        some, elements = footing.take(rows), mesh.take(rows)
        system = galerkin.equations(some, elements, count)
        if footing.tension:
            z[rows] = system.solve_with_open(opened[rows])
            continue
        z[rows], found, settled[rows] = system.pivot(opened[rows], 12)
        hard = np.flatnonzero(~settled[rows])
        if len(hard):
            typical = (each[hard] for each in _typical(some, elements, x[rows], count))
            start = system.take(hard).search(opened[rows][hard], *typical)
            z[rows][hard], found[hard], settled[rows][hard] = system.take(hard).pivot(start, 8)
        opened[rows] = found
    return ElementProfile(
        layout=footing.layout,
        pieces=mesh,
        error=np.where(settled, 0, np.inf),
        footing=footing,
        states=z[:, : 4 * m].reshape(cases, m, 4),
        net=z[:, 4 * m :].reshape(cases, m, count),
        touching=~opened[:, 4 * m :].reshape(cases, m, count),
    )


def _typical(footing: Footing, mesh: Mesh, x: Array, count: int) -> tuple[Array, Array]:
    """Return the order of size of the reaction and of the gap at each node."""
    layout, span = footing.layout, footing.span
    force = layout.force_scale(span)
    far = 1 + layout.distance_from_landmarks(x) / span
    load = np.abs(galerkin.nodal_loads(mesh, count)).reshape(x.shape)
    reaction = np.where(np.repeat(mesh.pins, count, axis=1), force, force / span / far**2 + load)
    gap = force * footing.length**4 / (layout.EI * span) * far
    states = ((0, 0), (4 * mesh.q.shape[1], 0))
    return np.pad(reaction, states, constant_values=1), np.pad(gap, states, constant_values=1)

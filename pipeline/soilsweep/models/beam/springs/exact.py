"""A beam on springs and a shear layer, by exact pieces."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from soilsweep.models.beam.layout import Layout
from soilsweep.models.beam.pieces import Pieces
from soilsweep.models.beam.profile import (
    EVERY_ROW,
    ROWS,
    WINDOW_RATIO,
    Profile,
    relative_error,
    widened,
)
from soilsweep.models.beam.springs import basis
from soilsweep.models.beam.springs.contact import Bed, Contact
from soilsweep.numerics.linear import refined, solve_once
from soilsweep.numerics.peaks import pick
from soilsweep.numerics.piecewise import Range, value_range
from soilsweep.numerics.rows import Index, count_below, distinct, total, within
from soilsweep.parameters import Array, Mask

_EXACT = 1e-12  # an error that is not worth a second solve


@dataclass(frozen=True, kw_only=True, eq=False)
class LocalProfile(Profile):
    """The exact solution for a given contact."""

    bed: Bed
    contact: Contact
    form: Index
    constants: Array  # (case, piece, the rows of `basis.Piece`)

    @cached_property
    def table(self) -> Array:
        """The rows of `basis.Piece`, through all cases."""
        return self.constants.reshape(-1, self.constants.shape[-1]).T.copy()

    def derivatives(self, piece: Index, x: Array, rows: Sequence[int] = EVERY_ROW) -> Array:
        return basis.evaluate(self.form.ravel(), self.table, piece, x, rows)

    def samples(self, piece: Index, depth: float = 7, density: float = 1) -> Array:
        """Return places that crowd toward both ends of each piece, up to `depth` decay lengths."""
        start, end, g, kappa = self.table[:4].take(piece, axis=1)
        fast, slow = basis.decay_rates(g, kappa)
        reach = np.fmin((end - start) / 2, depth / slow)
        crowding = np.arcsinh(reach * fast / 2) + 1e-3
        count = np.floor(density * (2 + np.ceil(1.3 * crowding)))
        # A piece that needs fewer repeats its last, so that no case depends on its neighbours.
        steps = np.arange(np.nanmax(count, initial=1) + 1).reshape(-1, *[1] * piece.ndim)
        steps = np.minimum(steps / count, 1)
        t = np.sinh(crowding * steps) * (reach / np.sinh(crowding))
        return np.concatenate([start + t, end - t[::-1]])

    def ranges(self, window: Array) -> Range:
        piece = self.every_piece.T
        ranges = value_range(self.derivatives, piece, self.samples(piece), ROWS)
        return widened(ranges, -1, *self._edge_means(window)) if self.bed.g.any() else ranges

    def default_window(self, contact: Array) -> Array:
        return WINDOW_RATIO * np.minimum(np.minimum(self.layout.width, self.bed.length), contact)

    def edge_pulls(self) -> Mask:
        if not self.bed.g.any():
            return np.zeros(len(self.error), dtype=bool)
        noise = 1e-7 * self.layout.force_scale(self.layout.width)
        return np.asarray((self._edge_forces[1] < -noise).any(axis=1))

    @cached_property
    def _edge_forces(self) -> tuple[Array, Array]:
        """The edges of the ground among NaN, and the force that the shear layer puts on each."""
        edge = np.hstack(self.layout.supports)
        edge = np.where(np.isfinite(edge), edge, np.nan)[:, np.isfinite(edge).any(axis=0)]
        force = self._reaction_before(edge, left=False) - self._reaction_before(edge, left=True)
        return edge, np.where(np.isnan(edge), 0, force)

    def _edge_means(self, window: Array) -> tuple[Array, Array]:
        """Return the mean reaction over a window on each side of each edge, and its middle.

        The forces of other edges count less with their distance, down to nothing one window away.
        So none enters a mean all at once, and the opposite forces across a narrow void cancel.
        """
        edge, force = self._edge_forces  # (case, edge)
        first, last = self.pieces.edges[:, :1], self.pieces.edges[:, -1:]
        window = np.minimum(np.where(window > 0, window, np.nan), last - first)
        distance = np.abs(edge[:, :, None] - edge[:, None, :])
        weight = np.fmax(1 - distance / window[..., None], 0)
        concentrated = (weight * force[:, None, :]).sum(axis=2)

        def distributed_before(x: Array) -> Array:
            passed = edge[:, None, :] <= (x + self.layout.snap)[:, :, None]
            return np.asarray(
                self._reaction_before(x, left=False) - (passed * force[:, None, :]).sum(axis=2)
            )

        start = np.clip(np.hstack([edge - window, edge]), first, last - window)
        distributed = distributed_before(start + window) - distributed_before(start)
        means = (np.tile(concentrated, 2) + distributed) / window / self.layout.EI
        return np.where(np.isnan(start), np.nan, means), start + window / 2

    def _reaction_before(self, x: Array, *, left: bool) -> Array:
        """Return the whole reaction up to `x`, concentrated forces too, from Q and the loads."""
        pieces, snap = self.pieces, self.layout.snap
        first, last = pieces.edges[:, :1], pieces.edges[:, -1:]
        x = np.fmin(np.fmax(x, first), last)
        piece = pieces.holding(x - snap if left else x + snap, left=left)
        reaction = pieces.load_before(piece, x) - self.layout.EI * self.at(x, (3,), left=left)[0]
        if left:
            return np.where(x <= first + snap, 0, reaction)
        whole = pieces.load_before(pieces.last, last) + pick(pieces.P, pieces.last + 1)
        return np.asarray(np.where(x >= last - snap, whole, reaction))

    def far_settlement(self) -> Array:
        return self.layout.infinite_load / (self.bed.kappa * self.layout.EI)

    def contact_length(self) -> Array:
        return self.contact.length()

    def held(self) -> Array:
        """Return w at the ends of the intervals of contact."""
        return np.asarray(self.at(self.contact.ends, (0,))[0])

    def rayleigh_quotient(self) -> Array:
        """Return ∫w′² / ∫w² over the whole surface of the ground."""
        piece = self.pieces.numbered(np.arange(self.form.shape[1])).ravel()
        panels = self.samples(piece, depth=25, density=1.5)
        nodes, weights = np.polynomial.legendre.leggauss(7)
        half = np.diff(panels, axis=0) / 2
        x = panels[:-1] + half * (1 + nodes[:, None, None])
        state = self.derivatives(piece, x, (0, 1))
        integrals = np.einsum("kgsn,g,sn->kn", state**2, weights, half * (self.table[3] > 0))
        under = [total(each.reshape(self.form.shape)) for each in integrals]
        around = self.contact.squares(self.held(), self.bed.reach)
        w, slope = ((under[k] + around[k])[:, 0] for k in (0, 1))
        level = self.layout.infinite_load.any(axis=1) | (w == 0)
        return np.where(level, 0, slope / w)


def full_contact(layout: Layout, bed: Bed) -> Contact:
    """Return the contact of a beam that touches all the ground under it."""
    start, end = layout.supports
    return Contact.over(np.maximum(start, bed.first), np.minimum(end, bed.last), layout, bed)


def solve_in_contact(layout: Layout, bed: Bed, contact: Contact) -> LocalProfile:
    """Solve the linear problem of beams that are bonded to the ground over `contact`."""
    places = np.hstack([layout.landmarks, contact.ends])
    pieces = Pieces.loaded(layout, distinct(places, bed.first, bed.last, layout.snap))
    touching = within(pieces.middles, contact.ends[:, ::2], contact.ends[:, 1::2])
    g, kappa = bed.g * touching, bed.kappa * touching
    form = basis.form_of(pieces.lengths, g, kappa)
    loads = (pieces.q / layout.EI, pieces.gradient / layout.EI)
    known = np.stack([pieces.edges[:, :-1], pieces.edges[:, 1:], g, kappa, *loads], axis=-1)
    states = _end_states(form, known)
    matrix, right = _equations(layout, bed, contact, pieces, states, g)

    def error_of(found: Array, noise: Array) -> Array:
        both = np.stack([found, noise]).reshape(2, -1, 4).transpose(0, 2, 1).copy()
        state, change = np.einsum("kcsn,jcn->jksn", states.reshape(4, 5, 2, -1)[:, :4], both)
        state += states[:, 4].reshape(state.shape)
        change, state = (
            each.reshape(4, 2, *form.shape).swapaxes(1, 2).reshape(4, len(form), -1)
            for each in (change, state)
        )
        return np.asarray(relative_error(change, state, layout, bed.length).max(axis=0)[:, 0])

    found, noise = solve_once(matrix, right)
    error = error_of(found, noise)
    rough = error > _EXACT
    if rough.any():
        found[rough], noise[rough] = refined(matrix[rough], found[rough], right[rough])
        error = error_of(found, noise)
    return LocalProfile(
        layout=layout,
        pieces=pieces,
        error=error,
        bed=bed,
        contact=contact,
        form=form,
        constants=np.concatenate([known, found.reshape(*form.shape, 4)], axis=-1),
    )


def _end_states(form: Index, known: Array) -> Array:
    """Return w … w‴ for each constant and then the load, at both ends of each case's pieces."""
    columns = known.reshape(-1, 6).T
    table = np.zeros((10, 5, 1, form.size))
    table[:4], table[4:6, 4, 0] = columns[:4, None, None], columns[4:]
    table[6:, :4, 0] = np.eye(4)[..., None]
    states = basis.evaluate(form.ravel(), table, np.arange(form.size), columns[:2], range(4))
    return states.reshape(4, 5, 2, *form.shape)


def _equations(
    layout: Layout, bed: Bed, contact: Contact, pieces: Pieces, states: Array, g: Array
) -> tuple[Array, Array]:
    """Join the pieces: w and w′ are continuous, and w″ and the shear jump by what is applied.

    The shear is that of the beam and the layer together, w‴ − g w′, so a cut layer puts its force
    on the beam. At a smooth edge it is the beam's alone.
    """
    (cases, count), length = g.shape, bed.length
    sides = states.copy()
    if bed.smooth:
        edges = pieces.edges
        g = g * np.stack([edges[:, :-1] == edges[:, :1], edges[:, 1:] == edges[:, -1:]])
    sides[3] -= g * states[1]
    powers = length ** np.arange(4)  # rows of like size make for good pivots
    sides *= powers.T[:, None, None, :, None]
    starts, ends = sides.transpose(2, 4, 3, 0, 1)
    matrix, right = np.zeros((cases, count + 1, 4, count, 4)), np.zeros((cases, count + 1, 4))
    right[..., 2] = -pieces.M * (length**2 / layout.EI)
    right[..., 3] = pieces.P * (length**3 / layout.EI)
    for j in range(count):
        matrix[:, j, :, j], matrix[:, j + 1, :, j] = starts[j, ..., :4], -ends[j, ..., :4]
        right[:, j] -= starts[j, ..., 4]
        right[:, j + 1] += ends[j, ..., 4]

    case, end = np.nonzero((contact.free > 0) & (bed.g > 0))
    if len(case):
        node = count_below(pieces.edges[:, :-1], contact.ends - layout.snap, strictly=True)
        pulls = np.sqrt(bed.g * bed.kappa) * length**3 * np.stack(contact.spans.stiffness())
        for pull, source in zip(pulls[:, case, end], (end, contact.across[end]), strict=True):
            piece = np.minimum(node[case, source], count - 1)
            w = pull[:, None] * states[0, :, node[case, source] - piece, case, piece]
            # Both ends of a point of contact add to one row.
            held: Any = (case, node[case, end], 3)
            loaded: Any = (*held, piece)
            np.add.at(matrix, loaded, w[:, :4])
            np.add.at(right, held, -w[:, 4])

    # Free ends have no equations for w and w′.
    matrix[:, -1, :2], right[:, -1, :2] = matrix[:, -1, 2:], right[:, -1, 2:]
    return matrix.reshape(cases, -1, 4 * count)[:, 2:-2], right.reshape(cases, -1)[:, 2:-2]

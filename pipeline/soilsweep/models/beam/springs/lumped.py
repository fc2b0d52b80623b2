"""A rough answer to where a beam touches local ground, which needs no guess.

Loads, springs and the shear layer are lumped at nodes, and an interior-point method finds the
contact. Newton's method, which may wander when it starts far off, then makes it exact.
"""

import math

import numpy as np

from soilsweep.models.beam.layout import Layout
from soilsweep.models.beam.pieces import Pieces
from soilsweep.models.beam.springs.contact import Bed, Contact
from soilsweep.numerics.complementarity import interior_point
from soilsweep.numerics.rows import distinct, total
from soilsweep.parameters import Array, Mask

# Each node has w … w‴ just to its right, the ground's settlement and the force between them.
_SETTLEMENT, _FORCE, _UNKNOWNS = 4, 5, 6
_BAND = 9


def lumped_contact(layout: Layout, bed: Bed, growth: float) -> Contact:
    """Return the contact on grids that grow by `growth`, each graded toward the last one's ends."""
    places = layout.landmarks
    for _ in range(3):
        pieces = Pieces.loaded(layout, _nodes(layout, bed, places, growth))
        bedded = layout.on_ground(pieces.middles) & (pieces.lengths > 0)
        contact = _intervals(layout, bed, pieces, bedded, _touching(layout, bed, pieces, bedded))
        places = np.hstack([layout.landmarks, contact.ends])
    return contact


def _nodes(layout: Layout, bed: Bed, places: Array, growth: float) -> Array:
    keys = distinct(places, bed.first, bed.last, layout.snap)
    half = np.diff(keys) / 2
    first = (growth - 1) * np.minimum(half, bed.length) / 10
    count = np.ceil(np.log1p((growth - 1) * half / first) / math.log(growth))
    step = np.arange(1, np.nanmax(count) + 1)[:, None, None]
    t = np.where(step <= count, half * (growth**step - 1) / (growth**count - 1), np.nan)
    inner = [*(keys[:, :-1] + t), *np.where(step < count, keys[:, 1:] - t, np.nan)]
    return distinct(np.hstack([keys, *inner]), bed.first, bed.last, layout.snap)


def _shared(left: Array, right: Array) -> Array:
    """Return what each node gets from the pieces on its two sides."""
    return np.pad(left, ((0, 0), (0, 1))) + np.pad(right, ((0, 0), (1, 0)))


def _touching(layout: Layout, bed: Bed, pieces: Pieces, bedded: Mask) -> Mask:
    """Return the nodes in contact. Lengths are in 1/β, and forces in EI β³."""
    from scipy.linalg import solve_banded
    from scipy.sparse import dia_array

    h, unit = pieces.lengths / bed.length, bed.length**3 / layout.EI
    q, rise = pieces.q * pieces.lengths, pieces.gradient * pieces.lengths**2
    spread = _shared(q / 2 + rise / 6, q / 2 + rise / 3) * unit
    springs = _shared(2 * h * bedded, 2 * h * bedded)
    bands = _bands(layout, bed, pieces, bedded, springs)
    right = np.zeros((*springs.shape, _UNKNOWNS))
    right[..., 2], right[..., 3] = -pieces.M * unit / bed.length, pieces.P * unit + spread
    matrix = dia_array((bands, np.arange(_BAND, -_BAND - 1, -1)), shape=(right.size, right.size))

    def newton(z: Array, diagonal: Array, target: Array) -> Array:
        stiffer = bands.copy()
        stiffer[_BAND] += diagonal.ravel()
        residual = target.ravel() + right.ravel() - matrix @ z.ravel()
        step = solve_banded((_BAND, _BAND), stiffer, residual, check_finite=False)
        return np.asarray(step.reshape(z.shape))

    far = 1 + layout.distance_from_landmarks(pieces.edges) / bed.length
    w = layout.force_scale(bed.length) * unit / total(springs / far**2)
    paired = (springs > 0)[..., None] & (np.arange(_UNKNOWNS) == _FORCE)
    force, gap = (
        np.where(paired, each[..., None], 1).reshape(len(h), -1)
        for each in (w * springs / far**2 + np.abs(spread), w * far)
    )
    paired = paired.reshape(force.shape)
    opened = interior_point(newton, force * paired, paired, force, gap)
    return np.asarray(paired & ~opened)[:, _FORCE::_UNKNOWNS]


def _bands(layout: Layout, bed: Bed, pieces: Pieces, bedded: Mask, springs: Array) -> Array:
    """Return the equations of all cases as one banded matrix."""
    h, reach, ground = pieces.lengths / bed.length, bed.reach / bed.length, springs > 0
    bands = np.zeros((2 * _BAND + 1, *springs.shape, _UNKNOWNS))
    every, before, after = slice(None), slice(None, -1), slice(1, None)

    def enter(row: int, column: int, nodes: slice, value: Array | float, shift: int = 0) -> None:
        """Add to the rows of the nodes that are `shift` after the columns' own."""
        bands[_BAND + row + shift * _UNKNOWNS - column, :, nodes, column] += value

    for k in range(4):
        # w and w′ are carried forward in a node's own rows, and w″ and w‴ in the next node's.
        shift = int(k > 1)
        enter(k, k, every if shift else after, 1, shift - 1)
        for j in range(k, 4):
            enter(k, j, before, -(h ** (j - k)) / math.factorial(j - k), shift)
    for k in range(2):
        enter(k, k + 2, slice(-1, None), 1)
    enter(3, _FORCE, every, 1)

    ties = np.where(bedded, 4 * reach**2 / h, 0)
    first, last = bed.limits(layout, pieces.edges)
    beyond = (pieces.edges == bed.first) * np.tanh((bed.first - first) / bed.reach)
    beyond += (pieces.edges == bed.last) * np.tanh((last - bed.last) / bed.reach)
    own = springs + _shared(ties, ties) + 4 * reach * beyond
    enter(_SETTLEMENT, _SETTLEMENT, every, np.where(ground, own, 1))
    enter(_SETTLEMENT, _SETTLEMENT, before, -ties, 1)
    enter(_SETTLEMENT, _SETTLEMENT, after, -ties, -1)
    enter(_SETTLEMENT, _FORCE, every, -1)
    enter(_FORCE, _SETTLEMENT, every, np.where(ground, 1.0, 0))
    enter(_FORCE, 0, every, np.where(ground, -1.0, 0))
    enter(_FORCE, _FORCE, every, np.where(ground, 0, 1.0))
    return bands.reshape(len(bands), -1)


def _intervals(layout: Layout, bed: Bed, pieces: Pieces, bedded: Mask, touching: Mask) -> Contact:
    """Give each touching node half of the pieces beside it. An edge may touch at a point alone."""
    x, left, right = pieces.edges, ((0, 0), (1, 0)), ((0, 0), (0, 1))
    linked, half = bedded & touching[:, 1:] & touching[:, :-1], bedded * pieces.lengths / 2
    opening, closing = touching & ~np.pad(linked, left), touching & ~np.pad(linked, right)
    point = opening & closing & (np.pad(bedded, left) != np.pad(bedded, right)) & (bed.g > 0)
    starts = np.where(opening, x - np.pad(half, left) * ~point, np.nan)
    ends = np.where(closing, x + np.pad(half, right) * ~point, np.nan)
    return Contact.over(starts, ends, layout, bed)

"""Straight cuts through the slab from one free edge to another, and where to make them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array

from soilsweep.models.raft.corners import Corners, Square
from soilsweep.models.raft.mesh import Mesh
from soilsweep.models.raft.plan import ON_LINE, RESOLUTION, Corner, Plan, middles
from soilsweep.numerics import legendre
from soilsweep.numerics.rows import Index
from soilsweep.numerics.sampled_maximum import Points
from soilsweep.parameters import Array, Mask

SHORT = 4  # over a square's side: the squares cover little of a longer cut

_ANTICLOCKWISE, _OUTWARD = np.array([[1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j], [1j, -1, -1j, 1]])
_FAN = np.exp(2j * np.pi * np.array([k for k in range(48) if k % 12]) / 48)
_LEAN = np.exp(1j * np.radians([-12, 12]))


class Cuts(NamedTuple):
    """Each is the points (offset + i t) × normal, for t from `start` to `end`."""

    normal: Points
    offset: Array
    start: Array
    end: Array

    @classmethod
    def between(cls, first: Points, last: Points, normal: Points | complex) -> Self:
        first, last, normal = np.broadcast_arrays(first, last, normal)
        ends = np.array([first, last]) * normal.conj()
        return cls(normal, ends[0].real, *np.sort(ends.imag, axis=0))

    @classmethod
    def through(cls, plan: Plan, points: Points, normal: Points | complex) -> Self:
        """Return the cuts that run from points on the slab to the first free edge on each side."""
        own = cls.between(points, points, normal)
        lines = own._replace(start=own.start - 2 * plan.size, end=own.end + 2 * plan.size)
        t = lines.crossings(plan.lines)
        pieces = lines.at((t[:, :-1] + t[:, 1:]) / 2)
        off = ~plan.at(plan.slab, pieces.real, pieces.imag) & (np.diff(t) > 0)
        ahead = t[:, :-1] >= own.start[:, None]
        start = np.where(off & ~ahead, t[:, 1:], -np.inf).max(axis=1)
        end = np.where(off & ahead, t[:, :-1], np.inf).min(axis=1)
        return own._replace(start=start, end=end)

    @classmethod
    def joined(cls, parts: Iterable["Cuts"]) -> Self:
        none = cls(np.empty(0, dtype=complex), *np.empty((3, 0)))
        return cls._make(map(np.concatenate, zip(none, *parts, strict=True)))

    @property
    def length(self) -> Array:
        return self.end - self.start

    @property
    def middle(self) -> Points:
        return self.at((self.start + self.end)[:, None] / 2)[:, 0]

    def take(self, chosen: Mask | Index) -> "Cuts":
        return Cuts._make(each[chosen] for each in self)

    def shifted(self, distance: Array | float) -> Self:
        return self._replace(offset=self.offset + distance)

    def at(self, t: Array) -> Points:
        """Return the points at t, which is (cut, point)."""
        return np.asarray((self.offset[:, None] + 1j * t) * self.normal[:, None])

    def crossings(self, lines: Sequence[Array]) -> Array:
        """Return t at the ends and at lines across x and y, in order, as (cut, crossing)."""
        normal, offset, start, end = (each[:, None] for each in self)
        cos, sin = normal.real, normal.imag
        with np.errstate(divide="ignore", invalid="ignore"):
            t = np.hstack([(offset * cos - lines[0]) / sin, (lines[1] - offset * sin) / cos])
        return np.sort(np.hstack([start, np.fmin(np.fmax(t, start), end), end]))

    def rule(self, mesh: Mesh) -> tuple[Points, csr_array]:
        """Return points, and their weights in each cut's mean as (cut, point)."""
        t = self.crossings([np.union1d(mesh.plate[k].breaks, _faces(mesh, k)) for k in (0, 1)])
        cut, piece = np.nonzero(np.diff(t) > 0)
        nodes, weights = legendre.gauss(3)
        lengths = np.diff(t)[cut, piece, None]
        points = self.take(cut).at(t[cut, piece, None] + lengths * nodes).ravel()
        weights = (lengths * weights / self.length[cut, None]).ravel()
        places = np.repeat(cut, len(nodes)), np.arange(len(points))
        return points, csr_array((weights, places), shape=(len(t), len(points)))


class Detour(NamedTuple):
    """A path across a neck, from edge to edge, that keeps clear of the corners at its ends."""

    legs: Cuts  # along the sides of a rectangle about the neck, with their normals outward
    elbows: Points

    @classmethod
    def about(cls, plan: Plan, neck: Cuts, clearance: float) -> Iterator[Self]:
        """Yield the one on each side of a single cut."""
        centre, span = neck.middle[0], 1j * neck.normal[0] * neck.length[0]
        half_x, half_y = abs(span.real) / 2 + clearance, abs(span.imag) / 2 + clearance
        vertices = centre + half_x * _ANTICLOCKWISE.real + 1j * half_y * _ANTICLOCKWISE.imag
        on_slab = plan.at(plan.slab, vertices.real, vertices.imag)
        sides = Cuts.between(vertices, np.roll(vertices, -1), _OUTWARD)
        aside = ((vertices - centre) / neck.normal).real * on_slab
        for first in {aside.argmin(), aside.argmax()} & {*np.flatnonzero(on_slab)}:
            legs, elbows = [], {first}
            for turn in (1, -1):  # go round the rectangle each way, as far as a free edge
                for vertex in (first + turn * np.arange(4)) % 4:
                    side = sides.take(np.array([(vertex - (turn < 0)) % 4]))
                    whole = Cuts.through(plan, vertices[[vertex]], side.normal)
                    start, end = (
                        np.maximum(side.start, whole.start),
                        np.minimum(side.end, whole.end),
                    )
                    legs.append(side._replace(start=start, end=end))
                    elbows.add(vertex)
                    if end - start < side.length:
                        break
            if len(legs) <= 4:  # or else it has missed a cutout
                yield cls(Cuts.joined(legs), vertices[list(elbows)])


def across(corners: Corners, axis: int) -> Cuts:
    """Return cuts across an axis: at each element, beside each line, and at the loads."""
    mesh, plan = corners.mesh, corners.mesh.plan
    lines, nudge = plan.lines[axis], ON_LINE * plan.size
    near = {number for square in corners.about_corners for number in corners.patches_near(square)}
    under_loads = [np.linspace(*mesh.loading.patches[k].box.extent(axis), 9) for k in near]
    places = np.concatenate([mesh.sampled_breaks(axis), _faces(mesh, axis), *under_loads])
    places = places[np.abs(places[:, None] - lines).min(axis=1) > nudge]
    places = np.union1d(places[np.abs(places) < lines[-1]], [lines[:-1] + nudge, lines[1:] - nudge])
    # Each stretch of slab is cut once, from its first cell.
    slab = plan.slab.swapaxes(0, axis)[np.searchsorted(lines[1:-1], places)]
    place, cell = np.nonzero(np.diff(slab.astype(int), prepend=0) > 0)
    x, y = (places[place], middles(plan.lines)[1 - axis].ravel()[cell])[:: 1 - 2 * axis]
    return Cuts.through(plan, x + 1j * y, 1j**axis)


def oblique(corners: Corners) -> Iterator[Cuts]:
    """Yield the short cuts that fan out from each inner corner, and from the loads near it."""
    plan, inner = corners.mesh.plan, _inner_corners(corners)
    for corner, square in inner:
        spans = np.array([other.place - corner.place for other, _ in inner if other != corner])
        # Where a neck twists, the moment is greatest from corner to corner.
        cuts = _rays(plan, corner.place, np.concatenate([2 * plan.size * _FAN, spans]))
        yield cuts.take(cuts.length < SHORT * square.side)
    loads = {k: square.side for _, square in inner for k in corners.patches_near(square)}
    for number, side in loads.items():
        box = corners.mesh.loading.patches[number].box
        to_faces = box.sides[0] * _OUTWARD.real + 1j * box.sides[1] * _OUTWARD.imag
        points = complex(*box.centre) + 0.45 * np.append(to_faces, 0)
        points = points[plan.at(plan.slab, points.real, points.imag)]
        normals = _FAN[_FAN.imag > 0]
        cuts = Cuts.through(plan, points.repeat(len(normals)), np.tile(normals, len(points)))
        yield cuts.take(cuts.length < SHORT * side)


def necks(corners: Corners) -> Iterator[Cuts]:
    """Yield the short oblique cuts whose mean shear may exceed that on any cut across an axis."""
    plan, inner = corners.mesh.plan, _inner_corners(corners)
    for (first, square), (last, _) in combinations(inner, 2):
        if first.faces(last) and abs(last.place - first.place) < SHORT * square.side:
            yield _rays(plan, first.place, np.array([last.place - first.place]))
    for corner, square in inner:
        if corners.patches_near(square):  # a cut that leans a little may take in a load
            leaning = 2 * plan.size * np.outer([corner.inward.real, 1j * corner.inward.imag], _LEAN)
            cuts = _rays(plan, corner.place, leaning.ravel())
            yield cuts.take(cuts.length < SHORT * square.side)


def _rays(plan: Plan, corner: complex, spans: Points) -> Cuts:
    """Return the cuts from a corner along those spans that enter the slab, up to a free edge."""
    inside = corner + RESOLUTION / 10 * plan.size * spans / np.abs(spans)
    beside = inside + ON_LINE * plan.size * _ANTICLOCKWISE[:, None]  # none runs along an edge
    enters = plan.at(plan.slab, beside.real, beside.imag).all(axis=0)
    spans = spans[enters]
    cuts = Cuts.through(plan, inside[enters], -1j * spans / np.abs(spans))
    start = (corner / cuts.normal).imag
    return cuts._replace(start=start, end=np.minimum(cuts.end, start + np.abs(spans)))


def _inner_corners(corners: Corners) -> list[tuple[Corner, Square]]:
    pairs = zip(corners.mesh.plan.corners, corners.about_corners, strict=True)
    return [(corner, square) for corner, square in pairs if corner.inward]


def _faces(mesh: Mesh, axis: int) -> Array:
    return np.ravel([patch.box.extent(axis) for patch in mesh.loading.patches])

"""The loads and supports on one plan, as patterns whose sizes vary from case to case.

A case's `strengths` are the force and the two moments of each placed load, then the same of each
support, and then the uniform pressure and the weight of the slab outside its zones.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.linalg import block_diag

from soilsweep.geometry import Box
from soilsweep.models.raft import particular
from soilsweep.models.raft.parts import (
    Circle,
    Couples,
    RaftProblem,
    Uniform,
    placed_loads,
    raft_of,
)
from soilsweep.models.raft.plan import ON_LINE, RESOLUTION, Corner, Plan
from soilsweep.parameters import Array, Mask

_POINT_RADIUS = 2e-6  # over the raft's size: a point force is so small a circle
OUTER_SQUARE = 0.4  # m
_STRIPS = 24  # in which a circle is cut, if it lies on more than one thickness
_POINTS_AT_ONCE = 2048  # which keeps the arrays of the closed forms in the cache


class Piece(NamedTuple):
    """The part of a patch that lies on one thickness, from the patch's centre."""

    box: Box
    rigidity: float
    round: bool = False

    def moments(self) -> Array:
        """Return ∫ m mᵀ dA, with m = (1, x, y)."""
        if self.round:
            radius = self.box.right
            return np.asarray(np.pi * radius**2 * np.diag([1, radius**2 / 4, radius**2 / 4]))
        return _moments(self.box)


@dataclass(frozen=True, eq=False)
class Patch:
    """The area that a load or a support bears on."""

    box: Box
    round: bool
    point: bool
    pieces: tuple[Piece, ...]  # none if it is not on the slab

    @classmethod
    def on(cls, plan: Plan, box: Box, is_round: bool = False) -> Self:
        box = box.shifted(-plan.centre[0], -plan.centre[1])
        point = box.area == 0
        if point:
            box, is_round = _small_circle(plan, *box.centre), True
        return cls(box, is_round, point, tuple(_pieces(plan, box, is_round)))

    @cached_property
    def pressures(self) -> Array:
        """The coefficients of 1, x and y (rows) for a unit force and unit moments (columns)."""
        return np.asarray(np.linalg.inv(sum(piece.moments() for piece in self.pieces)), dtype=float)

    def clipped(self, plan: Plan) -> tuple["Patch | None", Array]:
        """Return the part of an overhanging patch that is on the slab, if any.

        With it comes that part's force and moments (rows) for each of the whole's (columns).
        """
        least = 2 * RESOLUTION * plan.size
        pieces = [] if self.point else list(_parts(plan, self.box, self.round, plan.slab))
        boxes = np.reshape([piece.box for piece in pieces], (-1, 2, 2))
        if not pieces or np.ptp(boxes, axis=(0, 2)).min() < least:
            return None, np.zeros((0, 3))
        (left, front), (right, back) = boxes.min(axis=(0, 2)), boxes.max(axis=(0, 2))
        bounds = Box(left, right, front, back)
        x, y = bounds.centre
        whole = Piece(self.box.shifted(*np.negative(self.box.centre)), 1, self.round).moments()
        about_own_centre = np.array([[1, 0, 0], [-x, 1, 0], [-y, 0, 1]])
        share = about_own_centre @ sum(piece.moments() for piece in pieces) @ np.linalg.inv(whole)
        centred = tuple(piece._replace(box=piece.box.shifted(-x, -y)) for piece in pieces)
        return Patch(bounds.shifted(*self.box.centre), False, False, centred), share

    def on_uniform_slab(self) -> "Patch":
        return replace(self, pieces=tuple(piece._replace(rigidity=1) for piece in self.pieces))

    def deflection(self, x: Array, y: Array, count: int, linear: bool) -> Array:
        """Return D u for the force and, if `linear`, the moments: (strength, derivative, point)."""
        x, y = x - self.box.centre[0], y - self.box.centre[1]
        linear = linear or len(self.pieces) > 1
        total = sum(
            np.array(
                particular.circle(piece.box.right, x, y, count, linear)
                if piece.round
                else particular.rectangle(piece.box, x, y, count, linear)
            )
            / piece.rigidity
            for piece in self.pieces
        )
        return np.tensordot(self.pressures.T, total, 1) if linear else self.pressures[0, 0] * total


@dataclass(frozen=True, eq=False)
class Loading:
    plan: Plan
    loads: tuple[Patch, ...]
    supports: tuple[Patch, ...]
    carried: Array  # these strengths (rows) from the study's, less what has left the slab

    @classmethod
    def of(cls, problem: RaftProblem) -> Self:
        """Return the patterns of a single case."""
        plan, loads, shares = Plan.of(problem), [], []
        for load in placed_loads(problem):
            whole = Patch.on(plan, load.footprint().box, isinstance(load, Circle))
            overhangs = load.in_group and not whole.pieces
            patch, share = whole.clipped(plan) if overhangs else (whole, np.eye(3))
            loads += [] if patch is None else [patch]
            shares.append(share)
        supports = [Patch.on(plan, support.box()) for support in raft_of(problem).supports]
        carried = block_diag(*shares, np.eye(3 * len(supports) + 2))
        return cls(plan, tuple(loads), tuple(supports), carried)

    @property
    def patches(self) -> tuple[Patch, ...]:
        return self.loads + self.supports

    @property
    def distributed(self) -> tuple[Array, Array]:
        """The pressure on each cell, for the last two strengths."""
        return self.plan.slab.astype(float), self.plan.thickness

    @cached_property
    def support_strengths(self) -> Array:
        """The strengths of a downward force of 1 at each support, as rows."""
        return np.eye(3 * len(self.patches) + 2)[3 * len(self.loads) : -2 : 3]

    @cached_property
    def resultants(self) -> Array:
        """The force and its moments about the raft's centre, for each strength."""
        rows = []
        for patch in self.patches:
            rows += [(1, *patch.box.centre), (0, 1, 0), (0, 0, 1)]
        cells = np.array([_moments(Box(*box))[0] for box in self.plan.boxes(self.plan.slab).T])
        rows += [pressure[self.plan.slab] @ cells for pressure in self.distributed]
        return np.array(rows, dtype=float)

    @cached_property
    def on_uniform_slab(self) -> "Loading":
        """The same patches, with the particular solutions that they would have without zones."""
        loads = tuple(patch.on_uniform_slab() for patch in self.loads)
        supports = tuple(patch.on_uniform_slab() for patch in self.supports)
        return replace(self, loads=loads, supports=supports)

    def square_side(self, corner: Corner, thickness: float) -> float:
        """Return the side of the square about a corner, on a raft of this thickness.

        At an outer corner only the shear is singular, and weakly. That square keeps clear of the
        loads, whose own shear may be the peak.
        """
        if corner.reentrant:
            return min(corner.thickness * thickness, self.plan.width / 2)
        side = min(OUTER_SQUARE, self.plan.width / 4)
        for patch in self.patches:
            distance = max(float(patch.box.distance(corner.x, corner.y)), 0)
            side = side if patch.point else min(side, 2 * distance + min(patch.box.sides) / 2)
        return side

    def deflection(self, strengths: Array, x: Array, y: Array, count: int) -> Array:
        """Return D u of the particular solutions, as (derivative, row of `strengths`, point)."""
        total = np.zeros((count, len(strengths), len(x)))
        for number, patch in enumerate(self.patches):
            own = strengths[:, 3 * number : 3 * number + 3]
            rows = np.flatnonzero(own.any(axis=1))
            for start in range(0, len(x) if len(rows) else 0, _POINTS_AT_ONCE):
                span = slice(start, start + _POINTS_AT_ONCE)
                unit = patch.deflection(x[span], y[span], count, bool(own[:, 1:].any()))
                total[:, rows, span] += own[rows, : len(unit)] @ unit.swapaxes(0, 1)
        return total


def strengths_of(problem: RaftProblem, count: int) -> Array:
    """Return (case, strength) for a list of cases. Those of the supports are zero."""
    raft, zero = raft_of(problem), np.zeros(count)
    columns = []
    for load in placed_loads(problem):
        moments = (load.M_toward_x, load.M_toward_y) if isinstance(load, Couples) else (zero, zero)
        columns += [load.force, *moments]
    columns += [zero] * 3 * len(raft.supports)
    uniform = sum((load.q for load in problem.loads if isinstance(load, Uniform)), zero)
    columns += [uniform, raft.unit_weight * raft.thickness]
    return np.column_stack(np.broadcast_arrays(*columns))


def _moments(box: Box) -> Array:
    centre, (size_x, size_y) = np.array([1, *box.centre]), box.sides
    return np.asarray(
        box.area * (np.outer(centre, centre) + np.diag([0, size_x, size_y]) ** 2 / 12)
    )


def _small_circle(plan: Plan, x: float, y: float) -> Box:
    """Return the circle that stands for a point force, just off any line that it is on."""
    radius = _POINT_RADIUS * plan.size
    if min(np.abs(plan.lines[0] - x).min(), np.abs(plan.lines[1] - y).min()) < radius:
        moved_x, moved_y, _ = plan.onto(plan.slab, np.array(x), np.array(y), 2 * radius)
        x, y = moved_x.item(), moved_y.item()
    return Box.centred(x, 2 * radius, y, 2 * radius)


def _pieces(plan: Plan, box: Box, is_round: bool) -> Iterator[Piece]:
    """Divide a patch among the thicknesses that it lies on. One that overhangs has no pieces."""
    own = box.shifted(*np.negative(box.centre))
    # The plan's lines may have been moved by its resolution.
    overhang = min(2 * RESOLUTION * plan.size, min(box.sides) / 8)
    if _touched(plan, box, is_round, overhang, ~np.pad(plan.slab, 1)).any():
        return
    rigidity = np.pad(plan.rigidity, 1)
    touched = _touched(plan, box, is_round, ON_LINE * plan.size, np.ones(rigidity.shape, bool))
    if np.ptp(rigidity[touched]) == 0:
        yield Piece(own, rigidity[touched][0], is_round)
        return
    yield from _parts(plan, box, is_round, touched[1:-1, 1:-1] & plan.slab)


def _parts(plan: Plan, box: Box, is_round: bool, cells: Mask) -> Iterator[Piece]:
    """Yield the overlaps of a patch with some cells."""
    own = box.shifted(*np.negative(box.centre))
    for cell, D in zip(plan.boxes(cells).T, plan.rigidity[cells], strict=True):
        for strip in _strips(own.right) if is_round else [own]:
            part = strip.overlap(Box(*cell).shifted(*np.negative(box.centre)))
            if part.area > 0:
                yield Piece(part, D)


def _touched(plan: Plan, box: Box, is_round: bool, margin: float, among: Mask) -> Mask:
    """Return the cells, with a border beyond the outline, that a patch enters by over `margin`."""
    distances = []
    for lines, centre in zip(plan.lines, box.centre, strict=True):
        edges = np.concatenate([[-np.inf], lines, [np.inf]])
        distances.append(np.maximum(np.maximum(edges[:-1] - centre, centre - edges[1:]), 0))
    dx, dy = distances[0][:, None], distances[1]
    reach_x, reach_y = np.divide(box.sides, 2) - margin
    entered = np.hypot(dx, dy) < reach_x if is_round else (dx < reach_x) & (dy < reach_y)
    return np.asarray(among & entered)


def _strips(radius: float) -> list[Box]:
    """Return strips across a circle, each with the area of its part of the circle."""
    angles = np.linspace(-np.pi / 2, np.pi / 2, _STRIPS + 1)
    y = radius * np.sin(angles)
    half_widths = np.diff(radius**2 * (angles + np.sin(2 * angles) / 2)) / np.diff(y) / 2
    return [Box(-half, half, *y[k : k + 2]) for k, half in enumerate(half_widths)]

"""The plan of one raft, as a grid of cells, each with one thickness and with or without ground."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from soilsweep.geometry import Box
from soilsweep.models.raft.greenfield import Breaks
from soilsweep.models.raft.parts import RaftProblem, raft_of
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array, Mask

# Over the raft's size: edges that lie closer are one, since so thin an element is ill-conditioned.
RESOLUTION = 1e-4
ON_LINE = 1e-9  # over the raft's size: a point this close to a line is on it


class Corner(NamedTuple):
    """A point at which the shears of a thin plate are infinite."""

    x: float
    y: float
    thickness: float  # the least that meets there, over the raft's
    reentrant: bool  # so are the moments: it is anything but a plain outer corner
    inward: complex  # ±1 ± i, away from the cutout, if there is slab on three sides; or else 0

    @property
    def place(self) -> complex:
        return complex(self.x, self.y)

    def faces(self, other: "Corner") -> bool:
        """Return whether these are two inner corners with a neck of slab between them."""
        span = other.place - self.place
        ahead = min(span.real * self.inward.real, span.imag * self.inward.imag) >= 0
        return self.inward == -other.inward != 0 and ahead


@dataclass(frozen=True, eq=False)
class Plan:
    """Coordinates are from the raft's centre. Arrays of cells are (along x, along y)."""

    centre: tuple[float, float]
    lines: tuple[Array, Array]  # between the cells
    thickness: Array  # over the raft's own; 0 where there is no slab
    voids: tuple[Box, ...]  # whole, also where they reach past the outline
    cutouts: tuple[Box, ...]
    nu: float
    breaks: Breaks  # those of `lines` at which the ground's own movement is not smooth

    @classmethod
    def of(cls, problem: RaftProblem) -> Self:
        """Return the plan of a single case."""
        raft = raft_of(problem)
        centre = raft.x.item(), raft.y.item()
        half_x, half_y = raft.size_x.item() / 2, raft.size_y.item() / 2
        gap = 2 * RESOLUTION * max(half_x, half_y)
        cutouts, zones, voids = (
            [_widened(area.box().shifted(-centre[0], -centre[1]), 2 * gap) for area in areas]
            for areas in (raft.cutouts, raft.zones, raft.voids)
        )
        edges = np.reshape([box for box in cutouts + zones + voids if box.area > 0], (-1, 2, 2))
        breaks = [np.subtract(places, centre[0]) for places in Breaks.of(problem.loads)]
        along_x = np.concatenate([edges[:, 0], *breaks], axis=None)
        lines = _lines(along_x, half_x, gap), _lines(edges[:, 1], half_y, gap)
        on_lines = Breaks(*(_nearest_inner(lines[0], places) for places in breaks))
        x, y = middles(lines)
        thickness = np.ones((x.size, y.size))
        for zone, box in zip(raft.zones, zones, strict=True):
            thickness[covered([box], x, y)] = zone.thickness.item() / raft.thickness.item()
        thickness[covered(cutouts, x, y)] = 0
        nu = raft.nu_c.item()
        return cls(centre, lines, thickness, tuple(voids), tuple(cutouts), nu, on_lines)

    @cached_property
    def slab(self) -> Mask:
        return self.thickness > 0

    @cached_property
    def rigidity(self) -> Array:
        """D over the raft's own."""
        return self.thickness**3

    @cached_property
    def ground(self) -> Mask:
        """Where the slab lies on ground."""
        return self.slab & ~covered(self.voids, *middles(self.lines))

    @cached_property
    def cell_areas(self) -> Array:
        return np.outer(*map(np.diff, self.lines))

    @cached_property
    def area(self) -> float:
        return float(self.cell_areas[self.slab].sum())

    @cached_property
    def size(self) -> float:
        return float(max(map(np.ptp, self.lines)))

    @cached_property
    def width(self) -> float:
        """The lesser side or, for a slab of narrow arms, 4 × area / perimeter."""
        padded = np.pad(self.slab, 1)
        along_y = np.diff(padded[:, 1:-1], axis=0) @ np.diff(self.lines[1])
        along_x = np.diff(self.lines[0]) @ np.diff(padded[1:-1], axis=1)
        return float(min(*map(np.ptp, self.lines), 4 * self.area / (along_x.sum() + along_y.sum())))

    @cached_property
    def is_one_piece(self) -> bool:
        """Whether there is one slab, no parts of which meet at a point alone."""
        a, b, c, d = _around_nodes(self.slab)
        return ndimage.label(self.slab)[1] == 1 and not ((a == d) & (b == c) & (a != b)).any()

    @cached_property
    def corners(self) -> list[Corner]:
        a, b, c, d = around = _around_nodes(self.thickness)
        straight = ((a == b) & (c == d)) | ((a == c) & (b == d))
        least = np.where(around > 0, around, np.inf).min(axis=0)
        cells = np.count_nonzero(around, axis=0)
        inward = np.array([1 + 1j, -1 + 1j, 1 - 1j, -1 - 1j])[around.argmin(axis=0)] * (cells == 3)
        return [
            Corner(self.lines[0][i], self.lines[1][j], least[i, j], cells[i, j] > 1, inward[i, j])
            for i, j in np.argwhere(~straight)
        ]

    @property
    def has_reentrant_corner(self) -> bool:
        return any(corner.reentrant for corner in self.corners)

    def edges(self, cells: Array | Mask, axis: int) -> Array:
        """Return the lines across an axis at which `cells` change, and those of the outline."""
        changes = np.diff(cells, axis=axis).any(axis=1 - axis)
        return np.asarray(self.lines[axis][np.concatenate([[True], changes, [True]])])

    def ground_sides(self, axis: int) -> list[tuple[float, int]]:
        """Return each line across an axis at which the ground ends, and the side that it is on."""
        changes = np.diff(self.ground.swapaxes(0, axis).astype(int), axis=0, prepend=0, append=0)
        return [
            (line, side)
            for line, change in zip(self.lines[axis], changes, strict=True)
            for side in (-1, 1)
            if side in change
        ]

    def steps(self, axis: int) -> Array:
        """Return by how much D falls across each line, as (line across the axis, cell along it)."""
        return -np.diff(self.rigidity.swapaxes(0, axis), axis=0, prepend=0, append=0)

    def boxes(self, cells: Mask) -> Array:
        """Return some cells as (left, right, front or back, cell)."""
        i, j = np.nonzero(cells)
        x, y = self.lines
        return np.array([x[i], x[i + 1], y[j], y[j + 1]])

    def cell(self, x: Array, y: Array) -> tuple[Index, Index]:
        """Return the cell of each point within the outline."""
        i, j = (
            np.searchsorted(lines[1:-1], along, side="right")
            for lines, along in zip(self.lines, (x, y), strict=True)
        )
        return i, j

    def at(self, cells: NDArray[Any], x: Array, y: Array) -> NDArray[Any]:
        """Return the value of each point's cell, and zero beyond the outline."""
        inside = (np.abs(x) <= self.lines[0][-1]) & (np.abs(y) <= self.lines[1][-1])
        return np.asarray(cells[self.cell(x, y)] * inside)

    def onto(self, cells: Mask, x: Array, y: Array, reach: float) -> tuple[Array, Array, Mask]:
        """Move points that are within `reach` of some cells into them. Return which those are."""
        x, y = (np.array(each) for each in np.broadcast_arrays(x, y))
        found = np.zeros(x.shape, dtype=bool)
        for step_x, step_y in ((1, 1), (-1, 1), (1, -1), (-1, -1)):
            trial_x, trial_y = x + step_x * reach, y + step_y * reach
            moved = ~found & (self.at(cells, trial_x, trial_y) > 0)
            x[moved], y[moved] = trial_x[moved], trial_y[moved]
            found |= moved
        return x, y, found


def middles(lines: Sequence[Array]) -> tuple[Array, Array]:
    """Return the centres of the cells, with x as a column and y as a row."""
    x, y = ((each[:-1] + each[1:]) / 2 for each in lines)
    return x[:, None], y[None]


def covered(boxes: Sequence[Box], x: Array, y: Array) -> Mask:
    """Return which points lie within any of the boxes."""
    inside = np.zeros(np.broadcast_shapes(x.shape, y.shape), dtype=bool)
    for left, right, front, back in boxes:
        inside |= (left < x) & (x < right) & (front < y) & (y < back)
    return inside


def _widened(box: Box, least: float) -> Box:
    """A joint or a crack must not vanish between the lines."""
    if box.area == 0:
        return box
    (x, y), (size_x, size_y) = box.centre, box.sides
    return (
        box if min(box.sides) > least else Box.centred(x, max(size_x, least), y, max(size_y, least))
    )


def _lines(edges: Array, half: float, gap: float) -> Array:
    lines = [-half]
    for edge in np.sort(edges, axis=None):
        if lines[-1] + gap < edge < half - gap:
            lines.append(edge)
    return np.array([*lines, half])


def _nearest_inner(lines: Array, places: Array) -> tuple[float, ...]:
    nearest = np.abs(lines[:, None] - places).argmin(axis=0)
    return tuple(lines[np.setdiff1d(nearest, [0, len(lines) - 1])])


def _around_nodes(cells: Array | Mask) -> Array:
    """Return the four cells around each crossing of the lines."""
    padded = np.pad(cells, 1)
    return np.array([padded[:-1, :-1], padded[1:, :-1], padded[:-1, 1:], padded[1:, 1:]])

"""The shapes of one case on the plan."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from soilsweep.geometry import Box, Footprint, Structure
from soilsweep.parameters import Array, Mask
from soilsweep.report.case import Case

Segment = tuple[tuple[float, float], tuple[float, float]]

_MARGIN = 0.025  # around the plan, over its longer side
_OVERHANG = 0.2  # the most that is shown of a shape beyond the outline, likewise
_ROUNDING = 1e-9


def has_edges(case: Case) -> bool:
    return case.structure is not None and bool(np.isfinite(case.structure.outline).all())


@dataclass(frozen=True)
class Layout:
    structure: Structure
    loads: tuple[Footprint, ...]  # those that have a place

    @classmethod
    def of(cls, case: Case) -> Self:
        assert case.structure is not None
        return cls(case.structure, tuple(filter(is_placed, case.footprints)))

    @property
    def size(self) -> float:
        return max(self.structure.outline.sides)

    @property
    def voids(self) -> list[Box]:
        return [void for void in self.structure.voids if void.area]

    @property
    def zones(self) -> list[tuple[Box, float]]:
        """The zones, as far as they lie within the outline."""
        outline = self.structure.outline
        within = [(box.overlap(outline), ratio) for box, ratio in self.structure.zones]
        return [(box, ratio) for box, ratio in within if box.area]

    @cached_property
    def extent(self) -> Box:
        """What a plan shows."""
        outline = self.structure.outline
        shapes = [*self.voids, *self.structure.supports, *(load.box for load in self.loads)]
        shown = bounding([outline, *shapes]).overlap(widened(outline, _OVERHANG * self.size))
        return widened(shown, _MARGIN * self.size)

    @cached_property
    def cells(self) -> list[Box]:
        """The slab, as rectangles that do not overlap."""
        return self._outside(self.structure.cutouts)

    @cached_property
    def ground_area(self) -> float:
        """The area of the slab that has ground below it."""
        return sum(cell.area for cell in self._outside([*self.structure.cutouts, *self.voids]))

    @cached_property
    def edges(self) -> list[Segment]:
        """The free edges, as segments: the sides that belong to one cell alone."""
        sides = []
        for left, right, front, back in self.cells:
            sides += [((x, front), (x, back)) for x in (left, right)]
            sides += [((left, y), (right, y)) for y in (front, back)]
        return [side for side in sides if sides.count(side) == 1]

    def over_void(self, x: Array, y: Array) -> Mask:
        """Return which points of a grid lie over a void or on its edge, as (x, y)."""
        over = np.zeros((len(x), len(y)), dtype=bool)
        for void in self.voids:
            left, right, front, back = widened(void, _ROUNDING * self.size)
            over |= np.outer((left <= x) & (x <= right), (front <= y) & (y <= back))
        return over

    def lines(self, boxes: Iterable[Box], axis: int) -> Array:
        """Return where the outline and these boxes have their sides along an axis."""
        low, high = self.structure.outline.extent(axis)
        sides = np.array([side for box in boxes for side in box.extent(axis)])
        gap = _ROUNDING * self.size
        return np.unique([low, *sides[(low + gap < sides) & (sides < high - gap)], high])

    def _outside(self, boxes: Iterable[Box]) -> list[Box]:
        """Divide the outline along the boxes' sides, and return the cells that none covers."""
        boxes = [box for box in boxes if box.area]
        spans = (itertools.pairwise(self.lines(boxes, axis).tolist()) for axis in (0, 1))
        cells = [Box(*along_x, *along_y) for along_x, along_y in itertools.product(*spans)]
        return [c for c in cells if all(c.overlap(box).area <= c.area / 2 for box in boxes)]


def is_placed(footprint: Footprint) -> bool:
    return bool(np.isfinite(footprint.box).all())


def widened(box: Box, margin: float) -> Box:
    return Box(box.left - margin, box.right + margin, box.front - margin, box.back + margin)


def bounding(boxes: Iterable[Box]) -> Box:
    left, right, front, back = zip(*boxes, strict=True)
    return Box(min(left), max(right), min(front), max(back))

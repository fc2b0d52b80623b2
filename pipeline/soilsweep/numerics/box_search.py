"""The greatest values of functions that are smooth within boxes, by sampling and bisection.

Each box is sampled at its ends and its middle along every axis. Second differences then bound how
far a function can rise between the samples, and a box that could hold a greater value is halved.
Many searches advance together, so that a costly function is called once for each bisection.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from soilsweep.numerics.rows import Index, Rows
from soilsweep.parameters import Array, Mask

_MOST_BOXES = 8  # that one search halves at a time, for each function

# Given (point,) searches and (point, axis) places, it returns (point, function) values, or NaN.
Functions = Callable[[Index, Array], Array]


@dataclass(frozen=True, kw_only=True, eq=False)
class Boxes(Rows):
    """The bounds are (box, axis), and are equal along an axis that is held."""

    search: Index
    low: Array
    high: Array
    least_rise: Array  # relative; where two peaks compete, three samples may happen to be in line

    def halved(self, axis: int, chosen: Mask) -> Self:
        """Return the boxes in their order, with two halves in place of each chosen one."""
        boxes = self.take(np.repeat(np.arange(len(chosen)), 1 + chosen))
        second = np.cumsum(1 + chosen)[chosen] - 1
        middle = (self.low + self.high)[chosen, axis] / 2
        boxes.high[second - 1, axis] = boxes.low[second, axis] = middle
        return boxes

    def samples(self) -> Array:
        """Return the places that are sampled, as (box, sample, axis)."""
        fractions = np.array(list(itertools.product((0, 0.5, 1), repeat=self.low.shape[1])))
        return np.asarray(self.low[:, None] * (1 - fractions) + self.high[:, None] * fractions)


def sample_near_maxima(
    functions: Functions, boxes: Boxes, tolerance: float, floor: Array, bisections: int
) -> tuple[Index, Array]:
    """Return the search and the place of every sample that was taken.

    A search ends when no function can exceed its greatest sample by `tolerance` times that sample
    or times its `floor`, whichever is larger. It also ends at its first NaN.
    """
    axes = boxes.low.shape[1]
    greatest = np.full((boxes.search.max() + 1, len(floor)), -np.inf)
    taken: list[tuple[Index, Array]] = []
    while len(boxes.search) and len(taken) <= bisections:
        taken.append((np.repeat(boxes.search, 3**axes), boxes.samples().reshape(-1, axes)))
        values = functions(*taken[-1]).reshape(-1, 3**axes, len(floor))
        with np.errstate(invalid="ignore"):
            np.maximum.at(greatest, boxes.search, values.max(axis=1))
            best = greatest[boxes.search]
            least = boxes.least_rise[:, None] / axes / 8 ** (len(taken) - 1) * np.abs(best)
            rises = np.stack([np.maximum(_rise(values, axis, axes), least) for axis in range(axes)])
            rises *= (boxes.high > boxes.low).T[..., None]
            excess = values.max(axis=1) + rises.sum(axis=0) - best
            allowed = tolerance * np.maximum(np.abs(best), floor)
            promising = (excess > allowed) & _is_among_best(boxes.search, excess)
            wanted = (promising & (rises > allowed / axes)).any(axis=-1).T  # (box, axis)
        boxes, wanted = boxes.take(wanted.any(axis=1)), wanted[wanted.any(axis=1)]
        for axis in range(axes):
            boxes = boxes.halved(axis, wanted[:, axis])
            wanted = np.repeat(wanted, 1 + wanted[:, axis], axis=0)
    searches, places = zip(*taken, strict=True)
    return np.concatenate(searches), np.concatenate(places)


def _rise(values: Array, axis: int, axes: int) -> Array:
    """Return how far above a box's greatest sample each function may rise along one axis."""
    lines = values.reshape(len(values), 3**axis, 3, 3 ** (axes - axis - 1), -1)
    first, middle, last = np.moveaxis(lines, 2, 0)
    # A parabola stands above its chords by an eighth of its second difference, and a kink by half.
    bulge = np.abs(first - 2 * middle + last) / 2
    ends = np.stack([first, last])
    with np.errstate(divide="ignore"):
        level = np.fmax(1 - np.abs(ends - middle) / (4 * bulge), 0)
    top = np.maximum(ends, middle) + bulge * level**2
    return np.asarray(top.max(axis=(0, 2, 3)) - values.max(axis=1))


def _is_among_best(search: Index, excess: Array) -> Mask:
    """Noise, or a level ridge, would otherwise double the boxes at every bisection."""
    chosen = np.zeros(excess.shape, dtype=bool)
    for function, own in enumerate(excess.T):
        order = np.lexsort((-own, search))
        rank = np.arange(len(order)) - np.searchsorted(search[order], search[order])
        chosen[order, function] = rank < _MOST_BOXES
    return chosen

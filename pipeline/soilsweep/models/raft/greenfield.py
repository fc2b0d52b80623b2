"""What a movement of the ground asks of a raft's mesh, and how far it bends the slab."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from soilsweep.models.base import Load
from soilsweep.models.movement import Greenfield, Mound, Step, Survey, Trough
from soilsweep.numerics.graded_mesh import Refinement
from soilsweep.numerics.peaks import pick
from soilsweep.parameters import Array

_POINTS = 257  # across a span, for the bare ground's deflection ratio


class Breaks(NamedTuple):
    """The x at which the greenfield settlement of one case jumps, and at which its slope does."""

    steps: tuple[float, ...] = ()
    kinks: tuple[float, ...] = ()

    @classmethod
    def of(cls, loads: Sequence[Load]) -> Self:
        steps = [load.x.item() for load in loads if isinstance(load, Step)]
        surveys = [load for load in loads if isinstance(load, Survey)]
        kinks = [place.item() for survey in surveys for place in survey.breakpoints()]
        mounds = [load for load in loads if isinstance(load, Mound)]
        kinks += [mound.x.item() for mound in mounds if mound.power.item() < 2]
        return cls(tuple(steps), tuple(kinks))


def geometry_of_breaks(loads: Sequence[Load]) -> list[Array]:
    """Return the numbers that `Breaks` depends on."""
    arrays = [load.x for load in loads if isinstance(load, Step | Survey)]
    for mound in (load for load in loads if isinstance(load, Mound)):
        arrays += [mound.x, np.minimum(mound.power // 1, 2)] if (mound.power < 2).any() else []
    return arrays


def trough_refinements(greenfield: Greenfield, centre: float) -> tuple[Refinement, ...]:
    """Return what resolves the troughs of some cases at level 0, with x from `centre`."""
    return tuple(
        Refinement(start.min() - centre, end.max() - centre, 0.7 * each.i.min(), 0.5)
        for each in greenfield.movements
        if isinstance(each, Trough)
        for start, end in [each.extent()]
    )


def step_sizes(greenfield: Greenfield, x: float, gap: float) -> Array:
    """Return by how much s jumps within `gap` of a place, for each case."""
    steps = [each for each in greenfield.movements if isinstance(each, Step)]
    return np.asarray(sum(each.s * (np.abs(each.x - x) <= gap) for each in steps))[:, 0]


def deflection_ratio(x: Array, w: Array, start: Array, end: Array) -> Array:
    """Return the largest departure of w (case, x) from its chord, over the chord's length.

    `x` is sorted, and is shared or a row for each case. `start` and `end` are columns.
    """
    x = np.broadcast_to(x, w.shape)
    first, last = (_interpolated(x, w, place) for place in (start, end))
    length = np.where(end > start, end - start, np.inf)
    chord = first + (last - first) * (x - start) / length
    departure = np.abs(w - chord) * ((x > start) & (x < end))
    return np.asarray((departure / length).max(axis=1))


def bare_deflection_ratio(greenfield: Greenfield, left: float, right: float) -> Array:
    start, end = greenfield.span(left, right)
    gap = 1e-9 * (right - left)
    sides = [place + side for place in greenfield.breakpoints() for side in (-gap, gap)]
    even = start + (end - start) * np.linspace(0, 1, _POINTS)
    x = np.sort(np.hstack([even, *sides]).clip(start + gap, end - gap))
    return deflection_ratio(x, greenfield.settlement(x), x[:, :1], x[:, -1:])


def _interpolated(x: Array, w: Array, place: Array) -> Array:
    after = (x < place).sum(axis=1, keepdims=True).clip(1, x.shape[1] - 1)
    (x_0, x_1), (w_0, w_1) = ((pick(each, after - 1), pick(each, after)) for each in (x, w))
    return np.asarray(w_0 + (w_1 - w_0) * np.where(x_1 > x_0, (place - x_0) / (x_1 - x_0), 0))

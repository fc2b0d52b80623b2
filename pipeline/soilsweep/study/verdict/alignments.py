"""The places between two steps at which a moving load meets an edge, a support or another load.

An effect can have a kink or a jump there, and is smooth in between.
"""

from typing import NamedTuple, Self

import numpy as np

from soilsweep.geometry import Box
from soilsweep.models.base import AnyProblem
from soilsweep.models.movement import Movement
from soilsweep.parameters import Array, Mask

BESIDE = 1e-6  # m. A force is also tried so far to each side, since its effects jump


class Plan(NamedTuple):
    """One case's shapes. Bounds are (shape, x or y, low or high)."""

    edges: Array  # the outline first, then cutouts, zones, voids, supports and loads
    loads: Array
    in_group: Mask  # for each load
    acts_from_afar: Mask  # as a movement of the ground does

    @classmethod
    def of(cls, problem: AnyProblem) -> Self:
        loads = []
        for load in problem.loads:
            boxes = [load.footprint().box]
            if isinstance(load, Movement):  # its centre, and wherever it is not smooth
                boxes += [Box.centred(x.item(), 0) for x in (load.x, *load.breakpoints())]
            loads += [(box, load.in_group, isinstance(load, Movement)) for box in boxes]
        footprints, in_group, acts_from_afar = zip(*loads, strict=True)
        edges = [Box()]
        if (shape := problem.model.structure()) is not None:
            zones = [box for box, _ in shape.zones]
            areas = [box for box in (*shape.cutouts, *zones, *shape.voids) if box.area > 0]
            edges = [shape.outline, *areas, *shape.supports]
        edges += footprints
        bounds = [np.reshape(each, (-1, 2, 2)) for each in (edges, footprints)]
        return cls(bounds[0], bounds[1], np.array(in_group), np.array(acts_from_afar))

    def distances(self) -> Array:
        """Return how far the sides of moving loads are from edges, and their centres from loads."""
        moving = self.loads[self.in_group]
        beside = np.where(moving[..., :1] == moving[..., 1:], (-BESIDE, BESIDE), 0)
        to_edges = self.edges[:, None, :, :, None] - (moving + beside)[:, :, None]
        centres = moving.mean(axis=-1, keepdims=True) + beside
        to_loads = self.loads.mean(axis=-1, keepdims=True)[:, None] - centres
        return np.concatenate([to_edges, to_loads], axis=None)


def smooth_intervals(start: Plan, end: Plan) -> tuple[Array, float, Mask]:
    """Divide a move at every alignment, from 0 at its start to 1 at its end.

    Return the limits of the intervals, how far the loads go in all, and in which intervals a
    moving load acts on the structure.
    """
    with np.errstate(all="ignore"):  # shapes without bounds, and distances that do not change
        before, after = start.distances(), end.distances()
        fractions = (before / (before - after)).round(13)
        shift = np.nan_to_num(end.loads - start.loads)
    limits = np.unique([0, 1, *fractions[(fractions > 0) & (fractions < 1)]])
    travel = np.hypot(*np.abs(shift).max(axis=-1).T).max()
    middles = (limits[:-1] + limits[1:]) / 2
    loads = start.loads + shift * middles[:, None, None, None]
    moves = shift.any(axis=-1)  # (load, x or y)
    low, high = start.edges[0].T
    is_off = moves & ((loads[..., 1] < low) | (loads[..., 0] > high))
    acts = moves.any(axis=-1) & (start.acts_from_afar | ~is_off.any(axis=-1))
    return limits, float(travel), acts.any(axis=-1)

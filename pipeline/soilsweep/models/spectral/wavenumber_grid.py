"""The grid of wavenumbers for a problem's Hankel transforms, chosen from its lengths."""

import numpy as np

from soilsweep.models.spectral.footprints import Footprints
from soilsweep.models.spectral.loads import PlanProblem
from soilsweep.models.spectral.model import model_of
from soilsweep.models.spectral.stations import Points
from soilsweep.numerics.hankel import Grid
from soilsweep.numerics.hankel_filter import support
from soilsweep.parameters import Array

_RADIAL_STEP = 0.14  # in ln λ
_PLANE_STEP = 0.11  # a search costs far more than the finer grid that saves repeating it


def grid_for(problem: PlanProblem, length: Array, points: Points, level: int) -> Grid:
    """Return wavenumbers that span the cases' lengths, the loads, and the distances to `points`.

    Each `level` of refinement halves the step, and widens the band tenfold each way.
    """
    step = (_RADIAL_STEP if "r" in problem.at else _PLANE_STEP) / 2**level
    shortest, longest = length_range(length)
    shortest = min(shortest, shortest_cutoff(problem))
    low, high = model_of(problem).band
    lowest = low / longest / 10**level
    highest = high / shortest * 10**level
    for load in problem.loads:
        for size in load.sizes:
            lowest = min(lowest, low / float(size.max()))
            highest = max(highest, high / float(size.min()))
        footprint = Footprints.of([load])
        offset = footprint.offset(points)
        farthest = max(np.abs(offset).max(), 1e-20)
        to_edge = footprint.distance_to_edge(offset)
        nearest = to_edge.min(where=to_edge > 0, initial=np.inf)
        lowest = min(lowest, 1e-3 / farthest)
        highest = max(highest, support(step) / nearest)
    return Grid.covering(max(lowest, 1e-30), min(highest, 1e22), step)


def finest_length(problem: PlanProblem, length: Array) -> float:
    """Return the shortest length over which any case's fields vary beside a straight edge."""
    shortest, _ = length_range(model_of(problem).finest_length(problem, length))
    return min(shortest, shortest_cutoff(problem))


def length_range(length: Array) -> tuple[float, float]:
    """Return the shortest and the longest of the cases' lengths, ignoring cases that have none."""
    valid = length[np.isfinite(length) & (length > 0)]
    if not valid.size:
        return 1.0, 1.0
    shortest, longest = np.clip([valid.min(), valid.max()], 1e-12, 1e12)
    return shortest, longest


def shortest_cutoff(problem: PlanProblem) -> float:
    """Return the least of the ground's cutoff lengths; inf if it has none."""
    lengths = problem.ground.cutoff_length()
    return max(float(lengths.min(where=lengths > 0, initial=np.inf)), 1e-14)

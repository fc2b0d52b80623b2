"""Solves a model on a plane by Hankel transform, and refines the grid where the error is large."""

import numpy as np

from soilsweep.models.base import Solution, tolerance_of
from soilsweep.models.spectral import stations
from soilsweep.models.spectral.discretisation import POINTS_AT_ONCE, Discretisation, Results
from soilsweep.models.spectral.loads import PlanProblem
from soilsweep.numerics.cases import where, within
from soilsweep.numerics.peaks import Extremum
from soilsweep.parameters import Array
from soilsweep.status import Status, flag

_LEVELS = 6  # of refinement, counting the first grid
_SAMPLES_PER_LOAD = 50  # roughly, in a search along the radius


def solve_spectral(problem: PlanProblem, length: Array) -> Solution:
    """Return the fields that the model declares, and the greatest value of each other measure.

    `length` is each case's length over which the fields vary.
    """
    results = _empty_fields(problem)
    for region in stations.by_geometry(problem, _geometries_at_once(problem)):
        cut = within(region)
        coarsest = Discretisation(problem.map(cut), cut(length), level=0)
        coarsest.solve_into(results, problem.shape, region)

    # A ground with an error of its own leaves only part of the tolerance to the transform.
    target = tolerance_of(problem) * (0.3 if problem.ground.tolerance else 1)
    if (results["error"] > target).any():
        for region in stations.by_geometry(problem, 1):
            cut = within(region)
            views = {key: values[region] for key, values in results.items()}
            _refine(problem.map(cut), cut(length), views, target)
    return _solution(problem, results)


def _empty_fields(problem: PlanProblem) -> Results:
    names = [output.name for output in problem.model.outputs(problem) if output.field]
    # One allocation for all fields takes far fewer page faults than one for each.
    fields = np.empty((len(names), *problem.shape, len(stations.requested(problem))))
    return dict(zip(names, fields, strict=True))


def _geometries_at_once(problem: PlanProblem) -> int:
    if "r" not in problem.at:
        return 1
    points = len(problem.at["r"]) + _SAMPLES_PER_LOAD * len(problem.loads)
    return max(1, POINTS_AT_ONCE // points)


def _refine(problem: PlanProblem, length: Array, results: Results, target: float) -> None:
    """Solve the cases whose error is above `target` on finer grids, and overwrite their results."""
    for level in range(1, _LEVELS):
        failing = (results["error"] > target) & ~results["unsolvable"]
        if not failing.any():
            return
        select = where(failing)
        finer = Discretisation(problem.map(select), select(length), level)
        refined: Results = {}
        finer.solve_into(refined, finer.problem.shape, (slice(None),))
        for key, values in refined.items():
            results[key][failing] = values


def _solution(problem: PlanProblem, results: Results) -> Solution:
    shape = (*problem.shape, *map(len, problem.at.values()))
    values, extremes = {}, {}
    for output in problem.model.outputs(problem):
        name = output.name
        if output.field:
            values[name] = results[name].reshape(shape)
            least = Extremum(results[name, -1], results[name, -1, "place"])
            greatest = Extremum(results[name, 1], results[name, 1, "place"])
            extremes[name] = stations.extremes(problem, least, greatest)
        elif (name, 1) in results:
            values[name] = results[name, 1]
    status = flag(results["unsolvable"], Status.NO_SOLUTION)
    return Solution(values, status, results["error"], extremes)

"""The driver: group the cases that can share a mesh, solve each group, and gather the results."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from soilsweep.models.base import Extremes, Solution, least_governs
from soilsweep.models.movement import Trough
from soilsweep.models.raft.cases import Cases
from soilsweep.models.raft.loading import Loading
from soilsweep.models.raft.parts import RaftProblem, geometry_of, raft_of
from soilsweep.models.raft.plan import RESOLUTION
from soilsweep.models.raft.refinement import first_mesh, interaction_on, lever_arms, refine
from soilsweep.models.raft.results import WITH_PEAKS
from soilsweep.models.raft.state import State
from soilsweep.numerics.cases import one_case, where
from soilsweep.numerics.rows import Index
from soilsweep.numerics.sampled_maximum import Points
from soilsweep.parameters import Array
from soilsweep.status import Cause, Status, Statuses

_RANGE = 4.0  # of bending length or thickness, among the cases on one mesh
_MOST_CASES, _MOST_NONLINEAR = 2048, 64


def solve(problem: RaftProblem) -> Solution:
    """Solve every case that has an answer."""
    shape, raft = problem.shape, raft_of(problem)
    count, stations = math.prod(shape), (len(problem.at["x"]), len(problem.at["y"]))
    status = np.broadcast_to(problem.ground.status(), shape).flatten()
    error = np.full(count, np.nan)
    trailing = {
        output.name: stations if output.field else (len(raft.supports),) if output.per else ()
        for output in problem.model.outputs(problem)
    }
    values = {name: np.full((count, *axes), np.nan) for name, axes in trailing.items()}
    bounds = {name: np.full((2, count), np.nan) for name in WITH_PEAKS}
    places = {name: np.zeros((2, count), dtype=complex) for name in WITH_PEAKS}
    for indices, loading, cases in _groups(problem, status):
        for rows, found, results in refine(loading, cases, problem.at):
            status[indices[rows]] = found
            if results is None:
                continue
            error[indices[rows]] = results.error
            for name, axes in trailing.items():
                values[name][indices[rows]] = results.values[name].reshape(len(rows), *axes)
            for name, extrema in results.ranges.items():
                bounds[name][:, indices[rows]] = [each.value for each in extrema]
                from_centre = np.array([each.place for each in extrema])
                places[name][:, indices[rows]] = from_centre + complex(*loading.plan.centre)
    return Solution(
        {name: value.reshape(*shape, *trailing[name]) for name, value in values.items()},
        status.reshape(shape),
        error.reshape(shape),
        {name: _extremes(bounds[name], places[name], shape) for name in WITH_PEAKS},
    )


def rayleigh_quotient(problem: RaftProblem) -> Array:
    """Return ∫|∇w|² / ∫w² of the ground's surface: zero where the raft has its own status."""
    status = np.broadcast_to(problem.ground.status(), problem.shape).flatten()
    quotient = np.zeros(len(status))
    for indices, loading, cases in _groups(problem, status):
        mesh = first_mesh(loading, cases).refined(-1, 0)  # w converges first
        if not mesh.is_affordable():
            continue
        guess = None
        if not cases.is_linear:
            guess = State.solve(interaction_on(mesh.refined(-1, -1), cases), cases, None)
        state = State.solve(interaction_on(mesh, cases), cases, guess)
        of_ground = (state.forces.weights @ state.forces.rows)[:, : len(state.interaction.areas)]
        for case, forces in enumerate(of_ground):
            layer = state.interaction.shear_layer(cases, case)
            quotient[indices[case]] = layer.rayleigh_quotient(forces)
    return quotient.reshape(problem.shape)


def _groups(problem: RaftProblem, status: Statuses) -> Iterator[tuple[Index, Loading, Cases]]:
    """Yield the cases that can share a mesh, by their flat indices. Flag the others in `status`."""
    listed = problem.map(where(np.ones(problem.shape, dtype=bool)))
    cases = Cases.of(listed, len(status))
    status[(status == Status.OK) & ~cases.has_ground] = Status.NO_SOLUTION
    cases = replace(cases, tolerance=cases.tolerance - _ground_error(listed, cases))
    raft = raft_of(listed)
    ratios = [np.round(zone.thickness / raft.thickness, 12) for zone in raft.zones]
    varied = [array for array in geometry_of(listed) + ratios if array.size > 1]
    for indices in _by_rows(np.flatnonzero(status == Status.OK), varied):
        one = listed.map(one_case(indices[0]))
        loading = Loading.of(one)
        status[indices] = geometry_status(loading)
        if status[indices[0]] != Status.OK:
            continue
        alike = cases.take(indices).on(loading)
        stands = (lever_arms(loading, alike) > 0).all(axis=0)
        status[indices[~stands]] = Status.UPLIFT_OR_OVERTURNING
        for group in _by_scale(np.flatnonzero(stands), loading, alike) if stands.any() else ():
            yield indices[group], loading, alike.take(group).simplified()


def geometry_status(loading: Loading) -> Status | Cause:
    if not loading.plan.is_one_piece:
        return Cause.CUT_IN_TWO
    if not all(patch.pieces for patch in loading.loads):
        return Cause.LOAD_OFF_STRUCTURE
    if not all(patch.pieces for patch in loading.supports):
        return Cause.SUPPORT_OFF_STRUCTURE
    supports = loading.support_strengths @ loading.resultants
    if not loading.plan.ground.any() and (
        len(supports) < 3 or np.linalg.matrix_rank(supports, 1e-6) < 3
    ):
        return Status.NO_SUPPORT
    return Status.OK


def _ground_error(problem: RaftProblem, cases: Cases) -> Array:
    """Return the part of the tolerance that the ground's own error takes."""
    ground = problem.ground
    spare = np.maximum(ground.tolerance - cases.tolerance, 0)  # if the ground promises less
    return np.asarray(np.fmin(np.maximum(ground.error() - spare, 0), 0.75 * cases.tolerance))


def _by_scale(indices: Index, loading: Loading, cases: Cases) -> Iterator[Index]:
    """Divide cases of one geometry, so that none is solved on a mesh far finer than it needs."""
    length = np.minimum(cases.bending_length, loading.plan.size)
    scales = length, cases.thickness, cases.tolerance
    keys: list[NDArray[Any]] = [_bins(values, indices) for values in scales]
    keys.append(cases.acts_as_springs)
    troughs = [each for each in cases.greenfield.movements if isinstance(each, Trough)]
    keys += [_bins(np.minimum(each.i[:, 0], length), indices) for each in troughs]
    if not cases.tension:
        arms = lever_arms(loading, cases).clip(
            RESOLUTION * loading.plan.size, loading.plan.width / 4
        )
        keys += [_bins(each**2, indices) for each in arms]
    limit = _MOST_CASES if cases.is_linear else _MOST_NONLINEAR
    for group in _by_rows(indices, keys):
        yield from np.array_split(group, math.ceil(len(group) / limit))


def _bins(values: Array, indices: Index) -> Array:
    """Number as few equal ranges of ln(values) as hold those at `indices`."""
    position = np.log(values / values[indices].min()) / np.log(_RANGE)
    span = position[indices].max() + 1e-9
    return np.asarray(np.floor(position * np.ceil(span) / span))


def _by_rows(indices: Index, columns: list[Array]) -> list[Index]:
    """Divide cases into groups that agree in every column."""
    if not columns or not len(indices):
        return [indices] if len(indices) else []
    group = np.unique(np.array(columns)[:, indices], axis=1, return_inverse=True)[1].ravel()
    return np.split(indices[np.argsort(group, kind="stable")], np.cumsum(np.bincount(group))[:-1])


def _extremes(bounds: Array, places: Points, shape: tuple[int, ...]) -> Extremes:
    least, greatest = bounds.reshape(2, *shape) + 0.0  # no negative zero
    negative = least_governs(least, greatest)
    of_least, of_greatest = places.reshape(2, *shape)
    place = np.where(negative, of_least, of_greatest).round(6) + 0.0
    return Extremes(least, greatest, {"x": place.real, "y": place.imag}, negative)

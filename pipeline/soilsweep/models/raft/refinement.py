"""Solving the cases of one geometry on finer meshes, until two in a row agree."""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from soilsweep.geometry import Box
from soilsweep.models.raft.cases import Cases
from soilsweep.models.raft.flexibility import WAVENUMBERS
from soilsweep.models.raft.greenfield import trough_refinements
from soilsweep.models.raft.interaction import Interaction
from soilsweep.models.raft.loading import Loading
from soilsweep.models.raft.mesh import MOST_FORCES, Mesh, Scales
from soilsweep.models.raft.peaks import Peaks
from soilsweep.models.raft.plan import RESOLUTION
from soilsweep.models.raft.results import Results, results_of
from soilsweep.models.raft.state import State
from soilsweep.numerics.cases import batches
from soilsweep.numerics.reduced_basis import LowRank
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array
from soilsweep.status import COLLAPSES, Status, Statuses, flag

DEFAULT_TOLERANCE = 5e-3

_NEGLIGIBLE_SHARE = 150  # D λ⁴ c, for a wave of which the ground carries next to nothing
_CRUST = 10  # how many times stiffer a top layer is, that acts as a slab of its own
_COARSEST = 0  # level whose results may count, if nothing finer is affordable
_MOST_MESHES, _MOST_STALLS = 7, 2
_MANY_FORCES = 1200
_MARGIN = 2  # by which refinement may pass the limits on unknowns, rather than give no answer
_SETTLED = 0.6  # of the tolerance: a mesh that causes less error needs no refinement
_VALUES_AT_ONCE = 2_500_000  # of one field


class Outcome(NamedTuple):
    rows: Index
    status: Statuses
    results: Results | None = None


def lever_arms(loading: Loading, cases: Cases) -> Array:
    """Return the distance from each side to the resultant as (side, case).

    It is inf if the raft cannot tip, and at most zero if it lifts or tips.
    """
    if cases.tension or loading.supports:
        return np.full((4, len(cases)), np.inf)
    force, *moments = (cases.strengths @ loading.resultants).T
    x, y = np.array(moments) / force
    (left, right), (front, back) = (lines[[0, -1]] for lines in loading.plan.lines)
    arms = np.array([x - left, right - x, y - front, back - y])
    gross = np.abs(cases.strengths) @ np.abs(loading.resultants).sum(axis=1)
    gross += np.ravel(cases.greenfield.size())  # a weightless raft may rest anywhere above it
    return np.select([gross == 0, force > 1e-12 * gross], [np.inf, arms], 0)


def scales_of(loading: Loading, cases: Cases) -> Scales:
    """Return the shortest lengths among some cases."""
    plan = loading.plan
    thinnest, shortest = plan.rigidity[plan.slab].min(), 10 * RESOLUTION * plan.size
    carried = cases.D[:, None] * WAVENUMBERS**4 * cases.transform < _NEGLIGIBLE_SHARE
    return Scales(
        bending_length=cases.bending_length.min() * min(thinnest, 1) ** (1 / 3),
        local_length=1 / WAVENUMBERS[carried.any(axis=0)].max(),
        crust=_crust(cases),
        thickness=cases.thickness.min(),
        window=np.fmin.reduce(cases.averaging, initial=np.inf),
        singular_pressure=not cases.on_plain_springs,
        line_forces=cases.on_shear_layer,
        lever_arms=Box(*lever_arms(loading, cases).min(axis=1).clip(min=shortest)),
        yields=bool(np.isfinite(cases.p_yield).any()),
        linear=cases.is_linear,
        troughs=trough_refinements(cases.greenfield, plan.centre[0]),
    )


def _crust(cases: Cases) -> float:
    """Return the length below which continuous ground is far stiffer than at the bending length."""
    if cases.springs is not None:
        return math.inf
    compliance = WAVENUMBERS * cases.transform  # level on a half-space
    compliance[WAVENUMBERS * cases.bending_length[:, None] < 1] = np.nan
    least = np.nanmin(compliance, axis=1, keepdims=True)
    crusts = np.nanmax(compliance, axis=1) > _CRUST * least[:, 0]
    levelled = WAVENUMBERS[(compliance < 2 * least).argmax(axis=1)]
    return float(np.min(1.5 / levelled[crusts], initial=math.inf))


def first_mesh(loading: Loading, cases: Cases) -> Mesh:
    """Return the first mesh whose results may count. A tighter tolerance starts finer."""
    level = 1 + max(round(0.5 * math.log(DEFAULT_TOLERANCE / cases.tolerance.max())), 0)
    mesh = Mesh(loading, scales_of(loading, cases), level, level)
    while not mesh.is_affordable() and min(mesh.level, mesh.pressure_level) > _COARSEST:
        mesh = mesh.refined(0, -0.5) if mesh.forces > MOST_FORCES else mesh.refined(-0.5, 0)
    return mesh


def interaction_on(mesh: Mesh, cases: Cases) -> Interaction:
    return Interaction(mesh, LowRank.of(cases.strengths).rows, cases.springs is None)


def refine(loading: Loading, cases: Cases, at: Mapping[str, Array]) -> Iterator[Outcome]:
    """Yield outcomes for rows of the cases. A later one for a case corrects an earlier."""
    rows, mesh = np.arange(len(cases)), first_mesh(loading, cases)
    yield Outcome(rows, flag(True, Status.NOT_CONVERGED))
    previous, previous_error, stalls = None, np.inf, 0
    for _ in range(_MOST_MESHES if mesh.is_affordable() else 0):
        try:
            coarse = _solve_on(mesh.refined(-1, -1), cases, previous)
            fine = _solve_on(mesh, cases, previous or coarse)
        except np.linalg.LinAlgError:  # rounding has overcome a matrix
            return
        finished, errors = np.zeros(len(rows), dtype=bool), np.zeros(len(rows))
        for own, status, results in _outcomes(fine, coarse, at):
            yield Outcome(rows[own], status, results)
            finished[own] = status != Status.NOT_CONVERGED
            errors[own] = 0 if results is None else results.error
        stalls += errors.max() > 0.9 * previous_error
        if finished.all() or stalls > _MOST_STALLS:
            return
        worst = np.array([errors.argmax()])
        # The pressure's matrix is dense, so a large one is refined only if it must be.
        is_costly = mesh.forces > _MANY_FORCES and errors.max() > 0
        needs = _needs(fine.take(worst), coarse.take(worst)) if is_costly else (True, True)
        finer = _next_mesh(mesh, *needs)
        if finer is None:
            return
        previous, previous_error = fine.take(np.flatnonzero(~finished)), errors.max()
        rows, cases, mesh = rows[~finished], previous.cases, finer


def _outcomes(fine: State, coarse: State, at: Mapping[str, Array]) -> Iterator[Outcome]:
    # A coarse mesh cannot put pressure at the very edge, so it alone shows no collapse.
    collapsed = (fine.status == coarse.status) & np.isin(fine.status, COLLAPSES)
    yield Outcome(np.flatnonzero(collapsed), fine.status[collapsed])
    solved = np.flatnonzero((fine.status == Status.OK) & (coarse.status == Status.OK))
    for rows in _parts(fine, solved):
        whole = len(rows) == len(fine.cases)
        peaks = Peaks(fine, coarse) if whole else Peaks(fine.take(rows), coarse.take(rows))
        results = results_of(peaks, at)
        missed = ~(results.error <= peaks.fine.cases.tolerance)
        yield Outcome(rows, flag(missed, Status.NOT_CONVERGED), results)


def _parts(state: State, rows: Index) -> Iterator[Index]:
    """Divide cases so that their corners have the same squares, and their fields fit in memory."""
    mesh = state.interaction.mesh
    thickness = state.cases.thickness[rows] * mesh.plan.has_reentrant_corner
    most = _VALUES_AT_ONCE // mesh.samples
    for alike in (rows[thickness == each] for each in np.unique(thickness)):
        few_shapes = len(state.forces.rows) <= most
        yield from (
            alike[batch] for batch in batches(len(alike), len(alike) if few_shapes else most)
        )


def _solve_on(mesh: Mesh, cases: Cases, previous: State | None) -> State:
    if previous is not None and previous.interaction.mesh.levels == mesh.levels:
        return previous
    return State.solve(interaction_on(mesh, cases), cases, previous)


def _needs(fine: State, coarse: State) -> tuple[bool, bool]:
    """Return whether the plate's mesh and the pressure's are too coarse, by changing each alone."""
    try:
        mixed = _solve_on(fine.interaction.mesh.refined(0, -1), fine.cases, coarse)
    except np.linalg.LinAlgError:
        return True, True
    if mixed.status[0] != Status.OK:
        return True, True
    plate, pressure = (
        max(Peaks(*pair).errors.values())[0] for pair in ((mixed, coarse), (fine, mixed))
    )
    settled = _SETTLED * fine.cases.tolerance[0]
    if max(plate, pressure) < settled:
        return True, True
    return plate > settled, pressure > settled


def _next_mesh(mesh: Mesh, plate: bool, pressure: bool) -> Mesh | None:
    """Return the finest affordable mesh that is up to a level finer, where that is needed."""
    steps = itertools.product((1, 0.5, 0) if pressure else (0,), (1, 0.5, 0) if plate else (0,))
    finer = (
        mesh.refined(of_plate, of_pressure)
        for of_pressure, of_plate in steps
        if of_plate or of_pressure
    )
    return next((each for each in finer if each.is_affordable(_MARGIN)), None)

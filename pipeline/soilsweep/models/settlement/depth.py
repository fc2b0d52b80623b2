"""Settlement and vertical stress at depth: the loads' transform times a kernel for each depth.

Depths are one more axis of the cases here, so one influence matrix serves them all.
"""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from soilsweep.grounds.base import SAME_DEPTH
from soilsweep.models.base import Solution, tolerance_of
from soilsweep.models.spectral import stations
from soilsweep.models.spectral.discretisation import POINTS_AT_ONCE
from soilsweep.models.spectral.influence import Influence, Term
from soilsweep.models.spectral.jumps import pressure_steps
from soilsweep.models.spectral.kernel import Kernel, wavenumbers_of
from soilsweep.models.spectral.loads import PlanLoad, PlanProblem
from soilsweep.models.spectral.model import model_of
from soilsweep.models.spectral.wavenumber_grid import grid_for
from soilsweep.numerics.cases import Region, Selector, batches, tiles, within
from soilsweep.numerics.hankel import Grid
from soilsweep.numerics.interpolation import aliasing
from soilsweep.parameters import Array, Mask

_TERMS = {"field": Term("field", 0)}
_LEVELS = 5  # of refinement, counting the first grid
_TILE = 400_000  # samples of a kernel, over cases and depths
_SLOW_TILE = 16  # cases of a ground that keeps hundreds of layers in memory
_LEAST_ERROR = 1e-8  # above what the filter and the quadrature leave
_SHORTEST_WAVE = np.array([1e25])


def with_depths(problem: PlanProblem, plane: Solution) -> Solution:
    """Extend the solution of the loaded plane to every depth. The peaks stay the plane's."""
    shape = (*problem.shape, len(problem.at["z"]), len(stations.requested(problem)))
    fields, error = np.empty((2, *shape)), np.full(problem.shape, np.inf)
    target = tolerance_of(problem) * (0.1 if problem.ground.tolerance else 1)
    ground_error = np.zeros(problem.shape)
    for region in stations.by_geometry(problem, 1):
        part = problem.map(within(region))
        for level in range(_LEVELS):
            failing = error[region] > target
            if not failing.any():
                break
            for tile, *results in _solved_tiles(part, level, failing):
                fields[:, *region][:, *tile], error[region][tile] = results[:2]
                ground_error[region][tile] = results[2]

    by_station = (*problem.shape, *map(len, problem.at.values()))
    w, sigma_z = (field.swapaxes(-1, -2).reshape(by_station) for field in fields)
    on_plane = along_depths(problem, distances(problem) == 0)
    values = {"w": np.where(on_plane, plane.values["w"][..., None], w), "sigma_z": sigma_z}
    peaks = plane.extremes["w"]
    peaks = peaks._replace(place=peaks.place | {"z": problem.ground.load_depth()})
    return Solution(
        values, plane.status, np.maximum(plane.error, error + ground_error), {"w": peaks}
    )


def distances(problem: PlanProblem) -> Array:
    """Return how far below the loads each depth is, as (case…, depth)."""
    depth = problem.ground.load_depth()[..., None]
    distance = problem.at["z"] - depth
    return np.where(np.abs(distance) <= SAME_DEPTH * depth, 0, distance)


def along_depths(problem: PlanProblem, values: Array) -> Array:
    """Give an array (case…, depth) the axes of the other stations."""
    return np.expand_dims(values, tuple(range(-len(problem.at), -1)))


def stress_jumps(problem: PlanProblem) -> list[Array]:
    """Return the steps in σ_z at the edges of the loads, on their own plane."""
    distance = distances(problem)
    if distance.all():
        return []
    on_plane = np.zeros((1,) * distance.ndim)
    carried = problem.ground.at_depth(_SHORTEST_WAVE, on_plane).sigma[..., 0]
    response = np.where(distance == 0, carried, 0)[..., None, :]
    points = stations.requested(problem)
    flat_shape = (*problem.shape, len(points), distance.shape[-1])
    shape = (*problem.shape, *map(len, problem.at.values()))
    return [
        np.broadcast_to(step[..., None] * response, flat_shape).reshape(shape)
        for step in pressure_steps(problem.loads, points)
    ]


def _solved_tiles(
    problem: PlanProblem, level: int, wanted: Mask
) -> Iterator[tuple[Region, Array, Array, Array]]:
    """Yield tiles of one geometry, their fields, and the transform's and the ground's errors."""
    points, distance = stations.requested(problem), np.abs(distances(problem))
    lengths = np.append(model_of(problem).length(problem), distance)
    grid = grid_for(problem, lengths, points, level)
    loads = [load.map(lambda array: array[..., None]) for load in problem.loads]
    point_batches = list(batches(len(points), POINTS_AT_ONCE * 200 // len(grid)))

    def influences() -> Iterator[Influence]:
        return (Influence(grid, loads, points[batch], _TERMS) for batch in point_batches)

    # The matrices of many points would not fit in memory at once.
    kept = list(influences()) if len(point_batches) == 1 else None
    limit = max(1, _TILE // (len(grid) * distance.shape[-1]))
    if problem.ground.seconds_per_case > 1e-3:
        limit = min(limit, _SLOW_TILE)
    for tile in tiles(problem.shape, limit, costly=problem.ground.shape):
        if wanted[tile].any():
            cut = within(tile)
            yield tile, *_solve_tile(problem.map(cut), grid, iter(kept or influences()), cut)


def _solve_tile(
    problem: PlanProblem, grid: Grid, influences: Iterator[Influence], cut: Selector
) -> tuple[Array, Array, Array]:
    kernels, ground_error = _kernels(problem, grid)
    aliased = [aliasing(kernel.on_grid) for kernel in kernels]
    scales = [_scale(problem.loads, kernel) for kernel in kernels]
    kernels[0].add_lower_tail(2)  # of σ_z it is below rounding

    shape = (*problem.shape, len(problem.at["z"]))
    parts, error = [], np.zeros(shape)
    for influence in influences:
        fields = [influence.values({"field": kernel}, cut)["field"] for kernel in kernels]
        parts.append([np.broadcast_to(field, (*shape, influence.count)) for field in fields])
        for amplitude, scale in zip(aliased, scales, strict=True):
            bound = influence.error_bounds(amplitude, cut)["field"]
            error = np.maximum(error, np.where(scale == 0, 0, bound / scale))
    return np.concatenate(parts, axis=-1), error.max(axis=-1) + _LEAST_ERROR, ground_error


def _kernels(problem: PlanProblem, grid: Grid) -> tuple[tuple[Kernel, Kernel], Array]:
    """Return the kernels of w and σ_z, and the ground's error in them."""
    distance = distances(problem)
    c, sigma, error = problem.ground.at_depth(wavenumbers_of(grid), distance)
    ones = np.ones((1,) * (len(problem.shape) + 2))
    on_plane = (distance == 0)[..., None]
    c = np.where(on_plane, 0, c) * ones  # the plane's own settlement is known already
    direct = np.where(on_plane, sigma[..., -1:], 0) * ones  # what acts only under the load
    stress = Kernel(grid, sigma - direct, direct[..., 0])
    return (Kernel(grid, c), stress), np.atleast_1d(error).max(axis=-1)


def _scale(loads: tuple[PlanLoad, ...], kernel: Kernel) -> Array:
    """Return about the most that one load causes at each depth, whatever the stations are."""
    wavenumber = kernel.grid.wavenumbers
    integrand = np.abs(kernel.on_grid) * wavenumber**2 * kernel.grid.step / (2 * np.pi)

    def under(load: PlanLoad) -> Array:
        force = np.abs(load.force)[..., None]
        if not load.sizes:
            return np.asarray(force * integrand.sum(axis=-1))
        # An area's transform, without its ripple. A circle has one size for both sides.
        a, b = (size[..., None, None] * wavenumber / 2 for size in (load.sizes[0], load.sizes[-1]))
        spread = (integrand * ((1 + a**2) * (1 + b**2)) ** -0.75).sum(axis=-1)
        direct = 0 if kernel.constant is None else np.abs(kernel.constant)
        return np.asarray(force * (spread + direct / (load.sizes[0] * load.sizes[-1])[..., None]))

    return np.asarray(reduce(np.maximum, map(under, loads)))

"""Where results are wanted on a plane, and which cases have one geometry. A point is x + iy."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from soilsweep.models.base import Extremes, least_governs
from soilsweep.models.spectral.loads import PlanLoad, PlanProblem
from soilsweep.numerics.cases import Region, tiles
from soilsweep.numerics.peaks import Extremum
from soilsweep.parameters import Number

Points = NDArray[Any]

RADIAL = {"r": Number("m", "distance from the centre", at_least=0)}
CARTESIAN = {"x": Number("m", "position along x"), "y": Number("m", "position along y")}


def requested(problem: PlanProblem) -> Points:
    """Return the stations of `at`, flat."""
    if "r" in problem.at:
        return problem.at["r"] + 0j
    return (problem.at["x"][:, None] + 1j * problem.at["y"]).ravel()


def extremes(problem: PlanProblem, least: Extremum, greatest: Extremum) -> Extremes:
    """Return a field's extremes, given that far away it tends to zero."""
    low, high = np.minimum(least.value, 0), np.maximum(greatest.value, 0)
    negative = least_governs(low, high)
    # Samples of an edge lie `EDGE_OFFSET` to either side of it. Adding zero turns −0 into 0.
    place = np.where(negative, least.place, greatest.place).round(8) + 0.0
    if "r" in problem.at:
        return Extremes(low, high, {"r": np.abs(place.real)}, negative)
    return Extremes(low, high, {"x": place.real, "y": place.imag}, negative)


def geometry_shape(loads: Sequence[PlanLoad]) -> tuple[int, ...]:
    """Return the shape of the cases whose loads differ in place or size."""
    arrays = [array for load in loads for array in (load.x, load.y, *load.sizes)]
    return np.broadcast_shapes(*(array.shape for array in arrays))


def by_geometry(problem: PlanProblem, limit: int) -> Iterator[Region]:
    """Split the cases into boxes of at most `limit` geometries."""
    geometry = geometry_shape(problem.loads)
    for tile in tiles(geometry, limit):
        yield tuple(
            part if size > 1 else slice(None) for part, size in zip(tile, geometry, strict=True)
        )


def with_all_geometries(problem: PlanProblem, limit: int) -> Iterator[Region]:
    """Split the cases into boxes of about `limit`, each of which has every geometry."""
    geometry = geometry_shape(problem.loads)
    others = tuple(1 if size > 1 else n for n, size in zip(problem.shape, geometry, strict=True))
    per_geometry = max(1, limit // math.prod(geometry))
    for tile in tiles(others, per_geometry, costly=problem.ground.shape):
        yield tuple(
            slice(None) if size > 1 else part for part, size in zip(tile, geometry, strict=True)
        )


def joined(loads: Sequence[PlanLoad], pieces: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """Put lists of points end to end, as (geometry…, point)."""
    shape = geometry_shape(loads)
    return np.concatenate([np.broadcast_to(p, (*shape, p.shape[-1])) for p in pieces], axis=-1)

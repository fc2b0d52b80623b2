"""Quadrature over the loads: their effect at stations, as sums of functions of distance.

A near area is integrated along its outline. A far one becomes a few forces, by Gauss–Legendre
cubature. A pair is one station with one load.
"""

from collections.abc import Collection, Iterator, Mapping
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from soilsweep.models.spectral.footprints import Footprints
from soilsweep.models.spectral.stations import Points
from soilsweep.numerics import outlines
from soilsweep.numerics.outlines import Outline, gauss_legendre
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array, Mask

Operator = Literal["value", "x", "y", "deviator", "twist"]
Source = Literal["force", "outline"]

# The order of the Bessel function that each operator leads to, and the power of λ that it adds.
BESSEL_FORMS: Mapping[Source, Mapping[Operator, tuple[int, int]]] = {
    "force": {"value": (0, 2), "x": (1, 3), "y": (1, 3), "deviator": (2, 4), "twist": (2, 4)},
    "outline": {"value": (1, 1), "x": (0, 2), "y": (0, 2), "deviator": (1, 3), "twist": (1, 3)},
}

_PANEL, _PANEL_STEPS = 1.12, 10  # a panel of an outline spans at most this in ln ρ, and in steps
_GAUSS_ERROR = 2e-9  # of a far area's own effect; n points a side leave (size / 2 distance)^2n
_GAUSS_COUNTS = (2, 3, 4)
_PAIRS_AT_ONCE = 6_000


class Distances(NamedTuple):
    """From stations to the points of a rule: each distance, and its weight for each operator."""

    station: Index
    rho: Array
    weights: dict[Operator, Array]


class Quadrature(NamedTuple):
    """For some stations, the sums and what acts only right under the loads."""

    sums: dict[Source, Distances]
    pressure: Array  # the loads' own, at each station
    on_force: Array  # the point forces that each station lies exactly under


class _Pairs(NamedTuple):
    """Every array is (station, load)."""

    footprints: Footprints
    offset: Points  # of the station from the load's centre
    force: Array


def batches(stations: int, loads: int, most: int) -> Iterator[slice]:
    """Divide stations so that the sums of each batch stay small."""
    size = max(1, min(most, _PAIRS_AT_ONCE // loads))
    return (slice(first, first + size) for first in range(0, stations, size))


def quadrature(
    footprints: Footprints,
    forces: Array,
    points: Points,
    operators: Collection[Operator],
    step: float,
) -> Quadrature:
    """Return the rules for `points`. The loads' arrays broadcast to (station, load)."""
    offset = footprints.offset(points[:, None])
    distance = np.abs(offset)
    shapes = footprints.map(lambda array: np.broadcast_to(array, offset.shape))
    pairs = _Pairs(shapes, offset, np.broadcast_to(forces, offset.shape))
    is_point = footprints.area == 0
    count = _gauss_count(footprints, distance)
    panel = min(_PANEL, _PANEL_STEPS * step)

    far = [_of_point_loads(pairs, is_point & (distance > 0), operators)]
    near = []
    pressure = np.zeros(len(points))
    for rectangles, has_shape in ((True, footprints.is_rectangle), (False, footprints.radius > 0)):
        if not has_shape.any():
            continue
        for n in _GAUSS_COUNTS:
            if (chosen := has_shape & (count == n)).any():
                far.append(_of_far_areas(pairs, chosen, n, rectangles, operators))
        if (chosen := has_shape & (count == 0)).any():
            station, own = _stations(chosen), shapes[chosen]
            own_offset, force = offset[chosen], pairs.force[chosen]
            outline = _outline(own, own_offset, rectangles, panel)
            near.append(_of_outline(outline, station, force, operators))
            own_pressure = force * own.indicator(own_offset) / own.area
            pressure += np.bincount(station, own_pressure, len(points))

    sums: dict[Source, Distances] = {}
    if any(len(part.rho) for part in far):
        sums["force"] = _joined(far, operators)
    if near:
        sums["outline"] = _joined(near, operators)
    on_force = np.sum(pairs.force, axis=1, where=is_point & (distance == 0))
    return Quadrature(sums, pressure, on_force)


def _gauss_count(footprints: Footprints, distance: Array) -> Index:
    """Return how many points a side each (station, load) needs, or 0 to use the outline."""
    count = np.zeros(distance.shape, dtype=np.intp)
    if distance.shape[1] == 1:  # a second kind of sum would cost more than it saves
        return count
    size = np.maximum(np.maximum(footprints.half_x, footprints.half_y), footprints.radius)
    for n in reversed(_GAUSS_COUNTS):
        least_gap = size / (2 * _GAUSS_ERROR ** (0.5 / n))
        count[distance > footprints.circumradius + least_gap] = n
    return count


def _of_point_loads(pairs: _Pairs, chosen: Mask, operators: Collection[Operator]) -> Distances:
    return _of_forces(_stations(chosen), pairs.offset[chosen], pairs.force[chosen], operators)


def _of_far_areas(
    pairs: _Pairs, chosen: Mask, n: int, rectangles: bool, operators: Collection[Operator]
) -> Distances:
    """Replace each chosen area by the forces of a rule of degree 2n − 1."""
    unit_nodes, weights = _unit_rule(n, rectangles)
    if rectangles:
        half_x, half_y = pairs.footprints.half_x[chosen], pairs.footprints.half_y[chosen]
        nodes = unit_nodes.real * half_x + 1j * unit_nodes.imag * half_y
    else:
        nodes = unit_nodes * pairs.footprints.radius[chosen]
    offset = pairs.offset[chosen] - nodes  # (node, pair)
    force = pairs.force[chosen] * weights
    station = np.tile(_stations(chosen), len(weights))
    return _of_forces(station, offset.ravel(), force.ravel(), operators)


@cache
def _unit_rule(n: int, square: bool) -> tuple[Points, Array]:
    """Return nodes and weights (node, 1) for the mean over the square ±1 ± i, or the unit disc."""
    if square:
        points, weights = gauss_legendre(n)
        along = 2 * points - 1
        nodes = along[:, None] + 1j * along
        products = np.outer(weights, weights)
    else:
        r_squared, weights = gauss_legendre((n + 1) // 2)
        directions = np.exp(1j * np.pi * (np.arange(2 * n) + 0.5) / n)
        nodes = np.sqrt(r_squared)[:, None] * directions
        products = np.outer(weights, np.full(2 * n, 0.5 / n))
    return nodes.reshape(-1, 1), products.reshape(-1, 1)


def _stations(chosen: Mask) -> Index:
    """Return the station of each chosen pair."""
    return np.repeat(np.arange(len(chosen)), chosen.sum(axis=1))


def _outline(footprints: Footprints, offset: Points, rectangles: bool, panel: float) -> Outline:
    x, y = offset.real, offset.imag
    if rectangles:
        return outlines.rectangle(x, y, 2 * footprints.half_x, 2 * footprints.half_y, panel)
    return outlines.circle(x, y, footprints.radius, panel)


def _of_forces(
    station: Index, offset: Points, force: Array, operators: Collection[Operator]
) -> Distances:
    rho = np.abs(offset)
    weights: dict[Operator, Array] = {"value": force}
    if set(operators) != {"value"}:
        cosine, sine = offset.real / rho, offset.imag / rho
        weights["x"], weights["y"] = -force * cosine, -force * sine
        weights["deviator"] = force * (0.5 - cosine * cosine)
        weights["twist"] = weights["x"] * sine
    return Distances(station, rho, weights)


def _of_outline(
    outline: Outline, station: Index, force: Array, operators: Collection[Operator]
) -> Distances:
    """The outline's own `station` counts the pairs that `station` and `force` list."""
    force = force[outline.station]
    per_unit_force: dict[Operator, Array] = {
        "value": outline.flux,
        "x": -outline.normal_x,
        "y": -outline.normal_y,
        "deviator": outline.deviator,
        "twist": outline.twist,
    }
    weights = {operator: force * per_unit_force[operator] for operator in operators}
    return Distances(station[outline.station], outline.rho, weights)


def _joined(parts: list[Distances], operators: Collection[Operator]) -> Distances:
    return Distances(
        np.concatenate([part.station for part in parts]),
        np.concatenate([part.rho for part in parts]),
        {key: np.concatenate([part.weights[key] for part in parts]) for key in operators},
    )

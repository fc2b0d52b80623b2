"""Coordinates u + iv in which the fields of a half-plane are smooth, and samples that resolve them.

Each boundary is a turning point of its coordinate, so an extreme on it is an ordinary smooth one.
Sections have one axis of cases. A place is x + iz.
"""

import math
from functools import reduce
from typing import NamedTuple, Protocol

import numpy as np

from soilsweep.models.half_plane.fields import Section
from soilsweep.models.half_plane.loads import Sine, default_datum
from soilsweep.numerics.maximize_2d import Points
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array, Mask

_RING_STEP = 0.45  # in ln r
_RAYS = 21
_BEATS = 10  # longest waves, within which several sine loads come into step


class Samples(NamedTuple):
    """A grid of coordinates, and their spacing."""

    u: Array
    v: Array
    spacing: complex


class Coordinates(Protocol):
    """Some systems of coordinates, which share one grid."""

    count: int
    samples: Samples

    def located(self, case: Index, system: Index, coordinates: Points) -> Points:
        """Return the places for coordinates."""

    def suits(self, case: Index, system: Index, places: Points) -> Mask:
        """Return which places no other system resolves far better."""


class Polar:
    """ln r and the angle about each edge of a strip and each line, out to `reach`."""

    def __init__(self, edges: Array, reach: Array) -> None:
        self.edges, self.reach, self.count = edges, reach, edges.shape[1]
        self.closest = 1e-9 * np.maximum(np.abs(edges), 1)
        gaps = np.diff(np.sort(edges)) / reach[:, None]
        innermost = 1 + math.log(8 / gaps.min(where=gaps > 1e-9, initial=1))
        even = np.arange(0, innermost + _RING_STEP, _RING_STEP)
        # Further in, the fields are nearly linear in r. The last ring is as close as can be.
        u = np.concatenate([even, even[-1] + 1.5 * np.arange(1, 5), [60]])
        v = np.linspace(0, np.pi, _RAYS)
        self.samples = Samples(u, v, complex(_RING_STEP, v[1]) / 2)

    def located(self, case: Index, system: Index, coordinates: Points) -> Points:
        r = self.reach[case] * np.exp(1 - np.hypot(1, coordinates.real))
        direction = np.exp(0.5j * np.pi * (1 - np.cos(coordinates.imag))).round(15)
        return np.asarray(
            self.edges[case, system] + np.maximum(r, self.closest[case, system]) * direction
        )

    def suits(self, case: Index, system: Index, places: Points) -> Mask:
        nearest = _distance_from(self.edges, case, places)
        return np.asarray(np.abs(places - self.edges[case, system]) <= 2.5 * nearest)


class Periodic:
    """x and the depth, in lengths of the shortest sine load, from `start` to `end`."""

    count = 1

    def __init__(self, lengths: Array, edges: Array, start: Array, end: Array) -> None:
        shortest, longest = lengths.min(axis=0), lengths.max(axis=0)
        self.shortest, self.edges, self.start, self.end = shortest, edges, start, end
        self.deepest = 2 * longest  # by then the waves have died away
        u = np.arange(0, ((end - start) / shortest).max() + 0.25, 0.25)
        v = np.arange(0, np.arcsinh(np.sqrt(self.deepest / shortest)).max() + 0.2, 0.2)
        self.samples = Samples(u, v, 0.125 + 0.1j)

    def located(self, case: Index, system: Index, coordinates: Points) -> Points:
        x = self.start[case] + self.shortest[case] * coordinates.real
        z = np.minimum(self.shortest[case] * np.sinh(coordinates.imag) ** 2, self.deepest[case])
        return np.asarray(np.clip(x, self.start[case], self.end[case]) + 1j * z)

    def suits(self, case: Index, system: Index, places: Points) -> Mask:
        return np.asarray(_distance_from(self.edges, case, places) > self.shortest[case] / 8)


def _distance_from(edges: Array, case: Index, places: Points) -> Array:
    distances = (np.abs(places - edge[case]) for edge in edges.T)
    return reduce(np.minimum, distances, np.full(places.shape, np.inf))


def edges_of(section: Section) -> Array:
    """Return the x (case, edge) of each line and of both edges of each strip."""
    spans = [load.span() for load in section.loads if not isinstance(load, Sine)]
    return np.reshape(spans, (2 * len(spans), *section.shape)).T


def coordinates_for(section: Section, *, displacement: bool) -> list[Coordinates]:
    """Cover the ground out to twice the datum's distance: displacements grow without end."""
    edges = edges_of(section)
    lengths = np.array([load.L for load in section.loads if isinstance(load, Sine)])
    period = 2 * lengths.max(axis=0, initial=0) * (_BEATS if len(lengths) > 1 else 1)
    systems: list[Coordinates] = []
    start, end = -period / 4, period * 5 / 4
    if edges.size:
        left, right = edges.min(axis=1), edges.max(axis=1)
        datum = section.datum if displacement else default_datum(section.loads)
        reach = np.abs(datum - left) + np.abs(datum - right)
        reach = np.maximum(np.maximum(reach, period), 1e-6)
        start, end = left - reach, right + reach
        systems.append(Polar(edges, reach))
    if len(lengths):
        systems.append(Periodic(lengths, edges, start, end))
    return systems

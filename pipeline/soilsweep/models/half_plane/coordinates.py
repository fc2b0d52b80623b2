"""Charts u + iv in which the fields of a half-plane are smooth, and grids that resolve them.

Each boundary is a turning point of its coordinate, so an extremum on it is an ordinary smooth one.
Sections have one axis of cases. A place is x + iz.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np

from soilsweep.models.half_plane.fields import Section
from soilsweep.models.half_plane.loads import Sine, default_datum
from soilsweep.numerics.maximize_2d import Points
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array, Mask

_RING_STEP = 0.45  # in ln r
_RAYS = 21
_BEAT_LENGTH = 10  # in longest wavelengths, within which several sine loads come into phase
_U_STEP, _V_STEP = 0.25, 0.2  # under sine loads


class SampleGrid(NamedTuple):
    """The values of u and of v at which the fields are sampled."""

    u: Array
    v: Array
    spacing: complex  # with which a search starts, along u and v


class Coordinates(Protocol):
    """Some charts of one kind, with one grid for all of them."""

    charts: int
    grid: SampleGrid

    def place_of(self, case: Index, chart: Index, uv: Points) -> Points:
        """Return x + iz at the coordinates u + iv."""

    def resolves(self, case: Index, chart: Index, places: Points) -> Mask:
        """Return which places no other chart resolves far better."""


class LogPolar:
    """A chart about each line and each edge of a strip, out to `reach`.

    r = reach × exp(1 − √(1 + u²)), and the angle from the surface is π (1 − cos v) / 2.
    """

    def __init__(self, edges: Array, reach: Array) -> None:
        """`edges` is (case, chart), and `reach` is (case,)."""
        self.edges, self.reach = edges, reach
        self.charts = edges.shape[1]
        self.least_radius = 1e-9 * np.maximum(np.abs(edges), 1)
        gaps = np.diff(np.sort(edges)) / reach[:, None]
        smallest_gap = gaps.min(where=gaps > 1e-9, initial=1)
        innermost = 1 + math.log(8 / smallest_gap)
        even = np.arange(0, innermost + _RING_STEP, _RING_STEP)
        # Further in, the fields are nearly linear in r. The last ring is at the least radius.
        sparse = even[-1] + 1.5 * np.arange(1, 5)
        u = np.concatenate([even, sparse, [60]])
        v = np.linspace(0, np.pi, _RAYS)
        self.grid = SampleGrid(u, v, complex(_RING_STEP, v[1]) / 2)

    def place_of(self, case: Index, chart: Index, uv: Points) -> Points:
        r = self.reach[case] * np.exp(1 - np.hypot(1, uv.real))
        r = np.maximum(r, self.least_radius[case, chart])
        angle = 0.5 * np.pi * (1 - np.cos(uv.imag))
        direction = np.exp(1j * angle).round(15)  # so that the surface has z = 0 exactly
        return np.asarray(self.edges[case, chart] + r * direction)

    def resolves(self, case: Index, chart: Index, places: Points) -> Mask:
        r = np.abs(places - self.edges[case, chart])
        return np.asarray(r <= 2.5 * _distance_to_nearest(self.edges, case, places))


class Periodic:
    """One chart for sine loads, from x = `start` to `end`.

    With the shortest load's L, x = start + L u and z = L sinh² v.
    """

    charts = 1

    def __init__(self, lengths: Array, edges: Array, start: Array, end: Array) -> None:
        """`lengths` is (load, case), `edges` is (case, edge), and the others are (case,)."""
        self.edges, self.start, self.end = edges, start, end
        self.shortest = lengths.min(axis=0)
        self.deepest = 2 * lengths.max(axis=0)  # by then the waves have decayed
        last_u = ((end - start) / self.shortest).max()
        last_v = np.arcsinh(np.sqrt(self.deepest / self.shortest)).max()
        u = np.arange(0, last_u + _U_STEP, _U_STEP)
        v = np.arange(0, last_v + _V_STEP, _V_STEP)
        self.grid = SampleGrid(u, v, complex(_U_STEP, _V_STEP) / 2)

    def place_of(self, case: Index, chart: Index, uv: Points) -> Points:
        L, start = self.shortest[case], self.start[case]
        x = np.clip(start + L * uv.real, start, self.end[case])
        z = np.minimum(L * np.sinh(uv.imag) ** 2, self.deepest[case])
        return np.asarray(x + 1j * z)

    def resolves(self, case: Index, chart: Index, places: Points) -> Mask:
        return np.asarray(_distance_to_nearest(self.edges, case, places) > self.shortest[case] / 8)


def _distance_to_nearest(edges: Array, case: Index, places: Points) -> Array:
    nearest = np.full(places.shape, np.inf)
    for edge in edges.T:
        nearest = np.minimum(nearest, np.abs(places - edge[case]))
    return nearest


def edges_of(section: Section) -> Array:
    """Return the x (case, edge) of each line and of both edges of each strip."""
    spans = [load.span() for load in section.loads if not isinstance(load, Sine)]
    return np.reshape(spans, (2 * len(spans), *section.shape)).T


def coordinates_for(section: Section, *, displacement: bool) -> list[Coordinates]:
    """Cover the ground out to twice the datum's distance: displacements grow without bound."""
    edges = edges_of(section)
    lengths = np.array([load.L for load in section.loads if isinstance(load, Sine)])
    period = 2 * lengths.max(axis=0, initial=0)
    if len(lengths) > 1:
        period = period * _BEAT_LENGTH
    start, end = -period / 4, period * 5 / 4

    coordinates: list[Coordinates] = []
    if edges.size:
        left, right = edges.min(axis=1), edges.max(axis=1)
        datum = section.datum if displacement else default_datum(section.loads)
        reach = np.abs(datum - left) + np.abs(datum - right)
        reach = np.maximum(np.maximum(reach, period), 1e-6)
        start, end = left - reach, right + reach
        coordinates.append(LogPolar(edges, reach))
    if len(lengths):
        coordinates.append(Periodic(lengths, edges, start, end))
    return coordinates

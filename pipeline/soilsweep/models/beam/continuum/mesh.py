"""Elements for a beam on continuous ground, graded toward its edges and its loads."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from soilsweep.models.beam.continuum.compliance import Strip
from soilsweep.models.beam.layout import Layout
from soilsweep.models.beam.pieces import Pieces
from soilsweep.numerics.peaks import pick
from soilsweep.numerics.rows import Rows, bounds, count_below, distinct
from soilsweep.parameters import Array, Mask

_SNAPS = 30  # elements are kept well above the distance within which their edges would merge


@dataclass(frozen=True, kw_only=True, eq=False)
class Footing(Rows):
    """Beams and the continuous ground under them."""

    layout: Layout
    strip: Strip
    tension: bool

    @cached_property
    def length(self) -> Array:
        """The length over which each beam bends."""
        return self.strip.bending_length(self.layout.EI)

    @cached_property
    def peak_width(self) -> Array:
        """The width of the peak of pressure under a force: that length, unless a crust narrows it.

        A mean over a quarter of it loses at most 1.5% of the peak.
        """
        return np.minimum(self.length, 4 * self.strip.longest_window(self.layout.EI, 0.015))

    @cached_property
    def span(self) -> Array:
        """The length over which each beam bends, or its own length if that is less."""
        return np.minimum(self.length, 2 * self.layout.half_length)

    @cached_property
    def ends(self) -> tuple[Array, Array]:
        """Where the elements end. Settlement falls only as 1/x, so an infinite beam goes on far."""
        layout = self.layout
        first, last = bounds(layout.landmarks)
        size = np.maximum(np.maximum(self.length, layout.width), last - first)
        on_ground = self.tension | layout.infinite_load.any(axis=1, keepdims=True)
        return layout.ends(size * np.where(on_ground, 1e5, 30), self.tension)

    @cached_property
    def edges(self) -> Array:
        """The edges of the ground under each beam, among NaN."""
        edges = np.hstack(self.layout.supports)
        return np.where(np.isfinite(edges), edges, np.nan)


@dataclass(frozen=True, kw_only=True, eq=False)
class Focus(Rows):
    """Places toward which the elements shrink, and their size there. NaN ones do not count."""

    x: Array
    size: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Mesh(Pieces):
    """Elements. A pin has no length: it carries a concentrated reaction."""

    pins: Mask


def edge_focus(footing: Footing, share: float | Array) -> Focus:
    """Return the ground's edges, with elements of a `share` of the length that matters there."""
    start, end = footing.layout.supports
    # Where the pressure is bounded, tiny elements would see only where the fit gives out.
    share = np.where(footing.strip.singular, share, 1)
    size = share * np.tile(np.minimum(end - start, footing.length), 2)
    return Focus(x=footing.edges, size=size)


def graded_mesh(footing: Footing, focuses: list[Focus], level: int) -> Mesh:
    """Return elements that grow geometrically from the loads and `focuses`, finer by `level`."""
    layout, growth = footing.layout, 1 + 2 / 1.7**level
    loads = Focus(
        x=layout.landmarks,
        size=np.broadcast_to(footing.peak_width / 2**level, layout.landmarks.shape),
    )
    x, size = (
        np.hstack([getattr(each, key) for each in (loads, *focuses)]) for key in ("x", "size")
    )
    # Smaller elements than the ground can tell apart would only add noise.
    size = np.maximum(size, np.minimum(footing.strip.finest, footing.length) / 2**level)
    size = np.maximum(size, _SNAPS * layout.snap)
    keys = distinct(x, *footing.ends, layout.snap)
    allowed = size[:, None] + (growth - 1) * np.abs(keys[..., None] - x[:, None])
    first = np.fmin.reduce(allowed, axis=2, initial=np.inf)
    half = np.diff(keys) / 2
    half *= layout.on_ground(keys[:, :-1] + half) & (half > _SNAPS * layout.snap)
    nodes = [keys]
    for origin, size, side in ((keys[:, :-1], first[:, :-1], 1), (keys[:, 1:], first[:, 1:], -1)):
        count = np.maximum(np.ceil(np.log1p((growth - 1) * half / size) / np.log(growth) - 1e-6), 1)
        step = np.arange(1, count.max() + 1)[:, None, None]
        inner = origin + side * half * (growth**step - 1) / (growth**count - 1)
        nodes.extend(np.where(step < count + (side > 0), inner, np.nan))
    pinned = np.hstack(
        [
            np.where((layout.P != 0) | (layout.M != 0), layout.x, np.nan),
            *(each.x for each in focuses),
        ]
    )
    return _with_pins(footing, distinct(np.hstack(nodes), *footing.ends, layout.snap), pinned)


def _with_pins(footing: Footing, edges: Array, places: Array) -> Mesh:
    """Give ground that is rigid to short waves a pin at each of `places`."""
    layout = footing.layout
    places = np.where((footing.strip.finest > 0) & footing.layout.on_ground(places), places, np.nan)
    places = places[:, ~np.isnan(places).all(axis=0)]
    node = count_below(edges[:, :-1], places - layout.snap, strictly=True)
    places = np.where(np.isnan(places), np.nan, pick(edges, node))
    edges = np.sort(np.hstack([edges, np.fmin(places, edges[:, -1:])]))
    empty = np.diff(edges) == 0
    leading = empty & ~np.pad(empty[:, :-1], ((0, 0), (1, 0)))
    pins = leading & (edges[:, :-1, None] == places[:, None]).any(axis=2)
    pieces = Pieces.loaded(layout, edges)
    return Mesh(
        edges=edges, P=pieces.P, M=pieces.M, q=pieces.q, gradient=pieces.gradient, pins=pins
    )

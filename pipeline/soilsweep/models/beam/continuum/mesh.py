"""A geometrically graded mesh for a beam on continuous ground, fine at its edges and its loads."""

from dataclasses import dataclass

import numpy as np

from soilsweep.models.beam.continuum.problem import ContactProblem
from soilsweep.models.beam.pieces import Pieces
from soilsweep.numerics import legendre
from soilsweep.numerics.peaks import pick
from soilsweep.numerics.rows import Rows, count_below, partition
from soilsweep.parameters import Array, Mask

_SMALLEST = 30  # position tolerances in an element, so that its edges never merge


@dataclass(frozen=True, kw_only=True, eq=False)
class RefinementPoints(Rows):
    """Points toward which elements shrink, and their size there: (case, point), padded with NaN."""

    x: Array
    size: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Mesh(Pieces):
    """Elements. A point element has no length: it carries a concentrated force and couple."""

    is_point: Mask  # (case, element)

    def nodes(self, count: int) -> Array:
        """Return the positions of `count` Gauss nodes in each element: (case, element, node)."""
        return self.edges[:, :-1, None] + self.lengths[..., None] * legendre.gauss(count)[0]

    def nodal_loads(self, count: int) -> Array:
        """Return the line load at those nodes."""
        t = self.lengths[..., None] * legendre.gauss(count)[0]
        return np.where(t > 0, self.q[..., None] + self.gradient[..., None] * t, 0)


def edge_refinement(problem: ContactProblem, fraction: float | Array) -> RefinementPoints:
    """Return the ground's edges, with elements of a `fraction` of the length that matters there."""
    start, end = problem.layout.bearing_intervals
    length = np.tile(np.minimum(end - start, problem.bending_length), 2)
    size = problem.singular_element(length, fraction)
    return RefinementPoints(x=problem.layout.bearing_edges, size=size)


def graded_mesh(problem: ContactProblem, refinements: list[RefinementPoints], level: int) -> Mesh:
    """Return elements that grow away from the breakpoints and `refinements`, finer by `level`."""
    layout = problem.layout
    refined_x = np.hstack([points.x for points in refinements])
    refined_size = np.hstack([points.size for points in refinements])
    breakpoint_size = np.broadcast_to(problem.peak_width / 2**level, problem.breakpoints.shape)
    x = np.hstack([problem.breakpoints, refined_x])
    size = np.hstack([breakpoint_size, refined_size])
    # Smaller elements than the ground can resolve would only add noise.
    resolution = np.minimum(problem.compliance.cutoff_wavelength, problem.bending_length)
    size = np.maximum(size, resolution / 2**level)
    size = np.maximum(size, _SMALLEST * layout.position_tolerance)
    edges = _graded_edges(problem, x, size, growth=1 + 2 / 1.7**level)

    load_x = np.where((layout.P != 0) | (layout.M != 0), layout.x, np.nan)
    return _with_point_elements(problem, edges, np.hstack([load_x, layout.support_x, refined_x]))


def _graded_edges(problem: ContactProblem, x: Array, size: Array, growth: float) -> Array:
    """Fill each interval between the points `x` with a geometric progression from either end."""
    layout, tolerance = problem.layout, problem.layout.position_tolerance
    fixed = partition(x, *problem.domain, tolerance)
    distance = np.abs(fixed[..., None] - x[:, None])  # (case, fixed edge, point)
    smallest = np.fmin.reduce(size[:, None] + (growth - 1) * distance, axis=2, initial=np.inf)
    half = np.diff(fixed) / 2
    # One element is exact over a void.
    subdivided = layout.on_ground(fixed[:, :-1] + half) & (half > _SMALLEST * tolerance)
    subdivided &= 2 * half > (1 + 1e-6) * np.minimum(smallest[:, :-1], smallest[:, 1:])
    half = np.where(subdivided, half, 0)

    edges = [fixed]
    for ends, direction in ((np.s_[:, :-1], 1), (np.s_[:, 1:], -1)):
        count = np.log1p((growth - 1) * half / smallest[ends]) / np.log(growth)
        count = np.maximum(np.ceil(count - 1e-6), 1)
        step = np.arange(1, count.max() + 1)[:, None, None]
        inner = fixed[ends] + direction * half * (growth**step - 1) / (growth**count - 1)
        last_step = count if direction > 0 else count - 1  # the middle is added only once
        edges.extend(np.where(step <= last_step, inner, np.nan))
    return partition(np.hstack(edges), *problem.domain, tolerance)


def _with_point_elements(problem: ContactProblem, edges: Array, x: Array) -> Mesh:
    """Return the mesh, with a point element at each `x` on ground that is rigid to short waves."""
    layout = problem.layout
    x = np.where(problem.compliance.rigid_to_short_waves & layout.on_ground(x), x, np.nan)
    x = x[:, ~np.isnan(x).all(axis=0)]
    nearest_edge = count_below(edges[:, :-1], x - layout.position_tolerance, strictly=True)
    x = np.where(np.isnan(x), np.nan, pick(edges, nearest_edge))
    # A repeated edge makes an element of no length. A NaN becomes padding at the end.
    edges = np.sort(np.hstack([edges, np.fmin(x, edges[:, -1:])]))
    if layout.support_x.size:  # one at the right end needs an element that starts there
        edges = np.hstack([edges, edges[:, -1:]])

    empty = np.diff(edges) == 0
    first_of_run = empty & ~np.pad(empty[:, :-1], ((0, 0), (1, 0)))
    is_point = first_of_run & (edges[:, :-1, None] == x[:, None]).any(axis=2)
    pieces = Pieces.loaded(layout, edges)
    return Mesh(
        edges=edges, P=pieces.P, M=pieces.M, q=pieces.q, gradient=pieces.gradient, is_point=is_point
    )

"""Recovering the shear force, whose third derivatives are the least accurate part of a solution.

The elements along an edge are so thin that a small error in the moments would be a large one in
the shear. Across them, the shear is the slope of the parabola that best fits the moment. A pressure
that is singular at the edge varies within that band, so what the fit misses of its shear is added
from statics, as for a beam.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import BSpline

from soilsweep.models.raft.mesh import PLATE_DEGREE, Mesh
from soilsweep.models.raft.plan import ON_LINE
from soilsweep.numerics import legendre
from soilsweep.numerics.splines import Splines, quadrature, tensor_values
from soilsweep.parameters import Array


@dataclass(frozen=True, eq=False)
class ShearRecovery:
    """Along one axis. Coefficients are (along it, across it, shape), and points in that order."""

    mesh: Mesh
    axis: int

    def slope_of_laplacian(self, coefficients: Array, points: tuple[Array, Array]) -> Array:
        """Return that of the plate's splines, as (shape, point)."""
        along, across = self.mesh.plate[self.axis], self.mesh.plate[1 - self.axis]

        def slopes(x: Array, order: int) -> Array:
            return self._slope(lambda x, further: along(x, order + further), x)

        moved = self._out_of_slivers(*points), points[1]
        terms = tensor_values((slopes, across), coefficients, moved, [(2, 0), (0, 2)])
        return np.asarray(terms.sum(axis=0))

    def missed(self, pressures: Array, points: tuple[Array, Array]) -> Array:
        """Return the shear that the plate's splines miss, under a pressure's coefficients."""
        moments, projected = self._moments
        across = self.mesh.pressure[1 - self.axis]

        def of_each_function(x: Array, _: int) -> Array:
            return np.asarray(moments(x, 1) - self._slope(self._cubics, x) @ projected)

        # The slab spreads sideways whatever is narrower than the band.
        half = self.mesh.band
        means = across.between(across.centroids - half, across.centroids + half)
        spread = means / means.sum(axis=1, keepdims=True) @ pressures
        return np.asarray(tensor_values((of_each_function, across), spread, points, [(0, 0)])[0])

    def _out_of_slivers(self, along: Array, across: Array) -> Array:
        """Move points from between lines too close for a band, onto the same thickness."""
        plan, order = self.mesh.plan, slice(None, None, 1 - 2 * self.axis)
        lines, nudge = plan.edges(plan.thickness, self.axis), ON_LINE * plan.size
        wide = np.diff(lines) > self.mesh.sliver
        if wide.all() or not wide.any():
            return along
        sides = np.concatenate([lines[:-1][wide] + nudge, lines[1:][wide] - nudge])
        moved, within = along.copy(), np.flatnonzero(~wide[np.searchsorted(lines[1:-1], along)])
        x, y = along[within, None], across[within, None]
        alike = plan.at(plan.thickness, *(sides, y)[order]) == plan.at(
            plan.thickness, *(x, y)[order]
        )
        distance = np.where(alike, np.abs(sides - x), np.inf)
        near = distance.min(axis=1) < 2 * self.mesh.sliver
        moved[within[near]] = sides[distance.argmin(axis=1)][near]
        return moved

    @cached_property
    def _cubics(self) -> Splines:
        """The second derivatives of the plate's splines span these."""
        return Splines(self.mesh.plate[self.axis].knots[2:-2], PLATE_DEGREE - 2)

    @cached_property
    def _moments(self) -> tuple[BSpline, Array]:
        """A beam's moment under each function of the pressure, and its projection on the cubics."""
        psi, cubics = self.mesh.pressure[self.axis], self._cubics
        moments = BSpline(psi.knots, np.eye(len(psi)), psi.degree).antiderivative(2)
        x, weights = quadrature(np.union1d(psi.breaks, cubics.breaks), 4)
        return moments, np.linalg.solve(cubics.products(cubics), cubics(x).T * weights @ moments(x))

    def _slope(self, functions: Callable[[Array, int], Array], x: Array) -> Array:
        """Return the slope of some functions or, within a band, that of their best parabola."""
        slopes, breaks = functions(x, 1), self.mesh.plate[self.axis].breaks
        for start, end in self.mesh.bands[self.axis]:
            nodes, weights = quadrature(np.unique(breaks.clip(start, end)), 3)
            polynomials = legendre.values((nodes - start) / (end - start), 3) * [1, 3, 5]
            _, linear, quadratic = polynomials.T * weights @ functions(nodes, 0) / (end - start)
            within = (start <= x) & (x < end)  # a line belongs to the cell beyond it
            s = (x[within, None] - start) / (end - start)
            slopes[within] = (2 * linear + (12 * s - 6) * quadratic) / (end - start)
        return slopes

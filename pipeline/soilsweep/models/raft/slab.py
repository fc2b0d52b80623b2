"""The free Kirchhoff plate, by Galerkin's method with tensor products of splines.

Its deflection is D w = u + Σ c_ij N_i(x) N_j(y), where u is the loads' particular solution. With
a(w, v) the bending energy's bilinear form, c solves a(Σ c N, v) = ∫ q v dA − a(u, v). Since
∇⁴u = q, Green's formula leaves of the right side only the moments and shears of u on the edges.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from soilsweep.models.raft import particular
from soilsweep.models.raft.mesh import PLATE_DEGREE, Mesh
from soilsweep.numerics.graded_mesh import Refinement, graded_mesh
from soilsweep.numerics.kronecker import KroneckerCholesky
from soilsweep.numerics.splines import quadrature
from soilsweep.parameters import Array

# The terms of a(w, v): the derivatives of w and v along x, and then along y.
_ALONG_X = ((2, 2), (0, 0), (2, 0), (0, 2), (1, 1))
_ALONG_Y = ((0, 0), (2, 2), (0, 2), (2, 0), (1, 1))


class RightSides(NamedTuple):
    """c = K⁻¹ vectors + offsets."""

    vectors: Array
    offsets: Array


@dataclass(frozen=True, eq=False)
class Slab:
    """Coefficients and load vectors are (along x, along y, column)."""

    mesh: Mesh

    @cached_property
    def stiffness(self) -> KroneckerCholesky:
        """The stiffness for D = 1, on three springs, which balanced loads leave unloaded."""
        plan, (along_x, along_y) = self.mesh.plan, self.mesh.plate
        factors = np.array([1, 1, plan.nu, plan.nu, 2 * (1 - plan.nu)])
        X = along_x.products_by_interval(plan.lines[0], _ALONG_X)
        by_cell = along_y.products_by_interval(plan.lines[1], _ALONG_Y)
        Y = np.einsum("t,ij,tjab->tiab", factors, plan.rigidity, by_cell)
        return KroneckerCholesky(np.concatenate(X), np.concatenate(Y), PLATE_DEGREE, self._springs)

    @cached_property
    def rigid_motions(self) -> Array:
        """The coefficients of 1, x and y."""
        x, y = (splines.greville for splines in self.mesh.plate)
        return np.stack(np.broadcast_arrays(1.0, x[:, None], y), axis=-1)

    def right_sides(self, strengths: Array) -> RightSides:
        """Return the equations for each row of `strengths`.

        Most of c cancels u, which is large far from its load. That part is taken out first, or the
        rounding in the thin elements' stiffness would act on it.
        """
        _, x, y = self.rigid_motions.reshape(-1, 3).T
        u = self.mesh.loading.deflection(strengths, x, y, 1)[0].reshape(-1, *self._springs.shape)
        internal = np.stack([self._internal_forces(each) for each in u], axis=-1)
        return RightSides(self._load_vectors(strengths) + internal, -np.moveaxis(u, 0, -1))

    def _internal_forces(self, c: Array) -> Array:
        """Return a(Σ c N, v) from the curvatures, which loses fewer digits than the matrix does."""
        (X, X_1, X_2), (Y, Y_1, Y_2), weights = self._at_gauss_points
        nu = self.mesh.plan.nu
        w_xx, w_yy, w_xy = (weights * (A @ c @ B.T) for A, B in ((X_2, Y), (X, Y_2), (X_1, Y_1)))
        forces = X_2.T @ (w_xx + nu * w_yy) @ Y + X.T @ (w_yy + nu * w_xx) @ Y_2
        return np.asarray(forces + 2 * (1 - nu) * X_1.T @ w_xy @ Y_1)

    @cached_property
    def _at_gauss_points(self) -> tuple[list[Array], list[Array], Array]:
        """The splines and their first two derivatives along each axis, and the weights times D."""
        plan, (along_x, along_y) = self.mesh.plan, self.mesh.plate
        (x, dx), (y, dy) = (quadrature(each.breaks, PLATE_DEGREE + 1) for each in self.mesh.plate)
        weights = np.outer(dx, dy) * plan.at(plan.rigidity, x[:, None], y)
        return [along_x(x, k) for k in range(3)], [along_y(y, k) for k in range(3)], weights

    def _load_vectors(self, strengths: Array) -> Array:
        """Return ∫ q v dA − a(u, v)."""
        plan = self.mesh.plan
        X, Y = (
            splines.between(lines[:-1], lines[1:])
            for splines, lines in zip(self.mesh.plate, plan.lines, strict=True)
        )
        distributed = np.stack([X.T @ q @ Y for q in self.mesh.loading.distributed], axis=-1)
        vectors = distributed @ strengths[:, -2:].T
        vectors -= self._edge_work(strengths, 0)
        vectors -= self._edge_work(strengths, 1).swapaxes(0, 1)
        return np.asarray(vectors)

    def _edge_work(self, strengths: Array, axis: int) -> Array:
        """Return ∫ (m_nn v_n + m_nt v_t − ∂∇²u/∂n v) dt over the edges across an axis.

        m are the moments of u with their signs reversed, times the fall in D across the edge.
        """
        plan, nu = self.mesh.plan, self.mesh.plan.nu
        across, along = self.mesh.plate[axis], self.mesh.plate[1 - axis]
        steps = plan.steps(axis)
        lines, steps = plan.lines[axis][steps.any(axis=1)], steps[steps.any(axis=1)]
        rules = [self._edge_quadrature(axis, line) for line in lines]
        t, weights = np.concatenate(rules, axis=1)
        edge = np.repeat(np.arange(len(lines)), [len(nodes) for nodes, _ in rules])
        weights = weights * steps[edge, np.searchsorted(plan.lines[1 - axis], t) - 1]
        t, edge, weights = (each[weights != 0] for each in (t, edge, weights))

        x, y = (lines[edge], t) if axis == 0 else (t, lines[edge])
        u = weights * self.mesh.loading.deflection(strengths, x, y, particular.ALL)
        m_nn, m_nt, shear = u[3 + axis] + nu * u[4 - axis], (1 - nu) * u[5], u[6 + axis]
        v, v_t = along(t), along(t, 1)
        work = np.zeros((len(across), len(along), len(strengths)))
        for number, line in enumerate(lines):
            on = edge == number
            on_slope = m_nn[:, on] @ v[on]
            on_deflection = m_nt[:, on] @ v_t[on] - shear[:, on] @ v[on]
            work += np.multiply.outer(across(line, 1), on_slope.T)
            work += np.multiply.outer(across(line), on_deflection.T)
        return work

    def _edge_quadrature(self, axis: int, line: float) -> tuple[Array, Array]:
        """Return a rule along a line that resolves the mesh, and the loads near the line."""
        breaks, refinements = self.mesh.plate[1 - axis].breaks, []
        kinks: list[float] = []
        for patch in self.mesh.loading.patches:
            low, high = patch.box.extent(axis)
            ends = patch.box.extent(1 - axis)
            size = max(low - line, line - high, min(patch.box.sides) / 16)
            refinements += [Refinement(end, end, size, 1) for end in ends]
            kinks += ends if size < high - low else ()
        lines = np.union1d(breaks, np.clip(kinks, breaks[0], breaks[-1]))
        return quadrature(graded_mesh(lines, refinements, np.ptp(breaks)), 6)

    @cached_property
    def _springs(self) -> Array:
        """Return the diagonal stiffness of three springs, as far apart as the slab allows."""
        plan, (_, x, y) = self.mesh.plan, np.moveaxis(self.rigid_motions, -1, 0)
        on_slab = np.flatnonzero(plan.at(plan.slab, x, y))
        points = (x + 1j * y).ravel()[on_slab]
        first, second = np.argmin(points.real + points.imag), np.argmax(points.real + points.imag)
        third = np.abs(((points - points[first]) / (points[second] - points[first])).imag).argmax()
        springs = np.zeros(x.shape)
        springs.flat[on_slab[[first, second, third]]] = 100 / plan.size**2
        return springs

"""The slab and the ground together on one mesh, with the contact forces as the unknowns.

The forces f are those of the pressure's functions and then of the supports. With C the flexibility
of the ground and the supports, F / D that of the free slab, and b its deflection under the loads,
they solve the contact problem with A = C + F / D (Zhemochkin's method, in Galerkin's form).
The ground's own movement is taken off b.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from soilsweep.models.raft.cases import Cases
from soilsweep.models.raft.flexibility import Modes, ShearLayer
from soilsweep.models.raft.mesh import Mesh
from soilsweep.models.raft.slab import RightSides, Slab
from soilsweep.numerics import legendre
from soilsweep.numerics.contact import Bounds, Contact, ContactProblem
from soilsweep.numerics.reduced_basis import AffineSystem, LowRank
from soilsweep.numerics.splines import quadrature
from soilsweep.parameters import Array, Mask

_RIGID = 1e-9  # a rigid support's flexibility over the slab's, so that two may coincide


@dataclass(frozen=True, eq=False)
class Interaction:
    mesh: Mesh
    load_patterns: Array  # (pattern, strength), of which each case's strengths are a combination
    on_continuum: bool

    @cached_property
    def slab(self) -> Slab:
        return Slab(self.mesh)

    @cached_property
    def contact(self) -> Mask:
        """Which of the pressure's functions lie on ground. None lies partly on it."""
        plan, (x, y) = self.mesh.plan, (psi.centroids for psi in self.mesh.pressure)
        return plan.at(plan.ground, x[:, None], y) > 0

    @cached_property
    def areas(self) -> Array:
        """The force of each function whose coefficient is a pressure of 1."""
        return np.asarray(np.outer(*(psi.integrals for psi in self.mesh.pressure))[self.contact])

    @cached_property
    def E(self) -> Array:
        """1, x and y where each force acts."""
        loading, (x, y) = self.mesh.loading, (psi.centroids for psi in self.mesh.pressure)
        of_ground = np.stack(np.broadcast_arrays(1.0, x[:, None], y), axis=-1)[self.contact]
        return np.vstack([of_ground, loading.support_strengths @ loading.resultants])

    @cached_property
    def B(self) -> list[Array]:
        """The load vectors of the pressure's functions, along x and along y."""
        pairs = zip(self.mesh.plate, self.mesh.pressure, strict=True)
        return [plate.products(psi) / psi.integrals for plate, psi in pairs]

    @cached_property
    def patterns(self) -> Array:
        """The strengths of the load patterns, and then of a force at each support."""
        return np.vstack([self.load_patterns, self.mesh.loading.support_strengths])

    @cached_property
    def slab_loads(self) -> RightSides:
        return self.slab.right_sides(self.patterns)

    @cached_property
    def deflections(self) -> Array:
        """The free slab's mean D w where each force acts, as (pattern, force)."""
        c = self.slab.stiffness.solve(self.slab_loads.vectors) + self.slab_loads.offsets
        return self._means_of_splines(c) + self._means_of_particular

    @cached_property
    def F(self) -> Array:
        F = self.slab.stiffness.inverse_between(self.B[0], self.B[1], self.contact)
        of_supports, count = self.deflections[len(self.load_patterns) :], len(F)
        if not len(of_supports):
            return F
        between = of_supports[:, count:]
        between = (between + between.T) / 2 + _RIGID * np.diag(between.diagonal())
        return np.block([[F, of_supports[:, :count].T], [of_supports[:, :count], between]])

    @cached_property
    def modes(self) -> Modes:
        kind = Modes.of_continuum if self.on_continuum else Modes.of_springs
        return kind(self.mesh, self.contact)

    def shear_layer(self, cases: Cases, case: int) -> ShearLayer:
        assert cases.springs is not None
        return ShearLayer(self.mesh, self.contact, cases.springs[case], cases.beyond_ends)

    def matrix(self, cases: Cases, case: int) -> Array:
        """Return the A of one case."""
        C = self._C(cases, case)
        A = np.pad(C, (0, len(self.F) - len(C))) if len(self.F) > len(C) else C
        for row in range(0, len(A), 256):  # spares a copy of F
            A[row : row + 256] += self.F[row : row + 256] / cases.D[case]
        supports = np.arange(len(C), len(A))
        A[supports, supports] += cases.support_flexibility[case]
        return A

    def load_weights(self, cases: Cases) -> Array:
        """Return each case's strengths as multiples of the load patterns."""
        return np.asarray(cases.strengths @ np.linalg.pinv(self.load_patterns))

    def right_sides(self, cases: Cases) -> tuple[LowRank, Array]:
        """Return b, and the loads' resultants t, for every case."""
        deflections = self.deflections[: len(self.load_patterns)]
        b = LowRank(self.load_weights(cases) / cases.D[:, None], deflections)
        if cases.greenfield:
            s = self.greenfield(cases)
            b = LowRank(np.hstack([b.weights, -s.weights]), np.vstack([b.rows, s.rows]))
        return b, cases.strengths @ self.mesh.loading.resultants

    def greenfield(self, cases: Cases) -> LowRank:
        """Return the mean of the ground's own settlement where each force acts; 0 at a support."""
        psi, loading = self.mesh.pressure[0], self.mesh.loading
        x, weights = quadrature(np.union1d(psi.breaks, loading.plan.lines[0]), 6)
        s = np.broadcast_to(cases.settlement(x, loading), (len(cases), len(x)))
        along_x = LowRank.of(s * weights @ psi(x) / psi.integrals, 1e-9)
        rows = along_x.rows[:, np.nonzero(self.contact)[0]]
        return LowRank(along_x.weights, np.pad(rows, ((0, 0), (0, len(loading.supports)))))

    def contact_problem(self, cases: Cases, case: int) -> ContactProblem:
        b, t = self.right_sides(cases.take(slice(case, case + 1)))
        supports = np.ones(len(self.E) - len(self.areas))
        lower = np.full(len(self.areas), cases.least_pressure)
        gross = cases.gross_force(self.mesh.loading)[case] or 1.0
        return ContactProblem(
            A=self.matrix(cases, case),
            b=(b.weights @ b.rows)[0],
            E=self.E,
            t=t[0],
            lower=np.concatenate([lower, -np.inf * supports]),
            upper=np.concatenate([cases.p_yield[case] * self.areas, np.inf * supports]),
            typical=gross * np.concatenate([self.areas / self.areas.sum(), supports]),
        )

    def affine_system(self, cases: Cases) -> AffineSystem:
        """Return the linear problems of many cases on uniform ground."""
        typical = np.exp(np.log(np.abs(cases.transform[:: 1 + len(cases) // 16])).mean(axis=0))
        grounds = LowRank.of(cases.transform / typical, 1e-6)
        spectra = self.modes.spectra(grounds.rows * typical)
        supports = LowRank.of(cases.support_flexibility)
        count = len(self.areas)

        def terms(forces: Array) -> Array:
            products = np.zeros((len(spectra) + len(supports.rows) + 1, *forces.shape))
            products[: len(spectra), :, :count] = self.modes.times(spectra, forces[:, :count])
            products[len(spectra) : -1, :, count:] = supports.rows[:, None] * forces[:, count:]
            products[-1] = forces @ self.F
            return products

        coefficients = np.column_stack([grounds.weights, supports.weights, 1 / cases.D])
        b, t = self.right_sides(cases)
        return AffineSystem(coefficients, terms, lambda k: self.matrix(cases, k), b, self.E, t)

    def on_grid(self, values: NDArray[Any]) -> NDArray[Any]:
        """Spread values (…, force) over the functions along x and y, without the supports'."""
        spread = np.zeros((*values.shape[:-1], *self.contact.shape), dtype=values.dtype)
        spread[..., self.contact] = values[..., : len(self.areas)]
        return spread

    def guess_from(self, other: "Interaction", contact: Contact) -> Bounds:
        """Return the active set that a solution on another mesh suggests."""
        nearest = (
            np.abs(own.centroids[:, None] - theirs.centroids).argmin(axis=1)
            for own, theirs in zip(self.mesh.pressure, other.mesh.pressure, strict=True)
        )
        bounds = other.on_grid(contact.bounds)[np.ix_(*nearest)][self.contact]
        return np.pad(bounds, (0, len(self.E) - len(bounds)))

    def slab_shapes(self, load_weights: Array, forces: Array) -> tuple[Array, Array]:
        """Return the free slab's coefficients under rows of loads and forces, and their patterns.

        Loads and forces act in one solve, in which they nearly cancel. Apart, they would bend a
        flexible slab so far that rounding would spoil the difference.
        """
        of_patterns = np.hstack([load_weights, -forces[:, len(self.areas) :]])
        upward = np.moveaxis(self.B[0] @ self.on_grid(forces) @ self.B[1].T, 0, -1)
        vectors, offsets = (each @ of_patterns.T for each in self.slab_loads)
        return self.slab.stiffness.solve(vectors - upward) + offsets, of_patterns

    def gap(self, cases: Cases, case: int, contact: Contact) -> Array:
        """Return the gap of a solution with less rounding than A would give it."""
        c, of_patterns = self.slab_shapes(self.load_weights(cases)[[case]], contact.force[None])
        slab = (self._means_of_splines(c) + of_patterns @ self._means_of_particular)[0]
        of_ground, of_supports = np.split(contact.force, [len(self.areas)])
        ground = self._C(cases, case) @ of_ground, cases.support_flexibility[case] * of_supports
        s = self.greenfield(cases.take(slice(case, case + 1)))
        surface = np.concatenate(ground) + (s.weights @ s.rows)[0]
        return np.asarray(surface - slab / cases.D[case] - self.E @ contact.motion)

    def _C(self, cases: Cases, case: int) -> Array:
        if cases.on_shear_layer:
            return self.shear_layer(cases, case).matrix()
        return self.modes.matrix(cases.transform[case])

    @cached_property
    def _support_boxes(self) -> Array:
        return np.reshape([patch.box for patch in self.mesh.loading.supports], (-1, 4)).T

    def _means_of_splines(self, c: Array) -> Array:
        """Return the mean of the plate's splines where each force acts, as (column, force)."""
        (along_x, along_y), (left, right, front, back) = self.mesh.plate, self._support_boxes
        X = along_x.between(left, right) / (right - left)[:, None]
        Y = along_y.between(front, back) / (back - front)[:, None]
        under_pressures = (self.B[0].T @ np.moveaxis(c, -1, 0) @ self.B[1])[:, self.contact]
        return np.hstack([under_pressures, np.einsum("sjp,sj->ps", np.tensordot(X, c, 1), Y)])

    @cached_property
    def _means_of_particular(self) -> Array:
        """The same of each pattern's particular solution."""
        rules = [quadrature(psi.breaks, 4) for psi in self.mesh.pressure]
        X, Y = (
            psi(nodes) * weights[:, None] / psi.integrals
            for psi, (nodes, weights) in zip(self.mesh.pressure, rules, strict=True)
        )
        under_pressures = X.T @ self._particular(rules[0][0][:, None], rules[1][0]) @ Y
        left, right, front, back = self._support_boxes[..., None, None]
        s, weights = legendre.gauss(5)
        u = self._particular(left + (right - left) * s[:, None], front + (back - front) * s)
        return np.hstack([under_pressures[:, self.contact], u @ weights @ weights])

    def _particular(self, x: Array, y: Array) -> Array:
        x, y = np.broadcast_arrays(x, y)
        u = self.mesh.loading.deflection(self.patterns, x.ravel(), y.ravel(), 1)
        return u.reshape(len(self.patterns), *x.shape)

"""The ground's flexibility C between the functions that make up the contact pressure.

Each function ψ_i(x) ψ_j(y) carries a force of 1. C is the mean settlement of one under another.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.sparse import csr_array

from soilsweep.models.raft.mesh import SURFACE_DEGREE, Mesh
from soilsweep.models.raft.plan import RESOLUTION, covered, middles
from soilsweep.numerics.interpolation import central_lagrange
from soilsweep.numerics.kronecker import KroneckerCholesky
from soilsweep.numerics.splines import Splines, quadrature
from soilsweep.parameters import Array, Mask

_LOG_STEP = 0.15
WAVENUMBERS = np.exp(_LOG_STEP * np.arange(-125, 110))  # at which the transform is sampled

_STENCIL = 8
_HORIZON = 3e4  # over the raft's size: where the ground's surface is held
_DECAY_LENGTHS = 12  # of a shear layer, beyond which it is held


@dataclass(frozen=True, eq=False)
class Modes:
    """Any ground through its transform: C = Σ c(λ_ab) (X_a ⊗ Y_b)(X_a ⊗ Y_b)ᵀ.

    The modes of −d²/dx² on a long line, with their wavenumbers, stand for the Fourier integral
    along x, and the same along y. X and Y are the modes' amplitudes in each ψ.
    """

    X: Array  # (mode, function)
    Y: Array
    wavenumbers: Array  # λ_ab
    contact: Mask  # (function along x, function along y): those that lie on ground

    @classmethod
    def of_continuum(cls, mesh: Mesh, contact: Mask) -> Self:
        (along_x, X), (along_y, Y) = (_line_modes(mesh, axis) for axis in (0, 1))
        return cls(X, Y, np.hypot(along_x[:, None], along_y), contact)

    @classmethod
    def of_springs(cls, mesh: Mesh, contact: Mask) -> Self:
        """Where c is one number, any orthonormal basis will do for the modes."""
        X, Y = (cholesky(psi.products(psi)) / psi.integrals for psi in mesh.pressure)
        return cls(X, Y, np.ones(contact.shape), contact)

    def spectra(self, transforms: Array) -> Array:
        """Return c(λ_ab), for each row of samples at `WAVENUMBERS`."""
        values = (self._interpolation @ transforms.T).T
        return np.asarray(values.reshape(len(transforms), *self.wavenumbers.shape))

    def matrix(self, transform: Array) -> Array:
        """Return C for one ground."""
        pairs_x, pairs_y = self._pairs
        px, py = self.contact.shape
        C = np.empty((px, py, px, py))
        over_y = self.spectra(transform[None])[0] @ pairs_y
        for i in range(px):
            C[i] = (pairs_x[i] @ over_y).reshape(px, py, py).swapaxes(0, 1)
        whole, kept = C.reshape(px * py, -1), np.flatnonzero(self.contact)
        return whole if self.contact.all() else whole[np.ix_(kept, kept)]

    def times(self, spectra: Array, forces: Array) -> Array:
        """Return C f, as (spectrum, row of `forces`, function)."""
        on_grid = np.zeros((len(forces), *self.contact.shape))
        on_grid[:, self.contact] = forces
        amplitudes = self.X @ on_grid @ self.Y.T
        return np.asarray((self.X.T @ (spectra[:, None] * amplitudes) @ self.Y)[..., self.contact])

    @cached_property
    def _pairs(self) -> tuple[Array, Array]:
        """X_ai X_ak as (i, k, a), and Y_bj Y_bl as (b, jl)."""
        pairs_y = self.Y[:, :, None] * self.Y[:, None]
        return self.X.T[:, None] * self.X.T, pairs_y.reshape(len(self.Y), -1)

    @cached_property
    def _interpolation(self) -> csr_array:
        position = np.log(self.wavenumbers.ravel() / WAVENUMBERS[0]) / _LOG_STEP
        position = position.clip(_STENCIL // 2, len(WAVENUMBERS) - _STENCIL // 2 - 1)
        columns = position.astype(int)[:, None] + np.arange(_STENCIL) - (_STENCIL // 2 - 1)
        weights = central_lagrange(position % 1, _STENCIL)
        compressed = weights.ravel(), columns.ravel(), _STENCIL * np.arange(len(position) + 1)
        return csr_array(compressed, shape=(len(position), len(WAVENUMBERS)))


def _line_modes(mesh: Mesh, axis: int) -> tuple[Array, Array]:
    """Return the wavenumbers of the modes along an axis, and their amplitudes in each ψ.

    The wavenumbers span twelve decades, so they are found as singular values, not as the roots of
    eigenvalues.
    """
    plan, psi = mesh.plan, mesh.pressure[axis]
    surface = mesh.surface(axis, _HORIZON * plan.size, mesh.pressure_edges(axis))
    free = slice(1, -1)
    root_of_mass = cholesky(surface.products(surface)[free, free], lower=True)
    x, weights = quadrature(surface.breaks, SURFACE_DEGREE)
    slopes = surface(x, 1)[:, free].T * np.sqrt(weights)
    modes, wavenumbers, _ = np.linalg.svd(
        solve_triangular(root_of_mass, slopes, lower=True), full_matrices=False
    )
    loads = surface.products(psi)[free] / psi.integrals
    return wavenumbers, modes.T @ solve_triangular(root_of_mass, loads, lower=True)


class ShearLayer:
    """Springs under a shear layer that ends at each void, and perhaps at the slab's edges.

    That ground is not uniform, so its surface is solved by Galerkin's method: C = Bᵀ A⁻¹ B, where
    A is k_s times the mass matrix plus G_p times that of the gradients.
    """

    def __init__(self, mesh: Mesh, contact: Mask, springs: Sequence[float], beyond: bool) -> None:
        plan, (k_s, G_p) = mesh.plan, springs
        lines = [mesh.pressure_edges(axis) for axis in (0, 1)]
        reach = 0.0
        if beyond:
            reach = max(_DECAY_LENGTHS * np.sqrt(G_p / k_s), RESOLUTION**2 * plan.size)
            lines = [_lines_beyond(mesh, axis, reach) for axis in (0, 1)]
        x, y = middles(lines)
        cells = plan.at(plan.ground, x, y) > 0
        if beyond:
            cells |= ~covered(plan.voids, x, y) & (plan.at(plan.slab, x, y) == 0)
        basis = [mesh.surface(axis, reach, lines[axis]) for axis in (0, 1)]
        orders = [(0, 0), (1, 1)]
        mass_x, gradient_x = basis[0].products_by_interval(lines[0], orders)
        by_cell = basis[1].products_by_interval(lines[1], orders)
        mass_y, gradient_y = np.einsum("ij,tjab->tiab", cells, by_cell)

        self.contact = contact
        self.mass = mass_x, mass_y
        self.gradient = np.concatenate([gradient_x, mass_x]), np.concatenate([mass_y, gradient_y])
        X = np.concatenate([mass_x, gradient_x])
        Y = np.concatenate([k_s * mass_y + G_p * gradient_y, G_p * mass_y])
        self.stiffness = KroneckerCholesky(X, Y, SURFACE_DEGREE, np.zeros(tuple(map(len, basis))))
        self.B = [_loads(*pair) for pair in zip(basis, mesh.pressure, strict=True)]

    def matrix(self) -> Array:
        return self.stiffness.inverse_between(self.B[0], self.B[1], self.contact)

    def rayleigh_quotient(self, forces: Array) -> float:
        """Return ∫|∇w|² / ∫w² of the surface."""
        on_grid = np.zeros(self.contact.shape)
        on_grid[self.contact] = forces
        w = self.stiffness.solve((self.B[0] @ on_grid @ self.B[1].T)[..., None])[..., 0]
        gradients, squares = (np.sum(w * (X @ w @ Y)) for X, Y in (self.gradient, self.mass))
        return float(max(gradients, 0) / squares) if squares > 0 else 0.0


def _lines_beyond(mesh: Mesh, axis: int, reach: float) -> Array:
    """Return the lines at which the ground begins or ends, out to `reach` beyond the outline."""
    plan = mesh.plan
    inside = mesh.pressure_edges(axis)
    edges = np.ravel([void.extent(axis) for void in plan.voids])
    beyond = np.abs(edges) - inside[-1]
    outside = edges[(beyond > RESOLUTION * plan.size) & (beyond < 0.9 * reach)]
    rounded = np.round(outside / (RESOLUTION * plan.size)) * (RESOLUTION * plan.size)
    return np.unique(np.concatenate([inside, rounded, [inside[0] - reach, inside[-1] + reach]]))


def _loads(surface: Splines, psi: Splines) -> Array:
    return surface.products(psi) / psi.integrals

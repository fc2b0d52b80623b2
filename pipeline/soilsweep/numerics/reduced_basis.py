"""The reduced basis method, for many cases of the equations A f − E θ = b and Eᵀf = t.

Each case's A is a combination of the same few matrices, so the solutions of all lie close to a
small space. A greedy search finds it, and each case is then a small system.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import qr

from soilsweep.numerics.contact import SaddlePoint
from soilsweep.numerics.linear import solve_stack
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array, Mask

_MOST_VECTORS = 160
_VECTORS_A_STEP = 6


class LowRank(NamedTuple):
    """A table with a row for each case, as weights @ rows."""

    weights: Array  # (case, term)
    rows: Array  # (term, column)

    @classmethod
    def of(cls, table: Array, tolerance: float = 1e-12) -> "LowRank":
        """Factorise a table, to a tolerance relative to each of its rows."""
        size = np.abs(table).max(axis=1, keepdims=True, initial=0)
        if not size.any():
            return cls(np.zeros((len(table), 1)), np.zeros((1, table.shape[1])))
        scaled = table / np.where(size > 0, size, 1)
        first = scaled[size.argmax()]
        factors = scaled @ first[:, None] / (first @ first)
        if np.abs(scaled - factors * first).max() < tolerance:  # most often, and far quicker
            return cls(factors * size, first[None])
        left, values, rows = np.linalg.svd(scaled, full_matrices=False)
        kept = values > tolerance
        return cls(left[:, kept] * values[kept] * size, rows[kept])


class AffineSystem(NamedTuple):
    """Each case's A = Σ coefficient × term."""

    coefficients: Array  # (case, term)
    terms: Callable[[Array], Array]  # each times (vector, unknown), as (term, vector, unknown)
    matrix: Callable[[int], Array]  # the A of one case
    b: LowRank
    E: Array
    t: Array  # (case, motion)


class Reduced(NamedTuple):
    f: LowRank
    theta: Array
    converged: Mask


def solve_reduced(system: AffineSystem, tolerance: float) -> Reduced:
    """Solve every case, until its residual is below `tolerance` × the size of its first term."""
    cases, E = len(system.t), system.E
    basis = np.empty((0, len(E)))
    products = np.empty((system.coefficients.shape[1], 0, len(E)))
    weights, theta = np.zeros((cases, 0)), np.zeros(system.t.shape)
    pending = np.arange(cases)
    residual, misfit = system.b.weights @ system.b.rows, np.ones(cases)
    while len(pending) and len(basis) < _MOST_VECTORS:
        # One factorisation solves the worst case, and corrects the others fairly well.
        worst = np.argsort(-misfit)[:: -(-len(pending) // _VECTORS_A_STEP)]
        equations = SaddlePoint(system.matrix(pending[worst[0]]), E)
        corrections, _ = equations.solve(residual[worst].T, np.zeros((E.shape[1], 1)))
        vectors = corrections if len(basis) else np.hstack([equations.rigid_forces, corrections])
        added = _orthonormal(vectors, basis)
        if not len(added):
            break
        basis = np.vstack([basis, added])
        products = np.concatenate([products, system.terms(added)], axis=1)
        weights = np.pad(weights, ((0, 0), (0, len(added))))
        weights[pending], theta[pending] = _project(system, pending, basis, products)

        factors = system.coefficients[pending, :, None] * weights[pending, None]
        first_term = factors[:, 0] @ products[0]
        others = factors[:, 1:].reshape(len(pending), -1) @ products[1:].reshape(-1, len(E))
        residual = system.b.weights[pending] @ system.b.rows + theta[pending] @ E.T
        residual -= first_term + others
        misfit = np.abs(residual).max(axis=1) / np.abs(first_term).max(axis=1).clip(min=1e-300)
        unfinished = ~(misfit <= tolerance)
        pending, residual, misfit = pending[unfinished], residual[unfinished], misfit[unfinished]
    return Reduced(LowRank(weights, basis), theta, ~np.isin(np.arange(cases), pending))


def _project(
    system: AffineSystem, cases: Index, basis: Array, products: Array
) -> tuple[Array, Array]:
    """Return the weights of the basis and θ, by Galerkin's method."""
    size, motions = len(basis), system.E.shape[1]
    A = np.tensordot(system.coefficients[cases], products @ basis.T, 1)
    scale = A[:, :1, :1]  # keeps the two kinds of equation alike in size
    matrix = np.zeros((len(cases), size + motions, size + motions))
    matrix[:, :size, :size] = A / scale
    matrix[:, :size, size:] = -basis @ system.E
    matrix[:, size:, :size] = system.E.T @ basis.T
    b = system.b.weights[cases] @ (system.b.rows @ basis.T) / scale[:, 0]
    solution = solve_stack(matrix, np.hstack([b, system.t[cases]])[..., None])[..., 0]
    return solution[:, :size], solution[:, size:] * scale[:, 0]


def _orthonormal(columns: Array, basis: Array) -> Array:
    """Return, as rows, an orthonormal basis of what the columns add to the rows of `basis`."""
    columns = columns / np.linalg.norm(columns, axis=0).clip(min=1e-300)
    for _ in range(2):  # the second pass removes the first one's rounding
        columns = columns - basis.T @ (basis @ columns)
        Q, R, _ = qr(columns, mode="economic", pivoting=True, check_finite=False)
        columns = Q[:, np.abs(R.diagonal()) > 1e-7]
    return columns.T

"""Cholesky factorisation of K = Σ X_t ⊗ Y_t + diag(d), where each X_t is banded.

Such a matrix is block tridiagonal, so all the work is in products of dense blocks.
"""

import numpy as np
from scipy.linalg import blas, cholesky

from soilsweep.parameters import Array, Mask


class KroneckerCholesky:
    """K = L Lᵀ. An unknown without any stiffness is held at zero if nothing loads it."""

    def __init__(self, X: Array, Y: Array, bandwidth: int, diagonal: Array) -> None:
        """`X` is (term, i, i), `Y` is (term, j, j) and `diagonal` is (i, j)."""
        self.rows = [slice(i, i + bandwidth) for i in range(0, X.shape[1], bandwidth)]
        self.on_diagonal: list[Array] = []
        self.below_diagonal: list[Array] = []  # the first is empty
        for rows, previous in zip(self.rows, [slice(0), *self.rows], strict=False):
            block = _kronecker_sum(X[:, rows, rows], Y)
            stiffness = block.diagonal()
            np.fill_diagonal(block, np.where(stiffness > 0, stiffness + diagonal[rows].ravel(), 1))
            coupling = _kronecker_sum(X[:, previous, rows], Y)
            if self.on_diagonal:
                coupling = _solve_lower(self.on_diagonal[-1], coupling)
                block -= coupling.T @ coupling
            self.below_diagonal.append(coupling.T)
            self.on_diagonal.append(cholesky(block, lower=True, check_finite=False))

    def solve(self, right: Array) -> Array:
        """Return K⁻¹ b for b as (i, j, column)."""
        count = right.shape[-1]
        parts = [np.empty((0, count))]
        for rows, on, below in zip(self.rows, self.on_diagonal, self.below_diagonal, strict=True):
            parts.append(_solve_lower(on, right[rows].reshape(-1, count) - below @ parts[-1]))
        for block in reversed(range(len(self.rows))):
            parts[block + 1] = _solve_lower(self.on_diagonal[block], parts[block + 1], True)
            parts[block] -= self.below_diagonal[block].T @ parts[block + 1]
        return np.concatenate(parts).reshape(right.shape)

    def inverse_between(self, Bx: Array, By: Array, kept: Mask) -> Array:
        """Return Bᵀ K⁻¹ B, for the columns of B = Bx ⊗ By that are `kept`.

        That is Zᵀ Z with Z = L⁻¹ B. Bx is banded, so each block of rows of Z ends in zeros.
        """
        a, b = np.nonzero(kept)
        first_row = (Bx != 0).argmax(axis=0)[a]
        product = np.zeros((len(a), len(a)))
        Z = np.empty((0, 0))
        for rows, on, below in zip(self.rows, self.on_diagonal, self.below_diagonal, strict=True):
            count = np.count_nonzero(first_row < rows.stop)
            right = (Bx[rows, None][..., a[:count]] * By[:, b[:count]]).reshape(len(on), count)
            right[:, : Z.shape[1]] -= below @ Z
            Z = _solve_lower(on, right)
            product[:count, :count] += Z.T @ Z
        return product


def _kronecker_sum(X: Array, Y: Array) -> Array:
    used = X.any(axis=(1, 2))
    product = np.tensordot(X[used], Y[used], (0, 0))  # (i, i, j, j)
    return product.transpose(0, 2, 1, 3).reshape(X.shape[1] * Y.shape[1], X.shape[2] * Y.shape[2])


def _solve_lower(L: Array, right: Array, transposed: bool = False) -> Array:
    """Return L⁻¹ b or L⁻ᵀ b. BLAS gets the transposed equation, which spares it a copy."""
    if right.size == 0:
        return right
    return np.asarray(blas.dtrsm(1.0, L, right.T, side=1, lower=1, trans_a=not transposed).T)

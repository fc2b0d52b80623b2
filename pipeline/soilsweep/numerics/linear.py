"""Stacks of dense linear systems, and sparse ones: LU solves, error estimates and refinement."""

import numpy as np

from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array


def solve_stack(matrix: Array, right: Array) -> Array:
    """Solve each system for the columns of `right`. A singular one gives NaN, for itself alone."""
    try:
        return np.asarray(np.linalg.solve(matrix, right), dtype=float)
    except np.linalg.LinAlgError:
        singular = (np.linalg.slogdet(matrix).sign == 0)[..., None, None]
        regular = np.where(singular, np.eye(matrix.shape[-1]), matrix)
        return np.where(singular, np.nan, np.linalg.solve(regular, right))


def solve_with_error(matrix: Array, right: Array) -> tuple[Array, Array]:
    """Return the solution for `right` (case, row), and a generous estimate of its rounding error.

    The estimate is the response to the largest error of any row, in all rows, with irregular signs.
    """
    perturbation = np.broadcast_to(_irregular_vector(right.shape[-1]), right.shape)
    responses = solve_stack(matrix, np.stack([right, perturbation], axis=-1))
    solution, sensitivity = responses[..., 0], responses[..., 1]
    residual, rounding = _residual_and_rounding(matrix, solution, right)
    # NumPy reduces short rows slowly, and long columns fast.
    largest = (np.abs(residual) + rounding).T.copy().max(axis=0)
    return solution, sensitivity * largest[:, None]


def iterative_refinement(matrix: Array, solution: Array, right: Array) -> tuple[Array, Array]:
    """Return the solution after one step of refinement, and its error from each row's rounding."""
    residual, rounding = _residual_and_rounding(matrix, solution, right)
    perturbation = rounding * _irregular_vector(right.shape[-1])
    responses = solve_stack(matrix, np.stack([residual, perturbation], axis=-1))
    correction, error = responses[..., 0], responses[..., 1]
    return solution + correction, error


def solve_sparse(values: Array, rows: Index, columns: Index, right: Array) -> Array:
    """Return one system's refined solution and its error, as two rows. NaN if it is singular."""
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import splu

    matrix = csc_array((values, (rows, columns)), shape=(len(right), len(right)))
    try:
        factors = splu(matrix, permc_spec="NATURAL")
    except RuntimeError:
        return np.full((2, len(right)), np.nan)
    solution = factors.solve(right)
    solution += factors.solve(right - matrix @ solution)
    rounding = 4 * np.finfo(float).eps * (abs(matrix) @ np.abs(solution) + np.abs(right))
    residual = np.abs(right - matrix @ solution)
    error = factors.solve(np.maximum(rounding, residual) * _irregular_vector(len(right)))
    return np.stack([solution, error])


def _residual_and_rounding(matrix: Array, solution: Array, right: Array) -> tuple[Array, Array]:
    """Return b − A x, and the bound 4 ε (|A| |x| + |b|) on its rounding."""
    residual = right - (matrix @ solution[..., None])[..., 0]
    magnitude = (np.abs(matrix) @ np.abs(solution)[..., None])[..., 0] + np.abs(right)
    return residual, 4 * np.finfo(float).eps * magnitude


def _irregular_vector(size: int) -> Array:
    """Return sin n²: numbers between −1 and 1 without a pattern, and the same in every run."""
    return np.sin(np.arange(1.0, size + 1) ** 2)

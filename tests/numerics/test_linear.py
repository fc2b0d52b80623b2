"""Stacks of linear systems, against integer solutions that floating point holds exactly."""

import numpy as np
from numpy.testing import assert_allclose
from scipy.linalg import pascal

from soilsweep.numerics.linear import iterative_refinement, solve_stack, solve_with_error


def test_a_singular_system_spares_the_others():
    matrix = np.array([[[2.0, 1], [1, 3]], [[1, 0], [2, 0]], [[0, 1], [4, 0]]])
    expected = np.array([[[1.0], [2]], [[0], [0]], [[-3], [5]]])
    found = solve_stack(matrix, matrix @ expected)
    assert_allclose(found[[0, 2]], expected[[0, 2]], rtol=1e-12)
    assert np.isnan(found[1]).all()


def test_the_error_estimate_covers_the_error_and_follows_the_condition():
    # Pascal's matrix has a condition number of about 1e12.
    matrix = np.stack([np.eye(12) * 20 + 1, pascal(12).astype(float)])
    expected = np.arange(1.0, 13)
    solution, estimate = solve_with_error(matrix, matrix @ expected)
    error, estimate = np.abs(solution - expected).max(axis=1), np.abs(estimate).max(axis=1)
    assert error[0] < 1e-12
    assert 0 < estimate[0] < 1e-12
    assert estimate[1] > max(error[1], 1e-8)


def test_refinement_repairs_a_perturbed_solution():
    random = np.random.default_rng(0)
    matrix = random.integers(-3, 4, size=(4, 6, 6)) + 30 * np.eye(6)
    expected = random.integers(1, 10, size=(4, 6)).astype(float)
    right = np.einsum("cij,cj->ci", matrix, expected)
    solution, estimate = iterative_refinement(matrix, expected + 1e-3, right)
    assert_allclose(solution, expected, rtol=1e-12)
    assert 0 < np.abs(estimate).max() < 1e-12

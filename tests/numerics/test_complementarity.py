"""Complementarity problems, against enumeration of every active set."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from soilsweep.numerics.complementarity import Complementarity, interior_point

CASES, SIZE = 8, 6
# The solvers run with these warnings off.
pytestmark = pytest.mark.filterwarnings("ignore:invalid value encountered in divide")


def by_enumeration(matrix, right, offset, constrained):
    """Return z and the inactive rows of the one feasible choice of active set."""
    feasible = []
    for choice in itertools.product(*[(False, True) if row else (False,) for row in constrained]):
        inactive = np.array(choice)
        rows = np.where(inactive[:, None], np.eye(SIZE), matrix)
        z = np.linalg.solve(rows, np.where(inactive, -offset, right))
        slack = np.where(inactive, matrix @ z - right, z + offset)[constrained]
        if (slack > 1e-3).all():  # far from a tie
            feasible.append((z, inactive))
    (solution,) = feasible
    return solution


@pytest.fixture(scope="module")
def solved():
    """Positive definite problems whose first row is an equation, with their solutions."""
    random = np.random.default_rng(1)
    factor = random.normal(size=(CASES, SIZE, SIZE))
    matrix = factor @ factor.swapaxes(1, 2) + 2 * np.eye(SIZE)
    right, offset = 5 * random.normal(size=(CASES, SIZE)), random.normal(size=(CASES, SIZE))
    constrained = np.tile(np.arange(SIZE) > 0, (CASES, 1))
    arrays = (matrix, right, offset, constrained)
    z, inactive = zip(*map(by_enumeration, *arrays), strict=True)
    return Complementarity(*arrays), np.array(z), np.array(inactive)


def test_the_right_active_set_gives_the_solution(solved):
    problems, z, inactive = solved
    assert_allclose(problems.solve_with_inactive(inactive), z, atol=1e-10)


@pytest.mark.parametrize("start_in_contact", [True, False])
def test_block_pivoting_finds_the_active_set(solved, start_in_contact):
    problems, z, inactive = solved
    guess = np.zeros_like(inactive) if start_in_contact else problems.constrained
    found_z, found_inactive, converged = problems.block_pivoting(guess, 20)
    assert converged.all()
    assert_array_equal(found_inactive, inactive)
    assert_allclose(found_z, z, atol=1e-10)


def test_block_pivoting_says_which_cases_ran_out_of_iterations(solved):
    problems, _, inactive = solved
    guess = inactive.copy()
    guess[::2, 1] ^= True
    _, last_tried, converged = problems.block_pivoting(guess, 1)
    assert_array_equal(converged, np.arange(CASES) % 2 == 1)
    assert_array_equal(last_tried, guess)


def test_the_interior_point_method_needs_no_guess(solved):
    problems, _, inactive = solved
    ones = np.ones((CASES, SIZE))
    assert_array_equal(
        problems.inactive_by_interior_point(np.zeros_like(inactive), ones, ones), inactive
    )


def test_an_unconstrained_inactive_row_stays_without_force():
    # With a force in the first row, z = (2, −1) and the second would be inactive.
    matrix, right = np.array([[[2.0, 1], [1, 1]]]), np.array([[3.0, 1]])
    problem = Complementarity(matrix, right, np.zeros((1, 2)), np.array([[False, True]]))
    ones = np.ones((1, 2))
    found = problem.inactive_by_interior_point(np.array([[True, False]]), ones, ones)
    assert_array_equal(found, [[True, False]])


def test_independent_springs_are_inactive_where_they_are_pulled():
    stiffness, load = np.array([[1, 100, 0.01, 5]]), np.array([[2, -3, -0.5, 40]])

    def newton_step(z, diagonal, target):
        return (target - (stiffness * z - load)) / (stiffness + diagonal)

    ones = np.ones((1, 4))
    assert_array_equal(interior_point(newton_step, ones, ones > 0, ones, ones), load < 0)

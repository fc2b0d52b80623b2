"""The contact problem against a general optimiser, and the reduced basis against dense solves."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from soilsweep.numerics.contact import ContactProblem
from soilsweep.numerics.reduced_basis import AffineSystem, LowRank, solve_reduced

X = np.linspace(-1, 1, 24)
E = np.column_stack([np.ones(24), X])
KERNEL = np.exp(-np.abs(X[:, None] - X))


def problem(moment, lower=0.0, upper=np.inf):
    bounds = np.full(24, lower), np.full(24, upper)
    return ContactProblem(
        KERNEL, np.cos(5 * X) / 5, E, np.array([1, moment]), *bounds, np.full(24, 1 / 24)
    )


@pytest.mark.parametrize("guess", [0, -1])  # with every force held, only the fall-back can start
@pytest.mark.parametrize("bounds", [(0.0, np.inf), (0.0, 0.11), (-np.inf, 0.11)])
def test_the_least_energy_is_found(bounds, guess):
    given = problem(0.4, *bounds)
    with np.errstate(all="ignore"):
        found = given.solve(np.full(24, guess, dtype=np.int8))
    best = minimize(
        lambda f: (f @ KERNEL @ f / 2 - given.b @ f, KERNEL @ f - given.b),
        given.typical,
        jac=True,
        bounds=[bounds] * 24,
        constraints={"type": "eq", "fun": lambda f: E.T @ f - given.t},
        options={"ftol": 1e-15, "maxiter": 1000},
    )
    assert_allclose(found.force, best.x, atol=1e-5)
    assert found.bounds.any()


def test_condensation_repairs_an_active_set_that_is_wrong_in_more_places_than_it_is_told():
    given = problem(0.4, 0.0, 0.11)
    with np.errstate(all="ignore"):
        solution = given.solve(np.zeros(24, dtype=np.int8))
        held = np.flatnonzero(solution.bounds)
        wrong = np.where(np.isin(np.arange(24), held[:3]), 0, solution.bounds).astype(np.int8)
        repaired = given._by_condensation(wrong, np.arange(24) == held[0])
    assert_allclose(repaired.force, solution.force, atol=1e-9)


@pytest.mark.parametrize("given", [problem(1.01), problem(0, upper=0.04), problem(0.7, upper=0.1)])
def test_loads_that_no_forces_can_balance(given):
    assert not given.is_feasible()
    assert given.solve(np.zeros(24, dtype=np.int8)) is None


def test_a_reduced_basis_solves_every_case():
    random, terms = np.random.default_rng(0), np.array([np.eye(24), KERNEL])
    coefficients = np.column_stack([np.ones(50), np.geomspace(0.01, 100, 50)])
    b, t = LowRank.of(np.outer(random.normal(size=50), X**2)), random.normal(size=(50, 2))

    def matrix(case):
        return np.tensordot(coefficients[case], terms, 1)

    found = solve_reduced(AffineSystem(coefficients, lambda f: f @ terms, matrix, b, E, t), 1e-9)
    assert len(b.rows) == 1
    assert found.converged.all()
    for case, f in enumerate(found.f.weights @ found.f.rows):
        whole = np.block([[matrix(case), -E], [E.T, np.zeros((2, 2))]])
        expected = np.linalg.solve(whole, np.append(b.weights[case] @ b.rows, t[case]))
        assert_allclose(np.append(f, found.theta[case]), expected, atol=1e-6)

"""B-splines, graded meshes, the Kronecker factorisation and the search among samples."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from soilsweep.numerics.graded_mesh import Refinement, graded_mesh
from soilsweep.numerics.kronecker import KroneckerCholesky
from soilsweep.numerics.sampled_maximum import Grid, Samples
from soilsweep.numerics.splines import Splines, tensor_values

BREAKS = np.array([-1, -0.9, 0, 0.5, 2, 3])


@pytest.mark.parametrize("continuity", [-1, 1])
def test_splines_hold_one_and_x(continuity):
    splines = Splines.on(BREAKS, 3, (np.array([0.5]), continuity))
    x = np.linspace(-1, 3, 17)
    assert len(splines) == 8 + 2 - continuity
    assert_allclose(splines(x).sum(axis=1), 1)
    assert_allclose(splines(x) @ splines.greville, x, atol=1e-14)
    assert_allclose(
        splines.between(x, x + 0.3) @ splines.greville,
        (np.minimum(x + 0.3, 3) ** 2 - x**2) / 2,
        atol=1e-14,
    )
    assert_allclose(
        splines.products(splines) @ splines.greville,
        splines.integrals * splines.centroids,
        atol=1e-14,
    )


def test_a_tensor_product_and_its_derivatives():
    along_x, along_y = Splines.on(BREAKS, 5), Splines.on(BREAKS, 2)
    coefficients = np.outer(along_x.greville, along_y.greville + 2)[..., None]  # x (y + 2)
    x, y = np.array([-1, 0.2, 0.2, 3]), np.array([3, 0.5, -1, 1])
    found = tensor_values((along_x, along_y), coefficients, (x, y), [(0, 0), (1, 0), (1, 1)])
    assert_allclose(found[:, 0], [x * (y + 2), y + 2, np.ones(4)], atol=1e-12)


def test_a_graded_mesh_grows_geometrically_and_keeps_its_lines():
    breaks = graded_mesh(np.array([0.0, 7, 100]), [Refinement(0, 0, 1e-3, 0.5)], 10)
    lengths = np.diff(breaks)
    assert {0, 7, 100} <= set(breaks)
    assert 5e-4 < lengths[0] < 1.4e-3
    assert lengths.max() <= 10
    assert (lengths[10] / lengths[0]) ** 0.1 == pytest.approx(np.exp(0.5), rel=0.03)


def test_the_kronecker_factorisation_against_a_dense_one():
    random, splines = np.random.default_rng(0), Splines.on(np.linspace(0, 1, 12), 3)
    X = splines.products_by_interval(np.array([0.0, 1]), [(0, 0), (1, 1)])[:, 0]
    Y = random.normal(size=(2, 5, 5))
    Y, diagonal = Y @ Y.swapaxes(1, 2), random.random((14, 5))
    dense = np.kron(X[0], Y[0]) + np.kron(X[1], Y[1]) + np.diag(diagonal.ravel())
    factor, right = KroneckerCholesky(X, Y, 3, diagonal), random.normal(size=(14, 5, 2))
    assert_allclose(dense @ factor.solve(right).reshape(70, 2), right.reshape(70, 2), atol=1e-10)
    Bx, By = splines.products(Splines.on(np.linspace(0, 1, 7), 1)), random.normal(size=(5, 3))
    kept = random.random((7, 3)) < 0.8
    B = np.kron(Bx, By)[:, kept.ravel()]
    assert_allclose(
        factor.inverse_between(Bx, By, kept), B.T @ np.linalg.solve(dense, B), atol=1e-12
    )


def test_the_higher_of_two_peaks_is_found_between_the_samples():
    points = np.linspace(0, 4, 41)[:, None] + 1j * np.linspace(0, 2, 21)
    samples = Samples.of([Grid(points, np.zeros(points.shape, dtype=int))])
    on_a_sample, between = 1 + 1j, 3.05 + 0.95j
    distances = np.abs(samples.points - np.array([[on_a_sample], [between]]))
    values = np.max([[5], [5.001]] - distances**2, axis=0)[None]
    with np.errstate(all="ignore"):
        found = samples.interpolated(-values, -1)
    assert found.sampled.place == pytest.approx(on_a_sample)
    assert found.extremum.place == pytest.approx(between)
    assert found.extremum.value == pytest.approx(-5.001)

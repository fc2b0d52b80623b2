"""Piecewise interpolation on the integers, against the functions that were sampled."""

import numpy as np

from soilsweep.numerics.lattice import WIDTH, first_node, interpolate, weights

POSITION = np.array([[-7.75, -0.5, 0], [0.01, 3, 41.3]])
NODES = np.arange(-20, 60)


def interpolated(table):
    return interpolate(table, first_node(POSITION) - NODES[0], POSITION)


def test_a_position_lies_in_the_middle_interval_of_its_stencil():
    into_stencil = POSITION - first_node(POSITION)
    assert ((WIDTH / 2 - 1 <= into_stencil) & (into_stencil < WIDTH / 2)).all()


def test_weights_are_a_partition_of_unity():
    assert weights(POSITION).shape == (WIDTH, *POSITION.shape)
    np.testing.assert_allclose(weights(POSITION).sum(axis=0), 1)


def test_a_polynomial_of_the_highest_degree_is_exact():
    def polynomial(x):
        return (x - 1.5) ** (WIDTH - 1)

    np.testing.assert_allclose(interpolated(polynomial(NODES)), polynomial(POSITION), rtol=1e-7)


def test_accuracy_is_relative_to_the_local_size():
    np.testing.assert_allclose(interpolated(np.exp(-NODES / 2)), np.exp(-POSITION / 2), rtol=1e-7)


def test_nodes_outside_the_stencil_have_no_effect():
    table = np.where(NODES == 20, np.nan, 2.0 * NODES)
    np.testing.assert_allclose(interpolated(table), 2 * POSITION, atol=1e-12)

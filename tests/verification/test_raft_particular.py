"""The raft's closed forms against the fundamental solution, integrated over each load."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from oracles.plane import panels
from soilsweep.geometry import Box
from soilsweep.models.raft import particular

BOX, RADIUS = Box(-0.3, 0.5, -0.2, 0.1), 0.4
X, Y = np.array([0.1, 0.33, -0.9, 3.0]), np.array([-0.05, 0.04, 0.7, -2.0])


def on_rectangle():
    (x, dx), (y, dy) = (panels(np.linspace(*BOX.extent(axis), 30)) for axis in (0, 1))
    return x[:, None], y[None], np.outer(dx, dy)


def on_circle():
    (r, dr), (angle, turn) = (
        panels(np.linspace(0, RADIUS, 20)),
        panels(np.linspace(0, 2 * np.pi, 40)),
    )
    return np.outer(r, np.cos(angle)), np.outer(r, np.sin(angle)), np.outer(r * dr, turn)


SHAPES = {
    "rectangle": (lambda x, y: particular.rectangle(BOX, x, y, particular.ALL, True), on_rectangle),
    "circle": (lambda x, y: particular.circle(RADIUS, x, y, particular.ALL, True), on_circle),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_the_deflection_and_each_derivative(shape):
    closed_form, rule = SHAPES[shape]
    x, y, weights = rule()
    found = np.array(closed_form(X, Y))  # (pressure, derivative, point)
    squares = (X[:, None, None] - x) ** 2 + (Y[:, None, None] - y) ** 2
    kernel = squares * np.log(squares) / (16 * np.pi) * weights
    integrals = np.array([(kernel * q).sum(axis=(1, 2)) for q in (1, x, y)])
    # A particular solution is unique but for a biharmonic part, which here is a constant.
    assert_allclose(np.diff(found[:, 0]), np.diff(integrals), atol=1e-9)

    h = 1e-5
    d_x = (np.array(closed_form(X + h, Y)) - closed_form(X - h, Y)) / (2 * h)
    d_y = (np.array(closed_form(X, Y + h)) - closed_form(X, Y - h)) / (2 * h)
    first = [d_x[:, 0], d_y[:, 0], d_x[:, 1], d_y[:, 2], d_y[:, 1]]
    third = [d_x[:, 3] + d_x[:, 4], d_y[:, 3] + d_y[:, 4]]
    assert_allclose(found[:, 1:], np.stack(first + third, axis=1), atol=1e-8)
    inside = np.array([1, 1, 0, 0])
    assert_allclose(d_x[:, 6] + d_y[:, 7], [inside, inside * X, inside * Y], atol=1e-7)

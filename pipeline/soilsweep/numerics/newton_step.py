"""One trust-region Newton step toward a maximum, from values on a 3 × 3 stencil.

A vector is x + iy. Central differences give the gradient and the Hessian. Along each principal
axis of the Hessian, the quadratic model is then maximised over |move| ≤ radius:

    gain = slope × move + curvature × move² / 2
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from soilsweep.parameters import Array, Mask


class NewtonStep(NamedTuple):
    """A step for each search."""

    move: NDArray[Any]  # in spacings of the stencil
    gain: Array  # that the quadratic model predicts
    gain_across: Array  # the part of it along the axis of the most negative curvature
    interior: Mask  # whether the model's maximum lies within the trust region


def newton_step(f: Array, radius: Array) -> NewtonStep:
    """Return the step from values `f` (search, x, y), for radii in spacings of the stencil."""
    centre = f[:, 1, 1]
    gradient = (f[:, 2, 1] - f[:, 0, 1] + 1j * (f[:, 1, 2] - f[:, 1, 0])) / 2
    f_xx = f[:, 2, 1] + f[:, 0, 1] - 2 * centre
    f_yy = f[:, 1, 2] + f[:, 1, 0] - 2 * centre
    f_xy = (f[:, 2, 2] + f[:, 0, 0] - f[:, 2, 0] - f[:, 0, 2]) / 4

    # Mohr's circle of the Hessian. Arrays are (axis, search), with the greater curvature first.
    deviator = (f_xx - f_yy) / 2 + 1j * f_xy
    axes = np.exp(0.5j * np.angle(deviator)) * np.array([[1], [1j]])
    curvature = (f_xx + f_yy) / 2 + np.abs(deviator) * np.array([[1], [-1]])
    slope = (gradient * axes.conj()).real

    interior = np.abs(slope) < -curvature * radius
    flat = np.abs(slope) + np.abs(curvature) <= 1e-13 * np.abs(centre)
    move = np.where(interior, -slope / curvature, np.copysign(radius, slope))
    move = np.where(flat, 0, move)
    gain = move * (slope + move * curvature / 2)
    return NewtonStep(
        move=(move * axes).sum(axis=0),
        gain=gain.sum(axis=0),
        gain_across=np.where(interior[1], gain[1], 0),
        interior=(interior | flat).all(axis=0),
    )

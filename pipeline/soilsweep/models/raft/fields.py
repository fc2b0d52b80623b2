"""The deflection, moments and shears of solved cases, at any points on the slab."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from soilsweep.models.raft import particular
from soilsweep.models.raft.mesh import Mesh
from soilsweep.models.raft.shear import ShearRecovery
from soilsweep.models.raft.state import State
from soilsweep.numerics.reduced_basis import LowRank
from soilsweep.numerics.rows import Index
from soilsweep.numerics.sampled_maximum import Points
from soilsweep.numerics.splines import tensor_values
from soilsweep.parameters import Array

MOMENTS, SHEARS = ("M_x", "M_y", "M_xy"), ("Q_x", "Q_y")

_CORNER_POWER = 0.75  # Williams's exponent for a right angle between free edges
_ORDERS = ((0, 0), (1, 0), (0, 1), (2, 0), (0, 2), (1, 1))


class Fields(NamedTuple):
    """Each case's field is its weights times a few shapes. `w` and the slopes are times D."""

    weights: Array  # (case, shape)
    shapes: dict[str, Array]  # (shape, point)

    def __call__(self, name: str, cases: slice = slice(None)) -> Array:
        return self.weights[cases] @ self.shapes[name]

    def at(self, points: slice) -> "Fields":
        return Fields(self.weights, {name: each[:, points] for name, each in self.shapes.items()})


def fields_of(states: Sequence[State], points: Points, shears: bool = True) -> list[Fields]:
    """Return the fields of the same cases on several meshes."""
    loading = states[0].interaction.mesh.loading
    corners = [_beside_outer_corners(state.interaction.mesh, points) for state in states]
    stops = np.cumsum([len(points), *(len(near) for near, _, _ in corners)])
    points = np.concatenate([points, *(resolved for _, resolved, _ in corners)])
    # The closed forms are the costly part, and the meshes share them.
    strengths = LowRank.of(np.vstack([state.strengths for state in states]), 1e-10)
    u = loading.deflection(strengths.rows, points.real, points.imag, particular.ALL)
    found = []
    for number, of_loads in enumerate(np.split(strengths.weights, len(states))):
        state, (near, _, ratio) = states[number], corners[number]
        shapes = _shapes(state, u, points, shears)
        for name in MOMENTS:
            shapes[name][:, near] = ratio * shapes[name][:, stops[number] : stops[number + 1]]
        found.append(Fields(np.hstack([state.splines[0], of_loads]), shapes).at(slice(stops[0])))
    return found


def principal_moment(fields: dict[str, Array]) -> Array:
    """Return the size of the largest moment in any direction, from Mohr's circle."""
    M_x, M_y, M_xy = (fields[name] for name in MOMENTS)
    centre = 0.5 * (M_x + M_y)
    radius = sum_of_squares(M_x - centre, M_xy)
    np.sqrt(radius, out=radius)
    radius += np.abs(centre, out=centre)
    return radius


def sum_of_squares(a: Array, b: Array) -> Array:
    """Return a² + b², with one temporary array."""
    total = np.square(a)
    total += np.square(b)
    return total


def _shapes(state: State, u: Array, points: Points, shears: bool) -> dict[str, Array]:
    """Return each field for the shapes of the splines, and then for those of `u`."""
    mesh, (_, coefficients, pressures) = state.interaction.mesh, state.splines
    x, y, nu = points.real, points.imag, mesh.plan.nu
    rigidity = mesh.plan.at(mesh.plan.rigidity, x, y)
    v = tensor_values(mesh.plate, coefficients, (x, y), _ORDERS)
    w, w_x, w_y, w_xx, w_yy, w_xy = np.hstack([v, u[: len(v)]])
    shapes = {
        "w": w,
        "slope_x": w_x,
        "slope_y": w_y,
        "M_x": -rigidity * (w_xx + nu * w_yy),
        "M_y": -rigidity * (w_yy + nu * w_xx),
        "M_xy": -rigidity * (1 - nu) * w_xy,
    }
    for axis, along in enumerate([(x, y), (y, x)] if shears else []):
        recovery = ShearRecovery(mesh, axis)
        Q = -rigidity * recovery.slope_of_laplacian(coefficients.swapaxes(0, axis), along)
        if state.interaction.on_continuum:
            Q += recovery.missed(pressures.swapaxes(0, axis), along)
        shapes[SHEARS[axis]] = np.vstack([Q, -rigidity * u[len(v) + axis]])
    return shapes


def _beside_outer_corners(mesh: Mesh, points: Points) -> tuple[Index, Points, Array]:
    """Return which points are too near a corner, points further out, and the moments' ratio.

    Toward a free corner they vanish as a power of the distance, which no polynomial can follow.
    """
    corners = np.array([complex(c.x, c.y) for c in mesh.plan.corners if not c.reentrant])
    offsets = points[:, None] - corners
    ratios = np.maximum(np.abs(offsets.real), np.abs(offsets.imag)) / mesh.corner_distance
    near, corner = np.nonzero(ratios < 1)
    resolved = corners[corner] + offsets[near, corner] / ratios[near, corner]
    on_slab = mesh.plan.at(mesh.plan.slab, resolved.real, resolved.imag) > 0
    return near[on_slab], resolved[on_slab], ratios[near, corner][on_slab] ** _CORNER_POWER

"""The deflection, moments and shears of solved cases, at any points on the slab."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from soilsweep.models.raft import particular
from soilsweep.models.raft.corners import Corners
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

    def __call__(self, name: str) -> Array:
        return self.weights @ self.shapes[name]

    def at(self, points: slice) -> "Fields":
        return Fields(self.weights, {name: each[:, points] for name, each in self.shapes.items()})


def fields_of(
    states: Sequence[State], corners: Corners, points: Points, shears: bool = True
) -> list[Fields]:
    """Return the fields of the same cases on several meshes, with means in the corners' squares."""
    plan, names = corners.mesh.plan, (*MOMENTS, *SHEARS) if shears else MOMENTS
    squares = {each: corners.square_at(points, for_moments=each) for each in {True, not shears}}
    used = np.setdiff1d(list(squares.values()), -1)
    rules = [corners.rule(corners.squares[number]) for number in used]
    on_slab = [plan.at(plan.slab, nodes.real, nodes.imag) for nodes, _ in rules]
    parts = [points, *(nodes[on] for (nodes, _), on in zip(rules, on_slab, strict=True))]
    stops = np.cumsum([len(part) for part in parts])
    # The closed forms are the costly part, and the meshes share them.
    strengths = LowRank.of(np.vstack([state.strengths for state in states]), 1e-10)
    found = _point_values(states, strengths, np.concatenate(parts), shears)
    for k, number in enumerate(used):
        weights = rules[k][1][on_slab[k]]
        within = np.flatnonzero(np.any([each == number for each in squares.values()], axis=0))
        blunted = _blunted(corners, number, rules[k], strengths.rows, points[within])
        for fields, name in itertools.product(found, names):
            shapes, own = fields.shapes[name], squares[name in MOMENTS][within] == number
            mean = shapes[:, stops[k] : stops[k + 1]] @ weights / weights.sum()
            shapes[:, within[own]] = mean[:, None]
            shapes[-len(strengths.rows) :, within[own]] += blunted[name][:, own]
    return [fields.at(slice(len(points))) for fields in found]


def moments_of(state: State, points: Points) -> Fields:
    """Return the thin plate's own moments, also within the corners' squares."""
    strengths, loading = LowRank.of(state.strengths, 1e-10), state.interaction.mesh.loading
    u = loading.deflection(strengths.rows, points.real, points.imag, particular.ALL)
    weights = np.hstack([state.splines[0], strengths.weights])
    return Fields(weights, _shapes(state, u, points, shears=False))


def _blunted(
    corners: Corners, square: int, rule: tuple[Points, Array], strengths: Array, points: Points
) -> dict[str, Array]:
    """Return the nearby loads' own moments and shears at some points, less their means."""
    loading, (nodes, weights) = corners.mesh.loading.on_uniform_slab, rule
    near = np.zeros(strengths.shape[1], dtype=bool)
    near[:-2].reshape(-1, 3)[corners.patches_near(corners.squares[square])] = True
    every = np.concatenate([points, nodes])
    u = loading.deflection(strengths * near, every.real, every.imag, particular.ALL)
    u = u[..., : len(points)] - u[..., len(points) :] @ weights[:, None]
    return _moments(u, 1, loading.plan.nu) | dict(zip(SHEARS, -u[6:], strict=True))


def _moments(derivatives: Array, rigidity: Array | float, nu: float) -> dict[str, Array]:
    w_xx, w_yy, w_xy = derivatives[3:6]
    return {
        "M_x": -rigidity * (w_xx + nu * w_yy),
        "M_y": -rigidity * (w_yy + nu * w_xx),
        "M_xy": -rigidity * (1 - nu) * w_xy,
    }


def _point_values(
    states: Sequence[State], strengths: LowRank, points: Points, shears: bool
) -> list[Fields]:
    loading = states[0].interaction.mesh.loading
    corners = [_beside_outer_corners(state.interaction.mesh, points) for state in states]
    stops = np.cumsum([len(points), *(len(near) for near, _, _ in corners)])
    points = np.concatenate([points, *(resolved for _, resolved, _ in corners)])
    u = loading.deflection(strengths.rows, points.real, points.imag, particular.ALL)
    found = []
    for number, of_loads in enumerate(np.split(strengths.weights, len(states))):
        state, (near, _, ratio) = states[number], corners[number]
        shapes = _shapes(state, u, points, shears)
        for name in MOMENTS:
            shapes[name][:, near] = ratio * shapes[name][:, stops[number] : stops[number + 1]]
        found.append(Fields(np.hstack([state.splines[0], of_loads]), shapes).at(slice(stops[0])))
    return found


def _shapes(state: State, u: Array, points: Points, shears: bool) -> dict[str, Array]:
    """Return each field for the shapes of the splines, and then for those of `u`."""
    mesh, (_, coefficients, pressures) = state.interaction.mesh, state.splines
    x, y, nu = points.real, points.imag, mesh.plan.nu
    rigidity = mesh.plan.at(mesh.plan.rigidity, x, y)
    v = tensor_values(mesh.plate, coefficients, (x, y), _ORDERS)
    w = np.hstack([v, u[: len(v)]])
    shapes = {"w": w[0], "slope_x": w[1], "slope_y": w[2]} | _moments(w, rigidity, nu)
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
    corners = np.array([c.place for c in mesh.plan.corners if not c.reentrant])
    offsets = points[:, None] - corners
    ratios = np.maximum(np.abs(offsets.real), np.abs(offsets.imag)) / mesh.corner_distance
    near, corner = np.nonzero(ratios < 1)
    resolved = corners[corner] + offsets[near, corner] / ratios[near, corner]
    on_slab = mesh.plan.at(mesh.plan.slab, resolved.real, resolved.imag) > 0
    return near[on_slab], resolved[on_slab], ratios[near, corner][on_slab] ** _CORNER_POWER

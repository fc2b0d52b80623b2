"""A finite beam with supports on continuous ground that moves, by the force method of `beam_cells`.

Each cell has a uniform pressure. A support is one more force, and a clamp a couple too.
"""

import numpy as np
from scipy.linalg import block_diag

from oracles import beam_cells
from oracles.beam_energy import greenfield


def _cut_at_steps(model, loads):
    """Return the model with a hairline void wherever the cells must be small."""
    places = []
    for load in loads:
        if load["type"] in ("step", "mound"):
            places.append(load.get("x", 0))
        if 0 < len(load.get("readings", [])) < 10:
            places += [load.get("x", 0) + row["x"] for row in load["readings"]]
    return model | {"voids": [*model.get("voids", []), *({"x": x, "a": 1e-11} for x in places)]}


def _bending(x, y, EI, by_x=0, by_y=0):
    """Return the rise at x under a force at y on its left, or its derivatives by x and by y."""
    power = 3 - by_x - by_y
    lever = np.maximum(np.subtract.outer(x, y), 0)
    return (-1) ** by_y * lever**power / [1, 1, 2, 6][power] / EI


def solve(model, ground, loads, x, count=150, extra=None):
    """Return w, M and Q at x, the reactions, and `mean_p(window)`, in the cube's units.

    The error falls with the square of the cells' size, so two solves extrapolate it away.
    """
    coarse, fine = (_on_cells(model, ground, loads, x, count, parts, extra) for parts in (1, 2))
    return fine | {name: (4 * fine[name] - coarse[name]) / 3 for name in ("w", "M", "reaction")}


def _on_cells(model, ground, loads, x, count, parts, extra):
    cut, supports = _cut_at_steps(model, loads), model.get("supports", [])
    start, end = beam_cells.cells(cut, count, parts)
    middle, soil = beam_cells.half_space(cut, ground, count, parts)
    if extra:
        soil += beam_cells.across_width(extra, middle, model["width"])
    nodes, weights = np.polynomial.legendre.leggauss(12)
    s = greenfield(loads, middle[:, None] + np.outer(end - start, nodes) / 2) @ weights / 2

    EI, half = model["EI"], np.array(model["length"] / 2)
    y = np.append(middle, [each["x"] for each in supports])
    clamps = np.array([each["x"] for each in supports if each.get("clamped")], dtype=float)
    springs = np.diag([1e-3 / each.get("k", np.inf) for each in supports])
    flexibility = block_diag(soil, springs) if supports else soil

    def applied(at, n):
        return beam_cells.load_integral(model, loads, at, n)

    # The gaps, the clamps' slopes and statics; by the forces, the couples, and w and w′ at x = 0.
    rigid = np.stack([np.ones_like(y), y], axis=1)
    turning = np.stack([0 * clamps, 1 + 0 * clamps], axis=1)
    matrix = np.block(
        [
            [flexibility + _bending(y, y, EI), _bending(y, clamps, EI, by_y=1), -rigid],
            [_bending(clamps, y, EI, by_x=1), _bending(clamps, clamps, EI, 1, 1), -turning],
            [rigid.T, turning.T, np.zeros((2, 2))],
        ]
    )
    gaps = applied(y, 3) / EI - np.pad(s, (0, len(supports)))
    statics = [applied(half, 0), applied(half, 0) * half - applied(half, 1)]
    right = np.concatenate([gaps, applied(clamps, 2) / EI, statics])
    if model.get("tension", True):
        z = np.linalg.solve(matrix, right)
    else:
        z = beam_cells.pressing(matrix, right, len(middle))

    forces, couples, x = z[: len(y)], z[len(y) : -2], np.asarray(x, dtype=float)
    rise = _bending(x, y, EI) @ forces + _bending(x, clamps, EI, by_y=1) @ couples
    carried = np.cumsum(forces[: len(middle)])
    edges = np.stack([start, end], axis=1).ravel()
    cumulative = np.stack([carried - forces[: len(middle)], carried], axis=1).ravel()

    def mean_p(window):
        left = np.clip(np.r_[edges, edges - window], -half, half - window)
        force = np.interp(left + window, edges, cumulative) - np.interp(left, edges, cumulative)
        return force / window / model["width"]

    held = (x[:, None] >= y[len(middle) :]) @ forces[len(middle) :]
    M = _bending(x, y, 1, 2) @ forces - (x[:, None] >= clamps) @ couples - applied(x, 1)
    # Within a cell, its force is spread out.
    depth = np.maximum(np.minimum(x[:, None] - start, end - x[:, None]), 0)
    M += depth**2 / (2 * (end - start)) @ forces[: len(middle)]
    return {
        "w": 1000 * (z[-2] + z[-1] * x + applied(x, 3) / EI - rise),
        "M": M,
        "Q": np.interp(x, edges, cumulative) + held - applied(x, 0),
        "reaction": forces[len(middle) :],
        "mean_p": mean_p,
        "contact_length": (end - start) @ (forces[: len(middle)] > 1e-6 * (end - start)),
    }

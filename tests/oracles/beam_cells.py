"""A finite beam by the force method: many small reactions, and nothing clever.

The reactions minimise the complementary energy of the ground and of the beam, subject to statics
and, where the ground cannot pull, to their signs.
"""

from math import factorial

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg import block_diag

from oracles.beam_exact import lines_of, voids_of


def stretches(model):
    """Return the lengths of ground between the voids."""
    found, start = [], -np.inf
    for a, b in sorted(voids_of(model)):
        if a > start:
            found.append((start, a))
        start = max(start, b)
    return [*found, (start, np.inf)]


def _grids(model, count, parts=1):
    half = model["length"] / 2
    for start, end in stretches(model):
        a, b = max(start, -half), min(end, half)
        if b > a:
            u = np.linspace(0, 1, 1 + parts * (29 + int(count * (b - a) / (2 * half))))
            yield (start, end), a + (b - a) * (1 - np.cos(np.pi * u)) / 2


def shear_layer(model, ground, count):
    """Return places, and the settlement there of a cut string on springs under a force at each."""
    k, G = (1000 * model["width"] * ground.get(key, 0) for key in ("k_s", "G_p"))
    half, places, blocks = model["length"] / 2, [], []
    for (start, end), x in _grids(model, count):
        if not ground.get("beyond_ends"):
            start, end = max(start, -half), min(end, half)
        places.append(x)
        if G == 0:
            blocks.append(np.diag(2 / k / (np.diff(x, prepend=x[0]) + np.diff(x, append=x[-1]))))
            continue
        low, high, rate = np.minimum.outer(x, x), np.maximum.outer(x, x), np.sqrt(k / G)
        images = (1 + np.exp(-2 * rate * (low - start))) * (1 + np.exp(-2 * rate * (end - high)))
        scale = -2 * np.sqrt(k * G) * np.expm1(-2 * rate * (end - start))
        blocks.append(np.exp(-rate * (high - low)) * images / scale)
    return np.concatenate(places), block_diag(*blocks)


def cells(model, count, parts=1):
    """Return the starts and the ends of about `count` cells, each divided into `parts`."""
    grids = [x for _, x in _grids(model, count, parts)]
    return (np.concatenate([x[part] for x in grids]) for part in (np.s_[:-1], np.s_[1:]))


def half_space(model, ground, count, parts=1):
    """Return the middles of cells, and their mean settlements under a force spread over each."""
    b, (start, end) = np.longdouble(model["width"]), cells(model, count, parts)

    def rectangle(first, second):
        """Boussinesq's 1/r, integrated twice over a rectangle from one edge to the other."""
        a = np.abs(np.subtract.outer(first.astype(np.longdouble), second)) + 1e-30
        logs = a * a * b * np.arcsinh(b / a) + a * b * b * np.arcsinh(a / b)
        return logs + (a**3 + b**3 - np.hypot(a, b) ** 3) / 3

    work = (
        rectangle(end, start)
        + rectangle(start, end)
        - rectangle(start, start)
        - rectangle(end, end)
    )
    areas = np.outer(end - start, end - start) * b**2
    factor = (1 - ground["nu"] ** 2) / (np.pi * 1000 * ground["E_z"])
    return (start + end) / 2, (factor * work / areas).astype(float)


def load_integral(model, loads, x, n):
    """Return the load integrated n + 1 times from the left, to just right of x."""

    def step(at, power):
        return np.where(x >= at, (x - at) ** power / factorial(power), 0)

    total = sum(e["P"] * step(e.get("x", 0), n) for e in loads if e["type"] == "point")
    total -= sum(e["M"] * step(e.get("x", 0), n - 1) for e in loads if e["type"] == "moment" and n)
    for start, end, q, rate in lines_of(model, loads):
        total += q * step(start, n + 1) - (q + rate * (end - start)) * step(end, n + 1)
        total += rate * (step(start, n + 2) - step(end, n + 2))
    return total


def across_width(kernel, y, b):
    """Return the mean of a smooth `kernel(r)` between the lines across the beam at each pair."""
    s, weights = np.polynomial.legendre.leggauss(24)
    distance = np.linspace(0, np.ptp(y), 400)
    mean = kernel(np.hypot(distance[:, None], b * (1 + s) / 2)) @ (weights * (1 - s) / 2)
    return CubicSpline(distance, mean)(np.abs(np.subtract.outer(y, y)))


def solve(model, ground, loads, x, count=400, extra=None):
    """Return w in mm and M at x. `extra(r)` adds to a half-space's settlement under a force."""
    kind = half_space if ground["type"] == "halfspace" else shear_layer
    y, flexibility = kind(model, ground, count)
    EI, half = model["EI"], np.array(model["length"] / 2)
    if extra:
        flexibility += across_width(extra, y, model["width"])

    def bending(at):
        return np.maximum(np.subtract.outer(at, y), 0) ** 3 / (6 * EI)

    # The gap under w = w0 + θ x + (∫∫∫∫ loads − reactions) / EI, and then statics.
    rigid = np.stack([np.ones_like(y), y], axis=1)
    matrix = np.block([[flexibility + bending(y), -rigid], [rigid.T, np.zeros((2, 2))]])
    force, moment = (load_integral(model, loads, half, n) for n in (0, 1))
    right = np.append(load_integral(model, loads, y, 3) / EI, [force, force * half - moment])
    bonded = model.get("tension", True)
    z = np.linalg.solve(matrix, right) if bonded else pressing(matrix, right, len(y))
    forces, x = z[:-2], np.asarray(x, dtype=float)
    w = z[-2] + z[-1] * x + load_integral(model, loads, x, 3) / EI - bending(x) @ forces
    M = np.maximum(np.subtract.outer(x, y), 0) @ forces - load_integral(model, loads, x, 1)
    return {"w": 1000 * w, "M": M}


def pressing(matrix, right, count):
    """Follow the central path, on which every force times its gap is the same small number.

    Only the first `count` unknowns are forces that must press.
    """
    free, load = (0, len(right) - count), abs(right[-2])
    force = np.full(count, load / count)
    z, gap = np.pad(force, free), np.full(count, np.abs(right[:count]).max() + matrix[0, 0] * load)
    enough = 1e-17 * force @ gap
    while force @ gap > enough:
        target = 0.15 * (force @ gap) / count / force
        newton = matrix + np.diag(np.pad(gap / force, free))
        dz = np.linalg.solve(newton, right - matrix @ z + np.pad(target, free))
        d_gap = target - gap - gap / force * dz[:count]
        step = 0.98 / max(0.98, (-dz[:count] / force).max(), (-d_gap / gap).max())
        z, gap = z + step * dz, gap + step * d_gap
        force = z[:count]
    return z

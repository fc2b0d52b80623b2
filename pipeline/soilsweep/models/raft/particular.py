"""Particular solutions of ∇⁴u = q, for a pressure on a rectangle or a circle.

Each is the integral of the fundamental solution r² ln r / 8π over the load. It holds all that is
not smooth about the deflection there, so the mesh need not resolve a load.

Results are (derivative, point), in the order of `DERIVATIVES`. `count` is 1 for u alone.
"""

import numpy as np

from soilsweep.geometry import Box
from soilsweep.parameters import Array

DERIVATIVES = ("u", "u_x", "u_y", "u_xx", "u_yy", "u_xy", "∇²u_x", "∇²u_y")
ALL = len(DERIVATIVES)

_MIRRORED = [0, 2, 1, 4, 3, 5, 7, 6]  # the same derivatives, with x and y exchanged
_CORNER_SIGNS = np.array([1.0, -1, -1, 1]) / (48 * np.pi)


def rectangle(box: Box, x: Array, y: Array, count: int, linear: bool) -> list[Array]:
    """Return u for the pressure 1 on a rectangle and, if `linear`, for the pressures x and y."""
    corner_x = np.array([box.left, box.right, box.left, box.right])
    corner_y = np.array([box.front, box.front, box.back, box.back])
    X, Y = x - corner_x[:, None], y - corner_y[:, None]  # (corner, point)
    X[X == 0] = 1e-100
    L = np.log(X * X + Y * Y)
    A = np.arctan(Y / X)
    B = np.copysign(np.pi / 2, A) - A  # atan(X / Y)
    step = _step(X, Y, L, A, B, count)
    uniform = _over_corners(_CORNER_SIGNS, step)
    if not linear:
        return [uniform]
    mirrored = _MIRRORED[:count]
    ramp_x = _over_corners(_CORNER_SIGNS, _ramp(X, Y, L, A, B, step))
    ramp_y = _over_corners(_CORNER_SIGNS, _ramp(Y, X, L, B, A, [step[i] for i in mirrored]))
    return [
        uniform,
        ramp_x + _over_corners(_CORNER_SIGNS * corner_x, step),
        ramp_y[mirrored] + _over_corners(_CORNER_SIGNS * corner_y, step),
    ]


def _over_corners(factors: Array, terms: list[Array]) -> Array:
    return np.array([factors @ term for term in terms])


def _step(x: Array, y: Array, L: Array, A: Array, B: Array, count: int) -> list[Array]:
    """Return 48π ∬ of the fundamental solution, from a corner of the load."""
    xx, yy, xy = x * x, y * y, x * y
    xxA, yyB = xx * A, yy * B
    u = xx * xxA + yy * yyB + xy * (xx + yy) * (L - 5 / 3)
    if count == 1:
        return [u]
    shared = 6 * xy * (L - 1)
    return [
        u,
        4 * x * xxA + y * (L * (3 * xx + yy) - 4 * xx - 2 / 3 * yy),
        4 * y * yyB + x * (L * (3 * yy + xx) - 4 * yy - 2 / 3 * xx),
        12 * xxA + shared,
        12 * yyB + shared,
        3 * L * (xx + yy),
        24 * x * A + 12 * y * L,
        24 * y * B + 12 * x * L,
    ]


def _ramp(x: Array, y: Array, L: Array, A: Array, B: Array, step: list[Array]) -> list[Array]:
    """Return the integral of `step` along x, without terms in y alone, which cancel."""
    xx, yy, xB = x * x, y * y, x * B
    logarithmic = L * (5 * xx * xx + 10 * xx * yy - 3 * yy * yy) / 20
    u = x * xx * xx * A / 5 + yy * yy * xB + y * (logarithmic - xx * (59 * xx + 142 * yy) / 120)
    if len(step) == 1:
        return [u]
    logarithmic = L * (xx * xx + 6 * xx * yy - 3 * yy * yy) / 4
    return [
        u,
        step[0],
        4 * y * yy * xB + logarithmic - xx * (7 * xx + 78 * yy) / 24,
        step[1],
        12 * yy * xB + 3 * y * L * (xx - yy) - 6 * y * xx,
        step[2],
        step[3] + step[4],
        24 * y * xB + 6 * L * (xx - yy) - 6 * xx,
    ]


def circle(radius: float, x: Array, y: Array, count: int, linear: bool) -> list[Array]:
    """Return u for the pressure 1 on a circle about the origin and, if `linear`, for x and y."""
    aa, s = radius**2, x * x + y * y
    inside, outer = s < aa, np.maximum(s, aa)
    L, ratio = np.log(outer), aa / outer
    # u = f(s), with s = r². These are f and its first three derivatives, over a² / 16.
    f = [
        np.where(inside, s * s / (4 * aa) + s - 1.25 * aa, 0) + (s + aa / 2) * L,
        L + 1 + np.where(inside, s / aa, ratio) / 2,
        (1 - ratio / 2) / outer,
        (ratio - 1) / outer**2,
    ]
    uniform = aa / 16 * _radial(f, x, y)[:count]
    if not linear:
        return [uniform]
    # u = x g(s), and these are over a⁴ / 64.
    g = [
        np.where(inside, (s / aa - 3) ** 2 / 3 - 4, -2 - 2 / 3 * ratio) - 2 * L,
        (2 / 3 * np.where(inside, s / aa, ratio) - 2) / outer,
        (2 - 4 / 3 * ratio) / outer**2,
        4 * (ratio - 1) / outer**3,
    ]
    radial = aa**2 / 64 * _radial(g, x, y)
    along_y = _times_x(radial[_MIRRORED], y)[_MIRRORED]
    return [uniform, _times_x(radial, x)[:count], along_y[:count]]


def _radial(f: list[Array], x: Array, y: Array) -> Array:
    """Return the derivatives of f(x² + y²)."""
    shear = 8 * (2 * f[2] + (x * x + y * y) * f[3])
    return np.array(
        [
            f[0],
            2 * x * f[1],
            2 * y * f[1],
            2 * f[1] + 4 * x * x * f[2],
            2 * f[1] + 4 * y * y * f[2],
            4 * x * y * f[2],
            x * shear,
            y * shear,
        ]
    )


def _times_x(derivatives: Array, x: Array) -> Array:
    """Return the derivatives of x u, by the product rule."""
    u, u_x, u_y, u_xx, u_yy, u_xy, *_ = derivatives
    zero = np.zeros_like(u)
    lower = np.array([zero, u, zero, 2 * u_x, zero, u_y, 3 * u_xx + u_yy, 2 * u_xy])
    return np.asarray(x * derivatives + lower)

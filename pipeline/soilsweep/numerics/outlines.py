"""Gauss–Legendre quadrature along the outline of a circle or a rectangle, graded toward a station.

By the divergence theorem, the effect of a uniform load is an integral along its outline of a
function of the distance ρ from the station:

    ∬ f(ρ) dA = ∮ F(ρ) e·n ds,   where (ρ F)′ = ρ f

Here e is the direction from the station to a point of the outline, and n the outward normal. Such
functions are smooth in ln ρ, so a sinh transformation spaces the panels evenly in it.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from soilsweep.parameters import Array

_POINTS = 10  # in each panel
_CLOSEST = 1e-9  # the grading stops at this fraction of the outline's size
_ON_EDGE = 1e-12  # within this fraction of the size, a station is on the edge but for rounding
_SIDE_NORMALS = ((1, 0), (-1, 0), (0, 1), (0, -1))


class Outline(NamedTuple):
    """Quadrature points, for all stations in one list. Each weight includes ds / area."""

    station: NDArray[np.intp]
    rho: Array
    flux: Array  # e·n
    normal_x: Array
    normal_y: Array
    deviator: Array  # (e_x n_x − e_y n_y) / 2
    twist: Array  # (e_x n_y + e_y n_x) / 2


def signed_distance(edge: Array, position: Array) -> Array:
    """Return edge − position, which is positive inside, and zero where only rounding is left."""
    inside = edge - position
    return np.where(np.abs(inside) <= _ON_EDGE * np.abs(edge), 0.0, inside)


def polar(x: Array, y: Array) -> tuple[Array, Array, Array]:
    """Return the length of (x, y), and its cosine and sine. At the origin it points along x."""
    r = np.hypot(x, y)
    nonzero_r = np.where(r > 0, r, 1.0)
    return r, np.where(r > 0, x / nonzero_r, 1.0), y / nonzero_r


def circle(x: Array, y: Array, radius: Array, panel: float) -> Outline:
    """Return the rule for stations at (x, y) from the centre. All arrays are (station,).

    `panel` is about the most that one panel spans in ln ρ.
    """
    r, cosine, sine = polar(x, y)
    inside = signed_distance(radius, r)
    # Within this angle of the nearest point, ρ hardly changes.
    angle_scale = np.abs(inside) / np.sqrt(np.maximum(r, 1e-300) * radius)
    angle_scale = np.clip(angle_scale, _CLOSEST, 1)

    # By symmetry half of the circle will do, in axes that put the station on +x.
    station, angle, weight = _sinh_rule(
        np.zeros_like(r), np.full_like(r, np.pi), angle_scale, panel
    )
    R = radius[station]
    versine = 2 * np.sin(angle / 2) ** 2  # 1 − cos, without cancellation
    n_x, n_y = 1 - versine, np.sin(angle)
    rho, e_x, e_y = polar(inside[station] - R * versine, R * n_y)
    ds = 2 * weight / (np.pi * R)
    flux = (inside[station] + r[station] * versine) / rho * ds
    normal = n_x * ds
    deviator = (e_x * n_x - e_y * n_y) / 2 * ds

    # Rotate back: a vector by the station's angle, and a deviator by twice that.
    cosine, sine = cosine[station], sine[station]
    return Outline(
        station,
        rho,
        flux,
        normal_x=normal * cosine,
        normal_y=normal * sine,
        deviator=deviator * (cosine**2 - sine**2),
        twist=deviator * 2 * sine * cosine,
    )


def rectangle(x: Array, y: Array, size_x: Array, size_y: Array, panel: float) -> Outline:
    """Return the rule for stations at (x, y) from the centre, with arguments as for `circle`."""
    sides = [_side(normal, x, y, size_x, size_y, panel) for normal in _SIDE_NORMALS]
    return Outline(*map(np.concatenate, zip(*sides, strict=True)))


@cache
def gauss_legendre(count: int) -> tuple[Array, Array]:
    """Return the Gauss–Legendre points and weights on [0, 1]."""
    points, weights = np.polynomial.legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


def _side(
    normal: tuple[int, int], x: Array, y: Array, size_x: Array, size_y: Array, panel: float
) -> Outline:
    """Return the rule for one side of a rectangle. Along it, s is zero opposite the station."""
    n_x, n_y = normal
    if n_x:
        width, length, along = size_x, size_y, y
    else:
        width, length, along = size_y, size_x, x
    inside = signed_distance(width / 2, n_x * x + n_y * y)
    low = -signed_distance(length / 2, -along)
    high = signed_distance(length / 2, along)
    past_end = np.maximum(np.maximum(low, -high), 0)
    nearest = np.hypot(inside, past_end)
    scale = np.maximum(nearest, _CLOSEST * np.minimum(size_x, size_y))

    station, s, weight = _sinh_rule(low, high, scale, panel)
    d = inside[station]
    rho, e_x, e_y = polar(n_x * d, s) if n_x else polar(s, n_y * d)
    ds = weight / (size_x * size_y)[station]
    return Outline(
        station,
        rho,
        flux=d / rho * ds,
        normal_x=n_x * ds,
        normal_y=n_y * ds,
        deviator=(e_x * n_x - e_y * n_y) / 2 * ds,
        twist=(e_x * n_y + e_y * n_x) / 2 * ds,
    )


def _sinh_rule(
    low: Array, high: Array, scale: Array, panel: float
) -> tuple[NDArray[np.intp], Array, Array]:
    """Return the station, s and ds of each point of a rule for low < s < high.

    It substitutes s = scale × sinh τ, and takes equal panels in τ.
    """
    start, stop = np.arcsinh(low / scale), np.arcsinh(high / scale)
    counts = np.maximum(np.ceil((stop - start) / panel), 1).astype(np.intp)  # (station,)
    first_panel = np.cumsum(counts) - counts
    station = np.repeat(np.arange(len(counts)), counts)  # (panel,)
    number = np.arange(len(station)) - first_panel[station]  # among that station's panels
    length = ((stop - start) / counts)[station, None]
    points, weights = gauss_legendre(_POINTS)
    tau = start[station, None] + length * (number[:, None] + points)  # (panel, point)
    s = scale[station, None] * np.sinh(tau)
    ds = scale[station, None] * np.cosh(tau) * length * weights
    return np.repeat(station, _POINTS), s.ravel(), ds.ravel()

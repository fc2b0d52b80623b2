"""The points at which the outlines of loads intersect."""

import numpy as np

from soilsweep.models.spectral.footprints import Footprints
from soilsweep.models.spectral.stations import Points
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array, Mask

_SIDES = np.array([[1], [-1]])


def overlapping(footprints: Footprints) -> Mask:
    """Return, for each two of a list of areas, whether their bounding boxes meet."""
    apart = footprints.centre[:, None] - footprints.centre
    half_width = footprints.half_x + footprints.radius
    half_height = footprints.half_y + footprints.radius
    meet = np.abs(apart.real) <= half_width[:, None] + half_width
    meet &= np.abs(apart.imag) <= half_height[:, None] + half_height
    areas = footprints.area > 0
    return np.asarray(meet & areas & areas[:, None] & ~np.eye(len(areas), dtype=bool))


def crossings(footprints: Footprints) -> tuple[Index, Array]:
    """Return the load and the arc length of each point at which another outline meets its own."""
    first, second = np.nonzero(overlapping(footprints))
    one, other = footprints[first], footprints[second]
    # Each is (candidate, pair), with NaN where there is no intersection.
    on_horizontal = _on_horizontal_sides(one, other)
    on_vertical = _swap_xy(_on_horizontal_sides(_reflected(one), _reflected(other)))
    points = np.concatenate([on_horizontal, on_vertical, _of_circles(one, other)])
    exists = ~np.isnan(points)
    _, pair = np.nonzero(exists)
    load = np.concatenate([first[pair], second[pair]])
    return load, footprints[load].arc_to(np.tile(points[exists], 2))


def _on_horizontal_sides(rectangle: Footprints, other: Footprints) -> Points:
    """Return where the other outline meets a rectangle's top and bottom."""
    y = rectangle.centre.imag + _SIDES * rectangle.half_y  # (side, pair)
    height = np.abs(y - other.centre.imag)
    half_chord = np.where(
        other.is_rectangle,
        np.where(height <= other.half_y, other.half_x, np.nan),
        np.sqrt(other.radius**2 - height**2),
    )
    x = other.centre.real + _SIDES[:, None] * half_chord  # (end of the chord, side, pair)
    on_side = rectangle.is_rectangle & (np.abs(x - rectangle.centre.real) <= rectangle.half_x)
    return np.where(on_side, x + 1j * y, np.nan).reshape(4, y.shape[1])


def _of_circles(one: Footprints, other: Footprints) -> Points:
    """Return both ends of two circles' common chord."""
    apart = other.centre - one.centre
    distance = np.abs(apart)
    along = (distance**2 + one.radius**2 - other.radius**2) / (2 * distance)
    across = _SIDES * np.sqrt(one.radius**2 - along**2)
    points = one.centre + (along + 1j * across) * apart / distance
    return np.where((one.radius > 0) & (other.radius > 0), points, np.nan)


def _reflected(footprints: Footprints) -> Footprints:
    """Reflect in the line y = x."""
    return Footprints(
        centre=_swap_xy(footprints.centre),
        half_x=footprints.half_y,
        half_y=footprints.half_x,
        radius=footprints.radius,
    )


def _swap_xy(points: Points) -> Points:
    return np.asarray(points.imag + 1j * points.real)

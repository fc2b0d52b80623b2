"""Where a slab has left the ground, from its contact pressure and its area in contact."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from soilsweep.parameters import Array, Mask
from soilsweep.report.slab.layout import Layout

CONTACT_AREA = "contact_area"


class LiftOff(NamedTuple):
    area: float
    where: Mask  # (x, y)


def lift_off(layout: Layout, x: Array, y: Array, pressure: Array, contact_area: float) -> LiftOff:
    """Return the area that has lifted, and the stations over ground that have p = 0."""
    area = layout.ground_area - contact_area
    if not area > 1e-6 * layout.ground_area:
        return LiftOff(0.0, np.zeros(pressure.shape, dtype=bool))
    return LiftOff(area, (pressure == 0) & ~layout.over_void(x, y))


def contact_area_of(data: xr.Dataset) -> Array:
    """Return the area in contact of each case, or NaN if the model declares none."""
    return (
        data[CONTACT_AREA].values if CONTACT_AREA in data else np.full(data["status"].shape, np.nan)
    )


def station_areas(x: Array, y: Array) -> Array:
    """Return the area that each station of a grid stands for, by the trapezium rule."""
    steps = (np.pad(np.diff(along), 1) for along in (x, y))
    along_x, along_y = ((step[:-1] + step[1:]) / 2 for step in steps)
    return np.outer(along_x, along_y)

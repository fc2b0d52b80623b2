"""Where a slab has left the ground, from its contact pressure and its area in contact."""

import math
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.ndimage import gaussian_filter

from soilsweep.parameters import Array, Mask
from soilsweep.report.slab.layout import Layout

CONTACT_AREA = "contact_area"

_COVERED = 0.93  # of the ground's area, by the stations
_UNLOADED = 0.8  # of the lifted area, where p = 0 is taken to be all of it
_BLUR = 0.033  # over the stations along a side
_LEAST_STATIONS = 100  # from which a border can be estimated


class LiftOff(NamedTuple):
    area: float
    where: Mask  # (x, y)
    estimated: bool = False


def lift_off(layout: Layout, x: Array, y: Array, pressure: Array, contact_area: float) -> LiftOff:
    """Return the stations with p = 0.

    A pressure that is a moving mean is 0 over only a part of the lifted area. Then return those
    where it is least, over an area of the right size.
    """
    area = layout.ground_area - contact_area
    if not area > 1e-6 * layout.ground_area:
        return LiftOff(0.0, np.zeros(pressure.shape, dtype=bool))
    on_ground = ~np.isnan(pressure) & ~layout.over_void(x, y)
    unloaded = on_ground & (pressure == 0)
    areas = station_areas(x, y) * on_ground
    covers_slab = areas.sum() >= _COVERED * layout.ground_area and areas.size >= _LEAST_STATIONS
    if not covers_slab or areas[unloaded].sum() >= _UNLOADED * area:
        return LiftOff(area, unloaded)
    known = on_ground & np.isfinite(pressure)
    blur = _BLUR * math.sqrt(pressure.size)
    total = gaussian_filter(np.where(known, pressure, 0), blur)
    weight = gaussian_filter(known.astype(float), blur)
    smooth = np.divide(total, weight, out=np.full_like(total, np.inf), where=known)
    order = np.argsort(smooth, axis=None)
    count = int(np.searchsorted(areas.flat[order].cumsum(), area))
    return LiftOff(area, known & (smooth <= smooth.flat[order[max(count - 1, 0)]]), estimated=True)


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

"""The levels and colours of a field's contours."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.colors import Colormap, ListedColormap, Normalize
from matplotlib.ticker import MaxNLocator

from soilsweep.parameters import Array, Mask, Output
from soilsweep.report.slab.fields import SlabFields
from soilsweep.report.slab.layout import widened
from soilsweep.report.slab.lift_off import station_areas
from soilsweep.report.slab.outputs import is_signed

Extend = Literal["neither", "min", "max", "both"]

_LEVELS = 14
_TAIL = 0.003  # of the area, at each end of the values
_RIM = 0.12  # the band along the edges in which pressure may be singular, over the width
_OUTLYING = 0.6  # how far beyond the bulk of the values an end is cut off, over the bulk's range
_EXTENDS: tuple[Extend, ...] = ("neither", "min", "max", "both")


class Scale(NamedTuple):
    levels: Array
    shades: Colormap
    norm: Normalize
    extend: Extend


def scale_of(cases: Sequence[SlabFields], output: Output) -> Scale:
    """Return one scale for a field of these cases. Values far beyond the rest share its ends."""
    ends = np.array([_ends(fields, output) for fields in cases])
    low, high = ends[:, 0].min(), ends[:, 1].max()
    if high - low <= 1e-4 * max(-low, high):  # level, but for the solver's error
        middle, half = (low + high) / 2, 0.05 * max(-low, high) or 1.0
        levels = np.array([middle - half, middle + half])
    else:
        levels = np.asarray(MaxNLocator(_LEVELS, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
    below = any((fields.data[output.name] < levels[0]).any() for fields in cases)
    above = any((fields.data[output.name] > levels[-1]).any() for fields in cases)
    extend = _EXTENDS[below + 2 * above]
    if is_signed(output):
        size = np.abs(levels).max()
        return Scale(levels, _shades("RdBu_r", 0.08, 0.92), Normalize(-size, size), extend)
    return Scale(levels, _shades("YlGnBu", 0, 0.78), Normalize(levels[0], levels[-1]), extend)


def _shades(name: str, start: float, end: float) -> Colormap:
    """Return a colour map without its darkest shades, on which lines would be lost."""
    return ListedColormap(mpl.colormaps[name](np.linspace(start, end, 256)))


def _ends(fields: SlabFields, output: Output) -> tuple[float, float]:
    data = fields.data[output.name]
    values, x, y = data.values, data["x"].values, data["y"].values
    known = np.isfinite(values)
    if not known.any():
        return 0.0, 0.0
    least, greatest = values[known].min(), values[known].max()
    if output.downward:
        return least, greatest
    inner = known & _is_inner(fields, x, y)
    counted = inner if inner.any() and not is_signed(output) else known
    areas = station_areas(x, y)[counted]
    tail = _TAIL if output.peak else 10 * _TAIL  # a ratio has no bound where its divisor is 0
    order = np.argsort(values[counted])
    fractions = np.cumsum(areas[order]) / areas.sum()
    low, high = np.interp([tail, 1 - tail], fractions, values[counted][order])
    reach = _OUTLYING * (high - low)
    bottom = low - reach if least < low - 2 * reach else least
    top = high + reach if greatest > high + 2 * reach else greatest
    return bottom, top


def _is_inner(fields: SlabFields, x: Array, y: Array) -> Mask:
    """Return which points are clear of every edge of the ground's contact."""
    structure = fields.layout.structure
    rim = _RIM * min(structure.outline.sides)

    def within(left: float, right: float, front: float, back: float) -> Mask:
        return np.outer((left < x) & (x < right), (front < y) & (y < back))

    inner = within(*widened(structure.outline, -rim))
    for box in (*structure.cutouts, *fields.layout.voids):
        inner &= ~within(*widened(box, rim / 2))
    return inner

"""Sections of a slab's fields, along x and along y through each one's peak."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from soilsweep.geometry import Box
from soilsweep.parameters import Array, Mask, Output
from soilsweep.report import style
from soilsweep.report.drawing import BARE_GROUND
from soilsweep.report.shapes import LOAD, SUPPORT
from soilsweep.report.slab.contours import contact_text
from soilsweep.report.slab.fields import Peak, SlabFields
from soilsweep.report.slab.layout import widened
from soilsweep.report.slab.plan import VOID, contact_states, mark_peak
from soilsweep.report.slab.sheet import WIDTH, Sheet
from soilsweep.report.subsample import BESIDE
from soilsweep.report.wording import amount_text, axis_label, sentence_case

_CURVE = "#1f5f8b"
_LEFT, _BETWEEN, _RIGHT = 0.9, 0.7, 0.25  # inches
_ABOVE, _HEIGHT, _BELOW = 0.4, 1.45, 0.5


@style.look()
def peak_sections(fields: SlabFields, outputs: Sequence[Output]) -> Figure:
    """Draw a row for each field. Both of its sections have the same vertical scale."""
    step = _ABOVE + _HEIGHT + _BELOW
    title = "Sections through the peaks" + contact_text(fields)
    sheet = Sheet(title, fields.held, len(outputs) * step)
    sides = fields.layout.structure.outline.sides
    share = np.clip(sides[0] / sum(sides), 0.38, 0.62)
    widths = (WIDTH - _LEFT - _BETWEEN - _RIGHT) * np.array([share, 1 - share])
    for row, output in enumerate(outputs):
        top = row * step + _ABOVE
        along_x = sheet.axes(_LEFT, top, widths[0], _HEIGHT)
        along_y = sheet.axes(_LEFT + widths[0] + _BETWEEN, top, widths[1], _HEIGHT)
        along_y.sharey(along_x)
        for axis, axes in enumerate((along_x, along_y)):
            _section(axes, fields, output, axis)
        along_x.set_ylabel(axis_label(fields.data[output.name]))
        along_x.yaxis.set_inverted(output.downward)
    return sheet.finished()


def _section(axes: Axes, fields: SlabFields, output: Output, axis: int) -> None:
    peak, field = fields.peak(output.name), fields.data[output.name]
    assert peak is not None
    along, across = ("x", "y") if axis == 0 else ("y", "x")
    line = int(np.abs(field[across].values - getattr(peak, across)).argmin())
    curve = field.isel({across: line})
    places, level = curve[along].values, curve[across].item()
    values = np.where(np.isfinite(curve), curve, np.nan)
    axes.plot(places, values, color=_CURVE, gid="field")
    axes.fill_between(places, values, color=_CURVE, alpha=0.12, linewidth=0)
    if BESIDE.get(output.name) in fields.data:
        bare = fields.data[BESIDE[output.name]].isel({across: line})
        axes.plot(places, bare, color="0.3", label="bare ground", **BARE_GROUND)
    axes.axhline(0, color="0.2", linewidth=0.8)
    for where, label, look in contact_states(fields):
        for start, end in _runs(places, where[line] if axis else where[:, line]):
            axes.axvspan(start, end, fill=False, linewidth=0, alpha=0.45, label=label, **look)
    _shapes(axes, fields, axis, level)
    _peak(axes, curve, peak, getattr(peak, along))
    place = amount_text(round(level, 2), field[across].attrs["units"], 8)
    axes.set_title(f"{sentence_case(output.long_name)}; section {across} = {place}", size=9.5)
    margin = 0.02 * np.ptp(places)
    axes.set(xlabel=axis_label(curve[along]), xlim=(places[0] - margin, places[-1] + margin))
    axes.set_ymargin(0.25)
    axes.use_sticky_edges = False
    axes.grid(True)


def _runs(places: Array, where: Mask) -> list[tuple[float, float]]:
    """Return the first and last place of each run of true values."""
    changes = np.flatnonzero(np.diff(where, prepend=False, append=False))
    return [(places[start], places[stop - 1]) for start, stop in changes.reshape(-1, 2)]


def _shapes(axes: Axes, fields: SlabFields, axis: int, level: float) -> None:
    """Mark the voids, cutouts, loads and supports that the section cuts."""
    layout = fields.layout

    def cut(boxes: Sequence[Box], margin: float) -> list[Box]:
        ends = [widened(box, margin * layout.size).extent(1 - axis) for box in boxes]
        return [box for box, (low, high) in zip(boxes, ends, strict=True) if low < level < high]

    for boxes, label, look in (
        (layout.voids, "void", {"facecolor": "#f6ecdc", **VOID, "linewidth": 0.7}),
        (layout.structure.cutouts, "no slab", {"facecolor": "0.9"}),
    ):
        for box in cut(boxes, -1e-6):
            axes.axvspan(*box.extent(axis), zorder=0, label=label, **look)
    for boxes, label, marker, colour, height in (
        ([load.box for load in layout.loads], "load", "v", LOAD, 0.965),
        (layout.structure.supports, "support", "^", SUPPORT, 0.035),
    ):
        if places := [box.centre[axis] for box in cut(boxes, 1e-3)]:
            marks: dict[str, Any] = {"color": colour, "markersize": 5, "label": label}
            heights = np.full(len(places), height)
            axes.plot(places, heights, marker, transform=axes.get_xaxis_transform(), **marks)


def _peak(axes: Axes, curve: xr.DataArray, peak: Peak, place: float) -> None:
    places = curve[curve.dims[0]].values
    for infinite in places[np.isinf(curve.values)]:
        axes.axvline(infinite, color=style.FAIL, linestyle=":", linewidth=1, label="infinite here")
    if np.isfinite(peak.value):
        right = place <= (places[0] + places[-1]) / 2
        # The margin beyond the peak is free of the curve.
        above = (peak.value > 0) != (curve.attrs.get("positive") == "down")
        text = amount_text(peak.value, curve.attrs["units"])
        if abs(np.interp(place, places, curve.values) - peak.value) > 0.03 * abs(peak.value):
            text += ", a mean"  # over a square, which is why it is off the curve
        mark_peak(axes, (place, peak.value), text, right, above, 1)

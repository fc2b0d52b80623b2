"""One panel on the plan: the slab's shapes, the contours of a field, and its peak."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from scipy.ndimage import uniform_filter

from soilsweep.geometry import Box
from soilsweep.parameters import Mask, Output
from soilsweep.report.shapes import SUPPORT, footprint_patch, rectangle
from soilsweep.report.slab.fields import Peak, SlabFields
from soilsweep.report.slab.layout import Layout
from soilsweep.report.slab.scale import Scale
from soilsweep.report.wording import amount_text, axis_label

_PEAK = "#e6007e"
_LIFTED: dict[str, Any] = {"hatch": "////", "edgecolor": "0.35"}
_YIELDED: dict[str, Any] = {"hatch": "xxxx", "edgecolor": "#e67e22"}
VOID: dict[str, Any] = {"edgecolor": "#7a4a12", "linestyle": "--", "linewidth": 1.2}

_INK = "0.1"
_ZONE: dict[str, Any] = {"edgecolor": _INK, "linestyle": ":", "linewidth": 1.1, "fill": False}
_INCHES_A_TICK = 0.6


def set_plan(axes: Axes, extent: Box, unit: str) -> None:
    axes.set(xlim=extent[:2], ylim=extent[2:], xlabel=f"x [{unit}]", ylabel=f"y [{unit}]")
    axes.set_aspect("equal")
    axes.spines[["top", "right"]].set_visible(False)
    for axis, pixels in ((axes.xaxis, axes.bbox.width), (axes.yaxis, axes.bbox.height)):
        ticks = max(1, round(pixels / axes.figure.dpi / _INCHES_A_TICK))
        axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10], min_n_ticks=1))


def slab_patch(axes: Axes, layout: Layout, **look: Any) -> PathPatch:
    """Return the slab without its cutouts."""
    cells = map(rectangle, layout.cells)
    paths = [cell.get_patch_transform().transform_path(cell.get_path()) for cell in cells]
    return PathPatch(Path.make_compound_path(*paths), transform=axes.transData, lw=0, **look)


def draw_edges(axes: Axes, layout: Layout) -> None:
    look: dict[str, Any] = {"colors": _INK, "linewidths": 1.3, "capstyle": "projecting"}
    axes.add_collection(LineCollection(layout.edges, zorder=4, gid="edges", **look), autolim=False)


def draw_shapes(axes: Axes, layout: Layout) -> None:
    """Draw the slab's shapes as lines, which leave a field below them visible."""
    draw_edges(axes, layout)
    for box, _ in layout.zones:
        zone = axes.add_patch(rectangle(box, zorder=3, label="another thickness", **_ZONE))
        zone.set_clip_path(slab_patch(axes, layout))
    for void in layout.voids:
        axes.add_patch(rectangle(void, fill=False, zorder=3, label="void", **VOID))
    for support in layout.structure.supports:
        axes.add_patch(rectangle(support, fill=False, edgecolor=SUPPORT, zorder=3))
    if layout.structure.supports:
        centres = np.transpose([support.centre for support in layout.structure.supports])
        axes.plot(*centres, "^", color=SUPPORT, mec="white", mew=0.5, zorder=5, label="support")
    if areas := [footprint_patch(load) for load in layout.loads if load.box.area]:
        look: dict[str, Any] = {"facecolor": "none", "edgecolor": _INK, "linewidth": 0.8}
        axes.add_collection(PatchCollection(areas, zorder=3, gid="loads", **look), autolim=False)
        axes.plot([], [], "s", mfc="none", color=_INK, label="load")
    if points := [load.box.centre for load in layout.loads if not load.box.area]:
        axes.plot(*np.transpose(points), "+", color=_INK, zorder=5, label="point load")


def draw_contours(axes: Axes, bar: Axes, fields: SlabFields, output: Output, scale: Scale) -> None:
    """Fill the contours of a field, and put their key on `bar`."""
    data = fields.data[output.name]
    # An infinite value takes the colour of the scale's end.
    reach = np.abs(data.values[np.isfinite(data.values)]).max(initial=0) + abs(scale.levels).max()
    values = np.clip(data.values.T, -reach, reach)
    grid = data["x"].values, data["y"].values, values
    filled = axes.contourf(
        *grid,
        scale.levels,
        cmap=scale.shades,
        norm=scale.norm,
        extend=scale.extend,
        corner_mask=False,
    )
    filled.set_gid("field")
    # A line at the lowest level would trace the noise around p = 0.
    lines = axes.contour(
        filled, levels=scale.levels[1:], colors="0.25", linewidths=0.25, linestyles="-"
    )
    for contours in (filled, lines):
        contours.set_clip_path(slab_patch(axes, fields.layout))
    key = axes.figure.colorbar(filled, cax=bar, label=axis_label(data))
    most = 8 if bar.bbox.height > 1.5 * bar.figure.dpi else 4
    low, high = scale.levels[[0, -1]]
    ticks = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)
    slack = 1e-6 * (high - low)
    key.set_ticks([tick for tick in ticks if low - slack <= tick <= high + slack])


def draw_contact(axes: Axes, fields: SlabFields) -> None:
    """Hatch where the slab has lifted, and where the ground has yielded."""
    for where, label, look in contact_states(fields):
        _hatch(axes, fields, where, label, look)


def contact_states(fields: SlabFields) -> list[tuple[Mask, str, dict[str, Any]]]:
    """Return each area that is hatched, with its label and its look."""
    return [
        (fields.lift_off.where, "lifted off", _LIFTED),
        (fields.yielded, "p = p_yield", _YIELDED),
    ]


def _hatch(axes: Axes, fields: SlabFields, where: Mask, label: str, look: dict[str, Any]) -> None:
    if not where.any():
        return
    smooth = uniform_filter(where.T.astype(float), 3)  # or the border would show the grid's steps
    grid = fields.data["x"].values, fields.data["y"].values, smooth
    with mpl.rc_context({"hatch.linewidth": 0.5}):
        area = axes.contourf(*grid, [0.5, 2], colors="none", hatches=[look["hatch"]], zorder=2.5)
        area.set(edgecolor=look["edgecolor"], linewidth=0.6, gid=label)
        area.set_clip_path(slab_patch(axes, fields.layout))
        axes.fill([], [], facecolor="none", linewidth=0.6, label=label, **look)


def draw_peak(axes: Axes, peak: Peak, unit: str) -> None:
    """Mark a peak on the plan, with its value on the side that has more room."""
    right = peak.x <= np.mean(axes.get_xlim())
    above = peak.y <= np.mean(axes.get_ylim())
    mark_peak(axes, (peak.x, peak.y), amount_text(peak.value, unit), bool(right), bool(above), 6)


def mark_peak(
    axes: Axes, point: tuple[float, float], text: str, right: bool, above: bool, gap: float
) -> None:
    """Mark a point, with its text to one side and `gap` points above or below."""
    look: dict[str, Any] = {"mfc": _PEAK, "mec": "white", "markersize": 6.5, "clip_on": False}
    axes.plot(*point, "D", zorder=6, label="peak", **look)
    axes.annotate(
        text,
        point,
        (8 if right else -8, gap if above else -gap),
        textcoords="offset points",
        ha="left" if right else "right",
        va="bottom" if above else "top",
        size=8.5,
        zorder=7,
        bbox={"boxstyle": "round,pad=0.15", "fc": "white", "ec": _PEAK, "lw": 0.6, "alpha": 0.9},
    )

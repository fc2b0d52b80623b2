"""The parts of a sketch as seen along y. The ground is 1 deep, and only widths are to scale."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from soilsweep.geometry import Box, Footprint
from soilsweep.report.case import Case
from soilsweep.report.shapes import CONCRETE, LOAD, rectangle

THICK = 0.12  # of the structure

_SOILS = ("#e9dcc0", "#d3bf9b", "#e2d3a4", "#c4ad8a")
_ROCK = "#8d8d8d"
_LAYERS_NAMED = 6


def draw_ground(axes: Axes, case: Case, shown: Box, letters: int) -> float:
    """Draw the soil, and return the level of the structure's underside."""
    ground = case.problem.ground
    strata, depth = ground.strata(), ground.structure_depth()
    edges = np.linspace(0, 1, len(strata) + 1)
    for number, (part, _) in enumerate(strata):
        colour = _SOILS[number % len(_SOILS)]
        axes.fill_between(shown[:2], *edges[number : number + 2], color=colour, linewidth=0)
        if len(strata) <= _LAYERS_NAMED:
            kind = getattr(ground, "name", "ground") if part is ground else f"layer {number + 1}"
            text = case.label(part, case.name(part, kind), letters)
            place = (shown.left + shown.right) / 2, edges[number + 1] - 0.03
            axes.text(*place, text, ha="center", va="bottom", size=8.5, zorder=5)
    if math.isfinite(strata[-1].thickness):
        axes.fill_between(shown[:2], 1, 1.15, facecolor=_ROCK, hatch="xx", linewidth=0)
    thicknesses = [each if math.isfinite(each) else 2 * depth for _, each in strata]
    return float(np.interp(depth, np.cumsum([0, *thicknesses]), edges)) if depth > 0 else 0.0


def draw_voids(axes: Axes, voids: Iterable[Box], level: float) -> None:
    across = np.linspace(-1, 1, 41)
    for void in voids:
        if void.right > void.left:
            x = np.interp(across, [-1, 1], void[:2])
            bottom = level + 0.45 * np.sqrt(1 - across**2)
            axes.fill_between(x, level, bottom, color="white", edgecolor="0.5")


def draw_structure(axes: Axes, box: Box, level: float, thickness: float = THICK) -> None:
    side = Box(box.left, box.right, level - thickness, level)
    axes.add_patch(rectangle(side, facecolor=CONCRETE, edgecolor="0.2"))


def draw_load(axes: Axes, load: Footprint, shown: Box, top: float) -> float:
    """Draw a load's arrows, and return where its label goes."""
    start = load.box.left if math.isfinite(load.box.left) else shown.left
    end = load.box.right if math.isfinite(load.box.right) else shown.right
    middle = (start + end) / 2
    if load.couple:
        symbol = "↻" if load.couple > 0 else "↺"
        axes.text(middle, top - 0.2, symbol, size=26, ha="center", va="center", color=LOAD)
    if load.shear:
        symbol = "→" if load.shear > 0 else "←"
        axes.text(middle, top - 0.08, symbol, size=22, ha="center", va="center", color=LOAD)
    count = 1 + round(24 * max(end - start, 0) / np.ptp(axes.get_xlim()))
    along = np.linspace(start, end, count) if count > 1 else np.array([middle])
    sizes = load.pressure(along) if callable(load.pressure) else np.full(count, load.pressure)
    heights = (0.42 if count == 1 else 0.25) * sizes / (np.abs(sizes).max() or 1)
    tails = top - np.maximum(heights, 0)
    look: dict[str, Any] = {"color": LOAD, "width": 0.003, "minlength": 0}
    axes.quiver(along, tails, 0 * heights, heights, angles="xy", scale_units="xy", scale=1, **look)
    axes.plot([start, end], [top, top], color=LOAD, linewidth=2, solid_capstyle="butt")
    # The label of a long load keeps clear of those of forces in the middle.
    return middle if end - start < 0.5 * (shown.right - shown.left) else start + (end - start) / 6

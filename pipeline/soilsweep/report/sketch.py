"""A sketch of one case, from the shapes that its parts declare. Only widths are to scale."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from soilsweep.analysis.view import View
from soilsweep.geometry import Box
from soilsweep.report import elevation, style
from soilsweep.report.case import Case
from soilsweep.report.shapes import CONCRETE, LOAD, footprint_patch, rectangle
from soilsweep.report.slab.layout import has_edges
from soilsweep.report.slab.sketch import slab_sketch
from soilsweep.report.wording import case_text

_LOADS_NAMED = 6


@style.look()
def sketch(view: View, indices: Mapping[str, int]) -> Figure:
    case, held = Case(view.study, indices), case_text(view.frame, indices)
    if has_edges(case):
        return slab_sketch(case, held)
    is_plan = "y" in case.study.stations
    figure, panels = style.panels(2 if is_plan else 1, "Sketch; depths are not to scale", held)
    figure.set_size_inches(10 if is_plan else 8, 3.9)
    _section(panels[0], case, 55 if is_plan else 90)
    if is_plan:
        _plan(panels[1], case)
    return figure


def _section(axes: Axes, case: Case, letters: int) -> None:
    shown, model = _extent(case), case.problem.model
    axes.set(xlim=shown[:2], ylim=(1.15, -1.1), yticks=[], xlabel=f"x [{case.length_unit}]")
    axes.spines[["left", "right", "top"]].set_visible(False)
    level = elevation.draw_ground(axes, case, shown, letters)
    if case.structure is not None:
        shown = case.structure.outline.overlap(shown)
        elevation.draw_voids(axes, case.structure.voids, level)
        elevation.draw_structure(axes, shown, level)
        axes.set_title(case.label(model, model.name, letters), size=8.5)
        level -= elevation.THICK
    for number, (load, footprint) in enumerate(
        zip(case.problem.loads, case.footprints, strict=True)
    ):
        middle = elevation.draw_load(axes, footprint, shown, level)
        if number < _LOADS_NAMED:
            text = f"{case.name(load)} {', '.join(case.numbers(load, lengths=False))}"
            height = level - 0.47 - 0.13 * (number % 4)
            axes.text(middle, height, text, ha="center", color=LOAD, size=8.5)


def _extent(case: Case) -> Box:
    """Return a range of x that holds the structure, the loads and the stations."""
    stations = case.study.stations
    places = [x for footprint in case.footprints for x in footprint.box[:2]]
    if case.structure is not None:
        places += case.structure.outline[:2]
        for void in case.structure.voids:
            beside = (void.right - void.left) / 4
            places += [void.left - beside, void.right + beside]
    if "r" in stations:
        places += [sign * np.median(stations["r"].values) for sign in (-1, 1)]
    elif "x" in stations:
        places += [stations["x"].values.min(), stations["x"].values.max()]
    finite = [float(x) for x in places if math.isfinite(x)] or [0.0]
    margin = 0.08 * (max(finite) - min(finite)) or 1.0
    return Box(min(finite) - margin, max(finite) + margin)


def _plan(axes: Axes, case: Case) -> None:
    """Draw the loads on a surface without edges, as far as the stations reach."""
    x, y = (case.study.stations[name].values for name in ("x", "y"))
    surface = Box(x.min(), x.max(), y.min(), y.max())
    axes.add_patch(rectangle(surface, color=CONCRETE, alpha=0.35))
    for void in () if case.structure is None else case.structure.voids:
        axes.add_patch(rectangle(void.overlap(surface), facecolor="white", edgecolor="0.5"))
    for load, footprint in zip(case.problem.loads, case.footprints, strict=True):
        box = footprint.box if np.isfinite(footprint.box).all() else footprint.box.overlap(surface)
        axes.add_patch(footprint_patch(footprint._replace(box=box), color=LOAD))
        axes.plot(*box.centre, ".", color=LOAD)
        name = case.name(load)
        axes.annotate(name, box.centre, (0, 8), textcoords="offset points", ha="center", size=8.5)
    unit = case.length_unit
    axes.set(aspect="equal", xlabel=f"x [{unit}]", ylabel=f"y [{unit}]", title="Plan")

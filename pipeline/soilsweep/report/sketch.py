"""A sketch of one case, from the shapes that its parts declare. Only widths are to scale."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from soilsweep.analysis.view import View
from soilsweep.geometry import Box
from soilsweep.report import elevation, marks, style
from soilsweep.report.case import Case
from soilsweep.report.shapes import CONCRETE, LOAD, footprint_patch, rectangle
from soilsweep.report.slab.layout import has_edges
from soilsweep.report.slab.sketch import slab_sketch
from soilsweep.report.wording import case_text
from soilsweep.study.study import COMBINATION

_LOADS_NAMED = 6


@style.look()
def sketch(view: View, indices: Mapping[str, int]) -> Figure:
    """Draw every load as it was given, since any one combination may leave some out."""
    case = Case(replace(view.study, combinations={}), indices)
    held = case_text(view.frame, {name: at for name, at in indices.items() if name != COMBINATION})
    if view.study.combinations:
        held = "; ".join(filter(None, [held, "the loads are shown without their factors"]))
    if has_edges(case):
        return slab_sketch(case, held)
    is_plan = "y" in case.study.stations
    figure, panels = style.panels(2 if is_plan else 1, "Sketch; depths are not to scale", held)
    _section(panels[0], case, 55 if is_plan else 90)
    if is_plan:
        _plan(panels[1], case)
    figure.set_size_inches(10 if is_plan else 8, 3.9 + 0.25 * len(style.legend_keys(figure)))
    style.legend(figure)
    return figure


def _section(axes: Axes, case: Case, letters: int) -> None:
    shown, model = _extent(case), case.problem.model
    axes.set(xlim=shown[:2], ylim=(1.15, -1.1), yticks=[], xlabel=f"x [{case.length_unit}]")
    axes.spines[["left", "right", "top"]].set_visible(False)
    level = elevation.draw_ground(axes, case, shown, letters)
    if case.structure is not None:
        elevation.draw_voids(axes, case.structure.voids, level)
        marks.draw_movement(axes, case, shown, level)
        shown = case.structure.outline.overlap(shown)
        elevation.draw_structure(axes, shown, level)
        marks.draw_supports(axes, case, level)
        axes.set_title(case.label(model, model.name, letters), size=8.5)
        level -= elevation.THICK
    marks.draw_travel(axes, case, level + elevation.THICK / 2)
    for number, (load, footprint) in enumerate(case.loads.items()):
        middle = elevation.draw_load(axes, footprint, shown, level)
        if number < _LOADS_NAMED:
            numbers = ", ".join(case.numbers(load, lengths=False))
            text = f"{case.load_name(load)} {numbers}{case.action_text(load)}"
            height = level - 0.47 - 0.13 * (number % 4)
            axes.text(middle, height, text, ha="center", color=LOAD, size=8.5)


def _extent(case: Case) -> Box:
    """Return a range of x that holds the structure, the loads, their travel and the stations."""
    stations = case.study.stations
    places = [x for load in case.problem.loads for x in load.footprint().box[:2]]
    places += [end for _, x, _ in marks.travels(case) for end in (x.min(), x.max())]
    if case.structure is not None:
        places += [*case.structure.outline[:2], *(box.left for box in case.structure.supports)]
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
    marks.draw_travel(axes, case)
    for load, footprint in case.loads.items():
        box = footprint.box if np.isfinite(footprint.box).all() else footprint.box.overlap(surface)
        axes.add_patch(footprint_patch(footprint._replace(box=box), color=LOAD))
        axes.plot(*box.centre, ".", color=LOAD)
        name = case.load_name(load)
        axes.annotate(name, box.centre, (0, 8), textcoords="offset points", ha="center", size=8.5)
    unit = case.length_unit
    axes.set(aspect="equal", xlabel=f"x [{unit}]", ylabel=f"y [{unit}]", title="Plan")

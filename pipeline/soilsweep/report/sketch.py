"""A sketch of one case, from the shapes that its parts declare. Only widths are to scale."""

import math
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse, Rectangle

from soilsweep.analysis.view import View
from soilsweep.geometry import Box, Footprint, Structure
from soilsweep.parameters import Number, Part
from soilsweep.report import style
from soilsweep.report.wording import amount_text, case_text, unit_text
from soilsweep.study.parts import Template
from soilsweep.study.source import Key
from soilsweep.study.study import Study, unit_label

_SOILS = ("#e9dcc0", "#d3bf9b", "#e2d3a4", "#c4ad8a")
_CONCRETE, _ROCK, _LOAD = "#9aa5ad", "#8d8d8d", "#b03a2e"
_THICK = 0.12  # of the structure, where the ground is 1 deep
_LAYERS_NAMED = 6
_LOADS_NAMED = 6


class _Case:
    """One case's problem, and the words that the study has for each of its parts."""

    def __init__(self, study: Study, indices: Mapping[str, int]) -> None:
        self.study, self.indices = study, indices
        self.is_plan = "y" in study.stations
        parts = (study.model, *study.grounds.values(), *study.loads)
        by_key = {template.key: template for part in parts for template in _within(part)}
        self.templates: dict[Part, Template] = {}

        def built(part: Part, key: Key) -> None:
            self.templates[part] = by_key[key]

        self.problem = study.problem(tuple(np.array([indices[d]]) for d in study.dimensions), built)
        self.structure = self.problem.model.structure()
        self.footprints = [load.footprint() for load in self.problem.loads]

    def name(self, part: Part, default: str = "") -> str:
        words = self.templates[part].words
        return words.get("name", default)

    def numbers(self, part: Part, *, lengths: bool = True) -> str:
        """Word a part's numbers, leaving out those that are zero or unused."""
        words = []
        for key, name in self.templates[part].slots.items():
            parameter = self.study.parameters.get(name)
            if parameter is None or not isinstance(number := parameter.declaration, Number):
                continue
            along = parameter.dimension
            value = parameter.values[self.indices[along] if along else ()]
            unused = self.study.scaled and number.physical_only
            if (
                isinstance(value, float)
                and value
                and not unused
                and (lengths or number.unit != "m")
            ):
                words.append(f"{key} = {amount_text(value, parameter.unit)}".replace(" ", "\xa0"))
        return ", ".join(words)

    def label(self, part: Part, name: str) -> str:
        text = f"{name}: {self.numbers(part)}".rstrip(": ")
        return textwrap.fill(text, 55 if self.is_plan else 90)


def _within(template: Template) -> Iterator[Template]:
    yield template
    for child in template.children.values():
        for item in child if isinstance(child, tuple) else (child,):
            yield from _within(item)


@style.look()
def sketch(view: View, indices: Mapping[str, int]) -> Figure:
    case = _Case(view.study, indices)
    title, held = "Sketch; depths are not to scale", case_text(view.frame, indices)
    figure, panels = style.panels(2 if case.is_plan else 1, title, held)
    figure.set_size_inches(10 if case.is_plan else 8, 3.9)
    length = unit_text(unit_label(Number("m", "length"), view.study.model.part, view.study.scaled))
    section, shown = panels[0], _extent(case)
    section.set(xlim=shown[:2], ylim=(1.15, -1.1), yticks=[], xlabel=f"x [{length}]")
    section.spines[["left", "right", "top"]].set_visible(False)
    level = _ground(section, case, shown)
    if case.structure is not None:
        _structure(section, case.structure, shown, level)
        section.set_title(case.label(case.problem.model, case.problem.model.name), size=8.5)
        level, shown = level - _THICK, _overlap(case.structure.outline, shown)
    for number, (load, footprint) in enumerate(
        zip(case.problem.loads, case.footprints, strict=True)
    ):
        middle = _load(section, footprint, shown, level)
        if number < _LOADS_NAMED:
            text = f"{case.name(load)} {case.numbers(load, lengths=False)}"
            height = level - 0.47 - 0.13 * (number % 4)
            section.text(middle, height, text, ha="center", color=_LOAD, size=8.5)
    if case.is_plan:
        _plan(panels[1], case, length)
    return figure


def _extent(case: _Case) -> Box:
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


def _overlap(a: Box, b: Box) -> Box:
    return Box(
        max(a.left, b.left), min(a.right, b.right), max(a.front, b.front), min(a.back, b.back)
    )


def _ground(axes: Axes, case: _Case, shown: Box) -> float:
    """Draw the soil, and return the level of the structure's underside."""
    ground = case.problem.ground
    strata, depth = ground.strata(), ground.structure_depth()
    edges = np.linspace(0, 1, len(strata) + 1)
    for number, (part, _) in enumerate(strata):
        colour = _SOILS[number % len(_SOILS)]
        axes.fill_between(shown[:2], *edges[number : number + 2], color=colour, linewidth=0)
        if len(strata) <= _LAYERS_NAMED:
            kind = getattr(ground, "name", "ground") if part is ground else f"layer {number + 1}"
            text = case.label(part, case.name(part, kind))
            place = (shown.left + shown.right) / 2, edges[number + 1] - 0.03
            axes.text(*place, text, ha="center", va="bottom", size=8.5, zorder=5)
    if math.isfinite(strata[-1].thickness):
        axes.fill_between(shown[:2], 1, 1.15, facecolor=_ROCK, hatch="xx", linewidth=0)
    thicknesses = [each if math.isfinite(each) else 2 * depth for _, each in strata]
    return float(np.interp(depth, np.cumsum([0, *thicknesses]), edges)) if depth > 0 else 0.0


def _structure(axes: Axes, structure: Structure, shown: Box, level: float) -> None:
    across = np.linspace(-1, 1, 41)
    for void in structure.voids:
        if void.right > void.left:
            x = np.interp(across, [-1, 1], void[:2])
            bottom = level + 0.45 * np.sqrt(1 - across**2)
            axes.fill_between(x, level, bottom, color="white", edgecolor="0.5")
    start, end = _overlap(structure.outline, shown)[:2]
    axes.add_patch(
        _rectangle(Box(start, end, level - _THICK, level), facecolor=_CONCRETE, edgecolor="0.2")
    )


def _load(axes: Axes, load: Footprint, shown: Box, top: float) -> float:
    """Draw a load's arrows, and return where its label goes."""
    start = load.box.left if math.isfinite(load.box.left) else shown.left
    end = load.box.right if math.isfinite(load.box.right) else shown.right
    middle = (start + end) / 2
    if load.couple:
        symbol = "↻" if load.couple > 0 else "↺"
        axes.text(middle, top - 0.2, symbol, size=26, ha="center", va="center", color=_LOAD)
    if load.shear:
        symbol = "→" if load.shear > 0 else "←"
        axes.text(middle, top - 0.08, symbol, size=22, ha="center", va="center", color=_LOAD)
    count = 1 + round(24 * max(end - start, 0) / np.ptp(axes.get_xlim()))
    along = np.linspace(start, end, count) if count > 1 else np.array([middle])
    sizes = load.pressure(along) if callable(load.pressure) else np.full(count, load.pressure)
    heights = (0.42 if count == 1 else 0.25) * sizes / (np.abs(sizes).max() or 1)
    tails = top - np.maximum(heights, 0)
    look: dict[str, Any] = {"color": _LOAD, "width": 0.003, "minlength": 0}
    axes.quiver(along, tails, 0 * heights, heights, angles="xy", scale_units="xy", scale=1, **look)
    axes.plot([start, end], [top, top], color=_LOAD, linewidth=2, solid_capstyle="butt")
    # The label of a long load keeps clear of those of forces in the middle.
    return middle if end - start < 0.5 * (shown.right - shown.left) else start + (end - start) / 6


def _plan(axes: Axes, case: _Case, length: str) -> None:
    x, y = (case.study.stations[name].values for name in ("x", "y"))
    slab = Box(x.min(), x.max(), y.min(), y.max())  # if it has no edges, as far as is asked for
    if case.structure is not None and np.isfinite(case.structure.outline).all():
        slab = case.structure.outline
    axes.add_patch(_rectangle(slab, color=_CONCRETE, alpha=0.35))
    for void in () if case.structure is None else case.structure.voids:
        axes.add_patch(_rectangle(_overlap(void, slab), facecolor="white", edgecolor="0.5"))
    for load, footprint in zip(case.problem.loads, case.footprints, strict=True):
        box = footprint.box if np.isfinite(footprint.box).all() else _overlap(footprint.box, slab)
        centre = (box.left + box.right) / 2, (box.front + box.back) / 2
        if footprint.round:
            axes.add_patch(Ellipse(centre, box.right - box.left, box.back - box.front, color=_LOAD))
        else:
            axes.add_patch(_rectangle(box, color=_LOAD))
        axes.plot(*centre, ".", color=_LOAD)
        name = case.name(load)
        axes.annotate(name, centre, (0, 8), textcoords="offset points", ha="center", size=8.5)
    axes.set(aspect="equal", xlabel=f"x [{length}]", ylabel=f"y [{length}]", title="Plan")


def _rectangle(box: Box, **look: Any) -> Rectangle:
    return Rectangle((box.left, box.front), box.right - box.left, box.back - box.front, **look)

"""The sketch of a slab with edges: its plan to scale, above an elevation."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from soilsweep.geometry import Box, Footprint
from soilsweep.parameters import Part
from soilsweep.report import elevation, marks
from soilsweep.report.case import Case
from soilsweep.report.shapes import CONCRETE, LOAD, SUPPORT, footprint_patch, rectangle
from soilsweep.report.slab import plan
from soilsweep.report.slab.labels import Labels
from soilsweep.report.slab.layout import Layout, is_placed
from soilsweep.report.slab.sheet import WIDTH, Sheet
from soilsweep.report.wording import amount_text

_SLAB, _THICKER, _THINNER, _VOID = "#dde2e5", "#b4bec5", "#f1f3f4", "#f6ecdc"
_LEFT, _RIGHT, _BETWEEN, _LINE = 0.85, 0.35, 0.85, 0.17  # inches
_TALLEST_PLAN, _ROOM_FOR_LABELS, _ELEVATION = 5.4, 0.4, 2.0
_LETTERS = 130
_MANY_LOADS = 12
_WIDE_LOAD = 0.15  # of the slab; a narrower one gets a single arrow
_UNIFORM = 0.09  # the height of a load on the whole slab, where the ground is 1 deep


def slab_sketch(case: Case, held: str) -> Figure:
    layout, notes = Layout.of(case), _notes(case)
    width = WIDTH - _LEFT - _RIGHT
    size_x, size_y = layout.extent.sides
    room = 2 * _ROOM_FOR_LABELS
    scale = min((width - room) / size_x, (_TALLEST_PLAN - room) / size_y)  # inches a unit of length
    height = scale * size_y + room
    x, y = layout.extent.centre
    shown = Box.centred(x, width / scale, y, height / scale)
    top = 0.2 + _LINE * len(notes)
    sheet = Sheet("Sketch", held, top + height + _BETWEEN + _ELEVATION + 0.5)
    above = sheet.axes(_LEFT, top, width, height)
    plan.set_plan(above, shown, case.length_unit)
    above.set_title("\n".join(notes), size=8.5)
    _shapes(above, layout)
    marks.shade_movement(above, case, shown)
    marks.draw_travel(above, case)
    _labels(above, case, layout)
    _elevation(sheet.axes(_LEFT, top + height + _BETWEEN, width, _ELEVATION), case, layout, shown)
    return sheet.finished()


def _notes(case: Case) -> list[str]:
    """Word the slab, and the loads that have no place on the plan."""
    model = case.problem.model
    numbers = [text for text in case.numbers(model) if not text.startswith("tolerance")]
    notes = [f"{model.name}: {', '.join(numbers)}"]
    loads = [
        f"{case.name(load, load.name)} {', '.join(case.numbers(load))}{case.action_text(load)}"
        for load, footprint in case.loads.items()
        if not is_placed(footprint)
    ]
    thickness, unit_weight = (case.value(model, key) for key in ("thickness", "unit_weight"))
    if thickness and unit_weight:
        where = " outside the zones" if case.structure and case.structure.zones else ""
        loads.append(f"own weight {amount_text(thickness * unit_weight, 'kPa')}{where}")
    if loads:
        notes.append(f"Over the whole slab: {'; '.join(loads)}")
    if case.movements:
        notes.append(f"The bare ground settles, more where darker: {marks.movement_text(case)}")
    if unit_weight == 0:
        notes.append("Its own weight is not included")
    return [line for note in notes for line in textwrap.wrap(note, _LETTERS, max_lines=3)]


def _shapes(axes: Axes, layout: Layout) -> None:
    axes.add_patch(plan.slab_patch(axes, layout, facecolor=_SLAB, gid="slab"))
    for box, ratio in layout.zones:
        colour = _THICKER if ratio > 1 else _THINNER
        zone = rectangle(box, facecolor=colour, edgecolor="0.3", linestyle=":", gid="zone")
        axes.add_patch(zone).set_clip_path(plan.slab_patch(axes, layout))
    for void in layout.voids:
        axes.add_patch(rectangle(void, facecolor=(_VOID, 0.7), label="void", **plan.VOID))
    plan.draw_edges(axes, layout)
    for load in layout.loads:
        look = {"facecolor": (LOAD, 0.6), "edgecolor": LOAD, "zorder": 5, "label": "load"}
        axes.add_patch(footprint_patch(load, **look))
        if max(load.box.sides) < 0.005 * layout.size:
            axes.plot(*load.box.centre, "o", color=LOAD, markersize=4, zorder=5)
    for support in layout.structure.supports:
        axes.add_patch(rectangle(support, fill=False, edgecolor=SUPPORT, zorder=6))
        axes.plot(*support.centre, "^", color=SUPPORT, zorder=6, label="support")


def _labels(axes: Axes, case: Case, layout: Layout) -> None:
    supports = layout.structure.supports
    shapes = [*supports, *(load.box for load in layout.loads)]
    labels = Labels(axes, shapes, layout.edges, 7.5 if len(shapes) > _MANY_LOADS else 8.5)
    for (name, part), box in zip(case.items("support").items(), supports, strict=False):
        labels.beside(box, _texts(case, part, name), color=SUPPORT)
    for load, footprint in case.loads.items():
        if is_placed(footprint):
            labels.beside(
                footprint.box,
                _texts(case, load, (case.load_name(load) + case.action_text(load)).strip()),
                color=LOAD,
            )
    thickness = case.value(case.problem.model, "thickness")
    for box, ratio in layout.zones if thickness else ():
        labels.inside(box, f"{amount_text(ratio * (thickness or 0), case.length_unit)} thick")
    for void in layout.voids:
        labels.inside(void, "void", color=plan.VOID["edgecolor"])


def _texts(case: Case, part: Part, name: str) -> list[str]:
    """Return the labels of a load or support, from the fullest to the shortest."""
    numbers = sorted(case.numbers(part, lengths=False), key=lambda text: text.startswith("M"))
    if not numbers:
        return [name] if name else []
    first, *others = numbers
    amount = first if first.startswith("M") else first.partition("=\xa0")[2]
    choices = [name, amount, *others], [name, amount + ", …" * bool(others)], [name]
    return [text for lines in choices if (text := "\n".join(filter(None, lines)))]


def _elevation(axes: Axes, case: Case, layout: Layout, shown: Box) -> None:
    """Draw every shape as seen along y. The plan has the loads' numbers."""
    axes.set(xlim=shown[:2], ylim=(1.15, -0.75), yticks=[], xlabel=f"x [{case.length_unit}]")
    axes.set_title("Seen along y; depths are not to scale", size=8.5)
    axes.spines[["left", "right", "top"]].set_visible(False)
    level = elevation.draw_ground(axes, case, shown, _LETTERS)
    for text in axes.texts:  # supports pass behind the layers' labels
        text.set_bbox({"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 1})
    elevation.draw_voids(axes, layout.voids, level)
    marks.draw_movement(axes, case, shown, level, "bare ground")
    for left, right in {support[:2] for support in layout.structure.supports}:
        axes.add_patch(rectangle(Box(left, right, level, 1.15), color=SUPPORT, alpha=0.6, lw=0))
    outline, top = layout.structure.outline, level - elevation.THICK
    elevation.draw_structure(axes, outline, level)
    for box, ratio in layout.zones:
        if ratio > 1:
            deeper = Box(box.left, box.right, top, top + min(ratio, 3) * elevation.THICK)
            axes.add_patch(rectangle(deeper, facecolor=CONCRETE, edgecolor="0.2"))
    if len(layout.loads) < len(case.footprints):
        band = Box(outline.left, outline.right, top - _UNIFORM, top)
        axes.add_patch(rectangle(band, facecolor=(LOAD, 0.25), edgecolor=LOAD, linewidth=0.5))
    for load in sorted({_arrows(load, outline) for load in layout.loads}):
        elevation.draw_load(axes, load, outline, top)


def _arrows(load: Footprint, outline: Box) -> Footprint:
    """Return a load without its y and its size, so that those in one row are drawn once."""
    is_wide = load.box.sides[0] > _WIDE_LOAD * outline.sides[0]
    box = Box(*load.box[:2]) if is_wide else Box.centred(load.box.centre[0], 0)
    downward = 1.0 if callable(load.pressure) else float(np.sign(load.pressure))
    return Footprint(box, downward, couple=float(np.sign(load.couple)))

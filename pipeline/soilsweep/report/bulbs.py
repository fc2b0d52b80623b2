"""Stress bulbs below bare ground: contours on a vertical section, with the loads and layers.

The section is solved anew on a fine grid, so that a study with few stations has smooth bulbs too.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from soilsweep.analysis.view import View
from soilsweep.geometry import Footprint
from soilsweep.models.base import solve_problem
from soilsweep.models.settlement import Settlement
from soilsweep.parameters import Array
from soilsweep.report import style
from soilsweep.report.case import Case
from soilsweep.report.findings import Findings
from soilsweep.report.shapes import LOAD
from soilsweep.report.subsample import spaced_positions, subsample_at
from soilsweep.report.wording import axis_label, case_text, sentence_case, step_text
from soilsweep.status import Status

_ACROSS, _DOWN = 161, 81  # points of a section
_COMPARED = 3
_LOAD_HEIGHT = 0.07  # of the section's
_STRESS_STEPS = np.outer(10.0 ** np.arange(-9, 12), [1, 2, 3, 5, 7]).ravel()
_STRESS_RANGE = 100  # between the greatest stress and the least contour
_LAYERS_DRAWN = 30
_ROCK: dict[str, Any] = {"facecolor": "none", "edgecolor": "0.45", "hatch": "x", "linewidth": 0}


class _Section(NamedTuple):
    """Along x or y, through a point of the plan."""

    axis: int
    offset: float  # the other coordinate
    across: Array
    z: Array


def has_depths(view: View) -> bool:
    """Return whether the stations lie below a plan, and not on the section of a plane problem."""
    return "z" in view.stations and bool({"r", "y"} & set(view.stations))


def bulb_figures(findings: Findings) -> Iterator[tuple[str, Figure]]:
    view, shown = findings.view, findings.shown
    sections = _sections(view, shown)
    for suffix, section in zip(("", "_along_y"), sections, strict=False):
        yield f"contours_bulbs{suffix}", _bulbs(view, shown, section)
    for by in findings.ranked[:1]:
        yield f"contours_bulbs_by_{by}", _compared(view, shown, sections[0], by)


def most_stressed(view: View, case: Mapping[str, int]) -> dict[str, int]:
    """Return the station of the plan below which the stresses are largest."""
    stress = abs(subsample_at(view, case, {}).load(["sigma_z"])["sigma_z"])
    total = stress.where(np.isfinite(stress), 0).sum([*view.cases, "z"])
    place = np.unravel_index(total.values.argmax(), total.shape)
    return {str(name): int(index) for name, index in zip(total.dims, place, strict=True)}


def _sections(view: View, shown: Mapping[str, int]) -> list[_Section]:
    """Return sections through the peak settlement, which span the stations and the loads."""
    case = Case(view.study, shown)
    boxes, at = [footprint.box for footprint in case.footprints], case.problem.at
    width = max(min(box.sides) for box in boxes)
    ground = case.problem.ground
    rock = sum(stratum.thickness for stratum in ground.strata())
    reach = min(ground.structure_depth() + 2 * width, 1.1 * rock)
    bottom = max(at["z"].max(), reach) or 1.0
    z = np.linspace(0, bottom, _DOWN)

    def across(axis: int, stations: Array) -> Array:
        loaded = np.array([box.extent(axis) for box in boxes])
        ends = np.append(stations, [loaded.min() - bottom / 2, loaded.max() + bottom / 2])
        return np.linspace(ends.min(), ends.max(), _ACROSS)

    if "r" in at:
        return [_Section(0, 0, across(0, np.append(-at["r"], at["r"])), z)]
    peak = subsample_at(view, shown, {}).load(["w_peak_x", "w_peak_y"])
    x, y = (np.nan_to_num(peak[name].item()).round(3) + 0 for name in ("w_peak_x", "w_peak_y"))
    return [_Section(0, y, across(0, at["x"]), z), _Section(1, x, across(1, at["y"]), z)]


def _solved(case: Case, section: _Section) -> dict[str, Array]:
    """Return each field (z, across) in the cube's units; NaN if the case has no answer."""
    plan = [section.across, np.array([section.offset])]
    at = dict(zip("xy", plan[::-1] if section.axis else plan, strict=True))
    at = {"r": np.abs(section.across)} if "r" in case.problem.at else at
    # The model is taken without its gauge, whose search is slow and is not drawn.
    solution = solve_problem(replace(case.problem, model=Settlement(), at=at | {"z": section.z}))
    answered = np.where((solution.status == Status.OK).all(), 1, np.nan)
    return {
        o.name: answered
        * solution.values[o.name].reshape(-1, _DOWN).T
        / case.study.to_solver(o.unit)
        for o in case.study.outputs
        if o.field
    }


@style.look()
def _bulbs(view: View, shown: Mapping[str, int], section: _Section) -> Figure:
    case = Case(view.study, shown)
    fields = _solved(case, section)
    figure, panels = _panels(view, 2, "Stress bulbs and settlement", shown, section)
    for axes, name in zip(panels, ("sigma_z", "w"), strict=True):
        variable = view.variables[name]
        levels = _levels(fields[name], geometric=name == "sigma_z")
        filled = _draw(axes, case, section, fields[name], levels)
        label = f"{name} [{view.unit(name)}]"
        figure.colorbar(filled, ax=axes, label=label, ticks=levels, format="%g", shrink=0.8)
        axes.set_title(sentence_case(variable.attrs["long_name"]))
    return figure


@style.look()
def _compared(view: View, shown: Mapping[str, int], section: _Section, by: str) -> Figure:
    """Draw the stress on one scale, for a few values of `by`."""
    indices = spaced_positions(view.frame.sizes[by], _COMPARED, shown[by]).tolist()
    cases = [Case(view.study, {**shown, by: index}) for index in indices]
    stresses = np.array([_solved(case, section)["sigma_z"] for case in cases])
    levels = _levels(stresses, geometric=True)
    held = {name: index for name, index in shown.items() if name != by}
    figure, panels = _panels(view, len(cases), f"Stress bulbs for values of {by}", held, section)
    for axes, index, case, stress in zip(panels, indices, cases, stresses, strict=True):
        filled = _draw(axes, case, section, stress, levels)
        axes.set_title(
            step_text(view.frame, by, index) + ": no answer" * bool(np.isnan(stress).all())
        )
    label = f"sigma_z [{view.unit('sigma_z')}]"
    figure.colorbar(filled, ax=panels, label=label, ticks=levels, format="%g", shrink=0.8)
    return figure


def _panels(
    view: View, count: int, title: str, held: Mapping[str, int], section: _Section
) -> tuple[Figure, list[Axes]]:
    along, other = "yx" if section.axis else "xy"
    place = "through the centre" if "r" in view.stations else f"at {other} = {section.offset:g} m"
    figure, panels = style.panels(count, f"{title}, {place}", case_text(view.frame, held))
    figure.set_size_inches(11, 4.3)
    for axes in panels:
        axes.set(xlabel=f"{along} [m]", ylabel=axis_label(view.frame["z"]))
        axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))  # whatever its height
    return figure, panels


def _levels(values: Array, geometric: bool) -> Array:
    known = values[np.isfinite(values)]
    if not known.any():
        return np.array([0.0, 1.0])
    # Beside a point force, a few values would otherwise take up the whole scale.
    low, high = np.percentile(known, [0.5, 99.5] if np.isinf(values).any() else [0, 100])
    if not geometric:
        return np.asarray(MaxNLocator(10).tick_values(low, high))
    least = max(high, -low) / _STRESS_RANGE
    steps = _STRESS_STEPS[least < _STRESS_STEPS]
    tension = -steps[steps < -low][::-1]
    return np.concatenate([tension, [0] * bool(tension.size), steps[steps < 0.999 * high]])


def _draw(
    axes: Axes, case: Case, section: _Section, values: Array, levels: Array
) -> mpl.contour.ContourSet:
    across, z = section.across, section.z
    levels = levels if len(levels) > 1 else np.array([0.0, 1.0])
    # Each band takes the next shade away from zero: blue in compression, orange in tension.
    bands = np.arange(len(levels) + 1) - np.sum(levels <= 0)
    shade = np.where(bands < 0, bands + 1, bands) / max(np.abs(bands).max(), 1)
    colours = np.where(
        bands[:, None] < 0,
        mpl.colormaps["Oranges"](-0.6 * shade),
        mpl.colormaps["YlGnBu"](0.8 * shade),
    )
    span = np.abs(levels).max()
    values = np.ma.masked_invalid(np.clip(values, -10 * span, 10 * span))
    values = values + 1e-7 * span  # zero, and rounding around it, count as compression
    filled = axes.contourf(across, z, values, levels, colors=colours, extend="both")
    axes.contour(across, z, values, levels[levels != 0], colors="0.25", linewidths=0.4)
    _draw_layers(axes, case, section)
    _draw_loads(axes, case, section)
    axes.set(xlim=across[[0, -1]], ylim=(z[-1], -1.5 * _LOAD_HEIGHT * z[-1]))
    if 0.5 < np.ptp(across) / z[-1] < 4:
        axes.set_aspect("equal")
    return filled


def _draw_layers(axes: Axes, case: Case, section: _Section) -> None:
    strata, (left, right), end = (
        case.problem.ground.strata(),
        section.across[[0, -1]],
        section.z[-1],
    )
    edges = np.cumsum([0, *(stratum.thickness for stratum in strata)])
    axes.axhline(0, color="0.1", linewidth=1)
    if edges[-1] < end:
        axes.fill_between([left, right], edges[-1], end, **_ROCK)
    if not 1 < len(strata) <= _LAYERS_DRAWN:
        return
    for number, (part, thickness) in enumerate(strata):
        axes.axhline(min(edges[number + 1], 2 * end), color="0.1", linewidth=0.8, linestyle="--")
        if min(thickness, end - edges[number]) > 0.07 * end:
            name = case.name(part, f"layer {number + 1}")
            axes.annotate(name, (left, edges[number]), (3, -10), textcoords="offset points", size=8)


def _draw_loads(axes: Axes, case: Case, section: _Section) -> None:
    """Draw the loads that the section cuts in full colour, and the others faintly."""
    level, height = case.problem.ground.structure_depth(), _LOAD_HEIGHT * section.z[-1]
    for footprint in case.footprints:
        cut = _cut(footprint, section)
        start, end = cut or footprint.box.extent(section.axis)
        alpha = 1 if cut else 0.25
        count = 1 + round(20 * (end - start) / np.ptp(section.across))
        arrow = {"arrowstyle": "->", "color": LOAD, "alpha": alpha, "shrinkA": 0, "shrinkB": 0}
        tail, head = (level - height, level)[:: 1 if np.asarray(footprint.pressure) >= 0 else -1]
        for place in np.linspace(start, end, count) if count > 1 else [(start + end) / 2]:
            axes.annotate("", (place, head), (place, tail), arrowprops=arrow)
        axes.plot([start, end], [level] * 2, color=LOAD, alpha=alpha, lw=2, solid_capstyle="butt")


def _cut(footprint: Footprint, section: _Section) -> tuple[float, float] | None:
    """Return the ends of the stretch of the section that a load covers."""
    box = footprint.box
    half, aside = box.sides[1 - section.axis] / 2, section.offset - box.centre[1 - section.axis]
    if abs(aside) > half + 1e-3:
        return None
    if not footprint.round:
        return box.extent(section.axis)
    chord = np.sqrt(max(half**2 - aside**2, 0))
    return box.centre[section.axis] - chord, box.centre[section.axis] + chord

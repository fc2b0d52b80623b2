"""A sketch's marks for a beam's supports, for ground that moves, and for a group's travel."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, Normalize

from soilsweep.geometry import Box, Restraint
from soilsweep.parameters import Array
from soilsweep.report.case import Case
from soilsweep.report.elevation import THICK
from soilsweep.report.shapes import LOAD, MOVEMENT, SUPPORT, rectangle

_DEEPEST = 0.38  # the largest movement, where the ground is 1 deep
_SUPPORT = 0.26  # the height of a support's symbol, likewise
_SUPPORTS_NAMED = 8
_POINTS = 801


def draw_supports(axes: Axes, case: Case, level: float) -> None:
    """Draw a beam's supports below `level`: a triangle or a spring, and a block for a clamp."""
    assert case.structure is not None
    half = 0.013 * np.ptp(axes.get_xlim())
    supports = case.items("support")
    shapes = zip(case.structure.supports, case.structure.restraints, strict=True)
    for (name, part), (box, restraint) in zip(supports.items(), shapes, strict=True):
        _draw_support(axes, box.left, half, level, restraint)
        if len(supports) <= _SUPPORTS_NAMED:
            text = "\n".join([name, *case.numbers(part, lengths=False)])
            place = box.left, level + _SUPPORT + 0.05
            axes.text(*place, text, ha="center", va="top", color=SUPPORT, size=8, zorder=6)


def _draw_support(axes: Axes, x: float, half: float, level: float, restraint: Restraint) -> None:
    base = level + _SUPPORT
    look: dict[str, Any] = {"color": SUPPORT, "zorder": 6}
    if restraint.clamped:
        block = Box(
            x - half, x + half, level - THICK - 0.06, base if restraint.rigid else level + 0.06
        )
        axes.add_patch(
            rectangle(block, hatch="////", fc="white", ec=SUPPORT, zorder=6, gid="clamp")
        )
    if not restraint.rigid:
        coils = x + 0.8 * half * np.array([0, 0, 1, -1, 1, -1, 1, -1, 0, 0])
        axes.plot(coils, np.linspace(level, base, len(coils)), linewidth=1.2, gid="spring", **look)
    elif not restraint.clamped:
        axes.fill([x, x - half, x + half], [level, base, base], gid="pin", **look)
    axes.plot([x - 1.5 * half, x + 1.5 * half], [base, base], linewidth=2, **look)


def draw_movement(axes: Axes, case: Case, shown: Box, level: float, label: str = "") -> None:
    """Draw the shape of the bare ground's settlement, about `level`."""
    if case.movements:
        x, shape = _settlement(case, shown)
        surface = level + _DEEPEST * shape
        axes.fill_between(x, level, surface, color=MOVEMENT, alpha=0.2, linewidth=0)
        label = label or f"the bare ground settles: {movement_text(case)}"
        axes.plot(x, surface, "--", color=MOVEMENT, label=label, gid="movement")


def shade_movement(axes: Axes, case: Case, shown: Box) -> None:
    """Shade a plan, the darker the more the bare ground settles."""
    if case.movements:
        _, shape = _settlement(case, shown)
        shades = LinearSegmentedColormap.from_list("", [(MOVEMENT, 0), (MOVEMENT, 0.35)])
        look: dict[str, Any] = {"cmap": shades, "norm": Normalize(), "zorder": 1.5}
        axes.imshow(shape[None], extent=shown, origin="lower", gid="movement", **look)


def movement_text(case: Case) -> str:
    return "; ".join(
        f"{case.name(load, load.name)} {', '.join(case.numbers(load))}{case.action_text(load)}"
        for load in case.movements
    )


def _settlement(case: Case, shown: Box) -> tuple[Array, Array]:
    """Return places along x, and the sum of the movements there over its largest size."""
    x = np.linspace(shown.left, shown.right, _POINTS)
    s = np.sum([np.ravel(movement(x)) for movement in case.movements.values()], axis=0)
    return x, s / (np.abs(s).max() or 1)


def travels(case: Case) -> Iterator[tuple[str, Array, Array]]:
    """Yield a label for each group that moves by steps, and x and y of its first load at each."""
    study = case.study
    for group, names in study.groups.items():
        shifts = {axis: study.parameters[name] for axis, name in names.items()}
        swept = {a: s for a, s in shifts.items() if s.dimension not in (None, "sample")}
        if not swept:
            continue
        first = next(each for each in case.problem.loads if case.word(each, "group") == group)
        places = {axis: np.array(_place(first, axis)) for axis in "xy"}
        for axis, shift in swept.items():
            places[axis] = (
                places[axis] + shift.values - shift.values[case.indices[shift.dimension or ""]]
            )
        x, y = places.values()
        is_grid = len({shift.dimension for shift in swept.values()}) > 1
        x, y = np.meshgrid(x, y) if is_grid else np.broadcast_arrays(x, y)
        yield f"{group}: the {x.size:,} places of its first load", x.ravel(), y.ravel()


def _place(load: Any, axis: str) -> float:
    """Return a load's centre along an axis, or else its one end, or 0."""
    if (centre := getattr(load, axis, None)) is not None:
        return float(centre.item())
    ends = [end for end in load.footprint().box.extent("xy".index(axis)) if np.isfinite(end)]
    return float(np.mean(ends or [0]))


def draw_travel(axes: Axes, case: Case, height: float | None = None) -> None:
    """Mark each group's places: on a plan, or at a `height` of an elevation."""
    for number, (label, x, y) in enumerate(travels(case)):
        up = y if height is None else np.full(len(x), height + 0.1 * number)
        look: dict[str, Any] = {"color": LOAD, "alpha": 0.8, "markersize": 4, "zorder": 7}
        axes.plot(x, up, "x+1"[number % 3], label=label, gid="travel", **look)

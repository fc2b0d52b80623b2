"""The fields of one case over the whole slab, solved again on a grid that follows its shapes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import xarray as xr

from soilsweep.analysis.view import View
from soilsweep.parameters import Array, Mask, Output
from soilsweep.report.case import Case
from soilsweep.report.slab.layout import Layout, widened
from soilsweep.report.slab.lift_off import LiftOff, contact_area_of, lift_off
from soilsweep.report.slab.outputs import pressure_of
from soilsweep.report.subsample import BESIDE, subsample_at
from soilsweep.report.wording import case_text
from soilsweep.status import Status
from soilsweep.study.evaluate import evaluate

_POINTS = 15_000
_LEAST_STEPS = 40  # across a narrow slab
_STEPS_OF_DEFLECTION = 15
_BESIDE = 5e-4  # how far from a jump each side is taken, over the slab's size
_AT_YIELD = 0.995


class Peak(NamedTuple):
    value: float
    x: float
    y: float


@dataclass(frozen=True)
class SlabFields:
    case: Case
    layout: Layout
    data: xr.Dataset  # the fields along (x, y), and the cube's own numbers for the case
    held: str

    @property
    def outputs(self) -> list[Output]:
        """The fields that get a panel."""
        outputs = self.case.study.outputs
        return [output for output in outputs if output.field and output.name not in BESIDE.values()]

    def peak(self, name: str) -> Peak | None:
        if f"{name}_peak" not in self.data:
            return None
        return Peak(*(self.data[f"{name}_peak{suffix}"].item() for suffix in ("", "_x", "_y")))

    @property
    def resolves_deflection(self) -> bool:
        """Whether the stations reach every edge, and are close enough for a smooth field."""
        for axis, name in enumerate("xy"):
            stations = self.data[name].values
            edges = self.layout.lines(self.layout.structure.cutouts, axis)
            if not np.isclose(edges[:, None], stations, rtol=1e-12).any(axis=1).all():
                return False
            if np.diff(stations).max() > np.ptp(edges) / _STEPS_OF_DEFLECTION:
                return False
        return True

    @cached_property
    def lift_off(self) -> LiftOff:
        x, y = self.data["x"].values, self.data["y"].values
        return lift_off(self.layout, x, y, self._pressure, contact_area_of(self.data).item())

    @property
    def yielded(self) -> Mask:
        """Where the ground carries all that it can."""
        p_yield = self.case.value(self.case.problem.model, "p_yield")
        return self._pressure >= _AT_YIELD * (p_yield or math.nan)

    @property
    def _pressure(self) -> Array:
        if (name := pressure_of(self.outputs)) is None:
            return np.full((self.data.sizes["x"], self.data.sizes["y"]), np.nan)
        return self.data[name].values


def stored_fields(view: View, indices: Mapping[str, int]) -> SlabFields | None:
    """Return a case's fields at the cube's stations, or None if it has no answer."""
    names = [name for name in view.variables if not view.items_of(name)]
    data = subsample_at(view, indices, {}).load(names).squeeze(view.cases, drop=True)
    if data["status"] != Status.OK:
        return None
    case = Case(view.study, indices)
    return SlabFields(
        case, Layout.of(case), data.sortby(["x", "y"]), case_text(view.frame, indices)
    )


def refined(stored: SlabFields, points: int = _POINTS) -> SlabFields | None:
    """Solve a case again at about `points` stations over the whole slab.

    If it then misses its tolerance, return the stored stations, or None if they are no grid.
    """
    study, indices, data = stored.case.study, stored.case.indices, stored.data
    names = [output.name for output in study.outputs if output.field]
    peaks = [peak for name in names if (peak := stored.peak(name))]
    grid = {
        "x": _stations(stored.layout, 0, points, [peak.x for peak in peaks]),
        "y": _stations(stored.layout, 1, points, [peak.y for peak in peaks]),
    }
    stations = {name: replace(study.stations[name], values=grid[name]) for name in grid}
    region = tuple(slice(indices[name], indices[name] + 1) for name in study.dimensions)
    block = evaluate(replace(study.without_limits(), stations=stations), region)
    if block["status"].item() != Status.OK:
        held = ", ".join(filter(None, [stored.held, "at the study's stations only"]))
        return replace(stored, held=held) if min(data.sizes.values()) > 1 else None
    shape = len(grid["x"]), len(grid["y"])
    fields = {name: (tuple(grid), block[name].reshape(shape), data[name].attrs) for name in names}
    coordinates = {name: (name, grid[name], data[name].attrs) for name in grid}
    return replace(stored, data=data.drop_dims(grid).assign(fields).assign_coords(coordinates))


def _stations(layout: Layout, axis: int, points: int, peaks: list[float]) -> Array:
    """Return even steps along an axis, the peaks, and the places where a field jumps or bends."""
    structure = layout.structure
    low, high = layout.lines([], axis)
    steps = max(_LEAST_STEPS, round((high - low) * math.sqrt(points / structure.outline.area)))
    jumps = [*layout.voids, *(box for box, _ in layout.zones)]
    beside = [widened(box, side * _BESIDE * layout.size) for box in jumps for side in (-1, 1)]
    patches = [*structure.supports, *(load.box for load in layout.loads)]
    edges = layout.lines([*structure.cutouts, *beside, *patches], axis)
    centres = [box.centre[axis] for box in patches]
    even = np.linspace(low, high, steps + 1)
    return np.unique(np.concatenate([even, edges, centres, peaks]).clip(low, high))

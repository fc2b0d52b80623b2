"""The settlement that each draw predicts for each reading."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from soilsweep.analysis.calibration.cases import same
from soilsweep.analysis.calibration.readings import Readings
from soilsweep.analysis.calibration.solving import solved_blocks, with_draws
from soilsweep.analysis.search_axis import Index
from soilsweep.analysis.view import View
from soilsweep.errors import UserError
from soilsweep.parameters import Array
from soilsweep.status import REASONS, Status
from soilsweep.study.review import review
from soilsweep.study.source import Source
from soilsweep.study.stations import with_stations
from soilsweep.study.study import Study
from soilsweep.sweep.memory import Progress

_MOST_STATIONS = 4096  # solvers take a grid, which n scattered readings make n² long


class _Grid(NamedTuple):
    """The cases and stations of some readings."""

    study: Study  # with the dimensions case and sample
    rows: Index  # of the readings
    case: Index  # of each of those
    stations: tuple[Index, ...]


@dataclass(frozen=True)
class Predictions:
    view: View
    readings: Readings
    cases: Mapping[str, NDArray[Any]]  # parameters, for each reading
    grids: list[_Grid]

    @classmethod
    def of(cls, view: View, readings: Readings, cases: Mapping[str, NDArray[Any]]) -> Self:
        places, rows = _places(view, readings), np.arange(len(readings.w))
        parts = [rows]
        if math.prod(len(set(each)) for each in places.values()) > max(_MOST_STATIONS, len(rows)):
            longest = round(_MOST_STATIONS ** (1 / len(places)))
            parts = np.array_split(rows, math.ceil(len(rows) / longest))
        grids = [_grid(view, places, cases, part, readings.source.name) for part in parts]
        return cls(view, readings, cases, grids)

    @property
    def seconds_per_draw(self) -> float:
        return sum(grid.study.seconds_per_case * grid.study.shape[0] for grid in self.grids)

    def solve(self, values: Mapping[str, Array], progress: Progress) -> tuple[Array, Array]:
        """Return the settlements and their statuses, as (draw, reading)."""
        shape = len(next(iter(values.values()))), len(self.readings.w)
        w, status = np.empty(shape), np.empty(shape)
        for grid in self.grids:
            for (cases, draws), block in solved_blocks(with_draws(grid.study, values), progress):
                inside = (cases.start <= grid.case) & (grid.case < cases.stop)
                case = grid.case[inside] - cases.start
                at = (case, slice(None), *(along[inside] for along in grid.stations))
                w[draws, grid.rows[inside]] = block["w"][at].T
                status[draws, grid.rows[inside]] = block["status"][case].T
        return w, status

    def stored(self, count: int) -> tuple[Array, Array] | None:
        """Return the same for the cube's first draws, if it has every case and place."""
        cube, wanted = self.view.cube, {**self.cases, **_places(self.view, self.readings)}
        if "w" not in cube or not set(self.view.stations) <= wanted.keys():
            return None
        if any(name not in cube.coords or "sample" in cube[name].dims for name in wanted):
            return None
        positions = {}
        for dimension in set(cube["w"].dims) - {"sample"}:
            matches = np.ones((len(self.readings.w), cube.sizes[dimension]), dtype=bool)
            for name in [name for name in wanted if cube[name].dims == (dimension,)]:
                matches &= same(wanted[name][:, None], cube[name].values)
            if not matches.any(axis=1).all():
                return None
            positions[dimension] = xr.DataArray(matches.argmax(axis=1), dims="reading")
        found = cube[["w", "status"]].isel(positions).isel(sample=slice(count))
        w, status = (
            each.transpose("sample", "reading").values
            for each in xr.broadcast(found["w"], found["status"])
        )
        return w, status

    def check(self, w: Array, status: Array) -> None:
        """Refuse readings for which no draw gives a settlement."""
        solved, source = status == Status.OK, self.readings.source
        for row in np.flatnonzero(solved.any(axis=0) & ~np.isfinite(w).any(axis=0))[:1]:
            problem = (
                "is under a point force, where the settlement is infinite; give the load an area"
                if np.isinf(w[:, row]).any()
                else "is off the structure"
            )
            raise source.mistake((), f"{self.readings.describe(row)} {problem}")
        if not np.isfinite(w).all(axis=1).any():
            reasons = dict.fromkeys(REASONS[Status(int(code))] for code in status[~solved])
            raise UserError(f"no draw has an answer in the measured case: {'; '.join(reasons)}")


def _places(view: View, readings: Readings) -> dict[str, Array]:
    """Return the readings' places; as distances, if the study is symmetric about its centre."""
    places = dict(readings.places)
    if "r" in view.study.stations and "x" in places:
        return {"r": np.hypot(places.pop("x"), places.pop("y"))} | places
    return places


def _grid(
    view: View,
    places: Mapping[str, Array],
    cases: Mapping[str, NDArray[Any]],
    rows: Index,
    file: str,
) -> _Grid:
    study = view.study
    keys = [pd.factorize(values[rows])[0] for values in cases.values()] or [0 * rows]
    _, first, case = np.unique(keys, axis=1, return_index=True, return_inverse=True)
    parameters = {}
    for name, parameter in study.parameters.items():
        if name in cases:
            values = cases[name][rows[first]]
            varies = len(set(values.tolist())) > 1
            values, dimension = (values, "case") if varies else (values[:1].reshape(()), None)
            parameters[name] = replace(
                parameter, values=values, dimension=dimension, distribution=None
            )
        elif parameter.dimension in (None, "sample"):  # the rest are swept limits
            parameters[name] = parameter
    declared = next(names for names in view.model.stations if names.keys() == places.keys())
    stations, positions = {}, []
    for name in declared:
        stations[name], position = np.unique(places[name][rows], return_inverse=True)
        positions.append(position)
    dimensions = {"case": np.arange(len(first)), "sample": study.dimensions["sample"]}
    measured = replace(study.without_limits(), parameters=parameters, dimensions=dimensions)
    measured = with_stations(measured, stations)
    return _Grid(review(measured, Source(file)), rows, case.ravel(), tuple(positions))

"""The fields of a cube of peaks alone, which are solved for whichever cases a figure reads."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from soilsweep.analysis.view import View
from soilsweep.parameters import Array
from soilsweep.report.chosen_stations import chosen_stations
from soilsweep.study.evaluate import evaluate_at
from soilsweep.study.solving import Block
from soilsweep.study.stations import with_stations
from soilsweep.study.variables import coordinates_of, variables_of

Positions = tuple[tuple[int, ...], ...]  # along each dimension of the cases

_BOXES_KEPT = 8  # since a figure reads one field after another


def with_solved_fields(view: View, shown: Mapping[str, int]) -> View:
    """Return the view of a whole cube, with fields at stations that suit the case `shown`."""
    study = with_stations(view.study.without_limits(), chosen_stations(view.study, shown))

    @lru_cache(_BOXES_KEPT)
    def solve(cases: Positions) -> Block:
        return evaluate_at(study, tuple(map(np.array, cases)))

    fields = {}
    for variable in variables_of(study):
        if variable.within_case.keys() == study.stations.keys():
            field = _Field(variable.name, study.shape, study.station_shape, solve)
            dimensions = (*study.dimensions, *study.stations)
            lazy = indexing.LazilyIndexedArray(field)
            fields[variable.name] = xr.Variable(dimensions, lazy, variable.attributes)
    coordinates = {
        name: (name, coordinate.values, coordinate.attributes)
        for name, coordinate in coordinates_of(study).items()
        if name in study.stations
    }
    solved = View(view.cube.assign_coords(coordinates).assign(fields))
    solved.study = study
    return solved


class _Field(BackendArray):
    def __init__(
        self,
        name: str,
        cases: tuple[int, ...],
        stations: tuple[int, ...],
        solve: Callable[[Positions], Block],
    ) -> None:
        self.name, self.solve, self.case_axes = name, solve, len(cases)
        self.shape, self.dtype = (*cases, *stations), np.dtype(float)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple[Any, ...]) -> Array:
        along = [
            np.arange(*part.indices(size)) if isinstance(part, slice) else np.asarray(part)
            for part, size in zip(key, self.shape, strict=True)
        ]
        cases, stations = along[: self.case_axes], along[self.case_axes :]
        values = self.solve(tuple(tuple(each.ravel().tolist()) for each in cases))[self.name]
        at_stations: Any = (..., *np.ix_(*(each.ravel() for each in stations)))
        return np.reshape(values[at_stations], [each.size for each in along if each.ndim])

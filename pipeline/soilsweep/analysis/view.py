"""A cube, narrowed by `at`, `where` and `limits`, and read in batches that fit in memory."""

import copy
import math
import os
import pickle
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from soilsweep.analysis.batch import Batch
from soilsweep.analysis.condition import Condition
from soilsweep.analysis.contents import At, Contents
from soilsweep.analysis.interpolate import read_positions, related_extremes
from soilsweep.analysis.regions import Region, regions
from soilsweep.analysis.reopened import reopened
from soilsweep.analysis.selection import positions
from soilsweep.analysis.subsets import narrowed_stations, positions_among, with_dimensions_restored
from soilsweep.analysis.tables import coordinates_along
from soilsweep.errors import UserError
from soilsweep.status import Status
from soilsweep.study.source import unknown
from soilsweep.sweep.workers import Workers

CubeLike = str | os.PathLike[str] | xr.Dataset
Result = TypeVar("Result")

_VALUES_AT_ONCE = 2_000_000
_LEAST_PER_CASE = 8  # counted, for the copies that any question makes


def open_dataset(cube: CubeLike) -> xr.Dataset:
    """Return a cube as a Dataset, unread."""
    if not isinstance(cube, xr.Dataset):
        from soilsweep.sweep.reader import open_checked

        return open_checked(cube)
    if "status" not in cube:
        raise UserError("this Dataset has no status, so it is not a soilsweep cube")
    return with_dimensions_restored(cube)


class View(Contents):
    """`selected` has the positions along each narrowed dimension, fractional if interpolated."""

    def __init__(
        self,
        cube: CubeLike,
        at: At = None,
        where: str | None = None,
        limits: At = None,
        interpolate: bool = False,
        workers: Workers | None = None,
    ) -> None:
        opened = open_dataset(cube)
        self.workers, self.source = workers or Workers(), None
        if not isinstance(cube, xr.Dataset):
            self.source = (opened.encoding["source"], opened.encoding["seal"])
        elif self.workers.scheduler:
            raise UserError("a scheduler's workers read the cube themselves, so give its path")
        self._arguments = (at and dict(at), where, limits and dict(limits), interpolate)
        self._narrowing: dict[str, NDArray[np.float64]] = {}
        self._study_indices: dict[str, NDArray[np.intp]] = {}
        for name in set(at or ()).intersection(opened.dims) if interpolate else ():
            if opened[name].dtype.kind == "f":  # neighbours in value must lie side by side
                opened = opened.sortby(name)
        super().__init__(opened, limits)
        self.selected: dict[str, NDArray[np.float64]] = {}
        self.sides: dict[str, int] = {}
        self.at_within_case = [name for name in at or () if name in self.within_case]
        for name, wanted in (at or {}).items():
            self._select(name, wanted, interpolate)
        for name in narrowed_stations(self.cube):
            self.selected.setdefault(name, np.arange(self.cube.sizes[name], dtype=float))
        # The frame is the view's coordinates, without any variable.
        self.frame = read_positions(self.cube.coords.to_dataset(), self.selected)
        known = {str(name): c.variable for name, c in self.cube.coords.items()} | self.variables
        for word in re.findall(r"\w+", where or ""):
            if word not in known:
                self._refuse_if_needs_at(word)
        self.condition = Condition(where, known) if where else None

    def __copy__(self) -> "View":
        view = object.__new__(type(self))
        vars(view).update(vars(self))
        return view

    def __reduce__(self) -> tuple[Any, ...]:
        """Send a cluster how to open the view, and none of its values."""
        assert self.source is not None
        recipe = pickle.dumps((*self.source, self._arguments))
        return reopened, (recipe, self._narrowing, self.sides)

    @property
    def count(self) -> int:
        return math.prod(self.sizes(self.cases).values())

    @property
    def interpolated(self) -> bool:
        """Whether any selected position lies between two of the cube's."""
        return any((along % 1).any() for along in self.selected.values())

    def narrowed(self, positions: Mapping[str, Any]) -> "View":
        """Return the view at some of its own positions along dimensions."""
        return self.at_positions(
            {name: self.indices(name)[at].astype(float) for name, at in positions.items()}
        )

    def at_positions(self, positions: dict[str, NDArray[np.float64]]) -> "View":
        """Return the view at positions of the whole cube."""
        view = copy.copy(self)
        view.selected, view._narrowing = self.selected | positions, self._narrowing | positions
        view._study_indices = {}
        view.frame = read_positions(self.cube.coords.to_dataset(), view.selected)
        return view

    def at_extreme_side(self, names: Sequence[str], sign: int) -> "View":
        """Return the view on one side of jumps: the greater (1), lesser (−1) or larger (0)."""
        view = copy.copy(self)
        if "study" in self.cube.attrs:
            view.sides = dict.fromkeys(filter(self.is_field, names), sign)
        return view

    def sizes(self, dimensions: Sequence[str]) -> dict[str, int]:
        return {name: self.frame.sizes[name] for name in dimensions}

    def require_limits(self) -> None:
        self.require("utilisation")
        self.warn_if_tension_was_unchecked()
        for name in self.at_within_case:
            raise UserError(f"limits bound the peaks of the whole structure; leave out --at {name}")

    def dimension(self, name: str) -> str:
        """Return the dimension that a name is, or steps along."""
        if name not in self.frame.coords or not self.frame[name].dims:
            self._refuse_if_needs_at(name)
            known = coordinates_along(self.frame, self.cases + self.within_case)
            raise UserError(unknown("dimension", name, known))
        return str(self.frame[name].dims[0])

    def per_case(self, name: str) -> str:
        """Return the variable that has one number a case: a field's peak, or itself."""
        if self.has_peaks_only(name):
            return f"{name}_peak"
        self.require(name)
        for noun, count in self.sizes(self.items_of(name)).items():
            if count > 1:
                first = self.frame[noun].values[0]
                raise UserError(f"{name} needs one {noun} here: give it as in --at {noun}={first}")
        pinned = all(len(self.selected.get(station, ())) == 1 for station in self.stations)
        if pinned or not self.is_field(name):
            return name
        if set(self.selected) & set(self.stations) or f"{name}_peak" not in self.variables:
            raise UserError(
                f"{name} needs one station here: give --at for {' and '.join(self.stations)}"
            )
        return f"{name}_peak"

    def indices(self, dimension: str) -> NDArray[np.intp]:
        """Return where the view's positions lie in the whole cube."""
        return self.selected.get(dimension, np.arange(self.cube.sizes[dimension])).astype(np.intp)

    def study_indices(self, dimension: str) -> NDArray[np.intp]:
        """Return where the view's positions lie in the study, of which the cube may be a subset."""
        from soilsweep.study.variables import coordinates_of

        if dimension not in self.frame.dims:
            raise UserError(f"the cube has lost {dimension}; select it without drop=True")
        if dimension not in self._study_indices:
            whole = coordinates_of(self.study)[dimension].values
            self._study_indices[dimension] = positions_among(self.frame[dimension], whole)
        return self._study_indices[dimension]

    def batches(self, names: Sequence[str], whole: Sequence[str] = ()) -> Iterator[Batch]:
        """Yield the view in batches. None divides a dimension in `whole`, or a case."""
        return (self._read(names, region) for region in self.regions(names, whole))

    def map(
        self,
        function: Callable[[Batch], Result],
        names: Sequence[str],
        whole: Sequence[str] = (),
        innermost: str | None = None,
    ) -> Iterator[Result]:
        """Yield a function of each of the `batches` in turn, from the workers if they are worth it.

        Batches that differ only along the dimension `innermost` follow one another.
        """
        boxes = self.regions(names, whole)
        if innermost:
            boxes.sort(key=lambda box: [box[name].start for name in box if name != innermost])
        task = partial(self._applied, function, names)
        is_large = self.count * sum(map(self._values_per_case, self.variables)) > _VALUES_AT_ONCE
        return self.workers.map(task, boxes) if is_large else map(task, boxes)

    def load(self, names: Sequence[str]) -> xr.Dataset:
        """Return variables whole, for a view that is known to be small."""
        return next(self.batches(names, whole=self.cases)).data

    def _applied(
        self, function: Callable[[Batch], Result], names: Sequence[str], region: Region
    ) -> Result:
        return function(self._read(names, region))

    def regions(self, names: Sequence[str], whole: Sequence[str] = ()) -> list[Region]:
        """Return the region of each of the `batches`."""
        # A table or a condition spans the stations and the items together.
        spanned = self._values_per_case(*names, *(self.condition.names if self.condition else ()))
        names = self._needed(names)
        per_case = max(spanned, sum(map(self._values_per_case, names)), _LEAST_PER_CASE)
        stored = self.cube["status"].encoding.get("preferred_chunks", {})
        chunks = {name: n for name, n in stored.items() if n < self.cube.sizes.get(name, 0)}
        return regions(self.sizes(self.cases), chunks, _VALUES_AT_ONCE // per_case, whole)

    def _needed(self, names: Sequence[str]) -> list[str]:
        """Return the variables that a batch must hold."""
        named = dict.fromkeys([*names, *(self.condition.names if self.condition else ()), "status"])
        return [name for name in named if name in self.variables]

    def _read(self, names: Sequence[str], region: Region) -> Batch:
        names = self._needed(names)
        anew = set(names).intersection(self._judgements())
        sources = self._judged_from() if anew else []
        stored = [name for name in names if not (sources and name in anew)] + sources
        if self.interpolated:
            stored += related_extremes(stored, self.variables)
        runs = {name: part for name, part in region.items() if name not in self.selected}
        selected = {name: at[region.get(name, slice(None))] for name, at in self.selected.items()}
        unwanted = self.cube.data_vars.keys() - set(stored)
        unread = self.cube.drop_vars(unwanted).isel(runs)
        data = read_positions(
            unread, selected, self._with_demands if sources else lambda same: same
        )
        for name in self.model.indicators if self.interpolated else ():
            if name in data:  # it holds between two cases if it holds for either
                data[name] = data[name].copy(data=np.ceil(data[name].values))
        if sources:
            from soilsweep.analysis.limit_override import judged, refuse_to_interpolate_peaks

            refuse_to_interpolate_peaks(data, self.study, selected)
            data = judged(data, self.study)
        for field in self.sides.keys() & set(names):
            from soilsweep.analysis.jumps import extreme_side

            data = data.assign({field: extreme_side(self, region, data[field], self.sides[field])})
        true, false = (
            self.condition.test(data)
            if self.condition
            else (xr.DataArray(True), xr.DataArray(False))
        )
        ruled_out = false.all([name for name in false.dims if name in self.within_case])
        missing = data["status"] != Status.OK
        for name in (name for name in names if name.startswith("utilisation")):
            missing = missing | data[name].isnull()
        return Batch(region, data, true, missing & ~ruled_out)

    def _judgements(self) -> Collection[str]:
        """Return the variables that must follow new limits or interpolation, or are outdated."""
        if not (self.is_judged_anew or self.interpolated) or "study" not in self.cube.attrs:
            return ()
        from soilsweep.analysis.limit_override import judgements

        return judgements(self.study).keys()

    def _judged_from(self) -> list[str]:
        """Return the stored variables from which those are made; none if the cube lacks any."""
        from soilsweep.study.variables import demand_variables
        from soilsweep.study.verdict.demands import demands_from
        from soilsweep.study.verdict.rule import bounded_peaks

        demands = [variable.name for variable in demand_variables(self.study)]
        if demands and all(name in self.cube for name in demands):
            return demands
        needed = demands_from(self.study) if demands else bounded_peaks(self.study)
        absent = sorted(set(needed).difference(self.cube.data_vars))
        if absent and self.limits:
            raise UserError(
                f"this cube has no {', '.join(absent)} to compare with a limit; run it again"
            )
        return [] if absent else needed

    def _with_demands(self, data: xr.Dataset) -> xr.Dataset:
        from soilsweep.analysis.limit_override import with_demands
        from soilsweep.study.verdict.rule import judged_from

        is_complete = all(name in data for name in judged_from(self.study))
        return data if is_complete else with_demands(self.study, data)

    def _select(self, name: str, wanted: Any, interpolate: bool) -> None:
        if name in self.cube.coords and self.cube[name].dims:
            dimension, found = (
                str(self.cube[name].dims[0]),
                positions(self.cube[name], wanted, interpolate),
            )
            if dimension in self.selected:
                found = found[np.isin(found, self.selected[dimension])]
            if not found.size:
                raise UserError(f"no {dimension} of the cube has all of these values")
            self.selected[dimension] = found
        elif (
            "study" in self.cube.attrs
            and (fixed := self.study.parameters.get(name))
            and not fixed.dimension
        ):
            attributes = {"units": fixed.unit}
            positions(
                xr.DataArray(fixed.values.ravel(), name=name, attrs=attributes), wanted, False
            )
        else:
            self._refuse_if_needs_at(name)
            known = coordinates_along(self.cube, self.cases + self.within_case)
            raise UserError(unknown("dimension", name, known))

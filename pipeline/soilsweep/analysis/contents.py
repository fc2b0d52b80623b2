"""What a cube holds: its study, its dimensions, and which variables run along which."""

import itertools
import json
import math
from collections.abc import Collection, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import xarray as xr

from soilsweep.errors import UserError, warn
from soilsweep.models import MODELS, model_class
from soilsweep.models.base import Model
from soilsweep.study.describe import shown_unit
from soilsweep.study.source import unknown

if TYPE_CHECKING:
    from soilsweep.study.study import Study

At = Mapping[str, Any] | None

_NO_AT = "this cube has peaks alone, since its study has no `at`"


def _stations_and_items(
    cube: xr.Dataset, cases: tuple[str, ...]
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the dimensions within a case. Stations are numbers, and a list's items are names."""
    within = [
        tuple(str(name) for name in variable.dims if name not in cases)
        for variable in cube.data_vars.values()
    ]
    names = dict.fromkeys(itertools.chain.from_iterable(within))
    items = tuple(name for name in names if cube[name].dtype.kind in "OTU")
    of_fields = [dimensions for dimensions in within if set(dimensions).isdisjoint(items)]
    return max(of_fields, key=len), items


class Contents:
    """The dimensions are the `cases`, the `stations` of the fields, and the `items`.

    Items have a dimension for each list of the model that an output runs along.
    """

    def __init__(self, cube: xr.Dataset, limits: At) -> None:
        self.cube, self.limits = cube, limits
        judgements = {}
        if self.is_judged_anew:
            from soilsweep.analysis import limit_override

            self.cube = limit_override.without_overridden_axes(self.cube, self.study)
            judgements = limit_override.judgements(self.study)
        self.cases = tuple(map(str, self.cube["status"].dims))
        self.stations, self.items = _stations_and_items(self.cube, self.cases)
        self.within_case = self.stations + self.items
        self.variables = {str(name): data.variable for name, data in self.cube.data_vars.items()}
        self.variables |= judgements

    @cached_property
    def is_judged_anew(self) -> bool:
        """Whether there are new limits, or old verdicts that saw only a group's steps."""
        if self.limits or not self._is_of_old_format:
            return bool(self.limits)
        return "groups" in json.loads(self.cube.attrs["study"]) and self.study.has_demands

    def warn_if_tension_was_unchecked(self) -> None:
        """The old formats wrote `tension: true` into a study that had left it out."""
        if not (self._is_of_old_format and "p_min" in self.cube):
            return
        model = json.loads(self.cube.attrs["study"])["model"]
        is_finite = model["type"] == "raft" or model.get("length") != "inf"
        if model.get("tension") is True and is_finite and self.cube["p_min"].min() < 0:
            warn(
                "this cube is of an old format, and passes cases that only a pull of the ground "
                "holds. Unless its study says tension: true, run that study's file again"
            )

    @property
    def _is_of_old_format(self) -> bool:
        return bool(self.cube.attrs.get("format_version", 3) < 3 and "study" in self.cube.attrs)

    @cached_property
    def study(self) -> "Study":
        """The study that made the cube, with the limits that were asked for."""
        from soilsweep.study.limits import with_limits
        from soilsweep.study.load import load_study
        from soilsweep.sweep.provenance import plugin_hashes

        study = load_study(json.loads(self.cube.attrs["study"]))
        made_with = json.loads(self.cube.attrs.get("versions", "{}"))
        for ground, now in plugin_hashes(self.cube.attrs["study"]).items():
            if made_with.get(ground) != now:  # new solves would be mixed with the stored ones
                raise UserError(f"the {ground} has changed since this cube was made; run it again")
        return with_limits(study, self.limits) if self.limits else study

    @cached_property
    def model(self) -> type[Model[Any]]:
        """The class of the study's model, for what it declares. The study itself is not loaded."""
        if "study" in self.cube.attrs:
            return model_class(json.loads(self.cube.attrs["study"])["model"]["type"])
        # xarray drops attributes in some operations, and then only the variables can tell.
        models = map(model_class, MODELS)
        return max(models, key=lambda m: len(self.variables.keys() & {*m.reserves, *m.indicators}))

    @cached_property
    def envelope(self) -> tuple[str, ...]:
        """The dimensions that one design must pass throughout: combinations and groups' places."""
        sections = json.loads(self.cube.attrs.get("study", "{}"))
        if not (sections.get("combinations") or sections.get("groups")):  # spare loading the study
            return ()
        return tuple(name for name in self.cases if name in self.study.envelope)

    @cached_property
    def is_scaled(self) -> bool:
        return bool(json.loads(self.cube.attrs["study"])["model"].get("scaled"))

    @property
    def critical_places(self) -> list[str]:
        """The variables that say where moving groups are when a case's utilisation occurs."""
        return [name for name in self.variables if name.startswith("critical_")]

    @property
    def fields(self) -> list[str]:
        return [name for name in self.variables if self.is_field(name)]

    def is_field(self, name: str) -> bool:
        """Return whether a variable or coordinate varies along the stations."""
        return bool(set(self._labelled(name).dims) & set(self.stations))

    def has_peaks_only(self, name: str) -> bool:
        """Return whether this is a field of which the cube has only the extremes."""
        return name not in self.variables and f"{name}_peak" in self.variables

    def peak_places(self, name: str) -> dict[str, str]:
        """Return the variables that hold the place of a field's peak, by their coordinates."""
        coordinates = (coordinate for names in self.model.stations for coordinate in names)
        places = {coordinate: f"{name}_peak_{coordinate}" for coordinate in coordinates}
        return {
            coordinate: place for coordinate, place in places.items() if place in self.variables
        }

    def items_of(self, *names: str) -> tuple[str, ...]:
        """Return the dimensions of items along which any of these variables or coordinates runs."""
        dimensions = {dimension for name in names for dimension in self._labelled(name).dims}
        return tuple(dimension for dimension in self.items if dimension in dimensions)

    def along_items(self, dimensions: Collection[str]) -> list[str]:
        """Return the variables that run along the items of any of these dimensions."""
        return [name for name in self.variables if set(self.items_of(name)) & set(dimensions)]

    def within_case_of(self, *names: str) -> tuple[str, ...]:
        """Return the stations if any variable is a field, and the items that any runs along."""
        stations = self.stations if any(map(self.is_field, names)) else ()
        return stations + self.items_of(*names)

    def dimensions_of(self, *names: str) -> tuple[str, ...]:
        """Return the dimensions of the cases, and then those of the variables within a case."""
        return self.cases + self.within_case_of(*names)

    def unit(self, name: str) -> str:
        return shown_unit(self._labelled(name).attrs)

    def require(self, *names: str) -> None:
        for name in names:
            if name in ("utilisation", "verdict") and name not in self.variables:
                raise UserError(
                    "there are no limits: add limits to the study, or give --limit w=10mm"
                )
            if self.has_peaks_only(name):
                raise UserError(
                    f"{_NO_AT}: ask for {name}_peak, {name}_min or {name}_max; or, for {name} "
                    "along the structure, add `at` to the study and run it again"
                )
            if name not in self.variables:
                self._refuse_if_needs_at(name)
                raise UserError(unknown("variable", name, self.variables))

    def _refuse_if_needs_at(self, name: str) -> None:
        """Explain why a cube of peaks alone lacks a station or a field."""
        if self.stations or "study" not in self.cube.attrs or self.study.has_fields:
            return
        fields = [output.name for output in self.study.outputs if output.field]
        if name in fields or any(name in names for names in self.model.stations):
            raise UserError(f"{_NO_AT}: for {name}, add `at` to the study and run it again")

    def _labelled(self, name: str) -> Any:
        return self.variables[name] if name in self.variables else self.cube[name]

    def _values_per_case(self, *names: str) -> int:
        return math.prod(self.cube.sizes[dimension] for dimension in self.within_case_of(*names))

"""A validated study: its parameters, their dimensions, and the problems that they pose."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from soilsweep.models.base import AnyProblem, Problem
from soilsweep.parameters import TO_SOLVER, Array, Choice, Mask, Number, Output, Part
from soilsweep.study.distributions import Distribution
from soilsweep.study.parts import Template
from soilsweep.study.source import Key, Source
from soilsweep.study.values import in_range

Indices = tuple[NDArray[np.intp], ...]  # for each dimension, the positions along it


@dataclass(frozen=True)
class Parameter:
    """A number or choice, in the cube's unit."""

    declaration: Number | Choice
    values: NDArray[Any]  # no axis if fixed
    unit: str
    dimension: str | None = None
    distribution: Distribution | None = None
    given: bool = True  # and not a default

    @cached_property
    def allowed(self) -> Mask:
        """Only a draw can lie outside the range: every other value was checked on reading."""
        if self.distribution is None or isinstance(self.declaration, Choice):
            return np.ones(self.values.shape, dtype=bool)
        return in_range(self.values, self.declaration)

    @cached_property
    def values_in_range(self) -> NDArray[Any]:
        """The values, with each draw that is out of range replaced by a valid placeholder."""
        if self.distribution is None:
            return self.values
        return np.where(self.allowed, self.values, self.distribution.centre.mean())


@dataclass(frozen=True)
class Study:
    title: str
    scaled: bool
    model: Template
    grounds: Mapping[str, Template]
    loads: tuple[Template, ...]
    stations: Mapping[str, Parameter]
    parameters: Mapping[str, Parameter]
    dimensions: Mapping[str, NDArray[Any]]  # the labels along each dimension of the cases
    outputs: tuple[Output, ...] = ()
    limits: Mapping[str, tuple[Output, ...]] = field(default_factory=dict)  # what each one bounds
    tolerance: float = 0.0
    seconds_per_case: float = 0.0
    seconds_per_block: float = 0.0
    costly_dimensions: frozenset[str] | None = None
    # The dimensions along which one design must pass everywhere: combinations, and groups' places.
    envelope: tuple[str, ...] = ()
    resolved: Mapping[str, Any] = field(default_factory=dict)  # gives this study again, by itself
    source: Source = field(default_factory=lambda: Source("study"))  # with its warnings

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(labels) for labels in self.dimensions.values())

    @property
    def cases(self) -> int:
        return math.prod(self.shape)

    @property
    def station_shape(self) -> tuple[int, ...]:
        return tuple(len(station.values) for station in self.stations.values())

    @cached_property
    def items(self) -> dict[str, list[str]]:
        """The labels of each list of the model that an output runs along, by the list's noun."""
        return {o.per: self.model.item_labels(o.per) for o in self.outputs if o.per}

    @property
    def costly_shape(self) -> tuple[int, ...]:
        """The shape of the cases, with 1 along each dimension that shares the costliest work.

        That work is the ground's, unless the model has named other dimensions.
        """
        if self.costly_dimensions is not None:
            return tuple(
                len(labels) if name in self.costly_dimensions else 1
                for name, labels in self.dimensions.items()
            )
        names = {name for ground in self.grounds.values() for name in ground.names()} | {"ground"}
        varied = {self.parameters[name].dimension for name in names & set(self.parameters)}
        return tuple(
            len(labels) if name in varied else 1 for name, labels in self.dimensions.items()
        )

    def to_solver(self, unit: str) -> float:
        """Return the factor from a declared unit to the solvers'."""
        return 1.0 if self.scaled else TO_SOLVER[unit]

    def broadcast(
        self, values: NDArray[Any], dimension: str | None, indices: Indices
    ) -> NDArray[Any]:
        """Return values along one dimension as an array of cases."""
        shape = [1] * max(1, len(indices))
        if dimension is None:
            return values.reshape(shape)
        axis = list(self.dimensions).index(dimension)
        shape[axis] = -1
        return values[indices[axis]].reshape(shape)

    def split_by_choices(self, indices: Indices) -> Iterator[Indices]:
        """Split cases into boxes within which every choice is the same.

        Yields positions within `indices`.
        """
        pairs = zip(self.dimensions, indices, strict=True)
        return itertools.product(*(self._groups(dimension, along) for dimension, along in pairs))

    def _groups(self, dimension: str, along: NDArray[np.intp]) -> list[NDArray[np.intp]]:
        choices = [
            parameter.values[along].astype(str)
            for parameter in self.parameters.values()
            if parameter.dimension == dimension and isinstance(parameter.declaration, Choice)
        ]
        if not choices:
            return [np.arange(len(along))]
        group = np.unique(np.stack(choices), axis=1, return_inverse=True)[1].ravel()
        return [np.flatnonzero(group == number) for number in range(group.max() + 1)]

    def problem(
        self, indices: Indices, built: Callable[[Part, Key], None] | None = None
    ) -> AnyProblem:
        """Return the problem for cases that share their choices."""
        values: dict[str, Any] = {}
        for name, parameter in self.parameters.items():
            array = self.broadcast(parameter.values_in_range, parameter.dimension, indices)
            if isinstance(parameter.declaration, Choice):
                values[name] = array.ravel()[:1].tolist()[0]
            else:
                values[name] = array * self.to_solver(parameter.declaration.unit)
        ground = self.grounds[values.get("ground", "")].build(values, built)
        loads = tuple(load.build(values, built) for load in self.loads)
        at: dict[str, Array] = {name: station.values for name, station in self.stations.items()}
        return Problem(self.model.build(values, built), ground, loads, at)

    def with_cases(self, values: Mapping[str, NDArray[Any]]) -> "Study":
        """Return the study for a list of cases. `values` must cover every swept parameter."""
        changed = {
            name: replace(self.parameters[name], values=np.asarray(column), dimension="case")
            for name, column in values.items()
        }
        count = len(next(iter(values.values())))
        parameters = {**self.parameters, **changed}
        return replace(self, parameters=parameters, dimensions={"case": np.arange(count)})

    def without_profiles(self, keep: Mapping[str, int] | None = None) -> "Study":
        """Return the study with one station, for when its peaks are all that is wanted."""
        stations = {}
        for name, station in self.stations.items():
            # The station nearest the origin is the likeliest to lie on a beam.
            place = (keep or {}).get(name, np.abs(station.values).argmin())
            stations[name] = replace(station, values=station.values.take([int(place)]))
        return replace(self, stations=stations)


def unit_label(declared: Number | Output | Choice, model: type[Part], scaled: bool) -> str:
    """Return the unit that the cube gives a parameter or an output."""
    if isinstance(declared, Choice):
        return "1"
    if not scaled:
        return declared.unit
    length = getattr(model, "scaled_length", None) if declared.unit == "m" else None
    return declared.scaled_unit or length or "1"

"""A validated study: its parameters, their dimensions, and the problems that they pose."""

import itertools
import math
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial, reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from soilsweep.models.base import AnyProblem, Load, Problem
from soilsweep.parameters import TO_SOLVER, Array, Caveat, Choice, Mask, Number, Output, Part
from soilsweep.study.distributions import Distribution
from soilsweep.study.paths import Path
from soilsweep.study.source import Key, Source
from soilsweep.study.templates import Template, action_key
from soilsweep.study.values import in_range

Indices = tuple[NDArray[np.intp], ...]  # for each dimension, the positions along it

COMBINATION = "combination"  # the dimension
LOWER_LIMITS = ("contact",)


class Combination(NamedTuple):
    """The names of its parameters in the cube."""

    factors: Mapping[str, str]  # by action
    limits: Mapping[str, str]  # by the limit's key

    def factor_of(self, action: str) -> str | None:
        """Return the name of an action's factor, however either is spelt."""
        names = {action_key(typed): name for typed, name in self.factors.items()}
        return names.get(action_key(action))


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
    combinations: Mapping[str, Combination] = field(default_factory=dict)
    groups: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # shifts' names, by axis
    # Without `at`, only each case's numbers are kept, and the stations just name the coordinates.
    has_fields: bool = True
    outputs: tuple[Output, ...] = ()
    limits: Mapping[str, tuple[Output, ...]] = field(default_factory=dict)  # what each one bounds
    tolerance: float = 0.0
    seconds_per_case: float = 0.0
    seconds_per_block: float = 0.0
    solves_per_case: int = 1  # which those times include
    caveats: tuple[Caveat, ...] = ()
    costly_dimensions: frozenset[str] | None = None
    # The dimensions along which one design must pass everywhere: combinations, and groups' places.
    envelope: tuple[str, ...] = ()
    paths: tuple[Path, ...] = ()  # along which groups move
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

    @property
    def shifts(self) -> list[str]:
        """The parameters that are the places of groups."""
        return [name for group in self.groups.values() for name in group.values()]

    @property
    def limit_parameters(self) -> set[str]:
        """The parameters that are limits, of the study or of a combination."""
        return {name for key in self.limits for name in self.limit_names(key).values()}

    @property
    def moving(self) -> list[str]:
        """The parameters that change along the paths."""
        return [name for path in self.paths for name in path.names]

    @property
    def moving_shifts(self) -> list[str]:
        """Those of them that are the places of groups."""
        return [name for name in self.moving if name in self.shifts]

    @property
    def may_lift(self) -> bool:
        """Whether a finite structure has tension, though the study did not ask for it."""
        if "tension" not in self.parameters or self.parameters["tension"].given:
            return False
        model: Any = self.model.part
        return bool(model.can_lift(lambda name: self.parameters[name].values).any())

    @property
    def has_demands(self) -> bool:
        """Whether the verdict takes further solves: between steps, or without tension."""
        return bool(self.limits) and (bool(self.paths) or self.may_lift)

    @property
    def verdict_assumptions(self) -> list[str]:
        """The sentences that go with a verdict on these limits."""
        relevant = (c for c in self.caveats if self.limits.keys() & {*(c.limits or self.limits)})
        return [caveat.text for caveat in relevant]

    @property
    def stored_outputs(self) -> tuple[Output, ...]:
        """The outputs that the cube holds as they are, besides any extremes."""
        return tuple(output for output in self.outputs if self.has_fields or not output.field)

    @cached_property
    def items(self) -> dict[str, list[str]]:
        """The labels of each list of the model that an output runs along, by the list's noun."""
        return {o.per: self.model.item_labels(o.per) for o in self.outputs if o.per}

    @property
    def assumed(self) -> dict[str, list[str]]:
        """What was assumed for each hole of the soundings, by its name after that of its ground."""
        return {
            f"{label} {name}".strip(): site.assumptions(name)
            for label, ground in self.grounds.items()
            for site in ground.sites.values()
            for name in site.holes
        }

    @cached_property
    def choices(self) -> dict[str, Parameter]:
        """The parameters of which a solver sees one value at a time."""
        return {
            name: parameter
            for name, parameter in self.parameters.items()
            if isinstance(parameter.declaration, Choice) and name != COMBINATION
        }

    @cached_property
    def footprints(self) -> tuple[tuple[Template, ...], ...]:
        """The loads, gathered by place and shape. A problem has the sum of each as one load."""
        gathered: dict[Hashable, list[Template]] = {}
        for load in self.loads:
            gathered.setdefault(self._footprint(load), []).append(load)
        return tuple(map(tuple, gathered.values()))

    def _footprint(self, load: Template) -> Hashable:
        """Return what loads have in common if they differ only in magnitudes, in every case."""
        magnitudes = getattr(load.part, "magnitudes", ())
        if load.tables or load.children or not magnitudes:
            return load.key
        keys = {}
        for key, name in load.slots.items():
            if (parameter := self.parameters.get(name)) is None:
                continue
            if key in magnitudes:
                keys[key] = "given"
            else:
                keys[key] = name if parameter.dimension else parameter.values.item()
        return load.part.name, load.words.get("group"), frozenset(keys.items())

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

    def values_at(self, indices: Indices, name: str) -> NDArray[Any]:
        """Return a parameter as an array of cases, in the cube's unit."""
        parameter = self.parameters[name]
        return self.broadcast(parameter.values_in_range, parameter.dimension, indices)

    def limit_names(self, key: str) -> dict[str | None, str]:
        """Return the parameters of a limit, by combination; the study's own is under None."""
        names: dict[str | None, str] = {None: f"limit_{key}"}
        names |= {name: each.limits.get(key, "") for name, each in self.combinations.items()}
        return {owner: name for owner, name in names.items() if name in self.parameters}

    def limit(self, key: str, parameter: Callable[[str], NDArray[Any]]) -> Array:
        """Return the strictest limit of each case, or inf. `parameter` gives values by name."""
        stricter = np.fmax if key in LOWER_LIMITS else np.fmin
        limit = np.array(np.nan)
        for owner, name in self.limit_names(key).items():
            applies = owner is None or parameter(COMBINATION) == owner
            limit = stricter(limit, np.where(applies, parameter(name), np.nan))
        return np.where(np.isnan(limit), np.inf, limit)

    def split_by_choices(self, indices: Indices) -> Iterator[Indices]:
        """Split cases into boxes within which every choice is the same.

        Yields positions within `indices`.
        """
        pairs = zip(self.dimensions, indices, strict=True)
        return itertools.product(*(self._groups(dimension, along) for dimension, along in pairs))

    def _groups(self, dimension: str, along: NDArray[np.intp]) -> list[NDArray[np.intp]]:
        choices = [
            parameter.values[along].astype(str)
            for parameter in self.choices.values()
            if parameter.dimension == dimension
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
            array = self.values_at(indices, name)
            if isinstance(parameter.declaration, Choice):
                values[name] = array.ravel()[:1].tolist()[0]
            else:
                values[name] = array * self.to_solver(parameter.declaration.unit)
        ground = self.grounds[values.get("ground", "")].build(values, built)
        actions = {part.action for part in (self.model, *self.loads)} if self.combinations else ()
        factors = {action: self._factor(action, indices) for action in actions}
        shifts = {
            group: {axis: values[name] for axis, name in names.items()}
            for group, names in self.groups.items()
        }
        loads = []
        for members in self.footprints:
            shift = shifts.get(members[0].words.get("group", ""))
            parts = (each.build(values, built, factors.get(each.action), shift) for each in members)
            loads.append(reduce(Load.plus, parts))
            if built is not None and len(members) > 1:
                built(loads[-1], members[0].key)
        at: dict[str, Array] = {name: station.values for name, station in self.stations.items()}
        model = self.model.build(values, built, factors.get(self.model.action))
        return Problem(model, ground, tuple(loads), at)

    def _factor(self, action: str, indices: Indices) -> Array:
        parameter = partial(self.values_at, indices)
        labels = parameter(COMBINATION)
        factor = np.zeros(labels.shape)
        for label, combination in self.combinations.items():
            if name := combination.factor_of(action):
                factor = factor + (labels == label) * parameter(name)
        return factor

    def with_cases(self, values: Mapping[str, NDArray[Any]]) -> "Study":
        """Return the study for a list of cases. `values` must cover every swept parameter."""
        changed = {
            name: replace(self.parameters[name], values=np.asarray(column), dimension="case")
            for name, column in values.items()
        }
        count = len(next(iter(values.values()), [None]))
        parameters = {**self.parameters, **changed}
        return replace(self, parameters=parameters, dimensions={"case": np.arange(count)})

    def listed(self, indices: Indices, moved: Mapping[str, Array] | None = None) -> "Study":
        """Return the study for a list of its cases, each with a position along every dimension."""
        along = dict(zip(self.dimensions, indices, strict=True))
        values = {
            name: parameter.values[along[parameter.dimension]]
            for name, parameter in self.parameters.items()
            if parameter.dimension
        }
        return self.with_cases(values | dict(moved or {}))

    def without_limits(self) -> "Study":
        """Return the study for when no verdict is wanted, and so none of its further solves."""
        return replace(self, limits={}).solved_so_often(1)

    def solved_so_often(self, solves: int) -> "Study":
        """Return the study with the costs of so many solves for each case."""
        return replace(
            self,
            solves_per_case=solves,
            seconds_per_case=self.seconds_per_case * (solves / self.solves_per_case),
            seconds_per_block=self.seconds_per_block * (solves / self.solves_per_case),
        )

    def without_profiles(self, keep: Mapping[str, int] | None = None) -> "Study":
        """Return the study with one station, for when its peaks are all that is wanted."""
        if not self.has_fields:
            return self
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

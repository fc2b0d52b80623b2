"""The variables and coordinates of a study's cube, with their labels."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from soilsweep.parameters import Number, Output
from soilsweep.status import CAUSES, Status
from soilsweep.study.describe import unit_attributes
from soilsweep.study.limits import MEANINGS
from soilsweep.study.study import LOWER_LIMITS, Parameter, Study, unit_label
from soilsweep.study.values import plain
from soilsweep.study.verdict.rule import CRITICAL, DEMAND_CAUSE, Verdict

_SHARED = {"case": "row of the table of cases", "sample": "draw"}


@dataclass(frozen=True)
class Variable:
    name: str
    attributes: dict[str, Any]
    # The sizes of its dimensions after the cases': the stations, a list's items, or none.
    within_case: Mapping[str, int] = field(default_factory=dict)
    dtype: str = "float64"

    @property
    def blank(self) -> float:
        """The value of a case that has no answer, or has not been computed."""
        return math.nan if self.dtype == "float64" else 0

    def shape(self, cases: tuple[int, ...]) -> tuple[int, ...]:
        """Return its shape for a box of cases."""
        return (*cases, *self.within_case.values())

    def chunk_position(self, block: tuple[int, ...]) -> tuple[int, ...]:
        """Return the place of a block's chunk. No chunk divides a case."""
        return block + (0,) * len(self.within_case)


@dataclass(frozen=True)
class Coordinate:
    dimension: str
    values: NDArray[Any]
    attributes: dict[str, Any]


def variables_of(study: Study) -> list[Variable]:
    """Return the cube's variables, fields first."""
    variables = [
        Variable(output.name, _labels(study, output), _within_case(study, output))
        for output in study.stored_outputs
    ]
    for output in study.outputs:
        if output.field and output.peak:
            variables += _extremes(study, output)
    for key, (first, *_) in study.limits.items():
        bounded = MEANINGS.get(key, first.long_name)
        meaning = (
            f"limit over the {bounded}" if key in LOWER_LIMITS else f"{bounded} over its limit"
        )
        variables.append(Variable(f"utilisation_{key}", {"units": "1", "long_name": meaning}))
    if study.limits:
        variables.append(Variable("utilisation", {"units": "1", "long_name": "utilisation"}))
        variables.append(_flags("verdict", "whether the case stays within its limits", Verdict))
        variables += _places(study, CRITICAL, "utilisation")
    error = {"units": "1", "long_name": "estimated relative error", "tolerance": study.tolerance}
    return [
        *variables,
        *demand_variables(study),
        Variable("error", error),
        _flags("cause", "status of the case, in detail", CAUSES.values()),
        _flags("status", "status of the case", Status),
    ]


def demand_variables(study: Study) -> list[Variable]:
    """Return what each limit is compared with and where that occurs, unless it is a plain peak."""
    if not study.has_demands:
        return []
    variables = []
    for key, (first, *_) in study.limits.items():
        name, bounded = f"demand_{key}", f"governing {MEANINGS.get(key, first.long_name)}"
        variables.append(Variable(name, _labels(study, replace(first, downward=False), bounded)))
        variables += _places(study, f"{name}_", bounded)
        if study.may_lift:
            meaning = {"units": "1", "long_name": f"1 if the {bounded} is that without tension"}
            variables.append(Variable(f"{name}_lift_off", meaning))
    return [*variables, _flags(DEMAND_CAUSE, "why the demands may be greater", CAUSES.values())]


def coordinates_of(study: Study) -> dict[str, Coordinate]:
    """Return each dimension's labels, the parameters that share one, the stations and items."""
    coordinates = {
        name: Coordinate(name, labels, {"units": "1", "long_name": _SHARED.get(name, name)})
        for name, labels in study.dimensions.items()
    }
    stations = study.stations if study.has_fields else {}
    for name, parameter in {**study.parameters, **stations}.items():
        if parameter.dimension is not None:
            labels = unit_attributes(parameter.unit, study.scaled)
            labels["long_name"] = parameter.declaration.meaning
            if isinstance(parameter.declaration, Number) and parameter.declaration.downward:
                labels["positive"] = "down"
            coordinates[name] = Coordinate(parameter.dimension, _storable(parameter), labels)
    for noun, names in study.items.items():
        labels = {"units": "1", "long_name": noun}
        coordinates[noun] = Coordinate(noun, np.array(names, dtype=object), labels)
    return coordinates


def bytes_per_case(study: Study) -> int:
    """Return what one case takes in memory, and at most on disk."""
    return sum(
        np.dtype(variable.dtype).itemsize * math.prod(variable.within_case.values())
        for variable in variables_of(study)
    )


def _within_case(study: Study, output: Output) -> dict[str, int]:
    if output.per:
        return {output.per: len(study.items[output.per])}
    return dict(zip(study.stations, study.station_shape, strict=True)) if output.field else {}


def _storable(parameter: Parameter) -> NDArray[Any]:
    values = parameter.values
    if values.dtype.kind != "c":
        return values
    # Complex numbers can be neither sorted nor exported, so their axes are labelled with text.
    return (
        np.array([plain(v) for v in values.tolist()], dtype=object)
        if values.imag.any()
        else values.real
    )


def _labels(study: Study, output: Output, long_name: str | None = None) -> dict[str, Any]:
    unit = unit_label(output, study.model.part, study.scaled)
    labels = unit_attributes(unit, study.scaled) | {"long_name": long_name or output.long_name}
    return labels | ({"positive": "down"} if output.downward else {})


def _extremes(study: Study, output: Output) -> Iterator[Variable]:
    name, long_name = output.name, output.long_name
    yield Variable(f"{name}_peak", _labels(study, output, f"peak {long_name}"))
    for coordinate, station in study.stations.items():
        place = unit_attributes(station.unit, study.scaled)
        place["long_name"] = f"{coordinate} of the peak {long_name}"
        yield Variable(f"{name}_peak_{coordinate}", place)
    yield Variable(f"{name}_min", _labels(study, output, f"least {long_name}"))
    yield Variable(f"{name}_max", _labels(study, output, f"greatest {long_name}"))


def _places(study: Study, prefix: str, owner: str) -> Iterator[Variable]:
    """Yield the places of the moving groups at which something occurs."""
    for shift in study.moving_shifts:
        place = unit_attributes(study.parameters[shift].unit, study.scaled)
        yield Variable(prefix + shift, place | {"long_name": f"{shift} of the {owner}"})


def _flags(name: str, long_name: str, codes: Iterable[IntEnum]) -> Variable:
    attributes = {
        "units": "1",
        "long_name": long_name,
        "flag_values": [int(code) for code in codes],
        "flag_meanings": " ".join(code.name.lower() for code in codes),
    }
    return Variable(name, attributes, dtype="int8")

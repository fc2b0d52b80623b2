"""Design limits: reading them, and what each one bounds."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from soilsweep.errors import warn
from soilsweep.parameters import Number, Output
from soilsweep.study.axes import Axes
from soilsweep.study.forms import form
from soilsweep.study.source import Key, Source
from soilsweep.study.study import LOWER_LIMITS, Study
from soilsweep.study.templates import Slot, identifier
from soilsweep.study.units import SLOPE, unit_to_type
from soilsweep.study.validation import validated

MEANINGS = {
    "w": "settlement",
    "distortion": "angular distortion",
    "tilt": "tilt",
    "differential": "differential settlement",
    "M": "bending moment",
    "M_sagging": "sagging moment",
    "M_hogging": "hogging moment",
    "stress": "stress in the extreme fibre",
    "Q": "shear force",
    "p": "contact pressure",
    "contact": "fraction of the base in contact",
    "reaction": "reaction of a support",
}

_PLAUSIBLE = {
    "w": (0.5, 1000.0),
    "distortion": (1e-5, 0.05),
    "tilt": (1e-5, 0.05),
    "differential": (0.5, 1000.0),
    "stress": (0.1, 1000.0),
}
# Where no output has one of these limits, it bounds an extreme of the fields that M bounds.
_ONE_SIGN = {"M_sagging": ("max", 1), "M_hogging": ("min", -1)}
_NEEDS = {"stress": "the section: height or thickness, and E_c", "reaction": "supports"}


def bounded_by(outputs: tuple[Output, ...]) -> dict[str, tuple[Output, ...]]:
    """Return every key that `limits` may have, with the outputs that it bounds."""
    keys: dict[str, tuple[Output, ...]] = {
        output.name: (output,) for output in outputs if output.field and output.peak
    }
    moments = tuple(output for output in outputs if output.limit == "M" and output.field)
    for key in MEANINGS:
        bounded = tuple(output for output in outputs if output.limit == key)
        if bounded := bounded or (moments if key in _ONE_SIGN else ()):
            keys[key] = bounded
    return keys


def add_limits(
    study: Study, axes: Axes, found: Mapping[str, Any], combination: str | None = None
) -> Study:
    """Return the study with some limits, as parameters like `limit_w` or `limit_service_w`."""
    if not found:
        return study
    source, keys = axes.source, bounded_by(study.outputs)
    place: Key = ("limits",) if combination is None else ("combinations", combination, "limits")
    _check_applies(study, found, source, place)
    numbers = {key: _declared(key, first) for key, (first, *_) in keys.items()}
    filled = validated(form("Limits", numbers), found, source, place, axes.scaled)
    prefix = "limit_" if combination is None else f"limit_{identifier(combination)}_"
    for key in found:
        value = getattr(filled, f"key_{key}")
        if value.distribution:
            raise source.mistake((*place, key), "a limit cannot be drawn at random")
        axes.add(prefix + key, Slot((*place, key), numbers[key], value=value))
    combinations = dict(study.combinations)
    if combination is not None:
        own = {**combinations[combination].limits, **{key: prefix + key for key in found}}
        combinations[combination] = combinations[combination]._replace(limits=own)
    return replace(
        study,
        limits={**study.limits, **{key: keys[key] for key in found}},
        combinations=combinations,
        parameters={**study.parameters, **axes.parameters},
        dimensions={**study.dimensions, **axes.dimensions},
    )


def _declared(key: str, output: Output) -> Number:
    is_lower = key in LOWER_LIMITS
    return Number(
        output.unit,
        f"{'least' if is_lower else 'limit on'} {MEANINGS.get(key, output.long_name)}",
        above=0,
        at_most=1 if is_lower else None,
        scaled_unit=output.scaled_unit,
        plausible=_PLAUSIBLE.get(key),
        slope=unit_to_type(key, output.unit) == SLOPE,
    )


def _check_applies(study: Study, found: Mapping[str, Any], source: Source, place: Key) -> None:
    keys = bounded_by(study.outputs)
    for key in found.keys() & _NEEDS.keys() - keys.keys() if "M" in keys else ():
        raise source.mistake((*place, key), f"this limit needs a model with {_NEEDS[key]}")
    tension = study.parameters.get("tension")
    if "contact" in found and tension is not None and tension.values.any():
        message = "ground that can pull never loses contact; give the model tension: false"
        raise source.mistake((*place, "contact"), message)


def with_limits(study: Study, found: Mapping[str, Any]) -> Study:
    """Return the study with limits added or changed, one number each. Its others still hold.

    A key like `service_w` is the limit of one combination.
    """
    axes = Axes(Source("the limits asked for"), study.model.part, study.scaled, {})
    owners = {
        f"{identifier(combination)}_{key}": (combination, key)
        for combination in study.combinations
        for key in MEANINGS | bounded_by(study.outputs)
    }
    for name, value in found.items():
        combination, key = owners.get(name, (None, name))
        study = add_limits(study, axes, {key: value}, combination)
    if axes.dimensions:
        raise axes.source.mistake((), "give one number for each; a study file can sweep them")
    for warning in axes.source.warnings:
        warn(warning)
    for key in found.keys() - owners.keys():
        _warn_if_stricter(study, key, found)
    return study


def _warn_if_stricter(study: Study, key: str, changed: Collection[str]) -> None:
    """Loosening the study's limit leaves each combination's in force."""
    sign = -1 if key in LOWER_LIMITS else 1
    asked = study.parameters[f"limit_{key}"].values
    for name in study.limit_names(key).values():
        own = name.removeprefix("limit_")
        if own not in changed and (sign * study.parameters[name].values < sign * asked).any():
            warn(f"the limit {own} is stricter and still holds; to change it, give {own} too")


def peak_name(output: Output) -> str:
    """Return the variable that holds an output's one number for each case."""
    return f"{output.name}_peak" if output.field else output.name


def bounded_name(key: str, output: Output) -> str:
    """Return the variable of an output that a limit bounds."""
    if key in _ONE_SIGN and output.field:
        return f"{output.name}_{_ONE_SIGN[key][0]}"
    return peak_name(output)


def demand(key: str, outputs: tuple[Output, ...], values: Mapping[str, Any]) -> NDArray[Any]:
    """Return the number of each case that is compared with a limit."""
    sizes = []
    for output in outputs:
        value = values[bounded_name(key, output)]
        one_sign = key in _ONE_SIGN and output.field
        size = np.maximum(_ONE_SIGN[key][1] * value, 0) if one_sign else np.abs(value)
        sizes.append(size.max(axis=-1) if output.per else size)
    return np.asarray(reduce(np.maximum, sizes))

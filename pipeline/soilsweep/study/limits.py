"""Design limits: what each one bounds, and the utilisation and verdict of each case."""

from collections.abc import Mapping
from dataclasses import replace
from enum import IntEnum
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from soilsweep.parameters import Number, Output
from soilsweep.study.axes import Axes
from soilsweep.study.forms import form
from soilsweep.study.parts import Slot
from soilsweep.study.source import Source
from soilsweep.study.study import Study
from soilsweep.study.validation import validated

MEANINGS = {
    "w": "settlement",
    "distortion": "angular distortion",
    "M": "bending moment",
    "Q": "shear force",
    "p": "contact pressure",
}


class Verdict(IntEnum):
    NO_ANSWER = 0
    PASS = 1
    FAIL = 2


def bounded_by(outputs: tuple[Output, ...]) -> dict[str, tuple[Output, ...]]:
    """Return every key that `limits` may have, with the outputs that it bounds."""
    keys: dict[str, tuple[Output, ...]] = {
        output.name: (output,) for output in outputs if output.field and output.peak
    }
    for key in MEANINGS:
        if bounded := tuple(output for output in outputs if output.limit == key):
            keys[key] = bounded
    return keys


def read_limits(
    found: Mapping[str, Any], outputs: tuple[Output, ...], axes: Axes
) -> dict[str, tuple[Output, ...]]:
    """Add each limit to the parameters, as `limit_w` and so on."""
    if not found:
        return {}
    keys = bounded_by(outputs)
    numbers = {
        key: Number(
            first.unit,
            f"limit on {MEANINGS.get(key, first.long_name)}",
            above=0,
            scaled_unit=first.scaled_unit,
            plausible={"w": (0.5, 1000.0), "distortion": (1e-5, 0.05)}.get(key),
        )
        for key, (first, *_) in keys.items()
    }
    filled = validated(form("Limits", numbers), found, axes.source, ("limits",), axes.scaled)
    for key in found:
        value = getattr(filled, f"key_{key}")
        if value.distribution:
            raise axes.source.mistake(("limits", key), "a limit cannot be drawn at random")
        axes.add(f"limit_{key}", Slot(("limits", key), numbers[key], value=value))
    return {key: keys[key] for key in found}


def with_limits(study: Study, found: Mapping[str, Any]) -> Study:
    """Return the study with limits added or changed, one number each. Its others still hold."""
    axes = Axes(Source("the limits asked for"), study.model.part, study.scaled, {})
    limits = read_limits(found, study.outputs, axes)
    if axes.dimensions:
        raise axes.source.mistake((), "give one number for each; a study file can sweep them")
    return replace(
        study, limits={**study.limits, **limits}, parameters={**study.parameters, **axes.parameters}
    )


def peak_name(output: Output) -> str:
    """Return the variable that holds an output's one number for each case."""
    return f"{output.name}_peak" if output.field else output.name


def judge(
    bounded: Mapping[str, tuple[Output, ...]],
    limits: Mapping[str, NDArray[Any]],
    values: Mapping[str, NDArray[Any]],
) -> dict[str, NDArray[Any]]:
    """Return the utilisations and the verdict. NaN anywhere means that there is no answer."""
    utilisations = {}
    for key, outputs in bounded.items():
        largest = reduce(np.maximum, (np.abs(values[peak_name(output)]) for output in outputs))
        ratio = largest / limits[key]
        # A peak that is exactly at its limit passes, whichever way it was rounded.
        utilisations[f"utilisation_{key}"] = np.where(np.abs(ratio - 1) < 1e-11, 1.0, ratio)
    utilisation = reduce(np.maximum, utilisations.values())
    return utilisations | {"utilisation": utilisation, "verdict": verdict_of(utilisation)}


def verdict_of(utilisation: NDArray[Any]) -> NDArray[np.int8]:
    """Return PASS up to 1, FAIL above it, and NO_ANSWER for NaN."""
    verdict = np.select([utilisation <= 1, utilisation > 1], [Verdict.PASS, Verdict.FAIL])
    return verdict.astype(np.int8)

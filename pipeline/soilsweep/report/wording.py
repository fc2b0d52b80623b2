"""Units, labels and cases as a reader sees them."""

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from soilsweep.study.describe import shown_unit, value_text
from soilsweep.study.verdict.rule import failing

if TYPE_CHECKING:
    import xarray as xr

_POWERS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_STEPPING_SHOWN = 3


def unit_text(unit: str) -> str:
    """Return "kN·m²" for "kN*m^2"."""
    return (
        re.sub(r"\^(\d+)", lambda power: power[1].translate(_POWERS), unit)
        .replace("*", "·")
        .replace("degree", "deg")
    )


def amount_text(value: Any, unit: str, digits: int = 4) -> str:
    """Word a number with its unit, or a label."""
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, float) and np.isinf(value):
        value = "−∞" if value < 0 else "∞"
    elif isinstance(value, float):
        value = float(f"{value:.{digits}g}") + 0  # adding 0 turns −0 into 0
    return value_text(value, "1" if isinstance(value, str) else unit_text(unit))


def size_text(value: float, unit: str, digits: int = 4) -> str:
    """Word a size, and never round a failing utilisation down to 1."""
    while unit == "1" and failing(value) and float(f"{value:.{digits}g}") == 1:
        digits += 1
    return f"{value:.{digits}g}" if digits > 6 else amount_text(value, unit, digits)


def axis_label(data: "xr.DataArray") -> str:
    """Return "w [mm]", and "k_E [–]" for a pure number."""
    if not is_real_valued(data.values):
        return str(data.name)
    unit = shown_unit(data.attrs)
    return f"{data.name} [{'–' if unit == '1' else unit_text(unit)}]"


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


def is_real_valued(values: np.ndarray) -> bool:
    """Return whether values are real numbers, and not labels or row numbers."""
    return values.dtype.kind == "f"


def step_text(frame: "xr.Dataset | xr.DataArray", dimension: str, index: int) -> str:
    """Word one position along a dimension of a cube."""
    along = {
        str(name): (coordinate.values[index], coordinate.attrs)
        for name, coordinate in frame.coords.variables.items()
        if coordinate.dims == (dimension,)
    }
    return position_text(dimension, along)


def position_text(dimension: str, along: Mapping[str, tuple[Any, Mapping[Any, Any]]]) -> str:
    """Word a dimension's value and attributes, and the first parameters that step along it."""
    texts = {
        name: f"{name} = {amount_text(value, shown_unit(labels), 6 if name == dimension else 4)}"
        for name, (value, labels) in along.items()
    }
    own, stepping = texts.pop(dimension), list(texts.values())
    more = ", …" if len(stepping) > _STEPPING_SHOWN else ""
    return own + (f" ({', '.join(stepping[:_STEPPING_SHOWN])}{more})" if stepping else "")


def held_text(frame: "xr.Dataset", dimensions: Sequence[str], *free: str | None) -> str:
    """Word the one value of each dimension that a figure holds fixed."""
    return case_text(frame, {name: 0 for name in dimensions if name not in free})


def case_text(frame: "xr.Dataset", indices: Mapping[str, int]) -> str:
    return ", ".join(step_text(frame, dimension, index) for dimension, index in indices.items())


def over_text(over: Sequence[str]) -> str:
    """Word the dimensions along which the worst case counts, as the end of a title."""
    return f", for the worst {' and '.join(over)}" if over else ""

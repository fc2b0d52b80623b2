"""From the columns of a cone test to its readings by depth, whatever the format."""

import math
import re
from collections.abc import Callable
from functools import partial

import numpy as np

from soilsweep.errors import UserError
from soilsweep.grounds.sounding.profile import QC
from soilsweep.parameters import Array, Mask
from soilsweep.study import units
from soilsweep.study.soundings.log import Log, is_code
from soilsweep.study.source import Source, TableRecord, shown

LENGTH, DEPTH, TILT = "penetration length", "corrected depth", "inclination"
RESISTANCE, CORRECTED_RESISTANCE = "cone resistance", "corrected cone resistance"
QT_FOR_QC = "there is no qc, so qt stands in for it. In soft clay qt is the larger, and so is E"
FULL_FLOW = re.compile(r"\b(t.?bar|ball|bol(conus|sond\w*))\b", re.IGNORECASE)  # no cones

_MOST_TILT = 45.0  # degrees
_SLACK = 0.05  # m, by which a depth may pass its length, or a length start above the surface

# For a quantity, its values and the unit in which they were typed, if the file has it.
_Column = Callable[[str], tuple[Array, str] | None]


def numbers(cells: list[str], unit: str, typed: str, void: float = math.nan) -> Array:
    """Return a column in `unit`, with NaN for missing values."""
    values = np.array([number(cell) for cell in cells])
    return np.where((values == void) | is_code(values), np.nan, values * units.factor(typed, unit))


def number(cell: str) -> float:
    """Return a number with either decimal mark, or NaN for an empty cell."""
    if cell.lower() in ("", "-", "nan"):
        return math.nan
    if not is_number(cell):
        raise ValueError(f"found {shown(cell)}, but a number is needed")
    return float(cell.replace(",", "."))


def is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?0*\d\d?)?", cell))


def cone_log(
    name: str, column: _Column, predrilled: float, record: TableRecord, source: Source
) -> Log:
    """Return a test from the columns that it needs. No other is read."""
    place = f"{record.name}: hole {shown(name)}"
    first = partial(_first_given, column, record)
    along, resistance = first(LENGTH, DEPTH), first(RESISTANCE, CORRECTED_RESISTANCE)
    if not along or not resistance:
        raise UserError(f"{place}: found no readings of {RESISTANCE if along else LENGTH}")
    if resistance[0] == CORRECTED_RESISTANCE:
        source.warnings.append(f"{place}: {QT_FOR_QC}")
    if np.nanmin(along[1]) < -_SLACK and np.nanmax(along[1]) > _SLACK:
        raise UserError(f"{place}: its {along[0]} changes sign. Are these levels?")
    depth = length = np.abs(along[1])
    if along[0] == LENGTH and (found := first(DEPTH, TILT)):
        given = np.abs(found[1])
        depth = corrected(length, given if found[0] == DEPTH else _vertical(length, given))
        if depth is length:
            record.notes.append(f"{name}: left out the {found[0]}, which does not fit the length")
    kept = length >= predrilled
    if count := np.sum(~kept):
        reason = f"without a depth, or in the {predrilled:g} m that were pre-drilled"
        record.notes.append(f"{name}: left out {count:,} rows {reason}")
    if not kept.any():
        raise UserError(f"{place}: found no readings below the pre-drilled depth")
    return Log(name, QC, depth[kept], resistance[1][kept], record)


def _first_given(
    column: _Column, record: TableRecord, *quantities: str
) -> tuple[str, Array] | None:
    for quantity in quantities:
        if (found := column(quantity)) and not np.isnan(found[0]).all():
            if (words := f"{quantity} [{found[1]}]") not in record.columns:
                record.columns.append(words)
            return quantity, found[0]
    return None


def corrected(length: Array, depth: Array) -> Array:
    """Return a depth for each length of rods; or the lengths, if most depths cannot be theirs."""
    sound = (depth <= length + _SLACK) & (depth >= math.cos(math.radians(_MOST_TILT)) * length)
    if sound.sum() <= np.sum(~np.isnan(depth)) / 2:
        return length
    return np.maximum(length - _between(length, length - depth, sound), 0).round(4)


def _vertical(length: Array, tilt: Array) -> Array:
    """Return z = ∫ cos(tilt) dl, from the first reading down."""
    depth = np.full_like(length, np.nan)
    if (known := (tilt <= _MOST_TILT) & ~np.isnan(length)).any():
        cosine = np.cos(np.radians(_between(length, tilt, known)))
        order = np.argsort(length)
        top = length[order[0]]
        steps = np.diff(length[order], prepend=top)
        depth[order] = top + np.cumsum(cosine[order] * steps)
    return depth


def _between(length: Array, values: Array, known: Mask) -> Array:
    """Fill in the values that are not known, along the rods."""
    order = np.argsort(length[known], kind="stable")
    return np.asarray(np.interp(length, length[known][order], values[known][order]))

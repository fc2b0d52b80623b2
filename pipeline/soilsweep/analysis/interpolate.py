"""Reading positions of a cube, between its values too."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from soilsweep.errors import warn
from soilsweep.models.base import least_governs
from soilsweep.parameters import Array, Mask
from soilsweep.status import Status

_EXTREME = re.compile(r"(.+)_(?:min|max|peak|peak_\w)")


def read_positions(
    data: xr.Dataset,
    selected: Mapping[str, NDArray[np.float64]],
    completed: Callable[[xr.Dataset], xr.Dataset] = lambda same: same,
) -> xr.Dataset:
    """Read positions along each dimension, and interpolate the fractional ones linearly.

    `completed` may add variables to the cube's own cases before that.
    """
    needed = {
        name: np.unique([np.floor(p), np.ceil(p)]).astype(int) for name, p in selected.items()
    }
    runs = {n: slice(i[0], i[-1] + 1) if i[-1] - i[0] < len(i) else i for n, i in needed.items()}
    data = completed(data.isel(runs).load())
    for name, wanted in selected.items():
        low, high = (np.searchsorted(needed[name], side(wanted)) for side in (np.floor, np.ceil))
        if (low != high).any():
            data = _interpolate(
                data.isel({name: low}), data.isel({name: high}), xr.Variable(name, wanted % 1)
            )
        elif not np.array_equal(low, np.arange(len(low))):
            data = data.isel({name: low})
    return data


def _interpolate(low: xr.Dataset, high: xr.Dataset, weight: Any) -> xr.Dataset:
    variables = {}
    for name, a in low.variables.items():
        b = high.variables[name]
        if weight.dims[0] not in a.dims:
            continue
        if a.dtype.kind == "f":
            with np.errstate(invalid="ignore"):
                between = (
                    a.to_base_variable() + (b.to_base_variable() - a.to_base_variable()) * weight
                )
            # There is no straight line from a singularity to a finite value.
            values = np.where(
                a.values == b.values,
                a.values,
                np.where(np.isfinite(between.values), between.values, np.nan),
            )
        else:
            values = np.where(a.values == Status.OK, b.values, a.values)
        variables[name] = xr.Variable(
            a.dims, values.round(12) if name in low.coords else values, a.attrs
        )
    for name in [str(name) for name in variables if str(name).endswith("_peak")]:
        _interpolate_peak_size(variables, name.removesuffix("_peak"), low, high, weight)
    coordinates = {name: variables.pop(name) for name in list(variables) if name in low.coords}
    return low.assign_coords(coordinates).assign(variables)


def related_extremes(names: Iterable[str], stored: Iterable[str]) -> list[str]:
    """Return the variables that must be interpolated together with some extremes, to agree."""
    fields = {found[1] for name in names if (found := _EXTREME.fullmatch(name))}
    return [name for name in stored if (found := _EXTREME.fullmatch(name)) and found[1] in fields]


def _interpolate_peak_size(
    variables: dict[Any, xr.Variable], field: str, low: xr.Dataset, high: xr.Dataset, weight: Any
) -> None:
    """Where a peak changes sign, interpolate its size: a line through zero would pass anything."""
    peak, least, greatest = (f"{field}_{end}" for end in ("peak", "min", "max"))
    if not {least, greatest} <= variables.keys():
        return
    a, b = low.variables[peak], high.variables[peak]
    flips = (a.values < 0) != (b.values < 0)
    with np.errstate(invalid="ignore"):
        size = (abs(a) + (abs(b) - abs(a)) * weight).values
    size = np.where(np.isnan(variables[peak].values), np.nan, size)
    if (flips & ~np.isnan(size)).any():
        warn(f"{peak} changes sign between the neighbours, so its interpolated size may be far off")
    negative = least_governs(variables[least].values, variables[greatest].values)

    def put(name: str, where: Mask, values: Array) -> None:
        variables[name] = variables[name].copy(data=np.where(where, values, variables[name].values))

    put(peak, flips, np.where(negative, -size, size))
    put(least, flips & negative, -size)
    put(greatest, flips & ~negative, size)
    for place in [name for name in variables if name.startswith(f"{peak}_")]:
        same_sign = np.where((a.values < 0) == negative, low[place].values, high[place].values)
        put(place, flips & ~np.isnan(size), same_sign)

"""Both sides of a field that jumps at a station, where a cube stores one side or their mean.

The jumps follow from the study, so this holds for a cube of any format.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from soilsweep.errors import UserError, warn
from soilsweep.models.base import jumps_of
from soilsweep.parameters import Array, Mask
from soilsweep.study.study import Indices

if TYPE_CHECKING:
    from soilsweep.analysis.view import View


def extreme_side(
    view: "View", region: dict[str, slice], field: xr.DataArray, sign: int
) -> xr.DataArray:
    """Return a field's greater (sign 1), lesser (−1) or larger (0) side, in a box of a view."""
    study, name = view.study, str(field.name)
    units = [output.unit for output in study.outputs if output.name == name]
    if not units:  # a variable of the user's own
        return field
    try:
        cases = _cases_in_study(view, region)
        stations = {station: field[station].values for station in study.stations}
        field = field.transpose(*(d for d in study.dimensions if d in field.dims), *stations)
    except (UserError, KeyError, ValueError):
        warn(f"this Dataset does not match its study, so {name} counts on one side of its jumps")
        return field
    shape = (*(map(len, cases) if cases else (1,)), *map(len, stations.values()))
    values = field.values.reshape(shape).copy()
    for box in study.split_by_choices(cases):
        indices = tuple(axis[places] for axis, places in zip(cases, box, strict=True))
        where = np.ix_(*box) if box else slice(None)
        stored = extreme = values[where]
        for jump in jumps_of(replace(study.problem(indices), at=stations), name):
            with np.errstate(invalid="ignore"):
                other = np.where(np.isinf(jump), jump, stored + jump / study.to_solver(units[0]))
            extreme = np.where(_is_more_extreme(other, extreme, sign), other, extreme)
        values[where] = extreme
    return field.copy(data=values.reshape(field.shape))


def _is_more_extreme(other: Array, known: Array, sign: int) -> Mask:
    if sign:
        return sign * other > sign * known
    return np.abs(other) > np.abs(known) * (1 + 1e-3)  # of equal sides, keep the same in each case


def _cases_in_study(view: "View", region: dict[str, slice]) -> Indices:
    study = view.study
    # A limit changes no field, and may no longer have its study's values.
    swept = {p.dimension for key, p in study.parameters.items() if not key.startswith("limit_")}
    counts = {dimension: part.stop - part.start for dimension, part in region.items()}
    return tuple(
        view.study_indices(dimension)[region[dimension]]
        if dimension in swept
        else np.zeros(counts.get(dimension, 1), dtype=np.intp)
        for dimension in study.dimensions
    )

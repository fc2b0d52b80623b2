"""Judging a cube anew: by limits that its study did not have, or between its values."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from soilsweep.analysis.subsets import positions_among
from soilsweep.analysis.tables import broadcast
from soilsweep.errors import UserError
from soilsweep.parameters import Array
from soilsweep.study.study import Study
from soilsweep.study.variables import coordinates_of, demand_variables, variables_of
from soilsweep.study.verdict.demands import add_demands
from soilsweep.study.verdict.rule import is_judgement, judge, judged_from


def without_overridden_axes(cube: xr.Dataset, study: Study) -> xr.Dataset:
    """Leave one value along a swept limit that is now fixed, so that no case counts twice."""
    for name in study.limit_parameters.intersection(cube.dims):
        if (limit := study.parameters[name]).dimension is None:
            cube = cube.isel({name: [0]}).assign_coords(
                {name: (name, [limit.values], cube[name].attrs)}
            )
    return cube


def judgements(study: Study) -> dict[str, Any]:
    """Return the labels of the variables that depend on the limits."""
    judged = [variable for variable in variables_of(study) if is_judgement(variable.name)]
    return {
        variable.name: xr.Variable((), np.zeros((), variable.dtype), variable.attributes)
        for variable in (*judged, *demand_variables(study))
    }


def with_demands(study: Study, data: xr.Dataset) -> xr.Dataset:
    """Add the demands that a cube lacks to some of its cases. This takes new solves."""
    whole, cases = coordinates_of(study), data["status"].dims
    # A swept limit that is now fixed has one label, which the study need not know.
    indices = tuple(
        positions_among(data[name], whole[name].values)
        if any(each.dimension == name for each in study.parameters.values())
        else np.zeros(1, dtype=np.intp)
        for name in study.dimensions
    )
    data = data.transpose(*study.dimensions, ...)
    block = {str(name): each.values for name, each in data.data_vars.items()}
    block = block if cases else {name: values[None] for name, values in block.items()}
    add_demands(study, indices, block)
    status = data["status"].variable
    found = {
        variable.name: (
            status.dims,
            block[variable.name].reshape(status.shape),
            variable.attributes,
        )
        for variable in demand_variables(study)
    }
    return data.assign(found).transpose(*cases, ...)


def refuse_to_interpolate_peaks(data: xr.Dataset, study: Study, at: Mapping[str, Array]) -> None:
    """A demand that occurs between two steps lies on no straight line between theirs."""
    for shift in study.moving_shifts:
        along = study.parameters[shift].dimension or ""
        for key in study.limits if along in at else ():
            between = data.isel({along: at[along] % 1 != 0})
            if (abs(between[f"demand_{key}_{shift}"] - between[shift]) > 1e-9).any():
                raise UserError(
                    f"{key} peaks between the steps of {shift} here, so its utilisation cannot be "
                    "interpolated; make that place a step of the study"
                )


def judged(data: xr.Dataset, study: Study) -> xr.Dataset:
    """Add the utilisations and the verdict to a batch that holds what they are `judged_from`."""
    cases = {str(name): size for name, size in data["status"].sizes.items()}

    def parameter(name: str) -> Any:
        known = study.parameters[name]
        return broadcast(data[name], cases) if known.dimension else known.values

    found = judge(study, parameter, {name: data[name].values for name in judged_from(study)})
    labels = judgements(study)
    return data.assign(
        {name: (list(cases), values, labels[name].attrs) for name, values in found.items()}
    )

"""Judging a cube by limits that its study did not have."""

from typing import Any

import numpy as np
import xarray as xr

from soilsweep.analysis.tables import broadcast
from soilsweep.study.limits import bounded_name, judge
from soilsweep.study.study import Study
from soilsweep.study.variables import variables_of


def is_judgement(name: str) -> bool:
    return name.startswith(("utilisation", "verdict"))


def without_overridden_axes(cube: xr.Dataset, study: Study) -> xr.Dataset:
    """Leave one value along a swept limit that is now fixed, so that no case counts twice."""
    names = {name for key in study.limits for name in study.limit_names(key).values()}
    for name in names.intersection(cube.dims):
        if (limit := study.parameters[name]).dimension is None:
            cube = cube.isel({name: [0]}).assign_coords(
                {name: (name, [limit.values], cube[name].attrs)}
            )
    return cube


def judgements(study: Study) -> dict[str, Any]:
    """Return the labels of the variables that `judged` adds."""
    return {
        variable.name: xr.Variable((), np.zeros((), variable.dtype), variable.attributes)
        for variable in variables_of(study)
        if is_judgement(variable.name)
    }


def bounded_peaks(study: Study) -> list[str]:
    return [bounded_name(key, each) for key, outputs in study.limits.items() for each in outputs]


def judged(data: xr.Dataset, study: Study) -> xr.Dataset:
    """Add the utilisations and the verdict to a batch that holds the `bounded_peaks`."""
    cases = {str(name): size for name, size in data["status"].sizes.items()}

    def parameter(name: str) -> Any:
        known = study.parameters[name]
        return broadcast(data[name], cases) if known.dimension else known.values

    found = judge(study, parameter, {name: data[name].values for name in bounded_peaks(study)})
    labels = judgements(study)
    return data.assign(
        {name: (list(cases), values, labels[name].attrs) for name, values in found.items()}
    )

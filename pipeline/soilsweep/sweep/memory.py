"""Solving a whole study in memory."""

from typing import TYPE_CHECKING

import numpy as np
import psutil

from soilsweep.errors import UserError, warn
from soilsweep.study.evaluate import Block, evaluate
from soilsweep.study.input_warnings import input_warnings
from soilsweep.study.load import StudyLike, load_study
from soilsweep.study.study import Study
from soilsweep.study.variables import bytes_per_case, coordinates_of, variables_of
from soilsweep.sweep.blocks import Blocks
from soilsweep.sweep.provenance import cube_attributes

if TYPE_CHECKING:
    import xarray as xr


def solve(study: StudyLike) -> "xr.Dataset":
    """Solve a study in memory, and return the Dataset that `soilsweep run` would store.

    `study` is the path of a study file, or a dict with the same keys. A mistake in it, or a
    result too large for the free memory, raises `UserError`.
    """
    import xarray as xr

    loaded = load_study(study)
    warnings = input_warnings(loaded)
    for warning in warnings:
        warn(warning)
    values = solve_blocks(loaded)
    cases = tuple(loaded.dimensions)
    variables = {
        v.name: ((*cases, *loaded.stations) if v.field else cases, values[v.name], v.attributes)
        for v in variables_of(loaded)
    }
    coordinates = {
        name: (coordinate.dimension, coordinate.values, coordinate.attributes)
        for name, coordinate in coordinates_of(loaded).items()
    }
    stored = loaded.source.without_places(warnings)
    return xr.Dataset(
        variables, coordinates, cube_attributes(loaded.resolved, loaded.tolerance, stored)
    )


def solve_blocks(study: Study) -> Block:
    """Return every variable of a study, solved in the same blocks as a stored cube."""
    blocks = Blocks.of(study)
    if len(blocks) == 1:
        return evaluate(study, blocks.region(0))
    needed, free = study.cases * bytes_per_case(study), psutil.virtual_memory().available
    if needed > 0.8 * free:
        raise UserError(
            f"{study.cases:,} cases need {needed / 1e9:,.1f} GB of memory, and {free / 1e9:.1f} GB "
            "are free. Use soilsweep run, which writes block by block"
        )
    whole = {
        v.name: np.empty((*study.shape, *study.station_shape) if v.field else study.shape, v.dtype)
        for v in variables_of(study)
    }
    for number in range(len(blocks)):
        region = blocks.region(number)
        for name, values in evaluate(study, region).items():
            whole[name][region] = values
    return whole

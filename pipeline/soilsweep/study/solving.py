"""Solving a box of a study's cases into the solver's variables, in the cube's units."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from soilsweep.models.base import Model, Solution, solve_problem
from soilsweep.status import Status, status_of
from soilsweep.study.study import Indices, Study
from soilsweep.study.variables import variables_of

Block = dict[str, NDArray[Any]]


def solve_at(study: Study, indices: Indices) -> Block:
    """Return the solver's variables, which are NaN in a case without an answer."""
    block = solve_unchecked(study, indices)
    cause = block["cause"]
    for parameter in study.parameters.values():
        if parameter.distribution is not None:
            allowed = study.broadcast(parameter.allowed, parameter.dimension, indices)
            np.copyto(cause, np.int8(Status.DRAW_OUT_OF_RANGE), where=~allowed)
    block["status"] = status_of(cause)
    failed = cause != Status.OK
    if failed.any():
        # How far it missed the tolerance is still worth knowing.
        block["error"][failed & (cause != Status.NOT_CONVERGED)] = np.nan
        for name, values in block.items():
            if name != "error" and values.dtype.kind == "f":
                values[failed] = np.nan
    return block


def solve_unchecked(
    study: Study, indices: Indices, change: Callable[[Model[Any]], Model[Any]] = lambda same: same
) -> Block:
    """Return whatever the solver gave, with the `cause` that says whether it means anything."""
    # Solvers need at least one axis of cases, even for a study that sweeps nothing.
    shape = tuple(map(len, indices)) or (1,)
    variables = {v.name: v for v in variables_of(study.without_limits())}
    boxes = list(study.split_by_choices(indices))
    block: Block = {}
    for box in boxes:
        box_indices = tuple(along[places] for along, places in zip(indices, box, strict=True))
        problem = study.problem(box_indices)
        solution = solve_problem(replace(problem, model=change(problem.model)))
        for name, values in _in_cube_units(study, solution):
            full = variables[name].shape(shape)
            if len(boxes) == 1:
                block[name] = _writeable(values, full, variables[name].dtype)
            else:
                if name not in block:
                    block[name] = np.full(full, variables[name].blank, variables[name].dtype)
                block[name][np.ix_(*box)] = values
    for name, variable in variables.items():
        if name not in block:  # an output that only other choices have
            block[name] = np.full(variable.shape(shape), variable.blank, variable.dtype)
    return block


def _writeable(values: NDArray[Any], shape: tuple[int, ...], dtype: str) -> NDArray[Any]:
    """Return an array that may be written to, copying a large field only if it must."""
    flags = values.flags
    if values.shape == shape and values.dtype == dtype and flags.writeable and flags.c_contiguous:
        return values
    return np.array(np.broadcast_to(values, shape), dtype=dtype, order="C")


def _in_cube_units(study: Study, solution: Solution) -> Iterator[tuple[str, NDArray[Any]]]:
    yield "cause", np.array(solution.status)
    yield "error", np.array(solution.error)
    for output in study.outputs:
        name, factor = output.name, 1 / study.to_solver(output.unit)
        if name in solution.values and (study.has_fields or not output.field):
            values = np.asarray(solution.values[name])
            yield name, values if factor == 1 and output.field else values * factor
        if output.field and output.peak and name in solution.extremes:
            least, greatest, place, _ = extremes = solution.extremes[name]
            yield f"{name}_peak", np.asarray(extremes.peak * factor)
            yield f"{name}_min", np.asarray(least * factor)
            yield f"{name}_max", np.asarray(greatest * factor)
            for coordinate, values in place.items():
                yield f"{name}_peak_{coordinate}", np.array(values)

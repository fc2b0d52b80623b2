"""The driver: split a block of cases into batches, solve each on its ground, gather the results."""

import math
from collections.abc import Iterator
from typing import cast

import numpy as np

from soilsweep.grounds.base import LocalGround
from soilsweep.models.base import Extremes, Solution
from soilsweep.models.beam.continuum.solver import solve_on_continuum
from soilsweep.models.beam.layout import Layout, as_columns
from soilsweep.models.beam.parts import BeamParameters, BeamProblem
from soilsweep.models.beam.results import postprocess
from soilsweep.models.beam.solution import FIELDS, BeamSolution
from soilsweep.models.beam.springs.exact import ExactSolution
from soilsweep.models.beam.springs.solver import solve_on_springs
from soilsweep.models.movement import Mound, Movement, Survey
from soilsweep.numerics.cases import Region, tiles, within
from soilsweep.numerics.piecewise import Range
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array
from soilsweep.status import Statuses, first_failure


def solve(problem: BeamProblem) -> Solution:
    """Solve every case that has an answer."""
    beam = cast(BeamParameters, problem.model)
    shape, x = problem.shape, problem.at["x"]
    count = math.prod(shape)
    status = np.empty(count, dtype=np.int8)
    error = np.full(count, np.nan)
    values = {}
    for output in problem.model.outputs(problem):
        items = (len(beam.supports),) if output.per else ()
        values[output.name] = np.full((count, *(x.shape if output.field else items)), np.nan)
    ranges = np.full((len(Range._fields), len(FIELDS), count), np.nan)
    for cases, solution in solutions(problem, status):
        results = postprocess(solution, x, beam.tension)
        error[cases] = solution.error
        ranges[..., cases] = results.ranges
        for name, value in results.values.items():
            values[name][cases] = value
    least, greatest, peak_x, peak = ranges.reshape(*ranges.shape[:2], *shape)
    values = {name: value.reshape(*shape, *value.shape[1:]) for name, value in values.items()}
    if beam.height is not None:
        section_modulus = beam.width * beam.height**2 / 6
        values["stress"] = np.abs(peak[FIELDS.index("M")]) / section_modulus
    return Solution(
        values,
        status.reshape(shape),
        error.reshape(shape),
        {
            name: Extremes(least[i], greatest[i], {"x": peak_x[i]}, peak[i] < 0)
            for i, name in enumerate(FIELDS)
        },
    )


def rayleigh_quotient(problem: BeamProblem) -> Array:
    """Return ∫w′² / ∫w² on local ground: zero, not NaN, where the beam has its own status."""
    quotient = np.zeros(math.prod(problem.shape))
    for cases, solution in solutions(problem, np.empty(quotient.shape, dtype=np.int8)):
        quotient[cases] = cast(ExactSolution, solution).rayleigh_quotient()
    return quotient.reshape(problem.shape)


def solutions(problem: BeamProblem, status: Statuses) -> Iterator[tuple[Index, BeamSolution]]:
    """Fill in `status`, and yield the solved beams in groups, with their cases' flat indices."""
    beam = cast(BeamParameters, problem.model)
    indices = np.arange(math.prod(problem.shape)).reshape(problem.shape)
    for region in _batches(problem):
        batch = problem.map(within(region))
        shape, cases = indices[region].shape, indices[region].ravel()
        layout = Layout.of(batch, shape)
        ground_status = as_columns(shape, [batch.ground.status()])[:, 0].astype(np.int8)
        status[cases] = first_failure(ground_status, layout.status(beam.tension))
        groups: Iterator[tuple[Index, BeamSolution]]
        if isinstance(problem.ground, LocalGround):
            groups = solve_on_springs(batch, shape, layout, status[cases])
        else:
            status[cases], groups = solve_on_continuum(batch, shape, layout, status[cases])
        for rows, solution in groups:
            yield cases[rows], solution


def pieces_of(movement: Movement) -> int:
    """Return about how many pieces a movement adds to a beam on local ground."""
    if isinstance(movement, Survey):
        return len(movement.readings["x"])
    return 16 if isinstance(movement, Mound) and (movement.power % 1).any() else 2


def _batches(problem: BeamProblem) -> Iterator[Region]:
    """Return boxes of cases that are small enough to solve together."""
    shape = problem.shape
    if isinstance(problem.ground, LocalGround):
        beam = cast(BeamParameters, problem.model)
        pieces = 3 + 2 * (len(beam.voids) + len(problem.loads)) + len(beam.supports)
        pieces += sum(pieces_of(each) for each in problem.loads if isinstance(each, Movement))
        return tiles(shape, min(2048, max(8, 100_000 // pieces**2)))
    # Fitting the compliance is costly, so cases with the same ground stay together.
    ground_shape = problem.ground.shape
    return tiles(shape, 32, costly=(1,) * (len(shape) - len(ground_shape)) + ground_shape)

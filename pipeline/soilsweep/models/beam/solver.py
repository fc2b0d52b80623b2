"""From a block of cases to lists of beams, through the solver for their ground, and back."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import cast

import numpy as np

from soilsweep.grounds.base import LocalGround
from soilsweep.models.base import Extremes, Problem, Solution
from soilsweep.models.beam.continuum.compliance import Strip
from soilsweep.models.beam.continuum.refinement import solve_on_continuous
from soilsweep.models.beam.layout import Layout
from soilsweep.models.beam.parts import BeamParameters, LineLoad, MomentLoad, PointLoad
from soilsweep.models.beam.profile import FIELDS, Profile, read
from soilsweep.models.beam.springs.contact import Bed
from soilsweep.models.beam.springs.exact import LocalProfile, full_contact, solve_in_contact
from soilsweep.models.beam.springs.lift_off import solve_with_lift_off
from soilsweep.numerics.cases import tiles, within
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array
from soilsweep.status import Status, Statuses, first_failure, flag

_Columns = Callable[[Sequence[Array]], Array]


def solve(problem: Problem) -> Solution:
    """Solve every case that has an answer."""
    shape, x, beam = problem.shape, problem.at["x"], cast(BeamParameters, problem.model)
    count = math.prod(shape)
    status, error = np.empty(count, dtype=np.int8), np.full(count, np.nan)
    values = {
        output.name: np.full((count, len(x)) if output.field else count, np.nan)
        for output in problem.model.outputs(problem)
    }
    ranges = np.full((4, len(FIELDS), count), np.nan)
    for cases, profile in profiles(problem, status):
        readings = read(profile, x, beam.tension)
        error[cases], ranges[..., cases] = profile.error, readings.ranges
        for name, value in readings.values.items():
            values[name][cases] = value
    least, greatest, place, there = ranges.reshape(4, len(FIELDS), *shape)
    return Solution(
        {name: value.reshape(*shape, *value.shape[1:]) for name, value in values.items()},
        status.reshape(shape),
        error.reshape(shape),
        {
            name: Extremes(least[i], greatest[i], {"x": place[i]}, there[i] < 0)
            for i, name in enumerate(FIELDS)
        },
    )


def rayleigh_quotient(problem: Problem) -> Array:
    """Return ∫w′² / ∫w² on local ground: zero, not NaN, where the beam has its own status."""
    found = np.zeros(math.prod(problem.shape))
    for cases, profile in profiles(problem, np.empty(found.shape, dtype=np.int8)):
        found[cases] = cast(LocalProfile, profile).rayleigh_quotient()
    return found.reshape(problem.shape)


def profiles(problem: Problem, status: Statuses) -> Iterator[tuple[Index, Profile]]:
    """Fill in `status`, and yield the solved beams in groups, with the numbers of their cases."""
    beam, shape = cast(BeamParameters, problem.model), problem.shape
    numbers = np.arange(math.prod(shape)).reshape(shape)
    local = isinstance(problem.ground, LocalGround)
    pieces = 3 + 2 * (len(beam.voids) + len(problem.loads))
    limit = min(2048, max(1, 100_000 // pieces**2)) if local else 32
    costly = (1,) * (len(shape) - len(problem.ground.shape)) + problem.ground.shape
    for region in tiles(shape, limit, () if local else costly):
        part, cases = problem.map(within(region)), numbers[region].ravel()
        columns = _columns_of(numbers[region].shape)
        layout = _layout(part, columns)
        refused = columns([part.ground.status()])[:, 0].astype(np.int8)
        status[cases] = first_failure(refused, layout.status(beam.tension))
        solver = _on_local if local else _on_continuous
        for rows, profile in solver(part, layout, columns, status, cases):
            yield cases[rows], profile


def _on_local(
    problem: Problem, layout: Layout, columns: _Columns, status: Statuses, cases: Index
) -> Iterator[tuple[Index, Profile]]:
    beam = cast(BeamParameters, problem.model)
    bending = beam.rigidity() / beam.width
    k_s, G_p = problem.ground.springs(bending)
    kappa, g = columns([k_s / bending]), columns([G_p / bending])
    bed = Bed.under(layout, kappa, g, beam, problem.ground.continues_past_ends)
    rows = np.flatnonzero((status[cases] == Status.OK) & np.isfinite(bed.kappa + bed.g)[:, 0])
    if not len(rows):
        return
    if len(rows) < len(cases):
        layout, bed = layout.take(rows), bed.take(rows)
    if beam.tension:
        yield rows, solve_in_contact(layout, bed, full_contact(layout, bed))
    else:
        yield from ((rows[some], profile) for some, profile in solve_with_lift_off(layout, bed))


def _on_continuous(
    problem: Problem, layout: Layout, columns: _Columns, status: Statuses, cases: Index
) -> Iterator[tuple[Index, Profile]]:
    beam = cast(BeamParameters, problem.model)
    strip = Strip.on(problem.ground, beam.width, columns)
    bears = columns([problem.ground.bears_infinite_load()])[:, 0] > 0
    status[cases] = first_failure(
        status[cases],
        flag(layout.infinite_load.any(axis=1) & ~bears, Status.UNBOUNDED_SETTLEMENT),
        flag(~strip.stable(layout.EI), Status.NO_SOLUTION),
    )
    rows = np.flatnonzero(status[cases] == Status.OK)
    if len(rows):
        solved = solve_on_continuous(layout.take(rows), strip.take(rows), beam.tension)
        yield from ((rows[some], profile) for some, profile in solved)


def _columns_of(shape: tuple[int, ...]) -> _Columns:
    """Return a function that lists arrays of cases side by side, with a row for each case."""

    def columns(arrays: Sequence[Array]) -> Array:
        table = np.empty((*shape, len(arrays)))
        for number, array in enumerate(arrays):
            table[..., number] = array
        return table.reshape(math.prod(shape), len(arrays))

    return columns


def layout_of(problem: Problem) -> Layout:
    """List the beams of a problem, with a row for each case."""
    return _layout(problem, _columns_of(problem.shape))


def _layout(problem: Problem, columns: _Columns) -> Layout:
    beam, zero = cast(BeamParameters, problem.model), np.zeros(())
    voids = [(void.x, void.a) for void in beam.voids] + [(zero, beam.a)] * bool(beam.a.any())
    lines = [load for load in problem.loads if isinstance(load, LineLoad)]
    lines += [LineLoad(q=beam.weight)] * bool(beam.weight.any())
    points = [load for load in problem.loads if not isinstance(load, LineLoad)]
    return Layout(
        EI=columns([beam.rigidity()]),
        width=columns([beam.width]),
        half_length=columns([beam.length / 2]),
        averaging=columns([np.array(np.nan) if beam.averaging is None else beam.averaging]),
        void_start=columns([x - a for x, a in voids]),
        void_end=columns([x + a for x, a in voids]),
        x=columns([load.x for load in points]),
        P=columns([load.P if isinstance(load, PointLoad) else zero for load in points]),
        M=columns([load.M if isinstance(load, MomentLoad) else zero for load in points]),
        line_start=columns([load.extent(beam.length)[0] for load in lines]),
        line_end=columns([load.extent(beam.length)[1] for load in lines]),
        q=columns([load.q for load in lines]),
        gradient=columns([load.gradient(beam.length) for load in lines]),
    )

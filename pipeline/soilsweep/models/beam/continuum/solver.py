"""The entry point for continuous ground: fit its compliance, and solve the cases that it bears."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from soilsweep.models.beam.continuum.compliance import Compliance
from soilsweep.models.beam.continuum.elements import GalerkinSolution
from soilsweep.models.beam.continuum.problem import ContactProblem
from soilsweep.models.beam.continuum.refinement import solve_to_tolerance
from soilsweep.models.beam.layout import Layout, as_columns
from soilsweep.models.beam.parts import BeamParameters, BeamProblem
from soilsweep.models.movement import Mound
from soilsweep.numerics.rows import Index
from soilsweep.status import Status, Statuses, first_failure, flag


def solve_on_continuum(
    problem: BeamProblem, shape: tuple[int, ...], layout: Layout, status: Statuses
) -> tuple[Statuses, Iterator[tuple[Index, GalerkinSolution]]]:
    """Return `status` with this ground's own failures, and the other cases' solutions in groups."""
    beam = cast(BeamParameters, problem.model)
    compliance = Compliance.of(problem.ground, beam.width, shape)
    bears_infinite_load = as_columns(shape, [problem.ground.bears_infinite_load()])[:, 0] > 0
    unbounded = layout.load_at_infinity.any(axis=1) & ~bears_infinite_load
    mounds = [each.s != 0 for each in layout.greenfield.movements if isinstance(each, Mound)]
    endless_mound = np.isinf(layout.half_length) & np.any(mounds, axis=0)
    contact = ContactProblem(layout=layout, compliance=compliance, tension=beam.tension)
    # Neither the beam nor ground that is rigid to short waves can take up a step or a kink.
    torn = np.isfinite(contact.roughness.x) & compliance.rigid_to_short_waves & beam.tension
    status = first_failure(
        status,
        flag(unbounded, Status.UNBOUNDED_SETTLEMENT),
        flag(~compliance.stable(layout.EI), Status.NO_SOLUTION),
        flag(endless_mound[:, 0] | torn.any(axis=1), Status.NO_SOLUTION),
    )
    rows = np.flatnonzero(status == Status.OK)
    if not len(rows):
        return status, iter(())
    groups = solve_to_tolerance(contact.take(rows))
    return status, ((rows[group], solution) for group, solution in groups)

"""The entry point for local ground: one linear solve if bonded, an iteration if tensionless."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from soilsweep.models.beam.layout import Layout
from soilsweep.models.beam.parts import BeamParameters, BeamProblem
from soilsweep.models.beam.springs.assembly import solve_with_contact
from soilsweep.models.beam.springs.contact import Contact
from soilsweep.models.beam.springs.exact import ExactSolution
from soilsweep.models.beam.springs.foundation import Foundation
from soilsweep.models.beam.springs.lift_off import solve_with_lift_off
from soilsweep.numerics.rows import Index
from soilsweep.status import Status, Statuses


def solve_on_springs(
    problem: BeamProblem, shape: tuple[int, ...], layout: Layout, status: Statuses
) -> Iterator[tuple[Index, ExactSolution]]:
    """Yield the solutions of the cases whose status is OK, in groups, with their rows."""
    foundation = Foundation.of(problem, shape, layout)
    defined = np.isfinite(foundation.kappa + foundation.g)[:, 0]
    rows = np.flatnonzero((status == Status.OK) & defined)
    if not len(rows):
        return
    if len(rows) < len(status):
        layout, foundation = layout.take(rows), foundation.take(rows)
    if cast(BeamParameters, problem.model).tension:
        yield rows, solve_with_contact(layout, foundation, Contact.full(layout, foundation))
    else:
        for group, solution in solve_with_lift_off(layout, foundation):
            yield rows[group], solution

"""The entry point for local ground: one linear solve if bonded, an iteration if tensionless."""

from collections.abc import Iterable, Iterator
from typing import cast

import numpy as np

from soilsweep.models.beam.layout import Layout
from soilsweep.models.beam.parts import BeamParameters, BeamProblem
from soilsweep.models.beam.springs.assembly import solve_with_contact
from soilsweep.models.beam.springs.contact import Contact
from soilsweep.models.beam.springs.exact import ExactSolution
from soilsweep.models.beam.springs.foundation import Foundation
from soilsweep.models.beam.springs.lift_off import solve_with_lift_off
from soilsweep.models.beam.springs.moving import MovingSolution
from soilsweep.numerics.rows import Index
from soilsweep.status import Status, Statuses

_TARGET = 5e-5  # for the error of the fit
_FINEST = 8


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
    tension = cast(BeamParameters, problem.model).tension
    for group, solution in _solve_to_tolerance(layout, foundation, tension):
        yield rows[group], solution


def _solve_to_tolerance(
    layout: Layout, foundation: Foundation, tension: bool, fineness: int = 1
) -> Iterator[tuple[Index, ExactSolution]]:
    """Solve, and solve again where the polynomials fit s too loosely."""
    groups: Iterable[tuple[Index, ExactSolution]]
    if tension:
        full = Contact.full(layout, foundation)
        groups = [(np.arange(len(layout.EI)), solve_with_contact(layout, foundation, full))]
    else:
        groups = solve_with_lift_off(layout, foundation)

    again = np.zeros(len(layout.EI), dtype=bool)
    for rows, solution in groups:
        if isinstance(solution, MovingSolution):
            misfit = solution.fit_error()
            again[rows] = (misfit > _TARGET) & (solution.error < _TARGET) & (fineness < _FINEST)
            solution.error[:] += misfit  # in place, which keeps the samples that it has cached
        if not again[rows].any():
            yield rows, solution
        elif (kept := ~again[rows]).any():
            yield rows[kept], solution.take(kept)
    if again.any():
        layout = layout.take(again)
        finer = foundation.take(again).refined(layout, 2 * fineness)
        for rows, solution in _solve_to_tolerance(layout, finer, tension, 2 * fineness):
            yield np.flatnonzero(again)[rows], solution

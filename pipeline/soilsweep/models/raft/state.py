"""The contact forces of some cases on one mesh, and the slab's deflection under them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from soilsweep.models.raft.cases import Cases
from soilsweep.models.raft.interaction import Interaction
from soilsweep.numerics.contact import Contact, ContactProblem, SaddlePoint
from soilsweep.numerics.reduced_basis import LowRank, solve_reduced
from soilsweep.numerics.rows import Index, distinct_rows
from soilsweep.numerics.sampled_maximum import Points
from soilsweep.numerics.splines import tensor_values
from soilsweep.parameters import Array
from soilsweep.status import Status, Statuses

_MANY_CASES = 8  # from which a reduced basis is quicker than a factorisation for each
_FLEXIBLE = 80  # bending lengths across, from which rounding in F needs a correction
_RESIDUAL = 1e-4  # over the tolerance


@dataclass(frozen=True, eq=False)
class State:
    interaction: Interaction
    cases: Cases
    forces: LowRank
    motion: Array  # (case, 3): the rigid settlement and tilts
    status: Statuses
    contacts: Sequence[Contact | None]  # for each case that was solved by itself

    @classmethod
    def solve(cls, interaction: Interaction, cases: Cases, coarser: "State | None") -> Self:
        """Solve every case. The `coarser` solutions of the same cases are the first guess."""
        count, mesh = len(cases), interaction.mesh
        status = np.full(count, Status.OK, dtype=np.int8)
        flexible = mesh.plan.size > _FLEXIBLE * mesh.scales.bending_length
        if cases.is_linear and not flexible:
            forces, motion = _solve_linear(interaction, cases)
            return cls(interaction, cases, forces, motion, status, [None] * count)

        contacts: list[Contact | None] = []
        rows, motion = np.zeros((count, len(interaction.E))), np.zeros((count, 3))
        guess = np.zeros(len(interaction.E), dtype=np.int8)
        for case in range(count):
            if coarser is not None and (known := coarser.contacts[case]) is not None:
                guess = interaction.guess_from(coarser.interaction, known)
            problem = interaction.contact_problem(cases, case)
            contact = problem.solve(guess)
            if contact is not None and flexible:
                contact = problem.corrected(contact, interaction.gap(cases, case, contact))
            contacts.append(contact)
            if contact is None:
                status[case] = Status.NOT_CONVERGED if problem.is_feasible() else _collapse(problem)
            else:
                rows[case], motion[case], guess = contact.force, contact.motion, contact.bounds
        return cls(interaction, cases, LowRank(np.eye(count), rows), motion, status, contacts)

    def take(self, rows: Index) -> Self:
        """Return some of the cases."""
        weights = self.forces.weights[rows]
        used = weights.any(axis=0) | (np.arange(weights.shape[1]) == 0)
        forces = LowRank(weights[:, used], self.forces.rows[used])
        cases, contacts = self.cases.take(rows), [self.contacts[row] for row in rows]
        motion, status = self.motion[rows], self.status[rows]
        return type(self)(self.interaction, cases, forces, motion, status, contacts)

    @cached_property
    def reactions(self) -> Array:
        """The force of each support, as (case, support)."""
        return np.asarray(self.forces.weights @ self.forces.rows[:, len(self.interaction.areas) :])

    @cached_property
    def ground_reaction(self) -> Array:
        of_ground = self.forces.rows[:, : len(self.interaction.areas)]
        return np.asarray(self.forces.weights @ of_ground.sum(axis=1))

    def pressure_at(self, points: Points, rows: slice = slice(None)) -> Array:
        """Return the values of the pressure's own splines, as (case, point)."""
        weights, _, pressures = self.splines
        basis, along = self.interaction.mesh.pressure, (points.real, points.imag)
        return np.asarray(tensor_values(basis, pressures @ weights[rows].T, along, [(0, 0)])[0])

    def gap_at(self, points: Points, rows: slice) -> Array:
        """Return a local mean of the gap, which is negative where the ground has yielded."""
        gaps = np.array([contact.gap for contact in self.contacts[rows] if contact is not None])
        coefficients = np.moveaxis(self.interaction.on_grid(gaps), 0, -1)
        basis, along = self.interaction.mesh.pressure, (points.real, points.imag)
        return np.asarray(tensor_values(basis, coefficients, along, [(0, 0)])[0])

    @cached_property
    def strengths(self) -> Array:
        """The loads and the supports' reactions, whose particular solutions are part of D w."""
        upward = self.reactions @ self.interaction.mesh.loading.support_strengths
        return self.cases.strengths - upward

    @cached_property
    def splines(self) -> tuple[Array, Array, Array]:
        """Weights (case, shape), and the shapes of the rest of D w and of the pressure.

        Those are coefficients, as (along x, along y, shape).
        """
        interaction, cases = self.interaction, self.cases
        count, patterns = len(interaction.areas), len(interaction.load_patterns)
        # Each shape combines whole solutions, so that its loads and its pressure balance.
        weights, rows = LowRank.of(
            np.hstack([interaction.load_weights(cases), self.forces.weights])
        )
        forces = rows[:, patterns:] @ self.forces.rows
        bent, _ = interaction.slab_shapes(rows[:, :patterns], forces)
        shapes = np.dstack([bent, interaction.slab.rigid_motions])

        weights = np.hstack([weights, cases.D[:, None] * self.motion])
        of_ground = np.pad(forces[:, :count] / interaction.areas, ((0, 3), (0, 0)))
        pressures = np.moveaxis(interaction.on_grid(of_ground), 0, -1)
        if len(cases) < weights.shape[1]:
            return np.eye(len(cases)), shapes @ weights.T, pressures @ weights.T
        return weights, shapes, pressures


def _solve_linear(interaction: Interaction, cases: Cases) -> tuple[LowRank, Array]:
    """Return the forces and the rigid motions, with one factorisation for each matrix at most."""
    if len(cases) >= _MANY_CASES and not cases.on_shear_layer:
        system = interaction.affine_system(cases)
        reduced, motion, converged = solve_reduced(system, _RESIDUAL * cases.tolerance.min())
        if converged.all():
            return reduced, motion
    b, t = interaction.right_sides(cases)
    first, matrix_of = distinct_rows(cases.D[:, None], cases.transform, cases.support_flexibility)
    forces, motion = np.empty((len(cases), len(interaction.E))), np.empty((len(cases), 3))
    for number, case in enumerate(first):
        alike = np.flatnonzero(matrix_of == number)  # they differ only in their loads
        equations = SaddlePoint(interaction.matrix(cases, case), interaction.E)
        f, theta = equations.solve((b.weights[alike] @ b.rows).T, t[alike].T)
        forces[alike], motion[alike] = f.T, theta.T
    return LowRank(np.eye(len(cases)), forces), motion


def _collapse(problem: ContactProblem) -> Status:
    """Return why no pressure can balance the loads."""
    uncapped = problem._replace(upper=np.full_like(problem.upper, np.inf))
    return Status.UNBOUNDED_SETTLEMENT if uncapped.is_feasible() else Status.UPLIFT_OR_OVERTURNING

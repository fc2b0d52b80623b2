"""Mixed linear complementarity problems, by an active-set and by an interior-point method.

In each constrained row of A z = b, the residual is a gap, and z plus an offset is a force:

    gap ≥ 0,   force ≥ 0,   gap × force = 0.

The active set is the rows in contact, whose gap is zero. An inactive row has no force.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from soilsweep.numerics.linear import solve_stack
from soilsweep.parameters import Array, Mask

NewtonStep = Callable[[Array, Array, Array], Array]

_INTERIOR_STEPS = 150
_TO_BOUNDARY = 0.99  # the fraction of the way to a zero force or gap that one step may go


def interior_point(
    newton_step: NewtonStep, z: Array, constrained: Mask, force: Array, gap: Array
) -> Mask:
    """Return the inactive rows, by a primal-dual path-following method. Arrays are (case, row).

    `force` and `gap` are positive starting values of typical size. `newton_step(z, d, target)`
    returns the dz that solves (A + diag d) dz = target − (A z − b).
    """
    initial_ratio = gap / force
    initial_product = force * gap
    constraints = constrained.sum(axis=1, keepdims=True)
    gap = np.where(constrained, gap, 0)
    centring = np.full((len(z), 1), 0.3)
    for _ in range(_INTERIOR_STEPS):
        duality_measure = (force * gap / initial_product).sum(axis=1, keepdims=True) / constraints
        pending = duality_measure > 1e-13
        if not pending.any():
            break
        target_gap = centring * duality_measure * initial_product / force * constrained
        dz = newton_step(z, gap / force, target_gap)
        d_force = dz * constrained
        d_gap = target_gap - gap - gap / force * d_force

        # An unconstrained row gives 0 / 0, which fmax passes over.
        decrease = np.fmax(-d_force / force, -d_gap / gap).max(axis=1, keepdims=True)
        step = np.where(pending, _TO_BOUNDARY, 0) / np.maximum(decrease, _TO_BOUNDARY)
        z = z + step * dz
        force = force + step * d_force
        gap = gap + step * d_gap
        centring = np.clip(1 - step, 0.05, 0.5)
    return np.asarray(gap > initial_ratio * force)


def solve_active_rows(matrix: Array, right: Array, offset: Array, inactive: Mask) -> Array:
    """Return z (case, row) for cases with one matrix and one set of rows that have no force."""
    z = np.where(inactive, -offset, 0)
    active = np.flatnonzero(~inactive)
    rows = matrix[active]
    z[:, active] = solve_stack(rows.take(active, axis=1), right.T[active] - rows @ z.T).T
    return z


class Complementarity(NamedTuple):
    """A stack of dense problems. `matrix` is (case, row, column), and the rest (case, row)."""

    matrix: Array
    right: Array
    offset: Array
    constrained: Mask

    def take(self, cases: NDArray[Any]) -> "Complementarity":
        """Return some of the problems."""
        return Complementarity(*(array[cases] for array in self))

    def gaps(self, z: Array) -> Array:
        """Return the residual A z − b."""
        return np.asarray((self.matrix @ z[..., None])[..., 0] - self.right)

    def solve_with_inactive(self, inactive: Mask) -> Array:
        """Return z with no force in the `inactive` rows, and no gap in the others."""
        cases = zip(self.matrix, self.right[:, None], self.offset[:, None], inactive, strict=True)
        return np.vstack([solve_active_rows(*case) for case in cases])

    def block_pivoting(
        self, inactive: Mask, iterations: int, slack: Array | float = 0
    ) -> tuple[Array, Mask, Mask]:
        """Return z, the inactive rows and which cases converged, from a guess of those rows.

        Each iteration exchanges every row whose force or gap is negative. That is fast from a good
        guess, but it can cycle. `slack` is how far below zero a force and a gap may be by rounding.
        """
        force_slack, gap_slack = np.broadcast_to(slack, (2, *inactive.shape))
        z, inactive = np.empty_like(self.right), inactive.copy()
        pending, problems = np.arange(len(inactive)), self
        for remaining in reversed(range(iterations)):
            trial = problems.solve_with_inactive(inactive[pending])
            z[pending] = trial
            force, gap = trial + problems.offset, problems.gaps(trial)
            force, gap = force + force_slack[pending], gap + gap_slack[pending]
            feasible = np.where(inactive[pending], gap, force) >= 0
            violated = problems.constrained & ~feasible
            unfinished = np.asarray(violated.any(axis=1))
            pending = pending[unfinished]
            if len(pending) == 0 or remaining == 0:
                break
            if not unfinished.all():
                problems = problems.take(unfinished)
            inactive[pending] ^= violated[unfinished]
        converged = ~np.isin(np.arange(len(z)), pending)
        return z, inactive, converged

    def inactive_by_interior_point(self, inactive: Mask, force: Array, gap: Array) -> Mask:
        """Return the inactive rows without a guess, but slowly, from a typical `force` and `gap`.

        Those of the `inactive` rows that are not constrained stay inactive.
        """
        fixed = inactive & ~self.constrained
        identity = np.eye(inactive.shape[1])
        matrix = np.where(fixed[..., None], identity, self.matrix)
        system = self._replace(matrix=matrix, right=np.where(fixed, -self.offset, self.right))

        def newton_step(z: Array, diagonal: Array, target: Array) -> Array:
            right = target - system.gaps(z)
            return solve_stack(matrix + identity * diagonal[:, None], right[..., None])[..., 0]

        z = np.where(self.constrained, force - self.offset, 0)
        return fixed | interior_point(newton_step, z, self.constrained, force, gap)

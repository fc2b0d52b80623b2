"""Contact between elastic bodies, as a quadratic program in the contact forces f:

    minimise ½ fᵀA f − bᵀf    subject to    Eᵀf = t,    lower ≤ f ≤ upper.

A is the flexibility, and Eᵀf = t is equilibrium, whose multipliers θ are the rigid motion. The gap
is A f − b − E θ: zero where f is between its bounds, positive at the lower, negative at the upper.
"""

import contextlib
from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve

from soilsweep.numerics.complementarity import interior_point
from soilsweep.parameters import Array, Mask

Bounds = NDArray[np.int8]  # for each force: −1 at its lower bound, 1 at its upper, and else 0

_PIVOTS = 50
_PIVOTS_WITHOUT_PROGRESS = 6
_CONDENSATIONS = 20
_ROUNDING = 1e-9  # of the mean force or the greatest settlement
_DEGENERATE = 1e-5  # the same, once an interior-point method has found the active set


class SaddlePoint:
    """The equations A f − E θ = b and Eᵀf = t, factorised. A is overwritten."""

    def __init__(self, A: Array, E: Array) -> None:
        self.E = E
        self.factor = cho_factor(A.T, lower=True, overwrite_a=True, check_finite=False)
        self.rigid_forces = cho_solve(self.factor, E, check_finite=False)

    def solve(self, b: Array, t: Array) -> tuple[Array, Array]:
        """Return f and θ. There may be several columns."""
        f = cho_solve(self.factor, b, check_finite=False)
        theta = np.linalg.solve(self.E.T @ self.rigid_forces, t - self.E.T @ f)
        return f + self.rigid_forces @ theta, theta


class Contact(NamedTuple):
    force: Array
    motion: Array
    gap: Array
    bounds: Bounds


class ContactProblem(NamedTuple):
    A: Array
    b: Array
    E: Array
    t: Array
    lower: Array  # 0 or −inf
    upper: Array
    typical: Array  # positive forces of the size to be expected

    def solve(self, guess: Bounds) -> Contact | None:
        """Return the solution, or None if there is none or it was not found."""
        contact, last, undecided = self._active_set(guess, _ROUNDING)
        if contact is None and self.is_feasible():
            with contextlib.suppress(np.linalg.LinAlgError):
                contact = self._by_condensation(last, undecided)
            with contextlib.suppress(np.linalg.LinAlgError):
                contact = (
                    contact or self._active_set(self._bounds_by_interior_point(), _DEGENERATE)[0]
                )
        return contact

    def corrected(self, contact: Contact, gap: Array) -> Contact:
        """Return a solution after a step of iterative refinement, given its gap more exactly."""
        shifted = self._replace(
            b=-gap,
            t=self.t - self.E.T @ contact.force,
            lower=self.lower - contact.force,
            upper=self.upper - contact.force,
        )
        step = shifted._at(contact.bounds)
        return step._replace(force=contact.force + step.force, motion=contact.motion + step.motion)

    def is_feasible(self) -> bool:
        """Return whether any forces within the bounds are in equilibrium."""
        from scipy.optimize import linprog

        columns = self.E.T * self.typical
        size = np.abs(columns).sum(axis=1).clip(min=1e-300)
        bounds = np.column_stack([self.lower, self.upper]) / self.typical[:, None]
        equilibrium = {"A_eq": columns / size[:, None], "b_eq": self.t / size}
        return bool(linprog(np.zeros(len(bounds)), bounds=bounds, **equilibrium).status != 2)

    def _at(self, bounds: Bounds) -> Contact:
        """Solve with some forces held at their bounds, and no gap at the others."""
        free = np.flatnonzero(bounds == 0)
        f = np.select([bounds < 0, bounds > 0], [self.lower, self.upper])
        equations = SaddlePoint(self.A[np.ix_(free, free)], self.E[free])
        f[free], theta = equations.solve((self.b - self.A @ f)[free], self.t - self.E.T @ f)
        return Contact(f, theta, self.A @ f - self.b - self.E @ theta, bounds)

    def _is_held(self, free: Mask) -> bool:
        return bool(free.any() and np.linalg.matrix_rank(self.E[free]) == self.E.shape[1])

    def _pivoted(self, contact: Contact, tolerance: float) -> Bounds:
        """Return the active set with every force that violates a condition changed."""
        force_slack = tolerance * self.typical
        gap_slack = tolerance * np.abs(self.A.diagonal() * contact.force).max()
        below = contact.force < self.lower - force_slack
        above = contact.force > self.upper + force_slack
        released = contact.bounds * contact.gap > gap_slack
        return np.select([below, above, released], [-1, 1, 0], contact.bounds).astype(np.int8)

    def _active_set(self, bounds: Bounds, tolerance: float) -> tuple[Contact | None, Bounds, Mask]:
        """The primal-dual active-set method. It is fast from a good guess, but it can cycle.

        Return any solution, the last active set, and which forces have changed lately.
        """
        fewest, stalled = len(bounds) + 1, 0
        changed = deque([np.zeros(len(bounds), dtype=bool)], maxlen=_PIVOTS_WITHOUT_PROGRESS)
        for _ in range(_PIVOTS):
            if stalled > _PIVOTS_WITHOUT_PROGRESS or not self._is_held(bounds == 0):
                break
            contact = self._at(bounds)
            bounds = self._pivoted(contact, tolerance)
            changed.append(bounds != contact.bounds)
            changes = int(changed[-1].sum())
            if changes == 0:
                return contact, bounds, changed[-1]
            fewest, stalled = (changes, 0) if changes < fewest else (fewest, stalled + 1)
        return None, bounds, np.any(changed, axis=0)

    def _by_condensation(self, bounds: Bounds, undecided: Mask) -> Contact | None:
        """Solve for the few undecided forces alone, and add to them any that then go wrong."""
        for _ in range(_CONDENSATIONS):
            if not (undecided.any() and self._is_held((bounds == 0) & ~undecided)):
                return None
            bounds = bounds.copy()
            bounds[undecided] = self._condensed(bounds, undecided)._bounds_by_interior_point()
            contact = self._at(bounds)
            wrong = self._pivoted(contact, _DEGENERATE) != bounds
            if not (wrong & ~undecided).any():
                return self._active_set(bounds, _DEGENERATE)[0] if wrong.any() else contact
            undecided = undecided | wrong
        return None

    def _condensed(self, bounds: Bounds, kept: Mask) -> "ContactProblem":
        """Return the problem in some of the forces, with the others' active set fixed."""
        free = np.flatnonzero((bounds == 0) & ~kept)
        f = np.select([kept, bounds < 0, bounds > 0], [0, self.lower, self.upper])
        equations = SaddlePoint(self.A[np.ix_(free, free)], self.E[free])
        f[free], theta = equations.solve((self.b - self.A @ f)[free], self.t - self.E.T @ f)
        coupling, E = self.A[np.ix_(kept, free)], self.E[kept]
        response, motion = equations.solve(-coupling.T, -E.T)
        return ContactProblem(
            A=self.A[np.ix_(kept, kept)] + coupling @ response - E @ motion,  # Schur's complement
            b=self.b[kept] - self.A[kept] @ f + E @ theta,
            E=E[:, :0],
            t=self.t[:0],
            lower=self.lower[kept],
            upper=self.upper[kept],
            typical=self.typical[kept],
        )

    def _bounds_by_interior_point(self) -> Bounds:
        """Return the active set without a guess, but slowly.

        The unknowns are f, the multipliers μ of its upper bounds, and θ. The gaps that belong to
        them are A f − b − E θ + μ, upper − f and Eᵀf − t.
        """
        count, motions = self.E.shape
        capped = np.isfinite(self.upper)
        headroom = np.where(capped, self.upper, self.typical)

        def newton_step(z: Array, diagonal: Array, target: Array) -> Array:
            f, mu, theta = np.split(z[0], [count, 2 * count])
            d_f, d_mu, _ = np.split(diagonal[0], [count, 2 * count])
            to_gap, to_headroom, _ = np.split(target[0], [count, 2 * count])
            gap_residual = to_gap - (self.A @ f - self.b - self.E @ theta + mu)
            cap_residual = to_headroom - (headroom - f)
            cap_stiffness = np.where(capped, 1 / d_mu, 0)
            matrix = self.A + np.diag(d_f + cap_stiffness)
            right = gap_residual - cap_stiffness * cap_residual
            df, d_theta = SaddlePoint(matrix, self.E).solve(right, self.t - self.E.T @ f)
            return np.concatenate([df, cap_stiffness * (cap_residual + df), d_theta])[None]

        settlement = np.full(count, np.abs(self.A.diagonal() * self.typical).max())
        constrained = np.concatenate([np.isfinite(self.lower), capped, np.zeros(motions, bool)])
        force = np.concatenate([self.typical, settlement, np.ones(motions)])
        gap = np.concatenate([settlement, self.typical, np.ones(motions)])
        start = np.where(constrained, force, 0)
        inactive = interior_point(newton_step, *(a[None] for a in (start, constrained, force, gap)))
        lifted, below_cap, _ = np.split(inactive[0], [count, 2 * count])
        return np.select([lifted, capped & ~below_cap], [-1, 1]).astype(np.int8)

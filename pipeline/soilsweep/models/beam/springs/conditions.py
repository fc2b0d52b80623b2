"""The matching conditions as a linear system: four at each node, for four constants a piece."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from soilsweep.numerics.linear import iterative_refinement, solve_sparse, solve_with_error
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array, Mask

# Each node's conditions are on w, w′, the moment and the shear. The beam's ends have the last two.
MOMENT, SHEAR = 2, 3
MOST_DENSE_PIECES = 40


class Couplings(NamedTuple):
    """A flat list of further terms in the shear conditions, each from any piece."""

    case: Index
    node: Index
    piece: Index
    factors: Array  # (term, constant)


@dataclass(kw_only=True)
class Conditions:
    """A node's conditions act on the constants of the pieces that end and start there."""

    # (case, piece, condition, constant)
    at_start: Array
    at_end: Array
    right: Array  # (case, node, condition)
    couplings: list[Couplings] = field(default_factory=list)

    def shear_residual(self, constants: Array) -> Array:
        """Return what `constants` (case, piece, constant) leave of each node's shear condition."""
        residual = self.right[..., SHEAR].copy()
        residual[:, :-1] -= np.einsum("cpk,cpk->cp", self.at_start[:, :, SHEAR], constants)
        residual[:, 1:] -= np.einsum("cpk,cpk->cp", self.at_end[:, :, SHEAR], constants)
        for case, node, piece, factors in self.couplings:
            np.subtract.at(residual, (case, node), (factors * constants[case, piece]).sum(axis=1))
        return residual

    def weighted(self, weights: Array) -> "Conditions":
        """Return a copy with each condition multiplied by its weight (case, node, condition)."""
        return Conditions(
            at_start=self.at_start * weights[:, :-1, :, None],
            at_end=self.at_end * weights[:, 1:, :, None],
            right=self.right * weights,
            couplings=[
                each._replace(factors=each.factors * weights[each.case, each.node, SHEAR, None])
                for each in self.couplings
            ],
        )

    def solve(self) -> tuple[Array, Array]:
        """Return the constants, and their rounding error, as (case, piece × constant)."""
        if self.at_start.shape[1] > MOST_DENSE_PIECES:
            return self._solve_sparse()
        return solve_with_error(self._dense(), self._right_side())

    def refine(self, constants: Array, rounding: Array, cases: Mask) -> None:
        """Improve the solution of some cases in place. A sparse one has been refined already."""
        if self.at_start.shape[1] <= MOST_DENSE_PIECES:
            constants[cases], rounding[cases] = iterative_refinement(
                self._dense()[cases], constants[cases], self._right_side()[cases]
            )

    def _right_side(self) -> Array:
        right = self.right.reshape(len(self.right), -1)
        return np.hstack([right[:, 2:-4], right[:, -2:]])

    def _dense(self) -> Array:
        if self._matrix is None:
            cases, count = self.at_start.shape[:2]
            matrix = np.zeros((cases, count + 1, 4, count, 4))
            for j in range(count):
                matrix[:, j, :, j] = self.at_start[:, j]
                matrix[:, j + 1, :, j] = self.at_end[:, j]
            for case, node, piece, factors in self.couplings:
                # Both ends of a point of contact add to one row.
                np.add.at(matrix[:, :, SHEAR], (case, node, piece), factors)
            # This puts the rows to drop first and last, so that a slice drops them without a copy.
            matrix[:, -1, :2] = matrix[:, -1, 2:]
            self._matrix = matrix.reshape(cases, -1, 4 * count)[:, 2:-2]
        return self._matrix

    _matrix: Array | None = None

    def _solve_sparse(self) -> tuple[Array, Array]:
        count = self.at_start.shape[1]
        row_of = np.arange(4 * count + 4).reshape(-1, 4) - 2  # (node, condition); negative if none
        row_of[-1] = -1, -1, *row_of[-1, :2]
        column_of = np.arange(4 * count).reshape(-1, 4)
        solutions = []
        for case, right in enumerate(self._right_side()):
            blocks = [
                (self.at_start[case], row_of[:-1, :, None], column_of[:, None]),
                (self.at_end[case], row_of[1:, :, None], column_of[:, None]),
            ]
            for each in self.couplings:
                own = each.case == case
                row = row_of[each.node[own], SHEAR, None]
                blocks.append((each.factors[own], row, column_of[each.piece[own]]))
            entries = [[array.ravel() for array in np.broadcast_arrays(*each)] for each in blocks]
            values, rows, columns = (np.concatenate(each) for each in zip(*entries, strict=True))
            kept = rows >= 0
            solutions.append(solve_sparse(values[kept], rows[kept], columns[kept], right))
        constants, rounding = np.stack(solutions, axis=1)
        return constants, rounding

"""Beams divided into pieces, on each of which the load is linear and the support the same."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from soilsweep.models.beam.layout import Layout
from soilsweep.numerics.peaks import pick
from soilsweep.numerics.rows import Index, Rows, count_below
from soilsweep.parameters import Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Pieces(Rows):
    """A case with fewer pieces than the others is padded with pieces of no length."""

    # (case, piece + 1)
    edges: Array
    P: Array
    M: Array
    # (case, piece)
    q: Array  # at the start
    gradient: Array

    @classmethod
    def loaded(cls, layout: Layout, edges: Array) -> Self:
        """Distribute the loads among pieces, whose `edges` include the layout's breakpoints."""
        start = edges[:, :-1]
        middle = (start + edges[:, 1:]) / 2

        P, M = np.zeros_like(edges), np.zeros_like(edges)
        case = np.arange(len(edges))[:, None]
        nearest_edge = count_below(middle, layout.x - layout.position_tolerance, strictly=True)
        np.add.at(P, (case, nearest_edge), layout.P)
        np.add.at(M, (case, nearest_edge), layout.M)

        q, gradient = np.zeros_like(start), np.zeros_like(start)
        for line in range(layout.q.shape[1]):
            column = np.s_[:, line, None]
            line_start, rate = layout.line_start[column], layout.gradient[column]
            covered = (middle > line_start) & (middle < layout.line_end[column])
            rise = np.where(rate == 0, 0, rate * (start - line_start))  # line_start may be −inf
            q += covered * (layout.q[column] + rise)
            gradient += covered * rate
        return cls(edges=edges, P=P, M=M, q=q, gradient=gradient)

    @cached_property
    def lengths(self) -> Array:
        """The length of each piece."""
        return np.diff(self.edges)

    @cached_property
    def middles(self) -> Array:
        """The middle of each piece."""
        return self.edges[:, :-1] + self.lengths / 2

    @cached_property
    def last(self) -> Index:
        """The last piece that has a length, as a column."""
        return count_below(self.edges[:, 1:], self.edges[:, -1:], strictly=True)

    @cached_property
    def flat_indices(self) -> Index:
        """The flat index of every (case, piece). One of no length stands for its case's last."""
        piece = np.arange(self.lengths.shape[1])
        return self.flat_index(np.where(self.lengths > 0, piece, self.last))

    def flat_index(self, piece: Index) -> Index:
        """Return the index of each case's `piece` in the flattened (case, piece) array."""
        cases, count = self.q.shape
        return np.asarray(piece + count * np.arange(cases)[:, None])

    def containing(self, x: Array, *, left: bool = False) -> Index:
        """Return the piece in which each `x` lies: at an edge the one on its right, or `left`."""
        return np.minimum(count_below(self.edges[:, 1:-1], x, strictly=left), self.last)

    def beside(self, x: Array, tolerance: Array, *, left: bool = False) -> Index:
        """Return the piece just right of each `x`, or just `left`, past edges within tolerance."""
        return self.containing(x - tolerance if left else x + tolerance, left=left)

    def nodes_at(self, x: Array, tolerance: Array) -> Index:
        """Return which of the edges each `x` is."""
        return count_below(self.edges[:, :-1], x - tolerance, strictly=True)

    def sum_at_nodes(self, values: Array, node: Index) -> Array:
        """Return the sum at each edge of the `values` (case, value) that belong to its `node`."""
        summed = np.zeros_like(self.edges)
        np.add.at(summed, (np.arange(len(node))[:, None], node), values)
        return summed

    def cumulative_load(self, piece: Index, x: Array) -> Array:
        """Return the sum of the loads up to `x` in `piece`."""
        h = self.lengths
        distributed = h * (self.q + self.gradient * h / 2)
        up_to_start = np.cumsum(distributed + self.P[:, :-1], axis=1) - distributed
        t = x - pick(self.edges, piece)
        in_piece = t * (pick(self.q, piece) + pick(self.gradient, piece) * t / 2)
        return np.asarray(pick(up_to_start, piece) + in_piece)

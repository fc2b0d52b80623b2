"""B-splines in one dimension, and their tensor products at scattered points."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.interpolate import BSpline
from scipy.sparse import csr_array

from soilsweep.numerics import legendre
from soilsweep.parameters import Array


def quadrature(breaks: Array, count: int) -> tuple[Array, Array]:
    """Return the nodes and weights of a Gauss rule of `count` points in each interval."""
    nodes, weights = legendre.gauss(count)
    lengths = np.diff(breaks)[:, None]
    return (breaks[:-1, None] + lengths * nodes).ravel(), (lengths * weights).ravel()


@dataclass(frozen=True, eq=False)
class Splines:
    """A basis of B-splines."""

    knots: Array
    degree: int

    @classmethod
    def on(cls, breaks: Array, degree: int, *joints: tuple[Array, int]) -> Self:
        """Return splines that are as smooth as can be, except at some of the breaks.

        Each of `joints` has those, and the number of continuous derivatives there: −1 for a jump.
        """
        repeats = np.ones(len(breaks), dtype=int)
        for places, continuity in joints:
            repeats[np.isin(breaks, places)] = degree - continuity
        repeats[[0, -1]] = degree + 1
        return cls(np.repeat(breaks, repeats), degree)

    def __len__(self) -> int:
        return len(self.knots) - self.degree - 1

    @cached_property
    def breaks(self) -> Array:
        return np.unique(self.knots)

    @cached_property
    def integrals(self) -> Array:
        order = self.degree + 1
        return (self.knots[order:] - self.knots[:-order]) / order

    @cached_property
    def centroids(self) -> Array:
        """The centroid of each function."""
        return self._knot_means(self.knots, self.degree + 2)

    @cached_property
    def greville(self) -> Array:
        """The Greville abscissae, which are the coefficients of the function x."""
        return self._knot_means(self.knots[1:-1], self.degree)

    def __call__(self, x: Array, derivative: int = 0) -> Array:
        """Return each function at `x`, along a new last axis. At a jump, its value to the right."""
        return np.asarray(self._functions(x, derivative))

    def between(self, start: Array, end: Array) -> Array:
        """Return each function's integral from `start` to `end`, along a new last axis."""
        first, last = self.knots[[0, -1]]
        upper = self._antiderivatives(np.clip(end, first, last))
        lower = self._antiderivatives(np.clip(start, first, last))
        return np.asarray(upper - lower)

    def products(self, other: "Splines") -> Array:
        """Return ∫ N_i M_j dx with the functions M of another basis, over that basis's range."""
        inside = self.breaks.clip(*other.knots[[0, -1]])
        x, weights = quadrature(
            np.union1d(inside, other.breaks), (self.degree + other.degree) // 2 + 1
        )
        return (self(x).T * weights) @ other(x)

    def products_by_interval(self, lines: Array, orders: Sequence[tuple[int, int]]) -> Array:
        """Return ∫ N_i⁽ᵃ⁾ N_j⁽ᵇ⁾ dx as (pair of orders, interval between `lines`, i, j)."""
        x, weights = quadrature(self.breaks, self.degree + 1)
        values = {order: self(x, order) for order in {k for pair in orders for k in pair}}
        cuts = np.searchsorted(x, lines)
        spans = list(map(slice, cuts[:-1], cuts[1:]))
        return np.array(
            [[(values[a][i].T * weights[i]) @ values[b][i] for i in spans] for a, b in orders]
        )

    def local(self, x: Array, derivative: int) -> tuple[Array, Array]:
        """Return the indices and the values of the functions that reach each x."""
        last = np.searchsorted(self.knots, x, side="right").clip(self.degree + 1, len(self)) - 1
        indices = last[:, None] + np.arange(-self.degree, 1)
        return indices, np.take_along_axis(self(x, derivative), indices, axis=1)

    @cached_property
    def _functions(self) -> BSpline:
        return BSpline.construct_fast(self.knots, np.eye(len(self)), self.degree)

    @cached_property
    def _antiderivatives(self) -> BSpline:
        knots = np.pad(self.knots, 1, mode="edge")
        steps = np.tri(len(self) + 1, len(self), -1) * self.integrals
        return BSpline.construct_fast(knots, steps, self.degree + 1)

    @staticmethod
    def _knot_means(knots: Array, count: int) -> Array:
        return np.asarray(np.lib.stride_tricks.sliding_window_view(knots, count).mean(axis=1))


def tensor_values(
    basis: tuple[Callable[[Array, int], Array], Splines],
    coefficients: Array,
    points: tuple[Array, Array],
    orders: Sequence[tuple[int, int]],
) -> Array:
    """Return derivatives of Σ c_ij N_i(x) M_j(y) as (pair of orders, function, point).

    `coefficients` is (i, j, function). Points that share an x or a y share the work for it.
    """
    along_x, along_y = basis
    (x, row), (y, column) = (np.unique(each, return_inverse=True) for each in points)
    count, width = len(row), along_y.degree + 1
    sums_over_j = {}
    for order in {b for _, b in orders}:
        indices, values = along_y.local(y, order)
        columns = indices[column] + len(along_y) * row[:, None]
        compressed = values[column].ravel(), columns.ravel(), width * np.arange(count + 1)
        sums_over_j[order] = csr_array(compressed, shape=(count, len(x) * len(along_y)))
    functions = coefficients.shape[-1]
    result = np.empty((len(orders), functions, count))
    for order in {a for a, _ in orders}:
        summed_over_i = along_x(x, order) @ coefficients.reshape(len(coefficients), -1)
        for place, (a, b) in enumerate(orders):
            if a == order:
                result[place] = (sums_over_j[b] @ summed_over_i.reshape(-1, functions)).T
    return result

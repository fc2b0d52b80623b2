"""A particular solution for ground that moves: w⁗ − g w″ + κ w = κ s − g s″ on each piece.

The greenfield settlement s is replaced by a polynomial, so the solution is one too. A series lists
a polynomial's derivatives at the middle of its piece, along the first axis.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from math import factorial, prod
from typing import Self

import numpy as np

from soilsweep.models.beam.layout import Layout
from soilsweep.models.beam.pieces import Pieces
from soilsweep.models.beam.solution import REACTION_ROW
from soilsweep.models.beam.springs.basis import SHORT, decay_rates
from soilsweep.numerics.rows import Index, Rows
from soilsweep.parameters import Array

_NODES = np.polynomial.legendre.leggauss(8)[0]  # at which s″ is matched
_TERMS = len(_NODES) + 2  # of s
_SHORT_TERMS = _TERMS + 4  # of w, on a piece in which a mode does not decay
_CHUNK = 8000  # values that are evaluated together, to stay in the processor's cache


@dataclass(frozen=True, kw_only=True, eq=False)
class Particular(Rows):
    """The polynomials s and w. Both are zero on a piece that is not in contact."""

    middles: Array  # (case, piece)
    # (case, piece, derivative)
    s: Array
    w: Array

    @classmethod
    def of(cls, layout: Layout, pieces: Pieces, g: Array, kappa: Array) -> Self:
        """Fit s on the pieces, whose foundations are `g` and `kappa`, and solve for w."""
        bears = (kappa > 0) & (pieces.lengths > 0)
        s = np.where(bears, _fitted(layout, pieces), 0)
        load = kappa * s
        load[:-2] -= g * s[2:]

        fast, slow = decay_rates(g, kappa)
        short = bears & (fast * pieces.lengths < SHORT)
        boundary_layers = bears & ~short & (slow * pieces.lengths < SHORT) & (fast > 2 * slow)
        w = np.zeros((_SHORT_TERMS, *g.shape))
        w[:_TERMS] = _decaying(load, g, np.where(bears, kappa, 1))
        if short.any():
            w[:, short] = _power_series(load[:, short], g[short], kappa[short])
        if (here := boundary_layers).any():
            w[:, here] = _outer_series(load[:, here], fast[here], slow[here])
        return cls(middles=pieces.middles, s=np.moveaxis(s, 0, -1), w=np.moveaxis(w, 0, -1))

    @cached_property
    def _s_series(self) -> Array:
        return _flat(self.s)

    @cached_property
    def _w_series(self) -> Array:
        return _flat(self.w)

    def settlement(self, piece: Index, x: Array, orders: Sequence[int]) -> Array:
        """Return some derivatives of the fitted s, as `BeamSolution.derivatives` does of w."""
        return _evaluate(self._s_series, piece, x - self.middles.ravel()[piece], orders)

    def derivatives(self, piece: Index, x: Array, rows: Sequence[int]) -> Array:
        """Return its part of `BeamSolution.derivatives`. It carries no load, so r = −w⁗."""
        order = [row if row < REACTION_ROW else row - REACTION_ROW + 4 for row in rows]
        orders = sorted(set(order))
        values = _evaluate(self._w_series, piece, x - self.middles.ravel()[piece], orders)
        values = values[np.searchsorted(orders, order)]
        values[np.asarray(rows) >= REACTION_ROW] *= -1
        return np.asarray(values)

    def first_moments(self, lengths: Array) -> Array:
        """Return ∫ x w dx over each piece."""
        half, moment = lengths / 2, np.zeros_like(lengths)
        integral = 2 * half  # of tⁿ / n!, for an even n
        for n in range(0, _SHORT_TERMS, 2):
            moment += integral * (self.middles * self.w[..., n])
            moment += integral * half**2 / (n + 3) * self.w[..., n + 1]
            integral = integral * half**2 / ((n + 2) * (n + 3))
        return moment


def _flat(series: Array) -> Array:
    """Return (derivative, case × piece), without the last derivatives if they are all zero."""
    flat = np.ascontiguousarray(np.moveaxis(series, -1, 0)).reshape(series.shape[-1], -1)
    return flat[: np.flatnonzero(flat.any(axis=1)).max(initial=0) + 1]


def _evaluate(series: Array, piece: Index, t: Array, orders: Sequence[int]) -> Array:
    """Return some derivatives at the distances `t` (…, point) from the middles of `piece`."""
    rows = t.reshape(prod(t.shape[:-1]), len(piece))
    out = np.zeros((len(orders), *rows.shape))
    step = max(1, _CHUNK // len(rows))
    for first in range(0, len(piece), step):
        points = slice(first, first + step)
        coefficients = series.take(piece[points], axis=1)
        powers = np.empty((len(series) - min(min(orders), len(series) - 1), *rows[:, points].shape))
        powers[0] = 1
        for n in range(1, len(powers)):
            np.multiply(powers[n - 1], rows[:, points], out=powers[n])
        for target, order in zip(out, orders, strict=True):
            if (count := len(series) - order) > 0:
                monomials = coefficients[order:] / _factorials(count)[:, None]
                np.einsum("np,nsp->sp", monomials, powers[:count], out=target[:, points])
    return out.reshape(len(orders), *t.shape)


@cache
def _factorials(count: int) -> Array:
    return np.array([float(factorial(n)) for n in range(count)])


@cache
def _derivatives_from_nodes() -> Array:
    """Return the matrix from a polynomial's values at the nodes to its derivatives at 0."""
    return np.linalg.inv(np.vander(_NODES, increasing=True)) * _factorials(len(_NODES))[:, None]


def _fitted(layout: Layout, pieces: Pieces) -> Array:
    """Return the series with the true s and s′ in the middle, and the true s″ at the nodes.

    It is integrated, never differentiated, so the shortest piece loses no digits.
    """
    greenfield, middle, half = layout.greenfield, pieces.middles, pieces.lengths / 2
    series = np.zeros((_TERMS, *middle.shape))
    series[:2] = greenfield.settlement(middle), greenfield.settlement(middle, 1)
    curvature = greenfield.settlement(middle + half * _NODES[:, None, None], 2)
    # A constant is taken out first, so that a parabola gets no higher terms by rounding.
    series[2:] = np.tensordot(_derivatives_from_nodes(), curvature - curvature[0], axes=1)
    series[2] += curvature[0]
    scale = np.ones_like(half)
    for n in range(3, _TERMS):
        scale = scale / half
        series[n] *= scale
    return series


def _decaying(load: Array, g: Array, kappa: Array) -> Array:
    """Return the one solution that has the load's degree."""
    w = np.zeros((len(load) + 4, *g.shape))
    for n in reversed(range(len(load))):
        w[n] = (load[n] + g * w[n + 2] - w[n + 4]) / kappa
    return w[: len(load)]


def _power_series(load: Array, g: Array, kappa: Array) -> Array:
    """Return the solution whose w … w‴ vanish in the middle."""
    w = np.zeros((_SHORT_TERMS, *g.shape))
    for n in range(len(load)):
        w[n + 4] = load[n] + g * w[n + 2] - kappa * w[n]
    return w


def _outer_series(load: Array, fast: Array, slow: Array) -> Array:
    """Return the solution of y″ − s1² y = load, and then of w″ − s2² w = y from w = w′ = 0."""
    y, w = np.zeros((2, _SHORT_TERMS, *fast.shape))
    for n in reversed(range(len(load))):
        y[n] = (y[n + 2] - load[n]) / fast**2
    for n in range(_SHORT_TERMS - 2):
        w[n + 2] = y[n] + slow**2 * w[n]
    return np.asarray(w)

"""The range of the moving mean of a reaction that is a polynomial in each element.

With R(x) the whole reaction up to x, the mean over a window h about x is

    m(x) = (R(x + h/2) − R(x − h/2)) / h.

It is smooth until an end of the window passes from one element to the next.
"""

from typing import NamedTuple

import numpy as np

from soilsweep.models.beam.pieces import Pieces
from soilsweep.models.beam.profile import widened
from soilsweep.numerics.piecewise import Range, lobatto_samples, taylor, value_range
from soilsweep.numerics.rows import Index, distinct
from soilsweep.parameters import Array


class Reaction(NamedTuple):
    """A line reaction along some beams."""

    pieces: Pieces
    series: Array  # (order, element of any case): its derivatives at the start of each element
    forces: Array  # (case, element): what each element carries, concentrated forces too

    def cumulative(self, element: Index, x: Array) -> Array:
        """Return R, R′ and R″ along a new first axis. `element` counts through all cases."""
        before = np.pad(np.cumsum(self.forces, axis=1)[:, :-1], ((0, 0), (1, 0)))
        start = self.pieces.edges[:, :-1].ravel()[element]
        series = [before.ravel()[element], *self.series[:, element]]
        return np.stack(taylor(series, x - start, 3))

    def element_at(self, x: Array) -> Index:
        return self.pieces.numbered(self.pieces.holding(x))


def mean_range(reaction: Reaction, window: Array, snap: Array) -> Range:
    """Return the range of m over the windows that lie on the beam. A place is a window's middle.

    `window` and `snap` are columns, with a row for each case.
    """
    edges = reaction.pieces.edges
    first, last = edges[:, :1], edges[:, -1:]
    half = np.minimum(window, last - first) / 2
    breaks = distinct(np.hstack([edges - half, edges + half]), first + half, last - half, snap)
    middles = (breaks[:, :-1] + breaks[:, 1:]) / 2  # (case, interval)
    behind = reaction.element_at(middles - half).ravel()
    ahead = reaction.element_at(middles + half).ravel()
    halves = np.broadcast_to(half, middles.shape).ravel()

    def means(interval: Index, x: Array) -> Array:
        own = halves[interval]
        front = reaction.cumulative(ahead[interval], x + own)
        back = reaction.cumulative(behind[interval], x - own)
        return np.asarray((front - back) / (2 * own))

    intervals = np.arange(middles.size).reshape(middles.shape)
    x = lobatto_samples(breaks[:, :-1].T, np.diff(breaks).T)
    inner = value_range(means, intervals.T, x, (0,))

    # The windows at the ends also hold any concentrated force there.
    inward = np.hstack([first + 2 * half, last - 2 * half])
    up_to = reaction.cumulative(reaction.element_at(inward), inward)[0]
    forces = np.stack([up_to[:, 0], reaction.forces.sum(axis=1) - up_to[:, 1]], axis=1)
    return widened(inner, 0, forces / (2 * half), np.hstack([first + half, last - half]))

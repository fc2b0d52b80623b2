"""The range of the moving mean of a reaction that is a polynomial in each element.

With R(x) the whole reaction up to x, the mean over a window h about x is

    m(x) = (R(x + h/2) − R(x − h/2)) / h.

It is smooth until an end of the window passes from one element to the next.
"""

from typing import NamedTuple

import numpy as np

from soilsweep.models.beam.pieces import Pieces
from soilsweep.numerics.piecewise import Range, lobatto_samples, taylor, value_range
from soilsweep.numerics.rows import Index, partition
from soilsweep.parameters import Array


class Reaction(NamedTuple):
    """A line reaction along some beams."""

    pieces: Pieces
    series: Array  # (order, case × element): its derivatives at the start of each element
    forces: Array  # (case, element): what each element carries, concentrated forces too

    def cumulative(self, element: Index, x: Array) -> Array:
        """Return R, R′ and R″ along a new first axis. `element` is a flat index."""
        before = np.pad(np.cumsum(self.forces, axis=1)[:, :-1], ((0, 0), (1, 0)))
        start = self.pieces.edges[:, :-1].ravel()[element]
        series = [before.ravel()[element], *self.series[:, element]]
        return np.stack(taylor(series, x - start, 3))

    def mean_about(self, x: Array, window: Array) -> Array:
        """Return m at each `x`."""
        ends = x - window / 2, x + window / 2
        left, right = (self.cumulative(self.element_at(end), end)[0] for end in ends)
        return np.asarray((right - left) / window)

    def element_at(self, x: Array) -> Index:
        """Return the flat index of the element that contains each `x`."""
        return self.pieces.flat_index(self.pieces.containing(x))


def mean_range(reaction: Reaction, window: Array, tolerance: Array) -> Range:
    """Return the range of m over the windows that lie on the beam. Its x is a window's middle.

    `window` and `tolerance` are columns, with a row for each case.
    """
    edges = reaction.pieces.edges
    first, last = edges[:, :1], edges[:, -1:]
    half = np.minimum(window, last - first) / 2
    crossings = np.hstack([edges - half, edges + half])
    breaks = partition(crossings, first + half, last - half, tolerance)
    middles = (breaks[:, :-1] + breaks[:, 1:]) / 2  # (case, interval)
    left_element = reaction.element_at(middles - half).ravel()
    right_element = reaction.element_at(middles + half).ravel()
    halves = np.broadcast_to(half, middles.shape).ravel()

    def means(interval: Index, x: Array) -> Array:
        """Return m, m′ and m″ along a new first axis."""
        half_window = halves[interval]
        right = reaction.cumulative(right_element[interval], x + half_window)
        left = reaction.cumulative(left_element[interval], x - half_window)
        return np.asarray((right - left) / (2 * half_window))

    intervals = np.arange(middles.size).reshape(middles.shape)
    x = lobatto_samples(breaks[:, :-1].T, np.diff(breaks).T)
    interior = value_range(means, intervals.T, x, (0,))

    # The windows at the ends also hold any concentrated force there.
    inner_ends = np.hstack([first + 2 * half, last - 2 * half])
    cumulative = reaction.cumulative(reaction.element_at(inner_ends), inner_ends)[0]
    in_first_window = cumulative[:, 0]
    in_last_window = reaction.forces.sum(axis=1) - cumulative[:, 1]
    end_means = np.stack([in_first_window, in_last_window], axis=1) / (2 * half)
    return interior.including(0, end_means, np.hstack([first + half, last - half]))

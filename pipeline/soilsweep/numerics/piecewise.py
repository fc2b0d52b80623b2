"""Extrema of piecewise smooth functions: sampling, then safeguarded Newton maximisation."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array

# From pieces and positions in them, to functions and their derivatives along a new first axis.
Evaluator = Callable[[Index, Array], Array]

_NEWTON_STEPS = 60
_TIE = 1e-9  # relative difference within which two peaks are equal


def taylor(derivatives: Sequence[Array], t: Array, count: int) -> list[Array]:
    """Return a polynomial and its derivatives at t, `count` in all, by Horner's rule.

    The polynomial is Σ derivatives[n] tⁿ / n!.
    """
    degree = len(derivatives) - 1
    factors = [t / (n + 1) for n in range(degree)]
    values = []
    for order in range(count):
        value = derivatives[-1]
        for n in reversed(range(degree - order)):
            value = value * factors[n] + derivatives[n + order]
        values.append(value)
    return values


def lobatto_samples(start: Array, length: Array) -> Array:
    """Return nine Chebyshev-Lobatto points of each (piece, case), along a new first axis."""
    fractions = (1 - np.cos(np.linspace(0, np.pi, 9))) / 2
    return np.asarray(start + length * fractions[:, None, None])


class Range(NamedTuple):
    """The bounds and the peak of some functions. Each array is (function, case)."""

    least: Array
    greatest: Array
    peak_x: Array
    peak: Array  # the bound of larger magnitude; it settles the sign if both are as large

    def including(self, function: int, values: Array, positions: Array) -> "Range":
        """Return the range with more `values` (case, value) of one function. NaN is ignored."""
        least, greatest, peak_x, peak = (array.copy() for array in self)
        for value, x in zip(values.T, positions.T, strict=True):
            magnitude = np.fmax(np.fmax(greatest[function], -least[function]), 0)
            threshold = magnitude * (1 + _TIE)
            larger = np.abs(value) > threshold
            tied = np.abs(value) >= threshold * (1 - 2 * _TIE)
            mirrored = (x == -peak_x[function]) & (x > 0)
            first = np.isnan(peak_x[function]) & ~np.isnan(value)
            new_peak = larger | (tied & mirrored) | first
            peak_x[function] = np.where(new_peak, x, peak_x[function])
            peak[function] = np.where(new_peak, value, peak[function])
            least[function] = np.fmin(least[function], value)
            greatest[function] = np.fmax(greatest[function], value)
        return Range(least, greatest, peak_x, peak)


class _Points(NamedTuple):
    """A flat list of points on the functions."""

    entry: Index  # the flat index into (function, case)
    x: Array
    value: Array


def value_range(
    evaluate: Evaluator, piece: Index, x: Array, rows: Sequence[int], table: Array | None = None
) -> Range:
    """Return the range of some rows of `evaluate(piece, x)`, over all the pieces of each case.

    Each of `rows` is followed by its first and second derivative. `piece` is (piece, case).
    `x` is (sample, piece, case), and rises from one end of a piece to the other, closely enough
    for a cubic to show each stationary point. A piece whose `x` is NaN is left out. `table` holds
    the rows at `x`, if they are known.
    """
    x = x.reshape(-1, piece.size)
    if table is None:
        table = evaluate(piece.ravel(), x)  # (row, sample, piece × case)
    least, greatest, extrema = _bounds(evaluate, piece, x, table, rows)
    threshold = np.maximum(greatest, -least) * (1 - _TIE)
    peaks = _points_reaching(threshold, extrema, x, table, rows)
    peak_x, peak = _nearest_to_origin(peaks, threshold.size).reshape(2, *threshold.shape)
    return Range(least, greatest, peak_x, peak)


def value_bounds(evaluate: Evaluator, piece: Index, x: Array, table: Array) -> tuple[Array, Array]:
    """Return the bounds of the first row alone. `table` holds it and its derivative at `x`."""
    x = x.reshape(-1, piece.size)
    least, greatest, _ = _bounds(evaluate, piece, x, table.reshape(2, *x.shape), (0,))
    return least[0], greatest[0]


def _bounds(
    evaluate: Evaluator, piece: Index, x: Array, table: Array, rows: Sequence[int]
) -> tuple[Array, Array, _Points]:
    """Return the least and greatest values (function, case), and the extrema between samples."""
    cases = piece.shape[1]
    least = np.stack([np.fmin.reduce(table[row].reshape(-1, cases)) for row in rows])
    greatest = np.stack([np.fmax.reduce(table[row].reshape(-1, cases)) for row in rows])
    extrema = _interior_extrema(evaluate, piece, x, table, rows, least, greatest)
    np.fmin.at(least.ravel(), extrema.entry, extrema.value)
    np.fmax.at(greatest.ravel(), extrema.entry, extrema.value)
    return least, greatest, extrema


def _interior_extrema(
    evaluate: Evaluator,
    piece: Index,
    x: Array,
    table: Array,
    rows: Sequence[int],
    least: Array,
    greatest: Array,
) -> _Points:
    """Return the extrema between samples that may lie beyond the sampled bounds."""
    cases, flat_x, flat_table = piece.shape[1], x.ravel(), table.ravel()
    magnitude = np.maximum(greatest, -least)
    rounding = 1e-12 * magnitude
    function, sign, left = _candidate_intervals(
        table, x, rows, least - rounding, greatest + rounding
    )
    row, right = np.asarray(rows)[function], left + piece.size

    def sampled(order: int, sample: Index) -> Array:
        return np.asarray(sign * flat_table[(row + order) * x.size + sample])

    h = flat_x[right] - flat_x[left]
    fraction = _hermite_maximum(
        h, sampled(0, left), sampled(0, right), sampled(1, left), sampled(1, right)
    )
    inside = np.flatnonzero((fraction > 0) & (fraction < 1))
    left, right = left[inside], right[inside]
    entry = function[inside] * cases + left % cases
    objectives = _Objectives(
        piece=piece.ravel()[left % piece.size],
        row=row[inside],
        sign=sign[inside],
        scale=magnitude.ravel()[entry],
    )
    low, high = flat_x[left], flat_x[right]
    guess = low + fraction[inside] * (high - low)
    return _Points(entry, *_newton_maximize(evaluate, objectives, low, guess, high))


def _candidate_intervals(
    table: Array, x: Array, rows: Sequence[int], lower: Array, upper: Array
) -> tuple[Index, Array, Index]:
    """Return the function, sign and left sample of each interval that may exceed the bounds.

    A cubic stays between its end values and its tangents a third of the way in. Halfway is safer.
    """
    half, cases = np.diff(x, axis=0) / 2, lower.shape[1]
    found = []  # for each function, the intervals of maxima and then of minima
    for row, low, high in zip(rows, lower, upper, strict=True):
        value, slope = table[row], table[row + 1]
        forward = (value[:-1] + half * slope[:-1]).reshape(-1, cases)
        backward = (value[1:] - half * slope[1:]).reshape(-1, cases)
        found.append(np.flatnonzero((forward > high) | (backward > high)))
        found.append(np.flatnonzero((forward < low) | (backward < low)))
    group = np.repeat(np.arange(len(found)), [len(intervals) for intervals in found])
    function, is_minimum = np.divmod(group, 2)
    return function, np.where(is_minimum, -1.0, 1.0), np.concatenate(found)


def _hermite_maximum(h: Array, f0: Array, f1: Array, slope0: Array, slope1: Array) -> Array:
    """Return the fraction s of `h` at which Hermite's cubic has its maximum; NaN if it has none."""
    # Its derivative is a s² + b s + c.
    a = 3 * (slope0 + slope1) * h - 6 * (f1 - f0)
    b = 6 * (f1 - f0) - (4 * slope0 + 2 * slope1) * h
    c = slope0 * h
    root = np.sqrt(b * b - 4 * a * c)
    return np.where(b < 0, 2 * c / (root - b), -(root + b) / (2 * a))


class _Objectives(NamedTuple):
    """A flat list of functions to maximise: `sign` times one row, in one piece."""

    piece: Index
    row: Index
    sign: Array
    scale: Array  # to which the tolerance is relative


def _newton_maximize(
    evaluate: Evaluator, objectives: _Objectives, low: Array, x: Array, high: Array
) -> tuple[Array, Array]:
    """Return each maximiser and the row's value there, by Newton's method with bisection."""
    maximizer, value = x.copy(), np.zeros_like(x)
    pending = np.arange(len(x))
    for _ in range(_NEWTON_STEPS):
        if not len(pending):
            break
        table = evaluate(objectives.piece[pending], x)  # (row, objective)
        row, sign, column = objectives.row[pending], objectives.sign[pending], np.arange(len(x))
        f = sign * table[row, column]
        slope = sign * table[row + 1, column]
        curvature = sign * table[row + 2, column]

        low = np.where(slope > 0, x, low)
        high = np.where(slope > 0, high, x)
        newton = x - slope / curvature
        accepted = (curvature < 0) & (newton >= low) & (newton <= high)
        increase = np.where(accepted, slope * (newton - x) / 2, 0)  # of the quadratic model

        tolerance = 1e-10 * objectives.scale[pending]
        flat = np.abs(slope) * (high - low) <= tolerance
        converged = (accepted & (increase <= 100 * tolerance)) | flat
        maximizer[pending] = np.where(accepted, newton, x)
        value[pending] = sign * np.where(converged, f + increase, f)

        x = np.where(accepted, newton, (low + high) / 2)
        rest = np.flatnonzero(~converged)
        pending, low, x, high = pending[rest], low[rest], x[rest], high[rest]
    return maximizer, value


def _points_reaching(
    threshold: Array, extrema: _Points, x: Array, table: Array, rows: Sequence[int]
) -> _Points:
    """Return the extrema and the samples whose magnitude reaches `threshold` (function, case)."""
    cases = threshold.shape[1]
    reached = np.abs(extrema.value) >= threshold.ravel()[extrema.entry]
    entries, positions = [extrema.entry[reached]], [extrema.x[reached]]
    values = [extrema.value[reached]]
    for function, row in enumerate(rows):
        sample = np.flatnonzero(np.abs(table[row]).reshape(-1, cases) >= threshold[function])
        entries.append(function * cases + sample % cases)
        positions.append(x.ravel()[sample])
        values.append(table[row].ravel()[sample])
    return _Points(np.concatenate(entries), np.concatenate(positions), np.concatenate(values))


def _nearest_to_origin(points: _Points, entries: int) -> Array:
    """Return the x and the value of each entry's point nearest to x = 0, as (2, entry).

    Of a mirrored pair that is the one at +x, and across a jump the positive value.
    """
    entry, x, value = points
    distance = np.abs(x) - 1e-4 * x + np.where(value < 0, 1e-9, 0)
    shortest = np.full(entries, np.inf)
    np.minimum.at(shortest, entry, distance)
    nearest = distance == shortest[entry]
    chosen = np.full((2, entries), np.nan)
    chosen[:, entry[nearest]] = x[nearest], value[nearest]
    return chosen

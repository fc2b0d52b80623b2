"""Piecewise smooth functions: their least and greatest values, between samples too."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array

Evaluator = Callable[[Index, Array], Array]

_STEPS = 60
_TIE = 1e-9


def taylor(derivatives: Sequence[Array], t: Array, count: int) -> list[Array]:
    """Return a polynomial and its derivatives at t, `count` in all, from its derivatives at 0."""
    steps = [t / (n + 1) for n in range(len(derivatives) - 1)]
    found = []
    for order in range(count):
        value = derivatives[-1]
        for n in reversed(range(len(derivatives) - 1 - order)):
            value = value * steps[n] + derivatives[n + order]
        found.append(value)
    return found


def lobatto_samples(start: Array, length: Array) -> Array:
    """Return nine Chebyshev-Lobatto points of each (piece, case), along a new first axis."""
    fractions = (1 - np.cos(np.linspace(0, np.pi, 9))) / 2
    return np.asarray(start + length * fractions[:, None, None])


class Range(NamedTuple):
    """For each function and case: its bounds, and where the larger in size is reached."""

    least: Array
    greatest: Array
    place: Array
    there: Array  # the value at that place, which settles the sign if both are as large


def value_range(evaluate: Evaluator, piece: Index, x: Array, rows: Sequence[int]) -> Range:
    """Return the range of some rows of `evaluate(piece, x)`, over all the pieces of each case.

    Each of `rows` is followed by its first and second derivative. `piece` has the axes (piece,
    case). `x` has one more in front, along which it rises from one end of a piece to the other,
    closely enough for a cubic to show each turn. A piece whose `x` is NaN is left out.
    """
    count, cases = piece.size, piece.shape[1]
    x = x.reshape(-1, count)
    table = evaluate(piece.ravel(), x)
    least = np.stack([np.fmin.reduce(table[row].reshape(-1, cases)) for row in rows])
    greatest = np.stack([np.fmax.reduce(table[row].reshape(-1, cases)) for row in rows])
    size = np.maximum(greatest, -least)

    field, sign, left = _promising(table, x, rows, least - 1e-12 * size, greatest + 1e-12 * size)
    row, flat, at = np.asarray(rows)[field], table.ravel(), x.ravel()
    ends = [sign * flat[(row + k) * x.size + left + step] for k in (0, 1) for step in (0, count)]
    fraction = _cubic_summit(at[left + count] - at[left], *ends)
    inside = np.flatnonzero((fraction > 0) & (fraction < 1))
    field, sign, left, row = field[inside], sign[inside], left[inside], row[inside]
    owner, low, high = field * cases + left % cases, at[left], at[left + count]
    climber = _Climber(piece.ravel()[left % count], row, sign, size.ravel()[owner])
    summit, value = climber.climb(evaluate, low, low + fraction[inside] * (high - low), high)
    np.fmin.at(least.ravel(), owner, value)
    np.fmax.at(greatest.ravel(), owner, value)

    level = np.maximum(greatest, -least) * (1 - _TIE)
    tied = np.abs(value) >= level.ravel()[owner]
    owners, places, values = [owner[tied]], [summit[tied]], [value[tied]]
    for number, sampled in enumerate(rows):
        found = np.flatnonzero(np.abs(table[sampled]).reshape(-1, cases) >= level[number])
        owners.append(number * cases + found % cases)
        places.append(at[found])
        values.append(table[sampled].ravel()[found])
    owner, summit, value = map(np.concatenate, (owners, places, values))
    place, there = _most_central(owner, summit, value, level.size).reshape(2, *level.shape)
    return Range(least, greatest, place, there)


def _promising(
    table: Array, x: Array, rows: Sequence[int], floor: Array, ceiling: Array
) -> tuple[Index, Array, Index]:
    """Return the function, direction and first sample of each interval that may beat the samples.

    A cubic stays between its end values and its tangents a third of the way in. Halfway is safer.
    """
    half, cases = np.diff(x, axis=0) / 2, floor.shape[1]
    found = []
    for row, low, high in zip(rows, floor, ceiling, strict=True):
        forward = (table[row, :-1] + half * table[row + 1, :-1]).reshape(-1, cases)
        backward = (table[row, 1:] - half * table[row + 1, 1:]).reshape(-1, cases)
        found.append(np.flatnonzero((forward > high) | (backward > high)))
        found.append(np.flatnonzero((forward < low) | (backward < low)))
    search = np.repeat(np.arange(len(found)), [len(each) for each in found])
    return search // 2, np.where(search % 2, -1.0, 1.0), np.concatenate(found)


def _cubic_summit(h: Array, f0: Array, f1: Array, slope0: Array, slope1: Array) -> Array:
    """Return the fraction of `h` at which Hermite's cubic has its maximum; NaN if it has none."""
    a = 3 * (slope0 + slope1) * h - 6 * (f1 - f0)
    b = 6 * (f1 - f0) - (4 * slope0 + 2 * slope1) * h
    c = slope0 * h
    root = np.sqrt(b * b - 4 * a * c)
    return np.where(b < 0, 2 * c / (root - b), -(root + b) / (2 * a))


class _Climber(NamedTuple):
    """Searches for a maximum of `sign` times one row, in one piece each."""

    piece: Index
    row: Index
    sign: Array
    size: Array

    def climb(self, evaluate: Evaluator, low: Array, x: Array, high: Array) -> tuple[Array, Array]:
        """Return where each summit is and the row's value there, by bracketed Newton steps."""
        summit, value, going = x.copy(), np.zeros_like(x), np.arange(len(x))
        for _ in range(_STEPS):
            if not len(going):
                break
            table, sign = evaluate(self.piece[going], x).ravel(), self.sign[going]
            first = self.row[going] * len(x) + np.arange(len(x))
            f, slope, bend = (sign * table[first + k * len(x)] for k in range(3))
            low, high = np.where(slope > 0, x, low), np.where(slope > 0, high, x)
            newton = x - slope / bend
            trusted = (bend < 0) & (newton >= low) & (newton <= high)
            gain = np.where(trusted, slope * (newton - x) / 2, 0)
            enough = 1e-10 * self.size[going]
            done = (trusted & (gain <= 100 * enough)) | (np.abs(slope) * (high - low) <= enough)
            summit[going] = np.where(trusted, newton, x)
            value[going] = sign * np.where(done, f + gain, f)
            x, rest = np.where(trusted, newton, (low + high) / 2), np.flatnonzero(~done)
            going, low, x, high = going[rest], low[rest], x[rest], high[rest]
        return summit, value


def _most_central(owner: Index, x: Array, value: Array, count: int) -> Array:
    """Return each owner's `x` nearest to zero, and its value.

    Of a mirrored pair that is the one at +x, and across a jump the positive value.
    """
    distance = np.abs(x) - 1e-4 * x + 1e-9 * (value < 0)
    nearest, chosen = np.full(count, np.inf), np.full((2, count), np.nan)
    np.minimum.at(nearest, owner, distance)
    best = distance == nearest[owner]
    chosen[:, owner[best]] = x[best], value[best]
    return chosen

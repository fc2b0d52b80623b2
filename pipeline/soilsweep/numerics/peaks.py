"""Extrema of sampled functions, refined between the samples by polynomial interpolation.

Throughout, `sign` is 1 for a maximum and −1 for a minimum.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from soilsweep.numerics.interpolation import difference_weights, lagrange
from soilsweep.parameters import Array

ExtremumKey = tuple[str, int]  # a field's name, and a sign

STENCIL = 11  # samples that each polynomial passes through
_TIE = 1e-9  # relative: a smaller gain is rounding, and does not move the place
_NEGLIGIBLE_GAIN = 1e-5  # relative: too small to show that another place is better
_FINE_GRID = np.linspace(-0.6, 0.6, 24)  # in steps from the middle of a stencil


class Extremum(NamedTuple):
    """For each case, a maximum or a minimum and where it is."""

    value: Array
    place: NDArray[Any]
    error_bound: Array | float = 0.0  # how far the search may have missed the value

    def merged(self, other: "Extremum", sign: int) -> "Extremum":
        """Return the more extreme of the two. A tie keeps this one's place, and NaN loses."""
        gain = sign * (other.value - self.value)
        moved = (gain > _TIE * np.abs(self.value)) | np.isnan(self.value)
        value = _more_extreme(self.value, other.value, sign)
        place = np.where(moved, other.place, self.place)
        return Extremum(value, place, self.error_bound)

    def including(self, values: Array, places: NDArray[Any], sign: int) -> "Extremum":
        """Return this extremum, extended to cover further samples (case…, sample)."""
        sampled = extreme_value(values, sign)
        gain = sign * (sampled - self.value)
        if (gain > _NEGLIGIBLE_GAIN * np.abs(self.value)).any():
            return self.merged(sampled_extremum(values, places, sign), sign)
        return self._replace(value=_more_extreme(self.value, sampled, sign))


def joined(parts: Sequence[Extremum]) -> Extremum:
    """Return the extrema of several lists of cases, end to end."""
    values, places, _ = zip(*parts, strict=True)
    return Extremum(np.concatenate(values), np.concatenate(places))


def extreme_value(values: Array, sign: int) -> Array:
    """Return the maximum or the minimum along the last axis."""
    return np.asarray(values.max(axis=-1) if sign > 0 else values.min(axis=-1))


def pick(values: NDArray[Any], index: NDArray[np.intp]) -> NDArray[Any]:
    """Return each case's entries at `index`, which has as many axes as `values`, or one fewer.

    This is a faster `np.take_along_axis` for the last axis.
    """
    row_starts = np.arange(0, values.size, values.shape[-1]).reshape(values.shape[:-1])
    if index.ndim == values.ndim:
        row_starts = row_starts[..., None]
    return values.reshape(-1).take(index + row_starts)


def sampled_extremum(values: Array, places: NDArray[Any], sign: int) -> Extremum:
    """Return the most extreme of the samples (case…, sample)."""
    index = values.argmax(axis=-1) if sign > 0 else values.argmin(axis=-1)
    return Extremum(pick(values, index), pick(places, index))


def interpolated_maximum(stencils: Array) -> Extremum:
    """Maximise the polynomial through each column of `stencils` (sample, column), near its middle.

    The place is in steps from the middle sample. The polynomial is evaluated on a fine grid, and
    a parabola is fitted about the greatest of those values.
    """
    fine = stencils.T @ _fine_weights()  # (column, fine point)
    index = fine.argmax(axis=1).clip(1, len(_FINE_GRID) - 2)
    flat_index = index + np.arange(0, fine.size, len(_FINE_GRID))
    before, middle, after = fine.take(flat_index + np.array([[-1], [0], [1]]))

    slope = (after - before) / 2
    concavity = 2 * middle - before - after
    shift = np.where(concavity > 0, slope / concavity, 0).clip(-4, 4)  # in fine steps
    value = middle + shift * (slope - shift * concavity / 2)
    offset = _FINE_GRID[index] + shift * (_FINE_GRID[1] - _FINE_GRID[0])

    # The next term of the polynomial is at most half of the last difference; zero at a sample.
    last_difference = np.abs(np.dot(difference_weights(STENCIL - 1), stencils))
    error_bound = last_difference * np.minimum(np.abs(offset) + 0.05, 0.4)
    return Extremum(value, offset, error_bound)


def _more_extreme(first: Array, second: Array, sign: int) -> Array:
    return np.fmax(first, second) if sign > 0 else np.fmin(first, second)


@cache
def _fine_weights() -> Array:
    """Return the Lagrange weights (sample, fine point)."""
    return lagrange(STENCIL // 2 + _FINE_GRID, STENCIL)

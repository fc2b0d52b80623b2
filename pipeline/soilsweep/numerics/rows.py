"""Ragged arrays as (case, entry): one row for each case, padded with NaN where it is short."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from soilsweep.parameters import Array, Mask, Part

Index = NDArray[np.intp]


@dataclass(frozen=True, kw_only=True, eq=False)
class Rows(Part):
    """Arrays with one row for each case."""

    def take(self, rows: NDArray[Any] | slice) -> Self:
        """Return some of the cases."""
        return self.map(lambda array: array[rows])


def total(array: Array) -> Array:
    """Sum each row, into a column."""
    return array @ np.ones((array.shape[1], 1))


def bounds(array: Array) -> tuple[Array, Array]:
    """Return the least and the greatest finite number of each row, as columns."""
    # NumPy reduces short rows slowly, and long columns fast.
    finite = np.where(np.isfinite(array), array, np.nan).T.copy()
    least = np.fmin.reduce(finite, initial=np.inf)
    greatest = np.fmax.reduce(finite, initial=-np.inf)
    return least[:, None], greatest[:, None]


def count_below(edges: Array, x: Array, *, strictly: bool = False) -> Index:
    """Return how many of each case's `edges` are ≤ each of its `x`; or <, if `strictly`."""
    count = np.zeros(np.broadcast_shapes((len(edges), 1), x.shape), dtype=np.intp)
    if edges.shape[1] > 8 * len(edges) + 8 and count.ndim == 2:  # few cases with many edges
        x = np.broadcast_to(x, count.shape)
        for row, ordered, places in zip(count, np.sort(edges), x, strict=True):
            row[:] = np.searchsorted(ordered, places, side="left" if strictly else "right")
        return np.where(np.isnan(x), 0, count)
    for edge in edges.T:
        if strictly:
            count += edge[:, None] < x
        else:
            count += edge[:, None] <= x
    return count


def within(x: Array, starts: Array, ends: Array) -> Mask:
    """Return whether each `x` lies in one of its case's closed intervals, which do not overlap."""
    return count_below(starts, x) > count_below(ends, x, strictly=True)


def partition(x: Array, first: Array, last: Array, tolerance: Array) -> Array:
    """Return the partition of each interval from `first` to `last` by the points `x`, in order.

    Points within `tolerance` of one another count once. Short rows are padded with `last`.
    """
    inside = (x > first + tolerance) & (x < last - tolerance)
    inner = np.sort(np.where(inside, x, last))
    repeated = np.diff(inner, prepend=first) <= tolerance
    inner = np.sort(np.where(repeated, last, inner))
    used = (inner < last).any(axis=0)
    return np.hstack([first, inner[:, used], last])


def distinct_rows(*arrays: NDArray[Any]) -> tuple[Index, Index]:
    """Return the first case of each kind, and the kind of each case. Like cases have like rows."""
    kinds: dict[bytes, int] = {}
    kind = [kinds.setdefault(row.tobytes(), len(kinds)) for row in np.hstack(arrays)]
    return np.unique(kind, return_index=True)[1], np.array(kind)


def interleaved(even: NDArray[Any], odd: NDArray[Any]) -> NDArray[Any]:
    """Return the columns of two arrays in turn."""
    return np.stack([even, odd], axis=2).reshape(len(even), -1)


def true_columns(mask: Mask) -> Index:
    """Return the columns at which each row is true, padded with −1."""
    count = max(1, mask.sum(axis=1).max())
    order = np.argsort(~mask, axis=1, kind="stable")[:, :count]
    return np.where(np.take_along_axis(mask, order, axis=1), order, -1)

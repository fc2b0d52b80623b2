"""Subsets of arrays of cases, which keep length 1 along the axes that they do not depend on."""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Region = tuple[slice, ...]
Selector = Callable[[NDArray[Any]], NDArray[Any]]


def within(region: Region) -> Selector:
    """Return a function that cuts an array of cases down to a box. Trailing axes stay whole."""

    def cut(array: NDArray[Any]) -> NDArray[Any]:
        if array.ndim == 0:
            return array
        pairs = zip(region, array.shape, strict=False)
        return array[tuple(part if size > 1 else slice(None) for part, size in pairs)]

    return cut


def where(mask: NDArray[np.bool_]) -> Selector:
    """Return a function that lists an array's values at the masked cases, along one axis."""

    def select(array: NDArray[Any]) -> NDArray[Any]:
        return array.reshape(1) if array.size == 1 else np.broadcast_to(array, mask.shape)[mask]

    return select


def one_case(index: int) -> Selector:
    """Return a function that takes one case by its flat index; 0 and −1 work on any shape."""
    return lambda array: array.ravel()[[index if array.size > 1 else 0]]


def tile_shape(shape: tuple[int, ...], limit: int, costly: tuple[int, ...] = ()) -> tuple[int, ...]:
    """Return the shape of even boxes of at most `limit` cases.

    Axes along which the shape `costly` varies are split first, so that costly work is not
    repeated in the boxes along the others.
    """
    varies = [size > 1 for size in costly] if costly else [False for _ in shape]
    steps = list(shape)
    for axis in sorted(range(len(shape)), key=lambda axis: not varies[axis]):
        others = math.prod(steps) // steps[axis]
        pieces = math.ceil(shape[axis] / max(1, limit // others))
        steps[axis] = math.ceil(shape[axis] / pieces)
    return tuple(steps)


def tiles(shape: tuple[int, ...], limit: int, costly: tuple[int, ...] = ()) -> Iterator[Region]:
    """Cover `shape` with the boxes of `tile_shape`."""
    steps = tile_shape(shape, limit, costly)
    starts = (range(0, size, step) for size, step in zip(shape, steps, strict=True))
    for corner in itertools.product(*starts):
        yield tuple(
            slice(start, min(start + step, size))
            for start, step, size in zip(corner, steps, shape, strict=True)
        )


def contract(rows: NDArray[Any], matrices: NDArray[Any]) -> NDArray[Any]:
    """Return each case's matrix times its row, as few large products rather than many small.

    `rows` is (case…, n), `matrices` (case…, m, n) and the result (case…, m). In memory the result
    runs along the cases first, which makes reductions over its short last axis quick.
    """
    case_axes = range(rows.ndim - 1)
    shared_axes = [axis for axis in case_axes if matrices.shape[axis] == 1]
    own_axes = [axis for axis in case_axes if axis not in shared_axes]
    order = own_axes + shared_axes
    own_shape = [rows.shape[axis] for axis in own_axes]
    shared_shape = [rows.shape[axis] for axis in shared_axes]

    # The cases that have one matrix in common become the columns of one product.
    stacked = rows.transpose(*order, -1).reshape(*own_shape, -1, rows.shape[-1])
    columns = stacked.swapaxes(-1, -2)  # (own…, n, shared)
    product = matrices.squeeze(tuple(shared_axes)) @ columns  # (own…, m, shared)
    unstacked = product.swapaxes(-1, -2).reshape(*product.shape[:-2], *shared_shape, -1)
    return np.asarray(unstacked.transpose(*map(order.index, case_axes), -1))


def net_of(total: NDArray[Any], gross: NDArray[Any]) -> NDArray[Any]:
    """Return a sum, or zero where its terms, whose sizes add up to `gross`, leave only rounding."""
    return np.where(np.abs(total) <= 1e-13 * gross, 0, total)


def batches(stop: int, size: int, start: int = 0) -> Iterator[slice]:
    """Cover a range of cases with slices of `size`, or of 1 if that is less."""
    step = max(size, 1)
    return (slice(first, min(first + step, stop)) for first in range(start, stop, step))

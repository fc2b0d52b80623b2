"""Evaluates cases in batches of rows, with one cached table for rows that have equal numbers."""

from collections.abc import Callable, Hashable, Iterator
from functools import lru_cache

import numpy as np

from soilsweep.numerics.lattice import WIDTH, Nodes, first_node, interpolate
from soilsweep.parameters import Array, Mask

_STEP = 0.09  # of a table, in a variable that changes no faster than ln λ
_FEW = 8  # so many tables cost little more than one, and are worth caching


def by_rows(
    solve: Callable[..., Array], wanted: Mask, stations: Array, *numbers: Array, limit: int
) -> Array:
    """Return `solve(stations, *numbers)` at the wanted cases, and NaN at the others.

    `solve` sees columns of cases, in order of the numbers, with about `limit` values in all.
    Stations that are common to all cases reach it as one row.
    """
    wanted = wanted & np.isfinite(stations).all(-1)
    cases = np.broadcast_shapes(wanted.shape, *(x.shape for x in numbers))
    count = stations.shape[-1]
    columns = [np.broadcast_to(x, cases).reshape(-1, 1) for x in numbers]
    order = np.lexsort([column[:, 0] for column in reversed(columns)])
    order = order[np.broadcast_to(wanted, cases).ravel()[order]]
    shared = stations.size == count
    if not shared:
        stations = np.broadcast_to(stations, (*cases, count))
    rows = stations.reshape(-1, count)
    result = np.full((len(columns[0]), count), np.nan)
    for batch in batches(order, limit // count):
        result[batch] = solve(rows if shared else rows[batch], *(x[batch] for x in columns))
    return result.reshape(*cases, count)


def batches(indices: Nodes, size: int) -> Iterator[Nodes]:
    """Yield `indices` in runs of `size`, or of one if that is less."""
    size = max(size, 1)
    return (indices[start : start + size] for start in range(0, len(indices), size))


def tabulated(
    evaluate: Callable[..., Array],
    fixed: tuple[Hashable, ...],
    x: Array,
    *numbers: Array,
    reach: float,
) -> Array:
    """Interpolate the positive `evaluate(*fixed, x, *numbers)`, for columns of sorted numbers.

    Models ask one ground again and again. So a few tables are widened to multiples of `reach`,
    and kept; that changes no value.
    """
    position = x / _STEP
    first = first_node(position)
    parameters = np.hstack(numbers)  # (row, number)
    starts_table = np.append(True, np.diff(parameters, axis=0).any(1))
    heads = np.flatnonzero(starts_table)  # the first row of each table
    fill: Callable[..., Array]
    if len(heads) <= _FEW:
        unit, fill = int(reach / _STEP), _log_tables
    else:
        unit, fill = 1, _log_tables.__wrapped__  # without the cache

    # Each table's nodes, rounded outward to multiples of the unit.
    lowest = np.minimum.reduceat(first.min(1), heads) // unit * unit
    ends = np.maximum.reduceat(first.max(1), heads) + WIDTH
    ends = -(-ends // unit) * unit
    values = fill(evaluate, fixed, tuple(zip(lowest, ends, *parameters[heads].T, strict=True)))
    shift = np.cumsum(ends - lowest) - ends  # from a node to its place among all the tables
    table = np.cumsum(starts_table) - 1  # of each row
    return np.exp(interpolate(values, first + shift[table, None], position))


@lru_cache(maxsize=32)
def _log_tables(
    evaluate: Callable[..., Array],
    fixed: tuple[Hashable, ...],
    tables: tuple[tuple[float, ...], ...],
) -> Array:
    """Return the logarithms in tables given as (first node, end, *numbers), one after another."""
    lowest, ends, *numbers = np.transpose(tables)
    sizes = (ends - lowest).astype(int)
    nodes = np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - ends, sizes)
    return np.log(evaluate(*fixed, nodes * _STEP, *(np.repeat(x, sizes) for x in numbers)))

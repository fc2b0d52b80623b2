"""Piecewise Lagrange interpolation between nodes at the integers.

A value depends only on the nodes beside it, so it keeps its relative accuracy however much a
function varies elsewhere, and does not change with the other positions that are asked for.
"""

import numpy as np
from numpy.typing import NDArray

from soilsweep.numerics.interpolation import lagrange
from soilsweep.parameters import Array

Nodes = NDArray[np.int64]

WIDTH = 12  # nodes in a stencil
_BEFORE = WIDTH // 2 - 1


def first_node(position: Array) -> Nodes:
    """Return the first of the `WIDTH` consecutive nodes from which a position is interpolated."""
    return np.floor(position).astype(np.int64) - _BEFORE


def weights(position: Array) -> Array:
    """Return the weight of each of those nodes, along a new first axis."""
    in_stencil = position - np.floor(position) + _BEFORE
    return lagrange(in_stencil.ravel(), WIDTH).reshape(WIDTH, *position.shape)


def interpolate(table: Array, start: Nodes, position: Array) -> Array:
    """Interpolate in a flat table, in which each position's first node has the index `start`."""
    terms = (weight * table[k:].take(start) for k, weight in enumerate(weights(position)))
    return np.asarray(sum(terms))

"""The kernel of a theory that is known only by its transform, by inverse Hankel transform."""

from collections.abc import Callable

import numpy as np

from soilsweep.numerics import hankel
from soilsweep.numerics.hankel_filter import support
from soilsweep.numerics.lattice import WIDTH, first_node, interpolate
from soilsweep.parameters import Array

_STEP = 0.07  # of both ln λ and ln r
_LEAST_ARGUMENT = 1e-14  # λ r


def inverted(transform_ratio: Callable[[Array], Array], r: Array) -> Array:
    """Return the kernel over that of uniform soil, from the same ratio of the transforms."""
    position = np.log(np.where(r > 0, r, 1)) / _STEP
    first = first_node(position)
    nodes = np.arange(first.min(), first.max() + WIDTH)
    rho = np.exp(_STEP * nodes)
    grid = hankel.Grid.covering(_LEAST_ARGUMENT / rho[-1], support(_STEP) / rho[0], _STEP)
    integral = hankel.Integral(order=0, powers={"w": 1}, coefficients=2 * np.pi * rho)
    matrix = hankel.weights(grid, np.arange(len(rho)), rho, len(rho), [integral])["w"]
    table = transform_ratio(grid.wavenumbers) @ matrix.T  # (case…, node in ln r)
    rows = np.arange(0, table.size, len(rho)).reshape(*table.shape[:-1], 1)
    return interpolate(table.ravel(), rows + first - nodes[0], position)

"""The loads' discontinuities at given points: point forces, and steps in the pressure."""

from collections.abc import Sequence

import numpy as np

from soilsweep.models.spectral.footprints import Footprints
from soilsweep.models.spectral.loads import EDGE_OFFSET, PlanLoad, gross_force
from soilsweep.models.spectral.stations import Points
from soilsweep.numerics.cases import net_of
from soilsweep.parameters import Array

_DIAGONALS = (1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j)


def force_under(loads: Sequence[PlanLoad], points: Points) -> Array:
    """Return the net point force that each of the points lies exactly under."""
    total = np.zeros(())
    for load in loads:
        if not load.sizes:
            on_force = Footprints.of([load]).offset(points) == 0
            total = total + load.force[..., None] * on_force
    return net_of(total, gross_force(loads)[..., None])


def pressure_steps(loads: Sequence[PlanLoad], points: Points) -> list[Array]:
    """Return how much greater the pressure is just beside the points, along each diagonal."""
    steps = dict.fromkeys(_DIAGONALS, np.zeros(()))
    for load in loads:
        if not load.sizes:
            continue
        footprint = Footprints.of([load])
        offset = footprint.offset(points)
        pressure = load.force[..., None] / footprint.area
        here = footprint.indicator(offset)
        for diagonal in _DIAGONALS:
            beside = footprint.indicator(offset + EDGE_OFFSET * footprint.circumradius * diagonal)
            steps[diagonal] = steps[diagonal] + pressure * (beside - here)
    return list(steps.values())

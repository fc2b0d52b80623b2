"""What is sudden about the loads at some points: a force, or the edge of a pressure."""

from collections.abc import Sequence

import numpy as np

from soilsweep.models.spectral.footprints import Footprints
from soilsweep.models.spectral.loads import HAIR, Load, gross_force
from soilsweep.models.spectral.stations import Points
from soilsweep.numerics.cases import net_of
from soilsweep.parameters import Array


def force_under(loads: Sequence[Load], points: Points) -> Array:
    """Return the net point force that each of the points lies exactly under."""
    total = np.zeros(())
    for load in loads:
        if not load.sizes:
            total = total + load.force[..., None] * (Footprints.of([load]).offset(points) == 0)
    return net_of(total, gross_force(loads)[..., None])


def pressure_steps(loads: Sequence[Load], points: Points) -> list[Array]:
    """Return how much greater the pressure is just beside the points, along each diagonal."""
    steps = dict.fromkeys((1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j), np.zeros(()))
    for load in loads:
        if not load.sizes:
            continue
        footprint = Footprints.of([load])
        offset, pressure = footprint.offset(points), load.force[..., None] / footprint.area
        for diagonal in steps:
            beside = footprint.cover(offset + HAIR * footprint.circumradius * diagonal)
            steps[diagonal] = steps[diagonal] + pressure * (beside - footprint.cover(offset))
    return list(steps.values())

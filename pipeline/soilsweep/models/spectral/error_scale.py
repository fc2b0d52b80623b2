"""What the errors of a model on a plane are relative to."""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from soilsweep.models.spectral.loads import Load, gross_force
from soilsweep.numerics.peaks import Best
from soilsweep.parameters import Array


class Scale(NamedTuple):
    """What stands in for one field's peak."""

    natural: Array  # where that is infinite
    least: Array  # where it is less: loads that cancel leave a peak of mere rounding

    def relative(self, error: Array, extremes: Sequence[Best]) -> Array:
        """Return a field's error, with that of the search for its extremes, over its peak."""
        error = error + reduce(np.maximum, (found.doubt for found in extremes))
        sizes = (np.where(np.isinf(e.value), self.natural, np.abs(e.value)) for e in extremes)
        return np.where(self.natural == 0, 0, error / reduce(np.maximum, sizes, self.least))


def scales_of(loads: Sequence[Load], length: Array, units: Mapping[str, Array]) -> dict[str, Scale]:
    """Return each field's scale, given its size under a force of 1. Only loads' sizes count."""
    # Of a wide load, only the part within about one `length` is felt at any point.
    felt = np.zeros(())
    for load in loads:
        along = [np.minimum(length / size, 1) for size in load.sizes] or [np.ones(())]
        felt = felt + np.abs(load.force) * along[0] * along[-1]
    gross = gross_force(loads)
    return {name: Scale(gross * unit, 1e-3 * felt * unit) for name, unit in units.items()}

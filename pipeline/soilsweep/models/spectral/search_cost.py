"""A rough cost of the search for peaks on a plan, from the sums that it will have to take."""

import numpy as np

from soilsweep.models.spectral.outline_samples import path_samples
from soilsweep.models.spectral.plane_samples import Resolution, plane_samples
from soilsweep.models.spectral.quadrature import quadrature

_TRIED = 40  # samples of each kind, whose sums are counted
_STEP = 0.11  # of the grid, as on a plan


def distances_summed(resolution: Resolution) -> float:
    """Return about how many distances the samples of a search sum over."""
    loads = resolution.footprints
    with np.errstate(all="ignore"):
        on_paths = path_samples(resolution, force_radius=1e-6, jumps=False).points()
        off_paths, _ = plane_samples(resolution, reach=1e3)
        total = 0.0
        for points in (on_paths, off_paths):
            tried = points[np.linspace(0, len(points) - 1, _TRIED).astype(np.intp)]
            sums = quadrature(loads, np.ones(1), tried, ["value"], _STEP).sums
            total += len(points) / _TRIED * sum(len(each.rho) for each in sums.values())
    return total

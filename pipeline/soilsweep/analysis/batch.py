"""A box of a cube's cases, read into memory."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from soilsweep.analysis.tables import broadcast


class Batch(NamedTuple):
    region: dict[str, slice]  # within the view, along the dimensions of the cases
    data: xr.Dataset
    matches: xr.DataArray  # where the condition holds
    missing: xr.DataArray  # the cases without an answer that the condition does not rule out

    def values(self, name: str, dimensions: Sequence[str]) -> NDArray[Any]:
        """Return a variable over `dimensions`, NaN where the condition does not hold."""
        return np.where(
            self.kept(dimensions), broadcast(self.data[name], self._sizes(dimensions)), np.nan
        )

    def sizes_of(self, name: str, dimensions: Sequence[str]) -> NDArray[Any]:
        """Return values for a statistic. A peak's sign can flip, so its size is what counts."""
        values = self.values(name, dimensions)
        return np.abs(values) if name.endswith("_peak") else values

    def kept(self, dimensions: Sequence[str]) -> NDArray[np.bool_]:
        """Return the condition over `dimensions`. A case matches if any station or item does."""
        matches = self.matches.any([name for name in self.matches.dims if name not in dimensions])
        return broadcast(matches, self._sizes(dimensions))

    def _sizes(self, dimensions: Sequence[str]) -> dict[str, int]:
        return {name: self.data.sizes[name] for name in dimensions}

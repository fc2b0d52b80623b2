"""An infinite beam beyond its truncated ends: it follows the ground, or goes straight on."""

from typing import NamedTuple, Self

import numpy as np

from soilsweep.models.beam.solution import DEFLECTION, SLOPE, STATE_ROWS, BeamSolution
from soilsweep.numerics.piecewise import Range
from soilsweep.parameters import Array, Mask

_FAR = 1e4  # in lengths of the truncated beam


class FarField(NamedTuple):
    """The two ends of each beam, as (case, 2)."""

    solution: BeamSolution
    ends: Array
    w: Array
    slope: Array
    on_ground: Mask  # whether the beam goes on for ever in contact
    lifted: Mask  # or for ever above the ground, as only a weightless one can

    @classmethod
    def of(cls, solution: BeamSolution, ranges: Range, tension: bool) -> Self:
        """Read the state at the ends."""
        layout, ends = solution.layout, solution.pieces.edges[:, [0, -1]]
        w, slope = solution.at(ends, (0, 1))
        infinite = np.isinf(layout.half_length) & np.ones(2, dtype=bool)
        if tension:
            return cls(solution, ends, w, slope, infinite, np.zeros_like(infinite))
        # Beyond a clamp, w and its slope may be nothing but rounding.
        largest = np.maximum(ranges.greatest[DEFLECTION], -ranges.least[DEFLECTION])[:, None]
        rounding = 1e-11 * (largest + layout.movement_size)
        lifted = infinite & (layout.load_at_infinity == 0)
        inside = ends + 1e-6 * np.diff(ends) * [1, -1]
        lifted &= (w < layout.greenfield.settlement(ends) - rounding) | ~solution.touches(inside)
        slope = np.where(np.abs(slope) * np.diff(ends) > rounding, slope, 0)
        return cls(solution, ends, w, slope, infinite & ~lifted, lifted)

    def extend(self, fields: list[Array], x: Array) -> None:
        """Correct w … w‴ at the stations `x` beyond the ends, where they hold the ends' values."""
        greenfield = self.solution.layout.greenfield
        if not (self.lifted.any() or (greenfield and self.on_ground.any())):
            return
        for side, clip in enumerate((np.minimum, np.maximum)):
            end = self.ends[:, side, None]
            beyond = clip(x, end)
            fields[DEFLECTION] += (self.lifted * self.slope)[:, side, None] * (beyond - end)
            for order in STATE_ROWS if greenfield else ():
                change = greenfield.settlement(beyond, order) - greenfield.settlement(end, order)
                fields[order] += np.where(self.on_ground[:, side, None], change, 0)

    def included_in(self, ranges: Range) -> Range:
        """Return the ranges with the limits at x = ±∞."""
        if not (self.lifted | self.on_ground).any():
            return ranges
        outward = np.array([-1.0, 1.0])
        infinities = np.broadcast_to(outward * np.inf, self.ends.shape)
        straight_on = np.where(self.slope == 0, self.w, self.slope * infinities)
        settled = self.solution.settlement_at_infinity() + self._ground_at_infinity(0)
        w = np.where(self.on_ground, settled, np.where(self.lifted, straight_on, np.nan))
        ranges = ranges.including(DEFLECTION, w, infinities)
        if self.solution.layout.greenfield:
            for order in (SLOPE, SLOPE + 1):
                limit = np.where(self.on_ground, self._ground_at_infinity(order), np.nan)
                ranges = ranges.including(order, limit, infinities)
        return ranges

    def _ground_at_infinity(self, order: int) -> Array:
        """Return the limits of s or a derivative: constant, or a power of x that grows or fades."""
        far = _FAR * np.diff(self.ends) * [-1, 1]
        greenfield = self.solution.layout.greenfield
        near, farther = (greenfield.settlement(self.ends + n * far, order) for n in (1, 1e3))
        grows = np.abs(farther) > np.abs(near) * (1 + 1e-3)
        fades = np.abs(farther) < np.abs(near) * (1 - 1e-3)
        return np.where(grows, farther * np.inf, np.where(fades, 0, farther))

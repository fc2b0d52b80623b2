"""The two-parameter (Pasternak) foundation: springs k under a shear layer G. Winkler's has G = 0.

With κ = k / EI and g = G / EI, a beam on it obeys w⁗ − g w″ + κ w = q / EI.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, cast

import numpy as np

from soilsweep.grounds.base import LocalGround
from soilsweep.models.beam.layout import Layout, as_columns
from soilsweep.models.beam.parts import BeamParameters, BeamProblem
from soilsweep.models.beam.springs.basis import decay_rates
from soilsweep.numerics.peaks import pick
from soilsweep.numerics.rows import Rows, count_below
from soilsweep.parameters import Array

# An infinite beam is truncated this many decay lengths past its last load: exp(−50) is left there.
_TRUNCATION = 50


@dataclass(frozen=True, kw_only=True, eq=False)
class Foundation(Rows):
    """The local ground under each beam. Arrays are (case, 1)."""

    kappa: Array
    g: Array
    left_end: Array  # of the beam, or where an infinite one is truncated
    right_end: Array
    knots: Array  # (case, knot): further edges of pieces, where the ground moves; padded with NaN
    smooth_edges: bool  # the edge of a void puts no force on the beam
    beyond_ends: bool  # the shear layer goes on past the beam

    @classmethod
    def of(cls, problem: BeamProblem, shape: tuple[int, ...], layout: Layout) -> Self:
        """List the foundations of a problem whose cases have this `shape`."""
        beam, ground = cast(BeamParameters, problem.model), cast(LocalGround, problem.ground)
        rigidity_per_width = beam.rigidity() / beam.width
        k_s, G_p = ground.springs(rigidity_per_width)
        kappa = as_columns(shape, [k_s / rigidity_per_width])
        g = as_columns(shape, [G_p / rigidity_per_width])
        _, slow = decay_rates(g, kappa)
        left_end, right_end = layout.truncated_ends(_TRUNCATION / slow, beam.tension)
        return cls(
            kappa=kappa,
            g=g,
            left_end=left_end,
            right_end=right_end,
            knots=_knots(layout, left_end, right_end, 1),
            smooth_edges=beam.void_edge == "smooth",
            beyond_ends=ground.continues_past_ends,
        )

    def refined(self, layout: Layout, fineness: int) -> Self:
        """Return the foundation with knots that are so many times closer than at first."""
        return replace(self, knots=_knots(layout, self.left_end, self.right_end, fineness))

    @cached_property
    def bending_length(self) -> Array:
        """The characteristic length 1/β = (4 EI / k)^¼."""
        return np.asarray((4 / self.kappa) ** 0.25)

    @cached_property
    def decay_length(self) -> Array:
        """The length ℓ = √(G / k) over which the free surface decays by e. Never quite zero."""
        return np.maximum(np.sqrt(self.g / self.kappa), 1e-100)

    def layer_ends(self, layout: Layout, x: Array) -> tuple[Array, Array]:
        """Return the start and the end of the uncut shear layer under each `x` (case, x)."""
        start, end = layout.ground_intervals
        extension = np.where(self.beyond_ends & np.isfinite(layout.half_length), np.inf, 0)
        start = np.maximum(start, self.left_end - extension)
        end = np.minimum(end, self.right_end + extension)
        bearing_start = layout.bearing_intervals[0]
        supporting_first = np.argsort(np.isnan(bearing_start), axis=1, kind="stable")
        support = count_below(bearing_start, x + layout.position_tolerance) - 1
        interval = pick(supporting_first, np.maximum(support, 0))
        return pick(start, interval), pick(end, interval)


def _knots(layout: Layout, left_end: Array, right_end: Array, fineness: int) -> Array:
    knots = np.hstack([left_end[:, :0], *layout.greenfield.knots(left_end, right_end, fineness)])
    return np.where(layout.on_ground(knots), knots, np.nan) if knots.size else knots

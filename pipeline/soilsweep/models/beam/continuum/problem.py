"""The contact problem of beams on continuous ground, and its characteristic lengths."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from soilsweep.models.beam.continuum.compliance import Compliance
from soilsweep.models.beam.layout import Layout
from soilsweep.numerics.rows import Rows, bounds
from soilsweep.parameters import Array


@dataclass(frozen=True, kw_only=True, eq=False)
class ContactProblem(Rows):
    """Beams and the continuous ground under them. Each length is (case, 1)."""

    layout: Layout
    compliance: Compliance
    tension: bool

    @cached_property
    def bending_length(self) -> Array:
        """The length over which each beam bends."""
        return self.compliance.bending_length(self.layout.EI)

    @cached_property
    def length_scale(self) -> Array:
        """The bending length, or the beam's own length if that is less."""
        return np.minimum(self.bending_length, 2 * self.layout.half_length)

    @cached_property
    def peak_width(self) -> Array:
        """The width of the peak of pressure under a force: the bending length, or less on a crust.

        A mean over a quarter of it loses at most 1.5% of the peak.
        """
        window = self.compliance.longest_window(self.layout.EI, loss=0.015)
        return np.minimum(self.bending_length, 4 * window)

    @cached_property
    def domain(self) -> tuple[Array, Array]:
        """Where the mesh ends. Settlement falls only as 1/x, so an infinite beam goes on far."""
        layout = self.layout
        first, last = bounds(layout.breakpoints)
        size = np.maximum(np.maximum(self.bending_length, layout.width), last - first)
        stays_in_contact = self.tension | layout.load_at_infinity.any(axis=1, keepdims=True)
        margin = size * np.where(stays_in_contact, 1e5, 30)
        return layout.truncated_ends(margin, self.tension)

"""The contact problem of beams on continuous ground, and its characteristic lengths."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from soilsweep.models.beam.continuum.compliance import Compliance
from soilsweep.models.beam.continuum.roughness import Roughness
from soilsweep.models.beam.layout import Layout
from soilsweep.models.movement import Greenfield
from soilsweep.numerics.rows import Rows, bounds
from soilsweep.parameters import Array, Mask

# Distances beyond the loads on an infinite beam, in lengths that they cover.
_NEAR, _RETURN, _FAR = 30, 300, 1e5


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
    def breakpoints(self) -> Array:
        """Those of the loads, voids and supports. Not every kink of a survey needs an edge."""
        return replace(self.layout, greenfield=Greenfield()).breakpoints

    @cached_property
    def roughness(self) -> Roughness:
        """The steps and kinks of the greenfield settlement."""
        return Roughness.of(self.layout, self.layout.greenfield.movements)

    @cached_property
    def unbounded_steps(self) -> Mask:
        """Which of those are steps at which Q and the mean pressure are infinite."""
        singular = self.compliance.singular_at_kinks & self.tension
        return np.asarray((self.roughness.step != 0) & singular)

    @cached_property
    def domain(self) -> tuple[Array, Array]:
        """Where the mesh ends. Settlement falls only as 1/x, so an infinite beam goes on far."""
        layout = self.layout
        stays_in_contact = self.tension | layout.load_at_infinity.any(axis=1, keepdims=True)
        # Even without a weight, a support or a movement can bring it down again far away.
        # The moment that this causes falls with the square of the distance.
        may_return = (layout.movement_size > 0) | bool(layout.support_x.size)
        return self._ends(np.select([stays_in_contact, may_return], [_FAR, _RETURN], _NEAR))

    @cached_property
    def near_field(self) -> tuple[Array, Array]:
        """The part of the domain that is about the loads."""
        return self._ends(_NEAR)

    def _ends(self, reach: Array | float) -> tuple[Array, Array]:
        layout = self.layout
        first, last = bounds(np.hstack([layout.breakpoints, *layout.greenfield.limits()]))
        size = np.maximum(np.maximum(self.bending_length, layout.width), last - first)
        return layout.truncated_ends(reach * size, self.tension)

    def movement_force(self, x: Array) -> Array:
        """Return the force that would undo the largest s at these `x` over one length scale."""
        s = np.abs(self.layout.greenfield.settlement(x)).max(axis=1, keepdims=True)
        return np.asarray(self.layout.EI * s * self.length_scale / self.bending_length**4)

    def line_modulus(self, length: Array) -> Array:
        """Return 1 / (λ c_beam) for waves of about this length, in kN/m."""
        wavenumber = 4 / length
        return 1 / (wavenumber * self.compliance.at(wavenumber))

    def singular_element(self, length: Array, fraction: float | Array) -> Array:
        """Return the size of the element at an edge or a step: a fraction of the `length` there."""
        # Where the pressure is bounded, tiny elements would resolve only the error of the fit.
        bounded = np.clip(self.compliance.boundary_layer, fraction * length, length)
        return np.where(self.compliance.singular_at_edges, fraction * length, bounded)

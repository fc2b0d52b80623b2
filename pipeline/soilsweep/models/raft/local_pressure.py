"""The sharp peak of pressure under a small load, which the pressure's mesh cannot hold.

It is the same as under an infinite plate, which passes 1 / (1 + D λ⁴ c) of each wave to the ground.
That fraction is fitted by Σ b exp(−(λ s / 2)²). A Gaussian separates in x and y, and so does its
projection on the mesh. The difference between the two is what the mesh has left out.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import erf

from soilsweep.models.raft.flexibility import WAVENUMBERS
from soilsweep.models.raft.mesh import Mesh
from soilsweep.models.raft.state import State
from soilsweep.numerics.graded_mesh import Refinement, graded_mesh
from soilsweep.numerics.splines import quadrature
from soilsweep.parameters import Array

_LOG_STEP = 0.6
_SQUARE_FOR_CIRCLE = 0.875  # its side over the diameter: both have the same mean distance


@dataclass(frozen=True, eq=False)
class LocalPressure:
    state: State

    @property
    def mesh(self) -> Mesh:
        return self.state.interaction.mesh

    def correction(self, x: Array, y: Array, window: float) -> tuple[Array, Array]:
        """Return factors (term, x) and (term, y), for means over a square of side `window`."""
        factors = []
        for axis, along in enumerate((x, y)):
            psi = self.mesh.pressure[axis]
            means = psi.between(along - window / 2, along + window / 2) / window
            exact = [self._blurred(*extent, along, window) for extent in self._extents[axis]]
            factors.append(np.concatenate([*exact, self._projections[axis] @ means.T]))
        return factors[0], factors[1]

    def weights(self, elastic: Array) -> Array:
        """Return (case, term), given where the ground responds, as (case, patch)."""
        forces = self.state.strengths[:, :-2:3] * elastic
        rigidities = [max(p.rigidity for p in patch.pieces) for patch in self.mesh.loading.patches]
        fits = {rigidity: self._amplitudes(rigidity) for rigidity in set(rigidities)}
        terms = np.hstack([forces[:, [k]] * fits[each] for k, each in enumerate(rigidities)])
        return np.hstack([terms, -terms])

    @cached_property
    def _widths(self) -> Array:
        """The s that are fitted. Only those up to a few elements long are used."""
        smallest = min(min(patch.box.sides) for patch in self.mesh.loading.patches)
        shortest = max(min(smallest, self.mesh.length) / 3, self.mesh.length / 100)
        longest = 30 * self.state.cases.bending_length.max()
        return np.asarray(np.exp(np.arange(np.log(shortest), np.log(longest), _LOG_STEP)))

    @cached_property
    def _unresolved(self) -> Array:
        return self._widths[self._widths < 2.5 * self.mesh.length * self.mesh.pressure_fineness]

    def _amplitudes(self, rigidity: float) -> Array:
        """Return b as (case, width), where the slab is `rigidity` times as stiff as its D."""
        cases = self.state.cases
        fitted = (WAVENUMBERS * self._widths[0] < 3) & (WAVENUMBERS * self._widths[-1] > 0.5)
        wavenumber, D = WAVENUMBERS[fitted], rigidity * cases.D[:, None]
        fraction = 1 / (1 + D * wavenumber**4 * cases.transform[:, fitted])
        # Rows are weighted by what each step of ln λ adds to the pressure.
        scaled = (wavenumber[:, None] * self._widths / 2) ** 2
        inverse = np.linalg.pinv(scaled * np.exp(-scaled), rcond=1e-3)
        amplitudes = (fraction * wavenumber**2 / 4) @ inverse.T * self._widths**2
        return np.asarray(amplitudes[:, : len(self._unresolved)])

    @cached_property
    def _extents(self) -> list[list[tuple[float, float]]]:
        """The centre and the side of each patch, along each axis."""
        return [
            [
                (
                    patch.box.centre[axis],
                    patch.box.sides[axis] * (_SQUARE_FOR_CIRCLE if patch.round else 1),
                )
                for patch in self.mesh.loading.patches
            ]
            for axis in (0, 1)
        ]

    @cached_property
    def _projections(self) -> list[Array]:
        """The coefficients (patch × width, function) of each blurred patch, along each axis."""
        projections = []
        for psi, extents in zip(self.mesh.pressure, self._extents, strict=True):
            integrals = {}
            for centre, side in set(extents):
                ends = [
                    Refinement(e, e, self._widths[0], 1)
                    for e in (centre - side / 2, centre + side / 2)
                ]
                x, weights = quadrature(graded_mesh(psi.breaks, ends, np.inf), 4)
                blurred = self._blurred(centre, side, x, self.mesh.point_distance / 100)
                integrals[centre, side] = (blurred * weights) @ psi(x)
            stacked = np.concatenate([integrals[extent] for extent in extents])
            projections.append(np.linalg.solve(psi.products(psi), stacked.T).T)
        return projections

    def _blurred(self, centre: float, side: float, x: Array, window: float) -> Array:
        """Return a unit force on `side`, convolved with the window and each Gaussian (rows)."""
        offsets = np.array([side + window, side - window, window - side, -side - window]) / 2
        t = (x - centre + offsets[:, None, None]) / self._unresolved[:, None]
        twice_integrated = (
            self._unresolved[:, None] / 2 * (t * erf(t) + np.exp(-t * t) / np.sqrt(np.pi))
        )
        return np.tensordot([1, -1, -1, 1], twice_integrated, 1) / (side * window)

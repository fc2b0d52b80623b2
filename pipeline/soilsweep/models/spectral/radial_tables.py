"""Terms at any points, by interpolation in tables of each case's Hankel transforms.

`Influence` transforms every point's sums, which pays for many cases at few points. A search asks
for many points once, so here the kernels are transformed instead, into tables over ln ρ that serve
all loads.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from soilsweep.models.spectral.footprints import Footprints
from soilsweep.models.spectral.influence import Term, by_force
from soilsweep.models.spectral.kernel import Kernel
from soilsweep.models.spectral.loads import PlanLoad
from soilsweep.models.spectral.quadrature import (
    BESSEL_FORMS,
    Distances,
    Source,
    batches,
    quadrature,
)
from soilsweep.models.spectral.stations import Points
from soilsweep.numerics import hankel
from soilsweep.numerics.interpolation import central_lagrange
from soilsweep.parameters import Array

_STENCIL = 6
_POINTS_AT_ONCE = 256
_MARGIN = 200  # entries by which a table reaches past what has been asked of it


class RadialTables:
    """The terms of cases that have one geometry."""

    def __init__(
        self,
        kernels: Mapping[str, Kernel],
        loads: Sequence[PlanLoad],
        terms: Mapping[str, Term],
        nearest: float,
    ) -> None:
        """A point that is closer than `nearest` to a force, or on it, gets no true value."""
        self.kernels, self.terms, self.nearest = kernels, terms, nearest
        self.grid = next(iter(kernels.values())).grid
        self.operators = list(dict.fromkeys(term.operator for term in terms.values()))
        self.groups = [
            (Footprints.of(group.loads).map(np.ravel), group.weights.ravel(), group.force)
            for group in by_force(loads)
        ]
        self.tables: dict[Source, tuple[range, dict[str, Array]]] = {}

    def values(self, points: Points) -> dict[str, Array]:
        """Return each term (case…, point)."""
        total: dict[str, Array] = dict.fromkeys(self.terms, np.zeros(()))
        for footprints, weights, force in self.groups:
            parts = [
                self._of_batch(footprints, weights, points[batch])
                for batch in batches(len(points), len(weights), _POINTS_AT_ONCE)
            ]
            for name in self.terms:
                term = np.concatenate([part[name] for part in parts], axis=-1)
                if force is not None:
                    term = force[..., None] * term
                total[name] = total[name] + term
        return total

    def _of_batch(self, footprints: Footprints, forces: Array, points: Points) -> dict[str, Array]:
        rules = quadrature(footprints, forces, points, self.operators, self.grid.step)
        values = {}
        for name, term in self.terms.items():
            kernel = self.kernels[term.kernel]
            values[name] = np.zeros((*kernel.samples.shape[:-1], len(points)))
            if kernel.constant is not None:
                values[name] += kernel.constant[..., None] * rules.pressure
        for source, distances in rules.sums.items():
            if source == "force":
                distances = distances._replace(rho=np.maximum(distances.rho, self.nearest))
            entries, weights = self._weights(distances, len(points))
            tables = self._tables(source, entries)
            for name, term in self.terms.items():
                own = weights[self.operators.index(term.operator)]  # (point, entry)
                values[name] += (tables[name] @ own.T).reshape(values[name].shape)
        return values

    def _weights(self, distances: Distances, count: int) -> tuple[range, Array]:
        """Return the entries of the tables that sums need, and weights (operator, point, entry)."""
        from scipy.sparse import csc_array

        position = np.log(distances.rho) / hankel.table_step(self.grid)
        floor = np.floor(position)
        stencil_start = floor.astype(np.intp) - (_STENCIL // 2 - 1)
        entries = range(stencil_start.min(), stencil_start.max() + _STENCIL)

        # A sparse matrix (point × entry, distance), with one stencil in each column.
        first_row = distances.station * len(entries) + (stencil_start - entries.start)
        rows = first_row.astype(np.int32)[:, None] + np.arange(_STENCIL, dtype=np.int32)
        column_starts = np.arange(0, rows.size + 1, _STENCIL, dtype=np.int32)
        coefficients = central_lagrange(position - floor, _STENCIL)
        interpolation = csc_array(
            (coefficients.ravel(), rows.ravel(), column_starts),
            shape=(count * len(entries), len(rows)),
        )
        by_operator = np.stack([distances.weights[key] for key in self.operators], axis=1)
        weights = np.ascontiguousarray((interpolation @ by_operator).T)
        return entries, weights.reshape(-1, count, len(entries))

    def _tables(self, source: Source, wanted: range) -> dict[str, Array]:
        """Return each term's table (case, entry), computing it anew if it is too short."""
        stored, tables = self.tables.get(source, (wanted, {}))
        if not tables or wanted.start < stored.start or wanted.stop > stored.stop:
            start, stop = min(stored.start, wanted.start), max(stored.stop, wanted.stop)
            stored = range(start - _MARGIN, stop + _MARGIN)
            for name, term in self.terms.items():
                order, power = BESSEL_FORMS[source][term.operator]
                samples = self.kernels[term.kernel].on_grid
                samples = samples.reshape(math.prod(samples.shape[:-1]), -1)
                tables[name] = hankel.table(self.grid, samples, order, power + term.power, stored)
            self.tables[source] = stored, tables
        part = slice(wanted.start - stored.start, wanted.stop - stored.start)
        return {name: table[:, part] for name, table in tables.items()}

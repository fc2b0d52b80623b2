"""The contact pressure as its own splines give it: point values and moving means."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from soilsweep.models.raft.contact_area import contact_area
from soilsweep.models.raft.flexibility import WAVENUMBERS
from soilsweep.models.raft.local_pressure import LocalPressure
from soilsweep.models.raft.mesh import Mesh
from soilsweep.models.raft.plan import ON_LINE
from soilsweep.models.raft.state import State
from soilsweep.numerics.cases import batches
from soilsweep.numerics.peaks import Extremum, joined, pick
from soilsweep.numerics.sampled_maximum import Points
from soilsweep.numerics.splines import quadrature
from soilsweep.parameters import Array

_WINDOW_RATIO = 0.25
# From an edge to a window's middle, in half-windows: a crust pulls most a little way inside.
_INSETS = (1, 1.02, 1.05, 1.1, 1.15, 1.22, 1.3, 1.4, 1.55, 1.75)
_VALUES_AT_ONCE = 200_000

Range = tuple[Extremum, Extremum]  # the least and the greatest


@dataclass(frozen=True, eq=False)
class Pressure:
    state: State

    @property
    def mesh(self) -> Mesh:
        return self.state.interaction.mesh

    @cached_property
    def coefficients(self) -> Array:
        """(case, along x, along y)."""
        interaction, (weights, rows) = self.state.interaction, self.state.forces
        return interaction.on_grid(
            weights @ (rows[:, : len(interaction.areas)] / interaction.areas)
        )

    @cached_property
    def contact_area(self) -> Array:
        return contact_area(self.state)

    def window(self) -> Array:
        """Return the side of the square over which the pressure is averaged."""
        cases = self.state.cases
        least = np.minimum(cases.bending_length, self.mesh.plan.width)
        least = np.where(
            self.contact_area > 0, np.minimum(least, np.sqrt(self.contact_area)), least
        )
        return np.where(np.isnan(cases.averaging), _WINDOW_RATIO * least, cases.averaging)

    def range_of_means(self, window: Array) -> Range:
        """Return the range of the mean over the squares that lie within the outline."""
        plan, half, centres = self.mesh.plan, window[:, None] / 2, []
        for axis, psi in enumerate(self.mesh.pressure):
            edges = self.mesh.pressure_edges(axis)
            places = self._lines(axis, 2)
            places = places[np.abs(places[:, None] - edges).min(axis=1) > half.min()]
            insets = [half * factor for factor in (_INSETS if self.mesh.scales.has_crust else [1])]
            flush = np.hstack([*(edges[:-1] + i for i in insets), *(edges[1:] - i for i in insets)])
            every = np.hstack([np.broadcast_to(places, (len(half), len(places))), flush])
            reach = np.maximum(psi.breaks[-1] - half, 0)
            centres.append(every.clip(-reach, reach))
        parts = []
        for rows in batches(
            len(half), _VALUES_AT_ONCE // (centres[0].shape[1] * centres[1].shape[1])
        ):
            x, y = centres[0][rows], centres[1][rows]
            X, Y = self._mean_weights(0, x, half[rows]), self._mean_weights(1, y, half[rows])
            means = X @ self.coefficients[rows] @ Y.swapaxes(1, 2)
            _, greatest = _grid_range(means, x, y)
            for cutout in plan.cutouts:  # which has no pressure, but is no part of the raft
                overlaps = cutout.distance(x[..., None], y[:, None]) < 0.999 * half[rows, None]
                means[overlaps] = np.nan
            parts.append((_grid_range(means, x, y)[0], greatest))
        return _joined(parts)

    def range_inside(self, window: Array) -> Range:
        """Return the range of `on_grid` on continuous ground, clear of the singular edges."""
        margin = self.margin(window)
        offsets = np.quantile(margin, [0, 0.5, 1])[:, None, None] * [[-1.001], [1.001]]
        x, y = (
            np.union1d(self._lines(axis, 3), self.mesh.pressure_edges(axis) + offsets)
            for axis in (0, 1)
        )
        clearance = self.clearance(x[:, None], y)
        wanted = clearance >= margin.min()
        wanted[len(x) // 2, len(y) // 2] = True  # so that the grid is never empty
        x, y = x[wanted.any(axis=1)], y[wanted.any(axis=0)]
        clearance = self.clearance(x[:, None], y)
        parts = []
        for rows, values in self.on_grid(x, y):
            values = np.where(clearance >= margin[rows, None, None], values, np.nan)
            parts.append(_grid_range(values, x[None], y[None]))
        return _joined(parts)

    def on_grid(self, x: Array, y: Array) -> Iterator[tuple[slice, Array]]:
        """Yield cases and their pressure (case, x, y); its moving mean if `averaging` is given."""
        cases, local = self.state.cases, LocalPressure(self.state)
        windows = np.nan_to_num(cases.averaging, nan=self._least_window)
        weights = local.weights(self._elastic()) if self.mesh.loading.patches else None
        starts = np.flatnonzero(np.diff(windows, prepend=0)).tolist()
        for start, end in zip(starts, [*starts[1:], len(cases)], strict=True):
            half = windows[start] / 2
            X, Y = self._mean_weights(0, x, half), self._mean_weights(1, y, half)
            factors = None if weights is None else local.correction(x, y, 2 * half)
            for rows in batches(end, _VALUES_AT_ONCE // (len(x) * len(y)), start):
                values = X @ self.coefficients[rows] @ Y.T
                if factors is not None and weights is not None:
                    values += (weights[rows, None] * factors[0].T) @ factors[1]
                bounds = cases.least_pressure, cases.p_yield[rows, None, None]
                yield rows, values.clip(*bounds, out=values)

    def means_at(self, points: Points, window: Array) -> Array:
        """Return the mean over the ground in a square, moved as little as fits it there."""
        weights, indices = [], []
        half = window[:, None] / 2
        for axis in (0, 1):
            runs, index = np.unique(self._runs(points, axis), axis=1, return_inverse=True)
            place, start, end = runs
            inset = np.minimum(half, (end - start) / 2)
            weights.append(self._mean_weights(axis, place.clip(start + inset, end - inset), half))
            indices.append(index.ravel())
        X, Y = weights[0], weights[1].swapaxes(1, 2)
        totals = (X @ self.coefficients @ Y)[:, indices[0], indices[1]]
        if self.state.interaction.contact.all():
            return np.asarray(totals)
        return np.asarray(
            totals / (X @ self.state.interaction.contact @ Y)[:, indices[0], indices[1]]
        )

    def margin(self, window: Array) -> Array:
        """Return how far from an edge the pressure counts as it is.

        That is half a window on a half-space, where c falls as 1/λ, and nothing on ground that acts
        as springs do, where c is level and the pressure is finite.
        """
        cases = self.state.cases
        node = np.searchsorted(WAVENUMBERS, 4 / window).clip(1, len(WAVENUMBERS) - 1)
        c = cases.transform
        power = np.log(pick(c, node - 1) / pick(c, node)) / np.log(WAVENUMBERS[1] / WAVENUMBERS[0])
        singular = np.where(np.isnan(cases.averaging), power.clip(0, 1), 1)
        return np.asarray(np.maximum(window / 2 * singular, self.mesh.length / 100))

    def clearance(self, x: Array, y: Array) -> Array:
        """Return the half-side of the largest square about each point that lies on ground.

        A narrow gap disturbs the pressure only within twice its width, and counts no further.
        """
        plan = self.mesh.plan
        clearance = np.minimum(plan.lines[0][-1] - np.abs(x), plan.lines[1][-1] - np.abs(y))
        for gap in (*plan.voids, *plan.cutouts):
            distance = gap.distance(x, y)
            near = (distance < 2 * min(gap.sides)) & (gap.area > 0)
            clearance = np.where(near, np.minimum(clearance, distance), clearance)
        for line in (*plan.breaks.steps, *plan.breaks.kinks):
            clearance = np.minimum(clearance, np.abs(x - line))
        return np.asarray(clearance)

    @property
    def _least_window(self) -> float:
        """The window that stands for a point.

        The thin elements along a void's edge run on across the raft, where the pressure in any one
        of them is ill-determined.
        """
        if self.mesh.plan.ground.all():
            return self.mesh.length / 1500
        return min(self.mesh.length / 30, self.mesh.scales.local_length / 3)

    def _mean_weights(self, axis: int, centres: Array, half: Array) -> Array:
        psi = self.mesh.pressure[axis]
        start, end = (np.clip(centres + side, *psi.breaks[[0, -1]]) for side in (-half, half))
        return psi.between(start, end) / (end - start)[..., None]

    def _lines(self, axis: int, count: int) -> Array:
        """Return `count` places in each element, and the middle of each patch."""
        centres = [patch.box.centre[axis] for patch in self.mesh.loading.patches]
        return np.union1d(quadrature(self.mesh.pressure[axis].breaks, count)[0], centres)

    def _runs(self, points: Points, axis: int) -> Array:
        """Return each point's place along an axis, and where the ground that it is on ends."""
        plan = self.mesh.plan
        ground = plan.ground if axis == 0 else plan.ground.T
        number = np.arange(len(ground))[:, None]
        first = np.maximum.accumulate(np.where(ground, 0, number + 1))
        last = np.minimum.accumulate(np.where(ground, len(ground), number)[::-1])[::-1]
        cell = plan.cell(points.real, points.imag)[:: 1 - 2 * axis]
        place = points.imag if axis else points.real
        return np.array([place, plan.lines[axis][first[cell]], plan.lines[axis][last[cell]]])

    def _elastic(self) -> Array:
        """Return whether the ground under each patch is there, and neither lifted nor yielded."""
        plan, cases = self.mesh.plan, self.state.cases
        centres = np.array([complex(*patch.box.centre) for patch in self.mesh.loading.patches])
        elastic = plan.at(plan.ground, centres.real, centres.imag)
        if cases.is_linear:
            return elastic
        p = self.state.pressure_at(centres)
        return np.asarray(
            elastic * ((p > 0) | cases.tension) * (p < cases.p_yield[:, None] * (1 - ON_LINE))
        )


def _grid_range(values: Array, x: Array, y: Array) -> Range:
    """Return the range of (case, x, y), leaving out NaN. `x` and `y` are (case or 1, place)."""
    found = []
    for sign in (-1, 1):
        flat = np.fmax(sign * values.reshape(len(values), -1), -np.inf)
        best = flat.argmax(axis=1)
        i, j = np.divmod(best, values.shape[2])
        rows = np.arange(len(values)) % len(x)
        found.append(Extremum(sign * pick(flat, best), x[rows, i] + 1j * y[rows, j]))
    return found[0], found[1]


def _joined(parts: list[Range]) -> Range:
    least, greatest = (joined(each) for each in zip(*parts, strict=True))
    return least, greatest

"""Many local maximisations on a plane at once, by Newton's method in a trust region.

A point is x + iy. Derivatives are central differences on nine points. Coarse stencils lie on
lattices whose spacings are powers of two, so that searches near each other ask for the same points.

The searches of one group are a multistart for one global maximum. A group's `incumbent` is the
greatest value known so far, and its `scale` is the size against which accuracy is judged.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from soilsweep.numerics.newton_step import NewtonStep, newton_step
from soilsweep.numerics.peaks import Extremum, pick
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array, Mask

Points = NDArray[Any]
Objective = Callable[[Index, Points], Array]  # searches and points (search, 9) to values (the same)

TOLERANCE = 1e-7  # relative to the scale

_STENCIL = (np.arange(-1, 2)[:, None] + 1j * np.arange(-1, 2)).ravel()
_CENTRE = 4  # of the stencil's nine points
_ITERATIONS = 60
# Lengths are in units of a search's first spacing.
_FIRST_RADIUS, _LARGEST_RADIUS = 1.5, 4.0
_LEAST_RADIUS = 2.0**-17  # by then the search is on a kink or a jump
_LONGEST_STEP = 128  # in spacings of the stencil, whose curvature must hold that far
_FINEST_LATTICE = 1 / 16
_RESOLVED = 3e-4  # relative to the scale: over such a range of values, differences are accurate
_NOISY = 1e-5  # and below this one, rounding starts to spoil them


class Starts(NamedTuple):
    """The starting point of each search."""

    group: Index
    value: Array
    place: Points
    spacing: Points  # of the samples around it, along x and y; a search along x alone has no y

    @classmethod
    def concatenate(cls, *parts: "Starts") -> "Starts":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def take(self, which: Index | Mask) -> "Starts":
        return Starts(self.group[which], self.value[which], self.place[which], self.spacing[which])


def is_candidate(value: Array, lowest_neighbour: Array, incumbent: Array, scale: Array) -> Mask:
    """Return whether the function may exceed the incumbent near a local maximum of the samples."""
    drop = value - lowest_neighbour
    upper_estimate = value + drop / 2 + 0.01 * scale
    return np.asarray((drop > TOLERANCE * scale) & (upper_estimate >= incumbent))


def distinct_starts(starts: Starts, lowest_neighbour: Array, scale: Array) -> Index:
    """Return the index of one of each set of starts that a symmetric layout repeats.

    Those agree in their value and in their lowest neighbour's. The value alone also agrees where
    two searches leave one point in different directions.
    """
    resolution = 1e-3 * TOLERANCE * scale[starts.group]
    rounded = np.round(np.array([starts.value, lowest_neighbour]) / resolution)
    _, first = np.unique([starts.group, *rounded], axis=1, return_index=True)
    return np.sort(first)


def maximize(objective: Objective, starts: Starts, incumbent: Array, scale: Array) -> Extremum:
    """Return the greatest value that each search finds, its place, and its error bound.

    `incumbent` and `scale` are by group. A search that cannot exceed its group's incumbent is
    pruned. Kinks, jumps and NaN end a search with no error bound, so the caller must cover those.
    """
    searches = _Searches(objective, starts, incumbent, scale)
    active = np.arange(len(starts.group))
    for _ in range(_ITERATIONS):
        if not active.size:
            break
        active = searches.iterate(active)
    moved = searches.value > starts.value
    place = np.where(moved, _multiplied(searches.place, searches.unit), starts.place)
    return Extremum(searches.value, place, searches.error_bound)


def group_maxima(known: Extremum, group: Index, found: Extremum) -> Extremum:
    """Return each group's greatest value, and how far any of its searches may lie above that."""
    order = np.argsort(found.value, kind="stable")  # so that a group's greatest is written last
    improving = order[found.value[order] > known.value[group[order]]]
    value, place = known.value.copy(), known.place.copy()
    value[group[improving]] = found.value[improving]
    place[group[improving]] = found.place[improving]
    upper_bound = known.value + known.error_bound
    np.maximum.at(upper_bound, group, found.value + found.error_bound)
    return Extremum(value, place, np.fmax(upper_bound - value, 0))


class _Searches:
    """The state of every search. Places and lengths are in each search's own `unit`."""

    def __init__(
        self, objective: Objective, starts: Starts, incumbent: Array, scale: Array
    ) -> None:
        count = len(starts.group)
        self.objective, self.group = objective, starts.group
        self.incumbent = incumbent.copy()  # (group,); all the rest are (search,)
        self.scale = scale[starts.group]
        self.unit = _power_of_two(starts.spacing.real) + 1j * _power_of_two(starts.spacing.imag)
        self.value = starts.value.copy()  # the greatest so far
        self.place = _divided(starts.place, self.unit)  # of that value
        self.error_bound = np.zeros(count)
        self.trial = self.place.copy()  # where the next stencil goes
        self.spacing = np.ones(count)  # of that stencil
        self.radius = np.full(count, _FIRST_RADIUS)  # of the trust region
        self.last_step = np.full(count, _FIRST_RADIUS)
        self.stalled = np.zeros(count, dtype=bool)  # whether the last step gained nothing

    def iterate(self, active: Index) -> Index:
        """Take one step of the `active` searches, and return those that must go on."""
        spacing, scale = self.spacing[active], self.scale[active]
        tolerance = TOLERANCE * scale
        centre = _snapped_to_lattice(self.trial[active], spacing)
        points = centre[:, None] + spacing[:, None] * _STENCIL  # (search, 9)
        values = self.objective(active, _multiplied(points, self.unit[active, None]))
        highest, spread = values.max(axis=1), np.ptp(values, axis=1)
        step = newton_step(values.reshape(-1, 3, 3), self.radius[active] / spacing)

        # A step along a curved ridge lands beside it, so judge it by the ridge's own height.
        ridge_height = np.fmax(highest, values[:, _CENTRE] + step.gain_across)
        improved = highest > self.value[active] + 1e-2 * tolerance
        on_ridge = (ridge_height >= self.value[active] - tolerance) & ~self.stalled[active]
        accepted = (improved | on_ridge) & np.isfinite(spread)
        self.stalled[active] = accepted & ~improved
        self.value[active[improved]] = highest[improved]
        self.place[active[improved]] = pick(points, values.argmax(axis=1))[improved]
        value, group = self.value[active], self.group[active]
        np.maximum.at(self.incumbent, group, value)

        self.trial[active] = np.where(accepted, centre + spacing * step.move, self.place[active])
        self._resize(active, step, accepted, improved, noisy=spread < _NOISY * scale)

        resolved = spread < _RESOLVED * scale
        converged = (highest >= value - tolerance) & resolved & (step.gain <= tolerance)
        upper_estimate = np.fmax(value, ridge_height) + 3 * step.gain + spread / 4
        pruned = accepted & (upper_estimate < self.incumbent[group])
        unfinished = ~converged & ~pruned & (self.radius[active] > _LEAST_RADIUS)
        self.error_bound[active] = np.where(converged | unfinished, np.nan_to_num(step.gain), 0)
        return np.asarray(active[unfinished])

    def _resize(
        self, active: Index, step: NewtonStep, accepted: Mask, improved: Mask, noisy: Mask
    ) -> None:
        """Update the trust region's radius, and the stencil's spacing to suit it."""
        spacing, radius = self.spacing[active], self.radius[active]
        length = np.abs(spacing * step.move)
        contracted = np.clip(4 * length, radius / 16, radius)
        expanded = np.minimum(np.where(improved, 2, 1) * radius, _LARGEST_RADIUS)
        if_accepted = np.where(step.interior, contracted, expanded)
        radius = np.where(accepted, if_accepted, self.last_step[active] / 4)

        refinement = np.where(noisy, 1, np.where(step.interior, 16, 2))
        widest = _power_of_two(radius)
        spacing = np.clip(spacing / refinement, widest / _LONGEST_STEP, widest)
        self.radius[active], self.spacing[active] = radius, spacing
        self.last_step[active] = np.clip(np.where(accepted, length, np.inf), spacing, radius)


def _snapped_to_lattice(points: Points, spacing: Array) -> Points:
    on_lattice = (points / spacing).round() * spacing
    return np.where(spacing >= _FINEST_LATTICE, on_lattice, points)


def _power_of_two(size: Array) -> Array:
    """Return the nearest power of two."""
    return np.asarray(2 ** np.round(np.log2(size)))


def _multiplied(points: Points, unit: Points) -> Points:
    """Scale x and y separately."""
    return np.asarray(points.real * unit.real + 1j * points.imag * unit.imag)


def _divided(points: Points, unit: Points) -> Points:
    """Undo `_multiplied`. A unit without y gives y = 0."""
    return np.asarray(points.real / unit.real + 1j * np.nan_to_num(points.imag / unit.imag))

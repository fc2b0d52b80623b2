"""Many local maximisations on a plane at once, by Newton's method in a trust region.

A point is x + iy. Derivatives are central differences on nine points. Coarse stencils lie on
lattices whose spacings are powers of two, so that searches near each other ask for the same points.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from soilsweep.numerics.peaks import Best, pick
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array, Mask

Points = NDArray[Any]

TOLERANCE = 1e-7  # of a search's scale

_STENCIL = (np.arange(-1, 2)[:, None] + 1j * np.arange(-1, 2)).ravel()
_ITERATIONS = 60
# Lengths are in units of a search's first spacing.
_FIRST_RADIUS, _LARGEST_RADIUS = 1.5, 4.0
_LEAST_RADIUS = 2.0**-17  # by then the search is on a kink or a jump
_LONGEST_STEP = 128  # in widths of the stencil, whose curvature must hold that far
_FINEST_LATTICE = 1 / 16
_RESOLVED = 3e-4  # of the scale: over such a range of values, the differences are accurate
_NOISY = 1e-5  # and below this one, rounding starts to spoil them


class Starts(NamedTuple):
    """Where searches begin. Those of one `group` compete for one maximum."""

    group: Index
    value: Array
    place: Points
    spacing: Points  # of the samples around it, along x and y; a search along x alone has no y

    def take(self, which: Index | Mask) -> "Starts":
        return Starts(self.group[which], self.value[which], self.place[which], self.spacing[which])


def promising(value: Array, lowest_neighbour: Array, record: Array, scale: Array) -> Mask:
    """Return whether the function may beat `record` near a sample that beats its neighbours."""
    drop = value - lowest_neighbour
    return np.asarray((drop > TOLERANCE * scale) & (value + drop / 2 + 0.01 * scale >= record))


def unrepeated(starts: Starts, beside: Array, scale: Array) -> Index:
    """Return one of each set of starts that a symmetric layout repeats.

    Those have one value, and one value `beside` them. The first alone is also equal where two
    searches set off from one point in different directions.
    """
    levels = np.round(np.array([starts.value, beside]) / (1e-3 * TOLERANCE * scale[starts.group]))
    return np.sort(np.unique([starts.group, *levels], axis=1, return_index=True)[1])


def maximize(
    evaluate: Callable[[Index, Points], Array], starts: Starts, record: Array, scale: Array
) -> Best:
    """Return the greatest value that each search finds, its place, and what it may have missed.

    `evaluate(searches, points)` has a row for each search. `record` and `scale` are by group: the
    best value known so far, and the size against which accuracy is judged. A search that cannot
    beat its group's record is given up.

    Kinks, jumps and NaN end a search with no error bound, so the caller must cover those itself.
    """
    count, record = len(starts.group), record.copy()
    unit = _power_of_two(starts.spacing.real) + 1j * _power_of_two(starts.spacing.imag)
    value, best = starts.value.copy(), _divided(starts.place, unit)
    target, h = best.copy(), np.ones(count)
    radius, last_step = np.full((2, count), _FIRST_RADIUS)
    stalled = np.zeros(count, dtype=bool)  # whether the last step gained nothing
    error_bound, active = np.zeros(count), np.arange(count)
    for _ in range(_ITERATIONS):
        if not active.size:
            break
        group, width, own_radius = starts.group[active], h[active], radius[active]
        tolerance = TOLERANCE * scale[group]
        on_lattice = (target[active] / width).round() * width
        centre = np.where(width >= _FINEST_LATTICE, on_lattice, target[active])
        points = centre[:, None] + width[:, None] * _STENCIL  # (search, 9)
        values = evaluate(active, _multiplied(points, unit[active, None]))
        highest, spread = values.max(axis=1), np.ptp(values, axis=1)
        step = _newton_step(values.reshape(-1, 3, 3), own_radius / width)

        # A step along a curved ridge lands beside it, so judge it by the ridge's own height.
        crest = np.fmax(highest, values[:, 4] + step.gain_across)
        improved = highest > value[active] + 1e-2 * tolerance
        on_ridge = (crest >= value[active] - tolerance) & ~stalled[active]
        accepted = (improved | on_ridge) & np.isfinite(spread)
        stalled[active] = accepted & ~improved
        value[active[improved]] = highest[improved]
        best[active[improved]] = pick(points, values.argmax(axis=1))[improved]
        np.maximum.at(record, group, value[active])

        resolved = spread < _RESOLVED * scale[group]
        converged = (highest >= value[active] - tolerance) & resolved & (step.gain <= tolerance)
        hopeless = np.fmax(value[active], crest) + 3 * step.gain + spread / 4 < record[group]
        length = np.abs(width * step.move)
        shorter = np.clip(4 * length, own_radius / 16, own_radius)
        longer = np.minimum(np.where(improved, 2, 1) * own_radius, _LARGEST_RADIUS)
        radius[active] = np.where(
            accepted, np.where(step.interior, shorter, longer), last_step[active] / 4
        )
        going = ~converged & ~(accepted & hopeless) & (radius[active] > _LEAST_RADIUS)
        error_bound[active] = np.where(converged | going, np.nan_to_num(step.gain), 0)

        shrink = np.where(spread < _NOISY * scale[group], 1, np.where(step.interior, 16, 2))
        widest = _power_of_two(radius[active])
        h[active] = np.clip(width / shrink, widest / _LONGEST_STEP, widest)
        target[active] = np.where(accepted, centre + width * step.move, best[active])
        last_step[active] = np.clip(np.where(accepted, length, np.inf), h[active], radius[active])
        active = active[going]
    moved = value > starts.value
    return Best(value, np.where(moved, _multiplied(best, unit), starts.place), error_bound)


def best_of_groups(known: Best, group: Index, found: Best) -> Best:
    """Return each group's greatest value, and how far any of its searches may lie above that."""
    value, place = known.value.copy(), known.place.copy()
    order = np.argsort(found.value, kind="stable")  # so that a group's greatest is written last
    won = order[found.value[order] > value[group[order]]]
    value[group[won]], place[group[won]] = found.value[won], found.place[won]
    ceiling = known.value + known.doubt
    np.maximum.at(ceiling, group, found.value + found.doubt)
    return Best(value, place, np.fmax(ceiling - value, 0))


class _Step(NamedTuple):
    move: Points  # in widths of the stencil
    gain: Array  # that the quadratic predicts
    gain_across: Array  # the part of it along the direction of the sharpest downward curvature
    interior: Mask  # whether the quadratic's maximum lies within the trust region


def _newton_step(f: Array, radius: Array) -> _Step:
    """Maximise the quadratic through (search, x, y) values along each of its principal axes."""
    gradient = (f[:, 2, 1] - f[:, 0, 1] + 1j * (f[:, 1, 2] - f[:, 1, 0])) / 2
    xx = f[:, 2, 1] + f[:, 0, 1] - 2 * f[:, 1, 1]
    yy = f[:, 1, 2] + f[:, 1, 0] - 2 * f[:, 1, 1]
    xy = (f[:, 2, 2] + f[:, 0, 0] - f[:, 2, 0] - f[:, 0, 2]) / 4
    deviator = (xx - yy) / 2 + 1j * xy
    # Each of these is (axis, search), with the greater curvature first.
    axes = np.exp(0.5j * np.angle(deviator)) * np.array([[1], [1j]])
    curvature = (xx + yy) / 2 + np.abs(deviator) * np.array([[1], [-1]])
    slope = (gradient * axes.conj()).real
    interior = np.abs(slope) < -curvature * radius
    level = np.abs(slope) + np.abs(curvature) <= 1e-13 * np.abs(f[:, 1, 1])
    move = np.where(level, 0, np.where(interior, -slope / curvature, np.copysign(radius, slope)))
    gain = move * (slope + move * curvature / 2)
    across = np.where(interior[1], gain[1], 0)
    return _Step(
        (move * axes).sum(axis=0), gain.sum(axis=0), across, (interior | level).all(axis=0)
    )


def _power_of_two(size: Array) -> Array:
    return np.asarray(2 ** np.round(np.log2(size)))


def _multiplied(points: Points, unit: Points) -> Points:
    return np.asarray(points.real * unit.real + 1j * points.imag * unit.imag)


def _divided(points: Points, unit: Points) -> Points:
    return np.asarray(points.real / unit.real + 1j * np.nan_to_num(points.imag / unit.imag))

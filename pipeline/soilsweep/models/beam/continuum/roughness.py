"""The steps and kinks of the greenfield settlement s, at which the pressure may be infinite.

Short waves find the beam rigid, and so the ground takes the pressure −s / c_beam. With the line
modulus S = 1 / (λ c_beam), constant for short waves on ordinary soil, and ξ from the place,

    a step of Δs gives   b p = −S Δs / (π ξ),
    a kink of Δs′ gives  b p = −S Δs′ ln|ξ| / π.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from soilsweep.models.beam.layout import Layout
from soilsweep.models.movement import Mound, Movement, Step, Survey
from soilsweep.numerics.cases import net_of
from soilsweep.numerics.rows import Rows
from soilsweep.parameters import Array

_COLLINEAR = 1e-9  # of the steepest slope; a smaller kink is rounding


@dataclass(frozen=True, kw_only=True, eq=False)
class Roughness(Rows):
    """Those that have ground on both sides, in order. Each is (case, place), padded with NaN."""

    x: Array
    step: Array  # Δs, from left to right
    kink: Array  # Δs′

    @classmethod
    def of(cls, layout: Layout, movements: tuple[Movement, ...]) -> Self:
        """List the steps and kinks of a sum of movements."""
        none = np.empty((3, len(layout.EI), 0))
        table = np.concatenate([none, *map(_of_movement, movements)], axis=2)
        x, step, kink = _merged(_in_order(table), layout.position_tolerance)
        offset = 3 * layout.position_tolerance
        counts = layout.on_ground(x - offset) & layout.on_ground(x + offset)
        counts &= (step != 0) | (kink != 0)
        table = _in_order(np.where(counts, np.stack([x, step, kink]), np.nan))
        x, step, kink = table[..., : counts.sum(axis=1).max()]
        return cls(x=x, step=np.nan_to_num(step), kink=np.nan_to_num(kink))

    @property
    def step_x(self) -> Array:
        """The places of the steps alone, padded with NaN."""
        return np.where(self.step != 0, self.x, np.nan)[:, self.step.any(axis=0)]


def _of_movement(movement: Movement) -> Array:
    """Return x, Δs and Δs′ as (3, case, place)."""
    x = np.hstack([movement.x[:, :0], *movement.breakpoints()])
    step, kink = np.zeros_like(x), np.zeros_like(x)
    if isinstance(movement, Step):
        step = movement.s
    elif isinstance(movement, Mound):
        kink = np.where(movement.power == 1, 2 * movement.s / movement.reach, 0)
    elif isinstance(movement, Survey):
        slopes = movement.settlement((x[:, :-1] + x[:, 1:]) / 2, 1)
        kink = np.diff(slopes, prepend=0, append=0)
        kink[np.abs(kink) <= _COLLINEAR * np.abs(slopes).max(axis=1, keepdims=True)] = 0
    return np.stack([x, step, kink])


def _in_order(table: Array) -> Array:
    return np.take_along_axis(table, table[:1].argsort(axis=2), axis=2)


def _merged(table: Array, tolerance: Array) -> Array:
    """Add up the steps, and the kinks, that are at one place. The first of them takes the sum."""
    first = np.flatnonzero(np.diff(table[0], prepend=-np.inf) > tolerance)
    sizes = table[1:].reshape(2, table[0].size)
    sums = np.zeros_like(sizes)
    if len(first):
        gross = np.add.reduceat(np.abs(sizes), first, axis=1)
        sums[:, first] = net_of(np.add.reduceat(sizes, first, axis=1), gross)
    return np.concatenate([table[:1], sums.reshape(table[1:].shape)])

"""The geometry and the loads of a list of beams, whatever ground they lie on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self, cast

import numpy as np
from numpy.typing import ArrayLike

from soilsweep.models.beam.groups import on_beam
from soilsweep.models.beam.parts import BeamParameters, BeamProblem, LineLoad, MomentLoad, PointLoad
from soilsweep.models.beam.stability import status_of
from soilsweep.models.movement import Greenfield, Step
from soilsweep.numerics.rows import Rows, bounds, total, within
from soilsweep.parameters import Array, Mask
from soilsweep.status import Statuses

# As a fraction of the layout's extent. A study's ranges keep 12 digits.
RELATIVE_POSITION_TOLERANCE = 1e-11


def as_columns(shape: tuple[int, ...], arrays: Sequence[ArrayLike]) -> Array:
    """Broadcast arrays to the cases' `shape`, and return them side by side as (case, array)."""
    table = np.empty((*shape, len(arrays)))
    for number, array in enumerate(arrays):
        table[..., number] = array
    return table.reshape(math.prod(shape), len(arrays))


@dataclass(frozen=True, kw_only=True, eq=False)
class Layout(Rows):
    """Beams in kN and m. An infinite beam, and a load along all of it, end at ±inf."""

    # (case, 1)
    EI: Array
    width: Array
    half_length: Array
    averaging: Array  # NaN for the default
    # (case, void)
    void_start: Array
    void_end: Array
    # (case, concentrated load), each a force P and a moment M
    x: Array
    P: Array
    M: Array
    # (case, line load)
    line_start: Array
    line_end: Array
    q: Array  # at the start
    gradient: Array
    # (case, support)
    support_x: Array
    support_flexibility: Array  # 0 if it is rigid
    clamped: Mask

    greenfield: Greenfield

    @classmethod
    def of(cls, problem: BeamProblem, shape: tuple[int, ...]) -> Self:
        """List the beams of a problem whose cases have this `shape`."""
        beam, zero = cast(BeamParameters, problem.model), np.zeros(())
        voids = [(void.x, void.a) for void in beam.voids]
        if beam.a.any():
            voids.append((zero, beam.a))
        lines = [load for load in problem.loads if isinstance(load, LineLoad)]
        if beam.weight.any():
            lines.append(LineLoad(q=beam.weight))
        points = [load for load in problem.loads if isinstance(load, PointLoad | MomentLoad)]
        forces = [load.P if isinstance(load, PointLoad) else zero for load in points]
        moments = [load.M if isinstance(load, MomentLoad) else zero for load in points]
        averaging = np.array(np.nan) if beam.averaging is None else beam.averaging
        flexibilities = [zero if each.k is None else 1 / each.k for each in beam.supports]
        layout = cls(
            EI=as_columns(shape, [beam.rigidity()]),
            width=as_columns(shape, [beam.width]),
            half_length=as_columns(shape, [beam.length / 2]),
            averaging=as_columns(shape, [averaging]),
            void_start=as_columns(shape, [x - a for x, a in voids]),
            void_end=as_columns(shape, [x + a for x, a in voids]),
            x=as_columns(shape, [load.x for load in points]),
            P=as_columns(shape, forces),
            M=as_columns(shape, moments),
            line_start=as_columns(shape, [load.extent(beam.length)[0] for load in lines]),
            line_end=as_columns(shape, [load.extent(beam.length)[1] for load in lines]),
            q=as_columns(shape, [load.q for load in lines]),
            gradient=as_columns(shape, [load.gradient(beam.length) for load in lines]),
            support_x=as_columns(shape, [each.x for each in beam.supports]),
            support_flexibility=as_columns(shape, flexibilities),
            clamped=as_columns(shape, [each.clamped for each in beam.supports]) > 0,
            greenfield=Greenfield.of(problem.loads, shape),
        )
        if not any(load.in_group for load in problem.loads):
            return layout
        return on_beam(layout, points, lines)

    @cached_property
    def movement_size(self) -> Array:
        """A typical greenfield settlement, as a column: 0 where the ground stays still."""
        return np.zeros_like(self.EI) + self.greenfield.size()

    @cached_property
    def movement_breakpoints(self) -> Array:
        """The places on the beam at which s is not smooth. Those off it are infinite."""
        places = [
            np.where(each.size() > 0, np.hstack([self.EI[:, :0], *each.breakpoints()]), np.inf)
            for each in self.greenfield.movements
        ]
        x = np.hstack([self.EI[:, :0], *places])
        x = np.where(np.abs(x) <= self.half_length * (1 + RELATIVE_POSITION_TOLERANCE), x, np.inf)
        return x[:, np.isfinite(x).any(axis=0)]

    @cached_property
    def steps(self) -> Array:
        """The jump in s at each of `movement_breakpoints`."""
        x = self.movement_breakpoints
        jumps = [
            np.where(np.abs(x - each.x) <= self.position_tolerance, each.s, 0)
            for each in self.greenfield.movements
            if isinstance(each, Step)
        ]
        return sum(jumps, np.zeros_like(x))

    def highest_ground(self, x: Array) -> Array:
        """Return s at each `x`. At a step that is its higher side, if that has ground."""
        if not self.steps.any():
            return self.greenfield.settlement(x)
        beside = 2 * self.position_tolerance
        sides = np.stack([x - beside, x + beside])
        s = np.where(
            [self.on_ground(side) for side in sides], self.greenfield.settlement(sides), np.nan
        )
        return np.asarray(np.nan_to_num(np.fmin(*s)))

    @cached_property
    def _void_edges(self) -> tuple[Array, Array]:
        """The starts and the ends of the voids; inf for a void of no length."""
        has_length = self.void_end > self.void_start
        start = np.where(has_length, self.void_start, np.inf)
        end = np.where(has_length, self.void_end, np.inf)
        return start, end

    @cached_property
    def breakpoints(self) -> Array:
        """Every x at which the ground, load or support changes, unordered. Some may be infinite."""
        loads = self.x, self.line_start, self.line_end
        return np.hstack([*self._void_edges, *loads, self.support_x, self.movement_breakpoints])

    @cached_property
    def position_tolerance(self) -> Array:
        """The distance within which two positions are the same, as a column."""
        farthest = np.maximum(bounds(np.abs(self.breakpoints))[1], 0)
        if self.greenfield:  # whose two sides must differ, even at x = 0
            farthest = np.maximum(farthest, self.width)
        extent = np.where(np.isfinite(self.half_length), self.half_length, farthest)
        return RELATIVE_POSITION_TOLERANCE * extent

    @cached_property
    def ground_intervals(self) -> tuple[Array, Array]:
        """The starts and ends of the ground between voids. Where voids overlap, end < start."""
        void_start, void_end = self._void_edges
        infinity = np.full_like(self.EI, np.inf)
        start = np.hstack([-infinity, np.sort(void_end)])
        end = np.hstack([np.sort(void_start), infinity])
        return start, end

    @cached_property
    def bearing_intervals(self) -> tuple[Array, Array]:
        """The part of each interval of ground that is under the beam; NaN where there is none."""
        ground_start, ground_end = self.ground_intervals
        start = np.maximum(ground_start, -self.half_length)
        end = np.minimum(ground_end, self.half_length)
        has_length = end - start > self.position_tolerance
        return np.where(has_length, start, np.nan), np.where(has_length, end, np.nan)

    @cached_property
    def bearing_edges(self) -> Array:
        """The starts and then the ends of those intervals; NaN for those that are not finite."""
        edges = np.hstack(self.bearing_intervals)
        return np.where(np.isfinite(edges), edges, np.nan)

    def on_ground(self, x: Array) -> Mask:
        """Return whether the beam has ground under it at each `x`."""
        start, end = self.bearing_intervals
        return within(x, start - self.position_tolerance, end + self.position_tolerance)

    def inside_ground(self, x: Array) -> Mask:
        """Return whether the beam has ground under it on both sides of each `x`."""
        beside = 3 * self.position_tolerance
        return self.on_ground(x - beside) & self.on_ground(x + beside)

    def coincides(self, x: Array, places: Array) -> Mask:
        """Return whether each `x` is at one of its case's `places`."""
        return within(x, places - 2 * self.position_tolerance, places + 2 * self.position_tolerance)

    def distance_from_breakpoints(self, x: Array) -> Array:
        """Return how far each `x` is from the nearest breakpoint; 0 if there is none."""
        distances = np.abs(x[..., None] - self.breakpoints[:, None])  # (case, x, breakpoint)
        nearest = distances.min(axis=2, initial=np.inf)
        return np.where(np.isfinite(nearest), nearest, 0)

    @cached_property
    def load_at_infinity(self) -> Array:
        """The line load at x = −∞ and at x = +∞, as (case, 2)."""
        left = total(np.where(np.isinf(self.line_start), self.q, 0))
        right = total(np.where(np.isinf(self.line_end), self.q, 0))
        return np.hstack([left, right])

    @cached_property
    def resultant(self) -> tuple[Array, Array]:
        """The net force and its moment about x = 0, without the loads of infinite length."""
        extent = self.line_end - self.line_start
        start = np.where(np.isfinite(extent), self.line_start, 0)
        h = np.where(np.isfinite(extent), extent, 0)
        line_force = h * (self.q + self.gradient * h / 2)
        line_moment = line_force * start + h**2 * (self.q / 2 + self.gradient * h / 3)
        force = total(self.P) + total(line_force)
        moment = total(self.P * self.x + self.M) + total(line_moment)
        return force, moment

    def force_scale(self, length: Array) -> Array:
        """Return the size of the force that the loads can put on one `length` of the beam."""
        h = self.line_end - self.line_start
        rise = np.where(self.gradient == 0, 0, self.gradient * h)
        distributed = (np.abs(self.q) + np.abs(rise)) * np.minimum(h, length)
        concentrated = np.abs(self.P) + np.abs(self.M) / length
        return total(concentrated) + total(distributed)

    def status(self, tension: bool) -> Statuses:
        """Return why a beam has no answer on any ground."""
        return status_of(self, tension)

    def truncated_ends(self, margin: Array, tension: bool) -> tuple[Array, Array]:
        """Return the beam's ends, truncating an infinite one `margin` beyond its breakpoints."""
        positions = np.hstack([self.breakpoints, *self.greenfield.limits()])
        if not tension:
            force, moment = self.resultant
            far_load = self.load_at_infinity
            weightless = total(np.abs(far_load)) == 0
            if not self.support_x.size:
                positions = np.hstack([positions, np.where(weightless, moment / force, np.inf)])
            # The length that an upward force lifts weighs about as much as that force.
            least_weight = bounds(np.where(far_load > 0, far_load, np.inf))[0]
            first, last = bounds(positions)
            extent = np.maximum(last - first, 0)
            margin = margin + 4 * self.force_scale(extent + margin / 100) / least_weight
            # A beam that the ground leaves sags back to it within (72 EI s / q)^¼.
            margin = margin + 4 * (72 * self.EI * self.movement_size / least_weight) ** 0.25
        first, last = bounds(positions)
        first = np.where(np.isfinite(first), first, 0)
        last = np.where(np.isfinite(last), last, 0)
        finite = np.isfinite(self.half_length)
        return (
            np.where(finite, -self.half_length, first - margin),
            np.where(finite, self.half_length, last + margin),
        )

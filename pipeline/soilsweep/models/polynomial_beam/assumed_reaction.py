"""An Euler–Bernoulli beam on a reaction of assumed shape, after Khasanov and Tursunov.

EI w⁗ = load − reaction is integrated exactly, as a polynomial on each half of the beam.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from numpy.polynomial.polynomial import polyint

from soilsweep.errors import ParameterError
from soilsweep.geometry import Box, Footprint, Structure
from soilsweep.grounds.active_layer import ActiveLayer
from soilsweep.grounds.base import Ground
from soilsweep.models.base import Load, Model, Problem, Solution
from soilsweep.models.notes import PULLING, SINGULAR
from soilsweep.models.polynomial_beam.fields import (
    DISTORTION,
    END_TOLERANCE,
    FIELDS,
    PolynomialBeam,
    UniformLine,
    check_stations,
)
from soilsweep.parameters import Array, Caveat, Number, Output, number
from soilsweep.status import Cause, Status, first_failure, flag

# Each shape is EI w on the right half of a beam of half-length 1, as powers of ξ = x.


def uniform_load_shape(k: Array) -> Array:
    """Under a load of 1, the reaction is k + 2 (1 − k) |ξ|."""
    return _from_chord(np.stack([1 - k, -2 * (1 - k)]))


def _central_force_shape(k: Array) -> Array:
    """Under a force of 1, the reaction is k / 2 + (1 − k)(1 − |ξ|)."""
    return _from_chord(-np.stack([1 - k / 2, k - 1]))


def _end_force_shape(k: Array) -> Array:
    """Under a force of 1 at ξ = 1, the reaction is k / 2 + 3/4 (1 − k / 2)(1 + ξ) throughout."""
    triangle = 0.75 * (1 - k / 2)
    shear = polyint(-np.stack([k / 2 + triangle, triangle]), lbnd=1)
    shear[0] -= 1
    curvature = polyint(shear, lbnd=1)
    return np.asarray(polyint(curvature, 2, lbnd=-1))


def _from_chord(net_load: Array) -> Array:
    """Integrate a symmetric load: the end is free, the middle is level, and w is 0 at the end."""
    curvature = polyint(net_load, 2, lbnd=1)
    slope = polyint(curvature, lbnd=0)
    return np.asarray(polyint(slope, lbnd=1))


def _mirrored(shape: Array) -> Array:
    mirrored = shape.copy()
    mirrored[1::2] *= -1
    return mirrored


@dataclass(frozen=True, kw_only=True, eq=False)
class Force(Load):
    """A force at mid-length or, as the only load, at an end."""

    name: ClassVar[str] = "point"
    magnitudes = ("P",)

    P: Array = number("kN", "downward force")
    x: Array = number("m", "position: 0, or half of the length to either side", 0)

    def footprint(self) -> Footprint:
        return Footprint(Box.centred(self.x.item(), 0), self.P.item())


ReactionProblem = Problem[ActiveLayer, UniformLine | Force]


@dataclass(frozen=True, kw_only=True, eq=False)
class AssumedReaction(Model[ReactionProblem]):
    """A beam whose soil reaction is assumed: part uniform, and the rest triangular."""

    name: ClassVar[str] = "assumed_reaction"
    grounds: ClassVar[tuple[type[Ground], ...]] = (ActiveLayer,)
    load_types: ClassVar[tuple[type[Load], ...]] = (UniformLine, Force)
    stations: ClassVar[tuple[Mapping[str, Number], ...]] = (
        {"x": Number("m", "distance from mid-length")},
    )
    assumptions: ClassVar[tuple[str, ...]] = (
        "The shape of the reaction is assumed, not derived from the soil's stiffness.",
        "w is bending alone, not settlement: it is measured from the chord through the ends or, "
        "under a force at an end, from the tangent at the far end.",
        "M and Q are carried by the beam and the active layer together.",
        "Under a force at an end, the results hold only if the far end is held down by hold_down.",
    )
    notes = (SINGULAR, PULLING)

    length: Array = number(
        "m", "whole length of the beam", above=0, plausible=(0.1, 500), design=True
    )
    EI: Array = number("kN*m^2", "bending stiffness of the beam alone", above=0, design=True)
    width: Array = number("m", "width of the beam", above=0, plausible=(0.01, 50), design=True)
    k: Array = number(
        "1", "fraction of uniform reaction: 1 is uniform, 0 triangular", at_least=0, at_most=1
    )

    def structure(self) -> Structure:
        return Structure(Box.centred(0, self.length.item()))

    def check_problem(self, problem: ReactionProblem) -> None:
        halves = np.unique(self.length) / 2
        check_stations(problem.at["x"], -halves[-1], halves[-1])
        for force in (load for load in problem.loads if isinstance(load, Force)):
            x = force.x[force.x != 0]
            shorter = np.searchsorted(halves, np.abs(x) * (1 + END_TOLERANCE), side="right") - 1
            wrong = ~np.isclose(np.abs(x), halves[shorter], rtol=END_TOLERANCE, atol=0)
            if wrong.any():
                raise ParameterError(
                    force,
                    "x",
                    f"x = {x[wrong][0]:g} m is neither mid-length (0) nor an end (± length / 2), "
                    "the only places for which a reaction is assumed; model type beam takes any x",
                )
            if x.size and len(problem.loads) > 1:
                raise ParameterError(
                    force, "x", "a force at an end must be the only load: its w has another datum"
                )

    def caveats(self, problem: ReactionProblem) -> Iterator[Caveat]:
        yield Caveat("The reaction is assumed, and the beam is held down wherever that takes")

    def outputs(self, problem: ReactionProblem) -> tuple[Output, ...]:
        return (
            replace(FIELDS[0], long_name="deflection by bending"),
            *FIELDS[1:],
            DISTORTION,
            Output("EI_total", "kN*m^2", "bending stiffness of beam and soil", field=False),
            Output("hold_down", "kN", "downward force needed at the far end", field=False),
        )

    def jumps(self, problem: ReactionProblem, name: str) -> list[Array]:
        forces = [load.P * (load.x == 0) for load in problem.loads if isinstance(load, Force)]
        if name != "Q" or not forces:
            return []
        return [sum(forces[1:], forces[0])[..., None] * (problem.at["x"] == 0)]

    def solve(self, problem: ReactionProblem) -> Solution:
        l, k = self.length / 2, self.k
        EI = self.EI + problem.ground.bending_stiffness(self.length, self.width)
        q = central = left = right = np.zeros_like(l)
        status = first_failure()
        for load in problem.loads:
            if isinstance(load, UniformLine):
                q = q + load.q
                continue
            at_end = np.abs(np.abs(load.x) / l - 1) <= 2 * END_TOLERANCE
            central = central + load.P * (load.x == 0)
            left = load.P * (at_end & (load.x < 0))
            right = load.P * (at_end & (load.x > 0))
            status = first_failure(
                status,
                flag(~at_end & (np.abs(load.x) > l), Cause.LOAD_OFF_STRUCTURE),
                flag(~at_end & (load.x != 0), Status.NO_SOLUTION),
            )
        symmetric = q * l * uniform_load_shape(k) + central * _central_force_shape(k)
        end = _end_force_shape(k)
        asymmetric = right * end + left * _mirrored(end)
        halves = np.stack([_mirrored(symmetric) + asymmetric, symmetric + asymmetric], axis=-1)
        beam = PolynomialBeam(halves * (l**3 / EI)[..., None], 0.0, l, EI, self.width, q)
        extremes, distortion = beam.extremes()
        values = beam.values(problem.at["x"]) | {
            "distortion": distortion,
            "EI_total": EI,
            "hold_down": (left + right) * (2 + k) / 4,
        }
        return Solution(values, status, np.asarray(32 * np.finfo(float).eps), extremes)

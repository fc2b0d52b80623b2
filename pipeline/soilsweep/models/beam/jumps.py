"""Jumps of M, Q and p: the limit from the left less a station's own value, that from the right."""

from typing import cast

import numpy as np

from soilsweep.grounds.base import LocalGround
from soilsweep.models.base import adapted
from soilsweep.models.beam.layout import Layout
from soilsweep.models.beam.parts import BeamParameters, BeamProblem
from soilsweep.models.beam.solution import FIELD_ROWS, FIELDS, field_factors
from soilsweep.models.beam.solver import solutions
from soilsweep.numerics.cases import where
from soilsweep.parameters import Array, Mask


def left_less_right(problem: BeamProblem, name: str) -> Array:
    """Return the jump in M, Q or p (cases…, station). At an end of the beam there is none."""
    x, layout = problem.at["x"], Layout.of(problem, problem.shape)
    jump = np.zeros((len(layout.EI), len(x)))
    applied = {"M": -layout.M, "Q": layout.P, "p": np.zeros_like(layout.P)}[name]
    for position, size in zip(layout.x.T, applied.T, strict=True):
        jump += size[:, None] * _coincides(x, position[:, None], layout)
    # Only a solve can tell what a concentrated reaction adds.
    supports = np.where(layout.clamped | (name == "Q"), layout.support_x, np.nan)
    unknown = _reaction_may_jump(problem, layout, name)
    if name != "p":
        unknown = unknown | _coincides(x, supports, layout)
    cases = np.asarray(unknown.any(axis=1))
    if cases.any():
        solved = _solved_jumps(problem.map(where(cases.reshape(problem.shape))), name)
        jump[cases] = np.where(unknown[cases], solved, jump[cases])
    inside = np.abs(x) < layout.half_length - layout.position_tolerance
    return np.where(inside, jump, 0).reshape(*problem.shape, len(x))


def _coincides(x: Array, positions: Array, layout: Layout) -> Mask:
    """Return whether each station is at one of its case's `positions`, as (case, station)."""
    found = np.zeros((len(positions), len(x)), dtype=bool)
    for position in positions.T:
        found |= np.abs(x - position[:, None]) <= layout.position_tolerance
    return found


def _reaction_may_jump(problem: BeamProblem, layout: Layout, name: str) -> Mask:
    """Return the stations at which the ground itself may make this field jump."""
    x, ground, beam = problem.at["x"], problem.ground, cast(BeamParameters, problem.model)
    at_edges = _coincides(x, np.hstack([layout.void_start, layout.void_end]), layout)
    at_movements = _coincides(x, layout.movement_breakpoints, layout)
    nowhere = np.zeros_like(at_edges)
    if not isinstance(ground, LocalGround):
        rigid_to_short_waves = np.isfinite(ground.cutoff_length()).any()
        if rigid_to_short_waves and name != "p":
            return at_edges | at_movements | _coincides(x, layout.x, layout)
        return nowhere
    _, G_p = ground.springs(beam.rigidity() / beam.width)
    if not G_p.any():
        return at_movements & ~at_edges if name == "p" else nowhere
    if name == "p":  # which follows the curvature; on a void's edge it is the ground's
        at_moments = _coincides(x, np.where(layout.M != 0, layout.x, np.nan), layout)
        at_clamps = _coincides(x, np.where(layout.clamped, layout.support_x, np.nan), layout)
        return (at_moments | at_clamps | at_movements) & ~at_edges
    return at_edges | at_movements if name == "Q" else at_movements


def _solved_jumps(problem: BeamProblem, name: str) -> Array:
    x, field = problem.at["x"], FIELDS.index(name)
    rows = (FIELD_ROWS[field],)
    jump = np.zeros((*problem.shape, len(x)))
    for cases, solution in solutions(adapted(problem), np.empty(problem.shape, dtype=np.int8)):
        left = solution.at(x, rows, left=True)[0]
        right = solution.at(x, rows)[0]
        jump[cases] = (left - right) * field_factors(solution.layout)[field]
    return jump

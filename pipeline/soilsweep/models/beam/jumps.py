"""How much a beam's fields differ just left of a station, whose own value is that on its right."""

from typing import cast

import numpy as np

from soilsweep.grounds.base import LocalGround
from soilsweep.models.base import Problem, adapted
from soilsweep.models.beam.layout import Layout
from soilsweep.models.beam.parts import BeamParameters
from soilsweep.models.beam.profile import FIELDS, ROWS, field_factors
from soilsweep.models.beam.solver import layout_of, profiles
from soilsweep.numerics.cases import where
from soilsweep.parameters import Array, Mask


def left_less_right(problem: Problem, name: str) -> Array:
    """Return the jump in M, Q or p (cases…, station). At an end of the beam there is none."""
    x, layout = problem.at["x"], layout_of(problem)
    jump = np.zeros((len(layout.EI), len(x)))
    applied = {"M": -layout.M, "Q": layout.P, "p": 0 * layout.P}[name]
    for place, size in zip(layout.x.T, applied.T, strict=True):
        jump += size[:, None] * _at(x, place[:, None], layout)
    # Only a solve can tell what a concentrated reaction adds.
    unknown = _with_reactions(problem, layout, name)
    cases = np.asarray(unknown.any(axis=1))
    if cases.any():
        solved = _solved(problem.map(where(cases.reshape(problem.shape))), name)
        jump[cases] = np.where(unknown[cases], solved, jump[cases])
    inside = np.abs(x) < layout.half_length - layout.snap
    return np.where(inside, jump, 0).reshape(*problem.shape, len(x))


def _at(x: Array, places: Array, layout: Layout) -> Mask:
    """Return whether each station (case, station) is at one of its case's `places`."""
    found = np.zeros((len(places), len(x)), dtype=bool)
    for place in places.T:
        found |= np.abs(x - place[:, None]) <= layout.snap
    return found


def _with_reactions(problem: Problem, layout: Layout, name: str) -> Mask:
    """Return the stations at which the ground itself may make this field jump."""
    x, ground, beam = problem.at["x"], problem.ground, cast(BeamParameters, problem.model)
    at_edges = _at(x, np.hstack([layout.void_start, layout.void_end]), layout)
    if not isinstance(ground, LocalGround):
        rigid_to_short_waves = np.isfinite(ground.cutoff_length()).any()
        at_pins = at_edges | _at(x, layout.x, layout)
        return np.asarray(at_pins & rigid_to_short_waves & (name != "p"))
    shear_layer = ground.springs(beam.rigidity() / beam.width)[1].any()
    if name == "p":  # which follows the curvature; on a void's edge it is the ground's
        at_moments = _at(x, np.where(layout.M != 0, layout.x, np.nan), layout)
        return np.asarray(at_moments & ~at_edges & shear_layer)
    return np.asarray(at_edges & shear_layer & (name == "Q"))


def _solved(problem: Problem, name: str) -> Array:
    x, field = problem.at["x"], FIELDS.index(name)
    jump = np.zeros((*problem.shape, len(x)))
    for cases, profile in profiles(adapted(problem), np.empty(problem.shape, dtype=np.int8)):
        left, right = (profile.at(x, (ROWS[field],), left=side)[0] for side in (True, False))
        jump[cases] = (left - right) * field_factors(profile.layout)[field]
    return jump

"""Input checks: mistakes that spoil every case. Those that spoil only some get a status."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from soilsweep.errors import ParameterError
from soilsweep.grounds.base import Ground, LocalGround
from soilsweep.models.base import Load
from soilsweep.models.beam.layout import RELATIVE_POSITION_TOLERANCE
from soilsweep.models.beam.parts import BeamParameters, LineLoad
from soilsweep.models.movement import Mound, Movement
from soilsweep.parameters import Array


def check_ground(beam: BeamParameters, ground: Ground) -> None:
    """Refuse keys of the beam that have no meaning on this ground."""
    if beam.scaled and not isinstance(ground, LocalGround):
        raise ParameterError(
            beam,
            "scaled",
            f"β needs springs, and {ground.name} ground has none: use winkler or pasternak, or "
            "give the study in physical units",
        )
    has_voids = bool(beam.voids) or beam.a.any()
    if beam.void_edge == "smooth" and not beam.tension and has_voids:
        raise ParameterError(
            beam,
            "void_edge",
            "lift-off depends on the force at a void's edge, which smooth drops: with "
            "tension: false, use void_edge: cut",
        )


def check_loads(beam: BeamParameters, loads: Sequence[Load]) -> None:
    """Refuse a load that no case can place on its beam."""
    if not loads and not beam.weight.any():
        raise ParameterError("loads", None, "the beam carries nothing: give loads or a weight")
    for load in loads:
        may_be_off = load.in_group or isinstance(load, Movement)
        for key in () if may_be_off else ("x", "start", "end"):
            position = getattr(load, key, None)
            if position is not None and _off_beam(beam, np.abs(position).min()):
                raise ParameterError(load, key, f"the load is off the beam, {_extent(beam)}")
        if isinstance(load, LineLoad):
            _check_line(beam, load)


def _check_line(beam: BeamParameters, load: LineLoad) -> None:
    start, end = load.extent(beam.length)
    rolls_off = load.in_group and (load.start is None or load.end is None)
    if start.min() >= end.max() and not rolls_off:
        key = "start" if load.end is None else "end"
        raise ParameterError(load, key, "a line load must end at a greater x than it starts")
    if load.q_end is not None and (np.isinf(start).all() or np.isinf(end).all()):
        raise ParameterError(load, "q_end", "on an infinite beam, q_end needs both start and end")


def check_supports(beam: BeamParameters) -> None:
    """Refuse a support that is off the beam, or on another rigid one, in every case."""
    for support in beam.supports:
        if _off_beam(beam, np.abs(support.x).min()):
            raise ParameterError(support, "x", f"the support is off the beam, {_extent(beam)}")
    fixed = [each for each in beam.supports if each.k is None and each.x.size == 1]
    for first, second in combinations(fixed, 2):
        if first.x.item() == second.x.item():
            raise ParameterError(second, "x", "another rigid support is at the same place")


def check_mounds(beam: BeamParameters, ground: Ground, loads: Sequence[Load]) -> None:
    """Refuse a mound that has no meaning under a beam that is infinite in every case."""
    if np.isfinite(beam.length).any():
        return
    for mound in (load for load in loads if isinstance(load, Mound)):
        if not isinstance(ground, LocalGround):
            message = "a mound grows without bound, so on this ground the beam needs a length"
            raise ParameterError(mound, None, message)
        if (mound.power > 2).all():
            message = "above 2, the moment in an infinite beam grows without bound: give a length"
            raise ParameterError(mound, "power", message)


def check_stations(beam: BeamParameters, x: Array) -> None:
    """Refuse a station that is off the beam in every case."""
    farthest = x[np.abs(x).argmax()]
    if _off_beam(beam, abs(farthest)):
        raise ParameterError("at", "x", f"x = {farthest:g} is off the beam, {_extent(beam)}")


def _off_beam(beam: BeamParameters, distance: float) -> bool:
    return bool(distance > beam.length.max() / 2 * (1 + RELATIVE_POSITION_TOLERANCE))


def _extent(beam: BeamParameters) -> str:
    half = beam.length.max() / 2
    return f"which runs from {-half:g} to {half:g}: x = 0 is its mid-length"

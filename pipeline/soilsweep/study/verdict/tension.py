"""The demands of listed cases, with those that lift solved again on ground that cannot pull."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from soilsweep.models.base import Model
from soilsweep.models.movement import Movement
from soilsweep.numerics.rows import Index, Rows
from soilsweep.parameters import Array, Mask
from soilsweep.status import COLLAPSES, Cause, Status, Statuses
from soilsweep.study.limits import demand
from soilsweep.study.solving import Block, solve_unchecked
from soilsweep.study.study import LOWER_LIMITS, Study

_ROUNDING = 1e-6  # of the greatest pressure
_USABLE_ERROR = 0.01
_NO_EQUILIBRIUM = (Status.NO_SOLUTION, Status.UPLIFT_OR_OVERTURNING)
_COARSER = 5  # times the tolerance


@dataclass(frozen=True, kw_only=True, eq=False)
class Demands(Rows):
    """Arrays of (case, limit). A demand under a lower limit is negated, so greater is worse."""

    size: Array  # NaN if the case has no answer even with tension
    lift_off: Mask  # whether it is the demand without tension
    cause: Statuses  # (case,): why the demands may be greater, unless it is OK


def signs_of(study: Study) -> Array:
    return np.array([-1.0 if key in LOWER_LIMITS else 1.0 for key in study.limits])


def solve_demands(cases: Study) -> Demands:
    """Solve a list of places between steps. There are many, so a coarser mesh has to do."""
    return with_lift_off(cases, _solved(cases, np.arange(cases.cases), _COARSER), _COARSER)


def with_lift_off(cases: Study, block: Block, coarser: float = 1) -> Demands:
    """Return the demands of a list of cases that are solved with tension already."""
    size, cause = _sizes(cases, block), block["cause"].copy()
    lift_off = np.zeros(size.shape, dtype=bool)
    if len(lifts := np.flatnonzero((cause == Status.OK) & _lifts(cases, block))):
        free = _solved(cases, lifts, coarser, tension=False)
        free_size = _sizes(cases, free)
        lift_off[lifts] = free_size > size[lifts]
        size[lifts] = np.fmax(size[lifts], free_size)
        # With no load or weight, it may rest anywhere on the ground that moves, free of stress.
        floats = _is_unloaded(cases, lifts) & np.isin(free["cause"], _NO_EQUILIBRIUM)
        cause[lifts] = np.select(
            [floats | (free["cause"] == Status.OK), np.isin(free["cause"], COLLAPSES)],
            [Status.OK, Cause.HELD_BY_TENSION],
            Cause.UNSOLVED_WITHOUT_TENSION,
        )
    return Demands(size=size, lift_off=lift_off, cause=cause)


def _lifts(cases: Study, block: Block) -> Mask:
    """Return where the ground pulls on a finite structure, though the study did not say it may."""
    if not cases.may_lift:
        return np.zeros((), dtype=bool)
    greatest = np.where(np.isinf(block["p_max"]), 0, block["p_max"])
    pulls = (-block["p_min"] > _ROUNDING * greatest) | (block["edge_pulls"] == 1)
    parameter = partial(cases.values_at, (np.arange(cases.cases),))
    return np.asarray(pulls & cases.model.part.can_lift(parameter))  # type: ignore[attr-defined]


def _is_unloaded(cases: Study, rows: Index) -> Mask:
    unloaded = np.array(all(issubclass(load.part, Movement) for load in cases.loads))
    for key in getattr(cases.model.part, "magnitudes", ()):
        unloaded = unloaded & (cases.values_at((rows,), cases.model.slots[key]) == 0)
    return unloaded


def _solved(cases: Study, rows: Index, coarser: float, tension: bool = True) -> Block:
    """Solve some cases, with any error beyond the study's tolerance as a `margin`."""

    def changed(model: Model[Any]) -> Model[Any]:
        return (model if tension else model.without_tension()).for_demands(cases.limits, coarser)

    block = solve_unchecked(cases, (rows,), changed)
    if coarser > 1:  # a verdict may rest on hundreds of these, and needs only a bound from each
        is_near = block["error"] < max(2 * coarser * cases.tolerance, _USABLE_ERROR)
        block["cause"][is_near & (block["cause"] == Status.NOT_CONVERGED)] = Status.OK
    return block | {"margin": np.maximum(block["error"] - cases.tolerance, 0)}


def _sizes(cases: Study, block: Block) -> Array:
    sizes = np.array([demand(key, outputs, block) for key, outputs in cases.limits.items()])
    signs = signs_of(cases)[:, None]
    bounds = signs * sizes * (1 + signs * block.get("margin", 0))
    return np.where(block["cause"] == Status.OK, bounds, np.nan).T

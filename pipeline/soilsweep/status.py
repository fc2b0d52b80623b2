"""Why a case has, or lacks, an answer. Cubes store these codes, so they never change."""

from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike, NDArray

Statuses = NDArray[np.int8]


class Status(IntEnum):
    NOT_COMPUTED = 0
    OK = 1
    INADMISSIBLE_MATERIAL = 2
    NO_SOLUTION = 3
    NOT_CONVERGED = 4
    UNBOUNDED_SETTLEMENT = 5
    NO_SUPPORT = 6
    UPLIFT_OR_OVERTURNING = 7
    IMPOSSIBLE_GEOMETRY = 8
    DRAW_OUT_OF_RANGE = 9


class Cause(IntEnum):
    """What a status leaves unsaid. A variable that holds these also holds statuses."""

    # The status of these is IMPOSSIBLE_GEOMETRY.
    LOAD_OFF_STRUCTURE = 10
    SUPPORT_OFF_STRUCTURE = 11
    REVERSED_LOAD = 12
    UNDEFINED_GRADIENT = 13
    COINCIDENT_SUPPORTS = 14
    CUT_IN_TWO = 15
    IN_ROCK = 16
    BELOW_SOUNDING = 17
    # A case with one of these has its fields, but cannot pass.
    HELD_BY_TENSION = 20
    COLLAPSES_BETWEEN_STEPS = 21
    UNSOLVED_WITHOUT_TENSION = 22
    NOT_SEARCHED = 23


CAUSES: dict[int, Status | Cause] = {int(code): code for code in (*Status, *Cause)}

# The structure has no equilibrium, which is worse than any number.
COLLAPSES = (
    Status.UNBOUNDED_SETTLEMENT,
    Status.NO_SUPPORT,
    Status.UPLIFT_OR_OVERTURNING,
    Cause.HELD_BY_TENSION,
    Cause.COLLAPSES_BETWEEN_STEPS,
)

REASONS: dict[int, str] = {
    Status.NOT_COMPUTED: "not computed",
    Status.OK: "ok",
    Status.INADMISSIBLE_MATERIAL: "inadmissible material: no elastic soil has these constants",
    Status.NO_SOLUTION: "no solution: the model's equations have none for these inputs",
    Status.NOT_CONVERGED: "not converged: the estimated error stayed above the tolerance",
    Status.UNBOUNDED_SETTLEMENT: "unbounded settlement: this ground cannot carry this load",
    Status.NO_SUPPORT: "no support: voids leave no ground under the structure",
    Status.UPLIFT_OR_OVERTURNING: "the loads lift or overturn it, and the ground cannot pull",
    Status.IMPOSSIBLE_GEOMETRY: (
        "impossible geometry: a load or support is off the structure, in rock or reversed, or the "
        "slab is cut in two"
    ),
    Status.DRAW_OUT_OF_RANGE: "a drawn value lies outside its parameter's range",
    Cause.LOAD_OFF_STRUCTURE: "impossible geometry: a load is not wholly on the structure",
    Cause.SUPPORT_OFF_STRUCTURE: "impossible geometry: a support is not wholly on the structure",
    Cause.REVERSED_LOAD: "impossible geometry: a line load ends before it starts",
    Cause.UNDEFINED_GRADIENT: "impossible geometry: a line load varies along an infinite length",
    Cause.COINCIDENT_SUPPORTS: "impossible geometry: two rigid supports are at one place",
    Cause.CUT_IN_TWO: "impossible geometry: the cutouts do not leave the slab in one piece",
    Cause.IN_ROCK: "impossible geometry: the depth puts the structure in the rock",
    Cause.BELOW_SOUNDING: "impossible geometry: the depth is below the sounding's last reading",
    Cause.HELD_BY_TENSION: (
        "held only by ground that pulls: without tension, the loads lift or overturn it"
    ),
    Cause.COLLAPSES_BETWEEN_STEPS: "the loads lift or overturn it before the group's next step",
    Cause.UNSOLVED_WITHOUT_TENSION: "it lifts, and could not be solved without tension",
    Cause.NOT_SEARCHED: (
        "not searched: a place before the group's next step has no answer, or the step is too long"
    ),
}


def status_of(cause: ArrayLike) -> Statuses:
    """Return the status of cases, given the causes that their solver found."""
    is_finer = np.greater_equal(cause, min(Cause))
    return np.where(is_finer, Status.IMPOSSIBLE_GEOMETRY, cause).astype(np.int8)


def flag(failed: ArrayLike, reason: Status | Cause) -> Statuses:
    """Return `reason` where `failed` holds, and OK elsewhere."""
    return np.where(failed, reason, Status.OK).astype(np.int8)


def first_failure(*statuses: ArrayLike) -> Statuses:
    """Return, for each case, the first of `statuses` that is not OK."""
    combined = np.asarray(Status.OK)
    for status in statuses:
        combined = np.where(combined == Status.OK, status, combined)
    return combined.astype(np.int8)

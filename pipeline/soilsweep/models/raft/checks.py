"""Input checks: mistakes that spoil every case. Those that spoil only some get a status."""

import itertools
from collections.abc import Iterator

import numpy as np

from soilsweep.errors import ParameterError
from soilsweep.grounds.base import ElasticGround, LocalGround
from soilsweep.models.movement import Step
from soilsweep.models.raft.mesh import MOST_BENDING_LENGTHS, MOST_DEFLECTIONS, MOST_FORCES
from soilsweep.models.raft.parts import RaftParameters, RaftProblem, placed_loads, raft_of
from soilsweep.models.raft.preview import first_meshes
from soilsweep.parameters import Array, Part

NONLINEAR_TOLERANCE = 1e-3
_LONGEST_SIDE = 300
_MOST_PATCHES = 200
_MOST_AREAS = 30
_ROUNDING = 1e-6  # m


def check_keys(raft: RaftParameters) -> None:
    if not raft.is_linear and raft.tolerance.min() < NONLINEAR_TOLERANCE:
        message = f"with lift-off or p_yield the tolerance is at least {NONLINEAR_TOLERANCE:g}"
        raise ParameterError(raft, "tolerance", message)
    for key in ("size_x", "size_y"):
        if getattr(raft, key).max() > _LONGEST_SIDE:
            message = f"past the limit of {_LONGEST_SIDE} m; far from any edge, use model: plate"
            raise ParameterError(raft, key, message)
    if (count := len(raft.cutouts + raft.zones + raft.voids)) > _MOST_AREAS:
        message = f"found {count} cutouts, zones and voids, past the limit of {_MOST_AREAS}"
        raise ParameterError(raft, None, message)


def check_ground(ground: ElasticGround) -> None:
    """Refuse a ground on which a slab with edges has no solution."""
    if isinstance(ground, LocalGround):
        ground.springs()  # refuses keys that only a beam gives meaning to
    elif np.isfinite(ground.cutoff_length()).any():
        raise ParameterError(
            ground,
            "embedment" if "embedment" in ground.declarations() else None,
            "this ground is rigid to short waves, as surface_load is at a depth, so no pressure "
            "can hold a slab's edges; use embedment: buried",
        )


def check_loads(problem: RaftProblem) -> None:
    raft = raft_of(problem)
    if not problem.loads and not raft.unit_weight.any():
        raise ParameterError("loads", None, "the raft carries nothing: give loads or a unit_weight")
    ground = problem.ground
    if raft.tension and isinstance(ground, LocalGround) and ground.springs()[1].any():
        for step in (load for load in problem.loads if isinstance(load, Step)):
            message = (
                "a shear layer that is bonded to a slab cannot follow a step; give the model "
                "tension: false, or give the step a width, as a survey"
            )
            raise ParameterError(step, None, message)
    if (count := len(placed_loads(problem)) + len(raft.supports)) > _MOST_PATCHES:
        message = (
            f"found {count} footprints of loads and supports, past the limit of {_MOST_PATCHES}"
        )
        raise ParameterError("loads", None, message)


def check_size(problem: RaftProblem) -> None:
    """Refuse a raft whose coarsest mesh is too large at both ends of the sweep."""
    meshes = first_meshes(problem)
    slenderness = [mesh.plan.size / mesh.scales.bending_length for mesh in meshes]
    if min(slenderness, default=0) > MOST_BENDING_LENGTHS:
        message = (
            f"this raft is {min(slenderness):,.0f} bending lengths across, past the limit of "
            f"{MOST_BENDING_LENGTHS}. Far from its edges use model: plate, and for a slab with "
            "next to no stiffness, model: settlement"
        )
        raise ParameterError(raft_of(problem), None, message)
    if meshes and not any(mesh.is_affordable() for mesh in meshes):
        mesh = meshes[0]
        raise ParameterError(
            raft_of(problem),
            None,
            f"this raft is too large: it is {mesh.plan.size / mesh.scales.bending_length:.0f} "
            f"bending lengths across, and with its loads and inner edges needs {mesh.forces:,} "
            f"pressures and {mesh.deflections:,} deflections, past the limit of {MOST_FORCES:,} or "
            f"{MOST_DEFLECTIONS:,}. Solve a part of it, line up the edges of its cutouts, zones "
            "and voids, or use model: plate far from the edges",
        )


def doubts(problem: RaftProblem) -> Iterator[tuple[Part, str]]:
    """Yield a ground that buries the raft, what misses it, and rigid supports that overlap."""
    raft = raft_of(problem)
    if problem.ground.load_depth().any():
        yield (
            problem.ground,
            "at a depth the raft is buried, and hangs from the soil above it, so it settles less "
            "than a basement. An open excavation is the ground below the base, with no depth",
        )
    for area in (*raft.cutouts, *raft.zones, *raft.voids):
        if _misses(raft, area.x, area.y, area.size_x.max(), area.size_y.max()):
            yield (
                area,
                "this lies off the raft; its x and y are not measured from the raft's centre",
            )
    fixed = [load for load in placed_loads(problem) if not load.in_group]
    if off := [load for load in fixed if _misses(raft, load.x, load.y, _ROUNDING, _ROUNDING)]:
        which = "this load lies" if len(off) == 1 else f"this and {len(off) - 1} more loads lie"
        yield (
            off[0],
            f"{which} off the raft, so no case has an answer. The model's x and y place the "
            "raft's centre, which is at 0 by default",
        )
    rigid = [support for support in raft.supports if support.k is None]
    for first, second in itertools.combinations(rigid, 2):
        furthest = max(np.ptp(np.append(first.x, second.x)), np.ptp(np.append(first.y, second.y)))
        if furthest < 0.999 * (first.size.min() + second.size.min()) / 2:
            yield second, "this overlaps another rigid support, so the two clamp the slab"


def _misses(raft: RaftParameters, x: Array, y: Array, size_x: float, size_y: float) -> bool:
    along_x = _least_distance(x, raft.x) >= (size_x + raft.size_x.max()) / 2
    along_y = _least_distance(y, raft.y) >= (size_y + raft.size_y.max()) / 2
    return bool(along_x or along_y)


def _least_distance(first: Array, second: Array) -> float:
    return float(max(first.min() - second.max(), second.min() - first.max(), 0))

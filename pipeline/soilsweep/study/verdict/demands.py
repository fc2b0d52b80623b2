"""The variables `demand_…`, for a study whose verdict needs more than each case's own peaks."""

import math
from dataclasses import replace

import numpy as np

from soilsweep.status import Status
from soilsweep.study.solving import Block
from soilsweep.study.study import Indices, Study
from soilsweep.study.variables import demand_variables
from soilsweep.study.verdict.critical_position import with_critical_positions
from soilsweep.study.verdict.moves import Moves
from soilsweep.study.verdict.rule import DEMAND_CAUSE, bounded_peaks
from soilsweep.study.verdict.tension import signs_of, with_lift_off

_CASES_AT_ONCE = 4096
_CASES_FOR_COST = 8


def demands_from(study: Study) -> list[str]:
    """Return the solver's variables that `add_demands` reads."""
    of_pull = ["p_min", "p_max", "edge_pulls"] if study.may_lift else []
    return ["status", *bounded_peaks(study), *of_pull]


def add_demands(study: Study, indices: Indices, block: Block) -> None:
    """Fill in the demands of those cases in a solved box that do not have them yet."""
    if not study.has_demands:
        return
    shape = block["status"].shape
    for variable in demand_variables(study):
        block.setdefault(variable.name, np.full(shape, variable.blank, variable.dtype))
    is_new = block[DEMAND_CAUSE] == Status.NOT_COMPUTED
    block[DEMAND_CAUSE][is_new] = Status.OK
    wanted = np.flatnonzero(is_new & (block["status"] == Status.OK))
    for first in range(0, len(wanted), _CASES_AT_ONCE):
        at = np.unravel_index(wanted[first : first + _CASES_AT_ONCE], shape)
        cases = _listed(study, tuple(along[own] for along, own in zip(indices, at, strict=False)))
        solved = {name: block[name][at] for name in demands_from(study)}
        for name, values in _demands_of(cases, solved | {"cause": solved["status"]}).items():
            if name in block:
                block[name][at] = values


def solves_per_case(study: Study) -> int:
    """Return about how many places are solved for each step of a moving group, itself included."""
    if not (study.limits and study.paths):
        return 1
    random = np.random.default_rng(0)
    some = tuple(random.integers(size, size=_CASES_FOR_COST) for size in study.shape)
    moves = Moves.of(_listed(study, some))
    boxes = len(moves.boxes.search) / _CASES_FOR_COST if moves else 0
    return math.ceil(1 + boxes * (math.pow(2, len(study.paths)) + 1))


def _listed(study: Study, indices: Indices) -> Study:
    return replace(study.listed(indices).without_profiles(), has_fields=False)


def _demands_of(cases: Study, solved: Block) -> Block:
    demands = with_lift_off(cases, solved)
    block: Block = {}
    if cases.paths:
        demands, places = with_critical_positions(cases, demands)
        for key, of_limit in zip(cases.limits, places.transpose(1, 2, 0), strict=True):
            block |= {f"demand_{key}_{n}": at for n, at in zip(cases.moving, of_limit, strict=True)}
    sizes = demands.size * signs_of(cases)
    for key, size, lift_off in zip(cases.limits, sizes.T, demands.lift_off.T, strict=True):
        block |= {f"demand_{key}": size, f"demand_{key}_lift_off": lift_off}
    return block | {DEMAND_CAUSE: demands.cause}

"""Random rafts: each gets an answer if it can stand, and its peaks and its error can be trusted."""

import copy

import numpy as np
import pytest

import soilsweep
from soilsweep.status import COLLAPSES
from support.random_rafts import can_stand, random_raft

pytestmark = pytest.mark.filterwarnings("ignore:.*implausible")
FIELDS = ("w", "p", "M_x", "M_y", "M_xy", "Q_x", "Q_y")


def seeds(quick, long):
    return [*quick, *(pytest.param(s, marks=pytest.mark.long) for s in long if s not in quick)]


def on_grid(study, count):
    at = {name: np.linspace(-0.5, 0.5, count) * study["model"][f"size_{name}"] for name in "xy"}
    return study | {"at": at}


def scale(cube, name):
    return abs(cube[{"M": "M_principal", "Q": "Q_resultant"}.get(name[0], f"{name}_peak")].item())


@pytest.mark.parametrize("seed", seeds([1, 2, 3, 5, *range(9, 18), 168], [*range(60), 1747]))
def test_a_raft_that_can_stand_gets_an_answer(seed):
    study = random_raft(seed)
    status = soilsweep.solve(study).status.item()
    assert status == 1 or (status in COLLAPSES and not can_stand(study, 1.01))


@pytest.mark.parametrize("seed", seeds([3, 12], range(2, 18)))
def test_the_peaks_hold_against_a_finer_solution(seed):
    study = random_raft(seed)
    cube, dense = soilsweep.solve(study), soilsweep.solve(on_grid(study, 61))
    # On the finest meshes allowed, seed 4, a weightless slab on a crust, stays just above 1e-3.
    study["model"]["tolerance"] = 2e-3 if seed == 4 else 1e-3
    fine = soilsweep.solve(on_grid(study, 61))
    assert fine.status == 1
    for name in FIELDS:
        allowed = scale(fine, name) * (0.03 if name[0] in "pQ" else 5e-3)
        assert cube[f"{name}_min"] <= dense[name].min() <= dense[name].max() <= cube[f"{name}_max"]
        assert abs(abs(cube[f"{name}_peak"]) - abs(fine[f"{name}_peak"])) < allowed, name
        assert name == "p" or abs(dense[name] - fine[name]).max() < allowed, name
    model = study["model"]
    if not model.keys() & {"cutouts", "supports"}:
        area = model["size_x"] * model["size_y"]
        force = sum(load.get("P", 0) + load.get("q", 0) * area for load in study["loads"])
        force += model["unit_weight"] * model["thickness"] * area
        assert cube.p_peak >= force / cube.contact_area


@pytest.mark.parametrize("seed", seeds([2], range(2, 18)))
def test_a_small_change_or_a_mirror_moves_no_peak(seed):
    study = random_raft(seed)
    changed = copy.deepcopy(study)
    changed["model"]["thickness"] *= 1.0001
    lists = [changed["model"].get(key, []) for key in ("cutouts", "zones", "voids", "supports")]
    for item in (item for items in (changed["loads"], *lists) for item in items):
        item |= {key: -item[key] for key in ("x", "M_toward_x") if key in item}
    cube, mirrored = soilsweep.solve(study), soilsweep.solve(changed)
    for name in FIELDS:
        difference = abs(cube[f"{name}_peak"]) - abs(mirrored[f"{name}_peak"])
        assert abs(difference) < scale(cube, name) * (0.01 if name[0] in "pQ" else 3e-3), name

"""Seeded random studies of the kind that engineers write. Each has one case and a dense `at`."""

import copy
import math

import numpy as np
import pytest


def log_uniform(random, low, high):
    return float(f"{math.exp(random.uniform(math.log(low), math.log(high))):.3g}")


def uniform(random, low, high):
    return round(random.uniform(low, high), 2)


def ground(random, kinds=("winkler", "pasternak", "vlasov", "halfspace", "layered", "graded")):
    kind, E, nu = str(random.choice(kinds)), log_uniform(random, 5, 150), uniform(random, 0.2, 0.45)
    layers = [
        {"thickness": log_uniform(random, 0.3, 10), "E_z": log_uniform(random, 4, 300), "nu": nu}
        for _ in range(random.integers(1, 4))
    ]
    past_ends = bool(random.random() < 0.5)
    keys = {
        "winkler": {"k_s": E},
        "pasternak": {"k_s": E, "G_p": log_uniform(random, 1, 100), "beyond_ends": past_ends},
        "vlasov": {"E_z": E, "nu": nu, "H": uniform(random, 2, 15), "gamma": 1.5},
        "halfspace": {"E_z": E, "nu": nu, "k_E": log_uniform(random, 0.8, 4)},
        "layered": {"layers": layers},
        "graded": {"E_0": E, "E_n": uniform(random, 0, 9), "n": 1, "nu": nu, "theory": "elastic"},
    }
    return {"type": kind, **keys[kind]}


def beam(seed):
    """A pad or a strip footing under columns and a wall, perhaps over a void or lifting off."""
    random = np.random.default_rng(seed)
    half = round(2 * log_uniform(random, 1, 15)) / 2
    model = {
        "type": "beam",
        "length": 2 * half,
        "width": log_uniform(random, 0.4, 3),
        "height": log_uniform(random, 0.2, 1.2),
        "E_c": 30_000,
        "weight": float(random.choice([0, 20])),
        "tension": bool(random.random() < 0.6),
    }

    def place():
        return round(4 * random.uniform(-0.8, 0.8) * half) / 4

    if random.random() < 0.4:
        model["voids"] = [{"x": place(), "a": float(random.choice([0.001, 0.25, 0.5]))}]
    loads = [
        {"type": "point", "P": uniform(random, 200, 1500), "x": place() / 2**number}
        for number in range(random.integers(1, 4))
    ]
    if random.random() < 0.5:
        loads.append({"type": "moment", "M": uniform(random, -60, 60) * half, "x": place()})
    if random.random() < 0.4:
        loads.append({"type": "line", "q": uniform(random, 20, 150), "start": place(), "end": half})
    x = {"from": -half, "to": half, "step": 1 / 256}
    return {"model": model, "ground": ground(random), "loads": loads, "at": {"x": x}}


def plan(seed, kind, most=6, stations=61):
    """Pads, walls and tanks, which may touch, overlap and cross."""
    random = np.random.default_rng(seed)
    extent, loads = log_uniform(random, 2, 15), []
    for shape in random.choice(["pad", "wall", "wall", "tank"], random.integers(1, most + 1)):
        load = {"q": uniform(random, 50, 300) * (-0.5 if random.random() < 0.1 else 1)}
        load |= {axis: uniform(random, -extent, extent) for axis in "xy"}
        sides = [log_uniform(random, 0.2, 3), log_uniform(random, 0.2, 3)]
        if shape == "wall":
            sides = random.permutation([uniform(random, 0.2, 1), 4 * extent]).tolist()
        if shape == "tank":
            loads.append(load | {"type": "circle", "radius": log_uniform(random, 0.1, extent)})
        else:
            loads.append(load | {"type": "rectangle", "size_x": sides[0], "size_y": sides[1]})
    along = np.linspace(-1.5 * extent, 1.5 * extent, stations).tolist()
    return {
        "model": _surface_model(random, kind),
        "ground": ground(random),
        "loads": loads,
        "at": {"x": along, "y": along},
    }


def rings(seed, kind):
    """Concentric circles, as of a column on a plinth or of a tank's ring wall."""
    random = np.random.default_rng(seed)
    radii = sorted(log_uniform(random, 0.2, 15) for _ in range(random.integers(1, 4)))
    loads = [{"type": "circle", "q": uniform(random, -100, 300), "radius": r} for r in radii]
    r = {"from": 0, "to": radii[-1] + 15, "count": 1500}
    return {
        "model": _surface_model(random, kind),
        "ground": ground(random),
        "loads": loads,
        "at": {"r": r},
    }


def _surface_model(random, kind):
    slab = {"thickness": log_uniform(random, 0.15, 1), "E_c": 30_000, "nu_c": 0.2}
    return {"type": kind} | (slab if kind == "plate" else {})


def half_plane(seed, most=5):
    """Strip footings side by side or overlapping, perhaps on a wavy pressure."""
    random = np.random.default_rng(seed)
    loads = []
    for _ in range(random.integers(1, most + 1)):
        load = {"type": "strip", "q": uniform(random, -50, 300), "x": uniform(random, -5, 5)}
        loads.append(load | {"width": log_uniform(random, 0.3, 8)})
    if random.random() < 0.3:
        loads[0]["tau"] = uniform(random, -60, 60)
    if random.random() < 0.2:
        loads.append({"type": "sine", "q": uniform(random, 20, 100), "L": uniform(random, 1, 8)})
    at = {"x": {"from": -9, "to": 9, "count": 181}, "z": {"from": 0, "to": 6, "count": 61}}
    soil = ground(random, ["halfspace"])
    return {"model": {"type": "half_plane"}, "ground": soil, "loads": loads, "at": at}


def assumed_reaction(seed):
    random = np.random.default_rng(seed)
    half = float(random.integers(2, 8))
    model = {
        "length": 2 * half,
        "width": 1,
        "EI": log_uniform(random, 1e4, 1e6),
        "k": uniform(random, 0, 1),
    }
    loads = [
        {"type": "line", "q": uniform(random, 20, 200)},
        {"type": "point", "P": uniform(random, 100, 900)},
    ]
    return {
        "model": {"type": "assumed_reaction", **model},
        "ground": {"type": "active_layer", "E_0": log_uniform(random, 5, 80), "phi": 30},
        "loads": loads,
        "at": {"x": {"from": -half, "to": half, "step": 1 / 64}},
    }


def measured_beam(seed):
    random = np.random.default_rng(seed)
    x = np.linspace(-4, 4, 17)
    w = (
        12
        + random.uniform(1, 4) * np.cos(x / 3 + random.uniform(-1, 1))
        + random.normal(0, 0.02, 17)
    )
    model = {"readings": {"x": x.tolist(), "w": w.tolist()}, "EI": 8e4, "width": 1}
    return {
        "model": {"type": "measured_beam", **model},
        "loads": [{"type": "line", "q": uniform(random, 50, 200)}],
        "at": {"x": {"from": -4, "to": 4, "step": 1 / 64}},
    }


def mirrored(study):
    """Return the study with x turned into −x."""
    study = copy.deepcopy(study)
    for item in [*study["loads"], *study["model"].get("voids", ())]:
        item |= {key: -item[key] for key in ("x", "M", "tau") if key in item}
        if item.get("type") == "sine":
            item["q"] = -item["q"]
        if "start" in item:
            item["start"], item["end"] = -item["end"], -item["start"]
    if readings := study["model"].get("readings"):
        readings["x"] = [-x for x in readings["x"]]
    return study


def seeds(quick, count, *first):
    """Return a test's parameters for each seed. `make test` runs the first `quick` of them."""
    return [
        pytest.param(*first, seed, marks=[pytest.mark.long] if seed >= quick else [])
        for seed in range(count)
    ]

"""Random rafts such as engineers have: pads, mats and floor slabs, on every ground."""

import numpy as np
from scipy.optimize import linprog

from support.rafts import column


def random_raft(seed):
    random = np.random.default_rng(seed)
    kind = random.choice([pad, mat, floor_slab], p=[0.35, 0.45, 0.2])
    model, loads = kind(random)
    model |= {"type": "raft", "E_c": between(random, 25e3, 38e3), "nu_c": 0.2}
    model["unit_weight"] = 25 if random.random() < 0.7 else 0
    model["tension"] = bool(random.random() < 0.55)
    if random.random() < 0.15:
        model["voids"] = [area_within(random, model, 0.1, 0.35)]
    if random.random() < 0.2:
        area = model["size_x"] * model["size_y"]
        force = sum(load.get("P", 0) + load.get("q", 0) * area for load in loads)
        mean = force / area + model["unit_weight"] * model["thickness"]
        model["p_yield"] = max(50, mean * between(random, 1.5, 5))
    at = {"x": np.linspace(-0.5, 0.5, 9) * model["size_x"]}
    at["y"] = np.linspace(-0.5, 0.5, 7) * model["size_y"]
    below = ground(random)
    if kind is floor_slab and below["type"] == "layered" and random.random() < 0.5:
        base = {
            "thickness": between(random, 0.1, 0.3),
            "E_z": between(random, 200, 3000),
            "nu": 0.25,
        }
        below["layers"].insert(0, base)
    return {"model": model, "ground": below, "loads": loads, "at": at}


def plain_raft(seed):
    """A textbook's mat, thin or thick, under a uniform pressure, a central column or both."""
    random = np.random.default_rng(seed)
    size_x = between(random, 4, 60)
    model = {"type": "raft", "size_x": size_x, "size_y": size_x * random.choice([1, 0.75, 0.5])}
    model |= {"thickness": between(random, 0.2, 4), "E_c": 30_000, "nu_c": 0.2}
    model |= {"unit_weight": 25 * (random.random() < 0.5), "tension": random.random() < 0.7}
    uniform = {"type": "uniform", "q": between(random, 20, 400)}
    central = column(P=between(random, 200, 10_000), size=between(random, 0.3, 1.2))
    loads = [[uniform], [central], [uniform, central]][random.choice(3, p=[0.5, 0.25, 0.25])]
    return {"model": model, "ground": ground(random), "loads": loads, "at": {"x": 0, "y": 0}}


def between(random, low, high):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def area_within(random, model, least, most):
    area = {}
    for axis in "xy":
        whole = model[f"size_{axis}"]
        area[f"size_{axis}"] = side = whole * random.uniform(least, most)
        area[axis] = float(random.uniform(-1, 1) * (whole - side) / 2)
    return area


def pad(random):
    size_x = between(random, 1.2, 7)
    size_y = size_x * between(random, 0.5, 1.5)
    model = {"size_x": size_x, "size_y": size_y}
    model["thickness"] = max(0.3, size_x * between(random, 0.1, 0.3))
    side, P = (
        min(size_x, size_y) * random.uniform(0.12, 0.3),
        between(random, 80, 300) * size_x * size_y,
    )
    at_boundary = random.random() < 0.1
    load = column((size_x - side) / 2 * (1 if at_boundary else random.uniform(0, 0.2)), 0, P, side)
    if not at_boundary:
        load["M_toward_x"] = P * size_x * random.uniform(-0.3, 0.3)
        load["M_toward_y"] = P * size_y * random.uniform(-0.2, 0.2) * (random.random() < 0.5)
    if random.random() < 0.2:
        del load["size_x"], load["size_y"]
        load |= {"type": "circle", "radius": side / 2}
    return model, [load]


def mat(random):
    span, side = random.uniform(3.5, 8), random.uniform(0.3, 0.7)
    overhang = side / 2 if random.random() < 0.3 else random.uniform(0.5, 2)
    xs, ys = ((np.arange(n) - (n - 1) / 2) * span for n in random.integers(2, [6, 5]))
    model = {"size_x": np.ptp(xs) + 2 * overhang, "size_y": np.ptp(ys) + 2 * overhang}
    model["thickness"] = span * between(random, 0.07, 0.2)
    P = between(random, 20, 100) * span**2
    loads = [column(x, y, P * random.uniform(0.5, 1.2), side) for x in xs for y in ys]
    for load in loads if random.random() < 0.3 else ():
        load["M_toward_x"] = load["P"] * random.uniform(-0.2, 0.2)
    if random.random() < 0.3:
        wall = {"x": xs[0] + span / 2, "y": ys[0] + span / 2, "size_x": 0.25, "size_y": span * 0.8}
        loads.append({"type": "rectangle", "P": P, **wall})
    feature = random.random()
    if feature < 0.12:  # an L
        x, y = model["size_x"] / 2, model["size_y"] / 2
        side_of_cutout = 2 * (overhang + span - random.uniform(side / 2, 1.5))
        model["cutouts"] = [{"x": x, "y": y, "size_x": side_of_cutout, "size_y": side_of_cutout}]
        loads = [load for load in loads if not overlaps(load, model["cutouts"][0])]
    elif feature < 0.2:  # a lift pit
        bay = {"x": xs[-1] - span / 2, "y": ys[-1] - span / 2}
        model["cutouts"] = [bay | {"size_x": span * 0.4, "size_y": span * random.uniform(0.2, 0.5)}]
        loads = [load for load in loads if not overlaps(load, model["cutouts"][0])]
    if random.random() < 0.15:
        thickness = model["thickness"] * random.uniform(1.2, 2)
        model["zones"] = [area_within(random, model, 0.2, 0.5) | {"thickness": thickness}]
    if random.random() < 0.15:
        under = random.choice(len(loads), min(len(loads), random.integers(1, 7)), replace=False)
        stiffness = {"k": between(random, 50, 2000)} if random.random() < 0.8 else {}
        piles = [loads[k] for k in under if loads[k]["size_x"] == side]
        model["supports"] = [
            {"x": at["x"], "y": at["y"], "size": side, **stiffness} for at in piles
        ]
    if random.random() < 0.6:
        loads.append({"type": "uniform", "q": between(random, 2, 40)})
    return model, loads


def overlaps(a, b):
    return all(abs(a[k] - b[k]) < (a[f"size_{k}"] + b[f"size_{k}"]) / 2 - 1e-9 for k in "xy")


def floor_slab(random):
    model = {"size_x": between(random, 3.5, 20), "thickness": between(random, 0.12, 0.3)}
    model["size_y"] = model["size_x"] * between(random, 0.6, 1)
    loads, radius = [], between(random, 0.06, 0.2)
    for _ in range(random.integers(1, 7)):
        x, y = (
            np.clip(random.uniform(-1.2, 1.2), -1, 1) * (model[f"size_{axis}"] / 2 - radius)
            for axis in "xy"
        )
        wheel = {"type": "circle", "x": x, "y": y, "radius": radius, "P": between(random, 15, 100)}
        loads.append(wheel if random.random() < 0.6 else column(x, y, wheel["P"], 2 * radius))
    if random.random() < 0.3:
        loads.append({"type": "uniform", "q": between(random, 2, 30)})
    return model, loads


def ground(random):
    E, k_s = between(random, 4, 150), between(random, 5, 150)
    layers = [
        {
            "thickness": between(random, 0.4, 8),
            "E_z": between(random, 4, 150),
            "nu": random.uniform(0.2, 0.48),
        }
        for _ in range(random.integers(1, 5))
    ]
    if random.random() < 0.5:
        layers.append({"E_z": between(random, 20, 300), "nu": 0.3})
    beyond_ends = bool(random.random() < 0.5)
    grounds = [
        {"type": "winkler", "k_s": k_s},
        {
            "type": "pasternak",
            "k_s": k_s,
            "G_p": k_s * between(random, 0.05, 4),
            "beyond_ends": beyond_ends,
        },
        {
            "type": "vlasov",
            "E_z": E,
            "nu": 0.3,
            "H": between(random, 2, 20),
            "beyond_ends": beyond_ends,
        },
        {"type": "halfspace", "E_z": E, "k_E": between(random, 0.6, 3), "nu": 0.3},
        {"type": "halfspace", "E_z": E, "nu": 0.3, "depth": between(random, 0.5, 5)},
        {"type": "layered", "layers": layers},
        {
            "type": "graded",
            "E_0": E,
            "E_n": between(random, 0.5, 10),
            "n": random.uniform(0.5, 1),
            "nu": 0.3,
            "theory": "elastic",
        },
    ]
    return grounds[random.choice(len(grounds), p=[0.25, 0.08, 0.05, 0.17, 0.05, 0.3, 0.1])]


def can_stand(study, margin=1.0):
    """Return whether pressures on a fine grid can balance `margin` times the loads, by statics."""
    model = study["model"]
    x, y = np.meshgrid(*((np.arange(120) - 59.5) / 120 * model[f"size_{axis}"] for axis in "xy"))

    def within(area):
        return (abs(x - area["x"]) < area["size_x"] / 2) & (abs(y - area["y"]) < area["size_y"] / 2)

    thickness = np.full(x.shape, model["thickness"])
    for zone in model.get("zones", ()):
        thickness[within(zone)] = zone["thickness"]
    slab = ~np.any([within(area) for area in model.get("cutouts", ())] or [x != x], axis=0)
    on_ground = slab & ~np.any(
        [within(area) for area in model.get("voids", ())] or [x != x], axis=0
    )
    arms = np.array([np.ones_like(x), x, y]) * model["size_x"] * model["size_y"] / x.size
    q = model["unit_weight"] * thickness + sum(load.get("q", 0) for load in study["loads"])
    resultant = (arms * q)[:, slab].sum(axis=1)
    for load in study["loads"]:
        resultant += load.get("P", 0) * np.array([1, load.get("x", 0), load.get("y", 0)])
        resultant += [0, load.get("M_toward_x", 0), load.get("M_toward_y", 0)]
    supports = np.reshape(
        [[1, each["x"], each["y"]] for each in model.get("supports", ())], (-1, 3)
    )
    bounds = [(None if model["tension"] else 0, model.get("p_yield"))] * on_ground.sum()
    columns = np.hstack([arms[:, on_ground], supports.T])
    bounds += [(None, None)] * len(supports)
    return linprog(
        np.zeros(len(bounds)), A_eq=columns, b_eq=margin * resultant, bounds=bounds
    ).success

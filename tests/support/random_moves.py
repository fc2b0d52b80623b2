"""Random structures under moving groups, and their worst demands by a fine sweep."""

import numpy as np

import soilsweep
from support import rafts


def random_beam(seed):
    """A beam with voids, supports and fixed loads, crossed by a few wheels in coarse steps."""
    random = np.random.default_rng(seed)
    half = random.uniform(3, 12)

    def places(most):
        return (random.uniform(-half, half, random.integers(most + 1)) * 0.99).round(2).tolist()

    model = {"type": "beam", "length": 2 * half, "width": 1, "E_c": 30_000, "weight": 40}
    model["height"] = random.uniform(0.2, 0.9, 2).tolist()
    model["voids"] = [{"x": x, "a": random.uniform(0.1, 0.2 * half)} for x in places(2)]
    model["supports"] = [{"x": x} | [{}, {"k": 200}][random.integers(2)] for x in places(2)]
    model |= [{}, {"tension": True}, {"tension": False}][random.integers(3)]
    wheels = [
        {"type": "point", "P": random.uniform(20, 100), "x": x, "group": "g"}
        for x in [0, *random.uniform(0.5, 4, random.integers(3)).tolist()]
    ]
    wheels += [{"type": "line", "q": 30, "start": -2, "end": -0.7, "group": "g"}] * (seed % 4 == 0)
    wheels += [{"type": "moment", "M": 40, "x": -0.3, "group": "g"}] * (seed % 5 == 0)
    springs = {"type": "winkler", "k_s": random.uniform(10, 150)}
    return {
        "model": model,
        "ground": springs | [{}, {"type": "pasternak", "G_p": 10}][seed % 3 == 0],
        "loads": wheels + [{"type": "point", "P": 150, "x": x} for x in places(2)],
        "groups": {"g": {"x": np.linspace(-half - 5, half + 3, random.integers(2, 7)).tolist()}},
        "limits": {"w": 10, "M_sagging": 100, "M_hogging": 100, "Q": 100, "p": 100, "tilt": 0.002},
    }


def random_slab(seed):
    """A slab with a thin strip or a void, and a column, crossed by a wheel in coarse steps."""
    random = np.random.default_rng(seed)
    strip = rafts.area(random.uniform(-1.5, 1.5), 0, random.uniform(0.4, 1), 5)
    feature = [{"voids": [strip]}, {"zones": [strip | {"thickness": 0.15}]}][seed % 2]
    wheel = rafts.column(P=50, size=0.3, y=random.uniform(-1.5, 1.5), group="g")
    column = rafts.column(*random.uniform(-1.5, 1.5, 2), P=80)
    keys = {"thickness": random.uniform(0.2, 0.3), "unit_weight": 24, "tension": True}
    ground = [rafts.SPRINGS, rafts.HALF_SPACE][seed // 2 % 2]
    slab = rafts.study([wheel, column], ground, **keys, **feature)
    return slab | {"groups": {"g": {"x": [-2.2, 0.1, 4]}}, "limits": {"w": 2, "stress": 2}}


def finely_swept(study, count):
    """Return each limit's greatest utilisation at many places, each solved as a case by itself."""
    steps = study["groups"]["g"]["x"]
    places = np.linspace(min(steps), max(steps), count).tolist()
    rows = {"groups": {"g": {"x": 0}}, "cases": {"g_x": places}}
    options = [study["model"]["tension"]] if "tension" in study["model"] else [True, False]
    cubes = [
        soilsweep.solve(study | rows | {"model": study["model"] | {"tension": tension}})
        for tension in options
    ]
    assert not any("demand_w" in cube for cube in cubes)
    return {
        key: np.max(
            [cube[f"utilisation_{key}"].max("case", skipna=False) for cube in cubes], axis=0
        )
        for key in study["limits"]
    }

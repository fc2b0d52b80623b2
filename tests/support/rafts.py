"""Studies of rafts, to vary in tests."""

import numpy as np

import soilsweep

SLAB = {"type": "raft", "size_x": 6, "size_y": 4, "thickness": 0.4, "E_c": 30_000, "nu_c": 0.2}
SPRINGS = {"type": "winkler", "k_s": 20}
HALF_SPACE = {"type": "halfspace", "E_z": 20, "nu": 0.3}
RIGID = {"E_c": 1e6, "thickness": 3}
D = 30e6 * 0.4**3 / 12 / 0.96  # kN·m


def column(x=0, y=0, P=1000, size=0.5, **keys):
    return {"type": "rectangle", "x": x, "y": y, "size_x": size, "size_y": size, "P": P, **keys}


def area(x, y, size_x, size_y, **keys):
    return {"x": x, "y": y, "size_x": size_x, "size_y": size_y, **keys}


def study(loads, ground=SPRINGS, at=(0, 0), **keys):
    stations = {name: np.asarray(each).tolist() for name, each in zip("xy", at, strict=True)}
    return {"model": SLAB | keys, "ground": ground, "loads": loads, "at": stations}


def solved(*args, **keys):
    """Return the cube of a study whose every case must have an answer."""
    cube = soilsweep.solve(study(*args, **keys))
    assert (cube.status == 1).all()
    return cube.squeeze()

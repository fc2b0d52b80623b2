"""What supports, movements and load combinations add to a beam on a half-space, in CPU time."""

import time

import numpy as np

import soilsweep
from benchmarks.measuring import REPEATS, at_most, duration
from oracles.beam_random_held import survey

MODEL = {"type": "beam", "length": 14, "width": 2, "EI": np.geomspace(1e5, 1e6, 16)}
GROUND = {"type": "halfspace", "E_z": 25, "nu": 0.3}
LOADS = [
    {"type": "point", "P": 500, "x": -3},
    {"type": "point", "P": 800, "x": 2},
    {"type": "line", "q": 30},
]
SUPPORTS = [{"name": "wall", "x": -7, "clamped": True}, {"name": "pile", "x": 4, "k": 200}]
TROUGH = {"type": "trough", "s": 20, "i": 3}


def _survey(count, scatter):
    """Return readings of the trough along 40 m, with a scatter in mm."""
    x = np.linspace(-20, 20, count)
    return survey(x, 20 * np.exp(-(x**2) / 18) + np.random.default_rng(0).normal(0, scatter, count))


FEATURES = {
    "a clamp and a spring": (SUPPORTS, []),
    "a trough and supports": (SUPPORTS, [TROUGH]),
    "a mound": ([], [{"type": "mound", "s": 20, "reach": 7, "power": 1.5}]),
    "a step": ([], [{"type": "step", "s": 20, "x": 1}]),
    "21 readings": ([], [_survey(21, 0.5)]),
    "300 smooth readings": ([], [_survey(300, 0)]),
}


def rows():
    for tension, contact in ((True, "bonded"), (False, "with lift-off")):
        plain = _study({"tension": tension}, LOADS)
        for name, (supports, movements) in FEATURES.items():
            study = _study({"tension": tension, "supports": supports}, LOADS + movements)
            yield _row(f"{contact}, {name}", study, "without", plain, 3)

    plain, rough = _study({}, LOADS), _study({}, [*LOADS, _survey(300, 0.3)])
    yield _row("bonded, 300 readings with a scatter of 0.3 mm", rough, "without", plain, 3)

    loads = [load | {"action": f"A{n}"} for n, load in enumerate([*LOADS, TROUGH])]
    one, ten = (_study({}, loads, combinations=_combinations(count)) for count in (1, 10))
    yield _row("bonded, ten combinations", ten, "one", one, 4)


def _study(keys, loads, **sections):
    at = {"x": np.linspace(-7, 7, 41)}
    return {"model": MODEL | keys, "ground": GROUND, "loads": loads, "at": at, **sections}


def _combinations(count):
    factors = np.random.default_rng(0).uniform(0.5, 1.5, (count, 4)).tolist()
    return {
        f"C{n}": {"factors": {f"A{k}": factor for k, factor in enumerate(row)}}
        for n, row in enumerate(factors)
    }


def _row(work, study, other, other_study, target):
    """Time the two in turn, so that a busy machine slows both."""
    times = [(_seconds(study), _seconds(other_study)) for _ in range(REPEATS)]
    seconds, other_seconds = np.min(times, axis=0)
    ours, theirs = f"{duration(seconds)} a beam", f"{other}: {duration(other_seconds)}"
    return at_most(f"beam on a half-space, {work}", ours, theirs, seconds / other_seconds, target)


def _seconds(study):
    """Return the CPU time for each EI."""
    start = time.process_time()
    cube = soilsweep.solve(study)
    assert (cube.status == 1).all()
    return (time.process_time() - start) / len(MODEL["EI"])

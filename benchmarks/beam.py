"""A finite beam over a void on Pasternak ground, at 41 stations, on one core."""

import json
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import soilsweep
from benchmarks.measuring import REPEATS, at_least, at_most, best_time, duration, worst_error
from oracles.beam_exact import ExactBeam

MODEL = {"type": "beam", "length": 20, "EI": 2e5, "width": 1}
LOAD = {"type": "point", "P": 500}
X = np.linspace(-10, 10, 41).tolist()
# The void's edges fall on nodes of the peer's even mesh, where it is most accurate.
A, K_S, G_P = np.arange(1, 51) / 20, np.linspace(10, 80, 50), np.linspace(1, 40, 20)
WORK = "beam over a void"
SUPPORTS = {"supports": [{"x": -10, "clamped": True}, {"x": 5, "k": 200}]}
TROUGH = {"type": "trough", "s": 20, "i": 4, "x": 2}
MOUND = {"type": "mound", "s": 20, "reach": 10}
INFINITE = {"length": np.inf}
LIFT_OFF = {"tension": False, "weight": 10}


def rows():
    yield from _against_peer()
    plain, lifting = _seconds({}, []), _seconds(LIFT_OFF, [])
    for work, seconds, without in (
        ("on two supports", _seconds(SUPPORTS, []), plain),
        ("over a tunnel", _seconds({}, [TROUGH]), plain),
        ("with both, lifting off", _seconds(LIFT_OFF | SUPPORTS, [TROUGH]), lifting),
        ("on a mound", _seconds({}, [MOUND]), plain),
        ("on a mound of the power 1.5", _seconds({}, [MOUND | {"power": 1.5}]), plain),
        ("infinite, over a tunnel", _seconds(INFINITE, [TROUGH]), _seconds(INFINITE, [])),
    ):
        ours, peer = f"{duration(seconds)} a case", f"without: {duration(without)}"
        yield at_most(f"that beam {work}", ours, peer, seconds / without, 3)


def _seconds(keys, loads):
    """Return the CPU time of a case of the beam with more keys and loads."""
    k_s = K_S[:: 5 if keys.get("tension", True) else 50]
    study = {
        "model": MODEL | {"a": A} | keys,
        "ground": {"type": "pasternak", "k_s": k_s, "G_p": G_P},
        "loads": [LOAD, *loads],
        "at": {"x": X},
    }
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        cube = soilsweep.solve(study)
        times.append(time.process_time() - start)
    assert (cube.status == 1).all()
    return min(times) / cube.status.size


def _against_peer():
    ground = {"type": "pasternak", "k_s": K_S, "G_p": G_P}
    study = {"model": MODEL | {"a": A}, "ground": ground, "loads": [LOAD], "at": {"x": X}}
    cube = soilsweep.solve(study)
    assert (cube.status == 1).all()
    seconds = best_time(lambda: soilsweep.solve(study)) / cube.status.size
    cases = [
        {"a": a, "k_s": k_s, "G_p": G_p}
        for a, k_s, G_p in zip(A[::-2], K_S[::2], G_P, strict=False)
    ]
    exact = [_exact(**case) for case in cases]
    error = worst_error([cube[["w", "M"]].sel(case).to_dataarray() for case in cases], exact)
    ours = f"{duration(seconds)} a case, error {error:.0e}"

    python = sys.executable if find_spec("ebbef2p") else Path(".venv-ebbef2p/bin/python")
    if not Path(python).exists():
        yield (
            WORK,
            ours,
            "ebbef2p needs Python 3.12: make bench PYTHON312=…",
            "",
            "≥ 100",
            "not run",
        )
        return
    given = [
        case | {"length": MODEL["length"], "EI": MODEL["EI"], "P": LOAD["P"], "x": X}
        for case in cases
    ]
    words = [python, "-P", Path(__file__).with_name("beam_peer.py")]
    peer = json.loads(subprocess.check_output(words, input=json.dumps(given), text=True))
    theirs = (
        f"ebbef2p: {duration(peer['seconds'])}, error {worst_error(peer['results'], exact):.0e}"
    )
    yield at_least(WORK, ours, theirs, peer["seconds"] / seconds, 100)


def _exact(a, k_s, G_p):
    beam = ExactBeam(MODEL | {"a": a}, {"k_s": k_s, "G_p": G_p}, [LOAD])
    values = [beam(x) for x in X]
    return [[at[name] for at in values] for name in ("w", "M")]

"""Timing `soilsweep.solve` in a fresh process: without imports, and without any earlier solve."""

import contextlib
import json
import subprocess
import sys
import time
from importlib import import_module
from typing import NamedTuple

import soilsweep
from benchmarks.measuring import REPEATS, peak_megabytes


class Measured(NamedTuple):
    seconds: float
    cases: int
    megabytes: float
    value: float | None  # of the variable asked for


def from_cold(study, variable=None, at=None):
    """Return the quickest of a few runs. The first finds the modules that the others preload."""
    runs, modules = [], []
    for _ in range(REPEATS):
        given = json.dumps([study, variable, at, modules])
        printed = subprocess.check_output([sys.executable, "-m", __name__], input=given, text=True)
        measured, modules = json.loads(printed)
        runs.append(Measured(*measured))
    return min(runs, key=lambda run: run.seconds)


def _measure(study, variable, at, modules):
    for module in modules:
        with contextlib.suppress(ImportError):  # an alias that another module registers
            import_module(module)
    start = time.perf_counter()
    cube = soilsweep.solve(study)
    seconds = time.perf_counter() - start
    assert (cube.status == 1).all()
    value = cube[variable].sel(at, method="nearest").item() if variable else None
    return Measured(seconds, cube.status.size, peak_megabytes(), value)


if __name__ == "__main__":
    measured = _measure(*json.load(sys.stdin))
    json.dump([measured, list(sys.modules)], sys.stdout)

"""One case of a floor slab under many rack legs, with its peaks: time, memory and `check`."""

import json

from benchmarks.measuring import at_most, duration, python, within

MEASURE = """
import json, sys, time
import soilsweep
from benchmarks.measuring import peak_megabytes
from soilsweep.study.load import load_study

study = json.loads(sys.argv[1])
soilsweep.solve(study | {"loads": study["loads"][:1]})  # imports
start = time.perf_counter()
assert soilsweep.solve(study).status == 1
seconds = time.perf_counter() - start
print(json.dumps([seconds, peak_megabytes(), load_study(study).seconds_per_case]))
"""


def racks(count):
    """Pairs of racks back to back, in bays of 2.7 m, with an aisle between the pairs."""
    legs = [
        {"x": 2.7 * (leg // 4 % 10), "y": (-1.25, -0.15, 0.15, 1.25)[leg % 4] + 5.5 * (leg // 40)}
        for leg in range(count)
    ]
    plate = {"type": "rectangle", "P": 70, "size_x": 0.15, "size_y": 0.15}
    return {
        "model": {"type": "plate", "thickness": 0.2, "E_c": 30000, "nu_c": 0.2},
        "ground": {"type": "winkler", "k_s": 50},
        "loads": [plate | leg for leg in legs],
        "at": {"x": 0, "y": 0},
    }


def rows():
    for count, budget in ((42, 3), (200, 20)):
        printed = python("-c", MEASURE, json.dumps(racks(count))).stdout
        seconds, megabytes, predicted = json.loads(printed)
        yield within(f"a slab under {count} rack legs, a case", seconds, budget)
        yield at_most("its memory", f"{megabytes:.0f} MB", "1 GB", megabytes / 1e3, 1)
        factor = max(seconds / predicted, predicted / seconds)
        yield at_most("`check`'s estimate of it", duration(predicted), duration(seconds), factor, 3)

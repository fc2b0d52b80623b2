"""How many random rafts get an answer, and how far their error estimates hold. It takes an hour."""

import time
import warnings

import numpy as np

import soilsweep
from benchmarks.measuring import duration
from support.random_rafts import can_stand, plain_raft, random_raft

ANSWERED = range(50_000, 51_000)  # no mesh may be tuned on these seeds
COMPARED = 60


def rows():
    warnings.simplefilter("ignore")
    yield answered()
    yield compared()


def answered():
    seconds, missed, collapsed = [], [], 0
    for seed in ANSWERED:
        study, start = (random_raft if seed % 4 else plain_raft)(seed), time.process_time()
        ok = soilsweep.solve(study).status == 1
        seconds.append(time.process_time() - start)
        if not ok and can_stand(study):
            missed.append(seed)
        elif not ok:
            collapsed += 1
    standing = len(ANSWERED) - collapsed
    fraction = 1 - len(missed) / standing
    times = ", ".join(map(duration, np.percentile(seconds, [50, 99, 100])))
    work = f"{standing:,} random rafts that can stand; median, 99% and longest CPU time"
    met = "yes" if fraction >= 0.999 else "NO"
    return work, times, f"no answer: {missed}", f"{fraction:.2%}", "≥ 99.9%", met


def compared():
    pairs = np.array([pair for seed in range(COMPARED) if (pair := estimated_and_found(seed))])
    estimated, found = pairs.T
    work = f"{len(pairs)} others against a fifth of the tolerance: the largest difference"
    ratios = np.percentile(found / estimated, [50, 90, 100]).round(2).tolist()
    over_error = f"over `error`, median, 90% and most: {ratios}"
    return (
        work,
        f"{found.max():.1e}",
        over_error,
        "",
        "≤ 5e-3",
        "yes" if found.max() <= 5e-3 else "NO",
    )


def estimated_and_found(seed):
    """Compare fields on a dense grid, and their extremes, as `error` measures them."""
    study = random_raft(seed)
    study["at"] = {
        name: np.linspace(-0.5, 0.5, 71) * study["model"][f"size_{name}"] for name in "xy"
    }
    cube = soilsweep.solve(study)
    fine = soilsweep.solve(study | {"model": study["model"] | {"tolerance": 1e-3}})
    if cube.status != 1 or fine.status != 1:
        return None
    scales = {
        "w": fine.w_peak,
        "M": fine.M_principal,
        "Q": 6 * fine.Q_resultant,
        "p": 6 * fine.p_peak,
    }
    fields = ["w", "M_x", "M_y", "M_xy", "Q_x", "Q_y"]
    names = [f"{name}{end}" for name in fields for end in ("", "_min", "_max")]
    differences = (
        abs((cube[name] - fine[name]) / scales[name[0]]).max()
        for name in (*names, "M_principal", "Q_resultant", "p_max")
    )
    return cube.error.item(), max(differences).item()

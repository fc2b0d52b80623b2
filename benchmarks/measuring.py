"""Timing, errors, and the rows of the table."""

import re
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

REPEATS = 3


def best_time(work, repeats=REPEATS, before=lambda: None):
    """Return the least of a few wall times, in seconds."""
    times = []
    for _ in range(repeats):
        before()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_megabytes(pid="self"):
    """Return the most memory that a process has held. `ru_maxrss` would count its parent's."""
    held = re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(held[1]) * 1024 / 1e6 if held else 0


def python(*words):
    return subprocess.run([sys.executable, *map(str, words)], check=True, capture_output=True)


def soilsweep_command(*words):
    return python("-m", "soilsweep", *words)


def worst_error(found, exact):
    """Return the largest error, relative to its field's largest value. Stations come last."""
    found, exact = np.asarray(found), np.asarray(exact)
    return (np.abs(found - exact).max(axis=-1) / np.abs(exact).max(axis=-1)).max()


def duration(seconds):
    unit, size = next(pair for pair in (("s", 1), ("ms", 1e-3), ("µs", 0)) if seconds >= pair[1])
    return f"{seconds / (size or 1e-6):.3g} {unit}"


def at_least(work, ours, peer, ratio, target):
    shown = f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}"
    return work, ours, peer, shown, f"≥ {target:,}", "yes" if ratio >= target else "NO"


def at_most(work, ours, peer, ratio, target):
    return work, ours, peer, f"{ratio:.2f}", f"≤ {target}", "yes" if ratio <= target else "NO"


def within(work, seconds, budget):
    return (
        work,
        duration(seconds),
        "",
        "",
        f"≤ {duration(budget)}",
        "yes" if seconds <= budget else "NO",
    )

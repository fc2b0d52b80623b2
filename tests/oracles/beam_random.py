"""Random studies of one beam each, drawn so that edges often meet or nearly meet."""

import math

import numpy as np


def awkward_study(seed, lengths=(0.01, 1000), tension=True, chance_infinite=0.3, slivers=True):
    """Return a study on Pasternak ground with β = 0.5 per m. `lengths` bounds βL."""
    random = np.random.default_rng(seed)
    half = float(np.exp(random.uniform(*np.log(lengths))))
    used = [0.0, -half, half]

    def place():
        x, kind = random.uniform(-half, half), random.random()
        if kind < 0.25:
            x = random.choice(used)
        elif kind < 0.45 and slivers:
            x = random.choice(used) + random.choice([-1, 1]) * half * 10 ** random.uniform(-8, -2)
        elif kind < 0.65:
            x = random.choice(used) + random.normal() * min(half / 3, 3)
        # Whole multiples of a power of two keep x ± a exact.
        used.append(min(max(round(x * 2**36) / 2**36, -half), half))
        return used[-1]

    half = round(half * 2**20) / 2**20
    used[1:] = -half, half
    voids = []
    for _ in range(random.integers(4)):
        a, b = place(), place()
        b += (random.random() < 0.1) * half
        voids.append({"x": (a + b) / 2, "a": abs(a - b) / 2})
    infinite, loads = random.random() < chance_infinite, []
    for kind in random.choice(["point", "point", "moment", "line"], random.integers(1, 5)):
        size = random.uniform(-30 if loads or tension else 50, 100)
        start, end = sorted([place(), place()])
        if kind == "line" and end > start:
            q = size / min(end - start, 5)
            loads.append(
                {
                    "type": "line",
                    "q": q,
                    "q_end": q * random.uniform(0, 2),
                    "start": start,
                    "end": end,
                }
            )
        elif kind == "moment" and (loads or tension):
            loads.append({"type": "moment", "M": size * min(half / 3, 1), "x": start})
        else:
            loads.append({"type": "point", "P": size, "x": place()})
    k1 = random.choice(
        [0, 0.5, 2, 4, 4 - 1e-9, 4 + 1e-9, 4.4, 4.6, 30, 1e3, 1e6][: 11 if slivers else 9]
    )
    model = {
        "type": "beam",
        "EI": 160000,
        "width": 2,
        "length": math.inf if infinite else 2 * half,
        "voids": voids,
        "void_edge": "smooth" if tension and slivers and random.random() < 0.3 else "cut",
        "tension": tension,
        "weight": float(random.choice([0, 0, 0.1, 5])),
    }
    ground = {
        "type": "pasternak",
        "k_s": 20,
        "G_p": 20 * float(k1),
        "beyond_ends": bool(random.random() < 0.4),
    }
    x = np.unique(
        [*used, *random.uniform(-half, half, 8), *np.clip(np.add(used, 0.7), -half, half)]
    )
    return {"model": model, "ground": ground, "loads": loads, "at": {"x": x.tolist()}}

"""Random finite beams of ordinary size with supports, voids and ground movements."""

import numpy as np


def survey(x, s, **keys):
    rows = [{"x": float(a), "s": float(b)} for a, b in zip(x, s, strict=True)]
    return {"type": "survey", "readings": rows, **keys}


def held_beam(seed, tension):
    """Return the `model` and the `loads` of a study. Features often meet, and lie at the ends."""
    random = np.random.default_rng(seed)
    half = round(random.uniform(3, 12) * 4) / 4
    used = [-half, half]

    def place(reach=1):
        fresh = round(random.uniform(-half, half) * reach * 16) / 16
        used.append(float(random.choice(used)) if random.random() < 0.2 else fresh)
        return used[-1] if reach > 1 else float(np.clip(used[-1], -half, half))

    def movement():
        s, kind = random.uniform(-25, 40), random.integers(5)
        if kind == 0:
            return {"type": "trough", "s": s, "i": 10 ** random.uniform(-0.3, 1.2), "x": place(1.5)}
        if kind == 1:
            power = float(random.choice([1, 1.3, 2, 2.5, 4, 9]))
            return {"type": "mound", "s": s, "reach": half * 1.3, "power": power, "x": place() / 3}
        if kind == 2:
            return {"type": "step", "s": s, "x": place(1.2)}
        if kind == 3:
            x = np.unique([-half - 1, *(place(1.2) for _ in range(5))])
            return survey(x, s * random.random(len(x)))
        x = np.linspace(-1.2 * half, 0.9 * half, random.integers(20, 200))
        noise = random.choice([0, 0.02, 0.2]) * random.normal(size=len(x))
        return survey(x, s * np.sin(x / half * 2) + noise)

    voids = [{"x": place(), "a": random.integers(4, 32) / 16} for _ in range(random.integers(3))]
    supports = [
        {"name": f"S{n}", "x": x, "clamped": bool(random.random() < 0.3)}
        | ({"k": 10 ** random.uniform(1, 3)} if random.random() < 0.4 else {})
        for n, x in enumerate({place() for _ in range(random.integers(4))})
    ]
    loads = [{"type": "point", "P": random.uniform(50, 800), "x": place() * 0.75}]
    loads.append({"type": "moment", "M": random.uniform(-100, 100), "x": place()})
    loads += [movement() for _ in range(random.integers(not supports, 3))]
    model = {
        "type": "beam",
        "EI": 10 ** random.uniform(4, 6.5),
        "width": random.uniform(0.5, 2.5),
        "length": 2 * half,
        "weight": random.uniform(5, 60),
        "voids": [void for void in voids if void["a"] < half / 2.5],
        "supports": supports,
        "tension": tension,
    }
    return model, loads

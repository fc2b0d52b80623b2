"""A 12 × 8 m raft at 25 × 17 stations, and one of 40 × 30 m, on one core.

Pynite has only springs, so its time on those stands beside every ground.
"""

import time

from benchmarks import raft_peer
from benchmarks.cold import from_cold
from benchmarks.measuring import at_least, at_most, duration, within

SLAB = {"type": "raft", "size_x": 12, "size_y": 8, "thickness": 0.5, "E_c": 30000, "nu_c": 0.2}
SPRINGS = {"type": "winkler", "k_s": 20}
HALF_SPACE = {"type": "halfspace", "E_z": 20, "k_E": 1, "nu": 0.3}
# Converged values of M_x_max in kN·m/m, by ground and `tension`, for the numbers above.
REFERENCE = {
    ("winkler", True): 205.56,
    ("halfspace", True): 286.40,
    ("winkler", False): 445.49,
    ("halfspace", False): 529.88,
}


def axis(start, end, count):
    return {"from": start, "to": end, "count": count}


def column(x, y, P, side=0.5):
    return {"type": "rectangle", "x": x, "y": y, "size_x": side, "size_y": side, "P": P}


def six_columns(ground, **slab):
    return {
        "model": SLAB | slab,
        "ground": ground,
        "loads": [column(x, y, 1000) for x in (-4, 0, 4) for y in (-2.5, 2.5)],
        "at": {"x": axis(-6, 6, 25), "y": axis(-4, 4, 17)},
    }


def lifting(ground, **slab):
    loads = [column(4, 2.5, 2000), column(4, -2.5, 1000), column(0, 2.5, 500)]
    return six_columns(ground, tension=False, **slab) | {"loads": loads}


def drawn_layers():
    layers = [
        {
            "thickness": {"uniform": {"min": thickness / 2, "max": 3 * thickness / 2}},
            "E_z": {"lognormal": {"mean": E_z, "cov": 0.3}},
            "nu": 0.3,
        }
        for thickness, E_z in ((2, 60), (6, 12), (8, 40))
    ]
    ground = {"type": "layered", "layers": layers}
    return six_columns(ground) | {"sample": {"count": 1024, "seed": 1}}


def large_raft():
    layers = [
        {"thickness": thickness, "E_z": E_z, "nu": 0.3}
        for thickness, E_z in ((4, 60), (10, 15), (20, 80))
    ]
    places = [(5 * i - 17.5, 5 * j - 12.5) for i in range(8) for j in range(6)]
    return {
        "model": SLAB | {"size_x": 40, "size_y": 30, "thickness": 0.9},
        "ground": {"type": "layered", "layers": layers},
        "loads": [column(x, y, 3000, side=0.6) for x, y in places],
        "at": {"x": axis(-20, 20, 81), "y": axis(-15, 15, 61)},
    }


def rows():
    # Each axis passes through the case of the reference.
    peer = _peer(six_columns(SPRINGS))
    yield _row("raft on springs, one case from cold", six_columns(SPRINGS), peer, 30)
    study = six_columns(SPRINGS | {"k_s": axis(5, 75, 71)}, thickness=axis(0.3, 1, 71))
    yield _row("raft on springs, thickness × k_s", study, peer, 20_000)
    study = six_columns(HALF_SPACE | {"E_z": axis(10, 80, 71), "k_E": axis(0.5, 4, 71)})
    yield _row("raft on a half-space, E_z × k_E", study, peer, 20_000)
    yield _row("raft, every case its own three layers", drawn_layers(), peer, 2_000)

    peer = _peer(lifting(SPRINGS))
    study = lifting(SPRINGS | {"k_s": axis(10, 70, 7)}, thickness=axis(0.3, 0.9, 7))
    yield _row("raft lifting off springs, thickness × k_s", study, peer, 300)
    study = lifting(HALF_SPACE | {"E_z": axis(10, 70, 7)}, thickness=axis(0.3, 0.9, 7))
    yield _row("raft lifting off a half-space, thickness × E_z", study, peer, 300)

    large = from_cold(large_raft())
    yield within("a 40 × 30 m raft under 48 columns, on layers, from cold", large.seconds, 10)
    yield at_most("its memory", f"{large.megabytes:.0f} MB", "1 GB", large.megabytes / 1e3, 1)


def _peer(study):
    """Return Pynite's time and its cell of the table. It is too slow to repeat."""
    start = time.perf_counter()
    moment = raft_peer.greatest_moment(study)
    seconds = time.perf_counter() - start
    return seconds, f"Pynite on springs: {duration(seconds)}{_error_text(study, moment)}"


def _row(work, study, peer, target):
    # A swept key is a range, and the reference has that key's plain number.
    plain = SLAB | SPRINGS | HALF_SPACE
    keys = study["model"] | study["ground"]
    at = {key: plain[key] for key, value in keys.items() if isinstance(value, dict)}
    measured = from_cold(study, "M_x_max" if _reference(study) else None, at)
    seconds = measured.seconds / measured.cases
    ours = f"{duration(seconds)} a case{_error_text(study, measured.value)}"
    peer_seconds, theirs = peer
    return at_least(work, ours, theirs, peer_seconds / seconds, target)


def _reference(study):
    return REFERENCE.get((study["ground"]["type"], study["model"].get("tension", True)))


def _error_text(study, moment):
    return "" if moment is None else f", error {abs(moment / _reference(study) - 1):.2%}"

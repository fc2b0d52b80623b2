"""Small studies of slabs with edges, for the tests of their figures."""

from support.rafts import SPRINGS, column


def slab(loads, at=None, ground=SPRINGS, **keys):
    model = {"type": "raft", "size_x": 6, "size_y": 4, "thickness": 0.5, "E_c": 30000, "nu_c": 0.2}
    return {
        "model": model | {"tolerance": 0.03} | keys,
        "ground": ground,
        "loads": loads,
        "at": at or {"x": 0, "y": 0},
    }


def tipped(moment=1500, at=None, ground=SPRINGS, **keys):
    """A rigid pad. On springs, with e = 1.5 m, it lifts off where x < −1.5 m."""
    loads = [column(0, 0, 1000, 1, M_toward_x=moment)]
    return slab(loads, at, ground, thickness=3, tension=False, **keys)

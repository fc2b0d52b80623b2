"""Small studies that several tests start from."""

import json
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "config/studies"


def raft(**ground):
    return {
        "model": {"type": "plate", "thickness": 0.6, "E_c": 30000, "nu_c": 0.2},
        "ground": {"type": "halfspace", "E_z": 20, "nu": 0.3, **ground},
        "loads": [{"type": "circle", "P": 1000, "radius": 0.3}],
        "at": {"r": [0, 1, 3]},
    }


def springs(k_s=20, P=100, EI=1e5):
    """A force on an infinite beam, whose results are in `hetenyi`."""
    return {
        "model": {"type": "beam", "EI": EI, "width": 1},
        "ground": {"type": "winkler", "k_s": k_s},
        "loads": [{"type": "point", "name": "column", "P": P}],
        "at": {"x": [-2, -1, 1, 2]},
    }


def hetenyi(k_s=20, P=100, EI=1e5):
    """Return the deflection in mm and the moment in kN·m under that force."""
    beta = (1e3 * k_s / (4 * EI)) ** 0.25
    return P * beta / (2 * k_s), P / (4 * beta)


def several_blocks():
    """A cheap study of about eight blocks, with some impossible soils."""
    return raft(
        k_E={"from": 0.2, "to": 5, "count": 60},
        E_z={"from": 10, "to": 80, "count": 50},
        depth={"from": 0, "to": 6, "count": 2},
    ) | {"at": {"r": {"from": 0, "to": 10, "count": 800}}}


def saved(study, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(study), encoding="utf-8")
    return path


def blocks(page, language):
    """Return the code blocks of one language in a page of the manual."""
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(f"```{language}\n(.*?)```", text, re.DOTALL)

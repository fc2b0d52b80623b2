"""Shorthand for studies of beams, and the grounds on which they are tested."""

import warnings

import numpy as np

import soilsweep
from soilsweep.study.load import load_study

# Under the default beam, these springs give β = 0.5 per m.
SPRINGS = {"type": "winkler", "k_s": 20}
PASTERNAK = {"type": "pasternak", "k_s": 20, "G_p": 30}
VLASOV = {"type": "vlasov", "E_z": 30, "nu": 0.3, "H": 10}
HALF_SPACE = {"type": "halfspace", "E_z": 25, "nu": 0.3}
GRADED = {"type": "graded", "E_0": 10, "E_n": 2, "n": 1, "nu": 0.3, "theory": "snitko"}
LAYERS = {
    "type": "layered",
    "layers": [{"thickness": 2, "E_z": 60, "nu": 0.3}, {"thickness": 6, "E_z": 12, "nu": 0.4}],
}
EVERY_GROUND = [SPRINGS, PASTERNAK, VLASOV, HALF_SPACE, GRADED, LAYERS]


def type_of(ground):
    return ground["type"]


def force(P, x=0):
    return {"type": "point", "P": P, "x": x}


def moment(M, x=0):
    return {"type": "moment", "M": M, "x": x}


def line(q, **keys):
    return {"type": "line", "q": q, **keys}


def study(ground, loads, x=(0,), **keys):
    model = {"type": "beam", "EI": 160000, "width": 2, **keys}
    return {"model": model, "ground": ground, "loads": loads, "at": {"x": [*map(float, x)]}}


def solved(given):
    """Solve a study whose numbers may well be implausible."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return soilsweep.solve(given)


def beam(*arguments, **keys):
    return solved(study(*arguments, **keys))


def transform_of(ground):
    """Return a ground's c(λ), which its own tests verify."""
    return load_study(study(ground, [force(1)])).problem(()).ground.transform


def assert_close(found, expected, tolerance):
    """Compare fields, relative to the largest expected value."""
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance * np.abs(expected).max())

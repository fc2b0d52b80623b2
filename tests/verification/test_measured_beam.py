"""The inverse method: exact on exact readings, and honest bands on noisy ones."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from numpy.testing import assert_allclose

import soilsweep
from soilsweep.models.base import Problem
from soilsweep.models.polynomial_beam.fields import UniformLine
from soilsweep.models.polynomial_beam.measured_beam import MeasuredBeam
from soilsweep.status import Status

EI, WIDTH, Q = 8e4, 1.5, 120
NAMES = ("w", "slope", "M", "Q", "p")
# In mm, on a beam from 100 m to 110 m.
SHAPE = Polynomial([20, 2, -9, 1, 1.5, -0.4, 0.3], domain=[100, 110])
X = np.array([100, 101, 101.5, 103, 104, 105, 105, 106.2, 107, 108.5, 109, 110])


def true_fields(x):
    w = [SHAPE.deriv(order)(x) / 1e3 for order in range(5)]
    values = (1e3 * w[0], w[1], -EI * w[2], -EI * w[3], (Q - EI * w[4]) / WIDTH)
    return dict(zip(NAMES, values, strict=True))


def solve(x, w, at, q=Q, **model):
    readings = {"x": np.asarray(x, float).tolist(), "w": np.asarray(w, float).tolist()}
    keys = {"readings": readings, "EI": EI, "width": WIDTH} | model
    study = {"model": {"type": "measured_beam", **keys}, "at": {"x": at}}
    return soilsweep.solve(study if q is None else study | {"loads": [{"type": "line", "q": q}]})


def bent_by_assumed_reaction(x, k):
    model = {"type": "assumed_reaction", "length": 8, "EI": EI, "width": WIDTH, "k": k}
    ground = {"type": "active_layer", "E_0": 20, "H_s": 2}
    loads = [{"type": "line", "q": Q}]
    study = {"model": model, "ground": ground, "loads": loads, "at": {"x": x.tolist()}}
    return soilsweep.solve(study).w.values


@pytest.mark.parametrize("degree", [6, 9])
def test_a_polynomial_comes_back_with_its_extremes(degree):
    at, dense = [100, 102.7, 110], true_fields(np.linspace(100, 110, 20001))
    cube = solve(X[::-1], SHAPE(X[::-1]), at, degree=degree)
    for name, expected in true_fields(np.array(at)).items():
        scale = np.abs(dense[name]).max()
        for suffix in ("", "_low", "_high"):
            assert_allclose(cube[name + suffix], expected, rtol=0, atol=1e-8 * scale)
        found = [cube[f"{name}_min"], cube[f"{name}_max"]]
        assert_allclose(found, [dense[name].min(), dense[name].max()], rtol=0, atol=1e-7 * scale)
    tilt = (SHAPE(110) - SHAPE(100)) / 1e4
    assert cube.distortion == pytest.approx(np.abs(dense["slope"] - tilt).max())


def test_the_error_estimate_covers_rounding_and_flags_bunched_readings():
    x, at = 100 + 10 * np.linspace(0, 1, 15) ** 2, np.linspace(100, 110, 21)
    cube = solve(x, SHAPE(x), at.tolist(), degree=[6, 9, 12])
    for name, expected in true_fields(at).items():
        assert (abs(cube[name] - expected).max("x") <= cube.error * np.abs(expected).max()).all()
    bunched = np.append(100 + 1e-3 * np.arange(8), 110)
    assert solve(bunched, SHAPE(bunched), [105]).status == Status.NOT_CONVERGED


@pytest.mark.long
def test_bands_hold_the_truth_95_times_in_100():
    """With 5 degrees of freedom, the normal quantile in place of Student's would give 89."""
    one, at = np.ones(1), np.array([100, 103.3, 109])
    beam = MeasuredBeam(readings={}, EI=EI * one, width=WIDTH * one, degree=6, k=0.3 * one)
    truth = true_fields(at)
    truth["w"] /= 1e3

    def fit(noise):
        model = replace(beam, readings={"x": X, "w": (SHAPE(X) + noise) / 1e3})
        return model.solve(Problem(model, beam, (UniformLine(q=Q * one),), {"x": at})).values

    truth["EI_soil"] = fit(0)["EI_soil"]
    trials = [fit(noise) for noise in np.random.default_rng(5).normal(0, 0.3, (1000, X.size))]
    for name, value in truth.items():
        held = [(each[f"{name}_low"] < value) & (value < each[f"{name}_high"]) for each in trials]
        assert_allclose(np.mean(held, axis=0), 0.95, atol=0.02)


@pytest.mark.parametrize("k", [0, 0.6])
def test_the_soil_stiffness_comes_back_despite_settlement_and_tilt(k):
    x = np.array([-4, -3.1, -2, -1.2, -0.3, 0.5, 1.4, 2, 3, 3.5, 4])
    cube = solve(x, bent_by_assumed_reaction(x, k) + 30 + 2 * x, [0], k=k, degree=[4, 6, 8])
    assert_allclose(cube.EI_soil, 20e3 * WIDTH * 2**3 / 12, rtol=1e-8)


def test_a_sag_that_no_stiffness_explains_has_no_solution():
    cube = solve(X, SHAPE(X), [105], q=[Q, -Q], k=[0.5, 1]).transpose("k", ...)
    assert (cube.status == Status.OK).values.tolist() == [[True, False], [False, False]]
    assert cube.status.max() == Status.NO_SOLUTION


def test_without_a_load_p_is_the_net_pressure():
    cube = solve(X, SHAPE(X), [105], q=None)
    assert "EI_soil" not in cube
    assert cube.p.item() == pytest.approx(true_fields(105)["p"] - Q / WIDTH)


@pytest.mark.parametrize(
    ("x", "keys", "message"),
    [
        (range(100, 107), {}, "too few readings for degree 6: found 7 .* at least 8"),
        ([100, 102, 104, 106, 108, 110] * 2, {}, "found 12 at 6 different x"),
        (X, {"degree": [6, 11]}, "too few readings for degree 11"),
        (X, {"degree": 6.5}, "degree"),
        (X - 20, {}, "off the beam, which runs from 80 to 90 m"),
        (X, {"k": 0.5, "q": None}, "only under a line load"),
    ],
)
def test_mistakes_are_refused(x, keys, message):
    with pytest.raises(soilsweep.UserError, match=message):
        solve(x, SHAPE(np.array(x)), [105], **keys)

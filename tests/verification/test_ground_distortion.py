"""The distortion of bare ground, against closed forms of its settlement in metres."""

import numpy as np
import pytest
from scipy.optimize import minimize, minimize_scalar
from scipy.special import ellipe, ellipk, i1, k1

import soilsweep
from soilsweep.errors import UserError
from soilsweep.status import Status
from soilsweep.study.verdict.rule import Verdict

E, NU, Q, RADIUS = 20e3, 0.3, 80, 2
SOIL = {"type": "halfspace", "E_z": E / 1e3, "nu": NU}
TANK = {"type": "circle", "q": Q, "radius": RADIUS}
FORCE = {"type": "point", "P": 100}
ON_PLAN = {"x": 30, "y": 0}


def solve(ground, loads, at=None, limits=None, **keys):
    study = {"model": {"type": "settlement", **keys}, "ground": ground, "loads": loads}
    cube = soilsweep.solve(study | {"at": at or {"r": 30}, "limits": limits or {}})
    assert (cube["status"] == Status.OK).all()
    return cube


def tank(r):
    m = (min(abs(r), RADIUS) / max(abs(r), RADIUS)) ** 2
    shape = ellipe(m) if abs(r) <= RADIUS else (ellipe(m) - (1 - m) * ellipk(m)) / m**0.5
    return 4 * Q * RADIUS * (1 - NU**2) / (np.pi * E) * shape


@pytest.mark.parametrize("at", [None, ON_PLAN])
def test_a_shear_layer_is_steepest_at_the_edge_and_springs_have_a_step(at):
    cube = solve({"type": "pasternak", "k_s": 20, "G_p": [0, 45]}, [TANK], at)
    a = RADIUS * (20 / 45) ** 0.5
    slope = Q / 20e3 * a**2 / RADIUS * i1(a) * k1(a)
    assert cube["distortion"].values == pytest.approx([np.inf, slope], rel=1e-6)


def test_the_slope_below_a_force_on_the_surface():
    ground = SOIL | {"depth": 2, "embedment": "surface_load"}
    cube = solve(ground, [FORCE])
    r = np.linspace(0, 4, 40_001)
    R = np.hypot(r, 2)
    slope = 100 * (1 + NU) / (2 * np.pi * E) * r * (2 * (1 - NU) / R**3 + 3 * 4 / R**5)
    assert cube["distortion"] == pytest.approx(slope.max(), rel=1e-6)

    w = 100 * (1 + NU) / (2 * np.pi * E) * (2 * (1 - NU) / R + 4 / R**3)
    over_a_metre = (w[:-10_000] - w[10_000:]).max()
    for at in (None, ON_PLAN):
        found = solve(ground, [FORCE], at, gauge=1)["distortion"]
        assert found == pytest.approx(over_a_metre, rel=1e-6)


def test_an_infinite_slope_fails_and_no_load_passes():
    cube = solve(SOIL, [TANK | {"q": [0, Q]}], limits={"distortion": 0.01})
    assert cube["distortion"].values.tolist() == [0, np.inf]
    assert cube["verdict"].values.tolist() == [Verdict.PASS, Verdict.FAIL]
    assert np.isinf(solve({"type": "pasternak", "k_s": 20, "G_p": 45}, [FORCE])["distortion"])
    assert np.isinf(solve(SOIL, [FORCE], gauge=1)["distortion"])


def test_a_gauge_across_the_edge_of_a_tank():
    gauges = [0.05, 1, 25]
    found = solve(SOIL, [TANK], {"r": 30, "z": 5}, gauge=gauges)["distortion"].values
    for gauge, distortion in zip(gauges, found, strict=True):
        best = minimize_scalar(
            lambda r, g=gauge: tank(r + g) - tank(r), bounds=(max(RADIUS - gauge, 0), RADIUS)
        )
        assert distortion == pytest.approx(-best.fun / gauge, rel=1e-6)


@pytest.mark.long
def test_a_gauge_finds_its_direction_between_a_load_and_an_excavation():
    other = 4.5 * np.exp(0.4j)
    loads = [TANK, TANK | {"q": -Q / 2, "x": other.real, "y": other.imag}]

    def difference(numbers):
        ends = numbers[0] + 1j * numbers[1] + np.array([0, 1.5 * np.exp(1j * numbers[2])])
        near, far = (tank(abs(end)) - tank(abs(end - other)) / 2 for end in ends)
        return far - near

    best = minimize(difference, [1, 1, 0], method="Nelder-Mead", tol=1e-10)
    found = solve(SOIL, loads, ON_PLAN, gauge=1.5)["distortion"]
    assert found == pytest.approx(-best.fun / 1.5, rel=1e-6)


def test_a_gauge_on_springs_spans_the_step():
    cube = solve({"type": "winkler", "k_s": 20}, [TANK], gauge=2)
    assert cube["distortion"] == pytest.approx(Q / 20e3 / 2)


def test_a_cube_without_the_distortion_cannot_be_judged_by_it():
    older = solve(SOIL, [TANK]).drop_vars("distortion")
    with pytest.raises(UserError, match="this cube has no distortion"):
        soilsweep.passes(older, limits={"distortion": 0.01})

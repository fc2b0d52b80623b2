"""Bare ground under flexible loads. With moduli in MPa and forces in kN, formulas give mm."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import brentq, minimize_scalar
from scipy.special import ellipe, ellipk, i0, i1, k0, k1

import soilsweep
from oracles import hankel, plane
from soilsweep.errors import UserError
from soilsweep.status import Status

E, NU = 20, 0.3
SOIL = {"type": "halfspace", "E_z": E, "nu": NU}
VLASOV = {"type": "vlasov", "E_z": E, "nu": NU, "H": 6}
FORCE = {"type": "point", "P": 100}
TANK = {"type": "circle", "q": 80, "radius": 2}


def solve(ground, loads, **at):
    at = {name: np.asarray(values).tolist() for name, values in at.items()}
    return soilsweep.solve(
        {"model": {"type": "settlement"}, "ground": ground, "loads": loads, "at": at}
    )


def rectangle(left, right, bottom, top, q=80):
    sizes = {"size_x": right - left, "size_y": top - bottom}
    return {"type": "rectangle", "q": q, "x": (left + right) / 2, "y": (bottom + top) / 2} | sizes


def love(x, y, left, right, bottom, top, q=80):
    """Return the settlement of a half-space under a rectangle."""

    def corner(a, b):
        return a * np.arcsinh(b / (abs(a) + 1e-300)) + b * np.arcsinh(a / (abs(b) + 1e-300))

    sums = [corner(right - x, edge - y) - corner(left - x, edge - y) for edge in (top, bottom)]
    return q * (1 - NU**2) / (np.pi * E) * (sums[0] - sums[1])


@pytest.mark.parametrize("nu", [0, 0.3, 0.5])
def test_boussinesq(nu):
    r = np.array([1e-4, 0.3, 7, 1e4])
    cube = solve(SOIL | {"nu": nu}, [FORCE], r=np.append(0, r))
    assert cube.w[0] == cube.w_peak == np.inf
    assert_allclose(cube.w[1:], 100 * (1 - nu**2) / (np.pi * E * r), rtol=1e-8)


@pytest.mark.parametrize("nu", [0.3, 0.5])
def test_mindlin(nu):
    r, c, m = np.array([0.01, 1, 5, 300]), 3, 3 - 4 * nu
    R = np.hypot(r, 2 * c)
    terms = m / r + (8 * (1 - nu) ** 2 - m) / R + (4 * m - 2) * c**2 / R**3 + 24 * c**4 / R**5
    expected = 100 * (1 + nu) / (8 * np.pi * E * (1 - nu)) * terms
    assert_allclose(solve(SOIL | {"nu": nu, "depth": c}, [FORCE], r=r).w, expected, rtol=1e-8)


def test_a_circle_on_and_beside_its_edge():
    inside, outside = np.array([0, 0.5, 1 - 1e-7, 1]), np.array([1 + 1e-7, 1.5, 1000])
    m = outside**-2
    shape = np.append(ellipe(inside**2), outside * (ellipe(m) - (1 - m) * ellipk(m)))
    cube = solve(SOIL, [TANK], r=2 * np.append(inside, outside))
    assert_allclose(cube.w, 4 * 80 * 2 * (1 - NU**2) / (np.pi * E) * shape, rtol=2e-8)


@pytest.mark.parametrize("sides", [(-1, 2, 0, 4), (-1, 60, 0, 0.05)])
def test_loves_rectangle(sides):
    x, y = np.array([-300, -1, -1 + 1e-6, 0.5, 2]), np.array([-1e-3, 0, 0.02, 4])
    cube = solve(SOIL, [rectangle(*sides)], x=x, y=y)
    assert_allclose(cube.w, love(x[:, None], y, *sides), rtol=0, atol=1e-8 * cube.w_peak.item())


def test_the_peak_of_two_rectangles_lies_off_both_centres():
    both = [(-3, 0, -1, 1), (0.5, 2, -2, 2)]
    top = minimize_scalar(lambda x: -sum(love(x, 0, *s) for s in both), bounds=(-3, 0))
    cube = solve(SOIL, [rectangle(*sides) for sides in both], x=[40], y=[40])
    assert cube.w_peak == pytest.approx(-top.fun, rel=1e-6)
    assert cube.w_peak_x == pytest.approx(top.x, abs=0.01)


def test_springs_settle_only_where_they_are_loaded():
    loads = [rectangle(0, 2, 0, 2), rectangle(1.9, 4, 1.9, 4, q=40)]
    cube = solve({"type": "winkler", "k_s": 40}, loads, x=[-1, 0, 1], y=[0, 1])
    assert_allclose(cube.w, [[0, 0], [0.5, 1], [1, 2]], atol=1e-12)
    assert cube.w_peak == pytest.approx(3)
    assert_array_equal(solve({"type": "winkler", "k_s": 40}, [FORCE], r=[0, 1]).w, [np.inf, 0])


@pytest.mark.parametrize("b", [0.02, 1.5])
def test_a_shear_layer_spreads_a_circle_by_bessel_functions(b):
    inside, outside, R = np.array([0, 1.99, 2]) / b, np.array([2.01, 5]) / b, 2 / b
    shape = np.append(1 - R * k1(R) * i0(inside), R * i1(R) * k0(outside))
    ground = {"type": "pasternak", "k_s": 40, "G_p": 40 * b**2}
    assert_allclose(solve(ground, [TANK], r=[0, 1.99, 2, 2.01, 5]).w, 2 * shape, atol=1e-8)


def test_forces_on_a_shear_layer():
    ground = {"type": "pasternak", "k_s": 40, "G_p": 10}
    cube = solve(ground, [FORCE, FORCE | {"x": 1, "P": -30}], x=[0, 0.4, 1], y=[0])
    between = (100 * k0(0.8) - 30 * k0(1.2)) / (2 * np.pi * 10)
    assert_allclose(cube.w[:, 0], [np.inf, between, -np.inf], rtol=1e-8)


def test_undrained_clay_on_rock_heaves_beside_a_tank():
    H = 0.5

    def c(k):
        t = np.clip(k * H, 1e-3, 30)
        return 1.5 / (E * k) * (np.sinh(t) * np.cosh(t) - t) / (np.cosh(t) ** 2 + t**2)

    def w(r):
        return 80 * np.pi * 4 * hankel.settlement(lambda k: c(k) * (k * H > 1e-3), r, 2)["w"]

    cube = solve(
        {"type": "layered", "layers": [{"thickness": H, "E_z": E, "nu": 0.5}]}, [TANK], r=[30]
    )
    options = {"options": {"xatol": 1e-4}}
    heave, sag = (
        minimize_scalar(f, bounds=b, **options)
        for f, b in ((w, (2.05, 3)), (lambda r: -w(r), (1, 1.95)))
    )
    assert cube.w_min == pytest.approx(heave.fun, abs=1e-6 * -sag.fun)
    assert cube.w_peak == pytest.approx(-sag.fun, rel=1e-6)
    assert cube.w_peak_r == pytest.approx(sag.x, abs=1e-3)


def test_mixed_loads_buried_in_a_half_space():
    loads = [
        {"type": "rectangle", "P": 300, "size_x": 2, "size_y": 1},
        {"type": "circle", "P": 200, "radius": 1, "x": 2},
        FORCE | {"y": -3},
    ]
    radial = partial(hankel.settlement, hankel.mindlin(1.5, NU))
    oracle = partial(plane.superposed, radial, plane.tabulated(radial, farthest=30), loads)
    x = [0, 1, 1.02, 6]
    expected = [2 * (1 - NU**2) / E * oracle(station + 0.5j)["w"] for station in x]
    assert_allclose(solve(SOIL | {"depth": 1.5}, loads, x=x, y=[0.5]).w[:, 0], expected, rtol=1e-7)


@pytest.mark.parametrize("at", [{"r": [0]}, {"x": [0], "y": [0]}])
def test_vlasov_gamma_under_a_circle(at):
    def mismatch(gamma):
        k_s, G_p = plane.vlasov_springs(E, NU, 6, gamma)
        R = 2 * np.sqrt(k_s / G_p)
        # In units of q / k_s and the decay length: the load's work, and ∫w², both over π R².
        work = 1 - 2 * i1(R) * k1(R)
        inside = 1 - 4 * i1(R) * k1(R) + (R * k1(R)) ** 2 * (i0(R) ** 2 - i1(R) ** 2)
        squares = inside + (R * i1(R)) ** 2 * (k1(R) ** 2 - k0(R) ** 2)
        rayleigh_quotient = (work / squares - 1) * k_s / G_p
        return 6 * np.sqrt((1 - 2 * NU) / (2 - 2 * NU) * rayleigh_quotient) - gamma

    assert solve(VLASOV, [TANK], **at).gamma == pytest.approx(brentq(mismatch, 0.1, 20), rel=1e-8)


@pytest.mark.long
def test_vlasov_gamma_does_not_depend_on_how_a_load_is_put_together():
    whole = solve(VLASOV | {"H": 1}, [rectangle(0, 9, 0, 4)], x=[1], y=[1])
    pieces = [rectangle(0, 6.1, 0, 4), rectangle(2.3, 9, 0, 4), rectangle(2.3, 6.1, 0, 4, q=-80)]
    assert solve(VLASOV | {"H": 1}, pieces, x=[1], y=[1]).gamma == pytest.approx(
        whole.gamma.item(), rel=1e-7
    )


def test_a_force_beside_a_long_wall_converges_on_steeply_graded_ground():
    ground = {"type": "graded", "E_0": 1.4, "E_n": 0.9, "n": 2.3, "nu": NU, "theory": "approximate"}
    cube = solve(ground, [FORCE | {"P": 1500}, rectangle(9, 9.4, 0, 18)], x=[1], y=[1])
    assert cube.status == Status.OK


def test_cases_without_an_answer_say_why():
    assert solve(VLASOV, [FORCE], r=[1]).status == Status.NO_SOLUTION
    assert_array_equal(
        solve(VLASOV | {"nu": [0.3, 0.5]}, [TANK], r=[1]).status, [1, Status.NO_SOLUTION]
    )
    bare = {"type": "graded", "E_0": 0, "E_n": 3, "n": [0.5, 1], "nu": NU, "theory": "snitko"}
    assert_array_equal(solve(bare, [TANK], r=[1]).status, [1, Status.UNBOUNDED_SETTLEMENT])
    with pytest.raises(UserError, match="at least one load"):
        solve(SOIL, [], r=[1])

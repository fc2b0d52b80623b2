"""Bonded beams on Winkler, Pasternak and Vlasov ground."""

import math

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from oracles.beam_exact import ExactBeam
from oracles.beam_random import awkward_study
from oracles.beam_studies import (
    PASTERNAK,
    SPRINGS,
    assert_close,
    beam,
    force,
    line,
    moment,
    solved,
    study,
)
from soilsweep.status import Status

FIELDS = ("w", "slope", "M", "Q", "p")


def scaled(k1, x, **keys):
    model, ground = {"type": "beam", "scaled": True, **keys}, {"type": "pasternak", "k1": k1}
    return solved({"model": model, "ground": ground, "loads": [force(1)], "at": {"x": x}})


def assert_exact(given, cube):
    exact, end = (
        ExactBeam(given["model"], given["ground"], given["loads"]),
        given["model"]["length"],
    )
    rows = [exact(x, left=x == end / 2) for x in given["at"]["x"]]
    for name in FIELDS:
        expected = np.array([row[name] for row in rows])
        if name == "p":  # on a void's edge, the ground's side
            beside = [exact(x, left=True)["p"] for x in given["at"]["x"]]
            expected = np.where(expected == 0, beside, expected)
        allowed = 1e-8 * abs(float(cube[f"{name}_peak"])) + 1e-12
        np.testing.assert_allclose(cube[name], expected, rtol=0, atol=allowed, err_msg=name)
        assert cube[f"{name}_min"] - allowed <= expected.min()
        assert cube[f"{name}_max"] + allowed >= expected.max()


def test_infinite_beam_on_springs_is_hetenyis():
    x = np.array([0, 0.4, 1, 3, 8])
    cube, decay = scaled(0, x.tolist()), np.exp(-x)
    assert_close(cube.w, decay * (np.cos(x) + np.sin(x)) / 2, 1e-12)
    assert_close(cube.M, decay * (np.cos(x) - np.sin(x)) / 4, 1e-12)
    assert_close(cube.Q, -decay * np.cos(x) / 2, 1e-12)
    assert cube.w_min == pytest.approx(-math.exp(-math.pi) / 2, rel=1e-9)
    assert cube.M_min == pytest.approx(-math.exp(-math.pi / 2) / 4, rel=1e-9)
    assert cube.slope_peak_x == pytest.approx(math.pi / 4, rel=1e-5)


def fredholm(x, k1, a, count):
    """Solve Aleksandrovskiy and Zaharova's (7) and (8) by the trapezoidal rule."""
    roots = np.sqrt(np.roots([1, -k1, 4]).astype(complex))

    def wave(x, shear):
        """Return (1/π) ∫ (shear λ² + 4) cos λx / (λ⁴ + k1 λ² + 4) dλ, by residues."""
        residues = (4 - shear * roots**2) / (2 * roots * (roots[::-1] ** 2 - roots**2))
        return (np.exp(-np.abs(x)[..., None] * roots) @ residues).real

    t, step = np.linspace(-a, a, count, retstep=True)
    weights = step * np.r_[0.5, np.ones(count - 2), 0.5]
    y = np.linalg.solve(np.eye(count) - wave(t[:, None] - t, k1) * weights, wave(t, 0))
    return wave(x, 0) + wave(x[:, None] - t, k1) * weights @ y


@pytest.mark.parametrize(("k1", "x"), [(0, [0, 0.3, 1, 3]), (0.5, [0]), (0.9, [0])])
def test_smooth_edge_solves_the_papers_fredholm_equation(k1, x):
    # Away from x = 0 the equation holds only without shear: it drops boundary terms.
    coarse, fine = (fredholm(np.array(x, dtype=float), k1, 0.5, count) for count in (201, 401))
    assert_close(scaled(k1, x, a=0.5, void_edge="smooth").w, (4 * fine - coarse) / 3, 1e-8)


@pytest.mark.parametrize("seed", range(24))
def test_awkward_layouts_match_high_precision(seed):
    given = awkward_study(seed)
    cube = solved(given)
    if cube.status != Status.NO_SUPPORT:
        assert_exact(given, cube)


@pytest.mark.parametrize("k1", [0, 3.9, 4, 4 + 1e-9, 4.5, 400])
@pytest.mark.parametrize("length", [0.02, 2000])
def test_shortest_and_longest_beams_through_equal_roots(length, k1):
    x = np.array([-0.5, -0.499, -0.1, 0, 0.2, 0.2001, 0.5]) * length
    loads = [force(100, x[0]), moment(30 * min(length, 1), x[4]), line(5, q_end=9)]
    given = study(PASTERNAK | {"G_p": 20 * k1}, loads, x, length=length, a=min(length / 16, 1))
    assert_exact(given, solved(given))


def test_a_voids_edge_sweeps_over_a_load_another_void_and_an_end():
    sizes, x = [0, 0.5, 1, 2, 2.5, 3, 4, 7], np.linspace(-6, 6, 13)

    def given(a):
        voids = [{"x": 2, "a": a}, {"x": -1, "a": 0.5}]
        return study(PASTERNAK, [force(400, 3), line(20)], x, length=12, voids=voids)

    cube = solved(given(sizes))
    for a in sizes:
        assert_exact(given(a), cube.sel(void1_a=a))


def test_peaks_lie_between_the_stations():
    given = study(PASTERNAK, [line(50, q_end=90)], [-7], length=14, voids=[{"x": 1, "a": 2}])
    cube, exact = solved(given), ExactBeam(given["model"], given["ground"], given["loads"])
    for name in ("w", "M"):
        best = minimize_scalar(lambda x, name=name: -exact(x)[name], bounds=(-1, 3))
        assert cube[f"{name}_max"] == pytest.approx(-best.fun, rel=1e-9)
        assert cube[f"{name}_peak_x"] == pytest.approx(best.x, abs=1e-4)


def test_pressure_on_springs_balances_the_loads():
    s, weights = np.polynomial.legendre.leggauss(20)
    edges = np.array([-6, -2, -1, 1, 3, 6])
    half = np.diff(edges)[:, None] / 2
    x, weights = (edges[:-1, None] + half * (1 + s)).ravel(), (half * weights).ravel()
    loads = [force(300, 3), moment(120, -2), line(0, q_end=20)]
    reaction = 2 * beam(SPRINGS, loads, x, length=12, a=1, weight=5).p.values * weights
    assert reaction.sum() == pytest.approx(300 + 120 + 60, rel=1e-10)
    assert reaction @ x == pytest.approx(900 + 120 + 120 * 2, rel=1e-10)


@pytest.mark.parametrize("edge", ["cut", "smooth"])
def test_only_a_cut_edge_is_reciprocal(edge):
    x = [0.3, 2.5]
    w = beam(PASTERNAK, [force(100, x)], x, length=12, a=1, void_edge=edge).w.values
    assert (w[0, 1] == pytest.approx(w[1, 0], rel=1e-10)) == (edge == "cut")


def test_a_long_beam_is_an_infinite_one():
    cube = beam(PASTERNAK, [force(100, 1)], [-3, 0, 1, 5], length=[200, math.inf], a=1.5)
    for name in FIELDS:
        assert_close(cube[name][0], cube[name][1], 1e-11)


def test_vlasovs_gamma_is_vallabhan_and_dass():
    ground = {"type": "vlasov", "E_z": 0.144, "nu": 0.2, "H": 25}
    cube = beam(ground, [force(1)], length=100, width=1, EI=972000)
    assert cube.gamma == pytest.approx(0.507, abs=0.002)


def test_vlasovs_gamma_fits_the_settlement_past_the_ends_too():
    E, nu, H = 30, 0.3, 10
    x, weights = np.polynomial.legendre.leggauss(60)
    ground = {"type": "vlasov", "E_z": E, "nu": nu, "H": H}
    cube = beam(ground, [force(500, 4)], [-4, *(4 * x), 4], length=8)
    z, dz, gamma = H * (1 + x) / 2, weights * H / 2, float(cube.gamma)
    shape = np.sinh(gamma * (1 - z / H)) / np.sinh(gamma)
    strain = gamma / H * np.cosh(gamma * (1 - z / H)) / np.sinh(gamma)
    ratio = (1 - 2 * nu) / (2 * (1 - nu))
    decay_length = math.sqrt(ratio * (dz @ shape**2) / (dz @ strain**2))
    w, slope = cube.w.values / 1000, cube.slope.values
    ends = (w[0] ** 2 + w[-1] ** 2) / 2
    rayleigh_quotient = (4 * weights @ slope[1:-1] ** 2 + ends / decay_length) / (
        4 * weights @ w[1:-1] ** 2 + ends * decay_length
    )
    assert (gamma / H) ** 2 == pytest.approx(ratio * rayleigh_quotient, rel=1e-8)

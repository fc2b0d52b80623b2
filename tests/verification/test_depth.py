"""Stress and settlement inside bare ground. With moduli in MPa and forces in kN, w is in mm."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import quad
from scipy.special import j0, j1

import soilsweep
from oracles import layers
from soilsweep.errors import UserError
from soilsweep.status import Status
from soilsweep.study.load import load_study

E, NU, Q, RADIUS = 20, 0.3, 150, 2.5
SOIL = {"type": "halfspace", "E_z": E, "nu": NU}
TANK = {"type": "circle", "q": Q, "radius": RADIUS}
FORCE = {"type": "point", "P": 100}
LOG = [
    {"thickness": 2, "E_z": 600, "nu": 0.3},
    {"thickness": 0.5, "E_z": 3, "k_E": 2, "undrained": True},
    {"thickness": 6, "E_z": 12, "k_E": 0.6, "nu": 0.4, "G_z": 9},
]


def study(ground, loads, **at):
    return {"model": {"type": "settlement"}, "ground": ground, "loads": loads, "at": at}


def solve(ground, loads, **at):
    cube = soilsweep.solve(study(ground, loads, **at))
    assert (cube["status"] == Status.OK).all()
    return cube


def mindlin(r, z, c, P=100):
    """Return w and σ_z under a force at the depth c. With c = 0 they are Boussinesq's."""
    a, b, k = z - c, z + c, 3 - 4 * NU
    R1, R2 = np.hypot(r, a), np.hypot(r, b)
    w = k / R1 + (8 * (1 - NU) ** 2 - k) / R2 + a**2 / R1**3
    w += (k * b**2 - 2 * c * z) / R2**3 + 6 * c * z * b**2 / R2**5
    sigma = (1 - 2 * NU) * a * (R1**-3 - R2**-3) + 3 * a**3 / R1**5
    sigma += (3 * k * z * b**2 - 3 * c * b * (5 * z - c)) / R2**5 + 30 * c * z * b**3 / R2**7
    factor = P / (8 * np.pi * (1 - NU))
    return factor * (1 + NU) / E * w, factor * sigma


def below_corner(a, b, z):
    """Return Love's w and Newmark's σ_z below a corner of a unit pressure; odd in a and b."""
    R = np.sqrt(a**2 + b**2 + z**2)
    angle = np.arctan(a * b / (z * R))
    potential = a * np.arcsinh(b / np.hypot(a, z)) + b * np.arcsinh(a / np.hypot(b, z)) - z * angle
    w = (1 + NU) / E * (2 * (1 - NU) * potential + z * angle)
    sigma = angle + a * b * z / R * (1 / (a**2 + z**2) + 1 / (b**2 + z**2))
    return np.array([w, sigma]) / (2 * np.pi)


def below_centre(z):
    """Return w and σ_z on the tank's axis."""
    R = np.hypot(RADIUS, z)
    return Q * (1 + NU) / E * (R - z) * (2 * (1 - NU) + z / R), Q * (1 - (z / R) ** 3)


def test_a_force_on_the_surface_and_buried():
    r, z = np.array([0.05, 1, 7]), np.array([0, 1e-3, 0.4, 2, 2.1, 40])
    cube = solve(SOIL | {"depth": [0, 2]}, [FORCE], r=r, z=z)
    w, sigma = mindlin(r[:, None], z, np.array([0, 2])[:, None, None])
    assert_allclose(cube["w"], w, rtol=1e-8)
    assert_allclose(cube["sigma_z"], sigma, rtol=1e-7, atol=1e-7)


def test_right_below_a_force():
    cube = solve(SOIL, [FORCE], r=0, z=[0, 1e-9, 1]).isel(r=0)
    assert np.isposinf([cube["w"][0], cube["sigma_z"][0]]).all()
    assert_allclose([cube["w"][1:], cube["sigma_z"][1:]], mindlin(0, cube.z.values[1:], 0), 1e-9)


def test_rectangles_with_a_force_up_to_the_surface():
    x, y = np.array([-2, 0, 2 - 1e-6, 2, 5, 60]), np.array([0.3, 1])
    z = np.array([0, 1e-9, 1e-6, 0.01, 1, 30])
    pads = [(0, 0, 2, 1, 80), (5, 1, 0.5, 3, -20)]  # centre, half-sides and pressure
    loads = [
        {"type": "rectangle", "x": x0, "y": y0, "size_x": 2 * a, "size_y": 2 * b, "q": q}
        for x0, y0, a, b, q in pads
    ]
    cube = solve(SOIL, [*loads, FORCE | {"x": 1}], x=x, y=y, z=z)
    x, y, z = np.meshgrid(x, y, np.maximum(z, 1e-100), indexing="ij")
    expected = np.array(mindlin(np.hypot(x - 1, y), z, 0))
    for x0, y0, a, b, q in pads:
        for i, j in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
            expected += q * below_corner(a + i * (x - x0), b + j * (y - y0), z)
    assert_allclose(cube["w"], expected[0], rtol=1e-7)
    assert_allclose(cube["sigma_z"], expected[1], rtol=1e-7, atol=1e-6)


def test_swept_tanks_and_the_steps_at_their_edge():
    z = np.array([0, 1e-7, 0.5, 3, 500])
    cube = solve(SOIL, [TANK | {"q": [Q, 2 * Q], "radius": [1, RADIUS]}], r=[0, RADIUS], z=z)
    axis = cube.sel(load1_q=2 * Q, load1_radius=RADIUS, r=0)
    assert_allclose([axis["w"] / 2, axis["sigma_z"] / 2], below_centre(z), rtol=1e-8)
    edge = {"load1_q": Q, "load1_radius": RADIUS, "r": RADIUS, "z": 0}
    assert cube["sigma_z"].sel(edge) == pytest.approx(Q / 2)
    assert soilsweep.worst(cube, "sigma_z", at=edge)["value"].tolist() == pytest.approx(
        [Q, 0], abs=1e-9
    )


@pytest.mark.parametrize(
    ("depth", "on_rock"), [(0, True), (2, True), pytest.param(3.25, False, marks=pytest.mark.long)]
)
def test_layers_against_one_global_system(depth, on_rock):
    log = LOG if on_rock else [*LOG, {"E_z": 40, "nu": 0.2, "k_E": 5}]
    ground = {"type": "layered", "layers": log, "depth": depth}
    ground = load_study(study(ground, [TANK], r=0, z=0)).problem(()).ground
    z, wavenumbers = np.array([0.75, 2, 7]), np.array([1e-4, 0.7])
    c, sigma, _ = ground.at_depth(wavenumbers, z[None] - depth)
    expected = np.array([[layers.at_depth(log, k, each, depth) for k in wavenumbers] for each in z])
    assert_allclose(1e3 * c[0], expected[..., 0], rtol=1e-9)
    assert_allclose(sigma[0], expected[..., 1], rtol=1e-9, atol=1e-14)


@pytest.mark.filterwarnings("ignore:.*implausible")
def test_rock_is_the_limit_of_a_stiff_half_space():
    at = {"r": [0, 4], "z": [2, 8.5, 9, 15]}
    rock = solve({"type": "layered", "layers": LOG}, [TANK], **at)
    stiff = solve({"type": "layered", "layers": [*LOG, {"E_z": 1e12, "nu": 0.1}]}, [TANK], **at)
    assert_allclose(rock["sigma_z"], stiff["sigma_z"], rtol=1e-8)
    assert_allclose(rock["w"], stiff["w"], atol=1e-8)
    assert (rock["w"].sel(z=[8.5, 9, 15]) == 0).all()


def test_a_swept_boundary_may_pass_the_stations():
    log = [{"thickness": [0, 0.3, 1, 4], "E_z": E, "nu": NU}, {"E_z": E, "nu": NU}]
    z = np.array([0, 0.1 + 0.2, 1, 2])
    cube = solve({"type": "layered", "layers": log}, [TANK], r=0, z=z).isel(r=0)
    for name, expected in zip(("w", "sigma_z"), below_centre(z), strict=True):
        assert_allclose(cube[name], np.tile(expected, (4, 1)), rtol=1e-8)


def test_gibson_soil():
    # Its stresses are Boussinesq's, and its settlement is 3 q exp(−λz) / 2 E_n.
    ground = {"type": "graded", "theory": "elastic", "E_0": 0, "E_n": 5, "n": 1, "nu": 0.5}
    z = np.array([0, 1e-4, 1, 6])
    cube = solve(ground, [TANK], r=0, z=z).isel(r=0)
    w = 3 * Q / (2 * 5) * (1 - z / np.hypot(z, RADIUS))
    assert_allclose(
        [cube["w"], cube["sigma_z"]], [w, below_centre(z)[1]], rtol=cube["error"].item()
    )


def test_a_profile_with_a_jump_against_two_layers():
    log = [{"thickness": 2, "E_z": 60, "nu": NU}, {"E_z": 6, "nu": NU}]
    profile = {"depth": [0, 2, 2, 5], "E": [60, 60, 6, 6]}
    at = {"r": [0, 4], "z": [0, 1, 2, 7]}
    graded = solve(
        {"type": "graded", "theory": "elastic", "profile": profile, "nu": NU}, [TANK], **at
    )
    layered = solve({"type": "layered", "layers": log}, [TANK], **at)
    for name in ("w", "sigma_z"):
        assert_allclose(graded[name], layered[name], rtol=1e-6, atol=1e-8)


@pytest.mark.long
def test_a_power_law_against_navier_s_equations():
    from scipy.integrate import solve_bvp

    def response(k, z):
        """Solve for (u, w, τ, σ) against t = λ z, with E = 10 + 5 z²."""

        def slopes(t, state):
            u, w, tau, sigma = state
            G = (10 + 5 * (t / k) ** 2) / (2 * (1 + NU))
            lame = 2 * G * NU / (1 - 2 * NU)
            strain = (sigma - lame * u) / (lame + 2 * G)
            return np.array([tau / G + w, strain, (lame + 2 * G) * u + lame * strain, -tau])

        def ends(top, bottom):
            return np.array([top[2], top[3] + 1, bottom[0], bottom[1]])

        t = np.append(0, np.geomspace(1e-4 * k, 25 + k * z, 300))
        solved = solve_bvp(slopes, ends, t, np.zeros((4, t.size)), tol=1e-7, max_nodes=50_000)
        _, w, _, sigma = solved.sol(k * z)
        return w / k, -sigma

    ground = {"type": "graded", "theory": "elastic", "E_0": 10, "E_n": 5, "n": 2, "nu": NU}
    cube = solve(ground, [TANK], r=1, z=3)
    points, weights = np.polynomial.legendre.leggauss(80)
    s = (points + 1) / 2
    k, dk = 7 * s**2, 7 * s * weights
    load = Q * RADIUS * j1(k * RADIUS) * j0(k) * dk
    expected = load @ np.array([response(each, 3) for each in k])
    assert_allclose([cube["w"].item(), cube["sigma_z"].item()], expected, rtol=cube["error"].item())


def test_anisotropic_stress_against_its_two_exponentials():
    soil = {"E_z": E, "nu": NU, "k_E": 3}
    with layers.mp.workdps(300):
        s1, s2 = (complex(s) for s, _ in layers.modes(soil)[2:])

    def integrand(k):
        sigma = (s1 * np.exp(-s2 * k) - s2 * np.exp(-s1 * k)) / (s1 - s2)
        return Q * RADIUS * j1(k * RADIUS) * j0(4 * k) * sigma.real

    expected = quad(integrand, 0, 90, limit=2000, epsabs=1e-11)[0]
    assert solve(SOIL | soil, [TANK], r=4, z=1)["sigma_z"].item() == pytest.approx(expected, 1e-8)


def test_the_peak_and_the_verdict_are_those_of_the_loaded_plane():
    ground, limits = SOIL | {"depth": 1}, {"limits": {"w": 20}}
    plane = soilsweep.solve(study(ground, [TANK], r=0) | limits)
    deep = soilsweep.solve(study(ground, [TANK], r=9, z=30) | limits)
    assert deep["w"].item() < 20 < deep["w_peak"].item()
    assert deep["w_peak_z"] == 1
    for name in ("w_peak", "utilisation", "verdict"):
        assert_array_equal(deep[name], plane[name])


def test_a_soil_that_cannot_exist_leaves_the_other_cases_alone():
    cube = soilsweep.solve(study(SOIL | {"k_E": [0.1, 1]}, [TANK], r=0, z=2))
    assert cube["status"].values.tolist() == [Status.INADMISSIBLE_MATERIAL, Status.OK]
    assert_allclose(cube["sigma_z"].values.ravel(), [np.nan, below_centre(2)[1]])


@pytest.mark.parametrize(
    ("ground", "reason"),
    [
        ({"type": "winkler", "k_s": 20}, "winkler describes only how its surface settles"),
        ({"type": "graded", "E_0": 9, "E_n": 1, "n": 1, "nu": NU}, "theory: snitko estimates only"),
        (SOIL | {"depth": 2, "embedment": "surface_load"}, "surface_load already moves w down"),
    ],
)
def test_other_grounds_are_refused(ground, reason):
    with pytest.raises(UserError, match=f"at.z: .*{reason}"):
        load_study(study(ground, [TANK], r=0, z=1))
